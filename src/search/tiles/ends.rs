//! Best routes on a grid where no gap gives a limit: the two ends, one strategy, and reach.
//!
//! Lengths and risks are whole multiples of a unit. While a cost's sums fit 31 bits of those, a sweep of
//! that cost is exact. A second sweep, of the other cost along the first one's tight edges, then settles
//! the ties, and any way back along edges that are tight in both is a best route. Where sums do not fit, a
//! sweep rounds, and the exact search has the last word.

use super::Tiled;
use super::sweep::{MAX_LIMIT, SCALE, TileSweep};
use crate::cost::Totals;
use crate::search::sweeps::Sweep;
use crate::search::{Buffers, Direction, Halt, Meter, Network, Objective, Path, Search, Step, Weights, unmirrored};

/// How much coarser each sweep is than one whose limit cut it short of the goals.
const COARSER: f64 = 16.0;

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
            return search.follow_tight_edges(objective, weights, |_| true);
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
        self.tiles.least_steps[0] * f64::from(self.tiles.tiling.width)
            + self.tiles.least_steps[1] * f64::from(self.tiles.tiling.height)
    }

    /// Whether a sweep of length can still be exact on a route twice as long as the straight way.
    fn is_within_exact_length(&self) -> bool {
        let straight = self.to_goals.map_or(0.0, |goals| goals.at(self.tiles.tiling.place(self.sources[0])));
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
        // Safe ground can be endless, so the sweep of risk stops at its far end: no node that it leaves is any nearer.
        let is_risk = cost == 1;
        // Going back, it leaves bounds on risk for the sweeps to come. Only sweeps from the sources score ground.
        let reversed = (is_risk && net.tiles.is_scored()).then(|| net.reversed());
        let (way, direction) = reversed.as_ref().map_or((net, Direction::Forward), |way| (way, Direction::Backward));
        self.start_exact(way, cost, max_length);
        let at_far_end = self.spread(way, direction, way.goals, i32::from(!is_risk), meter)?;
        if at_far_end == 0 {
            return Ok(if self.was_cut_short(way, direction) { Reached::Limit } else { Reached::AllThereIs });
        }
        self.keep_to_tight_edges(direction, at_far_end, if is_risk { at_far_end } else { i32::MIN });
        match direction {
            Direction::Forward => self.main.leading_to_goals = self.main.nodes_leading_to(net, net.goals),
            Direction::Backward => self.main.bounds_risk = max_length == f64::INFINITY,
        }
        Ok(Reached::Goals)
    }

    /// Starts a sweep of one cost that does not round: its factor is a power of two.
    fn start_exact(&mut self, net: &Tiled<'_>, cost: usize, max_length: f64) {
        self.restart(net, net.exact_weights(cost).scaled.map(|weight| (weight * SCALE) as f32), MAX_LIMIT);
        self.start_within(net, max_length);
    }

    /// Whether a sweep that has run out would have gone further under a higher limit.
    fn was_cut_short(&self, net: &Tiled<'_>, direction: Direction) -> bool {
        let has_way_in = |node| {
            let mut is_source_or_next = net.sources.binary_search(&node).is_ok();
            net.edges(direction.opposite(), node, |near, _, risk| {
                is_source_or_next |= risk < f64::INFINITY && self.field.left_at(near) > 0;
            });
            is_source_or_next
        };
        self.field.unreached().any(has_way_in)
    }

    /// The last edge of a best route to a node that an exact sweep reached. `None` at a source. It keeps to
    /// the `preferred` heading if it can, which makes for few turns.
    #[inline(always)]
    fn last_edge(&self, net: &Tiled<'_>, node: u32, preferred: u32) -> Option<Step> {
        let headings = self.tight_headings(net, node, 0).rotate_right(preferred);
        let heading = (headings != 0).then(|| (headings.trailing_zeros() + preferred) % 8)?;
        Some(Step { from: net.step_back(node, heading as usize), place: heading })
    }

    fn path_to(&self, net: &Tiled<'_>, goal: u32) -> Result<Path, Halt> {
        let (mut edges, mut node, mut preferred) = (Vec::new(), goal, 0);
        // Every edge has a length, so this cannot go round in a circle.
        while let Some(step) = self.last_edge(net, node, preferred) {
            edges.push((step, net.costs(step.from, step.place as usize).map(|cost| f64::from(cost).to_bits())));
            (node, preferred) = (step.from, step.place);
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

/// The safest route from the sources to every node.
pub(crate) struct SafestRoutes<'a> {
    net: &'a Tiled<'a>,
    sweep: &'a TileSweep,
}

impl<'a> SafestRoutes<'a> {
    /// `None` if the sums do not fit 31 bits.
    pub fn new(net: &'a Tiled<'a>, buffers: &'a mut Buffers, meter: &mut Meter) -> Result<Option<Self>, Halt> {
        let sweep = &mut buffers.sweeps.tiles;
        sweep.forget_main_cost();
        sweep.start_exact(net, 1, f64::INFINITY);
        sweep.spread(net, Direction::Forward, &[], 0, meter)?;
        if sweep.was_cut_short(net, Direction::Forward) {
            return Ok(None);
        }
        sweep.keep_to_tight_edges(Direction::Forward, 1, i32::MIN);
        sweep.start_exact(net, 0, f64::INFINITY);
        sweep.spread(net, Direction::Forward, &[], 0, meter)?;
        Ok((sweep.field.reached() == sweep.main.field.reached()).then_some(Self { net, sweep }))
    }

    /// Every node reached.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        self.sweep.nodes()
    }

    /// The totals of the route to a reached node, and its last edge.
    #[inline]
    pub fn route_to(&self, node: u32) -> (Totals, Option<Step>) {
        let Self { net, sweep } = self;
        let left = [sweep.field.left_at(node), sweep.main.field.left_at(node)];
        (
            [0, 1].map(|i| (f64::from(sweep.limit - left[i]) * net.tiles.units[i]).to_bits()),
            sweep.last_edge(net, node, 0),
        )
    }
}
