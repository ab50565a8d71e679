//! Small graphs with known answers, and every kind of graph and cost.

use std::cell::RefCell;
use std::collections::HashSet;

use ordered_float::{NotNan, OrderedFloat};
use pareto_hull::*;
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use petgraph::graphmap::DiGraphMap;
use petgraph::stable_graph::StableDiGraph;
use petgraph::visit::{NodeFiltered, Reversed};

use crate::support::{assert_near, assert_says, costs, graph, rough_grid};

const THREE_WAYS: [(u32, u32, u32, u32); 3] = [(0, 1, 1, 100), (0, 1, 100, 1), (0, 1, 60, 60)];

#[test]
fn parallel_edges_are_told_apart_at_any_eps() {
    for eps in [0.0, 1e-300, 0.1, 1e9, f64::INFINITY] {
        let routes = pareto_hull(&graph(&THREE_WAYS[..2]), 0, 1, eps).unwrap();
        assert_eq!(routes.iter().map(|route| route.edges()).collect::<Vec<_>>(), [[0], [1]]);
    }
}

#[test]
fn the_front_has_a_route_that_the_hull_lacks() {
    let hull = pareto_hull(&graph(&THREE_WAYS), 0, 1, 0.0).unwrap();
    assert_eq!((costs(&hull), hull.searches()), (vec![(1, 100), (100, 1)], 3));
    let front = pareto_front(&graph(&THREE_WAYS), 0, 1).unwrap();
    assert_eq!(costs(&front), [(1, 100), (60, 60), (100, 1)]);
    assert_eq!(front.iter().map(Route::strategies).collect::<Vec<_>>(), [Some(0.0..=0.5), None, Some(0.5..=1.0)]);
}

#[test]
fn a_dominated_end_is_not_returned() {
    let graph = graph(&[(0, 1, 2, 3), (0, 1, 2, 0), (0, 2, 5, 0), (2, 1, 5, 0)]);
    assert_eq!(costs(&pareto_hull(&graph, 0, 1, 0.0).unwrap()), [(2, 0)]);
}

#[test]
fn lengths_that_differ_by_rounding_are_a_tie() {
    let double = graph(&[(0, 2, 0.1, 0.0), (2, 1, 0.2, 0.0), (0, 1, 0.3, 9.0)]);
    let single = graph(&[(0, 2, 0.1f32, 0), (2, 1, 0.6, 0), (0, 1, 0.7, 9)]);
    for eps in [0.0, 100.0] {
        assert_eq!(pareto_hull(&double, 0, 1, eps).unwrap().iter().map(Route::nodes).collect::<Vec<_>>(), [[0, 2, 1]]);
        assert_eq!(pareto_hull(&single, 0, 1, eps).unwrap().iter().map(Route::nodes).collect::<Vec<_>>(), [[0, 2, 1]]);
    }
    assert_eq!(pareto_front(&double, 0, 1).unwrap().len(), 1);
    assert_eq!(Planner::new(&double).best(0, 1, 0.0).unwrap()[0].nodes(), [0, 2, 1]);
    assert_eq!(Planner::new(&double).safest_within(0, 1, 0.3).unwrap()[0].nodes(), [0, 2, 1]);
}

#[test]
fn free_cycles_are_not_driven() {
    let graph = graph(&[(0, 1, 1, 0), (1, 1, 0, 0), (1, 2, 0, 0), (2, 1, 0, 0), (1, 3, 1, 0)]);
    for routes in [pareto_hull(&graph, 0, 3, 0.0).unwrap(), pareto_front(&graph, 0, 3).unwrap()] {
        assert_eq!((costs(&routes), routes[0].nodes()), (vec![(2, 0)], &[0, 1, 3][..]));
    }
}

#[test]
fn a_route_to_the_source_has_one_node() {
    let routes = approximate_pareto_hull(&graph(&THREE_WAYS), 1, 1, 0.1, 0.1).unwrap();
    assert_eq!((costs(&routes), routes[0].nodes(), routes[0].edges()), (vec![(0, 0)], &[1][..], &[][..]));
}

#[test]
fn unreachable_and_unknown_targets_are_different_errors() {
    let graph = graph(&THREE_WAYS);
    assert!(matches!(pareto_hull(&graph, 1, 0, 0.0), Err(Error::NoRoute { .. })));
    assert!(matches!(pareto_hull(&graph, 0, 9, 0.0), Err(Error::UnknownNode { node, .. }) if node == "9"));
    assert!(matches!(Planner::new(&graph).hull(0, Goal::any([0u32; 0]), 0.0), Err(Error::InvalidArgument { .. })));
}

#[test]
fn bad_costs_and_arguments_are_named() {
    for bad in [f64::NAN, -1.0] {
        let graph = DiGraph::<(), _>::from_edges([(0, 1, (1.0, 0.0)), (1, 2, (1.0, bad))]);
        assert_says(pareto_hull(&graph, 0.into(), 2.into(), 0.0).unwrap_err(), &["EdgeIndex(1)", &format!("{bad:?}")]);
        assert_says(pareto_hull(&graph, 0.into(), 1.into(), bad).unwrap_err(), &["eps"]);
        assert_says(approximate_pareto_hull(&graph, 0.into(), 1.into(), 0.0, bad).unwrap_err(), &["eta"]);
        assert_says(Planner::new(&graph).best(0.into(), NodeIndex::new(1), bad).unwrap_err(), &["k is"]);
        assert_says(Planner::new(&graph).safest_within(0.into(), NodeIndex::new(1), bad).unwrap_err(), &["budget"]);
    }
    assert!(matches!(CompactGraph::new(2, [(0, 1, -1, 0)]), Err(Error::InvalidCost { .. })));
}

#[test]
fn an_infinite_cost_is_impassable() {
    let graph =
        graph(&[(0, 1, 1.0, f64::INFINITY), (0, 1, f64::INFINITY, 0.0), (0, 1, 5.0, 1.0), (1, 2, 1.0, f64::INFINITY)]);
    assert_eq!(costs(&pareto_front(&graph, 0, 1).unwrap()), [(5.0, 1.0)]);
    assert!(matches!(pareto_hull(&graph, 0, 2, 0.0), Err(Error::NoRoute { .. })));
}

#[test]
fn overflow_is_an_error_only_where_a_route_needs_the_sum() {
    let needed = graph(&[(0, 1, u32::MAX, 0u32), (1, 2, 1, 0), (0, 2, 5, 5)]);
    assert!(matches!(pareto_hull(&needed, 0, 2, 0.0), Err(Error::Overflow { cost: 1, .. })));
    assert_eq!(costs(&Planner::new(&needed).safest_within(0, 2, 9).unwrap()), [(5, 5)]);
    let spare = graph(&[(0, 1, u64::MAX, u64::MAX), (1, 2, 9, 9), (0, 2, 5, 6), (0, 2, 6, 5)]);
    assert_eq!(costs(&pareto_front(&spare, 0, 2).unwrap()), [(5, 6), (6, 5)]);
    let floats = graph(&[(0, 1, f64::MAX, 0.0), (1, 2, f64::MAX, 0.0)]);
    assert!(matches!(pareto_hull(&floats, 0, 2, 0.0), Err(Error::Overflow { .. })));
}

#[test]
fn a_vertex_one_unit_under_a_huge_edge_is_found() {
    let big = 1u64 << 62;
    for (middle, count) in [(big / 2 - 1, 3), (big / 2, 2), (big / 2 + 1, 2)] {
        let graph = graph(&[(0, 1, 0, big), (0, 1, big, 0), (0, 1, big / 2, middle)]);
        assert_eq!(pareto_hull(&graph, 0, 1, 0.0).unwrap().len(), count);
        assert_eq!(pareto_front(&graph, 0, 1).unwrap().len(), 3);
    }
}

#[test]
fn cost_types_mix_freely() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Metres(i16);
    impl Cost for Metres {
        type Number = i16;
        fn to_number(self) -> i16 {
            self.0
        }
        fn from_number(number: i16) -> Self {
            Self(number)
        }
    }
    let own =
        graph(&THREE_WAYS.map(|(from, to, c1, c2)| (from, to, Metres(c1 as i16), NotNan::new(c2 as f32).unwrap())));
    assert_eq!(pareto_front(&own, 0, 1).unwrap()[1].costs(), (Metres(60), NotNan::new(60.0).unwrap()));
    let ordered = graph(&THREE_WAYS.map(|(from, to, c1, c2)| (from, to, OrderedFloat(f64::from(c1)), c2 as u8)));
    assert_eq!(costs(&pareto_hull(&ordered, 0, 1, 0.0).unwrap()), [(OrderedFloat(1.0), 100), (OrderedFloat(100.0), 1)]);
}

#[test]
fn petgraph_graphs_and_views_work_as_they_are() {
    let edges = [(0, 1, (1u32, 9u32)), (1, 3, (1, 9)), (0, 2, (5, 1)), (2, 3, (5, 1))];
    let (first, last, both) = (NodeIndex::new(0), NodeIndex::new(3), [(2, 18), (10, 2)]);
    assert_eq!(costs(&pareto_hull(&UnGraph::<(), _>::from_edges(edges), last, first, 0.0).unwrap()), both);

    let mut stable = StableDiGraph::<(), _>::from_edges(edges);
    stable.remove_node(1.into());
    assert_eq!(costs(&Planner::new(&stable).prepare().unwrap().hull(first, last, 0.0).unwrap()), both[1..]);
    assert!(matches!(pareto_hull(&stable, first, 1.into(), 0.0), Err(Error::UnknownNode { .. })));

    let directed = DiGraph::<(), _>::from_edges(edges);
    let reversed = with_costs(Reversed(&directed), |edge| *petgraph::visit::EdgeRef::weight(&edge));
    assert_eq!(costs(&pareto_hull(&reversed, last, first, 0.0).unwrap()), both);
    let view = NodeFiltered::from_fn(&directed, |node| node.index() != 2);
    let filtered = with_costs(&view, |edge| *edge.weight());
    assert_eq!(costs(&pareto_hull(&filtered, first, last, 0.0).unwrap()), both[..1]);
    assert!(matches!(pareto_hull(&filtered, first, 2.into(), 0.0), Err(Error::UnknownNode { .. })));

    let by_value = DiGraphMap::<u32, _>::from_edges(edges);
    assert_eq!(costs(&pareto_hull(&with_costs(&by_value, |edge| *edge.2), 0, 3, 0.0).unwrap()), both);
}

#[test]
fn costs_are_asked_for_once_a_query() {
    let (inner, asked) = (graph(&rough_grid(12, 1)), RefCell::new(HashSet::new()));
    let counting = successors(|node| {
        assert!(asked.borrow_mut().insert(node), "node {node} was asked twice");
        inner.outgoing(node).map(|(to, _, c1, c2)| (to, c1, c2))
    });
    assert!(pareto_hull(&counting, 0, 143, 0.0).unwrap().len() > 5);
    asked.borrow_mut().clear();
    assert!(pareto_front(&counting, 0, 143).unwrap().len() > 10);
}

#[test]
fn a_short_query_on_an_endless_plane_stays_short() {
    let asked = RefCell::new(0);
    let plane = successors(|(x, y): (i64, i64)| {
        *asked.borrow_mut() += 1;
        [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].map(|to| (to, 1, u32::from(to.0 == 2 && to.1.abs() < 3)))
    });
    assert_eq!(costs(&pareto_hull(&plane, (0, 0), (4, 0), 0.0).unwrap()), [(4, 1), (10, 0)]);
    assert!(*asked.borrow() < 400, "{asked:?} nodes were opened");
}

#[test]
fn budgets_are_inclusive_and_tell_the_best_value() {
    let graph = graph(&THREE_WAYS);
    let mut planner = Planner::new(&graph);
    assert_eq!(costs(&planner.shortest_within(0, 1, 60).unwrap()), [(60, 60)]);
    assert_eq!(costs(&planner.shortest_within(0, 1, 59).unwrap()), [(100, 1)]);
    assert_eq!(costs(&planner.safest_within(0, 1, 59).unwrap()), [(1, 100)]);
    assert!(matches!(planner.shortest_within(0, 1, 0), Err(Error::OverBudget { budget: 0.0, best: 1.0, .. })));
}

#[test]
fn reach_gives_the_safest_route_to_every_node() {
    let graph = graph(&[(0, 1, 1.0, 2.0), (0, 2, 4.0, 0.25), (2, 1, 4.0, 0.25), (0, 1, 9.0, 0.5), (3, 0, 1.0, 0.0)]);
    let reach = Planner::new(&graph).reach(0).unwrap();
    let route = reach.route_to(1).unwrap();
    assert_eq!((route.nodes(), route.edges(), route.costs()), (&[0, 2, 1][..], &[1, 2][..], (8.0, 0.5)));
    assert_near(reach.survivals().find(|&(node, _)| node == 1).unwrap().1, 0.606_530_66, 1e-8);
    assert!(reach.survivals().len() == 3 && matches!(reach.costs_to(3), Err(Error::NoRoute { .. })));
}

#[test]
fn graphs_and_results_cross_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(CompactGraph<u32, f64>, terrain::TerrainGraph, terrain::LazyTerrainGraph<terrain::Geometric>)>();
    shareable::<(Reach<u32, usize, u32, f64>, Error, Planner<'_, CompactGraph<u32, f64>, u32, f64>)>();
    let routes = std::thread::spawn(|| pareto_front(&graph(&THREE_WAYS), 0, 1)).join().unwrap().unwrap();
    assert_eq!(routes.into_iter().count(), 3);
}

#[cfg(feature = "serde")]
#[test]
fn results_serialise_under_their_promised_names() {
    let graph = graph(&THREE_WAYS[..1]);
    let route = r#"{"nodes":[0,1],"edges":[0],"costs":[1,100],"strategies":[0.0,1.0]}"#;
    let expected = format!(r#"{{"routes":[{route}],"searches":2,"stopped":null,"suboptimality":0.0}}"#);
    assert_eq!(serde_json::to_string(&pareto_hull(&graph, 0, 1, 0.0).unwrap()).unwrap(), expected);
    let reach =
        r#"{"nodes":[{"node":0,"costs":[0,0],"from":null},{"node":1,"costs":[1,100],"from":[0,0]}],"stopped":null}"#;
    assert_eq!(serde_json::to_string(&Planner::new(&graph).reach(0).unwrap()).unwrap(), reach);
}
