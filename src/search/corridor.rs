//! The corridor search: what one weight has learnt confines and steers the search at the next.

use std::sync::Arc;

use super::gap::Gap;
use super::meter::Halt;
use super::network::{Direction, Network, Path};
use super::objective::Objective;
use super::sweep::SLACK;
use super::tree::Growth;
use super::weights::Weights;
use super::{Search, unmirrored};
use crate::cost::{Summable, Total, Totals};

/// The nodes that the routes still wanted can pass, each with lower bounds on its distance to the
/// goals at three weights, from steep to shallow.
#[derive(Debug)]
pub(crate) struct Corridor {
    weights: [Weights; 3],
    nodes: Vec<(u32, [f32; 3])>,
}

/// The routes that a sweep must cover.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub weights: Weights,
    /// No route is wanted that weighs more.
    pub limit: f64,
    /// A corridor that holds them all, and the first of the two of its weights that these lie between.
    pub corridor: Option<(Arc<Corridor>, usize)>,
}

impl Scope {
    /// This scope's part of the memory that its corridor takes.
    pub fn bytes(&self) -> usize {
        self.corridor.as_ref().map_or(0, |(corridor, _)| size_of_val(&corridor.nodes[..]) / Arc::strong_count(corridor))
    }
}

/// A set of nodes, one bit each.
#[derive(Debug)]
pub(crate) struct Region(Vec<u64>);

impl Region {
    fn new(len: usize, nodes: impl Iterator<Item = u32>) -> Self {
        let mut words = vec![0; len.div_ceil(64)];
        nodes.for_each(|node| words[node as usize / 64] |= 1 << (node % 64));
        Self(words)
    }

    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        self.0.get(node as usize / 64).is_some_and(|word| word >> (node % 64) & 1 != 0)
    }

    fn nodes(&self) -> impl Iterator<Item = u32> {
        let words = (0..).zip(&self.0).filter(|(_, word)| **word != 0);
        words.flat_map(|(place, _)| 64 * place..64 * place + 64).filter(|&node| self.contains(node))
    }
}

impl<N: Network> Search<'_, N> {
    /// The best route at the weights where the ends of `gap` cost the same, if it is cheaper than they are.
    pub fn vertex_in(&mut self, gap: &Gap) -> Result<Option<Path>, Halt> {
        self.searches += 1;
        self.meter.look(0)?;
        let weights = gap.scope.weights;
        self.enter(&gap.scope);
        let best = match self.attempt(self.allowance(), |search| search.sweep_out(&gap.scope, search.goals))? {
            Some(nearest) if nearest >= weights.no_gain_from(N::SUMS, gap.ends[0]) => None,
            Some(nearest) => Some(self.follow_tight_edges(weights, nearest)?),
            // The best route is so much cheaper than the ends that the sweep is too coarse to stop at it.
            None => self.search_exactly(Objective::Weighted(weights), Total::MAX)?,
        };
        Ok(best.filter(|path| gap.is_split_by(N::SUMS, path.totals)))
    }

    /// The sweep rounds, so the exact search chooses among the routes that it could not tell apart.
    fn follow_tight_edges(&mut self, weights: Weights, nearest: f64) -> Result<Path, Halt> {
        self.net.seal();
        let (sweep, tree) = (&self.buffers.sweep, &mut self.buffers.tree);
        let near = |goal: &u32| sweep.distance(*goal).is_some_and(|distance| distance <= nearest + SLACK);
        let roots: Vec<u32> = self.goals.iter().copied().filter(near).collect();
        let backward = Growth::spanning(Objective::Weighted(weights), Direction::Backward, &roots);
        let weigh = weigher::<N>(weights);
        let tight = |to, from, a, b| sweep.is_tight(from, to, weigh(a, b));
        let path = tree.best_path(self.net, &Growth { goals: self.sources, ..backward }, &mut self.meter, tight)?;
        Ok(path.ok_or_else(unmirrored)?)
    }

    /// Gives those `parts` of `gap` that are still open a narrower corridor, where that pays. It goes on
    /// from [`Self::vertex_in`].
    pub fn narrow(&mut self, gap: &Gap, parts: &mut [Gap]) -> Result<(), Halt> {
        // A corridor takes two more sweeps, which pays at every other level.
        if gap.has_own_corridor || parts.is_empty() {
            return Ok(());
        }
        if self.attempt(self.allowance(), |search| search.sweep_rest_and_back(&gap.scope))?.is_none() {
            return Ok(());
        }
        let corridor = Arc::new(match &gap.scope.corridor {
            Some((parent, side)) => self.corridor_within(gap, parent, *side),
            None => self.first_corridor(gap)?,
        });
        for part in parts {
            let side = usize::from(part.ends[0] != gap.ends[0]);
            (part.scope.corridor, part.has_own_corridor) = (Some((Arc::clone(&corridor), side)), true);
        }
        Ok(())
    }

    /// The nodes just swept, with the bounds on either side taken from the corridor that they lie in.
    fn corridor_within(&self, gap: &Gap, parent: &Corridor, side: usize) -> Corridor {
        let sweep = &self.buffers.sweep;
        let mut nodes = Vec::with_capacity(sweep.reached());
        nodes.extend(parent.nodes.iter().filter_map(|&(node, bounds)| {
            Some((node, [bounds[side], bound_of(sweep.distance(node)?), bounds[side + 1]]))
        }));
        Corridor { weights: [parent.weights[side], gap.scope.weights, parent.weights[side + 1]], nodes }
    }

    /// The nodes just swept, with the bounds on either side from the potential or from two more sweeps.
    fn first_corridor(&mut self, gap: &Gap) -> Result<Corridor, Halt> {
        // In order, since every gap below runs through this list, as the potential runs through its own.
        let mut reached: Vec<u32> = self.buffers.sweep.distances().map(|(node, _)| node).collect();
        reached.sort_unstable();
        let with_bounds = |node| {
            let distance = self.buffers.sweep.distance(node).unwrap_or(0.0);
            let left = self.potential.map_or([0; 2], |potential| potential(node));
            let [steep, shallow] = gap.found_at.map(|weights| bound_of(weights.weigh(N::SUMS, left).min(1.0)));
            (node, [steep, bound_of(distance), shallow])
        };
        let mut nodes: Vec<_> = reached.into_iter().map(with_bounds).collect();

        let unguided = self.unguided;
        for (side, weights) in gap.found_at.into_iter().enumerate().filter(|(side, _)| unguided[*side]) {
            let sweep = &mut self.buffers.sweep;
            sweep.reset(self.net.len(), 1.0);
            nodes.iter().for_each(|&(node, _)| sweep.admit(node, 0.0));
            sweep.start(self.goals, nodes.len());
            self.sweep_within(Direction::Backward, weights, &[])?;
            for (node, bounds) in &mut nodes {
                bounds[2 * side] = bound_of(self.buffers.sweep.distance(*node).unwrap_or(1.0));
            }
        }
        Ok(Corridor { weights: [gap.found_at[0], gap.scope.weights, gap.found_at[1]], nodes })
    }

    /// Keeps every later search to the nodes that a route within `limits` can pass, and a few more.
    pub fn confine(&mut self, limits: Totals) -> Result<(), Halt> {
        let weights = Weights::for_limits(N::SUMS, limits);
        let finite = [0, 1].map(|i| if limits[i] == N::SUMS[i].unlimited() { 0 } else { limits[i] });
        let scope = Scope { weights, limit: weights.weigh(N::SUMS, finite) + 2.0 * SLACK, corridor: None };
        self.enter(&scope);
        self.sweep_rest_and_back(&scope)?;
        self.region = Some(Region::new(self.net.len(), self.buffers.sweep.distances().map(|(node, _)| node)));
        Ok(())
    }

    /// Sets up the sweep from the sources.
    fn enter(&mut self, scope: &Scope) {
        let (sweep, potential) = (&mut self.buffers.sweep, self.potential);
        let bound = |node| potential.map_or(0.0, |potential| scope.weights.weigh(N::SUMS, potential(node)));
        sweep.reset(self.net.len(), scope.limit);
        match (&scope.corridor, &self.region) {
            (Some((corridor, side)), _) => {
                let [steep, shallow] = scope.weights.shares(&corridor.weights[*side], &corridor.weights[side + 1]);
                for &(node, bounds) in &corridor.nodes {
                    sweep.admit(node, steep * f64::from(bounds[*side]) + shallow * f64::from(bounds[side + 1]));
                }
            }
            (None, Some(region)) => region.nodes().for_each(|node| sweep.admit(node, bound(node))),
            (None, None) => {
                self.sources.iter().for_each(|&source| sweep.admit(source, bound(source)));
                return sweep.start(self.sources, 4 * self.breadth);
            }
        }
        sweep.start(self.sources, sweep.admitted());
    }

    /// Sweeps from the sources to the nearest of `goals` or, without any, up to the limit.
    fn sweep_out(&mut self, scope: &Scope, goals: &[u32]) -> Result<f64, Halt> {
        if scope.corridor.is_some() || self.region.is_some() {
            return self.sweep_within(Direction::Forward, scope.weights, goals);
        }
        let bound = |node| self.potential.map_or(0.0, |potential| scope.weights.weigh(N::SUMS, potential(node)));
        let weigh = weigher::<N>(scope.weights);
        self.buffers.sweep.run::<N, true>(self.net, Direction::Forward, goals, &mut self.meter, weigh, bound)
    }

    /// Ends the sweep from the sources, and sweeps back from the goals with its distances as bounds.
    /// That reaches just the nodes on a route within the limit.
    pub(super) fn sweep_rest_and_back(&mut self, scope: &Scope) -> Result<(), Halt> {
        self.sweep_out(scope, &[])?;
        self.net.seal();
        let sweep = &mut self.buffers.sweep;
        sweep.turn();
        sweep.start(self.goals, sweep.reached());
        self.sweep_within(Direction::Backward, scope.weights, &[]).map(drop)
    }

    /// Each direction gets its own copy of the hot loop.
    #[inline(never)]
    fn sweep_within(&mut self, direction: Direction, weights: Weights, goals: &[u32]) -> Result<f64, Halt> {
        let (sweep, meter, weigh) = (&mut self.buffers.sweep, &mut self.meter, weigher::<N>(weights));
        match direction {
            Direction::Forward => sweep.run::<N, false>(self.net, Direction::Forward, goals, meter, weigh, |_| 0.0),
            Direction::Backward => sweep.run::<N, false>(self.net, Direction::Backward, goals, meter, weigh, |_| 0.0),
        }
    }
}

/// The weight of an edge. An impassable one weighs infinity or NaN, and so beats nothing.
pub(super) fn weigher<N: Network>(weights: Weights) -> impl Fn(N::A, N::B) -> f64 + Copy {
    let [first, second] = weights.scaled;
    move |a, b| first * a.real() + second * b.real()
}

/// A bound that is sure to be under the true value of a swept distance.
#[inline]
fn bound_of(distance: f64) -> f32 {
    (distance - SLACK).max(0.0) as f32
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
        let nodes: Vec<_> = parts[1].scope.corridor.as_ref().unwrap().0.nodes.iter().map(|node| node.0).collect();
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
