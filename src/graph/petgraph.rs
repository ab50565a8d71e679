//! The graphs of petgraph.

use std::fmt::{self, Debug};
use std::hash::Hash;

use petgraph::EdgeType;
use petgraph::graph::{EdgeIndex, IndexType, NodeIndex};
use petgraph::stable_graph::StableGraph;
use petgraph::visit::{EdgeRef, IntoEdges, IntoNodeIdentifiers, NodeIndexable};

use super::{Graph, NodeMap};
use crate::Cost;

macro_rules! weighted_by_pairs {
    ($($graph:ty),*) => {$(
        impl<N, C1: Cost, C2: Cost, Ty: EdgeType, Ix: IndexType> Graph<C1, C2> for $graph {
            type Node = NodeIndex<Ix>;
            type Edge = EdgeIndex<Ix>;

            fn outgoing(&self, node: Self::Node) -> impl Iterator<Item = (Self::Node, Self::Edge, C1, C2)> {
                self.edges(node).map(|edge| (edge.target(), edge.id(), edge.weight().0, edge.weight().1))
            }

            fn index_bound(&self) -> Option<usize> {
                Some(self.node_bound())
            }

            fn index_of(&self, node: Self::Node) -> Option<usize> {
                self.node_weight(node).map(|_| node.index())
            }

            fn node_at(&self, index: usize) -> Option<Self::Node> {
                Some(NodeIndex::new(index)).filter(|&node| node.index() == index && self.node_weight(node).is_some())
            }
        }
    )*};
}

weighted_by_pairs!(petgraph::Graph<N, (C1, C2), Ty, Ix>, StableGraph<N, (C1, C2), Ty, Ix>);

/// Makes a graph of any petgraph graph or view, with a closure for the costs of an edge.
///
/// This lists the nodes once. It asks for no cost.
///
/// ```
/// use pareto_hull::{pareto_hull, with_costs};
/// use petgraph::{graph::UnGraph, visit::EdgeFiltered};
///
/// // (metres, accidents a year, open)
/// let roads = UnGraph::<(), _>::from_edges([(0, 1, (900, 0.1, true)), (0, 1, (50, 0.0, false))]);
/// let open = EdgeFiltered::from_fn(&roads, |road| road.weight().2);
/// let graph = with_costs(&open, |road| (road.weight().0, road.weight().1));
/// assert_eq!(pareto_hull(&graph, 1.into(), 0.into(), 0.0)?[0].costs(), (900, 0.1));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
pub fn with_costs<G, F, C1, C2>(graph: G, costs: F) -> WithCosts<G, F>
where
    G: IntoEdges + IntoNodeIdentifiers,
    G::NodeId: Eq + Hash,
    F: Fn(G::EdgeRef) -> (C1, C2),
{
    let nodes: Vec<_> = graph.node_identifiers().collect();
    let indices = nodes.iter().copied().zip(0..).collect();
    WithCosts { graph, costs, nodes, indices }
}

/// The graph that [`with_costs`] makes.
#[derive(Clone)]
pub struct WithCosts<G: IntoEdges, F> {
    graph: G,
    costs: F,
    // A view's own indices cannot tell a hidden node from a shown one.
    nodes: Vec<G::NodeId>,
    indices: NodeMap<G::NodeId, usize>,
}

impl<G: IntoEdges, F> Debug for WithCosts<G, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithCosts").field("nodes", &self.nodes.len()).finish_non_exhaustive()
    }
}

impl<G, F, C1: Cost, C2: Cost> Graph<C1, C2> for WithCosts<G, F>
where
    G: IntoEdges,
    G::NodeId: Eq + Hash + Debug,
    G::EdgeId: Debug,
    F: Fn(G::EdgeRef) -> (C1, C2),
{
    type Node = G::NodeId;
    type Edge = G::EdgeId;

    fn outgoing(&self, node: G::NodeId) -> impl Iterator<Item = (G::NodeId, G::EdgeId, C1, C2)> {
        self.graph.edges(node).map(move |edge| {
            let (c1, c2) = (self.costs)(edge);
            // `UndirectedAdaptor` lists incoming edges without turning them round.
            let far = if edge.source() == node { edge.target() } else { edge.source() };
            (far, edge.id(), c1, c2)
        })
    }

    fn index_bound(&self) -> Option<usize> {
        Some(self.nodes.len())
    }

    fn index_of(&self, node: G::NodeId) -> Option<usize> {
        self.indices.get(&node).copied()
    }

    fn node_at(&self, index: usize) -> Option<G::NodeId> {
        self.nodes.get(index).copied()
    }
}
