//! Edges and legs under a survey's own two costs.

use std::array::from_fn;

use super::leg::Leg;
use super::steps::{Edges, Steps};
use super::surveyor::Surveyor;
use crate::terrain::costs::pricing::Pricing;
use crate::terrain::{Cell, Lattice, Measure, Node, Position, Step, TerrainError};

/// Whether free ground costs a little, as it does in an edge, or nothing, as it does in what is reported.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FreeGround {
    Charged,
    Free,
}

impl Lattice {
    /// The two costs of a leg that is so long along the ground, and has this risk by the estimator.
    pub(crate) fn costs_of(&self, leg: &Leg, plain: [f64; 2], free: FreeGround) -> Result<[f64; 2], TerrainError> {
        let (weighing, length) = (self.weighing(), plain[0]);
        let [weight, hazard] = weighing.means_along(leg.ends, free);
        let risk = plain[1] + length * hazard;
        let Some(pricing) = weighing.pricing() else { return Ok([length * weight, risk]) };
        let heights = self.heights_along(leg);
        if pricing.is_too_steep(leg.level, heights[1] - heights[0]) || weight == f64::INFINITY {
            return Ok([0.0, f64::INFINITY]);
        }
        let position = self.map().position(leg.at(1, 2));
        let step = Step { run: leg.level, rise: pricing.rise(heights), heading: leg.heading, position, length, risk };
        let [first, second] = if free == FreeGround::Free { pricing.true_costs(step) } else { pricing.costs(step) }?;
        Ok([first * weight, second])
    }

    /// One step with this `run` from eight nodes in a row, from the centre of a cell on. None may lie within two cells of the
    /// map's side.
    #[inline(always)]
    pub(super) fn priced_row(
        &self,
        (pricing, measures): (&Pricing, [Measure; 2]),
        first: Cell,
        (steps, lane): (Steps, usize),
        run: f64,
    ) -> Edges {
        let heights = |offset: [i32; 2]| -> [f32; 8] {
            let Cell { row, column } = first.moved(offset);
            self.ground().heights()[row * self.map().width() + column..][..8].as_chunks().0[0]
        };
        let mut far = heights(steps.offset(lane));
        for passed in steps.cells_under(lane).into_iter().filter(|_| self.has_holes()).map(heights) {
            (0..8).for_each(|step| far[step] = if passed[step].is_nan() { f32::NAN } else { far[step] });
        }
        let mut edges = pricing.costs_of_row(measures, run, [heights([0; 2]), far]);
        if self.layers()[0].is_some() {
            edges = self.weighing().weigh_row(first, steps, lane, edges);
        }
        let [firsts, seconds] = &mut edges;
        self.weighing().round_all(firsts, seconds);
        edges
    }

    /// The first cost of a change of direction at the start of a leg, which counts as so many level metres.
    pub(crate) fn toll_of(&self, leg: &Leg, metres: f64, free: FreeGround) -> Result<f64, TerrainError> {
        let halt = Leg { ends: [leg.ends[0]; 2], level: metres, heights: None, ..*leg };
        Ok(self.costs_of(&halt, [metres, 0.0], free)?[0])
    }
}

/// The eight steps from a node, on the level.
struct Runs {
    metres: [f64; 8],
    headings: [f64; 8],
}

impl Surveyor<'_> {
    /// Scores eight steps from each of `nodes`. Where nodes lie on cells, it reads their heights as they are.
    pub(super) fn score_priced(
        &self,
        pricing: &Pricing,
        nodes: &[Node],
        steps: Steps,
    ) -> Result<Vec<Edges>, TerrainError> {
        let (lattice, has_judges) = (self.lattice, !self.judges.is_empty());
        // A risk layer's sums are rounded to the unit of the second cost, which suits only a risk.
        let has_other_unit = lattice.layers()[1].is_some() && !pricing.is(1, Measure::Risk);
        if !lattice.is_on_cells() || has_other_unit || has_judges && steps == Steps::Knights {
            return self.score_by_legs(nodes, steps);
        }
        let mut edges = match has_judges {
            true => self.score_plain(nodes, steps)?,
            false => self.barred(nodes, steps, vec![[[0.0; 8]; 2]; nodes.len()]),
        };
        let mut known = None;
        for (&node, edges) in nodes.iter().zip(&mut edges) {
            let scale = lattice.scale_key(lattice.cell(node));
            known.take_if(|(known_at, _)| *known_at != scale);
            let (_, runs) = known.get_or_insert_with(|| {
                let steps: [_; 8] = from_fn(|lane| lattice.step(node, steps.offset(lane)));
                (scale, Runs { metres: steps.map(|step| step.0), headings: steps.map(|step| step.1) })
            });
            self.price_on_cell(pricing, node, steps, runs, edges)?;
        }
        Ok(edges)
    }

    /// Turns the risks of the steps from the centre of a cell into their two costs.
    #[inline]
    fn price_on_cell(
        &self,
        pricing: &Pricing,
        node: Node,
        steps: Steps,
        runs: &Runs,
        edges: &mut Edges,
    ) -> Result<(), TerrainError> {
        let (lattice, weighing, cell) = (self.lattice, self.lattice.weighing(), self.lattice.cell(node));
        let height = |offset| lattice.ground().get(cell.moved(offset)).map_or(f64::NAN, f64::from);
        let (here, there): (_, [f64; 8]) = (height([0; 2]), from_fn(|lane| height(steps.offset(lane))));
        let lengths: [f64; 8] = from_fn(|lane| (runs.metres[lane].powi(2) + (there[lane] - here).powi(2)).sqrt());
        if lattice.layers()[1].is_some() {
            edges[0] = lengths.map(|length| length as f32);
            weighing.weigh_on_cell_by(1, cell, steps, edges);
        }
        let (origin, [a, b, _, d, e, _]) = (lattice.map().centre(cell), lattice.map().transform());
        for lane in 0..8 {
            let (run, rise) = (runs.metres[lane], there[lane] - here);
            let touches_hole =
                || lattice.has_holes() && steps.cells_under(lane).into_iter().any(|at| height(at).is_nan());
            if rise.is_nan() || pricing.is_too_steep(run, rise) || touches_hole() {
                [edges[0][lane], edges[1][lane]] = [0.0, f32::INFINITY];
                continue;
            }
            let [across, down] = steps.offset(lane).map(|by| f64::from(by) / 2.0);
            let step = Step {
                run,
                rise: pricing.rise([here, there[lane]]),
                heading: runs.headings[lane],
                position: Position::new(origin.x + a * across + b * down, origin.y + d * across + e * down),
                length: lengths[lane],
                risk: edges[1][lane].into(),
            };
            [edges[0][lane], edges[1][lane]] = pricing.costs(step)?.map(|cost| cost as f32);
        }
        if lattice.layers()[0].is_some() {
            weighing.weigh_on_cell_by(0, cell, steps, edges);
        }
        let [firsts, seconds] = edges;
        weighing.round_all(firsts, seconds);
        Ok(())
    }
}
