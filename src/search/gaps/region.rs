//! The part of a network that a query is confined to.

/// The nodes that a route within some limits can pass, and a few more.
#[derive(Debug)]
pub(crate) enum Region {
    Nodes(NodeSet),
    /// On a grid: those whose octile distances from the sources and to the goals add up to at most this.
    /// The grid's own sweeps keep to it.
    Ellipse(f64),
}

impl Region {
    /// Whether a tree may enter `node`.
    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        match self {
            Self::Nodes(nodes) => nodes.contains(node),
            Self::Ellipse(_) => true,
        }
    }
}

/// A set of nodes, one bit each.
#[derive(Debug)]
pub(crate) struct NodeSet(Vec<u64>);

impl NodeSet {
    /// `nodes` must be under `len`.
    pub fn new(len: usize, nodes: impl Iterator<Item = u32>) -> Self {
        let mut words = vec![0; len.div_ceil(64)];
        nodes.for_each(|node| words[node as usize / 64] |= 1 << (node % 64));
        Self(words)
    }

    #[inline(always)]
    fn contains(&self, node: u32) -> bool {
        self.0.get(node as usize / 64).is_some_and(|word| word >> (node % 64) & 1 != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        let words = (0..).zip(&self.0).filter(|(_, word)| **word != 0);
        words.flat_map(|(place, _)| 64 * place..64 * place + 64).filter(|&node| self.contains(node))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_lists_its_nodes_in_order_and_lacks_later_ones() {
        let set = NodeSet::new(200, [199, 0, 64].into_iter());
        assert_eq!((set.iter().collect::<Vec<_>>(), set.contains(5000)), (vec![0, 64, 199], false));
    }
}
