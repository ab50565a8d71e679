//! Best routes on a grid where no gap gives a limit: the two ends, and one strategy.
//!
//! Lengths and risks are whole multiples of a unit. While a cost's sums fit 31 bits of those, a sweep of
//! that cost is exact. A second sweep, of the other cost along the first one's tight edges, then settles
//! the ties, and any way back along edges that are tight in both is a best route. Where sums do not fit, a
//! sweep rounds, and the exact search has the last word.

use super::Tiled;
use super::sweep::{MAX_LIMIT, SCALE, TileSweep};
use crate::graph::tiles::AREA;
use crate::search::sweeps::Sweep;
use crate::search::{Direction, Halt, Meter, Network, Objective, Path, Search, Step, Weights, unmirrored};

/// How much coarser each sweep is than one whose limit cut it short of the goals.
const COARSER: f64 = 16.0;

/// A sweep of risk has met a flood once it has made so many visits to each plane on ground that adds no risk: where that
/// ground must be scored, and where it has been. Each further attempt allows so many times more.
const FLOOD: [usize; 2] = [256, 4096];
const FLOOD_GROWTH: usize = 8;

/// The best route, which gives up if that would mean looking at routes over `max_length`.
pub(super) fn best(
    search: &mut Search<'_, Tiled<'_>>,
    objective: Objective,
    max_length: f64,
) -> Result<Option<Path>, Halt> {
    let (net, is_limited) = (search.net, max_length < f64::INFINITY);
    if is_limited && !matches!(objective, Objective::First) {
        return Err(Halt::GaveUp);
    }
    let max_length = max_length.min(Tiled::max_length(search.region.as_ref()));
    search.sweep().forget_main_cost();
    let path = if let Objective::Weighted(weights) = objective {
        // A guess at the route's weight: across the grid, with a risk of 1.
        let guess = weights.weigh(Tiled::SUMS, [net.breadth(), 1.0].map(f64::to_bits));
        rounded(search, objective, weights.times(0.25 / guess), max_length)?
    } else {
        lexicographic(search, objective, max_length)?
    };
    search.unguided[1] = !search.sweep().main.bounds_risk;
    let is_too_long = |path: &Path| f64::from_bits(path.totals[0]) > max_length;
    if is_limited && path.as_ref().is_none_or(is_too_long) { Err(Halt::GaveUp) } else { Ok(path) }
}

/// The route that is lowest in one cost, and then in the other.
fn lexicographic(
    search: &mut Search<'_, Tiled<'_>>,
    objective: Objective,
    max_length: f64,
) -> Result<Option<Path>, Halt> {
    let Search { net, goals, ref mut meter, .. } = *search;
    let (sweep, secondary) = (&mut search.buffers.sweeps.tiles, objective.secondary());
    let coarser = |cost| net.exact_weights(cost).times(1.0 / COARSER);
    match sweep.sweep_main_cost(net, 1 - secondary, max_length, meter)? {
        Reached::Goals => {}
        Reached::Limit => return rounded(search, objective, coarser(1 - secondary), max_length),
        Reached::AllThereIs => return Ok(None),
    }
    if secondary == 1 || net.is_within_exact_length() {
        sweep.start_exact(net, secondary, max_length);
        let at_goal = sweep.spread(net, Direction::Forward, goals, 0, meter)?;
        if let Some(&goal) = goals.iter().find(|&&goal| at_goal > 0 && sweep.field.left_at(goal) == at_goal) {
            return sweep.path_to(net, goal).map(Some);
        }
    }
    rounded(search, objective, coarser(secondary), max_length)
}

/// The best route by a rounded sweep, whose weights are made coarser until it fits, and an exact search.
fn rounded(
    search: &mut Search<'_, Tiled<'_>>,
    objective: Objective,
    mut weights: Weights,
    max_length: f64,
) -> Result<Option<Path>, Halt> {
    let Search { net, goals, .. } = *search;
    loop {
        let sweep = &mut search.buffers.sweeps.tiles;
        sweep.restart(net, TileSweep::rounded_down(weights), MAX_LIMIT);
        sweep.start_within(net, max_length);
        let at_goal = sweep.spread(net, Direction::Forward, goals, 0, &mut search.meter)?;
        // The exact search may need the sweep to go on a little.
        if at_goal > sweep.limit / 4 {
            let slack = TileSweep::rounding(net, sweep.distance_of(at_goal), max_length);
            return search.follow_tight_edges(objective, weights, slack, |_| true);
        }
        if at_goal == 0 && !sweep.has_main_cost && !sweep.was_cut_short(net, Direction::Forward) {
            return Ok(None);
        }
        weights = weights.times(1.0 / if at_goal > 0 { 2.0 } else { COARSER });
    }
}

impl Tiled<'_> {
    /// The weights under which one unit of a cost is one unit of a sweep.
    fn exact_weights(&self, cost: usize) -> Weights {
        Weights::new([0, 1].map(|i| if i == cost { 1.0 / self.tiles.units[cost] / SCALE } else { 0.0 }))
    }

    /// About the length of a way along two sides of the grid.
    fn breadth(&self) -> f64 {
        let ([across, down], tiling) = (self.tiles.ruler.steps(), self.tiles.tiling);
        across * f64::from(tiling.width) + down * f64::from(tiling.height)
    }

    /// Whether a sweep of length can still be exact on a route twice as long as the straight way.
    fn is_within_exact_length(&self) -> bool {
        let straight = self.lengths_onward(self.sources[0] / AREA as u32)[self.sources[0] as usize % AREA];
        2.0 * f64::from(straight) * self.exact_weights(0).scaled[0] < MAX_LIMIT
    }
}

/// How far an exact sweep came.
enum Reached {
    Goals,
    Limit,
    AllThereIs,
}

impl TileSweep {
    /// Sweeps one cost exactly. If that reaches the goals, later sweeps keep to its tight edges.
    fn sweep_main_cost(
        &mut self,
        net: &Tiled<'_>,
        cost: usize,
        max_length: f64,
        meter: &mut Meter,
    ) -> Result<Reached, Halt> {
        if cost == 0 {
            return self.sweep_one_way(net, Direction::Forward, cost, max_length, meter);
        }
        // Going back, the sweep of risk leaves bounds for the sweeps to come. But it floods all the safe ground around
        // the goals before it takes any risk, and there may be far less of that around the sources.
        // Under a cost layer the ground around the sources is scored by now, and scoring as much around the goals would
        // cost more than the bounds save. Where a cap stops a query must not depend on what is scored.
        let is_mostly_scored = 4 * net.tiles.store.filled() >= 3 * net.tiles.tiling.tiles() && !meter.is_capped();
        let first = if net.tiles.is_weighed && !is_mostly_scored { Direction::Forward } else { Direction::Backward };
        let (before, mut allowance) = (meter.allowance, FLOOD[usize::from(is_mostly_scored)] * net.tiles.hops.planes());
        loop {
            for direction in [first, first.opposite()] {
                meter.allowance = allowance;
                let outcome = self.sweep_one_way(net, direction, cost, max_length, meter);
                meter.allowance = before;
                if !matches!(outcome, Err(Halt::GaveUp)) {
                    return outcome;
                }
            }
            allowance = allowance.saturating_mul(FLOOD_GROWTH);
        }
    }

    fn sweep_one_way(
        &mut self,
        net: &Tiled<'_>,
        direction: Direction,
        cost: usize,
        max_length: f64,
        meter: &mut Meter,
    ) -> Result<Reached, Halt> {
        // Safe ground can be endless, so the sweep of risk stops at its far end: no node that it leaves is any nearer.
        let is_risk = cost == 1;
        let way = &if direction == Direction::Forward { *net } else { net.reversed() };
        self.start_exact(way, cost, max_length);
        let at_far_end = self.spread(way, direction, way.goals, i32::from(!is_risk), meter)?;
        if at_far_end == 0 {
            return Ok(if self.was_cut_short(way, direction) { Reached::Limit } else { Reached::AllThereIs });
        }
        self.keep_to_tight_edges(direction, at_far_end, if is_risk { at_far_end } else { i32::MIN });
        match direction {
            Direction::Forward => self.main.leading_to_goals = self.main.nodes_leading_to(net, net.goals),
            // A limit on length holds for the rest of the query, so the routes beyond it need no bound.
            Direction::Backward => self.main.bounds_risk = true,
        }
        Ok(Reached::Goals)
    }

    /// Starts a sweep of one cost that does not round: its factor is a power of two.
    pub(super) fn start_exact(&mut self, net: &Tiled<'_>, cost: usize, max_length: f64) {
        self.restart(net, net.exact_weights(cost).scaled.map(|weight| (weight * SCALE) as f32), MAX_LIMIT);
        self.start_within(net, max_length);
    }

    /// Whether a sweep that has run out would have gone further under a higher limit.
    pub(super) fn was_cut_short(&self, net: &Tiled<'_>, direction: Direction) -> bool {
        let has_way_in = |node| {
            let mut is_source_or_next = net.sources.binary_search(&node).is_ok();
            net.edges(direction.opposite(), node, |near, _, risk| {
                is_source_or_next |= risk < f64::INFINITY && self.field.left_at(near) > 0;
            });
            is_source_or_next
        };
        self.field.nodes_where(|left, bound| left == 0 && bound < i32::MAX).any(has_way_in)
    }

    /// The last edge of a best route to a node that an exact sweep reached, with its costs. `None` at a source. It keeps
    /// to the `preferred` move if it can, which makes for few turns.
    #[inline(always)]
    pub(super) fn last_edge(&self, net: &Tiled<'_>, node: u32, preferred: u32) -> Option<(Step, [f32; 2])> {
        let mut best = None::<(Step, [f32; 2])>;
        self.tight_steps(net, node, 0, |step, costs| {
            if best.is_none_or(|(known, _)| step.place.wrapping_sub(preferred) < known.place.wrapping_sub(preferred)) {
                best = Some((step, costs));
            }
        });
        best
    }

    fn path_to(&self, net: &Tiled<'_>, goal: u32) -> Result<Path, Halt> {
        let (mut edges, mut node, mut preferred) = (Vec::new(), goal, 0);
        // Every edge has a length or leads to a later stage, so this cannot go round in a circle.
        while let Some((step, costs)) = self.last_edge(net, node, preferred) {
            edges.push((step, costs.map(|cost| f64::from(cost).to_bits())));
            // The first move of a vehicle with a heading is straight on.
            (node, preferred) = (step.from, if net.tiles.hops.planes() == 1 { step.place } else { 0 });
        }
        net.sources.binary_search(&node).map_err(|_| unmirrored())?;
        edges.reverse();
        Ok(Path::along(Tiled::SUMS, edges, goal)?)
    }
}

impl Tiled<'_> {
    /// One sweep of the whole grid by the sum of both costs, as a yardstick.
    pub fn sweep_all(&self, meter: &mut Meter) -> Result<(), Halt> {
        let mut sweep = TileSweep::default();
        sweep.restart(self, TileSweep::rounded_down(Weights::new([0.1 / self.breadth(); 2])), MAX_LIMIT);
        sweep.start_within(self, f64::INFINITY);
        sweep.spread(self, Direction::Forward, &[], 0, meter).map(drop)
    }
}
