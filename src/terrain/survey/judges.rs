//! Asking estimators: along straight legs, and at the poses of the hazard field.

use super::leg::Leg;
use super::surveyor::Surveyor;
use crate::terrain::estimators::clearance::GRAZING;
use crate::terrain::estimators::{Makeup, estimate_survivals};
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Clearance, HeightMap, Node, Patch, Pose, RiskEstimator, TerrainError};
use crate::vehicle::{step_along, turned};

/// The risk for each metre at a node, facing along each of sixteen headings.
pub(crate) type Hazards = [f32; 16];

/// An estimator whose risks add to those of the others.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub estimator: &'a dyn RiskEstimator,
    /// The metres that its probabilities refer to. Without any, each is for one step between nodes.
    pub distance: Option<f64>,
}

impl<'a> Judge<'a> {
    /// Adds the judges of an estimator. With `may_split`, each factor of a product is one, and takes the product's
    /// `distance` if it has none.
    pub fn gather(self, map: &HeightMap, may_split: bool, judges: &mut Vec<Self>) -> Result<(), TerrainError> {
        let own = self
            .estimator
            .reference_distance(map)
            .map(|metres| TerrainError::positive("the reference distance", metres));
        let distance = own.transpose()?.or(self.distance);
        TerrainError::positive("the patch size", self.estimator.patch_size())?;
        match self.estimator.makeup() {
            makeup if makeup.is_riskless() => {}
            Makeup::Product(parts) if may_split => {
                parts
                    .into_iter()
                    .try_for_each(|estimator| Self { estimator, distance }.gather(map, may_split, judges))?;
            }
            _ => judges.push(Self { distance, ..self }),
        }
        Ok(())
    }
}

/// Whether poses are known to keep clear of a floor plan's obstacles. Its estimator knows a pose only to half a cell,
/// and must not block what the exact outline has passed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outlines {
    Unchecked,
    Clear,
}

impl Surveyor<'_> {
    /// The risk of each leg.
    pub fn risks(&self, legs: &[Leg], outlines: Outlines) -> Result<Vec<f64>, TerrainError> {
        self.risks_by(&self.judges, legs, outlines)
    }

    pub(super) fn risks_by(
        &self,
        judges: &[Judge<'_>],
        legs: &[Leg],
        outlines: Outlines,
    ) -> Result<Vec<f64>, TerrainError> {
        let mut risks = vec![0.0; legs.len()];
        // With half of each end, a leg on a floor plan costs the same both ways.
        let from_both_ends = self.floor.is_some();
        let centre = self.lattice.body_centre();
        let of_body = |leg: &Leg| self.lattice.shifted(leg, turned(centre, leg.facing()));
        let shifted: Option<Vec<_>> = (centre != [0.0; 2]).then(|| legs.iter().map(of_body).collect());
        let (legs, map) = (shifted.as_deref().unwrap_or(legs), self.lattice.map());
        for judge in judges {
            if let (Makeup::Layer(layer), 1.0) = (judge.estimator.makeup(), self.survey.certain_above) {
                let (hazards, pixel) = (layer.read(), |end| layer.grid().pixel(map.position(end)));
                for (risk, leg) in risks.iter_mut().zip(legs) {
                    *risk += leg.level * hazards.along(leg.ends.map(pixel), leg.heading);
                }
                continue;
            }
            // Ground is judged as it is met, and room as the body stands.
            let heading = if judge.estimator.makeup().is_floor_plan() { Leg::facing } else { |leg: &Leg| leg.heading };
            let (mut poses, per_step) = (Vec::with_capacity(legs.len()), self.pieces(judge, 1.0));
            for (place, leg) in legs.iter().enumerate() {
                let pieces = if leg.steps == 1.0 { per_step } else { self.pieces(judge, leg.steps) };
                let share = judge.distance.map_or(leg.steps, |distance| leg.level / distance) / pieces as f64;
                for piece in 0..pieces + usize::from(from_both_ends) {
                    let share = if from_both_ends && piece % pieces == 0 { share / 2.0 } else { share };
                    poses.push((leg.at(piece, pieces), heading(leg), place, share));
                }
            }
            self.add_risks(judge, &poses, outlines, &mut risks)?;
        }
        Ok(risks)
    }

    /// The hazards at some nodes. Where nodes lie far apart, each is the mean over a step, so that no wall hides between two.
    ///
    /// A pose without room on a floor plan counts as grazing, since it is for the exact outline to block it.
    pub fn hazards(&self, nodes: &[Node]) -> Result<Vec<Hazards>, TerrainError> {
        let mut hazards = vec![0.0; 16 * nodes.len()];
        for judge in &self.judges {
            if let Makeup::FloorPlan(floor) = judge.estimator.makeup() {
                let (least, found) = (-self.survey.certain_above.ln(), self.on_floor(floor, nodes, GRAZING));
                hazards
                    .iter_mut()
                    .zip(found)
                    .for_each(|(sum, hazard)| *sum += if hazard < least { 0.0 } else { hazard });
            } else {
                let poses = self.poses_at(judge, nodes, &mut hazards);
                self.add_risks(judge, &poses, Outlines::Clear, &mut hazards)?;
            }
        }
        Ok(hazards.as_chunks::<16>().0.iter().map(|of_node| of_node.map(|hazard| hazard as f32)).collect())
    }

    /// Whether a pose with this hazard may be one that counts as grazing.
    pub fn may_graze(&self, hazard: f64) -> bool {
        hazard > 0.99 * GRAZING || self.survey.certain_above < 1.0
    }

    /// The hazards of a floor plan at some nodes, which are `touching` where the vehicle has no room.
    pub fn on_floor(&self, floor: &Clearance, nodes: &[Node], touching: f64) -> impl Iterator<Item = f64> {
        let angles = std::array::from_fn(|heading| self.lattice.basis().bearing(step_along(heading)));
        floor.hazards(nodes.iter().map(|&node| self.lattice.position(node)), angles, touching)
    }

    /// The poses at which a judge is asked for the `hazards` at some nodes. Those on unknown ground are set at once.
    fn poses_at(&self, judge: &Judge<'_>, nodes: &[Node], hazards: &mut [f64]) -> Vec<Share> {
        let (map, stride, pieces) = (self.lattice.ground(), self.lattice.stride(), self.pieces(judge, 1.0));
        let is_known = |pixel: &Pixel| map.grid().cell_under(*pixel).is_some_and(|cell| map.get(cell).is_some());
        let unknown = if judge.estimator.makeup().is_floor_plan() { GRAZING } else { f64::INFINITY };
        let (mut poses, mut steps) = (Vec::with_capacity(16 * pieces * nodes.len()), None);
        for (place, &node) in nodes.iter().enumerate() {
            let centre = self.lattice.pixel(node);
            if !is_known(&centre) {
                hazards[16 * place..][..16].iter_mut().for_each(|hazard| *hazard += unknown);
                continue;
            }
            steps.take_if(|_| map.grid().keeps_its_scale() != [true; 2]);
            let steps: &[_; 16] = steps
                .get_or_insert_with(|| std::array::from_fn(|heading| self.lattice.step(node, step_along(heading))));
            for (heading, &(level, angle)) in steps.iter().enumerate() {
                // A knight's move is two steps.
                let (offset, count) = (step_along(heading), (1 + heading % 2) as f64);
                let along = |piece: usize| ((piece as f64 + 0.5) / pieces as f64 - 0.5) / count;
                let pixel =
                    |piece| [0, 1].map(|axis| centre[axis] + along(piece) * f64::from(offset[axis]) * stride[axis]);
                let share = 1.0 / judge.distance.unwrap_or(level / count) / pieces as f64;
                let pixels = (0..pieces).map(pixel).map(|pixel| Some(pixel).filter(is_known).unwrap_or(centre));
                poses.extend(pixels.map(|pixel| (pixel, angle, 16 * place + heading, share)));
            }
        }
        poses
    }

    /// Asks a judge at some poses, and adds each one's share of its risk to its place in `sums`.
    fn add_risks(
        &self,
        judge: &Judge<'_>,
        poses: &[Share],
        outlines: Outlines,
        sums: &mut [f64],
    ) -> Result<(), TerrainError> {
        let (map, size, risk) = (self.lattice.ground(), judge.estimator.patch_size(), self.survey.risk()?);
        let patch =
            |&(pixel, heading, ..): &Share| Patch::new(map, Pose::new(map.grid().position(pixel), heading), size);
        let survivals = estimate_survivals(judge.estimator, &poses.iter().map(patch).collect::<Vec<_>>())?;
        let only_grazes = outlines == Outlines::Clear && judge.estimator.makeup().is_floor_plan();
        for (survival, &(.., place, share)) in survivals.into_iter().zip(poses) {
            let grazing = || GRAZING * judge.distance.unwrap_or(1.0);
            sums[place] += share * if only_grazes && survival == 0.0 { grazing() } else { risk(survival) };
        }
        Ok(())
    }

    /// How many poses judge a leg of so many steps. A probability for one edge is asked once for each step.
    pub(super) fn pieces(&self, judge: &Judge<'_>, steps: f64) -> usize {
        let each_step = (steps.ceil() as usize).max(1);
        judge
            .distance
            .map_or(each_step, |_| self.lattice.split(steps, judge.estimator.patch_size() / 4.0).max(each_step))
    }
}

/// A pose as a pixel and a heading, the place of the sum that its risk adds to, and with what share.
type Share = (Pixel, f64, usize, f64);
