//! A graph in flat arrays.

use super::{Adjacency, Graph, Internals, check_costs};
use crate::{Cost, Error};

/// A fixed graph in flat arrays, which the planner searches in place.
///
/// Nodes are the numbers below the node count. An edge is named by its place in the list that the
/// graph was made from.
///
/// ```
/// use pareto_hull::{CompactGraph, pareto_hull};
///
/// let graph = CompactGraph::new(2, [(0, 1, 1, 100), (0, 1, 100, 1)])?;
/// let routes = pareto_hull(&graph, 0, 1, 0.0)?;
/// assert_eq!((routes[0].edges(), routes[1].edges()), (&[0][..], &[1][..]));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CompactGraph<C1, C2> {
    outgoing: Side<C1, C2>,
    incoming: Side<C1, C2>,
}

/// The edges, grouped by one of their ends. Names lie apart because a search never reads them.
#[derive(Clone, Debug)]
struct Side<C1, C2> {
    edges: Adjacency<(u32, C1, C2)>,
    names: Vec<u32>,
}

impl<C1: Cost, C2: Cost> Side<C1, C2> {
    fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32, C1, C2)> + Clone) -> Self {
        let names = Adjacency::group(nodes, edges.clone().zip(0..).map(|(edge, name)| (edge.0, name)));
        let edges = Adjacency::group(nodes, edges.map(|(near, far, c1, c2)| (near, (far, c1, c2))));
        Self { edges, names: names.items().to_vec() }
    }

    #[inline]
    fn of(&self, node: u32) -> impl Iterator<Item = (u32, usize, C1, C2)> {
        let range = if (node as usize) < self.edges.nodes() { self.edges.range(node) } else { 0..0 };
        let edges = self.edges.items()[range.clone()].iter().zip(&self.names[range]);
        edges.map(|(&(far, c1, c2), &name)| (far, name as usize, c1, c2))
    }
}

impl<C1: Cost, C2: Cost> CompactGraph<C1, C2> {
    /// Makes a graph of `node_count` nodes from directed edges `(from, to, c1, c2)`.
    ///
    /// # Errors
    /// [`Error::UnknownNode`] for an end that is not below `node_count`, [`Error::InvalidCost`],
    /// and [`Error::TooLarge`] from 2³¹ nodes or edges on.
    pub fn new(node_count: usize, edges: impl IntoIterator<Item = (u32, u32, C1, C2)>) -> Result<Self, Error> {
        Error::check_count("nodes", node_count)?;
        let edges: Vec<_> = edges.into_iter().collect();
        Error::check_count("edges", edges.len())?;
        for (name, &(from, to, c1, c2)) in edges.iter().enumerate() {
            if from.max(to) as usize >= node_count {
                return Err(Error::unknown(from.max(to)));
            }
            check_costs(from, (to, name, c1, c2))?;
        }
        Ok(Self {
            outgoing: Side::new(node_count, edges.iter().copied()),
            incoming: Side::new(node_count, edges.iter().map(|&(from, to, c1, c2)| (to, from, c1, c2))),
        })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.outgoing.edges.nodes()
    }

    /// The number of directed edges.
    pub fn edge_count(&self) -> usize {
        self.outgoing.names.len()
    }
}

impl<C1: Cost, C2: Cost> Graph<C1, C2> for CompactGraph<C1, C2> {
    type Node = u32;
    type Edge = usize;
    const IN_PLACE: bool = true;

    #[inline(always)]
    fn internals(&self) -> Internals<'_, u32, usize> {
        Internals::Checked
    }

    #[inline]
    fn outgoing(&self, node: u32) -> impl Iterator<Item = (u32, usize, C1, C2)> {
        self.outgoing.of(node)
    }

    #[inline]
    fn incoming(&self, node: u32) -> Option<impl Iterator<Item = (u32, usize, C1, C2)>> {
        Some(self.incoming.of(node))
    }

    fn index_bound(&self) -> Option<usize> {
        Some(self.node_count())
    }

    #[inline]
    fn index_of(&self, node: u32) -> Option<usize> {
        Some(node as usize).filter(|&index| index < self.node_count())
    }

    #[inline]
    fn node_at(&self, index: usize) -> Option<u32> {
        (index < self.node_count()).then_some(index as u32)
    }
}
