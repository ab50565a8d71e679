//! The chance of being stopped for good, against a world whose hazard is known.

use std::sync::Arc;

use pareto_hull::learn::{Drives, Fit, LearnError, Model};
use pareto_hull::terrain::*;

use crate::support::{assert_near, uniform};

/// The risk of a metre up so steep a slope.
fn true_hazard(slope: f64) -> f64 {
    20.0 * (slope - 0.15).max(0.0).powi(2)
}

fn plane(slope: f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(70, 40, 0.05).unwrap(), |at| slope * at.x)
}

/// Runs of up to 1.2 m up planes, with a pose every 0.1 m. A robot that is stuck logs many more.
fn drives(seed: u64) -> Drives {
    let (mut drives, mut random) = (Drives::new(), uniform(seed));
    for slope in [0.0, 0.1, 0.2, 0.3, 0.4, 0.5] {
        let map = Arc::new(plane(slope));
        for run in 0..80 {
            let stuck_at = -random().ln() / true_hazard(slope);
            let moving = (0..13).map(|step| 0.1 * f64::from(step)).filter(|&x| x < stuck_at).map(|x| (x, true));
            let stuck = std::iter::repeat_n((stuck_at, false), if stuck_at < 1.2 { 12 } else { 0 });
            for (x, traversed) in moving.chain(stuck) {
                let pose = Pose::new(Position::new(1.0 + x, 1.0), 0.0);
                drives.push_in_run(&map, &run.to_string(), pose, traversed).unwrap();
            }
        }
    }
    drives
}

fn survival_of_a_metre(estimator: &dyn RiskEstimator, slope: f64) -> f64 {
    let line = [Position::new(1.0, 1.0), Position::new(2.0, 1.0)];
    Survey::new().guard(None).assess(&plane(slope), estimator, &line).unwrap().survival()
}

#[track_caller]
fn assert_knows_the_hazard(estimator: &dyn RiskEstimator) {
    assert!(survival_of_a_metre(estimator, 0.0) > 0.9999);
    for slope in [0.1, 0.3, 0.4, 0.5] {
        assert_near(survival_of_a_metre(estimator, slope), (-true_hazard(slope)).exp(), 0.15);
    }
    let score = drives(2).score_stretches(estimator, &Survey::new().guard(None), 0.8).unwrap();
    assert!(score.bias.mean.abs() < 0.06, "{score:?}");
}

#[test]
fn a_fit_learns_the_hazard_of_runs() {
    let model = Fit::new().run(&drives(1)).unwrap();
    assert_knows_the_hazard(&model);
    assert_eq!(model.to_string().parse::<Model>().unwrap(), model);
}

#[test]
fn a_closure_is_calibrated_on_runs() {
    // It ranks slopes rightly, but its numbers mean nothing.
    let doubtful = |patch: &Patch| {
        let ahead = Position::new(patch.pose().position.x + 0.1, patch.pose().position.y);
        let [here, ahead] = [patch.pose().position, ahead].map(|at| f64::from(patch.map().height_at(at).unwrap()));
        1.0 / (1.0 + (0.01 + 10.0 * (ahead - here)).powi(2))
    };
    let calibration = drives(1).calibrate(&doubtful).unwrap();
    assert_knows_the_hazard(&calibration.of(doubtful));
    assert_eq!(calibration.to_string().parse().ok(), Some(calibration));
}

#[test]
fn stretches_are_scored_as_a_count_by_hand() {
    let (map, mut drives) = (Arc::new(plane(0.0)), Drives::new());
    // Two pass, one is stuck short of the end, and one ends too soon to tell.
    for (run, metres, still_moves) in [("a", 0.9, true), ("b", 0.85, false), ("c", 0.5, false), ("d", 0.5, true)] {
        for (x, traversed) in [(1.0, true), (1.0 + metres, still_moves)] {
            drives.push_in_run(&map, run, Pose::new(Position::new(x, 1.0), 0.0), traversed).unwrap();
        }
    }
    // A closure's probability is for one step between nodes, and 0.8 m are two.
    let score = drives.score_stretches(&|_: &Patch| 0.9, &Survey::new().spacing(0.4), 0.8).unwrap();
    assert_eq!((score.samples, score.left_out), (3, 1));
    assert_near(score.predicted.mean, 0.81, 1e-9);
    assert_near(score.observed.mean, 2.0 / 3.0, 1e-9);
    assert_near(score.brier.mean, (2.0 * 0.19 * 0.19 + 0.81 * 0.81) / 3.0, 1e-9);
    assert_eq!(score.observed.interval[1], 1.0);
}

#[test]
fn drives_without_runs_fit_without_a_hazard_and_cannot_calibrate() {
    let drives = crate::learning::drives(3.0);
    assert!(!Fit::new().run(&drives).unwrap().has_hazard());
    assert!(matches!(drives.calibrate(&Geometric::new()), Err(LearnError::NoRuns { .. })));
}

#[test]
fn the_shipped_model_survives_a_hundred_metres_of_level_ground() {
    let (mut random, grid) = (uniform(5), Grid::new(2080, 60, 0.05).unwrap());
    // Also with a millimetre of noise.
    for noise in [0.0, 0.001] {
        let level = HeightMap::from_fn(grid, |_| noise * random());
        let line = [Position::new(2.0, 1.5), Position::new(102.0, 1.5)];
        assert!(Survey::new().assess(&level, &Model::pioneer_3at(), &line).unwrap().survival() >= 0.99);
    }
}
