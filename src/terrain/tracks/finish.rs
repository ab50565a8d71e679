//! From a route to its track: judging its true curves, and cutting its corners.

use super::Track;
use crate::graph::NodeMap;
use crate::graph::tiles::Watch;
use crate::terrain::graphs::{MapGraph, Standing};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{RiskEstimator, Stance, TerrainError};
use crate::vehicle::{Curve, between};
use crate::{Route, Stop};

/// The most edges that one straight line may replace. It keeps simplifying linear in time.
const LONGEST_CUT: usize = 199;

/// A curve takes longer to judge, so only cuts of so many edges are tried.
const CURVED_CUTS: [usize; 11] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64];

/// So many legs of a cut are judged at a time, until it has cost more than what it would replace.
const LEGS_A_BATCH: usize = 16;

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
    graph: &'a MapGraph,
    surveyor: Surveyor<'a>,
    /// The true costs of each curved edge so far.
    pub judged: NodeMap<Edge, [f64; 2]>,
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
        let stances: Vec<_> = route.nodes().iter().map(|node| node.stance()).collect();
        let has_curves = self.graph.steering().has_heading();
        let costs = if has_curves { sum(&self.costs(&stances, route.edges(), watch)?) } else { route.costs().into() };
        Ok(self.graph.track_through(&stances, costs))
    }

    /// A route with its corners cut, but for those at the places of its `stops`.
    pub fn simplified<N: Standing>(
        &mut self,
        route: &Route<N, u8, f64, f64>,
        stops: &[usize],
        watch: Watch<'_>,
    ) -> Result<Track, Unfinished> {
        let (stances, names): (Vec<_>, _) = (route.nodes().iter().map(|node| node.stance()).collect(), route.edges());
        let costs = self.costs(&stances, names, watch)?;
        let (mut kept, mut parts, mut from) = (vec![stances[0]], Vec::new(), 0);
        while from < costs.len() {
            let end = stops.iter().copied().find(|&stop| stop > from).unwrap_or(costs.len());
            let (edges, cut) = self.longest_cut(&stances[from..=end], &names[from..end], &costs[from..end], watch)?;
            from += edges;
            kept.push(stances[from]);
            parts.push(cut);
        }
        Ok(self.graph.track_through(&kept, sum(&parts)))
    }

    fn true_costs(&self, from: Stance, curve: &Curve) -> Result<[f64; 2], TerrainError> {
        self.surveyor.true_costs(from.node(), curve, self.graph.lattice().fine_step())
    }

    /// Whether the hazard field can be far off on the graph's edges: they cut across it, and it has sharp rises.
    #[cfg(feature = "files")]
    pub fn has_rough_edges(&self) -> bool {
        matches!(self.graph.steering(), crate::vehicle::Steering::Radius(_)) && !self.surveyor.is_plain()
    }

    /// The costs of an edge between two stances, by the estimator at fewer poses than judge a route.
    #[cfg(feature = "files")]
    pub fn rough_costs(&self, ends: [Stance; 2]) -> Result<[f64; 2], TerrainError> {
        let costs = |curve| self.surveyor.true_costs(ends[0].node(), &curve, self.graph.lattice().rough_step());
        self.graph.curve_between(ends).map_or(Ok([0.0, f64::INFINITY]), costs)
    }

    /// The true costs of each edge of a route.
    fn costs(&mut self, stances: &[Stance], names: &[u8], watch: Watch<'_>) -> Result<Vec<[f64; 2]>, Unfinished> {
        let each = stances.windows(2).zip(names).map(|(ends, &name)| {
            let edge @ (ends, _) = ([ends[0], ends[1]], name);
            let unknown = || TerrainError::argument("an edge of the route", (ends[0].node(), name), "in the graph");
            if !self.graph.steering().has_heading() {
                return Ok(self.graph.edge_costs(ends, name).ok_or_else(unknown)?);
            }
            if let Some(&costs) = self.judged.get(&edge) {
                return Ok(costs);
            }
            watch(2 * size_of::<(Edge, [f64; 2])>()).map_err(Unfinished::Stopped)?;
            let costs = self.true_costs(ends[0], &self.graph.curve_between(ends).ok_or_else(unknown)?)?;
            Ok(*self.judged.entry(edge).or_insert(costs))
        });
        each.collect()
    }

    /// How many of the first edges the longest cut replaces that costs no more than they do, and its costs.
    fn longest_cut(
        &self,
        stances: &[Stance],
        names: &[u8],
        costs: &[[f64; 2]],
        watch: Watch<'_>,
    ) -> Result<(usize, [f64; 2]), Unfinished> {
        let has_curves = self.graph.steering().has_heading();
        // Edges that go straight on are one line already.
        let straight = names
            .iter()
            .take(LONGEST_CUT)
            .take_while(|&&name| name == if has_curves { 0 } else { names[0] })
            .count()
            .max(1);
        let is_tried = |edges: &usize| !has_curves || CURVED_CUTS.contains(edges) || *edges == names.len();
        for edges in (straight + 1..=names.len().min(LONGEST_CUT)).rev().filter(is_tried) {
            watch(0).map_err(Unfinished::Stopped)?;
            let (ends, most) = ([stances[0], stances[edges]], sum(&costs[..edges]));
            if let Some(cut) = if has_curves { self.curved_cut(ends, most)? } else { self.straight_cut(ends, most)? } {
                return Ok((edges, cut));
            }
        }
        Ok((straight, sum(&costs[..straight])))
    }

    /// The costs of the line between two nodes, if it is open and they are at `most` these.
    fn straight_cut(&self, ends: [Stance; 2], most: [f64; 2]) -> Result<Option<[f64; 2]>, TerrainError> {
        let (lattice, mut costs) = (self.graph.lattice(), [0.0; 2]);
        let legs: Vec<_> = lattice.legs_between(ends.map(|end| lattice.position(end.node()))).collect();
        for batch in legs.chunks(LEGS_A_BATCH) {
            if !batch.iter().all(|leg| lattice.is_clear(leg.ends[0], leg.ends[1])) {
                return Ok(None);
            }
            costs = sum(&[costs, sum(&self.surveyor.costs(batch)?)]);
            if !fits(costs, most) {
                return Ok(None);
            }
        }
        Ok(Some(costs))
    }

    /// The same for the shortest curve between two stances.
    fn curved_cut(&self, ends: [Stance; 2], most: [f64; 2]) -> Result<Option<[f64; 2]>, TerrainError> {
        let curve = self.graph.curve_between(ends).filter(|curve| self.surveyor.is_open(ends[0].node(), curve));
        let costs = curve.map(|curve| self.true_costs(ends[0], &curve)).transpose()?;
        Ok(costs.filter(|&costs| fits(costs, most)))
    }
}

fn sum(costs: &[[f64; 2]]) -> [f64; 2] {
    costs.iter().fold([0.0; 2], |sum, costs| [sum[0] + costs[0], sum[1] + costs[1]])
}

fn fits(costs: [f64; 2], most: [f64; 2]) -> bool {
    costs[0] <= most[0] && costs[1] <= most[1]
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
    pub fn judged_track(&self, estimator: &dyn RiskEstimator, route: &Route<Stance, u8, f64, f64>) -> Track {
        let judged =
            Finisher::new(self, estimator).ok().and_then(|mut finisher| finisher.track(route, &mut |_| Ok(())).ok());
        judged.unwrap_or_else(|| self.track_through(route.nodes(), route.costs().into()))
    }

    /// The track along the shortest ways between some stances, which has these costs.
    pub fn track_through(&self, stances: &[Stance], [length, risk]: [f64; 2]) -> Track {
        let lattice = self.lattice();
        if !self.steering().has_heading() {
            return lattice.track_through((length, risk), stances.iter().map(|stance| stance.node()));
        }
        let at_node = |stance: Stance| (lattice.pixel(stance.node()), self.heading(stance));
        let mut poses = vec![at_node(stances[0])];
        for ends in stances.windows(2).map(|ends| [ends[0], ends[1]]) {
            let mut pieces =
                self.curve_between(ends).into_iter().flat_map(|curve| lattice.pieces_of(&curve)).peekable();
            while let Some((piece, next)) = pieces.next().zip(pieces.peek()) {
                if !(piece.is_on_the_spot && next.is_on_the_spot) {
                    poses.push((lattice.ends_of_piece(ends[0].node(), &piece)[1], piece.ends[1][2]));
                }
            }
            poses.push(at_node(ends[1]));
        }
        let map = lattice.ground();
        let points =
            poses.iter().map(|&(pixel, _)| (map.grid().position(pixel), map.interpolate(pixel).unwrap_or(0.0).into()));
        let track = Track::new(length, risk, map.grid().units(), points);
        lattice.measured(track.with_headings(poses.iter().map(|pose| between(0.0, pose.1))))
    }
}
