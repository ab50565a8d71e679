//! Checks of a [`RiskEstimator`].

use std::f64::consts::FRAC_PI_2;

use proptest::prelude::*;

use super::{Failure, Ground, ensure, grounds, run};
use crate::terrain::{Grid, HeightMap, Patch, Pose, Position, RiskEstimator, TerrainError, estimate};

/// What an estimator claims, beyond what every one must do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Claims {
    ignores_height: bool,
    turns_with_map: bool,
    tolerance: f64,
}

impl Default for Claims {
    fn default() -> Self {
        Self { ignores_height: false, turns_with_map: false, tolerance: 1e-3 }
    }
}

impl Claims {
    /// No claims.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raising the whole map changes nothing.
    pub fn ignores_height(self) -> Self {
        Self { ignores_height: true, ..self }
    }

    /// Turning the map and the pose together, by a right angle, changes nothing.
    pub fn turns_with_map(self) -> Self {
        Self { turns_with_map: true, ..self }
    }

    /// By how much two probabilities may differ and still be the same: 0.001.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }
}

impl From<TerrainError> for Failure {
    fn from(error: TerrainError) -> Self {
        let cause = std::error::Error::source(&error).map(|cause| format!(": {cause}"));
        Self(format!("{error}{}", cause.unwrap_or_default()))
    }
}

/// Runs [`check_estimator_at`] on many small maps and poses, with missing cells and map edges among them.
///
/// # Errors
/// What is wrong on the smallest failing map.
pub fn check_estimator(estimator: &dyn RiskEstimator, claims: Claims) -> Result<(), Failure> {
    // Odd fractions keep samples off the borders of cells, where rounding decides which cell they are in.
    let posed = (grounds(), 0..16, 0..16, 0..16).prop_filter_map("the map is valid", |(ground, east, north, turn)| {
        let Position { x, y } = ground.to_map().ok()?.grid().bounds().max;
        let position = Position::new(x * (f64::from(east) + 0.371) / 16.0, y * (f64::from(north) + 0.293) / 16.0);
        Some((ground, Pose::new(position, 0.4 * f64::from(turn))))
    });
    run(
        &posed,
        |(ground, pose)| check_estimator_at(estimator, ground, *pose, claims),
        |(ground, Pose { position: Position { x, y }, heading })| {
            let pose = format!("Pose::new(Position::new({x:?}, {y:?}), {heading:?})");
            format!("    let ground = {ground:?};\n    check_estimator_at(&estimator, &ground, {pose}, claims)?;")
        },
    )
}

/// Checks that at one pose an estimator gives a probability, the same in a batch as alone, and that
/// its `claims` hold.
///
/// # Errors
/// The first of these that is not so.
pub fn check_estimator_at(
    estimator: &dyn RiskEstimator,
    ground: &Ground,
    pose: Pose,
    claims: Claims,
) -> Result<(), Failure> {
    let (map, size) = (ground.to_map()?, estimator.patch_size());
    let alone = |map: &HeightMap, pose: Pose| {
        let value = estimator
            .probability(&Patch::new(map, pose, size))
            .map_err(|source| TerrainError::Estimator { pose, source })?;
        if (0.0..=1.0).contains(&value) { Ok(value) } else { Err(TerrainError::InvalidProbability { pose, value }) }
    };
    let (expected, same) = (alone(&map, pose)?, |a: f64, b: f64| (a - b).abs() <= claims.tolerance);

    let patches = [0.0, 1.0, 2.0].map(|turn| Patch::new(&map, Pose::new(pose.position, pose.heading + turn), size));
    for (patch, batched) in patches.iter().zip(estimate(estimator, &patches)?) {
        let single = alone(&map, patch.pose())?;
        ensure!(same(batched, single), "at {}, a batch gives {batched} and a single call gives {single}", patch.pose());
    }

    let grid = *map.grid();
    if claims.ignores_height {
        let raised = alone(&HeightMap::new(grid, map.heights().iter().map(|height| height + 8.0).collect())?, pose)?;
        ensure!(same(raised, expected), "the probability is {expected}, but {raised} when the map is 8 m higher");
    }
    if claims.turns_with_map {
        let north = grid.bounds().max.y;
        let before = |at: Position| map.get(grid.cell_at(Position::new(at.y, north - at.x)).ok()?);
        let turned = HeightMap::from_fn(Grid::new(grid.height(), grid.width(), grid.cell_size()[0])?, |at| {
            before(at).map_or(f64::NAN, f64::from)
        });
        let turned = alone(
            &turned,
            Pose::new(Position::new(north - pose.position.y, pose.position.x), pose.heading + FRAC_PI_2),
        )?;
        ensure!(
            same(turned, expected),
            "the probability is {expected}, but {turned} when map and pose are turned by 90°"
        );
    }
    Ok(())
}
