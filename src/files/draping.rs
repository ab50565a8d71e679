//! The one way for a raster to get onto a map.

use std::ops::RangeInclusive;

use super::base::{Problem, Remedy, Source};
use super::coordinates::{Crs, Overlay, points_in, turn_of};
use super::rasters::Raster;
use crate::terrain::{Bounds, Cell, Grid, Position};

/// A raster loses detail to a map that has a cell for so many of its own.
const FINER: f64 = 2.0;

/// How much of a map a raster covers is judged at up to so many cells along each side.
const PROBES: usize = 100;

/// How a raster lies over a map.
pub(super) struct Drape {
    /// The raster's cells. One that does not say where it lies has the map's.
    pub grid: Grid,
    pub map: Grid,
    overlay: Overlay,
}

impl Drape {
    /// For a `map` in the system `crs`. A raster that names no system is in the map's.
    pub fn new(raster: &Raster, map: &Grid, crs: &Crs, source: &Source<'_>) -> Result<Self, Problem> {
        let (own, size) = (*raster.grid(), |grid: &Grid| [grid.width(), grid.height()]);
        if !raster.is_placed() && size(&own) != size(map) {
            let ([width, height], [columns, rows]) = (size(&own), size(map));
            return Err(Problem::invalid(format!(
                "it does not say where it lies, and has {width} × {height} cells where the map has {columns} × {rows}"
            )));
        }
        if !raster.is_placed() || raster.crs().agrees_with(crs) {
            let is_same = !raster.is_placed() || size(&own) == size(map) && own.transform() == map.transform();
            // Only the transform of a grid matters here, and its own guess at units may be wrong.
            let in_maps_units = Grid::with_transform(own.width(), own.height(), own.transform(), map.units());
            return Ok(Self::in_its_system(if is_same { *map } else { in_maps_units.unwrap_or(own) }, map));
        }
        let overlay = Overlay::between(raster.crs(), crs, map.bounds()).map_err(|reason| {
            let what = format!("a raster in another coordinate system than the map, where {reason},");
            source.refuse(what, Remedy::Warp(&format!("-t_srs {}", crs.for_gdal())))
        })?;
        Ok(Self { grid: own, map: *map, overlay })
    }

    /// For a `grid` in the system of a `map`.
    pub fn in_its_system(grid: Grid, map: &Grid) -> Self {
        Self { grid, map: *map, overlay: Overlay::same(map.bounds(), turn_of(map.units())) }
    }

    /// A position of the map in the raster's coordinates.
    pub fn carry(&self, at: Position) -> Option<Position> {
        self.overlay.onto_file(at, self.grid.centre_of_map().x)
    }

    /// By how much the raster's longitudes grow once round the globe, if it has any.
    pub fn turn(&self) -> Option<f64> {
        self.overlay.own_turn
    }

    /// Whether every position of the map is the same in the raster.
    pub fn needs_no_carrying(&self) -> bool {
        let Bounds { min, max } = self.map.bounds();
        self.overlay.is_same_system() && [min, max].into_iter().all(|at| self.carry(at) == Some(at))
    }

    /// The cells of the raster that lie under the map, and a few more. `None` if there are none.
    pub fn region(&self) -> Option<RangeInclusive<Cell>> {
        let pixels = points_in(self.map.bounds()).filter_map(|at| self.carry(at)).map(|at| self.grid.pixel(at));
        let Bounds { min, max } = Bounds::around(pixels.map(|[column, row]| Position::new(column, row)))?;
        let (last, spare) =
            ([self.grid.width() - 1, self.grid.height() - 1], (max.x - min.x).max(max.y - min.y) / 100.0);
        let cell = |at: Position, by: f64| {
            Cell::new(((at.y + by).round() as usize).min(last[1]), ((at.x + by).round() as usize).min(last[0]))
        };
        let overlaps = max.x.min(max.y) > -0.5 && min.x < last[0] as f64 + 0.5 && min.y < last[1] as f64 + 0.5;
        overlaps.then(|| cell(min, -spare)..=cell(max, spare))
    }

    /// The error for a raster that has no value on the map.
    pub fn beside_the_map(&self) -> Problem {
        let (own, map) = (self.grid.bounds(), self.map.bounds());
        Problem::invalid(format!("it has no value on the map: it spans {own}, and the map {map}"))
    }

    /// Warns if the raster covers only a part of the map, and says what becomes of `the_rest`.
    pub fn warn_if_partial(&self, the_rest: &str, source: &mut Source<'_>) {
        let along = |count: usize| {
            (0..PROBES.min(count)).map(move |probe| probe * (count - 1) / (PROBES.min(count) - 1).max(1))
        };
        let probes =
            along(self.map.height()).flat_map(|row| along(self.map.width()).map(move |column| Cell::new(row, column)));
        let is_covered = |cell| self.carry(self.map.centre(cell)).is_some_and(|at| self.grid.cell_at(at).is_ok());
        let (covered, count) =
            probes.fold((0, 0), |(covered, count), cell| (covered + usize::from(is_covered(cell)), count + 1));
        if covered < count {
            let (name, percent) = (source.path.display(), (100 * covered / count).max(1));
            source.warn(format!("{name} covers only a part of the map, about {percent} %; the rest {the_rest}"));
        }
    }

    /// Warns if the map's cells are too large to hold the raster's detail.
    pub fn warn_if_finer(&self, source: &mut Source<'_>) {
        let cells_in_one = |at: Position| {
            let [column, row] = self.map.pixel(at);
            let pixel = |pixel| Some(self.grid.pixel(self.carry(self.map.position(pixel))?));
            let ([x, y], [x1, y1], [x2, y2]) =
                (pixel([column, row])?, pixel([column + 1e-3, row])?, pixel([column, row + 1e-3])?);
            Some(1e6 * ((x1 - x) * (y2 - y) - (y1 - y) * (x2 - x)).abs())
        };
        let mut counts: Vec<_> = points_in(self.map.bounds()).filter_map(cells_in_one).collect();
        counts.sort_unstable_by(f64::total_cmp);
        if let Some(count) = counts.get(counts.len() / 2).filter(|&&count| count > 0.999 * FINER) {
            source.warn(format!(
                "{} is finer than the map, with about {count:.0} cells in each of the map's; such a cell takes their mean, and is \
                 impassable if any of them is",
                source.path.display()
            ));
        }
    }
}

/// Whether a cell lies in a region from a top-left to a bottom-right one.
pub(super) fn lies_in(region: &Option<RangeInclusive<Cell>>, cell: Cell) -> bool {
    region.as_ref().is_some_and(|region| {
        let (first, last) = (region.start(), region.end());
        (first.row..=last.row).contains(&cell.row) && (first.column..=last.column).contains(&cell.column)
    })
}
