//! Which points belong to a cloud.

use std::ops::RangeInclusive;

use super::Point;

/// A gap this many times as wide as the middle half of the points parts strays from the rest.
const GAP: f64 = 2.0;

/// Drops the points that lie far outside the rest, and those that a scanner puts at its origin for want of an echo.
pub(super) fn drop_strays(points: &mut Vec<Point>) {
    let is_origin = |point: &Point| [point.at.x, point.at.y, point.z] == [0.0; 3];
    if (3..points.len()).contains(&points.iter().filter(|point| is_origin(point)).count()) {
        points.retain(|point| !is_origin(point));
    }
    let axes: [fn(&Point) -> f64; 2] = [|point| point.at.x, |point| point.at.y];
    let sorted = axes.map(|axis| {
        let mut values: Vec<_> = points.iter().map(axis).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    });
    let middle_half = |values: &Vec<f64>| Some(values.get(values.len() * 3 / 4)? - values[values.len() / 4]);
    let gap = GAP * sorted.iter().filter_map(middle_half).fold(0.0, f64::max);
    if gap > 0.0 {
        let [xs, ys] = sorted.map(|values| bulk(&values, gap));
        points.retain(|point| xs.contains(&point.at.x) && ys.contains(&point.at.y));
    }
}

/// The range around the median of `sorted` values in which no two neighbours are more than `gap` apart.
fn bulk(sorted: &[f64], gap: f64) -> RangeInclusive<f64> {
    let (middle, is_gap) = (sorted.len() / 2, |&at: &usize| sorted[at] - sorted[at - 1] > gap);
    sorted[(1..=middle).rfind(is_gap).unwrap_or(0)]
        ..=sorted[(middle + 1..sorted.len()).find(is_gap).unwrap_or(sorted.len()) - 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bulk_ends_at_the_first_wide_gap_on_each_side() {
        assert_eq!(bulk(&[-90.0, -89.0, 1.0, 2.0, 3.0, 7.0, 50.0], 4.0), 1.0..=7.0);
    }
}
