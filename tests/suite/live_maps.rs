//! A classifier's own probabilities, unseen ground, and estimators whose data changes.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use pareto_hull::files::{self, Reader};
use pareto_hull::router::{Request, Router, RouterError, Setup};
use pareto_hull::terrain::*;
use pareto_hull::{BoxError, Graph, pareto_hull};

use crate::outlines::true_curve;
use crate::samples::{self, Folder};
use crate::shapes::Dice;
use crate::support::{assert_near, assert_says};

fn vehicles() -> [Setup; 5] {
    let car = Setup::new().turning_radius(0.8);
    [Setup::new(), Setup::new().sixteen_neighbours(), Setup::new().turning_on_the_spot(), car.clone(), car.reverse(2.0)]
}

/// A raster of 12 × 6 m, from the value at each place and for each of some headings.
fn raster(
    folder: &Folder,
    name: &str,
    cell: f64,
    headings: usize,
    value: impl Fn(Position, usize) -> f32,
) -> std::path::PathBuf {
    let grid = Grid::new((12.0 / cell) as usize, (6.0 / cell) as usize, cell).unwrap();
    let layer = |heading| HeightMap::from_fn(grid, |at| value(at, heading).into()).heights().to_vec();
    folder.put(
        name,
        files::npy(&[headings, grid.height(), grid.width()], &(0..headings).flat_map(layer).collect::<Vec<_>>())
            .unwrap(),
    )
}

fn routes(router: &Router, from: (f64, f64), to: (f64, f64)) -> Result<Vec<Track>, RouterError> {
    Ok(router.plan(&Request::new(from, to).hull(0.0, 0.0))?.tracks().collect())
}

#[test]
fn survival_over_probabilities_is_the_same_for_any_cells_and_any_vehicle_alone_or_beside_heights() {
    let folder = Folder::new();
    for (cell, vehicle) in [0.125, 0.5].into_iter().flat_map(|cell| vehicles().map(|vehicle| (cell, vehicle))) {
        // Three metres of mud, each half of which is survived with 0.9.
        let mud = raster(&folder, "mud.npy", cell, 1, |at, _| if (4.0..7.0).contains(&at.x) { 0.9 } else { 1.0 });
        let setup = vehicle.reader(Reader::new().cell_size(cell)).probability_raster(mud, None).probability_per(0.5);
        for heights in [vec![], vec![raster(&folder, "level.npy", cell, 1, |_, _| 0.0)]] {
            let router = Router::open(&heights, &setup).unwrap();
            assert_near(routes(&router, (1.3, 3.1), (10.3, 3.1)).unwrap()[0].survival(), 0.9f64.powi(6), 2e-3);
        }
    }
}

#[test]
fn any_number_of_headings_go_round_from_east() {
    let folder = Folder::new();
    for (headings, vehicle) in [4, 12].into_iter().flat_map(|headings| vehicles().map(|vehicle| (headings, vehicle))) {
        // Driving north is the only risk.
        let path =
            raster(&folder, "north.npy", 0.25, headings, |_, heading| if heading == headings / 4 { 0.8 } else { 1.0 });
        let setup = vehicle.reader(Reader::new().cell_size(0.25));
        let survival = |band, from, to| {
            routes(&Router::on_layers(&setup.clone().probability_raster(&path, band)).unwrap(), from, to).unwrap()[0]
                .survival()
        };
        let (south, north) = ((6.125, 1.125), (6.125, 5.125));
        assert_near(survival(None, south, north), 0.8f64.powi(4), 2e-3);
        assert_eq!(survival(None, north, south), 1.0);
        assert_near(survival(Some(1 + headings / 4), north, south), 0.8f64.powi(4), 2e-3);
    }
}

#[test]
fn each_band_of_a_tiff_is_a_heading() {
    let bands = [(277, &[2][..]), (258, &[32, 32]), (339, &[3, 3]), (338, &[0])]
        .map(|(tag, values)| samples::shorts(tag, values));
    let folder = Folder::new();
    let path = folder.put("p.tif", samples::tiff_of(&[(&samples::floats(&[0.9, 0.5].repeat(4)), &bands)]));
    let router =
        Router::on_layers(&Setup::new().reader(Reader::new().cell_size(1.0)).probability_raster(path, None)).unwrap();
    assert!(router.warnings().is_empty(), "{:?}", router.warnings());
    assert_near(routes(&router, (0.5, 0.5), (1.5, 0.5)).unwrap()[0].survival(), 0.9, 1e-5);
    assert_near(routes(&router, (1.5, 0.5), (0.5, 0.5)).unwrap()[0].survival(), 0.5, 1e-5);
}

#[test]
fn no_vehicle_touches_a_thin_wall_of_zeros_or_of_holes_unless_holes_are_priced() {
    let folder = Folder::new();
    let is_wall = |at: Position| (6.0..6.0625).contains(&at.x) && at.y < 4.0;
    for (wall, vehicle) in [0.0, f32::NAN].into_iter().flat_map(|wall| vehicles().map(|vehicle| (wall, vehicle))) {
        let path = raster(&folder, "wall.npy", 0.0625, 3, |at, _| if is_wall(at) { wall } else { 1.0 });
        let heights = [raster(&folder, "level.npy", 0.0625, 1, |_, _| 0.0)];
        let setup = vehicle.reader(Reader::new().cell_size(0.0625)).spacing(0.3).probability_raster(path, None);
        let around = routes(&Router::open(&heights, &setup).unwrap(), (3.0, 2.0), (9.0, 2.0)).unwrap();
        assert!(around[0].length() > 7.0 && !around.iter().flat_map(true_curve).any(|pose| is_wall(pose.position)));
        let priced = routes(&Router::open(&heights, &setup.unknown(0.5)).unwrap(), (3.0, 2.0), (9.0, 2.0)).unwrap();
        assert_eq!(priced[0].length() < 6.4, wall.is_nan());
    }
}

#[test]
fn a_router_plans_on_a_part_of_its_probabilities_that_has_been_replaced() {
    let folder = Folder::new();
    for vehicle in vehicles() {
        let setup = vehicle
            .reader(Reader::new().cell_size(0.25))
            .probability_raster(raster(&folder, "p.npy", 0.25, 1, |_, _| 1.0), None);
        let router = Router::on_layers(&setup).unwrap();
        let (layer, band) = (router.probability_layer().unwrap(), || Cell::new(0, 20)..=Cell::new(23, 27));
        let survival = || routes(&router, (1.125, 3.125), (11.125, 3.125)).map(|routes| routes[0].survival());
        assert_eq!(survival().unwrap(), 1.0);
        layer.replace(band(), &[0.7; 24 * 8]).unwrap();
        assert_near(survival().unwrap(), 0.49, 1e-3);
        assert_says(layer.replace(band(), &[1.5; 24 * 8]).unwrap_err(), &["1.5"]);
        assert!(
            layer.replace(band(), &[1.0; 3]).is_err()
                && layer.replace(Cell::new(0, 0)..=Cell::new(24, 0), &[1.0; 25]).is_err()
        );
        layer.replace(band(), &[0.0; 24 * 8]).unwrap();
        assert!(matches!(survival(), Err(RouterError::NoRoute { .. })));
        layer.replace(band(), &[1.0; 24 * 8]).unwrap();
        assert_eq!(survival().unwrap(), 1.0);
    }
}

fn field(height: impl FnMut(Position) -> f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(240, 120, 0.05).unwrap(), height)
}

#[test]
fn a_goal_beyond_the_sensors_is_reached_only_at_the_price_of_unknown_ground() {
    let seen = |east: f64| field(|at| if at.x < east { 2.0 } else { f64::NAN });
    for vehicle in vehicles().map(|vehicle| vehicle.spacing(0.2)) {
        assert_says(
            routes(&Router::on_map(seen(6.0), &vehicle).unwrap(), (2.0, 3.0), (10.0, 3.0)).unwrap_err(),
            &["the goal", "--unknown"],
        );
        let mut router = Router::on_map(seen(6.0), &vehicle.unknown(0.9)).unwrap();
        assert_near(routes(&router, (2.0, 3.0), (10.0, 3.0)).unwrap()[0].survival(), 0.9f64.powi(4), 0.01);
        // The ground turns out to be just as it was guessed.
        router.follow(&seen(9.0)).unwrap();
        assert_near(routes(&router, (2.0, 3.0), (10.0, 3.0)).unwrap()[0].survival(), 0.9, 0.01);
        assert_eq!(router.height_map().unwrap(), seen(9.0));
    }
}

#[test]
fn a_drop_that_lies_in_unknown_ground_is_still_a_drop() {
    let map = field(|at| if (5.5..6.5).contains(&at.x) { f64::NAN } else { 2.0 * f64::from(at.x < 6.0) });
    assert!(
        routes(&Router::on_map(map, &Setup::new().unknown(1.0)).unwrap(), (2.0, 3.0), (10.0, 3.0))
            .unwrap()
            .iter()
            .all(|track| track.survival() < 0.01)
    );
}

#[test]
fn the_ground_under_the_vehicle_may_be_unseen_at_its_start_and_nowhere_else() {
    let with_blind_spot =
        |radius: f64| field(|at| if (at.x - 2.0).hypot(at.y - 3.0) < radius { f64::NAN } else { 0.1 * at.x });
    for vehicle in vehicles() {
        let router = Router::on_map(with_blind_spot(0.35), &vehicle).unwrap();
        assert_eq!(routes(&router, (2.0, 3.0), (10.0, 3.0)).unwrap().last().unwrap().survival(), 1.0);
        assert_says(routes(&router, (10.0, 3.0), (2.0, 3.0)).unwrap_err(), &["the goal"]);
        assert_says(
            routes(&Router::on_map(with_blind_spot(1.0), &vehicle).unwrap(), (2.0, 3.0), (10.0, 3.0)).unwrap_err(),
            &["the start"],
        );
    }
}

#[test]
fn scattered_missing_cells_can_be_filled_while_a_pit_stays() {
    let dice = &mut Dice(1);
    let map =
        field(|at| if dice.uniform() < 0.05 || (at.x - 6.0).hypot(at.y - 3.0) < 0.8 { f64::NAN } else { 0.2 * at.x });
    let safest =
        |setup: Setup| routes(&Router::on_map(map.clone(), &setup).unwrap(), (2.0, 3.0), (10.0, 3.0)).ok()?.pop();
    assert!(safest(Setup::new()).is_none_or(|track| track.survival() < 0.01));
    let track = safest(Setup::new().fill_holes(0.4)).unwrap();
    assert!(track.survival() == 1.0 && track.line().all(|(at, _)| (at.x - 6.0).hypot(at.y - 3.0) > 0.8));
}

/// Spills, each with when it was reported.
#[derive(Default)]
struct Spills(Mutex<Vec<(Instant, Bounds)>>);

impl RiskEstimator for Spills {
    fn probability(&self, patch: &Patch) -> Result<f64, BoxError> {
        let Position { x, y } = patch.pose().position;
        let is_in =
            |(_, Bounds { min, max }): &(Instant, Bounds)| (min.x..max.x).contains(&x) && (min.y..max.y).contains(&y);
        Ok(if self.0.lock().unwrap().iter().any(is_in) { 0.5 } else { 1.0 })
    }

    fn changed_since(&self, moment: Instant) -> Vec<Bounds> {
        self.0.lock().unwrap().iter().filter(|spill| spill.0 >= moment).map(|spill| spill.1).collect()
    }
}

fn edges<G: Graph<f64, f64>>(graph: &G) -> Vec<(f64, f64)> {
    (0..)
        .map_while(|index| graph.node_at(index))
        .flat_map(|node| graph.outgoing(node))
        .map(|edge| (edge.2, edge.3))
        .collect()
}

#[test]
fn every_graph_takes_in_what_its_estimator_says_has_changed() {
    let map = HeightMap::from_fn(Grid::new(50, 30, 0.2).unwrap(), |_| 0.0);
    for survey in [Survey::new(), Survey::new().tracking_error(0.15)] {
        let spills = Arc::new(Spills::default());
        let estimator = || Geometric::new().and(Arc::clone(&spills));
        let eager = || TerrainGraph::surveyed(&map, &estimator(), survey.clone()).unwrap();
        let turning = || TurningGraph::new(map.clone(), estimator(), survey.clone(), Turning::Spot(0.5)).unwrap();
        let (mut point, mut turner) = (eager(), turning());
        let [from, to] = [1.0, 9.0].map(|x| point.lattice().locate(Position::new(x, 3.0)).unwrap());
        assert!(pareto_hull(&point, from, to, 0.0).unwrap()[0].survival() == 1.0 && !edges(&turner).is_empty());

        let spill = Bounds { min: Position::new(4.0, 2.0), max: Position::new(5.0, 4.0) };
        spills.0.lock().unwrap().push((Instant::now(), spill));
        point.update(&map, &estimator(), Cell::new(0, 0)..=Cell::new(0, 0)).unwrap();
        turner.follow(&map).unwrap();
        assert!(pareto_hull(&point, from, to, 0.0).unwrap()[0].survival() < 0.3);
        assert!(edges(&point) == edges(&eager()) && edges(&turner) == edges(&turning()));

        // A change of heights reaches all that a tracking error has blurred it into.
        let (mut changed, cell) = (map.clone(), Cell::new(15, 32));
        changed.set(cell, None).unwrap();
        point.update(&changed, &estimator(), cell..=cell).unwrap();
        turner.update(&changed, cell..=cell).unwrap();
        assert!(edges(&point) == edges(&TerrainGraph::surveyed(&changed, &estimator(), survey.clone()).unwrap()));
        assert!(edges(&turner) == edges(&TurningGraph::new(changed, estimator(), survey, Turning::Spot(0.5)).unwrap()));
    }
}
