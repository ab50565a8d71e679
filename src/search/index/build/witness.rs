//! The search for a *witness*: a path that makes a shortcut needless.
//!
//! It only orders paths by rounded weights. What a witness proves is worked out from its exact totals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::remaining::Remaining;
use crate::cost::{Totals, add};

/// A search does not pass a node that more links than this leave.
const HUB: usize = 1000;

/// The best path known to a node: the search that reached it, the bits of its weight, and its last arc.
type Label = (u32, u32, u32);

/// A path between the ends of a shortcut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Witness {
    pub totals: Totals,
    /// Whether it passes a node that is contracted at the same time, and may count on that shortcut in turn.
    pub is_fleeting: bool,
}

/// Dijkstra's algorithm, with its memory.
pub(super) struct WitnessSearch {
    labels: Vec<Label>,
    stamp: u32,
    source: u32,
    queue: BinaryHeap<Reverse<u64>>,
    /// The nodes that are wanted, each with the most that a path to it may weigh.
    pub targets: Vec<(u32, f32)>,
    /// The links read so far.
    pub work: u64,
}

#[inline(always)]
pub(super) fn weigh([first, second]: [f32; 2], k: f32) -> f32 {
    (1.0 - k) * first + k * second
}

impl WitnessSearch {
    pub fn new(nodes: usize) -> Self {
        let (queue, targets) = Default::default();
        Self { labels: vec![(0, 0, 0); nodes], stamp: 0, source: 0, queue, targets, work: 0 }
    }

    /// Looks for the lightest paths at `k` from a source to the targets, but for those `through` one node. It gives up after
    /// reading `most_links`, and is done with a target once any path to it is clearly under its limit.
    pub fn run(&mut self, graph: &Remaining, source: u32, through: u32, k: f32, most_links: usize) {
        self.start(source);
        self.labels[through as usize] = (self.stamp, 0, u32::MAX);
        self.targets.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let (stamp, mut links_read) = (self.stamp, 0);
        while let Some(Reverse(key)) = self.queue.pop() {
            let (bits, node) = ((key >> 32) as u32, key as u32);
            if self.labels[node as usize].1 != bits {
                continue;
            }
            let is_settled = |&mut (target, limit): &mut (u32, f32)| {
                let (reached_by, weight, _) = self.labels[target as usize];
                reached_by == stamp && (weight <= bits || f32::from_bits(weight) < 0.999 * limit)
            };
            while self.targets.pop_if(is_settled).is_some() {}
            let (here, links) = (f32::from_bits(bits), &graph.links[node as usize][0][..]);
            let links = if links.len() > HUB { &[] } else { links };
            let Some(&(_, limit)) = self.targets.last().filter(|last| here <= last.1 && links_read < most_links) else {
                break;
            };
            for link in links {
                let (weight, label) = (here + weigh(link.scaled, k), &mut self.labels[link.far as usize]);
                if link.interval.contains(k) & (weight <= limit) & ((label.0 != stamp) | (weight.to_bits() < label.1)) {
                    *label = (stamp, weight.to_bits(), link.arc);
                    self.queue.push(Reverse(u64::from(weight.to_bits()) << 32 | u64::from(link.far)));
                }
            }
            links_read += 1 + links.len();
        }
        self.work += links_read as u64;
    }

    fn start(&mut self, source: u32) {
        if self.stamp == u32::MAX {
            self.labels.fill((0, 0, 0));
            self.stamp = 0;
        }
        (self.stamp, self.source) = (self.stamp + 1, source);
        self.labels[source as usize] = (self.stamp, 0, u32::MAX);
        self.queue.clear();
        self.queue.push(Reverse(source.into()));
    }

    /// Whether the last search found a path to a node that weighs at most `limit`.
    pub fn has_reached(&self, node: u32, limit: f32) -> bool {
        let (reached_by, weight, _) = self.labels[node as usize];
        reached_by == self.stamp && f32::from_bits(weight) <= limit
    }

    /// The path that the last search found to a node, if it found one.
    pub fn witness(&self, graph: &Remaining, mut node: u32, is_fleeting: impl Fn(u32) -> bool) -> Option<Witness> {
        let mut witness =
            (self.labels[node as usize].0 == self.stamp).then_some(Witness { totals: [0; 2], is_fleeting: false })?;
        while node != self.source {
            let arc = graph.arcs.get(self.labels[node as usize].2 as usize)?;
            witness.totals = add(graph.scales.sums, witness.totals, arc.totals);
            witness.is_fleeting |= is_fleeting(node);
            node = arc.ends[0];
        }
        Some(witness)
    }
}
