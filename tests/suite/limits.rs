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

#[test]
fn limits_hold_while_a_planner_prepares() {
    let (sparse, calls) = (graph(&rough_grid(30, 1)), Cell::new(0));
    let plain = petgraph::graph::DiGraph::<(), _>::from_edges(rough_grid(30, 1).iter().map(|e| (e.0, e.1, (e.2, e.3))));
    let counted = with_costs(&plain, |edge| {
        calls.set(calls.get() + 1);
        *edge.weight()
    });
    for (limits, stop) in [
        (Limits::new().max_work(100), Stop::Work),
        (Limits::new().max_memory(1000), Stop::Memory),
        (Limits::new().deadline(Instant::now()), Stop::Time),
        (Limits::new().cancel_flag(Arc::new(true.into())), Stop::Cancelled),
    ] {
        assert_eq!(Planner::new(&counted).limits(limits.clone()).prepare().unwrap().preparation_stopped(), Some(stop));
        assert!(calls.take() < plain.edge_count() / 3);
        let mut planner = Planner::new(&sparse).limits(limits).prepare().unwrap();
        assert_eq!((planner.is_prepared(), planner.preparation_stopped()), (false, Some(stop)));
        planner.set_limits(Limits::new());
        assert_eq!(planner.hull(0, 899, 0.0).unwrap(), pareto_hull(&sparse, 0, 899, 0.0).unwrap());
    }
}

#[test]
fn limits_hold_within_an_endless_list_of_edges() {
    let star = successors(|_: u64| (1..).map(|leaf| (leaf, 1u32, 1u32)));
    for (limits, stop) in [
        (Limits::new().max_memory(1 << 20), Stop::Memory),
        (Limits::new().timeout(Duration::from_millis(5)), Stop::Time),
    ] {
        let mut planner = Planner::new(&star).limits(limits);
        assert_eq!([planner.hull(0, 1, 0.0).unwrap().stopped(), planner.reach(0).unwrap().stopped()], [Some(stop); 2]);
    }
}

#[test]
fn the_cap_on_memory_holds_for_the_routes_returned() {
    // The hull's two routes take one edge each. The 1,022 between them take over 2,000.
    let choices = (0..10).flat_map(|link| [(link, link + 1, 1u64 << link, 0), (link, link + 1, 0, 1u64 << link)]);
    let tail = (10..2010).map(|node| (node, node + 1, 0, 0));
    let edges: Vec<_> = choices.chain(tail).chain([(0, 2010, 0, 1023), (0, 2010, 1023, 0)]).collect();
    let routes = Planner::new(&graph(&edges)).limits(Limits::new().max_memory(1 << 20)).front(0, 2010).unwrap();
    let bytes: usize = routes.iter().map(|route| size_of_val(route.nodes()) + size_of_val(route.edges())).sum();
    assert!(routes.stopped() == Some(Stop::Memory) && bytes <= 1 << 20, "{bytes} bytes");
}

#[test]
fn reach_reads_a_hub_only_a_few_times() {
    /// A star that is read in place, and counts the edges that it hands out.
    struct Star(CompactGraph<f64, f64>, Cell<usize>);
    impl Graph<f64, f64> for Star {
        type Node = u32;
        type Edge = usize;
        const IN_PLACE: bool = true;
        fn outgoing(&self, node: u32) -> impl Iterator<Item = (u32, usize, f64, f64)> {
            self.0.outgoing(node).inspect(|_| self.1.set(self.1.get() + 1))
        }
        fn incoming(&self, node: u32) -> Option<impl Iterator<Item = (u32, usize, f64, f64)>> {
            self.0.incoming(node)
        }
        fn index_bound(&self) -> Option<usize> {
            self.0.index_bound()
        }
        fn index_of(&self, node: u32) -> Option<usize> {
            self.0.index_of(node)
        }
        fn node_at(&self, index: usize) -> Option<u32> {
            self.0.node_at(index)
        }
    }
    // Every leaf absorbs the tiny risk on the way to the hub.
    let spokes = (2..30_002).map(|leaf| (1, leaf, 1.0, 0.5));
    let star = Star(graph(&spokes.chain([(0, 1, 1.0, 1e-17), (0, 1, 9.0, 0.0)]).collect::<Vec<_>>()), Cell::new(0));
    assert_eq!(Planner::new(&star).reach(0).unwrap().costs_to(30_001).unwrap(), (2.0, 0.5));
    assert!(star.1.get() < 20 * 30_000, "{} edges were read", star.1.get());
}
