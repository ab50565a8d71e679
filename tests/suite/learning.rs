//! Fitting, scoring and saving models.

use std::sync::Arc;

use pareto_hull::learn::{Calibration, Drives, Fit, LearnError, Model};
use pareto_hull::terrain::*;
use pareto_hull::{Graph, pareto_hull};

use crate::support::{assert_near, assert_says, map, node_on};

/// Drives over waves, which fail wherever the way ahead climbs more than 3 in 10.
pub fn drives(wavelength: f64) -> Drives {
    let height = move |x: f64, y: f64| 0.1 * wavelength * (6.3 * x / wavelength).sin() * (5.0 * y / wavelength).cos();
    let (map, mut drives) =
        (Arc::new(HeightMap::from_fn(Grid::new(160, 160, 0.05).unwrap(), |at| height(at.x, at.y))), Drives::new());
    for i in (0..900).map(f64::from) {
        let (x, y, heading) = (1.0 + i * 0.618 % 6.0, 1.0 + i * 0.377 % 6.0, i);
        let climb = (height(x + 0.2 * heading.cos(), y + 0.2 * heading.sin()) - height(x, y)) / 0.2;
        drives.push(&map, Pose::new(Position::new(x, y), heading), climb < 0.3).unwrap();
    }
    drives
}

#[test]
fn a_fit_is_seeded_and_carries_over_to_other_ground() {
    let fit = Fit::new().seed(3).reference_distance(0.2);
    let model = fit.run(&drives(3.0)).unwrap();
    let score = drives(4.1).score(&model).unwrap();
    assert!(score.auc > 0.98 && score.brier < 0.05, "{score:?}");
    assert_eq!(fit.run(&drives(3.0)).unwrap().to_string().parse::<Model>().unwrap(), model);
    assert_eq!(model.reference_distance(&map("0")), Some(0.2));
}

#[test]
fn scores_match_a_count_by_hand() {
    let (map, mut drives) = (Arc::new(map("0")), Drives::new());
    for (x, traversed) in [(0.1, false), (0.4, true), (0.4, false), (0.8, true), (0.85, false)] {
        drives.push(&map, Pose::new(Position::new(x, 0.5), 0.0), traversed).unwrap();
    }
    let score = drives.score(&|patch: &Patch| patch.pose().position.x).unwrap();
    // Of six pairs, a success outranks a failure in three and ties in one.
    assert_eq!((score.samples, score.auc, score.accuracy), (5, 3.5 / 6.0, 0.6));
    assert_near(score.brier, (0.01 + 0.36 + 0.16 + 0.04 + 0.7225) / 5.0, 1e-12);
    assert_eq!(
        score.reliability.iter().map(|bin| (bin.samples, bin.observed)).collect::<Vec<_>>(),
        [(1, 0.0), (2, 0.5), (2, 0.5)]
    );
}

#[test]
fn bad_drives_and_damaged_models_are_refused() {
    let (map, mut drives) = (Arc::new(map("0 N")), Drives::new());
    assert!(matches!(
        drives.push(&map, Pose::new(Position::new(9.0, 0.5), 0.0), true),
        Err(TerrainError::Outside { .. })
    ));
    drives.push(&map, Pose::new(Position::new(0.5, 0.5), 0.0), true).unwrap();
    assert!(matches!(Fit::new().run(&drives), Err(LearnError::OneClass { .. })));

    let saved = Model::pioneer_3at().to_string();
    assert!(saved.len() < 50_000);
    assert_says(
        saved[..saved.len() / 2].trim_end_matches(['e', '-']).parse::<Model>().unwrap_err(),
        &["damaged", "truncated"],
    );
    assert_says(saved.replacen("e-1", "e-2", 1).parse::<Model>().unwrap_err(), &["checksum"]);
    assert!(matches!(
        saved.replacen("model 2", "model 4", 1).parse::<Model>(),
        Err(LearnError::NewerFormat { version: 4, .. })
    ));
}

#[test]
fn a_model_of_format_1_still_opens_and_means_the_same() {
    // This sample passes one feature, the body's pitch p squashed to p / (1 + p), into 2 - 10 × that.
    let model: Model = include_str!("../fixtures/format-1.model").parse().unwrap();
    let ramp = HeightMap::from_fn(Grid::new(60, 60, 0.05).unwrap(), |at| 0.25 * at.x);
    let chance =
        |heading| model.probability(&Patch::new(&ramp, Pose::new(Position::new(1.5, 1.5), heading), 1.2)).unwrap();
    assert_near(chance(0.0), 0.5, 1e-4);
    assert_near(chance(3.0), 1.0 / (1.0 + (-2f64).exp()), 1e-6);

    // It has no hazard, so it plans by that chance too, and it keeps all that when it is saved again.
    let patch = Patch::new(&ramp, Pose::new(Position::new(1.5, 1.5), 0.0), 1.2);
    assert!(!model.has_hazard() && model.survivals(&[patch]).unwrap() == [chance(0.0)]);
    assert_eq!(model.to_string().parse::<Model>().unwrap(), model);
}

#[test]
fn a_model_of_format_2_and_a_calibration_still_open_and_mean_the_same() {
    // Progress is as in format 1. With the squashed pitch s, the hazard is exp(10 s - 4), less that on level ground.
    let model: Model = include_str!("../fixtures/format-2.model").parse().unwrap();
    let ramp = HeightMap::from_fn(Grid::new(60, 60, 0.05).unwrap(), |at| 0.25 * at.x);
    let patch = [Patch::new(&ramp, Pose::new(Position::new(1.5, 1.5), 0.0), 1.2)];
    assert_near(model.probability(&patch[0]).unwrap(), 0.5, 1e-4);
    assert_near(model.survivals(&patch).unwrap()[0], ((-4f64).exp() - (-2f64).exp()).exp(), 1e-4);

    // This one makes a hazard of exp(-2 - logit / 2) for each 0.25 m, less exp(-10).
    let calibration: Calibration = include_str!("../fixtures/format-1.calibration").parse().unwrap();
    let calibrated = calibration.of(|_: &Patch| 0.8);
    assert_near(calibrated.survivals(&patch).unwrap()[0], ((-10f64).exp() - (-2f64).exp() / 2.0).exp(), 1e-6);
    assert_eq!(calibrated.reference_distance(&ramp), Some(0.25));
}

#[cfg(feature = "files")]
#[test]
fn a_model_of_format_3_opens_and_knows_the_cells_that_it_suits() {
    use pareto_hull::router::{Router, Setup};
    // It is the sample of format 2, fitted to cells of 0.25 m.
    let model: Model = include_str!("../fixtures/format-3.model").parse().unwrap();
    assert_eq!(model.to_string().parse::<Model>().unwrap(), model);
    for (cell, warnings) in [(1.0, 0), (2.0, 1)] {
        let ramp = HeightMap::from_fn(Grid::new(9, 9, cell).unwrap(), |at| 0.25 * at.x);
        assert_near(
            model.probability(&Patch::new(&ramp, Pose::new(Position::new(4.5, 4.5), 0.0), 1.2)).unwrap(),
            0.5,
            1e-4,
        );
        assert_eq!(Router::on_map(ramp, &Setup::new().estimator(model.clone())).unwrap().warnings().len(), warnings);
    }
}

#[test]
fn a_learned_model_takes_no_cliff_unless_its_guard_is_off() {
    let cliff = HeightMap::from_fn(Grid::new(80, 40, 0.05).unwrap(), |at| if at.x < 2.0 { 1.0 } else { 0.0 });
    let over = |survey: Survey| {
        let graph = TerrainGraph::surveyed(&cliff, &Model::pioneer_3at(), survey).unwrap();
        let (from, to) = (node_on(&graph, &cliff, 20, 20), node_on(&graph, &cliff, 20, 60));
        (pareto_hull(&graph, from, to, 0.0).unwrap().last().unwrap().costs().1, graph.outgoing(from).next().unwrap().3)
    };
    let (guarded, bare) = (over(Survey::new()), over(Survey::new().guard(None)));
    assert!(guarded.0 > bare.0 + 10.0 && guarded.1 == bare.1, "{guarded:?} against {bare:?}");
}
