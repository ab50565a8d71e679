//! Where the cells of a raster lie, on the map and on the ground.

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use super::TerrainError;
use crate::error::MAX_COUNT;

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
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.min, self.max)
    }
}

/// What a map's x and y are measured in. Lengths and slopes are always true metres on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Units {
    /// A plane, with this many metres to the unit: 1 for metres, 0.3048 for feet.
    Linear(f64),
    /// Longitude and latitude on the WGS 84 ellipsoid.
    Degrees,
    /// EPSG:3857, whose metres are true only at the equator.
    WebMercator,
}

impl Units {
    /// Plain metres.
    pub const METRES: Self = Self::Linear(1.0);

    /// The metres on the ground for one unit east, and for one unit north, at a position.
    pub fn scale_at(self, position: Position) -> [f64; 2] {
        const RADIUS: f64 = 6_378_137.0;
        const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;
        let (latitude, radians) = match self {
            Self::Linear(metres) => return [metres; 2],
            Self::Degrees => (position.y.to_radians(), [1f64.to_radians(); 2]),
            Self::WebMercator => {
                let latitude = 2.0 * (position.y / RADIUS).exp().atan() - FRAC_PI_2;
                (latitude, [1.0 / RADIUS, latitude.cos() / RADIUS])
            }
        };
        let w = 1.0 - ECCENTRICITY_SQUARED * latitude.sin().powi(2);
        let (parallel, meridian) =
            (RADIUS * latitude.cos() / w.sqrt(), RADIUS * (1.0 - ECCENTRICITY_SQUARED) / w.powf(1.5));
        [parallel.max(1e-3) * radians[0], meridian * radians[1]]
    }

    /// The metres east and north from one position to another nearby.
    pub fn offset(self, from: Position, to: Position) -> [f64; 2] {
        let scale = self.scale_at(Position::new(from.x.midpoint(to.x), from.y.midpoint(to.y)));
        [(to.x - from.x) * scale[0], (to.y - from.y) * scale[1]]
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
        let (right, bottom) = (self.width as f64 - 0.5, self.height as f64 - 0.5);
        let corners = [[-0.5, -0.5], [right, -0.5], [-0.5, bottom], [right, bottom]].map(|pixel| self.position(pixel));
        Bounds::around(corners).unwrap_or(Bounds { min: corners[0], max: corners[0] })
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
        let ([a, b, _, d, e, _], [east, north]) = (transform, units.scale_at(grid.centre_of_map()));
        Self { cell_size: [(a * east).hypot(d * north), (b * east).hypot(e * north)], ..grid }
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
