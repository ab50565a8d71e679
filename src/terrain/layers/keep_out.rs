//! Areas that no edge may touch.

use std::fmt;
use std::sync::Arc;

use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Grid, Position, TerrainError, Units};

/// Something to keep out of. See [`Survey::keep_out`](crate::terrain::Survey::keep_out).
pub trait Barrier: Send + Sync {
    /// The name of a part that comes within `clearance` metres of the straight line between `ends`, if any
    /// does. The ends are in the coordinates of the map, which has these `units`.
    fn touched_by(&self, ends: [Position; 2], clearance: f64, units: &Units) -> Option<&str>;
}

impl<B: Barrier + ?Sized> Barrier for Arc<B> {
    fn touched_by(&self, ends: [Position; 2], clearance: f64, units: &Units) -> Option<&str> {
        (**self).touched_by(ends, clearance, units)
    }
}

/// The barriers of a survey.
#[derive(Clone, Default)]
pub(crate) struct KeepOut(Vec<Barred>);

#[derive(Clone)]
struct Barred {
    barrier: Arc<dyn Barrier>,
    /// The metres that a route keeps from it. Without any, it only bars the route itself, and not the vehicle's outline.
    clearance: Option<f64>,
}

impl KeepOut {
    /// Whether a barrier itself, without its clearance, lies within so many metres of a position.
    #[cfg(feature = "pictures")]
    pub fn is_near(&self, at: Position, metres: f64, units: &Units) -> bool {
        self.0.iter().any(|barred| barred.barrier.touched_by([at; 2], metres, units).is_some())
    }

    pub fn add(&mut self, barrier: Arc<dyn Barrier>, clearance: Option<f64>) {
        self.0.push(Barred { barrier, clearance });
    }

    pub fn checked(&self) -> Result<Self, TerrainError> {
        match self.0.iter().filter_map(|barred| barred.clearance).find(|metres| !(0.0..f64::INFINITY).contains(metres))
        {
            Some(clearance) => Err(TerrainError::argument("the clearance", clearance, "finite, and zero or more")),
            None => Ok(self.clone()),
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn bars_outlines(&self) -> bool {
        self.0.iter().any(|barred| barred.clearance.is_some())
    }

    /// The name of what a line touches, if it must keep so many `metres` more clear.
    pub fn touched_by(&self, map: &Grid, ends: [Position; 2], metres: f64) -> Option<&str> {
        let units = map.units();
        self.0
            .iter()
            .find_map(|barred| barred.barrier.touched_by(ends, barred.clearance.unwrap_or(0.0) + metres, &units))
    }

    /// Whether what an outline must not touch lies within so many metres of a line.
    pub fn is_near_outline(&self, map: &Grid, ends: [Position; 2], metres: f64) -> bool {
        let mut barriers = self.0.iter().filter(|barred| barred.clearance.is_some());
        barriers.any(|barred| barred.barrier.touched_by(ends, metres, &map.units()).is_some())
    }
}

/// A raster of barred cells, in the same coordinates as the map but on any grid.
#[derive(Clone)]
pub struct Mask {
    name: String,
    grid: Grid,
    /// For each corner of a cell, how many barred cells lie above it and to its left.
    sums: Arc<[u32]>,
}

impl Mask {
    /// The cells of `grid` that are `barred`, row by row. Errors call them by `name`.
    ///
    /// # Errors
    /// If there is not one value for each cell.
    pub fn new(name: impl Into<String>, grid: Grid, barred: &[bool]) -> Result<Self, TerrainError> {
        TerrainError::count("the number of cells", barred.len(), grid.len())?;
        let mut sums = vec![0; grid.width() + 1];
        for row in barred.chunks(grid.width()) {
            let mut in_row = 0;
            for &is_barred in [false].iter().chain(row) {
                in_row += u32::from(is_barred);
                sums.push(sums[sums.len() - grid.width() - 1] + in_row);
            }
        }
        Ok(Self { name: name.into(), grid, sums: sums.into() })
    }

    /// How many cells are barred.
    pub fn count(&self) -> usize {
        self.sums[self.sums.len() - 1] as usize
    }

    /// Whether a barred cell is near, among the columns and rows from `low` to just before `high`. It splits
    /// only those blocks that hold barred cells and are near themselves.
    fn has_near(&self, [low, high]: [[usize; 2]; 2], is_near: &impl Fn([Pixel; 2]) -> bool) -> bool {
        let sum = |column: usize, row: usize| self.sums[row * (self.grid.width() + 1) + column];
        let barred = (sum(high[0], high[1]) - sum(low[0], high[1])) - (sum(high[0], low[1]) - sum(low[0], low[1]));
        if barred == 0 || !is_near([low, high].map(|corner| corner.map(|at| at as f64 - 0.5))) {
            return false;
        }
        let size = [0, 1].map(|axis| high[axis] - low[axis]);
        let (axis, mut first_end, mut second_start) = (usize::from(size[1] > size[0]), high, low);
        (first_end[axis], second_start[axis]) = (low[axis] + size[axis] / 2, low[axis] + size[axis] / 2);
        barred as usize == size[0] * size[1]
            || self.has_near([low, first_end], is_near)
            || self.has_near([second_start, high], is_near)
    }
}

impl Barrier for Mask {
    fn touched_by(&self, ends: [Position; 2], clearance: f64, units: &Units) -> Option<&str> {
        let ([a, b, _, d, e, _], metric) = (self.grid.transform(), units.metric_at(ends[0]));
        let ([from, to], counts) = (ends.map(|end| self.grid.pixel(end)), [self.grid.width(), self.grid.height()]);
        let sizes = [[a, d], [b, e]].map(|step| metric.on_ground(step)).map(|[x, y]| (x * x + y * y).sqrt());
        let corner = |pick: fn(f64, f64) -> f64, sign: f64, beyond: f64| {
            let along = |axis: usize| pick(from[axis], to[axis]) + sign * (clearance / sizes[axis] + 1e-6) + beyond;
            [0, 1].map(|axis| (along(axis) as usize).min(counts[axis]))
        };
        let in_metres = |pixel: Pixel| [pixel[0] * sizes[0], pixel[1] * sizes[1]];
        let is_near = |block: [Pixel; 2]| {
            distance_to_rectangle([from, to].map(in_metres), block.map(in_metres)) <= clearance + 1e-9 * sizes[0]
        };
        self.has_near([corner(f64::min, -1.0, 0.5), corner(f64::max, 1.0, 1.5)], &is_near).then_some(&self.name)
    }
}

/// The distance between a straight line and the rectangle between two corners.
fn distance_to_rectangle([from, to]: [[f64; 2]; 2], [low, high]: [[f64; 2]; 2]) -> f64 {
    let way = [to[0] - from[0], to[1] - from[1]];
    let corners = [low, [low[0], high[1]], high, [high[0], low[1]]].map(|at| [at[0] - from[0], at[1] - from[1]]);
    let sides = corners.map(|corner| way[0] * corner[1] - way[1] * corner[0]);
    let overlaps = (0..2).all(|axis| from[axis].min(to[axis]) <= high[axis] && from[axis].max(to[axis]) >= low[axis]);
    if overlaps && sides.iter().any(|&side| side <= 0.0) && sides.iter().any(|&side| side >= 0.0) {
        return 0.0;
    }
    // They are apart, so the nearest point of one is an end or a corner.
    let squared = |[x, y]: [f64; 2]| x * x + y * y;
    let from_ends =
        [from, to].map(|end| squared([0, 1].map(|axis| end[axis] - end[axis].clamp(low[axis], high[axis]))));
    let from_corners = corners.map(|[x, y]| {
        let share = ((x * way[0] + y * way[1]) / squared(way).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        squared([x - share * way[0], y - share * way[1]])
    });
    from_ends.into_iter().chain(from_corners).fold(f64::MAX, f64::min).sqrt()
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mask").field("name", &self.name).field("grid", &self.grid).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_touches_a_cell_that_it_crosses_or_passes_too_near() {
        // The barred cell spans (2, 2) to (3, 3).
        let mask =
            Mask::new("pond", Grid::new(5, 5, 1.0).unwrap(), &std::array::from_fn::<_, 25, _>(|at| at == 12)).unwrap();
        let touches = |[x0, y0, x1, y1]: [f64; 4], clearance| {
            mask.touched_by([Position::new(x0, y0), Position::new(x1, y1)], clearance, &Units::METRES).is_some()
        };
        assert!(touches([-9.0, 2.5, 9.0, 2.6], 0.0) && touches([1.5, 2.5, 2.5, 3.5], 0.0) && touches([2.5; 4], 0.0));
        // This diagonal passes the corner (2, 3) at √½.
        assert!(touches([0.0, 2.0, 3.0, 5.0], 0.71) && !touches([0.0, 2.0, 3.0, 5.0], 0.7));
        assert!(!touches([-9.0, -9.0, -8.0, -8.0], 1.0) && !touches([9.0, 9.0, 8.0, 8.0], 1.0));
    }
}
