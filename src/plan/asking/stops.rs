//! Trips with stops on the way.

use super::dispatch::{ask, tiles_for};
use super::journey::{Destination, Journey, WithCorridor};
use super::stages::by_stages;
use super::workspace::Workspace;
use crate::cost::{Arithmetic, Totals};
use crate::plan::method::answer::{Answer, compound};
use crate::plan::method::prune::{keep_undominated, keep_vertices};
use crate::plan::method::{Query, is_close};
use crate::plan::results::route::{GRACE, costs, totals_of};
use crate::plan::window::Frame;
use crate::plan::{Corridor, Route, Routes, Window};
use crate::search::{Halt, Meter, Path, Weights};
use crate::{Cost, Error, Graph};

/// A whole trip: its totals, and the leg on which it takes the next route after that of the trip before.
type Choice = (Totals, Option<usize>);

/// The routes of each leg.
type Legs<G, C1, C2> = Vec<Routes<<G as Graph<C1, C2>>::Node, <G as Graph<C1, C2>>::Edge, C1, C2>>;

/// Answers a query for the routes that pass all stops of a journey.
pub(super) fn through<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    workspace: &mut Workspace<G, C1, C2>,
    journey: Journey<'_, G::Node, C1, C2>,
    query: Query,
    meter: &mut Meter,
) -> WithCorridor<G, C1, C2> {
    // For one weighting, the legs between single nodes are independent. A limit on a sum ties them together.
    let meet_at_nodes = journey.stops.iter().all(|stop| stop.targets().len() == 1);
    let (of_each_leg, tolerances, frame) = match query {
        Query::Best(_) if meet_at_nodes => (query, [0.0; 2], Window::<C1, C2>::new().frame()?),
        Query::Hull { eps, eta, frame } if meet_at_nodes && frame.is_open(Arithmetic::of::<C1, C2>()) => {
            (Query::Hull { eps: 0.0, eta: 0.0, frame: Frame { negligible: 0.0, ..frame } }, [eps, eta], frame)
        }
        // The tile kernels keep a copy of the grid for each leg themselves.
        _ if journey.targets().is_some() && tiles_for(graph, journey.stops.len()).is_some() => {
            return ask(graph, workspace, &journey, query, meter);
        }
        _ => return by_stages(graph, &journey, query, meter),
    };
    let legs = by_legs(graph, workspace, journey, of_each_leg, meter)?;
    Ok(Corridor { best: whole_trips(&legs, tolerances, frame, meter)?, nodes: Vec::new() })
}

/// Asks each leg the same question, until one is stopped before it has a route.
fn by_legs<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    workspace: &mut Workspace<G, C1, C2>,
    Journey { mut sources, stops, destination, mut lower_bound }: Journey<'_, G::Node, C1, C2>,
    query: Query,
    meter: &mut Meter,
) -> Result<Legs<G, C1, C2>, Error> {
    let mut legs = Vec::new();
    for (place, end) in stops.iter().cloned().map(Destination::Targets).chain([destination]).enumerate() {
        let next = stops.get(place).map_or(Vec::new(), |stop| stop.targets().to_vec());
        let mut leg = Journey::new(std::mem::replace(&mut sources, next), end);
        leg.lower_bound = lower_bound.take_if(|_| place == stops.len());
        let mut part = meter.for_part(place, stops.len() + 1);
        legs.push(ask(graph, workspace, &leg, query, &mut part)?.best);
        meter.kept = part.kept + legs[place].iter().map(Route::bytes).sum::<usize>();
        if legs[place].is_empty() {
            break;
        }
    }
    Ok(legs)
}

/// The routes that the method would return, of those that join a route of each leg, as far as the limits allow.
fn whole_trips<N: Copy, E: Copy, C1: Cost, C2: Cost>(
    legs: &[Routes<N, E, C1, C2>],
    [eps, eta]: [f64; 2],
    frame: Frame,
    meter: &mut Meter,
) -> Result<Routes<N, E, C1, C2>, Error> {
    let (sums, mut choices) = (Arithmetic::of::<C1, C2>(), vec![Choice::default()]);
    for (place, leg) in legs.iter().enumerate() {
        choices = minkowski_sum(sums, &choices, place, &leg.iter().map(totals_of).collect::<Vec<_>>())?;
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
    answer.prune(sums, frame, eta);

    let mut routes = Vec::<Route<N, E, C1, C2>>::new();
    meter.grant_grace(GRACE);
    let cut_short = Halt::into_stop(answer.paths.iter().try_for_each(|path| {
        meter.chore(routes.last().map_or(0, |last| last.nodes.len()), || 0)?;
        let route = joined(legs, &choices[..=path.end as usize])?;
        meter.held += route.bytes();
        routes.push(route);
        Ok(())
    }))?;
    let (searches, stopped) = (legs.iter().map(Routes::searches).sum(), legs.iter().find_map(Routes::stopped));
    Ok(Routes::from_parts(
        routes,
        searches,
        stopped.or(cut_short),
        answer.suboptimality.filter(|_| cut_short.is_none()),
    ))
}

/// The whole trip that the last of some `choices` stands for.
fn joined<N: Copy, E: Copy, C1: Cost, C2: Cost>(
    legs: &[Routes<N, E, C1, C2>],
    choices: &[Choice],
) -> Result<Route<N, E, C1, C2>, Error> {
    let mut taken = vec![0; legs.len()];
    choices.iter().filter_map(|choice| choice.1).for_each(|leg| taken[leg] += 1);
    let parts = legs.iter().zip(taken).map(|(leg, route)| &leg[route]);
    let nodes = parts.clone().enumerate().flat_map(|(leg, part)| &part.nodes[usize::from(leg > 0)..]);
    let (nodes, edges) = (nodes.copied().collect(), parts.flat_map(Route::edges).copied().collect());
    Ok(Route { nodes, edges, costs: costs(choices[choices.len() - 1].0)?, strategies: None })
}

/// The vertices of the sum of two hulls, and perhaps points on its edges. Of their edges, the steepest go first.
/// The second hull is that of the leg in this `place`.
fn minkowski_sum(sums: [Arithmetic; 2], trips: &[Choice], place: usize, leg: &[Totals]) -> Result<Vec<Choice>, Error> {
    let (mut joined, mut trip, mut route, mut changed) = (Vec::new(), 0, 0, None);
    while let (Some((so_far, _)), Some(more)) = (trips.get(trip), leg.get(route)) {
        let sum = |i: usize| sums[i].checked_add(so_far[i], more[i]).ok_or(Error::Overflow { cost: i as u8 + 1 });
        joined.push(([sum(0)?, sum(1)?], changed));
        let is_leg_steeper = leg.get(route + 1).is_some_and(|&next| {
            let weights = Weights::between(sums, *more, next);
            trips.get(trip + 1).is_none_or(|other| !weights.is_lighter(sums, other.0, *so_far))
        });
        if is_leg_steeper {
            route += 1;
            changed = Some(place);
        } else {
            trip += 1;
            changed = trips.get(trip).and_then(|next| next.1);
        }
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
        let weights = Weights::between(sums, pair[0], pair[1]);
        let falls_on = |&at: &usize| weights.prefers(sums, paths[at + 1].totals, paths[at].totals);
        let best = first + 1 + (first + 1..last - 1).take_while(falls_on).count();
        // Where two legs make the same trade-off, rounding can pass the trip between for a vertex.
        if is_close(sums, pair, sums.map(Arithmetic::unlimited), eps)
            || !weights.prefers(sums, paths[best].totals, pair[0])
        {
            is_kept[first + 1..last].fill(false);
        } else {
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
        let trips = [([0, 9], None), ([1, 4], Some(0)), ([9, 0], Some(0))];
        let sum = minkowski_sum([Arithmetic::INTEGER; 2], &trips, 1, &[[0, 2], [2, 0]]).unwrap();
        assert_eq!(sum, [([0, 11], None), ([1, 6], Some(0)), ([3, 4], Some(1)), ([11, 0], Some(0))]);
    }
}
