//! The queue of a climb.

use crate::search::networks::cover;

/// A set of nodes that leave by falling number. Once one has left, only lower ones may join.
#[derive(Debug, Default)]
pub(super) struct Pending {
    /// A bit for each node, and a bit for each word of those that has any.
    nodes: Vec<u64>,
    words: Vec<u64>,
    /// None of `words` from here on has any.
    end: usize,
}

impl Pending {
    /// Makes room for so many nodes.
    pub fn cover(&mut self, nodes: usize) {
        cover(&mut self.nodes, nodes.div_ceil(64), 0);
        cover(&mut self.words, nodes.div_ceil(64 * 64), 0);
    }

    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        self.nodes[node as usize / 64] >> (node % 64) & 1 != 0
    }

    #[inline(always)]
    pub fn insert(&mut self, node: u32) {
        let word = node as usize / 64;
        self.nodes[word] |= 1 << (node % 64);
        self.words[word / 64] |= 1 << (word % 64);
        self.end = self.end.max(word / 64 + 1);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<u32> {
        self.end = self.words[..self.end].iter().rposition(|&bits| bits != 0).map_or(0, |last| last + 1);
        let last = self.end.checked_sub(1)?;
        let word = 64 * last + self.words[last].ilog2() as usize;
        let bit = self.nodes[word].ilog2();
        self.nodes[word] ^= 1 << bit;
        self.words[last] ^= u64::from(self.nodes[word] == 0) << (word % 64);
        Some(64 * word as u32 + bit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_leave_once_each_and_the_highest_first() {
        let mut pending = Pending::default();
        pending.cover(10_000);
        [5, 9999, 64, 5, 4096].into_iter().for_each(|node| pending.insert(node));
        assert_eq!(pending.pop(), Some(9999));
        pending.insert(4097);
        assert_eq!(std::iter::from_fn(|| pending.pop()).collect::<Vec<_>>(), [4097, 4096, 64, 5]);
        assert!(!pending.contains(5));
    }
}
