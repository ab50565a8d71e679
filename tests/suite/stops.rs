//! Stops on the way and corridors, against every combination of simple paths.

use pareto_hull::{CompactGraph, Error, Goal, Limits, Planner, Route, Routes, Stop, Window, successors};
use proptest::prelude::*;

use crate::support::{costs, graph, rough_grid, seeded};

const NODES: u32 = 5;

type Edge = (u32, u32, u32, u32);
type Costs = (u32, u32);

fn undominated(mut points: Vec<Costs>) -> Vec<Costs> {
    points.sort_unstable();
    points.dedup_by(|point, shorter| point.1 >= shorter.1);
    points
}

/// The costs of every simple path.
fn simple_paths(edges: &[Edge], from: u32, to: u32, visited: u32) -> Vec<Costs> {
    if from == to {
        return vec![(0, 0)];
    }
    let onward = edges.iter().filter(|edge| edge.0 == from && (visited | 1 << from) >> edge.1 & 1 == 0);
    let rest = |edge: &Edge| simple_paths(edges, edge.1, to, visited | 1 << from);
    onward.flat_map(|edge| rest(edge).into_iter().map(|rest| (edge.2 + rest.0, edge.3 + rest.1))).collect()
}

/// The front of all trips from a node through one node of each of `places`.
fn front(edges: &[Edge], from: u32, places: &[Vec<u32>]) -> Vec<Costs> {
    let Some((next, later)) = places.split_first() else { return vec![(0, 0)] };
    let mut trips = Vec::new();
    for &stop in next {
        for rest in front(edges, stop, later) {
            trips.extend(simple_paths(edges, from, stop, 0).iter().map(|leg| (leg.0 + rest.0, leg.1 + rest.1)));
        }
    }
    undominated(trips)
}

/// The points of a front that lie under every line between two others.
fn hull(front: &[Costs]) -> Vec<Costs> {
    let is_under = |a: &Costs, point: &Costs, b: &Costs| (a.1 - b.1) * (point.0 - a.0) < (a.1 - point.1) * (b.0 - a.0);
    let is_vertex =
        |&at: &usize| front[..at].iter().all(|a| front[at + 1..].iter().all(|b| is_under(a, &front[at], b)));
    (0..front.len()).filter(is_vertex).map(|at| front[at]).collect()
}

fn is_real(route: &Route<u32, usize, u32, u32>, edges: &[Edge], places: &[Vec<u32>]) -> bool {
    let taken = route.edges().iter().map(|&edge| edges[edge]);
    let is_joined = taken.clone().zip(route.nodes().windows(2)).all(|(edge, ends)| [edge.0, edge.1] == ends);
    let passed = route
        .nodes()
        .iter()
        .fold(0, |passed, node| passed + places[passed..].iter().take_while(|place| place.contains(node)).count());
    is_joined
        && route.nodes().len() == route.edges().len() + 1
        && passed == places.len()
        && taken.fold((0, 0), |sum, edge| (sum.0 + edge.2, sum.1 + edge.3)) == route.costs()
}

fn any_edges() -> impl Strategy<Value = Vec<Edge>> {
    proptest::collection::vec((0..NODES, 0..NODES, 0..12u32, 0..12u32), 8..24)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_question_with_stops_has_the_answer_of_brute_force(
        edges in any_edges(),
        places in proptest::collection::vec(prop_oneof![4 => 1..2usize, 1 => 2..3usize].prop_flat_map(|count| proptest::collection::vec(0..NODES, count)), 2..5),
        (eps, eta, budget, prepared) in (0.0..0.6f64, 0.0..0.3f64, 0..40u32, any::<bool>()),
    ) {
        let (graph, expected) = (CompactGraph::new(NODES as usize, edges.iter().copied())?, front(&edges, 0, &places));
        let mut planner = if prepared { Planner::new(&graph).prepare()? } else { Planner::new(&graph) };
        let (goal, stops) = places.split_last().unwrap();
        macro_rules! trip {
            () => { stops.iter().fold(planner.trip([0], Goal::any(goal.clone())), |trip, stop| trip.via(Goal::any(stop.clone()))) };
        }
        if expected.is_empty() {
            let is_no_route = matches!(trip!().hull(0.0), Err(Error::NoRoute { .. }));
            prop_assert!(is_no_route && trip!().front().is_err());
            return Ok(());
        }
        let checked = |routes: Result<Routes<_, _, _, _>, Error>| {
            routes.ok().inspect(|routes| assert!(routes.iter().all(|route| is_real(route, &edges, &places)))).map(|routes| costs(&routes))
        };
        prop_assert_eq!(checked(trip!().hull(0.0)), Some(hull(&expected)));
        prop_assert_eq!(checked(trip!().front()), Some(expected.clone()));
        let fitting: Vec<_> = expected.iter().copied().filter(|point| point.1 <= budget).collect();
        prop_assert_eq!(checked(trip!().shortest_within(budget)), fitting.first().map(|&best| vec![best]));
        prop_assert_eq!(checked(trip!().window(Window::new().max_second(budget)).front()).unwrap_or_default(), fitting);
        let best = expected.iter().min_by_key(|point| 3 * point.0 + point.1);
        prop_assert_eq!(checked(trip!().best(0.25)), best.map(|&best| vec![best]));

        let few = checked(trip!().approximate_hull(eps, eta)).unwrap();
        prop_assert!(few.iter().all(|point| hull(&expected).contains(point)));
        for k in (0..=20).map(|k| f64::from(k) / 20.0) {
            let least = |points: &[Costs]| points.iter().map(|at| (1.0 - k) * f64::from(at.0) + k * f64::from(at.1)).fold(f64::MAX, f64::min);
            prop_assert!(least(&few) <= (1.0 + eps) * (1.0 + eta) * least(&expected) + 1e-9);
        }
    }

    #[test]
    fn a_corridor_holds_the_nodes_of_the_nearly_best_routes(edges in any_edges(), quarters in 0..=4u32, excess in 0.0..1.5f64) {
        let graph = CompactGraph::new(NODES as usize, edges.iter().copied())?;
        let through = |node| front(&edges, 0, &[vec![node], vec![1]]).iter().map(|at| (4 - quarters) * at.0 + quarters * at.1).min();
        let found = Planner::new(&graph).prepare()?.trip([0], 1).corridor(f64::from(quarters) / 4.0, excess);
        prop_assert_eq!(found.is_ok(), through(0).is_some());
        if let (Ok(corridor), Some(best)) = (found, through(0).map(f64::from)) {
            for node in 0..NODES {
                let expected = through(node).map(f64::from).filter(|&weight| weight <= (1.0 + excess) * best);
                let listed = corridor.nodes().iter().find(|entry| entry.0 == node).map(|entry| (1.0 + entry.1) * best);
                prop_assert!(listed.is_some() == expected.is_some() && (listed.unwrap_or(0.0) - expected.unwrap_or(0.0)).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn stops_work_on_an_endless_graph_with_a_predicate_and_a_window() {
    let road = successors(|mile: i64| [(mile - 1, 1, 0.0), (mile + 1, 1, 0.0), (mile + 10, 5, 0.5)]);
    let mut planner = Planner::new(&road);
    let routes = planner.trip_until([0], |mile| mile == 8).via(-2).window(Window::new().max_detour(2.0)).hull(0.0);
    assert_eq!(costs(&routes.unwrap()), [(7, 0.5), (12, 0.0)]);
}

#[test]
fn bad_stops_are_refused_and_limits_hold_for_the_whole_trip() {
    let grid = graph(&rough_grid(30, 1));
    assert!(matches!(Planner::new(&grid).trip([0], 899).via(900).hull(0.0), Err(Error::UnknownNode { .. })));
    let mut planner = Planner::new(&grid).limits(Limits::new().max_work(6000));
    let routes = planner.trip([0], 899).via(29).hull(0.0).unwrap();
    assert!(
        routes.stopped() == Some(Stop::Work)
            && !routes.is_empty()
            && routes.iter().all(|route| route.nodes().contains(&29))
    );
}

#[test]
fn a_corridor_through_a_stop_has_each_node_once_with_its_best_leg() {
    // From 0 to the stop at 2 and back to 0, by way of 1, or for a tenth more in all by way of 3 on the way back.
    let edges =
        [(0, 1, 25, 0), (1, 2, 25, 0), (2, 1, 25, 0), (1, 0, 25, 0), (2, 3, 30, 0), (3, 0, 30, 0), (0, 4, 99, 0)];
    let corridor = Planner::new(&graph::<u32, u32>(&edges)).trip([0], 0).via(2).corridor(0.0, 0.2).unwrap();
    let mut percents: Vec<_> =
        corridor.nodes().iter().map(|&(node, excess)| (node, (100.0 * excess).round() as u32)).collect();
    percents.sort_unstable();
    assert_eq!(percents, [(0, 0), (1, 0), (2, 0), (3, 10)]);
}
