//! What every vehicle can do, on every kind of ground.

use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pareto_hull::learn::Calibration;
use pareto_hull::terrain::*;
use pareto_hull::{BoxError, Goal, Graph, Planner, pareto_hull};

use crate::outlines::true_curve;
use crate::shapes::Dice;
use crate::support::assert_near;

type Estimator = Box<dyn RiskEstimator>;

fn hills(cell: f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(45, 38, cell).unwrap(), |at| {
        1.1 * cell * (0.4 * at.x / cell).sin() * (0.5 * at.y / cell).cos()
    })
}

fn robot() -> Estimator {
    Box::new(Geometric::new())
}

#[track_caller]
fn assert_same_edges<G: Graph<f64, f64, Edge = u8>>(graph: &G, fresh: &G) {
    assert_eq!(graph.index_bound(), fresh.index_bound());
    for node in (0..).map_while(|index| fresh.node_at(index)) {
        assert_eq!(graph.outgoing(node).count(), fresh.outgoing(node).count(), "{node:?}");
        for (found, expected) in graph.outgoing(node).zip(fresh.outgoing(node)) {
            assert_eq!((found.0, found.1), (expected.0, expected.1));
            assert_near(found.2, expected.2, 1e-5 * expected.2);
            assert_near(found.3, expected.3, 1e-4 * (1.0 + expected.3));
        }
    }
}

/// Changes a map, and then moves it. After each, the graph that `new` makes must be as one built afresh.
macro_rules! keeps_up {
    ($dice:expr, $new:expr, |$graph:ident, $map:ident, $region:ident| $update:expr, $follow:expr) => {{
        let mut $map = hills($dice.pick(&[0.125, 0.5]));
        let mut $graph = $new(&$map);
        assert_same_edges(&$graph, &$new(&$map));

        let (row, column) = ($dice.below(36) as usize, $dice.below(43) as usize);
        let $region = Cell::new(row, column)..=Cell::new(row + 1, column);
        $map.set(Cell::new(row, column), $dice.pick(&[None, Some(0.7)])).unwrap();
        $update.unwrap();
        assert_same_edges(&$graph, &$new(&$map));

        $map.shift($dice.below(15) as isize - 7, $dice.below(15) as isize - 7).unwrap();
        $map.merge($map.grid().centre(Cell::new(3, 3)), 1.5, |at| Some(0.1 * at.x as f32));
        $follow.unwrap();
        assert_same_edges(&$graph, &$new(&$map));
    }};
}

#[test]
fn every_graph_keeps_up_with_a_map_that_changes_or_moves() {
    for seed in 0..6 {
        let (dice, survey) = (&mut Dice(seed), Survey::new().spacing([0.125, 0.25, 0.5][seed as usize % 3]));
        let eager = |map: &HeightMap| TerrainGraph::surveyed(map, &robot(), survey.clone()).unwrap();
        keeps_up!(dice, eager, |graph, map, region| graph.update(&map, &robot(), region), graph.follow(&map, &robot()));
        let knights = |map: &HeightMap| KnightGraph::new(map.clone(), robot(), survey.clone()).unwrap();
        keeps_up!(dice, knights, |graph, map, region| graph.update(&map, region), graph.follow(&map));
        let turning = if seed % 2 == 0 { Turning::Spot(0.5) } else { Turning::Radius(1.25) };
        let vehicle = |map: &HeightMap| TurningGraph::new(map.clone(), robot(), survey.clone(), turning).unwrap();
        keeps_up!(dice, vehicle, |graph, map, region| graph.update(&map, region), graph.follow(&map));
    }
}

#[test]
fn a_long_move_on_a_rim_is_judged_again_when_its_far_end_changes() -> Result<(), BoxError> {
    let car = |map: &HeightMap| {
        let by_height: Estimator = Box::new(|patch: &Patch| 1.0 - 0.05 * patch.height(0.0, 0.0).unwrap_or(0.0));
        TurningGraph::new(map.clone(), by_height, Survey::new().spacing(0.25), Turning::Radius(3.0))
    };
    let (mut map, bump) = (HeightMap::from_fn(Grid::new(48, 48, 0.25)?, |_| 0.0), Cell::new(24, 24));
    map.set(bump, Some(0.3))?;
    let mut graph = car(&map)?;
    assert_same_edges(&graph, &car(&map)?);
    map.set(bump, Some(0.9))?;
    graph.follow(&map)?;
    assert_same_edges(&graph, &car(&map)?);
    map.set(bump, Some(0.5))?;
    graph.update(&map, bump..=bump)?;
    assert_same_edges(&graph, &car(&map)?);
    Ok(())
}

#[test]
fn the_estimator_is_asked_once_for_each_node_and_heading_and_again_only_near_a_change() {
    let (mut map, calls) =
        (HeightMap::from_fn(Grid::new(64, 64, 0.2).unwrap(), |_| 0.0), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&calls);
    let counting: Estimator = Box::new(move |_: &Patch| f64::from(counter.fetch_add(1, Relaxed) < usize::MAX));
    let mut graph = TurningGraph::new(map.clone(), counting, Survey::new(), Turning::Radius(1.0)).unwrap();
    let read_all = |graph: &TurningGraph<Estimator>| {
        (0..).map_while(|index| graph.node_at(index)).for_each(|stance| graph.load(stance).unwrap())
    };
    read_all(&graph);
    assert_eq!(calls.swap(0, Relaxed), 64 * 64 * 16);
    map.set(Cell::new(30, 30), Some(1.0)).unwrap();
    graph.follow(&map).unwrap();
    read_all(&graph);
    assert!((1..64 * 64 * 16 / 10).contains(&calls.load(Relaxed)), "{calls:?}");
}

#[test]
fn simplified_routes_and_those_of_sixteen_neighbours_are_assessed_at_their_own_costs() {
    let map =
        HeightMap::from_fn(Grid::new(240, 200, 0.05).unwrap(), |at| 0.5 * (1.3 * at.x).sin() * (1.1 * at.y).cos());
    for spacing in [0.18, 0.45, 0.7] {
        let graph = KnightGraph::new(map.clone(), robot(), Survey::new().spacing(spacing)).unwrap();
        let [from, to] = [(1.0, 1.5), (11.0, 8.0)].map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
        let routes = pareto_hull(&graph, from, to, 0.0).unwrap();
        assert!(routes[0].costs().1 > 0.5);
        for track in routes.iter().flat_map(|route| [graph.lattice().track(route), graph.simplify(route).unwrap()]) {
            let assessed = graph.assess(&track.line().map(|point| point.0).collect::<Vec<_>>()).unwrap();
            assert_near(assessed.length, track.length(), 1e-3);
            assert_near(assessed.risk, track.risk(), 1e-3 * (1.0 + track.risk()));
        }
    }
}

#[test]
fn a_wrapped_estimator_is_scored_as_the_one_inside_it() -> Result<(), BoxError> {
    // A door of 0.45 m, which nodes 0.18 m apart would miss.
    let is_wall = |at: usize| at % 80 == 40 && !(20..29).contains(&(at / 80));
    let plan = OccupancyMap::new(
        Grid::new(80, 50, 0.05)?,
        (0..4000).map(|at| Some(if is_wall(at) { 100 } else { 0 })).collect(),
    )?;
    let (floor, clearance) = plan.for_robot(0.22, None)?;
    let calibration: Calibration = include_str!("../fixtures/format-1.calibration").parse()?;
    let shortest = |estimator: &dyn RiskEstimator| -> Result<_, BoxError> {
        let graph = TerrainGraph::new(&floor, estimator)?;
        let [from, to] = [1.0, 3.0].map(|x| graph.lattice().locate(Position::new(x, 1.27)));
        Ok(Planner::new(&graph).best(from?, to?, 0.0)?[0].costs().0)
    };
    assert_eq!(shortest(&calibration.of(&clearance))?, shortest(&clearance)?);
    assert_eq!(shortest(&Riskless.and(&clearance))?, shortest(&clearance)?);

    // The other factor's large patch must not thin out the poses at which the first is asked.
    struct FarSighted;
    impl RiskEstimator for FarSighted {
        fn probability(&self, _: &Patch<'_>) -> Result<f64, BoxError> {
            Ok(1.0)
        }

        fn patch_size(&self) -> f64 {
            9.0
        }
    }
    let graphs = [robot(), Box::new(Geometric::new().and(FarSighted))]
        .map(|estimator| TerrainGraph::surveyed(&hills(0.125), &estimator, Survey::new().spacing(1.0)).unwrap());
    assert_same_edges(&graphs[1], &graphs[0]);
    Ok(())
}

#[test]
fn every_vehicle_pays_a_stack_s_risk_for_each_metre() -> Result<(), BoxError> {
    // Each metre keeps nine tenths, whichever way it goes.
    let layers = (0..8 * 1600).map(|at| 0.9f32.powf(if at / 1600 % 2 == 0 { 0.25 } else { 0.125f32.sqrt() })).collect();
    let stack = Probabilities::new(Grid::new(40, 40, 0.25)?, layers)?;
    let ends = [(2.1, 2.1), (8.1, 5.1)].map(|(x, y)| Position::new(x, y));
    let knights = KnightGraph::new(stack.level_map(), Box::new(stack.clone()) as Estimator, Survey::new())?;
    let route = &pareto_hull(&knights, knights.lattice().locate(ends[0])?, knights.lattice().locate(ends[1])?, 0.0)?[0];
    assert_near(route.survival(), 0.9f64.powf(45f64.sqrt()), 1e-4);
    for turning in [Turning::Spot(0.5), Turning::Radius(1.0)] {
        let graph = TurningGraph::new(stack.level_map(), Box::new(stack.clone()) as Estimator, Survey::new(), turning)?;
        let [starts, goals] = ends.map(|end| graph.stances(graph.lattice().locate(end).unwrap(), Some(PI)));
        let route = &Planner::new(&graph.for_trip(&starts, &goals)).trip(starts, Goal::any(goals)).best(0.0)?[0];
        for survival in [route.survival(), graph.track(route).survival()] {
            assert_near(survival, 0.9f64.powf(route.costs().0), 1e-3);
        }
    }
    Ok(())
}

/// The survival of a track's true curve under the default robot on fine cells, at steps of a centimetre.
pub fn true_survival(track: &Track, map: &HeightMap, robot: Geometric, track_width: f64) -> f64 {
    let (poses, metres) = (true_curve(track), robot.reference_distance(map).unwrap());
    let risk = |pair: &[Pose]| {
        let advance = (pair[1].position.x - pair[0].position.x).hypot(pair[1].position.y - pair[0].position.y);
        let turn = (pair[1].heading - pair[0].heading).sin().abs();
        let travel = if advance > 1e-9 { advance } else { turn * track_width / 2.0 };
        -robot.probability(&Patch::new(map, pair[0], robot.patch_size())).unwrap().ln() * travel / metres
    };
    (-poses.windows(2).map(risk).filter(|risk| !risk.is_nan()).sum::<f64>()).exp()
}

#[test]
fn a_turning_route_has_the_survival_of_its_true_curve() {
    let Quarry { map, start, goal, .. } = Quarry::generate(1);
    let graph = TurningGraph::new(map.clone(), robot(), Survey::new(), Turning::Radius(2.0)).unwrap();
    let [starts, goals] = [start, goal].map(|end| graph.stances(graph.lattice().locate(end).unwrap(), None));
    let routes = Planner::new(&graph.for_trip(&starts, &goals)).trip(starts, Goal::any(goals)).hull(0.05).unwrap();
    assert!(routes.iter().any(|route| (0.05..0.98).contains(&route.survival())));
    for track in routes.iter().map(|route| graph.track(route)) {
        assert_near(track.survival(), true_survival(&track, &map, Geometric::new(), 0.0), 0.05);
    }
}
