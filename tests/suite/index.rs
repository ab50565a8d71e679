//! The index: its answers, its limits, its threads and its saved form. `never_wrong` holds its routes to exact arithmetic.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use pareto_hull::*;

use crate::shapes::Dice;
use crate::support::{assert_says, costs, graph, rough_grid};

type Edges = Vec<(u32, u32, u32, u32)>;

/// A grid that lacks about a third of its streets, some of them in one direction only.
fn town(side: u32, seed: u64) -> Edges {
    let dice = &mut Dice(seed);
    let streets = rough_grid(side, seed);
    streets.chunks(2).flat_map(|both| &both[..dice.pick(&[0, 0, 1, 2, 2, 2, 2])]).copied().collect()
}

/// The graph that `tests/fixtures/format-1.index` is of. Its dense middle leaves a core.
pub fn sample() -> CompactGraph<u32, u32> {
    let middle = (0..14).flat_map(|from| {
        (0..14).map(move |to| (from, to, 1 + (from * 7 + to * to) % 11, 1 + (from * from + to * 5) % 13))
    });
    let ring = (13..40).flat_map(|node| [(node, (node + 1) % 40, node % 5, 2), ((node + 1) % 40, node, 3, node % 7)]);
    graph(&middle.chain(ring).collect::<Edges>())
}

pub const SAMPLE: &[u8] = include_bytes!("../fixtures/format-1.index");

#[test]
fn every_question_has_the_answer_of_a_planner_without_an_index() {
    for seed in 0..4 {
        let (edges, dice) = (town(22, seed), &mut Dice(seed));
        let town = CompactGraph::new(484, edges.iter().copied()).unwrap();
        let mut planners = [Planner::new(&town), Planner::new(&town).index().unwrap()];
        assert!(planners[1].is_indexed() && planners[1].is_prepared());
        for _ in 0..25 {
            let [from, also, via, to, or] = [(); 5].map(|()| dice.below(484));
            let (k, risk) = (dice.uniform(), 20 + dice.below(60));
            let answers = planners.each_mut().map(|planner| {
                let answers = [
                    planner.hull(from, to, 0.0),
                    planner.approximate_hull(from, to, 0.1, 0.1),
                    planner.best(from, to, k),
                    planner.front(from, to),
                    planner.shortest_within(from, to, risk),
                    planner.trip([from, also], Goal::any([to, or])).hull(0.0),
                    planner.trip([from], to).window(Window::new().max_second(risk)).hull(0.0),
                    planner.trip([from], to).window(Window::new().max_detour(1.2)).front(),
                    planner.trip([from], to).via(via).hull(0.0),
                ];
                for route in answers.iter().flatten().flatten() {
                    let walk = route.edges().iter().map(|&edge| edges[edge]);
                    assert!(walk.clone().map(|edge| [edge.0, edge.1]).eq(route.nodes().windows(2)));
                    assert_eq!(walk.fold((0, 0), |sum, edge| (sum.0 + edge.2, sum.1 + edge.3)), route.costs());
                }
                answers.map(|answer| answer.map(|routes| costs(&routes)).map_err(|error| error.to_string()))
            });
            assert_eq!(answers[0], answers[1], "seed {seed}, from {from} to {to}");
        }
    }
}

#[test]
fn a_route_may_outgrow_the_type_of_its_shortcuts_only_if_it_is_not_needed() {
    let road = graph(&[
        (0, 1, 200u8, Duration::from_secs(1)),
        (1, 2, 100, Duration::ZERO),
        (2, 3, 1, Duration::from_nanos(1)),
    ]);
    let mut planner = Planner::new(&road).index().unwrap();
    assert!(planner.is_indexed() && matches!(planner.hull(0, 3, 0.0), Err(Error::Overflow { cost: 1, .. })));
    assert_eq!(costs(&planner.hull(1, 3, 0.0).unwrap()), [(101, Duration::from_nanos(1))]);
}

#[test]
fn a_hub_is_indexed_in_a_few_steps_for_each_spoke() {
    let wheel = graph(&Vec::from_iter(
        (0..5000).flat_map(|rim| [(rim, 5000, 9, 1), (5000, rim, 9, 1), (rim, (rim + 1) % 5000, 1u32, 1u32)]),
    ));
    let mut planner = Planner::new(&wheel).limits(Limits::new().max_work(50_000)).index().unwrap();
    assert!(planner.is_indexed());
    assert_eq!(costs(&planner.hull(10, 20, 0.0).unwrap()), [(10, 10), (18, 2)]);
}

#[test]
fn limits_stop_the_building_and_leave_the_planner_fit_for_use() {
    let (town, flag) = (graph(&town(40, 1)), Arc::new(AtomicBool::new(false)));
    let cases = [
        (Limits::new().max_work(3000), Stop::Work),
        (Limits::new().max_memory(300_000), Stop::Memory),
        (Limits::new().timeout(Duration::ZERO), Stop::Time),
        (Limits::new().cancel_flag(Arc::clone(&flag)), Stop::Cancelled),
    ];
    for (limits, stop) in cases {
        flag.store(false, Ordering::Relaxed);
        let mut planner = Planner::new(&town).limits(limits);
        planner.index_in_place(|done, total| flag.store(3 * done > total, Ordering::Relaxed)).unwrap();
        assert_eq!(
            (planner.is_indexed(), planner.preparation_stopped(), planner.index_to_bytes()),
            (false, Some(stop), None)
        );

        let mut shown = Vec::new();
        planner.set_limits(Limits::new());
        planner.index_in_place(|done, total| shown.push(done as f64 / total as f64)).unwrap();
        assert!(planner.is_indexed() && shown.is_sorted() && shown.len() > 5 && shown.last() == Some(&1.0));
    }
}

#[test]
fn threads_share_an_index_and_a_change_of_the_graph_drops_it() {
    let planner = Planner::sharing(Arc::new(sample())).index().unwrap();
    let mut clone = planner.clone();
    let answer = std::thread::spawn(move || (clone.is_indexed(), costs(&clone.hull(3, 25, 0.0).unwrap()))).join();
    assert_eq!(answer.unwrap(), (true, costs(&pareto_hull(&sample(), 3, 25, 0.0).unwrap())));

    let mut owner = Planner::owning(sample()).index().unwrap();
    *owner.graph_mut() = graph(&[(0, 1, 7, 7)]);
    assert!(!owner.is_indexed() && costs(&owner.hull(0, 1, 0.0).unwrap()) == [(7, 7)]);
}

#[cfg(feature = "threads")]
#[test]
fn the_number_of_threads_does_not_change_an_index() {
    let town = graph(&town(40, 2));
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let [one, three] =
        [1, 3].map(|threads| on(threads).install(|| Planner::new(&town).index().unwrap().index_to_bytes()));
    assert!(one.is_some() && one == three);
}

#[test]
fn the_saved_sample_opens_and_gives_every_hull_and_front() {
    let graph = sample();
    let mut planner = Planner::new(&graph);
    planner.index_from_bytes(SAMPLE).unwrap();
    assert!(planner.is_indexed() && planner.index_to_bytes().unwrap() == SAMPLE);
    for (from, to) in (0..1600).map(|pair| (pair / 40, pair % 40)) {
        assert_eq!(costs(&planner.hull(from, to, 0.0).unwrap()), costs(&pareto_hull(&graph, from, to, 0.0).unwrap()));
        assert_eq!(costs(&planner.front(from, to).unwrap()), costs(&pareto_front(&graph, from, to).unwrap()));
    }
}

#[test]
fn an_index_of_anything_else_is_refused_with_the_cause() {
    let edges = [(0, 1, 1, 5), (1, 2, 2, 6), (2, 0, 3, 7)];
    let bytes = Planner::new(&graph::<u32, u32>(&edges)).index().unwrap().index_to_bytes().unwrap();
    for (edges, cause) in [
        (edges[..2].to_vec(), "another graph, with 3 nodes and 3 edges"),
        (vec![edges[0], edges[1], (2, 1, 3, 7)], "another graph of the same size"),
        (vec![edges[0], edges[1], (2, 0, 4, 7)], "the first cost"),
        (vec![edges[0], edges[1], (2, 0, 3, 8)], "the second cost"),
        (edges.map(|(from, to, c1, c2)| (from, to, c2, c1)).to_vec(), "the other order"),
    ] {
        assert_says(Planner::new(&graph(&edges)).index_from_bytes(&bytes).unwrap_err(), &[cause]);
    }
    let floats = graph(&edges.map(|(from, to, c1, c2)| (from, to, f64::from(c1), f64::from(c2))));
    assert_says(Planner::new(&floats).index_from_bytes(&bytes).unwrap_err(), &["both costs"]);
}

#[test]
fn any_cut_and_any_changed_byte_is_refused() {
    let graph = sample();
    let mut planner = Planner::new(&graph);
    for place in 0..SAMPLE.len() {
        assert_says(planner.index_from_bytes(&SAMPLE[..place]).unwrap_err(), &["truncated"]);
        let mut bytes = SAMPLE.to_vec();
        bytes[place] ^= 1 << (place % 8);
        assert!(matches!(planner.index_from_bytes(&bytes), Err(Error::InvalidIndex { .. })), "byte {place}");
    }
    assert!(!planner.is_indexed());
    assert_says(planner.index_from_bytes(&[&SAMPLE[..16], &[2], &SAMPLE[17..]].concat()).unwrap_err(), &["format 2"]);
}
