//! Routes and results, back on the map.

mod cuts;
pub(super) mod finish;
mod straight;
mod stretch;

use crate::terrain::survey::leg::Leg;
use crate::terrain::survey::priced::FreeGround;
use crate::terrain::{Climb, CostNames, Lattice, Node, Pose, Position, Units};
use crate::{Reach, Route};

/// A point for a controller to drive to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Waypoint {
    /// Where it is, with the planned heading if there is one. Otherwise it faces the next waypoint, and the last
    /// keeps the heading of the one before.
    pub pose: Pose,
    /// The height of the ground in metres.
    pub height: f64,
    /// Whether the vehicle backs from here to the next waypoint. The last keeps this, and the curvature, of the one before.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_reversing: bool,
    /// One over the radius in metres from here to the next waypoint, positive if it steers to the left. It is zero on a line, and
    /// for a turn on the spot.
    #[cfg_attr(feature = "serde", serde(default))]
    pub curvature: f64,
    /// The risk, or whatever the second cost is, from the start to here. Only a track that a graph on a map has judged knows it.
    #[cfg_attr(feature = "serde", serde(default))]
    pub risk: Option<f64>,
}

impl Waypoint {
    fn new(pose: Pose, height: f64) -> Self {
        Self { pose, height, is_reversing: false, curvature: 0.0, risk: None }
    }
}

/// A route in map coordinates.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Track {
    length: f64,
    risk: f64,
    waypoints: Vec<Waypoint>,
    names: Vec<String>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    edges: Vec<String>,
    /// Empty if the edges are straight.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    shape: Vec<Position>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
    has_headings: bool,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    metres: Option<f64>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    climb: Option<Climb>,
    /// `None` for length and risk.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    cost_names: Option<CostNames>,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    rows: Vec<usize>,
}

impl Track {
    /// A track through `points`, each a position and a height, on a map in these `units`.
    pub fn new(length: f64, risk: f64, units: Units, points: impl IntoIterator<Item = (Position, f64)>) -> Self {
        let waypoints = points.into_iter().map(|(position, height)| Waypoint::new(Pose::new(position, 0.0), height));
        let mut waypoints: Vec<_> = waypoints.collect();
        for next in 1..waypoints.len() {
            let [east, north] = units.offset(waypoints[next - 1].pose.position, waypoints[next].pose.position);
            waypoints[next - 1..=next].iter_mut().for_each(|waypoint| waypoint.pose.heading = north.atan2(east));
        }
        Self {
            length,
            risk,
            waypoints,
            names: Vec::new(),
            edges: Vec::new(),
            shape: Vec::new(),
            has_headings: false,
            metres: None,
            climb: None,
            cost_names: None,
            rows: Vec::new(),
        }
    }

    /// Names the two costs for tables, pictures and files, and says whether the second is a risk, so that it has a survival.
    #[must_use]
    pub fn with_cost_names(self, names: [&str; 2], has_survival: bool) -> Self {
        let is_usual = names == CostNames::USUAL && has_survival;
        Self { cost_names: (!is_usual).then(|| CostNames::new(names, has_survival)), ..self }
    }

    /// What the two costs are called: by default `length` and `risk`.
    pub fn cost_names(&self) -> [&str; 2] {
        self.cost_names.as_ref().map_or(CostNames::USUAL, CostNames::get)
    }

    /// Whether the second cost is a risk. Otherwise its [survival](Self::survival) means nothing.
    pub fn has_survival(&self) -> bool {
        self.cost_names.as_ref().is_none_or(|names| names.has_survival)
    }

    /// How much it goes up and down, if it lies on a map that is not level.
    pub fn climb(&self) -> Option<Climb> {
        self.climb
    }

    /// Gives the track the names of its nodes.
    #[must_use]
    pub fn with_names(self, names: Vec<String>) -> Self {
        Self { names, ..self }
    }

    /// The names of the nodes. Empty on terrain.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Gives the waypoints, in order, the headings that the vehicle has there.
    #[must_use]
    pub fn with_headings(mut self, headings: impl IntoIterator<Item = f64>) -> Self {
        self.waypoints.iter_mut().zip(headings).for_each(|(waypoint, heading)| waypoint.pose.heading = heading);
        Self { has_headings: true, ..self }
    }

    /// Whether the headings were planned, and are not just the way to each next waypoint.
    pub fn has_headings(&self) -> bool {
        self.has_headings
    }

    /// Gives the track the names of its edges.
    #[must_use]
    pub fn with_edges(self, edges: Vec<String>) -> Self {
        Self { edges, ..self }
    }

    /// The names of the edges. Empty on terrain.
    pub fn edges(&self) -> &[String] {
        &self.edges
    }

    #[cfg(feature = "files")]
    pub(crate) fn with_rows(self, rows: Vec<usize>) -> Self {
        Self { rows, ..self }
    }

    /// The place of each edge among those of its file, from 1. Unlike their names, no two edges of a file share one.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// Gives the track the line that it follows, where its edges bend between the waypoints.
    #[must_use]
    pub fn with_shape(self, shape: Vec<Position>) -> Self {
        Self { shape, ..self }
    }

    /// The line to draw, as positions with heights: through the waypoints, and along any bends between.
    pub fn line(&self) -> impl Iterator<Item = (Position, f64)> {
        let straight = self.waypoints.iter().filter(|_| self.shape.is_empty());
        straight.map(|waypoint| (waypoint.pose.position, waypoint.height)).chain(self.shape.iter().map(|&at| (at, 0.0)))
    }

    /// The first cost, usually metres along the ground.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The metres along the ground, if the first cost is something else, or is weighed by a
    /// [cost layer](crate::terrain::Survey::cost_layer) or by backing up.
    pub fn metres(&self) -> Option<f64> {
        self.metres
    }

    /// The second cost.
    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// The probability of getting through, `exp(-risk)`.
    pub fn survival(&self) -> f64 {
        (-self.risk).exp()
    }

    /// From the start to the goal. Empty on a graph without positions.
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }
}

impl Lattice {
    /// A route in map coordinates, with a waypoint at every node.
    pub fn track(&self, route: &Route<Node, u8, f64, f64>) -> Track {
        self.track_through(route.costs(), route.nodes().iter().copied())
    }

    /// The same route as [`Self::track`], with waypoints only where it turns.
    pub fn corners(&self, route: &Route<Node, u8, f64, f64>) -> Track {
        let turns = |&place: &usize| place == 0 || route.edges().get(place) != route.edges().get(place - 1);
        self.track_through(route.costs(), (0..route.nodes().len()).filter(turns).map(|place| route.nodes()[place]))
    }

    /// The best survival at every node, row by row on [`Self::grid`]. NaN where no route leads.
    pub fn survival_raster(&self, reach: &Reach<Node, u8, f64, f64>) -> Vec<f32> {
        let mut raster = vec![f32::NAN; self.len()];
        for (node, survival) in reach.survivals() {
            raster.get_mut(node.0 as usize).into_iter().for_each(|cell| *cell = survival as f32);
        }
        raster
    }

    fn track_through(&self, (length, risk): (f64, f64), nodes: impl Iterator<Item = Node>) -> Track {
        let points = nodes.map(|node| (self.position(node), self.height(node).unwrap_or(0.0)));
        self.measured(Track::new(length, risk, self.map().units(), points))
    }

    /// Gives a track its climb, the names of its costs, and its metres if the first cost is something else. It also takes off
    /// what its edges charged for free ground.
    pub(crate) fn measured(&self, mut track: Track) -> Track {
        let (weighing, points) =
            (self.weighing(), Vec::from_iter(track.waypoints.iter().map(|waypoint| waypoint.pose.position)));
        track.climb = self.climb(&points, track.has_headings);
        if let Some(names) = weighing.pricing().map(|pricing| pricing.names()) {
            track = track.with_cost_names(names.get(), names.has_survival);
        }
        if !weighing.is_weighed() {
            return track;
        }
        let legs: Vec<_> = points.windows(2).flat_map(|ends| self.legs_between([ends[0], ends[1]])).collect();
        // Waypoints show neither what turns on the spot cost, nor the risk that a first cost may count.
        let is_all_shown = !track.has_headings && weighing.pricing().is_none_or(|pricing| !pricing.counts_risk_first());
        if weighing.has_free_ground() && is_all_shown {
            let true_cost = |leg: &Leg| Some(self.costs_of(leg, [self.length(leg), 0.0], FreeGround::Free).ok()?[0]);
            track.length = legs.iter().map(true_cost).sum::<Option<f64>>().map_or(track.length, |sum| sum + 0.0);
        }
        Track { metres: Some(legs.iter().fold(0.0, |sum, leg| sum + self.length(leg))), ..track }
    }
}
