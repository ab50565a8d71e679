//! Thinning a set of routes.

use crate::cost::{Arithmetic, Totals};
use crate::search::{Objective, Path, Weights};

/// Sorts by the first cost, and keeps paths that tie in neither cost, such that every path has one that
/// ties with it or is better in both. Each is judged against one that is kept, so ties do not add up.
pub(crate) fn keep_undominated(sums: [Arithmetic; 2], paths: &mut Vec<Path>) {
    paths.sort_by_key(|path| path.totals);
    paths.dedup_by(|path, shorter| path.totals[1] >= shorter.totals[1]);
    paths.reverse();
    paths.dedup_by(|path, safer| !sums[0].less(path.totals[0], safer.totals[0]));
    paths.reverse();
    paths.dedup_by(|path, shorter| !sums[1].less(path.totals[1], shorter.totals[1]));
}

/// The places of those sorted, undominated `points` that are vertices of their convex hull.
pub(crate) fn vertices(sums: [Arithmetic; 2], points: &[Totals]) -> Vec<usize> {
    let mut hull: Vec<usize> = Vec::new();
    for (place, &point) in points.iter().enumerate() {
        while let [.., before, last] = hull[..] {
            if Weights::between(sums, points[before], point).is_lighter(sums, points[last], point) {
                break;
            }
            hull.pop();
        }
        hull.push(place);
    }
    hull
}

/// Keeps the vertices among sorted, undominated paths. A float route that won a tie can turn out to be none.
pub(crate) fn keep_vertices(sums: [Arithmetic; 2], paths: &mut Vec<Path>) {
    let kept = vertices(sums, &paths.iter().map(|path| path.totals).collect::<Vec<_>>());
    keep_places(paths, &kept);
}

/// Keeps only the path that the rule for ties picks.
pub(crate) fn keep_best(sums: [Arithmetic; 2], paths: &mut Vec<Path>, objective: Objective) {
    let totals = paths.iter().map(|path| path.totals);
    let least = totals.clone().min_by(|&x, &y| objective.order(sums, x, y));
    let best = least.and_then(|least| objective.choose(sums, least, totals.zip(0..)));
    keep_places(paths, best.as_slice());
}

/// Keeps a smallest subset of sorted, undominated paths that almost dominates all of them.
///
/// Each path covers an interval of the others. So the first that is not yet covered is best served
/// by the last one that still covers it. With `keeps_ends` it is the smallest that has the first path and the last.
pub(crate) fn prune(sums: [Arithmetic; 2], paths: &mut Vec<Path>, eta: f64, keeps_ends: bool) {
    if eta == 0.0 {
        return;
    }
    let (mut kept, mut first) = (Vec::new(), 0);
    while let Some(uncovered) = paths.get(first) {
        let covering = paths[first..].partition_point(|path| sums[0].within(path.totals[0], uncovered.totals[0], eta));
        let chosen = if keeps_ends && first == 0 { 0 } else { first + covering - 1 };
        kept.push(chosen);
        let second = paths[chosen].totals[1];
        first = chosen + paths[chosen..].partition_point(|path| sums[1].within(second, path.totals[1], eta));
    }
    kept.extend(paths.len().checked_sub(1).filter(|_| keeps_ends));
    keep_places(paths, &kept);
}

fn keep_places(paths: &mut Vec<Path>, sorted_places: &[usize]) {
    let mut places = 0..;
    paths.retain(|_| places.next().is_some_and(|place| sorted_places.binary_search(&place).is_ok()));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(points: impl IntoIterator<Item = Totals>, thin: impl Fn(&mut Vec<Path>)) -> Vec<Totals> {
        let mut paths = points.into_iter().map(|totals| Path { steps: vec![], end: 0, totals }).collect();
        thin(&mut paths);
        paths.iter().map(|path| path.totals).collect()
    }

    #[test]
    fn a_chain_of_ties_keeps_every_other_link() {
        // Each ties in length with the next, and not with the one after.
        let chain = [0, 1, 2, 3].map(|link| [1f64.to_bits() + 3000 * link, 9 - link]);
        let kept = after(chain, |paths| keep_undominated([Arithmetic::DOUBLE, Arithmetic::INTEGER], paths));
        assert_eq!(kept, [chain[1], chain[3]]);
    }

    #[test]
    fn a_point_on_an_edge_is_no_vertex() {
        assert_eq!(vertices([Arithmetic::INTEGER; 2], &[[0, 9], [1, 4], [2, 3], [3, 2], [9, 1]]), [0, 1, 3, 4]);
    }

    #[test]
    fn pruning_picks_the_route_that_covers_both_neighbours() {
        let kept =
            after([[100, 121], [110, 110], [121, 100]], |paths| prune([Arithmetic::INTEGER; 2], paths, 0.1, false));
        assert_eq!(kept, [[110, 110]]);
    }

    #[test]
    fn with_both_ends_kept_a_route_between_that_they_cover_goes() {
        let kept =
            after([[100, 121], [110, 110], [121, 100]], |paths| prune([Arithmetic::INTEGER; 2], paths, 0.1, true));
        assert_eq!(kept, [[100, 121], [121, 100]]);
    }
}
