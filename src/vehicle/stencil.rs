//! A curve's costs as fixed weighted sums of the values at the nodes around it.

use std::f64::consts::{PI, TAU};

use super::{Basis, Curve, step_along};

/// A curve is sampled every half node, and at least every so many radians.
const SAMPLE_TURN: f64 = PI / 16.0;

/// It follows the ground in steps of at most so many nodes, which is a diagonal.
const PROFILE_STEP: f64 = 1.42;

/// A smaller share of a node is only the rounding of a curve that passes another.
const NOISE: f64 = 1e-5;

/// The weight of the node so many columns and rows from a curve's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tap {
    pub offset: [i32; 2],
    /// Which of the sixteen headings, where that matters.
    pub heading: u8,
    pub weight: f32,
}

/// The sixteen headings of a grid, in the order of their angles on the ground.
#[derive(Debug)]
pub(crate) struct Compass(Vec<(f64, u8)>);

impl Compass {
    pub fn new(basis: &Basis) -> Self {
        let mut round: Vec<_> =
            (0..16).map(|heading| (basis.bearing(step_along(heading)).rem_euclid(TAU), heading as u8)).collect();
        round.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (first, last) = (round[0], round[15]);
        Self([&[(last.0 - TAU, last.1)], &round[..], &[(first.0 + TAU, first.1)]].concat())
    }

    /// The two headings on either side of an angle, each with its share.
    fn around(&self, radians: f64) -> [(u8, f64); 2] {
        let angle = radians.rem_euclid(TAU);
        let next = self.0.partition_point(|heading| heading.0 <= angle).clamp(1, 17);
        let (before, after) = (self.0[next - 1], self.0[next]);
        let share = (angle - before.0) / (after.0 - before.0);
        [(before.1, 1.0 - share), (after.1, share)]
    }
}

/// What the nodes around a curve add to its costs.
#[derive(Debug)]
pub(crate) struct Stencil {
    /// The metres for which each hazard counts, interpolated in place and in heading.
    pub hazards: Vec<Tap>,
    /// The share of the curve that lies in the square around each node.
    pub squares: Vec<Tap>,
    /// For each of some equal steps, the heights that add up to its rise.
    pub rises: Vec<Vec<Tap>>,
    /// The metres on the level.
    pub length: f64,
}

impl Stencil {
    pub fn new(curve: &Curve, basis: &Basis, compass: &Compass) -> Self {
        let (spacing, length) = (basis.spacing(), curve.length());
        let on_grid = |[east, north, _]: [f64; 3]| basis.on_grid([east, north]);
        // A step to a neighbour passes no other node, so only its two ends count.
        let is_step =
            curve.turning() < NOISE && on_grid(curve.at(length)).iter().all(|nodes| nodes.abs() < 1.0 + NOISE);
        let (mut hazards, mut squares) = (Vec::new(), Vec::new());
        let (mut pieces, mut before) =
            (curve.pieces(if is_step { length } else { spacing / 2.0 }, SAMPLE_TURN).peekable(), 0.0);
        while let Some(piece) = pieces.next() {
            // The end of one piece is the start of the next.
            for (place, travel) in [(piece.ends[0], before + piece.travel), (piece.ends[1], piece.travel)]
                .into_iter()
                .take(if pieces.peek().is_some() { 1 } else { 2 })
            {
                for (heading, share) in compass.around(place[2]).into_iter().filter(|heading| heading.1 > NOISE) {
                    hazards.extend(bilinear(on_grid(place), heading, share * travel / 2.0));
                }
            }
            before = piece.travel;
            let [from, to] = piece.ends.map(on_grid);
            for share in [0.125, 0.375, 0.625, 0.875] {
                let offset = [0, 1].map(|axis| whole_below(from[axis] + share * (to[axis] - from[axis]) + 0.5));
                squares.push(Tap { offset, heading: 0, weight: (piece.travel / length / 4.0) as f32 });
            }
        }
        let steps = if is_step { 1 } else { (curve.advance() / (PROFILE_STEP * spacing)).ceil() as usize };
        let height = |step: usize, sign| bilinear(on_grid(curve.at(length * step as f64 / steps as f64)), 0, sign);
        let rises = (0..steps).map(|step| height(step + 1, 1.0).chain(height(step, -1.0)).collect()).collect();
        Self { hazards, squares, rises, length }
    }

    /// The same sums with one tap for each node and heading, which pays for a stencil that is used often.
    pub fn merged(self) -> Self {
        let rises = self.rises.into_iter().map(merged).collect();
        Self { hazards: merged(self.hazards), squares: merged(self.squares), rises, length: self.length }
    }

    pub fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.hazards.iter().chain(&self.squares).chain(self.rises.iter().flatten())
    }
}

/// The taps that spread a `weight` over the nodes around a place.
fn bilinear(place: [f64; 2], heading: u8, weight: f64) -> impl Iterator<Item = Tap> {
    let [columns, rows] = place.map(|at| {
        let first = f64::from(whole_below(at + NOISE));
        let share = if at - first < NOISE { 0.0 } else { at - first };
        [(first as i32, 1.0 - share), (first as i32 + 1, share)].into_iter().filter(|node| node.1 > 0.0)
    });
    rows.flat_map(move |(row, down)| {
        columns.clone().map(move |(column, across)| Tap {
            offset: [column, row],
            heading,
            weight: (weight * across * down) as f32,
        })
    })
}

/// The greatest whole number that is no more. Unlike `f64::floor`, this is no call.
#[inline]
fn whole_below(value: f64) -> i32 {
    -super::outline::whole_above(-value) as i32
}

/// One tap for each node and heading.
fn merged(mut taps: Vec<Tap>) -> Vec<Tap> {
    taps.sort_by_key(|tap| (tap.offset[1], tap.offset[0], tap.heading));
    taps.dedup_by(|tap, kept| {
        let is_same = (tap.offset, tap.heading) == (kept.offset, kept.heading);
        kept.weight += if is_same { tap.weight } else { 0.0 };
        is_same
    });
    taps
}

#[cfg(test)]
mod tests {
    use super::*;

    const BASIS: Basis = Basis([[0.25, 0.0], [0.0, -0.25]]);

    fn sum(taps: &[Tap], value: impl Fn([f64; 2]) -> f64) -> f64 {
        taps.iter().map(|tap| f64::from(tap.weight) * value(BASIS.on_ground(tap.offset))).sum()
    }

    #[test]
    fn a_stencil_integrates_a_linear_field_along_a_quarter_circle() {
        let curve = Curve::dubins(0.0, [2.0, 2.0, PI / 2.0], 2.0).unwrap();
        let stencil = Stencil::new(&curve, &BASIS, &Compass::new(&BASIS));
        // Along x = 2 sin t, the integral of x is 4, and the curve rises by 2 on the plane z = y.
        assert!((sum(&stencil.hazards, |[x, _]| x) - 4.0).abs() < 0.01);
        assert!((sum(&stencil.rises.concat(), |[_, y]| y) - 2.0).abs() < 1e-5);
        assert!((sum(&stencil.squares, |_| 1.0) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_diagonal_step_takes_half_of_each_end_at_its_own_heading() {
        let stencil = Stencil::new(&Curve::line(PI / 4.0, 0.125f64.sqrt()), &BASIS, &Compass::new(&BASIS)).merged();
        let taps: Vec<_> =
            stencil.hazards.iter().map(|tap| (tap.offset, tap.heading, (tap.weight * 1e3).round())).collect();
        assert_eq!(taps, [([1, -1], 2, 177.0), ([0, 0], 2, 177.0)]);
    }
}
