//! Finding a request's places on a map.

use super::{Ground, Map};
use crate::files::Crs;
use crate::router::ends::Ends;
use crate::router::place::Unplaced;
use crate::router::setup::Source;
use crate::router::{Place, Request, RouterError};
use crate::terrain::{Lattice, Position, Stance, TerrainError};

impl Map {
    pub(super) fn locate(&self, request: &Request, crs: &Crs) -> Result<Ends<Stance>, RouterError> {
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
        Ends::locate(
            request,
            |place| nodes_at(place, None, &[]),
            |place, leaving| nodes_at(place, request.within, leaving),
        )
    }

    /// Adds to an error what blocks ground of this kind.
    fn explain(&self, unplaced: Unplaced, lattice: &Lattice) -> String {
        let cause = match self.source {
            _ if !matches!(unplaced, Unplaced::Refused(TerrainError::NotTraversable { .. })) => "",
            Source::FloorPlan => ", or too near an obstacle for the robot",
            Source::Scan => "; the scan has water, an obstacle or no ground there",
            _ if lattice.layers().iter().any(Option::is_some) => ", or impassable in a layer",
            _ => "",
        };
        format!("{unplaced}{cause}")
    }
}

impl Ground {
    /// This graph with the direct curves between the places of a trip.
    pub(super) fn for_trip(&self, ends: &Ends<Stance>) -> Self {
        let stops = || ends.stops.iter().map(Vec::as_slice);
        let to_stops = [&ends.starts[..]].into_iter().chain(stops()).zip(stops());
        let to_goals = ends.goals.iter().map(|goal| (&ends.stops.last().unwrap_or(&ends.starts)[..], &goal[..]));
        self.with(self.graph.for_legs(to_stops.chain(to_goals).map(<[_; 2]>::from)))
    }

    /// Where each of some places lies.
    pub(super) fn positions<'a>(&self, places: impl Iterator<Item = &'a [Stance]>) -> Vec<Position> {
        places.map(|stances| self.graph.lattice().position(stances[0].node())).collect()
    }
}
