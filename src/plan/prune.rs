//! Thinning a set of routes.

use super::aim::covers;
use crate::cost::Arithmetic;
use crate::search::Path;

/// Sorts by the first cost, and drops every path that another is no worse than.
pub(super) fn keep_undominated(sums: [Arithmetic; 2], paths: &mut Vec<Path>) {
    paths.sort_by_key(|path| path.totals);
    let mut kept: Vec<Path> = Vec::with_capacity(paths.len());
    for path in paths.drain(..) {
        if kept.last().is_some_and(|last| covers(sums, last.totals, path.totals)) {
            continue;
        }
        while kept.pop_if(|last| covers(sums, path.totals, last.totals)).is_some() {}
        kept.push(path);
    }
    *paths = kept;
}

/// Keeps a smallest subset of sorted, undominated paths that almost dominates all of them.
///
/// Each path covers an interval of the others. So the first that is not yet covered is best served
/// by the last one that still covers it.
pub(super) fn prune(sums: [Arithmetic; 2], paths: &mut Vec<Path>, eta: f64) {
    let mut keep = vec![eta == 0.0; paths.len()];
    let mut first = if eta == 0.0 { paths.len() } else { 0 };
    while let Some(uncovered) = paths.get(first) {
        let covering = paths[first..].partition_point(|path| sums[0].within(path.totals[0], uncovered.totals[0], eta));
        let chosen = first + covering - 1;
        keep[chosen] = true;
        let second = paths[chosen].totals[1];
        first = chosen + paths[chosen..].partition_point(|path| sums[1].within(second, path.totals[1], eta));
    }
    let mut keep = keep.into_iter();
    paths.retain(|_| keep.next() == Some(true));
}
