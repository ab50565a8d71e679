//! GeoJSON's features, in a map's coordinates.

use geojson::{Feature, GeoJson, GeometryValue};

use super::base::text::quote;
use super::base::{Problem, Source};
use super::coordinates::Crs;
use crate::terrain::{Bounds, Position};

/// A side that is straight in degrees bends on most maps. It is carried in pieces of so many, and in at most so many.
const PIECE: f64 = 0.01;
const MOST_PIECES: f64 = 256.0;

/// Pieces are longer where a file would get more points than this.
const MOST_POINTS: f64 = 4e6;

/// One feature.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    /// What its properties call it, or its place in the file from 1.
    pub name: String,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub kind: Kind,
    /// One point, one line, or the rings of a polygon, from the outer one on.
    pub lines: Vec<Vec<Position>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Point,
    Line,
    Polygon,
}

/// The features of a file, for a map in the system `crs` that lies within `bounds`.
///
/// They are in the system that the file names, or else in WGS 84. If it names none and they meet the map only as they
/// are, they are in the map's own coordinates.
pub(super) fn read(text: &str, crs: &Crs, bounds: Bounds, source: &mut Source<'_>) -> Result<Vec<Shape>, Problem> {
    let (shapes, named) = parse(text, source)?;
    if !crs.is_known() || named.as_ref().is_some_and(|named| named.agrees_with(crs)) {
        return Ok(shapes);
    }
    let may_be_degrees = shapes.iter().flat_map(Shape::points).all(|at| at.x.abs() <= 360.0 && at.y.abs() <= 90.0);
    let is_named = named.is_some();
    let Some(own) = named.or_else(|| Crs::from_epsg(4326).filter(|_| may_be_degrees)) else { return Ok(shapes) };
    let fit_as_they_are = !is_named && meet(&shapes, bounds);
    match carried(&shapes, &own, crs, bounds) {
        Some(carried) if !fit_as_they_are || meet(&carried, bounds) => Ok(carried),
        _ if fit_as_they_are => {
            if !crs.is_angular() && bounds.size()[0] > 1000.0 {
                source.warn("its numbers are as small as degrees, and are taken for the map's own coordinates");
            }
            Ok(shapes)
        }
        _ => Err(Problem::invalid(format!(
            "its features cannot be carried onto the map, as {}; give them in the map's own coordinates",
            crs.why_not_wgs84().or(own.why_not_wgs84()).unwrap_or("some lie outside its projection")
        ))),
    }
}

/// Whether the rectangle around any of the shapes overlaps `bounds`.
pub(super) fn meet(shapes: &[Shape], bounds: Bounds) -> bool {
    shapes.iter().filter_map(|shape| Bounds::around(shape.points())).any(|around| around.overlaps(&bounds))
}

impl Shape {
    fn points(&self) -> impl Iterator<Item = Position> {
        self.parts.iter().flat_map(|part| part.lines.iter().flatten().copied())
    }
}

/// The features, and the system that the file names.
fn parse(text: &str, source: &Source<'_>) -> Result<(Vec<Shape>, Option<Crs>), Problem> {
    let limit = (source.settings.max_items / 4).max(1 << 20);
    if text.len() > limit {
        return Err(Problem::TooLarge { what: "bytes of GeoJSON", count: text.len() as u128, limit });
    }
    let (features, members) = match text.parse().map_err(Problem::decoding("GeoJSON"))? {
        GeoJson::FeatureCollection(collection) => (collection.features, collection.foreign_members),
        GeoJson::Feature(feature) => (vec![feature.clone()], feature.foreign_members),
        GeoJson::Geometry(geometry) => (vec![Feature::from(geometry.clone())], geometry.foreign_members),
    };
    let shape = |(feature, number): (&Feature, usize)| {
        let keys = ["route", "name", "Name", "NAME", "id"];
        let name = keys.iter().find_map(|key| feature.property(key).filter(|value| !value.is_null()));
        let name = name.map_or(number.to_string(), |name| name.as_str().map_or(name.to_string(), str::to_owned));
        let parts = feature.geometry.as_ref().map_or(Some(Vec::new()), |geometry| parts_of(&geometry.value));
        let problem = || Problem::invalid(format!("feature {} has a point without a valid x and y", quote(&name)));
        Ok(Shape { parts: parts.ok_or_else(problem)?, name })
    };
    let named = members.as_ref().and_then(|members| members.get("crs")?.pointer("/properties/name")?.as_str());
    Ok((features.iter().zip(1..).map(shape).collect::<Result<_, Problem>>()?, named.map(Crs::parse).transpose()?))
}

fn parts_of(geometry: &GeometryValue) -> Option<Vec<Part>> {
    use std::slice::from_ref;

    let position = |point: &geojson::Position| match *point.as_slice() {
        [x, y, ..] if x.abs().max(y.abs()) < 1e15 => Some(Position::new(x, y)),
        _ => None,
    };
    let part = |kind, lines: &[Vec<geojson::Position>]| {
        Some(Part { kind, lines: lines.iter().map(|line| line.iter().map(position).collect()).collect::<Option<_>>()? })
    };
    let points =
        |points: &[geojson::Position]| points.iter().map(|at| part(Kind::Point, &[vec![at.clone()]])).collect();
    let lines = |lines: &[Vec<_>]| lines.iter().map(|line| part(Kind::Line, from_ref(line))).collect();
    let polygons = |polygons: &[Vec<Vec<_>>]| polygons.iter().map(|rings| part(Kind::Polygon, rings)).collect();
    match geometry {
        GeometryValue::Point { coordinates } => points(from_ref(coordinates)),
        GeometryValue::MultiPoint { coordinates } => points(coordinates),
        GeometryValue::LineString { coordinates } => lines(from_ref(coordinates)),
        GeometryValue::MultiLineString { coordinates } => lines(coordinates),
        GeometryValue::Polygon { coordinates } => polygons(from_ref(coordinates)),
        GeometryValue::MultiPolygon { coordinates } => polygons(coordinates),
        GeometryValue::GeometryCollection { geometries } => {
            Some(geometries.iter().map(|geometry| parts_of(&geometry.value)).collect::<Option<Vec<_>>>()?.concat())
        }
    }
}

/// The shapes, from their `own` system in the map's.
fn carried(shapes: &[Shape], own: &Crs, crs: &Crs, bounds: Bounds) -> Option<Vec<Shape>> {
    let (convert, mut shapes) = (own.converter_to(crs)?, shapes.to_vec());
    let most_pieces =
        (MOST_POINTS / shapes.iter().flat_map(Shape::points).count() as f64).floor().clamp(1.0, MOST_PIECES);
    for part in shapes.iter_mut().flat_map(|shape| &mut shape.parts) {
        for line in &mut part.lines {
            let bends = own.is_angular() && !crs.is_angular();
            *line = (if bends { in_pieces(line, most_pieces) } else { line.clone() })
                .into_iter()
                .map(&convert)
                .collect::<Option<_>>()?;
        }
        // A map may count its longitudes from 0 to 360.
        let east = |at: &Position| Position::new(at.x + 360.0, at.y);
        let meets = |points: Option<Bounds>| points.is_some_and(|points| points.overlaps(&bounds));
        let points = part.lines.iter().flatten();
        if crs.is_angular()
            && !meets(Bounds::around(points.clone().copied()))
            && meets(Bounds::around(points.map(east)))
        {
            part.lines.iter_mut().flatten().for_each(|at| *at = east(at));
        }
    }
    Some(shapes)
}

fn in_pieces(line: &[Position], most: f64) -> Vec<Position> {
    let sides = line.windows(2).flat_map(|side| {
        let (from, x, y) = (side[0], side[1].x - side[0].x, side[1].y - side[0].y);
        let count = (x.hypot(y) / PIECE).ceil().clamp(1.0, most);
        (0..count as u32).map(f64::from).map(move |at| Position::new(from.x + x * at / count, from.y + y * at / count))
    });
    sides.chain(line.last().copied()).collect()
}
