//! Which nodes go next.
//!
//! A node goes late if many of the ways through it would need a shortcut, and if many nodes under it have gone. That share
//! is estimated in a *review* now and then. Without reviews, queries have three times as many arcs to read.

use super::remaining::{Link, Remaining};
use super::witness::{WitnessSearch, weigh};
use crate::parallel::map_all;

/// So many nodes are handed to a thread at a time, for work that is quick.
const NODES_A_TASK: usize = 1024;

/// Only nodes among this share with the lowest ranks go in a round. About so many ranks stand for all in that.
const LOW_SHARE: f64 = 0.3;
const SAMPLE: usize = 1000;

/// What a level and the root of its number of neighbours add to a node's priority, beside the shortcuts for each arc that it removes.
const LEVEL_WEIGHT: f32 = 0.25;
const DEGREE_WEIGHT: f32 = 0.2;

/// The weightings that stand for all in a review. With a single one, queries have twice as many arcs to read.
const TYPICAL: [f32; 2] = [0.05, 0.95];

/// A search in a review reads so many links, and so many more for each target.
const LINKS_A_REVIEW: usize = 100;
const LINKS_A_TARGET: usize = 30;

#[derive(Clone, Copy)]
struct Importance {
    /// The most nodes in a chain of contracted neighbours under it.
    level: u32,
    /// The share of the ways through it that needed a shortcut at its last review.
    needed: f32,
    /// Whether its links have changed since.
    is_stale: bool,
}

pub(super) struct Order {
    importances: Vec<Importance>,
    /// The bits of each node's priority, and then its scrambled number, so that a road is not contracted from one end.
    ranks: Vec<u64>,
}

impl Order {
    pub fn new(nodes: usize) -> Self {
        Self { importances: vec![Importance { level: 0, needed: 1.0, is_stale: true }; nodes], ranks: vec![0; nodes] }
    }

    /// Those `nodes` that matter little, and less than all their neighbours. So no two of them are neighbours.
    pub fn least_important(&self, graph: &Remaining, nodes: &[u32]) -> Vec<u32> {
        let rank = |&node: &u32| self.ranks[node as usize];
        let mut sample: Vec<_> = nodes.iter().step_by(1 + nodes.len() / SAMPLE).map(rank).collect();
        let place = (sample.len() as f64 * LOW_SHARE) as usize;
        let bar = *sample.select_nth_unstable(place).1;
        let goes =
            |node: &u32| rank(node) <= bar && graph.neighbours(*node).all(|neighbour| rank(node) < rank(&neighbour));
        map_all(&Vec::from_iter(nodes.chunks(NODES_A_TASK)), |nodes| Vec::from_iter(nodes.iter().copied().filter(goes)))
            .concat()
    }

    /// Notes that a node has been contracted.
    pub fn raise_neighbours(&mut self, graph: &Remaining, node: u32) {
        let level = self.importances[node as usize].level + 1;
        for neighbour in graph.neighbours(node) {
            let above = &mut self.importances[neighbour as usize];
            (above.level, above.is_stale) = (above.level.max(level), true);
        }
    }

    pub fn level(&self, node: u32) -> u32 {
        self.importances[node as usize].level
    }

    pub fn is_stale(&self, node: u32) -> bool {
        self.importances[node as usize].is_stale
    }

    /// Takes the outcome of a node's review.
    pub fn review(&mut self, graph: &Remaining, node: u32, needed: f32) {
        self.importances[node as usize] = Importance { needed, is_stale: false, ..self.importances[node as usize] };
        self.rank(node, graph.neighbour_counts(node));
    }

    /// Works out the rank of a node that has so many neighbours after it and before it.
    pub fn rank(&mut self, node: u32, [after, before]: [usize; 2]) {
        let Importance { level, needed, .. } = self.importances[node as usize];
        let (ways, removed) = ((after * before - after.min(before)) as f32, (after + before).max(1) as f32);
        let priority = LEVEL_WEIGHT * level as f32 + needed * ways / removed + DEGREE_WEIGHT * removed.sqrt();
        self.ranks[node as usize] = u64::from(priority.to_bits()) << 32 | u64::from(node.wrapping_mul(0x9e37_79b1));
    }
}

/// The share of the ways through a node that would need a shortcut at some typical weighting.
pub(super) fn share_needed(graph: &Remaining, search: &mut WitnessSearch, node: u32) -> f32 {
    let [after, before] = graph.links[node as usize].each_ref().map(|list| list.chunk_by(|a, b| a.far == b.far));
    let (mut ways, mut needed, mut spared) = (0, 0, Vec::new());
    for entering in before {
        spared.clear();
        spared.extend(after.clone().filter(|leaving| leaving[0].far != entering[0].far));
        ways += spared.len();
        needed += spared.len();
        for k in TYPICAL {
            let lightest =
                |parallel: &[Link]| parallel.iter().map(|link| weigh(link.scaled, k)).fold(f32::MAX, f32::min);
            let first = lightest(entering);
            search.targets.clear();
            search.targets.extend(spared.iter().map(|leaving| (leaving[0].far, first + lightest(leaving))));
            search.run(graph, entering[0].far, node, k, LINKS_A_REVIEW + LINKS_A_TARGET * spared.len());
            spared.retain(|leaving| search.has_reached(leaving[0].far, first + lightest(leaving)));
        }
        needed -= spared.len();
    }
    needed as f32 / ways.max(1) as f32
}
