//! What remains from each node of a corridor to the goals, at several weights.

use super::stairs::Lanes;
use crate::cost::{Arithmetic, Totals};
use crate::search::{Direction, Halt, Meter, Network, Objective, Tree, Weights};

/// The best route from every node at one objective: its totals, and its next node.
#[derive(Debug)]
pub(super) struct Onward {
    pub objective: Objective,
    pub totals: Vec<Totals>,
    /// At a goal, or where there is no route, the node itself.
    pub next: Vec<u32>,
}

/// Trees of best routes to the goals. Each bounds a label from below, and completes it to a route.
/// The first two minimise one cost each.
#[derive(Debug)]
pub(super) struct Outlook {
    pub trees: Vec<Onward>,
    /// The least weight that remains from each node, a lane for each tree.
    remaining: Vec<Lanes>,
    /// The weights on each cost, lane by lane.
    weights: [[f64; 8]; 2],
    /// Pairs of the hull's vertices whose weights have no tree yet.
    untried: Vec<[Totals; 2]>,
}

impl Outlook {
    /// Grows the trees for the two costs, and for the weights between the `ends`.
    pub fn new<N: Network>(grower: &mut Grower<'_, N>, ends: [Totals; 2]) -> Result<Self, Halt> {
        let remaining = vec![[0.0; 8]; grower.net.len()];
        let mut outlook = Self { trees: Vec::new(), remaining, weights: [[0.0; 8]; 2], untried: vec![ends] };
        for (cost, objective) in [Objective::First, Objective::Second].into_iter().enumerate() {
            outlook.add(grower, objective, Weights::only(cost, N::SUMS[cost].real(ends[1 - cost][cost])))?;
        }
        outlook.widen(grower, 0)?;
        Ok(outlook)
    }

    /// Adds a tree for the hull's largest gap that ends beyond a first cost of `from`, if there is
    /// such a gap and a free lane.
    pub fn widen<N: Network>(&mut self, grower: &mut Grower<'_, N>, from: u64) -> Result<bool, Halt> {
        let [first, second] = N::SUMS;
        self.untried.retain(|[a, b]| b[0] > from && first.less(a[0], b[0]) && second.less(b[1], a[1]));
        let area = |[a, b]: &[Totals; 2]| first.difference(b[0], a[0]).ln() + second.difference(a[1], b[1]).ln();
        self.untried.sort_by(|x, y| area(x).total_cmp(&area(y)));
        let Some([a, b]) = self.untried.pop().filter(|_| self.trees.len() < 8) else { return Ok(false) };
        let weights = Weights::between(N::SUMS, a, b);
        let c = self.add(grower, Objective::Weighted(weights), weights)?;
        if weights.compare(N::SUMS, c, a, 1.0).is_lt() {
            self.untried.extend([[a, c], [c, b]]);
        }
        Ok(true)
    }

    /// Adds a tree, and returns the totals of its route from the source.
    fn add<N: Network>(
        &mut self,
        grower: &mut Grower<'_, N>,
        objective: Objective,
        weights: Weights,
    ) -> Result<Totals, Halt> {
        let Grower { net, source, goals, tree, meter } = grower;
        tree.span(*net, objective, Direction::Backward, goals, meter)?;
        let (lane, nodes) = (self.trees.len(), 0..net.len() as u32);
        for (node, remaining) in nodes.clone().zip(&mut self.remaining) {
            remaining[lane] = tree.totals(node).map_or(f32::INFINITY, |totals| weights.weigh(N::SUMS, totals) as f32);
        }
        [self.weights[0][lane], self.weights[1][lane]] = weights.scaled;
        let totals = nodes.clone().map(|node| tree.totals(node).unwrap_or_default()).collect();
        let next = nodes.map(|node| tree.totals(node).and_then(|_| tree.parent(node)).unwrap_or(node)).collect();
        self.trees.push(Onward { objective, totals, next });
        meter.held += net.len() * 20;
        Ok(self.trees[lane].totals[*source as usize])
    }

    #[inline(always)]
    pub fn weigh(&self, sums: [Arithmetic; 2], totals: Totals) -> Lanes {
        let [first, second] = [sums[0].real(totals[0]), sums[1].real(totals[1])];
        std::array::from_fn(|lane| (self.weights[0][lane] * first + self.weights[1][lane] * second) as f32)
    }

    /// The least that a route can weigh which reaches `node` with these totals.
    #[inline(always)]
    pub fn least(&self, sums: [Arithmetic; 2], node: u32, totals: Totals) -> Lanes {
        let (so_far, remaining) = (self.weigh(sums, totals), &self.remaining[node as usize]);
        std::array::from_fn(|lane| so_far[lane] + remaining[lane])
    }
}

/// What it takes to grow a tree.
pub(super) struct Grower<'a, N> {
    pub net: &'a N,
    pub source: u32,
    pub goals: &'a [u32],
    pub tree: &'a mut Tree,
    pub meter: &'a mut Meter,
}
