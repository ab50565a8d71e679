//! `plan` and `demo`.

use std::time::Duration;

use pareto_hull::terrain::{Geometric, Position, Quarry, Survey};
use pareto_hull::{Error, Goal, Graph, Limits, Picture, Planner, Stop, Window, files};
use serde_json::json;

use crate::args::{self, Budget, Demo, Given, Method, Output, Plan, Question};
use crate::console::{Failure, Outcome, note, print, printable, progress};
use crate::interrupt;
use crate::report::Report;
use crate::site::{self, Amount, Opened, Site};
use crate::terrain::Terrain;

/// Preparing pays from about this many queries on, and costs little up to this many nodes.
const MANY_QUERIES: usize = 20;
const FEW_NODES: usize = 100_000;

type PlannerOf<'s, S> = Planner<'s, <S as Site>::Graph, <S as Site>::Cost, <S as Site>::Cost>;

/// All that a query needs but its two ends.
struct Job<'a, S> {
    site: &'a S,
    question: &'a Question,
    limits: Limits,
    within: Option<f64>,
    output: &'a Output,
}

pub fn demo(demo: &Demo) -> Outcome {
    let Quarry { map, start, goal, .. } = Quarry::generate(demo.seed);
    let site = &Terrain::on_ground(map, Box::new(Geometric::new()), Survey::new())?;
    let output = &Output { json: demo.json, svg: Some(demo.svg.clone()), ..Output::default() };
    let job = Job { site, question: &Question::default(), limits: Limits::new(), within: None, output };
    let [from, to] = [start, goal].map(|Position { x, y }| format!("{x},{y}"));
    job.single(&from, &[to], "From the shortest route to the safest, up a generated quarry")?;
    note("picture", demo.svg.display());
    Ok(())
}

pub fn run(plan: &Plan) -> Outcome {
    fn run_on(site: &impl Site, plan: &Plan, queries: &[(usize, String, String)]) -> Outcome {
        let limits = limits(&plan.limits).cancel_flag(interrupt::listen()?);
        let job = Job { site, question: &plan.question, limits, within: plan.within, output: &plan.output };
        let title = plan.input.files[0].file_name().unwrap_or_default().to_string_lossy();
        plan.from.as_ref().map_or_else(|| job.batch(queries), |from| job.single(from, &plan.to, &title))
    }
    let queries = plan.queries.as_ref().map(|path| files::Reader::new().queries(path)).transpose()?.unwrap_or_default();
    match site::open(&plan.input)? {
        Opened::Ground(site) => run_on(&*site, plan, &queries),
        Opened::Stack(site) => run_on(&*site, plan, &queries),
        Opened::Integers(site) => run_on(&site, plan, &queries),
        Opened::Floats(site) => run_on(&site, plan, &queries),
    }
}

pub fn limits(flags: &args::Limits) -> Limits {
    let timeout = flags.timeout.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    let memory = flags.max_memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
    Limits::new()
        .given(timeout, Limits::timeout)
        .given(flags.max_work, Limits::max_work)
        .given(memory, Limits::max_memory)
}

/// The flag that sets a limit.
pub fn flag_for(stop: Stop) -> Option<&'static str> {
    match stop {
        Stop::Time => Some("--timeout"),
        Stop::Work => Some("--max-work"),
        Stop::Memory => Some("--max-memory"),
        _ => None,
    }
}

/// Says which end of a query a failure is about.
pub fn at_end<T>(end: &str, outcome: Outcome<T>) -> Outcome<T> {
    outcome.map_err(|failure| match failure {
        Failure::BadInput(message) => Failure::BadInput(format!("the {end}: {message}")),
        other => other,
    })
}

/// Says that no route is both safe and short enough, and what would help.
fn empty_window(survival: f64, max_length: Option<f64>, least_risk: Option<f64>) -> String {
    let (length, flags) = match max_length {
        Some(length) => (format!(" and a length of at most {length:.2}"), "lower --drop-below or raise --max-detour"),
        None => (String::new(), "lower --drop-below"),
    };
    let best = least_risk.map(|risk| format!(", nor a survival over {:.3e}", (-risk).exp())).unwrap_or_default();
    format!("no route has a survival of {survival}{length}{best}; {flags}")
}

impl<'a, S: Site> Job<'a, S> {
    fn planner(&self, queries: usize) -> Outcome<PlannerOf<'a, S>> {
        let planner = Planner::new(self.site.graph()).limits(self.limits.clone());
        let small = self.site.graph().index_bound().is_some_and(|nodes| nodes <= FEW_NODES);
        Ok(if small || queries >= MANY_QUERIES { planner.prepare()? } else { planner })
    }

    fn single(&self, from: &str, to: &[String], title: &str) -> Outcome {
        let planning = progress("planning", None);
        let report = self.answer(&mut self.planner(1)?.threads(rayon::current_num_threads()), from, to)?;
        drop(planning);
        let Output { svg, overlay, geojson, csv, .. } = self.output;
        let tracks = &report.tracks;
        if let Some(path) = svg {
            files::write(path, self.site.draw(Picture::new().title(title).tracks(tracks), *overlay, &self.limits)?)?;
        }
        if let Some(path) = geojson {
            if self.site.epsg().is_none() {
                note("warning", "the input names no EPSG code, so the GeoJSON keeps its own coordinates");
            }
            files::write(path, files::routes_geojson(tracks, self.site.epsg()))?;
        }
        if let Some(path) = csv {
            files::write(path, files::routes_csv(tracks, self.site.epsg()))?;
        }
        let empty = report.rows.is_empty();
        self.show(report)?;
        if empty { Err(Failure::NoRoute("the query stopped before it found a route".into())) } else { Ok(()) }
    }

    /// Prints every answer in order. A query without a route is an answer; a bad one fails the batch at its end.
    fn batch(&self, queries: &[(usize, String, String)]) -> Outcome {
        let (planner, bar, mut outcome) =
            (self.planner(queries.len())?, progress("planning", Some(queries.len())), Ok(()));
        for round in queries.chunks(32 * rayon::current_num_threads()).take_while(|_| !interrupt::was_pressed()) {
            let answers = planner.batch(round, |planner, (_, from, to)| {
                let answer = self.answer(planner, from, std::slice::from_ref(to));
                bar.inc(1);
                answer
            });
            bar.suspend(|| {
                round.iter().zip(answers).try_for_each(|((line, from, to), answer)| {
                    if !self.output.json {
                        print(printable(&format!("from {from} to {to}")))?;
                    }
                    if let (Ok(()), Err(Failure::BadInput(message))) = (&outcome, &answer) {
                        outcome = Err(Failure::BadInput(format!("line {line} of the queries: {message}")));
                    }
                    match answer {
                        Err(Failure::NoRoute(error) | Failure::BadInput(error)) if self.output.json => {
                            print(json!({"routes": [], "complete": true, "error": error}))
                        }
                        Err(Failure::NoRoute(error) | Failure::BadInput(error)) => print(printable(&error)),
                        answer => self.show(answer?),
                    }
                })
            })?;
        }
        outcome
    }

    /// The flags that would let a stopped query finish.
    fn advice(&self, stop: Stop) -> String {
        let Question { max_detour, max_risk, min_survival, max_length, .. } = self.question;
        let narrower = match max_detour {
            _ if max_risk.is_some() || min_survival.is_some() || max_length.is_some() => "",
            Some(_) => "lower --max-detour, or ",
            None => "keep the search near with --max-detour, such as --max-detour 2, or ",
        };
        flag_for(stop).map(|flag| format!("; {narrower}raise {flag}")).unwrap_or_default()
    }

    fn show(&self, report: Report) -> Outcome {
        if let Some(stop) = report.stopped {
            let bound = report
                .suboptimality
                .map(|bound| format!("; at any weighting, a route is within {:.2} % of the best", 100.0 * bound));
            note(
                "warning",
                format!("the result is incomplete because {stop}{}{}", bound.unwrap_or_default(), self.advice(stop)),
            );
        }
        if self.output.json { print(report.json(json!({}))) } else { print(report.table()) }
    }

    fn answer(&self, planner: &mut PlannerOf<'_, S>, from: &str, to: &[String]) -> Outcome<Report> {
        let (start, mut targets) = (at_end("start", self.site.node(from))?, Vec::new());
        for name in to {
            let goal =
                self.within.map_or_else(|| self.site.node(name).map(Goal::from), |metres| self.site.near(name, metres));
            targets.extend_from_slice(at_end("goal", goal)?.targets());
        }
        let Question { method, eps, eta, drop_below, max_detour, max_risk, min_survival, max_length } = *self.question;
        let window = Window::new().given(drop_below, Window::min_survival).given(max_detour, Window::max_detour);
        let trip = planner.trip([start], Goal::any(targets)).window(window);
        // The logarithm of a survival that was printed must not round to just under its risk.
        let risk = min_survival
            .map(|survival| f64::EPSILON - survival.ln())
            .map(|real| Budget { whole: (real + 1e-9) as u64, real });
        let routes = match (max_risk.or(risk), max_length, method) {
            (Some(risk), ..) => trip.shortest_within(S::Cost::from_budget(risk)),
            (_, Some(length), _) => trip.safest_within(S::Cost::from_budget(length)),
            (.., Method::Hull) => trip.approximate_hull(eps.unwrap_or(0.1), eta.unwrap_or(0.1)),
            (.., Method::Front) => trip.approximate_front(eps.unwrap_or(0.0), eta.unwrap_or(0.0)),
        };
        let routes = routes.map_err(|error| match (error, min_survival) {
            (Error::NoRoute { .. }, _) => {
                Failure::NoRoute(format!("no route leads from {from} to {}", to.join(" or ")))
            }
            (Error::OverBudget { best, .. }, Some(least)) => Failure::NoRoute(format!(
                "no route has a survival of {least}; the best possible is {:?}, at a risk of {best}",
                (-best).exp()
            )),
            (Error::EmptyWindow { max_first, least_second, .. }, _) => {
                Failure::NoRoute(empty_window(drop_below.unwrap_or(0.0), max_first, least_second))
            }
            (error @ Error::OverBudget { .. }, None) => Failure::NoRoute(error.to_string()),
            (error, _) => error.into(),
        })?;
        let mut report = Report::new(self.site, &routes, self.output)?;
        (report.stopped, report.suboptimality) = (routes.stopped(), routes.suboptimality());
        Ok(report)
    }
}
