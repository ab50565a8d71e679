//! The hull as far as it is known, and the loop that works off its gaps.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::cost::{Arithmetic, Totals};
use crate::search::{Gap, Halt, Network, Path, Search};

/// What is done with one gap. It depends on that gap alone, so gaps can go in any order, on any thread.
pub(crate) type Visit<'v, N> = &'v (dyn Fn(&mut Search<'_, N>, &Gap, &mut Findings) -> Result<(), Halt> + Sync);

/// Visits open gaps on several threads, if it can. It may leave some.
pub(crate) type Parallel<'p, N> = &'p mut dyn FnMut(&mut Hull, &mut Search<'_, N>, Visit<'_, N>) -> Result<(), Halt>;

/// The [`Parallel`] that leaves every gap.
pub(crate) fn on_one_thread<N>(_: &mut Hull, _: &mut Search<'_, N>, _: Visit<'_, N>) -> Result<(), Halt> {
    Ok(())
}

/// What came of one gap, or of the search for the ends.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub vertices: Vec<Path>,
    /// Routes off the hull.
    pub interior: Vec<Path>,
    /// Gaps that are still to be visited, and gaps that need not be.
    pub open: Vec<Gap>,
    pub closed: Vec<Gap>,
    /// Whether the gap's own search ran to its end.
    searched: bool,
}

impl Findings {
    /// Searches where the ends of `gap` cost the same. A cheaper route is a vertex, and opens two gaps.
    pub fn split<N: Network>(&mut self, search: &mut Search<'_, N>, gap: &Gap) -> Result<(), Halt> {
        if let Some(vertex) = search.vertex_in(gap)? {
            self.open.extend(gap.parts(N::SUMS, vertex.totals));
            self.vertices.push(vertex);
        }
        self.searched = true;
        Ok(())
    }

    /// Closes every open gap whose ends `is_done` with.
    pub fn close(&mut self, is_done: impl Fn([Totals; 2]) -> bool) {
        self.closed.extend(self.open.extract_if(.., |gap| is_done(gap.ends)));
    }

    /// Makes the sweeps of each open gap cover the point, if any, that `upper_bound` gives for its ends.
    pub fn cover(&mut self, sums: [Arithmetic; 2], upper_bound: impl Fn([Totals; 2]) -> Option<Totals>) {
        for gap in &mut self.open {
            if let Some(point) = upper_bound(gap.ends) {
                gap.cover(sums, point);
            }
        }
    }
}

/// The routes found so far, and the gaps between them.
#[derive(Debug, Default)]
pub(crate) struct Hull {
    pub vertices: Vec<Path>,
    pub interior: Vec<Path>,
    /// The widest goes first, so that an early stop loses least.
    open: BinaryHeap<ByWidth>,
    /// The ends and the width of each gap that was closed without a search.
    closed: Vec<([Totals; 2], f64)>,
    route_bytes: usize,
}

impl Hull {
    /// Visits gaps until none is open.
    pub fn visit_gaps<N: Network>(
        &mut self,
        search: &mut Search<'_, N>,
        parallel: Parallel<'_, N>,
        visit: Visit<'_, N>,
    ) -> Result<(), Halt> {
        // The first gap has no corridor yet, and needs the query's own potential and region.
        self.visit_widest(search, visit)?;
        parallel(self, search, visit)?;
        while self.has_open_gaps() {
            self.visit_widest(search, visit)?;
        }
        Ok(())
    }

    fn visit_widest<N: Network>(&mut self, search: &mut Search<'_, N>, visit: Visit<'_, N>) -> Result<(), Halt> {
        search.meter.held = self.bytes();
        let Some(gap) = self.take_widest() else { return Ok(()) };
        let mut findings = Findings::default();
        let outcome = visit(search, &gap, &mut findings);
        self.absorb_visit(gap, findings);
        outcome
    }

    /// The memory of its routes and its corridors.
    pub fn bytes(&self) -> usize {
        self.route_bytes + self.open.iter().map(|widest| widest.0.bytes()).sum::<usize>()
    }

    pub fn has_open_gaps(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn take_widest(&mut self) -> Option<Gap> {
        self.open.pop().map(|widest| widest.0)
    }

    /// Takes in what a visit found. A gap whose search was cut short stays open.
    pub fn absorb_visit(&mut self, gap: Gap, findings: Findings) {
        if !findings.searched {
            self.open.push(ByWidth(gap));
        }
        self.absorb(findings);
    }

    pub fn absorb(&mut self, findings: Findings) {
        let Findings { vertices, interior, open, closed, .. } = findings;
        self.route_bytes += vertices.iter().chain(&interior).map(Path::bytes).sum::<usize>();
        self.vertices.extend(vertices);
        self.interior.extend(interior);
        self.open.extend(open.into_iter().map(ByWidth));
        self.closed.extend(closed.iter().map(|gap| (gap.ends, gap.width)));
    }

    /// The ends and the width of every gap that may still hide a vertex.
    pub fn unsearched(&self) -> impl Iterator<Item = ([Totals; 2], f64)> {
        self.open.iter().map(|widest| (widest.0.ends, widest.0.width)).chain(self.closed.iter().copied())
    }
}

#[derive(Debug)]
struct ByWidth(Gap);

impl Ord for ByWidth {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.width.total_cmp(&other.0.width).then(self.0.ends.cmp(&other.0.ends))
    }
}

impl PartialOrd for ByWidth {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ByWidth {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ByWidth {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_widest_gap_goes_first_and_stays_open_until_it_is_searched() {
        let gap = |ends| Gap::between_ends([Arithmetic::INTEGER; 2], ends);
        let (narrow, wide, mut hull) = ([[10, 11], [11, 10]], [[10, 90], [90, 10]], Hull::default());
        hull.absorb(Findings { open: vec![gap(narrow), gap(wide)], ..Findings::default() });
        for (expected, searched) in [(wide, false), (wide, true), (narrow, true)] {
            let widest = hull.take_widest().unwrap();
            assert_eq!(widest.ends, expected);
            hull.absorb_visit(widest, Findings { searched, ..Findings::default() });
        }
        assert!(!hull.has_open_gaps());
    }
}
