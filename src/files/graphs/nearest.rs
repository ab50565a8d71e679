//! The nodes of a graph that lie near a place.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::shapes::Layout;
use crate::terrain::Position;

/// Building a tree takes about as long as measuring to every node for so many places.
const PLACES_WITHOUT_A_TREE: usize = 16;

/// A tree of a graph's nodes, which is built once enough places have been looked up to repay it.
#[derive(Debug, Default)]
pub(super) struct Nearest {
    asked: AtomicUsize,
    tree: OnceLock<RTree<GeomWithData<[f64; 2], u32>>>,
}

impl Layout {
    /// The nodes within `metres` of a position, in order, or else the first of the nearest.
    pub fn nodes_near(&self, position: Position, metres: f64) -> Vec<u32> {
        if self.nearest.asked.fetch_add(1, Ordering::Relaxed) < PLACES_WITHOUT_A_TREE {
            self.nearest_among(0..self.positions.len() as u32, position, metres)
        } else {
            self.nearest_among(self.candidates(position, metres).into_iter(), position, metres)
        }
    }

    /// The metres from a position to a node.
    pub fn metres_to(&self, position: Position, node: u32) -> f64 {
        let node = self.positions[node as usize];
        self.units.metric_at(position).length([node.x - position.x, node.y - position.y])
    }

    fn nearest_among(&self, nodes: impl Iterator<Item = u32> + Clone, position: Position, metres: f64) -> Vec<u32> {
        let metric = self.units.metric_at(position);
        let distance = |node: u32| {
            let at = self.positions[node as usize];
            metric.length([at.x - position.x, at.y - position.y])
        };
        let least = nodes.clone().map(distance).fold(f64::MAX, f64::min);
        let near = nodes.filter(|&node| distance(node) <= metres.max(least));
        near.take(if least < metres { usize::MAX } else { 1 }).collect()
    }

    /// A few nodes in order, among which are those. The tree has the scale of the graph's centre, and the place may have another.
    fn candidates(&self, position: Position, metres: f64) -> Vec<u32> {
        let scale = self.units.scale_at(self.bounds.centre());
        let scaled = |x: f64, y: f64| [x * scale[0], y * scale[1]];
        let tree = self.nearest.tree.get_or_init(|| {
            RTree::bulk_load(
                self.positions.iter().zip(0..).map(|(at, node)| GeomWithData::new(scaled(at.x, at.y), node)).collect(),
            )
        });
        let Some(near) = tree.nearest_neighbor(scaled(position.x, position.y)) else { return Vec::new() };
        let (reach, metric) =
            (1.001 * metres.max(self.metres_to(position, near.data)).min(1e12), self.units.metric_at(position));
        let [east, north] = [[reach, 0.0], [0.0, reach]].map(|way| metric.on_map(way));
        let [x, y] = [0, 1].map(|axis| east[axis].abs() + north[axis].abs());
        let around = AABB::from_corners(scaled(position.x - x, position.y - y), scaled(position.x + x, position.y + y));
        let mut nodes: Vec<_> = tree.locate_in_envelope(around).chain([near]).map(|point| point.data).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::terrain::{Bounds, Units};

    #[test]
    fn the_tree_finds_the_nodes_that_measuring_to_all_does_where_the_scale_varies() {
        let mut random = Random::new(5);
        let mut place = || Position::new(random.between(0.0, 40.0).round(), random.between(10.0, 80.0));
        let positions: Vec<_> = (0..500).map(|_| place()).flat_map(|at| [at; 2]).collect();
        let (bounds, lines) = (Bounds::around(positions.iter().copied()).unwrap(), Default::default());
        let layout = Layout {
            crs: Default::default(),
            units: Units::Degrees,
            bounds,
            positions,
            lines,
            nearest: Default::default(),
        };
        for (at, metres) in (0..300).map(|round| (place(), [0.0, 300e3][round % 2])) {
            assert_eq!(layout.nodes_near(at, metres), layout.nearest_among(0..1000, at, metres));
        }
        assert!(layout.nearest.tree.get().is_some());
    }
}
