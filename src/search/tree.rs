//! The exact search: it picks routes, and settles every tie the same way whatever steers it.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::limits::{Halt, Meter};
use super::network::{Direction, Network, Path, Step, cover};
use super::weights::Objective;
use crate::Error;
use crate::cost::{Summable, Totals, add};

/// The best route known from a root to a node: its totals, its number of nodes (zero if there is
/// none, and with `SCANNED` set once its edges have been), and the node before.
/// A tuple, so that the system hands out zeroed pages.
type Label = (Totals, u32, u32);

const UNREACHED: Label = ([0; 2], 0, 0);
const SCANNED: u32 = 1 << 31;

/// What a tree is grown for.
pub(crate) struct Growth<'a> {
    pub objective: Objective,
    pub direction: Direction,
    pub roots: &'a [u32],
    /// Sorted. The search ends at the best of these, or spans all that it can reach.
    pub goals: &'a [u32],
    /// A consistent lower bound on what remains from a node to the goals.
    pub guide: Option<&'a dyn Fn(u32) -> Totals>,
}

/// A tree of best routes, grown by A*. Of routes with equal costs the one with the fewest edges
/// wins, and then the one that comes from the node of lowest rank.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    labels: Vec<Label>,
    reached: Vec<u32>,
    /// The objective's key, then the number of nodes and the node.
    queue: BinaryHeap<Reverse<(u128, u64)>>,
}

impl Tree {
    /// Grows the tree along the edges that `usable(near, far, a, b)` lets through, and returns the
    /// best goal.
    #[inline(always)]
    pub fn grow<N: Network>(
        &mut self,
        net: &N,
        growth: &Growth<'_>,
        meter: &mut Meter,
        usable: impl Fn(u32, u32, N::A, N::B) -> bool,
    ) -> Result<Option<u32>, Halt> {
        let Growth { objective, direction, roots, goals, guide } = *growth;
        let estimate = |node, totals| guide.map_or(totals, |guide| add(N::SUMS, totals, guide(node)));
        let entry = |node: u32, totals, length: u32| {
            let key = objective.key(N::SUMS, estimate(node, totals));
            Reverse((key, u64::from(length) << 32 | u64::from(node)))
        };
        self.clear();
        cover(&mut self.labels, net.len(), UNREACHED);
        for &root in roots {
            self.labels[root as usize] = ([0; 2], 1, root);
            self.reached.push(root);
            self.queue.push(entry(root, [0; 2], 1));
        }

        let (mut best, mut horizon) = (None::<u32>, u64::MAX);
        while let Some(Reverse((key, node))) = self.queue.pop() {
            let node = node as u32;
            let (totals, length, _) = self.labels[node as usize];
            if (key >> 64) as u64 > horizon {
                break;
            }
            if length & SCANNED != 0 {
                continue;
            }
            // A near-tie can follow the first goal out of the queue, and still be better.
            if let Some(goal) = best.filter(|&goal| goal != node) {
                let (goal_totals, goal_length, _) = self.labels[goal as usize];
                let order = objective.compare(N::SUMS, estimate(node, totals), goal_totals, false);
                if order.then((length, net.rank(node)).cmp(&(goal_length & !SCANNED, net.rank(goal)))).is_gt() {
                    continue;
                }
            }
            self.labels[node as usize].1 |= SCANNED;
            meter.step(|| self.bytes() + net.bytes())?;
            if goals.binary_search(&node).is_ok() {
                (best, horizon) = (Some(node), objective.horizon(N::SUMS, totals));
                continue;
            }
            if direction == Direction::Forward {
                net.open(node)?;
                cover(&mut self.labels, net.len(), UNREACHED);
            }
            net.edges(
                direction,
                node,
                #[inline(always)]
                |far, a, b| {
                    if !(a.is_passable() && b.is_passable() && usable(node, far, a, b)) {
                        return;
                    }
                    let offer = (add(N::SUMS, totals, [a.total(), b.total()]), length + 1, node);
                    let known = &mut self.labels[far as usize];
                    if known.1 == 0 {
                        self.reached.push(far);
                    } else {
                        let scanned = known.1 & SCANNED != 0;
                        match objective.compare(N::SUMS, offer.0, known.0, scanned) {
                            Ordering::Less => {}
                            Ordering::Equal if !scanned && offer.1 < known.1 => {}
                            Ordering::Equal if offer.1 == known.1 && net.rank(node) < net.rank(known.2) => {
                                return *known = offer;
                            }
                            _ => return,
                        }
                    }
                    *known = offer;
                    self.queue.push(entry(far, offer.0, offer.1));
                },
            );
        }
        Ok(best)
    }

    /// Grows the tree over everything that `roots` reach.
    pub fn span<N: Network>(
        &mut self,
        net: &N,
        objective: Objective,
        direction: Direction,
        roots: &[u32],
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let growth = Growth { objective, direction, roots, goals: &[], guide: None };
        self.grow(net, &growth, meter, |_, _, _, _| true).map(drop)
    }

    /// The roots, then the other nodes whose routes are final.
    pub fn branches(&self) -> impl Iterator<Item = u32> {
        self.reached.iter().copied().filter(|&node| self.labels[node as usize].1 & SCANNED != 0)
    }

    #[inline]
    pub fn totals(&self, node: u32) -> Option<Totals> {
        self.labels.get(node as usize).filter(|label| label.1 != 0).map(|label| label.0)
    }

    /// The next node towards the root, from a node that was reached.
    #[inline]
    pub fn parent(&self, node: u32) -> Option<u32> {
        Some(self.labels[node as usize].2).filter(|&parent| parent != node)
    }

    /// The route between `leaf` and its root, in the direction of the edges.
    pub fn path<N: Network>(&self, net: &N, growth: &Growth<'_>, leaf: u32) -> Result<Path, Error> {
        let branch = std::iter::successors(Some(leaf), |&node| self.parent(node));
        let mut nodes: Vec<u32> = branch.take(self.reached.len()).collect();
        if growth.direction == Direction::Forward {
            nodes.reverse();
        }
        let mut path = Path::to(nodes[nodes.len() - 1], nodes.len() - 1);
        for pair in nodes.windows(2) {
            let (step, costs) = best_edge(net, &growth.objective, pair[0], pair[1])?;
            path.push(N::SUMS, step, costs)?;
        }
        Ok(path)
    }

    /// How many nodes have been reached.
    pub fn len(&self) -> usize {
        self.reached.len()
    }

    pub fn bytes(&self) -> usize {
        self.reached.len() * (size_of::<Label>() + 4) + self.queue.len() * 32
    }

    /// Empties the tree, in the time that it took to grow.
    pub fn clear(&mut self) {
        for node in self.reached.drain(..) {
            self.labels[node as usize] = UNREACHED;
        }
        self.queue.clear();
    }
}

/// The first of the best edges from one node to another, and its costs.
#[inline]
pub(crate) fn best_edge<N: Network>(
    net: &N,
    objective: &Objective,
    from: u32,
    to: u32,
) -> Result<(Step, Totals), Error> {
    let (mut best, mut place) = (None::<(Step, Totals)>, 0);
    net.edges(Direction::Forward, from, |far, a, b| {
        if far == to && a.is_passable() && b.is_passable() {
            let costs = [a.total(), b.total()];
            if best.is_none_or(|(_, known)| objective.compare(N::SUMS, costs, known, false).is_lt()) {
                best = Some((Step { from, place }, costs));
            }
        }
        place += 1;
    });
    best.ok_or_else(super::unmirrored)
}
