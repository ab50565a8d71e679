//! The queue of the search for routes inside the hull.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A priority queue for keys that only rise. Items wait unsorted on the rung of their key, and most
/// are out of date by the time that their rung is reached and sorted.
#[derive(Debug)]
pub(super) struct Ladder<T> {
    rungs: Vec<Vec<T>>,
    low: u64,
    shift: u32,
    current: usize,
    /// What waited on the current rung, last first.
    sorted: Vec<T>,
    /// What has joined the current rung since.
    late: BinaryHeap<Reverse<T>>,
    waiting: usize,
}

impl<T: Ord + Copy> Ladder<T> {
    /// Divides the keys from `low` to `high` among at most `rungs` rungs.
    pub fn new(low: u64, high: u64, rungs: usize) -> Self {
        let span = high.saturating_sub(low);
        let shift = u64::BITS - (span / rungs as u64).leading_zeros();
        let rungs = vec![Vec::new(); (span >> shift) as usize + 1];
        Self { rungs, low, shift, current: 0, sorted: Vec::new(), late: BinaryHeap::new(), waiting: 0 }
    }

    /// Items must be ordered by `key` first. One with a key far above `high` is dropped.
    #[inline(always)]
    pub fn push(&mut self, key: u64, item: T) {
        let rung = usize::try_from(key.saturating_sub(self.low) >> self.shift).unwrap_or(usize::MAX);
        if rung <= self.current {
            self.late.push(Reverse(item));
        } else if let Some(rung) = self.rungs.get_mut(rung) {
            rung.push(item);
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
                    self.sorted = std::mem::take(self.rungs.get_mut(self.current)?);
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
