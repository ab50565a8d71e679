//! The steps from a request on a map to its answer: locate, search, straighten or simplify, judge, prune and sort.

use super::{Ground, Map};
use crate::files::Crs;
use crate::router::answer::{Found, Plan};
use crate::router::ends::Ends;
use crate::router::planners::Planners;
use crate::router::{Request, RouterError};
use crate::search::{Halt, Meter};
use crate::terrain::{Finisher, Stance, Track, Unfinished, Waypoint};
use crate::vehicle::Steering;
use crate::{Error, Limits, Route, Stop};

pub(super) type MapRoute = Route<Stance, u8, f64, f64>;

/// The waypoints that may still be made once time has run out.
const GRACE: usize = 1 << 19;

/// A route strays if the survival of its true curve is lower by this much than the search took it to be.
const STRAY: f64 = 0.025;

/// The most searches for routes that do not stray, and the most for one that truly fits the budget or the window.
const ROUNDS_FOR_STRAYS: usize = 3;
const ROUNDS_TO_FIT: usize = 12;

impl Map {
    pub fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'static>, RouterError> {
        let limits = request.limits.started();
        let ends = self.locate(request, crs)?;
        self.within_memory(&limits, |planners, limits| {
            let plan = plan(planners, request, &ends, limits)?;
            let stopped = plan.stopped;
            Ok((plan, stopped))
        })
    }
}

/// Searches until the true curves of the routes are about what the search took them to be. A vehicle without a heading
/// has no curves, and needs one search.
fn plan(
    planners: &Planners<Ground, f64>,
    request: &Request,
    ends: &Ends<Stance>,
    limits: &Limits,
) -> Result<Plan<'static>, RouterError> {
    let ground = planners.graph().for_trip(ends);
    let mut finishing = Finishing::new(&ground, request, ends, limits)?;
    let (mut asked, mut searched, mut nearest_miss) = (request.clone(), ground.graph.clone(), None);
    let mut plan = Plan::of(Vec::new(), ground.positions(ends.stops.iter().map(Vec::as_slice)), None);
    for round in 1..=ROUNDS_TO_FIT {
        let search = |planner: &mut _| ends.search(planner, &asked);
        let routes = match planners.lend_on(ground.with(searched), &ground.counted_in(limits), request.threads, search)
        {
            Err(RouterError::Search(Error::OverBudget { .. } | Error::EmptyWindow { .. })) if round > 1 => break,
            Err(RouterError::NoRoute { .. }) if round > 1 && !plan.is_empty() => break,
            routes => routes?,
        };
        let (planned, proven): (Vec<_>, _) = (routes.iter().map(Route::survival).collect(), routes.suboptimality());
        let (stopped, (mut tracks, cut_short)) = (routes.stopped(), finishing.tracks(routes.into_iter().collect())?);
        let strays = tracks.iter().zip(planned).any(|(track, planned)| track.survival() < planned - STRAY);
        let has_curves = ground.graph.steering().has_heading();
        let missed =
            tracks.extract_if(.., |track| has_curves && !request.admits([track.length(), track.risk()])).last();

        plan.stopped = stopped.or(cut_short);
        if !tracks.is_empty() {
            (plan.found, plan.suboptimality) =
                (Found::Tracks(undominated(tracks)), proven.filter(|_| cut_short.is_none()));
        }
        if plan.stopped.is_some() || !plan.is_empty() && (!strays || round >= ROUNDS_FOR_STRAYS) {
            break;
        }
        if let Some(missed) = missed.filter(|_| plan.is_empty()).map(|track| [track.length(), track.risk()]) {
            // What has been judged only corrects the edges of these routes, and those beside them may be as wrong.
            asked = asked.tightened(request, missed, 2f64.powi(round as i32 - 3));
            nearest_miss = Some(missed);
        }
        searched = ground.graph.amended(finishing.finisher.judged.iter().map(|(&edge, &costs)| (edge, costs)));
    }
    match nearest_miss.filter(|_| plan.is_empty() && plan.stopped.is_none()) {
        Some(costs) => Err(request.missed_by(costs).into()),
        None => Ok(plan),
    }
}

/// Sorts by length, and keeps the tracks that no other beats. Straightening, simplifying and judging all change costs.
fn undominated(mut tracks: Vec<Track>) -> Vec<Track> {
    tracks.sort_by(|a, b| a.length().total_cmp(&b.length()).then(a.risk().total_cmp(&b.risk())));
    tracks.dedup_by(|track, shorter| track.risk() >= shorter.risk());
    tracks
}

/// Turns the routes of a request into tracks, within its limits.
pub(super) struct Finishing<'a> {
    ground: &'a Ground,
    request: &'a Request,
    ends: &'a Ends<Stance>,
    limits: &'a Limits,
    finisher: Finisher<'a>,
}

impl<'a> Finishing<'a> {
    pub fn new(
        ground: &'a Ground,
        request: &'a Request,
        ends: &'a Ends<Stance>,
        limits: &'a Limits,
    ) -> Result<Self, RouterError> {
        Ok(Self { ground, request, ends, limits, finisher: Finisher::new(&ground.graph, &*ground.estimator)? })
    }

    /// The tracks of the first routes, and the limit that left others out, or left some as the search found them.
    pub fn tracks(&mut self, mut routes: Vec<MapRoute>) -> Result<(Vec<Track>, Option<Stop>), RouterError> {
        let (mut meter, mut bytes) = (Meter::start(&self.ground.counted_in(self.limits)), 0);
        let room_for = routes.iter().take_while(|route| {
            bytes += route.nodes().len() * (size_of::<Waypoint>() + size_of::<Stance>());
            meter.has_room_for(bytes)
        });
        let count = room_for.count().max(1);
        let mut stopped = (count < routes.len()).then_some(Stop::Memory);
        routes.truncate(count);

        // Room has been made for all, so from here on only the clock and the flag count.
        meter = Meter::start(&Limits { kept: 0, memory: None, ..self.limits.clone() });
        meter.grant_grace(GRACE);
        let mut tracks = Vec::<Track>::new();
        for route in routes {
            if let Some(stop) =
                Halt::into_stop(meter.chore(tracks.last().map_or(0, |last| last.waypoints().len()), || 0))?
            {
                return Ok((tracks, Some(stop)));
            }
            tracks.push(match self.track(&route, &mut meter) {
                Ok(track) => track,
                Err(Unfinished::Failed(error)) => return Err(error.into()),
                Err(Unfinished::Stopped(stop)) => {
                    stopped = stopped.or(Some(stop));
                    self.ground.graph.track_through(route.nodes(), route.costs().into())
                }
            });
        }
        Ok((tracks, stopped))
    }

    fn track(&mut self, route: &MapRoute, meter: &mut Meter) -> Result<Track, Unfinished> {
        let (request, watch) = (self.request, &mut |bytes| meter.keep(bytes));
        // Fewer turns could miss a stop, and must not cost the route its place in the budget or the window.
        let may_straighten = self.ground.graph.steering() == Steering::Eight && self.ends.stops.is_empty();
        let straight = may_straighten.then(|| self.ground.straightened(route)).flatten();
        let route =
            straight.as_ref().filter(|straight| request.allows(straight.costs(), route.costs())).unwrap_or(route);
        if request.simplify {
            self.finisher.simplified(route, &self.places_of_stops(route), watch)
        } else {
            self.finisher.track(route, watch)
        }
    }

    /// Where among its nodes a route makes each stop.
    fn places_of_stops(&self, route: &MapRoute) -> Vec<usize> {
        let places = self.ends.stops.iter().scan(0, |place, stop| {
            *place += route.nodes()[*place..].iter().position(|node| stop.contains(node))?;
            Some(*place)
        });
        places.collect()
    }
}
