//! What many tests share.

use std::path::PathBuf;

use pareto_hull::terrain::{Cell, Grid, HeightMap, Node, TerrainGraph};
use pareto_hull::{CompactGraph, Cost, Routes};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

pub fn reference_data() -> PathBuf {
    crate::data::folder().expect("set PARETO_HULL_DATA to the folder of reference data")
}

pub fn costs<N, E, C1: Cost, C2: Cost>(routes: &Routes<N, E, C1, C2>) -> Vec<(C1, C2)> {
    routes.iter().map(|route| route.costs()).collect()
}

/// A graph with just enough nodes for its edges.
pub fn graph<C1: Cost, C2: Cost>(edges: &[(u32, u32, C1, C2)]) -> CompactGraph<C1, C2> {
    let nodes = edges.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap_or(1);
    CompactGraph::new(nodes as usize, edges.iter().copied()).unwrap()
}

/// A square grid with edges to the four neighbours, whose costs are scrambled from `seed`.
pub fn rough_grid(side: u32, seed: u64) -> Vec<(u32, u32, u32, u32)> {
    let mut state = seed;
    let mut next = move |below: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((state >> 33) % below) as u32
    };
    let pairs = (0..side * side).flat_map(|node| [(node, node + 1), (node, node + side)]);
    let pairs = pairs.filter(|&(from, to)| to < side * side && (to != from + 1 || to % side != 0));
    pairs
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .map(|(from, to)| (from, to, next(9), next(12).saturating_sub(3)))
        .collect()
}

/// A map of 1 m cells from text such as `0 N / N 0`, where `N` is missing.
pub fn map(text: &str) -> HeightMap {
    let heights: Vec<f32> =
        text.split_whitespace().filter(|&word| word != "/").map(|word| word.parse().unwrap_or(f32::NAN)).collect();
    let rows = text.split('/').count();
    HeightMap::new(Grid::new(heights.len() / rows, rows, 1.0).unwrap(), heights).unwrap()
}

pub fn node_on(graph: &TerrainGraph, map: &HeightMap, row: usize, column: usize) -> Node {
    graph.lattice().locate(map.grid().centre(Cell::new(row, column))).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_says(message: impl std::fmt::Display, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} does not say all of {words:?}");
}

/// Numbers from 0 to 1.
pub fn uniform(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1u64 << 53) as f64
    }
}
