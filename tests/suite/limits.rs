//! Queries that are stopped.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use pareto_hull::*;

use crate::support::{costs, graph, rough_grid};

/// Sixty choices between paying a power of two in one cost or in the other. All 2^60 routes are on the front.
fn chain() -> CompactGraph<u64, u64> {
    graph(
        &(0..60).flat_map(|link| [(link, link + 1, 1 << link, 0), (link, link + 1, 0, 1 << link)]).collect::<Vec<_>>(),
    )
}

#[test]
fn an_exponential_front_ends_at_the_default_cap() {
    let routes = pareto_front(&chain(), 0, 60).unwrap();
    assert_eq!(routes.stopped(), Some(Stop::Memory));
    assert!(routes.len() > 2 && routes.iter().all(|route| route.costs().0 + route.costs().1 == (1 << 60) - 1));
}

#[test]
fn a_tolerance_tames_an_exponential_front() {
    let routes = Planner::new(&chain()).approximate_front(0, 60, 0.5, 0.0).unwrap();
    assert!(routes.is_complete() && routes.len() < 2000, "{} routes", routes.len());
    for pair in routes.windows(2) {
        // The first point that the earlier route no longer covers must be covered by the later.
        let uncovered = (1 << 60) - 1 - (pair[0].costs().1 * 2).div_ceil(3) + 1;
        assert!(pair[1].costs().0 <= uncovered + uncovered / 2);
    }
}

#[test]
fn every_limit_ends_a_search_on_an_infinite_graph() {
    let evens = successors(|x: u64| [(x + 2, 1, 1)]);
    for (limits, stop) in [
        (Limits::new().max_work(500), Stop::Work),
        (Limits::new().max_memory(1 << 20), Stop::Memory),
        (Limits::new().timeout(Duration::from_millis(5)), Stop::Time),
        (Limits::new().deadline(Instant::now()), Stop::Time),
        (Limits::new().cancel_flag(Arc::new(true.into())), Stop::Cancelled),
    ] {
        let mut planner = Planner::new(&evens).limits(limits);
        for routes in
            [planner.hull(0, 1, 0.0), planner.front(0, 1), planner.best(0, 1, 0.5), planner.safest_within(0, 1, 9)]
        {
            let routes = routes.unwrap();
            assert_eq!((routes.len(), routes.stopped(), routes.suboptimality()), (0, Some(stop), None));
        }
        assert_eq!(planner.reach(0).unwrap().stopped(), Some(stop));
    }
}

#[test]
fn a_stop_at_any_step_keeps_its_bound_and_spares_the_planner() {
    let graph = graph(&rough_grid(10, 2));
    let (hull, front) = (pareto_hull(&graph, 0, 99, 0.0).unwrap(), pareto_front(&graph, 0, 99).unwrap());
    let least = |routes: &[(u32, u32)], k: f64| {
        routes.iter().map(|&(c1, c2)| (1.0 - k) * f64::from(c1) + k * f64::from(c2)).fold(f64::MAX, f64::min)
    };
    let (mut planner, mut tightest, mut partial) = (Planner::new(&graph), f64::INFINITY, 0);
    for steps in 0.. {
        planner.set_limits(Limits::new().max_work(steps));
        let (some_hull, some_front) = (planner.hull(0, 99, 0.0).unwrap(), planner.front(0, 99).unwrap());
        assert!(costs(&some_hull).iter().all(|point| costs(&hull).contains(point)));
        assert!(costs(&some_front).iter().all(|point| costs(&front).contains(point)));
        assert!(planner.shortest_within(0, 99, 30).unwrap().iter().all(|route| route.costs().1 <= 30));
        for routes in [&some_hull, &some_front] {
            let bound = routes.suboptimality().map_or(f64::INFINITY, |bound| 1.0 + bound + 1e-9);
            assert!(
                (0..=200)
                    .map(|k| f64::from(k) / 200.0)
                    .all(|k| least(&costs(routes), k) / least(&costs(&hull), k) <= bound)
            );
        }
        let bound = some_hull.suboptimality().unwrap_or(f64::INFINITY);
        assert!(bound <= tightest + 1e-9, "the bound rose from {tightest} to {bound}");
        (tightest, partial) = (bound, partial + usize::from(bound.is_finite() && !some_hull.is_complete()));

        planner.set_limits(Limits::new());
        assert_eq!(
            if steps % 2 == 0 { planner.hull(0, 99, 0.0) } else { planner.front(0, 99) }.unwrap(),
            *[&hull, &front][steps as usize % 2]
        );
        if some_hull.is_complete() && some_front.is_complete() {
            break;
        }
    }
    assert!(partial > 100);
}

#[test]
fn cancelling_from_inside_the_graph_spares_the_planner() {
    let (inner, flag, countdown) = (graph(&rough_grid(8, 4)), Arc::new(AtomicBool::new(false)), Cell::new(-1));
    let graph = successors(|node| {
        flag.fetch_or(countdown.replace(countdown.get() - 1) == 0, Ordering::Relaxed);
        inner.outgoing(node).map(|(to, _, c1, c2)| (to, c1, c2))
    });
    let mut planner = Planner::new(&graph).limits(Limits::new().cancel_flag(Arc::clone(&flag)));
    let whole = planner.front(0, 63).unwrap();
    for calls in 0..55 {
        countdown.set(calls);
        assert_eq!(planner.front(0, 63).unwrap().stopped(), Some(Stop::Cancelled));
        flag.store(false, Ordering::Relaxed);
        assert_eq!(planner.front(0, 63).unwrap(), whole);
    }
}
