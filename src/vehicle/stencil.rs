//! A curve's costs as fixed weighted sums of the values at the nodes around it.

use std::f64::consts::{PI, TAU};

use super::{Basis, Curve, Piece, step_along, turned};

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

impl Tap {
    /// The most columns and rows that any of some taps lies away.
    pub fn reach<'a>(taps: impl Iterator<Item = &'a Self>) -> [u32; 2] {
        taps.fold([0; 2], |reach, tap| [0, 1].map(|axis| reach[axis].max(tap.offset[axis].unsigned_abs())))
    }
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

/// A piece of a curve, for costs that are functions of a step.
#[derive(Debug)]
pub(crate) struct Stride {
    pub piece: Piece,
    /// The columns and rows from the curve's node to its middle.
    pub middle: [f64; 2],
    /// The heights that add up to its rise.
    pub rise: Vec<Tap>,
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
    /// The pieces that a survey's own costs are asked about, if it has any.
    pub strides: Vec<Stride>,
    /// The metres on the level.
    pub length: f64,
    /// How many times backing makes them count, and the metres that changes of direction add.
    pub factor: f64,
    pub toll: f64,
}

impl Stencil {
    /// For a curve from so many columns and rows beside a node, its `origin`. Hazards are those at the `centre` of the
    /// vehicle's body, which lies so many metres ahead and to the left.
    pub fn new(curve: &Curve, origin: [f64; 2], centre: [f64; 2], basis: &Basis, compass: &Compass) -> Self {
        let (spacing, length) = (basis.spacing(), curve.length());
        let on_grid = |[east, north, _]: [f64; 3]| {
            let [columns, rows] = basis.on_grid([east, north]);
            [origin[0] + columns, origin[1] + rows]
        };
        let body = |[east, north, heading]: [f64; 3]| {
            let [x, y] = if centre == [0.0; 2] { centre } else { turned(centre, heading) };
            on_grid([east + x, north + y, heading])
        };
        // A step to a neighbour passes no other node, so only its two ends count.
        let is_step =
            curve.turning() < NOISE && on_grid(curve.at(length)).iter().all(|nodes| nodes.abs() < 1.0 + NOISE);
        let (mut hazards, mut squares) = (Vec::new(), Vec::new());
        let (mut pieces, mut before) =
            (curve.pieces(if is_step { length } else { spacing / 2.0 }, SAMPLE_TURN).peekable(), 0.0);
        while let Some(piece) = pieces.next() {
            // The end of one piece is the start of the next, unless the vehicle changes direction there.
            let (travel, goes_on) = (
                piece.part.travel,
                pieces.peek().is_some_and(|next| next.part.is_backward() == piece.part.is_backward()),
            );
            for (end, travel) in [(0, before + travel), (1, travel)].into_iter().take(if goes_on { 1 } else { 2 }) {
                for (heading, share) in
                    compass.around(piece.course(end)).into_iter().filter(|heading| heading.1 > NOISE)
                {
                    hazards.extend(bilinear(body(piece.ends[end]), heading, share * travel / 2.0));
                }
            }
            before = if goes_on { travel } else { 0.0 };
            let [from, to] = piece.ends.map(on_grid);
            for share in [0.125, 0.375, 0.625, 0.875] {
                let offset = [0, 1].map(|axis| whole_below(from[axis] + share * (to[axis] - from[axis]) + 0.5));
                squares.push(Tap { offset, heading: 0, weight: (travel / length / 4.0) as f32 });
            }
        }
        if squares.is_empty() {
            squares.push(Tap { offset: [0; 2], heading: 0, weight: 1.0 });
        }
        let steps =
            if is_step && length > 0.0 { 1 } else { (curve.advance() / (PROFILE_STEP * spacing)).ceil() as usize };
        let height = |step: usize, sign| bilinear(on_grid(curve.at(length * step as f64 / steps as f64)), 0, sign);
        let rises = (0..steps).map(|step| height(step + 1, 1.0).chain(height(step, -1.0)).collect()).collect();
        let factor = if length > 0.0 { (curve.cost() - curve.toll) / length } else { 1.0 };
        Self { hazards, squares, rises, strides: Vec::new(), length, factor, toll: curve.toll }
    }

    /// Adds a stride for each of the `pieces` of a curve from that `origin`.
    pub fn with_strides(self, pieces: impl Iterator<Item = Piece>, origin: [f64; 2], basis: &Basis) -> Self {
        let stride = |piece: Piece| {
            let [from, to] =
                piece.points().map(|point| basis.on_grid(point)).map(|[x, y]| [origin[0] + x, origin[1] + y]);
            let rise = merged(bilinear(to, 0, 1.0).chain(bilinear(from, 0, -1.0)).collect());
            Stride { piece, middle: [0, 1].map(|axis| from[axis].midpoint(to[axis])), rise }
        };
        Self { strides: pieces.map(stride).collect(), ..self }
    }

    /// The same sums with one tap for each node and heading, which pays for a stencil that is used often.
    pub fn merged(self) -> Self {
        let rises = self.rises.into_iter().map(merged).collect();
        Self { hazards: merged(self.hazards), squares: merged(self.squares), rises, ..self }
    }

    pub fn taps(&self) -> impl Iterator<Item = &Tap> {
        self.hazards
            .iter()
            .chain(&self.squares)
            .chain(self.rises.iter().flatten())
            .chain(self.strides.iter().flat_map(|stride| &stride.rise))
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
pub(super) fn merged(mut taps: Vec<Tap>) -> Vec<Tap> {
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
        let stencil = Stencil::new(&curve, [0.0; 2], [0.0; 2], &BASIS, &Compass::new(&BASIS));
        // Along x = 2 sin t, the integral of x is 4, and the curve rises by 2 on the plane z = y.
        assert!((sum(&stencil.hazards, |[x, _]| x) - 4.0).abs() < 0.01);
        assert!((sum(&stencil.rises.concat(), |[_, y]| y) - 2.0).abs() < 1e-5);
        assert!((sum(&stencil.squares, |_| 1.0) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_diagonal_step_takes_half_of_each_end_at_its_own_heading() {
        let stencil =
            Stencil::new(&Curve::line(PI / 4.0, 0.125f64.sqrt()), [0.0; 2], [0.0; 2], &BASIS, &Compass::new(&BASIS))
                .merged();
        let taps: Vec<_> =
            stencil.hazards.iter().map(|tap| (tap.offset, tap.heading, (tap.weight * 1e3).round())).collect();
        assert_eq!(taps, [([1, -1], 2, 177.0), ([0, 0], 2, 177.0)]);
    }
}
