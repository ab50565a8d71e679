//! Where the cells of a raster lie, on the map and on the ground.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use super::units::Metric;
use crate::error::MAX_COUNT;
use crate::terrain::{TerrainError, Units};
use crate::vehicle::Basis;

/// A point in a map's own coordinates: x east and y north, in metres unless the map's [`Units`]
/// say otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Position {
    /// East.
    pub x: f64,
    /// North.
    pub y: f64,
}

impl Position {
    /// The point at `x`, `y`.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tidy = |value: f64| if value.abs() < 1e15 { (value * 1e7).round() / 1e7 + 0.0 } else { value };
        write!(f, "({}, {})", tidy(self.x), tidy(self.y))
    }
}

/// A cell of a raster. Row 0 is the first in the file, which is usually the northern one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cell {
    /// From the top.
    pub row: usize,
    /// From the left.
    pub column: usize,
}

impl Cell {
    /// The cell at `row`, `column`.
    pub const fn new(row: usize, column: usize) -> Self {
        Self { row, column }
    }

    /// The cells from the top-left to the bottom-right of a region, row by row.
    pub(crate) fn all_in(region: &RangeInclusive<Self>) -> impl Iterator<Item = Self> + use<> {
        let (start, end) = (*region.start(), *region.end());
        (start.row..=end.row).flat_map(move |row| (start.column..=end.column).map(move |column| Self { row, column }))
    }

    /// The cell so many columns and rows on. That may be outside any grid.
    #[inline(always)]
    pub(crate) fn moved(self, [across, down]: [i32; 2]) -> Self {
        Self::new(self.row.wrapping_add_signed(down as isize), self.column.wrapping_add_signed(across as isize))
    }
}

/// A rectangle along the map's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The south-west corner.
    pub min: Position,
    /// The north-east corner.
    pub max: Position,
}

impl Bounds {
    /// The smallest rectangle that holds all the points, if there are any.
    pub fn around(points: impl IntoIterator<Item = Position>) -> Option<Self> {
        points.into_iter().map(|point| Self { min: point, max: point }).reduce(|a, b| Self {
            min: Position::new(a.min.x.min(b.min.x), a.min.y.min(b.min.y)),
            max: Position::new(a.max.x.max(b.max.x), a.max.y.max(b.max.y)),
        })
    }

    pub(crate) fn centre(&self) -> Position {
        Position::new(self.min.x.midpoint(self.max.x), self.min.y.midpoint(self.max.y))
    }

    pub(crate) fn size(&self) -> [f64; 2] {
        [self.max.x - self.min.x, self.max.y - self.min.y]
    }

    #[cfg(feature = "files")]
    pub(crate) fn contains(&self, at: Position) -> bool {
        self.overlaps(&Self { min: at, max: at })
    }

    #[cfg(feature = "files")]
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.min.x <= other.max.x && other.min.x <= self.max.x && self.min.y <= other.max.y && other.min.y <= self.max.y
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.min, self.max)
    }
}

/// A place in a raster, as column and row. Cell centres are at whole numbers.
pub(crate) type Pixel = [f64; 2];

/// The size of a raster, and where it lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    width: usize,
    height: usize,
    transform: [f64; 6],
    units: Units,
    cell_size: [f64; 2],
}

impl Grid {
    /// Square cells of `cell_size` metres, with the lower-left corner at (0, 0) and row 0 in the north.
    ///
    /// # Errors
    /// As [`Self::with_transform`].
    pub fn new(width: usize, height: usize, cell_size: f64) -> Result<Self, TerrainError> {
        let size = TerrainError::positive("the cell size", cell_size)?;
        Self::with_transform(width, height, [size, 0.0, 0.0, 0.0, -size, height as f64 * size], Units::METRES)
    }

    /// Any cells, oblong or rotated. With `transform` as `[a, b, c, d, e, f]`, the top-left corner
    /// of a cell is at `x = a·column + b·row + c`, `y = d·column + e·row + f`.
    ///
    /// # Errors
    /// If there are no cells or 2³¹ and more, if a cell's sides are not from a micrometre to
    /// 10,000 km, or if a latitude is beyond a pole.
    pub fn with_transform(
        width: usize,
        height: usize,
        transform: [f64; 6],
        units: Units,
    ) -> Result<Self, TerrainError> {
        match width.checked_mul(height) {
            Some(0) => return Err(TerrainError::argument("the raster's size", (width, height), "at least one cell")),
            Some(..=MAX_COUNT) => {}
            _ => return Err(TerrainError::TooLarge { width, height, limit: MAX_COUNT }),
        }
        let (grid, [a, b, _, d, e, _]) = (Self::measured(width, height, transform, units), transform);
        let (Bounds { min, max }, centre) = (grid.bounds(), grid.centre_of_map());
        if units == Units::Degrees && min.y.abs().max(max.y.abs()) > 90.0 + e.abs() {
            return Err(TerrainError::argument("the range of latitudes", min.y..max.y, "within ±90°"));
        }
        let sized = grid.cell_size().iter().all(|side| (1e-6..=1e7).contains(side)) && units.scale_at(centre)[0] > 0.0;
        let upright = (a * e - b * d).abs() > 0.01 * a.hypot(d) * b.hypot(e);
        if !(sized && upright && transform.iter().all(|value| value.abs() < 1e12)) {
            let expected = "finite, with cells from a micrometre to 10,000 km a side";
            return Err(TerrainError::argument("the raster's transform", transform, expected));
        }
        Ok(grid)
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// See [`Self::with_transform`].
    pub fn transform(&self) -> [f64; 6] {
        self.transform
    }

    /// What positions are measured in.
    pub fn units(&self) -> Units {
        self.units
    }

    /// The rectangle around the raster.
    pub fn bounds(&self) -> Bounds {
        self.bounds_of(&(Cell::new(0, 0)..=Cell::new(self.height - 1, self.width - 1)))
    }

    pub(crate) fn bounds_of(&self, region: &RangeInclusive<Cell>) -> Bounds {
        let (left, top) = (region.start().column as f64 - 0.5, region.start().row as f64 - 0.5);
        let (right, bottom) = (region.end().column as f64 + 0.5, region.end().row as f64 + 0.5);
        let corners = [[left, top], [right, top], [left, bottom], [right, bottom]].map(|pixel| self.position(pixel));
        Bounds::around(corners).unwrap_or(Bounds { min: corners[0], max: corners[0] })
    }

    pub(crate) fn check_region(&self, region: &RangeInclusive<Cell>) -> Result<(), TerrainError> {
        let (start, end) = (region.start(), region.end());
        if start.row > end.row || start.column > end.column || self.index(*end).is_none() {
            return Err(TerrainError::argument(
                "the region",
                region,
                "from a top-left to a bottom-right cell of the map",
            ));
        }
        Ok(())
    }

    /// The columns and the rows that hold all cells within so many metres of a position.
    pub(crate) fn cells_near(&self, position: Position, metres: f64) -> [Range<usize>; 2] {
        let centre = self.pixel(position);
        let spans = self.pixels_in(metres.min(1e12), centre);
        [(0, self.width), (1, self.height)].map(|(axis, count)| {
            (centre[axis] - spans[axis]) as usize..((centre[axis] + spans[axis] + 1.0) as usize).min(count)
        })
    }

    /// The metres on the ground from one column to the next, and from one row to the next, at the
    /// centre of the raster.
    pub fn cell_size(&self) -> [f64; 2] {
        self.cell_size
    }

    /// The centre of a cell.
    pub fn centre(&self, cell: Cell) -> Position {
        self.position([cell.column as f64, cell.row as f64])
    }

    /// The cell under a position. The raster's outer edge counts as inside.
    ///
    /// # Errors
    /// [`TerrainError::Outside`].
    pub fn cell_at(&self, position: Position) -> Result<Cell, TerrainError> {
        self.cell_under(self.pixel(position)).ok_or_else(|| TerrainError::Outside { position, bounds: self.bounds() })
    }

    fn measured(width: usize, height: usize, transform: [f64; 6], units: Units) -> Self {
        let grid = Self { width, height, transform, units, cell_size: [0.0; 2] };
        let ([a, b, _, d, e, _], metric) = (transform, units.metric_at(grid.centre_of_map()));
        Self { cell_size: [[a, d], [b, e]].map(|step| metric.length(step)), ..grid }
    }

    #[inline]
    pub(crate) fn metric_at(&self, position: Position) -> Metric {
        self.units.metric_at(position)
    }

    /// What a column and a row are on the ground at a position.
    pub(crate) fn basis_at(&self, position: Position) -> Basis {
        let ([a, b, _, d, e, _], metric) = (self.transform, self.metric_at(position));
        Basis([[a, d], [b, e]].map(|step| metric.on_ground(step)))
    }

    /// The same at the centre of the raster.
    pub(crate) fn basis(&self) -> Basis {
        self.basis_at(self.centre_of_map())
    }

    /// The place in an array of the cell at a column and a row, if that is in the raster.
    #[inline]
    pub(crate) fn index_at(&self, [column, row]: [i64; 2]) -> Option<usize> {
        self.index(Cell { row: row as usize, column: column as usize })
    }

    /// Whether a step from cell to cell is the same on the ground all along a row, and all along a column.
    pub(crate) fn keeps_its_scale(&self) -> [bool; 2] {
        let ([a, b, _, d, e, _], [with_x, with_y]) = (self.transform, self.units.varies());
        [[a, d], [b, e]].map(|[x, y]| !(with_x && x != 0.0 || with_y && y != 0.0))
    }

    /// The most columns and rows that so many metres span, at a pixel.
    pub(crate) fn pixels_in(&self, metres: f64, pixel: Pixel) -> Pixel {
        let metric = self.metric_at(self.position(pixel));
        let [east, north] = [[metres, 0.0], [0.0, metres]].map(|way| self.pixel_offset(metric.on_map(way)));
        [0, 1].map(|axis| east[axis].hypot(north[axis]))
    }

    pub(crate) fn len(&self) -> usize {
        self.width * self.height
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let width = self.width;
        (0..self.height).flat_map(move |row| (0..width).map(move |column| Cell { row, column }))
    }

    /// The place of a cell in an array, row by row, if the cell is in the raster.
    #[inline]
    pub(crate) fn index(&self, cell: Cell) -> Option<usize> {
        (cell.row < self.height && cell.column < self.width).then(|| cell.row * self.width + cell.column)
    }

    #[inline]
    pub(crate) fn cell_under(&self, pixel: Pixel) -> Option<Cell> {
        let along = |at: f64, len: usize| {
            (-1e-6..=len as f64 + 1e-6).contains(&(at + 0.5)).then(|| ((at + 0.5 + 1e-9) as usize).min(len - 1))
        };
        Some(Cell { column: along(pixel[0], self.width)?, row: along(pixel[1], self.height)? })
    }

    #[inline]
    pub(crate) fn position(&self, [column, row]: Pixel) -> Position {
        let ([a, b, c, d, e, f], column, row) = (self.transform, column + 0.5, row + 0.5);
        Position::new(a * column + b * row + c, d * column + e * row + f)
    }

    #[inline]
    pub(crate) fn pixel(&self, position: Position) -> Pixel {
        self.pixel_offset([position.x - self.transform[2], position.y - self.transform[5]]).map(|at| at - 0.5)
    }

    /// The columns and rows that an offset in map units spans.
    #[inline]
    pub(crate) fn pixel_offset(&self, [x, y]: [f64; 2]) -> Pixel {
        let [a, b, _, d, e, _] = self.transform;
        let determinant = a * e - b * d;
        [(e * x - b * y) / determinant, (a * y - d * x) / determinant]
    }

    /// The grid whose cell centres are the pixels `first + stride·(column, row)` of this one.
    pub(crate) fn resampled(&self, size: [usize; 2], first: Pixel, stride: [f64; 2]) -> Self {
        let [a, b, _, d, e, _] = self.transform;
        let corner = self.position([first[0] - stride[0] / 2.0, first[1] - stride[1] / 2.0]);
        let transform = [a * stride[0], b * stride[1], corner.x, d * stride[0], e * stride[1], corner.y];
        Self::measured(size[0], size[1], transform, self.units)
    }

    pub(crate) fn centre_of_map(&self) -> Position {
        self.position([(self.width - 1) as f64 / 2.0, (self.height - 1) as f64 / 2.0])
    }
}
