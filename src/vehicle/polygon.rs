//! Plane geometry for outlines.

/// Two coordinates.
pub(super) type Point = [f64; 2];

/// Andrew's monotone chain.
pub(super) fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut hull: Vec<Point> = Vec::with_capacity(points.len() + 1);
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

#[inline]
fn sides(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The least and the greatest coordinate along an axis.
#[inline]
pub(super) fn extent(corners: &[Point], axis: usize) -> [f64; 2] {
    corners.iter().fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at[axis]), high.max(at[axis])])
}

/// The first coordinate at which a side has this second one.
#[inline]
fn crossing([from, to]: [Point; 2], second: f64) -> f64 {
    from[0] + (second - from[1]) * (to[0] - from[0]) / (to[1] - from[1])
}

/// The least and the greatest first coordinate of a convex polygon, within a `band` of second ones.
#[inline]
pub(super) fn span_in(corners: &[Point], band: [f64; 2]) -> [f64; 2] {
    let (mut first, mut last) = (f64::MAX, f64::MIN);
    for side @ [from, to] in sides(corners) {
        if from[1].max(to[1]) >= band[0] && from[1].min(to[1]) <= band[1] {
            for end in side {
                let inside = end[1].clamp(band[0], band[1]);
                let at = if inside == end[1] { end[0] } else { crossing(side, inside) };
                (first, last) = (first.min(at), last.max(at));
            }
        }
    }
    [first, last]
}

/// Twice the area, which is negative if the corners go clockwise.
pub(super) fn double_area(corners: &[Point]) -> f64 {
    sides(corners).map(|[from, to]| from[0] * to[1] - from[1] * to[0]).sum()
}

/// Convex polygons that together make up any other: itself, or else its trapezoids between the levels of its corners.
pub(super) fn convex_parts(corners: &[Point]) -> Vec<Vec<Point>> {
    let hull = convex_hull(corners.to_vec());
    if double_area(&hull).abs() <= double_area(corners).abs() * (1.0 + 1e-9) {
        return vec![hull];
    }
    let (mut levels, mut parts): (Vec<_>, _) = (corners.iter().map(|corner| corner[1]).collect(), Vec::new());
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    for band in levels.windows(2) {
        let crosses = |[from, to]: &[Point; 2]| from[1].min(to[1]) <= band[0] && from[1].max(to[1]) >= band[1];
        let cut = |side| [band[0], band[1]].map(|level| [crossing(side, level), level]);
        let mut cuts: Vec<_> = sides(corners).filter(crosses).map(cut).collect();
        cuts.sort_by(|a, b| (a[0][0] + a[1][0]).total_cmp(&(b[0][0] + b[1][0])));
        parts.extend(cuts.chunks(2).map(|pair| convex_hull(pair.concat())));
    }
    parts
}

/// The distance from the origin to the nearest side, or zero if the origin lies outside.
pub(super) fn room_at_origin(corners: &[Point]) -> f64 {
    let is_to_the_right = |&side: &[Point; 2]| (side[0][1] > 0.0) != (side[1][1] > 0.0) && crossing(side, 0.0) > 0.0;
    let distance = |[[x, y], to]: [Point; 2]| {
        let [across, down] = [to[0] - x, to[1] - y];
        let share = (-(x * across + y * down) / (across * across + down * down).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (x + share * across).hypot(y + share * down)
    };
    let is_inside = sides(corners).filter(is_to_the_right).count() % 2 == 1;
    if is_inside { sides(corners).map(distance).fold(f64::MAX, f64::min) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_of_a_fork_leave_out_the_gap_between_its_prongs() {
        let fork =
            [[-1.0, -2.0], [4.0, -2.0], [4.0, -1.0], [2.0, -1.0], [2.0, 1.0], [4.0, 1.0], [4.0, 2.0], [-1.0, 2.0]];
        assert_eq!(convex_parts(&fork).iter().map(|part| double_area(part).abs() / 2.0).sum::<f64>(), 16.0);
        assert_eq!((room_at_origin(&fork), room_at_origin(&fork.map(|[x, y]| [x - 3.0, y]))), (1.0, 0.0));
    }
}
