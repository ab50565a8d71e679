//! The geometric estimator on a map whose cells are larger than the robot, without any patches.
//!
//! There it judges slopes alone, from five heights around an edge. Along a row of the map, those lie at
//! the same offsets from every node. So their cells and weights are worked out once.

use std::sync::OnceLock;

use super::round_risk;
use super::steps::Edges;
use crate::graph::tiles::step;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Cell, Geometric, HeightMap, Lattice, Node, Patch, Pose, RiskEstimator};

/// No height that is read, and no corner of the footprint, lies more cells than this from its node.
const MARGIN: usize = 2;

/// Scores the nodes that have no missing cell, and no edge of the map, within the margin.
pub(crate) struct CoarseScorer<'a> {
    robot: &'a Geometric,
    map: &'a HeightMap,
    lattice: &'a Lattice,
    easy_slopes: [f64; 3],
    /// A lower risk counts as none.
    least_risk: f64,
    reference_distance: f64,
    /// Those of all rows, if the map keeps its scale.
    uniform: OnceLock<Stencils>,
}

/// One for each heading, unless the robot reaches beyond the margin.
type Stencils = Option<Box<[Stencil; 8]>>;

/// How the height at some offset from a node is interpolated: a cell, and the shares of up to three more.
/// Cells are places in the map's heights, from the first of the node's margin.
#[derive(Clone, Copy)]
struct Sample {
    base: usize,
    others: [(usize, f64); 3],
}

/// What is read for the edge along one heading.
struct Stencil {
    /// One cell ahead; to the right and the left of the node; and to the right and the left of that cell.
    samples: [Sample; 5],
    /// Whether every sample lies at the centre of a cell, as on square cells.
    is_on_cells: bool,
    /// One over the metres to the sample ahead, and from a sample on the right to that on the left.
    per_metre: [f64; 2],
    /// The edge's level length, and how many reference distances that is.
    level: f64,
    share: f64,
}

impl<'a> CoarseScorer<'a> {
    /// `None` unless it would give the estimator's own answers.
    pub fn new(robot: &'a Geometric, map: &'a HeightMap, lattice: &'a Lattice, certain_above: f64) -> Option<Self> {
        let [rows_keep_their_scale, _] = map.grid().keeps_its_scale();
        let applies = robot.check().is_ok() && robot.is_coarse(map) && lattice.is_on_cells() && rows_keep_their_scale;
        let (easy_slopes, reference_distance) = (robot.easy_slopes(), robot.reference_distance(map)?);
        let (least_risk, uniform) = (-certain_above.ln(), OnceLock::new());
        applies.then(|| Self { robot, map, lattice, easy_slopes, least_risk, reference_distance, uniform })
    }

    /// The edges of each of `nodes` that it can score.
    pub fn score(&self, nodes: &[Node]) -> Vec<Option<Edges>> {
        let is_uniform = self.map.grid().keeps_its_scale() == [true; 2];
        let mut of_row: Option<(usize, Stencils)> = None;
        let score = |&node: &Node| {
            let cell = self.lattice.cell(node);
            let around = self.heights_around(cell)?;
            of_row.take_if(|(row, _)| *row != cell.row);
            let stencils = match is_uniform {
                true => self.uniform.get_or_init(|| self.stencils(node)).as_ref()?,
                false => of_row.get_or_insert_with(|| (cell.row, self.stencils(node))).1.as_ref()?,
            };
            let mut edges = Edges::default();
            for (heading, stencil) in stencils.iter().enumerate() {
                [edges[0][heading], edges[1][heading]] = self.costs(around, stencil);
            }
            Some(edges)
        };
        nodes.iter().map(score).collect()
    }

    /// The heights from the first cell of a node's margin to the last, if all within the margin are known.
    #[inline]
    fn heights_around(&self, cell: Cell) -> Option<&'a [f32]> {
        let grid = self.map.grid();
        let first = grid.index(Cell::new(cell.row.checked_sub(MARGIN)?, cell.column.checked_sub(MARGIN)?))?;
        let around = &self.map.heights()[first..=grid.index(Cell::new(cell.row + MARGIN, cell.column + MARGIN))?];
        let has_hole = || around.chunks(grid.width()).any(|row| row[..=2 * MARGIN].iter().sum::<f32>().is_nan());
        (!(self.lattice.has_holes() && has_hole())).then_some(around)
    }

    /// The length and the risk of one edge.
    #[inline]
    fn costs(&self, around: &[f32], stencil: &Stencil) -> [f32; 2] {
        let here = f64::from(around[around.len() / 2]);
        let mut heights = [0.0; 5];
        for (height, sample) in heights.iter_mut().zip(&stencil.samples) {
            *height = f64::from(if stencil.is_on_cells { around[sample.base] } else { sample.interpolate(around) });
        }
        let [ahead, right, left, right_ahead, left_ahead] = heights;
        let rise = ahead - here;
        let lean = (left - right + left_ahead - right_ahead) / 2.0;
        let risk =
            self.robot.risk_of_slopes(rise * stencil.per_metre[0], lean * stencil.per_metre[1], self.easy_slopes);
        let length = (stencil.level * stencil.level + rise * rise).sqrt();
        [self.lattice.round(length), if risk <= self.least_risk { 0.0 } else { round_risk(stencil.share * risk) }]
    }

    /// The stencils of a node's row.
    fn stencils(&self, node: Node) -> Stencils {
        let stencil = |heading: usize| {
            let (level, direction) = self.lattice.step(node, step(heading));
            let patch = Patch::new(self.map, Pose::new(self.lattice.position(node), direction), 1.0);
            let ([ahead, left], [metres_ahead, metres_left]) = (patch.cell_steps(), patch.cell_reach());
            let at =
                |[forward, aside]: [f64; 2]| self.sample([0, 1].map(|axis| forward * ahead[axis] + aside * left[axis]));
            let samples = [[1.0, 0.0], [0.0, -1.0], [0.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(at);
            let is_on_cells = samples.iter().all(|sample| sample.others.iter().all(|other| other.1 == 0.0));
            let (per_metre, share) = ([1.0 / metres_ahead, 0.5 / metres_left], level / self.reference_distance);
            Stencil { samples, is_on_cells, per_metre, level, share }
        };
        let stencils: [Stencil; 8] = std::array::from_fn(stencil);
        stencils
            .iter()
            .all(|stencil| self.robot.radius() * stencil.per_metre[0] <= MARGIN as f64)
            .then(|| stencils.into())
    }

    fn sample(&self, offset: Pixel) -> Sample {
        // Along each axis: the nearest cell, the other one, and the share of that other.
        let [(column, other_column, across), (row, other_row, down)] = offset.map(|offset| {
            let at = offset + MARGIN as f64;
            let nearest = (at + 0.5) as usize;
            match at - nearest as f64 {
                beyond if beyond.abs() < 1e-9 => (nearest, nearest, 0.0),
                beyond => (nearest, if beyond > 0.0 { nearest + 1 } else { nearest - 1 }, beyond.abs()),
            }
        });
        let place = |row: usize, column: usize| row * self.map.grid().width() + column;
        let others = [
            (place(row, other_column), (1.0 - down) * across),
            (place(other_row, column), down * (1.0 - across)),
            (place(other_row, other_column), down * across),
        ];
        Sample { base: place(row, column), others }
    }
}

impl Sample {
    /// Rounds as [`HeightMap::height_at`] does.
    #[inline]
    fn interpolate(&self, around: &[f32]) -> f32 {
        let base = around[self.base];
        base + self.others.iter().map(|&(place, share)| share * f64::from(around[place] - base)).sum::<f64>() as f32
    }
}
