//! Checks of a [`RiskEstimator`].

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use proptest::prelude::*;

use super::{Failure, Ground, ensure, grounds, run};
use crate::terrain::{Cell, Grid, HeightMap, Patch, Pose, Position, RiskEstimator, TerrainError, estimate};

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

/// Checks that at one pose an estimator gives a probability, the same in a batch as alone, that it
/// looks no further than its [patch](RiskEstimator::patch_size), and that its `claims` hold.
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

    let surroundings = surrounded(&map, size)?;
    let undisturbed = alone(&surroundings, pose)?;
    for (change, rise) in [("raised", 64.0), ("lowered", -64.0), ("missing", f64::NAN)] {
        let disturbed = alone(&changed_beyond_patch(&surroundings, pose, size, rise), pose)?;
        ensure!(
            same(disturbed, undisturbed),
            "it looks beyond its patch of {size} m: the probability is {undisturbed}, but {disturbed} when the ground \
             out there is {change}; state a larger `patch_size`"
        );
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

/// The map, with its border cells repeated far beyond a patch of `size` on every side.
fn surrounded(map: &HeightMap, size: f64) -> Result<HeightMap, TerrainError> {
    let (grid, side) = (map.grid(), map.grid().cell_size()[0]);
    let margin = ((3.0 * size / side) as usize).clamp(24, 64);
    let [a, b, west, d, e, north] = grid.transform();
    let transform = [a, b, west - margin as f64 * side, d, e, north + margin as f64 * side];
    let wider = Grid::with_transform(grid.width() + 2 * margin, grid.height() + 2 * margin, transform, grid.units())?;
    let nearest = |at: usize, count: usize| at.saturating_sub(margin).min(count - 1);
    let inner = |cell: Cell| Cell::new(nearest(cell.row, grid.height()), nearest(cell.column, grid.width()));
    HeightMap::new(wider, wider.cells().map(|cell| map.get(inner(cell)).unwrap_or(f32::NAN)).collect())
}

/// The map, with `rise` added to every cell that an estimator with patches of `size` may not read at `pose`.
fn changed_beyond_patch(map: &HeightMap, pose: Pose, size: f64, rise: f64) -> HeightMap {
    // Two cells beyond the patch are allowed, and a height there is taken from the cells around it.
    let reach = size / 2.0 + (2.0 + SQRT_2) * map.grid().cell_size()[0];
    let ((sin, cos), mut heights) = (pose.heading.sin_cos(), map.heights().iter());
    HeightMap::from_fn(*map.grid(), |at| {
        let [east, north] = [at.x - pose.position.x, at.y - pose.position.y];
        let is_beyond = (east * cos + north * sin).abs().max((north * cos - east * sin).abs()) > reach;
        heights.next().map_or(f64::NAN, |&height| f64::from(height)) + if is_beyond { rise } else { 0.0 }
    })
}
