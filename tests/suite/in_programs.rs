//! What it takes to fit the planner into a program.

use std::sync::Arc;
use std::time::Duration;

use pareto_hull::learn::Model;
use pareto_hull::terrain::*;
use pareto_hull::*;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::support::{assert_near, assert_says, costs, graph, map, rough_grid};

#[test]
fn a_changed_graph_never_gives_a_stale_answer() {
    let (from, to) = (NodeIndex::new(0), NodeIndex::new(2));
    let mut planner =
        Planner::owning(DiGraph::<(), _>::from_edges([(0, 1, (5u32, 5u32)), (1, 2, (5, 5))])).prepare().unwrap();
    assert!(planner.is_prepared() && planner.borrowed().is_prepared());
    planner.graph_mut().add_edge(from, to, (1, 20));
    assert!(!planner.is_prepared());
    planner.prepare_in_place().unwrap();
    assert_eq!(costs(&planner.hull(from, to, 0.0).unwrap()), [(1, 20), (10, 10)]);
    assert_eq!(planner.into_graph().edge_count(), 3);
}

#[test]
fn threads_share_one_prepared_graph_and_outlive_its_replacement() {
    let old = Arc::new(graph(&rough_grid(9, 1)));
    let (mut planner, expected) =
        (Planner::sharing(Arc::clone(&old)).prepare().unwrap(), costs(&pareto_hull(&*old, 0, 80, 0.0).unwrap()));
    let mut clone = planner.clone();
    planner.replace_graph(Arc::new(graph(&[(0, 80, 1, 1)])));
    let answer = std::thread::spawn(move || (clone.is_prepared(), costs(&clone.hull(0, 80, 0.0).unwrap()))).join();
    assert_eq!((answer.unwrap(), costs(&planner.hull(0, 80, 0.0).unwrap())), ((true, expected), vec![(1, 1)]));
}

#[test]
fn each_route_starts_at_the_source_that_suits_it() {
    let graph = graph(&[(0, 2, 1u32, 9u32), (1, 2, 9, 1), (3, 3, 0, 0)]);
    let mut planner = Planner::new(&graph);
    let routes = planner.trip([1, 0, 1], 2).hull(0.0).unwrap();
    assert_eq!(routes.iter().map(Route::nodes).collect::<Vec<_>>(), [[0, 2], [1, 2]]);
    assert_says(planner.trip([0, 1], 3).front().unwrap_err(), &["from any of 2 sources to 3"]);
    assert_says(planner.trip_until([0], |node| node > 2).front().unwrap_err(), &["any node that meets the goal"]);
    assert_says(planner.trip([], 2).front().unwrap_err(), &["sources", "at least one"]);
    assert!(matches!(planner.reach_from_any([0, 7]), Err(Error::UnknownNode { .. })));
}

#[test]
fn a_lower_bound_steers_the_search() {
    let mut asked = 0;
    let line = successors_mut(|x: i32| {
        asked += 1;
        [(x - 1, 1u32, 1u32), (x + 1, 1, 1)]
    });
    let routes = Planner::new(&line).trip([0], 50).lower_bound(|x| (x.abs_diff(50), x.abs_diff(50))).hull(0.0).unwrap();
    drop(line);
    assert_eq!((costs(&routes), asked), (vec![(50, 50)], 50));
}

#[test]
fn a_window_out_of_range_or_out_of_place_is_refused() {
    let graph = graph(&[(0, 1, 10u32, 3u32), (0, 1, 30, 1)]);
    let mut planner = Planner::new(&graph);
    for (window, word) in
        [(Window::new().max_detour(0.9), "detour"), (Window::new().min_survival(f64::NAN), "survival")]
    {
        assert_says(planner.trip([0], 1).window(window).hull(0.0).unwrap_err(), &[word]);
    }
    let window = Window::new().max_detour(2.0).min_survival(0.3);
    assert_says(planner.trip([0], 1).window(window).best(0.5).unwrap_err(), &["the window", "hull and the front"]);
    let empty = planner.trip([0], 1).window(window).front().unwrap_err();
    assert_says(empty, &["no route lies inside", "first cost of at most 20", "second cost of at most 1"]);
}

#[test]
fn a_budget_search_answers_where_the_hull_jumps_over_the_window() {
    let graph = graph(&[(0, 1, 10u32, 100u32), (0, 1, 60, 70), (0, 1, 65, 60), (0, 1, 100, 10)]);
    let routes =
        Planner::new(&graph).trip([0], 1).window(Window::new().max_first(70).max_second(70)).hull(0.0).unwrap();
    assert_eq!(costs(&routes), [(65, 60)]);
}

#[test]
fn durations_add_up_exactly_and_weigh_as_seconds() {
    let (year, tick) = (Duration::from_secs(31_536_000), Duration::from_nanos(1));
    let graph = graph(&[
        (0, 1, year, 9u32),
        (0, 1, year + tick, 8),
        (0, 1, year + 4 * Duration::from_secs(1), 0),
        (1, 2, Duration::MAX, 0),
    ]);
    let mut planner = Planner::new(&graph);
    let routes = planner.hull(0, 1, 0.0).unwrap();
    assert_eq!(routes[1].costs(), (year + tick, 8));
    assert_near(*routes[2].strategies().unwrap().start(), 1.0 / 3.0, 1e-9);
    assert_eq!([0.3, 0.4].map(|k| planner.best(0, 1, k).unwrap()[0].costs().1), [8, 0]);
    assert_eq!(planner.safest_within(0, 1, Duration::MAX).unwrap()[0].costs().1, 0);
    assert!(matches!(planner.hull(1, 2, 0.0), Err(Error::Overflow { cost: 1, .. })));
}

#[test]
fn an_estimator_can_be_lent() {
    struct Wary;
    impl RiskEstimator for Wary {
        fn probability(&self, _: &Patch<'_>) -> Result<f64, BoxError> {
            Ok(0.5)
        }
    }
    let (map, robot, model, wary) = (map("0 0 0 / 0 0 0 / 0 0 0"), Geometric::new(), Model::pioneer_3at(), Wary);
    let both = RiskEstimator::and(&robot, wary.borrowed());
    let lazy = LazyTerrainGraph::new(map.clone(), &both, Survey::new()).unwrap();
    let middle = lazy.node_at(4).unwrap();
    assert_near(lazy.outgoing(middle).next().unwrap().3, 2f64.ln(), 1e-6);
    assert!(LazyTerrainGraph::new(map, &model, Survey::new()).is_ok_and(|_| model.needs_guard()));
}

#[cfg(feature = "serde")]
mod stored {
    use serde_json::{from_str, to_string};

    use super::*;

    type Stored = Reach<u32, usize, f64, f64>;

    #[test]
    fn routes_and_tracks_come_back_as_they_were() {
        let routes = Planner::new(&graph(&rough_grid(6, 2))).limits(Limits::new().max_work(150)).front(0, 35).unwrap();
        assert!(!routes.is_empty() && !routes.is_complete());
        assert_eq!(from_str::<Routes<_, _, _, _>>(&to_string(&routes).unwrap()).unwrap(), routes);
        let track =
            Track::new(2.0, 0.1, Units::METRES, [(Position::new(0.0, 0.1), 3.0), (Position::new(1.0, 0.7), 4.0)]);
        assert_eq!(from_str::<Track>(&to_string(&track).unwrap()).unwrap(), track);
    }

    #[test]
    fn a_reach_comes_back_with_its_near_ties() {
        let graph =
            graph(&[(0, 1, 11.0, 1e-17), (0, 1, 100.0, 0.0), (1, 2, 1.0, 0.0), (2, 3, 1.0, 0.5), (3, 4, 1.0, 0.0)]);
        let reach = Planner::new(&graph).reach(0).unwrap();
        let back: Stored = from_str(&to_string(&reach).unwrap()).unwrap();
        assert_eq!(back.route_to(4).unwrap().edges(), [0, 2, 3, 4]);
        assert!((0..5).all(|node| back.route_to(node).unwrap() == reach.route_to(node).unwrap()));
    }

    #[test]
    fn what_the_first_release_wrote_opens() {
        let json = include_str!("../fixtures/results-1.json");
        let (routes, reach): (Routes<u32, usize, f64, f64>, Stored) = from_str(json).unwrap();
        assert_eq!(costs(&routes), [(1.0, 2.0), (8.0, 0.5)]);
        assert_eq!(reach.route_to(1).unwrap().nodes(), [0, 2, 1]);
    }

    #[test]
    fn damaged_results_are_refused() {
        let route = r#"{"nodes":[],"edges":[],"costs":[0,0],"strategies":null}"#;
        assert_says(from_str::<Route<u32, usize, u32, u32>>(route).unwrap_err(), &["0 nodes"]);
        let node = |node, risk, from| format!(r#"{{"node":{node},"costs":[0,{risk}],"from":[{from},0]}}"#);
        for (nodes, word) in [
            ([node(0, 0, 1), node(1, 0, 0)], "circle"),
            ([node(0, 0, 1), node(1, 0, 7)], "no start"),
            ([node(0, 0, 0), node(0, 0, 0)], "twice"),
            ([node(0, -1, 1), node(1, 0, 0)], "negative"),
        ] {
            assert_says(
                from_str::<Stored>(&format!(r#"{{"nodes":[{}],"stopped":null}}"#, nodes.join(","))).unwrap_err(),
                &[word],
            );
        }
    }
}
