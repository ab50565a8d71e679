//! Routes that were drawn or planned elsewhere.

use std::collections::HashMap;
use std::path::Path;

use geojson::{Feature, GeoJson, GeometryValue};

use super::base::text::quote;
use super::base::{FileError, Problem, Source, Table};
use super::coordinates::Crs;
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
    // A table needs three columns, and a single route may have just two.
    let padded = text.lines().next().filter(|header| header.trim().eq_ignore_ascii_case("x,y")).map(|_| {
        let rows =
            text.lines().skip(1).map(|row| if row.trim().is_empty() { "\n".into() } else { format!("1,{row}\n") });
        format!("route,x,y\n{}", rows.collect::<String>())
    });
    let table = Table::parse(padded.as_deref().unwrap_or(text), source)?;
    let (x, y, route) = (table.require("x")?, table.require("y")?, table.find(&["route"])?);
    let (mut lines, mut places, mut numbers) = (Vec::<Polyline>::new(), HashMap::new(), table.numbers());
    table.rows(1 + x.max(y).max(route.unwrap_or(0)), |line, fields| {
        let name = route.map_or("1", |route| fields[route]);
        let place = *places.entry(name.to_owned()).or_insert(lines.len());
        if place == lines.len() {
            lines.push(Polyline { name: name.into(), points: Vec::new() });
        }
        lines[place].points.push(Position::new(numbers[x].read(fields[x], line)?, numbers[y].read(fields[y], line)?));
        Ok(())
    })?;
    Ok(lines)
}

fn in_geojson(text: &str, crs: &Crs, bounds: Bounds, source: &mut Source<'_>) -> Result<Vec<Polyline>, Problem> {
    let limit = source.settings.max_items / 4;
    if text.len() > limit.max(1 << 20) {
        return Err(Problem::TooLarge { what: "bytes of GeoJSON", count: text.len() as u128, limit });
    }
    let (features, members) = match text.parse().map_err(Problem::decoding("GeoJSON"))? {
        GeoJson::FeatureCollection(collection) => (collection.features, collection.foreign_members),
        GeoJson::Feature(feature) => (vec![feature.clone()], feature.foreign_members),
        GeoJson::Geometry(geometry) => (vec![Feature::from(geometry.clone())], geometry.foreign_members),
    };
    let mut lines = Vec::new();
    for (feature, number) in features.iter().zip(1..) {
        let name =
            ["route", "name", "id"].iter().find_map(|key| feature.property(key).filter(|value| !value.is_null()));
        let name = name.map_or(number.to_string(), |name| name.as_str().map_or(name.to_string(), str::to_owned));
        match points_of(feature).map_err(|reason| Problem::invalid(format!("feature {} {reason}", quote(&name))))? {
            Some(points) => lines.push(Polyline { name, points }),
            None => source.warn("left out the features that are no lines"),
        }
    }
    let named = members.as_ref().and_then(|members| members.get("crs")?.pointer("/properties/name")?.as_str());
    into_system(lines, named.map(Crs::parse).transpose()?, crs, bounds)
}

/// The points of a line, or of several that join up.
fn points_of(feature: &Feature) -> Result<Option<Vec<Position>>, &'static str> {
    let parts = match feature.geometry.as_ref().map(|geometry| &geometry.value) {
        Some(GeometryValue::LineString { coordinates }) => std::slice::from_ref(coordinates),
        Some(GeometryValue::MultiLineString { coordinates }) => coordinates,
        _ => return Ok(None),
    };
    let mut points: Vec<Position> = Vec::new();
    for part in parts {
        let part =
            part.iter().map(|point| if let [x, y, ..] = *point.as_slice() { Some(Position::new(x, y)) } else { None });
        let part: Vec<_> = part.collect::<Option<_>>().ok_or("has a point without x and y")?;
        if points.last().is_some_and(|last| Some(last) != part.first()) {
            return Err("has parts that do not join up");
        }
        points.extend(part);
    }
    Ok(Some(points))
}

/// Carries lines into the map's system, from the one that their file has `named` or that they seem to be in.
fn into_system(lines: Vec<Polyline>, named: Option<Crs>, crs: &Crs, bounds: Bounds) -> Result<Vec<Polyline>, Problem> {
    let touches_map =
        |lines: &[Polyline]| lines.iter().flat_map(|line| &line.points).any(|&point| bounds.contains(point));
    if !crs.is_known() || named.as_ref().is_some_and(|named| named.agrees_with(crs)) {
        return Ok(lines);
    }
    let convert = named.clone().or(Crs::from_epsg(4326)).and_then(|own| own.converter_to(crs));
    // A map may count its longitudes from 0 to 360.
    let wrapped = |at: Position| {
        Some(Position::new(at.x + 360.0, at.y)).filter(|&east| crs.is_angular() && bounds.contains(east)).unwrap_or(at)
    };
    let carried = convert.and_then(|convert| {
        let carry = |line: &Polyline| {
            Some(Polyline {
                name: line.name.clone(),
                points: line.points.iter().map(|&at| convert(at).map(wrapped)).collect::<Option<_>>()?,
            })
        };
        lines.iter().map(carry).collect::<Option<Vec<_>>>()
    });
    match carried {
        Some(carried) if named.is_some() || touches_map(&carried) || !touches_map(&lines) => Ok(carried),
        _ if named.is_none() && touches_map(&lines) => Ok(lines),
        _ => {
            let reason = crs.why_not_wgs84().unwrap_or("they lie outside it");
            Err(Problem::invalid(format!(
                "its lines cannot be carried onto the map, as {reason}; give them in the map's own coordinates"
            )))
        }
    }
}
