//! The keywords of a query.

use std::time::Duration;

use pareto_hull::Limits;
use pareto_hull::router::{Place, Request};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{Error, PlaceError};
use crate::keywords::{self, Keyword};

const BUDGETS: [&str; 3] = ["max_risk", "min_survival", "max_length"];

/// What chooses among several routes, and so cannot go with a budget.
const CHOICES: [&str; 4] = ["drop_below", "max_detour", "negligible_risk", "keep_ends"];

type Change = Box<dyn Fn(Request) -> Request + Send + Sync>;

/// All that a query needs but its ends.
#[derive(Default)]
pub struct Question {
    is_front: bool,
    tolerances: [Option<f64>; 2],
    changes: Vec<Change>,
    limits: Limits,
    pub timeout: Option<Duration>,
    pub threads: Option<usize>,
    pub caps_memory: bool,
}

impl Question {
    pub fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (mut question, mut keywords) = (Self::default(), keywords::each(keywords)?);
        keywords.retain(|keyword| keyword.name != "keep_ends" || keyword.flag().unwrap_or(true));
        let among = |names: &[&str]| {
            Vec::from_iter(keywords.iter().map(|keyword| &*keyword.name).filter(|name| names.contains(name)))
        };
        if let ([budget, other, ..], _) | ([budget], [other, ..]) = (&among(&BUDGETS)[..], &among(&CHOICES)[..]) {
            return Err(Error::new_err(format!("{budget} asks for one route, and cannot go with {other}")));
        }
        keywords.iter().try_for_each(|keyword| question.take(keyword))?;
        Ok(question)
    }

    fn take(&mut self, keyword: &Keyword<'_>) -> PyResult<()> {
        match &*keyword.name {
            "method" => match &*keyword.text()? {
                method @ ("hull" | "front") => self.is_front = method == "front",
                _ => return Err(keyword.wrong("'hull' or 'front'")),
            },
            "eps" => self.tolerances[0] = Some(keyword.amount()?),
            "eta" => self.tolerances[1] = Some(keyword.amount()?),
            "via" => keywords::places(&keyword.value)?.into_iter().for_each(|stop| self.set(Request::via, stop)),
            "within" => self.set(Request::within, keyword.amount()?),
            "drop_below" => self.set(Request::drop_below, keyword.share()?),
            "max_detour" => self.set(Request::max_detour, keyword.factor()?),
            "negligible_risk" => self.set(Request::negligible_risk, keyword.amount()?),
            "keep_ends" => self.set(Request::keep_ends, keyword.flag()?),
            "max_risk" => self.set(Request::max_risk, keyword.budget()?),
            "min_survival" => self.set(Request::min_survival, keyword.share()?),
            "max_length" => self.set(Request::max_length, keyword.budget()?),
            "simplify" => self.set(Request::simplify, keyword.flag()?),
            "threads" => self.threads = Some(keyword.count()?.max(1)),
            "timeout" => self.timeout = Duration::try_from_secs_f64(keyword.amount()?).ok(),
            "max_work" => self.limits = self.limits.clone().max_work(keyword.count()? as u64),
            "max_memory" => {
                self.limits = self.limits.clone().max_memory((keyword.amount()? * f64::from(1 << 20)) as usize);
                self.caps_memory = true;
            }
            _ => return Err(keyword.unknown()),
        }
        Ok(())
    }

    pub fn set<T: Clone + Send + Sync + 'static>(&mut self, setter: fn(Request, T) -> Request, value: T) {
        self.changes.push(Box::new(move |request| setter(request, value.clone())));
    }

    pub fn limits(&self) -> Limits {
        self.timeout.into_iter().fold(self.limits.clone(), Limits::timeout)
    }

    /// The request between some ends, without its limits.
    pub fn request(&self, starts: Vec<Place>, goals: Vec<Place>) -> PyResult<Request> {
        let mut starts = starts.into_iter();
        let first = starts.next().ok_or_else(|| PlaceError::new_err("there is no start"))?;
        let request = goals.into_iter().fold(starts.fold(Request::starting_at(first), Request::start), Request::goal);
        let [eps, eta] = self.tolerances.map(|given| given.unwrap_or(if self.is_front { 0.0 } else { 0.1 }));
        let request = if self.is_front { request.front(eps, eta) } else { request.hull(eps, eta) };
        Ok(self.changes.iter().fold(request, |request, change| change(request)))
    }
}
