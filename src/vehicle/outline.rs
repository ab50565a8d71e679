//! The cells of a grid that a vehicle's outline sweeps.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

use super::{Basis, Piece};

/// What comes within this share of a cell touches it.
const TOUCH: f64 = 1e-6;

/// The sides of the polygon around a round vehicle. They are under 1 % further out than the circle.
const SIDES: usize = 24;

/// Some cells of one row: the row, and the columns. Cell centres lie at whole numbers.
pub(crate) type Run = (i64, RangeInclusive<i64>);

/// The shape of a vehicle from above, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outline {
    /// Only the centre.
    Point,
    Round(f64),
    /// The length and the width.
    Rectangle([f64; 2]),
}

impl Outline {
    /// The radii of the largest circle in it, and of the smallest around it.
    pub fn radii(self) -> [f64; 2] {
        match self {
            Self::Point => [0.0; 2],
            Self::Round(radius) => [radius; 2],
            Self::Rectangle([length, width]) => [length.min(width) / 2.0, length.hypot(width) / 2.0],
        }
    }

    /// The metres east and north to the corners of a convex polygon that holds it, as it faces along a heading.
    fn corners(self, heading: f64) -> Vec<[f64; 2]> {
        match self {
            Self::Point => vec![[0.0; 2]],
            Self::Round(radius) => {
                let outer = radius / (PI / SIDES as f64).cos();
                let angles = (0..SIDES).map(|corner| (corner as f64 + 0.5) * TAU / SIDES as f64);
                angles.map(|angle| [outer * angle.cos(), outer * angle.sin()]).collect()
            }
            Self::Rectangle([length, width]) => {
                let (sin, cos) = heading.sin_cos();
                let signs = [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]];
                signs
                    .map(|[ahead, left]| {
                        [ahead * length * cos - left * width * sin, ahead * length * sin + left * width * cos]
                    })
                    .into()
            }
        }
    }

    /// The cells that it may touch anywhere along a piece of a curve that starts at the `origin` of a grid.
    pub fn swept(self, piece: &Piece, origin: [f64; 2], basis: &Basis) -> impl Iterator<Item = Run> + use<> {
        let on_grid = |[x, y, heading]: [f64; 3]| {
            let corners =
                self.corners(heading).into_iter().map(move |[east, north]| basis.on_grid([x + east, y + north]));
            corners.map(move |[column, row]| [origin[0] + column, origin[1] + row])
        };
        let lever = if let Self::Rectangle(_) = self { self.radii()[1] } else { 0.0 };
        let hull = convex_hull(piece.ends.into_iter().flat_map(on_grid).collect());
        cover(hull, basis.per_metre().map(|cells| cells * piece.bulge(lever)))
    }
}

/// Andrew's monotone chain.
fn convex_hull(mut points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut hull: Vec<[f64; 2]> = Vec::with_capacity(points.len() + 1);
    for _ in 0..2 {
        let start = hull.len();
        for &[x, y] in &points {
            while let [.., a, b] = hull[start..]
                && (b[0] - a[0]) * (y - a[1]) <= (b[1] - a[1]) * (x - a[0])
            {
                hull.pop();
            }
            hull.push([x, y]);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// The cells that a convex `polygon` touches, even at a corner, once it has grown by a `margin` of columns and rows.
/// Two corners make a line.
#[inline]
pub(crate) fn cover(polygon: impl AsRef<[[f64; 2]]>, margin: [f64; 2]) -> impl Iterator<Item = Run> {
    let [across, down] = margin.map(|margin| margin + 0.5 + TOUCH);
    let (top, bottom) =
        polygon.as_ref().iter().fold((f64::MAX, f64::MIN), |(top, bottom), at| (top.min(at[1]), bottom.max(at[1])));
    (whole_above(top - down)..=-whole_above(-bottom - down)).map(move |row| {
        let (corners, band) = (polygon.as_ref(), [row as f64 - down, row as f64 + down]);
        let (mut first, mut last) = (f64::MAX, f64::MIN);
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if from[1].max(to[1]) >= band[0] && from[1].min(to[1]) <= band[1] {
                for end in [from, to] {
                    let beyond = end[1].clamp(band[0], band[1]) - end[1];
                    let column =
                        if beyond == 0.0 { end[0] } else { end[0] + beyond * (to[0] - from[0]) / (to[1] - from[1]) };
                    (first, last) = (first.min(column), last.max(column));
                }
            }
        }
        (row, whole_above(first - across)..=-whole_above(-last - across).max(-i64::MAX))
    })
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
        assert!(cover([[0.0, 0.0], [-2.0, -1.0]], [0.0; 2]).eq([(-1, -2..=-1), (0, -1..=0)]));
    }

    #[test]
    fn a_rectangle_that_drives_ahead_sweeps_a_longer_one() {
        let piece = Curve::line(0.0, 2.0).pieces(9.0, 9.0).next().unwrap();
        let runs = Outline::Rectangle([2.8, 1.2]).swept(&piece, [10.0, 5.0], &Basis([[1.0, 0.0], [0.0, -1.0]]));
        assert!(runs.eq([4, 5, 6].map(|row| (row, 9..=13))));
    }
}
