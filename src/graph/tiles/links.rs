//! The few edges of a grid that are no hops.

use std::ops::Range;

/// An edge between any two nodes, by their [numbers](super::Hops::number).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub from: u64,
    pub to: u64,
    pub costs: [f32; 2],
}

/// Links, which can be found by either end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    by_start: Vec<Link>,
    by_end: Vec<Link>,
}

impl Links {
    pub const NONE: &Self = &Self { by_start: Vec::new(), by_end: Vec::new() };

    /// Of several links between the same two nodes, it keeps the first, unless that is impassable.
    pub fn new(mut by_start: Vec<Link>) -> Self {
        by_start.sort_by_key(|link| (link.from, link.to));
        by_start.dedup_by_key(|link| (link.from, link.to));
        by_start.retain(|link| link.costs[1] < f32::INFINITY);
        let mut by_end = by_start.clone();
        by_end.sort_by_key(|link| link.to);
        Self { by_start, by_end }
    }

    pub fn all(&self) -> &[Link] {
        &self.by_start
    }

    #[inline]
    pub fn leaving(&self, nodes: Range<u64>) -> &[Link] {
        within(&self.by_start, nodes, |link| link.from)
    }

    #[inline]
    pub fn entering(&self, nodes: Range<u64>) -> &[Link] {
        within(&self.by_end, nodes, |link| link.to)
    }
}

#[inline]
fn within(sorted: &[Link], nodes: Range<u64>, end: impl Fn(&Link) -> u64) -> &[Link] {
    let rest = &sorted[sorted.partition_point(|link| end(link) < nodes.start)..];
    &rest[..rest.iter().take_while(|link| end(link) < nodes.end).count()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_found_by_either_end() {
        let link = |(from, to)| Link { from, to, costs: [0.0; 2] };
        let links = Links::new([(5, 1), (2, 9), (3, 1), (5, 1)].map(link).into());
        assert_eq!(links.leaving(3..9), [(3, 1), (5, 1)].map(link));
        assert_eq!((links.entering(9..10), links.entering(2..9)), (&[link((2, 9))][..], &[][..]));
    }
}
