//! The first look of a query: all that climbs from its ends, weighed in a few fixed ways at once.
//!
//! Parallel arcs count as one *rung* here, with the least weight of any in each lane. A distance is concave in the weights, so
//! two lanes bound it from below at any weighting between. That rules out nearly all arcs before a [cone](super::cone) is listed.

use super::Hierarchy;
use super::cone::{Cone, Cones};
use super::hierarchy::{Ladder, Rung};
use super::pending::Pending;
use crate::search::networks::cover;
use crate::search::tiles::prefetch;

/// The `k` of each lane, on scaled costs.
const LANES: [f64; 4] = [0.0, 0.3, 0.7, 1.0];

/// A weight in each lane.
pub(super) type Lanes = [f32; 4];

/// A sum of lanes along a route is off by less than this share, and by less than so much for the weights that count as zero.
const ROUNDING: f64 = 1.0 / 2048.0;
const SMALLEST: f64 = 1e-30;
const UNDERFLOW: f64 = 1e-25;

/// The most arcs that a route can climb for that to hold.
pub(super) const HIGHEST: u32 = 2000;

/// The lanes of an arc with these scaled costs.
pub(super) fn lanes_of([first, second]: [f64; 2]) -> Lanes {
    LANES.map(|k| (1.0 - k) * first + k * second).map(|weight| if weight < SMALLEST { 0.0 } else { weight as f32 })
}

#[inline(always)]
pub(super) fn lesser(x: Lanes, y: Lanes) -> Lanes {
    std::array::from_fn(|lane| if x[lane] < y[lane] { x[lane] } else { y[lane] })
}

#[inline(always)]
fn plus(x: Lanes, y: Lanes) -> Lanes {
    std::array::from_fn(|lane| x[lane] + y[lane])
}

pub(super) const UNREACHED: Lanes = [f32::INFINITY; 4];

/// The memory of a query's survey.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    /// By node: for each side the least weights of a climb to it, and then the least that remain from there to the other end.
    weights: Vec<[Lanes; 4]>,
    /// The nodes that each side reaches, from the bottom up.
    reached: [Vec<u32>; 2],
    pending: Pending,
    /// The rungs that are being selected, each after its lower end, and with the most that one of its arcs may weigh.
    rungs: Vec<(u32, [u32; 2], f64)>,
    /// They are all clear between two uses.
    marks: Vec<bool>,
    /// The least weights of a whole route.
    least: Lanes,
}

impl Survey {
    /// Starts a query with the sources and the goals as its `ends`.
    pub(super) fn run(&mut self, hierarchy: &Hierarchy, ends: [&[u32]; 2]) {
        cover(&mut self.weights, hierarchy.numbers.len(), [[0.0; 4]; 4]);
        cover(&mut self.marks, hierarchy.numbers.len(), false);
        self.pending.cover(hierarchy.numbers.len());
        (0..2).for_each(|side| self.climb(&hierarchy.ladders[side], side, ends[side]));
        self.reached.iter().flatten().for_each(|&node| self.marks[node as usize] = false);
        let weights = &mut self.weights[..];
        for side in 0..2 {
            for &low in self.reached[side].iter().rev() {
                let onward = hierarchy.ladders[side]
                    .rungs
                    .list(low)
                    .iter()
                    .map(|rung| plus(rung.lanes, weights[rung.high as usize][2 + side]));
                weights[low as usize][2 + side] = onward.fold(weights[low as usize][1 - side], lesser);
            }
        }
        self.least = ends[0].iter().map(|&source| weights[source as usize][2]).fold(UNREACHED, lesser);
    }

    /// Finds the least weights of a climb to each node above some `roots`, and marks those nodes.
    fn climb(&mut self, ladder: &Ladder, side: usize, roots: &[u32]) {
        let Self { weights, reached, pending, marks, .. } = self;
        let (weights, reached) = (&mut weights[..], &mut reached[side]);
        #[inline(always)]
        fn enter(node: u32, ladder: &Ladder, pending: &mut Pending, marks: &mut [bool], weights: &mut [[Lanes; 4]]) {
            pending.insert(node);
            if !std::mem::replace(&mut marks[node as usize], true) {
                weights[node as usize] = [UNREACHED; 4];
            }
            ladder.rungs.list(node).iter().step_by(2).for_each(prefetch);
        }
        reached.clear();
        for &root in roots {
            enter(root, ladder, pending, marks, weights);
            weights[root as usize][side] = [0.0; 4];
        }
        while let Some(low) = pending.pop() {
            reached.push(low);
            let here = weights[low as usize][side];
            for &Rung { lanes, high, .. } in ladder.rungs.list(low) {
                if !pending.contains(high) {
                    enter(high, ladder, pending, marks, weights);
                }
                let known = &mut weights[high as usize][side];
                *known = lesser(plus(here, lanes), *known);
            }
        }
    }

    /// How many nodes it has reached.
    pub(super) fn len(&self) -> usize {
        self.reached[0].len() + self.reached[1].len()
    }

    /// More than the best route weighs at these weights on the scaled costs. `None` if there is no route.
    pub(super) fn upper_bound(&self, weights: [f64; 2]) -> Option<f64> {
        let least = self.least.map(f64::from);
        let ideal = [least[0], least[3]].map(|cost| cost * (1.0 - ROUNDING));
        // The best route of a lane weighs no more than this multiple of the lane, less what that adds to the least of each cost.
        let by_lane = |(k, least): (f64, f64)| {
            let (own, ratio) = ([1.0 - k, k], (weights[0] / (1.0 - k)).max(weights[1] / k));
            let added: f64 = (0..2).map(|i| (ratio * own[i] - weights[i]) * ideal[i]).sum();
            ratio * (least * (1.0 + ROUNDING) + UNDERFLOW) - added
        };
        least[0].is_finite().then(|| LANES.into_iter().zip(least).map(by_lane).fold(f64::MAX, f64::min))
    }

    /// Lists as a cone the arcs of all routes that weigh at most `limit`, and a few more.
    pub(super) fn select(&mut self, hierarchy: &Hierarchy, weights: [f64; 2], limit: f64, cones: &mut Cones) -> Cone {
        let (lane, shares) = shares(hierarchy.on_scaled_costs(weights));
        let bound = |lanes: &Lanes| shares[0] * f64::from(lanes[lane]) + shares[1] * f64::from(lanes[lane + 1]);
        let mut cone = cones.begin();
        let mut enter = |node: u32, cones: &mut Cones| {
            if !std::mem::replace(&mut self.marks[node as usize], true) {
                cones.add_node(node);
            }
        };
        for side in 0..2 {
            let (ladder, weights_of) = (&hierarchy.ladders[side], |node: u32| &self.weights[node as usize]);
            self.rungs.clear();
            for &low in &self.reached[side] {
                let so_far = bound(&weights_of(low)[side]);
                if so_far + bound(&weights_of(low)[2 + side]) <= limit {
                    enter(low, cones);
                    for rung in ladder.rungs.list(low) {
                        let spare = limit - so_far - bound(&weights_of(rung.high)[2 + side]);
                        if bound(&rung.lanes) <= spare {
                            enter(rung.high, cones);
                            self.rungs.push((low, rung.arcs, spare));
                            // The arcs lie far apart in memory, so all are called for before any is waited for.
                            prefetch(&ladder.arcs_between(rung.arcs)[0]);
                        }
                    }
                }
            }
            self.rungs
                .iter()
                .for_each(|&(low, rung, spare)| cones.add_arcs(low, ladder.arcs_between(rung), weights, spare));
            cones.end_side(&mut cone, side);
        }
        cones.nodes_of(&cone).iter().for_each(|&node| self.marks[node as usize] = false);
        cone
    }
}

/// The first of two neighbouring lanes, and the shares of them that add up to a little less than some weights on the scaled costs.
fn shares([first, second]: [f64; 2]) -> (usize, [f64; 2]) {
    let lane = (1..3).filter(|&lane| second * (1.0 - LANES[lane]) > first * LANES[lane]).count();
    let (low, high) = (LANES[lane], LANES[lane + 1]);
    let shares = [first * high - second * (1.0 - high), second * (1.0 - low) - first * low];
    (lane.min(2), shares.map(|share| (share / (high - low) * (1.0 - ROUNDING)).max(0.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_lanes_give_the_weight_of_one_arc_from_just_below() {
        for (weights, costs) in [([1.0, 0.0], [0.2, 0.5]), ([3.0, 4.0], [0.2, 0.5]), ([1e-20, 1.0], [0.9, 0.0])] {
            let ((lane, shares), lanes) = (shares(weights), lanes_of(costs));
            let bound = shares[0] * f64::from(lanes[lane]) + shares[1] * f64::from(lanes[lane + 1]);
            let weight = weights[0] * costs[0] + weights[1] * costs[1];
            assert!((0.999 * weight..weight).contains(&bound), "{bound} for {weight}");
        }
    }
}
