//! Options at random, together: the answer keeps the guarantees and the limits, or the pair is refused before any work.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pareto_hull::files::{self, Reader};
use pareto_hull::router::{Place, Plan, Request, Router, RouterError, Setup};
use pareto_hull::terrain::{Cell, Grid, HeightMap, Patch, Pose, Position, Track};
use pareto_hull::{Error, Limits, Stop};

use crate::samples::{self, Folder};
use crate::shapes::Dice;
use crate::support::assert_near;

/// Every ground is 40 × 40 cells of 0.25 m.
const SIDE: usize = 40;

/// What must be kept out of: a line from (5, 4) to (5, 6).
const FENCE: &str = r#"{"type": "LineString", "coordinates": [[5, 4], [5, 6]]}"#;

fn grounds() -> Folder {
    let (folder, dice) = (Folder::new(), &mut Dice(1));
    let raster = |name: &str, bands: usize, value: &mut dyn FnMut(f32, f32) -> f32| {
        let values: Vec<_> =
            (0..bands * SIDE * SIDE).map(|at| value((at % SIDE) as f32, (at / SIDE % SIDE) as f32)).collect();
        folder.put(name, files::npy(&[bands, SIDE, SIDE], &values).unwrap());
    };
    raster("heights.npy", 1, &mut |x, y| 0.25 * (0.35 * x).sin() * (0.3 * y).cos());
    raster("stack.npy", 8, &mut |x, y| if (x - 14.0).hypot(y - 20.0) < 6.0 { dice.pick(&[0.8, 0.95]) } else { 1.0 });
    raster("costs.npy", 1, &mut |x, y| if y > 25.0 && x < 30.0 { 3.0 } else { 1.0 });
    raster("risks.npy", 1, &mut |x, y| if (x - 26.0).hypot(y - 16.0) < 5.0 { 0.3 } else { 0.0 });
    raster("chances.npy", 5, &mut |x, y| {
        if (x - 20.0).hypot(y - 12.0) < 4.0 { dice.pick(&[0.7, 0.9, f32::NAN]) } else { 1.0 }
    });
    let pixels = (0..SIDE * SIDE).map(|at| if at % SIDE == 14 && (16..24).contains(&(at / SIDE)) { 0 } else { 254 });
    folder.put("map.pgm", [format!("P5 {SIDE} {SIDE} 255\n").into_bytes(), pixels.collect()].concat());
    folder.put("floor.yaml", samples::ros_yaml("[0, 0, 0]", 0.196).replace("resolution: 1.0", "resolution: 0.25"));
    folder.put("fence.geojson", FENCE);
    folder
}

/// The options of one request that its answer must show.
#[derive(Debug, Default)]
struct Asked {
    radius: Option<f64>,
    has_fence: bool,
    stops: Vec<Position>,
    within: f64,
    max_length: Option<f64>,
    min_survival: f64,
    is_capped: bool,
}

fn setup(folder: &Folder, dice: &mut Dice, asked: &mut Asked) -> (Setup, bool) {
    let mut setup = Setup::new().reader(Reader::new().cell_size(0.25));
    let (turning, has_knights) = (dice.below(4), dice.below(5) == 0);
    asked.radius = (turning == 1).then(|| dice.pick(&[0.6, 1.0]));
    let reverses = dice.below(if turning == 1 { 2 } else { 20 }) == 0;
    asked.has_fence = dice.below(2) == 0;
    let options: [(bool, &dyn Fn(Setup) -> Setup); 15] = [
        (turning == 0, &Setup::turning_on_the_spot),
        (turning == 1, &|setup| setup.turning_radius(asked.radius.unwrap())),
        (has_knights, &Setup::sixteen_neighbours),
        (asked.has_fence, &|setup| setup.keep_out(folder.path("fence.geojson"))),
        (dice.below(3) == 0, &|setup| setup.cost_raster(folder.path("costs.npy"), None)),
        (dice.below(3) == 0, &|setup| setup.risk_raster(folder.path("risks.npy"), None)),
        (dice.below(3) == 0, &|setup| setup.footprint(0.7, 0.5)),
        (dice.below(5) == 0, &|setup| setup.outline(&[[0.6, 0.0], [0.2, 0.3], [-0.3, 0.3], [-0.3, -0.3], [0.2, -0.3]])),
        (reverses, &|setup| setup.reverse(1.5)),
        (dice.below(4) == 0, &|setup| setup.tracking_error(0.1)),
        (dice.below(4) == 0, &|setup| setup.probability_raster(folder.path("chances.npy"), None)),
        (dice.below(4) == 0, &|setup| setup.unknown(0.8)),
        (dice.below(6) == 0, &|setup| setup.fill_holes(0.5)),
        (dice.below(5) == 0, &|setup| setup.costs("time", "risk")),
        (dice.below(5) == 0, &|setup| setup.max_grade(40.0)),
    ];
    for (_, option) in options.into_iter().filter(|option| option.0) {
        setup = option(setup);
    }
    (setup, has_knights && turning < 2 || reverses && turning != 1)
}

fn request(ends: [Position; 2], dice: &mut Dice, asked: &mut Asked) -> Request {
    let mut place = |at| if dice.below(2) == 0 { Place::from(at) } else { Pose::new(at, 0.0).into() };
    let mut request =
        Request::new(place(ends[0]), place(ends[1])).simplify(dice.below(3) == 0).threads(1 + dice.below(2) as usize);
    asked.stops = [Position::new(4.1, 7.4), Position::new(6.4, 2.6)][..dice.pick(&[0, 0, 1, 2])].to_vec();
    request = asked.stops.iter().fold(request, |request, &stop| request.via(stop));
    asked.within = dice.pick(&[0.0, 0.0, 1.0]);
    request = if asked.within > 0.0 { request.within(asked.within) } else { request };
    asked.is_capped = dice.below(5) == 0;
    let cap = dice.pick(&[0, 1]);
    let limits = [
        Limits::new().max_work(dice.pick(&[100, 3000, 30_000])),
        Limits::new().max_memory(dice.pick(&[20_000, 1 << 20])),
    ];
    request = if asked.is_capped { request.limits(limits[cap].clone()) } else { request };
    match dice.below(6) {
        0 => request.hull(0.0, 0.0).negligible_risk(dice.pick(&[0.0, 0.02])).keep_ends(dice.below(2) == 0),
        1 => request.front(0.3, 0.0),
        2 => request.max_length(*asked.max_length.insert(dice.pick(&[9.0, 14.0, 25.0]))),
        question => {
            asked.min_survival = dice.pick(&[0.01, 0.3, 0.6]);
            if question == 3 {
                request.min_survival(asked.min_survival)
            } else {
                request.drop_below(asked.min_survival).max_detour(dice.pick(&[1.2, 3.0]))
            }
        }
    }
}

fn distance(from: Position, to: Position) -> f64 {
    (to.x - from.x).hypot(to.y - from.y)
}

fn check(track: &Track, ends: [Position; 2], asked: &Asked) {
    let points: Vec<_> = track.line().map(|point| point.0).collect();
    assert!(
        distance(points[0], ends[0]) < 0.2
            && distance(points[points.len() - 1], ends[1]) < asked.within.max(0.2) + 1e-6
    );
    let mut onward = points.iter();
    assert!(asked.stops.iter().all(|&stop| onward.any(|&point| distance(point, stop) < 0.2)), "a stop is missed");
    assert!(
        track.survival() >= asked.min_survival - 1e-9 && asked.max_length.is_none_or(|most| track.length() <= most)
    );
    for pair in track.waypoints().windows(2) {
        let (from, to) = (pair[0].pose, pair[1].pose);
        let bend = 2.0 * ((to.heading - from.heading) / 2.0).sin().abs();
        assert!(
            asked.radius.is_none_or(|radius| radius * bend <= distance(from.position, to.position) + 1e-5),
            "too tight"
        );
        for share in (0..=20).map(|step| f64::from(step) / 20.0).filter(|_| asked.has_fence) {
            let [x, y] = [(from.position.x, to.position.x), (from.position.y, to.position.y)]
                .map(|(from, to)| from + share * (to - from));
            assert!((x - 5.0).hypot(y - y.clamp(4.0, 6.0)) >= 0.2, "too near the fence");
        }
    }
}

fn tracks(plan: &Plan<'_>) -> Vec<Track> {
    plan.tracks().collect()
}

#[test]
fn any_options_go_together_or_are_refused_before_any_work() {
    let (folder, ends, mut answered) = (grounds(), [Position::new(1.6, 5.1), Position::new(8.4, 4.9)], 0);
    for seed in 0..std::env::var("PARETO_HULL_OPTIONS").map_or(120, |count| count.parse().unwrap()) {
        let (dice, asked, scored) = (&mut Dice(seed), &mut Asked::default(), Arc::new(AtomicUsize::new(0)));
        let ((setup, is_conflict), counter) = (setup(&folder, dice, asked), Arc::clone(&scored));
        let setup = setup.progress(move |done, _| counter.store(done, Relaxed));
        let ground = dice.pick(&["heights.npy", "stack.npy", "floor.yaml"]);
        let router = match Router::open(&[folder.path(ground)], &setup) {
            Err(RouterError::Unsupported { .. }) if is_conflict && scored.load(Relaxed) == 0 => continue,
            router => router.unwrap(),
        };
        let request = request(ends, dice, asked);
        println!("seed {seed}: {ground}, {request:?}");
        let plan = match router.plan(&request) {
            Err(RouterError::Search(Error::OverBudget { .. }))
                if asked.max_length.is_some() || asked.min_survival > 0.0 =>
            {
                continue;
            }
            Err(RouterError::Search(Error::EmptyWindow { .. })) if asked.min_survival > 0.0 => continue,
            plan => plan.unwrap(),
        };
        assert!(!is_conflict && (asked.is_capped || plan.stopped().is_none()));
        assert!(matches!(plan.stopped(), Some(Stop::Work | Stop::Memory)) || plan.tracks().len() > 0);
        tracks(&plan).iter().for_each(|track| check(track, ends, asked));
        assert!(
            tracks(&plan).windows(2).all(|pair| pair[0].length() < pair[1].length() && pair[0].risk() > pair[1].risk())
        );
        // Neither the ground that is scored by now nor the number of threads changes the answer.
        assert_eq!(tracks(&router.plan(&request.threads(1)).unwrap()), tracks(&plan));
        answered += usize::from(plan.tracks().len() > 0);
    }
    assert!(answered > 50, "{answered}");
}

fn level(setup: &Setup) -> Router {
    Router::on_map(HeightMap::from_fn(Grid::new(150, 150, 0.2).unwrap(), |_| 0.0), setup).unwrap()
}

fn shortest(plan: Result<Plan<'_>, RouterError>) -> f64 {
    tracks(&plan.unwrap())[0].length()
}

#[test]
fn stops_of_no_heading_are_no_longer_than_stops_of_any_one() {
    let router = level(&Setup::new().turning_radius(2.0));
    for spacing in [2.0, 4.4] {
        let through = |heading: &str| {
            let request = Request::new("3.1,15.1,0", format!("{},15.5,0", 5.5 + 4.0 * spacing));
            shortest(router.plan(&(1..=4).fold(request, |request, stop| {
                request.via(format!("{},15.1{heading}", 3.1 + spacing * f64::from(stop)))
            })))
        };
        assert!(through("") <= through(",0") + 1e-6 && through("") < 2.46 + 4.0 * spacing);
    }
}

#[test]
fn a_reach_has_the_direct_curve_to_its_goal() {
    let (router, request) = (level(&Setup::new().turning_radius(2.0)), Request::new("5.1,15.1,0", "7.5,15.5,0"));
    let expected = crate::dubins::length([0.0; 3], [2.4, 0.4, 0.0], 2.0);
    assert_near(shortest(router.reach(&request).map(|coverage| coverage.plan)), expected, 1e-3);
    assert_near(shortest(router.plan(&request)), expected, 1e-3);
}

#[test]
fn a_wide_goal_is_met_at_its_rim_or_at_once() {
    for setup in [Setup::new(), Setup::new().turning_radius(1.0)] {
        let router = level(&setup);
        assert_near(shortest(router.plan(&Request::new((2.1, 15.1), (20.1, 15.1)).within(8.05))), 10.0, 0.01);
        assert_eq!(shortest(router.plan(&Request::new((19.1, 15.1), (20.1, 15.1)).within(8.05))), 0.0);
    }
}

#[test]
fn no_route_crosses_a_ditch_that_lies_between_two_rows_of_nodes() {
    for setup in [Setup::new().turning_on_the_spot(), Setup::new().turning_radius(1.0)] {
        let plan_with_a_ditch_up_to = |north: f64| {
            let ditch = move |patch: &Patch| {
                let Position { x, y } = patch.pose().position;
                if (x - 2.24).abs() < 0.1 && y < north { 0.0 } else { 1.0 }
            };
            let map = HeightMap::from_fn(Grid::new(101, 101, 0.04).unwrap(), |_| 0.0);
            let router = Router::on_map(map, &setup.clone().estimator(ditch).spacing(0.4).guard(false)).unwrap();
            let request = Request::new((0.4, 0.4), (3.6, 0.4));
            let (reach, corridor) = (router.reach(&request), router.corridor(&request, 0.5, 0.05));
            [router.plan(&request), reach.map(|reach| reach.plan), corridor.map(|corridor| corridor.plan)]
                .map(|plan| plan.map(|plan| tracks(&plan)))
        };
        for around in plan_with_a_ditch_up_to(1.0).map(Result::unwrap) {
            assert!(!around.is_empty());
            assert!(around.iter().all(|track| track.survival() == 1.0 && track.length() > 3.3), "{around:?}");
        }
        assert!(plan_with_a_ditch_up_to(9.0).iter().all(|plan| matches!(plan, Err(RouterError::NoRoute { .. }))));
    }
}

#[test]
fn a_router_follows_a_map_that_changes() {
    for setup in [Setup::new(), Setup::new().turning_radius(1.0)] {
        let (mut router, request) = (level(&setup), Request::new((5.1, 15.1), (15.1, 15.1)));
        assert_near(shortest(router.plan(&request)), 10.0, 1e-3);
        let mut map = router.height_map().unwrap();
        (60..90).for_each(|row| map.set(Cell::new(row, 50), None).unwrap());
        map.shift(-5, 10).unwrap();
        router.follow(&map).unwrap();
        let plan = router.plan(&request).unwrap();
        assert!(tracks(&plan)[0].length() > 11.5);
        assert_eq!(tracks(&plan), tracks(&Router::on_map(map, &setup).unwrap().plan(&request).unwrap()));
    }
}
