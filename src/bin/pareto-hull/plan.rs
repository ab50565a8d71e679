//! `plan` and `demo`.

use pareto_hull::files::{Crs, Export, FileSet, check_outputs};
use pareto_hull::router::{NodeRaster, Request, Router, RouterError, Setup};
use pareto_hull::terrain::{Quarry, Track};
use pareto_hull::{Error, Limits, Picture, Stop};
use serde_json::{Value, json};

use crate::args::{Chart, CorridorFlags, Demo, Given, Method, Output, Plan, Question, flag_for, is_stdout};
use crate::batch::Batch;
use crate::console::{Failure, Outcome, commit, note, print, print_lines, progress, refuse};
use crate::report::Report;
use crate::{endings, input, interrupt};

/// All that a query needs but its two ends.
pub struct Job<'a> {
    question: &'a Question,
    pub limits: Limits,
    within: Option<f64>,
    stops: &'a [String],
    pub output: &'a Output,
    corridor: &'a CorridorFlags,
}

pub fn demo(demo: &Demo) -> Outcome {
    endings::check(Some(&demo.svg), "svg")?;
    let Quarry { map, start, goal, .. } = Quarry::generate(demo.seed);
    let (mut saved, crs) = (FileSet::default(), Crs::parse(r#"LOCAL_CS["quarry",UNIT["metre",1]]"#)?);
    if let Some(path) = &demo.save_map {
        check_outputs(&[&demo.svg, path], &[""; 0])?;
        saved.add_raster(path, map.grid(), &crs, &[("height", map.heights())])?;
    }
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
    let job =
        Job { question, limits: Limits::new(), within: None, stops: &[], output, corridor: &CorridorFlags::default() };
    job.single(router, Request::new(start, goal), "The routes worth choosing between, up a generated quarry")?;
    commit(saved, Ok(()))?;
    note("picture", demo.svg.display());
    if let Some(path) = &demo.save_map {
        let trip = format!("--from {:.1},{:.1} --to {:.1},{:.1}", start.x, start.y, goal.x, goal.y);
        note("map", format!("{0}; go on with `pareto-hull plan {0} {trip}`", path.display()));
    }
    Ok(())
}

pub fn run(plan: &Plan) -> Outcome {
    let places = plan.from.iter().chain(&plan.to).chain(&plan.via);
    input::check_places(&plan.input, places.clone())?;
    let batch = plan.queries.as_ref().map(|path| Batch::open(&plan.input.reading.reader(), path)).transpose()?;
    let outputs = [&plan.output.files()[..], &[&plan.corridor.corridor]].concat();
    let mut router = input::open(&plan.input, &[&plan.queries, &plan.index], &outputs)?;
    for (path, format) in plan.output.files().into_iter().zip(["svg", "geojson", "csv", "gpx"]) {
        endings::check(path.as_ref(), format)?;
    }
    plan.index.iter().try_for_each(|path| router.open_index(path))?;
    if let Some(reason) = router.index_declined() {
        note("warning", format!("the index is empty, since {reason}; planning goes on without"));
    }
    input::check_headings(&plan.input, &router, places);
    if let Some(reason) = router.crs().why_not_wgs84().filter(|_| plan.output.gpx.is_some()) {
        return refuse_gpx(reason);
    }
    if plan.output.overlay.is_some()
        && router.edge_list().is_none()
        && plan.input.costs.as_ref().is_some_and(|costs| !costs[1].eq_ignore_ascii_case("risk"))
    {
        return refuse("--overlay shows probabilities, and needs risk as the second cost");
    }
    if plan.output.chart == Some(Chart::Profile) && router.height_map().is_none() {
        note("warning", "--chart profile needs a map with heights");
    }
    let limits = plan.limits.limits().cancel_flag(interrupt::listen());
    // The routes, the corridor and the overlay of a single query share its time.
    let limits = limits.given(plan.from.as_ref().and(plan.limits.deadline()), Limits::deadline);

    let job = Job {
        question: &plan.question,
        limits,
        within: plan.within,
        stops: &plan.via,
        output: &plan.output,
        corridor: &plan.corridor,
    };
    // Queries that ran side by side would have to share a cap on memory, and their answers would depend on one another.
    let at_once = if plan.limits.max_memory.is_some() { 1 } else { 32 * rayon::current_num_threads() };
    let Some(from) = &plan.from else { return batch.map_or(Ok(()), |batch| batch.run(&job, &mut router, at_once)) };
    let request = plan.to.iter().fold(Request::starting_at(&**from), |request, to| request.goal(&**to));
    job.single(&router, request, &plan.input.title())
}

impl Job<'_> {
    fn single(&self, router: &Router, request: Request, title: &str) -> Outcome {
        let planning = progress("planning", None);
        if self.corridor.corridor.is_some() && router.edge_list().is_some() {
            return refuse("a corridor is a raster, and needs a map");
        }
        let request = self.request(request);
        let plan = self.answer(router, &request.clone().threads(rayon::current_num_threads()))?;
        let corridor = self.corridor(router, &request)?;
        drop(planning);
        let mut report = Report::new(router, &plan, self.output.form());
        report.stopped = plan.stopped().or(corridor.as_ref().and_then(|corridor| corridor.stopped));
        if report.rows.is_empty() {
            self.show(&report, json!({}))?;
            return Err(Failure::NoRoute("the query stopped before it found a route".into()));
        }
        let (mut files, corridor) = (FileSet::default(), corridor.filter(|corridor| corridor.stopped.is_none()));
        if self.output.files().iter().any(|path| path.is_some()) {
            let tracks: Vec<_> = plan.tracks().collect();
            let picture = plan.stops().iter().copied().fold(Picture::new().title(title).tracks(&tracks), Picture::stop);
            self.export(router, &tracks, &mut files)?;
            if let Some(path) = &self.output.svg {
                let (svg, stopped) = self.draw(router, picture, corridor.as_ref())?;
                report.stopped = report.stopped.or(stopped);
                files.add(path, svg)?;
            }
        }
        if let (Some(path), Some(NodeRaster { grid, values, .. })) = (&self.corridor.corridor, &corridor) {
            files.add_raster(path, grid, router.crs(), &[("percent over the best", values)])?;
        }
        commit(files, self.show(&report, json!({})))
    }

    /// Adds all other flags to a request that has its two ends.
    pub fn request(&self, request: Request) -> Request {
        let Question {
            method,
            eps,
            eta,
            drop_below,
            max_detour,
            negligible_risk,
            keep_ends,
            max_risk,
            min_survival,
            max_length,
        } = *self.question;
        let request = match method {
            Method::Hull => request.hull(eps.unwrap_or(0.1), eta.unwrap_or(0.1)),
            Method::Front => request.front(eps.unwrap_or(0.0), eta.unwrap_or(0.0)),
        };
        let request = self.stops.iter().fold(request, |request, stop| request.via(&**stop));
        (request.limits(self.limits.clone()).simplify(self.output.simplify).keep_ends(keep_ends))
            .given(self.within, Request::within)
            .given(drop_below, Request::drop_below)
            .given(max_detour, Request::max_detour)
            .given(negligible_risk, Request::negligible_risk)
            .given(max_risk, Request::max_risk)
            .given(min_survival, Request::min_survival)
            .given(max_length, Request::max_length)
    }

    pub fn answer<'r>(&self, router: &'r Router, request: &Request) -> Outcome<pareto_hull::router::Plan<'r>> {
        router.plan(request).map_err(|error| self.explain(error))
    }

    /// The corridor, if one is wanted.
    fn corridor(&self, router: &Router, request: &Request) -> Outcome<Option<NodeRaster>> {
        let CorridorFlags { corridor: Some(path), corridor_within, corridor_k } = self.corridor else {
            return Ok(None);
        };
        let corridor = router.corridor(request, *corridor_k, corridor_within / 100.0);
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

    fn export(&self, router: &Router, tracks: &[Track], files: &mut FileSet) -> Outcome {
        let (Output { geojson, csv, gpx, .. }, export) = (self.output, Export::new(tracks, router.crs()));
        let export = if self.output.no_paths { export.without_paths() } else { export };
        match (gpx, gpx.as_ref().and_then(|_| export.gpx())) {
            (Some(path), Some(text)) => files.add(path, text)?,
            (Some(_), None) => return refuse_gpx(export.why_not_wgs84().unwrap_or_default()),
            _ => {}
        }
        self.output.warn_of_own_coordinates(router.crs(), export.why_not_wgs84());
        if let Some(path) = geojson {
            files.add(path, export.geojson())?;
        }
        Ok(csv.iter().try_for_each(|path| files.add(path, export.csv()))?)
    }

    /// The picture, and what stopped any overlay from being complete.
    fn draw(
        &self,
        router: &Router,
        picture: Picture<'_>,
        corridor: Option<&NodeRaster>,
    ) -> Outcome<(String, Option<Stop>)> {
        let picture = match self.output.chart {
            Some(Chart::Profile) => picture.profiles(),
            chart => picture.given(chart.map(|chart| chart == Chart::Risk), Picture::plot_risk),
        };
        let heading = match (self.output.overlay, corridor) {
            (Some(heading), _) => heading,
            (None, Some(NodeRaster { grid, values, .. })) => {
                let label = "% over the best route, in the corridor";
                return Ok((router.draw(picture.surface(grid, values, self.corridor.corridor_within, label)), None));
            }
            (None, None) => return Ok((router.draw(picture), None)),
        };
        if router.edge_list().is_some() {
            note("warning", "--overlay does not apply to a graph");
            return Ok((router.draw(picture), None));
        }
        let scoring = progress("scoring the overlay", None);
        let overlay = router.probabilities(heading, &self.limits)?;
        drop(scoring);
        overlay.stopped.iter().for_each(|stop| note("warning", format!("the overlay is incomplete because {stop}")));
        let label = format!("probability of a step at {}°", 45 * u32::from(heading));
        Ok((router.draw(picture.overlay(&overlay.grid, &overlay.values, &label)), overlay.stopped))
    }

    /// Prints an answer. In JSON it has these further `fields`.
    pub fn show(&self, report: &Report, fields: Value) -> Outcome {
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
            (true, _) => print_lines(&report.json(fields)),
            (false, false) => print(report.table()),
            (false, true) => Ok(()),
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
