//! The search at one weighting, among the arcs that climb from the two ends of a query and may be wanted.
//!
//! Those arcs have no cycle. So once they are listed in order, a search is one pass over the list, with no queue. A pass back down
//! finds the arcs of the best route, and the corridor for the weightings to come.

use std::ops::Range;

use super::hierarchy::Upward;
use crate::search::networks::cover;

/// An arc between a node and a more important one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Climb {
    costs: [f64; 2],
    pub low: u32,
    pub high: u32,
    pub arc: u32,
}

/// Some of a query's arcs on each side, from the bottom up, and their nodes. They lie in its [`Cones`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Cone {
    climbs: [Range<usize>; 2],
    nodes: Range<usize>,
}

impl Cone {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }
}

/// The bits of a weight, which order as it does, and are quicker to compare.
type Bits = u64;

const UNREACHED: Bits = f64::INFINITY.to_bits();

/// For each side, the least weight of a climb to a node, and then the least that remains from there to the other end.
type Weights = [Bits; 4];

/// Appends those items of a `part` of a list whose bits are set in `masks`, and returns where they lie.
fn append_selected<T: Copy>(list: &mut Vec<T>, part: Range<usize>, masks: &[u64]) -> Range<usize> {
    let start = list.len();
    list.reserve(part.len());
    for (first, mut mask) in part.step_by(64).zip(masks.iter().copied()) {
        while mask != 0 {
            list.push(list[first + mask.trailing_zeros() as usize]);
            mask &= mask - 1;
        }
    }
    start..list.len()
}

/// Sets a bit for each of some `items` that passes a test, which sees the last first. That takes no branches.
#[inline(always)]
fn test_backward<T>(items: &[T], masks: &mut Vec<u64>, mut passes: impl FnMut(&T) -> bool) {
    masks.resize(items.len().div_ceil(64), 0);
    for (items, mask) in items.chunks(64).zip(masks).rev() {
        let mut bits = 0;
        for item in items.iter().rev() {
            bits = 2 * bits + u64::from(passes(item));
        }
        *mask = bits;
    }
}

/// The memory of a query's cones.
#[derive(Debug, Default)]
pub(crate) struct Cones {
    climbs: Vec<Climb>,
    nodes: Vec<u32>,
    masks: Vec<u64>,
    /// By node. Only those of the cone that was searched last mean anything.
    weights: Vec<Weights>,
    /// The corridor of the last search that had one.
    pub corridor: Cone,
}

impl Cones {
    /// Starts a query on a graph of so many nodes.
    pub(super) fn reset(&mut self, nodes: usize) {
        cover(&mut self.weights, nodes, [0; 4]);
        self.climbs.clear();
        self.nodes.clear();
    }

    /// An empty cone. Its nodes are then added, and the arcs of each side from the bottom up.
    pub(super) fn begin(&self) -> Cone {
        Cone {
            climbs: [(); 2].map(|()| self.climbs.len()..self.climbs.len()),
            nodes: self.nodes.len()..self.nodes.len(),
        }
    }

    #[inline]
    pub(super) fn add_node(&mut self, node: u32) {
        self.nodes.push(node);
    }

    /// Adds those `arcs` above a node that weigh at most `limit`.
    #[inline]
    pub(super) fn add_arcs(&mut self, low: u32, arcs: &[Upward], [first, second]: [f64; 2], limit: f64) {
        for &Upward { costs, high, arc } in arcs {
            if first * costs[0] + second * costs[1] <= limit {
                self.climbs.push(Climb { costs, low, high, arc });
            }
        }
    }

    pub(super) fn end_side(&self, cone: &mut Cone, side: usize) {
        (cone.climbs[side], cone.nodes.end) = (cone.climbs[0].end..self.climbs.len(), self.nodes.len());
    }

    pub(super) fn nodes_of(&self, cone: &Cone) -> &[u32] {
        &self.nodes[cone.nodes.clone()]
    }

    /// The least weight of a route within a cone, at these weights on the two costs. It is infinite without one.
    pub(super) fn climb(&mut self, cone: &Cone, ends: [&[u32]; 2], [first, second]: [f64; 2]) -> f64 {
        let (nodes, weights) = (&self.nodes[cone.nodes.clone()], &mut self.weights[..]);
        nodes.iter().for_each(|&node| weights[node as usize] = [UNREACHED; 4]);
        for side in 0..2 {
            ends[side].iter().for_each(|&end| weights[end as usize][side] = 0);
            for climb in &self.climbs[cone.climbs[side].clone()] {
                let offer = plus(weights[climb.low as usize][side], first * climb.costs[0] + second * climb.costs[1]);
                let known = &mut weights[climb.high as usize][side];
                *known = offer.min(*known);
            }
        }
        let through = |&node: &u32| {
            let [up, down, after_up, after_down] = &mut weights[node as usize];
            (*after_up, *after_down) = (*down, *up);
            plus(*up, f64::from_bits(*down))
        };
        f64::from_bits(nodes.iter().map(through).min().unwrap_or(UNREACHED))
    }

    /// The part of the cone just climbed that routes of at most `limit` take.
    pub(super) fn descend(&mut self, cone: &Cone, [first, second]: [f64; 2], limit: f64) -> Cone {
        let (weights, limit) = (&mut self.weights[..], limit.to_bits());
        let mut climbs = cone.climbs.clone();
        for (side, part) in climbs.iter_mut().enumerate() {
            test_backward(&self.climbs[part.clone()], &mut self.masks, |climb| {
                let rest =
                    plus(weights[climb.high as usize][2 + side], first * climb.costs[0] + second * climb.costs[1]);
                let low = &mut weights[climb.low as usize];
                low[2 + side] = rest.min(low[2 + side]);
                plus(low[side], f64::from_bits(rest)) <= limit
            });
            *part = append_selected(&mut self.climbs, part.clone(), &self.masks);
        }
        // Rounding must not leave an arc without one of its nodes, so those get a little more room.
        let limit = (f64::from_bits(limit) * (1.0 + 1e-12)).to_bits();
        test_backward(&self.nodes[cone.nodes.clone()], &mut self.masks, |&node| {
            let [up, down, after_up, after_down] = weights[node as usize];
            plus(up, f64::from_bits(after_up)).min(plus(down, f64::from_bits(after_down))) <= limit
        });
        let nodes = append_selected(&mut self.nodes, cone.nodes.clone(), &self.masks);
        Cone { climbs, nodes }
    }

    /// The arcs on one side of a cone, just descended, that routes of at most `limit` take, from the bottom up.
    pub(super) fn tight_arcs(&self, cone: &Cone, side: usize, [first, second]: [f64; 2], limit: f64) -> Vec<Climb> {
        let mut tight = Vec::with_capacity(16);
        tight.extend(self.climbs[cone.climbs[side].clone()].iter().filter(|climb| {
            let rest =
                plus(self.weights[climb.high as usize][2 + side], first * climb.costs[0] + second * climb.costs[1]);
            plus(self.weights[climb.low as usize][side], f64::from_bits(rest)) <= limit.to_bits()
        }));
        tight
    }

    /// The nodes of that cone at which such routes stop climbing.
    pub(super) fn summits(&self, cone: &Cone, limit: f64) -> impl Iterator<Item = u32> {
        self.nodes[cone.nodes.clone()].iter().copied().filter(move |&node| {
            let [up, down, ..] = self.weights[node as usize];
            plus(up, f64::from_bits(down)) <= limit.to_bits()
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.climbs.len() * size_of::<Climb>() + self.nodes.len() * 4
    }
}

#[inline(always)]
fn plus(weight: Bits, more: f64) -> Bits {
    (f64::from_bits(weight) + more).to_bits()
}
