//! `plan` and `demo`.

use pareto_hull::files::{self, Export};
use pareto_hull::router::{NodeRaster, Request, Router, RouterError, Setup};
use pareto_hull::terrain::{Quarry, Track};
use pareto_hull::{Error, Limits, Picture, Stop};
use rayon::prelude::*;
use serde_json::json;

use crate::args::{Chart, CorridorFlags, Demo, Given, Method, Output, Plan, Question, flag_for, is_stdout};
use crate::console::{Failure, Outcome, note, print, printable, progress, refuse};
use crate::report::Report;
use crate::{input, interrupt};

/// All that a query needs but its two ends.
struct Job<'a> {
    router: &'a Router,
    question: &'a Question,
    limits: Limits,
    within: Option<f64>,
    stops: &'a [String],
    output: &'a Output,
    corridor: &'a CorridorFlags,
}

pub fn demo(demo: &Demo) -> Outcome {
    let Quarry { map, start, goal, .. } = Quarry::generate(demo.seed);
    let router = &Router::on_map(map, &Setup::new().tracking_error(0.05))?;
    let output = &Output { json: demo.json, svg: Some(demo.svg.clone()), ..Output::default() };
    let question = &Question {
        drop_below: Some(0.3),
        max_detour: Some(4.0),
        negligible_risk: Some(0.001),
        eps: Some(0.02),
        eta: Some(0.1),
        ..Question::default()
    };
    let job = Job {
        router,
        question,
        limits: Limits::new(),
        within: None,
        stops: &[],
        output,
        corridor: &CorridorFlags::default(),
    };
    job.single(Request::new(start, goal), "The routes worth choosing between, up a generated quarry")?;
    note("picture", demo.svg.display());
    Ok(())
}

pub fn run(plan: &Plan) -> Outcome {
    let places = plan.from.iter().chain(&plan.to).chain(&plan.via);
    input::check_places(&plan.input, places.clone())?;
    let queries =
        plan.queries.as_ref().map(|path| plan.input.reading.reader().queries(path)).transpose()?.unwrap_or_default();
    let outputs = [&plan.output.files()[..], &[&plan.corridor.corridor]].concat();
    let mut router = input::open(&plan.input, &[&plan.queries], &outputs)?;
    input::check_headings(&plan.input, &router, places);
    if let Some(reason) = router.crs().why_not_wgs84().filter(|_| plan.output.gpx.is_some()) {
        return refuse_gpx(reason);
    }
    let limits = plan.limits.limits().cancel_flag(interrupt::listen()?);
    router.prepare_for(queries.len(), &limits)?;
    // The routes, the corridor and the overlay of a single query share its time.
    let limits = limits.given(plan.from.as_ref().and(plan.limits.deadline()), Limits::deadline);

    let job = Job {
        router: &router,
        question: &plan.question,
        limits,
        within: plan.within,
        stops: &plan.via,
        output: &plan.output,
        corridor: &plan.corridor,
    };
    // Queries that ran side by side would have to share a cap on memory, and their answers would depend on one another.
    let at_once = if plan.limits.max_memory.is_some() { 1 } else { 32 * rayon::current_num_threads() };
    let Some(from) = &plan.from else { return job.batch(&queries, at_once) };
    let request = plan.to.iter().fold(Request::starting_at(&**from), |request, to| request.goal(&**to));
    job.single(request, &plan.input.title())
}

impl<'a> Job<'a> {
    fn single(&self, request: Request, title: &str) -> Outcome {
        let planning = progress("planning", None);
        if self.corridor.corridor.is_some() && self.router.edge_list().is_some() {
            return refuse("a corridor is a raster, and needs a map");
        }
        let request = self.request(request);
        let plan = self.answer(&request.clone().threads(rayon::current_num_threads()))?;
        let corridor = self.corridor(&request)?;
        let stopped = plan.stopped().or(corridor.as_ref().and_then(|corridor| corridor.stopped));
        let corridor = corridor.filter(|corridor| corridor.stopped.is_none());
        drop(planning);
        if self.output.files().iter().any(|path| path.is_some()) {
            let tracks: Vec<_> = plan.tracks().collect();
            let picture = plan.stops().iter().copied().fold(Picture::new().title(title).tracks(&tracks), Picture::stop);
            self.write(&tracks)?;
            if let Some(path) = &self.output.svg {
                files::write(path, self.draw(picture, corridor.as_ref())?)?;
            }
        }
        if let (Some(path), Some(NodeRaster { grid, values, .. })) = (&self.corridor.corridor, &corridor) {
            files::write_raster(path, grid, self.router.crs(), &[("percent over the best", values)])?;
        }
        let mut report = Report::new(self.router, &plan, self.output.json);
        report.stopped = stopped;
        self.show(&report)?;
        if report.rows.is_empty() {
            Err(Failure::NoRoute("the query stopped before it found a route".into()))
        } else {
            Ok(())
        }
    }

    /// Prints every answer in order. A query without a route is an answer; a bad one fails the batch at its end.
    fn batch(&self, queries: &[(usize, String, String)], at_once: usize) -> Outcome {
        let (bar, mut outcome) = (progress("planning", Some(queries.len())), Ok(()));
        let report = |(_, from, to): &(_, String, String)| {
            let plan = self.answer(&self.request(Request::new(&**from, &**to)));
            bar.inc(1);
            Ok(Report::new(self.router, &plan?, self.output.json))
        };
        for round in queries.chunks(at_once).take_while(|_| !interrupt::was_pressed()) {
            let reports: Vec<Outcome<Report>> = round.par_iter().map(report).collect();
            for ((line, from, to), report) in round.iter().zip(reports) {
                if let (Ok(()), Err(Failure::BadInput(message))) = (&outcome, &report) {
                    outcome = Err(Failure::BadInput(format!("line {line} of the queries: {message}")));
                }
                bar.suspend(|| self.show_in_batch(from, to, report))?;
            }
        }
        outcome
    }

    /// Adds all other flags to a request that has its two ends.
    fn request(&self, request: Request) -> Request {
        let Question { method, eps, eta, drop_below, max_detour, negligible_risk, max_risk, min_survival, max_length } =
            *self.question;
        let request = match method {
            Method::Hull => request.hull(eps.unwrap_or(0.1), eta.unwrap_or(0.1)),
            Method::Front => request.front(eps.unwrap_or(0.0), eta.unwrap_or(0.0)),
        };
        let request = self.stops.iter().fold(request, |request, stop| request.via(&**stop));
        (request.limits(self.limits.clone()).simplify(self.output.simplify))
            .given(self.within, Request::within)
            .given(drop_below, Request::drop_below)
            .given(max_detour, Request::max_detour)
            .given(negligible_risk, Request::negligible_risk)
            .given(max_risk, Request::max_risk)
            .given(min_survival, Request::min_survival)
            .given(max_length, Request::max_length)
    }

    fn answer(&self, request: &Request) -> Outcome<pareto_hull::router::Plan<'a>> {
        self.router.plan(request).map_err(|error| self.explain(error))
    }

    /// The corridor, if one is wanted.
    fn corridor(&self, request: &Request) -> Outcome<Option<NodeRaster>> {
        let CorridorFlags { corridor: Some(path), corridor_within, corridor_k } = self.corridor else {
            return Ok(None);
        };
        let corridor = self.router.corridor(request, *corridor_k, corridor_within / 100.0);
        let percent = corridor.map_err(|error| self.explain(error))?.percent;
        percent
            .stopped
            .iter()
            .for_each(|stop| note("warning", format!("{} is not written because {stop}", path.display())));
        Ok(Some(percent))
    }

    /// Tells no route from bad input, and says which flag would help.
    fn explain(&self, error: RouterError) -> Failure {
        Failure::NoRoute(match (error, self.question.min_survival) {
            (RouterError::Search(Error::OverBudget { best, .. }), Some(least)) => {
                format!(
                    "no route has a survival of {least}; the best possible is {:?}, at a risk of {best}",
                    (-best).exp()
                )
            }
            (RouterError::Search(Error::EmptyWindow { max_first, least_second, .. }), _) => {
                empty_window(self.question.drop_below.unwrap_or(0.0), max_first, least_second)
            }
            (error @ (RouterError::NoRoute { .. } | RouterError::Search(Error::OverBudget { .. })), _) => {
                error.to_string()
            }
            (error, _) => return error.into(),
        })
    }

    fn write(&self, tracks: &[Track]) -> Outcome {
        let (Output { geojson, csv, gpx, .. }, export) = (self.output, Export::new(tracks, self.router.crs()));
        match (gpx, gpx.as_ref().and_then(|_| export.gpx())) {
            (Some(path), Some(text)) => files::write(path, text)?,
            (Some(_), None) => return refuse_gpx(export.why_not_wgs84().unwrap_or_default()),
            _ => {}
        }
        let expects_degrees = geojson.is_some() || csv.is_some() && self.router.crs().is_known();
        if let Some(reason) = export.why_not_wgs84().filter(|_| expects_degrees) {
            note(
                "warning",
                format!("the routes keep the map's own coordinates, with no longitude and latitude: {reason}"),
            );
        }
        if let Some(path) = geojson {
            files::write(path, export.geojson())?;
        }
        Ok(csv.iter().try_for_each(|path| files::write(path, export.csv()))?)
    }

    fn draw(&self, picture: Picture<'_>, corridor: Option<&NodeRaster>) -> Outcome<String> {
        let picture = picture.given(self.output.chart.map(|chart| chart == Chart::Risk), Picture::plot_risk);
        let heading = match (self.output.overlay, corridor) {
            (Some(heading), _) => heading,
            (None, Some(NodeRaster { grid, values, .. })) => {
                let within = self.corridor.corridor_within as f32;
                let nearness: Vec<_> = values.iter().map(|percent| 1.0 - percent / within.max(1e-9)).collect();
                let label = format!("the corridor, from {within} % over the best route to the best");
                return Ok(self.router.draw(picture.overlay(grid, &nearness, &label)));
            }
            (None, None) => return Ok(self.router.draw(picture)),
        };
        if self.router.edge_list().is_some() {
            note("warning", "--overlay does not apply to a graph");
            return Ok(self.router.draw(picture));
        }
        let scoring = progress("scoring the overlay", None);
        let overlay = self.router.probabilities(heading, &self.limits)?;
        drop(scoring);
        overlay.stopped.iter().for_each(|stop| note("warning", format!("the overlay is incomplete because {stop}")));
        let label = format!("probability of a step at {}°", 45 * u32::from(heading));
        Ok(self.router.draw(picture.overlay(&overlay.grid, &overlay.values, &label)))
    }

    fn show(&self, report: &Report) -> Outcome {
        report.warnings.iter().for_each(|warning| note("warning", warning));
        if let Some(stop) = report.stopped {
            let bound = report
                .suboptimality
                .map(|bound| format!("; at any weighting, a route is within {:.2} % of the best", 100.0 * bound));
            note(
                "warning",
                format!("the result is incomplete because {stop}{}{}", bound.unwrap_or_default(), self.advice(stop)),
            );
        }
        match (self.output.json, self.output.has_stdout() || is_stdout(&self.corridor.corridor)) {
            (true, _) => print(report.json(json!({}))),
            (false, false) => print(report.table()),
            (false, true) => Ok(()),
        }
    }

    fn show_in_batch(&self, from: &str, to: &str, report: Outcome<Report>) -> Outcome {
        if !self.output.json {
            print(printable(&format!("from {from} to {to}")))?;
        }
        match report {
            Err(Failure::NoRoute(error) | Failure::BadInput(error)) if self.output.json => {
                print(json!({"routes": [], "complete": true, "error": error}))
            }
            Err(Failure::NoRoute(error) | Failure::BadInput(error)) => print(printable(&error)),
            report => self.show(&report?),
        }
    }

    /// The flags that would let a stopped query finish.
    fn advice(&self, stop: Stop) -> String {
        let Question { max_detour, max_risk, min_survival, max_length, .. } = self.question;
        let narrower = match max_detour {
            _ if max_risk.is_some() || min_survival.is_some() || max_length.is_some() => "",
            Some(_) => "lower --max-detour, or ",
            None => {
                "keep the search near with --max-detour, such as --max-detour 2, which may leave out the safest routes, or "
            }
        };
        flag_for(stop).map(|flag| format!("; {narrower}raise {flag}")).unwrap_or_default()
    }
}

fn refuse_gpx(reason: &str) -> Outcome {
    refuse(format!("--gpx needs longitude and latitude, and {reason}; --crs names a system, and --geojson needs none"))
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
