//! LAS and LAZ.

use std::io::Cursor;

use super::points::{NOISE, Points};
use super::scan::Scan;
use crate::files::base::{Problem, Source, contained};
use crate::files::coordinates::{Crs, GeoKeys};

/// The numbers of the records with a coordinate system.
const WKT: u16 = 2112;
const GEO_KEYS: u16 = 34735;
const GEO_DOUBLES: u16 = 34736;
const GEO_TEXT: u16 = 34737;

/// The bytes before an extended record's data.
const RECORD_HEADER: usize = 60;

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Scan, Problem> {
    contained("LAS", || {
        let raw = las::raw::Header::read_from(bytes).map_err(Problem::decoding("LAS"))?;
        check_sizes(&raw, bytes, source)?;
        let extended =
            extended_records(&raw, bytes).ok_or_else(|| Problem::truncated("it ends before its extended records"))?;
        let mut reader = las::Reader::new(Cursor::new(bytes.to_vec())).map_err(Problem::decoding("LAS"))?;
        let header = reader.header();
        let plain = header.vlrs().iter().map(|record| (record.user_id.as_bytes(), record.record_id, &record.data[..]));
        let crs = system(&plain.chain(extended).collect::<Vec<_>>(), header.has_wkt_crs(), source);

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
                let class = if point.is_withheld { NOISE[0] } else { u8::from(point.classification) };
                points.push([point.x, point.y, point.z], Some(class.into()));
            }
        }
        points.finish(source, crs, None)
    })
}

/// A record's owner, number and data.
type Record<'b> = (&'b [u8], u16, &'b [u8]);

/// All extended records. The decoder reads only the first, which in a COPC file is not the coordinate system.
fn extended_records<'b>(header: &las::raw::Header, bytes: &'b [u8]) -> Option<Vec<Record<'b>>> {
    let Some(records) = header.evlr else { return Some(Vec::new()) };
    let mut rest = bytes.get(usize::try_from(records.start_of_first_evlr).ok()?..)?;
    let next = |_| {
        let head = rest.split_off(..RECORD_HEADER)?;
        let data = rest.split_off(..usize::try_from(u64::from_le_bytes(*head[20..].first_chunk()?)).ok()?)?;
        Some((&head[2..18], u16::from_le_bytes([head[18], head[19]]), data))
    };
    (0..records.number_of_evlrs).map(next).collect()
}

/// The coordinate system, from well-known text or from GeoTIFF's keys.
fn system(records: &[Record<'_>], prefers_text: bool, source: &mut Source<'_>) -> Crs {
    let data = |number: u16| {
        let is_it = |record: &&Record<'_>| {
            record.1 == number && (record.0.starts_with(b"LASF_Projection") || record.0.starts_with(b"liblas"))
        };
        records.iter().rfind(is_it).map_or(&[][..], |record| record.2)
    };
    let by_keys = GeoKeys {
        directory: data(GEO_KEYS).as_chunks().0.iter().copied().map(u16::from_le_bytes).collect(),
        doubles: data(GEO_DOUBLES).as_chunks().0.iter().copied().map(f64::from_le_bytes).collect(),
        text: String::from_utf8_lossy(data(GEO_TEXT)).into(),
    };
    let (by_keys, text) = (by_keys.crs(), String::from_utf8_lossy(data(WKT)));
    let text = text.trim_matches(['\0', ' ', '\'']);
    let by_text =
        (!text.is_empty() && (prefers_text || by_keys.epsg().is_none())).then(|| Crs::parse_or_warn(text, source));
    let vertical = by_keys.vertical;
    let mut crs = by_text.flatten().unwrap_or(by_keys);
    crs.vertical = crs.vertical.or(vertical);
    crs
}

/// The decoder allocates by the sizes that a file states, without checking them.
fn check_sizes(header: &las::raw::Header, bytes: &[u8], source: &Source<'_>) -> Result<(), Problem> {
    let large = header.large_file.map_or(0, |large| large.number_of_point_records);
    let count = source.allow("points", &[large.max(header.number_of_point_records.into())])? as u64;
    let (size, start) = (bytes.len() as u64, u64::from(header.offset_to_point_data));
    let word = |at: u64| Some(u64::from_le_bytes(*bytes.get(usize::try_from(at).ok()?..)?.first_chunk()?));
    let ends_early = |what: &str| Err(Problem::truncated(format!("it ends before its {what}")));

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
