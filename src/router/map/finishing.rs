//! Straightening, simplifying and judging the routes of a request.

use super::{Ground, MapRoute};
use crate::router::ends::Ends;
use crate::router::{Request, RouterError};
use crate::search::{Halt, Meter};
use crate::terrain::{Finisher, Stance, Track, Unfinished, Waypoint};
use crate::vehicle::Steering;
use crate::{Limits, Stop};

/// The waypoints that may still be made once time has run out.
const GRACE: usize = 1 << 19;

/// Turns the routes of a request into tracks, within its limits.
pub(super) struct Finishing<'a> {
    ground: &'a Ground,
    request: &'a Request,
    ends: &'a Ends<Stance>,
    limits: &'a Limits,
    pub finisher: Finisher<'a>,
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
                    self.ground.graph.unjudged_track(&route)
                }
            });
        }
        Ok((tracks, stopped))
    }

    fn track(&mut self, route: &MapRoute, meter: &mut Meter) -> Result<Track, Unfinished> {
        let (request, watch) = (self.request, &mut |bytes| meter.keep(bytes));
        // Fewer turns could miss a stop, or the very best of a cost. They must not cost the route its place in the budget or the window.
        let may_straighten =
            self.ground.graph.steering() == Steering::Eight && self.ends.stops.is_empty() && !request.keeps_ends;
        let straight = may_straighten.then(|| self.ground.straightened(route)).flatten();
        let route =
            straight.as_ref().filter(|straight| request.allows(straight.costs(), route.costs())).unwrap_or(route);
        // The few moves of a vehicle with a radius weave wherever its way lies between two headings.
        let is_wanted = request.simplify || self.ground.graph.steering().radius().is_some();
        if is_wanted {
            let [length, risk] = self.finisher.sum_of_edges(route, watch)?;
            // Cuts take long to judge, and do not make up for missing the budget or the window by far.
            if risk.is_finite() && request.admits([0.8 * length, 0.5 * risk]) {
                return self.finisher.simplified(route, &self.places_of_stops(route), watch);
            }
        }
        self.finisher.track(route, watch)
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
