//! What a router needs of anything that it plans in, and the questions that it answers with that.

use super::answer::{Corridor, Coverage, Found, NodeRaster, Plan};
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

    fn position(&self, node: NodeOf<Self>) -> Option<Position>;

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

    /// The nodes at a request's starts, and those at its goals.
    fn ends_of(&self, request: &Request, crs: &Crs) -> Result<[Vec<NodeOf<Self>>; 2], RouterError> {
        Ok([
            self.nodes_of("start", &request.starts, None, crs)?,
            self.nodes_of("goal", &request.goals, request.within, crs)?,
        ])
    }

    fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'_>, RouterError> {
        if request.simplify && self.grid().is_some() {
            refuse_stops(request, "simplifying, which could cut past them")?;
        }
        let [starts, goals] = self.ends_of(request, crs)?;
        let stops = request.stops.chunks(1).map(|stop| self.nodes_of("stop", stop, None, crs));
        let stops = stops.collect::<Result<Vec<_>, _>>()?;
        let window = Window::new().min_survival(request.drop_below).max_detour(request.max_detour);
        let budget = |amount| match amount {
            Amount::Real(real) if real.is_nan() || real < 0.0 => {
                Err(Error::argument("the budget", real, "zero or more"))
            }
            amount => Ok(Self::Cost::from_amount(amount)),
        };
        let [leaving, arriving] = [&starts, &goals].map(|ends| [&ends[..], &stops.concat()].concat());
        let own = self.for_trip(&leaving, &arriving).map(Planners::new);
        let routes = own.as_ref().unwrap_or(self.planners()).lend(&request.limits, request.threads, |planner| {
            let trip = planner.trip(starts, Goal::any(goals)).window(window);
            let trip = stops.iter().fold(trip, |trip, stop| trip.via(Goal::any(stop.iter().copied())));
            match request.question {
                Question::Hull { eps, eta } => trip.approximate_hull(eps, eta),
                Question::Front { eps, eta } => trip.approximate_front(eps, eta),
                Question::ShortestWithin(risk) => trip.shortest_within(budget(risk)?),
                Question::SafestWithin(length) => trip.safest_within(budget(length)?),
            }
        });
        let routes = routes.map_err(|error| named(error, request, &request.goals))?;
        let (stopped, suboptimality) = (routes.stopped(), routes.suboptimality());
        let stops = stops.iter().filter_map(|stop| self.position(stop[0])).collect();
        Ok(Plan { found: self.found(routes.into_iter().collect(), request)?, stops, stopped, suboptimality })
    }

    fn corridor(&self, request: &Request, crs: &Crs, k: f64, excess: f64) -> Result<Corridor<'_>, RouterError> {
        refuse_stops(request, "a corridor")?;
        let &grid = self.grid().ok_or_else(|| RouterError::unsupported("a corridor is a raster, and needs a map"))?;
        let [starts, goals] = self.ends_of(request, crs)?;
        let own = self.for_trip(&starts, &goals).map(Planners::new);
        let corridor = (own.as_ref().unwrap_or(self.planners()))
            .lend(&request.limits, 1, |planner| planner.trip(starts, Goal::any(goals)).corridor(k, excess))
            .map_err(|error| named(error, request, &request.goals))?;

        let (mut values, stopped) = (vec![f32::NAN; grid.len()], corridor.best().stopped());
        for &(node, excess) in corridor.nodes() {
            let value = &mut values[self.number(node) as usize];
            *value = value.min(100.0 * excess as f32);
        }
        let found = self.found(corridor.best().to_vec(), request)?;
        let plan = Plan { found, stops: Vec::new(), stopped, suboptimality: None };
        Ok(Corridor { plan, percent: NodeRaster { grid, values, stopped } })
    }

    fn reach(&self, request: &Request, crs: &Crs) -> Result<Coverage<'_>, RouterError> {
        refuse_stops(request, "a reach")?;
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
                .map(|route| route.map_err(|error| named(error, request, goal)))
        };
        let routes = goals.into_iter().filter_map(safest_to).collect::<Result<_, _>>()?;
        let (found, stopped) = (self.found(routes, request)?, reach.stopped());

        // Of the headings at one place, the safest counts.
        let mut costs: Vec<_> = reach.totals().map(|(node, costs)| (self.number(node), costs)).collect();
        costs.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1[1].total_cmp(&b.1[1])).then(a.1[0].total_cmp(&b.1[0])));
        costs.dedup_by_key(|entry| entry.0);
        let raster = |value: fn([f64; 2]) -> f64| {
            let &grid = self.grid()?;
            let mut values = vec![f32::NAN; grid.len()];
            costs.iter().for_each(|&(number, costs)| values[number as usize] = value(costs) as f32);
            Some(NodeRaster { grid, values, stopped })
        };
        Ok(Coverage {
            plan: Plan { found, stops: Vec::new(), stopped, suboptimality: None },
            nodes: self.grid().map_or_else(|| self.planners().graph().index_bound().unwrap_or(0), Grid::len),
            survivals: costs.iter().map(|&(number, [_, risk])| (number, (-risk).exp())).collect(),
            survival: raster(|[_, risk]| (-risk).exp()),
            length: raster(|[length, _]| length),
            risk: raster(|[_, risk]| risk),
            starts: starts
                .chunk_by(|&a, &b| self.number(a) == self.number(b))
                .filter_map(|at| self.position(at[0]))
                .collect(),
        })
    }
}

fn refuse_stops(request: &Request, question: &str) -> Result<(), RouterError> {
    let refusal = || RouterError::unsupported(format!("stops on the way cannot go with {question}"));
    request.stops.is_empty().then_some(()).ok_or_else(refusal)
}

/// Puts the user's own words for the ends into an error.
fn named(error: Error, request: &Request, goals: &[Place]) -> RouterError {
    let listed = |places: &[Place], word| places.iter().map(Place::to_string).collect::<Vec<_>>().join(word);
    let via =
        if request.stops.is_empty() { String::new() } else { format!(" via {}", listed(&request.stops, " and ")) };
    match error {
        Error::NoRoute { .. } => {
            RouterError::NoRoute { from: listed(&request.starts, " or "), to: listed(goals, " or ") + &via }
        }
        other => other.into(),
    }
}
