//! The exact search: A* on both totals, which picks the same route whatever steers it.

use std::cmp::Ordering;

use super::heap::Heap;
use super::labels::Labels;
use super::objective::Objective;
use super::tentative::{Status, Stored, Tentative, UNREACHED};
use crate::cost::{Summable, Total, Totals, add, fits};
use crate::search::NodeTable;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::networks::{Direction, Network, Path};

/// What a tree is grown for.
#[derive(Clone, Copy)]
pub(crate) struct Growth<'a> {
    pub objective: Objective,
    pub direction: Direction,
    pub roots: &'a [u32],
    /// Sorted. The search ends at the best of these, or spans all that it can reach.
    pub goals: &'a [u32],
    /// A consistent lower bound on what remains from a node to the goals.
    pub potential: Option<&'a dyn Fn(u32) -> Totals>,
    /// The search gives up before it extends a route that must end with a higher first cost.
    pub max_first: Total,
}

impl<'a> Growth<'a> {
    /// A tree over all that `roots` reach.
    pub fn spanning(objective: Objective, direction: Direction, roots: &'a [u32]) -> Self {
        Self { objective, direction, roots, goals: &[], potential: None, max_first: Total::MAX }
    }

    /// The least totals of a whole route that reaches `node` with `totals`.
    #[inline(always)]
    pub(crate) fn estimate<N: Network>(&self, node: u32, totals: Totals) -> Totals {
        self.potential.map_or(totals, |potential| add(N::SUMS, totals, potential(node)))
    }

    #[inline(always)]
    pub(crate) fn is_goal(&self, node: u32) -> bool {
        self.goals.binary_search(&node).is_ok()
    }
}

/// A tree of best routes. Of routes with equal costs the one with the fewest edges wins, and then
/// the one that comes from the node of lowest rank.
///
/// It keeps one route to each node. A later edge can turn a small difference into a tie, so it notes
/// how narrowly a route lost, and [`Self::add_near_ties`] brings such routes back if that matters.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    tentative: NodeTable<Stored>,
    reached: Vec<u32>,
    queue: Heap,
    /// A label for each scan.
    pub labels: Labels,
    /// The least excess in the main cost of a route that lost, but was the better in some cost.
    pub(crate) narrowest_loss: f64,
}

impl Tree {
    /// The best route from a root to a goal, along the edges that `usable(near, far, a, b)` lets through.
    #[inline(always)]
    pub fn best_path<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: impl Fn(u32, u32, N::A, N::B) -> bool,
    ) -> Result<Option<Path>, Halt> {
        let least = self.grow_to_goal(net, growth, meter, &usable)?;
        least.map(|least| self.settled_path(net, growth, meter, &usable, least)).transpose()
    }

    /// The route that the rule for ties picks, given the label that [`Self::grow_to_goal`] found.
    pub(crate) fn settled_path<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
        mut best: u32,
    ) -> Result<Path, Halt> {
        if self.may_hide_ties::<N>(&growth.objective, self.labels[best].totals) {
            best = self.settle_at_goals(net, growth, meter, usable, best)?;
        }
        Ok(self.labels.path(net, growth.direction, best)?)
    }

    /// Grows the tree over everything that its roots reach.
    pub fn span<N: Network>(&mut self, net: &N, growth: &Growth<'_>, meter: &mut Meter) -> Result<(), Halt> {
        self.plant(net, growth);
        while self.scan_next(net, growth, meter)?.is_some() {}
        Ok(())
    }

    /// Starts afresh at the roots.
    pub fn plant<N: Network>(&mut self, net: &N, growth: &Growth<'_>) {
        self.clear();
        self.tentative.cover(net);
        for &root in growth.roots {
            self.reached.push(root);
            self.enqueue::<N>(growth, root, Tentative::ROOT);
        }
    }

    /// Scans one more node of a spanning tree, and returns its label.
    #[inline(always)]
    pub fn scan_next<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
    ) -> Result<Option<u32>, Halt> {
        let Some((node, route)) = self.dequeue(u64::MAX) else { return Ok(None) };
        let label = self.settle(net, meter, node, route)?;
        self.relax(net, growth, meter, &|_, _, _, _| true, node, Tentative { label, ..route })?;
        Ok(Some(label))
    }

    /// The label of the best route to a goal, without regard to near ties.
    #[inline(always)]
    pub(crate) fn grow_to_goal<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
    ) -> Result<Option<u32>, Halt> {
        self.plant(net, growth);
        let (objective, mut best, mut horizon) = (&growth.objective, None::<(u32, Tentative)>, u64::MAX);
        while let Some((node, route)) = self.dequeue(horizon) {
            if let Some((goal, known)) = best {
                // Rounding can let a better route follow the first out of the queue.
                if !self.challenges(net, growth, (node, route), (goal, known)) {
                    continue;
                }
            } else if growth.max_first < N::SUMS[0].unlimited()
                && growth.estimate::<N>(node, route.totals)[0] > growth.max_first
            {
                return Err(Halt::GaveUp);
            }
            let route = Tentative { label: self.settle(net, meter, node, route)?, ..route };
            if !growth.is_goal(node) {
                self.relax(net, growth, meter, usable, node, route)?;
            } else if best.is_none_or(|(_, known)| route.order::<N>(objective, &known).is_le()) {
                (best, horizon) = (Some((node, route)), objective.last_tie(N::SUMS, route.totals));
            }
        }
        Ok(best.map(|(_, route)| route.label))
    }

    /// Whether a route to some node may yet beat the best one to a goal.
    fn challenges<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        (node, route): (u32, Tentative),
        (goal, best): (u32, Tentative),
    ) -> bool {
        let objective = &growth.objective;
        let estimate = Tentative { totals: growth.estimate::<N>(node, route.apex(objective)), ..route };
        let best = Tentative { totals: best.apex(objective), ..best };
        if objective.has_near_ties(N::SUMS) && !fits(best.totals, estimate.totals) {
            self.narrowest_loss = 0.0;
        }
        let by_edges = (estimate.length, net.rank(node)).cmp(&(best.length, net.rank(goal)));
        estimate.order::<N>(objective, &best).then(by_edges).is_lt()
    }

    /// The next node to scan, unless its main cost must be beyond `horizon`.
    #[inline(always)]
    fn dequeue(&mut self, horizon: u64) -> Option<(u32, Tentative)> {
        loop {
            let (_, node) = self.queue.pop().filter(|&(main, _)| main <= horizon)?;
            let route = Tentative::load(self.tentative[node]);
            if route.status != Status::Scanned {
                return Some((node, route));
            }
        }
    }

    #[inline(always)]
    fn enqueue<N: Network>(&mut self, growth: &Growth<'_>, node: u32, route: Tentative) {
        self.tentative[node] = route.stored();
        let estimate = Tentative { totals: growth.estimate::<N>(node, route.apex(&growth.objective)), ..route };
        let key = estimate.key::<N>(&growth.objective);
        self.queue.push(key, route.length, node);
    }

    /// Makes a label of the tentative route to `node`.
    #[inline(always)]
    fn settle<N: Network>(&mut self, net: &N, meter: &mut Meter, node: u32, route: Tentative) -> Result<u32, Halt> {
        meter.step(|| self.bytes() + net.bytes())?;
        meter.tolerate(self.labels.len())?;
        let label = self.labels.push(route.totals, node, route.label);
        self.tentative[node] = Tentative { label, status: Status::Scanned, ..route }.stored();
        Ok(label)
    }

    /// Offers `route`, which ends at `node`, along every edge.
    #[inline(always)]
    fn relax<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: &impl Fn(u32, u32, N::A, N::B) -> bool,
        node: u32,
        route: Tentative,
    ) -> Result<(), Halt> {
        if growth.direction == Direction::Forward {
            net.open(node, meter)?;
            self.tentative.cover(net);
        }
        net.edges(
            growth.direction,
            node,
            #[inline(always)]
            |far, a, b| {
                if a.is_passable() && b.is_passable() && usable(node, far, a, b) {
                    self.offer(net, growth, far, route.extended::<N>([a.total(), b.total()]));
                }
            },
        );
        Ok(())
    }

    /// Keeps the better of `offer` and the route known to `node`.
    #[inline(always)]
    fn offer<N: Network>(&mut self, net: &N, growth: &Growth<'_>, node: u32, offer: Tentative) {
        let (objective, known) = (&growth.objective, Tentative::load(self.tentative[node]));
        if known.length == 0 {
            self.reached.push(node);
            if N::STORED {
                net.prefetch(growth.direction, node);
            }
            return self.enqueue::<N>(growth, node, offer);
        }
        if objective.has_near_ties(N::SUMS) {
            if offer.differs_by_noise::<N>(objective, &known) {
                return self.offer_within_noise::<N>(growth, node, offer, known);
            }
            let is_trade_off = !fits(offer.totals, known.totals) & !fits(known.totals, offer.totals);
            let loss =
                if is_trade_off { objective.excess(N::SUMS, offer.totals, known.totals).abs() } else { f64::INFINITY };
            self.narrowest_loss = if loss < self.narrowest_loss { loss } else { self.narrowest_loss };
        }
        let offer = offer.replacing(&known);
        let is_near_tie =
            || objective.has_near_ties(N::SUMS) && objective.excess(N::SUMS, offer.totals, known.totals) == 0.0;
        match offer.order::<N>(objective, &known) {
            Ordering::Less if known.status == Status::Scanned && is_near_tie() => self.narrowest_loss = 0.0,
            Ordering::Less => self.enqueue::<N>(growth, node, offer),
            Ordering::Equal if known.status == Status::Scanned => {}
            Ordering::Equal if offer.length < known.length => self.enqueue::<N>(growth, node, offer),
            Ordering::Equal if offer.length == known.length => {
                let [offering, holding] = [offer, known].map(|route| net.rank(self.labels[route.label].node));
                if offering < holding {
                    self.tentative[node] = offer.stored();
                }
            }
            _ => {}
        }
    }

    /// Merges two routes that differ by noise, or else keeps one and notes the loss of the other.
    #[inline(never)]
    fn offer_within_noise<N: Network>(&mut self, growth: &Growth<'_>, node: u32, offer: Tentative, known: Tentative) {
        let objective = &growth.objective;
        let merged = offer.merged(objective, &known);
        match (known.status, merged) {
            (Status::Waiting, Some(merged)) if merged.stored() == known.stored() => {}
            (Status::Waiting, Some(merged)) => self.enqueue::<N>(growth, node, merged),
            (_, Some(merged)) if merged.totals == known.totals => {}
            _ => {
                // Scanning a node again for mere noise could take exponential time.
                let wins = known.status == Status::Waiting && offer.order::<N>(objective, &known).is_lt();
                let (winner, loser) = if wins { (offer, known) } else { (known, offer) };
                if !fits(winner.totals, loser.totals) {
                    self.narrowest_loss = 0.0;
                }
                if wins {
                    self.enqueue::<N>(growth, node, offer);
                }
            }
        }
    }

    /// The totals of the best route known to `node`.
    #[inline]
    pub fn totals(&self, node: u32) -> Option<Totals> {
        self.route(node).map(|route| route.totals)
    }

    /// The label of the best route to `node`, if that has been scanned.
    #[inline]
    pub fn label(&self, node: u32) -> Option<u32> {
        self.route(node).filter(|route| route.status == Status::Scanned).map(|route| route.label)
    }

    #[inline]
    fn route(&self, node: u32) -> Option<Tentative> {
        Some(Tentative::load(*self.tentative.get(node)?)).filter(|route| route.length != 0)
    }

    /// How many nodes have been reached.
    pub fn len(&self) -> usize {
        self.reached.len()
    }

    pub fn bytes(&self) -> usize {
        self.reached.len() * (size_of::<Stored>() + 4) + self.queue.bytes() + self.labels.bytes()
    }

    /// Empties the tree, in the time that it took to grow.
    fn clear(&mut self) {
        for node in self.reached.drain(..) {
            self.tentative[node] = UNREACHED;
        }
        self.queue.clear();
        self.labels.clear();
        self.narrowest_loss = f64::INFINITY;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::networks::Flat;

    fn best<A: Summable, B: Summable>(objective: Objective, to: u32, edges: &[(u32, u32, A, B)]) -> Path {
        let (net, goals) = (Flat::from_edges(9, edges), [to]);
        let growth = Growth { goals: &goals, ..Growth::spanning(objective, Direction::Forward, &[0]) };
        Tree::default().best_path(&net, &growth, &mut Meter::unlimited(), |_, _, _, _| true).unwrap().unwrap()
    }

    #[test]
    fn equal_routes_go_by_fewest_edges_and_then_by_lowest_node() {
        let edges =
            [(0, 3, 1u32, 0u32), (3, 4, 1, 0), (4, 5, 0, 0), (0, 2, 1, 0), (2, 5, 1, 0), (0, 1, 1, 0), (1, 5, 1, 0)];
        let passed: Vec<_> = best(Objective::First, 5, &edges).steps.iter().map(|step| step.from).collect();
        assert_eq!(passed, [0, 1]);
    }

    #[test]
    fn noise_does_not_decide_between_two_routes() {
        let edges = [(0, 1, 0.1, 0u32), (1, 2, 0.2, 0), (0, 2, 0.3, 9)];
        assert_eq!(best(Objective::First, 2, &edges).totals[1], 0);
    }

    #[test]
    fn a_sum_at_the_limit_beats_one_beyond_it() {
        let edges = [(0, 1, u64::MAX, 0u32), (1, 3, 1, 0), (0, 2, u64::MAX, 7), (2, 3, 0, 0)];
        assert_eq!(best(Objective::First, 3, &edges).totals, [u64::MAX, 7]);
    }
}
