//! The lower bound set: what remains from each node of a corridor to the goals, at several weights.

use super::upper_bounds::Lanes;
use crate::cost::{Arithmetic, Summable, Totals, add};
use crate::search::{Direction, Extract, Flat, Growth, Halt, Meter, Network, Objective, Tree, Weights};

/// The best route from every node at one objective: its totals, and its next node.
#[derive(Debug)]
pub(crate) struct PathTree {
    pub totals: Vec<Totals>,
    /// At a goal, or where there is no route, the node itself.
    pub next: Vec<u32>,
    /// The source with the best route.
    pub source: u32,
}

/// Trees of best routes to the goals. Each bounds a label from below, and completes it to a route.
/// The first two minimise one cost each.
pub(crate) struct LowerBounds<'a, A, B> {
    extract: &'a Extract<A, B>,
    tree: &'a mut Tree,
    pub trees: Vec<PathTree>,
    /// The least weight that remains from each node, a lane for each tree.
    remaining: Vec<Lanes>,
    /// The weights on each cost, lane by lane.
    weights: [[f64; 8]; 2],
    /// Pairs of the hull's vertices whose weights have no tree yet.
    untried: Vec<[Totals; 2]>,
}

impl<'a, A: Summable, B: Summable> LowerBounds<'a, A, B> {
    const SUMS: [Arithmetic; 2] = Flat::<A, B>::SUMS;

    /// Grows the trees for the two costs, and for the weights between the `ends`.
    pub fn new(
        extract: &'a Extract<A, B>,
        tree: &'a mut Tree,
        meter: &mut Meter,
        ends: [Totals; 2],
    ) -> Result<Self, Halt> {
        let remaining = vec![[0.0; 8]; extract.net.len()];
        let mut bounds =
            Self { extract, tree, trees: Vec::new(), remaining, weights: [[0.0; 8]; 2], untried: vec![ends] };
        for cost in 0..2 {
            bounds.add(
                meter,
                Objective::only(cost),
                Weights::only(cost, Self::SUMS[cost].real(ends[1 - cost][cost])),
            )?;
        }
        bounds.add_lane(meter, |_| true)?;
        Ok(bounds)
    }

    /// Adds a tree for the largest of the hull's gaps that still `matter`, if there is one and a free lane.
    pub fn add_lane(&mut self, meter: &mut Meter, matters: impl Fn([Totals; 2]) -> bool) -> Result<bool, Halt> {
        let [first, second] = Self::SUMS;
        self.untried.retain(|&[a, b]| first.less(a[0], b[0]) && second.less(b[1], a[1]) && matters([a, b]));
        let area = |[a, b]: &[Totals; 2]| first.difference(b[0], a[0]).ln() + second.difference(a[1], b[1]).ln();
        self.untried.sort_by(|x, y| area(x).total_cmp(&area(y)));
        let Some([a, b]) = self.untried.pop().filter(|_| self.trees.len() < 8) else { return Ok(false) };
        let weights = Weights::between(Self::SUMS, a, b);
        let c = self.add(meter, Objective::Weighted(weights), weights)?;
        if weights.prefers(Self::SUMS, c, a) {
            self.untried.extend([[a, c], [c, b]]);
        }
        Ok(true)
    }

    /// Adds a tree, and returns the totals of its best route from a source.
    fn add(&mut self, meter: &mut Meter, objective: Objective, weights: Weights) -> Result<Totals, Halt> {
        let Extract { net, sources, goals, .. } = self.extract;
        self.tree.span(net, &Growth::spanning(objective, Direction::Backward, goals), meter)?;
        let (tree, lane, nodes) = (&*self.tree, self.trees.len(), 0..net.len() as u32);
        for (node, remaining) in nodes.clone().zip(&mut self.remaining) {
            remaining[lane] =
                tree.totals(node).map_or(f32::INFINITY, |totals| weights.weigh(Self::SUMS, totals) as f32);
        }
        [self.weights[0][lane], self.weights[1][lane]] = weights.scaled;

        let unlimited = Self::SUMS.map(Arithmetic::unlimited);
        let totals: Vec<_> = nodes.clone().map(|node| tree.totals(node).unwrap_or(unlimited)).collect();
        let next = |node| Some(tree.labels[tree.labels.parent(tree.label(node)?)?].node);
        let next = nodes.map(|node| next(node).unwrap_or(node)).collect();
        let by_route = |x: &u32, y: &u32| objective.order(Self::SUMS, totals[*x as usize], totals[*y as usize]);
        let source = sources.iter().copied().min_by(by_route).unwrap_or(0);
        let best = totals[source as usize];
        self.trees.push(PathTree { totals, next, source });
        meter.held += net.len() * 20;
        Ok(best)
    }

    /// The least of each cost that remains from every node.
    pub fn ideal_points(&self) -> impl Iterator<Item = Totals> {
        // These were summed from the goal back, which can round up where a route's own sum rounds down.
        let shrink = 1.0 - self.remaining.len() as f64 * f64::EPSILON;
        let surely = move |i: usize, total| {
            if Self::SUMS[i].is_exact() { total } else { (Self::SUMS[i].real(total) * shrink).to_bits() }
        };
        let trees = self.trees[0].totals.iter().zip(&self.trees[1].totals);
        trees.map(move |(shortest, safest)| [surely(0, shortest[0]), surely(1, safest[1])])
    }

    /// The totals of a label at `node` that `tree` completes.
    #[inline(always)]
    pub fn completed(&self, tree: usize, node: u32, totals: Totals) -> Totals {
        add(Self::SUMS, totals, self.trees[tree].totals[node as usize])
    }

    #[inline(always)]
    pub fn weigh(&self, totals: Totals) -> Lanes {
        let [first, second] = [Self::SUMS[0].real(totals[0]), Self::SUMS[1].real(totals[1])];
        std::array::from_fn(|lane| (self.weights[0][lane] * first + self.weights[1][lane] * second) as f32)
    }

    /// The least that a route can weigh which reaches `node` with these totals.
    #[inline(always)]
    pub fn least(&self, node: u32, totals: Totals) -> Lanes {
        let (so_far, remaining) = (self.weigh(totals), &self.remaining[node as usize]);
        std::array::from_fn(|lane| so_far[lane] + remaining[lane])
    }
}
