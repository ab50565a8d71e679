//! The queue of a sweep.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Nodes in rough order of a key: by bucket, and first in, first out within one.
///
/// A node that leaves too early just comes round again. Where that gets out of hand, because costs
/// differ by many orders of magnitude, [`Buckets::become_heap`] turns this into a heap.
#[derive(Debug, Default)]
pub(crate) struct Buckets {
    lists: Vec<Vec<u32>>,
    /// The last list in use.
    last: usize,
    low: f64,
    per_unit: f64,
    /// The list being emptied, and how far that has got.
    current: usize,
    taken: usize,
    /// Whether the heap has taken over.
    exact: bool,
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Buckets {
    /// Empties the queue, and divides `low..high` into `count` buckets.
    pub fn reset(&mut self, low: f64, high: f64, count: usize) {
        self.lists.iter_mut().take(self.last + 1).skip(self.current).for_each(Vec::clear);
        if self.lists.len() < count {
            self.lists.resize_with(count, Vec::new);
        }
        self.heap.clear();
        (self.last, self.low, self.per_unit) = (count - 1, low, count as f64 / (high - low).max(1e-9));
        (self.current, self.taken, self.exact) = (0, 0, false);
    }

    /// The bucket that a key goes into now.
    #[inline(always)]
    pub fn bucket(&self, key: f64) -> u32 {
        (((key - self.low) * self.per_unit) as u32).max(self.current as u32).min(self.last as u32)
    }

    /// Queues a node, unless it already waits in the same bucket.
    #[inline(always)]
    pub fn push(&mut self, node: u32, key: f64, bucket: u32, waits_there: bool) {
        if self.exact {
            self.heap.push(Reverse((key.to_bits(), node)));
        } else if !waits_there {
            self.lists[bucket as usize].push(node);
        }
    }

    /// Takes up to `most` nodes, until every key up to `horizon` is out. A node that moved to an
    /// earlier bucket also comes out of its old one.
    #[inline(always)]
    pub fn pop(&mut self, most: usize, horizon: f64) -> Option<&[u32]> {
        if self.taken == self.lists[self.current].len() {
            self.advance(horizon)?;
        }
        let waiting = &self.lists[self.current][self.taken..];
        let waiting = &waiting[..waiting.len().min(most)];
        self.taken += waiting.len();
        Some(waiting)
    }

    /// Moves on to a list that holds a node.
    fn advance(&mut self, horizon: f64) -> Option<()> {
        let done = &mut self.lists[self.current];
        done.clear();
        // Each list would otherwise keep the most that it ever held.
        done.shrink_to(1024);
        self.taken = 0;
        if self.exact {
            self.heap.peek().filter(|top| top.0.0 <= horizon.to_bits())?;
            done.push(self.heap.pop()?.0.1);
            return Some(());
        }
        let end = self.bucket(horizon) as usize;
        let next = (self.current..=end).find(|&next| !self.lists[next].is_empty());
        self.current = next.unwrap_or(end);
        next.map(drop)
    }

    /// Keeps exact order from now on.
    #[cold]
    pub fn become_heap(&mut self, key: impl Fn(u32) -> f64) {
        for list in &mut self.lists[self.current..=self.last] {
            let waiting = list.drain(..).skip(std::mem::take(&mut self.taken));
            self.heap.extend(waiting.map(|node| Reverse((key(node).to_bits(), node))));
        }
        self.exact = true;
    }

    pub fn is_heap(&self) -> bool {
        self.exact
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KEYS: [f64; 4] = [1.9, 1.2, 1.6, 1.1];

    fn filled() -> Buckets {
        let mut queue = Buckets::default();
        queue.reset(1.0, 2.0, 2);
        (0..).zip(KEYS).for_each(|(node, key)| queue.push(node, key, queue.bucket(key), false));
        queue
    }

    fn drain(queue: &mut Buckets, horizon: f64) -> Vec<u32> {
        std::iter::from_fn(|| queue.pop(8, horizon).map(<[u32]>::to_vec)).flatten().collect()
    }

    #[test]
    fn nodes_leave_bucket_by_bucket_up_to_the_horizon() {
        let mut queue = filled();
        assert_eq!(drain(&mut queue, 1.3), [1, 3]);
        assert_eq!(drain(&mut queue, 2.0), [0, 2]);
    }

    #[test]
    fn as_a_heap_it_keeps_exact_order() {
        let mut queue = filled();
        queue.become_heap(|node| KEYS[node as usize]);
        assert_eq!(drain(&mut queue, 1.7), [3, 1, 2]);
    }
}
