//! Point clouds in text.

use super::points::{CLASS_NAMES, Points};
use super::scan::Scan;
use crate::files::base::text::words_of;
use crate::files::base::{Problem, Source, Table, number};
use crate::files::coordinates::{Crs, Hints, unit_named};

/// The names of each axis, the likeliest first. A unit may follow, as in `Easting (m)`.
const AXES: [&[&str]; 3] = [
    &["x", "easting", "east", "e", "lon", "longitude", "long", "lng"],
    &["y", "northing", "north", "n", "lat", "latitude"],
    &["z", "elevation", "elev", "ele", "height", "altitude", "alt", "h"],
];

/// The columns of x, y and z, if the header names them all.
pub(crate) fn named_axes(table: &Table<'_>) -> Result<Option<[usize; 3]>, Problem> {
    let by_first_word = |names: &[&str]| {
        let starts_with = |name: &&str| {
            table.header.iter().position(|column| words_of(column).first().is_some_and(|word| word == name))
        };
        names.iter().find_map(starts_with)
    };
    let [x, y, z] = AXES.map(|names| table.find(names).map(|found| found.or_else(|| by_first_word(names))));
    Ok(x?.zip(y?).zip(z?).map(|((x, y), z)| [x, y, z]))
}

pub(crate) fn read(table: &Table<'_>, source: &mut Source<'_>) -> Result<Scan, Problem> {
    let named = named_axes(table)?;
    let ([x, y, z], class) = (named.unwrap_or_else(|| unnamed_axes(table, source)), table.find(&CLASS_NAMES)?);
    let (mut points, mut numbers) = (Points::default(), table.numbers());
    table.rows(1 + x.max(y).max(z).max(class.unwrap_or(0)), |line, fields| {
        source.allow("points", &[points.len() as u64 + 1])?;
        let mut read = |column: usize| {
            if column == z && fields[z].is_empty() { Ok(f64::NAN) } else { numbers[column].read(fields[column], line) }
        };
        points.push([read(x)?, read(y)?, read(z)?], class.map(read).transpose()?);
        Ok(())
    })?;
    let is_geographic = named.is_some() && table.header[y].to_lowercase().starts_with("lat");
    let [level, vertical] = [x, z].map(|column| table.unit(column).as_deref().and_then(unit_named));
    points.finish(
        source,
        Crs::of_heights(vertical),
        is_geographic.then_some(Hints::Degrees).or(level.map(Hints::Linear)),
    )
}

/// The first three columns, or those after a surveyor's point numbers.
fn unnamed_axes(table: &Table<'_>, source: &mut Source<'_>) -> [usize; 3] {
    let mut rows: Vec<[Option<f64>; 4]> = Vec::new();
    table.preview(100_000, |fields| rows.push(std::array::from_fn(|at| number(fields.get(at)?))));
    // The x of a grid counts up too, but starts again with each row.
    let counts_up = rows.len() > 2 && rows.windows(2).all(|pair| pair[0][0] < pair[1][0]);
    let has_numbers = counts_up && rows.iter().all(|row| row[0].is_some_and(|first| first.fract() == 0.0));
    if rows.iter().all(|row| row[3].is_some()) && (has_numbers || rows.iter().any(|row| row[0].is_none())) {
        // Northings are the larger nearly everywhere.
        let (order, axes) =
            if rows[0][1] > rows[0][2] { ("northing, easting", [2, 1, 3]) } else { ("easting, northing", [1, 2, 3]) };
        source.warn(format!(
            "took the columns in the order point, {order}, height; a header with x, y and z settles that"
        ));
        return axes;
    }
    if !table.header.is_empty() {
        source.warn("no columns are named x, y and z; took the first three");
    }
    [0, 1, 2]
}
