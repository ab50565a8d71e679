//! GeoTIFF: where the raster lies, and what its values mean.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::crs::Crs;
use super::error::contained;
use super::raster::Meaning;
use super::reader::Source;
use super::tiff_samples::Layout;
use super::{Problem, Raster};

pub(super) type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

pub(super) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    contained("TIFF", || {
        let mut tiff = Decoder::new(Cursor::new(bytes)).map_err(Problem::decoding("TIFF"))?;
        let layout = Layout::new(&mut tiff, bytes, source)?;
        let mut values = layout.first_band(bytes)?;
        if layout.bands > 1 + usize::from(layout.alpha.is_some()) {
            source.warn(format!("the file has {} bands; the first gives the height", layout.bands));
        }

        if let Some(void) = text(&mut tiff, Tag::GdalNodata)?.and_then(|text| super::text::number(text.trim())) {
            // The tag is text, and often has more or fewer digits than the samples.
            let is_void = |value: f64| {
                value == void
                    || (layout.is_single_float() && (value - void).abs() <= 1e-6 * void.abs() && void.is_finite())
            };
            values.drop_voids(is_void);
        }

        let directory: Vec<u16> =
            tiff.find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag).map_err(Problem::decoding("TIFF"))?.unwrap_or_default();
        let doubles = floats(&mut tiff, Tag::GeoDoubleParamsTag)?;
        let key = |id: u16| match *directory.as_chunks::<4>().0.iter().skip(1).find(|entry| entry[0] == id)? {
            [_, 0, _, value] => Some(f64::from(value)),
            [_, 34736, _, at] => doubles.get(usize::from(at)).copied(),
            _ => None,
        };
        source.crs = Crs::from_geo_keys(key);
        let pixel_is_point = key(1025) == Some(2.0);
        let transform = transform(&mut tiff)?.map(|[a, b, c, d, e, f]| {
            if pixel_is_point { [a, b, c - (a + b) / 2.0, d, e, f - (d + e) / 2.0] } else { [a, b, c, d, e, f] }
        });

        // GDAL keeps a band's scale, offset and unit in a tag of XML.
        let metadata = text(&mut tiff, Tag::Unknown(42112))?.unwrap_or_default();
        let item = |role: &str| {
            Some(metadata.split_once(&format!("sample=\"0\" role=\"{role}\">"))?.1.split('<').next()?.trim())
        };
        let [factor, offset] = [("scale", 1.0), ("offset", 0.0)]
            .map(|(role, plain)| item(role).and_then(|text| text.parse().ok()).unwrap_or(plain));
        source.crs.vertical = source.crs.vertical.or_else(|| match &*item("unittype")?.to_lowercase() {
            "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
            "ft" | "foot" | "feet" | "us survey foot" => Some(0.3048),
            _ => None,
        });

        let grid = source.grid(layout.width, layout.height, transform)?;
        // Without a place on a map, whole numbers with a height scale are an image's shades.
        let white = layout.white().filter(|_| transform.is_none() && source.reader.height_scale.is_some());
        Ok(Raster::new(source, grid, values, white.map_or(Meaning::Heights([factor, offset]), Meaning::Shades)))
    })
}

fn transform(tiff: &mut Tiff<'_>) -> Result<Option<[f64; 6]>, Problem> {
    let (matrix, ties) = (floats(tiff, Tag::ModelTransformationTag)?, floats(tiff, Tag::ModelTiepointTag)?);
    match (&matrix[..], &ties[..], &floats(tiff, Tag::ModelPixelScaleTag)?[..]) {
        (_, &[column, row, _, x, y, ..], &[dx, dy, ..]) => Ok(Some([dx, 0.0, x - column * dx, 0.0, -dy, y + row * dy])),
        (&[a, b, _, c, d, e, _, f, ..], ..) => Ok(Some([a, b, c, d, e, f])),
        (_, [], _) => Ok(None),
        _ => Err(Problem::unsupported("a TIFF placed by control points")),
    }
}

fn floats(tiff: &mut Tiff<'_>, tag: Tag) -> Result<Vec<f64>, Problem> {
    let values = tiff.find_tag(tag).and_then(|value| value.map(|value| value.into_f64_vec()).transpose());
    Ok(values.map_err(Problem::decoding("TIFF"))?.unwrap_or_default())
}

fn text(tiff: &mut Tiff<'_>, tag: Tag) -> Result<Option<String>, Problem> {
    tiff.find_tag(tag)
        .and_then(|value| value.map(|value| value.into_string()).transpose())
        .map_err(Problem::decoding("TIFF"))
}
