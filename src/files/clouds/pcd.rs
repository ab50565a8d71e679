//! The Point Cloud Library's PCD.

use pcd_rs::{DataKind, DynReader, Field, PcdMeta, ValueKind};

use super::points::{CLASS_NAMES, LONGEST_HEADER, Points};
use super::scan::Scan;
use crate::files::base::text::lines;
use crate::files::base::{Numbers, Problem, Source, contained, find};
use crate::files::coordinates::{Crs, Hints};

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Scan, Problem> {
    contained("PCD", || {
        let mut head = &bytes[..bytes.len().min(LONGEST_HEADER)];
        let meta = PcdMeta::from_reader(&mut head).map_err(Problem::decoding("PCD"))?;
        let data = &bytes[bytes.len().min(LONGEST_HEADER) - head.len()..];
        let count = source.allow("points", &[meta.num_points])?;
        let fields = &meta.field_defs.fields;
        let columns: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
        let axis = |name: &str| {
            find(&columns, &[name])?
                .ok_or_else(|| Problem::NoSuchColumn { wanted: name.into(), columns: columns.clone() })
        };
        let (axes, class) = ([axis("x")?, axis("y")?, axis("z")?], find(&columns, &CLASS_NAMES)?);
        if fields.iter().any(|field| !(1..1 << 20).contains(&field.count)) {
            return Err(Problem::invalid("a field's COUNT is out of range"));
        }

        let mut points = Points::default();
        if meta.data == DataKind::Ascii {
            source.allow_lines(data)?;
            // Text can hold more digits than its declared type, and map coordinates need them.
            let starts: Vec<usize> = fields
                .iter()
                .scan(0, |next, field| Some(std::mem::replace(next, *next + field.count as usize)))
                .collect();
            let width: usize = fields.iter().map(|field| field.count as usize).sum();
            let (above, text) = (
                bytes[..bytes.len() - data.len()].iter().filter(|&&byte| byte == b'\n').count(),
                String::from_utf8_lossy(data),
            );
            let (mut rows, mut numbers) = (0, Numbers::default());
            for (line, row) in
                lines(&text).map(|(line, row)| (line + above, row.split_whitespace().collect::<Vec<_>>()))
            {
                rows += 1;
                if row.len() != width || rows > count {
                    return Err(Problem::at(
                        line,
                        format!("the header promises {count} rows of {width} values; it may be truncated"),
                    ));
                }
                let mut read = |field: usize| numbers.read(row[starts[field]], line);
                points.push([read(axes[0])?, read(axes[1])?, read(axes[2])?], class.map(read).transpose()?);
            }
            if rows < count {
                return Err(Problem::truncated(format!("it has {rows} of {count} points")));
            }
        } else {
            check_size(&meta, data)?;
            for record in DynReader::from_bytes(bytes).map_err(Problem::decoding("PCD"))?.take(count) {
                let record = record.map_err(Problem::decoding("PCD"))?;
                points.push(axes.map(|axis| first(&record.0[axis])), class.map(|class| first(&record.0[class])));
            }
        }

        let mut scan = points.finish(source, Crs::default(), Some(Hints::Linear(1.0)))?;
        for axis in (0..3).filter(|&axis| fields[axes[axis]].kind == ValueKind::F32) {
            scan.extent.iter_mut().for_each(|corner| corner[axis] = f64::from(corner[axis] as f32));
        }
        Ok(scan)
    })
}

/// The decoder allocates and indexes by the sizes that a file states, without checking them.
fn check_size(meta: &PcdMeta, data: &[u8]) -> Result<(), Problem> {
    let record: u128 =
        meta.field_defs.iter().map(|field| field.kind.byte_size() as u128 * u128::from(field.count)).sum();
    let (size, word) = (record * u128::from(meta.num_points), |at: usize| {
        Some(u128::from(u32::from_le_bytes(*data.get(at..)?.first_chunk()?)))
    });
    let needed = match (meta.data, word(0), word(4)) {
        // LZF expands less than a hundredfold.
        (DataKind::BinaryCompressed, Some(packed), Some(unpacked)) if unpacked != size || unpacked > 100 * packed => {
            return Err(Problem::invalid("the size of the PCD's compressed data does not fit its header"));
        }
        (DataKind::BinaryCompressed, packed, _) => 8 + packed.unwrap_or(0),
        _ => size,
    };
    if needed > data.len() as u128 {
        Err(Problem::truncated(format!("it has {} of {needed} bytes of points", data.len())))
    } else {
        Ok(())
    }
}

fn first(field: &Field) -> f64 {
    macro_rules! first {
        ($($kind:ident)*) => {
            match field { $(Field::$kind(values) => values.first().map_or(f64::NAN, |&value| value as f64),)* }
        };
    }
    first!(I8 I16 I32 I64 U8 U16 U32 U64 F32 F64)
}
