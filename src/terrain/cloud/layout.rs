//! The cells that suit a cloud.

use super::{Gridding, Point};
use crate::graph::NodeMap;
use crate::terrain::{Bounds, Cell, Grid, Position, TerrainError, Units};

/// How many ground points a cell of the surface holds, on average over the cells that hold any.
const POINTS_PER_CELL: f64 = 2.0;

/// The map's cells are not made smaller than the surface's below this many metres, unless the user asks.
const FINE_ENOUGH: f64 = 0.25;

/// Two grids over a cloud.
pub(super) struct Layout {
    /// For the smooth surface, with enough ground points in most cells.
    pub surface: Grid,
    /// For the map. It can be finer, to tell where obstacles stand.
    pub map: Grid,
    /// The mean side of the surface's cells, in metres.
    pub size: f64,
    /// Whether the points lie in rows and columns, so that no cell is empty by chance.
    pub is_regular: bool,
}

impl Layout {
    pub fn new(
        points: &[Point],
        may_be_ground: &dyn Fn(&Point) -> bool,
        units: Units,
        gridding: &Gridding,
    ) -> Result<Self, TerrainError> {
        let ground: Vec<&Point> = points.iter().filter(|point| may_be_ground(point)).collect();
        let bounds = Bounds::around(points.iter().map(|point| point.at)).filter(|_| !ground.is_empty());
        let bounds = bounds.ok_or_else(|| TerrainError::argument("the number of ground points", 0, "at least 1"))?;
        let scale = units.scale_at(bounds.centre());
        let square = |metres: f64| scale.map(|scale| metres / scale);
        let side = |steps: [f64; 2]| (steps[0] * scale[0] * steps[1] * scale[1]).sqrt();

        let rows = rows_and_columns(&ground);
        let natural = rows.map_or_else(|| square(natural_size(&ground, bounds, scale)), |rows| rows.1);
        let (surface, map) = match gridding.cell_size {
            Some(size) if size > 0.99 * side(natural) => (square(size), square(size)),
            Some(size) => (natural, square(size)),
            None => {
                let denser = (points.len() as f64 / ground.len() as f64).sqrt().round();
                let parts = if rows.is_some() { 1.0 } else { denser.min(side(natural) / FINE_ENOUGH).clamp(1.0, 4.0) };
                (natural, natural.map(|step| step / parts.floor()))
            }
        };
        let anchor = rows.map_or(Position::new(bounds.min.x, bounds.max.y), |rows| rows.0);
        let grid = |steps| covering(bounds, anchor, steps, units, gridding.max_cells);
        Ok(Self { map: grid(map)?, surface: grid(surface)?, size: side(surface), is_regular: rows.is_some() })
    }

    /// The surface's cell under a point, and the point's offset from its centre in columns and rows.
    pub fn place(&self, point: &Point) -> Option<(usize, [f64; 2])> {
        let pixel = self.surface.pixel(point.at);
        let cell = self.surface.cell_under(pixel)?;
        Some((self.surface.index(cell)?, [pixel[0] - cell.column as f64, pixel[1] - cell.row as f64]))
    }

    /// The surface's cells within `reach` of one, itself too, each with its offset in columns and rows.
    pub fn around(&self, index: usize, reach: isize) -> impl Iterator<Item = (usize, [f64; 2])> + Clone {
        let (row, column) = (index / self.surface.width(), index % self.surface.width());
        let offsets = (-reach..=reach).flat_map(move |down| (-reach..=reach).map(move |across| (across, down)));
        offsets.filter_map(move |(across, down)| {
            let cell = Cell::new(row.wrapping_add_signed(down), column.wrapping_add_signed(across));
            Some((self.surface.index(cell)?, [across as f64, down as f64]))
        })
    }
}

/// The grid over `bounds` with cells of `steps`, one of which is centred on `anchor`.
fn covering(
    bounds: Bounds,
    anchor: Position,
    steps: [f64; 2],
    units: Units,
    limit: usize,
) -> Result<Grid, TerrainError> {
    let cells = |offset: f64, step: f64| (offset / step + 0.5).floor();
    let [left, right] = [anchor.x - bounds.min.x, bounds.max.x - anchor.x].map(|offset| cells(offset, steps[0]));
    let [above, below] = [bounds.max.y - anchor.y, anchor.y - bounds.min.y].map(|offset| cells(offset, steps[1]));
    let (width, height) = ((left + right + 1.0) as usize, (above + below + 1.0) as usize);
    if width.saturating_mul(height) > limit {
        return Err(TerrainError::TooLarge { width, height, limit });
    }
    let corner = Position::new(anchor.x - (left + 0.5) * steps[0], anchor.y + (above + 0.5) * steps[1]);
    Grid::with_transform(width, height, [steps[0], 0.0, corner.x, 0.0, -steps[1], corner.y], units)
}

/// If nearly all points lie on a regular grid that they fill well, one place on it and its steps.
fn rows_and_columns(points: &[&Point]) -> Option<(Position, [f64; 2])> {
    let (x, columns) = spacing(points.iter().map(|point| point.at.x).collect())?;
    let (y, rows) = spacing(points.iter().map(|point| point.at.y).collect())?;
    let place = |point: &&Point| [(point.at.x - x) / columns, (point.at.y - y) / rows];
    let on_grid: Vec<_> =
        points.iter().map(place).filter(|at| at.iter().all(|at| (at - at.round()).abs() < 0.1)).collect();
    let taken: NodeMap<_, _> = on_grid.iter().map(|at| (at.map(|at| at.round() as i64), ())).collect();
    let has_neighbours = |&&[x, y]: &&[i64; 2]| {
        taken.contains_key(&[x.wrapping_add(1), y]) && taken.contains_key(&[x, y.wrapping_add(1)])
    };
    // Each side of a square lacks neighbours. Points at random would lack them all over.
    let inner = (taken.len() as f64).sqrt() - 1.0;
    let is_filled = taken.keys().filter(has_neighbours).count() as f64 >= 0.85 * inner * inner;
    (10 * on_grid.len() >= 8 * points.len() && is_filled).then_some((Position::new(x, y), [columns, rows]))
}

/// The first of the values that many points share, and the usual step between those.
fn spacing(mut values: Vec<f64>) -> Option<(f64, f64)> {
    values.sort_unstable_by(f64::total_cmp);
    let mut counts: Vec<_> =
        values.chunk_by(|a, b| a == b).flat_map(|run| std::iter::repeat_n(run.len(), run.len())).collect();
    let usual = *counts.select_nth_unstable(values.len() / 4).1;
    let shared: Vec<_> =
        values.chunk_by(|a, b| a == b).filter(|run| run.len() >= 2.max(usual * 3 / 4)).map(|run| run[0]).collect();
    let mut steps: Vec<_> = shared.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let middle = steps.len().checked_sub(1)? / 2;
    let step = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
    // Text rounds each value, so the whole span tells the step best.
    let count: f64 = steps.iter().map(|each| (each / step).round()).sum();
    Some((shared[0], (shared[shared.len() - 1] - shared[0]) / count))
}

/// The metres of a cell that holds a few points of the ground itself, and not of what is above it.
fn natural_size(points: &[&Point], bounds: Bounds, scale: [f64; 2]) -> f64 {
    let [width, height] = [0, 1].map(|axis| bounds.size()[axis] * scale[axis]);
    let even = |count: usize| {
        let wanted = count as f64 / POINTS_PER_CELL;
        (width * height / wanted).sqrt().max(width.max(height) / wanted).max(1e-3)
    };
    // The mean density, corrected for the part of the rectangle that is empty and for the points overhead.
    let coarse = 2.0 * even(points.len());
    let cell = |point: &Point| {
        [(point.at.x - bounds.min.x) * scale[0], (point.at.y - bounds.min.y) * scale[1]].map(|at| (at / coarse) as i64)
    };
    let mut lowest = NodeMap::<_, f64>::default();
    for point in points {
        lowest.entry(cell(point)).and_modify(|z| *z = z.min(point.z)).or_insert(point.z);
    }
    let low =
        points.iter().filter(|point| point.kind.is_ground() || point.z <= lowest[&cell(point)] + 0.2 + coarse).count();
    let size = (coarse * (lowest.len() as f64 * POINTS_PER_CELL / low as f64).sqrt()).min(even(low));
    // Two significant digits, so that the size is one that a person could have chosen.
    format!("{size:.1e}").parse().unwrap_or(size)
}
