//! A matrix of heights in a table, as NumPy, MATLAB, R, pandas and spreadsheets write one.

use super::draft::Draft;
use super::raster::Raster;
use crate::files::base::{Numbers, Problem, Source, Table, number};

/// A cloud without a header has up to so many columns: position, colour, normal and a few more.
const WIDEST_CLOUD: usize = 12;

/// How missing cells are written.
const MISSING: [&str; 6] = ["", "NA", "N/A", "#N/A", "null", "None"];

/// Whether a table is a matrix, and not a list of points or edges.
pub(crate) fn is_matrix(table: &Table<'_>) -> bool {
    let is_numbered =
        |(at, name): (usize, &String)| at == 0 || number(name.trim_start_matches(['V', 'X', 'v'])).is_some();
    let (mut rows, mut is_numeric) = (0, true);
    table.preview(4 * WIDEST_CLOUD + 1, |fields| {
        rows += 1;
        is_numeric &= fields.iter().all(|field| MISSING.contains(field) || number(field).is_some());
    });
    let is_wide = table.width > WIDEST_CLOUD || table.width > 4 && (2..=4 * table.width).contains(&rows);
    is_numeric && if table.header.is_empty() { is_wide } else { table.header.iter().enumerate().all(is_numbered) }
}

pub(crate) fn read(table: &Table<'_>, source: &mut Source<'_>) -> Result<Raster, Problem> {
    let (top, left) = labels(table);
    let (mut values, mut numbers, mut rows) = (Vec::new(), table.numbers(), 0);
    table.rows(table.width, |line, fields| {
        rows += 1;
        source.allow("cells", &[rows as u64, table.width as u64])?;
        for (field, numbers) in fields.iter().zip(&mut numbers).skip(left).filter(|_| rows > top) {
            values.push(if MISSING.contains(field) { f64::NAN } else { numbers.read(field, line)? });
        }
        Ok(())
    })?;
    numbers.iter().find_map(Numbers::warning).into_iter().for_each(|warning| source.warn(warning));
    let (width, height) = (table.width - left, rows.saturating_sub(top));
    let past = if top + left > 0 { ", past its labels" } else { "" };
    source.warn(format!(
        "took the table for a matrix of {width} × {height} heights{past}, with its first row in the north"
    ));
    Draft::new(width, height, values).finish(source)
}

/// How many rows and columns hold labels, and no heights. pandas numbers both from zero, around an empty corner.
fn labels(table: &Table<'_>) -> (usize, usize) {
    if let Some(corner) = table.header.first() {
        return (0, usize::from(corner.is_empty()));
    }
    let counts = |fields: &[&str]| fields.iter().zip(0..).all(|(field, place)| field.parse() == Ok(place));
    let mut rows = Vec::new();
    table.preview(2, |fields| rows.push((fields[0].is_empty() && counts(&fields[1..]), counts(fields))));
    match rows[..] {
        [(true, _), ..] => (1, 1),
        [(_, true), (_, false)] => (1, 0),
        _ => (0, 0),
    }
}
