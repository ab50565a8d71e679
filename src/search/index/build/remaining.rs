//! The part of the graph that has not been contracted yet.

use super::interval::{Interval, Scales};
use crate::cost::fits;
use crate::search::index::Arc;

/// A link is compared with so many parallel ones on each side of it.
const RIVALS: usize = 6;

/// An arc, as one of its ends sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub far: u32,
    pub arc: u32,
    pub scaled: [f32; 2],
    /// It is empty for an arc that only the front needs.
    pub interval: Interval,
}

/// The links that leave a node, and those that enter it. Each list is sorted by the far end.
pub(super) type Links = [Vec<Link>; 2];

/// The routes that the arcs between the remaining nodes must still stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kept {
    Front,
    Hull,
}

pub(super) struct Remaining {
    pub scales: Scales,
    pub kept: Kept,
    /// Every edge, and every shortcut so far.
    pub arcs: Vec<Arc>,
    /// A node that has been contracted keeps those that it had then.
    pub links: Vec<Links>,
    pub is_contracted: Vec<bool>,
}

impl Remaining {
    /// The node on one `side` of an arc, and the arc as it sees it.
    pub fn link(&self, arc: u32, side: usize, interval: Interval) -> (u32, Link) {
        let Arc { ends, totals, .. } = self.arcs[arc as usize];
        (ends[side], Link { far: ends[1 - side], arc, scaled: self.scales.scaled(totals), interval })
    }

    /// Sorts the links of a node, and drops those that are no longer needed. Both ends of an arc come to the same verdict.
    pub fn tidy(&self, links: &mut Links) {
        for list in links {
            list.retain(|link| !self.is_contracted[link.far as usize]);
            list.sort_unstable_by_key(|link| u64::from(link.far) << 32 | u64::from(link.arc));
            for parallel in list.chunk_by_mut(|a, b| a.far == b.far).filter(|parallel| parallel.len() > 1) {
                self.compare(parallel);
            }
            list.retain(|link| link.arc != u32::MAX && (self.kept == Kept::Front || !link.interval.is_empty()));
        }
    }

    /// Lets parallel links cut each other's intervals. One that is dominated loses its arc.
    fn compare(&self, parallel: &mut [Link]) {
        let totals = |link: &Link| self.arcs[link.arc as usize].totals;
        parallel.sort_by_key(totals);
        let (mut front, mut least) = (0, None);
        for at in 0..parallel.len() {
            let own = totals(&parallel[at]);
            if least.is_some_and(|least| fits(least, own)) {
                parallel[at].arc = u32::MAX;
            } else {
                parallel.swap(front, at);
                (front, least) = (front + 1, Some(own));
            }
        }
        for at in 0..front {
            // Those that lie near on the front cut the most.
            for rival in at.saturating_sub(RIVALS)..front.min(at + 1 + RIVALS) {
                let unbeaten = self.scales.unbeaten(totals(&parallel[rival]), totals(&parallel[at]));
                parallel[at].interval = parallel[at].interval.overlap(unbeaten);
            }
        }
    }

    pub fn links_between(&self, from: u32, to: u32) -> &[Link] {
        let links = &self.links[from as usize][0];
        let links = &links[links.partition_point(|link| link.far < to)..];
        &links[..links.iter().take_while(|link| link.far == to).count()]
    }

    /// How many ways lead through a node.
    pub fn pairs(&self, node: u32) -> usize {
        let [leaving, entering] = &self.links[node as usize];
        leaving.len().saturating_mul(entering.len())
    }

    /// How many arcs leave some nodes.
    pub fn arcs_among(&self, nodes: &[u32]) -> usize {
        nodes.iter().map(|&node| self.links[node as usize][0].len()).sum()
    }

    pub fn neighbour_counts(&self, node: u32) -> [usize; 2] {
        neighbour_counts(&self.links[node as usize])
    }

    /// The far end of each link of a node.
    pub fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> {
        self.links[node as usize].iter().flatten().map(|link| link.far)
    }
}

/// How many nodes the links of each list lead to.
pub(super) fn neighbour_counts(links: &Links) -> [usize; 2] {
    links.each_ref().map(|list| list.chunk_by(|a, b| a.far == b.far).count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cost::Arithmetic;

    #[test]
    fn of_parallel_arcs_the_hull_keeps_the_vertices_and_the_front_the_undominated() {
        let arcs = [[1, 9], [9, 1], [6, 6], [7, 7], [1, 9]].map(|totals| Arc::edge([0, 1], totals));
        for (kept, expected) in [(Kept::Front, vec![0, 2, 1]), (Kept::Hull, vec![0, 1])] {
            let scales = Scales::new([Arithmetic::INTEGER; 2], [24, 32]);
            let (links, is_contracted) = (vec![Links::default(); 2], vec![false; 2]);
            let remaining = Remaining { scales, kept, arcs: arcs.into(), links, is_contracted };
            let mut links = [(0..5).map(|arc| remaining.link(arc, 0, Interval::WHOLE).1).collect(), Vec::new()];
            remaining.tidy(&mut links);
            assert_eq!(links[0].iter().map(|link| link.arc).collect::<Vec<_>>(), expected);
        }
    }
}
