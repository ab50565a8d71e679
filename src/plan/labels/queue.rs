//! The queue of the label search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A bucket queue for keys that only rise. Items wait unsorted in the bucket of their key, and most
/// are out of date by the time that their bucket is reached and sorted.
#[derive(Debug)]
pub(crate) struct LabelQueue<T> {
    buckets: Vec<Vec<T>>,
    low: u64,
    shift: u32,
    current: usize,
    /// What waited in the current bucket, last first.
    sorted: Vec<T>,
    /// What has joined the current bucket since.
    late: BinaryHeap<Reverse<T>>,
    waiting: usize,
}

impl<T: Ord + Copy> LabelQueue<T> {
    /// Divides the keys from `low` to `high` among at most `buckets` buckets.
    pub fn new(low: u64, high: u64, buckets: usize) -> Self {
        let span = high.saturating_sub(low);
        let shift = u64::BITS - (span / buckets as u64).leading_zeros();
        let buckets = vec![Vec::new(); (span >> shift) as usize + 1];
        Self { buckets, low, shift, current: 0, sorted: Vec::new(), late: BinaryHeap::new(), waiting: 0 }
    }

    /// Items must be ordered by `key` first. One with a key far above `high` is dropped.
    #[inline(always)]
    pub fn push(&mut self, key: u64, item: T) {
        let bucket = usize::try_from(key.saturating_sub(self.low) >> self.shift).unwrap_or(usize::MAX);
        if bucket <= self.current {
            self.late.push(Reverse(item));
        } else if let Some(bucket) = self.buckets.get_mut(bucket) {
            bucket.push(item);
            self.waiting += 1;
        }
    }

    /// Takes the least item. It may skip those that are not `live`.
    #[inline(always)]
    pub fn pop(&mut self, live: impl Fn(&T) -> bool) -> Option<T> {
        loop {
            match (self.sorted.last(), self.late.peek()) {
                (Some(sorted), Some(Reverse(late))) if sorted < late => return self.sorted.pop(),
                (_, Some(_)) => return self.late.pop().map(|late| late.0),
                (Some(_), None) => return self.sorted.pop(),
                (None, None) => {
                    self.current += 1;
                    self.sorted = std::mem::take(self.buckets.get_mut(self.current)?);
                    self.waiting -= self.sorted.len();
                    self.sorted.retain(&live);
                    self.sorted.sort_unstable_by(|x, y| y.cmp(x));
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        (self.waiting + self.sorted.capacity() + self.late.len()) * size_of::<T>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_leave_in_order_also_when_they_join_late() {
        let mut queue = LabelQueue::new(100, 200, 4);
        [190, 101, 150, 155, 9000].into_iter().for_each(|key| queue.push(key, key));
        assert_eq!([queue.pop(|_| true), queue.pop(|_| true)], [Some(101), Some(150)]);
        queue.push(152, 152);
        assert_eq!(std::iter::from_fn(|| queue.pop(|&key| key != 190)).collect::<Vec<_>>(), [152, 155]);
    }
}
