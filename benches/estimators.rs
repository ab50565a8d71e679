//! Edges scored a second, on all cores: the built-in estimators beside a CNN of the published shape.

#[path = "../tests/suite/protobuf.rs"]
mod protobuf;

use std::path::Path;
use std::time::Instant;

use pareto_hull::files::Reader;
use pareto_hull::learn::{Model, Onnx};
use pareto_hull::terrain::{Geometric, Grid, HeightMap, Patch, Position, Quarry, RiskEstimator, TerrainGraph};
use pareto_hull::{BoxError, Graph};

/// Two 3 × 3 convolutions of 5 channels, 2 × 2 pooling, a third convolution, 128 dense units and two
/// outputs. The weights are noise, which costs the same.
fn published_network() -> Vec<u8> {
    let noise =
        |shape: &[usize]| (0..shape.iter().product()).map(|at: usize| 0.05 * (at as f32).sin()).collect::<Vec<_>>();
    let layer = |network: protobuf::Network, operator, shape: &[usize], outputs: usize| {
        let attributes = if operator == "Conv" { &[("kernel_shape", [3, 3])][..] } else { &[] };
        network.layer(operator, &[(shape, &noise(shape)), (&[outputs], &noise(&[outputs]))], attributes)
    };
    let hidden =
        |network, operator, shape: &[usize], outputs| layer(network, operator, shape, outputs).layer("Relu", &[], &[]);
    let network = hidden(hidden(Default::default(), "Conv", &[5, 1, 3, 3], 5), "Conv", &[5, 5, 3, 3], 5);
    let network = network.layer("MaxPool", &[], &[("kernel_shape", [2, 2]), ("strides", [2, 2])]);
    let network =
        hidden(hidden(network, "Conv", &[5, 5, 3, 3], 5).layer("Flatten", &[], &[]), "Gemm", &[5 * 26 * 26, 128], 128);
    layer(network, "Gemm", &[128, 2], 2).layer("Softmax", &[], &[]).finish(&[0, 1, 60, 60])
}

/// The geometric estimator behind a type of its own, which has to take patches.
struct ByPatches(Geometric);

impl RiskEstimator for ByPatches {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        self.0.probability(patch)
    }

    fn reference_distance(&self, map: &HeightMap) -> Option<f64> {
        self.0.reference_distance(map)
    }
}

/// Scores hills in cells of 10 m, where the geometric estimator needs no patches.
fn coarse() {
    let hills = |at: Position| 90.0 * (at.x / 310.0).sin() * (at.y / 430.0).cos() + 12.0 * (at.x / 90.0).sin();
    let map = HeightMap::from_fn(Grid::new(1000, 1000, 10.0).unwrap(), hills);
    let [direct, by_patches] =
        [&Geometric::new() as &dyn RiskEstimator, &ByPatches(Geometric::new())].map(|estimator| {
            let start = Instant::now();
            std::hint::black_box(TerrainGraph::new(&map, estimator).unwrap());
            start.elapsed().as_secs_f64()
        });
    println!("a million coarse cells in {direct:.2} s: {:.1}× as fast as by patches", by_patches / direct);
}

fn main() {
    coarse();
    let map = match std::env::var_os("PARETO_HULL_DATA") {
        Some(data) => Reader::new()
            .cell_size(0.02)
            .height_scale(10.0)
            .height_map(Path::new(&data).join("quarry/height.png"))
            .unwrap()
            .into_content(),
        None => Quarry::generate(1).map,
    };
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("published.onnx");
    std::fs::write(&path, published_network()).unwrap();
    println!("the network is in {}, to time other runtimes on", path.display());

    let network = Onnx::from_bytes(published_network()).unwrap();
    let estimators: [(_, &dyn RiskEstimator); 3] =
        [("CNN", &network), ("geometric", &Geometric::new()), ("pioneer-3at", &Model::pioneer_3at())];
    let mut slowest = None;
    for (name, estimator) in estimators {
        let start = Instant::now();
        let graph = TerrainGraph::new(&map, estimator).unwrap();
        let seconds = start.elapsed().as_secs_f64();
        let edges: usize = (0..).map_while(|index| graph.node_at(index)).map(|node| graph.outgoing(node).count()).sum();
        let ratio = *slowest.get_or_insert(seconds) / seconds;
        println!(
            "{name:<12} {edges} edges in {seconds:>6.2} s: {:>7.0} a second, {ratio:>5.1}× the CNN",
            edges as f64 / seconds
        );
    }
}
