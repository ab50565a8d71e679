//! Dubins curves: the shortest ways between poses for a car that only drives forward.

use std::f64::consts::{FRAC_PI_2, TAU};

/// Metres east and north, and a heading.
pub(super) type Place = [f64; 3];

/// A curve from the origin: an arc, a line or another arc, and an arc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    heading: f64,
    radius: f64,
    /// The radians of each part, positive to the left.
    turns: [f64; 3],
    /// The metres of a middle part that is a line.
    straight: f64,
}

impl Curve {
    /// The shortest from the origin, facing along `heading`, to a place.
    pub fn shortest(heading: f64, to: Place, radius: f64) -> Option<Self> {
        let centre =
            |[x, y, heading]: Place, side: f64| [x - side * radius * heading.sin(), y + side * radius * heading.cos()];
        let with_sides = |[first, last]: [f64; 2]| {
            let (start, end) = (centre([0.0, 0.0, heading], first), centre(to, last));
            let (apart, bearing) =
                ((end[0] - start[0]).hypot(end[1] - start[1]), (end[1] - start[1]).atan2(end[0] - start[0]));
            let curve = move |[leave, join]: [f64; 2], straight| {
                let turns = [turn(first, leave - heading), turn(-first, join - leave), turn(last, to[2] - join)];
                Self { heading, radius, turns, straight }
            };
            // Along a tangent of the two circles, or along a third circle that touches both.
            let (crossing, is_one_circle) = (radius * (first - last), apart < 1e-9 * radius);
            let straight = (apart * apart - crossing * crossing).sqrt();
            let tangent = if is_one_circle { heading } else { bearing + crossing.atan2(straight) };
            let aside = first * ((apart / (4.0 * radius)).acos() + FRAC_PI_2);
            let by_circle =
                (first == last && apart < 4.0 * radius).then(|| curve([bearing + aside, bearing - aside], 0.0));
            [(straight >= 0.0).then(|| curve([tangent; 2], straight)), by_circle]
        };
        let curves = [[1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0]].into_iter().flat_map(with_sides).flatten();
        curves.min_by(|a, b| a.length().total_cmp(&b.length()))
    }

    pub fn length(&self) -> f64 {
        self.straight + self.radius * self.turns.iter().map(|turn| turn.abs()).sum::<f64>()
    }

    /// Places from its start to its end, at most so many `metres` and `radians` apart.
    pub fn places(&self, metres: f64, radians: f64) -> Vec<Place> {
        let mut places = vec![[0.0, 0.0, self.heading]];
        for (turn, straight) in self.turns.into_iter().zip([0.0, self.straight, 0.0]) {
            let length = straight + self.radius * turn.abs();
            let count = ((length / metres).max(turn.abs() / radians) - 1e-4).ceil();
            let chord = if turn == 0.0 { length / count } else { 2.0 * self.radius * (turn.abs() / count / 2.0).sin() };
            for _ in 0..count as usize {
                let [x, y, heading] = places[places.len() - 1];
                let (sin, cos) = (heading + turn / count / 2.0).sin_cos();
                places.push([x + chord * cos, y + chord * sin, heading + turn / count]);
            }
        }
        places
    }
}

/// The turn to one `side` that changes a heading by `angle`. Next to nothing must not round to a whole circle.
fn turn(side: f64, angle: f64) -> f64 {
    side * Some((side * angle).rem_euclid(TAU)).filter(|turn| (1e-7..TAU - 1e-7).contains(turn)).unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn curves_have_the_lengths_of_their_drawings_and_end_where_they_should() {
        // Straight on, a half circle, two quarter circles with 3 m between, and three arcs that turn round in place.
        for (to, length) in [
            ([5.0, 0.0, 0.0], 5.0),
            ([0.0, -4.0, PI], 2.0 * PI),
            ([4.0, 7.0, 0.0], 2.0 * PI + 3.0),
            ([0.0, 0.0, PI], 14.0 * PI / 3.0),
        ] {
            let curve = Curve::shortest(0.0, to, 2.0).unwrap();
            let [x, y, heading] = curve.places(0.3, 0.1).pop().unwrap();
            assert!((curve.length() - length).abs() < 1e-6, "{curve:?}");
            assert!((x - to[0]).hypot(y - to[1]) < 1e-6 && (heading - to[2]).cos() > 0.999_999);
        }
    }
}
