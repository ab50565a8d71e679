//! The steps from a request on a map to its answer: locate, search, straighten or simplify, judge, prune and sort.
//!
//! A point needs one search. The search for a vehicle with a heading only estimates the costs of curves, so it runs again
//! with those that have been judged since, until its routes are about what it took them to be.

use super::finishing::Finishing;
use super::nearby::Nearby;
use super::{Ground, Map, MapRoute};
use crate::files::Crs;
use crate::router::answer::{Found, Plan};
use crate::router::ends::{Ends, named, no_route};
use crate::router::planners::Planners;
use crate::router::{Request, RouterError};
use crate::search::Meter;
use crate::terrain::{Stance, Track, Unfinished};
use crate::{Error, Limits, Route, Routes, SharingPlanner};

/// A route strays if the survival of its true curve is lower by this much than the search took it to be.
const STRAY: f64 = 0.025;

/// The most searches for routes that do not stray, and the most for one that truly fits the budget or the window.
const ROUNDS_FOR_STRAYS: usize = 3;
const ROUNDS_TO_FIT: usize = 12;

type MapRoutes = Routes<Stance, u8, f64, f64>;

impl Map {
    pub fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'static>, RouterError> {
        let limits = request.limits.started();
        let ends = &self.locate(request, crs)?;
        self.within_memory(&limits, |planners, limits| {
            let (ground, limits) = (&planners.graph().for_trip(ends), &limits.shared());
            let finishing = Finishing::new(ground, request, ends, limits)?;
            let plan =
                Pipeline { planners, ground, request, ends, limits, finishing, nearby: Nearby::default() }.run()?;
            let stopped = plan.stopped;
            Ok((plan, stopped))
        })
    }
}

/// One request under way.
struct Pipeline<'a> {
    planners: &'a Planners<Ground, f64>,
    ground: &'a Ground,
    request: &'a Request,
    ends: &'a Ends<Stance>,
    limits: &'a Limits,
    finishing: Finishing<'a>,
    nearby: Nearby,
}

impl Pipeline<'_> {
    fn run(mut self) -> Result<Plan<'static>, RouterError> {
        let mut plan = Plan::of(Vec::new(), self.ground.positions(self.ends.stops.iter().map(Vec::as_slice)), None);
        let (mut routes, mut asked, mut nearest_miss) = (self.first_routes()?, self.request.clone(), None);
        let mut round = 0;
        loop {
            let judged = self.finishing.finisher.judged.len();
            let (strays, missed) = self.finish(routes, &mut plan)?;
            // Routes that are all impassable take no round, as long as they show something new.
            if plan.is_empty() && missed.is_none() && self.finishing.finisher.judged.len() > judged {
                self.look_around_blocked()?;
            } else {
                round += 1;
            }
            let is_settled = !plan.is_empty() && (!strays || round >= ROUNDS_FOR_STRAYS);
            if plan.stopped.is_some() || is_settled || round == ROUNDS_TO_FIT {
                break;
            }
            if let Some(missed) = missed.filter(|_| plan.is_empty()) {
                // Judging corrects only the edges of these routes, and those beside them may be as wrong.
                asked = asked.tightened(self.request, missed, 2f64.powi(round as i32 - 3));
                nearest_miss = Some(missed);
            }
            routes = match self.search(|planner| self.ends.search(planner, &asked)) {
                Err(error)
                    if does_not_fit(&error) || !plan.is_empty() && matches!(error, RouterError::NoRoute { .. }) =>
                {
                    break;
                }
                routes => routes?,
            };
        }
        match nearest_miss {
            _ if !plan.is_empty() || plan.stopped.is_some() => Ok(plan),
            Some(costs) => Err(self.request.missed_by(costs).into()),
            None => Err(no_route(self.request, &self.request.goals)),
        }
    }

    /// Searches with the costs of all edges that have been judged.
    fn search(
        &self,
        search: impl FnOnce(&mut SharingPlanner<Ground, f64, f64>) -> Result<MapRoutes, RouterError>,
    ) -> Result<MapRoutes, RouterError> {
        let judged = &self.finishing.finisher.judged;
        let nearby = self.nearby.0.iter().filter(|(edge, _)| !judged.contains_key(edge));
        let graph = self.ground.graph.amended(nearby.chain(judged).map(|(&edge, &costs)| (edge, costs)));
        self.planners.lend_on(
            self.ground.with(graph),
            &self.ground.counted_in(self.limits),
            self.request.threads,
            search,
        )
    }

    /// The routes of a first search or, if that shows where the hazard field is too rough, those of a second.
    fn first_routes(&mut self) -> Result<MapRoutes, RouterError> {
        let first = self.search(|planner| self.ends.search(planner, self.request));
        let draft = match &first {
            _ if !self.finishing.finisher.has_rough_edges() => return first,
            Ok(routes) if routes.is_complete() => routes.to_vec(),
            // The safest route may only seem not to fit.
            Err(error) if does_not_fit(error) => {
                let safest = |planner: &mut _| {
                    self.ends.trip(planner).best(1.0).map_err(|error| named(error, self.request, &self.request.goals))
                };
                if self.request.max_detour.is_finite() { Vec::new() } else { self.search(safest)?.to_vec() }
            }
            _ => return first,
        };
        if !self.look_beside(&draft)? {
            return first;
        }
        match (first, self.search(|planner| self.ends.search(planner, self.request))) {
            // The first routes are still worth judging if the second search was stopped, or has found none.
            (Ok(first), Ok(second)) if !second.is_complete() => Ok(first.stopped_by(second.stopped())),
            (Ok(first), Err(error)) if does_not_fit(&error) || matches!(error, RouterError::NoRoute { .. }) => {
                Ok(first)
            }
            (_, second) => second,
        }
    }

    /// Judges the edges beside some routes, and says whether another search is called for. One that meets a limit is, so
    /// that it reports the limit.
    fn look_beside(&mut self, routes: &[MapRoute]) -> Result<bool, RouterError> {
        let (mut meter, mut is_news) = (Meter::start(&self.ground.counted_in(self.limits)), false);
        for route in routes {
            match self.nearby.add(self.ground, &self.finishing.finisher, route, &mut |bytes| meter.keep(bytes)) {
                Ok(is_new) => is_news |= is_new,
                Err(Unfinished::Stopped(_)) => return Ok(true),
                Err(Unfinished::Failed(error)) => return Err(error.into()),
            }
        }
        Ok(is_news)
    }

    /// Judges the edges around those that are impassable. If that meets a limit, so does the next search.
    fn look_around_blocked(&mut self) -> Result<(), RouterError> {
        let mut meter = Meter::start(&self.ground.counted_in(self.limits));
        match self.nearby.add_around_blocked(self.ground, &self.finishing.finisher, &mut |bytes| meter.keep(bytes)) {
            Err(Unfinished::Failed(error)) => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Puts the tracks of some routes into the plan, if any fits. It says whether any has strayed, and gives the costs of
    /// the safest that does not fit.
    fn finish(&mut self, routes: MapRoutes, plan: &mut Plan<'_>) -> Result<(bool, Option<[f64; 2]>), RouterError> {
        let (planned, proven): (Vec<_>, _) = (routes.iter().map(Route::survival).collect(), routes.suboptimality());
        let (stopped, (mut tracks, cut_short)) =
            (routes.stopped(), self.finishing.tracks(routes.into_iter().collect())?);
        let (has_curves, costs) =
            (self.ground.graph.steering().has_heading(), |track: &Track| [track.length(), track.risk()]);
        let strays =
            has_curves && tracks.iter().zip(planned).any(|(track, planned)| track.survival() < planned - STRAY);
        // A true curve can cross impassable ground that lies between the nodes.
        tracks.retain(|track| track.risk().is_finite());
        let missed = tracks.extract_if(.., |track| has_curves && !self.request.admits(costs(track))).last();

        plan.stopped = stopped.or(cut_short);
        if !tracks.is_empty() {
            (plan.found, plan.suboptimality) =
                (Found::Tracks(undominated(tracks)), proven.filter(|_| cut_short.is_none()));
        }
        Ok((strays, missed.as_ref().map(costs)))
    }
}

fn does_not_fit(error: &RouterError) -> bool {
    matches!(error, RouterError::Search(Error::OverBudget { .. } | Error::EmptyWindow { .. }))
}

/// Sorts by length, and keeps the tracks that no other beats. Straightening, simplifying and judging all change costs.
fn undominated(mut tracks: Vec<Track>) -> Vec<Track> {
    tracks.sort_by(|a, b| a.length().total_cmp(&b.length()).then(a.risk().total_cmp(&b.risk())));
    tracks.dedup_by(|track, shorter| track.risk() >= shorter.risk());
    tracks
}
