//! Scoring the edges of a terrain graph.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::coarse::CoarseScorer;
use super::estimator::estimate_survivals;
use super::grid::Pixel;
use super::keep_out::{Barrier, KeepOut};
use super::lattice::RISK_UNIT;
use super::{Cell, Geometric, HeightMap, Lattice, Node, Patch, Pose, RiskEstimator, TerrainError};

/// The length and the risk of a node's eight edges. An infinite risk means that there is no edge.
pub(super) type Edges = [[f32; 8]; 2];

/// An estimator may look two cells beyond its patch, and a height is interpolated from one more.
pub(super) const CELLS_BEYOND: f64 = 3.0;

/// How a map becomes a graph: [`TerrainGraph::surveyed`](super::TerrainGraph::surveyed) and
/// [`LazyTerrainGraph::new`](super::LazyTerrainGraph::new) take one.
#[derive(Clone)]
#[must_use]
pub struct Survey {
    spacing: f64,
    certain_above: f64,
    guard: Option<Geometric>,
    pub(super) keep_out: KeepOut,
    progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub(super) portable: bool,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            spacing: 0.18,
            certain_above: 1.0,
            guard: Some(Geometric::new().falls_only()),
            keep_out: KeepOut::default(),
            progress: None,
            portable: false,
        }
    }
}

impl Survey {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The metres between nodes: 0.18. Nodes are never closer than the map's cells, and a floor plan has one on
    /// every cell.
    ///
    /// Where they are further apart than a cell and a quarter of a patch, and the estimator has a
    /// reference distance, an edge is judged at several poses, so that nothing hides between its ends.
    pub fn spacing(self, spacing: f64) -> Self {
        Self { spacing, ..self }
    }

    /// Counts higher probabilities as 1. It keeps a classifier's faint doubts from adding up.
    pub fn certain_above(self, certain_above: f64) -> Self {
        Self { certain_above, ..self }
    }

    /// The limits under which an estimator plans if it [needs a guard](RiskEstimator::needs_guard):
    /// [`Geometric::falls_only`]. `None` turns them off.
    pub fn guard(self, guard: Option<Geometric>) -> Self {
        Self { guard, ..self }
    }

    /// Leaves out every edge that comes within `clearance` metres of a barrier, such as half the robot's width.
    /// Each call adds one.
    pub fn keep_out(mut self, barrier: impl Barrier + 'static, clearance: f64) -> Self {
        self.keep_out.add(Arc::new(barrier), clearance);
        self
    }

    /// Calls `report(done, total)`, from any thread, as nodes are scored. A lazy graph counts all that it has
    /// scored so far, of all that it has.
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Makes searches use the tile kernel's portable form on any processor, to test or measure it.
    #[doc(hidden)]
    pub fn portable_kernel(self) -> Self {
        Self { portable: true, ..self }
    }

    pub(super) fn report(&self, done: usize, total: usize) {
        self.progress.iter().for_each(|report| report(done, total));
    }

    pub(super) fn lattice(&self, map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Lattice, TerrainError> {
        // Nodes any further apart than the cells could miss a door.
        self.lattice_with(map, |spacing| if estimator.judges_floor_plan() { 0.0 } else { spacing })
    }

    /// The lattice whose spacing `choose` makes of this survey's.
    pub(super) fn lattice_with(&self, map: &HeightMap, choose: impl Fn(f64) -> f64) -> Result<Lattice, TerrainError> {
        let lattice = Lattice::on_map(map, choose(TerrainError::positive("the spacing", self.spacing)?));
        Ok(lattice.keeping_out_of(self.keep_out.checked()?))
    }

    /// What turns a probability into a risk.
    pub(super) fn risk(&self) -> Result<impl Fn(f64) -> f64 + Sync + use<>, TerrainError> {
        let certain = TerrainError::probability("certain_above", self.certain_above)?;
        Ok(move |probability: f64| if probability > certain || probability == 1.0 { 0.0 } else { -probability.ln() })
    }
}

impl fmt::Debug for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spacing, certain_above, guard, .. } = self;
        write!(f, "Survey {{ spacing: {spacing}, certain_above: {certain_above}, guard: {guard:?}, .. }}")
    }
}

/// Rounds a risk to a multiple of 2^-20, so that sums of risks are exact.
#[inline]
pub(super) fn round_risk(risk: f64) -> f32 {
    if risk < 1e12 { ((risk / RISK_UNIT + 0.5) as i64 as f64 * RISK_UNIT) as f32 } else { risk as f32 }
}

/// A straight stretch of ground to judge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    pub ends: [Pixel; 2],
    /// Metres on the level.
    pub level: f64,
    pub heading: f64,
    /// How many steps from node to node it is worth.
    pub steps: f64,
}

/// A survey at work on one map.
pub(super) struct Surveyor<'a> {
    survey: &'a Survey,
    map: &'a HeightMap,
    lattice: &'a Lattice,
    /// The estimator, and then any guard, each with its reference distance.
    judges: Vec<(&'a dyn RiskEstimator, Option<f64>)>,
    /// A faster way to the same answers, where there is one.
    coarse: Option<CoarseScorer<'a>>,
}

impl<'a> Surveyor<'a> {
    pub fn new(
        survey: &'a Survey,
        map: &'a HeightMap,
        lattice: &'a Lattice,
        estimator: &'a dyn RiskEstimator,
    ) -> Result<Self, TerrainError> {
        if map.grid() != lattice.map() {
            return Err(TerrainError::argument("the map's grid", map.grid(), "the one that the graph was built on"));
        }
        survey.risk().map(drop)?;
        let guard = survey.guard.as_ref().filter(|_| estimator.needs_guard()).map(|guard| guard as &dyn RiskEstimator);
        let judges = [estimator].into_iter().chain(guard).map(|judge| {
            TerrainError::positive("the patch size", judge.patch_size())?;
            let distance =
                judge.reference_distance(map).map(|metres| TerrainError::positive("the reference distance", metres));
            Ok((judge, distance.transpose()?))
        });
        let judges = judges.collect::<Result<_, _>>()?;
        let coarse =
            estimator.as_geometric().and_then(|robot| CoarseScorer::new(robot, map, lattice, survey.certain_above));
        Ok(Self { survey, map, lattice, judges, coarse })
    }

    /// The nodes with an edge that a change to these cells can affect.
    pub fn affected(&self, region: &RangeInclusive<Cell>) -> Result<Vec<Node>, TerrainError> {
        let (start, end) = (*region.start(), *region.end());
        if start.row > end.row || start.column > end.column || self.map.grid().index(end).is_none() {
            return Err(TerrainError::argument(
                "the region",
                region,
                "from a top-left to a bottom-right cell of the map",
            ));
        }
        let corners = [start, end].map(|cell| [cell.column as f64, cell.row as f64]);
        Ok(self.lattice.nodes_near(&corners, self.reach(), CELLS_BEYOND).collect())
    }

    /// The metres from a node within which the ground matters to its edges, and [`CELLS_BEYOND`] that.
    pub fn reach(&self) -> f64 {
        // A patch reaches to its corner, from a pose that may lie anywhere along a long edge.
        let edge = self.spacing() * std::f64::consts::SQRT_2;
        let reach = |&(judge, distance): &(&dyn RiskEstimator, _)| {
            let pieces = self.pieces(judge, distance, 1.0) as f64;
            let last_pose = if judge.judges_floor_plan() { 1.0 } else { (pieces - 1.0) / pieces };
            let corner = judge.patch_size() * std::f64::consts::FRAC_1_SQRT_2;
            judge.as_geometric().map_or(corner, Geometric::sight) + edge * last_pose
        };
        self.judges.iter().map(reach).fold(edge, f64::max)
    }

    /// Scores the edges of `nodes` on this thread.
    pub fn score(&self, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        let Some(coarse) = &self.coarse else { return self.score_by_patches(nodes) };
        let mut scored = coarse.score(nodes);
        let left_out: Vec<_> =
            nodes.iter().zip(&scored).filter(|(_, edges)| edges.is_none()).map(|(&node, _)| node).collect();
        let by_patches = self.score_by_patches(&left_out)?;
        for (&node, edges) in nodes.iter().zip(&mut scored).filter(|_| !self.survey.keep_out.is_empty()) {
            edges.iter_mut().for_each(|[_, risks]| self.lattice.bar_edges(node, risks));
        }
        scored.iter_mut().filter(|edges| edges.is_none()).zip(by_patches).for_each(|(slot, edges)| *slot = Some(edges));
        Ok(scored.into_iter().flatten().collect())
    }

    fn score_by_patches(&self, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        let (mut legs, mut places) = (Vec::with_capacity(8 * nodes.len()), Vec::with_capacity(8 * nodes.len()));
        for (place, &node) in nodes.iter().enumerate() {
            for heading in 0..8 {
                let Some(next) = self.lattice.neighbour(node, heading) else { continue };
                let ends = [node, next].map(|node| self.lattice.pixel(node));
                if self.lattice.is_clear(ends[0], ends[1]) {
                    let (level, direction) = self.lattice.step(node, heading);
                    legs.push(Leg { ends, level, heading: direction, steps: 1.0 });
                    places.push((place, heading));
                }
            }
        }
        let mut edges = vec![[[0.0; 8], [f32::INFINITY; 8]]; nodes.len()];
        for ((leg, risk), (place, heading)) in legs.iter().zip(self.risks(&legs)?).zip(places) {
            edges[place][0][heading] = self.lattice.round(self.length(leg));
            edges[place][1][heading] = round_risk(risk);
        }
        Ok(edges)
    }

    pub fn risks(&self, legs: &[Leg]) -> Result<Vec<f64>, TerrainError> {
        let (mut risks, risk) = (vec![0.0; legs.len()], self.survey.risk()?);
        for &(judge, distance) in &self.judges {
            let (mut patches, mut shares) = (Vec::with_capacity(legs.len()), Vec::with_capacity(legs.len()));
            let (size, per_step) = (judge.patch_size(), self.pieces(judge, distance, 1.0));
            // With half of each end, a leg costs the same both ways.
            let from_both_ends = judge.judges_floor_plan();
            for (place, leg) in legs.iter().enumerate() {
                let pieces = if leg.steps == 1.0 { per_step } else { self.pieces(judge, distance, leg.steps) };
                let share = distance.map_or(leg.steps, |distance| leg.level / distance) / pieces as f64;
                for piece in 0..pieces + usize::from(from_both_ends) {
                    let position = self.map.grid().position(leg.at(piece, pieces));
                    patches.push(Patch::new(self.map, Pose::new(position, leg.heading), size));
                    shares.push((place, if from_both_ends && piece % pieces == 0 { share / 2.0 } else { share }));
                }
            }
            for (probability, (place, share)) in estimate_survivals(judge, &patches)?.into_iter().zip(shares) {
                risks[place] += share * risk(probability);
            }
        }
        Ok(risks)
    }

    /// The length along the ground, in pieces of 0.3 m or a cell. Finer bumps are roughness.
    pub fn length(&self, leg: &Leg) -> f64 {
        let pieces = self.split(leg.steps, Patch::DEFAULT_SIZE / 4.0);
        let height = |piece: usize| self.map.interpolate(leg.at(piece, pieces)).map_or(0.0, f64::from);
        let (mut before, run) = (height(0), leg.level / pieces as f64);
        let rises = (1..=pieces).map(height).map(|height| height - std::mem::replace(&mut before, height));
        rises.map(|rise| (run * run + rise * rise).sqrt()).sum()
    }

    /// How many poses judge a leg. A probability for one edge is asked once for each step.
    fn pieces(&self, judge: &dyn RiskEstimator, distance: Option<f64>, steps: f64) -> usize {
        let each_step = steps.ceil() as usize;
        distance.map_or(each_step, |_| self.split(steps, judge.patch_size() / 4.0).max(each_step))
    }

    /// How many pieces of at most `metres`, or of a cell, make up so many steps.
    fn split(&self, steps: f64, metres: f64) -> usize {
        let (nodes, cells) = (self.lattice.grid().cell_size(), self.map.grid().cell_size());
        let per_step = (nodes[0] / cells[0].max(metres)).max(nodes[1] / cells[1].max(metres));
        ((steps * per_step - 1e-6).ceil() as usize).max(1)
    }

    fn spacing(&self) -> f64 {
        self.lattice.grid().cell_size().into_iter().fold(0.0, f64::max)
    }
}

impl Leg {
    pub fn at(&self, piece: usize, pieces: usize) -> Pixel {
        let [from, to] = self.ends;
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * piece as f64 / pieces as f64)
    }
}

/// The cells of a rectangle.
pub(super) fn cells_of(region: &RangeInclusive<Cell>) -> impl Iterator<Item = Cell> + use<> {
    let (start, end) = (*region.start(), *region.end());
    (start.row..=end.row).flat_map(move |row| (start.column..=end.column).map(move |column| Cell { row, column }))
}
