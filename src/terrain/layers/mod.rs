//! Rasters of costs for each metre.

pub(super) mod keep_out;
pub(super) mod probability;
mod sampling;
mod weighing;

use std::fmt;
use std::sync::Arc;

pub(super) use self::weighing::{FREE, Layers, Weighing, whole};
use super::maps::grid::Pixel;
use super::{Cell, Grid, HeightMap, TerrainError};

/// A cost for each metre in each cell of a raster: of land, of building, or a risk.
///
/// An edge costs its length times the mean of the cells that it crosses, as in GRASS's `r.cost`. No edge touches a
/// missing cell, even at a corner. A [`Survey`](super::Survey) takes one layer for each of the two costs.
///
/// ```
/// use pareto_hull::pareto_hull;
/// use pareto_hull::terrain::{Grid, Layer, LazyTerrainGraph, Position, Riskless, Survey};
///
/// let grid = Grid::new(3, 2, 10.0)?;
/// let land = Layer::new("land", grid, vec![1.0, 1.0, 1.0, 1.0, 9.0, 1.0])?;
/// let floods = Layer::new("floods", grid, vec![0.0, 0.1, 0.0, 0.0, 0.0, 0.0])?;
/// let graph = LazyTerrainGraph::new(land.level_map(), Riskless, Survey::new().cost_layer(land).risk_layer(floods))?;
/// let [from, to] = [5.0, 25.0].map(|x| graph.lattice().locate(Position::new(x, 15.0)));
/// let routes = pareto_hull(&graph, from?, to?, 0.0)?;
/// assert_eq!((routes[0].costs().0, routes[1].costs().1), (20.0, 0.0));
/// # Ok::<(), pareto_hull::BoxError>(())
/// ```
#[derive(Clone)]
pub struct Layer {
    name: String,
    grid: Grid,
    /// Row by row. Infinite where missing.
    values: Arc<Vec<f32>>,
    /// The least of them, the least above zero, and a [low one](low_cost). Sampling keeps all three.
    least: [f32; 3],
}

impl Layer {
    /// A layer of `values`, row by row. One that is NaN or infinite is missing. Errors call it by `name`.
    ///
    /// # Errors
    /// [`TerrainError::NegativeCost`], and if there is not one value for each cell.
    pub fn new(name: impl Into<String>, grid: Grid, mut values: Vec<f32>) -> Result<Self, TerrainError> {
        TerrainError::count("the number of costs", values.len(), grid.len())?;
        if let Some(index) = values.iter().position(|value| (f32::MIN..0.0).contains(value)) {
            let cell = Cell::new(index / grid.width(), index % grid.width());
            return Err(TerrainError::NegativeCost { cell, position: grid.centre(cell), value: values[index] });
        }
        values.iter_mut().for_each(|value| *value = if value.is_nan() { f32::INFINITY } else { value.abs() });
        // Floats that are not negative order as their bits do, and a minimum of integers vectorises.
        let least_from = |lowest: i32| {
            let bits = values.iter().map(|value| value.to_bits() as i32);
            let infinity = f32::INFINITY.to_bits() as i32;
            f32::from_bits(
                bits.fold(infinity, |least, bits| least.min(if bits < lowest { infinity } else { bits })) as u32
            )
        };
        let least = [least_from(0), least_from(1), low_cost(&values, least_from(1))];
        Ok(Self { name: name.into(), grid, values: Arc::new(values), least })
    }

    /// What it is called.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The cost of a metre in a cell, unless it is missing or outside.
    pub fn get(&self, cell: Cell) -> Option<f32> {
        Some(self.at(cell)).filter(|value| value.is_finite())
    }

    /// Level ground on the layer's grid, for planning without heights.
    pub fn level_map(&self) -> HeightMap {
        HeightMap::level(self.grid)
    }

    #[inline]
    fn at(&self, cell: Cell) -> f32 {
        self.grid.index(cell).map_or(f32::INFINITY, |index| self.values[index])
    }

    /// The [mean along](mean_along) a straight line, where each cell costs at least `floor`.
    fn mean_along(&self, ends: [Pixel; 2], floor: f32) -> f64 {
        mean_along(&self.grid, ends, |cell| cell.map_or(f32::INFINITY, |cell| self.at(cell)).max(floor))
    }

    /// A layer on the grid of a map that has a `hazard` for each metre of its missing cells, on top of any `other` layer.
    pub(super) fn of_unknown_ground(map: &HeightMap, hazard: f32, other: Option<&Self>) -> Self {
        let (grid, mut least) = (*map.grid(), [0.0, f32::INFINITY, f32::INFINITY]);
        let mut values: Vec<_> =
            map.heights().iter().map(|height| if height.is_nan() { hazard } else { 0.0 }).collect();
        if let Some(other) = other {
            values.iter_mut().zip(other.on(&grid).values.iter()).for_each(|(value, more)| *value += more);
            least = other.least;
        }
        // The unit of risks follows from this, and must not change with what has been seen.
        least[1] = least[1].min(if hazard > 0.0 { hazard } else { f32::INFINITY });
        Self { name: other.map_or("unknown ground", Self::name).into(), grid, values: values.into(), least }
    }

    /// The layer on a grid in the same coordinates.
    fn on(&self, grid: &Grid) -> Self {
        if self.grid == *grid { self.clone() } else { self.sampled_onto(grid, Some) }
    }
}

/// The mean along a straight line between two pixels, in which each cell counts by the share of the line that lies in it.
/// Beyond the grid there is no cell.
#[inline]
fn mean_along(grid: &Grid, ends: [Pixel; 2], value_of: impl Fn(Option<Cell>) -> f32) -> f64 {
    let mut sum = 0.0;
    along_cells(ends, |middle, share| sum += share * f64::from(value_of(grid.cell_under(middle))));
    sum
}

/// Cuts a straight line between two pixels at the borders of cells, and visits the middle of each piece and its share of the line.
#[inline]
fn along_cells([from, to]: [Pixel; 2], mut visit: impl FnMut(Pixel, f64)) {
    let at = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    let mut done = 0.0;
    while done < 1.0 {
        let next_border = |axis: usize| {
            let way = to[axis] - from[axis];
            let border = (at(done + 1e-9)[axis] + 1e-9f64.copysign(way)).round() + 0.5f64.copysign(way);
            if way.abs() < 1e-9 { 1.0 } else { (border - from[axis]) / way }
        };
        let end = next_border(0).min(next_border(1)).max(done + 1e-7).min(1.0);
        visit(at(done.midpoint(end)), end - done);
        done = end;
    }
}

/// A cost above zero that a hundredth of the different costs lie under. Of a few classes that is the `least`. Of smooth
/// values it is no rare one next to zero.
fn low_cost(values: &[f32], least: f32) -> f32 {
    let sample = values.iter().copied().step_by(values.len() / 10_000 * 2 + 1).filter(|&value| value > 0.0);
    let mut costs: Vec<f32> = sample.chain([least]).collect();
    costs.sort_unstable_by(f32::total_cmp);
    costs.dedup();
    costs[costs.len() / 100]
}

impl fmt::Debug for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layer").field("name", &self.name).field("grid", &self.grid).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_costs_the_mean_of_the_cells_that_it_crosses() {
        let layer = Layer::new("", Grid::new(3, 2, 1.0).unwrap(), vec![1.0, 2.0, 4.0, 8.0, 16.0, 32.0]).unwrap();
        // A step, a diagonal, a knight's move both ways, and a line that is one third in the first cell.
        let lines = [
            [0.0, 0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0, 1.0],
            [0.0, 0.0, 2.0, 1.0],
            [2.0, 1.0, 0.0, 0.0],
            [0.25, 0.0, 1.0, 0.0],
        ];
        let means = lines.map(|[x0, y0, x1, y1]| layer.mean_along([[x0, y0], [x1, y1]], 0.0) as f32);
        assert_eq!(means, [1.5, 8.5, 12.75, 12.75, 5.0 / 3.0]);
    }
}
