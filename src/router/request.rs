//! What a router is asked.

use super::{Amount, Place};
use crate::{Error, Limits};

/// Two or more places, and which routes are wanted between them: by default, the hull at an `eps` and an `eta`
/// of 0.1.
#[derive(Clone, Debug)]
#[must_use]
pub struct Request {
    pub(super) starts: Vec<Place>,
    pub(super) stops: Vec<Place>,
    pub(super) goals: Vec<Place>,
    pub(super) within: Option<f64>,
    pub(super) question: Question,
    pub(super) drop_below: f64,
    pub(super) max_detour: f64,
    pub(super) negligible_risk: f64,
    pub(super) keeps_ends: bool,
    pub(super) weighting: Option<f64>,
    /// Whether a budget was given as a survival.
    is_by_survival: bool,
    pub(super) limits: Limits,
    pub(super) threads: usize,
    pub(super) simplify: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Question {
    Hull { eps: f64, eta: f64 },
    Front { eps: f64, eta: f64 },
    ShortestWithin(Amount),
    SafestWithin(Amount),
}

impl Request {
    /// The tolerance by which its routes are pruned.
    pub(super) fn eta(&self) -> f64 {
        match self.question {
            Question::Hull { eta, .. } | Question::Front { eta, .. } => eta,
            Question::ShortestWithin(_) | Question::SafestWithin(_) => 0.0,
        }
    }

    /// From one place to another.
    pub fn new(from: impl Into<Place>, to: impl Into<Place>) -> Self {
        Self::starting_at(from).goal(to)
    }

    /// From one place, with no goal yet. That is enough for [`Router::reach`](super::Router::reach).
    pub fn starting_at(from: impl Into<Place>) -> Self {
        Self {
            starts: vec![from.into()],
            stops: Vec::new(),
            goals: Vec::new(),
            within: None,
            question: Question::Hull { eps: 0.1, eta: 0.1 },
            drop_below: 0.0,
            max_detour: f64::INFINITY,
            negligible_risk: 0.0,
            keeps_ends: false,
            weighting: None,
            is_by_survival: false,
            limits: Limits::new(),
            threads: 1,
            simplify: false,
        }
    }

    /// Adds a start. A route may leave from any.
    pub fn start(mut self, from: impl Into<Place>) -> Self {
        self.starts.push(from.into());
        self
    }

    /// Adds a goal. A route may end at any.
    pub fn goal(mut self, to: impl Into<Place>) -> Self {
        self.goals.push(to.into());
        self
    }

    /// Adds a stop on the way, after any earlier ones. See [`Trip::via`](crate::Trip::via).
    pub fn via(mut self, stop: impl Into<Place>) -> Self {
        self.stops.push(stop.into());
        self
    }

    /// Ends anywhere within so many metres of a goal.
    pub fn within(self, metres: f64) -> Self {
        Self { within: Some(metres), ..self }
    }

    /// Asks for [the hull](crate::Planner::approximate_hull).
    pub fn hull(self, eps: f64, eta: f64) -> Self {
        Self { question: Question::Hull { eps, eta }, ..self }
    }

    /// Asks for [the front](crate::Planner::approximate_front).
    pub fn front(self, eps: f64, eta: f64) -> Self {
        Self { question: Question::Front { eps, eta }, ..self }
    }

    /// Asks for the shortest route with at most this risk.
    pub fn max_risk(self, risk: impl Into<Amount>) -> Self {
        Self { question: Question::ShortestWithin(risk.into()), is_by_survival: false, ..self }
    }

    /// Asks for the shortest route with at least this survival.
    pub fn min_survival(self, survival: f64) -> Self {
        // The logarithm of a survival that was printed must not round to just under its risk.
        Self { is_by_survival: true, ..self.max_risk((f64::EPSILON - survival.ln()) * (1.0 + 4.0 * f64::EPSILON)) }
    }

    /// Asks for the safest route of at most this length.
    pub fn max_length(self, length: impl Into<Amount>) -> Self {
        Self { question: Question::SafestWithin(length.into()), ..self }
    }

    /// See [`Window::min_survival`](crate::Window::min_survival).
    pub fn drop_below(self, drop_below: f64) -> Self {
        Self { drop_below, ..self }
    }

    /// See [`Window::max_detour`](crate::Window::max_detour).
    pub fn max_detour(self, max_detour: f64) -> Self {
        Self { max_detour, ..self }
    }

    /// See [`Trip::negligible_risk`](crate::Trip::negligible_risk).
    pub fn negligible_risk(self, negligible_risk: f64) -> Self {
        Self { negligible_risk, ..self }
    }

    /// See [`Trip::keep_ends`](crate::Trip::keep_ends). The default is `false`.
    pub fn keep_ends(self, keeps_ends: bool) -> Self {
        Self { keeps_ends, ..self }
    }

    /// Has a [reach](super::Router::reach) find the least `(1-k)·first + k·second` to everywhere, and which start is nearest by that.
    pub fn weighting(self, k: f64) -> Self {
        Self { weighting: Some(k), ..self }
    }

    /// When to stop. The limits cover all of the request: scoring the ground, searching, and making tracks.
    /// All ground that the router keeps scored counts towards a cap on memory, and makes way if it must.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// How many threads may search. The default is 1, and more need the `threads` feature.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Cuts the corners of routes on a map where that is no riskier. The default is `false`. Those of a vehicle with a
    /// turning radius are always cut.
    pub fn simplify(self, simplify: bool) -> Self {
        Self { simplify, ..self }
    }

    /// Whether it asks for some least survival.
    pub(super) fn limits_survival(&self) -> bool {
        self.drop_below > 0.0 || self.is_by_survival && matches!(self.question, Question::ShortestWithin(_))
    }

    /// The greatest length, and the greatest risk, that the budget or the least survival allows.
    fn greatest(&self) -> [f64; 2] {
        match self.question {
            Question::ShortestWithin(risk) => [f64::INFINITY, risk.real()],
            Question::SafestWithin(length) => [length.real(), f64::INFINITY],
            Question::Hull { .. } | Question::Front { .. } => {
                [f64::INFINITY, -self.drop_below.ln() * (1.0 + 1e-12) + 0.0]
            }
        }
    }

    /// Whether a route with these costs keeps to those.
    pub(super) fn admits(&self, [length, risk]: [f64; 2]) -> bool {
        length <= self.greatest()[0] && risk <= self.greatest()[1]
    }

    /// Whether a route with these `costs` is sure to fit the budget and the window, as one that cost `before` did.
    pub(super) fn allows(&self, costs: (f64, f64), before: (f64, f64)) -> bool {
        // A detour is relative to a length that is rounded as much.
        self.admits(costs.into()) && (self.max_detour.is_infinite() || costs.0 <= before.0 * (1.0 + 1e-6))
    }

    /// This request with its budget or its window lower by a `share` of what a route has `missed` the `original`'s by.
    pub(super) fn tightened(self, original: &Self, missed: [f64; 2], share: f64) -> Self {
        let lowered =
            |cost: usize| (self.greatest()[cost] - share * (missed[cost] - original.greatest()[cost])).max(0.0);
        match self.question {
            Question::ShortestWithin(_) => Self { question: Question::ShortestWithin(lowered(1).into()), ..self },
            Question::SafestWithin(_) => Self { question: Question::SafestWithin(lowered(0).into()), ..self },
            Question::Hull { .. } | Question::Front { .. } => Self { drop_below: (-lowered(1)).exp(), ..self },
        }
    }

    /// The weighting whose best route fits the budget or the window if any does, unless that limits both costs.
    pub(super) fn likeliest_to_fit(&self) -> Option<f64> {
        match self.question {
            Question::SafestWithin(_) => Some(0.0),
            _ => self.max_detour.is_infinite().then_some(1.0),
        }
    }

    /// This request with any budget of length so many times as large.
    pub(super) fn stretched(self, factor: f64) -> Self {
        match self.question {
            Question::SafestWithin(length) => self.max_length(length.real() * factor),
            _ => self,
        }
    }

    /// The error for a request that not even a route with these costs fits.
    pub(super) fn missed_by(&self, [length, risk]: [f64; 2]) -> Error {
        let [max_length, max_risk] = self.greatest();
        match self.question {
            Question::ShortestWithin(_) => Error::OverBudget { budget: max_risk, best: risk },
            Question::SafestWithin(_) => Error::OverBudget { budget: max_length, best: length },
            Question::Hull { .. } | Question::Front { .. } => {
                Error::EmptyWindow { max_first: None, max_second: Some(max_risk), least_second: None }
            }
        }
    }
}
