//! The search for a *witness*: a path that makes a shortcut needless.
//!
//! It only orders paths by rounded weights. What a witness proves is worked out from its exact totals.

use std::hint::select_unpredictable;

use super::remaining::{Link, Remaining};
use crate::cost::{Totals, add};

/// A search does not pass a node that more links than this leave.
const HUB: usize = 1000;

/// The best path known to a node: the bits of its weight, which order as it does, and its last arc.
#[derive(Clone, Copy)]
struct Label {
    weight: u32,
    arc: u32,
}

const UNREACHED: Label = Label { weight: u32::MAX, arc: u32::MAX };

/// No path can improve on this label.
const CLOSED: Label = Label { weight: 0, arc: u32::MAX };

/// A path between the ends of a shortcut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Witness {
    pub totals: Totals,
    /// Whether it passes a node that is contracted at the same time, and may count on that shortcut in turn.
    pub is_fleeting: bool,
}

/// A label-correcting search, with its memory. Witnesses have few arcs, so a plain queue corrects few labels, and is far
/// faster than a heap.
pub(super) struct WitnessSearch {
    labels: Vec<Label>,
    source: u32,
    /// Each node whose label has been set, with the weight that it got then. Only so many of them are `queued`.
    queue: Vec<(u32, u32)>,
    queued: usize,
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
        let (queue, targets) = (vec![(0, 0); 2], Vec::new());
        Self { labels: vec![UNREACHED; nodes], source: 0, queue, queued: 0, targets, work: 0 }
    }

    /// Looks for the lightest paths at `k` from a source to the targets, but for those `through` one node. It gives up after
    /// reading `most_links`, and is done with a target once any path to it is clearly under its limit.
    pub fn run(&mut self, graph: &Remaining, source: u32, through: u32, k: f32, most_links: usize) {
        self.start(source, through);
        self.targets.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let (mut next, mut links_read) = (1, 0);
        while next < self.queued && links_read < most_links {
            let Some(limit) = self.furthest_limit() else { break };
            let (node, weight) = self.queue[next];
            next += 1;
            if self.labels[node as usize].weight == weight && weight <= limit.to_bits() {
                let links = &graph.links[node as usize][0][..];
                let links = if links.len() > HUB { &[] } else { links };
                self.relax(links, f32::from_bits(weight), k, limit);
                links_read += 1 + links.len();
            }
        }
        self.work += links_read as u64;
    }

    fn start(&mut self, source: u32, through: u32) {
        self.queue[..self.queued].iter().for_each(|&(node, _)| self.labels[node as usize] = UNREACHED);
        self.queue[..2].copy_from_slice(&[(through, 0), (source, 0)]);
        (self.queued, self.source) = (2, source);
        [through, source].into_iter().for_each(|node| self.labels[node as usize] = CLOSED);
    }

    /// The greatest limit of a target that is still wanted.
    #[inline(always)]
    fn furthest_limit(&mut self) -> Option<f32> {
        let is_beaten =
            |&mut (target, limit): &mut (u32, f32)| self.labels[target as usize].weight < (0.999 * limit).to_bits();
        while self.targets.pop_if(is_beaten).is_some() {}
        self.targets.last().map(|&(_, limit)| limit)
    }

    /// Follows the `links` of a node that a path of this weight has reached. Which of them improve a label is too hard to
    /// predict, so this takes no branches.
    #[inline(always)]
    fn relax(&mut self, links: &[Link], so_far: f32, k: f32, limit: f32) {
        if self.queue.len() < self.queued + links.len() {
            self.queue.resize(2 * (self.queued + links.len()), (0, 0));
        }
        let (labels, queue, mut queued) = (&mut self.labels[..], &mut self.queue[..], self.queued);
        for link in links {
            let offer = Label { weight: (so_far + weigh(link.scaled, k)).to_bits(), arc: link.arc };
            let label = &mut labels[link.far as usize];
            let is_better =
                link.interval.contains(k) & (offer.weight <= limit.to_bits()) & (offer.weight < label.weight);
            *label = select_unpredictable(is_better, offer, *label);
            queue[queued] = (link.far, offer.weight);
            queued += usize::from(is_better);
        }
        self.queued = queued;
    }

    /// Whether the last search found a path to a node that weighs at most `limit`.
    pub fn has_reached(&self, node: u32, limit: f32) -> bool {
        self.labels[node as usize].weight <= limit.to_bits()
    }

    /// The path that the last search found to a node, if it found one.
    pub fn witness(&self, graph: &Remaining, mut node: u32, is_fleeting: impl Fn(u32) -> bool) -> Option<Witness> {
        let mut witness = Witness { totals: [0; 2], is_fleeting: false };
        while node != self.source {
            let arc = graph.arcs.get(self.labels[node as usize].arc as usize)?;
            witness.totals = add(graph.scales.sums, witness.totals, arc.totals);
            witness.is_fleeting |= is_fleeting(node);
            node = arc.ends[0];
        }
        Some(witness)
    }
}
