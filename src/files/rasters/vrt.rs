//! GDAL's virtual rasters, as `gdalbuildvrt` and `gdal_translate` write them.

use std::path::{Path, PathBuf};

use roxmltree::Node;

use super::draft::Draft;
use super::mosaic::{Block, paste};
use super::raster::Raster;
use super::sidecars::{Metadata, number_in};
use super::values::Values;
use crate::files::base::text::quote;
use crate::files::base::xml::{self, children, text_of};
use crate::files::base::{Problem, Settings, Source};

/// Reads the raster that a VRT names.
pub(crate) type ReadTile<'a> = &'a mut dyn FnMut(&[u8], &mut Source<'_>) -> Result<Raster, Problem>;

/// Cells that no source covers are missing, where GDAL would make them zero.
pub(crate) fn read(text: &str, source: &mut Source<'_>, read_tile: ReadTile<'_>) -> Result<Raster, Problem> {
    let document = xml::parse(text, source)?;
    let (dataset, number) = (document.root_element(), source.settings.band.unwrap_or(1));
    let band = children(dataset, "VRTRasterBand").nth(number.wrapping_sub(1));
    let band = band.ok_or_else(|| Problem::invalid(format!("it has no band {number}")))?;
    check_is_plain(dataset, band)?;
    source.bands =
        children(dataset, "VRTRasterBand").filter(|band| text_of(*band, "ColorInterp") != Some("Alpha")).count();
    if source.settings.band.is_none() && children(dataset, "VRTRasterBand").count() > 1 {
        source.warn(
            "the file has several bands, perhaps of colour; the first gives the height (set band to change that)",
        );
    }
    let [width, height] = [attribute(dataset, "rasterXSize")? as u64, attribute(dataset, "rasterYSize")? as u64];
    let (count, size) = (source.allow("cells", &[width, height])?, [width as usize, height as usize]);

    let mut values = Values::missing(count, band.attribute("dataType") != Some("Float64"));
    paste_sources(band, size, &mut values, source, read_tile)?;
    let alpha = children(dataset, "VRTRasterBand")
        .find(|other| *other != band && text_of(*other, "ColorInterp") == Some("Alpha"));
    let masks = [dataset, band]
        .into_iter()
        .flat_map(|parent| children(parent, "MaskBand"))
        .flat_map(|mask| children(mask, "VRTRasterBand"));
    // A tile's own mask is applied as it is read.
    for mask in masks
        .chain(alpha)
        .filter(|mask| !mask.descendants().any(|node| node.text().is_some_and(|text| text.starts_with("mask,"))))
    {
        let mut shown = Values::missing(count, true);
        paste_sources(mask, size, &mut shown, source, read_tile)?;
        let mut shown = shown.iter();
        values.drop_voids(|_| shown.next().is_none_or(|mask| mask == 0.0));
    }
    Draft { metadata: Metadata::from_xml(dataset, Some(band))?, ..Draft::new(size[0], size[1], values) }.finish(source)
}

/// Refuses a VRT that computes its values.
fn check_is_plain(dataset: Node<'_, '_>, band: Node<'_, '_>) -> Result<(), Problem> {
    let class = [dataset, band]
        .into_iter()
        .find_map(|node| node.attribute("subClass"))
        .filter(|&class| class != "VRTSourcedRasterBand");
    let computes =
        |name: &&str| ["LUT", "Exponent", "KernelFilteredSource", "ArraySource", "ColorTableComponent"].contains(name);
    match class.or_else(|| band.descendants().map(|node| node.tag_name().name()).find(computes)) {
        Some(name) => {
            Err(Problem::unsupported(format!("a VRT with {} (write it out with gdal_translate)", quote(name))))
        }
        None => Ok(()),
    }
}

fn paste_sources(
    band: Node<'_, '_>,
    size: [usize; 2],
    values: &mut Values,
    source: &mut Source<'_>,
    read_tile: ReadTile<'_>,
) -> Result<(), Problem> {
    for part in band.children().filter(|node| node.tag_name().name().ends_with("Source")) {
        let value = |name| text_of(part, name).map(|word| number_in(name, word)).transpose();
        // The VRT says where its tiles lie and what they mean, so what they lack is no matter.
        let (band, max_items) = (Some(value("SourceBand")?.unwrap_or(1.0) as usize), source.settings.max_items);
        let (settings, warnings) = (Settings { band, max_items, ..Settings::default() }, source.warnings.len());
        let tile = source.follow(&tile_path(part, source)?, &settings, &mut *read_tile)?;
        source.warnings.truncate(warnings);

        let whole = [[0.0; 2], [tile.grid.width() as f64, tile.grid.height() as f64]];
        let (block, target) =
            (rectangle(part, "SrcRect")?.unwrap_or(whole), rectangle(part, "DstRect")?.unwrap_or(whole));
        let (void, factor, offset) =
            (value("NODATA")?, value("ScaleRatio")?.unwrap_or(1.0), value("ScaleOffset")?.unwrap_or(0.0));
        let convert = |value: f64| {
            if void.is_some_and(|void| void as f32 == value as f32) { f64::NAN } else { value * factor + offset }
        };
        paste(&tile, block, values, size, target, convert);
    }
    Ok(())
}

fn tile_path(part: Node<'_, '_>, source: &Source<'_>) -> Result<PathBuf, Problem> {
    let name = text_of(part, "SourceFilename").ok_or_else(|| Problem::invalid("a source of the VRT names no file"))?;
    if name.starts_with("/vsi") || name.contains("://") {
        return Err(Problem::unsupported(format!("the source {}, which is no plain file,", quote(name))));
    }
    let is_relative = children(part, "SourceFilename").any(|node| node.attribute("relativeToVRT") == Some("1"));
    Ok(if is_relative || !Path::new(name).is_file() { source.resolve(name) } else { name.into() })
}

fn rectangle(part: Node<'_, '_>, name: &'static str) -> Result<Option<Block>, Problem> {
    let read = |node| {
        Ok([
            [attribute(node, "xOff")?, attribute(node, "yOff")?],
            [attribute(node, "xSize")?, attribute(node, "ySize")?],
        ])
    };
    children(part, name).next().map(read).transpose()
}

fn attribute(node: Node<'_, '_>, name: &str) -> Result<f64, Problem> {
    number_in(name, node.attribute(name).unwrap_or_default())
}
