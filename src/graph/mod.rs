//! The graphs that the planner searches.

mod adjacency;
mod closure;
mod compact;
mod hash;
mod petgraph;
mod straighten;
pub(crate) mod tiles;

use std::fmt::Debug;
use std::hash::Hash;

pub use self::closure::{Successors, successors, successors_mut};
pub use self::compact::CompactGraph;
pub use self::petgraph::{WithCosts, with_costs};
pub(crate) use self::straighten::{GridEdge, straighten};
use self::tiles::{TiledGraph, Tiles};
pub(crate) use self::{adjacency::Adjacency, hash::NodeMap};
use crate::cost::{Cost, Summable};
use crate::error::{BoxError, Error};

/// A directed graph whose edges have two [`Cost`]s.
///
/// Only [`outgoing`](Self::outgoing) is required. The graph can be implicit, even infinite. The
/// planner asks for the edges of a node at most once a query, and only when it reaches the node.
///
/// ```
/// use pareto_hull::{Graph, pareto_hull};
///
/// /// Go up by one stair, safely, or leap three.
/// struct Stairs;
///
/// impl Graph<u32, f64> for Stairs {
///     type Node = u32;
///     type Edge = &'static str;
///
///     fn outgoing(&self, stair: u32) -> impl Iterator<Item = (u32, &'static str, u32, f64)> {
///         [(stair + 1, "step", 2, 0.0), (stair + 3, "leap", 3, 0.1)].into_iter()
///     }
/// }
///
/// let routes = pareto_hull(&Stairs, 0, 3, 0.0)?;
/// assert_eq!(routes[0].edges(), ["leap"]);
/// assert_eq!(routes[1].costs(), (6, 0.0));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a graph with the two costs `{C1}` and `{C2}`",
    label = "not a `Graph`",
    note = "implement `pareto_hull::Graph` for your type: `Node`, `Edge` and `outgoing` are enough",
    note = "wrap a closure in `successors`, and a petgraph graph whose weights are not pairs of costs in `with_costs`"
)]
pub trait Graph<C1: Cost, C2: Cost> {
    /// A place. For one that is not `Copy`, such as a `String`, use a reference to it or its number in a list.
    type Node: Copy + Eq + Hash + Debug;

    /// The name of an edge, which tells parallel edges apart in a route. `()` will do.
    type Edge: Copy + Debug;

    /// Whether the planner reads the edges in place, again and again, and keeps no copy.
    ///
    /// Set it when costs lie ready in memory. The graph must then offer
    /// [`incoming`](Self::incoming) and dense indices too.
    const IN_PLACE: bool = false;

    /// What the planner may know of this crate's own graphs. No other can name the type.
    #[doc(hidden)]
    #[inline(always)]
    fn internals(&self) -> Internals<'_, Self::Node, Self::Edge> {
        Internals::Unknown
    }

    /// The edges that leave `node`, as `(to, edge, c1, c2)`, always in the same order.
    fn outgoing(&self, node: Self::Node) -> impl Iterator<Item = (Self::Node, Self::Edge, C1, C2)>;

    /// The edges that enter `node`, as `(from, edge, c1, c2)`. Only a graph that is read
    /// [in place](Self::IN_PLACE) needs them: any other gets them from the edges already seen.
    fn incoming(&self, node: Self::Node) -> Option<impl Iterator<Item = (Self::Node, Self::Edge, C1, C2)>> {
        let _ = node;
        None::<std::iter::Empty<_>>
    }

    /// Does whatever can fail before the planner asks for the edges of `node`, such as reading a
    /// tile or running a classifier.
    ///
    /// # Errors
    /// The query ends with [`Error::Load`], which holds this error.
    fn load(&self, node: Self::Node) -> Result<(), BoxError> {
        let _ = node;
        Ok(())
    }

    /// Whether `node` is in the graph. By default, whether it has an index, if any node has.
    fn contains(&self, node: Self::Node) -> bool {
        self.index_bound().is_none() || self.index_of(node).is_some()
    }

    /// One more than the greatest index, if nodes have dense indices. They spare the planner a
    /// hash map and let it [`prepare`](crate::Planner::prepare). Implement this,
    /// [`index_of`](Self::index_of) and [`node_at`](Self::node_at) together.
    fn index_bound(&self) -> Option<usize> {
        None
    }

    /// The index of `node`, or `None` if it is not in the graph.
    fn index_of(&self, node: Self::Node) -> Option<usize> {
        let _ = node;
        None
    }

    /// The node with this index, or `None` if the index is unused.
    fn node_at(&self, index: usize) -> Option<Self::Node> {
        let _ = index;
        None
    }

    /// What any route from `from` to `to` costs at least, to steer the search.
    ///
    /// Each bound must be *consistent*: zero when `from` is `to`, and falling along an edge by no
    /// more than the edge costs. Straight-line distance is. Return `None` always or never.
    fn lower_bound(&self, from: Self::Node, to: Self::Node) -> Option<(C1, C2)> {
        let _ = (from, to);
        None
    }
}

/// What one of this crate's own graphs offers beyond [`Graph`].
#[allow(missing_debug_implementations, reason = "it cannot be named outside the crate")]
pub enum Internals<'g, Node, Edge> {
    Unknown,
    /// Every cost and index was checked when the graph was made.
    Checked,
    /// It is a grid that the tile kernels can search.
    Tiled(&'g dyn TiledGraph<Node, Edge>),
    /// It wraps a graph that may be one.
    Wrapper(&'g dyn Wrapper<Node>),
}

/// A graph whose nodes stand for those of another.
pub trait Wrapper<Node> {
    /// See [`Internals::tile_under`].
    fn tile_under(&self, node: Node) -> Option<(Tiles<'_>, u32)>;
}

impl<'g, Node, Edge> Internals<'g, Node, Edge> {
    #[inline(always)]
    pub(crate) fn tiled(self) -> Option<&'g dyn TiledGraph<Node, Edge>> {
        if let Self::Tiled(tiled) = self { Some(tiled) } else { None }
    }

    /// The tile that must be scored before the edges of a node are read, if there is one.
    #[inline(always)]
    pub(crate) fn tile_under(self, node: Node) -> Option<(Tiles<'g>, u32)> {
        match self {
            Self::Unknown | Self::Checked => None,
            Self::Tiled(tiled) => {
                Some(tiled.tiles()).map(|tiles| (tiles, tiles.tiling.slot_of(tiled.place_of(node).0).0))
            }
            Self::Wrapper(wrapper) => wrapper.tile_under(node),
        }
    }
}

/// Refuses an edge with a negative or NaN cost.
#[inline]
pub(crate) fn check_costs<N: Debug, E: Debug, C1: Cost, C2: Cost>(from: N, edge: (N, E, C1, C2)) -> Result<(), Error> {
    #[cold]
    fn invalid(from: &dyn Debug, to: &dyn Debug, edge: &dyn Debug, costs: &dyn Debug) -> Error {
        let [from, to, edge, costs] = [from, to, edge, costs].map(|part| format!("{part:?}"));
        Error::InvalidCost { edge, from, to, costs }
    }

    let (to, edge, c1, c2) = edge;
    if c1.to_number().is_valid() && c2.to_number().is_valid() {
        Ok(())
    } else {
        Err(invalid(&from, &to, &edge, &(c1, c2)))
    }
}
