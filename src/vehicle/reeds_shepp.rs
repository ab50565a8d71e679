//! The cheapest way between two poses for a car that can also back up.
//!
//! Reeds and Shepp (1990) showed that the shortest is an arc, one of a few middle sections, and another arc. A middle section
//! has one free size, and must span the distance between the circles of the two outer arcs. Those arcs then follow.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::curve::{Curve, Part, Place, turn};

/// The sides that a car can steer to.
const SIDES: [f64; 2] = [1.0, -1.0];

/// The curve from the origin to a place that has the least `cost`, which is never under its length.
pub(super) fn cheapest(heading: f64, to: Place, radius: f64, cost: impl Fn(&Curve) -> f64) -> Option<Curve> {
    let mut best: Option<(f64, Curve)> = None;
    for sides in SIDES.into_iter().flat_map(|first| SIDES.map(|last| [first, last])) {
        let circles = Circles::new(heading, to, radius, sides);
        for middle in circles.with_a_line().chain(circles.of_arcs()) {
            if best.is_some_and(|(least, _)| least <= middle.iter().map(|part| part.travel).sum()) {
                continue;
            }
            for curve in circles.completed(middle) {
                let cost = cost(&curve);
                if cost < best.map_or(f64::INFINITY, |best| best.0) {
                    best = Some((cost, curve));
                }
            }
        }
    }
    best.map(|best| best.1)
}

/// The circles on which a curve begins and ends.
#[derive(Clone, Copy)]
struct Circles {
    headings: [f64; 2],
    radius: f64,
    sides: [f64; 2],
    /// The distance and the direction from the first centre to the last.
    apart: f64,
    bearing: f64,
}

/// The parts between the outer arcs.
type Middle = [Part; 3];

impl Circles {
    fn new(heading: f64, to: Place, radius: f64, sides: [f64; 2]) -> Self {
        let [east, north] = between_centres([[0.0, 0.0, heading], to], sides, radius);
        Self { headings: [heading, to[2]], radius, sides, apart: east.hypot(north), bearing: north.atan2(east) }
    }

    /// The arc on one `side` that changes the heading by so many radians. Its signs say whether that is backward.
    fn arc(self, side: f64, radians: f64) -> Part {
        Part::driven(side * radians * self.radius, radians)
    }

    /// The way from the first centre to the last that a middle section makes, if it starts facing east.
    fn span(self, middle: &Middle) -> [f64; 2] {
        let end = middle.iter().fold([0.0; 3], |place, part| part.after(place, 1.0));
        between_centres([[0.0; 3], end], self.sides, self.radius)
    }

    /// A line, with or without a quarter circle at either end.
    fn with_a_line(self) -> impl Iterator<Item = Middle> {
        let quarters = [0.0, FRAC_PI_2, -FRAC_PI_2];
        quarters.into_iter().flat_map(move |before| quarters.map(|after| [before, after])).flat_map(
            move |[before, after]| {
                let with = move |metres| {
                    [self.arc(-self.sides[0], before), Part::driven(metres, 0.0), self.arc(-self.sides[1], after)]
                };
                let ([x, y], (sin, cos)) = (self.span(&with(0.0)), before.sin_cos());
                let (along, aside) = (x * cos + y * sin, y * cos - x * sin);
                let squared = self.apart * self.apart - aside * aside;
                let reach = (squared > -1e-12 * self.radius * self.radius).then(|| squared.max(0.0).sqrt());
                reach.into_iter().flat_map(move |reach| [with(reach - along), with(-reach - along)])
            },
        )
    }

    /// One arc between circles on the same side, or two equal ones between circles on opposite sides.
    fn of_arcs(self) -> impl Iterator<Item = Middle> {
        let ([first, last], diameters) = (self.sides, self.apart / (2.0 * self.radius));
        // The cosine of the first arc, and the second arc as a multiple of it.
        let solutions = if first == last {
            vec![(1.0 - diameters * diameters / 2.0, 0.0)]
        } else {
            vec![
                ((1.0 + diameters) / 2.0, 1.0),
                ((1.0 - diameters) / 2.0, 1.0),
                ((5.0 - diameters * diameters) / 4.0, -1.0),
            ]
        };
        solutions.into_iter().filter(|(cosine, _)| cosine.abs() <= 1.0).flat_map(move |(cosine, multiple)| {
            let angle = cosine.acos();
            // The long way round is for a car to which backing is dear.
            [angle, -angle, TAU - angle, angle - TAU]
                .map(|radians| [self.arc(-first, radians), self.arc(first, multiple * radians), Part::default()])
        })
    }

    /// The curves around a middle section. Each outer arc can be driven forward or backward.
    fn completed(self, middle: Middle) -> impl Iterator<Item = Curve> {
        let ([x, y], [start, end]) = (self.span(&middle), self.headings);
        let is_one_circle = self.apart < 1e-9 * self.radius;
        let leave = if is_one_circle { start } else { self.bearing - y.atan2(x) };
        let join = leave + middle.iter().map(|part| part.turn).sum::<f64>();
        let firsts = SIDES.map(|way| self.arc(self.sides[0], turn(way, leave - start)));
        let lasts = SIDES.map(|way| self.arc(self.sides[1], turn(way, end - join)));
        let [a, b, c] = middle;
        firsts.into_iter().flat_map(move |first| lasts.map(|last| Curve::of(start, [first, a, b, c, last])))
    }
}

/// The way from the centre of the circle on one side of a place to that on one side of another.
fn between_centres(places: [Place; 2], sides: [f64; 2], radius: f64) -> [f64; 2] {
    let [from, to] = [0, 1].map(|end| {
        let ([x, y, heading], aside) = (places[end], sides[end] * radius);
        [x - aside * heading.sin(), y + aside * heading.cos()]
    });
    [to[0] - from[0], to[1] - from[1]]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn curves_have_the_lengths_of_their_drawings() {
        // Straight back, a quarter circle back, and a turn round in place, in which every metre turns the car.
        for (to, length) in [([-3.0, 0.0, 0.0], 3.0), ([-2.0, 2.0, -FRAC_PI_2], PI), ([0.0, 0.0, PI], 2.0 * PI)] {
            assert!((cheapest(0.0, to, 2.0, Curve::length).unwrap().length() - length).abs() < 1e-6, "{to:?}");
        }
    }

    #[test]
    fn every_curve_ends_where_it_should_and_is_no_longer_than_that_of_dubins() {
        for case in (0..500).map(f64::from) {
            let to = [5.0 * (1.3 * case).sin(), 4.0 * (0.7 * case).cos(), 0.37 * case];
            let curve = cheapest(case, to, 1.5, Curve::length).unwrap();
            let [x, y, heading] = curve.at(curve.length());
            assert!((x - to[0]).hypot(y - to[1]) < 1e-5 && (heading - to[2]).cos() > 0.999_999, "{to:?}");
            assert!(curve.length() <= Curve::dubins(case, to, 1.5).unwrap().length() + 1e-6);
        }
    }
}
