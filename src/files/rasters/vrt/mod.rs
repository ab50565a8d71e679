//! GDAL's virtual rasters, as `gdalbuildvrt` and `gdal_translate` write them.
//!
//! A band starts as its no-data value. Each of its sources then copies values onto it as they are stored, and only the VRT says
//! what they mean. One thing differs from GDAL: without a no-data value, the cells that no source covers are missing and not zero.

mod sources;
mod window;

use roxmltree::Node;

use self::sources::Canvas;
use super::bands::{Bands, Look};
use super::draft::Draft;
use super::masks::Masks;
use super::raster::Raster;
use super::sample_type::SampleType;
use super::sidecars::{Metadata, number_in};
use super::values::Values;
use crate::files::base::text::quote;
use crate::files::base::xml::{self, children, text_of};
use crate::files::base::{Problem, Purpose, Remedy, Source};

/// The elements with which a VRT computes its values, or opens a source in another way.
const COMPUTING: [&str; 9] = [
    "AveragedSource",
    "LUT",
    "Exponent",
    "KernelFilteredSource",
    "ArraySource",
    "NoDataFromMaskSource",
    "ColorTableComponent",
    "OpenOptions",
    "VRTDataset",
];

/// Reads the raster that a VRT names.
pub(crate) type ReadTile<'a> = &'a mut dyn FnMut(&[u8], &mut Source<'_>) -> Result<Raster, Problem>;

pub(crate) fn read(text: &str, source: &mut Source<'_>, read_tile: ReadTile<'_>) -> Result<Raster, Problem> {
    let document = xml::parse(text, source)?;
    let dataset = document.root_element();
    check_is_plain(dataset, source)?;
    source.is_virtual = true;
    let [width, height] = [attribute(dataset, "rasterXSize")? as u64, attribute(dataset, "rasterYSize")? as u64];
    source.allow("cells", &[width, height])?;
    let (size, bands) = ([width as usize, height as usize], Vec::from_iter(children(dataset, "VRTRasterBand")));
    let chosen = bands.get(source.settings.band.unwrap_or(1).wrapping_sub(1)).copied();
    source.has_overviews |= dataset.descendants().any(|node| node.tag_name().name().starts_with("Overview"));

    let mut are_bare = Vec::new();
    let (mut values, mut masks) = kinds_of(&bands).values(source, |band, source| {
        let canvas = Canvas::painted(bands[band], size, source, read_tile)?;
        are_bare.push(canvas.are_bare);
        Ok(canvas.values)
    })?;
    let are_bare = are_bare.swap_remove(0);
    let mask_bands = chosen.into_iter().chain([dataset]).flat_map(|parent| children(parent, "MaskBand"));
    if let Some(mask) = mask_bands.flat_map(|mask| children(mask, "VRTRasterBand")).next()
        && source.settings.purpose != Purpose::Stored
    {
        masks.own.push(Canvas::painted(mask, size, source, read_tile)?.values);
    }
    if !matches!(source.settings.purpose, Purpose::Mask | Purpose::Shown) {
        drop_bare_cells(&mut values, &are_bare, &masks, source);
    }

    let mut metadata = Metadata::from_xml(dataset, chosen)?;
    metadata.no_data.take_if(|_| chosen.is_some_and(|band| is_set(band, "HideNoDataValue")));
    let sample_type = chosen.map_or(Ok(SampleType::Double), SampleType::declared)?;
    Draft { masks, metadata, ..Draft::new(size[0], size[1], values).stored_as(sample_type, source) }.finish(source)
}

/// Refuses a VRT that computes its values, or its place.
fn check_is_plain(dataset: Node<'_, '_>, source: &Source<'_>) -> Result<(), Problem> {
    let classes = dataset.descendants().filter_map(|node| node.attribute("subClass"));
    let elements = dataset.descendants().skip(1).map(|node| node.tag_name().name());
    let mut faults = classes
        .filter(|&class| class != "VRTSourcedRasterBand")
        .chain(elements.filter(|name| COMPUTING.contains(name)));
    if let Some(name) = faults.next() {
        return Err(Problem::unsupported(format!("a VRT with {}", quote(name))));
    }
    if children(dataset, "GCPList").next().is_some() && text_of(dataset, "GeoTransform").is_none() {
        return Err(source.refuse("a VRT placed by control points", Remedy::Warp("")));
    }
    Ok(())
}

fn means(band: Node<'_, '_>, meaning: &str) -> bool {
    text_of(band, "ColorInterp") == Some(meaning)
}

fn kinds_of(bands: &[Node<'_, '_>]) -> Bands {
    let look = match bands.first() {
        Some(&first) if means(first, "Palette") => Look::Palette,
        Some(&first) if means(first, "Red") && bands.len() >= 3 => Look::Colour,
        _ => Look::Numbers,
    };
    let alphas = Vec::from_iter((0..bands.len()).filter(|&band| means(bands[band], "Alpha")));
    let are_bytes = bands.iter().take(3).all(|&band| SampleType::of(band).is_ok_and(|kind| kind == SampleType::BYTE));
    let opaque = alphas.last().and_then(|&alpha| match SampleType::of(bands[alpha]) {
        Ok(SampleType::Whole([0.0, most @ ..=65_535.0])) => Some(most),
        _ => None,
    });
    Bands { count: bands.len(), alphas, opaque, look, are_bytes }
}

/// Makes the cells missing that no source gave a value. It says so unless a mask does that too.
fn drop_bare_cells(values: &mut Values, are_bare: &[bool], masks: &Masks, source: &mut Source<'_>) {
    let (mut are_bare, mut count) = (are_bare.iter().enumerate(), 0);
    values.drop_voids(|value| {
        let is_bare = are_bare.next().is_some_and(|(index, &is_bare)| is_bare && masks.shows(index)) && !value.is_nan();
        count += usize::from(is_bare);
        is_bare
    });
    if count > 0 {
        let name = source.path.display();
        source.warn(format!(
            "{count} cells of {name} get no value from any source; they count as missing, where GDAL has 0"
        ));
    }
}

fn attribute(node: Node<'_, '_>, name: &str) -> Result<f64, Problem> {
    number_in(name, node.attribute(name).unwrap_or_default())
}

fn number_of(parent: Node<'_, '_>, name: &'static str) -> Result<Option<f64>, Problem> {
    text_of(parent, name).map(|word| number_in(name, word)).transpose()
}

fn is_set(parent: Node<'_, '_>, name: &'static str) -> bool {
    text_of(parent, name).is_some_and(|word| !["0", "false", "no", "off"].contains(&&*word.to_lowercase()))
}
