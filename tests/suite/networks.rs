//! Users' networks through ONNX.

use pareto_hull::learn::{LearnError, Onnx};
use pareto_hull::terrain::*;

use crate::protobuf::Network;
use crate::support::{assert_near, assert_says};

/// A network of one dense layer over 2 × 2 pixels.
fn dense(weights: &[f32]) -> Network {
    Network::default().layer("Flatten", &[], &[]).layer("MatMul", &[(&[4, weights.len() / 4], weights)], &[])
}

#[test]
fn every_usual_input_and_output_gives_the_same_probability() {
    // Facing east up this ramp, the front pixels are 0.15 m up and the rear ones 0.15 m down.
    let ramp = HeightMap::from_fn(Grid::new(40, 40, 0.1).unwrap(), |at| 0.5 * at.x);
    let patches = [0.0, std::f64::consts::PI, 0.0]
        .map(|heading| Patch::new(&ramp, Pose::new(Position::new(2.0, 2.0), heading), 1.2));
    let (one, two) = ([2.0, -2.0, 2.0, -2.0], [-1.0, 1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0]);
    // Two classes with a sigmoid each, of which the second is `one`.
    let apart = [0.3, 2.0, 0.1, -2.0, 0.0, 2.0, 0.7, -2.0];
    for input in [&[0, 1, 2, 2][..], &[0, 2, 2, 1], &[0, 2, 2], &[1, 1, 2, 2], &[2, 2, 2, 1]] {
        for network in [
            dense(&one),
            dense(&one).layer("Sigmoid", &[], &[]),
            dense(&two),
            dense(&two).layer("Softmax", &[], &[]),
            dense(&apart).layer("Sigmoid", &[], &[]),
        ] {
            let found = Onnx::from_bytes(network.finish(input)).unwrap().probabilities(&patches).unwrap();
            assert_eq!(found.len(), 3);
            found
                .into_iter()
                .zip([1.2f64, -1.2, 1.2])
                .for_each(|(found, against)| assert_near(found, 1.0 / (1.0 + against.exp()), 1e-5));
        }
    }
}

#[test]
fn an_unusable_network_is_refused_with_both_shapes() {
    assert_says(
        Onnx::from_bytes(dense(&[0.0; 12]).finish(&[0, 3, 2, 2])).unwrap_err(),
        &["input", "[n, 3, 2, 2]", "[n, 1, s, s]"],
    );
    assert_says(
        Onnx::from_bytes(dense(&[0.0; 20]).finish(&[0, 1, 2, 2])).unwrap_err(),
        &["output", "[8, 5]", "[n, 2]"],
    );
    assert!(matches!(Onnx::from_bytes(b"not a network".to_vec()), Err(LearnError::Network { .. })));
}

#[test]
fn weights_are_found_beside_the_network_and_an_unknown_operator_is_named() {
    let (folder, mut network) = (tempfile::tempdir().unwrap(), Network::default());
    network.apart = Some(Vec::new());
    let network = network.layer("Flatten", &[], &[]).layer("MatMul", &[(&[4, 1], &[0.5; 4])], &[]);
    std::fs::write(folder.path().join("model.onnx.data"), network.apart.as_ref().unwrap()).unwrap();
    std::fs::write(folder.path().join("model.onnx"), network.finish(&[0, 1, 2, 2])).unwrap();
    let (onnx, level) = (Onnx::from_file(folder.path().join("model.onnx")).unwrap(), crate::support::map("0 0 / 0 0"));
    assert_eq!(onnx.probability(&Patch::new(&level, Pose::new(Position::new(1.0, 1.0), 0.0), 1.2)).unwrap(), 0.5);

    let forest = dense(&[0.0; 4]).layer("TreeEnsembleClassifier", &[], &[]).finish(&[0, 4]);
    assert_says(Onnx::from_bytes(forest).unwrap_err(), &["TreeEnsembleClassifier", "`patches`"]);
}

#[test]
fn the_trained_network_agrees_with_onnxruntime() {
    let network = Onnx::from_bytes(include_bytes!("../fixtures/cnn.onnx").to_vec()).unwrap();
    // What onnxruntime gives for these heights, less the mean of the middle four.
    for (k, expected) in
        (0..).map(f64::from).zip([0.996013, 0.970698, 0.765663, 0.540647, 0.846538, 0.013062, 0.545277, 0.654846])
    {
        let cells = (0..3600).map(|at| (f64::from(at / 60), f64::from(at % 60)));
        let heights = cells.map(|(row, column)| {
            (0.012 * k * (0.05 * (k + 2.0) * column + 0.11 * row).sin() + 0.0006 * k * column) as f32
        });
        let map = HeightMap::new(Grid::new(60, 60, 0.02).unwrap(), heights.collect()).unwrap();
        assert_near(
            network.probability(&Patch::new(&map, Pose::new(Position::new(0.6, 0.6), 0.0), 1.2)).unwrap(),
            expected,
            1e-4,
        );
        assert_eq!(network.reference_distance(&map), Some(0.1));
    }
}

#[test]
fn training_and_planning_see_the_same_pixels() {
    let (map, mut drives) = (std::sync::Arc::new(crate::support::map("0 1 / 2 5")), pareto_hull::learn::Drives::new());
    let pose = Pose::new(Position::new(0.9, 1.2), 0.7);
    drives.push(&map, pose, true).unwrap();
    let weights = [0.1, 0.2, -0.3, 0.4];
    let logit: f32 = drives.pixels(2, 1.2).iter().zip(weights).map(|(pixel, weight)| pixel * weight).sum();
    let network = Onnx::from_bytes(dense(&weights).finish(&[0, 1, 2, 2])).unwrap();
    assert_near(
        network.probability(&Patch::new(&map, pose, 1.2)).unwrap(),
        1.0 / (1.0 + f64::from(-logit).exp()),
        1e-6,
    );
}
