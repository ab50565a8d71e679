//! Routes as GPX 1.1.

use std::fmt::Write;

use super::listing::Listing;
use crate::markup::escape;
use crate::terrain::{Position, Track};

pub(super) const HEAD: &str = concat!(
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    "<gpx version=\"1.1\" creator=\"pareto-hull\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n"
);
pub(super) const TAIL: &str = "</gpx>\n";

/// A `trk` for each track, if they have longitudes and latitudes.
pub(super) fn tracks(listing: &Listing<'_>) -> Option<String> {
    listing.to_wgs84?;
    let trip = listing.trip.map(|(number, row)| row.id.as_deref().map_or(format!("query {number}"), escape) + ", ");
    let mut text = String::new();
    for (track, number) in listing.tracks.iter().zip(1..) {
        let _ = writeln!(text, "<trk><name>{}route {number}</name>", trip.as_deref().unwrap_or_default());
        let _ = writeln!(text, "<desc>{}</desc><trkseg>", escape(&description(track)));
        // A map without heights is level at zero, which is not to say at the sea's level.
        let has_heights = track.line().any(|(_, height)| height != 0.0);
        for (at, height) in track.line().filter(|_| listing.has_paths) {
            let (Position { x, y }, elevation) =
                (listing.converted(at), has_heights.then(|| format!("<ele>{height:.3}</ele>")));
            let x = if x < 180.0 - 1e-9 { x } else { -180.0 };
            let _ = writeln!(text, r#"<trkpt lat="{y:.9}" lon="{x:.9}">{}</trkpt>"#, elevation.unwrap_or_default());
        }
        text += "</trkseg></trk>\n";
    }
    Some(text)
}

fn description(track: &Track) -> String {
    let [first, second] = track.cost_names();
    let survival = track.has_survival().then(|| format!(", survival {:.3}", track.survival()));
    format!("{first} {:.2}, {second} {:.3}{}", track.length(), track.risk(), survival.unwrap_or_default())
}
