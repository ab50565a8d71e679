//! From a route to its track: judging its true curves.

use super::Track;
use super::stretch::{Stretch, straying, total};
use crate::graph::NodeMap;
use crate::graph::tiles::Watch;
use crate::terrain::graphs::{MapGraph, Standing};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{RiskEstimator, Stance, TerrainError};
use crate::{Route, Stop};

/// An edge by its ends and its name.
pub(crate) type Edge = ([Stance; 2], u8);

/// Why a route got no track.
#[derive(Debug)]
pub(crate) enum Unfinished {
    Stopped(#[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a router has limits here"))] Stop),
    Failed(TerrainError),
}

impl From<TerrainError> for Unfinished {
    fn from(error: TerrainError) -> Self {
        Self::Failed(error)
    }
}

/// Makes tracks of the routes of one request, which share many of their edges.
pub(crate) struct Finisher<'a> {
    pub(super) graph: &'a MapGraph,
    pub(super) surveyor: Surveyor<'a>,
    /// Each edge so far whose costs the graph only estimates.
    pub judged: NodeMap<Edge, Stretch>,
}

pub(crate) fn edges_of<N: Standing>(route: &Route<N, u8, f64, f64>) -> impl Iterator<Item = Edge> {
    route.nodes().windows(2).zip(route.edges()).map(|(ends, &name)| ([ends[0].stance(), ends[1].stance()], name))
}

impl<'a> Finisher<'a> {
    pub fn new(graph: &'a MapGraph, estimator: &'a dyn RiskEstimator) -> Result<Self, TerrainError> {
        Ok(Self { graph, surveyor: graph.surveyor(estimator)?, judged: NodeMap::default() })
    }

    /// A route with a waypoint at every node, and with its true costs.
    pub fn track<N: Standing>(
        &mut self,
        route: &Route<N, u8, f64, f64>,
        watch: Watch<'_>,
    ) -> Result<Track, Unfinished> {
        let stretches = self.stretches(route, watch)?;
        self.track_along(route.nodes()[0].stance(), stretches, watch)
    }

    /// The sum of the true costs of a route's edges.
    #[cfg(feature = "files")]
    pub fn sum_of_edges<N: Standing>(
        &mut self,
        route: &Route<N, u8, f64, f64>,
        watch: Watch<'_>,
    ) -> Result<[f64; 2], Unfinished> {
        Ok(total(&self.stretches(route, watch)?))
    }

    /// A route with its corners cut, but for those at the places of its `stops`.
    pub fn simplified<N: Standing>(
        &mut self,
        route: &Route<N, u8, f64, f64>,
        stops: &[usize],
        watch: Watch<'_>,
    ) -> Result<Track, Unfinished> {
        let (stretches, mut kept, mut first) = (self.stretches(route, watch)?, Vec::new(), 0);
        for &last in stops.iter().chain([&stretches.len()]) {
            kept.extend(self.with_corners_cut(&stretches[first..last], watch)?);
            first = last;
        }
        self.track_along(route.nodes()[0].stance(), kept, watch)
    }

    /// The track along some stretches, with the risk of straying that only the whole of it shows.
    fn track_along(&self, start: Stance, mut stretches: Vec<Stretch>, watch: Watch<'_>) -> Result<Track, Unfinished> {
        let step = self.graph.lattice().step_of_copies(self.graph.steering().has_heading());
        let watch = || watch(0).map_err(Unfinished::Stopped);
        let mut corrections =
            self.surveyor.corrections(&straying(&stretches), total(&stretches)[1], step, watch)?.into_iter();
        stretches.iter_mut().for_each(|stretch| stretch.correct(&mut corrections));
        Ok(self.graph.track_along(start, &stretches))
    }

    /// See [`MapGraph::has_rough_edges`].
    #[cfg(feature = "files")]
    pub fn has_rough_edges(&self) -> bool {
        self.graph.has_rough_edges(&self.surveyor)
    }

    /// The costs of an edge, by the estimator at fewer poses than judge a route.
    #[cfg(feature = "files")]
    pub fn rough_costs(&self, edge: Edge) -> Result<[f64; 2], TerrainError> {
        if !self.graph.steering().has_heading() {
            return Ok(self.judge(edge)?.costs());
        }
        let costs = |curve| self.surveyor.rough_costs(self.graph.pixel(edge.0[0]), &curve);
        self.graph.curve_of(edge).map_or(Ok([0.0, f64::INFINITY]), costs)
    }

    /// Each edge of a route, with its true costs.
    fn stretches<N: Standing>(
        &mut self,
        route: &Route<N, u8, f64, f64>,
        watch: Watch<'_>,
    ) -> Result<Vec<Stretch>, Unfinished> {
        let each = edges_of(route).map(|edge| match self.judged.get(&edge) {
            _ if !self.graph.is_estimated() => Ok(self.judge(edge)?),
            Some(known) => Ok(known.clone()),
            None => {
                watch(2 * size_of::<(Edge, Stretch)>()).map_err(Unfinished::Stopped)?;
                let stretch = self.judge(edge)?;
                self.judged.insert(edge, stretch.clone());
                Ok(stretch)
            }
        });
        each.collect()
    }

    fn judge(&self, edge @ (ends, name): Edge) -> Result<Stretch, TerrainError> {
        let unknown = || TerrainError::argument("an edge of the route", (ends[0].node(), name), "in the graph");
        if self.graph.steering().has_heading() {
            let curve = self.graph.curve_of(edge).ok_or_else(unknown)?;
            let judged = self.surveyor.true_costs(self.graph.pixel(ends[0]), &curve, [f64::INFINITY; 2])?;
            return Ok(Stretch::curved(edge, curve, judged.ok_or_else(unknown)?));
        }
        let [length, risk] = self.graph.edge_costs(ends, name).ok_or_else(unknown)?;
        if !self.surveyor.strays() {
            return Ok(Stretch::straight(edge, [length, risk], Vec::new()));
        }
        let line = Vec::from_iter(self.line(ends, [f64::INFINITY; 2])?);
        let risk = line.first().map_or(f64::INFINITY, |line| line.costs()[1]);
        Ok(Stretch::straight(edge, [length, risk], straying(&line)))
    }
}

impl MapGraph {
    /// A route with its corners cut, however long that takes.
    pub fn simplify<N: Standing>(
        &self,
        estimator: &dyn RiskEstimator,
        route: &Route<N, u8, f64, f64>,
    ) -> Result<Track, TerrainError> {
        match Finisher::new(self, estimator)?.simplified(route, &[], &mut |_| Ok(())) {
            Ok(track) => Ok(track),
            Err(Unfinished::Failed(error)) => Err(error),
            Err(Unfinished::Stopped(_)) => unreachable!("nothing watches it"),
        }
    }

    /// A route with its true costs or, if they cannot be had, with its own.
    pub fn judged_track<N: Standing>(&self, estimator: &dyn RiskEstimator, route: &Route<N, u8, f64, f64>) -> Track {
        let judged =
            Finisher::new(self, estimator).ok().and_then(|mut finisher| finisher.track(route, &mut |_| Ok(())).ok());
        judged.unwrap_or_else(|| self.unjudged_track(route))
    }

    /// A route with its own costs.
    pub fn unjudged_track<N: Standing>(&self, route: &Route<N, u8, f64, f64>) -> Track {
        let stretch = |edge| Stretch::unjudged(edge, self.curve_of(edge).filter(|_| self.steering().has_heading()));
        let mut track = self.track_along(route.nodes()[0].stance(), &edges_of(route).map(stretch).collect::<Vec<_>>());
        track.waypoints.iter_mut().for_each(|waypoint| waypoint.risk = None);
        (track.length, track.risk) = route.costs();
        track
    }
}
