//! An index for roads: a contraction hierarchy that serves all weightings at once.
//!
//! Nodes are put in order of importance, and shortcuts are added so that every best route has a twin that first only climbs in
//! that order and then only descends. The idea is Geisberger, Kobitzsch and Sanders's, and Funke and Storandt's.
//!
//! [`build`] makes a [`Blueprint`], which is all that is [`saved`]. A [`Hierarchy`] lays that out for queries, and each query sees it as an
//! [`Indexed`](network::Indexed) network.

mod blueprint;
mod bounds;
mod build;
mod cone;
mod hierarchy;
mod network;
mod pending;
mod saved;
mod survey;
mod unpack;

use self::blueprint::{Blueprint, Role};
pub(crate) use self::bounds::Bounds;
pub(crate) use self::build::Declined;
pub(crate) use self::cone::{Cone, Cones};
use self::hierarchy::Hierarchy;
use self::saved::Fingerprint;
#[cfg(feature = "files")]
pub(crate) use self::saved::may_be_an_index;
pub(crate) use self::survey::Survey;
use super::networks::copied::list_edges;
use super::networks::in_place::{index, unindexed};
use super::networks::passable;
use super::{Halt, Meter, Names, Step};
use crate::cost::{Arithmetic, Totals, add};
use crate::graph::Adjacency;
use crate::{Cost, Error, Graph};

/// An edge of the graph, or a shortcut for two arcs in a row. Its ends are indices.
#[derive(Clone, Copy, Debug)]
struct Arc {
    ends: [u32; 2],
    totals: Totals,
    /// The two arcs of a shortcut, and how many edges they come to.
    parts: [u32; 2],
    edges: u32,
}

impl Arc {
    fn edge(ends: [u32; 2], totals: Totals) -> Self {
        Self { ends, totals, parts: [0; 2], edges: 1 }
    }

    fn shortcut(sums: [Arithmetic; 2], arcs: &[Self], parts: [u32; 2]) -> Self {
        let [first, second] = parts.map(|part| &arcs[part as usize]);
        let (totals, edges) = (add(sums, first.totals, second.totals), first.edges.saturating_add(second.edges));
        Self { ends: [first.ends[0], second.ends[1]], totals, parts, edges }
    }
}

/// All edges of a graph, node by node. An impassable one has unlimited totals.
struct Edges {
    sums: [Arithmetic; 2],
    nodes: usize,
    arcs: Vec<Arc>,
}

impl Edges {
    /// Reads a graph with this index `bound`, and the names of its edges.
    fn of<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
        graph: &G,
        bound: usize,
        meter: &mut Meter,
    ) -> Result<(Self, Adjacency<G::Edge>), Halt> {
        let sums = Arithmetic::of::<C1, C2>();
        let (arcs, names) = list_edges(graph, bound, meter, |step, to, (first, second)| {
            Arc::edge([step.from, to], passable(first, second).unwrap_or(sums.map(Arithmetic::unlimited)))
        })?;
        Ok((Self { sums, nodes: bound, arcs }, names))
    }

    /// Whether a route can have any use for an edge.
    fn is_usable(&self, edge: &Arc) -> bool {
        let is_passable = (0..2).all(|i| self.sums[i].real(edge.totals[i]).is_finite());
        is_passable && edge.ends[0] != edge.ends[1]
    }

    /// The usable edges that leave a node.
    fn usable_from(&self, node: u32) -> impl Iterator<Item = &Arc> {
        let later = &self.arcs[self.arcs.partition_point(|edge| edge.ends[0] < node)..];
        later.iter().take_while(move |edge| edge.ends[0] == node).filter(|edge| self.is_usable(edge))
    }

    /// The totals of all usable edges together, unless two routes in a row could overflow.
    fn in_all(&self) -> Option<Totals> {
        let sum = self
            .arcs
            .iter()
            .filter(|edge| self.is_usable(edge))
            .fold([0; 2], |sum, edge| add(self.sums, sum, edge.totals));
        (0..2)
            .all(|i| self.sums[i].checked_add(sum[i], sum[i]).is_some() && self.sums[i].real(sum[i]) < 1e300)
            .then_some(sum)
    }
}

/// What came of indexing a graph whose edges are named by `E`.
pub(crate) struct Index<E> {
    fingerprint: Fingerprint,
    hierarchy: Result<Hierarchy, Declined>,
    names: Adjacency<E>,
}

impl<E: Copy> Index<E> {
    /// Indexes a graph with this index `bound`.
    pub fn build<G: Graph<C1, C2, Edge = E>, C1: Cost, C2: Cost>(
        graph: &G,
        bound: usize,
        meter: &mut Meter,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<Self, Halt> {
        let (edges, names) = Edges::of(graph, bound, meter)?;
        meter.held += names.bytes() + size_of_val(&edges.arcs[..]);
        let blueprint = build::contract(&edges, meter, progress)?;
        Ok(Self::from_blueprint(Fingerprint::of(&edges), blueprint, edges, names)?)
    }

    /// Opens what [`Self::to_bytes`] gave for this graph.
    pub fn open<G: Graph<C1, C2, Edge = E>, C1: Cost, C2: Cost>(
        graph: &G,
        bound: usize,
        bytes: &[u8],
    ) -> Result<Self, Error> {
        let (saved, blueprint) = saved::read(bytes)?;
        let (edges, names) = Edges::of(graph, bound, &mut Meter::unlimited()).map_err(Halt::into_error)?;
        saved.check(Fingerprint::of(&edges))?;
        Self::from_blueprint(saved, blueprint, edges, names)
    }

    fn from_blueprint(
        fingerprint: Fingerprint,
        blueprint: Result<Blueprint, Declined>,
        edges: Edges,
        names: Adjacency<E>,
    ) -> Result<Self, Error> {
        Ok(match blueprint {
            Ok(blueprint) => Self { fingerprint, hierarchy: Ok(Hierarchy::new(edges, blueprint)?), names },
            Err(declined) => Self { fingerprint, hierarchy: Err(declined), names: Adjacency::default() },
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        saved::write(
            self.fingerprint,
            self.hierarchy.as_ref().map(|hierarchy| &hierarchy.blueprint).map_err(|declined| *declined),
        )
    }

    /// Why there is no hierarchy, if there is none.
    pub fn declined(&self) -> Option<Declined> {
        self.hierarchy.as_ref().err().copied()
    }

    /// What a query searches, unless the index was declined.
    pub fn opened<'q, G>(&'q self, graph: &'q G) -> Option<Opened<'q, G, E>> {
        Some(Opened { graph, hierarchy: self.hierarchy.as_ref().ok()?, names: self.names.items() })
    }
}

/// A graph with its hierarchy.
pub(crate) struct Opened<'q, G, E> {
    graph: &'q G,
    hierarchy: &'q Hierarchy,
    names: &'q [E],
}

/// The nodes and the steps of a path must have been unpacked. The costs only say which kind of graph it is.
impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Names<G::Node, G::Edge>
    for (&Opened<'_, G, G::Edge>, std::marker::PhantomData<(C1, C2)>)
{
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        let numbers = &self.0.hierarchy.numbers;
        Ok(numbers[index(self.0.graph, node, numbers.len())? as usize])
    }

    #[inline]
    fn node(&self, unpacked: u32) -> Result<G::Node, Error> {
        self.0.graph.node_at(unpacked as usize).ok_or_else(unindexed)
    }

    #[inline]
    fn edge(&self, unpacked: Step) -> Result<G::Edge, Error> {
        Ok(self.0.names[unpacked.place as usize])
    }
}
