//! The path of one move: lines, arcs and turns on the spot.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Metres east and north, and a heading.
pub(crate) type Place = [f64; 3];

/// A part of fewer metres than this is only rounding.
const NOTHING: f64 = 1e-6;

/// A path from the origin, in up to five parts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Curve {
    heading: f64,
    parts: [Part; 5],
    /// How many metres of length a metre backward counts as.
    pub backing: f64,
    /// The metres of length that its changes of direction count as.
    pub toll: f64,
}

/// A line, an arc, or a turn on the spot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part {
    /// The metres that the vehicle advances, which are negative backward, and those that its wheels travel.
    advance: f64,
    pub travel: f64,
    /// Radians, positive to the left.
    pub turn: f64,
}

/// A short stretch of a curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub ends: [Place; 2],
    pub part: Part,
}

impl Part {
    pub(super) fn driven(metres: f64, turn: f64) -> Self {
        Self { advance: metres, travel: metres.abs(), turn }
    }

    pub fn is_on_the_spot(&self) -> bool {
        self.advance == 0.0
    }

    pub fn is_backward(&self) -> bool {
        self.advance < 0.0
    }

    /// One over the radius, positive if it steers to the left. It is zero on a line, and on the spot.
    pub fn curvature(&self) -> f64 {
        if self.is_on_the_spot() { 0.0 } else { self.turn / self.advance + 0.0 }
    }

    /// It in equal pieces from a place, which advance at most so many `metres` and turn at most so many `radians`.
    fn pieces(self, start: Place, metres: f64, radians: f64) -> impl Iterator<Item = Piece> {
        let count = ((self.advance.abs() / metres).max(self.turn.abs() / radians) - 1e-4).ceil();
        let count = count.max(if self.travel > NOTHING { 1.0 } else { 0.0 });
        let part = Self { advance: self.advance / count, travel: self.travel / count, turn: self.turn / count };
        (1..=count as usize).scan(start, move |from, piece| {
            let to = self.after(start, piece as f64 / count);
            Some(Piece { ends: [std::mem::replace(from, to), to], part })
        })
    }

    /// Where a share of it leads from a place.
    pub(super) fn after(&self, [x, y, heading]: Place, share: f64) -> Place {
        let half = share * self.turn / 2.0;
        let chord = share * self.advance * if half == 0.0 { 1.0 } else { half.sin() / half };
        let (sin, cos) = (heading + half).sin_cos();
        [x + chord * cos, y + chord * sin, heading + 2.0 * half]
    }
}

impl Curve {
    pub(super) fn of<const N: usize>(heading: f64, parts: [Part; N]) -> Self {
        let parts = std::array::from_fn(|place| parts.get(place).copied().unwrap_or_default());
        Self { heading, parts, backing: 1.0, toll: 0.0 }
    }

    /// A line, which leads backward if the `metres` are negative.
    pub fn line(heading: f64, metres: f64) -> Self {
        Self::of(heading, [Part::driven(metres, 0.0)])
    }

    /// A turn on the spot, a line to a place, and a turn to its heading. The wheels are `track` metres apart.
    pub fn on_the_spot(heading: f64, [east, north, last]: Place, track: f64) -> Self {
        let metres = east.hypot(north);
        let bearing = if metres > 0.0 { north.atan2(east) } else { heading };
        let pivot = |from: f64, to: f64| {
            let turn = Some(between(from, to)).filter(|turn| turn.abs() > 1e-7).unwrap_or(0.0);
            Part { advance: 0.0, travel: turn.abs() * track / 2.0, turn }
        };
        Self::of(heading, [pivot(heading, bearing), Part::driven(metres, 0.0), pivot(bearing, last)])
    }

    /// The Dubins curve: the shortest way to a place for a car that only drives forward. It is an arc, a line or another
    /// arc, and an arc.
    pub fn dubins(heading: f64, to: Place, radius: f64) -> Option<Self> {
        let centre =
            |[x, y, heading]: Place, side: f64| [x - side * radius * heading.sin(), y + side * radius * heading.cos()];
        let arc = |side: f64, angle: f64| Part::driven(radius * turn(side, angle).abs(), turn(side, angle));
        let with_sides = |[first, last]: [f64; 2]| {
            let (start, end) = (centre([0.0, 0.0, heading], first), centre(to, last));
            let (apart, bearing) =
                ((end[0] - start[0]).hypot(end[1] - start[1]), (end[1] - start[1]).atan2(end[0] - start[0]));
            let curve = |[leave, join]: [f64; 2], middle| {
                Self::of(heading, [arc(first, leave - heading), middle, arc(last, to[2] - join)])
            };
            // Along a tangent of the two circles, or along a third circle that touches both.
            let (crossing, is_one_circle) = (radius * (first - last), apart < 1e-9 * radius);
            let straight = (apart * apart - crossing * crossing).sqrt();
            let tangent = if is_one_circle { heading } else { bearing + crossing.atan2(straight) };
            let by_circle = (first == last && apart < 4.0 * radius).then(|| {
                let aside = first * ((apart / (4.0 * radius)).acos() + FRAC_PI_2);
                curve([bearing + aside, bearing - aside], arc(-first, -2.0 * aside))
            });
            [(straight >= 0.0).then(|| curve([tangent; 2], Part::driven(straight, 0.0))), by_circle]
        };
        let curves = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]].into_iter().flat_map(with_sides).flatten();
        curves.min_by(|a, b| a.length().total_cmp(&b.length()))
    }

    /// The same turns in the other gear, which lead to the opposite place.
    pub fn backward(self) -> Self {
        Self { parts: self.parts.map(|part| Part { advance: -part.advance, ..part }), ..self }
    }

    /// How often it changes direction, between a start and an end that are each backward, forward, or neither.
    pub fn changes_of_direction(&self, [start, end]: [Option<bool>; 2]) -> usize {
        let on_the_way = self.parts.iter().filter(|part| part.travel > NOTHING).map(Part::is_backward);
        let directions = || start.into_iter().chain(on_the_way.clone()).chain(end);
        directions().zip(directions().skip(1)).filter(|(one, next)| one != next).count()
    }

    /// The metres that it counts as on level ground.
    pub fn cost(&self) -> f64 {
        self.toll + self.parts.iter().map(|part| part.travel * self.factor(part)).sum::<f64>()
    }

    /// How many metres of length a metre of one of its parts counts as.
    pub fn factor(&self, part: &Part) -> f64 {
        if part.is_backward() { self.backing } else { 1.0 }
    }

    /// The metres that the wheels travel.
    pub fn length(&self) -> f64 {
        self.parts.iter().map(|part| part.travel).sum()
    }

    /// The metres that the vehicle moves, either way.
    pub fn advance(&self) -> f64 {
        self.parts.iter().map(|part| part.advance.abs()).sum()
    }

    pub fn turns_on_the_spot(&self) -> bool {
        self.parts.iter().any(|part| part.is_on_the_spot() && part.turn != 0.0)
    }

    /// The radians that it turns, to either side.
    pub fn turning(&self) -> f64 {
        self.parts.iter().map(|part| part.turn.abs()).sum()
    }

    /// Where the vehicle is once its wheels have travelled so far.
    pub fn at(&self, mut travel: f64) -> Place {
        let mut place = [0.0, 0.0, self.heading];
        for part in self.parts.iter().filter(|part| part.travel > 0.0) {
            place = part.after(place, (travel / part.travel).clamp(0.0, 1.0));
            travel -= part.travel;
        }
        place
    }

    /// The curve in pieces that advance at most so many `metres`, and turn at most so many `radians`.
    pub fn pieces(&self, metres: f64, radians: f64) -> impl Iterator<Item = Piece> + use<> {
        let starts = self.parts.into_iter().scan([0.0, 0.0, self.heading], |place, part| {
            Some((std::mem::replace(place, part.after(*place, 1.0)), part))
        });
        starts.flat_map(move |(start, part)| part.pieces(start, metres, radians))
    }
}

impl Piece {
    /// The share of its travel that its chord is. For a turn on the spot, which has no chord, it is 1.
    pub fn straightness(&self) -> f64 {
        let [from, to] = self.points();
        let share = (to[0] - from[0]).hypot(to[1] - from[1]) / self.part.travel;
        if share > 0.5 { share.min(1.0) } else { 1.0 }
    }

    /// As [`Curve::pieces`].
    pub fn pieces(&self, metres: f64, radians: f64) -> impl Iterator<Item = Self> + use<> {
        self.part.pieces(self.ends[0], metres, radians)
    }

    /// The way that the vehicle moves at one of its ends. Backward, that is opposite to the way that it faces.
    pub fn course(&self, end: usize) -> f64 {
        self.ends[end][2] + if self.part.is_backward() { PI } else { 0.0 }
    }

    /// The metres east and north of its two ends.
    pub fn points(&self) -> [[f64; 2]; 2] {
        self.ends.map(|[east, north, _]| [east, north])
    }

    /// How far a point that lies so many `metres` from the vehicle's centre can stray from its chord.
    pub fn bulge(&self, metres: f64) -> f64 {
        let turn = (self.ends[1][2] - self.ends[0][2]).abs();
        let arc = metres * turn + self.part.advance.abs();
        arc * turn / 8.0
    }
}

/// The turn to one `side` that changes a heading by `angle`. Next to nothing must not round to a whole circle.
pub(super) fn turn(side: f64, angle: f64) -> f64 {
    side * Some((side * angle).rem_euclid(TAU)).filter(|turn| (1e-7..TAU - 1e-7).contains(turn)).unwrap_or(0.0)
}

/// The metres east and north of what lies so far ahead and to the left, along a heading.
#[inline]
pub(crate) fn turned([ahead, left]: [f64; 2], heading: f64) -> [f64; 2] {
    let (sin, cos) = heading.sin_cos();
    [ahead * cos - left * sin, ahead * sin + left * cos]
}

/// The turn from one heading to another, the short way round.
pub(crate) fn between(from: f64, to: f64) -> f64 {
    (to - from + PI).rem_euclid(TAU) - PI
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_leads_to(curve: Curve, to: Place, length: f64) {
        assert!((curve.length() - length).abs() < 1e-6, "{curve:?}");
        for [x, y, heading] in [curve.pieces(0.3, 0.1).last().unwrap().ends[1], curve.at(length)] {
            assert!((x - to[0]).hypot(y - to[1]) < 1e-6 && (heading - to[2]).cos() > 0.999_999);
        }
    }

    #[test]
    fn dubins_curves_have_the_lengths_of_their_drawings_and_end_where_they_should() {
        // Straight on, a half circle, two quarter circles with 3 m between, and three arcs that turn round in place.
        for (to, length) in [
            ([5.0, 0.0, 0.0], 5.0),
            ([0.0, -4.0, PI], 2.0 * PI),
            ([4.0, 7.0, 0.0], 2.0 * PI + 3.0),
            ([0.0, 0.0, PI], 14.0 * PI / 3.0),
        ] {
            assert_leads_to(Curve::dubins(0.0, to, 2.0).unwrap(), to, length);
        }
    }

    #[test]
    fn turns_on_the_spot_add_the_travel_of_the_wheels() {
        assert_leads_to(Curve::on_the_spot(0.0, [0.0, 3.0, 0.0], 2.0), [0.0, 3.0, 0.0], 3.0 + PI);
    }
}
