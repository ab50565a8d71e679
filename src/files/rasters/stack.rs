//! Ready-made probabilities for eight headings.

use crate::terrain::{Grid, Probabilities, Survey, TerrainError, TerrainGraph};

/// Eight probabilities for each cell: one layer for each heading.
#[derive(Clone)]
pub struct Stack {
    pub(super) grid: Grid,
    pub(super) layers: std::sync::Arc<Vec<f32>>,
}

impl Stack {
    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The layers end to end, from east on counter-clockwise, each row by row.
    pub fn layers(&self) -> &[f32] {
        &self.layers
    }

    /// See [`TerrainGraph::from_probabilities`].
    ///
    /// # Errors
    /// [`TerrainError::InvalidProbability`].
    pub fn to_graph(&self, survey: Survey) -> Result<TerrainGraph, TerrainError> {
        let stack = self.to_estimator()?;
        TerrainGraph::surveyed(&stack.level_map(), &stack, survey)
    }

    pub(crate) fn to_estimator(&self) -> Result<Probabilities, TerrainError> {
        Probabilities::shared(self.grid, std::sync::Arc::clone(&self.layers))
    }
}

impl std::fmt::Debug for Stack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stack").field("grid", &self.grid).finish_non_exhaustive()
    }
}
