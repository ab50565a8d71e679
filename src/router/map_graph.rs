//! The kinds of graph on a map.

use std::sync::Arc;

use super::RouterError;
use crate::terrain::{KnightGraph, Lattice, LazyTerrainGraph, Node, Stance, TerrainGraph, Track, TurningGraph};
use crate::{Graph, Limits, RiskEstimator, Route, Stop};

/// A height map, which is scored as searches reach it.
pub(super) type Ground = LazyTerrainGraph<Arc<dyn RiskEstimator>>;

pub(super) type Knighted = KnightGraph<Arc<dyn RiskEstimator>>;

pub(super) type Turned = TurningGraph<Arc<dyn RiskEstimator>>;

pub(super) type MapRoute<G> = Route<<G as Graph<f64, f64>>::Node, <G as Graph<f64, f64>>::Edge, f64, f64>;

/// What differs between the graphs on a map.
pub(super) trait MapGraph: Graph<f64, f64, Node: Send + Sync, Edge: Send + Sync> + Sync + Sized {
    fn lattice(&self) -> &Lattice;

    /// The graph's nodes at a node of the lattice, facing along a heading if there is one.
    fn nodes_on(&self, node: Node, heading: Option<f64>) -> Vec<Self::Node>;

    /// The node of the lattice under one of the graph.
    fn node_under(&self, node: Self::Node) -> Node;

    /// Another graph that suits this trip better, if there is one.
    fn for_trip(&self, _starts: &[Self::Node], _goals: &[Self::Node]) -> Option<Self> {
        None
    }

    /// A route with fewer turns and about the same costs, if there is one.
    fn straightened(&self, _: &MapRoute<Self>) -> Option<MapRoute<Self>> {
        None
    }

    fn track(&self, route: &MapRoute<Self>, simplify: bool) -> Result<Track, RouterError>;

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError>;
}

/// The methods of a graph whose nodes are those of its lattice.
macro_rules! without_headings {
    () => {
        fn lattice(&self) -> &Lattice {
            self.lattice()
        }

        fn nodes_on(&self, node: Node, _: Option<f64>) -> Vec<Node> {
            vec![node]
        }

        fn node_under(&self, node: Node) -> Node {
            node
        }
    };
}

impl MapGraph for Ground {
    without_headings!();

    fn straightened(&self, route: &MapRoute<Self>) -> Option<MapRoute<Self>> {
        Some(self.straightened(route))
    }

    fn track(&self, route: &Route<Node, u8, f64, f64>, simplify: bool) -> Result<Track, RouterError> {
        Ok(if simplify { self.simplify(route)? } else { self.lattice().track(route) })
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        all_probabilities(self, heading, limits)
    }
}

impl MapGraph for Knighted {
    without_headings!();

    fn track(&self, route: &MapRoute<Self>, simplify: bool) -> Result<Track, RouterError> {
        Ok(if simplify { self.simplify(route)? } else { self.lattice().track(route) })
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        all_probabilities(&self.without_knights()?, heading, limits)
    }
}

impl MapGraph for TerrainGraph {
    without_headings!();

    fn track(&self, route: &Route<Node, u8, f64, f64>, simplify: bool) -> Result<Track, RouterError> {
        Ok(if simplify { self.lattice().corners(route) } else { self.lattice().track(route) })
    }

    fn probabilities(&self, heading: u8, _: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        Ok((self.probability_raster(heading), None))
    }
}

impl MapGraph for Turned {
    fn lattice(&self) -> &Lattice {
        self.lattice()
    }

    fn nodes_on(&self, node: Node, heading: Option<f64>) -> Vec<Stance> {
        self.stances(node, heading)
    }

    fn node_under(&self, stance: Stance) -> Node {
        stance.node()
    }

    fn for_trip(&self, starts: &[Stance], goals: &[Stance]) -> Option<Self> {
        Some(self.for_trip(starts, goals))
    }

    fn track(&self, route: &MapRoute<Self>, simplify: bool) -> Result<Track, RouterError> {
        if simplify {
            Err(RouterError::unsupported("a route with planned turns cannot be simplified"))
        } else {
            Ok(self.track(route))
        }
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
        all_probabilities(&self.without_turning()?, heading, limits)
    }
}

fn all_probabilities(
    graph: &LazyTerrainGraph<impl RiskEstimator>,
    heading: u8,
    limits: &Limits,
) -> Result<(Vec<f32>, Option<Stop>), RouterError> {
    let stopped = graph.score_all(limits)?;
    Ok((graph.probability_raster(heading), stopped))
}
