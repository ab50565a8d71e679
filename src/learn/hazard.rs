//! The chance of being stopped for good, and the likelihood that it is fitted by.
//!
//! A pose has a *hazard*: the risk of one step from it, where a step is the estimator's reference distance. Models
//! give its logarithm, as in proportional hazards.

use super::stretch::Stretch;
use super::{Drives, LearnError};
use crate::terrain::{Grid, HeightMap, Patch, Pose, Position, TerrainError};

/// A robot drifts off a straight line, so a stretch is followed for at most so many steps.
const MOST_STEPS: usize = 12;

/// A robot that came to rest in one step was held by the ground of that one or of the next.
const SUSPECTS: usize = 2;

/// The logarithm of a hazard that no robot survives.
const CERTAIN: f32 = 4.0;

/// The steps of level ground that each run counts as having passed.
const LEVEL_STEPS: f64 = 600.0;

/// What some steps tell: the robot got through them, or else one of the last stopped it.
#[derive(Clone, Debug)]
pub(super) struct Exposure<T> {
    /// What is known of each step: a patch, features or a logit.
    pub steps: Vec<T>,
    /// How many of the last steps may be the one that stopped it. None, if nothing did.
    pub suspects: usize,
}

/// Runs of a metre cannot show that level ground is safe for hundreds, and few people drive at a wall. So each
/// run counts as having also met these.
#[derive(Clone, Debug)]
pub(super) struct Anchors<T> {
    pub level: T,
    /// A slope of 50°.
    pub steep: T,
}

impl<T> Exposure<T> {
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Exposure<U> {
        Exposure { steps: self.steps.iter().map(convert).collect(), suspects: self.suspects }
    }

    /// The negative log-likelihood, given the logarithm of each step's hazard, and how it changes with each.
    pub fn loss(&self, logarithms: &[f32]) -> (f64, impl Iterator<Item = f64>) {
        let passed = logarithms.len() - self.suspects;
        let sum = |part: &[f32]| part.iter().copied().map(hazard).sum::<f64>();
        let (got_through, suspected) = (sum(&logarithms[..passed]), sum(&logarithms[passed..]).max(1e-30));
        let stopped = if self.suspects > 0 { -(-(-suspected).exp_m1()).ln() } else { 0.0 };
        let slope =
            move |(step, &logarithm)| hazard(logarithm) * if step < passed { 1.0 } else { -1.0 / suspected.exp_m1() };
        (got_through + stopped, logarithms.iter().enumerate().map(slope))
    }
}

impl<T> Anchors<T> {
    /// What `judge` makes of a patch of each.
    pub fn new(patch_size: f64, judge: impl Fn(&Patch<'_>) -> T) -> Result<Self, TerrainError> {
        let grid = Grid::new(128, 128, patch_size / 64.0)?;
        let [level, steep] = [0.0, 50f64].map(|degrees| {
            let plane = HeightMap::from_fn(grid, |at| at.x * degrees.to_radians().tan());
            judge(&Patch::new(&plane, Pose::new(Position::new(patch_size, patch_size), 0.0), patch_size))
        });
        Ok(Self { level, steep })
    }

    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Anchors<U> {
        Anchors { level: convert(&self.level), steep: convert(&self.steep) }
    }

    /// Each as an exposure, with how often one run counts as having met it.
    pub fn exposures(&self) -> [(Exposure<T>, f64); 2]
    where
        T: Clone,
    {
        let once = |step: &T, suspects| Exposure { steps: vec![step.clone()], suspects };
        [(once(&self.level, 0), LEVEL_STEPS), (once(&self.steep, 1), 1.0)]
    }
}

fn hazard(logarithm: f32) -> f64 {
    f64::from(logarithm.min(CERTAIN)).exp()
}

/// The chance of getting through one step. What little hazard a fit leaves on level ground is taken off everywhere.
pub(super) fn survival(logarithm: f32, on_level: f32) -> f64 {
    (hazard(on_level) - hazard(logarithm)).min(0.0).exp()
}

/// The exposure of each run, in steps of so many metres.
pub(super) fn exposures(drives: &Drives, step: f64, patch_size: f64) -> Result<Vec<Exposure<Patch<'_>>>, LearnError> {
    let stretches = drives.stretches();
    let stopped = stretches.iter().filter(|stretch| stretch.was_stopped).count();
    if stopped == 0 || stretches.iter().all(|stretch| stretch.reached < step) {
        return Err(LearnError::NoRuns { runs: stretches.len(), stopped });
    }
    Ok(stretches.iter().map(|stretch| exposure(stretch, step, patch_size)).collect())
}

fn exposure<'d>(stretch: &Stretch<'d>, step: f64, patch_size: f64) -> Exposure<Patch<'d>> {
    let passed = ((stretch.reached / step) as usize).min(MOST_STEPS);
    let suspects = if stretch.was_stopped && passed < MOST_STEPS { SUSPECTS } else { 0 };
    Exposure { steps: (0..passed + suspects).map(|at| stretch.patch(at as f64 * step, patch_size)).collect(), suspects }
}

/// The factor and the offset that turn a logit of progress into the likeliest logarithm of a hazard, by a pattern
/// search.
pub(super) fn fit_line(runs: &[Exposure<f32>], anchors: Option<&Anchors<f32>>) -> [f32; 2] {
    let runs = runs.iter().map(|run| (run.clone(), 1.0 / runs.len() as f64));
    let weighted: Vec<_> = runs.chain(anchors.into_iter().flat_map(Anchors::exposures)).collect();
    let loss = |[factor, offset]: [f32; 2]| {
        let each = |(exposure, weight): &(Exposure<f32>, f64)| {
            weight * exposure.loss(&exposure.map(|logit| factor * logit + offset).steps).0
        };
        weighted.iter().map(each).sum::<f64>()
    };
    let (mut best, mut least, mut stride) = ([-1.0f32, -3.0], loss([-1.0, -3.0]), 1.0f32);
    while stride > 1e-3 {
        // Likelier progress never means a greater hazard.
        let moved =
            |[a, b]: [f32; 2]| [(best[0] + a * stride).clamp(-20.0, 0.0), (best[1] + b * stride).clamp(-99.0, 99.0)];
        let lines = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(moved);
        match lines.into_iter().map(|line| (loss(line), line)).find(|&(loss, _)| loss < least - 1e-9) {
            Some(better) => (least, best) = better,
            None => stride /= 2.0,
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_loss_is_that_of_two_fair_coins_and_then_one_of_two_that_fails() {
        let (exposure, fair) = (Exposure { steps: vec![(); 4], suspects: 2 }, [2f32.ln().ln(); 4]);
        let (loss, slopes) = exposure.loss(&fair);
        assert!((loss + (0.25f64 * 0.75).ln()).abs() < 1e-6);
        let expected = [1.0, 1.0, -1.0 / 3.0, -1.0 / 3.0].map(|share| share * 2f64.ln());
        assert!(slopes.zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6));
    }
}
