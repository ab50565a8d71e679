//! The corridor search: what one weight has learnt confines and steers the search at the next.

use std::sync::Arc;

use super::limits::Halt;
use super::network::{Direction, Flat, Network, Path, Step};
use super::sweep::SLACK;
use super::tree::Growth;
use super::weights::{Objective, Weights};
use super::{Search, unmirrored};
use crate::cost::{Arithmetic, Summable, Totals};
use crate::graph::Adjacency;

/// The nodes that the routes still wanted can pass, each with lower bounds on its distance to the
/// goals at three weights, from steep to shallow.
#[derive(Debug)]
pub(crate) struct Corridor {
    weights: [Weights; 3],
    nodes: Vec<(u32, [f32; 3])>,
}

/// The stretch of the hull between two of its vertices.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    /// The vertices: lower in the first cost, then lower in the second.
    pub ends: [Totals; 2],
    /// The weights at which each was found.
    found_at: [Weights; 2],
    /// The weights at which they cost the same.
    pub weights: Weights,
    /// No route is wanted that weighs more.
    limit: f64,
    /// The corridor, and the first of the two of its weights that the gap lies between. The first gap
    /// has none.
    corridor: Option<(Arc<Corridor>, usize)>,
    /// Whether the corridor was swept for this very gap, and not for one that it is part of.
    pub fresh: bool,
}

impl Gap {
    /// The gap between the two ends of the hull.
    pub fn first(sums: [Arithmetic; 2], ends: [Totals; 2]) -> Self {
        Self::new(sums, ends, [0, 1].map(|i| Weights::only(i, sums[i].real(ends[1 - i][i]))))
    }

    /// The parts of this gap before and after a vertex found in it. They inherit its corridor.
    pub fn parts(&self, sums: [Arithmetic; 2], vertex: Totals) -> [Self; 2] {
        [
            Self::new(sums, [self.ends[0], vertex], [self.found_at[0], self.weights]),
            Self::new(sums, [vertex, self.ends[1]], [self.weights, self.found_at[1]]),
        ]
        .map(|part| Self { corridor: self.corridor.clone(), ..part })
    }

    fn new(sums: [Arithmetic; 2], ends: [Totals; 2], found_at: [Weights; 2]) -> Self {
        let weights = Weights::between(sums, ends[0], ends[1]);
        Self {
            ends,
            found_at,
            weights,
            limit: weights.weigh(sums, ends[0]) + 2.0 * SLACK,
            corridor: None,
            fresh: false,
        }
    }

    /// Raises the limit, to want routes that weigh as much as `corner`.
    pub fn reach_to(&mut self, sums: [Arithmetic; 2], corner: Totals) {
        self.limit = self.limit.max(self.weights.weigh(sums, corner) + 2.0 * SLACK);
    }

    /// Confines the first (`side` 0) or second part of a gap to that gap's corridor.
    pub fn confine(&mut self, corridor: &Arc<Corridor>, side: usize) {
        (self.corridor, self.fresh) = (Some((Arc::clone(corridor), side)), true);
    }

    /// At any weight, the better end is within `1 + width` of the best route in the gap. No route
    /// lies under the lines on which the ends were found, and the worst case is where they cross.
    pub fn width(&self, sums: [Arithmetic; 2]) -> f64 {
        let shares = self.weights.shares(&self.found_at[0], &self.found_at[1]);
        let floor = |i: usize| shares[i] * self.found_at[i].weigh(sums, self.ends[i]);
        (self.weights.weigh(sums, self.ends[0]) / (floor(0) + floor(1)) - 1.0).max(0.0)
    }

    /// This gap's part of the memory that its corridor takes.
    pub fn bytes(&self) -> usize {
        self.corridor.as_ref().map_or(0, |(corridor, _)| size_of_val(&corridor.nodes[..]) / Arc::strong_count(corridor))
    }
}

/// A gap's corridor as a network of its own, without the edges that no wanted route can take.
pub(crate) struct Extract<N: Network> {
    pub net: Flat<N::A, N::B>,
    pub source: u32,
    pub goals: Vec<u32>,
    /// What each node and each edge is in the whole network.
    pub nodes: Vec<u32>,
    pub steps: Vec<Step>,
}

impl<N: Network> Search<'_, N> {
    /// The best route at the weights of `gap`, if it is cheaper than the gap's ends.
    pub fn vertex_in(&mut self, gap: &Gap) -> Result<Option<Path>, Halt> {
        self.searches += 1;
        self.enter(gap);
        let nearest = self.sweep_out(gap, self.goals)?;
        if nearest >= gap.weights.no_gain_from(N::SUMS, gap.ends[0]) {
            return Ok(None);
        }

        // The sweep rounds, so the exact search chooses among the routes that it could not part.
        self.net.seal();
        let (sweep, tree) = (&self.buffers.sweep, &mut self.buffers.tree);
        let near = |goal: &u32| sweep.distance(*goal).is_some_and(|distance| distance <= nearest + SLACK);
        let roots: Vec<u32> = self.goals.iter().copied().filter(near).collect();
        let (objective, goals) = (Objective::Weighted(gap.weights), &[self.source]);
        let growth = Growth { objective, direction: Direction::Backward, roots: &roots, goals, guide: None };
        let weigh = weigher::<N>(gap.weights);
        let tight = |to, from, a, b| sweep.is_tight(from, to, weigh(a, b));
        let source = tree.grow(self.net, &growth, &mut self.meter, tight)?.ok_or_else(unmirrored)?;
        let path = tree.path(self.net, &growth, source)?;

        let ([a, b], c) = (gap.ends, path.totals);
        let cheaper = gap.weights.compare(N::SUMS, c, a, 1.0).is_lt();
        let inside = a[0] < c[0] && c[0] < b[0] && b[1] < c[1] && c[1] < a[1];
        Ok((cheaper && inside).then_some(path))
    }

    /// The corridor for the parts of `gap`. It goes on from [`Self::vertex_in`].
    pub fn corridor(&mut self, gap: &Gap) -> Result<Arc<Corridor>, Halt> {
        self.sweep_rest_and_back(gap)?;
        let sweep = &self.buffers.sweep;
        let mut nodes = Vec::with_capacity(sweep.reached());
        if let Some((parent, side)) = &gap.corridor {
            nodes.extend(parent.nodes.iter().filter_map(|&(node, bounds)| {
                Some((node, [bounds[*side], bound_of(sweep.distance(node)?), bounds[side + 1]]))
            }));
            return Ok(Arc::new(Corridor {
                weights: [parent.weights[*side], gap.weights, parent.weights[side + 1]],
                nodes,
            }));
        }

        // In order, since every gap below runs through this list, as the guide runs through its own.
        let mut reached: Vec<u32> = sweep.admitted().to_vec();
        reached.retain(|&node| sweep.distance(node).is_some());
        reached.sort_unstable();
        nodes.extend(reached.into_iter().filter_map(|node| {
            let (distance, left) = (sweep.distance(node)?, self.guide.map_or([0; 2], |guide| guide(node)));
            let [steep, shallow] = gap.found_at.map(|weights| bound_of(weights.weigh(N::SUMS, left).min(1.0)));
            Some((node, [steep, bound_of(distance), shallow]))
        }));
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
        Ok(Arc::new(Corridor { weights: [gap.found_at[0], gap.weights, gap.found_at[1]], nodes }))
    }

    /// Copies out what the routes can use that weigh no more than one of `points`. It goes on from
    /// [`Self::vertex_in`]. Nodes go in order of rank, so the copy does not depend on the guide.
    pub fn extract(&mut self, gap: &Gap, points: &[Totals]) -> Result<Extract<N>, Halt> {
        let limit = points.iter().map(|&point| gap.weights.weigh(N::SUMS, point)).fold(0.0, f64::max) + 2.0 * SLACK;
        self.buffers.sweep.lower_limit(limit);
        self.sweep_rest_and_back(gap)?;
        let (net, sweep, weigh) = (self.net, &self.buffers.sweep, weigher::<N>(gap.weights));
        let mut nodes: Vec<u32> =
            sweep.admitted().iter().copied().filter(|&node| sweep.distance(node).is_some()).collect();
        nodes.sort_unstable_by_key(|&node| net.rank(node));
        let numbers = &mut self.buffers.numbers;
        super::network::cover(numbers, net.len(), 0);
        nodes.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);

        let (mut outgoing, mut steps) = (Adjacency::default(), Vec::new());
        for &from in &nodes {
            self.meter.step(|| 2 * outgoing.bytes() + size_of_val(&steps[..]) + sweep.bytes() + net.bytes())?;
            let (spare, mut place) = (limit - sweep.bound(from), 0);
            net.edges(Direction::Forward, from, |to, a, b| {
                if sweep.distance(to).is_some_and(|left| weigh(a, b) + left <= spare) {
                    outgoing.push((numbers[to as usize], a, b));
                    steps.push(Step { from, place });
                }
                place += 1;
            });
            outgoing.end_list();
        }
        let number = |node: &u32| sweep.distance(*node).map(|_| numbers[*node as usize]);
        let source = number(&self.source).ok_or_else(unmirrored)?;
        let mut goals: Vec<u32> = self.goals.iter().filter_map(number).collect();
        goals.sort_unstable();
        Ok(Extract { net: Flat::new(outgoing), source, goals, nodes, steps })
    }

    /// Sets up the sweep from the source.
    fn enter(&mut self, gap: &Gap) {
        let sweep = &mut self.buffers.sweep;
        sweep.reset(self.net.len(), gap.limit);
        let Some((corridor, side)) = &gap.corridor else {
            sweep.admit(self.source, self.guide.map_or(0.0, |guide| gap.weights.weigh(N::SUMS, guide(self.source))));
            return sweep.start(&[self.source], 4 * self.breadth);
        };
        let [steep, shallow] = gap.weights.shares(&corridor.weights[*side], &corridor.weights[side + 1]);
        for &(node, bounds) in &corridor.nodes {
            sweep.admit(node, steep * f64::from(bounds[*side]) + shallow * f64::from(bounds[side + 1]));
        }
        sweep.start(&[self.source], corridor.nodes.len());
    }

    fn sweep_out(&mut self, gap: &Gap, goals: &[u32]) -> Result<f64, Halt> {
        if gap.corridor.is_some() {
            return self.sweep_within(Direction::Forward, gap.weights, goals);
        }
        let guide = |node| self.guide.map_or(0.0, |guide| gap.weights.weigh(N::SUMS, guide(node)));
        let weigh = weigher::<N>(gap.weights);
        self.buffers.sweep.run::<N, true>(self.net, Direction::Forward, goals, &mut self.meter, weigh, guide)
    }

    /// Ends the sweep from the source, and sweeps back from the goals with its distances as bounds.
    /// That reaches just the nodes on a route within the limit.
    fn sweep_rest_and_back(&mut self, gap: &Gap) -> Result<(), Halt> {
        self.sweep_out(gap, &[])?;
        self.net.seal();
        let sweep = &mut self.buffers.sweep;
        sweep.turn();
        sweep.start(self.goals, sweep.reached());
        self.sweep_within(Direction::Backward, gap.weights, &[]).map(drop)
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
fn weigher<N: Network>(weights: Weights) -> impl Fn(N::A, N::B) -> f64 + Copy {
    let [first, second] = weights.scaled;
    move |a, b| first * a.real() + second * b.real()
}

/// A bound that is sure to be under the true value of a swept distance.
#[inline]
fn bound_of(distance: f64) -> f32 {
    (distance - SLACK).max(0.0) as f32
}
