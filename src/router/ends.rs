//! The first two steps of any request: locating its places, and searching between them.

use super::request::Question;
use super::{Amount, Place, Request, RouterError};
use crate::cost::{real, total};
use crate::graph::NodeMap;
use crate::{Cost, Error, Goal, Graph, Reach, Route, Routes, SharingPlanner, Trip, Window};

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
        amount.real()
    }
}

/// The nodes at the places of a request.
#[derive(Clone)]
pub(super) struct Ends<N> {
    pub starts: Vec<N>,
    /// For each of those, which of the request's starts it is for, counted from 1.
    numbers: Vec<usize>,
    pub stops: Vec<Vec<N>>,
    /// Those of each goal.
    pub goals: Vec<Vec<N>>,
}

impl<N: Copy + Eq + std::hash::Hash + std::fmt::Debug> Ends<N> {
    /// `start_at` and `stop_at` give the nodes that a place means, and `goal_at` those that meet a goal there, given the nodes
    /// that routes leave for it from. Their errors are for a person.
    pub fn locate(
        request: &Request,
        start_at: impl Fn(&Place) -> Result<Vec<N>, String>,
        stop_at: impl Fn(&Place) -> Result<Vec<N>, String>,
        goal_at: impl Fn(&Place, &[N]) -> Result<Vec<N>, String>,
    ) -> Result<Self, RouterError> {
        let each = |role, places: &[Place], locate: &dyn Fn(&Place) -> Result<Vec<N>, String>| {
            places
                .iter()
                .map(locate)
                .collect::<Result<Vec<_>, _>>()
                .map_err(|reason| RouterError::Place { role, reason })
        };
        let (starts, stops) = (each("start", &request.starts, &start_at)?, each("stop", &request.stops, &stop_at)?);
        let numbers = starts.iter().zip(1..).flat_map(|(nodes, number)| nodes.iter().map(move |_| number)).collect();
        let starts = starts.concat();
        let goals = each("goal", &request.goals, &|goal| goal_at(goal, stops.last().unwrap_or(&starts)))?;
        Ok(Self { starts, numbers, stops, goals })
    }

    /// For each node that routes leave from, the number of the first of the request's starts that has it.
    pub fn numbers(&self) -> NodeMap<N, usize> {
        self.starts.iter().copied().zip(self.numbers.iter().copied()).rev().collect()
    }

    pub fn trip<'p, G: Graph<C, C, Node = N>, C: Cost>(
        &self,
        planner: &'p mut SharingPlanner<G, C, C>,
    ) -> Trip<'p, G, C, C> {
        let trip = planner.trip(self.starts.iter().copied(), Goal::any(self.goals.iter().flatten().copied()));
        self.stops.iter().fold(trip, |trip, stop| trip.via(Goal::any(stop.iter().copied())))
    }

    /// The routes that a request asks for.
    pub fn search<G: Graph<C, C, Node = N>, C: Budget>(
        &self,
        planner: &mut SharingPlanner<G, C, C>,
        request: &Request,
    ) -> Result<Routes<N, G::Edge, C, C>, RouterError> {
        let budget = |amount| match amount {
            Amount::Real(real) if real.is_nan() || real < 0.0 => {
                Err(Error::argument("the budget", real, "zero or more"))
            }
            amount => Ok(C::from_amount(amount)),
        };
        let trip = self
            .trip(planner)
            .window(Window::new().min_survival(request.drop_below).max_detour(request.max_detour))
            .negligible_risk(request.negligible_risk);
        let trip = if request.keeps_ends { trip.keep_ends() } else { trip };
        let routes = match request.question {
            Question::Hull { eps, eta } => trip.approximate_hull(eps, eta),
            Question::Front { eps, eta } => trip.approximate_front(eps, eta),
            Question::ShortestWithin(risk) => trip.shortest_within(budget(risk)?),
            Question::SafestWithin(length) => trip.safest_within(budget(length)?),
        };
        routes.map_err(|error| named(error, request, &request.goals))
    }

    /// The best route to each goal, in a reach for the weighting `k`. One that a stopped search has not come to is left out.
    pub fn best_routes<E: Copy, C: Cost>(
        &self,
        reach: &Reach<N, E, C, C>,
        request: &Request,
        k: f64,
    ) -> Result<Vec<Route<N, E, C, C>>, RouterError> {
        let mut routes = Vec::new();
        for (nodes, goal) in self.goals.iter().zip(request.goals.chunks(1)) {
            let rank = |node: &N| {
                let Ok((first, second)) = reach.costs_to(*node) else { return [u64::MAX; 3] };
                let weight = (1.0 - k) * real(first) + k * real(second);
                let [first, second] = [first, second].map(total);
                if k == 1.0 { [0, second, first] } else { [weight.to_bits(), first, second] }
            };
            match nodes.iter().copied().min_by_key(rank).map(|node| reach.route_to(node)) {
                Some(Err(Error::NoRoute { .. })) if !reach.is_complete() => {}
                route => routes.extend(route.transpose().map_err(|error| named(error, request, goal))?),
            }
        }
        Ok(routes)
    }
}

/// Puts the user's own words for the ends into an error.
pub(super) fn named(error: Error, request: &Request, goals: &[Place]) -> RouterError {
    match error {
        Error::NoRoute { .. } => no_route(request, goals),
        other => other.into(),
    }
}

/// The error that no route joins the places of a request.
pub(super) fn no_route(request: &Request, goals: &[Place]) -> RouterError {
    let listed = |places: &[Place], word| places.iter().map(Place::to_string).collect::<Vec<_>>().join(word);
    let via =
        if request.stops.is_empty() { String::new() } else { format!(" via {}", listed(&request.stops, " and ")) };
    RouterError::NoRoute {
        from: listed(&request.starts, " or "),
        to: listed(goals, " or ") + &via,
        cause: String::new(),
    }
}
