//! How a vehicle drives its route: which way it faces, where it backs, and the room that it takes.

use super::map::View;
use super::svg::{Point, distance};
use crate::terrain::{Track, Waypoint};
use crate::vehicle::Outline;

/// An outline that is fewer points long cannot be seen.
const SMALLEST: f64 = 7.0;

/// About so many outlines are drawn along a route, beside those at its ends and where it changes direction.
const POSES: f64 = 7.0;

/// An arrowhead along the heading at both ends of a track, and here and there between.
pub(super) fn arrowheads(track: &Track, view: &View) -> Vec<[Point; 3]> {
    let (mut heads, mut last) = (Vec::new(), [f64::MAX; 2]);
    for (place, waypoint) in track.waypoints().iter().enumerate() {
        let ([x, y], is_end) = (view.point(waypoint.pose.position), place == 0 || place + 1 == track.waypoints().len());
        if is_end || distance([x, y], last) > 45.0 {
            // At an end it stands clear of the mark. On the page, y runs down.
            let ((sin, cos), out) = (waypoint.pose.heading.sin_cos(), if is_end { 11.0 } else { 0.0 });
            let corner =
                |[ahead, left]: Point| [x + (ahead + out) * cos - left * sin, y - (ahead + out) * sin - left * cos];
            heads.push([[-3.0, 4.0], [3.5, 0.0], [-3.0, -4.0]].map(corner));
            last = [x, y];
        }
    }
    heads
}

/// The lines along which a track backs.
pub(super) fn backward_parts(track: &Track, view: &View) -> Vec<Vec<Point>> {
    let (steps, point) = (Vec::from_iter(track.waypoints().windows(2)), |at: &Waypoint| view.point(at.pose.position));
    let parts = steps
        .chunk_by(|step, next| step[0].is_reversing == next[0].is_reversing)
        .filter(|part| part[0][0].is_reversing);
    parts
        .map(|part| [point(&part[0][0])].into_iter().chain(part.iter().map(|step| point(&step[1]))).collect())
        .collect()
}

/// The corners of an outline at a few poses of a track.
pub(super) fn outlines(track: &Track, outline: &Outline, view: &View) -> impl Iterator<Item = Vec<Point>> {
    let (waypoints, metres) = (track.waypoints(), view.metres_per_point());
    let points: Vec<_> = waypoints.iter().map(|waypoint| view.point(waypoint.pose.position)).collect();
    let (size, whole) = (
        outline.size[0].max(outline.size[1]) / metres,
        points.windows(2).map(|pair| distance(pair[0], pair[1])).sum::<f64>(),
    );
    let (mut places, mut since) = (Vec::new(), 0.0);
    for (place, waypoint) in waypoints.iter().enumerate().filter(|_| size >= SMALLEST) {
        let before = place.saturating_sub(1);
        since += distance(points[before], points[place]);
        let is_a_halt =
            place == 0 || place + 1 == waypoints.len() || waypoints[before].is_reversing != waypoint.is_reversing;
        if is_a_halt || since > (whole / POSES).max(1.5 * size) {
            places.push(place);
            since = 0.0;
        }
    }
    places.into_iter().map(move |place| {
        // On the page, y runs down.
        let on_page = |[east, north]: Point| [points[place][0] + east / metres, points[place][1] - north / metres];
        outline
            .corners
            .iter()
            .map(|&corner| on_page(crate::vehicle::turned(corner, waypoints[place].pose.heading)))
            .collect()
    })
}
