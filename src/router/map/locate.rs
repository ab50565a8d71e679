//! Finding a request's places on a map.

use std::cell::RefCell;

use super::{Ground, Map};
use crate::files::Crs;
use crate::router::ends::Ends;
use crate::router::place::Unplaced;
use crate::router::setup::Source;
use crate::router::{Place, Request, RouterError};
use crate::search::Direction;
use crate::terrain::{Anchors, Lattice, Makeup, Position, Stance, TerrainError};
use crate::vehicle::turned;

impl Map {
    /// The stances at the places of a request. With a turning radius, those of its starts and goals are anchors.
    pub(super) fn locate(&self, request: &Request, crs: &Crs) -> Result<(Ends<Stance>, Anchors), RouterError> {
        let planners = self.planners();
        let (graph, lattice) = (&planners.graph().graph, planners.graph().graph.lattice());
        let nodes_at = |place: &Place, within: Option<f64>, leaving: &[Stance]| {
            let nodes = place.locate(lattice.grid().units(), crs, |at| match within {
                // A route that must end with a heading may have to turn deep inside the goal.
                Some(metres) if place.heading().is_some() => Ok(lattice.near(at, metres)?.targets().to_vec()),
                Some(metres) => {
                    lattice.rim(at, metres, graph.longest_move(), leaving.iter().map(|stance| stance.node()))
                }
                None => Ok(vec![lattice.locate(at)?]),
            });
            let nodes = nodes.map_err(|unplaced| self.explain(unplaced, lattice))?;
            Ok(nodes.into_iter().flat_map(|node| graph.stances(node, place.heading())).collect())
        };
        let anchors = RefCell::new(Anchors::default());
        let end_at = |place: &Place, other: Option<&Place>, direction| {
            let nearest = nodes_at(place, None, &[])?;
            let Some(at) = self.position_of(place, crs).filter(|_| graph.steering().radius().is_some()) else {
                return Ok(nearest);
            };
            let other = other.and_then(|other| self.position_of(other, crs));
            let exact = graph.anchor(&mut anchors.borrow_mut(), (at, place.heading()), other, direction);
            Ok(if exact.is_empty() { nearest } else { exact })
        };
        let first = request.stops.first().or(request.goals.first().filter(|_| request.within.is_none()));
        let ends = Ends::locate(
            request,
            |start| end_at(start, first, Direction::Forward),
            |stop| nodes_at(stop, None, &[]),
            |goal, leaving| match request.within {
                Some(_) => nodes_at(goal, request.within, leaving),
                None => end_at(goal, request.stops.last().or(request.starts.first()), Direction::Backward),
            },
        )?;
        Ok((ends, anchors.into_inner()))
    }

    /// Where a place lies, if that is on the map.
    fn position_of(&self, place: &Place, crs: &Crs) -> Option<Position> {
        let grid = *self.planners().graph().graph.lattice().map();
        place.locate(grid.units(), crs, |at| grid.cell_at(at).map(|_| at)).ok()
    }

    /// This map with the ground under the vehicle filled in, if a start lies on missing cells. Its sensors do not see there.
    pub(super) fn with_ground_at_starts(&self, request: &Request, crs: &Crs) -> Result<Option<Self>, RouterError> {
        let (Some(mut map), planners) = (self.heights(), self.planners()) else { return Ok(None) };
        let (ground, cell) = (planners.graph(), map.grid().cell_size()[0].max(map.grid().cell_size()[1]));
        let (lattice, mut is_filled) = (ground.graph.lattice(), false);
        let of_robot = ground
            .estimator
            .makeup()
            .find(&mut |part| if let Makeup::Geometric(robot) = part { Some(robot.size()) } else { None });
        let (size, centre) = lattice
            .outline()
            .map_or((of_robot.unwrap_or([0.5; 2]), [0.0; 2]), |outline| (outline.size, outline.centre));
        let radius = (centre[0].abs() + size[0] / 2.0).hypot(centre[1].abs() + size[1] / 2.0);
        for start in request.starts.iter().filter(|_| radius > cell) {
            let Some(at) = self.position_of(start, crs).filter(|&at| lattice.ground().height_at(at).is_none()) else {
                continue;
            };
            // A vehicle that turns freely, or whose heading is not given, may stand in any way.
            let heading = start.heading().filter(|_| ground.graph.steering().has_heading());
            let is_under = |offset| {
                heading.map(|heading| turned(offset, -heading)).is_none_or(|place| {
                    (0..2).all(|axis| (place[axis] - centre[axis]).abs() <= size[axis] / 2.0 + cell)
                })
            };
            map.fill_under(at, radius + cell, is_under);
            is_filled |= map.height_at(at).is_some();
        }
        Ok(is_filled.then(|| ground.graph.following(&map, &*ground.estimator)).transpose()?.map(|graph| self.on(graph)))
    }

    /// Adds to an error what blocks ground of this kind.
    fn explain(&self, unplaced: Unplaced, lattice: &Lattice) -> String {
        let cause = match self.source {
            _ if !matches!(unplaced, Unplaced::Refused(TerrainError::NotTraversable { .. })) => "",
            Source::FloorPlan => ", or too near an obstacle for the robot",
            Source::Scan => "; the scan has water, an obstacle or no ground there",
            _ if lattice.layers().iter().any(Option::is_some) => ", or impassable in a layer",
            Source::Heights => "; --unknown gives missing ground a price",
            _ => "",
        };
        format!("{unplaced}{cause}")
    }
}

impl Ground {
    /// This graph with the direct curves between the places of a trip, and with its anchors, which routes may pass through.
    pub(super) fn for_trip(&self, ends: &Ends<Stance>, anchors: &Anchors, are_passed: bool) -> Self {
        let stops = || ends.stops.iter().map(Vec::as_slice);
        let to_stops = [&ends.starts[..]].into_iter().chain(stops()).zip(stops());
        let to_goals = ends.goals.iter().map(|goal| (&ends.stops.last().unwrap_or(&ends.starts)[..], &goal[..]));
        self.with(self.graph.for_legs(to_stops.chain(to_goals).map(<[_; 2]>::from)).anchored(anchors, are_passed))
    }

    /// Where each of some places lies.
    pub(super) fn positions<'a>(&self, places: impl Iterator<Item = &'a [Stance]>) -> Vec<Position> {
        places.map(|stances| self.graph.pose(stances[0]).position).collect()
    }
}
