//! Poses, and whether the robot got on from them.

use std::collections::HashMap;
use std::sync::Arc;

use super::LearnError;
use crate::terrain::{HeightMap, Patch, Pose, TerrainError};

/// Recorded poses on maps, each with whether the robot then got ahead.
#[derive(Clone, Debug, Default)]
pub struct Drives {
    pub(super) rows: Vec<Row>,
    /// The rows of each run, in order.
    pub(super) runs: Vec<Vec<usize>>,
    /// The place of each run, by the address of its map and its name.
    places: HashMap<(usize, String), usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub map: Arc<HeightMap>,
    pub pose: Pose,
    pub traversed: bool,
}

impl Drives {
    /// No drives yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a pose.
    ///
    /// # Errors
    /// If it is off the map or on missing ground, or its heading is not finite.
    pub fn push(&mut self, map: &Arc<HeightMap>, pose: Pose, traversed: bool) -> Result<(), TerrainError> {
        let position = pose.position;
        map.get(map.grid().cell_at(position)?).ok_or(TerrainError::NotTraversable { position })?;
        if !pose.heading.is_finite() {
            return Err(TerrainError::argument("the heading", pose.heading, "finite"));
        }
        self.rows.push(Row { map: Arc::clone(map), pose, traversed });
        Ok(())
    }

    /// Adds the next pose in time of the run that has this name on this map. Runs tell where a robot was stopped for
    /// good: at the end of one whose last pose was not traversed.
    ///
    /// # Errors
    /// As [`Self::push`].
    pub fn push_in_run(
        &mut self,
        map: &Arc<HeightMap>,
        run: &str,
        pose: Pose,
        traversed: bool,
    ) -> Result<(), TerrainError> {
        self.push(map, pose, traversed)?;
        let place = *self.places.entry((Arc::as_ptr(map).addr(), run.into())).or_insert(self.runs.len());
        self.runs.resize(self.runs.len().max(place + 1), Vec::new());
        self.runs[place].push(self.rows.len() - 1);
        Ok(())
    }

    /// The number of runs.
    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// The number of poses.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no poses.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Whether each pose was traversed.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = bool> {
        self.rows.iter().map(|row| row.traversed)
    }

    /// The [pixels](Patch::pixels) under every pose, end to end, just as a network gets them when it
    /// plans: `side` × `side` over `size` metres, with unknown ground level with the centre.
    pub fn pixels(&self, side: usize, size: f64) -> Vec<f32> {
        self.patches(size).iter().flat_map(|patch| patch.network_input(side).0).collect()
    }

    pub(super) fn patches(&self, size: f64) -> Vec<Patch<'_>> {
        self.rows.iter().map(|row| Patch::new(&row.map, row.pose, size)).collect()
    }

    pub(super) fn check_classes(&self) -> Result<(), LearnError> {
        let (traversed, poses) = (self.outcomes().filter(|&traversed| traversed).count(), self.len());
        if traversed == 0 || traversed == poses { Err(LearnError::OneClass { traversed, poses }) } else { Ok(()) }
    }
}
