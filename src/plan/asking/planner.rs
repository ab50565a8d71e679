//! The planner.

use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::dispatch::{self, bound_to_prepare};
use super::journey::{Destination, Journey, Planned, check_nodes};
use super::preparation::Preparation;
use super::trip::Trip;
use super::workspace::Workspace;
use crate::plan::{Goal, Reach};
use crate::search::{Halt, Meter};
use crate::{Cost, Error, Graph, Limits, Stop};

/// Answers many queries on one graph, and reuses its memory between them.
///
/// An answer never depends on earlier queries or on the number of threads. A clone shares what
/// [`prepare`](Self::prepare) and [`index`](Self::index) computed, and has buffers of its own.
///
/// ```
/// use pareto_hull::{CompactGraph, Planner};
///
/// let graph = CompactGraph::new(2, [(0, 1, 1, 100), (0, 1, 60, 60), (0, 1, 100, 1)])?;
/// let mut planner = Planner::new(&graph).prepare()?;
/// assert_eq!(planner.hull(0, 1, 0.0)?.len(), 2);
/// assert_eq!(planner.best(0, 1, 0.9)?[0].costs(), (100, 1));
/// assert_eq!(planner.shortest_within(0, 1, 75)?[0].costs(), (60, 60));
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// `H` is how it holds the graph: borrowed by [`new`](Self::new), or as an [`OwningPlanner`] or a
/// [`SharingPlanner`], which a struct can keep.
pub struct Planner<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost, H = &'g G> {
    pub(super) graph: H,
    pub(super) workspace: Workspace<G, C1, C2>,
    borrow: PhantomData<&'g ()>,
}

/// A [`Planner`] that owns its graph, and can [change](Planner::graph_mut) it. [`Planner::owning`] makes one.
pub type OwningPlanner<G, C1, C2> = Planner<'static, G, C1, C2, G>;

/// A [`Planner`] that shares its graph. [`Planner::sharing`] makes one, and each thread takes a clone.
pub type SharingPlanner<G, C1, C2> = Planner<'static, G, C1, C2, Arc<G>>;

impl<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> Planner<'g, G, C1, C2> {
    /// A planner for `graph`. It does no work yet, and a query costs only what it explores.
    pub fn new(graph: &'g G) -> Self {
        Self::holding(graph, Workspace::new())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> OwningPlanner<G, C1, C2> {
    /// A planner that owns `graph`.
    ///
    /// ```
    /// use pareto_hull::Planner;
    /// use petgraph::graph::{DiGraph, NodeIndex};
    ///
    /// let mut planner = Planner::owning(DiGraph::<(), _>::from_edges([(0, 1, (9, 9))])).prepare()?;
    /// let (from, to) = (NodeIndex::new(0), NodeIndex::new(1));
    /// planner.graph_mut().add_edge(from, to, (1, 1));
    /// assert_eq!(planner.hull(from, to, 0.0)?[0].costs(), (1, 1));
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn owning(graph: G) -> Self {
        Self::holding(graph, Workspace::new())
    }

    /// The graph, to change it. The planner forgets what it [prepared](Self::prepare) and any index, so no later
    /// answer can be stale.
    pub fn graph_mut(&mut self) -> &mut G {
        self.workspace.forget();
        &mut self.graph
    }

    /// Gives the graph back.
    pub fn into_graph(self) -> G {
        self.graph
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> SharingPlanner<G, C1, C2> {
    /// A planner that shares `graph`. Its clones are cheap, and can go to other threads.
    pub fn sharing(graph: Arc<G>) -> Self {
        Self::holding(graph, Workspace::new())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost, H: Borrow<G>> Planner<'_, G, C1, C2, H> {
    fn holding(graph: H, workspace: Workspace<G, C1, C2>) -> Self {
        Self { graph, workspace, borrow: PhantomData }
    }

    /// The graph.
    pub fn graph(&self) -> &G {
        self.graph.borrow()
    }

    /// Plans on another graph from now on, unprepared, and returns the old one. Clones keep theirs.
    pub fn replace_graph(&mut self, graph: H) -> H {
        self.workspace.forget();
        std::mem::replace(&mut self.graph, graph)
    }

    /// A clone that only borrows the graph.
    pub fn borrowed(&self) -> Planner<'_, G, C1, C2> {
        Planner::holding(self.graph(), self.workspace.clone())
    }

    /// Sets the limits of every query, and of preparing.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.set_limits(limits);
        self
    }

    /// Changes the limits for the queries to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.workspace.limits = limits;
    }

    /// Makes later queries faster. Their costs stay the same, though of two routes with equal costs
    /// they may return the other.
    ///
    /// This reads every edge, and takes about as long as twenty runs of Dijkstra's algorithm. It
    /// keeps 64 bytes a node, and a copy of the graph unless that is dense and read
    /// [in place](Graph::IN_PLACE). It does nothing on a graph without dense indices, on a terrain
    /// graph, which is faster without, or with an [index](Self::index).
    ///
    /// The [limits](Self::limits) hold as for one query. If one is met, the planner stays unprepared and
    /// fit for use, and [`preparation_stopped`](Self::preparation_stopped) tells which.
    ///
    /// # Errors
    /// [`Error::InvalidCost`] or [`Error::Load`] anywhere in the graph, and [`Error::TooLarge`].
    pub fn prepare(mut self) -> Result<Self, Error> {
        self.prepare_in_place()?;
        Ok(self)
    }

    /// As [`Self::prepare`], for a planner that lies in a struct.
    ///
    /// # Errors
    /// As [`Self::prepare`]. The planner is then unprepared.
    pub fn prepare_in_place(&mut self) -> Result<(), Error> {
        let (graph, workspace) = (self.graph.borrow(), &mut self.workspace);
        let is_needed = workspace.preparation.is_none() && !workspace.is_indexed();
        let Some(bound) = bound_to_prepare(graph)?.filter(|_| is_needed) else { return Ok(()) };
        let mut meter = Meter::start(&workspace.limits);
        if !G::IN_PLACE {
            meter.expect_slow_steps();
        }
        let outcome = Preparation::new(graph, bound, &mut meter);
        let outcome = outcome.map(|preparation| workspace.preparation = Some(Arc::new(preparation)));
        workspace.preparation_stopped = Halt::into_stop(outcome)?;
        Ok(())
    }

    /// Whether queries use what [`prepare`](Self::prepare) computed, or an [index](Self::index).
    pub fn is_prepared(&self) -> bool {
        self.workspace.preparation.is_some() || self.workspace.is_indexed()
    }

    /// The limit that stopped [`prepare`](Self::prepare) or [`index`](Self::index), if one did.
    pub fn preparation_stopped(&self) -> Option<Stop> {
        self.workspace.preparation_stopped
    }

    /// A query from any of `sources`, which can also take a [window](Trip::window), [stops](Trip::via) and a
    /// [lower bound](Trip::lower_bound). Each route starts at the source that suits it best.
    pub fn trip(
        &mut self,
        sources: impl IntoIterator<Item = G::Node>,
        to: impl Into<Goal<G::Node>>,
    ) -> Trip<'_, G, C1, C2> {
        Trip::new(self.graph.borrow(), &mut self.workspace, Journey::new(sources, Destination::Targets(to.into())))
    }

    /// A query that ends at any node for which `is_goal` holds. That is asked at most once a node, and
    /// only of nodes that the search reaches. Such a query makes no use of [`prepare`](Self::prepare).
    ///
    /// ```
    /// use pareto_hull::{Planner, successors};
    ///
    /// let numbers = successors(|x: u32| [(x + 1, 1, 0), (x * 3, 1, 1)]);
    /// let routes = Planner::new(&numbers).trip_until([2], |x| x % 9 == 0).hull(0.0)?;
    /// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(2, 1), (7, 0)]);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn trip_until<'p>(
        &'p mut self,
        sources: impl IntoIterator<Item = G::Node>,
        is_goal: impl Fn(G::Node) -> bool + 'p,
    ) -> Trip<'p, G, C1, C2> {
        Trip::new(
            self.graph.borrow(),
            &mut self.workspace,
            Journey::new(sources, Destination::Predicate(Box::new(is_goal))),
        )
    }

    /// The one route that minimises `(1-k)·c1 + k·c2`. The lower `c1`, then `c2`, settles a tie.
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()). `k` must be from 0 to 1.
    pub fn best(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, k: f64) -> Planned<G, C1, C2> {
        self.trip([from], to).best(k)
    }

    /// See [`pareto_hull`](crate::pareto_hull()).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn hull(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, eps: f64) -> Planned<G, C1, C2> {
        self.trip([from], to).hull(eps)
    }

    /// See [`approximate_pareto_hull`](crate::approximate_pareto_hull).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn approximate_hull(
        &mut self,
        from: G::Node,
        to: impl Into<Goal<G::Node>>,
        eps: f64,
        eta: f64,
    ) -> Planned<G, C1, C2> {
        self.trip([from], to).approximate_hull(eps, eta)
    }

    /// See [`pareto_front`](crate::pareto_front).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn front(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>) -> Planned<G, C1, C2> {
        self.trip([from], to).front()
    }

    /// A small set of routes such that every route there is has one within `(1 + eps)(1 + eta)` of
    /// it in both costs.
    ///
    /// `eps` lets the search skip routes, which tames an exponential front; what it finds need not
    /// be Pareto-optimal. `eta` then prunes to a smallest subset, as in [`approximate_pareto_hull`](crate::approximate_pareto_hull).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn approximate_front(
        &mut self,
        from: G::Node,
        to: impl Into<Goal<G::Node>>,
        eps: f64,
        eta: f64,
    ) -> Planned<G, C1, C2> {
        self.trip([from], to).approximate_front(eps, eta)
    }

    /// The one route with the lowest `c1` of those whose `c2` is at most `max_c2`. The lower `c2`
    /// settles a tie. For a survival of at least `p`, pass `-p.ln()`.
    ///
    /// # Errors
    /// [`Error::OverBudget`], and as [`pareto_hull`](crate::pareto_hull()).
    pub fn shortest_within(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, max_c2: C2) -> Planned<G, C1, C2> {
        self.trip([from], to).shortest_within(max_c2)
    }

    /// The one route with the lowest `c2` of those whose `c1` is at most `max_c1`. The lower `c1`
    /// settles a tie.
    ///
    /// # Errors
    /// [`Error::OverBudget`], and as [`pareto_hull`](crate::pareto_hull()).
    pub fn safest_within(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, max_c1: C1) -> Planned<G, C1, C2> {
        self.trip([from], to).safest_within(max_c1)
    }

    /// The safest route from `from` to every node.
    ///
    /// # Errors
    /// [`Error::UnknownNode`] and [`Error::InvalidCost`].
    pub fn reach(&mut self, from: G::Node) -> Result<Reach<G::Node, G::Edge, C1, C2>, Error> {
        self.reach_from_any([from])
    }

    /// The safest route to every node, from whichever of `sources` has it.
    ///
    /// # Errors
    /// As [`Self::reach`], and [`Error::InvalidArgument`] if there is no source.
    pub fn reach_from_any(
        &mut self,
        sources: impl IntoIterator<Item = G::Node>,
    ) -> Result<Reach<G::Node, G::Edge, C1, C2>, Error> {
        self.reach_weighted(sources, 1.0)
    }

    /// The route with the least `(1-k)·c1 + k·c2` to every node, from whichever of `sources` has it. In a GIS, that is a cost surface.
    ///
    /// On a map and for a `k` under 1, each route is proven to be within 0.001 % of the best. On other graphs it is the best.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(3, [(0, 2, 10, 9), (1, 2, 30, 1)])?;
    /// let source_for = |k| Planner::new(&graph).reach_weighted([0, 1], k)?.route_to(2).map(|route| route.nodes()[0]);
    /// assert_eq!((source_for(0.5)?, source_for(0.9)?), (0, 1));
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::reach_from_any`], and unless `k` is from 0 to 1.
    pub fn reach_weighted(
        &mut self,
        sources: impl IntoIterator<Item = G::Node>,
        k: f64,
    ) -> Result<Reach<G::Node, G::Edge, C1, C2>, Error> {
        let (graph, workspace, sources) = (self.graph.borrow(), &mut self.workspace, Vec::from_iter(sources));
        check_nodes(graph, "the list of sources", &sources)?;
        dispatch::reach(graph, workspace, &sources, super::trip::strategy::<C1, C2>(k)?)
    }

    /// Visits each node of that reach with its two costs and its source, and returns the limit that stopped it. On a map it is
    /// faster, since it keeps no routes.
    #[cfg(feature = "files")]
    pub(crate) fn visit_reach(
        &mut self,
        sources: &[G::Node],
        k: f64,
        mut visit: impl FnMut(G::Node, [f64; 2], G::Node),
    ) -> Result<Option<crate::Stop>, Error> {
        let (meter, objective) = (self.workspace.start(), super::trip::strategy::<C1, C2>(k)?);
        if let Some(tiled) = dispatch::tiles_for(self.graph.borrow(), 0)
            && let Some(stopped) = crate::plan::results::surface::sweep(
                tiled,
                &mut self.workspace.buffers,
                meter,
                (sources, objective),
                &mut visit,
            )?
        {
            return Ok(stopped);
        }
        let reach = self.reach_weighted(sources.iter().copied(), k)?;
        reach.totals().zip(reach.sources()).for_each(|((node, costs), source)| visit(node, costs, source));
        Ok(reach.stopped())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost, H: Borrow<G> + Clone> Clone for Planner<'_, G, C1, C2, H> {
    fn clone(&self) -> Self {
        Self::holding(self.graph.clone(), self.workspace.clone())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost, H> fmt::Debug for Planner<'_, G, C1, C2, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let workspace @ Workspace { limits, preparation, .. } = &self.workspace;
        f.debug_struct("Planner")
            .field("limits", limits)
            .field("prepared", &preparation.is_some())
            .field("indexed", &workspace.is_indexed())
            .finish_non_exhaustive()
    }
}
