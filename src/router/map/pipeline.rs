//! The steps from a request on a map to its answer: locate, search, straighten or simplify, judge, prune and sort.
//!
//! A point needs one search. For a vehicle that has a heading or that strays, a search only estimates costs. So it runs again
//! with those that have been judged since, until its routes are about what it took them to be.

use super::finishing::Finishing;
use super::nearby::Nearby;
use super::{Ground, Map, MapRoute};
use crate::files::Crs;
use crate::graph::tiles::{Unscored, Watch};
use crate::router::answer::{Found, Plan};
use crate::router::ends::{Ends, named, no_route};
use crate::router::planners::Planners;
use crate::router::{Request, RouterError};
use crate::search::Meter;
use crate::terrain::{Finisher, Stance, Track, Unfinished, edges_of};
use crate::{Error, Limits, Routes, SharingPlanner, Stop};

/// A route strays if the survival of its true curve is lower by this much than the search took it to be.
const STRAY: f64 = 0.025;

/// The most searches for routes that do not stray, and the most for one that truly fits the budget or the window.
const ROUNDS_FOR_STRAYS: usize = 3;
const ROUNDS_TO_FIT: usize = 12;

/// A route with a turning radius is up to about so many times as long before its corners are cut.
const WEAVING: f64 = 1.03;

type MapRoutes = Routes<Stance, u8, f64, f64>;

impl Map {
    pub fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'static>, RouterError> {
        self.in_pipeline(request, crs, &request.limits.started(), Covers::Routes, |pipeline| {
            let plan = pipeline.run()?;
            Ok((plan.stopped, plan))
        })
    }

    /// Locates a request, and does some `work` on it under one meter. The work also gives the limit that stopped it.
    pub(super) fn in_pipeline<T>(
        &self,
        request: &Request,
        crs: &Crs,
        limits: &Limits,
        covers: Covers,
        work: impl Fn(&mut Pipeline<'_>) -> Result<(Option<Stop>, T), RouterError>,
    ) -> Result<T, RouterError> {
        self.catch_up()?;
        let filled = self.with_ground_at_starts(request, crs)?;
        let map = filled.as_ref().unwrap_or(self);
        let (ends, anchors) = &map.locate(request, crs)?;
        let outcome = map.within_memory(limits, |planners, limits| {
            let are_passed = covers == Covers::Ground || !ends.stops.is_empty();
            let (ground, limits) = (&planners.graph().for_trip(ends, anchors, are_passed), &limits.shared());
            // If this meets a limit, so does the search.
            let mut meter = Meter::start(&ground.counted_in(limits));
            if let Err(Unscored::Failed(source)) =
                ground.graph.score_around_anchors(&*ground.estimator, &mut |bytes| meter.keep(bytes))
            {
                return Err(Error::Load { node: "near an end".into(), source }.into());
            }
            let finishing = Finishing::new(ground, request, ends, limits)?;
            work(&mut Pipeline { planners, ground, request, ends, limits, finishing, nearby: Nearby::default() })
        });
        outcome.map_err(|error| map.with_cause(error, request, crs, limits))
    }
}

/// What an answer is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Covers {
    Routes,
    /// All ground near them too, also beyond their ends.
    Ground,
}

/// One request under way.
pub(super) struct Pipeline<'a> {
    planners: &'a Planners<Ground, f64>,
    pub ground: &'a Ground,
    request: &'a Request,
    pub ends: &'a Ends<Stance>,
    limits: &'a Limits,
    finishing: Finishing<'a>,
    nearby: Nearby,
}

/// What came of judging the routes of one search.
enum Verdict {
    /// Some fit, and all are about what the search took them to be.
    Sound,
    /// Some fit, but one is far riskier than it seemed.
    Strayed,
    /// None fits the budget or the window. The safest has these costs.
    Missed([f64; 2]),
    /// All cross impassable ground that lies between the nodes.
    Impassable,
}

impl Pipeline<'_> {
    /// A plan without routes yet.
    pub fn empty_plan(&self) -> Plan<'static> {
        Plan::of(Found::Tracks(Vec::new()), self.ground.positions(self.ends.stops.iter().map(Vec::as_slice)), None)
    }

    fn run(&mut self) -> Result<Plan<'static>, RouterError> {
        let k = self.request.likeliest_to_fit().filter(|_| self.ground.graph.is_estimated());
        match (self.in_rounds(), k) {
            // The best route in the cost that is limited may only seem not to fit.
            (Err(error), Some(k)) if does_not_fit(&error) => {
                let mut plan = self.empty_plan();
                match self.finish(self.best(self.ends, k)?, &mut plan)? {
                    _ if !plan.is_empty() || plan.stopped.is_some() => Ok(plan),
                    Verdict::Missed(costs) => Err(self.request.missed_by(costs).into()),
                    _ => Err(error),
                }
            }
            (outcome, _) => outcome,
        }
    }

    fn in_rounds(&mut self) -> Result<Plan<'static>, RouterError> {
        let mut asked =
            self.request.clone().stretched(if self.ground.graph.steering().radius().is_some() { WEAVING } else { 1.0 });
        let (mut plan, mut routes) = (self.empty_plan(), self.first_routes(&asked)?);
        let (mut nearest_miss, mut rounds) = (None, 0);
        loop {
            match self.finish(routes, &mut plan)? {
                _ if plan.stopped.is_some() => break,
                Verdict::Sound => break,
                // This takes no round, as long as it shows something new.
                Verdict::Impassable if self.look_around_blocked()? => {}
                Verdict::Missed(costs) if plan.is_empty() => {
                    rounds += 1;
                    // Judging corrects only the edges of these routes, and those beside them may be as wrong.
                    asked = asked.tightened(self.request, costs, 2f64.powi(rounds as i32 - 3));
                    nearest_miss = Some(costs);
                }
                _ => rounds += 1,
            }
            if rounds >= if plan.is_empty() { ROUNDS_TO_FIT } else { ROUNDS_FOR_STRAYS } {
                break;
            }
            routes = match self.search(|planner| self.ends.search(planner, &asked)) {
                Err(error) if does_not_fit(&error) || matches!(error, RouterError::NoRoute { .. }) => break,
                routes => routes?,
            };
        }
        match nearest_miss {
            _ if !plan.is_empty() || plan.stopped.is_some() => Ok(plan),
            Some(costs) => Err(self.request.missed_by(costs).into()),
            None => Err(no_route(self.request, &self.request.goals)),
        }
    }

    /// The track of the best `route` for a weighting `k` or, if that proves impassable, of the best that does not. It also
    /// gives the limit that stopped it.
    pub fn passable(&mut self, mut route: MapRoute, k: f64) -> Result<(Option<Track>, Option<Stop>), RouterError> {
        let mut ends = self.ends.clone();
        ends.goals.retain(|goal| route.nodes().last().is_some_and(|last| goal.contains(last)));
        loop {
            let (mut tracks, stopped) = self.finishing.tracks(vec![route])?;
            let track = tracks.pop().filter(|track| track.risk().is_finite());
            if track.is_some() || stopped.is_some() {
                return Ok((track, stopped));
            }
            if !self.look_around_blocked()? {
                return Err(no_route(self.request, &self.request.goals));
            }
            let routes = self.best(&ends, k)?;
            let Some(next) = routes.first() else { return Ok((None, routes.stopped())) };
            route = next.clone();
        }
    }

    /// Searches with the costs of all edges that have been judged.
    pub fn search<T>(&self, search: impl FnOnce(&mut SharingPlanner<Ground, f64, f64>) -> T) -> T {
        let judged = &self.finishing.finisher.judged;
        let nearby = self
            .nearby
            .edges
            .iter()
            .filter(|(edge, _)| !judged.contains_key(edge))
            .map(|(&edge, &costs)| (edge, costs));
        let graph =
            self.ground.graph.amended(nearby.chain(judged.iter().map(|(&edge, stretch)| (edge, stretch.costs()))));
        self.planners.lend_on(
            self.ground.with(graph),
            &self.ground.counted_in(self.limits),
            self.request.threads,
            search,
        )
    }

    fn best(&self, ends: &Ends<Stance>, k: f64) -> Result<MapRoutes, RouterError> {
        self.search(|planner| ends.trip(planner).best(k))
            .map_err(|error| named(error, self.request, &self.request.goals))
    }

    /// The routes of a first search or, if that shows where the hazard field is too rough, those of a second.
    fn first_routes(&mut self, asked: &Request) -> Result<MapRoutes, RouterError> {
        let first = self.search(|planner| self.ends.search(planner, asked));
        let draft = match &first {
            _ if !self.finishing.finisher.has_rough_edges() => return first,
            Ok(routes) if routes.is_complete() => routes.to_vec(),
            // The safest route may only seem not to fit.
            Err(error) if does_not_fit(error) && self.request.max_detour.is_infinite() => {
                self.best(self.ends, 1.0)?.to_vec()
            }
            _ => return first,
        };
        if !self.look_beside(&draft)? {
            return first;
        }
        match (first, self.search(|planner| self.ends.search(planner, asked))) {
            // The first routes are still worth judging if the second search was stopped, or has found none.
            (Ok(first), Ok(second)) if !second.is_complete() => Ok(first.stopped_by(second.stopped())),
            (Ok(first), Err(error)) if does_not_fit(&error) || matches!(error, RouterError::NoRoute { .. }) => {
                Ok(first)
            }
            (_, second) => second,
        }
    }

    /// Judges the edges beside some routes, and says whether another search is called for.
    fn look_beside(&mut self, routes: &[MapRoute]) -> Result<bool, RouterError> {
        self.look(|nearby, ground, finisher, watch| {
            routes.iter().try_fold(false, |is_news, route| Ok(is_news | nearby.add(ground, finisher, route, watch)?))
        })
    }

    /// The same for the edges around those that are impassable.
    fn look_around_blocked(&mut self) -> Result<bool, RouterError> {
        self.look(Nearby::add_around_blocked)
    }

    /// A look that meets a limit calls for another search too, so that that reports the limit.
    fn look(
        &mut self,
        look: impl FnOnce(&mut Nearby, &Ground, &Finisher<'_>, Watch<'_>) -> Result<bool, Unfinished>,
    ) -> Result<bool, RouterError> {
        let mut meter = Meter::start(&self.ground.counted_in(self.limits));
        match look(&mut self.nearby, self.ground, &self.finishing.finisher, &mut |bytes| meter.keep(bytes)) {
            Ok(is_news) => Ok(is_news),
            Err(Unfinished::Stopped(_)) => Ok(true),
            Err(Unfinished::Failed(error)) => Err(error.into()),
        }
    }

    /// Whether a track is far riskier than the search took its route to be, for a reason that lies in its edges. What only a
    /// whole track shows, another search cannot learn.
    fn strays(&self, track: &Track, route: &MapRoute) -> bool {
        let judged = &self.finishing.finisher.judged;
        let risk: f64 = edges_of(route).filter_map(|edge| judged.get(&edge)).map(|stretch| stretch.costs()[1]).sum();
        track.survival().max((-risk).exp()) < route.survival() - STRAY
    }

    /// Puts the tracks of some routes into the plan, if any fits.
    fn finish(&mut self, routes: MapRoutes, plan: &mut Plan<'_>) -> Result<Verdict, RouterError> {
        let (planned, proven) =
            (if self.ground.graph.is_estimated() { routes.to_vec() } else { Vec::new() }, routes.suboptimality());
        let (stopped, (mut tracks, cut_short)) =
            (routes.stopped(), self.finishing.tracks(routes.into_iter().collect())?);
        let (is_estimated, costs) = (self.ground.graph.is_estimated(), |track: &Track| [track.length(), track.risk()]);
        let has_survival = self.ground.graph.lattice().weighing().has_survival();
        let strays = has_survival && tracks.iter().zip(&planned).any(|(track, route)| self.strays(track, route));
        tracks.retain(|track| track.risk().is_finite());
        let missed = tracks.extract_if(.., |track| is_estimated && !self.request.admits(costs(track))).last();

        plan.stopped = stopped.or(cut_short);
        if tracks.is_empty() {
            return Ok(missed.map_or(Verdict::Impassable, |track| Verdict::Missed(costs(&track))));
        }
        let eta = if is_estimated { self.request.eta() } else { 0.0 };
        (plan.found, plan.suboptimality) =
            (Found::Tracks(undominated(tracks, self.request, eta)), proven.filter(|_| cut_short.is_none()));
        Ok(if strays { Verdict::Strayed } else { Verdict::Sound })
    }
}

fn does_not_fit(error: &RouterError) -> bool {
    matches!(error, RouterError::Search(Error::OverBudget { .. } | Error::EmptyWindow { .. }))
}

/// Sorts by length, and keeps the tracks that no shorter one beats, or misses by a negligible risk or by a share `eta` of
/// it. Straightening, simplifying and judging all change costs.
fn undominated(mut tracks: Vec<Track>, request: &Request, eta: f64) -> Vec<Track> {
    tracks.sort_by(|a, b| a.length().total_cmp(&b.length()).then(a.risk().total_cmp(&b.risk())));
    tracks.dedup_by(|track, shorter| track.risk() >= shorter.risk());
    let kept_end = tracks.last().map(Track::risk).filter(|_| request.keeps_ends);
    tracks.dedup_by(|track, shorter| {
        let gain = shorter.risk() - track.risk();
        (gain < request.negligible_risk || gain <= eta * track.risk()) && Some(track.risk()) != kept_end
    });
    tracks
}
