//! The method, and the questions that are variations on it.

pub(super) mod answer;
pub(super) mod ends;
pub(super) mod hull;
pub(super) mod prune;

use self::answer::{Answer, compound};
use self::hull::{Findings, Hull, Parallel, on_one_thread};
use self::prune::{keep_best, keep_undominated, keep_vertices};
use crate::Error;
use crate::cost::{Arithmetic, Totals, fits};
use crate::plan::labels;
use crate::plan::labels::zone::Zone;
use crate::plan::results::corridor;
use crate::plan::window::Frame;
use crate::search::{Gap, Halt, Network, Objective, Search, Weights};

/// A question whose answer is a set of routes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Query {
    Best(Objective),
    Corridor {
        objective: Objective,
        weights: Weights,
        excess: f64,
    },
    Hull {
        eps: f64,
        eta: f64,
        frame: Frame,
    },
    Front {
        eps: f64,
        eta: f64,
        frame: Frame,
    },
    /// The route lowest in the other cost, of those with at most `limit` of this `cost`.
    Budget {
        cost: usize,
        limit: u64,
        asked: f64,
    },
}

impl Query {
    /// Whether it can need memory out of all proportion to the graph.
    pub fn is_exponential(self, sums: [Arithmetic; 2]) -> bool {
        match self {
            Self::Best(_) | Self::Corridor { .. } => false,
            Self::Hull { frame, .. } => !frame.is_open(sums),
            Self::Front { .. } | Self::Budget { .. } => true,
        }
    }

    /// Answers the query. A complete answer without paths means that there is no route.
    pub fn answer<N: Network>(self, search: &mut Search<'_, N>, threads: Parallel<'_, N>) -> Result<Answer, Error> {
        match self {
            Self::Best(objective) => best(search, objective),
            Self::Corridor { objective, weights, excess } => corridor::around_best(search, objective, weights, excess),
            Self::Hull { eps, eta, frame } => approximate_hull(search, threads, frame, eps, eta),
            Self::Front { eps, eta, frame } => approximate_front(search, frame, eps, eta),
            Self::Budget { cost, limit, asked } => within_budget(search, cost, limit, asked),
        }
    }
}

/// Guzzi's risk-aware planner, within a window.
fn approximate_hull<N: Network>(
    search: &mut Search<'_, N>,
    threads: Parallel<'_, N>,
    frame: Frame,
    eps: f64,
    eta: f64,
) -> Result<Answer, Error> {
    let (mut hull, mut found, mut limits) = (Hull::default(), Findings::default(), frame.limits);

    // 1. Find the two ends: the shortest route and the safest.
    let ends = ends::in_window(search, frame, &mut limits, &mut found);

    // 2. Stop on a pair of routes that are within 1 + eps of each other.
    let close_pairs = |found: &mut Findings| {
        found.close(|pair| {
            is_close(N::SUMS, pair, limits, eps) || fits(pair[0], limits) && frame.is_negligible(N::SUMS, pair)
        });
        found.cover(N::SUMS, |pair| jumps_over(pair, limits).then_some(limits));
    };
    close_pairs(&mut found);
    hull.absorb(found);

    // 3. Otherwise search where the two cost the same. A cheaper route makes two new pairs.
    let search_between = |search: &mut Search<'_, N>, gap: &Gap, found: &mut Findings| {
        found.split(search, gap)?;
        if found.vertices.is_empty() && jumps_over(gap.ends, limits) {
            return labels::fill(search, gap, Zone::least(1, limits), usize::MAX, found);
        }
        close_pairs(found);
        search.narrow(gap, &mut found.open)
    };
    let stopped = Halt::into_stop(ends.and_then(|()| hull.visit_gaps(search, threads, &search_between)))?;

    // 4. Keep a smallest subset that has a route within 1 + eta of every one found.
    let mut answer = Answer::inside_window(N::SUMS, hull, limits, stopped, eps)?;
    keep_undominated(N::SUMS, &mut answer.paths);
    keep_vertices(N::SUMS, &mut answer.paths);
    answer.prune(N::SUMS, frame, eta);
    Ok(answer)
}

/// Whether the routes of a pair that lie inside `limits` stand for all between them that do.
pub(crate) fn is_close(sums: [Arithmetic; 2], [a, b]: [Totals; 2], limits: Totals, eps: f64) -> bool {
    let (a_serves, b_serves) = (sums[1].within(a[1], b[1], eps), sums[0].within(b[0], a[0], eps));
    match (fits(a, limits), fits(b, limits)) {
        (true, true) => a_serves && b_serves,
        (true, false) => a_serves,
        (false, true) => b_serves,
        (false, false) => !jumps_over([a, b], limits),
    }
}

/// Whether `a` is short enough but too risky, and `b` safe enough but too long.
fn jumps_over([a, b]: [Totals; 2], limits: Totals) -> bool {
    a[0] <= limits[0] && limits[0] < b[0] && b[1] <= limits[1] && limits[1] < a[1]
}

/// The two-phase method: the hull's gaps, and then a label search for the routes inside them.
fn approximate_front<N: Network>(
    search: &mut Search<'_, N>,
    frame: Frame,
    eps: f64,
    eta: f64,
) -> Result<Answer, Error> {
    let (mut hull, mut found, mut limits) = (Hull::default(), Findings::default(), frame.limits);
    let ends = ends::in_window(search, frame, &mut limits, &mut found);

    // A route that only stands in for another could lie outside a window, so there the search is exact.
    let (eps, eta) = if frame.is_open(N::SUMS) { (eps, eta) } else { (0.0, compound(eps, eta)) };
    let zone = Zone::front(limits, eps);
    let is_settled = |pair: [Totals; 2]| fits(pair[0], limits) && frame.is_negligible(N::SUMS, pair);
    let upper_bound = |pair| zone.upper_bound(N::SUMS, pair).filter(|_| !is_settled(pair));
    let outcome = fill_gaps(search, &mut hull, found, ends, zone, upper_bound);

    let mut answer = Answer::inside_window(N::SUMS, hull, limits, Halt::into_stop(outcome)?, eps)?;
    keep_undominated(N::SUMS, &mut answer.paths);
    answer.prune(N::SUMS, frame, eta);
    Ok(answer)
}

/// Follows the hull to the edge that crosses the budget, and searches inside that one gap.
fn within_budget<N: Network>(search: &mut Search<'_, N>, cost: usize, limit: u64, asked: f64) -> Result<Answer, Error> {
    let (mut hull, mut found, mut limits) = (Hull::default(), Findings::default(), N::SUMS.map(Arithmetic::unlimited));
    limits[cost] = limit;
    let ends = ends::under_budget(search, cost, limits, &mut found);

    let zone = Zone::least(1 - cost, limits);
    let crosses = |[a, b]: [Totals; 2]| fits(a, limits) != fits(b, limits);
    let upper_bound =
        |pair: [Totals; 2]| zone.tightened_by(N::SUMS, &pair).upper_bound(N::SUMS, pair).filter(|_| crosses(pair));
    let stopped = Halt::into_stop(fill_gaps(search, &mut hull, found, ends, zone, upper_bound))?;

    let least = hull.vertices.iter().map(|path| path.totals[cost]).min();
    if let Some(least) = least.filter(|&least| least > limit && stopped.is_none()) {
        return Err(Error::OverBudget { budget: asked, best: N::SUMS[cost].in_units(least) });
    }
    let mut answer = Answer::inside(hull, limits, stopped);
    keep_best(N::SUMS, &mut answer.paths, Objective::only(1 - cost));
    Ok(answer)
}

/// Narrows each gap down to the part that has an `upper_bound`, and runs a label search there.
fn fill_gaps<N: Network>(
    search: &mut Search<'_, N>,
    hull: &mut Hull,
    mut found: Findings,
    ends: Result<(), Halt>,
    zone: Zone,
    upper_bound: impl Fn([Totals; 2]) -> Option<Totals> + Sync,
) -> Result<(), Halt> {
    let close_unwanted = |found: &mut Findings| {
        found.close(|pair| upper_bound(pair).is_none());
        found.cover(N::SUMS, &upper_bound);
    };
    close_unwanted(&mut found);
    hull.absorb(found);
    ends?;
    hull.visit_gaps(search, &mut on_one_thread, &|search, gap, found| {
        found.split(search, gap)?;
        close_unwanted(found);
        match (found.vertices.len(), found.open.len()) {
            (0, _) => labels::fill(search, gap, zone, usize::MAX, found),
            // One search of both parts is faster than two, unless its corridor floods the graph.
            (_, 2) => labels::fill(search, gap, zone, search.allowance(), found),
            _ => search.narrow(gap, &mut found.open),
        }
    })
}

fn best<N: Network>(search: &mut Search<'_, N>, objective: Objective) -> Result<Answer, Error> {
    let mut answer = Answer::default();
    answer.stopped = Halt::into_stop(search.best(objective).map(|path| answer.paths.extend(path)))?;
    Ok(answer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_is_close_only_through_its_routes_inside_the_window() {
        // `a` is within 10 % of `b` in risk, and `b` is twice as long.
        let close = |limits| is_close([Arithmetic::INTEGER; 2], [[100, 110], [200, 100]], limits, 0.1);
        let [both, only_a, only_b, between, neither] = [[200, 110], [150, 110], [200, 105], [150, 105], [99, 110]];
        assert_eq!([both, only_a, only_b, between, neither].map(close), [false, true, false, false, true]);
    }
}
