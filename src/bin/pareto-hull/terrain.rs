//! A map of any kind, as a place to plan in.

use pareto_hull::terrain::{
    HeightMap, Lattice, LazyTerrainGraph, Node, OccupancyMap, Survey, TerrainError, TerrainGraph, Track,
};
use pareto_hull::{Goal, Graph, Limits, Picture, RiskEstimator, Route};
use serde_json::{Value, json};

use crate::args::Given;
use crate::console::{Failure, Outcome, note, note_scored, progress, refuse};
use crate::parsers::position;
use crate::site::Site;

type TerrainRoute = Route<Node, u8, f64, f64>;

/// A height map, which is scored as searches reach it.
pub type Ground = LazyTerrainGraph<Box<dyn RiskEstimator>>;

/// What differs between a height map and a stack of ready-made probabilities.
pub trait MapGraph: Graph<f64, f64, Node = Node, Edge = u8> + Sync {
    fn lattice(&self) -> &Lattice;
    fn heights(&self) -> Option<&HeightMap>;
    fn simplified(&self, route: &TerrainRoute) -> Outcome<Track>;
    fn probabilities(&self, heading: u8, limits: &Limits) -> Outcome<Vec<f32>>;
}

impl MapGraph for Ground {
    fn lattice(&self) -> &Lattice {
        self.lattice()
    }

    fn heights(&self) -> Option<&HeightMap> {
        Some(self.map())
    }

    fn simplified(&self, route: &TerrainRoute) -> Outcome<Track> {
        Ok(self.simplify(route)?)
    }

    fn probabilities(&self, heading: u8, limits: &Limits) -> Outcome<Vec<f32>> {
        let scoring = progress("scoring the overlay", None);
        let stopped = self.score_all(limits)?;
        drop(scoring);
        stopped.iter().for_each(|stop| note("warning", format!("the overlay is incomplete because {stop}")));
        Ok(self.probability_raster(heading))
    }
}

impl MapGraph for TerrainGraph {
    fn lattice(&self) -> &Lattice {
        self.lattice()
    }

    fn heights(&self) -> Option<&HeightMap> {
        None
    }

    fn simplified(&self, route: &TerrainRoute) -> Outcome<Track> {
        Ok(self.lattice().corners(route))
    }

    fn probabilities(&self, heading: u8, _: &Limits) -> Outcome<Vec<f32>> {
        Ok(self.probability_raster(heading))
    }
}

/// A map of any kind.
pub struct Terrain<G> {
    pub graph: G,
    pub plan: Option<OccupancyMap>,
    pub epsg: Option<u16>,
}

impl Terrain<Ground> {
    pub fn on_ground(map: HeightMap, estimator: Box<dyn RiskEstimator>, survey: Survey) -> Outcome<Self> {
        Ok(Self { graph: LazyTerrainGraph::new(map, estimator, survey.progress(note_scored))?, plan: None, epsg: None })
    }
}

impl<G: MapGraph> Terrain<G> {
    /// Puts the floor plan or the relief under a picture, if there is one.
    pub fn under<'a>(&'a self, picture: Picture<'a>) -> Picture<'a> {
        match &self.plan {
            Some(plan) => picture.floor_plan(plan),
            None => picture.given(self.graph.heights(), Picture::relief),
        }
    }

    /// The probability of the worst step from each node.
    fn worst_steps(&self, limits: &Limits) -> Outcome<Vec<f32>> {
        (1..8).try_fold(self.graph.probabilities(0, limits)?, |worst, heading| {
            Ok(worst.into_iter().zip(self.graph.probabilities(heading, limits)?).map(|(a, b)| a.min(b)).collect())
        })
    }
}

impl<G: MapGraph> Site for Terrain<G> {
    type Cost = f64;
    type Graph = G;

    fn graph(&self) -> &G {
        &self.graph
    }

    fn epsg(&self) -> Option<u16> {
        self.epsg
    }

    fn node(&self, name: &str) -> Outcome<Node> {
        match self.graph.lattice().locate(position(name).map_err(Failure::BadInput)?) {
            Err(error @ TerrainError::NotTraversable { .. }) if self.plan.is_some() => {
                refuse(format!("{error}, or within --robot-radius of an obstacle"))
            }
            found => Ok(found?),
        }
    }

    fn near(&self, name: &str, metres: f64) -> Outcome<Goal<Node>> {
        Ok(self.graph.lattice().near(position(name).map_err(Failure::BadInput)?, metres)?)
    }

    fn track(&self, route: &TerrainRoute, simplify: bool) -> Outcome<Track> {
        if simplify { self.graph.simplified(route) } else { Ok(self.graph.lattice().track(route)) }
    }

    fn describe(&self, _: &TerrainRoute, track: &Track) -> [Value; 3] {
        let path = track
            .waypoints()
            .iter()
            .map(|waypoint| json!([waypoint.pose.position.x, waypoint.pose.position.y, waypoint.height]));
        [path.collect(), track.length().into(), track.risk().into()]
    }

    fn draw(&self, picture: Picture<'_>, heading: Option<u8>, limits: &Limits) -> Outcome<String> {
        let (values, label) = match heading {
            Some(heading) => (
                self.graph.probabilities(heading, limits)?,
                format!("probability of a step at {}°", 45 * u32::from(heading)),
            ),
            None if self.graph.heights().is_some() => return Ok(self.under(picture).to_svg()),
            None => (self.worst_steps(limits)?, "probability of the worst step".into()),
        };
        Ok(self.under(picture).overlay(self.graph.lattice().grid(), &values, &label).to_svg())
    }
}
