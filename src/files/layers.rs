//! Rasters of costs, and the tables that turn classes into costs.

use std::collections::HashMap;
use std::path::Path;

use super::base::text::quote;
use super::base::{FileError, Problem, Settings, Source, Table, number};
use super::coordinates::Crs;
use super::detect::{self, Content};
use super::loaded::Loaded;
use super::rasters::Raster;
use super::reader::Reader;
use crate::terrain::{Cell, Grid, Layer, Position};

/// The words for a class that cannot be crossed.
const IMPASSABLE: [&str; 6] = ["impassable", "inf", "nan", "na", "null", "nodata"];

/// The cost of each class, by the bits of its code.
type Classes = HashMap<u64, f32>;

impl Reader {
    /// Reads a raster as a [`Layer`], on its own grid.
    ///
    /// With a table of `classes`, each cell holds the code of a row. The table's columns are `code` and `cost`, or
    /// else its first and its last. A cost may be the word `impassable`.
    ///
    /// # Errors
    /// Any [`Problem`], also for a negative cost and for a code that the table lacks. Both name the cell.
    pub fn layer(&self, path: impl AsRef<Path>, classes: Option<&Path>) -> Result<Loaded<Layer>, FileError> {
        let loaded = self.for_layer(false).open(path.as_ref(), |bytes, source| {
            let raster = raster(bytes, source)?;
            Ok((layer(&raster, *raster.grid(), classes, source)?, raster.crs().clone()))
        })?;
        let crs = loaded.content().1.clone();
        Ok(loaded.map(|(layer, _)| layer).in_system(crs))
    }

    /// As [`Self::layer`], [sampled onto](Layer::sampled_onto) a map that has this `grid` and this `crs`.
    ///
    /// A raster that names no system is in the map's. One that does not say where it lies, and has the map's size,
    /// lies on the map's cells.
    ///
    /// # Errors
    /// As there, and if it cannot be carried onto the map for sure, or lies outside it.
    pub fn layer_on(
        &self,
        path: impl AsRef<Path>,
        classes: Option<&Path>,
        grid: &Grid,
        crs: &Crs,
    ) -> Result<Loaded<Layer>, FileError> {
        self.for_layer(true).open(path.as_ref(), |bytes, source| {
            let raster = raster(bytes, source)?;
            let (own, carry) = place_on(&raster, grid, crs)?;
            let layer = match (layer(&raster, own, classes, source)?, carry) {
                (layer, None) if own == *grid => return Ok(layer),
                (layer, None) => layer.sampled_onto(grid, Some),
                (layer, Some(carry)) => layer.sampled_onto(grid, carry),
            };
            if grid.cells().all(|cell| layer.get(cell).is_none()) {
                let (own, map) = (own.bounds(), grid.bounds());
                return Err(Problem::invalid(format!("it has no value on the map: it spans {own}, and the map {map}")));
            }
            Ok(layer)
        })
    }

    /// This reader without what only suits heights, or a file that is itself the map.
    pub(super) fn for_layer(&self, lies_on_map: bool) -> Self {
        let settings =
            Settings { is_layer: true, lies_on_map, height_scale: None, colour_code: None, ..self.0.clone() };
        Self(if lies_on_map { Settings { crs: None, units: None, ..settings } } else { settings })
    }

    pub(crate) fn has_height_scale(&self) -> bool {
        self.0.height_scale.is_some()
    }

    pub(crate) fn with_band(&self, band: Option<usize>) -> Self {
        Self(Settings { band, ..self.0.clone() })
    }
}

pub(super) fn raster(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    match detect::parse(bytes, source, 0)? {
        Content::Raster(raster) => Ok(raster),
        _ => Err(Problem::invalid("it is no raster")),
    }
}

/// The grid of a raster over a map and, if their systems differ, what carries the map's positions onto it.
#[allow(clippy::type_complexity, reason = "an alias cannot name the closure")]
pub(super) fn place_on(
    raster: &Raster,
    map: &Grid,
    crs: &Crs,
) -> Result<(Grid, Option<impl Fn(Position) -> Option<Position> + use<>>), Problem> {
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
        return Ok((if is_same { *map } else { in_maps_units.unwrap_or(own) }, None));
    }
    let reason = crs.why_not_wgs84().or(raster.crs().why_not_wgs84()).unwrap_or("its projection is not known here");
    let problem = || Problem::invalid(format!("it is in another coordinate system than the map, and {reason}"));
    Ok((own, Some(crs.converter_to(raster.crs()).ok_or_else(problem)?)))
}

fn layer(raster: &Raster, grid: Grid, classes: Option<&Path>, source: &mut Source<'_>) -> Result<Layer, Problem> {
    let name = source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let Some(path) = classes else {
        return Ok(Layer::new(name, grid, raster.scaled_values().map(|value| value as f32).collect())?);
    };
    let classes = source.follow(path, source.settings, |bytes, source| read_classes(&source.text(bytes)?, source))?;
    let cost = |(code, cell @ Cell { row, column }): (f64, Cell)| {
        let lacking = || {
            let (position, table) = (grid.centre(cell), path.display());
            format!("the cell in row {row}, column {column}, at {position}, has the code {code}, which {table} lacks")
        };
        let cost = if code.is_nan() { Some(&f32::NAN) } else { classes.get(&key(code)) };
        cost.copied().ok_or_else(|| Problem::invalid(lacking()))
    };
    Ok(Layer::new(name, grid, raster.iter_values().zip(grid.cells()).map(cost).collect::<Result<_, _>>()?)?)
}

/// A code such as 1.8 may have been through an `f32`.
fn key(code: f64) -> u64 {
    (if code.fract() == 0.0 { code + 0.0 } else { f64::from(code as f32) }).to_bits()
}

fn read_classes(text: &str, source: &Source<'_>) -> Result<Classes, Problem> {
    let table = Table::parse_narrow(text, source)?;
    let code = table.find(&["code", "class", "value", "id"])?.unwrap_or(0);
    let cost = table.find(&["cost", "risk", "weight", "friction", "resistance"])?.unwrap_or(table.width - 1);
    let (mut classes, mut numbers) = (Classes::new(), table.numbers());
    table.rows(1 + code.max(cost), |line, fields| {
        let is_barred = IMPASSABLE.iter().any(|word| fields[cost].eq_ignore_ascii_case(word));
        let value = if is_barred { f64::INFINITY } else { numbers[cost].read(fields[cost], line)? };
        let class =
            number(fields[code]).ok_or_else(|| Problem::at(line, format!("{} is no code", quote(fields[code]))))?;
        match classes.insert(key(class), value as f32) {
            _ if value < 0.0 => {
                Err(Problem::at(line, format!("code {class} costs {value}; a cost must not be negative")))
            }
            Some(_) => Err(Problem::at(line, format!("code {class} is given twice"))),
            None => Ok(()),
        }
    })?;
    Ok(classes)
}
