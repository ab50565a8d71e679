//! The planner, and the functions for a single query.

use std::fmt;
use std::sync::Arc;

use super::query::{Query, Refine};
#[cfg(feature = "threads")]
use super::threads::Crew;
use super::{Goal, Reach, Routes};
use crate::cost::{Summable, Totals};
use crate::search::{
    Buffers, Copied, Explored, Halt, InPlace, Landmarks, Meter, Named, Network, Notes, SPARSE, Search, Step,
};
use crate::{Cost, Error, Graph, Limits};

/// Asking the graph for a bound to each of more targets than this costs more than it saves.
const MOST_GUIDED_TARGETS: usize = 32;

/// The routes from `from` to `to` that some linear strategy prefers, to within `1 + eps`.
///
/// For every `k` in [0, 1], one of the routes is within `1 + eps` of the least
/// `(1-k)·c1 + k·c2`. With `eps` 0 they are exactly the vertices of the Pareto front's convex hull.
/// All this takes a few times as long as one run of Dijkstra's algorithm. For many queries on one
/// graph, use a [`Planner`].
///
/// ```
/// use petgraph::graph::DiGraph;
///
/// let graph = DiGraph::<(), _>::from_edges([(0, 1, (1, 100)), (0, 1, (60, 60)), (0, 1, (100, 1))]);
/// let routes = pareto_hull::pareto_hull(&graph, 0.into(), 1.into(), 0.0)?;
/// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(1, 100), (100, 1)]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// [`Error::NoRoute`], [`Error::UnknownNode`], [`Error::InvalidCost`], [`Error::Overflow`], and
/// [`Error::InvalidArgument`] for a negative or NaN tolerance.
pub fn pareto_hull<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    eps: f64,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).hull(from, to, eps)
}

/// The few routes worth choosing between: [`pareto_hull`], without near-duplicates.
///
/// It keeps a smallest subset such that every route found has one that is within `1 + eta` of it
/// in both costs. So for every `k`, a route is within `(1 + eps)(1 + eta)` of the optimum.
/// 0.1 is a good start for both.
///
/// ```
/// use pareto_hull::{CompactGraph, approximate_pareto_hull};
///
/// let graph = CompactGraph::new(2, [(0, 1, 100, 90), (0, 1, 101, 50), (0, 1, 300, 0)])?;
/// let routes = approximate_pareto_hull(&graph, 0, 1, 0.1, 0.1)?;
/// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(101, 50), (300, 0)]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// As [`pareto_hull`].
pub fn approximate_pareto_hull<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
    eps: f64,
    eta: f64,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).approximate_hull(from, to, eps, eta)
}

/// One route for every Pareto-optimal pair of costs, those inside the hull too.
///
/// A front can have exponentially many routes. The search stops at [`Limits::DEFAULT_MEMORY`], and
/// [`Routes::is_complete`] tells whether it did.
///
/// ```
/// use pareto_hull::{CompactGraph, pareto_front};
///
/// let graph = CompactGraph::new(2, [(0, 1, 1, 100), (0, 1, 60, 60), (0, 1, 100, 1)])?;
/// assert_eq!(pareto_front(&graph, 0, 1)?.len(), 3);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
///
/// # Errors
/// As [`pareto_hull`].
pub fn pareto_front<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    from: G::Node,
    to: G::Node,
) -> Result<Routes<G::Node, G::Edge, C1, C2>, Error> {
    Planner::new(graph).front(from, to)
}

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

/// The result of a query for routes.
type Planned<G, C1, C2> = Result<Routes<<G as Graph<C1, C2>>::Node, <G as Graph<C1, C2>>::Edge, C1, C2>, Error>;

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
    /// As [`pareto_hull`]. `k` must be from 0 to 1.
    pub fn best(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, k: f64) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::best(k)?)
    }

    /// See [`pareto_hull`].
    ///
    /// # Errors
    /// As [`pareto_hull`].
    pub fn hull(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, eps: f64) -> Planned<G, C1, C2> {
        self.approximate_hull(from, to, eps, 0.0)
    }

    /// See [`approximate_pareto_hull`].
    ///
    /// # Errors
    /// As [`pareto_hull`].
    pub fn approximate_hull(
        &mut self,
        from: G::Node,
        to: impl Into<Goal<G::Node>>,
        eps: f64,
        eta: f64,
    ) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::hull(eps, eta)?)
    }

    /// See [`pareto_front`].
    ///
    /// # Errors
    /// As [`pareto_hull`].
    pub fn front(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>) -> Planned<G, C1, C2> {
        self.approximate_front(from, to, 0.0, 0.0)
    }

    /// A small set of routes such that every route there is has one within `(1 + eps)(1 + eta)` of
    /// it in both costs.
    ///
    /// `eps` lets the search skip routes, which tames an exponential front; what it finds need not
    /// be Pareto-optimal. `eta` then prunes to a smallest subset, as in [`approximate_pareto_hull`].
    ///
    /// # Errors
    /// As [`pareto_hull`].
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
    /// [`Error::OverBudget`], and as [`pareto_hull`].
    pub fn shortest_within(&mut self, from: G::Node, to: impl Into<Goal<G::Node>>, max_c2: C2) -> Planned<G, C1, C2> {
        self.plan(from, &to.into(), Query::budget(1, max_c2.to_number())?)
    }

    /// The one route with the lowest `c2` of those whose `c1` is at most `max_c1`. The lower `c1`
    /// settles a tie.
    ///
    /// # Errors
    /// [`Error::OverBudget`], and as [`pareto_hull`].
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

/// A query, and all that it needs but a network.
struct Request<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    from: G::Node,
    targets: &'q [G::Node],
    query: Query,
    landmarks: Option<&'q Landmarks>,
    meter: Meter,
    buffers: &'q mut Buffers,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Request<'_, G, C1, C2> {
    fn ask<N: Named<G::Node, G::Edge>>(self, net: &N, refine: Refine<'_, N>) -> Planned<G, C1, C2> {
        let Self { graph, from, targets, query, landmarks, meter, buffers } = self;
        let source = net.number(from)?;
        let mut goals = targets.iter().map(|&target| net.number(target)).collect::<Result<Vec<_>, _>>()?;
        goals.sort_unstable();
        goals.dedup();

        let by_landmarks = landmarks.map(|landmarks| landmarks.towards::<N>(&goals));
        let by_graph = |node| net.node(node).map_or([0; 2], |node| graph_bound(graph, node, targets));
        let graph_guides = targets.len() <= MOST_GUIDED_TARGETS && graph.lower_bound(from, targets[0]).is_some();
        let (guide, unguided): (Option<&dyn Fn(u32) -> Totals>, _) = match &by_landmarks {
            Some(by_landmarks) => (Some(by_landmarks), [false; 2]),
            None if graph_guides => (Some(&by_graph), by_graph(source).map(|bound| bound == 0)),
            None => (None, [true; 2]),
        };

        let mut search = Search { guide, unguided, ..Search::new(net, source, &goals, buffers, meter) };
        let step_bytes = size_of::<Step>() + size_of::<G::Node>() + size_of::<G::Edge>();
        let answer = query.answer(&mut search, refine, step_bytes)?;
        if answer.paths.is_empty() && answer.stopped.is_none() {
            return Err(Error::no_route(from, targets));
        }
        Routes::new(net, answer)
    }
}

/// The graph's own lower bound to the nearest target. One that is no valid cost says nothing.
#[inline]
fn graph_bound<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G, node: G::Node, targets: &[G::Node]) -> Totals {
    fn total(cost: impl Cost) -> u64 {
        Some(cost.to_number()).filter(Summable::is_valid).map_or(0, Summable::total)
    }
    let bounds =
        targets.iter().map(|&to| graph.lower_bound(node, to).map_or([0; 2], |(c1, c2)| [total(c1), total(c2)]));
    bounds.reduce(|x, y| [x[0].min(y[0]), x[1].min(y[1])]).unwrap_or_default()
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
