//! One query with all its options, and its arguments' checks.

use std::fmt;

use super::journey::{Journey, Planned, WithCorridor};
use super::workspace::Workspace;
use super::{dispatch, stops};
use crate::cost::{Arithmetic, Summable, total};
use crate::plan::method::Query;
use crate::plan::window::{Frame, limit};
use crate::plan::{Goal, Window};
use crate::search::{Meter, Objective, Weights};
use crate::{Cost, Error, Graph};

/// What answers a query on a journey.
type Answerer<G, C1, C2> = fn(
    &G,
    &mut Workspace<G, C1, C2>,
    Journey<'_, <G as Graph<C1, C2>>::Node, C1, C2>,
    Query,
    &mut Meter,
) -> WithCorridor<G, C1, C2>;

/// A query's sources, goal and options, which wait for a question. [`Planner::trip`](crate::Planner::trip)
/// and [`Planner::trip_until`](crate::Planner::trip_until) make one.
///
/// ```
/// use pareto_hull::{Planner, Window, successors};
///
/// // A road without end, with a ferry that skips ten miles.
/// let road = successors(|mile: i64| [(mile - 1, 1, 0.0), (mile + 1, 1, 0.0), (mile + 10, 5, 0.5)]);
/// let routes = Planner::new(&road)
///     .trip([0, 70], 30)
///     .lower_bound(|mile| (mile.abs_diff(30) / 2, 0.0))
///     .window(Window::new().min_survival(0.3))
///     .front()?;
/// assert_eq!(routes.iter().map(|route| route.costs().0).collect::<Vec<_>>(), [20, 25, 30]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
#[must_use]
pub struct Trip<'p, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'p G,
    workspace: &'p mut Workspace<G, C1, C2>,
    journey: Journey<'p, G::Node, C1, C2>,
    window: Window<C1, C2>,
    negligible: f64,
    keeps_ends: bool,
    /// A pointer, so that the code for stops is only compiled for graphs that are given some.
    answer: Answerer<G, C1, C2>,
}

impl<'p, G: Graph<C1, C2>, C1: Cost, C2: Cost> Trip<'p, G, C1, C2> {
    pub(super) fn new(
        graph: &'p G,
        workspace: &'p mut Workspace<G, C1, C2>,
        journey: Journey<'p, G::Node, C1, C2>,
    ) -> Self {
        let answer: Answerer<G, C1, C2> =
            |graph, workspace, journey, query, meter| dispatch::ask(graph, workspace, &journey, query, meter);
        Self { graph, workspace, journey, window: Window::new(), negligible: 0.0, keeps_ends: false, answer }
    }

    /// Adds a stop, which every route passes after the earlier ones. It is one node, or any of several.
    ///
    /// The answer is that for whole trips, with all its guarantees, but a route may pass a node once on each leg.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(3, [(0, 1, 1, 9), (0, 1, 4, 0), (1, 0, 1, 0), (0, 2, 1, 5), (0, 2, 9, 0)])?;
    /// let routes = Planner::new(&graph).trip([0], 2).via(1).hull(0.0)?;
    /// assert_eq!(routes.iter().map(|route| route.costs()).collect::<Vec<_>>(), [(3, 14), (6, 5), (14, 0)]);
    /// assert_eq!(routes[0].nodes(), [0, 1, 0, 2]);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn via(mut self, stop: impl Into<Goal<G::Node>>) -> Self {
        self.journey.stops.push(stop.into());
        Self { answer: stops::through, ..self }
    }

    /// Keeps the hull or the front to the routes inside `window`.
    ///
    /// Each route returned is Pareto-optimal in the whole graph. Each `k` whose optimum lies inside has
    /// a route within `(1 + eps)(1 + eta)`. If the hull jumps over the window, the answer is the safest
    /// route inside it, and if there is none at all, [`Error::EmptyWindow`].
    pub fn window(self, window: Window<C1, C2>) -> Self {
        Self { window, ..self }
    }

    /// Counts second costs that differ by less than `risk` as equal, so that no detour is offered for so little.
    ///
    /// The search leaves a gap whose ends are that close, and a route is dropped if a shorter one is. The guarantees, and any
    /// [suboptimality](crate::Routes::suboptimality), then hold for the optima with twice `risk` added to their second cost. It
    /// is for the hull and the front.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(2, [(0, 1, 100, 0.5), (0, 1, 120, 0.0002), (0, 1, 180, 0.0)])?;
    /// let routes = Planner::new(&graph).trip([0], 1).negligible_risk(0.001).hull(0.0)?;
    /// assert_eq!(routes.iter().map(|route| route.costs().0).collect::<Vec<_>>(), [100, 120]);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn negligible_risk(self, risk: f64) -> Self {
        Self { negligible: risk, ..self }
    }

    /// Always returns the best route for each cost alone, if that lies inside the window. Otherwise `eta` or a negligible risk can
    /// drop either for a route that is nearly as good. It is for the hull and the front, and adds at most two routes.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(2, [(0, 1, 100, 90), (0, 1, 105, 20), (0, 1, 200, 19)])?;
    /// let mut planner = Planner::new(&graph);
    /// assert_eq!(planner.trip([0], 1).approximate_hull(0.0, 0.1)?.len(), 1);
    /// assert_eq!(planner.trip([0], 1).keep_ends().approximate_hull(0.0, 0.1)?.len(), 3);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn keep_ends(self) -> Self {
        Self { keeps_ends: true, ..self }
    }

    /// Steers the search by what any route from a node to the goal costs at least.
    ///
    /// It must be *consistent*: zero at the goal, and falling along an edge by no more than the edge
    /// costs. It takes the place of [`Graph::lower_bound`]. A prepared planner and a terrain graph
    /// use their own bounds.
    pub fn lower_bound(mut self, lower_bound: impl Fn(G::Node) -> (C1, C2) + 'p) -> Self {
        self.journey.lower_bound = Some(Box::new(lower_bound));
        self
    }

    /// See [`Planner::best`](crate::Planner::best).
    ///
    /// # Errors
    /// As there. It takes no window.
    pub fn best(self, k: f64) -> Planned<G, C1, C2> {
        self.refuse_window()?;
        self.ask(Query::Best(strategy::<C1, C2>(k)?))
    }

    /// The [best](Self::best) route for `k`, and every node from which a way back to a source and on to the goal
    /// weighs at most `1 + excess` times as much. Those weights are good to about five digits.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let ways = [(0, 1, 100, 0), (0, 2, 104, 0), (0, 3, 120, 0), (1, 4, 0, 0), (2, 4, 0, 0), (3, 4, 0, 0)];
    /// let corridor = Planner::new(&CompactGraph::new(5, ways)?).trip([0], 4).corridor(0.0, 0.05)?;
    /// assert!(corridor.nodes().len() == 4 && corridor.nodes().iter().all(|&(node, _)| node != 3));
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::best`]. `excess` must be finite, and zero or more.
    pub fn corridor(self, k: f64, excess: f64) -> WithCorridor<G, C1, C2> {
        self.refuse_window()?;
        if !(0.0..f64::INFINITY).contains(&excess) {
            return Err(Error::argument("the excess", excess, "finite, and zero or more"));
        }
        let (objective, weights) = (strategy::<C1, C2>(k)?, Weights::strategy(Arithmetic::of::<C1, C2>(), k));
        self.ask_with_corridor(Query::Corridor { objective, weights, excess })
    }

    /// See [`pareto_hull`](crate::pareto_hull()).
    ///
    /// # Errors
    /// As there, and [`Error::EmptyWindow`].
    pub fn hull(self, eps: f64) -> Planned<G, C1, C2> {
        self.approximate_hull(eps, 0.0)
    }

    /// See [`approximate_pareto_hull`](crate::approximate_pareto_hull).
    ///
    /// # Errors
    /// As [`Self::hull`].
    pub fn approximate_hull(self, eps: f64, eta: f64) -> Planned<G, C1, C2> {
        let query = Query::Hull { eps: tolerance("eps", eps)?, eta: tolerance("eta", eta)?, frame: self.frame()? };
        self.ask(query)
    }

    /// See [`pareto_front`](crate::pareto_front).
    ///
    /// # Errors
    /// As [`Self::hull`].
    pub fn front(self) -> Planned<G, C1, C2> {
        self.approximate_front(0.0, 0.0)
    }

    /// See [`Planner::approximate_front`](crate::Planner::approximate_front). With a window the search is
    /// exact, and both tolerances only prune.
    ///
    /// # Errors
    /// As [`Self::hull`].
    pub fn approximate_front(self, eps: f64, eta: f64) -> Planned<G, C1, C2> {
        let query = Query::Front { eps: tolerance("eps", eps)?, eta: tolerance("eta", eta)?, frame: self.frame()? };
        self.ask(query)
    }

    /// See [`Planner::shortest_within`](crate::Planner::shortest_within).
    ///
    /// # Errors
    /// As there. It takes no window.
    pub fn shortest_within(self, max_c2: C2) -> Planned<G, C1, C2> {
        self.within_budget(1, max_c2)
    }

    /// See [`Planner::safest_within`](crate::Planner::safest_within).
    ///
    /// # Errors
    /// As there. It takes no window.
    pub fn safest_within(self, max_c1: C1) -> Planned<G, C1, C2> {
        self.within_budget(0, max_c1)
    }

    fn within_budget<C: Cost>(self, cost: usize, budget: C) -> Planned<G, C1, C2> {
        self.refuse_window()?;
        let limit = limit("the budget", Some(budget))?;
        self.ask(Query::Budget { cost, limit, asked: C::Number::ARITHMETIC.in_units(total(budget)) })
    }

    fn ask(self, query: Query) -> Planned<G, C1, C2> {
        Ok(self.ask_with_corridor(query)?.best)
    }

    fn ask_with_corridor(self, query: Query) -> WithCorridor<G, C1, C2> {
        self.journey.check(self.graph)?;
        let mut meter = self.workspace.start();
        (self.answer)(self.graph, self.workspace, self.journey, query, &mut meter)
    }

    fn frame(&self) -> Result<Frame, Error> {
        Ok(Frame {
            negligible: tolerance("the negligible risk", self.negligible)?,
            keeps_ends: self.keeps_ends,
            ..self.window.frame()?
        })
    }

    fn refuse_window(&self) -> Result<(), Error> {
        if self.keeps_ends {
            return Err(Error::argument("keeping the ends", true, "left out, but for the hull and the front"));
        }
        if self.negligible != 0.0 {
            return Err(Error::argument(
                "the negligible risk",
                self.negligible,
                "left out, but for the hull and the front",
            ));
        }
        if self.window.frame()?.is_open(Arithmetic::of::<C1, C2>()) {
            return Ok(());
        }
        Err(Error::argument("the window", self.window, "left out, but for the hull and the front"))
    }
}

pub(super) fn strategy<C1: Cost, C2: Cost>(k: f64) -> Result<Objective, Error> {
    match k {
        0.0 => Ok(Objective::First),
        1.0 => Ok(Objective::Second),
        0.0..1.0 => Ok(Objective::Weighted(Weights::strategy(Arithmetic::of::<C1, C2>(), k))),
        _ => Err(Error::argument("k", k, "from 0 to 1")),
    }
}

fn tolerance(name: &'static str, value: f64) -> Result<f64, Error> {
    if value >= 0.0 { Ok(value) } else { Err(Error::argument(name, value, "zero or more")) }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> fmt::Debug for Trip<'_, G, C1, C2> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trip")
            .field("sources", &self.journey.sources)
            .field("window", &self.window)
            .finish_non_exhaustive()
    }
}
