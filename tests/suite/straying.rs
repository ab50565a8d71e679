//! Survival under a tracking error, against the normal distribution and against simulated drives.

use std::f64::consts::TAU;

use pareto_hull::files::Reader;
use pareto_hull::router::{Request, Router, Setup};
use pareto_hull::terrain::*;
use pareto_hull::{BoxError, pareto_hull};

use crate::shapes::Dice;
use crate::support::{assert_near, assert_says, reference_data};

/// Its probabilities are for one metre.
struct PerMetre<F>(F);

impl<F: Fn(Position) -> f64 + Send + Sync> RiskEstimator for PerMetre<F> {
    fn probability(&self, patch: &Patch) -> Result<f64, BoxError> {
        Ok(self.0(patch.pose().position))
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }
}

fn level() -> HeightMap {
    HeightMap::from_fn(Grid::new(240, 80, 0.05).unwrap(), |_| 0.0)
}

#[test]
fn a_way_beside_a_cliff_is_survived_as_often_as_the_offset_never_reaches_it() {
    let cliff = PerMetre(|at: Position| if at.y < 1.0 { 0.0 } else { 1.0 });
    // The normal distribution at 1, 1.5, 2 and 5 standard deviations.
    for (metres, chance) in [(0.2, 0.841_34f64), (0.3, 0.933_19), (0.4, 0.977_25), (1.0, 1.0)] {
        // The vehicle must start short of the cliff, and Rice's formula says how often it then comes to it in a metre.
        let crossings = (-f64::powi(metres / 0.2, 2) / 2.0).exp() / TAU;
        let expected = -chance.ln() + 10.0 * crossings / chance;
        let line = [1.0, 11.0].map(|x| Position::new(x, 1.0 + metres));
        let risk = Survey::new().tracking_error(0.2).assess(&level(), &cliff, &line).unwrap().risk;
        assert_near((-risk).exp(), (-expected).exp(), 0.04);
    }
}

#[test]
fn a_hazard_just_behind_the_start_stops_those_who_start_in_it() {
    let pit = PerMetre(|at: Position| if at.x < 2.9 { 0.0 } else { 1.0 });
    let line = [3.0, 9.0].map(|x| Position::new(x, 2.0));
    // The normal distribution at one standard deviation.
    assert_near(Survey::new().tracking_error(0.1).assess(&level(), &pit, &line).unwrap().survival(), 0.841_34, 0.04);
}

#[test]
fn straying_never_makes_a_thin_hazard_safer_to_cross() {
    let ditch = PerMetre(|at: Position| if (at.x - 6.0).abs() < 0.1 { 1e-9 } else { 1.0 });
    let line = [Position::new(5.0, 1.0), Position::new(7.0, 3.0)];
    let [exact, strayed] =
        [0.0, 0.3].map(|error| Survey::new().tracking_error(error).assess(&level(), &ditch, &line).unwrap().risk);
    assert!(exact > 4.0 && strayed >= exact);
}

#[test]
fn every_vehicle_keeps_away_from_a_hazard_and_gets_its_survival_back_from_assess() {
    let vehicles = [
        Setup::new(),
        Setup::new().sixteen_neighbours(),
        Setup::new().turning_on_the_spot(),
        Setup::new().turning_radius(0.8).reverse(2.0),
    ];
    for setup in vehicles {
        let rock = PerMetre(|at: Position| if (at.x - 6.0).hypot(at.y - 1.0) < 1.2 { 1e-6 } else { 1.0 });
        let router = Router::on_map(level(), &setup.estimator(rock).tracking_error(0.15)).unwrap();
        let tracks: Vec<_> =
            router.plan(&Request::new((2.0, 1.5), (10.0, 1.5)).hull(0.0, 0.0)).unwrap().tracks().collect();
        for track in &tracks {
            let points: Vec<_> = track.line().map(|point| point.0).collect();
            assert_near(router.assess(&points).unwrap().survival(), track.survival(), 0.05);
        }
        let safest = tracks.last().unwrap();
        assert!(
            safest.survival() > 0.995 && safest.line().all(|(at, _)| (at.x - 6.0).hypot(at.y - 1.0) > 1.2 + 2.5 * 0.15)
        );
    }
}

#[test]
fn a_graph_s_track_has_the_survival_that_its_search_estimates() {
    let lane = || PerMetre(|at: Position| if (at.y - 2.05).abs() < 0.45 { 1.0 } else { 1e-6 });
    let graph = LazyTerrainGraph::new(level(), lane(), Survey::new().spacing(0.1).tracking_error(0.2)).unwrap();
    let [from, to] = [1.0, 11.0].map(|x| graph.lattice().locate(Position::new(x, 2.05)).unwrap());
    let route = pareto_hull(&graph, from, to, 0.0).unwrap()[0].clone();
    // It stays within 2.25 standard deviations with a chance of 0.9756.
    assert_near(graph.track(&route).survival(), 0.9756f64.powi(10), 0.04);
    assert_near(route.survival(), 0.9756f64.powi(10), 0.06);
    for error in [-0.1, f64::NAN, 50.0] {
        assert_says(
            LazyTerrainGraph::new(level(), lane(), Survey::new().tracking_error(error)).unwrap_err(),
            &["tracking error"],
        );
    }
}

/// A copy of a track that wanders off it. Each of its two offsets is a sum of waves, which is about Gaussian, and whose
/// correlation over `d` metres is `exp(-d² / 2)`.
fn wandering(track: &Track, error: f64, dice: &mut Dice) -> Vec<Position> {
    const WAVES: usize = 40;
    let mut wave =
        || ((-2.0 * (1.0 - dice.uniform()).ln()).sqrt() * (TAU * dice.uniform()).cos(), TAU * dice.uniform());
    let waves = [(); 2].map(|()| [(); WAVES].map(|()| wave()));
    let (mut along, mut before) = (0.0, track.waypoints()[0].pose.position);
    let moved = |(at, _): (Position, f64)| {
        along += (at.x - before.x).hypot(at.y - before.y);
        before = at;
        let [east, north] =
            waves.map(|waves| waves.iter().map(|(rate, phase)| (rate * along + phase).cos()).sum::<f64>());
        let scale = error * (2.0 / WAVES as f64).sqrt();
        Position::new(at.x + scale * east, at.y + scale * north)
    };
    track.line().map(moved).collect()
}

/// The mean of a hundred draws, or of as many hundreds as bring its standard error under 0.02.
fn settled_mean(mut draw: impl FnMut() -> f64) -> f64 {
    let mut values = Vec::new();
    loop {
        values.extend((0..100).map(|_| draw()));
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        if values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / count < 0.02 {
            return mean;
        }
    }
}

/// Plans so many trips within an area, and drives the safest route of each many times, at each of three errors.
fn compare_with_drives(file: &str, setup: &Setup, [width, height]: [f64; 2], trips: usize) {
    let open = |error| Router::open(&[reference_data().join(file)], &setup.clone().tracking_error(error)).unwrap();
    let exact = open(0.0);
    for error in [0.05, 0.1, 0.2] {
        let (router, places, dice) = (open(error), &mut Dice(3), &mut Dice(4));
        let mut place = || Position::new(2.0 + width * places.uniform(), 2.0 + height * places.uniform());
        let plans = (0..40 * trips)
            .filter_map(|_| router.plan(&Request::new(place(), place()).hull(1e9, 0.0).drop_below(0.1)).ok());
        let misses = plans.take(trips).map(|plan| {
            let safest = plan.tracks().last().unwrap();
            safest.survival() - settled_mean(|| exact.assess(&wandering(&safest, error, dice)).unwrap().survival())
        });
        let misses: Vec<_> = misses.collect();
        println!("{file} at {error} m: {misses:.3?}");
        assert!(misses.len() == trips && misses.iter().all(|miss| miss.abs() <= 0.08));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn a_point_s_safest_route_has_about_the_survival_of_simulated_drives() {
    let quarry = Setup::new().reader(Reader::new().cell_size(0.02).height_scale(10.0));
    compare_with_drives("quarry/height.png", &quarry, [28.0, 28.0], 12);
}

#[test]
#[ignore = "needs the reference data"]
fn a_car_s_safest_route_has_about_the_survival_of_simulated_drives() {
    let car = Setup::new().turning_radius(0.8).footprint(0.9, 0.6);
    compare_with_drives("files/ros/depot/depot.yaml", &car, [26.0, 11.0], 3);
    let car =
        Setup::new().reader(Reader::new().cell_size(0.02).height_scale(10.0)).turning_radius(1.5).footprint(0.9, 0.6);
    compare_with_drives("quarry/height.png", &car, [28.0, 28.0], 3);
}
