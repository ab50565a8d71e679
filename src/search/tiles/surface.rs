//! The best route to every node of a grid for one weighting, as the tight edges of a rounded sweep.

use super::Tiled;
use super::lanes::{Job, Lanes, dispatch};
use super::main_cost::MainCost;
use super::sweep::{MAX_LIMIT, SCALE};
use crate::graph::tiles::AREA;
use crate::search::{Buffers, Direction, Halt, Meter, Network, Objective, Step};
use crate::{Error, Stop};

/// The sweep's distances are lower bounds. A route that is within this share of its bound is proven good enough.
const PROVEN: f64 = 1e-5;

/// A sweep that does not reach everywhere is tried again at a scale so much coarser, up to so many times.
const COARSER: f64 = 4.0;
const MOST_TRIES: usize = 6;

/// A sweep of all that the sources reach or, after a stop, of the nodes whose distance is known.
pub(crate) struct Surface<'a> {
    net: &'a Tiled<'a>,
    swept: &'a mut MainCost,
    pub stopped: Option<Stop>,
}

impl<'a> Surface<'a> {
    /// `None` if no scale fits. The caller will take so many `bytes_a_node`, which count from the start.
    pub fn new(
        net: &'a Tiled<'a>,
        buffers: &'a mut Buffers,
        meter: &mut Meter,
        objective: Objective,
        bytes_a_node: usize,
    ) -> Result<Option<Self>, Error> {
        let weights = match objective {
            Objective::First => [1.0, 0.0],
            Objective::Weighted(weights) => weights.scaled,
            // Safe ground weighs nothing, so it takes exact sweeps.
            Objective::Second => return Ok(None),
        };
        let sweep = &mut buffers.sweeps.tiles;
        let Some(mut farthest) = guess_farthest(net, weights, meter) else { return Ok(None) };
        for _ in 0..MOST_TRIES {
            // Under a power of two, routes that tie in one cost alone still do.
            let scale = (MAX_LIMIT * SCALE / farthest).log2().floor().exp2();
            sweep.forget_main_cost();
            sweep.restart(net, weights.map(|weight| (weight * scale).min(1e30) as f32), MAX_LIMIT);
            sweep.start_within(net, f64::INFINITY);
            sweep.bytes_to_come = AREA * bytes_a_node;
            let stopped = Halt::into_stop(sweep.spread(net, Direction::Forward, &[], 0, meter).map(drop))?;
            if stopped.is_some() || !sweep.was_cut_short(net, Direction::Forward) {
                let least = sweep.settled_from();
                sweep.keep_to_tight_edges(Direction::Forward, least, i32::MIN);
                return Ok(Some(Self { net, swept: &mut sweep.main, stopped }));
            }
            farthest *= COARSER;
        }
        Ok(None)
    }

    /// Visits every node whose distance is known, until that fails.
    #[inline(always)]
    pub fn try_each_node<E>(&self, mut visit: impl FnMut(u32) -> Result<(), E>) -> Result<(), E> {
        for &block in self.swept.field.admitted() {
            for (node, &left) in (block * AREA as u32..).zip(self.swept.field.squares(block)[0].as_flattened()) {
                if left >= self.swept.least {
                    visit(node)?;
                }
            }
        }
        Ok(())
    }

    /// Visits the tight edges between those, each with the node that it leads to and its costs.
    #[inline(always)]
    pub fn each_tight_edge(&mut self, mut visit: impl FnMut(Step, u32, [f32; 2])) {
        let (net, hops) = (self.net, self.net.tiles.hops);
        for block in self.swept.field.admitted().to_vec() {
            // Marking brings the block's costs into the processor's cache, where they are read again at once.
            dispatch(Marking { swept: self.swept, net, block }, net.tiles.portable);
            let ([lengths, risks], first) = (net.costs_in(block), hops.leaving(net.plane_of(block)).start);
            let (nodes, left) =
                (block * AREA as u32..(block + 1) * AREA as u32, self.swept.field.squares(block)[0].as_flattened());
            for (slot, from) in nodes.clone().enumerate().filter(|&(slot, _)| left[slot] >= self.swept.least) {
                let mut marks = self.swept.marks_of(from);
                while marks != 0 {
                    let (place, hop) = (marks.trailing_zeros(), first + marks.trailing_zeros() as usize);
                    marks &= marks - 1;
                    visit(Step { from, place }, hops.step(from, hop), [lengths[hop].get(slot), risks[hop].get(slot)]);
                }
            }
            let leaps = net.has_links.then(|| net.leaps(Direction::Forward, nodes)).into_iter().flatten();
            for leap in leaps.filter(|leap| self.swept.field.left_at(leap.from) >= self.swept.least) {
                self.swept
                    .is_tight(leap.from, leap.to, leap.costs)
                    .then(|| visit(net.step_of(leap), leap.to, leap.costs));
            }
        }
    }

    /// Whether a route to a node with these costs is about as good as any can be.
    #[inline(always)]
    pub fn proves(&self, node: u32, [first, second]: [f64; 2]) -> bool {
        let MainCost { factors, limit, field, .. } = &*self.swept;
        f64::from(factors[0]) * first + f64::from(factors[1]) * second
            <= (1.0 + PROVEN) * f64::from(limit - field.left_at(node))
    }
}

/// Marks the tight edges from one block of a finished sweep.
struct Marking<'a> {
    swept: &'a mut MainCost,
    net: &'a Tiled<'a>,
    block: u32,
}

impl Job for Marking<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        self.swept.mark::<L>(self.net, self.block, self.net.costs_in(self.block));
    }
}

/// About the weight of a way across the grid, going by the cheapest edges from the nodes of the first source's block.
fn guess_farthest(net: &Tiled<'_>, weights: [f64; 2], meter: &mut Meter) -> Option<f64> {
    let source = *net.sources.first()?;
    net.open(source, meter).ok()?;
    let cheapest = |node: u32| {
        let mut least = f64::INFINITY;
        net.edges(Direction::Forward, node, |_, first, second| {
            least = least.min(weights[0] * first + weights[1] * second)
        });
        Some(least).filter(|least| least.is_normal())
    };
    let first = source - source % AREA as u32;
    let steps: Vec<_> = (first..first + AREA as u32).filter_map(cheapest).collect();
    let across = f64::from(net.tiles.tiling.width + net.tiles.tiling.height);
    Some(across * steps.iter().sum::<f64>() / steps.len() as f64).filter(|weight| weight.is_normal())
}
