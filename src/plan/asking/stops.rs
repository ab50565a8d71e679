//! Trips with stops on the way.

use super::stages::by_stages;
use super::trip::{Destination, Planned};
use crate::cost::{Arithmetic, Totals};
use crate::plan::method::answer::{Answer, compound};
use crate::plan::method::prune::{keep_undominated, keep_vertices};
use crate::plan::method::{Query, is_close};
use crate::plan::results::route::{costs, totals_of};
use crate::plan::{Goal, Route, Routes, Trip};
use crate::search::{Path, Weights};
use crate::{Cost, Error, Graph};

/// The stops of a trip, and what plans through them.
pub(crate) struct Stops<'p, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub places: Vec<Goal<G::Node>>,
    /// A pointer, so that the code for stops is only compiled for graphs that are given some.
    pub plan: ThroughStops<'p, G, C1, C2>,
}

type ThroughStops<'p, G, C1, C2> =
    fn(Trip<'p, G, C1, C2>, &[Goal<<G as Graph<C1, C2>>::Node>], Query) -> Planned<G, C1, C2>;

/// A whole trip: its totals, and which route it takes on each leg.
type Choice = (Totals, Vec<usize>);

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Trip<'_, G, C1, C2> {
    /// Adds a stop, which every route passes after the earlier ones. It is one node, or any of several.
    ///
    /// The answer is that for whole trips, with all its guarantees, but a route may pass a node once on each leg.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(3, [(0, 1, 1, 9), (0, 1, 4, 0), (1, 0, 1, 0), (0, 2, 1, 5), (0, 2, 9, 0)])?;
    /// let routes = Planner::new(&graph).trip([0], 2).via(1).hull(0.0)?;
    /// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(3, 14), (6, 5), (14, 0)]);
    /// assert_eq!(routes[0].nodes(), [0, 1, 0, 2]);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn via(mut self, stop: impl Into<Goal<G::Node>>) -> Self {
        self.stops.get_or_insert(Stops { places: Vec::new(), plan: Self::through }).places.push(stop.into());
        self
    }

    fn through(self, stops: &[Goal<G::Node>], query: Query) -> Planned<G, C1, C2> {
        stops
            .iter()
            .try_for_each(|stop| crate::plan::asking::planner::check_nodes(self.graph, "a stop", stop.targets()))?;
        // For one weighting, the legs between single nodes are independent. A limit on a sum ties them together.
        let meet_at_nodes = stops.iter().all(|stop| stop.targets().len() == 1);
        match query {
            Query::Best(_) if meet_at_nodes => self.by_legs(stops, query, [0.0; 2]),
            Query::Hull { eps, eta, frame } if meet_at_nodes && frame.is_open(Arithmetic::of::<C1, C2>()) => {
                self.by_legs(stops, Query::Hull { eps: 0.0, eta: 0.0, frame }, [eps, eta])
            }
            _ => by_stages(self, stops, query),
        }
    }

    /// Asks each leg for its exact answer, and adds those up.
    fn by_legs(self, stops: &[Goal<G::Node>], query: Query, tolerances: [f64; 2]) -> Planned<G, C1, C2> {
        let Self { graph, workspace, mut sources, destination, mut lower_bound, .. } = self;
        let (limits, count) = (workspace.limits.clone(), stops.len() + 1);
        let (whole, mut legs) = (limits.started(), Vec::new());
        let ends = stops.iter().cloned().map(Destination::Targets).chain([destination]);
        let outcome = ends.enumerate().try_for_each(|(leg, end)| {
            let next = stops.get(leg).map_or(Vec::new(), |stop| stop.targets().to_vec());
            workspace.limits = whole.for_part(leg, count);
            let mut trip = Trip::new(graph, workspace, std::mem::replace(&mut sources, next), end);
            if leg == stops.len() {
                trip.lower_bound = lower_bound.take();
            }
            trip.ask(query).map(|routes| legs.push(routes))
        });
        workspace.limits = limits;
        outcome.and_then(|()| whole_trips(&legs, tolerances))
    }
}

/// The routes that the method would return, of those that join a route of each leg.
fn whole_trips<N: Copy, E: Copy, C1: Cost, C2: Cost>(
    legs: &[Routes<N, E, C1, C2>],
    [eps, eta]: [f64; 2],
) -> Result<Routes<N, E, C1, C2>, Error> {
    let (sums, mut choices) = (Arithmetic::of::<C1, C2>(), vec![Choice::default()]);
    for leg in legs {
        choices = minkowski_sum(sums, &choices, &leg.iter().map(totals_of).collect::<Vec<_>>())?;
    }
    // Pruning works on paths. Here a path's end is the place of its choice.
    let mut paths =
        choices.iter().zip(0..).map(|(choice, end)| Path { steps: vec![], end, totals: choice.0 }).collect();
    keep_undominated(sums, &mut paths);
    keep_vertices(sums, &mut paths);
    let loss = if thin(sums, &mut paths, eps) { eps } else { 0.0 };
    let worst_leg = legs.iter().try_fold(0.0, |worst, leg| Some(leg.suboptimality()?.max(worst)));
    let suboptimality = worst_leg.map(|worst| compound(worst, loss)).filter(|loss| loss.is_finite());
    let mut answer = Answer { paths, suboptimality, ..Answer::default() };
    answer.prune(sums, eta);

    let join = |path: &Path| {
        let parts = legs.iter().zip(&choices[path.end as usize].1).map(|(leg, &route)| &leg[route]);
        let nodes = parts.clone().enumerate().flat_map(|(leg, part)| &part.nodes[usize::from(leg > 0)..]);
        let (nodes, edges) = (nodes.copied().collect(), parts.flat_map(Route::edges).copied().collect());
        Ok(Route { nodes, edges, costs: costs(path.totals)?, strategies: None })
    };
    let routes = answer.paths.iter().map(join).collect::<Result<_, Error>>()?;
    let (searches, stopped) = (legs.iter().map(Routes::searches).sum(), legs.iter().find_map(Routes::stopped));
    Ok(Routes::from_parts(routes, searches, stopped, answer.suboptimality))
}

/// The vertices of the sum of two hulls, and perhaps points on its edges. Of their edges, the steepest go first.
fn minkowski_sum(sums: [Arithmetic; 2], trips: &[Choice], leg: &[Totals]) -> Result<Vec<Choice>, Error> {
    let (mut joined, mut trip, mut route) = (Vec::new(), 0, 0);
    while let (Some((so_far, choices)), Some(more)) = (trips.get(trip), leg.get(route)) {
        let sum = |i: usize| sums[i].checked_add(so_far[i], more[i]).ok_or(Error::Overflow { cost: i as u8 + 1 });
        joined.push(([sum(0)?, sum(1)?], [&choices[..], &[route]].concat()));
        let is_leg_steeper = leg.get(route + 1).is_some_and(|&next| {
            let weights = Weights::between(sums, *more, next);
            trips.get(trip + 1).is_none_or(|other| !weights.is_lighter(sums, other.0, *so_far))
        });
        *if is_leg_steeper { &mut route } else { &mut trip } += 1;
    }
    Ok(joined)
}

/// Keeps those vertices of a whole hull that the method finds at `eps`. Returns whether any went.
fn thin(sums: [Arithmetic; 2], paths: &mut Vec<Path>, eps: f64) -> bool {
    let count = paths.len();
    let (mut is_kept, mut gaps) = (vec![true; count], vec![[0, count.saturating_sub(1)]]);
    while let Some([first, last]) = gaps.pop() {
        if last < first + 2 {
            continue;
        }
        let pair = [paths[first].totals, paths[last].totals];
        if is_close(sums, pair, sums.map(Arithmetic::unlimited), eps) {
            is_kept[first + 1..last].fill(false);
        } else {
            let weights = Weights::between(sums, pair[0], pair[1]);
            let falls_on = |&at: &usize| weights.prefers(sums, paths[at + 1].totals, paths[at].totals);
            let best = first + 1 + (first + 1..last - 1).take_while(falls_on).count();
            gaps.extend([[first, best], [best, last]]);
        }
    }
    let mut is_kept = is_kept.into_iter();
    paths.retain(|_| is_kept.next() == Some(true));
    paths.len() < count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_hulls_takes_their_edges_by_slope() {
        let trips = [[0, 9], [1, 4], [9, 0]].map(|totals| (totals, vec![]));
        let sum = minkowski_sum([Arithmetic::INTEGER; 2], &trips, &[[0, 2], [2, 0]]).unwrap();
        assert_eq!(sum.iter().map(|choice| choice.0).collect::<Vec<_>>(), [[0, 11], [1, 6], [3, 4], [11, 0]]);
    }
}
