//! The fast search: it measures distances under a limit, and picks no route.
//!
//! It has two kernels: one for any network, which scans nodes, and one for grids, which relaxes whole tiles
//! in vector registers. All that is built on sweeps is written once, on this trait.

pub(super) mod buckets;
pub(super) mod filter;
pub(super) mod node_sweep;

use self::node_sweep::NodeSweep;
use crate::cost::Totals;
use crate::search::gaps::region::Region;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::networks::{Direction, Network};
use crate::search::tiles::TileSweep;
use crate::search::weights::Weights;

/// Routes of interest weigh under 1, and this is more than any bound on them can be off: by 2^-53 for each
/// of up to 2^31 edges, by being stored as an `f32`, and by a tie between `f32` costs.
pub(crate) const SLACK: f64 = 1.0 / (1 << 20) as f64;

/// The memory of each kind of sweep.
#[derive(Debug, Default)]
pub(crate) struct Sweeps {
    pub(crate) nodes: NodeSweep,
    pub(crate) tiles: TileSweep,
}

/// What steers a sweep that has no corridor yet.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub potential: Option<&'a dyn Fn(u32) -> Totals>,
    pub region: Option<&'a Region>,
    /// About how many nodes will be reached.
    pub size: usize,
}

/// Finds the distance of every node whose distance plus lower bound is under a limit. A distance is never
/// more than a [`SLACK`] over the true one.
///
/// Nodes come in *blocks* of consecutive numbers, which are admitted and remembered together.
pub(crate) trait Sweep<N: Network> {
    const BLOCK: usize;

    fn within(sweeps: &mut Sweeps) -> &mut Self;

    /// Starts afresh, with every node shut out.
    fn reset(&mut self, net: &N, weights: Weights, limit: f64);

    /// Lets the sweep enter a block. What remains from each node is at least these shares of two bounds, and
    /// an infinite bound shuts it out.
    fn admit(&mut self, block: u32, shares: [f64; 2], bounds: [&[f32]; 2]);

    /// Puts the admitted `roots` at distance zero.
    fn start(&mut self, net: &N, roots: &[u32]);

    /// Starts from `roots`, and admits any node that `guide` allows when it turns up.
    fn start_guided(&mut self, net: &N, roots: &[u32], guide: Guide<'_>);

    /// Sweeps until every route is known that comes within `slack` of the nearest of the sorted `goals`, and
    /// returns the distance of that goal. Without goals it sweeps up to the limit. It goes on from where the
    /// last call stopped.
    fn run(
        &mut self,
        net: &N,
        direction: Direction,
        guide: Guide<'_>,
        goals: &[u32],
        slack: f64,
        meter: &mut Meter,
    ) -> Result<f64, Halt>;

    /// By how much the distance of a route is likely to be off, if it has at most about this `weight` and this `first` cost.
    fn rounding(net: &N, weight: f64, first: f64) -> f64;

    /// Lowers the limit of a sweep under way.
    fn lower_limit(&mut self, limit: f64);

    /// Turns round: admits only the nodes reached, with their distances as bounds.
    fn turn(&mut self);

    /// The distance of `node`, if the sweep reached it.
    fn distance(&self, node: u32) -> Option<f64>;

    /// The bound of an admitted node. After a turn, that is its distance from the other end.
    fn bound(&self, node: u32) -> f64;

    /// Visits the edges that lie on a best route to the reached node `to`, give or take `slack`.
    fn tight_edges(&self, net: &N, to: u32, slack: f64, visit: impl FnMut(u32, N::A, N::B));

    /// The blocks that may have been entered.
    fn admitted(&self) -> &[u32];

    /// Whether any node of a block has been reached.
    fn has_reached(&self, block: u32) -> bool;

    /// Writes a lower bound on the distance of each node of a block, or else `unreached`.
    fn write_distances(&self, block: u32, unreached: f32, bounds: &mut [f32]);

    /// Writes the lower bound that `guide` has for each node of a block, at two weights.
    fn write_potentials(&self, net: &N, guide: Guide<'_>, block: u32, weights: [Weights; 2], bounds: [&mut [f32]; 2]);

    fn bytes(&self) -> usize;

    /// Every node reached.
    fn nodes(&self) -> impl Iterator<Item = u32> {
        let nodes =
            self.admitted().iter().flat_map(|&block| block * Self::BLOCK as u32..(block + 1) * Self::BLOCK as u32);
        nodes.filter(|&node| self.distance(node).is_some())
    }
}

/// A network of which a backward search sees only the edges that a sweep found tight.
pub(crate) struct Tight<'a, N: Network> {
    pub net: &'a N,
    pub sweep: &'a N::Sweep,
    pub slack: f64,
}

impl<N: Network> Network for Tight<'_, N> {
    type A = N::A;
    type B = N::B;
    type Sweep = NodeSweep;
    const MAY_BE_VAST: bool = N::MAY_BE_VAST;

    fn len(&self) -> usize {
        self.net.len()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, visit: impl FnMut(u32, N::A, N::B)) {
        match direction {
            Direction::Forward => self.net.edges(direction, node, visit),
            Direction::Backward => self.sweep.tight_edges(self.net, node, self.slack, visit),
        }
    }

    #[inline]
    fn rank(&self, node: u32) -> u32 {
        self.net.rank(node)
    }

    fn bytes(&self) -> usize {
        self.net.bytes() + self.sweep.bytes()
    }
}

/// A bound that is sure to be under the true value of a swept distance.
#[inline(always)]
pub(crate) fn bound_of(distance: f64) -> f32 {
    (distance - SLACK).max(0.0) as f32
}
