//! Routes from a root, stored as a forest.

use crate::Error;
use crate::cost::{Arithmetic, Totals, add};
use crate::search::networks::{Direction, Network, Path, Step, passable};

/// A route from a root to `node`: the route `parent`, and one more edge. A root is its own parent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    pub totals: Totals,
    pub node: u32,
    pub parent: u32,
}

impl Label {
    /// The edge that takes `parent` to this label's totals, and its costs. Several can seem to, where a sum
    /// rounds or saturates: then it is the first of the cheapest. `direction` is that of the search.
    #[inline(always)]
    pub fn edge_from<N: Network>(self, net: &N, direction: Direction, parent: Self) -> Result<(Step, Totals), Error> {
        let (from, to) =
            if direction == Direction::Forward { (parent.node, self.node) } else { (self.node, parent.node) };
        let (mut best, mut place) = (None::<(Step, Totals)>, 0);
        net.edges(Direction::Forward, from, |far, a, b| {
            if let Some(costs) = passable(a, b).filter(|&costs| far == to && self.follows(N::SUMS, &parent, costs))
                && best.is_none_or(|(_, known)| costs < known)
            {
                best = Some((Step { from, place }, costs));
            }
            place += 1;
        });
        best.ok_or_else(crate::search::unmirrored)
    }

    /// Whether an edge with these costs takes `parent` to this label's totals.
    #[inline]
    pub fn follows(&self, sums: [Arithmetic; 2], parent: &Self, costs: Totals) -> bool {
        add(sums, parent.totals, costs) == self.totals
    }
}

/// Labels, in the order of their making. None ever changes, so each is a real route with its true
/// totals, wherever a search stops.
#[derive(Debug, Default)]
pub(crate) struct Labels(Vec<Label>);

impl Labels {
    /// The `parent` to give a root.
    pub const ROOT: u32 = u32::MAX;

    /// Adds a label, and returns its number.
    #[inline(always)]
    pub fn push(&mut self, totals: Totals, node: u32, parent: u32) -> u32 {
        let number = self.0.len() as u32;
        debug_assert!(parent == Self::ROOT || parent < number, "a label follows its parent");
        self.0.push(Label { totals, node, parent: parent.min(number) });
        number
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    /// The label before, unless this is a root.
    #[inline]
    pub fn parent(&self, label: u32) -> Option<u32> {
        Some(self[label].parent).filter(|&parent| parent != label)
    }

    /// The edges of a label's route, from its own node back to the root, and that root. `direction` is the
    /// one that the search went in.
    pub fn edges_back<N: Network>(
        &self,
        net: &N,
        direction: Direction,
        mut label: u32,
    ) -> Result<(Vec<(Step, Totals)>, u32), Error> {
        let mut edges = Vec::with_capacity(256);
        while let Some(parent) = self.parent(label) {
            edges.push(self[label].edge_from(net, direction, self[parent])?);
            label = parent;
        }
        Ok((edges, label))
    }

    /// A label's route, in the direction of the edges.
    pub fn path<N: Network>(&self, net: &N, direction: Direction, label: u32) -> Result<Path, Error> {
        let (mut edges, root) = self.edges_back(net, direction, label)?;
        if direction == Direction::Backward {
            return Path::along(N::SUMS, edges, self[root].node);
        }
        edges.reverse();
        Path::along(N::SUMS, edges, self[label].node)
    }
}

impl std::ops::Index<u32> for Labels {
    type Output = Label;

    #[inline(always)]
    fn index(&self, label: u32) -> &Label {
        &self.0[label as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::networks::Flat;

    #[test]
    fn a_path_takes_the_parallel_edge_that_made_its_totals() {
        let net = Flat::from_edges(3, &[(0, 1, 1u32, 9u32), (0, 1, 9, 1), (1, 2, 1, 1)]);
        let mut labels = Labels::default();
        let root = labels.push([0, 0], 0, Labels::ROOT);
        let middle = labels.push([9, 1], 1, root);
        let leaf = labels.push([10, 2], 2, middle);
        let path = labels.path(&net, Direction::Forward, leaf).unwrap();
        assert_eq!(path.steps, [Step { from: 0, place: 1 }, Step { from: 1, place: 0 }]);
        assert_eq!((path.end, path.totals, labels.parent(root)), (2, [10, 2], None));
    }
}
