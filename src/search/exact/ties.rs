//! Bringing back the routes that a tree dropped by a margin which a later edge turns into a tie.
//!
//! A risk of 1e-17 is infinitely worse than none, until both routes go on to take a risk of 0.5. Then
//! they tie, and the shorter should win. This is a label search by the secondary cost, among the routes
//! whose excess over the tree's own is at most a tie of the *whole* route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::labels::Labels;
use super::objective::Objective;
use super::tree::{Growth, Tree};
use crate::cost::{Summable, Total, Totals, add, fits};
use crate::graph::NodeMap;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::networks::{Direction, Network};

/// Near ties can be exponentially many. Beyond this many labels, and eight for each of the tree's own,
/// a further one must halve the excess of the last at its node.
const EXACT_LABELS: usize = 1 << 18;

/// Excesses are differences of rounded sums, so they are let through with this much to spare.
const SPARE: f64 = 1.25;

/// A route that waits: the least secondary cost of a whole route, its totals, its node and its parent.
type Candidate = (Total, Totals, u32, u32);

struct NearTies<'a, N> {
    net: &'a N,
    growth: &'a Growth<'a>,
    /// The greatest excess over the tree's route to the same node.
    max_excess: f64,
    /// The greatest main cost of a whole route, and the greatest secondary cost.
    max_main: u64,
    max_secondary: Total,
    /// Under weights: by how much more a route's first cost must be to lose whatever follows.
    first_tie: f64,
    /// Up to this many labels, no near tie is left out.
    exact_labels: usize,
    /// The last near tie at each node.
    last: NodeMap<u32, Totals>,
    queue: BinaryHeap<Reverse<Candidate>>,
}

impl Tree {
    /// Whether a route that was dropped may tie with a whole one that costs `totals`.
    pub fn may_hide_ties<N: Network>(&self, objective: &Objective, totals: Totals) -> bool {
        objective.has_near_ties(N::SUMS) && self.narrowest_loss <= SPARE * objective.tie(N::SUMS, totals)
    }

    /// The label that the rule for ties picks, given the `least` one at a goal.
    #[inline(never)]
    pub(crate) fn settle_at_goals<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
        least: u32,
    ) -> Result<u32, Halt> {
        let (objective, totals) = (&growth.objective, self.labels[least].totals);
        let mut search = NearTies::new(net, growth, totals);
        search.max_main = objective.last_tie(N::SUMS, totals);
        search.note_goal(totals);
        search.run(self, meter, usable)?;
        let at_goals = (0..self.labels.len() as u32).filter(|&label| growth.is_goal(self.labels[label].node));
        Ok(objective.choose(N::SUMS, totals, at_goals.map(|label| (self.labels[label].totals, label))).unwrap_or(least))
    }

    /// Adds to a spanning tree's labels the near ties at every node. `farthest` are the totals with the
    /// highest main cost.
    pub fn add_near_ties<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        farthest: Totals,
    ) -> Result<(), Halt> {
        NearTies::new(net, growth, farthest).run(self, meter, &|_, _, _, _| true)
    }
}

impl<'a, N: Network> NearTies<'a, N> {
    fn new(net: &'a N, growth: &'a Growth<'a>, whole: Totals) -> Self {
        Self {
            net,
            growth,
            max_excess: SPARE * growth.objective.tie(N::SUMS, whole),
            max_main: u64::MAX,
            max_secondary: Total::MAX,
            first_tie: 2.0 * N::SUMS[0].rounding() * N::SUMS[0].real(whole[0]),
            exact_labels: EXACT_LABELS,
            last: NodeMap::default(),
            queue: BinaryHeap::new(),
        }
    }

    fn run(
        &mut self,
        tree: &mut Tree,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
    ) -> Result<(), Halt> {
        self.exact_labels += 8 * tree.labels.len();
        for &root in self.growth.roots {
            self.consider(tree, [0; 2], root, Labels::ROOT);
        }
        for label in 0..tree.labels.len() as u32 {
            self.extend(tree, meter, usable, label)?;
        }
        while let Some(Reverse((secondary, totals, node, parent))) = self.queue.pop() {
            if secondary > self.max_secondary {
                break;
            }
            if self.is_needed(tree, totals, node) {
                self.last.insert(node, totals);
                let label = tree.labels.push(totals, node, parent);
                if self.growth.is_goal(node) {
                    self.note_goal(totals);
                }
                self.extend(tree, meter, usable, label)?;
            }
        }
        Ok(())
    }

    fn note_goal(&mut self, totals: Totals) {
        let secondary = self.growth.objective.secondary();
        self.max_secondary = self.max_secondary.min(N::SUMS[secondary].last_tie(totals[secondary]));
    }

    fn extend(
        &mut self,
        tree: &Tree,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
        label: u32,
    ) -> Result<(), Halt> {
        let (net, direction, route) = (self.net, self.growth.direction, tree.labels[label]);
        let own_bytes = self.queue.len() * size_of::<Candidate>() + self.last.len() * 64;
        meter.step(|| own_bytes + tree.bytes() + net.bytes())?;
        if self.growth.is_goal(route.node) {
            return Ok(());
        }
        if direction == Direction::Forward {
            net.open(route.node, meter)?;
        }
        net.edges(direction, route.node, |far, a, b| {
            if a.is_passable() && b.is_passable() && usable(route.node, far, a, b) {
                self.consider(tree, add(N::SUMS, route.totals, [a.total(), b.total()]), far, label);
            }
        });
        Ok(())
    }

    /// Queues a route if it can still tie.
    #[inline]
    fn consider(&mut self, tree: &Tree, totals: Totals, node: u32, parent: u32) {
        let objective = &self.growth.objective;
        let excess = tree.totals(node).map_or(0.0, |best| objective.excess(N::SUMS, totals, best));
        if excess <= self.max_excess && self.is_needed(tree, totals, node) {
            let estimate = self.growth.estimate::<N>(node, totals);
            let secondary = estimate[objective.secondary()];
            if objective.main(N::SUMS, estimate) <= self.max_main && secondary <= self.max_secondary {
                self.queue.push(Reverse((secondary, totals, node, parent)));
            }
        }
    }

    /// Whether a route offers anything over the tree's own and the near ties so far.
    #[inline]
    fn is_needed(&self, tree: &Tree, totals: Totals, node: u32) -> bool {
        let own = tree.label(node).map(|label| tree.labels[label].totals);
        if own.is_some_and(|own| self.dominates(own, totals)) {
            return false;
        }
        let Some(&last) = self.last.get(&node) else { return true };
        let excess = |x| self.growth.objective.excess(N::SUMS, x, own.unwrap_or(totals)).max(0.0);
        !self.dominates(last, totals) && (tree.labels.len() < self.exact_labels || 2.0 * excess(totals) < excess(last))
    }

    /// Whether the rule for ties prefers `x` to `y`, whatever follows them.
    #[inline]
    fn dominates(&self, x: Totals, y: Totals) -> bool {
        let objective = &self.growth.objective;
        let is_lighter_and_shorter = || {
            objective.main(N::SUMS, x) <= objective.main(N::SUMS, y)
                && N::SUMS[0].difference(y[0], x[0]) > self.first_tie
        };
        fits(x, y) || matches!(objective, Objective::Weighted(_)) && is_lighter_and_shorter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::networks::Flat;

    fn safest(to: u32, edges: &[(u32, u32, u32, f64)]) -> (u64, f64) {
        let (net, goals) = (Flat::from_edges(to as usize + 1, edges), [to]);
        let growth = Growth { goals: &goals, ..Growth::spanning(Objective::Second, Direction::Forward, &[0]) };
        let path =
            Tree::default().best_path(&net, &growth, &mut Meter::unlimited(), |_, _, _, _| true).unwrap().unwrap();
        (path.totals[0], f64::from_bits(path.totals[1]))
    }

    #[test]
    fn a_later_edge_turns_a_loss_into_a_tie() {
        let edges = [(0, 1, 11, 1e-17), (0, 1, 100, 0.0), (1, 2, 1, 0.5)];
        assert_eq!((safest(1, &edges[..2]), safest(2, &edges)), ((100, 0.0), (12, 0.5)));
    }

    #[test]
    fn exponentially_many_near_ties_end_in_one_of_them() {
        // Each link trades a power of two in length for the same in risk, and all risks are absorbed.
        let links = (0..30)
            .flat_map(|link| [(link, link + 1, 1 << link, 0.0), (link, link + 1, 0, 1e-30 * f64::from(1 << link))]);
        assert_eq!(safest(31, &links.chain([(30, 31, 0, 1.0)]).collect::<Vec<_>>()), (0, 1.0));
    }
}
