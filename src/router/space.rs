//! What a router needs of anything that it plans in, and the questions that it answers with that.

use super::answer::{Coverage, Found, NodeRaster, Plan};
use super::planners::Planners;
use super::request::{Amount, Question, Request};
use super::{Place, RouterError};
use crate::files::Crs;
use crate::terrain::{Grid, Position};
use crate::{Cost, Error, Goal, Graph, Limits, Route, Window};

pub(super) type NodeOf<S> = <<S as Space>::Graph as Graph<<S as Space>::Cost, <S as Space>::Cost>>::Node;
type EdgeOf<S> = <<S as Space>::Graph as Graph<<S as Space>::Cost, <S as Space>::Cost>>::Edge;
pub(super) type RouteOf<S> = Route<NodeOf<S>, EdgeOf<S>, <S as Space>::Cost, <S as Space>::Cost>;

/// A cost that a request can give a budget of.
pub(super) trait Budget: Cost + Send + Sync {
    fn from_amount(amount: Amount) -> Self;
}

impl Budget for u64 {
    fn from_amount(amount: Amount) -> Self {
        match amount {
            Amount::Whole(whole) => whole,
            Amount::Real(real) => real as Self,
        }
    }
}

impl Budget for f64 {
    fn from_amount(amount: Amount) -> Self {
        match amount {
            Amount::Whole(whole) => whole as Self,
            Amount::Real(real) => real,
        }
    }
}

/// A map or a graph, with its planners.
pub(super) trait Space: Sized {
    type Cost: Budget;
    type Graph: Graph<Self::Cost, Self::Cost, Node: Send + Sync, Edge: Send + Sync> + Sync;

    fn planners(&self) -> &Planners<Self::Graph, Self::Cost>;

    /// The nodes that a place means, or all `within` so many metres of it. The error is for a person.
    fn nodes_at(&self, place: &Place, within: Option<f64>, crs: &Crs) -> Result<Vec<NodeOf<Self>>, String>;

    /// Another graph that suits this trip better, if there is one.
    fn for_trip(&self, _starts: &[NodeOf<Self>], _goals: &[NodeOf<Self>]) -> Option<Self::Graph> {
        None
    }

    /// Routes in the user's terms.
    fn found(&self, routes: Vec<RouteOf<Self>>, request: &Request) -> Result<Found<'_>, RouterError>;

    /// On a map, the raster with a cell for each place.
    fn grid(&self) -> Option<&Grid>;

    /// A node's place in that raster, or its number.
    fn number(&self, node: NodeOf<Self>) -> u32;

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<NodeRaster, RouterError>;

    #[cfg(feature = "pictures")]
    fn draw(&self, picture: crate::Picture<'_>) -> String;

    fn nodes_of(
        &self,
        role: &'static str,
        places: &[Place],
        within: Option<f64>,
        crs: &Crs,
    ) -> Result<Vec<NodeOf<Self>>, RouterError> {
        let each = places
            .iter()
            .map(|place| self.nodes_at(place, within, crs).map_err(|reason| RouterError::Place { role, reason }));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'_>, RouterError> {
        let (starts, goals) = (
            self.nodes_of("start", &request.starts, None, crs)?,
            self.nodes_of("goal", &request.goals, request.within, crs)?,
        );
        let window = Window::new().min_survival(request.drop_below).max_detour(request.max_detour);
        let budget = |amount| match amount {
            Amount::Real(real) if real.is_nan() || real < 0.0 => {
                Err(Error::argument("the budget", real, "zero or more"))
            }
            amount => Ok(Self::Cost::from_amount(amount)),
        };
        let own = self.for_trip(&starts, &goals).map(Planners::new);
        let routes = own.as_ref().unwrap_or(self.planners()).lend(&request.limits, request.threads, |planner| {
            let trip = planner.trip(starts, Goal::any(goals)).window(window);
            match request.question {
                Question::Hull { eps, eta } => trip.approximate_hull(eps, eta),
                Question::Front { eps, eta } => trip.approximate_front(eps, eta),
                Question::ShortestWithin(risk) => trip.shortest_within(budget(risk)?),
                Question::SafestWithin(length) => trip.safest_within(budget(length)?),
            }
        });
        let routes = routes.map_err(|error| named(error, &request.starts, &request.goals))?;
        let (stopped, suboptimality) = (routes.stopped(), routes.suboptimality());
        Ok(Plan { found: self.found(routes.into_iter().collect(), request)?, stopped, suboptimality })
    }

    fn reach(&self, request: &Request, crs: &Crs) -> Result<Coverage<'_>, RouterError> {
        let starts = self.nodes_of("start", &request.starts, None, crs)?;
        let goals = request.goals.chunks(1).map(|goal| Ok((goal, self.nodes_of("goal", goal, request.within, crs)?)));
        let goals = goals.collect::<Result<Vec<_>, RouterError>>()?;
        let reach =
            self.planners().lend(&request.limits, 1, |planner| planner.reach_from_any(starts.iter().copied()))?;

        let safest_to = |(goal, nodes): (&[Place], Vec<NodeOf<Self>>)| {
            let routes = nodes.into_iter().map(|node| reach.route_to(node));
            let risk = |route: &Result<RouteOf<Self>, Error>| {
                route.as_ref().map_or(f64::INFINITY, |route| crate::cost::real(route.costs().1))
            };
            routes
                .min_by(|a, b| risk(a).total_cmp(&risk(b)))
                .map(|route| route.map_err(|error| named(error, &request.starts, goal)))
        };
        let routes = goals.into_iter().filter_map(safest_to).collect::<Result<_, _>>()?;
        let plan = Plan { found: self.found(routes, request)?, stopped: reach.stopped(), suboptimality: None };

        let mut survivals: Vec<_> = reach.survivals().map(|(node, survival)| (self.number(node), survival)).collect();
        survivals.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        survivals.dedup_by_key(|entry| entry.0);
        let survival = self.grid().map(|&grid| {
            let mut values = vec![f32::NAN; grid.len()];
            survivals.iter().for_each(|&(number, survival)| values[number as usize] = survival as f32);
            NodeRaster { grid, values, stopped: plan.stopped }
        });
        let nodes = self.grid().map_or_else(|| self.planners().graph().index_bound().unwrap_or(0), Grid::len);
        let starts = starts.iter().filter_map(|&start| Some(centre_of(self.grid()?, self.number(start)))).collect();
        Ok(Coverage { plan, nodes, survivals, survival, starts })
    }
}

fn centre_of(grid: &Grid, number: u32) -> Position {
    grid.centre(crate::terrain::Cell::new(number as usize / grid.width(), number as usize % grid.width()))
}

/// Puts the user's own words for the ends into an error.
fn named(error: Error, starts: &[Place], goals: &[Place]) -> RouterError {
    let listed = |places: &[Place]| places.iter().map(Place::to_string).collect::<Vec<_>>().join(" or ");
    match error {
        Error::NoRoute { .. } => RouterError::NoRoute { from: listed(starts), to: listed(goals) },
        other => other.into(),
    }
}
