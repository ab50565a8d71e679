//! The real quarry and the recorded drives.

use pareto_hull::files::{Content, Reader};
use pareto_hull::learn::{Fit, Model};
use pareto_hull::terrain::*;
use pareto_hull::{Graph, Planner, approximate_pareto_hull, pareto_front, pareto_hull};

use crate::support::{assert_near, reference_data};

const ENDS: [Position; 2] = [Position::new(13.2, 13.2), Position::new(2.8, 25.8)];

fn quarry() -> HeightMap {
    Reader::new()
        .cell_size(0.02)
        .height_scale(10.0)
        .height_map(reference_data().join("quarry/height.png"))
        .unwrap()
        .into_content()
}

fn stack() -> pareto_hull::files::Stack {
    match Reader::new()
        .cell_size(0.171)
        .read(reference_data().join("quarry/traversability.npy"))
        .unwrap()
        .into_content()
    {
        Content::Stack(stack) => stack,
        other => panic!("the stack was read as {other:?}"),
    }
}

#[test]
#[ignore = "needs the reference data"]
fn the_stack_gives_the_authors_safest_routes() {
    let graph = stack().to_graph(Survey::new().certain_above(0.95)).unwrap();
    for (ends, length) in [([(76, 165), (101, 70)], 18.44), ([(101, 70), (31, 12)], 73.54)] {
        let [from, to] = ends.map(|(row, column)| graph.lattice().node(Cell::new(row, column)).unwrap());
        for routes in [pareto_hull(&graph, from, to, 0.0).unwrap(), pareto_front(&graph, from, to).unwrap()] {
            assert_eq!(routes.last().unwrap().survival(), 1.0);
            assert_near(routes.last().unwrap().costs().0, length, 0.01 * length);
            for (a, b) in routes.windows(2).map(|pair| (pair[0].costs(), pair[1].costs())) {
                assert!(b.0 - a.0 > 1e-4 && a.1 - b.1 > 1e-5, "{a:?} and {b:?} differ by rounding");
            }
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn routes_on_the_quarry_run_from_the_wall_to_the_ramps() {
    let graph = TerrainGraph::new(&quarry(), &Geometric::new()).unwrap();
    let [from, to] = ENDS.map(|end| graph.lattice().locate(end).unwrap());
    let routes = approximate_pareto_hull(&graph, from, to, 0.1, 0.1).unwrap();
    let (wall, ramps) = (&routes[0], routes.last().unwrap());
    assert!(
        wall.costs().0 < 21.0
            && wall.survival() < 1e-6
            && (55.0..85.0).contains(&ramps.costs().0)
            && ramps.survival() > 0.5
    );

    let lazy = LazyTerrainGraph::new(quarry(), Geometric::new(), Survey::new()).unwrap();
    pareto_hull(&lazy, from, lazy.lattice().locate(Position::new(16.2, 13.2)).unwrap(), 0.1).unwrap();
    println!("a query of 3 m scored {} of {:?} nodes", lazy.scored_nodes(), lazy.index_bound());
    assert!(10 * lazy.scored_nodes() < lazy.index_bound().unwrap());
}

#[test]
#[ignore = "needs the reference data"]
fn the_fitted_model_keeps_to_the_ramps_both_ways() {
    let (map, model) = (quarry(), Model::pioneer_3at());
    let graph = TerrainGraph::new(&map, &model).unwrap();
    let [low, high] = ENDS.map(|end| graph.lattice().locate(end).unwrap());
    for (from, to) in [(low, high), (high, low)] {
        let track = graph.lattice().track(&Planner::new(&graph).best(from, to, 1.0).unwrap()[0]);
        let slope = |pair: &[Waypoint]| {
            let [east, north] = Units::METRES.offset(pair[0].pose.position, pair[1].pose.position);
            ((pair[1].height - pair[0].height).abs() / east.hypot(north)).atan().to_degrees()
        };
        let steepest = track.waypoints().windows(2).map(slope).fold(0.0, f64::max);
        println!("{:.1} m, risk {:.1}, steepest step {steepest:.1}°", track.length(), track.risk());
        assert!(steepest < 30.0 && (from == high || track.length() > 55.0 && track.survival() >= 0.3));
    }
    assert!(Planner::new(&graph).best(low, high, 0.0).unwrap()[0].survival() < 1e-3);

    // The authors' nodes are at pixel 30 + 9i. Their verdicts stand in for outcomes.
    let (stack, map, mut verdicts) = (stack(), std::sync::Arc::new(map), pareto_hull::learn::Drives::new());
    for (at, &probability) in stack.layers().iter().enumerate() {
        let (heading, position) =
            (at / (171 * 171), map.grid().centre(Cell::new(30 + 9 * (at / 171 % 171), 30 + 9 * (at % 171))));
        verdicts
            .push(&map, Pose::new(position, heading as f64 * std::f64::consts::FRAC_PI_4), probability > 0.5)
            .unwrap();
    }
    let auc = verdicts.score(&model).unwrap().auc;
    println!("AUC against the authors' verdicts: {auc:.3}");
    assert!(auc > 0.85);
}

#[test]
#[ignore = "needs the reference data"]
fn the_shipped_model_is_the_fit_on_the_training_drives() {
    let drives = |name: &str| Reader::new().drives(reference_data().join("drives").join(name)).unwrap().into_content();
    let fitted = Fit::new().run(&drives("train.csv")).unwrap();
    for (name, auc, brier) in [("test-synthetic.csv", 0.93, 0.1), ("test-gravel-pit.csv", 0.93, 0.105)] {
        let [fresh, shipped] = [&fitted, &Model::pioneer_3at()].map(|model| drives(name).score(model).unwrap());
        assert!(shipped.auc >= auc && shipped.brier <= brier, "{name}: {shipped:?}");
        // Another platform's `exp` may differ in its last digit, and a fit drifts from there.
        assert_near(fresh.brier, shipped.brier, 0.004);

        let [fresh, shipped] = [&fitted, &Model::pioneer_3at()]
            .map(|model| drives(name).score_stretches(model, &Survey::new().guard(None), 0.8).unwrap());
        assert!(shipped.bias.mean.abs() <= 0.06 && shipped.brier.mean <= 0.11, "{name}: {shipped:?}");
        assert_near(fresh.brier.mean, shipped.brier.mean, 0.01);
    }
}

#[test]
#[ignore = "needs the reference data"]
fn a_turning_route_on_the_quarry_has_the_survival_of_its_true_curve() {
    use pareto_hull::router::{Request, Router, Setup};
    let reader = pareto_hull::files::Reader::new().cell_size(0.02).height_scale(10.0);
    let map = reader.height_map(reference_data().join("quarry/height.png")).unwrap().into_content();
    let (car, mut doubtful) = (Setup::new().footprint(0.9, 0.6), 0);
    for setup in [car.clone().turning_radius(1.5), car.turning_on_the_spot()] {
        let router = Router::on_map(map.clone(), &setup).unwrap();
        for (from, to) in [((13.2, 13.2), (2.8, 25.8)), ((25.0, 4.0), (8.0, 18.5)), ((4.0, 10.0), (28.0, 16.0))] {
            for track in router.plan(&Request::new(from, to).hull(0.02, 0.01).drop_below(1e-3)).unwrap().tracks() {
                let robot = pareto_hull::terrain::Geometric::new().footprint(0.9, 0.6);
                crate::support::assert_near(
                    track.survival(),
                    crate::vehicles::true_survival(&track, &map, robot, 0.6),
                    0.05,
                );
                doubtful += usize::from((0.1..0.95).contains(&track.survival()));
            }
        }
    }
    assert!(doubtful > 3, "{doubtful}");
}

#[test]
#[ignore = "needs the reference data"]
fn simplified_routes_on_the_moon_are_sorted_and_none_is_dominated() {
    use pareto_hull::router::{Request, Router, Setup};
    let setup = Setup::new().reader(pareto_hull::files::Reader::new().band(2));
    let router = Router::open(&[reference_data().join("moon/hsr.tif")], &setup).unwrap();
    let plan = router.plan(&Request::new((-5000.0, -3000.0), (3000.0, 2500.0)).hull(0.0, 0.0).simplify(true)).unwrap();
    let costs: Vec<_> = plan.tracks().map(|track| (track.length(), track.risk())).collect();
    assert!(costs.len() > 10 && costs.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 > pair[1].1));
}
