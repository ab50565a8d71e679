//! LAS and LAZ.

use std::io::Cursor;

use las::crs::GeoTiffData;

use super::crs::Crs;
use super::error::contained;
use super::reader::Source;
use super::scan::Points;
use super::{Problem, Scan};

pub(super) fn read(bytes: Vec<u8>, source: &mut Source<'_>) -> Result<Scan, Problem> {
    contained("LAS", || {
        check_sizes(&bytes, source)?;
        let mut reader = las::Reader::new(Cursor::new(bytes)).map_err(Problem::decoding("LAS"))?;
        let header = reader.header();
        if let Some(wkt) = header.get_wkt_crs_bytes() {
            source.crs = Crs::from_wkt(&String::from_utf8_lossy(wkt));
        } else if let Some(keys) = header.get_geotiff_crs().ok().flatten() {
            source.crs = Crs::from_geo_keys(|id| match &keys.entries.iter().find(|entry| entry.id == id)?.data {
                GeoTiffData::U16(value) => Some(f64::from(*value)),
                GeoTiffData::Doubles(values) => values.first().copied(),
                GeoTiffData::String(_) => None,
            });
        }

        let (mut points, mut left) = (Points::default(), header.number_of_points());
        while left > 0 {
            let batch = reader.read_points(left.min(4096)).map_err(Problem::decoding("LAS"))?;
            if batch.is_empty() {
                return Err(Problem::truncated(format!("{left} points are missing")));
            }
            left = left.saturating_sub(batch.len() as u64);
            for point in batch.points() {
                let point = point.map_err(Problem::decoding("LAS"))?;
                // A withheld point is as good as deleted, so it counts as noise.
                let class = if point.is_withheld { 7 } else { u8::from(point.classification) };
                points.push([point.x, point.y, point.z], Some(class.into()));
            }
        }
        points.finish(source, true)
    })
}

/// The decoder allocates by the sizes that a file states, without checking them.
fn check_sizes(bytes: &[u8], source: &Source<'_>) -> Result<(), Problem> {
    let header = las::raw::Header::read_from(bytes).map_err(Problem::decoding("LAS"))?;
    let large = header.large_file.map_or(0, |large| large.number_of_point_records);
    let count = source.allow("points", &[large.max(header.number_of_point_records.into())])? as u64;
    let (size, start) = (bytes.len() as u64, u64::from(header.offset_to_point_data));
    let word = |at: u64| Some(u64::from_le_bytes(*bytes.get(usize::try_from(at).ok()?..)?.first_chunk()?));
    let ends_early = |what: &str| Err(Problem::truncated(format!("it ends before its {what}")));

    if let Some(records) = header.evlr
        && word(records.start_of_first_evlr.saturating_add(20)).is_none_or(|length| length > size)
    {
        return ends_early("extended records");
    }
    if header.point_data_record_format & 0x80 == 0 {
        let end = start.saturating_add(count.saturating_mul(header.point_data_record_length.into()));
        return if end > size { ends_early("last point") } else { Ok(()) };
    }
    // LAZ points start with the place of the table of chunks, unless that is in the last eight bytes.
    let table = word(start)
        .filter(|&at| at as i64 > start as i64)
        .or_else(|| word(size - 8).filter(|&at| at as i64 > start as i64));
    match table.map(word) {
        Some(None) => ends_early("table of chunks"),
        Some(Some(version_and_count)) if version_and_count >> 32 > size => {
            Err(Problem::invalid("the LAZ table of chunks is damaged"))
        }
        _ => Ok(()),
    }
}
