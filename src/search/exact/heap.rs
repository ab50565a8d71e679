//! The queue of a tree.

/// Nodes in exact order of a key, then of their routes' lengths, then of their numbers.
///
/// It is a binary heap without branches to mispredict. A pop leaves a hole at the root, which the next push
/// fills: a guided search mostly pushes the very node that it pops next, and then nothing moves.
#[derive(Debug, Default)]
pub(crate) struct Heap {
    entries: Vec<Entry>,
    has_hole: bool,
}

/// The key's two halves, and then the length and the node.
#[derive(Clone, Copy, Debug)]
struct Entry(u64, u64, u64);

impl Entry {
    /// Compares by one long subtraction.
    #[inline(always)]
    fn precedes(&self, other: &Self) -> bool {
        let (_, borrow) = self.1.borrowing_sub(other.1, self.2 < other.2);
        self.0.borrowing_sub(other.0, borrow).1
    }
}

impl Heap {
    #[inline(always)]
    pub fn push(&mut self, key: [u64; 2], length: u32, node: u32) {
        let entry = Entry(key[0], key[1], u64::from(length) << 32 | u64::from(node));
        if std::mem::take(&mut self.has_hole) {
            self.fill_root(entry);
        } else {
            self.entries.push(entry);
            self.sift_up(self.entries.len() - 1, entry);
        }
    }

    /// The first half of the least key, and its node.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u64, u32)> {
        if std::mem::take(&mut self.has_hole) {
            let last = self.entries.pop().filter(|_| !self.entries.is_empty())?;
            self.fill_root(last);
        }
        let Entry(main, _, length_and_node) = *self.entries.first()?;
        self.has_hole = true;
        Some((main, length_and_node as u32))
    }

    /// Moves the hole at the root down to a leaf, and `entry` up from there, unless it belongs at the root.
    fn fill_root(&mut self, entry: Entry) {
        let (entries, mut hole) = (&mut self.entries[..], 0);
        if entries.iter().skip(1).take(2).all(|child| entry.precedes(child)) {
            return entries[0] = entry;
        }
        while let Some([left, right]) = entries.get(2 * hole + 1..2 * hole + 3) {
            let child = 2 * hole + 1 + usize::from(right.precedes(left));
            (entries[hole], hole) = (entries[child], child);
        }
        if 2 * hole + 2 == entries.len() {
            (entries[hole], hole) = (entries[2 * hole + 1], 2 * hole + 1);
        }
        self.sift_up(hole, entry);
    }

    #[inline(always)]
    fn sift_up(&mut self, mut hole: usize, entry: Entry) {
        while hole > 0 && entry.precedes(&self.entries[(hole - 1) / 2]) {
            (self.entries[hole], hole) = (self.entries[(hole - 1) / 2], (hole - 1) / 2);
        }
        self.entries[hole] = entry;
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.has_hole = false;
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_leave_by_key_then_length_then_number() {
        let entries =
            [([2, 0], 1, 0), ([1, u64::MAX], 1, 1), ([1, 5], 9, 2), ([1, 5], 3, 4), ([1, 5], 3, 3), ([0, 9], 9, 5)];
        let mut heap = Heap::default();
        entries.into_iter().for_each(|(key, length, node)| heap.push(key, length, node));
        assert_eq!(std::iter::from_fn(|| heap.pop()).map(|(_, node)| node).collect::<Vec<_>>(), [5, 3, 4, 2, 1, 0]);
    }

    #[test]
    fn pushes_and_pops_in_any_order_match_the_standard_heap() {
        let (mut random, mut heap, mut standard) =
            (crate::random::Random::new(1), Heap::default(), std::collections::BinaryHeap::new());
        for node in 0..5000 {
            let key = random.between(0.0, 50.0) as u64;
            if random.uniform() < 0.52 {
                heap.push([key, 0], 0, node);
                standard.push(std::cmp::Reverse((key, node)));
            } else {
                assert_eq!(heap.pop(), standard.pop().map(|least| least.0));
            }
        }
    }
}
