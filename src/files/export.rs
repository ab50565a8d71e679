//! Routes and rasters, for other programs.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write as _;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::{Value, json};

use super::crs::to_degrees;
use super::{FileError, Problem};
use crate::terrain::{Grid, Position, TerrainError, Track};

/// Writes a file whole or not at all: into a new file beside it, which then takes its name.
///
/// # Errors
/// [`Problem::Io`]. Any earlier file of that name is then as it was.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let (path, contents) = (path.as_ref(), contents.as_ref());
    let failed = |error| Problem::Io(error).of(path);
    let earlier = fs::metadata(path).ok();
    // A pipe or a device must be written to, not replaced.
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return fs::write(path, contents).map_err(failed);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let draft = target.with_file_name(format!(
        ".pareto-hull-{}-{}.tmp",
        std::process::id(),
        COUNT.fetch_add(1, Ordering::Relaxed)
    ));
    let mut file = File::create_new(&draft).map_err(failed)?;
    let written = earlier.map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()));
    let written = written.and_then(|()| file.write_all(contents)).and_then(|()| file.sync_all());
    drop(file);
    written.and_then(|()| fs::rename(&draft, &target)).inspect_err(|_| drop(fs::remove_file(&draft))).map_err(failed)
}

/// Each track's positions as WGS 84 longitude and latitude, if they all can be had.
fn in_degrees(tracks: &[Track], epsg: Option<u16>) -> Option<Vec<Vec<Position>>> {
    let convert = to_degrees(epsg?)?;
    tracks
        .iter()
        .map(|track| track.waypoints().iter().map(|waypoint| convert(waypoint.pose.position)).collect())
        .collect()
}

/// A GeoJSON collection with a line for each track.
///
/// With the `epsg` code of the map, positions become WGS 84 longitude and latitude, as the format
/// asks. Without one they stay in the map's own coordinates.
pub fn routes_geojson(tracks: &[Track], epsg: Option<u16>) -> String {
    let degrees = in_degrees(tracks, epsg);
    let features = tracks.iter().enumerate().map(|(route, track)| {
        let points = track.waypoints().iter().enumerate().map(|(place, waypoint)| {
            let at = degrees.as_ref().map_or(waypoint.pose.position, |degrees| degrees[route][place]);
            json!([at.x, at.y, waypoint.height])
        });
        let mut points: Vec<Value> = points.collect();
        // A line needs two points.
        if points.len() == 1 {
            points.extend_from_within(..);
        }
        let mut properties =
            json!({"route": route + 1, "length": track.length(), "risk": track.risk(), "survival": track.survival()});
        if !track.names().is_empty() {
            properties["nodes"] = json!(track.names());
        }
        let geometry = (!points.is_empty()).then(|| json!({"type": "LineString", "coordinates": points}));
        json!({"type": "Feature", "properties": properties, "geometry": geometry})
    });
    let mut collection = json!({"type": "FeatureCollection", "features": features.collect::<Vec<_>>()});
    // A projection that cannot be undone here is named in the older way, which GIS programs still read.
    if let Some(code) = epsg.filter(|_| degrees.is_none()) {
        collection["crs"] = json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
    }
    format!("{collection}\n")
}

/// A CSV table with a row for each waypoint, for a GIS or a controller.
///
/// The columns are `route`, `step`, `length`, `risk` and `survival`; `node` for a graph file; `x`, `y`,
/// `z` and `heading` (radians) if there are positions; and `longitude` and `latitude` with an `epsg` code.
pub fn routes_csv(tracks: &[Track], epsg: Option<u16>) -> String {
    let degrees = in_degrees(tracks, epsg);
    let (named, placed) = (
        tracks.iter().any(|track| !track.names().is_empty()),
        tracks.iter().any(|track| !track.waypoints().is_empty()),
    );
    let groups = [
        (true, "route,step,length,risk,survival"),
        (named, ",node"),
        (placed, ",x,y,z,heading"),
        (degrees.is_some(), ",longitude,latitude"),
    ];
    let mut text: String = groups.iter().filter(|group| group.0).map(|group| group.1).collect();
    for (route, track) in tracks.iter().enumerate() {
        for step in 0..track.names().len().max(track.waypoints().len()) {
            let _ = write!(text, "\n{},{step},{},{},{:?}", route + 1, track.length(), track.risk(), track.survival());
            if named {
                let _ = write!(text, ",{}", csv_text(track.names().get(step).map_or("", String::as_str)));
            }
            if let Some(waypoint) = track.waypoints().get(step) {
                let Position { x, y } = waypoint.pose.position;
                let _ = write!(text, ",{x},{y},{},{}", waypoint.height as f32, waypoint.pose.heading);
            }
            if let Some(at) = degrees.as_ref().and_then(|degrees| degrees[route].get(step)) {
                let _ = write!(text, ",{},{}", at.x, at.y);
            }
        }
    }
    text + "\n"
}

/// A field that a spreadsheet shows as it is, and does not run as a formula.
fn csv_text(name: &str) -> String {
    let formula = name.trim_start().starts_with(['=', '+', '-', '@']) && name.parse::<i128>().is_err();
    format!("\"{}{}\"", if formula { "'" } else { "" }, name.replace('"', "\"\""))
}

/// An ESRI ASCII grid of `values`, row by row. NaN is missing.
///
/// # Errors
/// If the grid is rotated or south-up, or there is not one value for each cell.
pub fn ascii_grid(grid: &Grid, values: &[f32]) -> Result<String, TerrainError> {
    TerrainError::count("the number of values", values.len(), grid.len())?;
    let [dx, b, _, d, dy, _] = grid.transform();
    if b != 0.0 || d != 0.0 || dx < 0.0 || dy > 0.0 {
        return Err(TerrainError::argument("the raster's transform", grid.transform(), "north-up for an ASCII grid"));
    }
    let size = if (dx + dy).abs() < 1e-9 * dx { format!("cellsize {dx}") } else { format!("dx {dx}\ndy {}", -dy) };
    let (width, height, Position { x, y }) = (grid.width(), grid.height(), grid.bounds().min);
    let mut text = format!("ncols {width}\nnrows {height}\nxllcorner {x}\nyllcorner {y}\n{size}\nNODATA_value -9999\n");
    for (index, value) in values.iter().enumerate() {
        let _ = write!(
            text,
            "{:?}{}",
            if value.is_nan() { -9999.0 } else { *value },
            if (index + 1) % width == 0 { '\n' } else { ' ' }
        );
    }
    Ok(text)
}
