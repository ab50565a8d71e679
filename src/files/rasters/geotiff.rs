//! GeoTIFF: where the raster lies, and what its values mean.

use tiff::tags::Tag;

use super::bands::{Bands, Look};
use super::draft::Draft;
use super::masks;
use super::raster::Raster;
use super::sidecars::{JOINT_NO_DATA, Metadata, number_in};
use super::tiff_samples::Layout;
use super::tiff_tags::Tiff;
use super::values::Values;
use crate::files::base::{Problem, Purpose, Remedy, Source, contained, number, xml};
use crate::files::coordinates::GeoKeys;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// The kinds of further image: a smaller copy of the first, and one that masks it at its full size.
const OVERVIEW: u64 = 1;
const MASK: u64 = 4;

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    contained("TIFF", || {
        let mut tiff = Tiff::open(bytes)?;
        let (layout, keys) = (Layout::new(&mut tiff, bytes, source)?, geo_keys(&mut tiff)?);
        let is_for_a_vrt = source.settings.purpose.is_for_a_vrt();
        let transform = if is_for_a_vrt { None } else { transform(&mut tiff, &keys, source)? };
        let mut metadata = gdal_metadata(&mut tiff, source)?;
        if metadata.factor.is_none() && metadata.offset.is_none() && layout.bands == 1 && !is_for_a_vrt {
            (metadata.factor, metadata.offset) = z_scale(&mut tiff, &keys, source)?.unzip();
        }
        let absent = metadata.no_data.map_or(0.0, |void| layout.sample_type().marked_by(void).unwrap_or(void));
        let bands = bands(&layout, alpha_bands(&mut tiff, &layout, source)?);
        let (values, mut masks) = bands.values(source, |band, _| layout.values(bytes, band, absent))?;
        masks.own = further_images(&mut tiff, bytes, &layout, source)?;

        let white = layout.white().filter(|_| source.settings.colour_code.is_none());
        let draft = Draft::new(layout.width, layout.height, values).stored_as(layout.sample_type(), source);
        Draft { masks, transform, crs: keys.crs(), metadata, white, ..draft }.finish(source)
    })
}

/// The bands of transparency. What GDAL's own metadata says of a band comes before the TIFF's tags.
fn alpha_bands(tiff: &mut Tiff<'_>, layout: &Layout, source: &Source<'_>) -> Result<Vec<usize>, Problem> {
    let text = tiff.text(GDAL_METADATA)?;
    let Ok(document) = xml::parse(&text, source) else { return Ok(layout.alphas.clone()) };
    let meanings =
        xml::children(document.root_element(), "Item").filter(|item| item.attribute("role") == Some("colorinterp"));
    let meanings: Vec<(usize, _)> =
        meanings.filter_map(|item| Some((item.attribute("sample")?.parse().ok()?, item.text()?))).collect();
    let named = meanings.iter().filter(|&&(band, meaning)| meaning == "Alpha" && band < layout.bands);
    let tagged = layout.alphas.iter().filter(|&&alpha| meanings.iter().all(|meaning| meaning.0 != alpha));
    Ok(named.map(|(band, _)| band).chain(tagged).copied().collect())
}

fn bands(layout: &Layout, alphas: Vec<usize>) -> Bands {
    let look = match layout.photometric {
        0 | 1 => Look::Numbers,
        3 => Look::Palette,
        _ => Look::Colour,
    };
    Bands { count: layout.bands, alphas, opaque: layout.white(), look, are_bytes: layout.white() == Some(255.0) }
}

/// Goes through the further images. It notes any overviews, and returns any mask of the first image.
fn further_images(
    tiff: &mut Tiff<'_>,
    bytes: &[u8],
    layout: &Layout,
    source: &mut Source<'_>,
) -> Result<Vec<Values>, Problem> {
    let mut found = Vec::new();
    for image in 1..tiff.images {
        tiff.go_to(image)?;
        let kind = tiff.whole_numbers(Tag::NewSubfileType)?;
        source.has_overviews |= kind == [OVERVIEW];
        if kind == [MASK] && found.is_empty() && source.settings.purpose != Purpose::Stored {
            let mask = Layout::new(tiff, bytes, source)?;
            if (mask.width, mask.height) == (layout.width, layout.height) {
                found.push(masks::of_bits(mask.values(bytes, 0, 0.0)?, mask.white()));
            }
        }
    }
    Ok(found)
}

fn geo_keys(tiff: &mut Tiff<'_>) -> Result<GeoKeys, Problem> {
    Ok(GeoKeys {
        directory: tiff.whole_numbers(Tag::GeoKeyDirectoryTag)?.into_iter().map(|word| word as u16).collect(),
        doubles: tiff.floats(Tag::GeoDoubleParamsTag)?,
        // Citations are often in some code page, and seldom matter.
        text: tiff.text(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    })
}

fn transform(tiff: &mut Tiff<'_>, keys: &GeoKeys, source: &mut Source<'_>) -> Result<Option<[f64; 6]>, Problem> {
    let (matrix, ties) = (tiff.floats(Tag::ModelTransformationTag)?, tiff.floats(Tag::ModelTiepointTag)?);
    let [a, b, c, d, e, f] = match (&matrix[..], &ties[..], &tiff.floats(Tag::ModelPixelScaleTag)?[..]) {
        (_, &[column, row, _, x, y, ..], &[dx, dy, ..]) => {
            if dy < 0.0 {
                source.warn("its pixel scale is negative; took its first row for the southern one, which GDAL may not");
            }
            [dx, 0.0, x - column * dx, 0.0, -dy, y + row * dy]
        }
        (&[a, b, _, c, d, e, _, f, ..], ..) => [a, b, c, d, e, f],
        (_, [], _) => return Ok(None),
        _ => return Err(source.refuse("a TIFF placed by control points", Remedy::Warp(""))),
    };
    let half = if keys.pixel_is_point() { 0.5 } else { 0.0 };
    Ok(Some([a, b, c - half * (a + b), d, e, f - half * (d + e)]))
}

/// The factor and the offset of heights in the pixel scale and the tie point. As in GDAL, they count only beside
/// a vertical system, since many writers put anything there.
fn z_scale(tiff: &mut Tiff<'_>, keys: &GeoKeys, source: &mut Source<'_>) -> Result<Option<(f64, f64)>, Problem> {
    let (scale, tie) = (tiff.floats(Tag::ModelPixelScaleTag)?, tiff.floats(Tag::ModelTiepointTag)?);
    let (&[_, _, factor, ..], &[_, _, value, _, _, height, ..]) = (&scale[..], &tie[..]) else { return Ok(None) };
    let (offset, is_given) = (height - value * factor, factor != 0.0 && (factor, height) != (1.0, value));
    if is_given && !keys.has_vertical_system() {
        source.warn(format!(
            "it has a z scale of {factor} but no vertical system, so that is ignored (set height-scale to use it)"
        ));
    }
    Ok((is_given && keys.has_vertical_system()).then_some((factor, offset)))
}

/// What GDAL keeps in tags of its own.
fn gdal_metadata(tiff: &mut Tiff<'_>, source: &mut Source<'_>) -> Result<Metadata, Problem> {
    let no_data = number(tiff.text(Tag::GdalNodata)?.trim());
    let (text, sample) = (tiff.text(GDAL_METADATA)?, (source.settings.band.unwrap_or(1).max(1) - 1).to_string());
    if text.trim().is_empty() {
        return Ok(Metadata { no_data, ..Metadata::default() });
    }
    let document = xml::parse(&text, source)
        .map_err(|problem| Problem::invalid(format!("its GDAL metadata is damaged: {problem}")))?;
    let item = |role: &str| {
        let mut items = xml::children(document.root_element(), "Item");
        items.find(|item| item.attribute("sample") == Some(&sample) && item.attribute("role") == Some(role))?.text()
    };
    let value = |role| item(role).map(|word| number_in("its GDAL metadata", word)).transpose();
    let unit = item("unittype").map(str::to_owned);
    let has_joint_no_data = xml::children(document.root_element(), "Item")
        .any(|item| item.attribute("name") == Some(JOINT_NO_DATA) && item.has_children());
    Ok(Metadata {
        no_data,
        has_joint_no_data,
        factor: value("scale")?,
        offset: value("offset")?,
        unit,
        ..Metadata::default()
    })
}
