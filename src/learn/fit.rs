//! Fitting a model to drives.

use std::array::from_fn;

use super::features::features;
use super::hazard::{self, Anchors, Exposure};
use super::network::{Features, Network, Schedule, logistic};
use super::{Drives, LearnError, Model};
use crate::parallel::map_all;
use crate::random::Random;
use crate::terrain::{Patch, Pose, Position, TerrainError};

// These were chosen by holding out whole maps of the Pioneer's training drives. Poses of one drive are
// much alike, so jitter and a strong pull towards zero make a model carry over to other ground.
const PASSES: usize = 14;
/// The fewest steps, and the most.
const STEPS: [usize; 2] = [800, 24_000];
const BATCH: usize = 256;
const RATE: f32 = 0.005;
const DECAY: f32 = 0.004;

/// How the hazard learns, and from how many runs in a batch.
const HAZARD: Schedule = Schedule { steps: 1500, rate: 0.002, pull: 0.5 };
const RUNS: usize = 64;

/// Ground with up to so many times the hazard of level ground counts as level, as a scan with a little noise should.
const NEARLY_LEVEL: f32 = 2.0;

/// Each pose is also learnt from this many others nearby, while that keeps the rows under the most.
const COPIES: usize = 7;
const MOST_ROWS: usize = 1_000_000;
/// How far those lie off at most: in patches along each axis, and in radians.
const SHIFT: f64 = 0.03;
const TURN: f64 = 0.35;

/// Fits a [`Model`]: its probability of progress to the poses, and its hazard to the runs, each by their likelihood.
///
/// Drives without [runs](Drives::push_in_run), or in which no run ends stuck, give a model [without a
/// hazard](Model::has_hazard).
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    seed: u64,
    patch_size: f64,
    reference_distance: f64,
}

impl Default for Fit {
    fn default() -> Self {
        Self { seed: 0, patch_size: Patch::DEFAULT_SIZE, reference_distance: 0.1 }
    }
}

impl Fit {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed: 0. The same seed and drives give the same model, on any number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The side of a patch in metres: 1.2, for a robot of 0.5 m. Scale it with the robot.
    pub fn patch_size(self, patch_size: f64) -> Self {
        Self { patch_size, ..self }
    }

    /// The metres of progress that counted as traversed in the drives: 0.1.
    pub fn reference_distance(self, reference_distance: f64) -> Self {
        Self { reference_distance, ..self }
    }

    /// Fits a model to `drives`.
    ///
    /// # Errors
    /// [`LearnError::OneClass`], and a setting that is not above zero.
    pub fn run(&self, drives: &Drives) -> Result<Model, LearnError> {
        let patch_size = TerrainError::positive("the patch size", self.patch_size)?;
        let reference_distance = TerrainError::positive("the reference distance", self.reference_distance)?;
        drives.check_classes()?;

        let (mut patches, mut random) = (drives.patches(patch_size), Random::new(self.seed));
        for place in 0..drives.len() * COPIES.min(MOST_ROWS / drives.len()) {
            patches.push(jitter(&patches[place % drives.len()], &mut random));
        }
        let mut rows = map_all(&patches, |patch| features(patch).0);
        let scaling = means_and_spreads(&rows);
        let standard = |row: &Features| from_fn(|i| (row[i] - scaling[0][i]) / scaling[1][i]);
        rows.iter_mut().for_each(|row| *row = standard(row));

        let progress = learn_progress(&rows, &drives.outcomes().collect::<Vec<_>>(), &mut random);

        let anchors = Anchors::new(patch_size, |patch| features(patch).0)?;
        let hazard = hazard::exposures(drives, reference_distance, patch_size).ok().map(|runs| {
            let runs = map_all(&runs, |run| run.map(|patch| standard(&features(patch).0)));
            let network = learn_hazard(&progress, &runs, &anchors.map(standard), &mut random).unscaled(&scaling);
            let level = network.forward(&anchors.level).1 + NEARLY_LEVEL.ln();
            (Box::new(network), level)
        });
        let cell_size = drives.rows.iter().flat_map(|row| row.map.grid().cell_size()).reduce(f64::max);
        Ok(Model { patch_size, reference_distance, cell_size, progress: Box::new(progress.unscaled(&scaling)), hazard })
    }
}

fn means_and_spreads(rows: &[Features]) -> [Features; 2] {
    let mean_of = |term: &dyn Fn(&Features) -> f32| {
        (rows.iter().map(|row| f64::from(term(row))).sum::<f64>() / rows.len() as f64) as f32
    };
    let means: Features = from_fn(|i| mean_of(&|row| row[i]));
    [means, from_fn(|i| mean_of(&|row| (row[i] - means[i]).powi(2)).sqrt().max(0.01))]
}

fn jitter<'m>(patch: &Patch<'m>, random: &mut Random) -> Patch<'m> {
    let Pose { position, heading } = patch.pose();
    let scale = patch.map().grid().units().scale_at(position);
    let [east, north] = scale.map(|metres| random.between(-SHIFT, SHIFT) * patch.size() / metres);
    let pose = Pose::new(Position::new(position.x + east, position.y + north), heading + random.between(-TURN, TURN));
    Patch::new(patch.map(), pose, patch.size())
}

/// Minimises the log loss of the `outcomes`, which repeat along the rows.
fn learn_progress(rows: &[Features], outcomes: &[bool], random: &mut Random) -> Network {
    let schedule = Schedule { steps: (PASSES * rows.len() / BATCH).clamp(STEPS[0], STEPS[1]), rate: RATE, pull: DECAY };
    Network::random(random).descend(&Network::ZERO, schedule, |network| {
        let mut slopes = Network::ZERO;
        for _ in 0..BATCH {
            let at = (random.uniform() * rows.len() as f64) as usize;
            let (hidden, logit) = network.forward(&rows[at]);
            let error = (logistic(logit) as f32 - f32::from(outcomes[at % outcomes.len()])) / BATCH as f32;
            network.backward(&rows[at], hidden, error, &mut slopes);
        }
        slopes
    })
}

/// Maximises the likelihood of the stretches. Few of them end in a stop, so the network starts as the best line
/// through the logit of `progress`, and is pulled back towards that.
fn learn_hazard(
    progress: &Network,
    runs: &[Exposure<Features>],
    anchors: &Anchors<Features>,
    random: &mut Random,
) -> Network {
    let logit = |features: &Features| progress.forward(features).1;
    let [factor, offset] =
        hazard::fit_line(&runs.iter().map(|run| run.map(logit)).collect::<Vec<_>>(), Some(&anchors.map(logit)));
    let (prior, anchors) = (progress.clone().scaled(factor, offset), anchors.exposures());
    prior.clone().descend(&prior, HAZARD, |network| {
        let drawn = (0..RUNS).map(|_| (&runs[(random.uniform() * runs.len() as f64) as usize], 1.0 / RUNS as f64));
        let mut slopes = Network::ZERO;
        for (exposure, weight) in drawn.chain(anchors.iter().map(|(exposure, weight)| (exposure, *weight))) {
            let (hidden, outputs): (Vec<_>, Vec<_>) =
                exposure.steps.iter().map(|features| network.forward(features)).unzip();
            for ((features, hidden), slope) in exposure.steps.iter().zip(hidden).zip(exposure.loss(&outputs).1) {
                network.backward(features, hidden, (weight * slope) as f32, &mut slopes);
            }
        }
        slopes
    })
}
