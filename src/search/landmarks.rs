//! Lower bounds for any query, from the distances to and from a few far-apart nodes.

use super::limits::{Halt, Meter};
use super::network::{Direction, Network};
use super::sweep::Sweep;
use super::tree::Tree;
use super::weights::{Objective, Weights};
use crate::cost::{Summable, Totals};

const COUNT: usize = 4;

/// The greatest distance stored, in units. Capping distances keeps the bounds consistent.
const FAR: i32 = 1 << 30;

/// For each cost, a node's distances to the landmarks, then its negated distances from them. Each
/// falls along an edge by no more than the edge costs, so any difference of two is a lower bound.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Levels([[i32; 2 * COUNT]; 2]);

/// The [`Levels`] of every node. Costs are rounded down to whole units first, so the bounds are
/// exactly consistent.
#[derive(Debug)]
pub(crate) struct Landmarks {
    levels: Vec<Levels>,
    units: [f64; 2],
}

impl Landmarks {
    /// Takes 18 searches of the whole network, every node of which must be open.
    pub fn new<N: Network>(net: &N, meter: &mut Meter) -> Result<Self, Halt> {
        let (mut nearness, scales) = survey(net, meter)?;
        let mut levels = vec![Levels([[0; 2 * COUNT]; 2]); net.len()];
        let mut sweep = Sweep::default();
        for slot in 0..COUNT {
            let Some(landmark) = (0..net.len()).max_by_key(|&node| nearness[node]) else { break };
            for (cost, scale) in scales.into_iter().enumerate() {
                let weigh = |a: N::A, b: N::B| {
                    let units = [a.real(), b.real()][cost] * scale * f64::from(FAR);
                    let passable = a.is_passable() && b.is_passable();
                    if passable { f64::from(units as u32) / f64::from(FAR) } else { f64::INFINITY }
                };
                for (direction, slot, sign) in [(Direction::Backward, slot, 1), (Direction::Forward, COUNT + slot, -1)]
                {
                    sweep.reset(net.len(), 1.0);
                    (0..net.len() as u32).for_each(|node| sweep.admit(node, 0.0));
                    sweep.start(&[landmark as u32], net.len());
                    sweep.run::<N, false>(net, direction, &[], meter, weigh, |_| 0.0)?;
                    for (node, levels) in (0..).zip(&mut levels) {
                        let distance = sweep.distance(node).map_or(FAR, |distance| (distance * f64::from(FAR)) as i32);
                        levels.0[cost][slot] = sign * distance;
                    }
                }
            }
            for (nearness, levels) in nearness.iter_mut().zip(&levels).filter(|(nearness, _)| **nearness >= 0) {
                let distance = levels.0[0][slot].min(-levels.0[0][COUNT + slot]);
                *nearness = if slot == 0 { distance } else { distance.min(*nearness) };
            }
        }
        Ok(Self { levels, units: scales.map(|scale| 1.0 / scale / f64::from(FAR)) })
    }

    /// A lower bound on what it costs to go from any node to the nearest of `goals`.
    pub fn towards<N: Network>(&self, goals: &[u32]) -> impl Fn(u32) -> Totals + use<'_, N> {
        let mut highest = [[-FAR; 2 * COUNT]; 2];
        for &goal in goals {
            let levels = self.levels[goal as usize].0;
            highest = [0, 1].map(|cost| std::array::from_fn(|i| highest[cost][i].max(levels[cost][i])));
        }
        move |node| {
            let levels = &self.levels[node as usize].0;
            let bound = |cost: usize| {
                let drop = |slot: usize| levels[cost][slot] - highest[cost][slot];
                let drop = std::array::from_fn::<_, COUNT, _>(|slot| drop(slot).max(drop(COUNT + slot)))
                    .into_iter()
                    .fold(0, i32::max);
                N::SUMS[cost].floor(f64::from(drop) * self.units[cost])
            };
            [bound(0), bound(1)]
        }
    }
}

/// Looks at the network from a node that reaches much of it. Returns how far each node lies (or -1
/// if out of reach), and for each cost a scale that brings nearly all distances under 1.
fn survey<N: Network>(net: &N, meter: &mut Meter) -> Result<(Vec<i32>, [f64; 2]), Halt> {
    let mut tree = Tree::default();
    let mut seed = 0;
    for eighths in [4, 2, 6, 1, 7].into_iter().filter(|_| net.len() > 0) {
        seed = (net.len() * eighths / 8) as u32;
        tree.span(net, Objective::First, Direction::Forward, &[seed], meter)?;
        if tree.branches().count() > net.len() / 4 {
            break;
        }
    }
    let scale = |tree: &Tree, cost: usize| {
        let mut distances: Vec<_> =
            tree.branches().filter_map(|node| tree.totals(node)).map(|totals| totals[cost]).collect();
        let nearly_all = distances.len() * 99 / 100;
        let far = if distances.is_empty() { 0 } else { *distances.select_nth_unstable(nearly_all).1 };
        Weights::only(cost, N::SUMS[cost].real(far).clamp(1e-200, 1e200)).scaled[cost]
    };
    let first = scale(&tree, 0);
    let distance = |totals: Totals| (N::SUMS[0].real(totals[0]) * first * f64::from(FAR)) as i32;
    let nearness = (0..net.len() as u32).map(|node| tree.totals(node).map_or(-1, distance)).collect();
    tree.span(net, Objective::Second, Direction::Forward, &[seed][..net.len().min(1)], meter)?;
    Ok((nearness, [first, scale(&tree, 1)]))
}
