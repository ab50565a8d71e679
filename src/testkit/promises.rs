//! The planner's promises, checked against brute force.

use std::fmt::Debug;

use proptest::strategy::Strategy;

use super::oracle::{Point, breakpoints, least, weigh};
use super::{Case, Failure, brute_force_front, cases, check_graph, ensure, extremes, run};
use crate::cost::{Arithmetic, real};
use crate::{Cost, Error, Graph, Planner, Routes};

/// Checks a cost function on many small graphs, whose edges carry values from `data`.
///
/// Each graph must pass [`check_graph`] and [`check_promises`]. So the costs must be valid and
/// repeatable, and their sums must fit their types. A range of floats all but never yields its own
/// end, so the values that `data` shrinks to, such as a length of zero, are tried as well.
///
/// # Errors
/// The first thing wrong with the smallest failing graph.
pub fn check_costs<T: Debug, C1: Cost, C2: Cost>(
    data: impl Strategy<Value = T>,
    costs: impl Fn(&T) -> (C1, C2),
) -> Result<(), Failure> {
    let check = |case: &Case<T>| {
        let (graph, (from, to)) = (case.graph(&costs), case.ends());
        check_graph(&graph, from)?;
        check_promises(&graph, from, to)
    };
    let code = |case: &Case<T>| {
        let (from, to) = case.ends();
        let checks = format!(
            "check_graph(&case.graph(costs), {from})?;\n    check_promises(&case.graph(costs), {from}, {to})?;"
        );
        format!("    let case = {case:?};\n    {checks}")
    };
    run(&cases(&data), check, code)?;
    extremes(&data).into_iter().map(|value| Case::new(0, 1, vec![(0, 1, value)])).try_for_each(|case| {
        check_graph(&case.graph(&costs), 0).map_err(|failure| Failure::shrunk(failure, code(&case)))
    })
}

/// Checks the hull, the front and both budgets for one query on a tiny graph, against
/// [`brute_force_front`], with a fresh planner and with a prepared one.
///
/// # Errors
/// The first promise that does not hold, or the planner's error.
pub fn check_promises<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
) -> Result<(), Failure> {
    let front: Vec<Point> = brute_force_front(graph, from, to).into_iter().map(Point::from).collect();
    // Products of small integers are exact in floats. Anything else is allowed some rounding.
    let sums = Arithmetic::of::<C1, C2>();
    let exact = sums.iter().all(|sum| sum.is_exact()) && front.iter().flatten().all(|&cost| cost < 6e7);
    let slack = if exact { 1.0 } else { 1.0 + 1e-12 + 64.0 * sums[0].rounding().max(sums[1].rounding()) };
    let points = |routes: &Routes<G::Node, G::Edge, C1, C2>| check_paths(graph, from, to, routes, slack);

    for mut planner in [Planner::new(graph), Planner::new(graph).prepare()?] {
        let hull = match planner.hull(from, to, 0.0) {
            Err(Error::NoRoute { .. }) if front.is_empty() => continue,
            hull => hull?,
        };
        let vertices = points(&hull)?;
        for three in vertices.windows(3) {
            let weights = [three[0][1] - three[2][1], three[2][0] - three[0][0]];
            ensure!(
                weigh(weights, three[1]) < weigh(weights, three[0]),
                "{:?} is no vertex of the hull {vertices:?}",
                three[1]
            );
        }

        for (eps, eta) in [(0.0, 0.0), (0.125, 0.0), (1.0, 0.0), (0.25, 0.5)] {
            let (factor, routes) =
                ((1.0 + eps) * (1.0 + eta) * slack, points(&planner.approximate_hull(from, to, eps, eta)?)?);
            for weights in breakpoints(&routes) {
                let (found, best) = (least(weights, &routes), least(weights, &front));
                ensure!(
                    found <= factor * best,
                    "at eps {eps}, eta {eta} and weights {weights:?}, the best of {routes:?} weighs {found}, against {best}"
                );
            }
            for route in &routes {
                let beaten =
                    front.iter().any(|best| (0..2).any(|i| best[i] * slack < route[i] && best[1 - i] <= route[1 - i]));
                ensure!(!beaten, "at eps {eps} and eta {eta}, {route:?} is dominated in the front {front:?}");
            }
            let routes = points(&planner.approximate_front(from, to, eps, eta)?)?;
            for best in &front {
                let covered = routes.iter().any(|route| route[0] <= factor * best[0] && route[1] <= factor * best[1]);
                ensure!(covered, "at eps {eps} and eta {eta}, no route of the front {routes:?} covers {best:?}");
            }
        }

        for route in &planner.front(from, to)? {
            let (c1, c2) = route.costs();
            for (cost, answer) in
                [(0, planner.safest_within(from, to, c1)?), (1, planner.shortest_within(from, to, c2)?)]
            {
                let (found, limit) = (points(&answer)?, [real(c1), real(c2)][cost]);
                let best = front
                    .iter()
                    .filter(|point| point[cost] <= limit)
                    .map(|point| point[1 - cost])
                    .fold(f64::INFINITY, f64::min);
                let right =
                    matches!(found[..], [found] if found[cost] <= slack * limit && found[1 - cost] <= slack * best);
                ensure!(right, "a budget of {limit} on cost {} gave {found:?} from the front {front:?}", cost + 1);
            }
        }

        let again = planner.hull(from, to, 0.0)?;
        ensure!(format!("{again:?}") == format!("{hull:?}"), "the same query gave {hull:?}, and later {again:?}");
    }
    Ok(())
}

/// Checks that routes are real, simple paths with the costs that they report, sorted and undominated.
fn check_paths<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    routes: &Routes<G::Node, G::Edge, C1, C2>,
    slack: f64,
) -> Result<Vec<Point>, Failure> {
    let mut points: Vec<Point> = Vec::new();
    for route in routes {
        let (nodes, point) = (route.nodes(), [real(route.costs().0), real(route.costs().1)]);
        let simple = (0..nodes.len()).all(|place| !nodes[..place].contains(&nodes[place]));
        ensure!(
            simple && nodes[0] == from && nodes[nodes.len() - 1] == to,
            "{route:?} is no simple path from {from:?} to {to:?}"
        );
        ensure!(route.edges().len() + 1 == nodes.len(), "{route:?} has the wrong number of edges");
        // Parallel edges may share a name, so several sums can be right.
        let mut sums = vec![[0.0; 2]];
        for (ends, name) in nodes.windows(2).zip(route.edges()) {
            let edges = graph
                .outgoing(ends[0])
                .filter(|edge| edge.0 == ends[1] && format!("{:?}", edge.1) == format!("{name:?}"));
            sums = edges
                .flat_map(|(_, _, c1, c2)| sums.iter().map(move |sum| [sum[0] + real(c1), sum[1] + real(c2)]))
                .collect();
        }
        let agrees = |sum: &Point| (0..2).all(|i| sum[i] <= slack * point[i] && point[i] <= slack * sum[i]);
        ensure!(sums.iter().any(agrees), "the edges of {route:?} add up to {sums:?}");
        let in_order = points.last().is_none_or(|last| {
            last[0] <= point[0] && last[1] >= point[1] && (slack > 1.0 || last[0] < point[0] && last[1] > point[1])
        });
        ensure!(in_order, "{point:?} is out of order or dominated after {points:?}");
        points.push(point);
    }
    ensure!(routes.is_complete() && !points.is_empty(), "the query was stopped: {routes:?}");
    Ok(points)
}
