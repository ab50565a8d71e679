//! A prepared planner's copy of its graph.

use super::contract::{Arc, Origin};
use super::in_place::{index, load, unindexed};
use super::shortcuts::Contracted;
use super::{Flat, Names, Step};
use crate::cost::Summable;
use crate::graph::{Adjacency, check_costs};
use crate::search::limits::meter::{Halt, Meter};
use crate::{Cost, Error, Graph};

/// What a cost is stored as, so that a shortcut rounds no more than a route's own sum.
pub(crate) type SumOf<C> = <<C as Cost>::Number as Summable>::Sum;

/// A graph without shortcuts.
type Original<C1, C2> = Flat<SumOf<C1>, SumOf<C2>>;

/// Every edge of a graph, copied once.
pub(crate) struct Copied<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub contracted: Contracted<SumOf<C1>, SumOf<C2>>,
    /// The names of the graph's edges, by index.
    names: Adjacency<G::Edge>,
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Copied<G, C1, C2> {
    /// The copy, and the graph without shortcuts in the same numbers.
    pub fn new(graph: &G, bound: usize, meter: &mut Meter) -> Result<(Self, Original<C1, C2>), Halt> {
        let (edges, names) = list_edges(graph, bound, meter, |step, to, (first, second)| Arc {
            from: step.from,
            to,
            costs: (first.widen(), second.widen()),
            origin: Origin::Edge(step),
        })?;
        meter.held += names.bytes();
        let (contracted, original) = Contracted::new(bound, edges, meter)?;
        Ok((Self { contracted, names }, original))
    }
}

/// Reads and checks every edge of a graph with this index `bound`. It lists what `keep` makes of each with the index that it leads
/// to, and their names node by node.
pub(crate) fn list_edges<G: Graph<C1, C2>, C1: Cost, C2: Cost, T>(
    graph: &G,
    bound: usize,
    meter: &mut Meter,
    keep: impl Fn(Step, u32, (C1::Number, C2::Number)) -> T,
) -> Result<(Vec<T>, Adjacency<G::Edge>), Halt> {
    let (mut names, mut edges) = (Adjacency::default(), Vec::new());
    for from in 0..bound as u32 {
        meter.step(|| size_of_val(&edges[..]) + names.bytes())?;
        if let Some(node) = graph.node_at(from as usize) {
            load(graph, node, meter)?;
            for (edge @ (to, name, c1, c2), place) in graph.outgoing(node).zip(0..) {
                meter.chore(1, || size_of_val(&edges[..]) + names.bytes())?;
                check_costs(node, edge)?;
                edges.push(keep(Step { from, place }, index(graph, to, bound)?, (c1.to_number(), c2.to_number())));
                names.push(name);
                Error::check_count("edges", edges.len())?;
            }
        }
        names.end_list();
    }
    Ok((edges, names))
}

/// The nodes and the steps of a path must have been unpacked.
impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Names<G::Node, G::Edge> for (&G, &Copied<G, C1, C2>) {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        let numbers = &self.1.contracted.numbers;
        Ok(numbers[index(self.0, node, numbers.len())? as usize])
    }

    fn node(&self, unpacked: u32) -> Result<G::Node, Error> {
        self.0.node_at(unpacked as usize).ok_or_else(unindexed)
    }

    fn edge(&self, unpacked: Step) -> Result<G::Edge, Error> {
        Ok(self.1.names.list(unpacked.from)[unpacked.place as usize])
    }
}
