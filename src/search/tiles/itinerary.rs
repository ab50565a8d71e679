//! The places that a trip on a grid passes, and a copy of the grid for each leg between them.

use super::yardstick::Yardstick;
use crate::graph::tiles::{AREA, Link, Links, Tiles};

/// A queue's entry has 25 bits for its block.
const MOST_BLOCKS: usize = 1 << 25;

/// The ends and the stops of a trip. Each leg has a *stage*: a copy of all blocks, numbered after those of the leg before.
pub(crate) struct Itinerary {
    /// Both sorted. The goals lie in the last stage.
    pub(super) sources: Vec<u32>,
    pub(super) goals: Vec<u32>,
    /// The edges that lead from each node of a stop to its copy in the next stage, for free.
    pub(super) passes: Links,
    /// For each stage, the least length from the sources, and the same to the goals if there are any.
    pub(super) behind: Vec<Yardstick>,
    pub(super) ahead: Vec<Yardstick>,
    pub(super) blocks_a_stage: u32,
}

impl Itinerary {
    /// Whether the kernels can number the nodes of a trip with so many `stops`.
    pub fn fits(tiles: &Tiles<'_>, stops: usize) -> bool {
        (tiles.tiling.tiles() * tiles.hops.planes()).saturating_mul(stops + 1) <= MOST_BLOCKS
    }

    /// All nodes are sorted numbers of the first stage. The trip must [fit](Self::fits).
    pub fn new(tiles: &Tiles<'_>, sources: Vec<u32>, stops: &[Vec<u32>], mut goals: Vec<u32>) -> Self {
        let blocks_a_stage = (tiles.tiling.tiles() * tiles.hops.planes()) as u32;
        let nodes_a_stage = u64::from(blocks_a_stage) * AREA as u64;
        let pass = |stage: u64, node: u32| {
            let from = stage * nodes_a_stage + u64::from(node);
            Link { from, to: from + nodes_a_stage, costs: [0.0; 2] }
        };
        let passes = (0..).zip(stops).flat_map(|(stage, stop)| stop.iter().map(move |&node| pass(stage, node)));

        let behind = yardsticks(tiles, [&sources].into_iter().chain(stops));
        let mut ahead = yardsticks(tiles, [&goals].into_iter().chain(stops.iter().rev()).filter(|_| !goals.is_empty()));
        ahead.reverse();
        goals.iter_mut().for_each(|goal| *goal += stops.len() as u32 * nodes_a_stage as u32);
        Self { sources, goals, passes: Links::new(passes.collect()), behind, ahead, blocks_a_stage }
    }
}

/// A yardstick to each of some sets of nodes, which goes on through all sets before it.
fn yardsticks<'a>(tiles: &Tiles<'_>, sets: impl Iterator<Item = &'a Vec<u32>>) -> Vec<Yardstick> {
    let place = |&node: &u32| {
        let ((tile, slot), _) = tiles.hops.locate(node.into());
        tiles.tiling.place(tile, slot)
    };
    let mut chain = Vec::new();
    for nodes in sets {
        chain.push(Yardstick::to(nodes.iter().map(place), tiles.ruler, chain.last()));
    }
    chain
}
