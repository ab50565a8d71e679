//! The reference data, read without the crate's own readers.

use std::fs::File;
use std::io::read_to_string;
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use pareto_hull::CompactGraph;
use petgraph::graph::DiGraph;

/// The folder that `PARETO_HULL_DATA` names.
pub fn folder() -> Option<PathBuf> {
    std::env::var_os("PARETO_HULL_DATA").map(PathBuf::from)
}

/// A graph with integer costs, and queries on it. Nodes count from zero.
pub struct Instance {
    pub nodes: usize,
    pub edges: Vec<(u32, u32, u32, u32)>,
    pub queries: Vec<(u32, u32)>,
}

impl Instance {
    /// Reads `quarry`, or a folder in `roads`. A file may be in gzip, and that of the queries may be missing.
    pub fn read(data: &Path, name: &str) -> Self {
        let rows = |file: &str, mark: &str| -> Vec<Vec<u32>> {
            let unzipped = |_| read_to_string(GzDecoder::new(File::open(data.join(name).join(format!("{file}.gz")))?));
            let text = std::fs::read_to_string(data.join(name).join(file)).or_else(unzipped).unwrap_or_default();
            let rows = text.lines().filter_map(|line| line.strip_prefix(mark));
            rows.map(|row| row.split_whitespace().map(|word| word.parse().unwrap()).collect()).collect()
        };
        let files = if name == "quarry" { ["length.gr", "risk.gr"] } else { ["cost1.gr", "cost2.gr"] };
        let [first, second] = files.map(|file| rows(file, "a "));
        Self {
            nodes: rows(files[0], "p sp")[0][0] as usize,
            edges: first.iter().zip(&second).map(|(a, b)| (a[0] - 1, a[1] - 1, a[2], b[2])).collect(),
            queries: rows("queries.txt", "").iter().map(|pair| (pair[0] - 1, pair[1] - 1)).collect(),
        }
    }

    pub fn compact(&self) -> CompactGraph<u32, u32> {
        CompactGraph::new(self.nodes, self.edges.iter().copied()).unwrap()
    }

    pub fn petgraph(&self) -> DiGraph<(), (u32, u32)> {
        DiGraph::from_edges(self.edges.iter().map(|&(from, to, c1, c2)| (from, to, (c1, c2))))
    }
}
