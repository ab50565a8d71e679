//! A map of any kind, as a space to plan in.

use super::answer::{Found, NodeRaster};
use super::map_graph::MapGraph;
use super::planners::Planners;
use super::space::{RouteOf, Space};
use super::{Place, Request, RouterError};
use crate::Limits;
use crate::files::Crs;
use crate::terrain::{Grid, OccupancyMap, Position, Track};

/// What a map was made from, as far as pictures and messages care.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Raster,
    Layers,
    Scan,
    FloorPlan(#[cfg_attr(not(feature = "pictures"), allow(dead_code))] Box<OccupancyMap>),
}

pub(super) struct Terrain<G: MapGraph> {
    pub planners: Planners<G, f64>,
    pub origin: Origin,
}

impl<G: MapGraph> Space for Terrain<G> {
    type Cost = f64;
    type Graph = G;

    fn planners(&self) -> &Planners<G, f64> {
        &self.planners
    }

    fn nodes_at(&self, place: &Place, within: Option<f64>, crs: &Crs) -> Result<Vec<G::Node>, String> {
        let (graph, lattice) = (self.planners.graph(), self.planners.graph().lattice());
        let nodes = place.locate(lattice.grid().units(), crs, |at| match within {
            Some(metres) => Ok(lattice.near(at, metres)?.targets().to_vec()),
            None => Ok(vec![lattice.locate(at)?]),
        });
        let nodes = nodes.map_err(|reason| match self.origin {
            Origin::FloorPlan(_) if reason.ends_with("blocked") => reason + ", or too near an obstacle for the robot",
            Origin::Scan if reason.ends_with("blocked") => {
                reason + "; the scan has water, an obstacle or no ground there"
            }
            _ if reason.ends_with("blocked") && lattice.layers().iter().any(Option::is_some) => {
                reason + ", or impassable in a layer"
            }
            _ => reason,
        })?;
        Ok(nodes.into_iter().flat_map(|node| graph.nodes_on(node, place.heading())).collect())
    }

    fn for_trip(&self, starts: &[G::Node], goals: &[G::Node]) -> Option<G> {
        self.planners.graph().for_trip(starts, goals)
    }

    fn found(&self, routes: Vec<RouteOf<Self>>, request: &Request) -> Result<Found<'_>, RouterError> {
        let (graph, mut kept) = (self.planners.graph(), Vec::<(RouteOf<Self>, Track)>::new());
        let is_front = routes
            .windows(2)
            .all(|pair| pair[0].costs().0 < pair[1].costs().0 && pair[0].costs().1 > pair[1].costs().1);
        let beats = |a: &Track, b: &Track| is_front && a.length() <= b.length() && a.risk() <= b.risk();
        for route in routes {
            // Fewer turns could miss a stop.
            let straight = request.stops.is_empty().then(|| graph.straightened(&route)).flatten();
            let route = straight.filter(|straight| request.allows(straight.costs(), route.costs())).unwrap_or(route);
            // Routes that differed by a hair, or only over free ground, may have become one.
            let track = graph.track(&route, false)?;
            if !kept.last().is_some_and(|last| beats(&last.1, &track)) {
                while kept.pop_if(|last| beats(&track, &last.1)).is_some() {}
                kept.push((route, track));
            }
        }
        let finish = |(route, track)| if request.simplify { graph.track(&route, true) } else { Ok(track) };
        kept.into_iter().map(finish).collect::<Result<_, _>>().map(Found::Tracks)
    }

    fn position(&self, node: G::Node) -> Option<Position> {
        Some(self.planners.graph().lattice().position(self.planners.graph().node_under(node)))
    }

    fn grid(&self) -> Option<&Grid> {
        Some(self.planners.graph().lattice().grid())
    }

    fn number(&self, node: G::Node) -> u32 {
        self.planners.graph().node_under(node).index()
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<NodeRaster, RouterError> {
        let (values, stopped) = self.planners.graph().probabilities(heading, limits)?;
        Ok(NodeRaster { grid: *self.planners.graph().lattice().grid(), values, stopped })
    }

    #[cfg(feature = "pictures")]
    fn draw(&self, picture: crate::Picture<'_>) -> String {
        let graph = self.planners.graph();
        let picture = picture.keep_out(graph.lattice());
        match (&self.origin, graph.lattice().heights()) {
            (Origin::FloorPlan(plan), _) => picture.floor_plan(plan).to_svg(),
            (Origin::Layers, _) => {
                graph.lattice().layers().into_iter().rev().flatten().fold(picture, crate::Picture::layer).to_svg()
            }
            (_, Some(map)) => picture.relief(map).to_svg(),
            _ if picture.has_overlay() => picture.to_svg(),
            _ => {
                let layers =
                    (0..8).filter_map(|heading| graph.probabilities(heading, &Limits::new()).ok()).map(|layer| layer.0);
                let worst = layers.reduce(|worst, layer| worst.into_iter().zip(layer).map(|(a, b)| a.min(b)).collect());
                picture
                    .overlay(graph.lattice().grid(), &worst.unwrap_or_default(), "probability of the worst step")
                    .to_svg()
            }
        }
    }
}
