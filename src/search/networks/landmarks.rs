//! Lower bounds for any query, from the distances to and from a few far-apart nodes.

use super::{Direction, Network};
use crate::cost::{Summable, Totals};
use crate::search::exact::objective::Objective;
use crate::search::exact::tree::{Growth, Tree};
use crate::search::limits::meter::{Halt, Meter};
use crate::search::sweeps::Sweep;
use crate::search::sweeps::node_sweep::NodeSweep;
use crate::search::weights::Weights;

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
        let (mut remoteness, scales) = survey(net, meter)?;
        meter.held += net.len() * (size_of::<Levels>() + 4);
        meter.look(0)?;
        let mut levels = vec![Levels([[0; 2 * COUNT]; 2]); net.len()];
        let mut sweep = NodeSweep::default();
        for slot in 0..COUNT {
            let Some(landmark) = (0..net.len()).max_by_key(|&node| remoteness[node]) else { break };
            for (cost, scale) in scales.into_iter().enumerate() {
                for (direction, slot, sign) in [(Direction::Backward, slot, 1), (Direction::Forward, COUNT + slot, -1)]
                {
                    sweep.reset(net, Weights::default(), 1.0);
                    (0..net.len() as u32).for_each(|node| sweep.admit_node(node, 0.0));
                    sweep.start(net, &[landmark as u32]);
                    let weigh = |a, b| in_whole_units::<N>(a, b, cost, scale);
                    sweep.scan::<N, false>(net, direction, &[], meter, weigh, |_| 0.0)?;
                    for (node, levels) in (0..).zip(&mut levels) {
                        let distance =
                            sweep.distance_to(node).map_or(FAR, |distance| (distance * f64::from(FAR)) as i32);
                        levels.0[cost][slot] = sign * distance;
                    }
                }
            }
            // The next landmark is the node farthest from all so far.
            for (remoteness, levels) in remoteness.iter_mut().zip(&levels).filter(|(remoteness, _)| **remoteness >= 0) {
                let distance = levels.0[0][slot].min(-levels.0[0][COUNT + slot]);
                *remoteness = if slot == 0 { distance } else { distance.min(*remoteness) };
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

/// One cost of an edge, scaled and rounded down to a multiple of `1 / FAR`.
#[inline(always)]
fn in_whole_units<N: Network>(a: N::A, b: N::B, cost: usize, scale: f64) -> f64 {
    let real = [a.real(), b.real()][cost];
    // From 2⁵³ on, an integer may have been rounded up on its way to a float.
    let real = if real < 2f64.powi(53) { real } else { real.next_down() };
    let units = (real * scale * f64::from(FAR)) as u32;
    if a.is_passable() && b.is_passable() { f64::from(units) / f64::from(FAR) } else { f64::INFINITY }
}

/// Looks at the network from a node that reaches much of it. Returns how far each node lies (or -1
/// if out of reach), and for each cost a scale that brings nearly all distances under 1.
fn survey<N: Network>(net: &N, meter: &mut Meter) -> Result<(Vec<i32>, [f64; 2]), Halt> {
    let mut tree = Tree::default();
    let mut seed = 0;
    for eighths in [4, 2, 6, 1, 7].into_iter().filter(|_| net.len() > 0) {
        seed = (net.len() * eighths / 8) as u32;
        tree.span(net, &Growth::spanning(Objective::First, Direction::Forward, &[seed]), meter)?;
        if tree.len() > net.len() / 4 {
            break;
        }
    }
    let scale = |tree: &Tree, cost: usize| {
        let mut distances: Vec<_> =
            (0..net.len() as u32).filter_map(|node| tree.totals(node)).map(|totals| totals[cost]).collect();
        let nearly_all = distances.len() * 99 / 100;
        let far = if distances.is_empty() { 0 } else { *distances.select_nth_unstable(nearly_all).1 };
        Weights::only(cost, N::SUMS[cost].real(far).clamp(1e-200, 1e200)).scaled[cost]
    };
    let first = scale(&tree, 0);
    let distance = |totals: Totals| (N::SUMS[0].real(totals[0]) * first * f64::from(FAR)) as i32;
    let remoteness = (0..net.len() as u32).map(|node| tree.totals(node).map_or(-1, distance)).collect();
    tree.span(net, &Growth::spanning(Objective::Second, Direction::Forward, &[seed][..net.len().min(1)]), meter)?;
    Ok((remoteness, [first, scale(&tree, 1)]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::networks::Flat;

    fn bounds_along_a_road(step: u64) -> Vec<Totals> {
        let edges: Vec<_> = (0..3).flat_map(|node| [(node, node + 1, step, 2u32), (node + 1, node, step, 2)]).collect();
        let landmarks = Landmarks::new(&Flat::from_edges(4, &edges), &mut Meter::unlimited()).unwrap();
        (0..4).map(landmarks.towards::<Flat<u64, u32>>(&[3])).collect()
    }

    #[test]
    fn bounds_are_exact_towards_a_landmark() {
        assert_eq!(bounds_along_a_road(5), [[15, 6], [10, 4], [5, 2], [0, 0]]);
    }

    #[test]
    fn bounds_stay_under_integers_that_round_up() {
        let step = (1 << 60) - 1;
        assert!(bounds_along_a_road(step)[2][0] <= step);
    }
}
