//! Rasters as their files store them.

use std::path::PathBuf;

use super::reader::Source;
use super::values::Values;
use super::{FileError, Loaded, Problem};
use crate::terrain::{Cell, Grid, HeightMap, Position, Survey, TerrainError, TerrainGraph};

/// One value for each cell, as the file stores it.
#[derive(Clone)]
pub struct Raster {
    path: PathBuf,
    grid: Grid,
    values: Values,
    /// The factor and the offset that give metres, unless only the user can know them.
    to_metres: Option<[f64; 2]>,
}

/// What the values of a raster mean.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// Shades, up to this full white.
    Shades(f64),
    /// Heights, after this factor and offset.
    Heights([f64; 2]),
}

impl Raster {
    /// Takes `values` in which what the file declares missing is NaN.
    pub(super) fn new(source: &mut Source<'_>, grid: Grid, values: impl Into<Values>, meaning: Meaning) -> Self {
        let mut values = values.into();
        let to_metres = match meaning {
            Meaning::Shades(white) => source.reader.height_scale.map(|metres| [metres / white, 0.0]),
            Meaning::Heights(scale) => {
                let is_void = |value: f64| {
                    [-9999.0, -32768.0, -32767.0, -99999.0, -999999.0].contains(&value) || value.abs() > 1e30
                };
                let (mut count, mut example) = (0, 0.0);
                values.drop_voids(|value| {
                    let is_void = is_void(value);
                    if is_void {
                        (count, example) = (count + 1, value);
                    }
                    is_void
                });
                if count > 0 {
                    source.warn(format!("{count} cells hold {example:?}, which the file does not declare as no-data; they count as missing"));
                }
                let metres = source.vertical_scale(grid.units());
                Some(scale.map(|part| part * metres))
            }
        };
        Self { path: source.path.into(), grid, values, to_metres }
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// All values, row by row, with NaN where one is missing.
    pub fn values(&self) -> &[f64] {
        self.values.as_slice()
    }

    /// The same as [`Self::values`], which may have to make a wider copy of them first.
    pub fn iter_values(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter()
    }

    /// The value of a cell, unless it is missing or outside.
    pub fn get(&self, cell: Cell) -> Option<f64> {
        Some(self.values.get(self.grid.index(cell)?)).filter(|value| !value.is_nan())
    }

    /// The values as heights in metres.
    ///
    /// # Errors
    /// [`Problem::NeedsSetting`] for an image that was read without a height scale.
    pub fn to_height_map(&self) -> Result<Loaded<HeightMap>, FileError> {
        let reason = "an image does not say how many metres its full white is".into();
        let map = self.to_metres.ok_or(Problem::NeedsSetting { setting: "height-scale", reason }).and_then(
            |[factor, offset]| {
                Ok(HeightMap::new(
                    self.grid,
                    self.values.iter().map(|value| (value * factor + offset) as f32).collect(),
                )?)
            },
        );
        Ok(Loaded::new(map.map_err(|problem| problem.of(&self.path))?, Vec::new(), None))
    }
}

impl Source<'_> {
    /// The grid of a raster, from its own transform if it has one.
    pub fn grid(&mut self, width: usize, height: usize, transform: Option<[f64; 6]>) -> Result<Grid, Problem> {
        let Some(transform @ [a, b, c, d, e, f]) = transform else {
            if self.reader.cell_size.is_none() {
                self.warn("the file does not give its cell size; assumed 1 m (set cell-size to change that)");
            }
            self.crs.epsg = None;
            return Ok(Grid::new(width, height, self.reader.cell_size.unwrap_or(1.0))?);
        };
        if self.reader.cell_size.is_some() {
            self.warn("the file gives its own cell size, so cell-size is ignored");
        }
        let step = a.hypot(d).max(b.hypot(e));
        let units = self.units(Position::new(c, f), step * width.max(height) as f64, step);
        Ok(Grid::with_transform(width, height, transform, units)?)
    }
}

/// Eight probabilities for each cell: one layer for each heading.
#[derive(Clone)]
pub struct Stack {
    pub(super) grid: Grid,
    pub(super) layers: Vec<f32>,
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
        TerrainGraph::from_probabilities(self.grid, &self.layers, survey)
    }
}

impl std::fmt::Debug for Raster {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Raster").field("grid", &self.grid).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Stack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stack").field("grid", &self.grid).finish_non_exhaustive()
    }
}
