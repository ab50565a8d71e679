//! Small graphs and maps that shrink well.

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::terrain::{Grid, HeightMap, TerrainError};
use crate::{Cost, Graph, successors};

/// The most nodes in a [`Case`]. Brute force lists every path.
const NODES: u32 = 7;

/// A small graph with some data on each edge, and a query on it. `Debug` prints the code that makes it.
#[derive(Clone, PartialEq)]
pub struct Case<T> {
    from: u32,
    to: u32,
    edges: Vec<(u32, u32, T)>,
}

impl<T> Case<T> {
    /// A query between two nodes, on edges `(from, to, data)`.
    pub fn new(from: u32, to: u32, edges: Vec<(u32, u32, T)>) -> Self {
        Self { from, to, edges }
    }

    /// Where the query starts and ends.
    pub fn ends(&self) -> (u32, u32) {
        (self.from, self.to)
    }

    /// The edges.
    pub fn edges(&self) -> &[(u32, u32, T)] {
        &self.edges
    }

    /// The graph, which calls `costs` whenever it is asked for an edge.
    pub fn graph<C1: Cost, C2: Cost>(
        &self,
        costs: impl Fn(&T) -> (C1, C2),
    ) -> impl Graph<C1, C2, Node = u32, Edge = usize> {
        successors(move |node: u32| {
            let edges = self.edges.iter().filter(|edge| edge.0 == node).map(|edge| (edge.1, costs(&edge.2)));
            edges.map(|(to, (c1, c2))| (to, c1, c2)).collect::<Vec<_>>()
        })
    }
}

impl<T: fmt::Debug> fmt::Debug for Case<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Case::new({}, {}, vec!{:?})", self.from, self.to, self.edges)
    }
}

/// Graphs of up to 7 nodes and 28 edges, with loops and parallel edges, whose data comes from `data`.
/// They shrink by losing edges, merging nodes and shrinking the data.
pub fn cases<T: fmt::Debug>(data: impl Strategy<Value = T>) -> impl Strategy<Value = Case<T>> {
    // Most edges lead a little way on, which makes many routes and so long fronts.
    let edge = (0..NODES, prop_oneof![4 => Just(1), 2 => Just(2), 3 => 0..NODES], data);
    (1..=NODES, 0..NODES * 2, vec(edge, 0..=28)).prop_map(|(nodes, to, edges)| {
        let edges = edges.into_iter().map(|(from, step, data)| (from % nodes, (from + step) % nodes, data));
        Case::new(0, to.min(nodes - 1), edges.collect())
    })
}

/// A small height map. `Debug` prints the code that makes it.
#[derive(Clone, PartialEq)]
pub struct Ground {
    cell_size: f64,
    rows: Vec<Vec<f32>>,
}

impl Ground {
    /// Rows of heights, from the north, with NaN where one is missing. Short rows go on at height 0.
    pub fn new(cell_size: f64, rows: Vec<Vec<f32>>) -> Self {
        Self { cell_size, rows }
    }

    /// The map, with its lower-left corner at (0, 0).
    ///
    /// # Errors
    /// If there are no cells, or their size is not above zero.
    pub fn to_map(&self) -> Result<HeightMap, TerrainError> {
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let heights = self.rows.iter().flat_map(|row| (0..width).map(|column| row.get(column).copied().unwrap_or(0.0)));
        HeightMap::new(Grid::new(width, self.rows.len(), self.cell_size)?, heights.collect())
    }
}

impl fmt::Debug for Ground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<_> = self.rows.iter().map(|row| format!("vec!{row:?}").replace("NaN", "f32::NAN")).collect();
        write!(f, "Ground::new({:?}, vec![{}])", self.cell_size, rows.join(", "))
    }
}

/// Maps of up to 14 × 14 cells of 0.125 to 2 m, from gentle to wild, some with missing cells. They
/// shrink by losing rows and cells, and by flattening.
pub fn grounds() -> impl Strategy<Value = Ground> {
    let rows = vec(vec((-8..=8i8, 0..24u8), 1..=14), 1..=14);
    (0..5, 0..4, any::<bool>(), rows).prop_map(|(fineness, wildness, holes, rows)| {
        let cell_size = 2.0 / f64::from(1 << fineness);
        // Powers of two, so that shifting a map by whole metres rounds nothing.
        let unit = cell_size as f32 / 64.0 * (1 << wildness) as f32;
        let height = |(steps, lot): (i8, u8)| if holes && lot == 23 { f32::NAN } else { f32::from(steps) * unit };
        Ground::new(cell_size, rows.into_iter().map(|row| row.into_iter().map(height).collect()).collect())
    })
}
