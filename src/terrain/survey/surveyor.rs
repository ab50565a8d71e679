//! Scoring the edges of a terrain graph.

use std::array::from_fn;
use std::ops::RangeInclusive;

use super::coarse::CoarseScorer;
use super::leg::Leg;
use super::round_risk;
use super::steps::{Edges, Steps};
use crate::terrain::estimators::estimate_survivals;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Cell, Geometric, HeightMap, Lattice, Node, Patch, Pose, RiskEstimator, Survey, TerrainError};

/// An estimator may look two cells beyond its patch, and a height is interpolated from one more.
pub(crate) const CELLS_BEYOND: f64 = 3.0;

/// A survey at work on one map.
pub(crate) struct Surveyor<'a> {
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
        let judges = [estimator].into_iter().filter(|judge| !judge.is_riskless()).chain(guard).map(|judge| {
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

    /// Scores the edges from `nodes` to their neighbours, on this thread.
    pub fn score(&self, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        self.score_steps(nodes, Steps::Neighbours)
    }

    pub fn score_steps(&self, nodes: &[Node], steps: Steps) -> Result<Vec<Edges>, TerrainError> {
        let mut edges = match &self.coarse {
            _ if nodes.is_empty() => Vec::new(),
            _ if self.judges.is_empty() && self.lattice.is_level() && self.lattice.is_on_cells() => {
                return Ok(self.barred(nodes, steps, self.score_level(nodes, steps)));
            }
            Some(coarse) if steps == Steps::Neighbours => self.barred(nodes, steps, self.score_coarse(coarse, nodes)?),
            _ => self.score_by_patches(nodes, steps)?,
        };
        if !self.lattice.weighing().is_empty() {
            nodes.iter().zip(&mut edges).for_each(|(&node, edges)| self.weigh(node, steps, edges));
        }
        Ok(edges)
    }

    /// Level ground without an estimator, where only the map's sides and the layers matter.
    fn score_level(&self, nodes: &[Node], steps: Steps) -> Vec<Edges> {
        let (lattice, [along_rows, along_columns]) = (self.lattice, self.map.grid().keeps_its_scale());
        let mut known = None;
        lattice.weighing().fetch([nodes[0], nodes[nodes.len() - 1]].map(|node| lattice.cell(node)));
        let score = |&node: &Node| {
            let cell = lattice.cell(node);
            // Nodes with the same number here have steps of the same lengths.
            let scale = usize::from(!along_rows) * cell.column
                + usize::from(!along_columns) * cell.row * lattice.grid().width();
            known.take_if(|(known_at, _)| *known_at != scale);
            let lengths = || from_fn(|lane| lattice.round(lattice.step(node, steps.heading(lane)).0));
            let risk = |lane| if lattice.node(steps.end(cell, lane)).is_some() { 0.0 } else { f32::INFINITY };
            let is_inside =
                cell.row.min(cell.column) >= 2 && lattice.node(Cell::new(cell.row + 2, cell.column + 2)).is_some();
            let mut edges =
                [known.get_or_insert_with(|| (scale, lengths())).1, if is_inside { [0.0; 8] } else { from_fn(risk) }];
            lattice.weighing().weigh_on_cell(cell, steps, &mut edges);
            edges
        };
        nodes.iter().map(score).collect()
    }

    fn score_coarse(&self, coarse: &CoarseScorer<'_>, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        let scored = coarse.score(nodes);
        let left_out: Vec<_> =
            nodes.iter().zip(&scored).filter(|(_, edges)| edges.is_none()).map(|(&node, _)| node).collect();
        let mut by_patches = self.score_by_patches(&left_out, Steps::Neighbours)?.into_iter();
        Ok(scored.into_iter().filter_map(|edges| edges.or_else(|| by_patches.next())).collect())
    }

    /// Makes those `edges` impassable that touch what must be kept out of.
    fn barred(&self, nodes: &[Node], steps: Steps, mut edges: Vec<Edges>) -> Vec<Edges> {
        if self.lattice.is_near_barrier(nodes) {
            let near = nodes.iter().zip(&mut edges).filter(|&(&node, _)| self.lattice.is_near_barrier(&[node]));
            for (&node, [_, risks]) in near {
                let is_barred = |[from, to]: [Pixel; 2]| self.lattice.is_kept_out(from, to);
                let lanes = (0..8).filter(|&lane| self.lattice.ends_of(node, steps, lane).is_some_and(is_barred));
                lanes.for_each(|lane| risks[lane] = f32::INFINITY);
            }
        }
        edges
    }

    fn score_by_patches(&self, nodes: &[Node], steps: Steps) -> Result<Vec<Edges>, TerrainError> {
        let (mut legs, mut places) = (Vec::with_capacity(8 * nodes.len()), Vec::with_capacity(8 * nodes.len()));
        for (place, &node) in nodes.iter().enumerate() {
            for lane in 0..8 {
                let Some(ends) = self.lattice.ends_of(node, steps, lane) else { continue };
                if self.lattice.is_clear(ends[0], ends[1]) {
                    let (level, heading) = self.lattice.step(node, steps.heading(lane));
                    legs.push(Leg { ends, level, heading, steps: if steps == Steps::Knights { 2.0 } else { 1.0 } });
                    places.push((place, lane));
                }
            }
        }
        let mut edges = vec![[[0.0; 8], [f32::INFINITY; 8]]; nodes.len()];
        for ((leg, risk), (place, lane)) in legs.iter().zip(self.risks(&legs)?).zip(places) {
            edges[place][0][lane] = self.lattice.round(self.lattice.length(leg));
            edges[place][1][lane] = round_risk(risk);
        }
        Ok(edges)
    }

    /// Turns plain lengths and risks into the costs that the layers give.
    #[inline]
    fn weigh(&self, node: Node, steps: Steps, edges: &mut Edges) {
        let weighing = self.lattice.weighing();
        if self.lattice.is_on_cells() {
            return weighing.weigh_on_cell(self.lattice.cell(node), steps, edges);
        }
        for lane in 0..8 {
            if let Some(ends) = self.lattice.ends_of(node, steps, lane).filter(|_| edges[1][lane] < f32::INFINITY) {
                let costs = weighing.costs(ends, edges.map(|costs| costs[lane].into()));
                [edges[0][lane], edges[1][lane]] = weighing.rounded(costs);
            }
        }
    }

    /// The two costs of some clear legs in a row.
    pub fn costs(&self, legs: &[Leg]) -> Result<[f64; 2], TerrainError> {
        let each = legs.iter().zip(self.risks(legs)?);
        let each = each.map(|(leg, risk)| self.lattice.weighing().costs(leg.ends, [self.lattice.length(leg), risk]));
        Ok(each.fold([0.0; 2], |sum, costs| [sum[0] + costs[0], sum[1] + costs[1]]))
    }

    /// The risk of each leg by the estimator.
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

    /// How many poses judge a leg. A probability for one edge is asked once for each step.
    fn pieces(&self, judge: &dyn RiskEstimator, distance: Option<f64>, steps: f64) -> usize {
        let each_step = steps.ceil() as usize;
        distance.map_or(each_step, |_| self.lattice.split(steps, judge.patch_size() / 4.0).max(each_step))
    }

    fn spacing(&self) -> f64 {
        self.lattice.grid().cell_size().into_iter().fold(0.0, f64::max)
    }
}

/// The cells of a rectangle.
pub(crate) fn cells_of(region: &RangeInclusive<Cell>) -> impl Iterator<Item = Cell> + use<> {
    let (start, end) = (*region.start(), *region.end());
    (start.row..=end.row).flat_map(move |row| (start.column..=end.column).map(move |column| Cell { row, column }))
}
