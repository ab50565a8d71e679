//! The heights along the routes.

use super::Picture;
use super::backdrop::Backdrop;
use super::chart::{Axis, Frame};
use super::svg::{Point, Svg, hex};
use crate::terrain::{HeightMap, Position, Track};

pub(super) const HEIGHT: f64 = 210.0;

/// A line between two waypoints is drawn in at most so many parts.
const MOST_PARTS: f64 = 256.0;

/// Draws height against level distance for the numbered routes, and says whether there were any heights to draw.
pub(super) fn draw(svg: &mut Svg, corner: Point, width: f64, picture: &Picture<'_>, numbered: &[usize]) -> bool {
    let Some(Backdrop::Relief(map)) = picture.backdrop else { return false };
    let profiles: Vec<_> = numbered.iter().map(|&index| profile(&picture.tracks[index], map)).collect();
    if profiles.iter().any(Vec::is_empty) {
        return false;
    }
    let [distances, heights] = [0, 1].map(|axis| Axis::new(profiles.iter().flatten().map(move |point| point[axis])));
    let frame = Frame::draw(
        svg,
        corner,
        [width, HEIGHT],
        [distances.finer(), heights],
        ["distance on the level (m)", "height (m)"],
    );
    let lines: Vec<Vec<_>> =
        profiles.iter().map(|profile| profile.iter().map(|&point| frame.point(point)).collect()).collect();
    for (&index, line) in numbered.iter().zip(&lines) {
        svg.lines([line], &format!(r#"stroke="{}" stroke-width="1.8""#, hex(picture.colour(index))));
    }
    let ends: Vec<_> = lines.iter().filter_map(|line| line.last().copied()).collect();
    frame.number(svg, picture, numbered, &ends);
    true
}

/// The distance and the height at each waypoint, and at each cell of any longer line between two.
fn profile(track: &Track, map: &HeightMap) -> Vec<Point> {
    let (grid, waypoints) = (map.grid(), track.waypoints());
    let (mut points, mut so_far) = (Vec::from_iter(waypoints.first().map(|first| [0.0, first.height])), 0.0);
    for [from, to] in waypoints.windows(2).map(|pair| [pair[0].pose.position, pair[1].pose.position]) {
        let [east, north] = grid.units().offset(from, to);
        let metres = east.hypot(north);
        let parts = (metres / grid.cell_size()[0].max(grid.cell_size()[1]) / 1.5).ceil().clamp(1.0, MOST_PARTS);
        for share in (1..=parts as usize).map(|part| part as f64 / parts) {
            let height =
                map.height_at(Position::new(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)));
            points.extend(height.map(|height| [so_far + share * metres, height.into()]));
        }
        so_far += metres;
    }
    points
}
