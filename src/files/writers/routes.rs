//! Routes as GeoJSON, as CSV and as GPX.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::files::coordinates::Crs;
use crate::terrain::{Position, Track};

/// Tracks on a map, to be written for other programs.
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    tracks: &'a [Track],
    crs: &'a Crs,
}

/// [`Export::geojson`], on a map with this `epsg` code or without one.
pub fn routes_geojson(tracks: &[Track], epsg: Option<u16>) -> String {
    Export::new(tracks, &epsg.and_then(Crs::from_epsg).unwrap_or_default()).geojson()
}

/// [`Export::csv`], on a map with this `epsg` code or without one.
pub fn routes_csv(tracks: &[Track], epsg: Option<u16>) -> String {
    Export::new(tracks, &epsg.and_then(Crs::from_epsg).unwrap_or_default()).csv()
}

impl<'a> Export<'a> {
    /// Tracks whose positions are in `crs`.
    pub fn new(tracks: &'a [Track], crs: &'a Crs) -> Self {
        Self { tracks, crs }
    }

    /// Why the files have no longitude and latitude, if they have none. Show this to the user.
    pub fn why_not_wgs84(&self) -> Option<&'static str> {
        self.crs
            .why_not_wgs84()
            .or_else(|| self.to_wgs84().is_none().then_some("a position lies outside its projection"))
    }

    /// A GeoJSON collection with a line for each track.
    ///
    /// Positions become WGS 84 longitude and latitude, as the format asks, where those are known for sure.
    /// Otherwise they stay in the map's own coordinates.
    pub fn geojson(&self) -> String {
        let convert = self.to_wgs84();
        let features = self.tracks.iter().zip(1..).map(|(track, number)| {
            let point = |(at, height): (Position, f64)| {
                let at = convert.as_ref().map_or(at, |convert| convert(at));
                json!([at.x, at.y, height])
            };
            let mut points: Vec<Value> = track.line().map(point).collect();
            // A line needs two points.
            if points.len() == 1 {
                points.extend_from_within(..);
            }
            let mut properties =
                json!({"route": number, "length": track.length(), "risk": track.risk(), "survival": track.survival()});
            if let Some(metres) = track.metres() {
                properties["metres"] = metres.into();
            }
            if !track.names().is_empty() {
                (properties["nodes"], properties["edges"]) = (json!(track.names()), json!(track.edges()));
            }
            let geometry = (!points.is_empty()).then(|| json!({"type": "LineString", "coordinates": points}));
            json!({"type": "Feature", "properties": properties, "geometry": geometry})
        });
        let mut collection = json!({"type": "FeatureCollection", "features": features.collect::<Vec<_>>()});
        // The map's own system is named in the older way, which GIS programs still read.
        if let Some(code) = self.crs.epsg().filter(|_| convert.is_none()) {
            collection["crs"] =
                json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
        }
        format!("{collection}\n")
    }

    /// A GPX file with a track for each. `None` where positions have [no longitude and latitude](Self::why_not_wgs84).
    pub fn gpx(&self) -> Option<String> {
        Some(super::gpx::document(self.tracks, self.to_wgs84()?))
    }

    /// A CSV table with a row for each waypoint, for a GIS or a controller.
    ///
    /// The columns are `route`, `step`, `length`, `risk` and `survival`; `node` for a graph file; `x`, `y`, `z` and
    /// `heading` (radians) if there are positions; `longitude` and `latitude` where they are known for sure; for a
    /// graph file the `edge` to the next node; over a cost layer or with reversing the route's `metres`; and for judged
    /// tracks on a map, each waypoint's `reversing` (0 or 1), `curvature` and `risk_so_far`.
    pub fn csv(&self) -> String {
        let named = self.tracks.iter().any(|track| !track.names().is_empty());
        let placed = self.tracks.iter().any(|track| !track.waypoints().is_empty());
        let convert = self.to_wgs84().filter(|_| placed);
        let is_judged = self
            .tracks
            .iter()
            .any(|track| track.has_headings() || track.waypoints().iter().any(|at| at.risk.is_some()));
        let groups = [
            (true, "route,step,length,risk,survival"),
            (named, ",node"),
            (placed, ",x,y,z,heading"),
            (convert.is_some(), ",longitude,latitude"),
            (named, ",edge"),
            (self.tracks.iter().any(|track| track.metres().is_some()), ",metres"),
            (is_judged, ",reversing,curvature,risk_so_far"),
        ];
        let mut text: String = groups.iter().filter(|group| group.0).map(|group| group.1).collect();
        for (track, number) in self.tracks.iter().zip(1..) {
            for step in 0..track.names().len().max(track.waypoints().len()) {
                let name = |names: &[String]| {
                    if named {
                        format!(",{}", csv_text(names.get(step).map_or("", String::as_str)))
                    } else {
                        String::new()
                    }
                };
                let _ = write!(
                    text,
                    "\n{number},{step},{},{},{:?}{}",
                    track.length(),
                    track.risk(),
                    track.survival(),
                    name(track.names())
                );
                if let Some(waypoint) = track.waypoints().get(step) {
                    let Position { x, y } = waypoint.pose.position;
                    let _ = write!(text, ",{x},{y},{},{}", waypoint.height as f32, waypoint.pose.heading);
                    text.extend(
                        convert
                            .iter()
                            .map(|convert| convert(waypoint.pose.position))
                            .map(|at| format!(",{},{}", at.x, at.y)),
                    );
                }
                text += &name(track.edges());
                text.extend(track.metres().map(|metres| format!(",{metres}")));
                if let Some(waypoint) = track.waypoints().get(step).filter(|_| is_judged) {
                    let so_far = waypoint.risk.map(|risk| risk.to_string()).unwrap_or_default();
                    let _ = write!(text, ",{},{},{so_far}", u8::from(waypoint.is_reversing), waypoint.curvature);
                }
            }
        }
        text + "\n"
    }

    /// What gives longitude and latitude, if every position has them.
    fn to_wgs84(self) -> Option<impl Fn(Position) -> Position> {
        let convert = self.crs.to_wgs84()?;
        let all_have_them = self.tracks.iter().flat_map(Track::line).all(|(at, _)| convert(at).is_some());
        all_have_them.then_some(move |at| convert(at).unwrap_or(at))
    }
}

/// A field that a spreadsheet shows as it is, and does not run as a formula.
fn csv_text(name: &str) -> String {
    let formula = name.trim_start().starts_with(['=', '+', '-', '@']) && name.parse::<i128>().is_err();
    format!("\"{}{}\"", if formula { "'" } else { "" }, name.replace('"', "\"\""))
}
