//! A survey at work on one map, and the steps of a vehicle that turns freely.

use std::array::from_fn;

use super::coarse::CoarseScorer;
use super::judges::{Judge, Outlines};
use super::leg::Leg;
use super::priced::FreeGround;
use super::round_risk;
use super::steps::{Edges, Steps};
use crate::graph::tiles::{SIDE, Sheet};
use crate::terrain::estimators::Makeup;
use crate::terrain::{
    Cell, Clearance, Lattice, Node, Probabilities, ProbabilityLayer, RiskEstimator, Survey, TerrainError,
};

/// An estimator may look two cells beyond its patch, and a height is interpolated from one more.
pub(crate) const CELLS_BEYOND: f64 = 3.0;

/// A survey at work on one map.
pub(crate) struct Surveyor<'a> {
    pub(super) survey: &'a Survey,
    pub lattice: &'a Lattice,
    /// The factors of the estimator, and then any guard.
    pub(super) judges: Vec<Judge<'a>>,
    /// The floor plan that one of them judges.
    pub floor: Option<&'a Clearance>,
    /// A faster way to the answers of one of them, where there is one, and the others.
    coarse: Option<(CoarseScorer<'a>, Vec<Judge<'a>>)>,
}

impl<'a> Surveyor<'a> {
    pub fn new(
        survey: &'a Survey,
        lattice: &'a Lattice,
        estimator: &'a dyn RiskEstimator,
    ) -> Result<Self, TerrainError> {
        survey.risk().map(drop)?;
        let guard = survey.guard.as_ref().filter(|_| estimator.needs_guard()).map(|guard| guard as &dyn RiskEstimator);
        let mut judges = Vec::new();
        for estimator in [estimator].into_iter().chain(guard) {
            // What counts as certain is a product as a whole.
            Judge { estimator, distance: None }.gather(lattice.ground(), survey.certain_above == 1.0, &mut judges)?;
        }
        if lattice.weighing().pricing().is_some_and(|pricing| !pricing.needs_risk) {
            judges.retain(|judge| judge.estimator.makeup().floor_plan().is_some());
        }
        let coarse =
            judges.iter().enumerate().filter(|_| lattice.body_centre() == [0.0; 2]).find_map(|(place, judge)| {
                let Makeup::Geometric(robot) = judge.estimator.makeup() else { return None };
                let others = [&judges[..place], &judges[place + 1..]].concat();
                Some((CoarseScorer::new(robot, lattice.ground(), lattice, survey.certain_above)?, others))
            });
        Ok(Self { survey, lattice, judges, floor: estimator.makeup().floor_plan(), coarse })
    }

    /// Whether there is at most a floor plan to ask. That is quick, and its risks change gently from node to node.
    pub fn is_plain(&self) -> bool {
        self.judges.iter().all(|judge| matches!(judge.estimator.makeup(), Makeup::FloorPlan(_)))
    }

    /// The metres from a node within which the ground matters to these steps from it, and [`CELLS_BEYOND`] that.
    pub fn reach(&self, steps: Steps) -> f64 {
        // A patch reaches to its corner, from a pose that may lie anywhere along a long edge.
        let spacing = self.lattice.grid().cell_size().into_iter().fold(0.0, f64::max);
        let edge = spacing * if steps == Steps::Knights { 5f64.sqrt() } else { std::f64::consts::SQRT_2 };
        let [ahead, left] = self.lattice.body_centre();
        let reach = |judge: &Judge<'_>| {
            let poses = (self.pieces(judge, 1.0) * steps.legs()) as f64;
            let last_pose = if self.floor.is_some() || matches!(judge.estimator.makeup(), Makeup::Layer(_)) {
                1.0
            } else {
                (poses - 1.0) / poses
            };
            let sight = match judge.estimator.makeup() {
                Makeup::Geometric(robot) => robot.sight(),
                _ => judge.estimator.patch_size() * std::f64::consts::FRAC_1_SQRT_2,
            };
            sight + edge * last_pose + ahead.hypot(left)
        };
        self.judges.iter().map(reach).fold(edge, f64::max)
    }

    /// Scores eight steps from each of `nodes`, on this thread.
    pub fn score(&self, nodes: &[Node], steps: Steps) -> Result<Vec<Edges>, TerrainError> {
        if let Some(pricing) = self.lattice.weighing().pricing() {
            return self.score_priced(pricing, nodes, steps);
        }
        if steps == Steps::Knights && !self.is_on_level_raster() {
            return self.score_by_legs(nodes, steps);
        }
        let mut edges = self.score_plain(nodes, steps)?;
        if !self.lattice.weighing().is_empty() {
            for (&node, edges) in nodes.iter().zip(&mut edges) {
                self.weigh(node, steps, edges)?;
            }
        }
        Ok(edges)
    }

    /// Whether nodes lie on the cells of level ground, with at most a layer of probabilities to ask.
    fn is_on_level_raster(&self) -> bool {
        let is_plain = self.judges.is_empty() || matches!(self.only_raster(), Some(Makeup::Layer(_)));
        is_plain && self.lattice.is_level() && self.lattice.is_on_cells()
    }

    /// The lengths of those steps, and their risks by the estimator. Knight's moves must be [on a level raster](Self::is_on_level_raster).
    pub(super) fn score_plain(&self, nodes: &[Node], steps: Steps) -> Result<Vec<Edges>, TerrainError> {
        let is_level = self.lattice.is_level() && self.lattice.is_on_cells();
        Ok(match (&self.coarse, self.only_raster()) {
            _ if nodes.is_empty() => Vec::new(),
            _ if is_level && self.judges.is_empty() => self.barred(nodes, steps, self.score_level(nodes, steps)),
            (_, Some(Makeup::Layer(layer))) if is_level => {
                self.barred(nodes, steps, self.score_layer(layer, nodes, steps))
            }
            (_, Some(Makeup::Stack(stack))) if is_level => self.barred(nodes, steps, self.score_stack(stack, nodes)?),
            (Some((coarse, others)), _) => self.score_coarse(coarse, others, nodes)?,
            _ => self.score_by_patches(nodes)?,
        })
    }

    /// Scores eight steps from all nodes of a tile straight into their sheets, a row at a time, if it can. That is where
    /// only layers and the heights of cells matter, away from barriers and from the map's sides.
    #[inline(always)]
    pub fn score_by_rows(&self, tile: u32, steps: Steps, [lengths, risks]: [&mut [Sheet; 8]; 2]) -> bool {
        let (lattice, [along_rows, along_columns]) = (self.lattice, self.lattice.map().keeps_its_scale());
        let [left, top] = lattice.tiling().place(tile, 0).map(|place| place as usize);
        let node = |row: usize, column: usize| lattice.node(Cell::new(top + row, left + column));
        let by_heights =
            lattice.weighing().pricing().map(|pricing| pricing.by_heights().map(|measures| (pricing, measures)));
        let is_plain = self.judges.is_empty()
            && lattice.is_on_cells()
            && along_rows
            && by_heights.map_or(lattice.is_level(), |by| by.is_some());
        let (Some(first), Some(last)) = (node(0, 0), node(SIDE + 1, SIDE + 1)) else { return false };
        if !is_plain || left.min(top) < 2 || self.is_near_barrier(&[first, last], steps) {
            return false;
        }
        for lane in 0..8 {
            let run = |row| {
                let metres = lattice.level_step(node(row, 0).unwrap_or(first), steps.offset(lane));
                (metres, lattice.round(metres))
            };
            let at_top = run(0);
            for row in 0..SIDE {
                let ((run, length), cell) = (if along_columns { at_top } else { run(row) }, Cell::new(top + row, left));
                [lengths[lane].0[row], risks[lane].0[row]] = match by_heights.flatten() {
                    Some(pricing) => lattice.priced_row(pricing, cell, (steps, lane), run),
                    None => lattice.weighing().weigh_row(cell, steps, lane, [[length; 8], [0.0; 8]]),
                };
            }
        }
        true
    }

    /// The probabilities on the map's own grid, if they are all that there is to ask and count as they are.
    fn only_raster(&self) -> Option<Makeup<'a>> {
        let [judge] = self.judges[..] else { return None };
        let grid = match judge.estimator.makeup() {
            Makeup::Stack(stack) => stack.grid(),
            Makeup::Layer(layer) if self.survey.certain_above == 1.0 => layer.grid(),
            _ => return None,
        };
        (grid == self.lattice.map() && self.lattice.body_centre() == [0.0; 2]).then(|| judge.estimator.makeup())
    }

    /// Whether any of these steps from some nodes may touch a barrier.
    fn is_near_barrier(&self, nodes: &[Node], steps: Steps) -> bool {
        self.lattice.is_near_barrier(nodes, steps.span(), self.lattice.outline_reach())
    }

    /// Level ground without an estimator, where only the map's sides matter.
    fn score_level(&self, nodes: &[Node], steps: Steps) -> Vec<Edges> {
        let (lattice, mut known) = (self.lattice, None);
        let score = |&node: &Node| {
            let cell = lattice.cell(node);
            let scale = lattice.scale_key(cell);
            known.take_if(|(known_at, _)| *known_at != scale);
            let lengths = || from_fn(|lane| lattice.round(lattice.level_step(node, steps.offset(lane))));
            let risk = |lane| if lattice.node(steps.end(cell, lane)).is_some() { 0.0 } else { f32::INFINITY };
            let is_inside =
                cell.row.min(cell.column) >= 2 && lattice.node(Cell::new(cell.row + 2, cell.column + 2)).is_some();
            [known.get_or_insert_with(|| (scale, lengths())).1, if is_inside { [0.0; 8] } else { from_fn(risk) }]
        };
        nodes.iter().map(score).collect()
    }

    /// The steps whose probabilities a stack holds as they are.
    fn score_stack(&self, stack: &Probabilities, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        let (mut edges, risk) = (self.score_level(nodes, Steps::Neighbours), self.survey.risk()?);
        for lane in 0..8 {
            for (node, [_, risks]) in nodes.iter().zip(&mut edges) {
                risks[lane] += round_risk(risk(stack.of_step(node.index() as usize, lane)));
            }
        }
        Ok(edges)
    }

    /// The steps between the centres of a layer's own cells.
    fn score_layer(&self, layer: &ProbabilityLayer, nodes: &[Node], steps: Steps) -> Vec<Edges> {
        let (mut edges, hazards) = (self.score_level(nodes, steps), layer.read());
        for lane in 0..8 {
            let (facing, under) =
                (hazards.facing(self.lattice.step(nodes[0], steps.offset(lane)).1), steps.cells_under(lane));
            for (&node, [lengths, risks]) in nodes.iter().zip(&mut edges) {
                let cell = self.lattice.cell(node);
                let [own, near, second, third] = under.map(|offset| hazards.at(Some(cell.moved(offset)), facing));
                let mean = match steps {
                    Steps::Knights => (own + near + second + third) / 4.0,
                    Steps::Neighbours if second + third == f32::INFINITY => f32::INFINITY,
                    Steps::Neighbours => (own + near) / 2.0,
                };
                risks[lane] += round_risk(f64::from(lengths[lane]) * f64::from(mean));
            }
        }
        edges
    }

    fn score_coarse(
        &self,
        coarse: &CoarseScorer<'_>,
        others: &[Judge<'_>],
        nodes: &[Node],
    ) -> Result<Vec<Edges>, TerrainError> {
        let mut scored = coarse.score(nodes);
        if !others.is_empty() {
            let (mut legs, mut places) = self.clear_legs(nodes, Steps::Neighbours);
            let mut is_scored = places.iter().map(|&(place, _)| scored[place].is_some());
            legs.retain(|_| is_scored.next() == Some(true));
            places.retain(|&(place, _)| scored[place].is_some());
            for (risk, (place, lane)) in self.risks_by(others, &legs, Outlines::Unchecked)?.into_iter().zip(places) {
                scored[place].iter_mut().for_each(|[_, risks]| risks[lane] += round_risk(risk));
            }
        }
        let left_out: Vec<_> =
            nodes.iter().zip(&scored).filter(|(_, edges)| edges.is_none()).map(|(&node, _)| node).collect();
        let mut by_patches = self.score_by_patches(&left_out)?.into_iter();
        let edges = scored.into_iter().filter_map(|edges| edges.or_else(|| by_patches.next())).collect();
        Ok(self.barred(nodes, Steps::Neighbours, edges))
    }

    /// Makes those `edges` impassable that touch what must be kept out of.
    pub(super) fn barred(&self, nodes: &[Node], steps: Steps, mut edges: Vec<Edges>) -> Vec<Edges> {
        if self.is_near_barrier(nodes, steps) {
            let near = nodes.iter().zip(&mut edges).filter(|&(&node, _)| self.is_near_barrier(&[node], steps));
            for (&node, [_, risks]) in near {
                let is_barred = |leg: Leg| {
                    self.lattice.is_kept_out(leg.ends[0], leg.ends[1], 0.0) || self.lattice.is_barred_on(&leg)
                };
                let lanes = (0..8).filter(|&lane| self.leg(node, steps, lane).is_some_and(is_barred));
                lanes.for_each(|lane| risks[lane] = f32::INFINITY);
            }
        }
        edges
    }

    /// A step from a node, unless it leaves the lattice.
    #[inline]
    fn leg(&self, node: Node, steps: Steps, lane: usize) -> Option<Leg> {
        let (ends, (level, heading)) =
            (self.lattice.ends_of(node, steps, lane)?, self.lattice.step(node, steps.offset(lane)));
        Some(Leg { ends, level, heading, is_backward: false, steps: steps.legs() as f64, heights: None })
    }

    /// The steps that keep to known ground and out of where they must, each with its place among `nodes` and its lane.
    fn clear_legs(&self, nodes: &[Node], steps: Steps) -> (Vec<Leg>, Vec<(usize, usize)>) {
        let (mut legs, mut places) = (Vec::with_capacity(8 * nodes.len()), Vec::with_capacity(8 * nodes.len()));
        let is_near_barrier = !nodes.is_empty() && self.is_near_barrier(nodes, steps);
        for (place, &node) in nodes.iter().enumerate() {
            let is_near_barrier = is_near_barrier && self.is_near_barrier(&[node], steps);
            let is_open = |leg: &Leg| {
                if is_near_barrier { self.lattice.is_open(leg) } else { self.lattice.is_known(leg.ends, [0.0; 2]) }
            };
            for lane in 0..8 {
                if let Some(leg) = self.leg(node, steps, lane).filter(is_open) {
                    legs.push(leg);
                    places.push((place, lane));
                }
            }
        }
        (legs, places)
    }

    fn score_by_patches(&self, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
        let ((legs, places), mut edges) = (self.clear_legs(nodes, Steps::Neighbours), vec![NO_EDGES; nodes.len()]);
        for ((leg, risk), (place, lane)) in legs.iter().zip(self.risks(&legs, Outlines::Unchecked)?).zip(places) {
            edges[place][0][lane] = self.lattice.round(self.lattice.length(leg));
            edges[place][1][lane] = round_risk(risk);
        }
        Ok(edges)
    }

    /// Scores each step as it is when a route is assessed. A knight's move is then two legs, which the layers weigh apart.
    pub(super) fn score_by_legs(&self, nodes: &[Node], steps: Steps) -> Result<Vec<Edges>, TerrainError> {
        let ((moves, places), mut edges) = (self.clear_legs(nodes, steps), vec![NO_EDGES; nodes.len()]);
        let has_halves = steps == Steps::Knights && self.lattice.weighing().pricing().is_some();
        let parts = |whole: Leg| {
            let heights = move |half| has_halves.then(|| self.lattice.heights_of_half(whole.ends, half)).flatten();
            whole.in_parts(steps.legs()).enumerate().map(move |(half, leg)| Leg { heights: heights(half), ..leg })
        };
        let legs: Vec<_> = moves.into_iter().flat_map(parts).collect();
        for (parts, (place, lane)) in self.costs(&legs)?.chunks(steps.legs()).zip(places) {
            let sum = [0, 1].map(|cost| parts.iter().map(|part| part[cost]).sum());
            [edges[place][0][lane], edges[place][1][lane]] = self.lattice.weighing().rounded(sum);
        }
        Ok(edges)
    }

    /// Turns plain lengths and risks into the costs that the layers give.
    #[inline]
    fn weigh(&self, node: Node, steps: Steps, edges: &mut Edges) -> Result<(), TerrainError> {
        let weighing = self.lattice.weighing();
        if self.lattice.is_on_cells() {
            weighing.weigh_on_cell(self.lattice.cell(node), steps, edges);
            return Ok(());
        }
        for lane in 0..8 {
            if let Some(leg) = self.leg(node, steps, lane).filter(|_| edges[1][lane] < f32::INFINITY) {
                let costs = self.lattice.costs_of(&leg, edges.map(|costs| costs[lane].into()), FreeGround::Charged)?;
                [edges[0][lane], edges[1][lane]] = weighing.rounded(costs);
            }
        }
        Ok(())
    }

    /// The two costs of each of some clear legs.
    pub fn costs(&self, legs: &[Leg]) -> Result<Vec<[f64; 2]>, TerrainError> {
        let each = legs.iter().zip(self.risks(legs, Outlines::Unchecked)?);
        each.map(|(leg, risk)| self.lattice.costs_of(leg, [self.lattice.length(leg), risk], FreeGround::Charged))
            .collect()
    }
}

const NO_EDGES: Edges = [[0.0; 8], [f32::INFINITY; 8]];
