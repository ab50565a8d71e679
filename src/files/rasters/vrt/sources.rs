//! Painting a band of a VRT with its sources.

use std::path::{Path, PathBuf};

use roxmltree::Node;

use super::window::Window;
use super::{ReadTile, attribute, is_set, number_of};
use crate::files::base::text::quote;
use crate::files::base::xml::{children, text_of};
use crate::files::base::{Problem, Purpose, Remedy, Settings, Source};
use crate::files::rasters::raster::Raster;
use crate::files::rasters::sample_type::SampleType;
use crate::files::rasters::sidecars::number_in;
use crate::files::rasters::values::Values;

/// From this many cells of a tile for one of the band on, GDAL may read the tile's overviews in its place.
const OVERVIEW_SCALE: f64 = 1.5;

/// A band, as far as its sources have been painted.
pub(super) struct Canvas {
    pub values: Values,
    /// The cells that have no value from a source, if the band has no no-data value for them either.
    pub are_bare: Vec<bool>,
    size: [usize; 2],
    kind: SampleType,
    /// Whether a value had to change to fit that type, by more than a float's precision.
    has_rounded: bool,
}

/// The values of a source's file.
struct Tile {
    values: Values,
    size: [usize; 2],
    has_overviews: bool,
    is_virtual: bool,
    resamples: bool,
}

/// How a cell of the band gets its value from the tile.
#[derive(Clone, Copy)]
enum Resampling {
    Nearest,
    /// The mean of a block, as a value of the tile's type.
    Average(SampleType),
}

impl Canvas {
    /// A band of this `size` with all its sources, of which later ones cover earlier ones.
    pub fn painted(
        band: Node<'_, '_>,
        size: [usize; 2],
        source: &mut Source<'_>,
        read_tile: ReadTile<'_>,
    ) -> Result<Self, Problem> {
        let (kind, declared, count) = (SampleType::of(band)?, number_of(band, "NoDataValue")?, size[0] * size[1]);
        let no_data = declared.filter(|&void| !matches!(kind, SampleType::Whole(_)) || kind.nearest(void) == void);
        let values =
            Values::filled(count, no_data.and_then(|void| kind.marked_by(void)).unwrap_or(0.0), kind.is_single());
        let mut canvas = Self { values, are_bare: vec![no_data.is_none(); count], size, kind, has_rounded: false };
        for part in band.children().filter(|node| node.tag_name().name().ends_with("Source")) {
            canvas.paint(part, source, read_tile)?;
        }
        // Whether GDAL does so depends on its version, and on the types of both.
        if canvas.has_rounded && source.settings.purpose == Purpose::Stored {
            let name = source.path.display();
            source.warn(format!("values are rounded to the type of {name}, which GDAL may skip inside another VRT"));
        }
        if let Some(void) = declared.filter(|&void| canvas.has_rounded && kind.marked_by(void).is_none()) {
            source.warn(format!(
                "its type cannot hold the no-data value {void:?}, so missing cells may have become numbers"
            ));
        }
        Ok(canvas)
    }

    fn paint(&mut self, part: Node<'_, '_>, source: &mut Source<'_>, read_tile: ReadTile<'_>) -> Result<(), Problem> {
        let is_of_a_mask = text_of(part, "SourceBand").is_some_and(|band| band.starts_with("mask"));
        let [of_values, of_mask] = if is_of_a_mask { [Purpose::Mask; 2] } else { [Purpose::Stored, Purpose::Shown] };
        let tile = Tile::read(part, of_values, source, read_tile)?;
        let windows = windows(part, tile.size, self.size)?;
        let resampling = resampling(part, &tile, windows, source, read_tile)?;
        let mask = is_set(part, "UseMaskBand").then(|| Tile::read(part, of_mask, source, read_tile)).transpose()?;
        let (void, factor, offset) =
            (void_of(part, source)?, number_of(part, "ScaleRatio")?, number_of(part, "ScaleOffset")?);
        let is_averaged = part.attribute("resampling").is_some_and(|name| name.eq_ignore_ascii_case("average"));
        let skips_nan = void.is_some_and(f64::is_nan) || is_averaged && part.has_tag_name("SimpleSource");
        let is_void = |value: f64| match void {
            _ if value.is_nan() => skips_nan,
            Some(0.0) => value == 0.0,
            void => void.is_some_and(|void| void as f32 == value as f32),
        };
        let is_single = tile.values.is_single() && self.kind.is_single();
        let scaled = |value: f64| match value * factor.unwrap_or(1.0) + offset.unwrap_or(0.0) {
            _ if factor == Some(0.0) => offset.unwrap_or(0.0),
            value if is_single => f64::from(value as f32),
            value => value,
        };
        source.has_overviews |= tile.has_overviews;
        source.resamples |= tile.resamples || !windows.iter().all(Window::is_a_copy);
        if matches!(resampling, Resampling::Average(kind @ SampleType::Whole(_)) if kind != self.kind) {
            return Err(Problem::unsupported("a VRT that averages whole numbers into another type"));
        }
        // GDAL rounds these in half precision, which changes even some that are whole.
        if type_of(part) == Some("Float16") && matches!(self.kind, SampleType::Whole(_)) {
            return Err(Problem::unsupported("a VRT that makes whole numbers of half floats"));
        }

        for row in windows[1].cells() {
            for column in windows[0].cells() {
                let value = tile.sample(windows, [column, row], resampling);
                let is_shown = mask.as_ref().is_none_or(|mask| mask.sample(windows, [column, row], resampling) >= 0.5);
                if is_shown && !is_void(value) {
                    self.set(row * self.size[0] + column, scaled(value));
                }
            }
        }
        Ok(())
    }

    /// Whole numbers have no NaN, and GDAL makes zero of one.
    fn set(&mut self, index: usize, value: f64) {
        let is_bare = value.is_nan() && matches!(self.kind, SampleType::Whole(_));
        let rounded = self.kind.nearest(value);
        self.has_rounded |= !value.is_nan() && rounded as f32 != value as f32;
        self.values.set(index, if is_bare { 0.0 } else { rounded });
        self.are_bare[index] = is_bare;
    }
}

impl Tile {
    fn read(
        part: Node<'_, '_>,
        purpose: Purpose,
        source: &mut Source<'_>,
        read_tile: ReadTile<'_>,
    ) -> Result<Self, Problem> {
        let band = text_of(part, "SourceBand").map(|band| band.trim_start_matches("mask").trim_start_matches(','));
        let band = band.filter(|band| !band.is_empty()).map_or(Ok(1.0), |band| number_in("SourceBand", band))?;
        let (band, max_items) = (Some(band as usize), source.settings.max_items);
        let memory = source.settings.memory.clone();
        let settings = Settings { band, max_items, memory, purpose, lies_on_map: true, ..Settings::default() };
        source.follow(&path_of(part, source)?, &settings, |bytes, source| {
            let Raster { values, grid, .. } = read_tile(bytes, source)?;
            let has_overviews = source.has_overviews || source.sidecar("ovr").is_some();
            Ok(Self {
                values,
                size: [grid.width(), grid.height()],
                has_overviews,
                is_virtual: source.is_virtual,
                resamples: source.resamples,
            })
        })
    }

    /// Its value for the band's cell at a column and a row.
    fn sample(&self, [across, down]: [Window; 2], [column, row]: [usize; 2], resampling: Resampling) -> f64 {
        let value = |column: usize, row: usize| self.values.get(row * self.size[0] + column);
        let Resampling::Average(kind) = resampling else { return value(across.nearest(column), down.nearest(row)) };
        let (columns, rows) = (across.block(column), down.block(row));
        let sum: f64 = rows.clone().flat_map(|row| columns.clone().map(move |column| value(column, row))).sum();
        kind.nearest(sum / (rows.len() * columns.len()) as f64)
    }
}

/// How a source resamples, if that gives the same in every release of GDAL.
fn resampling(
    part: Node<'_, '_>,
    tile: &Tile,
    windows: [Window; 2],
    source: &mut Source<'_>,
    read_tile: ReadTile<'_>,
) -> Result<Resampling, Problem> {
    let name = part.attribute("resampling").unwrap_or("nearest").to_lowercase();
    let refused = |what: &str| Err(Problem::unsupported(format!("a VRT that resamples {what}")));
    // In GDAL, the cells at the edges of the inner one's sources then depend on the part.
    if tile.resamples && windows.iter().any(|window| window.cells().len() < window.sizes[0]) {
        return Err(Problem::unsupported("a VRT that takes a part of another that resamples"));
    }
    // GDAL hands the method down to the sources of the inner one.
    if tile.resamples && !name.starts_with("near") {
        return refused(&format!("another VRT by {}", quote(&name)));
    }
    if windows.iter().all(Window::is_a_copy) {
        return Ok(Resampling::Nearest);
    }
    // GDAL then resamples the sources of the inner one, each by itself.
    if tile.is_virtual {
        return refused("another VRT");
    }
    if tile.has_overviews && windows.iter().any(|window| window.scale() >= OVERVIEW_SCALE) {
        return refused("a source with overviews");
    }
    // Releases of GDAL differ in the cells that they take from a file that is stored raw.
    if path_of(part, source)?.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("pgm")) {
        return refused("a PGM image");
    }
    if name.starts_with("near") {
        if source.settings.purpose == Purpose::Heights && windows.iter().any(|window| window.scale() < 0.9) {
            let line = Remedy::Warp("-r bilinear").line(&path_of(part, source)?);
            source.warn(format!(
                "it repeats the cells of a coarser source, which makes steps of a slope; see `{line}` and its -tr"
            ));
        }
        return Ok(Resampling::Nearest);
    }
    if source.settings.purpose == Purpose::Classes {
        let what = format!("a VRT that resamples classes by {}", quote(&name));
        return Err(Problem::unsupported(what).mended_by(Remedy::Warp("-r near"), &path_of(part, source)?));
    }
    let is_plain = windows.iter().all(Window::has_whole_blocks) && !tile.values.iter().any(f64::is_nan);
    match type_of(part).filter(|_| name == "average" && is_plain) {
        Some(kind) if Tile::read(part, Purpose::Shown, source, read_tile)?.values.iter().all(|mask| mask > 0.0) => {
            Ok(Resampling::Average(SampleType::named(kind)?))
        }
        _ => refused(&format!("by {}", quote(&name))),
    }
}

/// The name of the type of a source's samples, if the VRT gives it.
fn type_of<'a>(part: Node<'a, '_>) -> Option<&'a str> {
    children(part, "SourceProperties").find_map(|properties| properties.attribute("DataType"))
}

/// The sample that a source leaves out.
fn void_of(part: Node<'_, '_>, source: &mut Source<'_>) -> Result<Option<f64>, Problem> {
    let kind = type_of(part).and_then(|name| SampleType::named(name).ok()).unwrap_or(SampleType::Double);
    Ok(number_of(part, "NODATA")?.map(|no_data| kind.void(no_data, source).unwrap_or(no_data)))
}

/// A source's window along the columns and along the rows, for a tile and a band of these sizes.
fn windows(part: Node<'_, '_>, tile: [usize; 2], band: [usize; 2]) -> Result<[Window; 2], Problem> {
    let along = |axis: usize| {
        let stretch = |name: &'static str| match children(part, name).next() {
            Some(rectangle) => {
                let [start, length] = [["xOff", "xSize"], ["yOff", "ySize"]][axis].map(|key| attribute(rectangle, key));
                let (start, length) = (start?, length?);
                let is_sound = start.abs() < 1e10 && (1e-10..1e10).contains(&length);
                is_sound.then_some([start, length]).ok_or_else(|| Problem::invalid(format!("a {name} is no rectangle")))
            }
            None => Ok([0.0, tile[axis] as f64]),
        };
        Ok::<_, Problem>(Window {
            taken: stretch("SrcRect")?,
            given: stretch("DstRect")?,
            sizes: [tile[axis], band[axis]],
        })
    };
    Ok([along(0)?, along(1)?])
}

fn path_of(part: Node<'_, '_>, source: &Source<'_>) -> Result<PathBuf, Problem> {
    let name = text_of(part, "SourceFilename").ok_or_else(|| Problem::invalid("a source of the VRT names no file"))?;
    let is_of_a_driver = name.split_once(':').is_some_and(|(driver, _)| {
        driver.len() > 1
            && driver.chars().all(|letter| letter.is_ascii_uppercase() || letter.is_ascii_digit() || letter == '_')
    });
    if name.starts_with("/vsi") || name.contains("://") || is_of_a_driver {
        return Err(Problem::unsupported(format!("the source {}, which is no plain file,", quote(name))));
    }
    let is_relative = children(part, "SourceFilename").any(|node| node.attribute("relativeToVRT") == Some("1"));
    Ok(if is_relative || !Path::new(name).is_file() { source.resolve(name) } else { name.into() })
}
