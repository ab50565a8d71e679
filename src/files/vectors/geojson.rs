//! GeoJSON.

use geojson::{Feature, GeoJson, GeometryValue, JsonObject, JsonValue};

use super::{Features, Shape, System, allow_text, naming_field, without_a_point};
use crate::files::base::geometry::{Kind, Part};
use crate::files::base::{Problem, Remedy, Source};
use crate::files::coordinates::Crs;
use crate::terrain::Position;

pub(super) fn read(text: &str, source: &Source<'_>) -> Result<Features, Problem> {
    allow_text(text, "bytes of GeoJSON", 4, source)?;
    let (features, members) = match text.parse().map_err(|error| not_geojson(text, error))? {
        GeoJson::FeatureCollection(collection) => (collection.features, collection.foreign_members),
        GeoJson::Feature(feature) => (vec![feature], None),
        GeoJson::Geometry(geometry) => (vec![Feature::from(geometry)], None),
    };
    let shape = |(feature, number): (&Feature, usize)| {
        let name = name_of(feature).unwrap_or_else(|| number.to_string());
        let parts = feature.geometry.as_ref().map_or(Some(Vec::new()), |geometry| parts_of(&geometry.value));
        Ok(Shape { parts: parts.ok_or_else(|| without_a_point(&name))?, name })
    };
    // PostGIS names the system in each geometry.
    let of_features = features.iter().flat_map(|feature| {
        [
            feature.foreign_members.as_ref(),
            feature.geometry.as_ref().and_then(|geometry| geometry.foreign_members.as_ref()),
        ]
    });
    let mut systems = [members.as_ref()].into_iter().chain(of_features).flatten().filter_map(system_in);
    let named = systems.next();
    if systems.any(|other| Some(other) != named) {
        return Err(Problem::invalid("its features name different coordinate systems"));
    }
    let crs = named
        .map(crs_of)
        .transpose()
        .map_err(|problem| problem.mended_by(Remedy::Convert("-t_srs EPSG:4326"), source.path))?;
    Ok(Features {
        shapes: features.iter().zip(1..).map(shape).collect::<Result<_, Problem>>()?,
        system: System::of(crs),
    })
}

/// Other programs have formats of their own in JSON, which GDAL reads.
fn not_geojson(text: &str, error: geojson::Error) -> Problem {
    let has_a_feature_a_line =
        text.lines().filter(|line| line.trim_start_matches('\u{1e}').starts_with('{')).nth(1).is_some()
            && error.to_string().contains("trailing");
    if has_a_feature_a_line || ["\"spatialReference\"", "\"Topology\""].iter().any(|word| text.contains(word)) {
        Problem::unsupported("JSON that is not one piece of GeoJSON")
    } else {
        Problem::decoding("GeoJSON")(error)
    }
}

fn system_in(members: &JsonObject) -> Option<&JsonValue> {
    members.get("crs").filter(|crs| !crs.is_null())
}

/// The system of a `crs` member: by its name, or by a code as in the first drafts of the format.
fn crs_of(member: &JsonValue) -> Result<Crs, Problem> {
    let given = ["name", "urn", "code", "href"].iter().find_map(|key| member.get("properties")?.get(key));
    Crs::parse(&text_of(given.unwrap_or(member)))
}

/// In the routes of a batch, each query numbers its own afresh.
fn name_of(feature: &Feature) -> Option<String> {
    let known: Vec<_> = feature.properties_iter().filter(|(_, value)| !value.is_null()).collect();
    let (key, name) = known[naming_field(known.iter().map(|(key, _)| key.as_str()))?];
    let query = feature.property("query").filter(|_| key == "route").map(|query| text_of(query) + "/");
    Some(query.unwrap_or_default() + &text_of(name))
}

fn text_of(value: &JsonValue) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn parts_of(geometry: &GeometryValue) -> Option<Vec<Part>> {
    use std::slice::from_ref;

    let position = |point: &geojson::Position| match *point.as_slice() {
        [x, y, ..] => Some(Position::new(x, y)),
        _ => None,
    };
    let part = |kind, lines: &[Vec<geojson::Position>]| {
        Some(Part { kind, lines: lines.iter().map(|line| line.iter().map(position).collect()).collect::<Option<_>>()? })
    };
    let points = |points: &[geojson::Position]| points.iter().map(|at| position(at).map(Part::point)).collect();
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
