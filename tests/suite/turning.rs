//! Routes that a vehicle can follow.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use pareto_hull::terrain::*;
use pareto_hull::{BoxError, Error, Goal, Planner, pareto_hull};

use crate::dubins;
use crate::support::{assert_near, uniform};

/// The best route at `k` between two places, each as x, y and perhaps a heading.
fn plan<E: RiskEstimator>(graph: &TurningGraph<E>, ends: [(f64, f64, Option<f64>); 2], k: f64) -> Result<Track, Error> {
    let [starts, goals] =
        ends.map(|(x, y, heading)| graph.stances(graph.lattice().locate(Position::new(x, y)).unwrap(), heading));
    let routes = Planner::new(&graph.for_trip(&starts, &goals)).trip(starts, Goal::any(goals)).best(k)?;
    Ok(graph.track(&routes[0]))
}

fn level(side: usize, cell: f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(side, side, cell).unwrap(), |_| 0.0)
}

fn turn(from: f64, to: f64) -> f64 {
    ((to - from + PI).rem_euclid(TAU) - PI).abs()
}

/// Each step goes the way that the vehicle faces, and bends no more than the radius allows.
#[track_caller]
fn assert_can_be_followed(track: &Track, radius: f64) {
    for (from, to) in track.waypoints().windows(2).map(|pair| (pair[0].pose, pair[1].pose)) {
        let (east, north) = (to.position.x - from.position.x, to.position.y - from.position.y);
        let bend = turn(from.heading, to.heading);
        assert!(2.0 * radius * (bend / 2.0).sin() <= east.hypot(north) + 1e-4 && bend < 0.18, "{from:?} to {to:?}");
        assert!(turn(from.heading, north.atan2(east)) <= bend / 2.0 + 1e-2, "{from:?} to {to:?}");
    }
}

#[test]
fn on_open_ground_a_route_is_about_as_long_as_the_dubins_curve() {
    let mut random = uniform(3);
    for radius in [0.5, 1.0, 3.0] {
        let (map, side) = (level(120, radius / 6.0), 20.0 * radius);
        let graph = TurningGraph::new(map, |_: &Patch| 1.0, Survey::new(), Turning::Radius(radius)).unwrap();
        for _ in 0..12 {
            let mut pose = || (side * (0.25 + random() / 2.0), side * (0.25 + random() / 2.0), Some(TAU * random()));
            let ends = [pose(), pose()];
            let track = plan(&graph, ends, 0.0).unwrap();
            let [first, last] = [track.waypoints()[0].pose, track.waypoints().last().unwrap().pose];
            for (found, asked) in [first, last].iter().zip(ends) {
                assert!(turn(found.heading, asked.2.unwrap()) < 0.24);
            }
            let [from, to] = [first, last].map(|pose| [pose.position.x, pose.position.y, pose.heading]);
            assert_near(track.length() / dubins::length(from, to, radius), 1.0, 0.01);
            assert_can_be_followed(&track, radius);
        }
    }
}

#[test]
fn the_safest_route_takes_a_slanted_lane_that_is_narrower_than_two_nodes() {
    // A field of hazards, with a safe lane of 0.24 m along knight's moves. The way round the field is far longer.
    let hazards = |patch: &Patch| {
        let Position { x, y } = patch.pose().position;
        let off_the_lane = ((y - 6.1) - (x - 4.1) / 2.0).abs() * 2.0 / 5f64.sqrt();
        if (5.0..11.0).contains(&x) && (2.0..14.0).contains(&y) && off_the_lane > 0.12 { 0.5 } else { 1.0 }
    };
    let graph = TurningGraph::new(level(80, 0.2), hazards, Survey::new(), Turning::Radius(1.0)).unwrap();
    let along = Some(0.5f64.atan());
    let [starts, goals] = [(4.1, 6.1), (12.1, 10.1)]
        .map(|(x, y)| graph.stances(graph.lattice().locate(Position::new(x, y)).unwrap(), along));
    let routes = Planner::new(&graph).trip(starts, Goal::any(goals)).best(1.0).unwrap();
    assert_near(routes[0].costs().0, 80f64.sqrt(), 0.01);
    assert_eq!(graph.track(&routes[0]).risk(), 0.0);
}

/// A hall of 6 × 6 m, with a corridor of 1.2 m that leads 4 m east from it and ends there.
fn hall(is_taken: impl Fn(Position) -> bool) -> OccupancyMap {
    let grid = Grid::new(104, 62, 0.1).unwrap();
    let is_free = |at: Position| {
        (0.1..6.1).contains(&at.x) && (0.1..6.1).contains(&at.y)
            || (at.y - 3.1).abs() < 0.6 && (1.0..10.1).contains(&at.x)
    };
    let cells = (0..104 * 62).map(|at| grid.centre(Cell::new(at / 104, at % 104)));
    OccupancyMap::new(grid, cells.map(|at| Some(if is_free(at) && !is_taken(at) { 0 } else { 100 })).collect()).unwrap()
}

fn on_floor(plan: &OccupancyMap, [length, width]: [f64; 2], turning: Turning) -> TurningGraph<Clearance> {
    let (floor, clearance) = plan.for_footprint(length, width, None).unwrap();
    TurningGraph::new(floor, clearance, Survey::new(), turning).unwrap()
}

#[test]
fn a_dead_end_too_narrow_to_turn_in_has_no_way_out() {
    let (hall, facing_in, facing_out) = (hall(|_| false), (8.5, 3.1, Some(0.0)), (8.5, 3.1, Some(PI)));
    let centre = (3.0, 3.1, None);
    for (footprint, turning) in [([0.5, 0.4], Turning::Radius(1.0)), ([1.5, 0.4], Turning::Spot(0.4))] {
        let graph = on_floor(&hall, footprint, turning);
        assert!(matches!(plan(&graph, [facing_in, centre], 0.0), Err(Error::NoRoute { .. })), "{turning:?}");
        assert!(plan(&graph, [facing_out, centre], 0.0).is_ok() && plan(&graph, [centre, facing_in], 0.0).is_ok());
    }
    assert!(plan(&on_floor(&hall, [0.5, 0.4], Turning::Spot(0.4)), [facing_in, centre], 0.0).is_ok());
}

#[test]
fn the_footprint_clears_a_post_all_along_each_arc() {
    let (mut random, [length, width]) = (uniform(8), [1.0, 0.5]);
    for _ in 0..6 {
        // One cell, about where a turn from east to north sweeps.
        let post = [3.05 + (8.0 * random()).floor() / 10.0, 1.55 + (8.0 * random()).floor() / 10.0];
        let hall = hall(|at| (at.x - post[0]).hypot(at.y - post[1]) < 0.05);
        let graph = on_floor(&hall, [length, width], Turning::Radius(0.8));
        let track = plan(&graph, [(1.0, 1.5, Some(0.0)), (3.8, 4.5, Some(FRAC_PI_2))], 0.0).unwrap();
        assert_can_be_followed(&track, 0.8);
        for (pair, share) in track.waypoints().windows(2).flat_map(|pair| [0.0, 0.25, 0.5, 0.75].map(|at| (pair, at))) {
            let (from, to) = (pair[0].pose, pair[1].pose);
            let between = |from: f64, to: f64| from + share * (to - from);
            let x = post[0] - between(from.position.x, to.position.x);
            let y = post[1] - between(from.position.y, to.position.y);
            let (sin, cos) =
                (between(from.heading.sin(), to.heading.sin()), between(from.heading.cos(), to.heading.cos()));
            assert!((x * cos + y * sin).abs() > length / 2.0 || (y * cos - x * sin).abs() > width / 2.0, "{from:?}");
        }
    }
}

/// Loses half for each metre that it faces north.
struct NorthWind;

impl RiskEstimator for NorthWind {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(if turn(patch.pose().heading, FRAC_PI_2) < 0.1 { 0.5 } else { 1.0 })
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn a_turn_on_the_spot_adds_its_wheels_travel_and_the_risk_that_it_sweeps() {
    let graph = TurningGraph::new(level(20, 0.5), NorthWind, Survey::new(), Turning::Spot(0.6)).unwrap();
    let about = plan(&graph, [(2.25, 2.25, Some(PI)), (6.25, 2.25, Some(0.0))], 0.5).unwrap();
    assert_near(about.length(), 4.0 + 0.3 * PI, 1e-4);
    assert_eq!(about.risk(), 0.0);

    // From north-east to north-west: through the wind, or three times as far the other way.
    let ends = [FRAC_PI_4, 3.0 * FRAC_PI_4].map(|heading| (2.25, 2.25, Some(heading)));
    let [short, safe] = [0.0, 1.0].map(|k| plan(&graph, ends, k).unwrap());
    assert_near(short.length(), 0.3 * FRAC_PI_2, 1e-4);
    assert_near(safe.length(), 0.9 * FRAC_PI_2, 1e-4);
    assert!(short.risk() > 0.05 && safe.risk() == 0.0);
}

#[test]
fn the_way_up_an_even_slope_takes_a_few_long_legs() {
    let slope = HeightMap::from_fn(Grid::new(200, 240, 0.05).unwrap(), |at| at.y * 20f64.to_radians().tan());
    let graph = TerrainGraph::new(&slope, &Geometric::new()).unwrap();
    let [from, to] = [2.0, 10.5].map(|y| graph.lattice().locate(Position::new(5.0, y)).unwrap());
    let safest = pareto_hull(&graph, from, to, 0.0).unwrap().last().unwrap().clone();
    let straight = graph.straightened(&safest);
    let turns = straight.edges().windows(2).filter(|pair| pair[0] != pair[1]).count();
    assert!((1..=4).contains(&turns), "{:?}", straight.edges());
    assert_near(straight.survival(), safest.survival(), 1e-3);
}

#[test]
fn of_routes_with_equal_costs_one_with_few_turns_is_returned() {
    let graph = TerrainGraph::new(&level(60, 0.5), &|_: &Patch| 1.0).unwrap();
    let [from, to] = [(2.0, 3.0), (27.0, 14.0)].map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
    assert_eq!(graph.lattice().corners(&pareto_hull(&graph, from, to, 0.0).unwrap()[0]).waypoints().len(), 3);
}

#[test]
fn a_radius_or_a_track_out_of_range_is_refused() {
    for turning in [Turning::Radius(0.0), Turning::Radius(f64::NAN), Turning::Spot(-1.0)] {
        let graph = TurningGraph::new(level(4, 1.0), Geometric::new(), Survey::new(), turning);
        assert!(matches!(graph, Err(TerrainError::InvalidArgument { .. })));
    }
}

#[test]
fn a_radius_far_larger_than_the_map_leaves_only_the_way_straight_ahead() {
    let with = |radius| {
        TurningGraph::new(level(10, 1.0), |_: &Patch| 1.0, Survey::new().spacing(1.0), Turning::Radius(radius))
    };
    assert!(matches!(with(1e9), Err(TerrainError::InvalidArgument { .. })));
    let graph = with(1e6).unwrap();
    assert_near(plan(&graph, [(0.5, 0.5, Some(0.0)), (9.5, 0.5, None)], 0.0).unwrap().length(), 9.0, 1e-4);
    assert!(matches!(plan(&graph, [(0.5, 0.5, Some(0.0)), (9.5, 9.5, None)], 0.0), Err(Error::NoRoute { .. })));
}
