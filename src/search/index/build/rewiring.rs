//! Bringing the links of the remaining nodes up to date, on all cores.
//!
//! A round only notes its changes, under the *block* of nodes that each concerns. A thread then has a whole block to itself.

use super::interval::Interval;
use super::order::Order;
use super::remaining::{Links, Remaining, neighbour_counts};
use crate::parallel::for_each_mut;

/// The nodes in a block.
const BLOCK: usize = 256;

/// What is to be done in one block.
#[derive(Clone, Default)]
struct Changes {
    /// The new arcs that leave its nodes, and those that enter them.
    added: [Vec<(u32, Interval)>; 2],
    /// The nodes whose links change, and afterwards how many neighbours each has.
    touched: Vec<(u32, [usize; 2])>,
}

pub(super) struct Rewiring {
    blocks: Vec<Changes>,
    is_touched: Vec<bool>,
}

impl Rewiring {
    pub fn new(nodes: usize) -> Self {
        Self { blocks: vec![Changes::default(); nodes.div_ceil(BLOCK)], is_touched: vec![false; nodes] }
    }

    /// Notes that the links of a node must be tidied.
    pub fn touch(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_touched[node as usize], true) {
            self.blocks[node as usize / BLOCK].touched.push((node, [0; 2]));
        }
    }

    /// Notes that an arc must be listed at both its `ends`.
    pub fn add(&mut self, arc: u32, ends: [u32; 2], interval: Interval) {
        for (side, end) in ends.into_iter().enumerate() {
            self.blocks[end as usize / BLOCK].added[side].push((arc, interval));
            self.touch(end);
        }
    }

    /// Makes all changes that have been noted, and ranks the nodes that they touch.
    pub fn apply(&mut self, graph: &mut Remaining, order: &mut Order) {
        let mut links = std::mem::take(&mut graph.links);
        let blocks = links.chunks_mut(BLOCK).zip(&mut self.blocks);
        let mut changed = Vec::from_iter(blocks.filter(|(_, changes)| !changes.touched.is_empty()));
        for_each_mut(&mut changed, |(links, changes)| changes.make(graph, links));
        for (node, counts) in changed.into_iter().flat_map(|(_, changes)| changes.touched.drain(..)) {
            self.is_touched[node as usize] = false;
            order.rank(node, counts);
        }
        graph.links = links;
    }
}

impl Changes {
    /// Changes the `links` of the block's nodes.
    fn make(&mut self, graph: &Remaining, links: &mut [Links]) {
        for (side, added) in std::mem::take(&mut self.added).into_iter().enumerate() {
            for (arc, interval) in added {
                let (node, link) = graph.link(arc, side, interval);
                links[node as usize % BLOCK][side].push(link);
            }
        }
        for (node, counts) in &mut self.touched {
            let links = &mut links[*node as usize % BLOCK];
            graph.tidy(links);
            *counts = neighbour_counts(links);
        }
    }
}
