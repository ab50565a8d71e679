//! Where an index is declined, and how soon.

use pareto_hull::*;

use crate::support::{assert_says, costs, graph, rough_grid};
use crate::unlike_roads::{hubs_of_all_sizes, roads, streets, winding};

type Edges = Vec<(u32, u32, u32, u32)>;

#[test]
fn where_it_would_not_pay_it_is_declined_and_the_planner_is_prepared() {
    let dense: Edges = (0..8100).map(|edge| (edge / 90, edge % 90, 1 + edge * edge % 17, 1 + edge % 19)).collect();
    for (edges, reason) in [(rough_grid(90, 1), "as a grid does"), (dense, "six edges")] {
        let graph = graph(&edges);
        let mut planner = Planner::new(&graph).index().unwrap();
        assert!(!planner.is_indexed() && planner.is_prepared());
        assert_says(planner.index_declined().unwrap(), &[reason]);
        assert_eq!(costs(&planner.hull(0, 77, 0.0).unwrap()), costs(&pareto_hull(&graph, 0, 77, 0.0).unwrap()));

        let mut other = Planner::new(&graph);
        other.index_from_bytes(&planner.index_to_bytes().unwrap()).unwrap();
        assert_eq!(other.index_declined(), planner.index_declined());
    }
    let endless = successors(|x: u32| [(x + 1, 1u32, 1u32)]);
    assert_says(Planner::new(&endless).index().unwrap().index_declined().unwrap(), &["dense indices"]);
}

/// Why the index of a graph is declined, and how many rounds of building it had begun.
fn verdict(edges: &Edges) -> (Option<&'static str>, usize) {
    let (graph, mut rounds) = (graph(edges), 0);
    let mut planner = Planner::new(&graph);
    planner.index_in_place(|_, _| rounds += 1).unwrap();
    (planner.index_declined(), rounds)
}

#[test]
fn a_graph_that_would_only_fill_late_is_declined_before_the_first_round() {
    let gaps = streets(0, 220, 0.7, 1);
    let bends = winding(streets(0, 110, 1.0, 1), 110 * 110);
    for (name, pairs) in [("gaps", gaps), ("bends", bends), ("hubs", hubs_of_all_sizes(40_000))] {
        let (reason, rounds) = verdict(&roads(pairs, 2));
        assert_says(reason.expect(name), &["as a grid does"]);
        assert_eq!(rounds, 0, "{name}");
    }
}

#[test]
fn a_trial_that_falls_in_a_town_does_not_cost_the_country_its_index() {
    // The town moves through all numbers, so that it meets each place that is tried.
    for first in (0..9).map(|ninth| 1024 * ninth) {
        let lanes = (1..9216).filter(|node| !(first + 1..first + 1024).contains(node)).map(|node| (node - 1, node));
        let pairs = streets(first, 32, 1.0, 1).into_iter().chain(lanes);
        assert_eq!(verdict(&roads(pairs, 2)).0, None, "from {first}");
    }
}

#[test]
fn a_graph_that_is_a_grid_only_in_part_is_declined_as_it_fills() {
    let lanes = (8100..16_200).map(|node| (node - 1, node));
    let (reason, rounds) = verdict(&roads(streets(0, 90, 1.0, 1).into_iter().chain(lanes), 2));
    assert_says(reason.unwrap(), &["as a grid does"]);
    // To finish would take over a hundred rounds.
    assert!((1..15).contains(&rounds), "{rounds} rounds");
}

#[test]
fn a_trial_obeys_the_limits() {
    // To read the graph takes a step for each of its 8,100 nodes.
    let grid = graph(&roads(streets(0, 90, 1.0, 1), 2));
    let planner = Planner::new(&grid).limits(Limits::new().max_work(8200)).index().unwrap();
    assert_eq!((planner.preparation_stopped(), planner.index_declined()), (Some(Stop::Work), None));
}
