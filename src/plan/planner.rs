//! The planner.

use std::fmt;
use std::sync::Arc;

use super::query::Query;
use super::request::{Planned, Request};
#[cfg(feature = "threads")]
use super::threads::Crew;
use super::{Goal, Reach};
use crate::search::{Buffers, Copied, Explored, Halt, InPlace, Landmarks, Meter, Network, Notes, SPARSE};
use crate::{Cost, Error, Graph, Limits};

/// Answers many queries on one graph, and reuses its memory between them.
///
/// An answer never depends on earlier queries or on the number of threads. A clone shares what
/// [`prepare`](Self::prepare) computed, and has buffers of its own.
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
pub struct Planner<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'g G,
    limits: Limits,
    landmarks: Option<Arc<Landmarks>>,
    copy: Option<Arc<Copied<G, C1, C2>>>,
    notes: Notes<G, C1, C2>,
    buffers: Buffers,
    #[cfg(feature = "threads")]
    pub(super) crew: Crew<'g, G, C1, C2>,
}

impl<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> Planner<'g, G, C1, C2> {
    /// A planner for `graph`. It does no work yet, and a query costs only what it explores.
    pub fn new(graph: &'g G) -> Self {
        Self {
            graph,
            limits: Limits::default(),
            landmarks: None,
            copy: None,
            notes: Notes::new(),
            buffers: Buffers::default(),
            #[cfg(feature = "threads")]
            crew: Crew::default(),
        }
    }

    /// Sets the limits of every query.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.set_limits(limits);
        self
    }

    /// Changes the limits for the queries to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Makes later queries faster. Their costs stay the same, though of two routes with equal costs
    /// they may return the other.
    ///
    /// This reads every edge, and takes about as long as twenty runs of Dijkstra's algorithm. It
    /// keeps 64 bytes a node, and a copy of the graph unless that is dense and read
    /// [in place](Graph::IN_PLACE). It ignores the limits, and does nothing on a graph without
    /// dense indices.
    ///
    /// # Errors
    /// [`Error::InvalidCost`] or [`Error::Load`] anywhere in the graph, and [`Error::TooLarge`].
    pub fn prepare(mut self) -> Result<Self, Error> {
        let Some(bound) = self.bound()?.filter(|_| self.landmarks.is_none()) else { return Ok(self) };
        let mut meter = Meter::start(&Limits::default(), false, false);
        let edges =
            || (0..bound).filter_map(|index| self.graph.node_at(index)).flat_map(|node| self.graph.outgoing(node));
        let landmarks = if G::IN_PLACE && edges().nth(SPARSE * bound).is_some() {
            let net = InPlace::new(self.graph, false)?;
            (0..bound as u32).try_for_each(|node| net.open(node))?;
            Landmarks::new(&InPlace::new(self.graph, true)?, &mut meter)
        } else {
            let (copy, plain) = Copied::new(self.graph, bound)?;
            self.copy = Some(Arc::new(copy));
            Landmarks::new(&plain, &mut meter)
        };
        Halt::sort(landmarks.map(|landmarks| self.landmarks = Some(Arc::new(landmarks))))?;
        Ok(self)
    }

    /// The one route that minimises `(1-k)·c1 + k·c2`. The lower `c1`, then `c2`, settles a tie.
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()). `k` must be from 0 to 1.
    pub fn best(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, k: f64) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::best(k)?)
    }

    /// See [`pareto_hull`](crate::pareto_hull()).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn hull(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, eps: f64) -> Planned<G, C1, C2> {
        self.approximate_hull(from, to, eps, 0.0)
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
        self.plan(from, &to.into(), Query::hull(eps, eta)?)
    }

    /// See [`pareto_front`](crate::pareto_front).
    ///
    /// # Errors
    /// As [`pareto_hull`](crate::pareto_hull()).
    pub fn front(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>) -> Planned<G, C1, C2> {
        self.approximate_front(from, to, 0.0, 0.0)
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
        self.plan(from, &to.into(), Query::front(eps, eta)?)
    }

    /// The one route with the lowest `c1` of those whose `c2` is at most `max_c2`. The lower `c2`
    /// settles a tie. For a survival of at least `p`, pass `-p.ln()`.
    ///
    /// # Errors
    /// [`Error::OverBudget`], and as [`pareto_hull`](crate::pareto_hull()).
    pub fn shortest_within(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, max_c2: C2) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::budget(1, max_c2.to_number())?)
    }

    /// The one route with the lowest `c2` of those whose `c1` is at most `max_c1`. The lower `c1`
    /// settles a tie.
    ///
    /// # Errors
    /// [`Error::OverBudget`], and as [`pareto_hull`](crate::pareto_hull()).
    pub fn safest_within(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, max_c1: C1) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::budget(0, max_c1.to_number())?)
    }

    /// The safest route from `from` to every node.
    ///
    /// # Errors
    /// [`Error::UnknownNode`] and [`Error::InvalidCost`].
    pub fn reach(&mut self, from: G::Node) -> Result<Reach<G::Node, G::Edge, C1, C2>, Error> {
        let (bound, meter) = self.start(&[from], false)?;
        let tree = &mut self.buffers.tree;
        if G::IN_PLACE {
            Reach::new(&InPlace::new(self.graph, self.landmarks.is_some())?, tree, meter, from)
        } else {
            Reach::new(&Explored::new(self.graph, bound, &mut self.notes), tree, meter, from)
        }
    }

    /// Picks the network that suits the graph, and asks it.
    fn plan(&mut self, from: G::Node, goal: &Goal<G::Node>, query: Query) -> Planned<G, C1, C2> {
        let (graph, targets) = (self.graph, goal.targets());
        if targets.is_empty() {
            return Err(Error::argument("the goal", targets, "at least one node"));
        }
        let ends = [&[from], targets].concat();
        let (bound, meter) = self.start(&ends, query.is_exponential())?;
        let landmarks = self.landmarks.as_deref();
        let request = Request { graph, from, targets, query, landmarks, meter, buffers: &mut self.buffers };
        macro_rules! refine {
            ($kind:ident) => {
                &mut |hull, search| {
                    #[cfg(feature = "threads")]
                    self.crew.$kind(hull, search)?;
                    hull.refine(search)
                }
            };
        }
        if let Some(copy) = &self.copy {
            request.ask(&copy.between(graph, &ends)?, refine!(copied))
        } else if G::IN_PLACE {
            request.ask(&InPlace::new(graph, landmarks.is_some())?, refine!(in_place))
        } else {
            request.ask(&Explored::new(graph, bound, &mut self.notes), &mut |hull, search| hull.refine(search))
        }
    }

    /// Checks the nodes of a query, and starts its clock.
    fn start(&self, nodes: &[G::Node], exponential: bool) -> Result<(Option<usize>, Meter), Error> {
        if let Some(node) = nodes.iter().find(|&&node| !self.graph.contains(node)) {
            return Err(Error::unknown(node));
        }
        let (bound, stored) = (self.bound()?, G::IN_PLACE || self.copy.is_some());
        Ok((bound, Meter::start(&self.limits, exponential || bound.is_none(), !stored)))
    }

    fn bound(&self) -> Result<Option<usize>, Error> {
        let bound = self.graph.index_bound();
        Error::check_count("nodes", bound.unwrap_or(0))?;
        Ok(bound)
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Clone for Planner<'_, G, C1, C2> {
    fn clone(&self) -> Self {
        Self {
            limits: self.limits.clone(),
            landmarks: self.landmarks.clone(),
            copy: self.copy.clone(),
            #[cfg(feature = "threads")]
            crew: self.crew.clone(),
            ..Self::new(self.graph)
        }
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> fmt::Debug for Planner<'_, G, C1, C2> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prepared = self.landmarks.is_some();
        f.debug_struct("Planner").field("limits", &self.limits).field("prepared", &prepared).finish_non_exhaustive()
    }
}
