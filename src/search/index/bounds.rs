//! The exact least of each cost that remains from a node to the goals, worked out only for the nodes that a search asks about.
//!
//! A best route climbs and then descends. The descents are known from one pass, and a node's climbs lead to nodes that it shares
//! with most others. This is Strasser and Zeitz's potential.

use super::Hierarchy;
use crate::cost::{Arithmetic, Totals};
use crate::graph::NodeMap;
use crate::search::networks::cover;

/// A bound is lowered by this share, which is more than the sum of a route can round by.
const ROUNDING: f64 = 1e-11;

/// The memory of one query's bounds.
#[derive(Debug, Default)]
pub(crate) struct Bounds {
    /// For each node, the query that last settled it, and what remains from it.
    settled: Vec<(u64, [f64; 2])>,
    query: u64,
    /// The least that remains from a node by descending, if that leads to a goal. It is empty until a bound is asked for.
    descents: NodeMap<u32, [f64; 2]>,
    pending: Vec<u32>,
}

impl Bounds {
    /// Forgets the last query.
    pub fn reset(&mut self) {
        self.query += 1;
        self.descents.clear();
    }

    /// A lower bound on both costs from a node to the nearest of the `goals`.
    #[inline]
    pub(super) fn at(&mut self, hierarchy: &Hierarchy, sums: [Arithmetic; 2], goals: &[u32], node: u32) -> Totals {
        if self.settled.get(node as usize).is_none_or(|settled| settled.0 != self.query) {
            self.settle(hierarchy, goals, node);
        }
        let least = self.settled[node as usize].1;
        let is_exact = |i: usize| sums[i].is_exact() && least[i] < (1u64 << 53) as f64;
        // No route leads on from a node with an infinite bound, so any will do there that keeps a search away.
        [0, 1].map(|i| sums[i].floor(if is_exact(i) { least[i] } else { least[i].min(f64::MAX) * (1.0 - ROUNDING) }))
    }

    /// Settles a node, after all above it.
    #[inline(never)]
    fn settle(&mut self, hierarchy: &Hierarchy, goals: &[u32], node: u32) {
        if self.descents.is_empty() {
            cover(&mut self.settled, hierarchy.numbers.len(), (0, [0.0; 2]));
            self.descend_to(hierarchy, goals);
        }
        self.pending.push(node);
        while let Some(&node) = self.pending.last() {
            let (waiting, mut least) = (self.pending.len(), [f64::INFINITY; 2]);
            for climb in
                hierarchy.ladders[0].arcs.list(node).iter().filter(|_| self.settled[node as usize].0 != self.query)
            {
                match self.settled[climb.high as usize] {
                    (query, rest) if query == self.query => least = lesser(least, climb.costs, rest),
                    _ => self.pending.push(climb.high),
                }
            }
            if self.pending.len() == waiting {
                self.pending.pop();
                if self.settled[node as usize].0 != self.query {
                    let least = self.descents.get(&node).map_or(least, |&descent| lesser(least, [0.0; 2], descent));
                    self.settled[node as usize] = (self.query, least);
                }
            }
        }
    }

    /// Finds the descents, from the bottom up.
    fn descend_to(&mut self, hierarchy: &Hierarchy, goals: &[u32]) {
        self.descents.extend(goals.iter().map(|&goal| (goal, [0.0; 2])));
        let mut queue = std::collections::BinaryHeap::from(goals.to_vec());
        while let Some(node) = queue.pop() {
            let rest = self.descents[&node];
            for climb in hierarchy.ladders[1].arcs.list(node) {
                let known = self.descents.entry(climb.high).or_insert_with(|| {
                    queue.push(climb.high);
                    [f64::INFINITY; 2]
                });
                *known = lesser(*known, climb.costs, rest);
            }
        }
    }
}

/// In each cost, the lesser of what is `known` and of an arc with the `rest` after it.
#[inline(always)]
fn lesser(known: [f64; 2], arc: [f64; 2], rest: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|i| if arc[i] + rest[i] < known[i] { arc[i] + rest[i] } else { known[i] })
}
