//! Routes as the features of a GeoJSON collection.

use serde_json::{Value, json};

use super::listing::{Listing, further_figures};
use crate::files::coordinates::Crs;
use crate::terrain::Track;

pub(super) const HEAD: &str = r#"{"type":"FeatureCollection","features":["#;

/// What follows the last feature. The map's own system is named in the older way, which GIS programs still read.
pub(super) fn tail(crs: &Crs, is_in_wgs84: bool) -> String {
    let system = |code| json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
    let named = crs.epsg().filter(|_| !is_in_wgs84).map(|code| format!(r#","crs":{}"#, system(code)));
    format!("]{}}}\n", named.unwrap_or_default())
}

pub(super) fn features(listing: &Listing<'_>) -> impl Iterator<Item = String> {
    listing.tracks.iter().zip(1..).map(|(track, number)| {
        let (properties, geometry) = (properties(listing, track, number), geometry(listing, track));
        json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
    })
}

fn properties(listing: &Listing<'_>, track: &Track, number: usize) -> Value {
    let mut properties =
        json!({"route": number, "length": track.length(), "risk": track.risk(), "survival": track.survival()});
    if let Some((query, row)) = listing.trip {
        (properties["query"], properties["from"], properties["to"]) = (query.into(), json!(row.from), json!(row.to));
        row.id.iter().for_each(|id| properties["id"] = json!(id));
    }
    let metres = track.metres().map(|metres| ("metres".into(), metres));
    metres.into_iter().chain(further_figures(track)).for_each(|(name, value)| properties[name] = value.into());
    if listing.has_paths && !track.names().is_empty() {
        (properties["nodes"], properties["edges"]) = (json!(track.names()), json!(track.edges()));
        properties["rows"] = json!(track.rows());
    }
    properties
}

fn geometry(listing: &Listing<'_>, track: &Track) -> Option<Value> {
    let line = track.line().filter(|_| listing.has_paths).map(|(at, height)| (listing.converted(at), height));
    let mut points: Vec<_> = line.map(|(at, height)| json!([at.x, at.y, height])).collect();
    // A line needs two points.
    if points.len() == 1 {
        points.extend_from_within(..);
    }
    (!points.is_empty()).then(|| json!({"type": "LineString", "coordinates": points}))
}
