//! The reference graphs, against the agreed output of two public solvers.

use pareto_hull::{Planner, approximate_pareto_hull, pareto_hull};
use serde_json::Value;

use crate::data::Instance;
use crate::support::{costs, reference_data};

fn check(name: &str) {
    let instance = Instance::read(&reference_data(), name);
    let (graph, plain) = (instance.compact(), instance.petgraph());
    let (mut prepared, mut fresh) = (Planner::new(&graph).prepare().unwrap(), Planner::new(&graph));
    let lines = std::fs::read_to_string(reference_data().join(name).join("expected.jsonl")).unwrap();
    assert!(lines.lines().count() >= 9);
    for (line, &(from, to)) in lines.lines().zip(&instance.queries) {
        let line: Value = serde_json::from_str(line).unwrap();
        let expected = |key: &str| serde_json::from_value::<Vec<(u32, u32)>>(line[key].clone()).unwrap();
        for (eps, key) in [(0.0, "hull"), (0.1, "hull_eps_0.1"), (1.0, "hull_eps_1")] {
            assert_eq!(costs(&prepared.hull(from, to, eps).unwrap()), expected(key));
            assert_eq!(costs(&fresh.hull(from, to, eps).unwrap()), expected(key));
            assert_eq!(costs(&pareto_hull(&plain, from.into(), to.into(), eps).unwrap()), expected(key));
        }

        let (routes, front) = (prepared.front(from, to).unwrap(), expected("front"));
        assert_eq!(costs(&routes), front);
        for route in &routes {
            let walk = route.edges().iter().map(|&edge| instance.edges[edge]);
            assert!(walk.clone().map(|edge| [edge.0, edge.1]).eq(route.nodes().windows(2)));
            let walked = walk.fold((to, 0, 0), |(_, c1, c2), edge| (edge.1, c1 + edge.2, c2 + edge.3));
            assert_eq!((route.nodes()[0], walked), (from, (to, route.costs().0, route.costs().1)));
        }
        for pair in front.windows(2).skip(front.len() / 5).step_by(1 + front.len() / 2) {
            assert_eq!(costs(&prepared.shortest_within(from, to, pair[0].1).unwrap()), [pair[0]]);
            assert_eq!(costs(&prepared.shortest_within(from, to, pair[0].1 - 1).unwrap()), [pair[1]]);
            assert_eq!(costs(&prepared.safest_within(from, to, pair[1].0).unwrap()), [pair[1]]);
            assert_eq!(costs(&prepared.safest_within(from, to, pair[1].0 - 1).unwrap()), [pair[0]]);
        }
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
