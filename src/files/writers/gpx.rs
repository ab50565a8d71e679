//! Routes as GPX 1.1.

use std::fmt::Write;

use crate::terrain::{Position, Track};

/// A `trk` for each track, whose positions `to_wgs84` gives the longitude and latitude of.
pub(super) fn document(tracks: &[Track], to_wgs84: impl Fn(Position) -> Position) -> String {
    let mut text = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
        "<gpx version=\"1.1\" creator=\"pareto-hull\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n"
    ));
    for (track, number) in tracks.iter().zip(1..) {
        let (length, risk, survival) = (track.length(), track.risk(), track.survival());
        let _ = writeln!(text, "<trk><name>route {number}</name>");
        let _ = writeln!(text, "<desc>length {length:.2}, risk {risk:.3}, survival {survival:.3}</desc><trkseg>");
        // A map without heights is level at zero, which is not to say at the sea's level.
        let has_heights = track.line().any(|(_, height)| height != 0.0);
        for (at, height) in track.line() {
            let (Position { x, y }, elevation) = (to_wgs84(at), has_heights.then(|| format!("<ele>{height:.3}</ele>")));
            let x = if x < 180.0 - 1e-9 { x } else { -180.0 };
            let _ = writeln!(text, r#"<trkpt lat="{y:.9}" lon="{x:.9}">{}</trkpt>"#, elevation.unwrap_or_default());
        }
        text += "</trkseg></trk>\n";
    }
    text + "</gpx>\n"
}
