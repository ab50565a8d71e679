//! GeoTIFF.

use std::io::Cursor;

use tiff::TiffResult;
use tiff::encoder::TiffEncoder;
use tiff::tags::Tag;

use super::target::Sink;
use crate::files::coordinates::Crs;
use crate::terrain::{Grid, TerrainError};

/// A classic TIFF has offsets of 32 bits.
const MOST_VALUES: usize = 1_000_000_000;

/// The values in a strip, about.
const STRIP: usize = 1 << 16;

/// A GeoTIFF of 32-bit floats in the system `crs`. Each band has a name, and its values row by row. NaN is missing.
///
/// # Errors
/// Unless there are from 1 to 255 bands, each with one value for each cell, and under a billion values in all.
pub fn geotiff(grid: &Grid, crs: &Crs, bands: &[(&str, &[f32])]) -> Result<Vec<u8>, TerrainError> {
    let mut file = Cursor::new(Vec::new());
    check(grid, bands)?;
    encode(grid, crs, bands, &mut file).map_err(|_| too_large(grid, bands))?;
    Ok(file.into_inner())
}

pub(super) fn check(grid: &Grid, bands: &[(&str, &[f32])]) -> Result<(), TerrainError> {
    bands.iter().try_for_each(|band| TerrainError::count("the number of values", band.1.len(), grid.len()))?;
    if !(1..256).contains(&bands.len()) {
        return Err(TerrainError::argument("the number of bands", bands.len(), "from 1 to 255"));
    }
    if bands.len() * grid.len() <= MOST_VALUES { Ok(()) } else { Err(too_large(grid, bands)) }
}

fn too_large(grid: &Grid, bands: &[(&str, &[f32])]) -> TerrainError {
    TerrainError::TooLarge { width: grid.width(), height: grid.height(), limit: MOST_VALUES / bands.len() }
}

/// The bands must have been [checked](check).
pub(super) fn encode(grid: &Grid, crs: &Crs, bands: &[(&str, &[f32])], file: &mut dyn Sink) -> TiffResult<()> {
    let (mut encoder, rows_a_strip) = (TiffEncoder::new(file)?, (STRIP / grid.width()).max(1));
    let mut image = encoder.image_directory()?;
    let (mut offsets, mut sizes) = (Vec::new(), Vec::new());
    for strip in bands.iter().flat_map(|band| band.1.chunks(rows_a_strip * grid.width())) {
        offsets.push(image.write_data(strip)? as u32);
        sizes.push(size_of_val(strip) as u32);
    }
    let for_each_band = |value: u16| vec![value; bands.len()];
    image.write_tag(Tag::ImageWidth, grid.width() as u32)?;
    image.write_tag(Tag::ImageLength, grid.height() as u32)?;
    image.write_tag(Tag::RowsPerStrip, rows_a_strip as u32)?;
    image.write_tag(Tag::StripOffsets, &offsets[..])?;
    image.write_tag(Tag::StripByteCounts, &sizes[..])?;
    image.write_tag(Tag::SamplesPerPixel, bands.len() as u16)?;
    image.write_tag(Tag::BitsPerSample, &for_each_band(32)[..])?;
    // Floats, uncompressed, with black as zero, band after band.
    image.write_tag(Tag::SampleFormat, &for_each_band(3)[..])?;
    image.write_tag(Tag::Compression, 1u16)?;
    image.write_tag(Tag::PhotometricInterpretation, 1u16)?;
    image.write_tag(Tag::PlanarConfiguration, if bands.len() > 1 { 2u16 } else { 1 })?;
    if bands.len() > 1 {
        image.write_tag(Tag::ExtraSamples, &for_each_band(0)[1..])?;
    }
    image.write_tag(Tag::GdalNodata, "nan")?;
    image.write_tag(Tag::Unknown(42112), &*band_names(bands))?;

    for (tag, values) in placement(grid) {
        image.write_tag(tag, &values[..])?;
    }
    if let Some(keys) = crs.to_geo_keys() {
        image.write_tag(Tag::GeoKeyDirectoryTag, &keys.directory[..])?;
        if !keys.doubles.is_empty() {
            image.write_tag(Tag::GeoDoubleParamsTag, &keys.doubles[..])?;
        }
        if !keys.text.is_empty() {
            image.write_tag(Tag::GeoAsciiParamsTag, &*ascii(&keys.text))?;
        }
    }
    image.finish()
}

/// A scale and a tie point where north is up, since all programs read those. Otherwise a matrix.
fn placement(grid: &Grid) -> Vec<(Tag, Vec<f64>)> {
    match grid.transform() {
        [a, 0.0, c, 0.0, e, f] if a > 0.0 && e < 0.0 => {
            vec![(Tag::ModelPixelScaleTag, vec![a, -e, 0.0]), (Tag::ModelTiepointTag, vec![0.0, 0.0, 0.0, c, f, 0.0])]
        }
        [a, b, c, d, e, f] => {
            vec![(
                Tag::ModelTransformationTag,
                [[a, b, 0.0, c], [d, e, 0.0, f], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat(),
            )]
        }
    }
}

/// GDAL's metadata. It unescapes the text of an item twice.
fn band_names(bands: &[(&str, &[f32])]) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let item = |(sample, band): (usize, &(&str, _))| {
        format!(r#"<Item name="DESCRIPTION" sample="{sample}" role="description">{}</Item>"#, escaped(&escaped(band.0)))
    };
    ascii(&format!("<GDALMetadata>{}</GDALMetadata>", bands.iter().enumerate().map(item).collect::<String>()))
}

/// A tag's text is ASCII. Each byte keeps its place, since keys point into it.
fn ascii(text: &str) -> String {
    text.bytes().map(|byte| if (1..128).contains(&byte) { byte.into() } else { '?' }).collect()
}
