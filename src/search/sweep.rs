//! The fast search: it measures distances under a limit, and picks no route.

use super::buckets::Buckets;
use super::filter::BranchlessFilter;
use super::meter::{Halt, Meter};
use super::network::{Direction, Network, cover};

/// Distances are below 1 and are stored with 1 added. Floats are evenly spaced from 1 to 2, so each
/// edge rounds the same way wherever it lies, and a tie stays a tie.
const ORIGIN: f64 = 1.0;

/// More than the rounding error of any swept distance: 2^-53 for each of up to 2^31 edges, and
/// the rounding that `f32` costs are allowed.
pub(crate) const SLACK: f64 = 1.0 / (1 << 20) as f64;

/// The state of a node that has been reached and does not wait in the queue. Below it, the node has
/// not been reached. Above it, the state tells the bucket that the node waits in.
const IDLE: u32 = 1;

/// The most nodes that are scanned together.
const BATCH: usize = 64;

/// Finds the distance of every node whose distance plus lower bound is under a limit.
///
/// Its time goes into waiting for memory and into branches that cannot be predicted. So it scans
/// nodes in batches, each stage in a loop without such branches, and the waits overlap.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    /// What an offer must beat: the distance, or else the limit less the bound. That makes one
    /// comparison do for both. Zero shuts a node out.
    tentative: Vec<f64>,
    /// Each node's lower bound on what remains, and its state.
    potentials: Vec<(f32, u32)>,
    admitted: Vec<u32>,
    /// Room for what the last batch turned up.
    found: Vec<u32>,
    reached: usize,
    scans: usize,
    limit: f64,
    queue: Buckets,
}

impl Sweep {
    /// Starts afresh, with every node shut out.
    pub fn reset(&mut self, nodes: usize, limit: f64) {
        for node in self.admitted.drain(..) {
            self.tentative[node as usize] = 0.0;
        }
        self.cover(nodes);
        self.limit = limit;
    }

    /// Lets the sweep enter `node`, given a lower bound on what remains from there.
    #[inline(always)]
    pub fn admit(&mut self, node: u32, bound: f64) {
        debug_assert!(self.tentative[node as usize] <= f64::MIN_POSITIVE, "node {node} is admitted twice");
        self.tentative[node as usize] = ORIGIN + (self.limit - bound).max(-0.5);
        self.potentials[node as usize] = (bound as f32, 0);
        self.admitted.push(node);
    }

    /// Lowers the limit of a sweep under way.
    pub fn lower_limit(&mut self, limit: f64) {
        self.limit = self.limit.min(limit);
    }

    /// Turns round: admits only the nodes reached, with their distances as bounds.
    pub fn turn(&mut self) {
        let Self { tentative, potentials, admitted, limit, .. } = self;
        admitted.retain(|&node| {
            let (tentative, potential) = (&mut tentative[node as usize], &mut potentials[node as usize]);
            let distance = *tentative - ORIGIN;
            let reached = potential.1 == IDLE && distance < *limit;
            *tentative = if reached { ORIGIN + (*limit - distance) } else { 0.0 };
            *potential = (distance as f32, 0);
            reached
        });
    }

    /// Puts the admitted `roots` at distance zero. `size` is about how many nodes will be reached.
    pub fn start(&mut self, roots: &[u32], size: usize) {
        let roots = roots.iter().filter(|&&root| self.tentative[root as usize] > ORIGIN);
        let roots: Vec<u32> = roots.copied().collect();
        let low = roots.iter().map(|&root| self.bound(root)).fold(self.limit, f64::min);
        self.queue.reset(ORIGIN + low, ORIGIN + self.limit, (size / 32).clamp(16, 1 << 16));
        (self.reached, self.scans) = (0, 0);
        for root in roots {
            self.tentative[root as usize] = ORIGIN;
            self.enqueue(root);
        }
    }

    /// Sweeps until the nearest of the sorted `goals` is certain, and returns its distance. Without
    /// goals it sweeps up to the limit. It goes on from where the last call stopped.
    ///
    /// With `OPEN`, any node is admitted when it turns up, with the bound that `potential` gives.
    #[inline(always)]
    pub fn run<N: Network, const OPEN: bool>(
        &mut self,
        net: &N,
        direction: Direction,
        goals: &[u32],
        meter: &mut Meter,
        weigh: impl Fn(N::A, N::B) -> f64,
        potential: impl Fn(u32) -> f64,
    ) -> Result<f64, Halt> {
        let mut nearest = f64::INFINITY;
        let mut batch = [0; BATCH];
        loop {
            // Giving up between batches loses no node, so a later call can go on.
            meter.tolerate(self.reached)?;
            let Some(len) = self.take(&mut batch, (nearest + SLACK).min(ORIGIN + self.limit)) else { break };
            let batch = &batch[..len];
            for &node in batch {
                meter.step(|| self.bytes() + net.bytes())?;
                if OPEN && direction == Direction::Forward {
                    net.open(node, meter)?;
                }
            }
            if OPEN {
                self.cover(net.len());
                for at in 0..self.gather_unadmitted(net, direction, batch) {
                    let node = self.found[at];
                    self.admit(node, potential(node));
                }
            } else {
                batch.iter().for_each(|&node| net.prefetch(direction, node));
            }
            for at in 0..self.relax(net, direction, batch, &weigh) {
                self.enqueue(self.found[at]);
            }
            for &node in batch.iter().filter(|node| goals.binary_search(node).is_ok()) {
                nearest = nearest.min(self.tentative[node as usize]);
            }
            self.scans += len;
            if self.scans > 3 * self.reached && !self.queue.is_heap() {
                let Self { queue, tentative, potentials, .. } = self;
                queue.become_heap(|node| tentative[node as usize] + f64::from(potentials[node as usize].0));
            }
        }
        Ok(nearest - ORIGIN)
    }

    /// Fills `batch` with nodes that wait to be scanned, and says how many.
    #[inline(always)]
    fn take(&mut self, batch: &mut [u32; BATCH], horizon: f64) -> Option<usize> {
        let mut len = 0;
        for &node in self.queue.pop(BATCH, horizon)? {
            batch[len % BATCH] = node;
            len += usize::from(std::mem::replace(&mut self.potentials[node as usize].1, IDLE) != IDLE);
        }
        Some(len)
    }

    /// Lists in `found` the neighbours that are yet to be admitted, and says how many.
    #[inline(always)]
    fn gather_unadmitted<N: Network>(&mut self, net: &N, direction: Direction, batch: &[u32]) -> usize {
        let (tentative, mut found) = (&mut self.tentative[..], BranchlessFilter::new(&mut self.found));
        for &node in batch {
            net.edges(
                direction,
                node,
                #[inline(always)]
                |far, _, _| {
                    let tentative = &mut tentative[far as usize];
                    found.keep_if(far, *tentative == 0.0);
                    // Any value but zero keeps it from being listed twice.
                    *tentative = if *tentative > f64::MIN_POSITIVE { *tentative } else { f64::MIN_POSITIVE };
                },
            );
        }
        found.len
    }

    /// Offers a distance along every edge, lists in `found` the nodes that took it, and says how many.
    #[inline(always)]
    fn relax<N: Network>(
        &mut self,
        net: &N,
        direction: Direction,
        batch: &[u32],
        weigh: impl Fn(N::A, N::B) -> f64,
    ) -> usize {
        let (tentative, mut found) = (&mut self.tentative[..], BranchlessFilter::new(&mut self.found));
        for &node in batch {
            let here = tentative[node as usize];
            net.edges(
                direction,
                node,
                #[inline(always)]
                |far, a, b| {
                    let (offer, tentative) = (here + weigh(a, b), &mut tentative[far as usize]);
                    let known = *tentative;
                    *tentative = if offer < known { offer } else { known };
                    found.keep_if(far, offer < known);
                },
            );
        }
        found.len
    }

    #[inline(always)]
    fn enqueue(&mut self, node: u32) {
        let (bound, state) = &mut self.potentials[node as usize];
        let key = self.tentative[node as usize] + f64::from(*bound);
        let bucket = self.queue.bucket(key);
        let before = std::mem::replace(state, IDLE + 1 + bucket);
        self.reached += usize::from(before == 0);
        self.queue.push(node, key, bucket, before == IDLE + 1 + bucket);
    }

    /// The distance of `node`, if the sweep reached it.
    #[inline]
    pub fn distance(&self, node: u32) -> Option<f64> {
        let tentative = *self.tentative.get(node as usize)?;
        (tentative != 0.0 && self.potentials[node as usize].1 != 0).then_some(tentative - ORIGIN)
    }

    /// Whether an edge of this weight lies on a best route to `to`, give or take the slack.
    #[inline(always)]
    pub fn is_tight(&self, from: u32, to: u32, weight: f64) -> bool {
        let before = self.tentative[from as usize];
        (before + weight <= self.tentative[to as usize] + SLACK) & (before != 0.0)
            && self.potentials[from as usize].1 != 0
    }

    /// The bound of an admitted node. After a turn, that is its distance from the other end.
    #[inline]
    pub fn bound(&self, node: u32) -> f64 {
        self.potentials[node as usize].0.into()
    }

    /// Every node reached, with its distance.
    pub fn distances(&self) -> impl Iterator<Item = (u32, f64)> {
        self.admitted.iter().filter_map(|&node| Some((node, self.distance(node)?)))
    }

    /// How many nodes may be entered.
    pub fn admitted(&self) -> usize {
        self.admitted.len()
    }

    /// How many nodes have been reached since the last start.
    pub fn reached(&self) -> usize {
        self.reached
    }

    pub fn bytes(&self) -> usize {
        self.admitted.len() * 24
    }

    #[inline]
    fn cover(&mut self, nodes: usize) {
        cover(&mut self.tentative, nodes, 0.0);
        cover(&mut self.potentials, nodes, (0.0, 0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::network::Flat;

    /// ```text
    /// 0 -1-> 1 -1-> 2      in sixteenths
    ///  \-3-> 3 -4---^
    /// ```
    fn swept(limit: f64) -> (Flat<u32, u32>, Sweep) {
        let (net, mut sweep) =
            (Flat::from_edges(4, &[(0, 1, 1, 0), (1, 2, 1, 0), (0, 3, 3, 0), (3, 2, 4, 0)]), Sweep::default());
        sweep.reset(4, limit);
        (0..4).for_each(|node| sweep.admit(node, 0.0));
        sweep.start(&[0], 4);
        run(&net, &mut sweep, Direction::Forward);
        (net, sweep)
    }

    fn run(net: &Flat<u32, u32>, sweep: &mut Sweep, direction: Direction) {
        let weigh = |a, _| f64::from(a) / 16.0;
        sweep.run::<_, false>(net, direction, &[], &mut Meter::unlimited(), weigh, |_| 0.0).unwrap();
    }

    fn sixteenths(sweep: &Sweep) -> [Option<f64>; 4] {
        [0, 1, 2, 3].map(|node| sweep.distance(node).map(|distance| 16.0 * distance))
    }

    #[test]
    fn only_nodes_under_the_limit_are_reached() {
        assert_eq!(sixteenths(&swept(2.5 / 16.0).1), [Some(0.0), Some(1.0), Some(2.0), None]);
    }

    #[test]
    fn the_sweep_back_reaches_only_nodes_on_a_route_under_the_limit() {
        let (net, mut sweep) = swept(5.0 / 16.0);
        assert!(sweep.is_tight(1, 2, 1.0 / 16.0) && !sweep.is_tight(3, 2, 4.0 / 16.0));
        sweep.turn();
        sweep.start(&[2], 4);
        run(&net, &mut sweep, Direction::Backward);
        assert_eq!(sixteenths(&sweep), [Some(2.0), Some(1.0), Some(0.0), None]);
    }
}
