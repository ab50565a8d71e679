//! Routes that were drawn or planned elsewhere.

use std::path::Path;

use super::base::geometry::{Kind, Part};
use super::base::text::quote;
use super::base::{FileError, Problem, Source};
use super::coordinates::{Crs, wrapped_near};
use super::loaded::Loaded;
use super::reader::Reader;
use super::vectors::placing::Frame;
use super::vectors::{self, Features, Shape};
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
    /// Reads the lines in GeoJSON, GPX, KML, a shapefile or a GeoPackage, for a map in the system `crs`. A table has a row for each
    /// point, with the columns `x` and `y` or `lon` and `lat`, and perhaps `route`.
    ///
    /// A file is in the system that it names, or else in WGS 84. If it names none and lies within the map's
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
            let layers = match vectors::read(bytes, source)? {
                Some(layers) => layers,
                None => vec![vectors::table::of_points(&source.text(bytes)?, source)?],
            };
            let map = Frame { crs, bounds, turn: crs.turn() };
            let lines =
                layers.iter().map(|layer| lines_of(layer, map, source)).collect::<Result<Vec<_>, _>>()?.concat();
            if lines.is_empty() { Err(Problem::invalid("it holds no line")) } else { Ok(lines) }
        })
    }
}

fn lines_of(features: &Features, map: Frame<'_>, source: &mut Source<'_>) -> Result<Vec<Polyline>, Problem> {
    let (overlay, mut lines) = (features.overlay(map, source)?, Vec::new());
    for Shape { name, parts } in &features.shapes {
        if parts.is_empty() || parts.iter().any(|part| part.kind != Kind::Line) {
            source.warn("left out the features that are no lines");
            continue;
        }
        let apart = || Problem::invalid(format!("feature {} has parts that do not join up", quote(name)));
        let points = features.line(joined(parts).ok_or_else(apart)?, &overlay, map, source)?;
        lines.push(Polyline { name: name.clone(), points });
    }
    Ok(lines)
}

/// Some lines as one, if each starts where the one before ends. One that is cut at 180° goes on at -180°.
fn joined(parts: &[Part]) -> Option<Vec<Position>> {
    let mut points: Vec<Position> = Vec::new();
    for part in parts {
        let (mut rest, last) = (part.points(), points.last().copied());
        if let Some((last, first)) = last.and_then(|last| Some((last, rest.next()?))) {
            (first == last || wrapped_near(first, last.x, Some(360.0)) == last && last.x.abs() == 180.0)
                .then_some(())?;
        }
        points.extend(rest);
    }
    Some(points)
}
