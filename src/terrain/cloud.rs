//! From a cloud of points to a height map.

use super::{Bounds, Cell, Grid, HeightMap, Position, TerrainError, Units};

/// How many points an automatic cell holds, on average over the cells that hold any.
const POINTS_PER_CELL: f64 = 2.0;

/// A hole is filled where known cells lie within this many on opposite sides.
const HOLE_REACH: isize = 2;

/// Points on the ground, as a scanner gives them: x and y in the map's units, z in metres.
#[derive(Clone, PartialEq)]
pub struct PointCloud {
    points: Vec<[f64; 3]>,
    units: Units,
}

impl PointCloud {
    /// A cloud of those `points` that are finite.
    pub fn new(points: impl IntoIterator<Item = [f64; 3]>, units: Units) -> Self {
        Self { points: points.into_iter().filter(|point| point.iter().all(|value| value.is_finite())).collect(), units }
    }

    /// The points.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// Grids the points into cells of `cell_size` metres, or of a size that gives each a few points.
    ///
    /// A cell takes the median of its points. One that stands far above or below all but one of its
    /// neighbours is dropped as an outlier. Holes of up to three cells across are filled, and larger
    /// ones stay missing. Stray points far outside the rest do not stretch the map.
    ///
    /// # Errors
    /// If there are no points, or the map would have more than `max_cells` cells.
    pub fn to_height_map(&self, cell_size: Option<f64>, max_cells: usize) -> Result<HeightMap, TerrainError> {
        let bounds = self.bounds().ok_or_else(|| TerrainError::argument("the number of points", 0, "at least 1"))?;
        let size = cell_size
            .map_or_else(|| Ok(self.natural_cell_size(bounds)), |size| TerrainError::positive("the cell size", size))?;
        let [east, north] = self.units.scale_at(bounds.min).map(|scale| size / scale);
        let cells = |span: f64| ((span + 0.5) as usize).saturating_add(1);
        let (width, height) =
            (cells((bounds.max.x - bounds.min.x) / east), cells((bounds.max.y - bounds.min.y) / north));
        if width.saturating_mul(height) > max_cells {
            return Err(TerrainError::TooLarge { width, height, limit: max_cells });
        }
        let transform = [east, 0.0, bounds.min.x - east / 2.0, 0.0, -north, bounds.max.y + north / 2.0];
        let grid = Grid::with_transform(width, height, transform, self.units)?;

        let place = |&[x, y, z]: &[f64; 3]| {
            Some((grid.index(grid.cell_under(grid.pixel(Position::new(x, y)))?)? as u32, z as f32))
        };
        let sorted = crate::graph::Adjacency::group(grid.len(), self.points.iter().filter_map(place));
        let medians = (0..grid.len() as u32).map(|cell| median(&mut sorted.list(cell).to_vec()).unwrap_or(f32::NAN));
        let map = HeightMap::new(grid, medians.collect())?;
        let map = HeightMap::new(grid, grid.cells().map(|cell| unless_outlier(&map, cell, size as f32)).collect())?;
        HeightMap::new(grid, grid.cells().map(|cell| map.get(cell).unwrap_or_else(|| fill(&map, cell))).collect())
    }

    /// The rectangle around the points, but for strays that lie further from the bulk than it is wide.
    fn bounds(&self) -> Option<Bounds> {
        let limits = [0, 1].map(|axis| {
            let mut values: Vec<f64> = self.points.iter().map(|point| point[axis]).collect();
            let (few, last) = (values.len() / 100, values.len().checked_sub(1)?);
            let [low, high] = [few, last - few].map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
            Some(low - (high - low)..=high + (high - low))
        });
        let [Some(xs), Some(ys)] = limits else { return None };
        let near = self.points.iter().filter(|[x, y, _]| xs.contains(x) && ys.contains(y));
        Bounds::around(near.map(|&[x, y, _]| Position::new(x, y)))
    }

    /// Starts from the mean density, and corrects it for the part of the rectangle that is empty.
    fn natural_cell_size(&self, bounds: Bounds) -> f64 {
        let ([width, height], scale) = (self.units.offset(bounds.min, bounds.max), self.units.scale_at(bounds.min));
        let wanted = self.points.len() as f64 / POINTS_PER_CELL;
        let even = (width * height / wanted).sqrt().max(width.max(height) / wanted).max(1e-3);
        let coarse = 2.0 * even;
        let cell = |&[x, y, _]: &[f64; 3]| {
            [(x - bounds.min.x) * scale[0], (y - bounds.min.y) * scale[1]].map(|metres| (metres / coarse) as i64)
        };
        let occupied = self.points.iter().map(|point| (cell(point), ())).collect::<crate::graph::NodeMap<_, _>>().len();
        let size = (coarse * (occupied as f64 / wanted).sqrt()).min(even);
        // Two significant digits, so that the size is one that a person could have chosen.
        format!("{size:.1e}").parse().unwrap_or(size)
    }
}

fn median(values: &mut [f32]) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    let even = values.len().is_multiple_of(2);
    let (_, &mut low, above) = values.select_nth_unstable_by(middle, f32::total_cmp);
    Some(if even { low.midpoint(above.iter().copied().fold(f32::MAX, f32::min)) } else { low })
}

fn beside(map: &HeightMap, cell: Cell, [down, across]: [isize; 2]) -> Option<f32> {
    map.get(Cell::new(cell.row.checked_add_signed(down)?, cell.column.checked_add_signed(across)?))
}

const LINES: [[isize; 2]; 4] = [[0, 1], [1, 0], [1, 1], [1, -1]];

/// The height of a cell, or NaN if it is a lone spike or pit, steeper than 2 in 1.
fn unless_outlier(map: &HeightMap, cell: Cell, size: f32) -> f32 {
    let Some(height) = map.get(cell) else { return f32::NAN };
    let around = LINES.iter().flat_map(|&[down, across]| [[down, across], [-down, -across]]);
    let (mut known, mut above, mut below) = (0, 0, 0);
    for other in around.filter_map(|step| beside(map, cell, step)) {
        known += 1;
        above += usize::from(height - other > 2.0 * size);
        below += usize::from(other - height > 2.0 * size);
    }
    if known >= 4 && above.max(below) + 1 >= known { f32::NAN } else { height }
}

/// A height between the nearest known cells on opposite sides, or NaN if no line has both.
fn fill(map: &HeightMap, cell: Cell) -> f32 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for [down, across] in LINES {
        let nearest = |sign: isize| {
            (1..=HOLE_REACH)
                .find_map(|far| Some((beside(map, cell, [sign * far * down, sign * far * across])?, far as f32)))
        };
        if let (Some((a, to_a)), Some((b, to_b))) = (nearest(1), nearest(-1)) {
            let weight = 1.0 / ((to_a + to_b).powi(2) * (down * down + across * across) as f32);
            sum += weight * (a + (b - a) * to_a / (to_a + to_b));
            weights += weight;
        }
    }
    sum / weights
}

impl std::fmt::Debug for PointCloud {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PointCloud").field("points", &self.points.len()).field("units", &self.units).finish()
    }
}
