//! The length of the shortest Dubins curve, by the closed formulas of Shkel and Lumelsky.

use std::f64::consts::TAU;

/// Between two poses, each as x, y and a heading.
pub fn length(from: [f64; 3], to: [f64; 3], radius: f64) -> f64 {
    let (x, y, turn) = (to[0] - from[0], to[1] - from[1], |angle: f64| (angle + 1e-9).rem_euclid(TAU));
    let (distance, bearing) = (x.hypot(y) / radius, y.atan2(x));
    // The words that start to the right are the mirror images of these.
    let starting_left = |a: f64, b: f64| {
        let (d, both) = (distance, (a - b).cos());
        let tangent = (b.cos() - a.cos()).atan2(d + a.sin() - b.sin());
        let squared = 2.0 + d * d - 2.0 * both + 2.0 * d * (a.sin() - b.sin());
        let left_line_left = turn(tangent - a) + squared.max(0.0).sqrt() + turn(b - tangent);

        let line = (d * d - 2.0 + 2.0 * both + 2.0 * d * (a.sin() + b.sin())).sqrt();
        let crossing = (-a.cos() - b.cos()).atan2(d + a.sin() + b.sin()) - (-2f64).atan2(line);
        let left_line_right = turn(crossing - a) + line + turn(crossing - b);

        let middle = TAU - (1.0 - squared / 8.0).acos();
        let first = turn(tangent - a + middle / 2.0);
        left_line_left.min(left_line_right).min(first + middle + turn(b - a - first + middle))
    };
    let (a, b) = (from[2] - bearing, to[2] - bearing);
    radius * starting_left(a, b).min(starting_left(-a, -b))
}
