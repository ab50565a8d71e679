//! A map of any kind, as a space to plan in.

use super::answer::{Found, NodeRaster};
use super::map_graph::MapGraph;
use super::planners::Planners;
use super::space::{RouteOf, Space};
use super::{Place, Request, RouterError};
use crate::Limits;
use crate::files::Crs;
use crate::terrain::{Grid, OccupancyMap};

/// What a map was made from, as far as pictures and messages care.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Raster,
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
            _ => reason,
        })?;
        Ok(nodes.into_iter().flat_map(|node| graph.nodes_on(node, place.heading())).collect())
    }

    fn for_trip(&self, starts: &[G::Node], goals: &[G::Node]) -> Option<G> {
        self.planners.graph().for_trip(starts, goals)
    }

    fn found(&self, routes: Vec<RouteOf<Self>>, request: &Request) -> Result<Found<'_>, RouterError> {
        let (graph, mut kept) = (self.planners.graph(), Vec::<RouteOf<Self>>::new());
        let is_front = routes
            .windows(2)
            .all(|pair| pair[0].costs().0 < pair[1].costs().0 && pair[0].costs().1 > pair[1].costs().1);
        for route in routes {
            let straight =
                graph.straightened(&route).filter(|straight| request.allows(straight.costs(), route.costs()));
            let route = straight.unwrap_or(route);
            // Routes that differed by a hair may have become one.
            let beats = |a: &RouteOf<Self>, b: &RouteOf<Self>| {
                is_front && a.costs().0 <= b.costs().0 && a.costs().1 <= b.costs().1
            };
            if !kept.last().is_some_and(|last| beats(last, &route)) {
                while kept.pop_if(|last| beats(&route, last)).is_some() {}
                kept.push(route);
            }
        }
        kept.iter().map(|route| graph.track(route, request.simplify)).collect::<Result<_, _>>().map(Found::Tracks)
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
        match (&self.origin, graph.heights()) {
            (Origin::FloorPlan(plan), _) => picture.floor_plan(plan).to_svg(),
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
