//! An index, laid out for queries.

use std::sync::OnceLock;

use super::saved::damaged;
use super::survey::{Lanes, UNREACHED, lanes_of, lesser};
use super::unpack::Unpacker;
use super::{Arc, Blueprint, Edges};
use crate::Error;
use crate::cost::{Arithmetic, Totals};
use crate::graph::Adjacency;
use crate::parallel::both;

/// An arc, in the list of its less important end.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Upward {
    pub costs: [f64; 2],
    pub high: u32,
    pub arc: u32,
}

/// All arcs of the hull between a node and one that is more important.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rung {
    pub lanes: Lanes,
    pub high: u32,
    /// Where they start and end in their ladder.
    pub arcs: [u32; 2],
}

/// The arcs of the hull on one side.
pub(super) struct Ladder {
    /// By their lower ends.
    pub rungs: Adjacency<Rung>,
    pub arcs: Adjacency<Upward>,
}

impl Ladder {
    /// Of some arcs with their lower ends, in a graph of so many nodes. Each cost is scaled by its factor.
    fn new(nodes: usize, arcs: &[(u32, Upward)], factors: [f64; 2]) -> Self {
        let (mut arcs, mut rungs, mut start) = (Adjacency::group(nodes, arcs.iter().copied()), Adjacency::default(), 0);
        for low in 0..nodes as u32 {
            arcs.list_mut(low).sort_unstable_by_key(|arc| (arc.high, arc.arc));
            for parallel in arcs.list(low).chunk_by(|a, b| a.high == b.high) {
                let lanes = parallel.iter().map(|arc| lanes_of([0, 1].map(|i| arc.costs[i] * factors[i])));
                let end = start + parallel.len() as u32;
                rungs.push(Rung { lanes: lanes.fold(UNREACHED, lesser), high: parallel[0].high, arcs: [start, end] });
                start = end;
            }
            rungs.end_list();
        }
        Self { rungs, arcs }
    }

    #[inline(always)]
    pub fn arcs_between(&self, [start, end]: [u32; 2]) -> &[Upward] {
        &self.arcs.items()[start as usize..end as usize]
    }
}

/// An arc in a node's list: its far end, its number and its totals.
pub(super) type Listed = (u32, u32, Totals);

/// Nodes are numbered by falling importance, so that those which every query reads lie together.
///
/// Each pair of lists has a *side* for the sources, with the arcs that leave a node, and one for the goals, with those that enter it.
pub(crate) struct Hierarchy {
    pub(super) blueprint: Blueprint,
    /// Each node's number, by index.
    pub(super) numbers: Vec<u32>,
    /// The sum of each cost over all edges. A cost is scaled by dividing it by that.
    scales: [f64; 2],
    pub(super) ladders: [Ladder; 2],
    /// The arcs of the front: under the core at their lower ends, and within it at both. They are listed when they are first needed.
    front: OnceLock<[Adjacency<Listed>; 2]>,
    pub(super) unpacker: Unpacker,
}

impl Hierarchy {
    /// A blueprint from a file may be anything. Whatever passes here gives only real paths, with their true costs.
    pub(super) fn new(edges: Edges, blueprint: Blueprint) -> Result<Self, Error> {
        let (sums, nodes) = (edges.sums, edges.nodes);
        let numbers = numbers(&blueprint.order, nodes)
            .filter(|_| blueprint.core <= nodes)
            .ok_or_else(|| damaged("its nodes are out of order"))?;
        let in_all = edges.in_all().ok_or_else(|| damaged("its costs are too great"))?;
        let arcs = with_shortcuts(edges, &blueprint).ok_or_else(|| damaged("its shortcuts do not fit the graph"))?;

        let mut climbs = [(); 2].map(|()| Vec::with_capacity(arcs.len()));
        for ((arc, _), id) in arcs.iter().zip(&blueprint.roles).zip(0..).filter(|((_, role), _)| role.has_hull) {
            let (side, low, high) = placed(&numbers, arc);
            climbs[side].push((low, Upward { costs: reals(sums, arc.totals), high, arc: id }));
        }
        let scales = reals(sums, in_all).map(|sum| sum.max(f64::MIN_POSITIVE));
        let [up, down] = climbs.map(|climbs| move || Ladder::new(nodes, &climbs, scales.map(f64::recip)));
        let (unpacker, ladders) = both(|| Unpacker::new(sums, arcs, in_all), || both(up, down));
        Ok(Self { blueprint, numbers, scales, ladders: ladders.into(), front: OnceLock::new(), unpacker })
    }

    #[inline(always)]
    pub(super) fn front(&self) -> &[Adjacency<Listed>; 2] {
        self.front.get_or_init(|| {
            let (arcs, mut front) = (self.unpacker.arcs().iter().zip(&self.blueprint.roles), [Vec::new(), Vec::new()]);
            for ((arc, _), id) in arcs.zip(0..).filter(|((_, role), _)| role.has_front) {
                let (side, low, high) = placed(&self.numbers, arc);
                front[side].push((low, (high, id, arc.totals)));
                front[1 - side].extend((low < self.core()).then_some((high, (low, id, arc.totals))));
            }
            front.map(|arcs| Adjacency::group(self.numbers.len(), arcs.iter().copied()))
        })
    }

    /// The weights on the scaled costs that come to these on the costs themselves. One that would overflow is lowered.
    pub(super) fn on_scaled_costs(&self, weights: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (weights[i] * self.scales[i]).min(f64::MAX / 8.0))
    }

    pub(super) fn core(&self) -> u32 {
        self.blueprint.core as u32
    }
}

/// The side of an arc, and the numbers of its lower and its upper end.
#[inline]
fn placed(numbers: &[u32], arc: &Arc) -> (usize, u32, u32) {
    let [from, to] = arc.ends.map(|end| numbers[end as usize]);
    (usize::from(from <= to), from.max(to), from.min(to))
}

#[inline]
fn reals(sums: [Arithmetic; 2], totals: Totals) -> [f64; 2] {
    [0, 1].map(|i| sums[i].real(totals[i]))
}

/// The place of each index in an `order`, if that holds each of so many once.
fn numbers(order: &[u32], count: usize) -> Option<Vec<u32>> {
    let mut numbers = vec![u32::MAX; count];
    for (&index, number) in order.iter().zip(0..) {
        *numbers.get_mut(index as usize)? = number;
    }
    (order.len() == count && !numbers.contains(&u32::MAX)).then_some(numbers)
}

/// The edges and then the shortcuts, if each of those joins two earlier arcs, and if every arc that is used can be.
fn with_shortcuts(mut edges: Edges, blueprint: &Blueprint) -> Option<Vec<Arc>> {
    let longest = 2 * edges.arcs.len();
    edges.arcs.reserve_exact(blueprint.shortcuts.len());
    for &parts in &blueprint.shortcuts {
        let [first, second] = parts.map(|part| edges.arcs.get(part as usize));
        let are_joined = first?.ends[1] == second?.ends[0];
        let shortcut = Arc::shortcut(edges.sums, &edges.arcs, parts);
        (are_joined && shortcut.edges as usize <= longest).then(|| edges.arcs.push(shortcut))?;
    }
    let is_sound = |(arc, role): (&Arc, &super::Role)| *role == super::Role::NONE || edges.is_usable(arc);
    (blueprint.roles.len() == edges.arcs.len() && edges.arcs.iter().zip(&blueprint.roles).all(is_sound))
        .then_some(edges.arcs)
}
