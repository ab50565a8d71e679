//! Plain BOA*, after Hernández and others: two backward Dijkstra searches, then labels in a binary
//! heap. It runs on flat arrays and keeps parents, as a solver that returns paths must.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pareto_hull::{CompactGraph, Graph};

/// Every Pareto-optimal pair of costs, with its nodes.
pub fn front(graph: &CompactGraph<u32, u32>, (from, to): (u32, u32)) -> Vec<((u32, u32), Vec<u32>)> {
    let (h1, h2) = (distances_to(graph, to, |c1, _| c1), distances_to(graph, to, |_, c2| c2));
    let mut lowest = vec![u32::MAX; graph.node_count()];
    let mut closed: Vec<(u32, u32)> = Vec::new();
    let mut routes = Vec::new();
    let key = |f1: u32, f2: u32| u64::from(f1) << 32 | u64::from(f2);
    let mut open = BinaryHeap::from([Reverse((key(h1[from as usize], h2[from as usize]), from, u32::MAX))]);
    while let Some(Reverse((f, node, parent))) = open.pop() {
        let (f1, f2, at) = ((f >> 32) as u32, f as u32, node as usize);
        let (g1, g2) = (f1 - h1[at], f2 - h2[at]);
        if g2 >= lowest[at] || f2 >= lowest[to as usize] {
            continue;
        }
        lowest[at] = g2;
        closed.push((node, parent));
        if node == to {
            let chain = std::iter::successors(closed.last(), |label| closed.get(label.1 as usize));
            routes.push(((g1, g2), chain.map(|label| label.0).collect()));
            continue;
        }
        for (next, _, c1, c2) in graph.outgoing(node) {
            let (at, g2) = (next as usize, g2 + c2);
            if g2 < lowest[at] && g2.saturating_add(h2[at]) < lowest[to as usize] {
                open.push(Reverse((key(g1 + c1 + h1[at], g2 + h2[at]), next, closed.len() as u32 - 1)));
            }
        }
    }
    routes
}

/// Dijkstra's algorithm over the whole graph, backward.
pub fn distances_to(graph: &CompactGraph<u32, u32>, to: u32, cost: impl Fn(u32, u32) -> u32) -> Vec<u32> {
    let mut distances = vec![u32::MAX; graph.node_count()];
    distances[to as usize] = 0;
    let mut open = BinaryHeap::from([Reverse(u64::from(to))]);
    while let Some(Reverse(entry)) = open.pop() {
        let (distance, node) = ((entry >> 32) as u32, entry as u32);
        if distance == distances[node as usize] {
            for (before, _, c1, c2) in graph.incoming(node).unwrap() {
                let offer = distance + cost(c1, c2);
                if offer < distances[before as usize] {
                    distances[before as usize] = offer;
                    open.push(Reverse(u64::from(offer) << 32 | u64::from(before)));
                }
            }
        }
    }
    distances
}

/// The same search for the sum of both costs, on buckets, which is the fastest that we know. `width` is about one edge's cost.
pub fn distances_by_buckets(graph: &CompactGraph<u32, u32>, to: u32, width: u32) -> Vec<u32> {
    let (mut distances, shift) = (vec![u32::MAX; graph.node_count()], width.ilog2());
    distances[to as usize] = 0;
    let (mut buckets, mut current) = (vec![vec![(to, 0)]], 0);
    while current < buckets.len() {
        let mut taken = 0;
        while let Some(&(node, distance)) = buckets[current].get(taken) {
            taken += 1;
            if distance > distances[node as usize] {
                continue;
            }
            for (before, _, c1, c2) in graph.incoming(node).unwrap() {
                let offer = distance + c1 + c2;
                if offer < distances[before as usize] {
                    distances[before as usize] = offer;
                    let bucket = (offer >> shift) as usize;
                    buckets.resize_with(buckets.len().max(bucket + 1), Vec::new);
                    buckets[bucket].push((before, offer));
                }
            }
        }
        current += 1;
    }
    distances
}
