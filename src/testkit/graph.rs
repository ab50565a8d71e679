//! Checks of a [`Graph`]'s own contract.

use std::collections::HashSet;

use super::{Failure, ensure};
use crate::cost::{Arithmetic, real};
use crate::graph::check_costs;
use crate::{Cost, Graph};

/// How many nodes a check visits, so that it ends on an infinite graph.
const MOST_NODES: usize = 2000;

/// How many of them serve as targets for lower bounds.
const MOST_TARGETS: usize = 24;

/// Checks the 2,000 nodes fewest edges away from `start`.
///
/// Costs must be valid and repeatable, indices must lead back to their nodes, incoming edges must
/// mirror outgoing ones, and lower bounds must be consistent.
///
/// # Errors
/// The faulty node or edge nearest to `start`, with the call that shows the fault.
pub fn check_graph<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G, start: G::Node) -> Result<(), Failure> {
    let (mut nodes, mut seen, mut checked) = (vec![start], HashSet::from([start]), 0);
    while let Some(&node) = nodes.get(checked).filter(|_| checked < MOST_NODES) {
        check_node(graph, node)?;
        nodes.extend(graph.outgoing(node).map(|edge| edge.0).filter(|&next| seen.insert(next)));
        checked += 1;
    }
    let nodes = &nodes[..checked];
    let bounded = graph.lower_bound(start, start).is_some();
    let rounding = Arithmetic::of::<C1, C2>().map(|sum| 1.0 + sum.rounding());
    for &to in nodes.iter().step_by(checked.div_ceil(MOST_TARGETS)).chain(nodes.last()) {
        let bound = |from| {
            let bound = graph.lower_bound(from, to);
            ensure!(
                bound.is_some() == bounded,
                "graph.lower_bound({from:?}, {to:?}) is {bound:?}; it must be None always or never"
            );
            Ok(bound.map_or([0.0; 2], |(c1, c2)| [real(c1), real(c2)]))
        };
        ensure!(bound(to)? == [0.0; 2], "graph.lower_bound({to:?}, {to:?}) is {:?}; it must be zero", bound(to)?);
        for &from in nodes.iter().filter(|_| bounded) {
            for (next, edge, c1, c2) in graph.outgoing(from) {
                let (before, after, costs) = (bound(from)?, bound(next)?, [real(c1), real(c2)]);
                ensure!(
                    (0..2).all(|i| before[i] >= 0.0 && before[i] <= (after[i] + costs[i]) * rounding[i])
                        || costs.contains(&f64::INFINITY),
                    "lower bounds are not consistent: graph.lower_bound({from:?}, {to:?}) is {before:?} and \
                     graph.lower_bound({next:?}, {to:?}) is {after:?}, but edge {edge:?} between them costs only {costs:?}"
                );
            }
        }
    }
    Ok(())
}

fn check_node<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G, node: G::Node) -> Result<(), Failure> {
    ensure!(graph.contains(node), "graph.contains({node:?}) is false, though the node is reached");
    if let Some(bound) = graph.index_bound() {
        let index = graph.index_of(node).filter(|&index| index < bound);
        let back = index.and_then(|index| graph.node_at(index));
        ensure!(
            back == Some(node),
            "graph.index_of({node:?}) is {index:?} under a bound of {bound}, and leads back to {back:?}"
        );
    }
    graph.load(node).map_err(|error| Failure(format!("graph.load({node:?}) failed: {error}")))?;
    graph.outgoing(node).try_for_each(|edge| check_costs(node, edge))?;
    let outgoing = |node| graph.outgoing(node).collect::<Vec<_>>();
    let [first, second] = [(); 2].map(|()| format!("{:?}", outgoing(node)));
    ensure!(first == second, "costs are not repeatable: graph.outgoing({node:?}) gave {first}, and then {second}");

    let incoming = |node| graph.incoming(node).map(Vec::from_iter);
    let ready = incoming(node).is_some() && graph.index_bound().is_some();
    ensure!(ready || !G::IN_PLACE, "a graph that is read in place needs `incoming` and dense indices");
    let Some(entering) = incoming(node) else { return Ok(()) };
    let ending_at = |far: G::Node, edges: Vec<(G::Node, G::Edge, C1, C2)>| {
        let mut edges: Vec<_> =
            edges.iter().filter(|edge| edge.0 == far).map(|edge| format!("{:?}", (edge.1, edge.2, edge.3))).collect();
        edges.sort();
        edges.join(", ")
    };
    for (from, to) in outgoing(node).iter().map(|edge| (node, edge.0)).chain(entering.iter().map(|edge| (edge.0, node)))
    {
        let (out, back) = (ending_at(to, outgoing(from)), ending_at(from, incoming(to).unwrap_or_default()));
        ensure!(
            out == back,
            "edges are not mirrored: graph.outgoing({from:?}) has [{out}] to {to:?}, but graph.incoming({to:?}) has [{back}]"
        );
    }
    Ok(())
}
