//! Floats and large numbers that have given wrong answers, with the right ones.

use pareto_hull::*;

use crate::support::{costs, graph};

#[test]
fn a_tiny_cost_that_a_later_edge_absorbs_is_a_tie_in_every_query() {
    let graph = graph(&[(0, 1, 10.0, 1.0), (0, 1, 11.0, 1e-17), (0, 1, 100.0, 0.0), (1, 2, 1.0, 0.5)]);
    for mut planner in [Planner::new(&graph), Planner::new(&graph).prepare().unwrap()] {
        for routes in [planner.hull(0, 2, 0.0), planner.hull(0, 2, 9.0), planner.front(0, 2)] {
            assert_eq!(costs(&routes.unwrap()), [(11.0, 1.5), (12.0, 0.5)]);
        }
        for routes in [planner.best(0, 2, 1.0), planner.shortest_within(0, 2, 0.5), planner.safest_within(0, 2, 200.0)]
        {
            assert_eq!(costs(&routes.unwrap()), [(12.0, 0.5)]);
        }
        let reach = planner.reach(0).unwrap();
        assert_eq!([1, 2].map(|node| reach.route_to(node).unwrap().edges().to_vec()), [vec![2], vec![1, 3]]);
    }
}

#[test]
fn a_budget_sees_a_length_that_a_huge_edge_absorbs() {
    let graph = graph(&[(0, 1, 0.0, 75.0), (0, 1, 1e12, 0.0), (1, 2, 0.0, 47.0), (1, 2, 1e-6, 0.0), (2, 3, 1e12, 0.0)]);
    assert_eq!(costs(&Planner::new(&graph).shortest_within(0, 3, 100.0).unwrap()), [(1e12, 75.0)]);
}

#[test]
fn a_stopped_reach_holds_only_real_routes() {
    let edges = [
        (0, 1, 1f32, 1f32),
        (1, 2, 10.0, 0.0),
        (2, 3, 1.0, 0.0),
        (1, 4, 1.0, 1e-7),
        (4, 2, 1.0, 0.0),
        (4, 5, 0.0, 0.0),
    ];
    let graph = graph(&edges);
    let routes = (0..20).filter_map(|steps| {
        Planner::new(&graph).limits(Limits::new().max_work(steps)).reach(0).unwrap().route_to(3).ok()
    });
    let mut found: Vec<_> = routes.map(|route| (route.edges().to_vec(), route.costs().0)).collect();
    found.dedup();
    assert_eq!(found, [(vec![0, 1, 2], 12.0), (vec![0, 3, 4, 2], 4.0)]);
}

#[test]
fn reach_names_the_parallel_edge_that_it_took() {
    let route = Planner::new(&graph(&[(0, 1, 1f32, 1f32), (1, 2, 1.0, 1e-8), (1, 2, 50.0, 0.0)]))
        .reach(0)
        .unwrap()
        .route_to(2)
        .unwrap();
    assert_eq!((route.edges(), route.costs()), (&[0, 1][..], (2.0, 1.0)));
}

#[test]
fn a_tie_is_judged_against_the_best() {
    let edges: Vec<_> =
        (0..2000).flat_map(|node| [(node, node + 1, 1f32, 0.5001f32), (node, node + 1, 2.0, 0.5)]).collect();
    // One short link adds 1e-4 to a risk of 1000, which is a tie. Two are not.
    let chain = graph(&edges);
    assert_eq!(Planner::new(&chain).reach(0).unwrap().costs_to(2000).unwrap(), (3999.0, 1000.0001));
    assert_eq!(costs(&Planner::new(&chain).best(0, 2000, 1.0).unwrap()), [(3999.0, 1000.0001)]);
}

#[test]
fn reach_reports_an_overflow_of_64_bits() {
    let reach = Planner::new(&graph(&[(0, 1, 1u64 << 63, 0u64), (1, 2, (1 << 63) + 5, 0), (1, 3, (1 << 63) - 1, 0)]))
        .reach(0)
        .unwrap();
    assert!(matches!(reach.costs_to(2), Err(Error::Overflow { cost: 1, .. })) && reach.route_to(2).is_err());
    assert_eq!(reach.costs_to(3).unwrap(), (u64::MAX, 0));
}

#[test]
fn a_strategy_weighs_large_integers_exactly_and_means_its_decimal() {
    let large = graph(&[(0, 1, (1u64 << 53) + 1, 0u64), (0, 1, 1 << 53, 16)]);
    assert_eq!(Planner::new(&large).best(0, 1, 0.5).unwrap()[0].edges(), [0]);
    let tied = graph(&[(0, 1, 1u64, 0u64), (0, 1, 0, 9)]);
    assert_eq!(costs(&Planner::new(&tied).best(0, 1, 0.1).unwrap()), [(0, 9)]);
}
