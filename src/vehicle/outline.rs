//! A vehicle's outline, and the ground that it sweeps.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use std::sync::Arc;

use super::polygon::{Point, convex_hull, convex_parts, double_area, extent, room_at_origin, span_in};
use super::{Basis, Piece, turned};

/// What comes within this share of a cell touches it.
const TOUCH: f64 = 1e-6;

/// The sides of the polygon around a round vehicle. They are under 1 % further out than the circle.
const SIDES: usize = 24;

/// Some cells of one row: the row, and the columns. Cell centres lie at whole numbers.
pub(crate) type Run = (i64, RangeInclusive<i64>);

/// The most corners of an outline.
const MOST_CORNERS: usize = 256;

/// An outline is cut into up to so many strips, to tell whether it touches something.
const STRIPS: f64 = 128.0;

/// The shape of a vehicle from above, in metres ahead of the point that follows its route and to the left of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outline {
    /// A round one has none.
    pub corners: Arc<[Point]>,
    /// Convex polygons that together hold it.
    parts: Arc<[Vec<Point>]>,
    pub shape: Shape,
    /// The length and the width of the rectangle around it, and where the centre of that lies.
    pub size: [f64; 2],
    pub centre: Point,
    /// The radii of the largest circle in it and of the smallest around it, both about the point that follows the route.
    pub radii: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Round,
    Rectangle,
    Other,
}

impl Outline {
    /// A disc, or just a point.
    pub fn round(radius: f64) -> Self {
        let (outer, count) = (radius / (PI / SIDES as f64).cos(), if radius > 0.0 { SIDES } else { 1 });
        let corners = (0..count).map(|corner| turned([outer, 0.0], (corner as f64 + 0.5) * TAU / SIDES as f64));
        let (size, radii) = ([2.0 * radius; 2], [radius; 2]);
        Self {
            corners: [].into(),
            parts: [corners.collect()].into(),
            shape: Shape::Round,
            size,
            centre: [0.0; 2],
            radii,
        }
    }

    /// The corners of a rectangle of some length and width, around a centre.
    pub fn rectangle([length, width]: [f64; 2], [ahead, left]: Point) -> [Point; 4] {
        [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]].map(|[x, y]| [ahead + x * length, left + y * width])
    }

    /// Any polygon, unless it has no area, a number that is not finite, or too many corners.
    pub fn polygon(corners: &[Point]) -> Option<Self> {
        let is_sound = corners.len() <= MOST_CORNERS && corners.as_flattened().iter().all(|metres| metres.abs() < 1e6);
        let area = Some(double_area(corners).abs() / 2.0).filter(|&area| is_sound && area > 0.0)?;
        let extents = [0, 1].map(|axis| extent(corners, axis));
        let size = extents.map(|[low, high]| high - low);
        Some(Self {
            corners: corners.into(),
            parts: convex_parts(corners).into(),
            shape: if area > size[0] * size[1] * (1.0 - 1e-9) { Shape::Rectangle } else { Shape::Other },
            size,
            centre: extents.map(|[low, high]| low.midpoint(high)),
            radii: [room_at_origin(corners), corners.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max)],
        })
    }

    /// Convex polygons that together hold it, at a place.
    pub fn at(&self, [x, y, heading]: [f64; 3]) -> impl Iterator<Item = impl Iterator<Item = Point>> {
        let (sin, cos) = if self.shape == Shape::Round { (0.0, 1.0) } else { heading.sin_cos() };
        let placed = move |&[ahead, left]: &Point| [x + ahead * cos - left * sin, y + ahead * sin + left * cos];
        self.parts.iter().map(move |part| part.iter().map(placed))
    }

    /// Convex polygons that hold all that it sweeps along a piece of a curve, but for the [bulge](Self::bulge).
    fn hulls(&self, piece: &Piece, carry: impl Fn(Point) -> Point + Copy) -> impl Iterator<Item = Vec<Point>> {
        let ends = self.at(piece.ends[0]).zip(self.at(piece.ends[1]));
        ends.map(move |(from, to)| convex_hull(from.chain(to).map(carry).collect()))
    }

    fn bulge(&self, piece: &Piece) -> f64 {
        piece.bulge(if self.shape == Shape::Round { 0.0 } else { self.radii[1] })
    }

    /// The cells that it may touch anywhere along a piece of a curve that starts at the `origin` of a grid.
    pub fn swept(&self, piece: Piece, origin: Point, basis: Basis) -> impl Iterator<Item = Run> {
        let on_grid = move |metres| {
            let [columns, rows] = basis.on_grid(metres);
            [origin[0] + columns, origin[1] + rows]
        };
        let margin = basis.per_metre().map(|cells| cells * self.bulge(&piece));
        let hulls: Vec<_> = self.hulls(&piece, on_grid).collect();
        hulls.into_iter().flat_map(move |hull| cover(hull, margin))
    }

    /// Whether it touches something along a piece of a curve. `is_near` says whether that comes within so many metres
    /// of the line between two points.
    pub fn touches(&self, piece: &Piece, is_near: &dyn Fn([Point; 2], f64) -> bool) -> bool {
        let (heading, bulge) = (piece.ends[0][2], self.bulge(piece));
        let is_near_strip =
            |ends: [Point; 2], metres: f64| is_near(ends.map(|end| turned(end, heading)), metres + bulge);
        is_near(piece.points(), self.radii[1] + bulge)
            && self.hulls(piece, |point| turned(point, -heading)).any(|hull| {
                strip_touches(&hull, extent(&hull, 1), self.size[0].min(self.size[1]) / STRIPS, &is_near_strip)
            })
    }
}

/// Whether the strip of a convex polygon within a `band` touches something. It halves those strips that may, down to the
/// `finest`.
fn strip_touches(hull: &[Point], band: [f64; 2], finest: f64, is_near: &impl Fn([Point; 2], f64) -> bool) -> bool {
    let (middle, width) = (band[0].midpoint(band[1]), band[1] - band[0]);
    let halves = [[band[0], middle], [middle, band[1]]];
    is_near(span_in(hull, band).map(|along| [along, middle]), width / 2.0)
        && (width <= finest || halves.into_iter().any(|half| strip_touches(hull, half, finest, is_near)))
}

/// The cells that a convex `polygon` touches, even at a corner, once it has grown by a `margin` of columns and rows.
/// Two corners make a line.
#[inline]
pub(crate) fn cover(polygon: impl AsRef<[[f64; 2]]>, margin: [f64; 2]) -> impl Iterator<Item = Run> {
    let down = touching_reach(margin[1]);
    cells_touching(extent(polygon.as_ref(), 1), margin[1]).map(move |row| {
        (row, cells_touching(span_in(polygon.as_ref(), [row as f64 - down, row as f64 + down]), margin[0]))
    })
}

/// The columns and the rows between which all of that cover lies.
#[inline]
pub(crate) fn box_of_cover(polygon: &[[f64; 2]], margin: [f64; 2]) -> [RangeInclusive<i64>; 2] {
    [0, 1].map(|axis| cells_touching(extent(polygon, axis), margin[axis]))
}

/// The cells along one axis that a span touches, once it has grown by a `margin`.
#[inline]
fn cells_touching([first, last]: [f64; 2], margin: f64) -> RangeInclusive<i64> {
    let reach = touching_reach(margin);
    whole_above(first - reach)..=-whole_above(-last - reach).max(-i64::MAX)
}

/// How far from a cell's centre something touches it, once that has grown by a `margin`.
#[inline]
fn touching_reach(margin: f64) -> f64 {
    margin + 0.5 + TOUCH
}

/// The least whole number that is no less. Unlike `f64::ceil`, this is no call.
#[inline]
pub(super) fn whole_above(value: f64) -> i64 {
    (value as i64).saturating_add(i64::from(value > value as i64 as f64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vehicle::Curve;

    #[test]
    fn a_diagonal_touches_the_cells_at_its_corners_and_a_knight_s_move_crosses_four() {
        assert!(cover([[0.0, 0.0], [1.0, 1.0]], [0.0; 2]).eq([(0, 0..=1), (1, 0..=1)]));
        assert_eq!(box_of_cover(&[[0.0, 0.0], [-2.0, -0.5]], [0.0, 1.0]), [-2..=0, -2..=1]);
        assert!(cover([[0.0, 0.0], [-2.0, -1.0]], [0.0; 2]).eq([(-1, -2..=-1), (0, -1..=0)]));
    }

    #[test]
    fn a_rectangle_that_drives_ahead_sweeps_a_longer_one() {
        let piece = Curve::line(0.0, 2.0).pieces(9.0, 9.0).next().unwrap();
        let outline = Outline::polygon(&Outline::rectangle([2.8, 1.2], [0.0; 2])).unwrap();
        let runs = outline.swept(piece, [10.0, 5.0], Basis([[1.0, 0.0], [0.0, -1.0]]));
        assert!(runs.eq([4, 5, 6].map(|row| (row, 9..=13))));
    }

    #[test]
    fn a_post_is_touched_by_the_corner_of_a_body_ahead_of_its_axle() {
        // Driving 1 m north, the body sweeps from -0.5 to 0.5 in x, and from 0 to 3 in y.
        let piece = Curve::line(PI / 2.0, 1.0).pieces(9.0, 9.0).next().unwrap();
        let outline = Outline::polygon(&Outline::rectangle([2.0, 1.0], [1.0, 0.0])).unwrap();
        let touches = |[x, y]: Point| {
            outline.touches(&piece, &|[from, to], metres| (x - from[0]).hypot(y - y.clamp(from[1], to[1])) <= metres)
        };
        assert_eq!(
            [[0.49, 2.99], [0.0, 1.0], [0.51, 2.0], [0.0, 3.01], [0.0, -0.01]].map(touches),
            [true, true, false, false, false]
        );
    }
}
