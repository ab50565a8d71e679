//! Cars and forklifts: backing up, exact ends, few turns, and bodies of any shape.

use pareto_hull::router::{Request, Router, RouterError, Setup};
use pareto_hull::terrain::{Grid, HeightMap, Pose, Position, Track, Waypoint};

use crate::outlines::true_curve;
use crate::samples::{self, Folder};
use crate::shapes::Dice;
use crate::support::{assert_near, assert_says};

fn on_level_ground(setup: &Setup) -> Router {
    Router::on_map(HeightMap::from_fn(Grid::new(160, 160, 0.2).unwrap(), |_| 0.0), setup).unwrap()
}

/// A room of 12 × 8 m in cells of 0.1 m.
fn in_a_room(is_wall: impl Fn(f64, f64) -> bool, setup: &Setup) -> Router {
    let folder = Folder::new();
    let shade =
        |at: u32| if is_wall(0.1 * f64::from(at % 120) + 0.05, 7.95 - 0.1 * f64::from(at / 120)) { 0 } else { 254 };
    folder.put("map.pgm", [b"P5 120 80 255\n".to_vec(), (0..120 * 80).map(shade).collect()].concat());
    let path =
        folder.put("room.yaml", samples::ros_yaml("[0, 0, 0]", 0.196).replace("resolution: 1.0", "resolution: 0.1"));
    Router::open(&[path], setup).unwrap()
}

fn pose(x: f64, y: f64, degrees: f64) -> Pose {
    Pose::new(Position::new(x, y), degrees.to_radians())
}

fn shortest(router: &Router, from: Pose, to: Pose) -> Result<Track, RouterError> {
    Ok(router.plan(&Request::new(from, to).hull(1e9, 0.0).max_detour(1.01))?.tracks().next().unwrap())
}

/// The waypoints of each arc and each line.
fn arcs_and_lines(track: &Track) -> impl Iterator<Item = &[Waypoint]> {
    track.waypoints().chunk_by(|a, b| a.is_reversing == b.is_reversing && (a.curvature - b.curvature).abs() < 1e-6)
}

/// Drives along a track as its waypoints say, and checks that each leads to the next. Returns the metres forward and backward.
fn drive(track: &Track) -> [f64; 2] {
    let mut driven = [0.0; 2];
    for pair in track.waypoints().windows(2) {
        let (Waypoint { pose: from, is_reversing, curvature, .. }, to) = (pair[0], pair[1].pose);
        let chord = (to.position.x - from.position.x).hypot(to.position.y - from.position.y);
        let metres = if curvature == 0.0 { chord } else { 2.0 * (chord * curvature / 2.0).asin() / curvature };
        let sign = if is_reversing { -1.0 } else { 1.0 };
        let (turn, bearing) = (sign * metres * curvature, from.heading + sign * metres * curvature / 2.0);
        assert_near(from.position.x + sign * chord * bearing.cos(), to.position.x, 1e-4);
        assert_near(from.position.y + sign * chord * bearing.sin(), to.position.y, 1e-4);
        assert_near((from.heading + turn - to.heading).sin(), 0.0, 1e-4);
        assert!(pair[0].risk.unwrap() <= pair[1].risk.unwrap());
        driven[usize::from(is_reversing)] += metres;
    }
    assert_near(track.waypoints().last().unwrap().risk.unwrap(), track.risk(), 1e-9);
    driven
}

#[test]
fn on_open_ground_a_car_that_backs_is_as_short_as_ompl_s_reeds_shepp_curves() {
    let routers =
        [0.5, 1.0, 1.7].map(|radius| (radius, on_level_ground(&Setup::new().turning_radius(radius).reverse(1.0))));
    for line in include_str!("../fixtures/reeds-shepp.csv").lines().skip(2) {
        let numbers: Vec<f64> = line.split(',').map(|number| number.parse().unwrap()).collect();
        let [radius, from, x, y, to, length] = numbers[..] else { panic!("{line}") };
        let router = &routers.iter().find(|router| router.0 == radius).unwrap().1;
        let track = shortest(router, pose(16.03, 15.96, from), pose(16.03 + x, 15.96 + y, to)).unwrap();
        assert_near(drive(&track).iter().sum(), track.metres().unwrap(), 1e-3);
        for found in [track.metres().unwrap(), track.length()] {
            assert!((0.9999..1.02).contains(&(found / length)), "{line}: {found}");
        }
    }
}

#[test]
fn backing_counts_by_its_factor_and_a_change_of_direction_has_its_price() {
    let route = |factor, to| {
        shortest(&on_level_ground(&Setup::new().turning_radius(1.0).reverse(factor)), pose(16.0, 16.0, 0.0), to)
            .unwrap()
    };
    let back = route(2.0, pose(14.0, 16.0, 0.0));
    assert_near(drive(&back)[1], 2.0, 1e-6);
    assert_near(back.length(), 4.0, 1e-6);
    // At ten times the price, two half circles and 2 m forward are better.
    assert_near(route(10.0, pose(14.0, 16.0, 0.0)).length(), 2.0 + std::f64::consts::TAU, 1e-4);

    let round = route(1.5, pose(16.0, 16.0, 180.0));
    let ([forward, backward], gears) =
        (drive(&round), round.waypoints().chunk_by(|a, b| a.is_reversing == b.is_reversing));
    assert!(backward > 0.0);
    assert_near(round.length(), forward + 1.5 * backward + 0.255 * (gears.count() - 1) as f64, 1e-4);
    for factor in [0.5, f64::NAN] {
        let map = HeightMap::from_fn(Grid::new(9, 9, 0.2).unwrap(), |_| 0.0);
        assert_says(
            Router::on_map(map, &Setup::new().turning_radius(1.0).reverse(factor)).unwrap_err(),
            &["reversing", "from 1"],
        );
    }
}

#[test]
fn a_forklift_backs_out_of_a_bay_and_without_reverse_is_told_why_it_cannot() {
    let bay = |x: f64, y: f64| y < 3.0 && !(5.3..6.7).contains(&x);
    let forklift = Setup::new().turning_radius(1.0).outline(&[[1.5, 0.4], [-0.3, 0.4], [-0.3, -0.4], [1.5, -0.4]]);
    let request = Request::new(pose(6.0, 1.7, -90.0), pose(9.5, 6.0, 0.0));
    assert_says(in_a_room(bay, &forklift).plan(&request).unwrap_err(), &["no route", "room to turn", "reversing"]);
    for track in in_a_room(bay, &forklift.clone().reverse(2.0)).plan(&request).unwrap().tracks() {
        assert!(track.waypoints()[0].is_reversing && drive(&track)[1] > 1.3);
        for Pose { position: Position { x, y }, heading } in true_curve(&track) {
            let (sin, cos) = heading.sin_cos();
            assert!([0.4, -0.4].iter().all(|left| !bay(x + 1.5 * cos - left * sin, y + 1.5 * sin + left * cos)));
        }
    }
    let walled_in =
        in_a_room(|x, y| bay(x, y) || (3.5..3.7).contains(&y), &forklift).plan(&request).map(drop).unwrap_err();
    assert!(!walled_in.to_string().contains("turn"), "{walled_in}");
}

fn with_a_block(setup: &Setup) -> Router {
    in_a_room(|x, y| (5.0..7.0).contains(&x) && y < 4.3, &setup.clone().footprint(0.7, 0.5))
}

#[test]
fn a_route_starts_and_ends_at_its_exact_poses_and_so_does_one_from_any_pose_on_it() {
    for (seed, setup) in
        [Setup::new().turning_radius(0.8), Setup::new().turning_radius(0.8).reverse(3.0)].iter().enumerate()
    {
        let (router, dice) = (with_a_block(setup), &mut Dice(seed as u64));
        let mut near =
            |x: f64, degrees: f64| pose(x + dice.uniform(), 2.0 + dice.uniform(), degrees + 90.0 * dice.uniform());
        let (from, to) = (near(1.5, 0.0), near(9.0, -90.0));
        let whole = shortest(&router, from, to).unwrap();
        for &Waypoint { pose: on_the_way, .. } in whole.waypoints().iter().step_by(7) {
            let track = shortest(&router, on_the_way, to).unwrap();
            assert_eq!([track.waypoints()[0].pose, track.waypoints().last().unwrap().pose], [on_the_way, to]);
            assert!(drive(&track).iter().sum::<f64>() < 1.01 * whole.length());
        }
        // A round trip ends just beside its start, which one node is nearest to.
        let beside = Pose::new(Position::new(from.position.x + 0.01, from.position.y), from.heading + 0.02);
        let round = router.plan(&Request::new(from, beside).via(to)).unwrap().tracks().next().unwrap();
        assert!(round.waypoints().last().unwrap().pose == beside && drive(&round)[0] > whole.length());
    }
}

#[test]
fn on_open_floor_a_route_is_a_few_arcs_and_lines() {
    let router = with_a_block(&Setup::new().turning_radius(0.8));
    for track in router.plan(&Request::new(pose(1.5, 1.7, 10.0), pose(10.3, 1.9, -20.0))).unwrap().tracks() {
        let turning: f64 =
            track.waypoints().windows(2).map(|pair| (pair[1].pose.heading - pair[0].pose.heading).abs()).sum();
        assert!(
            arcs_and_lines(&track).count() <= 15 && turning < 4.2,
            "{} and {turning}",
            arcs_and_lines(&track).count()
        );
    }
    // Without headings, open ground is crossed in one line at any bearing.
    let open = on_level_ground(&Setup::new().turning_radius(1.0));
    let track = open.plan(&Request::new((3.33, 4.07), (27.5, 9.21))).unwrap().tracks().next().unwrap();
    assert_eq!(arcs_and_lines(&track).count(), 1);
}

#[test]
fn ground_is_judged_under_the_body_and_as_it_is_met() {
    // Driving north is risky beyond y = 18 m. The axle stays short of that, and the body's centre comes 1 m into it.
    let mud = |patch: &pareto_hull::terrain::Patch| {
        let Pose { position, heading } = patch.pose();
        if position.y > 18.0 && heading.sin() > 0.9 { 0.99 } else { 1.0 }
    };
    let body = |ahead: f64| [[ahead + 0.5, 0.3], [ahead - 0.5, 0.3], [ahead - 0.5, -0.3], [ahead + 0.5, -0.3]];
    for (ahead, degrees, is_risky) in [(1.5, 90.0, true), (0.0, 90.0, false), (1.5, -90.0, false), (-1.5, -90.0, true)]
    {
        let router =
            on_level_ground(&Setup::new().turning_radius(1.0).reverse(1.0).outline(&body(ahead)).estimator(mud));
        let track = shortest(&router, pose(16.0, 15.0, degrees), pose(16.0, 17.5, degrees)).unwrap();
        // Each step of 0.2 m has that probability.
        assert_near(track.survival(), if is_risky { 0.99f64.powi(5) } else { 1.0 }, 0.004);
    }
}
