//! A map of any kind, as a space to plan in.

use std::sync::Arc;

use super::answer::{Found, NodeRaster};
use super::planners::Planners;
use super::space::{RouteOf, Space};
use super::{Place, RouterError};
use crate::files::Crs;
use crate::terrain::{Grid, HeightMap, Lattice, LazyTerrainGraph, Node, OccupancyMap, TerrainGraph, Track};
use crate::{Graph, Limits, RiskEstimator, Route, Stop};

/// A height map, which is scored as searches reach it.
pub(super) type Ground = LazyTerrainGraph<Arc<dyn RiskEstimator>>;

/// What differs between the graphs on a map.
pub(super) trait MapGraph: Graph<f64, f64, Node: Send + Sync, Edge: Send + Sync> + Sync {
    fn lattice(&self) -> &Lattice;

    /// The graph's nodes at a node of the lattice.
    fn nodes_on(&self, node: Node) -> Vec<Self::Node>;

    /// The node of the lattice under one of the graph.
    fn node_under(&self, node: Self::Node) -> Node;

    fn heights(&self) -> Option<&HeightMap>;

    fn track(&self, route: &Route<Self::Node, Self::Edge, f64, f64>, simplify: bool) -> Result<Track, RouterError>;

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError>;
}

impl MapGraph for Ground {
    fn lattice(&self) -> &Lattice {
        self.lattice()
    }

    fn nodes_on(&self, node: Node) -> Vec<Node> {
        vec![node]
    }

    fn node_under(&self, node: Node) -> Node {
        node
    }

    fn heights(&self) -> Option<&HeightMap> {
        Some(self.map())
    }

    fn track(&self, route: &Route<Node, u8, f64, f64>, simplify: bool) -> Result<Track, RouterError> {
        Ok(if simplify { self.simplify(route)? } else { self.lattice().track(route) })
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        let stopped = self.score_all(limits)?;
        Ok((self.probability_raster(heading), stopped))
    }
}

impl MapGraph for TerrainGraph {
    fn lattice(&self) -> &Lattice {
        self.lattice()
    }

    fn nodes_on(&self, node: Node) -> Vec<Node> {
        vec![node]
    }

    fn node_under(&self, node: Node) -> Node {
        node
    }

    fn heights(&self) -> Option<&HeightMap> {
        None
    }

    fn track(&self, route: &Route<Node, u8, f64, f64>, simplify: bool) -> Result<Track, RouterError> {
        Ok(if simplify { self.lattice().corners(route) } else { self.lattice().track(route) })
    }

    fn probabilities(&self, heading: u8, _: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        Ok((self.probability_raster(heading), None))
    }
}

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
        Ok(nodes.into_iter().flat_map(|node| graph.nodes_on(node)).collect())
    }

    fn found(&self, routes: Vec<RouteOf<Self>>, simplify: bool) -> Result<Found<'_>, RouterError> {
        routes
            .into_iter()
            .map(|route| self.planners.graph().track(&route, simplify))
            .collect::<Result<_, _>>()
            .map(Found::Tracks)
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
