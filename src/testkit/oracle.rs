//! The right answer, by listing every path. It shares no code with the planner.

use crate::cost::real;
use crate::{Cost, Graph};

/// Two costs, as floats. Integers are exact up to 2⁵³.
pub(super) type Point = [f64; 2];

/// Every Pareto-optimal pair of costs from `from` to `to`, as floats, by rising first cost.
///
/// It lists every simple path, so the graph must be tiny. It knows no rounding: sums that differ in
/// their last digit are different.
pub fn brute_force_front<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
) -> Vec<(f64, f64)> {
    let (mut found, mut pending) = (Vec::new(), vec![(vec![from], (0.0, 0.0))]);
    while let Some((path, (first, second))) = pending.pop() {
        let node = path[path.len() - 1];
        if node == to {
            found.push((first, second));
            continue;
        }
        for (next, _, c1, c2) in graph.outgoing(node) {
            if !path.contains(&next) && real(c1).is_finite() && real(c2).is_finite() {
                pending.push(([&path[..], &[next]].concat(), (first + real(c1), second + real(c2))));
            }
        }
    }
    found.sort_by(|a: &(f64, f64), b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    found.dedup_by(|point, kept| point.1 >= kept.1);
    found
}

/// The weights at which two neighbours of `points` tie, and those of the two costs alone. Between
/// them, the least weight of the points has no corner that matters.
pub(super) fn breakpoints(points: &[Point]) -> impl Iterator<Item = Point> {
    points.windows(2).map(|pair| [pair[0][1] - pair[1][1], pair[1][0] - pair[0][0]]).chain([[1.0, 0.0], [0.0, 1.0]])
}

pub(super) fn weigh(weights: Point, point: Point) -> f64 {
    weights[0] * point[0] + weights[1] * point[1]
}

pub(super) fn least(weights: Point, points: &[Point]) -> f64 {
    points.iter().map(|&point| weigh(weights, point)).fold(f64::INFINITY, f64::min)
}
