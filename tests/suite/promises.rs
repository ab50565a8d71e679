//! The promises of the method, against brute force and against a plain label search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pareto_hull::testkit::{brute_force_front, cases, check_costs, check_promises};
use pareto_hull::*;
use proptest::prelude::*;

use crate::support::{costs, graph, rough_grid, seeded};

type Edges = Vec<(u32, u32, u32, u32)>;

/// Every Pareto-optimal pair, by settling labels in order.
fn plain_front(edges: &Edges, from: u32, targets: &[u32]) -> Vec<(u32, u32)> {
    let (graph, mut front) = (graph(edges), Vec::<(u32, u32)>::new());
    let (mut lowest, mut open) = (vec![u32::MAX; graph.node_count()], BinaryHeap::from([Reverse((0, 0, from))]));
    while let Some(Reverse((c1, c2, node))) = open.pop() {
        if c2 < lowest[node as usize] {
            lowest[node as usize] = c2;
            if targets.contains(&node) && front.last().is_none_or(|last| c2 < last.1) {
                front.push((c1, c2));
            }
            open.extend(graph.outgoing(node).map(|(to, _, d1, d2)| Reverse((c1 + d1, c2 + d2, to))));
        }
    }
    front
}

/// The points that lie strictly under the line between any two others.
fn vertices(front: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let wide = |(c1, c2): (u32, u32)| (i64::from(c1), i64::from(c2));
    let under = |a: (i64, i64), c: (i64, i64), b: (i64, i64)| (c.0 - a.0) * (b.1 - a.1) > (c.1 - a.1) * (b.0 - a.0);
    let is_vertex = |&i: &usize| {
        front[..i].iter().all(|&a| front[i + 1..].iter().all(|&b| under(wide(a), wide(front[i]), wide(b))))
    };
    (0..front.len()).filter(is_vertex).map(|i| front[i]).collect()
}

/// A grid with some of its edges gone, which leaves bends and dead ends to bypass.
fn grids() -> impl Strategy<Value = (Edges, u32, Vec<u32>)> {
    (4..15u32, any::<u64>(), 2..9usize, any::<[u16; 4]>(), 1..4usize).prop_map(|(side, seed, gaps, picks, targets)| {
        let kept = |&(place, _): &(usize, _)| gaps > 6 || (place / 2 * 7919 + seed as usize % 97) % 23 > gaps;
        let mut edges: Edges =
            rough_grid(side, seed).into_iter().enumerate().filter(kept).map(|(_, edge)| edge).collect();
        edges.push((side * side - 1, side * side - 1, 0, 0));
        let picks = picks.map(|pick| u32::from(pick) % (side * side));
        (edges, picks[0], picks[1..=targets].to_vec())
    })
}

#[test]
fn promises_hold_for_integers_rich_in_ties_and_zeros() {
    check_costs((0..4u32, 0..4u32), |&costs| costs).unwrap();
    check_costs((0..30u32, 0..6u32), |&(c1, noise)| (c1, (30 - c1) * (30 - c1) / 30 + noise)).unwrap();
}

#[test]
fn promises_hold_for_floats_that_round_and_for_mixed_costs() {
    check_costs((0..8u8, 0..9u8), |&(c1, c2)| {
        (f64::from(c1) * 0.1, if c2 == 8 { f64::INFINITY } else { f64::from(c2) * 0.7 })
    })
    .unwrap();
    check_costs((-9.0..9.0f64, -9.0..9.0f64), |&(c1, c2)| (1e-100 * c1.exp(), 1e100 * c2.exp())).unwrap();
    check_costs((0..9u8, 0..9u8), |&(c1, c2)| (f32::from(c1) * 0.1, i64::from(c2) << 50)).unwrap();
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn promises_hold_on_graphs_read_in_place(case in cases((0..5u32, 0..5u32))) {
        let edges = case.edges().iter().map(|&(from, to, (c1, c2))| (from, to, c1, c2));
        check_promises(&CompactGraph::new(7, edges).unwrap(), case.ends().0, case.ends().1)?;
    }

    #[test]
    fn the_best_route_for_a_strategy_is_the_least(case in cases((0..9u32, 0..9u32)), eighths in 0..=8) {
        let (graph, (from, to), k) = (case.graph(|&costs| costs), case.ends(), f64::from(eighths) / 8.0);
        let key = |&(c1, c2): &(f64, f64)| (((1.0 - k) * c1 + k * c2) * 8.0) as u32;
        let expected = brute_force_front(&graph, from, to).into_iter().min_by_key(key);
        let found = Planner::new(&graph).best(from, to, k).ok().map(|routes| routes[0].costs());
        prop_assert_eq!(found.map(|(c1, c2)| (f64::from(c1), f64::from(c2))), expected);
    }

    #[test]
    fn hull_front_budgets_and_reach_match_a_plain_search((edges, from, targets) in grids()) {
        let (graph, front, goal) = (graph(&edges), plain_front(&edges, from, &targets), Goal::any(targets.clone()));
        for mut planner in [Planner::new(&graph), Planner::new(&graph).prepare()?, Planner::new(&graph).index()?] {
            let found = planner.front(from, goal.clone());
            prop_assert_eq!(found.as_ref().map(costs).unwrap_or_default(), &front[..]);
            for route in found.iter().flatten() {
                let steps: Vec<_> = route.edges().iter().map(|&edge| edges[edge]).collect();
                prop_assert!(steps.iter().map(|edge| [edge.0, edge.1]).eq(route.nodes().windows(2)));
                prop_assert_eq!(steps.iter().fold((0, 0), |sum, edge| (sum.0 + edge.2, sum.1 + edge.3)), route.costs());
                prop_assert_eq!(route.nodes().iter().collect::<std::collections::HashSet<_>>().len(), route.nodes().len());
            }
            prop_assert_eq!(planner.hull(from, goal.clone(), 0.0).as_ref().map(costs).unwrap_or_default(), vertices(&front));
            let cover = planner.approximate_front(from, goal.clone(), 0.1, 0.0).as_ref().map(costs).unwrap_or_default();
            prop_assert!(front.iter().all(|y| cover.iter().any(|x| 10 * x.0 <= 11 * y.0 && 10 * x.1 <= 11 * y.1)));
            for pair in front.windows(2) {
                prop_assert_eq!(costs(&planner.shortest_within(from, goal.clone(), pair[0].1 - 1)?), [pair[1]]);
                prop_assert_eq!(costs(&planner.safest_within(from, goal.clone(), pair[1].0 - 1)?), [pair[0]]);
            }
            prop_assert_eq!(planner.reach(from)?.costs_to(targets[0]).ok(), plain_front(&edges, from, &targets[..1]).pop());
        }
    }

    #[test]
    fn scaling_a_cost_scales_the_trade_offs((edges, from, targets) in grids(), first in -30.0..30.0f64, second in -30.0..30.0f64) {
        let (factors, exact) = ((first.exp(), second.exp()), graph(&edges));
        let scaled = graph(&edges.iter().map(|&(a, b, c1, c2)| (a, b, f64::from(c1) * factors.0, f64::from(c2) * factors.1)).collect::<Vec<_>>());
        let unscale = |routes: Routes<u32, usize, f64, f64>| -> Vec<_> {
            costs(&routes).iter().map(|(c1, c2)| ((c1 / factors.0).round() as u32, (c2 / factors.1).round() as u32)).collect()
        };
        for mut planner in [Planner::new(&scaled), Planner::new(&scaled).prepare()?] {
            prop_assert_eq!(planner.front(from, targets[0]).map(unscale).unwrap_or_default(), plain_front(&edges, from, &targets[..1]));
            for (eps, eta) in [(0.0, 0.0), (0.25, 0.0), (0.1, 0.2)] {
                let expected = approximate_pareto_hull(&exact, from, targets[0], eps, eta).ok();
                prop_assert_eq!(planner.approximate_hull(from, targets[0], eps, eta).ok().map(unscale), expected.as_ref().map(costs));
            }
        }
    }

    #[test]
    fn pruning_keeps_a_smallest_cover(seed: u64, quarters in 1..5u32) {
        let graph = graph(&rough_grid(7, seed));
        let (all, kept) = (costs(&pareto_hull(&graph, 0, 48, 0.0)?), costs(&approximate_pareto_hull(&graph, 0, 48, 0.0, f64::from(quarters) / 4.0)?));
        let covers = |x: (u32, u32), y: (u32, u32)| 4 * x.0 <= (4 + quarters) * y.0 && 4 * x.1 <= (4 + quarters) * y.1;
        let is_cover = |subset: &u32| all.iter().all(|&y| (0..all.len()).any(|i| subset >> i & 1 == 1 && covers(all[i], y)));
        prop_assert!(all.iter().all(|&y| kept.iter().any(|&x| covers(x, y))));
        prop_assert_eq!(Some(kept.len() as u32), (0..1u32 << all.len()).filter(is_cover).map(u32::count_ones).min());
    }

    #[test]
    fn each_route_is_the_best_over_its_strategies(seed: u64) {
        let routes = pareto_hull(&graph(&rough_grid(8, seed)), 0, 63, 0.1)?;
        let mut covered = 0.0;
        for route in &routes {
            let (low, high) = route.strategies().unwrap().into_inner();
            prop_assert_eq!(std::mem::replace(&mut covered, high), low);
            for k in [low, high] {
                let weigh = |(c1, c2): (u32, u32)| (1.0 - k) * f64::from(c1) + k * f64::from(c2);
                prop_assert!(routes.iter().all(|other| weigh(route.costs()) <= weigh(other.costs()) + 1e-9));
            }
        }
        prop_assert_eq!(covered, 1.0);
    }

    #[test]
    fn earlier_queries_leave_no_trace((edges, from, targets) in grids()) {
        let inner = graph(&edges);
        let graph = successors(|node| inner.outgoing(node).map(|(to, _, c1, c2)| (to, c1, c2)));
        let mut used = Planner::new(&graph);
        for to in targets {
            let _ = (used.front(to, from), used.reach(to));
            prop_assert_eq!(used.hull(from, to, 0.0).ok(), pareto_hull(&graph, from, to, 0.0).ok());
            prop_assert_eq!(used.front(from, to).ok(), pareto_front(&graph, from, to).ok());
        }
    }
}

#[cfg(feature = "threads")]
#[test]
fn the_number_of_threads_changes_nothing() {
    let (graph, queries) = (graph(&rough_grid(30, 3)), (0..40).map(|i| (i * 7, 899 - i * 11)).collect::<Vec<_>>());
    for planner in [Planner::new(&graph), Planner::new(&graph).prepare().unwrap()] {
        let expected: Vec<_> = queries.iter().map(|&(from, to)| planner.clone().hull(from, to, 0.0).unwrap()).collect();
        for threads in [1, 2, 5] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                assert_eq!(
                    planner.batch(&queries, |planner, &(from, to)| planner.hull(from, to, 0.0).unwrap()),
                    expected
                );
                let mut shared = planner.clone().threads(threads);
                assert_eq!(
                    queries.iter().map(|&(from, to)| shared.hull(from, to, 0.0).unwrap()).collect::<Vec<_>>(),
                    expected
                );
            });
        }
    }
}

#[test]
fn costs_that_span_many_orders_of_magnitude_stay_exact() {
    // Nearly all of these edges fall into one bucket, which drives the sweep onto its heap.
    let mut edges: Edges =
        rough_grid(40, 5).into_iter().map(|(from, to, c1, c2)| (from, to, 1 << c1, 1 << c2)).collect();
    edges.extend([(1599, 1600, 0, 1 << 30), (1599, 1600, 1 << 30, 0), (1599, 1600, 1 << 28, 1 << 28)]);
    assert_eq!(costs(&pareto_hull(&graph(&edges), 0, 1600, 0.0).unwrap()), vertices(&plain_front(&edges, 0, &[1600])));
}
