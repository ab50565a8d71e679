//! The corridor search: what one weight has learnt confines and steers the search at the next.

use std::sync::{Arc, OnceLock};

use super::Gap;
use super::region::{NodeSet, Region};
use crate::cost::{Total, Totals};
use crate::search::exact::objective::Objective;
use crate::search::exact::tree::Growth;
use crate::search::index::Cone;
use crate::search::limits::meter::Halt;
use crate::search::networks::{Direction, Network, Path};
use crate::search::sweeps::{Guide, SLACK, Sweep, Tight};
use crate::search::weights::Weights;
use crate::search::{Search, unmirrored};

/// The nodes that the routes still wanted can pass, each with lower bounds on its distance to the
/// goals at three weights, from steep to shallow.
#[derive(Debug)]
pub(crate) struct GapCorridor {
    weights: [Weights; 3],
    /// The sweep's blocks of nodes, in order.
    blocks: Vec<u32>,
    /// The nodes' bounds at the middle weight, block by block. They are infinite outside.
    middle: Vec<f32>,
    /// The same at the steep weight and at the shallow one. Where that takes a sweep, it is left to the gap on
    /// that side, so that the other gap's thread need not wait for it.
    sides: [OnceLock<Vec<f32>>; 2],
}

impl GapCorridor {
    /// Each block of `size` nodes, with its bounds at the two weights around one `side`, the steeper first.
    #[inline(always)]
    fn iter(&self, side: usize, size: usize) -> impl Iterator<Item = (u32, [&[f32]; 2])> {
        let outer = self.sides[side].get().expect("a gap's search first sweeps its side of the corridor");
        let [steep, shallow] = if side == 0 { [outer, &self.middle] } else { [&self.middle, outer] };
        let bounds = steep.chunks_exact(size).zip(shallow.chunks_exact(size));
        self.blocks.iter().copied().zip(bounds.map(<[&[f32]; 2]>::from))
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + 3 * size_of_val(&self.middle[..])
    }
}

/// The routes that a sweep must cover.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub weights: Weights,
    /// No route is wanted that weighs more.
    pub limit: f64,
    /// A corridor that holds them all, and the first of the two of its weights that these lie between.
    pub corridor: Option<(Arc<GapCorridor>, usize)>,
    /// With an index, the arcs that their vertices can take.
    pub cone: Option<Cone>,
}

impl Scope {
    pub fn new(weights: Weights, limit: f64) -> Self {
        Self { weights, limit, corridor: None, cone: None }
    }

    /// This scope's part of the memory that its corridor takes.
    pub fn bytes(&self) -> usize {
        self.corridor.as_ref().map_or(0, |(corridor, _)| corridor.bytes() / Arc::strong_count(corridor))
    }
}

impl<N: Network> Search<'_, N> {
    /// The best route at the weights where the ends of `gap` cost the same, if it is cheaper than they are.
    pub fn vertex_in(&mut self, gap: &Gap) -> Result<Option<Path>, Halt> {
        self.searches += 1;
        self.meter.look(0)?;
        Ok(N::best_in_gap(self, gap)?.filter(|path| gap.is_split_by(N::SUMS, path.totals)))
    }

    /// Whether gaps are searched in an index, and leave no sweep to go on from.
    pub(crate) fn uses_cones(&self) -> bool {
        N::IS_INDEXED && self.region.is_none()
    }

    /// See [`Network::best_in_gap`].
    pub(crate) fn sweep_gap(&mut self, gap: &Gap) -> Result<Option<Path>, Halt> {
        let (weights, objective) = (gap.scope.weights, Objective::Weighted(gap.scope.weights));
        if let Some((corridor, side)) = &gap.scope.corridor {
            self.sweep_side(corridor, *side)?;
        }
        self.enter(&gap.scope);
        match self.attempt(self.allowance(), |search| search.sweep_on(Direction::Forward, search.goals, 0.0))? {
            Some(nearest) if nearest >= weights.no_gain_from(N::SUMS, gap.ends[0]) => Ok(None),
            Some(nearest) => {
                let slack = N::Sweep::rounding(self.net, nearest, N::SUMS[0].real(gap.ends[1][0]));
                self.follow_tight_edges(objective, weights, slack, |least| weights.prefers(N::SUMS, least, gap.ends[0]))
            }
            // The best route is so much cheaper than the ends that the sweep is too coarse to stop at it.
            None => self.search_exactly(objective, Total::MAX),
        }
    }

    /// The best route, if one with its totals `is_wanted`, after a sweep at these `weights` has reached the goals.
    /// The sweep rounds, so the exact search chooses among the routes that it could not tell apart.
    ///
    /// It first takes those to be the ones within some `slack`. A greater one lets in more nodes, and if it proves too
    /// small the search runs again.
    #[inline(never)]
    pub(crate) fn follow_tight_edges(
        &mut self,
        objective: Objective,
        weights: Weights,
        mut slack: f64,
        is_wanted: impl Fn(Totals) -> bool,
    ) -> Result<Option<Path>, Halt> {
        let mut is_enough = false;
        loop {
            let nearest = self.sweep_on(Direction::Forward, self.goals, slack)?;
            self.net.seal();
            let (sweep, tree) = (&*N::Sweep::within(&mut self.buffers.sweeps), &mut self.buffers.tree);
            let is_near = |goal: &u32| sweep.distance(*goal).is_some_and(|distance| distance <= nearest + slack);
            let roots: Vec<u32> = self.goals.iter().copied().filter(is_near).collect();
            let backward = Growth { goals: self.sources, ..Growth::spanning(objective, Direction::Backward, &roots) };
            let (tight, any) = (Tight { net: self.net, sweep, slack }, |_, _, _, _| true);
            let least = tree.grow_to_goal(&tight, &backward, &mut self.meter, &any)?.ok_or_else(unmirrored)?;

            // No edge of a better route is slacker than this one's whole weight is over the sweep's.
            let totals = tree.labels[least].totals;
            let needed = weights.weigh(N::SUMS, totals) + weights.tie(N::SUMS, totals) - nearest;
            if is_enough || needed <= slack {
                return is_wanted(totals)
                    .then(|| tree.settled_path(&tight, &backward, &mut self.meter, &any, least))
                    .transpose();
            }
            (slack, is_enough) = (slack + needed, true);
        }
    }

    /// Gives those `parts` of `gap` that are still open a narrower corridor, where that pays. It goes on
    /// from [`Self::vertex_in`].
    pub fn narrow(&mut self, gap: &Gap, parts: &mut [Gap]) -> Result<(), Halt> {
        if self.uses_cones() {
            parts.iter_mut().for_each(|part| part.scope.cone = Some(self.buffers.cones.corridor.clone()));
            return Ok(());
        }
        // A corridor takes two more sweeps, which pays at every other level.
        if gap.has_own_corridor
            || parts.is_empty()
            || self.attempt(self.allowance(), Self::sweep_rest_and_back)?.is_none()
        {
            return Ok(());
        }
        let side_of = |part: &Gap| usize::from(part.ends[0] != gap.ends[0]);
        let corridor = Arc::new(match &gap.scope.corridor {
            Some((parent, side)) => self.corridor_within(gap, parent, *side),
            None => self.first_corridor(gap),
        });
        for part in parts {
            (part.scope.corridor, part.has_own_corridor) = (Some((Arc::clone(&corridor), side_of(part))), true);
        }
        Ok(())
    }

    /// The nodes just swept, with the bounds on either side taken from the corridor that they lie in.
    fn corridor_within(&mut self, gap: &Gap, parent: &GapCorridor, side: usize) -> GapCorridor {
        let (sweep, size) = (&*self.sweep(), N::Sweep::BLOCK);
        let mut blocks = Vec::with_capacity(sweep.admitted().len());
        let mut sides = [(); 2].map(|()| Vec::with_capacity(size * blocks.capacity()));
        for (block, inherited) in parent.iter(side, size).filter(|&(block, _)| sweep.has_reached(block)) {
            blocks.push(block);
            sides.iter_mut().zip(inherited).for_each(|(own, inherited)| own.extend_from_slice(inherited));
        }
        let weights = [parent.weights[side], gap.scope.weights, parent.weights[side + 1]];
        GapCorridor {
            weights,
            middle: self.distances(&blocks, f32::INFINITY),
            blocks,
            sides: sides.map(OnceLock::from),
        }
    }

    /// The nodes just swept, with the bounds on either side from the potential, where that says enough.
    fn first_corridor(&mut self, gap: &Gap) -> GapCorridor {
        let (sweep, size) = (&*N::Sweep::within(&mut self.buffers.sweeps), N::Sweep::BLOCK);
        let mut blocks: Vec<u32> = sweep.admitted().iter().copied().filter(|&block| sweep.has_reached(block)).collect();
        blocks.sort_unstable();

        let guide = Guide { potential: self.potential, region: None, size: 0 };
        let [mut steep, mut shallow] = [(); 2].map(|()| vec![0.0; size * blocks.len()]);
        for (&block, bounds) in blocks.iter().zip(steep.chunks_exact_mut(size).zip(shallow.chunks_exact_mut(size))) {
            sweep.write_potentials(self.net, guide, block, gap.found_at, bounds.into());
        }
        let if_guided =
            |side: usize, bounds| if self.unguided[side] { OnceLock::new() } else { OnceLock::from(bounds) };
        let sides = [if_guided(0, steep), if_guided(1, shallow)];
        let weights = [gap.found_at[0], gap.scope.weights, gap.found_at[1]];
        GapCorridor { weights, middle: self.distances(&blocks, f32::INFINITY), blocks, sides }
    }

    /// Gives a corridor its bounds on one `side`, if it lacks them, by a sweep back from the goals.
    fn sweep_side(&mut self, corridor: &GapCorridor, side: usize) -> Result<(), Halt> {
        if corridor.sides[side].get().is_some() {
            return Ok(());
        }
        let (net, goals, sweep) = (self.net, self.goals, self.sweep());
        sweep.reset(net, corridor.weights[2 * side], 1.0);
        for (&block, middle) in corridor.blocks.iter().zip(corridor.middle.chunks_exact(N::Sweep::BLOCK)) {
            sweep.admit(block, [0.0; 2], [middle; 2]);
        }
        sweep.start(net, goals);
        self.sweep_on(Direction::Backward, &[], 0.0)?;
        corridor.sides[side].get_or_init(|| self.distances(&corridor.blocks, 1.0));
        Ok(())
    }

    /// The sweep's distances, block by block.
    fn distances(&mut self, blocks: &[u32], unreached: f32) -> Vec<f32> {
        let (sweep, mut distances) = (&*self.sweep(), vec![0.0; N::Sweep::BLOCK * blocks.len()]);
        for (&block, distances) in blocks.iter().zip(distances.chunks_exact_mut(N::Sweep::BLOCK)) {
            sweep.write_distances(block, unreached, distances);
        }
        distances
    }

    /// The nodes that a route within `limits` can pass, and a few more.
    pub(crate) fn sweep_region(&mut self, limits: Totals) -> Result<Region, Halt> {
        let weights = Weights::for_limits(N::SUMS, limits);
        let finite = [0, 1].map(|i| if limits[i] == N::SUMS[i].unlimited() { 0 } else { limits[i] });
        self.enter(&Scope::new(weights, weights.weigh(N::SUMS, finite) + 2.0 * SLACK));
        self.sweep_rest_and_back()?;
        Ok(Region::Nodes(NodeSet::new(self.net.len(), self.sweep().nodes())))
    }

    /// The nodes of the routes that weigh at most `limit`, each with the least that a route through it weighs.
    pub fn nodes_within(&mut self, weights: Weights, limit: f64) -> Result<Vec<(u32, f64)>, Halt> {
        let scale = 0.5 / limit.max(f64::MIN_POSITIVE);
        self.enter(&Scope::new(weights.times(scale), 0.5 + 2.0 * SLACK));
        self.sweep_rest_and_back()?;
        let sweep = &*self.sweep();
        Ok(sweep.nodes().filter_map(|node| Some((node, (sweep.distance(node)? + sweep.bound(node)) / scale))).collect())
    }

    pub(crate) fn sweep(&mut self) -> &mut N::Sweep {
        N::Sweep::within(&mut self.buffers.sweeps)
    }

    /// Sets up the sweep from the sources.
    pub(super) fn enter(&mut self, scope: &Scope) {
        let sweep = N::Sweep::within(&mut self.buffers.sweeps);
        sweep.reset(self.net, scope.weights, scope.limit);
        let Some((corridor, side)) = &scope.corridor else {
            let guide = Guide { potential: self.potential, region: self.region.as_ref(), size: 4 * self.breadth };
            return sweep.start_guided(self.net, self.sources, guide);
        };
        let shares = scope.weights.shares(&corridor.weights[*side], &corridor.weights[side + 1]);
        corridor.iter(*side, N::Sweep::BLOCK).for_each(|(block, bounds)| sweep.admit(block, shares, bounds));
        sweep.start(self.net, self.sources);
    }

    /// Lets the sweep go on until it is `slack` beyond the nearest of `goals` or, without any, at its limit.
    fn sweep_on(&mut self, direction: Direction, goals: &[u32], slack: f64) -> Result<f64, Halt> {
        let guide = Guide { potential: self.potential, region: None, size: 0 };
        N::Sweep::within(&mut self.buffers.sweeps).run(self.net, direction, guide, goals, slack, &mut self.meter)
    }

    /// Ends the sweep from the sources, and sweeps back from the goals with its distances as bounds.
    /// That reaches just the nodes on a route within the limit.
    pub(crate) fn sweep_rest_and_back(&mut self) -> Result<(), Halt> {
        self.sweep_on(Direction::Forward, &[], 0.0)?;
        self.net.seal();
        let (net, goals, sweep) = (self.net, self.goals, self.sweep());
        sweep.turn();
        sweep.start(net, goals);
        self.sweep_on(Direction::Backward, &[], 0.0).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Buffers, Flat, Meter};

    /// Four ways from 0 to 5, through 1 (short), 2 (balanced), 3 (safe) and 4 (worse than all).
    fn ways() -> Flat<u32, u32> {
        let ways = [(1, 10, 90), (2, 30, 30), (3, 90, 10), (4, 95, 95)];
        Flat::from_edges(6, ways.map(|(via, c1, c2)| [(0, via, c1, c2), (via, 5, 0, 0)]).as_flattened())
    }

    #[test]
    fn a_corridor_leaves_out_the_nodes_of_heavier_routes() {
        let (net, mut buffers) = (ways(), Buffers::default());
        let mut search = Search::new(&net, &[0], &[5], &mut buffers, Meter::unlimited());
        let gap = Gap::between_ends(Flat::<u32, u32>::SUMS, [[10, 90], [90, 10]]);
        let vertex = search.vertex_in(&gap).unwrap().unwrap();
        let mut parts = gap.parts(Flat::<u32, u32>::SUMS, vertex.totals);
        search.narrow(&gap, &mut parts).unwrap();
        let nodes = parts[1].scope.corridor.as_ref().unwrap().0.blocks.clone();
        assert_eq!((vertex.totals, nodes), ([30, 30], vec![0, 1, 2, 3, 5]));
    }

    #[test]
    fn a_confined_search_misses_what_lies_beyond_the_limit() {
        let (net, mut buffers) = (ways(), Buffers::default());
        let mut search = Search::new(&net, &[0], &[5], &mut buffers, Meter::unlimited());
        search.confine([30, Total::MAX]).unwrap();
        assert_eq!(search.best(Objective::Second).unwrap().unwrap().totals, [30, 30]);
    }
}
