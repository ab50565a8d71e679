//! The sweep that scans nodes, for any network.

use super::buckets::Buckets;
use super::filter::BranchlessFilter;
use super::{Guide, SLACK, Sweep, Sweeps, bound_of};
use crate::search::gaps::region::Region;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::networks::{Direction, Network, cover};
use crate::search::weights::Weights;

/// Distances are below 1 and are stored with 1 added. Floats are evenly spaced from 1 to 2, so each
/// edge rounds the same way wherever it lies, and a tie stays a tie.
const ORIGIN: f64 = 1.0;

/// The state of a node that has been reached and does not wait in the queue. Below it, the node has
/// not been reached. Above it, the state tells the bucket that the node waits in.
const IDLE: u32 = 1;

/// The most nodes that are scanned together.
const BATCH: usize = 64;

/// A [`Sweep`] in floats.
///
/// Its time goes into waiting for memory and into branches that cannot be predicted. So it scans
/// nodes in batches, each stage in a loop without such branches, and the waits overlap.
#[derive(Debug, Default)]
pub(crate) struct NodeSweep {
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
    weights: Weights,
    limit: f64,
    /// Whether any node is admitted when it turns up.
    is_open: bool,
    queue: Buckets,
}

impl NodeSweep {
    /// Lets the sweep enter `node`, given a lower bound on what remains from there.
    #[inline(always)]
    pub fn admit_node(&mut self, node: u32, bound: f64) {
        debug_assert!(self.tentative[node as usize] <= f64::MIN_POSITIVE, "node {node} is admitted twice");
        self.tentative[node as usize] = ORIGIN + (self.limit - bound).max(-0.5);
        self.potentials[node as usize] = (bound as f32, 0);
        self.admitted.push(node);
    }

    /// Puts the admitted `roots` at distance zero. `size` is about how many nodes will be reached.
    pub fn start_at(&mut self, roots: &[u32], size: usize) {
        let roots = roots.iter().filter(|&&root| self.tentative[root as usize] > ORIGIN);
        let roots: Vec<u32> = roots.copied().collect();
        let low = roots.iter().map(|&root| f64::from(self.potentials[root as usize].0)).fold(self.limit, f64::min);
        self.queue.reset(ORIGIN + low, ORIGIN + self.limit, (size / 32).clamp(16, 1 << 16));
        (self.reached, self.scans) = (0, 0);
        for root in roots {
            self.tentative[root as usize] = ORIGIN;
            self.enqueue(root);
        }
    }

    /// The loop of [`Sweep::run`], with the weight of an edge as `weigh` gives it.
    ///
    /// With `OPEN`, any node is admitted when it turns up, with the bound that `potential` gives.
    #[inline(always)]
    pub fn scan<N: Network, const OPEN: bool>(
        &mut self,
        net: &N,
        direction: Direction,
        goals: &[u32],
        meter: &mut Meter,
        weigh: impl Fn(N::A, N::B) -> f64,
        potential: impl Fn(u32) -> f64,
    ) -> Result<f64, Halt> {
        let mut nearest =
            ORIGIN + goals.iter().filter_map(|&goal| self.distance_to(goal)).fold(f64::INFINITY, f64::min);
        let mut batch = [0; BATCH];
        loop {
            // Giving up between batches loses no node, so a later call can go on.
            meter.tolerate(self.reached)?;
            let Some(len) = self.take(&mut batch, (nearest + SLACK).min(ORIGIN + self.limit)) else { break };
            let batch = &batch[..len];
            for &node in batch {
                meter.step(|| self.memory() + net.bytes())?;
                if OPEN && direction == Direction::Forward {
                    net.open(node, meter)?;
                }
            }
            if OPEN {
                self.cover(net.len());
                for at in 0..self.gather_unadmitted(net, direction, batch) {
                    let node = self.found[at];
                    self.admit_node(node, potential(node));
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

    #[inline]
    pub fn distance_to(&self, node: u32) -> Option<f64> {
        let tentative = *self.tentative.get(node as usize)?;
        (tentative != 0.0 && self.potentials[node as usize].1 != 0).then_some(tentative - ORIGIN)
    }

    fn memory(&self) -> usize {
        self.admitted.len() * 24
    }

    #[inline]
    fn cover(&mut self, nodes: usize) {
        cover(&mut self.tentative, nodes, 0.0);
        cover(&mut self.potentials, nodes, (0.0, 0));
    }
}

impl<N: Network> Sweep<N> for NodeSweep {
    const BLOCK: usize = 1;

    fn within(sweeps: &mut Sweeps) -> &mut Self {
        &mut sweeps.nodes
    }

    fn reset(&mut self, net: &N, weights: Weights, limit: f64) {
        for node in self.admitted.drain(..) {
            self.tentative[node as usize] = 0.0;
        }
        self.cover(net.len());
        (self.weights, self.limit, self.is_open) = (weights, limit, false);
    }

    #[inline(always)]
    fn admit(&mut self, node: u32, shares: [f64; 2], [steep, shallow]: [&[f32]; 2]) {
        self.admit_node(node, shares[0] * f64::from(steep[0]) + shares[1] * f64::from(shallow[0]));
    }

    fn start(&mut self, _: &N, roots: &[u32]) {
        self.start_at(roots, self.admitted.len());
    }

    fn start_guided(&mut self, net: &N, roots: &[u32], guide: Guide<'_>) {
        let bound = potential::<N>(guide, self.weights);
        if let Some(Region::Nodes(nodes)) = guide.region {
            nodes.iter().for_each(|node| self.admit_node(node, bound(node)));
            return self.start(net, roots);
        }
        roots.iter().for_each(|&root| self.admit_node(root, bound(root)));
        self.is_open = true;
        self.start_at(roots, guide.size);
    }

    /// Each direction gets its own copy of the hot loop. The slack is never more than [`SLACK`].
    #[inline(never)]
    fn run(
        &mut self,
        net: &N,
        direction: Direction,
        guide: Guide<'_>,
        goals: &[u32],
        _: f64,
        meter: &mut Meter,
    ) -> Result<f64, Halt> {
        let (weigh, bound) = (self.weights.weigher::<N::A, N::B>(), potential::<N>(guide, self.weights));
        match direction {
            Direction::Forward if self.is_open => {
                self.scan::<N, true>(net, Direction::Forward, goals, meter, weigh, bound)
            }
            Direction::Forward => self.scan::<N, false>(net, Direction::Forward, goals, meter, weigh, |_| 0.0),
            Direction::Backward => self.scan::<N, false>(net, Direction::Backward, goals, meter, weigh, |_| 0.0),
        }
    }

    fn rounding(_: &N, _: f64, _: f64) -> f64 {
        SLACK
    }

    fn lower_limit(&mut self, limit: f64) {
        self.limit = self.limit.min(limit);
    }

    fn turn(&mut self) {
        let Self { tentative, potentials, admitted, limit, .. } = self;
        admitted.retain(|&node| {
            let (tentative, potential) = (&mut tentative[node as usize], &mut potentials[node as usize]);
            let distance = *tentative - ORIGIN;
            let reached = potential.1 == IDLE && distance < *limit;
            *tentative = if reached { ORIGIN + (*limit - distance) } else { 0.0 };
            *potential = (distance as f32, 0);
            reached
        });
        self.is_open = false;
    }

    #[inline]
    fn distance(&self, node: u32) -> Option<f64> {
        self.distance_to(node)
    }

    #[inline]
    fn bound(&self, node: u32) -> f64 {
        self.potentials[node as usize].0.into()
    }

    #[inline(always)]
    fn tight_edges(&self, net: &N, to: u32, slack: f64, mut visit: impl FnMut(u32, N::A, N::B)) {
        let (most, weigh) = (self.tentative[to as usize] + slack, self.weights.weigher());
        net.edges(
            Direction::Backward,
            to,
            #[inline(always)]
            |from, a, b| {
                let before = self.tentative[from as usize];
                if (before + weigh(a, b) <= most) & (before != 0.0) && self.potentials[from as usize].1 != 0 {
                    visit(from, a, b);
                }
            },
        );
    }

    fn admitted(&self) -> &[u32] {
        &self.admitted
    }

    #[inline]
    fn has_reached(&self, node: u32) -> bool {
        self.distance_to(node).is_some()
    }

    #[inline]
    fn write_distances(&self, node: u32, unreached: f32, bounds: &mut [f32]) {
        bounds[0] = self.distance_to(node).map_or(unreached, bound_of);
    }

    #[inline]
    fn write_potentials(&self, _: &N, guide: Guide<'_>, node: u32, weights: [Weights; 2], bounds: [&mut [f32]; 2]) {
        let left = guide.potential.map_or([0; 2], |potential| potential(node));
        for (weights, bounds) in weights.into_iter().zip(bounds) {
            bounds[0] = bound_of(weights.weigh(N::SUMS, left).min(1.0));
        }
    }

    fn bytes(&self) -> usize {
        self.memory()
    }
}

/// A lower bound on the weight that remains from a node.
fn potential<N: Network>(guide: Guide<'_>, weights: Weights) -> impl Fn(u32) -> f64 {
    move |node| guide.potential.map_or(0.0, |potential| weights.weigh(N::SUMS, potential(node)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::networks::Flat;

    type Net = Flat<u32, u32>;
    const UNGUIDED: Guide<'_> = Guide { potential: None, region: None, size: 4 };

    /// ```text
    /// 0 -1-> 1 -1-> 2      in sixteenths
    ///  \-3-> 3 -4---^
    /// ```
    fn swept(limit: f64) -> (Net, NodeSweep) {
        let net = Flat::from_edges(4, &[(0, 1, 1, 0), (1, 2, 1, 0), (0, 3, 3, 0), (3, 2, 4, 0)]);
        let mut sweep = NodeSweep::default();
        sweep.reset(&net, Weights::new([1.0 / 16.0, 0.0]), limit);
        sweep.start_guided(&net, &[0], UNGUIDED);
        sweep.run(&net, Direction::Forward, UNGUIDED, &[], SLACK, &mut Meter::unlimited()).unwrap();
        (net, sweep)
    }

    fn sixteenths(sweep: &NodeSweep) -> [Option<f64>; 4] {
        [0, 1, 2, 3].map(|node| sweep.distance_to(node).map(|distance| 16.0 * distance))
    }

    #[test]
    fn only_nodes_under_the_limit_are_reached() {
        assert_eq!(sixteenths(&swept(2.5 / 16.0).1), [Some(0.0), Some(1.0), Some(2.0), None]);
    }

    #[test]
    fn the_sweep_back_reaches_only_nodes_on_a_route_under_the_limit() {
        let (net, mut sweep) = swept(5.0 / 16.0);
        let mut tight = Vec::new();
        sweep.tight_edges(&net, 2, SLACK, |from, _, _| tight.push(from));
        assert_eq!(tight, [1]);
        Sweep::<Net>::turn(&mut sweep);
        sweep.start(&net, &[2]);
        sweep.run(&net, Direction::Backward, UNGUIDED, &[], SLACK, &mut Meter::unlimited()).unwrap();
        assert_eq!(sixteenths(&sweep), [Some(2.0), Some(1.0), Some(0.0), None]);
    }
}
