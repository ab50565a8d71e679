//! Judging a route on the lines beside it, for a vehicle that strays.

use std::array::from_fn;

use super::judges::Outlines;
use super::leg::Leg;
use super::priced::FreeGround;
use super::surveyor::Surveyor;
use crate::terrain::TerrainError;
use crate::vehicle::{REACH, risk_of_straying, turned};

/// So many lines on each side stand for all offsets.
const LINES: usize = 5;

/// Where lines that are this many metres apart have the route's own chance, so do those between.
const WIDEST_GAP: f64 = 0.35;

/// The metres over which an offset changes by about its own size. That turns the vehicle off its heading.
const WANDERING: f64 = 1.0;

/// The chance of a metre that is passable is never less, so that it stays apart from one that is not.
const LEAST_CHANCE: f64 = 1e-30;

/// A line is far worse than the route if it has under this share of its chance. A leg is exposed if over this share of
/// all offsets are.
const FAR_WORSE: f64 = 0.37;
const EXPOSED: f64 = 0.003;

/// What straying adds to one leg, as far as the lines beside it show.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Straying {
    pub(super) leg: Leg,
    /// The leg's risk without straying, and what that adds.
    pub(super) own: f64,
    pub risk: f64,
    /// Whether a sharp hazard is near.
    pub(super) is_exposed: bool,
}

/// The chance of getting one metre, at this risk for each metre.
pub(crate) fn chance_of_a_metre(hazard: f64) -> f64 {
    match hazard {
        0.0 => 1.0,
        f64::INFINITY => 0.0,
        _ => (-hazard).exp().max(LEAST_CHANCE),
    }
}

impl Surveyor<'_> {
    pub fn strays(&self) -> bool {
        self.survey.tracking_error > 0.0
    }

    /// What straying adds to each of some legs, which have these `risks`. It is empty without a tracking error.
    pub fn straying(&self, legs: &[Leg], risks: impl IntoIterator<Item = f64>) -> Result<Vec<Straying>, TerrainError> {
        if !self.strays() {
            return Ok(Vec::new());
        }
        let own = self.chances(legs)?;
        // For each leg and each side, the chances on its lines, from the nearest on.
        let mut beside: Vec<_> = own.iter().flat_map(|&own| [[own; LINES]; 2]).collect();
        let stride = ((WIDEST_GAP * LINES as f64 / (REACH * self.survey.tracking_error)) as usize).clamp(1, LINES);
        let is_probe = |line: usize| (LINES - 1 - line).is_multiple_of(stride);
        self.judge_lines(legs, &mut beside, |_, _, line| is_probe(line))?;
        let differs = |own: f64, lines: &[f64; LINES]| lines.iter().any(|chance| (chance - own).abs() > 1e-4 * own);
        self.judge_lines(legs, &mut beside, |side, lines, line| !is_probe(line) && differs(own[side / 2], lines))?;

        let straying = |(at, risk): (usize, f64)| {
            let (leg, own, sides) = (legs[at], own[at], &beside[2 * at..][..2]);
            let weights: [f64; 2 * LINES] =
                from_fn(|at| (-self.deviations(&leg, at / LINES, at % LINES).powi(2) / 2.0).exp());
            let mean = |value: &dyn Fn(f64) -> f64| {
                let weighed = weights.iter().zip(sides.as_flattened()).map(|(weight, &chance)| weight * value(chance));
                weighed.sum::<f64>() / weights.iter().sum::<f64>()
            };
            let is_exposed = mean(&|chance| f64::from(chance <= FAR_WORSE * own)) > EXPOSED;
            Straying { leg, own: risk, risk: leg.level * risk_of_straying(own, mean(&|chance| chance)), is_exposed }
        };
        Ok((0..legs.len()).zip(risks).map(straying).collect())
    }

    /// Finds the chances on those lines that are wanted, by the place of their side, what is known there, and their own place.
    fn judge_lines(
        &self,
        legs: &[Leg],
        beside: &mut [[f64; LINES]],
        is_wanted: impl Fn(usize, &[f64; LINES], usize) -> bool,
    ) -> Result<(), TerrainError> {
        let all = (0..beside.len()).flat_map(|side| (0..LINES).map(move |line| (side, line)));
        let wanted: Vec<_> = all.filter(|&(side, line)| is_wanted(side, &beside[side], line)).collect();
        let line = |&(side, line): &(usize, usize)| {
            let leg = &legs[side / 2];
            let left = self.deviations(leg, side % 2, line) * self.survey.tracking_error;
            let [ahead, turn] =
                self.further_deviations(leg, side % 2 * LINES + line).map(|by| by * self.survey.tracking_error);
            // A leg is judged at its start, and a vehicle that strays meets the ground all along it. A floor plan has no such gaps.
            let along = self.phase(leg, [0.645_751_3, 0.162_277_7], 0.828_427 * (side % 2 * LINES + line) as f64);
            let ahead = ahead + if self.floor.is_none() { along * leg.level } else { 0.0 };
            Leg {
                heading: leg.heading + (turn / WANDERING).atan(),
                ..self.lattice.shifted(leg, turned([ahead, left], leg.heading))
            }
        };
        let chances = self.chances(&wanted.iter().map(line).collect::<Vec<_>>())?;
        wanted.into_iter().zip(chances).for_each(|((side, line), chance)| beside[side][line] = chance);
        Ok(())
    }

    /// The chance of getting one metre along each of some legs, which may be anywhere.
    fn chances(&self, legs: &[Leg]) -> Result<Vec<f64>, TerrainError> {
        Ok(self.hazards_along(legs)?.into_iter().map(chance_of_a_metre).collect())
    }

    /// The risk for each metre along them.
    pub(super) fn hazards_along(&self, legs: &[Leg]) -> Result<Vec<f64>, TerrainError> {
        let is_on_map = |leg: &Leg| leg.ends.iter().all(|&end| self.lattice.map().cell_under(end).is_some());
        let (places, open): (Vec<_>, Vec<_>) =
            legs.iter().copied().enumerate().filter(|(_, leg)| is_on_map(leg) && self.lattice.is_open(leg)).unzip();
        let mut hazards = vec![f64::INFINITY; legs.len()];
        for ((place, leg), risk) in places.into_iter().zip(&open).zip(self.risks(&open, Outlines::Unchecked)?) {
            let [_, of_layer] = self.lattice.weighing().means_along(leg.ends, FreeGround::Free);
            hazards[place] = risk / leg.level + of_layer;
        }
        Ok(hazards)
    }

    /// By how many standard deviations a line lies to the left of a leg. The lines are evenly spaced. Where they start changes
    /// with the leg's place, so that along a wall some meet it and some do not, as often as they should.
    fn deviations(&self, leg: &Leg, side: usize, line: usize) -> f64 {
        let phase = self.phase(leg, [0.754_877_7, 0.569_840_3], 0.5);
        REACH / LINES as f64 * if side == 0 { line as f64 + phase } else { phase - 1.0 - line as f64 }
    }

    /// By how many a line also lies ahead, and is turned. They are Gaussian over many lines, by the transform of Box and Muller.
    fn further_deviations(&self, leg: &Leg, line: usize) -> [f64; 2] {
        let size = 1.0 - self.phase(leg, [0.302_775_6, 0.414_213_6], 0.618_034 * line as f64);
        let angle = self.phase(leg, [0.236_068, 0.732_050_8], 0.291_503 * line as f64);
        turned([(-2.0 * size.ln()).sqrt().min(REACH), 0.0], std::f64::consts::TAU * angle)
    }

    /// A number from 0 to 1 that rises at these rates with the column and the row of a leg's start, and so is spread evenly along a route.
    fn phase(&self, leg: &Leg, rates: [f64; 2], first: f64) -> f64 {
        (0..2)
            .fold(first, |phase, axis| phase + rates[axis] * leg.ends[0][axis] / self.lattice.stride()[axis])
            .fract()
            .abs()
    }
}
