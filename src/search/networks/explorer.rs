//! Reading a user's graph, node by node, into an [`Explored`] network.

use std::cell::RefCell;

use super::explored::{Explored, KnownEdges, Opener};
use super::in_place::{index, load};
use super::{Direction, EdgeNames, Names, Step, cover, passable};
use crate::cost::{Summable, Totals};
use crate::graph::{NodeMap, check_costs};
use crate::search::limits::meter::{Halt, Meter};
use crate::{Cost, Error, Graph};

/// The number of the *sink*: a node that is not in the graph, which every node that meets a goal's
/// predicate leads to for free. It makes a predicate one more single target.
pub(crate) const SINK: u32 = 0;

/// So many edges of one node are read between two looks at the limits. Their list can be endless.
const EDGES_BETWEEN_LOOKS: usize = 4096;

type Known<C1, C2> = KnownEdges<<C1 as Cost>::Number, <C2 as Cost>::Number>;

/// What one query has learnt of a graph.
pub(crate) struct EdgeCache<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    known: Known<C1, C2>,
    names: KnownNames<G::Node, G::Edge>,
}

struct KnownNames<N, E> {
    nodes: Vec<N>,
    /// One more than each node's number, by index or, failing that, by hash.
    by_index: Vec<u32>,
    by_hash: NodeMap<N, u32>,
    /// One for each link. `None` for an edge to the sink.
    edges: Vec<Option<E>>,
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> EdgeCache<G, C1, C2> {
    pub fn new() -> Self {
        let (nodes, by_index, by_hash, edges) = Default::default();
        // A hash map runs about half empty.
        let known = KnownEdges::new([3 * size_of::<G::Node>(), size_of::<Option<G::Edge>>()]);
        Self { known, names: KnownNames { nodes, by_index, by_hash, edges } }
    }

    /// Forgets the last query, in the time that it took to learn.
    fn clear(&mut self) {
        let Self { known, names } = self;
        known.indices.iter().for_each(|&index| names.by_index[index as usize] = 0);
        known.clear();
        if names.by_hash.capacity() > 16 * names.by_hash.len() {
            names.by_hash = NodeMap::default();
        }
        names.by_hash.clear();
        names.nodes.clear();
        names.edges.clear();
    }
}

/// A graph, and a query's [`EdgeCache`] for it.
pub(crate) struct Explorer<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    bound: Option<usize>,
    known: RefCell<&'q mut Known<C1, C2>>,
    names: RefCell<&'q mut KnownNames<G::Node, G::Edge>>,
    is_goal: Option<&'q dyn Fn(G::Node) -> bool>,
}

impl<'q, C1: Cost, C2: Cost, G: Graph<C1, C2>> Explorer<'q, G, C1, C2> {
    pub fn new(graph: &'q G, bound: Option<usize>, cache: &'q mut EdgeCache<G, C1, C2>) -> Self {
        cache.clear();
        let EdgeCache { known, names } = cache;
        cover(&mut names.by_index, bound.map_or(0, |bound| bound + 1), 0);
        Self { graph, bound, known: RefCell::new(known), names: RefCell::new(names), is_goal: None }
    }

    /// Adds the [`SINK`], before any node is numbered. `placeholder` can be any node.
    pub fn with_sink(mut self, is_goal: &'q dyn Fn(G::Node) -> bool, placeholder: G::Node) -> Self {
        let known = self.known.get_mut();
        debug_assert_eq!(known.spans.len(), SINK as usize);
        known.spans.push(Some((0, 0)));
        known.indices.extend(self.bound.map(|bound| bound as u32));
        self.names.get_mut().nodes.push(placeholder);
        Self { is_goal: Some(is_goal), ..self }
    }

    pub fn network(&self) -> Explored<'_, 'q, C1::Number, C2::Number> {
        Explored { known: &self.known, opener: self, has_sink: self.is_goal.is_some() }
    }

    #[inline(always)]
    fn number_in(
        &self,
        known: &mut Known<C1, C2>,
        names: &mut KnownNames<G::Node, G::Edge>,
        node: G::Node,
    ) -> Result<u32, Error> {
        let index = self.bound.map(|bound| index(self.graph, node, bound)).transpose()?;
        let entry = match index {
            Some(index) => &mut names.by_index[index as usize],
            None => names.by_hash.entry(node).or_insert(0),
        };
        if *entry == 0 {
            names.nodes.push(node);
            known.spans.push(None);
            known.indices.extend(index);
            *entry = names.nodes.len() as u32;
        }
        Ok(*entry - 1)
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Opener<C1::Number, C2::Number> for Explorer<'_, G, C1, C2> {
    fn read(&self, number: u32, known: &mut Known<C1, C2>, meter: &mut Meter) -> Result<(), Halt> {
        let names = &mut **self.names.borrow_mut();
        let node = names.nodes[number as usize];
        if self.is_goal.is_some_and(|is_goal| is_goal(node)) {
            known.links.extend(C1::Number::from_total(0).zip(C2::Number::from_total(0)).map(|(a, b)| (SINK, a, b)));
            names.edges.push(None);
            return Ok(());
        }
        load(self.graph, node, meter)?;
        for (count, edge @ (to, name, c1, c2)) in (1..).zip(self.graph.outgoing(node)) {
            check_costs(node, edge)?;
            let to = self.number_in(known, names, to)?;
            known.links.push((to, c1.to_number(), c2.to_number()));
            names.edges.push(Some(name));
            if count % EDGES_BETWEEN_LOOKS == 0 {
                meter.look(known.bytes())?;
                Error::check_count("edges", known.links.len())?;
            }
        }
        Ok(())
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Names<G::Node, G::Edge> for Explorer<'_, G, C1, C2> {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        self.number_in(&mut self.known.borrow_mut(), &mut self.names.borrow_mut(), node)
    }

    #[inline]
    fn node(&self, number: u32) -> Result<G::Node, Error> {
        Ok(self.names.borrow().nodes[number as usize])
    }

    fn edge(&self, step: Step) -> Result<G::Edge, Error> {
        let (start, _) = self.known.borrow().spans[step.from as usize].unwrap_or_default();
        self.names.borrow().edges[(start + step.place) as usize].ok_or_else(crate::search::unmirrored)
    }
}

impl<N, C1: Cost, C2: Cost, G: Graph<C1, C2>> EdgeNames<N, G::Node, G::Edge> for Explorer<'_, G, C1, C2> {
    #[inline]
    fn named_edges(&self, _: &N, node: u32, mut visit: impl FnMut(u32, G::Edge, Totals)) {
        let (known, names) = (self.known.borrow(), self.names.borrow());
        let (start, _) = known.spans[node as usize].unwrap_or_default();
        for (&(far, a, b), &name) in known.list(Direction::Forward, node).iter().zip(&names.edges[start as usize..]) {
            if let (Some(name), Some(costs)) = (name, passable(a, b)) {
                visit(far, name, costs);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Network;
    use crate::successors;

    fn neighbours(net: &impl Network, direction: Direction, node: u32) -> Vec<u32> {
        let mut found = Vec::new();
        net.edges(direction, node, |far, _, _| found.push(far));
        found
    }

    #[test]
    fn sealing_reverses_the_edges_opened_so_far() {
        let (graph, mut cache) = (successors(|x: u8| [(x + 1, 1, 1), (x + 2, 1, 1)]), EdgeCache::new());
        let explorer = Explorer::new(&graph, None, &mut cache);
        let ([first, second, third], net) = ([0, 1, 2].map(|node| explorer.number(node).unwrap()), explorer.network());
        for (opened, expected) in [(first, vec![first]), (second, vec![first, second])] {
            net.open(opened, &mut Meter::unlimited()).unwrap();
            net.seal();
            assert_eq!(neighbours(&net, Direction::Backward, third), expected);
        }
    }

    #[test]
    fn a_node_that_meets_the_goal_leads_only_to_the_sink() {
        let (graph, mut cache) = (successors(|x: u8| [(x + 1, 1, 1)]), EdgeCache::new());
        let explorer = Explorer::new(&graph, None, &mut cache).with_sink(&|x| x == 7, 0);
        let (goal, net) = (explorer.number(7).unwrap(), explorer.network());
        net.open(goal, &mut Meter::unlimited()).unwrap();
        assert_eq!(neighbours(&net, Direction::Forward, goal), [SINK]);
    }
}
