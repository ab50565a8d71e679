//! Point clouds in text.

use super::reader::Source;
use super::scan::{CLASS_NAMES, Points};
use super::table::Table;
use super::{Problem, Scan};

/// The columns of x, y and z, if the header names them all.
pub(super) fn named_axes(table: &Table<'_>) -> Result<Option<[usize; 3]>, Problem> {
    let x = table.find(&["x", "easting", "east", "lon", "longitude"])?;
    let y = table.find(&["y", "northing", "north", "lat", "latitude"])?;
    let z = table.find(&["z", "elevation", "height", "altitude", "alt"])?;
    Ok(x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]))
}

pub(super) fn read(table: &Table<'_>, source: &mut Source<'_>) -> Result<Scan, Problem> {
    let named = named_axes(table)?;
    if named.is_none() && !table.header.is_empty() {
        source.warn("no columns are named x, y and z; took the first three");
    }
    let ([x, y, z], class) = (named.unwrap_or([0, 1, 2]), table.find(&CLASS_NAMES)?);
    let (mut points, mut numbers) = (Points::default(), table.numbers());
    table.rows(1 + x.max(y).max(z).max(class.unwrap_or(0)), |line, fields| {
        source.allow("points", &[points.len() as u64 + 1])?;
        let mut read = |column: usize| numbers.read(fields[column], line);
        points.push([read(x)?, read(y)?, read(z)?], class.map(read).transpose()?);
        Ok(())
    })?;
    source.read_projection();
    points.finish(source, true)
}
