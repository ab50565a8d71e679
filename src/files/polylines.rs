//! Routes that were drawn or planned elsewhere.

use std::collections::HashMap;
use std::path::Path;

use super::base::text::quote;
use super::base::{FileError, Problem, Source, Table};
use super::coordinates::Crs;
use super::features::{self, Kind, Shape};
use super::loaded::Loaded;
use super::reader::Reader;
use crate::terrain::{Bounds, Position};

/// A given route.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polyline {
    /// What its file calls it, or its place there from 1.
    pub name: String,
    /// In the map's coordinates.
    pub points: Vec<Position>,
}

impl Reader {
    /// Reads GeoJSON lines, or a table with the columns `x`, `y` and perhaps `route`, for a map in the system `crs`.
    ///
    /// GeoJSON is in the system that it names, or else in WGS 84. If it names none and lies within the map's
    /// `bounds` only as it is, it is in the map's own coordinates.
    ///
    /// # Errors
    /// Any [`Problem`], also if there is no line, or it cannot be carried into the map's system for sure.
    pub fn polylines(
        &self,
        path: impl AsRef<Path>,
        crs: &Crs,
        bounds: Bounds,
    ) -> Result<Loaded<Vec<Polyline>>, FileError> {
        self.open(path.as_ref(), |bytes, source| {
            let text = source.text(bytes)?;
            let lines = if text.trim_start().starts_with('{') {
                in_geojson(&text, crs, bounds, source)?
            } else {
                in_table(&text, source)?
            };
            if lines.is_empty() { Err(Problem::invalid("it holds no line")) } else { Ok(lines) }
        })
    }
}

fn in_table(text: &str, source: &Source<'_>) -> Result<Vec<Polyline>, Problem> {
    let table = Table::parse_narrow(text, source)?;
    let (x, y, route) = (table.require("x")?, table.require("y")?, table.find(&["route"])?);
    let (mut lines, mut places, mut numbers) = (Vec::<Polyline>::new(), HashMap::new(), table.numbers());
    // In the table of a batch, each query numbers its routes afresh.
    let query = table.find(&["query"])?;
    table.rows(1 + x.max(y).max(route.max(query).unwrap_or(0)), |line, fields| {
        let name = route.map_or("1", |route| fields[route]);
        let name = query.map_or(name.into(), |query| format!("{}/{name}", fields[query]));
        let place = *places.entry(name.clone()).or_insert(lines.len());
        if place == lines.len() {
            lines.push(Polyline { name, points: Vec::new() });
        }
        lines[place].points.push(Position::new(numbers[x].read(fields[x], line)?, numbers[y].read(fields[y], line)?));
        Ok(())
    })?;
    Ok(lines)
}

fn in_geojson(text: &str, crs: &Crs, bounds: Bounds, source: &mut Source<'_>) -> Result<Vec<Polyline>, Problem> {
    let mut lines = Vec::new();
    for Shape { name, parts } in features::read(text, crs, bounds, source)? {
        if parts.is_empty() || parts.iter().any(|part| part.kind != Kind::Line) {
            source.warn("left out the features that are no lines");
            continue;
        }
        let mut points: Vec<Position> = Vec::new();
        for line in parts.into_iter().flat_map(|part| part.lines) {
            if points.last().is_some_and(|last| Some(last) != line.first()) {
                return Err(Problem::invalid(format!("feature {} has parts that do not join up", quote(&name))));
            }
            points.extend(line);
        }
        lines.push(Polyline { name, points });
    }
    Ok(lines)
}
