//! The small files beside a raster that change what it means: `.aux.xml`, world files and masks.

use roxmltree::Node;

use super::masks;
use super::tiff_samples::Layout;
use super::tiff_tags::Tiff;
use super::values::Values;
use crate::files::base::text::quote;
use crate::files::base::xml::{self, children, text_of};
use crate::files::base::{Problem, Source, contained, number};

/// GDAL's name for the values that mark a cell as missing where all bands have theirs.
pub(super) const JOINT_NO_DATA: &str = "NODATA_VALUES";

/// What GDAL records of a dataset and one of its bands.
#[derive(Clone, Debug, Default)]
pub(super) struct Metadata {
    pub no_data: Option<f64>,
    /// Whether a combination of values in all bands marks a cell as missing.
    pub has_joint_no_data: bool,
    pub factor: Option<f64>,
    pub offset: Option<f64>,
    pub unit: Option<String>,
    pub transform: Option<[f64; 6]>,
    pub system: Option<String>,
}

impl Metadata {
    /// From the elements that an `.aux.xml` and a VRT share.
    pub fn from_xml(dataset: Node<'_, '_>, band: Option<Node<'_, '_>>) -> Result<Self, Problem> {
        let text = |name| band.and_then(|band| text_of(band, name));
        let value = |name| text(name).map(|word| number_in(name, word)).transpose();
        let transform =
            text_of(dataset, "GeoTransform").map(|text| match numbers_in("GeoTransform", text.split(','))?[..] {
                [c, a, b, f, d, e] => Ok([a, b, c, d, e, f]),
                _ => Err(Problem::invalid("a GeoTransform needs six numbers")),
            });
        Ok(Self {
            no_data: value("NoDataValue")?,
            has_joint_no_data: metadata_item(dataset, JOINT_NO_DATA).is_some(),
            factor: value("Scale")?,
            offset: value("Offset")?,
            unit: text("UnitType").map(str::to_owned),
            transform: transform.transpose()?,
            system: text_of(dataset, "SRS").map(str::to_owned),
        })
    }

    /// Each part from `other` that this one lacks.
    pub fn or(self, other: Self) -> Self {
        Self {
            no_data: self.no_data.or(other.no_data),
            has_joint_no_data: self.has_joint_no_data || other.has_joint_no_data,
            factor: self.factor.or(other.factor),
            offset: self.offset.or(other.offset),
            unit: self.unit.or(other.unit),
            transform: self.transform.or(other.transform),
            system: self.system.or(other.system),
        }
    }
}

/// The text that a dataset or a band has under a `key` of its metadata.
pub(super) fn metadata_item<'a>(owner: Node<'a, '_>, key: &str) -> Option<&'a str> {
    let mut items = children(owner, "Metadata").flat_map(|items| children(items, "MDI"));
    items.find(|item| item.attribute("key") == Some(key))?.text()
}

/// What an `.aux.xml` says of the chosen band.
pub(super) fn auxiliary(source: &mut Source<'_>) -> Result<Metadata, Problem> {
    let band = source.settings.band.unwrap_or(1).to_string();
    let metadata = source.read_sidecar("aux.xml", |text, source| {
        let document = xml::parse(text, source)?;
        let dataset = document.root_element();
        Metadata::from_xml(
            dataset,
            children(dataset, "PAMRasterBand").find(|node| node.attribute("band") == Some(&band)),
        )
    });
    Ok(metadata?.unwrap_or_default())
}

/// Whether a file beside a raster may say where that lies.
pub(super) fn may_place(source: &Source<'_>) -> bool {
    source.sidecar("aux.xml").is_some() || world_file_ending(source).is_some()
}

/// That of the world file that is there: `.tfw`, `.tifw` or `.wld` for a `.tif`, and likewise for the others.
fn world_file_ending(source: &Source<'_>) -> Option<String> {
    let extension = source.extension();
    let short: String = extension.chars().take(1).chain(extension.chars().last()).chain(['w']).collect();
    [short, format!("{extension}w"), "wld".into()].into_iter().find(|ending| source.sidecar(ending).is_some())
}

/// The transform in a world file.
pub(super) fn world_file(source: &mut Source<'_>) -> Result<Option<[f64; 6]>, Problem> {
    let read = |text: &str, _: &Source<'_>| match numbers_in("a world file", text.split_whitespace().take(7))?[..] {
        // It places the centre of the first cell.
        [a, d, b, e, x, y] => Ok([a, b, x - (a + b) / 2.0, d, e, y - (d + e) / 2.0]),
        _ => Err(Problem::invalid("a world file needs six numbers")),
    };
    world_file_ending(source).map_or(Ok(None), |ending| source.read_sidecar(&ending, read))
}

/// The mask of the chosen band in a `.msk` file.
pub(super) fn mask(source: &mut Source<'_>, size: [usize; 2]) -> Result<Option<Values>, Problem> {
    let Some(path) = source.sidecar("msk") else { return Ok(None) };
    source.follow(&path, source.settings, |bytes, source| {
        contained("TIFF", || {
            let mask = Layout::new(&mut Tiff::open(bytes)?, bytes, source)?;
            if [mask.width, mask.height] != size {
                return Err(Problem::invalid("the mask is not the size of its raster"));
            }
            let band = source.settings.band.unwrap_or(1).clamp(1, mask.bands) - 1;
            Ok(Some(masks::of_bits(mask.values(bytes, band, 0.0)?, mask.white())))
        })
    })
}

pub(super) fn number_in(place: &str, word: &str) -> Result<f64, Problem> {
    number(word.trim()).ok_or_else(|| Problem::invalid(format!("{} in {place} is not a number", quote(word))))
}

fn numbers_in<'t>(place: &str, words: impl Iterator<Item = &'t str>) -> Result<Vec<f64>, Problem> {
    words.take(99).map(|word| number_in(place, word)).collect()
}
