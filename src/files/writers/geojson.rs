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
    let mut points: Vec<_> = line.map(|(at, height)| [at.x, at.y, height]).collect();
    // A line needs two points.
    if points.len() == 1 {
        points.extend_from_within(..);
    }
    let lines = if listing.to_wgs84.is_some() { cut_at_the_antimeridian(&points) } else { vec![points] };
    match &lines[..] {
        [line] => (!line.is_empty()).then(|| json!({"type": "LineString", "coordinates": line})),
        _ => Some(json!({"type": "MultiLineString", "coordinates": lines})),
    }
}

/// The parts of a line on either side of 180°. Left whole, it would be drawn the long way round the Earth (RFC 7946, 3.1.9).
fn cut_at_the_antimeridian(points: &[[f64; 3]]) -> Vec<Vec<[f64; 3]>> {
    let (mut lines, mut line) = (Vec::new(), Vec::<[f64; 3]>::new());
    for &point in points {
        if let Some(&last) = line.last().filter(|last| (last[0] - point[0]).abs() > 180.0) {
            let edge = 180f64.copysign(last[0]);
            let span = point[0] + 2.0 * edge - last[0];
            let share = if span == 0.0 { 0.0 } else { (edge - last[0]) / span };
            let [latitude, height] = [1, 2].map(|axis| last[axis] + share * (point[axis] - last[axis]));
            line.push([edge, latitude, height]);
            lines.push(std::mem::replace(&mut line, vec![[-edge, latitude, height]]));
        }
        line.push(point);
    }
    lines.push(line);
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses_180_degrees() {
        let parts = cut_at_the_antimeridian(&[[179.0, 10.0, 0.0], [-177.0, 14.0, 8.0]]);
        assert_eq!(parts, [[[179.0, 10.0, 0.0], [180.0, 11.0, 2.0]], [[-180.0, 11.0, 2.0], [-177.0, 14.0, 8.0]]]);
        assert_eq!(cut_at_the_antimeridian(&[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]]).len(), 1);
    }
}
