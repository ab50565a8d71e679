//! The reference graphs, against the agreed output of two public solvers.

use pareto_hull::{Planner, Routes, approximate_pareto_hull, pareto_hull};
use serde_json::Value;

use crate::data::Instance;
use crate::support::{costs, reference_data};

/// The lines of a folder's `expected.jsonl`.
fn expected(name: &str) -> Vec<Value> {
    let lines = std::fs::read_to_string(reference_data().join(name).join("expected.jsonl")).unwrap();
    assert!(lines.lines().count() >= 9);
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn points(list: &Value) -> Vec<(u32, u32)> {
    serde_json::from_value(list.clone()).unwrap()
}

/// The costs of some routes, which must be real paths between two nodes.
fn walked(instance: &Instance, (from, to): (u32, u32), routes: &Routes<u32, usize, u32, u32>) -> Vec<(u32, u32)> {
    for route in routes {
        let walk = route.edges().iter().map(|&edge| instance.edges[edge]);
        assert!(walk.clone().map(|edge| [edge.0, edge.1]).eq(route.nodes().windows(2)));
        let walked = walk.fold((to, 0, 0), |(_, c1, c2), edge| (edge.1, c1 + edge.2, c2 + edge.3));
        assert_eq!((route.nodes()[0], walked), (from, (to, route.costs().0, route.costs().1)));
    }
    costs(routes)
}

fn check(name: &str) {
    let instance = Instance::read(&reference_data(), name);
    let (graph, plain) = (instance.compact(), instance.petgraph());
    let (mut planners, mut fresh) = (vec![Planner::new(&graph).prepare().unwrap()], Planner::new(&graph));
    planners.extend(Some(Planner::new(&graph).index().unwrap()).filter(Planner::is_indexed));
    assert_eq!(planners.len(), if name == "quarry" { 1 } else { 2 });
    for (line, &(from, to)) in expected(name).iter().zip(&instance.queries) {
        for (eps, key) in [(0.0, "hull"), (0.1, "hull_eps_0.1"), (1.0, "hull_eps_1")] {
            for planner in planners.iter_mut().chain([&mut fresh]) {
                assert_eq!(walked(&instance, (from, to), &planner.hull(from, to, eps).unwrap()), points(&line[key]));
            }
            assert_eq!(costs(&pareto_hull(&plain, from.into(), to.into(), eps).unwrap()), points(&line[key]));
        }
        let front = points(&line["front"]);
        for planner in &mut planners {
            assert_eq!(walked(&instance, (from, to), &planner.front(from, to).unwrap()), front);
            for pair in front.windows(2).skip(front.len() / 5).step_by(1 + front.len() / 2) {
                assert_eq!(costs(&planner.shortest_within(from, to, pair[0].1).unwrap()), [pair[0]]);
                assert_eq!(costs(&planner.shortest_within(from, to, pair[0].1 - 1).unwrap()), [pair[1]]);
                assert_eq!(costs(&planner.safest_within(from, to, pair[1].0).unwrap()), [pair[1]]);
                assert_eq!(costs(&planner.safest_within(from, to, pair[1].0 - 1).unwrap()), [pair[0]]);
            }
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn an_index_of_porto_gives_the_listed_hulls() {
    let instance = Instance::read(&reference_data(), "roads/porto");
    let graph = instance.compact();
    let mut planner = Planner::new(&graph).index().unwrap();
    assert!(planner.is_indexed());
    for (line, &(from, to)) in expected("roads/porto").iter().zip(&instance.queries) {
        assert_eq!(walked(&instance, (from, to), &planner.hull(from, to, 0.0).unwrap()), points(&line["hull"]));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_quarry_gives_the_listed_costs() {
    check("quarry");
}

#[test]
#[ignore = "needs the reference data"]
fn the_roads_give_the_listed_costs() {
    check("roads/bay");
    check("roads/dc");
}

#[test]
#[ignore = "needs the reference data"]
fn the_quarry_offers_two_to_four_routes_as_published() {
    let instance = Instance::read(&reference_data(), "quarry");
    let graph = instance.compact();
    let routes: usize = instance.queries[..50]
        .iter()
        .map(|&(from, to)| approximate_pareto_hull(&graph, from, to, 1.0, 0.1).unwrap().len())
        .sum();
    assert!((100..=200).contains(&routes), "{routes} routes for 50 pairs");
}
