//! Lazy graphs, and maps that change.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use pareto_hull::terrain::*;
use pareto_hull::{Error, Graph, pareto_front, pareto_hull};
use proptest::prelude::*;

use crate::support::{node_on, seeded};

fn hills(cell: f64, phase: f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(34, 27, cell).unwrap(), |at| {
        1.1 * cell * (0.4 * at.x / cell + phase).sin() * (0.5 * at.y / cell).cos()
    })
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn lazy_eager_and_updated_graphs_are_the_same(
        (cell, stride) in (prop_oneof![Just(0.1), Just(0.6)], prop_oneof![Just(1.0), Just(1.8), Just(5.0)]),
        phase in 0.0..6.0f64,
        (row, column, rows, columns) in (0..23usize, 0..30usize, 0..4usize, 0..4usize),
        height in proptest::option::of(-1.0..1.0f32),
        ends: [u16; 2],
    ) {
        let (before, robot, survey) = (hills(cell, phase), Geometric::new(), Survey::new().spacing(cell * stride));
        let mut after = before.clone();
        for (row, column) in (row..=row + rows).flat_map(|row| (column..=column + columns).map(move |column| (row, column))) {
            after.set(Cell::new(row, column), height)?;
        }
        let region = Cell::new(row, column)..=Cell::new(row + rows, column + columns);

        let fresh = TerrainGraph::surveyed(&after, &robot, survey.clone())?;
        let [from, to] = ends.map(|end| fresh.node_at(usize::from(end) % fresh.index_bound().unwrap()).unwrap());
        let mut eager = TerrainGraph::surveyed(&before, &robot, survey.clone())?;
        let mut lazy = LazyTerrainGraph::new(before, robot, survey)?;
        prop_assert_eq!(pareto_hull(&lazy, from, to, 0.0)?, pareto_hull(&eager, from, to, 0.0)?);

        eager.update(&after, &robot, region.clone())?;
        lazy.update(&after, region)?;
        prop_assert_eq!(pareto_hull(&lazy, from, to, 0.0).ok(), pareto_hull(&fresh, from, to, 0.0).ok());
        prop_assert_eq!(pareto_front(&lazy, from, to).ok(), pareto_front(&eager, from, to).ok());
        for node in (0..).map_while(|index| fresh.node_at(index)) {
            prop_assert!(fresh.outgoing(node).eq(eager.outgoing(node)) && fresh.outgoing(node).eq(lazy.outgoing(node)));
            prop_assert_eq!(fresh.lattice().height(node), eager.lattice().height(node));
        }
    }
}

#[test]
fn only_what_is_reached_or_changed_is_scored() {
    let (map, calls) = (HeightMap::from_fn(Grid::new(150, 150, 0.2).unwrap(), |_| 0.0), AtomicUsize::new(0));
    let counting = |_: &Patch| {
        calls.fetch_add(1, Relaxed);
        1.0
    };
    let mut eager = TerrainGraph::new(&map, &counting).unwrap();
    let all = calls.swap(0, Relaxed);
    eager.update(&map, &counting, Cell::new(70, 70)..=Cell::new(71, 71)).unwrap();
    assert!((1..all / 50).contains(&calls.swap(0, Relaxed)));

    let (from, to) = (node_on(&eager, &map, 70, 60), node_on(&eager, &map, 75, 74));
    let lazy = LazyTerrainGraph::new(map, &counting as &dyn RiskEstimator, Survey::new()).unwrap();
    pareto_hull(&lazy, from, to, 0.0).unwrap();
    let first = calls.swap(0, Relaxed);
    pareto_hull(&lazy, from, to, 0.0).unwrap();
    assert!(first == 8 * lazy.scored_nodes() && first < all / 20 && calls.load(Relaxed) == 0);
}

#[test]
fn a_failing_estimator_leaves_the_graphs_usable() {
    let broken = Arc::new(AtomicBool::new(false));
    let flaky = |_: &Patch| if broken.load(Relaxed) { f64::NAN } else { 0.9 };
    let (map, region) = (hills(0.5, 0.0), Cell::new(5, 5)..=Cell::new(5, 5));
    let mut eager = TerrainGraph::new(&map, &flaky).unwrap();
    let mut lazy = LazyTerrainGraph::new(map.clone(), &flaky as &dyn RiskEstimator, Survey::new()).unwrap();
    let (from, to) = (node_on(&eager, &map, 5, 5), node_on(&eager, &map, 20, 30));
    let expected = pareto_hull(&eager, from, to, 0.0).unwrap();

    broken.store(true, Relaxed);
    let Err(Error::Load { source, .. }) = pareto_hull(&lazy, from, to, 0.0) else {
        panic!("the bad value was not reported")
    };
    assert!(matches!(source.downcast_ref(), Some(TerrainError::InvalidProbability { .. })));
    broken.store(false, Relaxed);
    assert_eq!(pareto_hull(&lazy, from, to, 0.0).unwrap(), expected);

    let mut holed = map.clone();
    holed.set(Cell::new(5, 5), None).unwrap();
    broken.store(true, Relaxed);
    assert!(eager.update(&holed, &flaky, region.clone()).is_err() && lazy.update(&holed, region).is_err());
    assert_eq!((node_on(&eager, &map, 5, 5), lazy.map()), (from, &map));
    assert_eq!(
        [pareto_hull(&eager, from, to, 0.0).unwrap(), pareto_hull(&lazy, from, to, 0.0).unwrap()],
        [expected.clone(), expected]
    );
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_graph_that_follows_its_map_is_as_one_built_afresh(
        (cell, stride) in (prop_oneof![Just(0.125), Just(0.5)], prop_oneof![Just(1.0), Just(1.75), Just(4.0)]),
        steps in proptest::collection::vec((-9..9isize, -9..9isize, 0.0..25.0f64, 0.0..0.2f64), 1..4),
    ) {
        let (mut map, robot, survey) = (hills(cell, 0.0), Geometric::new(), Survey::new().spacing(cell * stride));
        let mut graph = LazyTerrainGraph::new(map.clone(), robot, survey.clone())?;
        for (columns, rows, sight, phase) in steps {
            graph.score_all(&pareto_hull::Limits::new())?;
            map.shift(columns, rows)?;
            let centre = map.grid().centre(Cell::new(13, 17));
            map.merge(centre, sight * cell, |at| Some((cell * (0.4 * at.x / cell + phase).sin()) as f32));
            graph.follow(&map)?;
            let fresh = TerrainGraph::surveyed(&map, &robot, survey.clone())?;
            prop_assert_eq!(fresh.index_bound(), graph.index_bound());
            for node in (0..).map_while(|index| fresh.node_at(index)) {
                prop_assert!(fresh.outgoing(node).eq(graph.outgoing(node)), "{:?}", fresh.lattice().cell(node));
            }
        }
    }
}

#[test]
fn a_shifted_map_keeps_its_heights_on_the_ground_and_only_its_new_side_is_scored() {
    let (mut map, calls) = (HeightMap::from_fn(Grid::new(100, 100, 0.25).unwrap(), |at| at.x), AtomicUsize::new(0));
    let counting = |_: &Patch| f64::from(calls.fetch_add(1, Relaxed) < usize::MAX);
    let mut graph = LazyTerrainGraph::new(map.clone(), counting, Survey::new()).unwrap();
    graph.score_all(&pareto_hull::Limits::new()).unwrap();
    let at_first = calls.swap(0, Relaxed);

    map.centre_on(Position::new(13.5, 12.5)).unwrap();
    assert_eq!([1.125, 25.5, 0.5].map(|x| map.height_at(Position::new(x, 9.0))), [Some(1.125), None, None]);
    map.merge(Position::new(13.5, 12.5), f64::INFINITY, |at| Some(at.x as f32));
    graph.follow(&map).unwrap();
    graph.score_all(&pareto_hull::Limits::new()).unwrap();
    assert!((1..at_first / 4).contains(&calls.load(Relaxed)), "{calls:?} of {at_first}");
}
