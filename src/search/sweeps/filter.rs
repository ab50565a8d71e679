//! Filtering without branches.

/// Collects some of a stream of items without a branch: it writes each, and counts those it keeps.
pub(crate) struct BranchlessFilter<'a, T> {
    room: &'a mut Vec<T>,
    pub len: usize,
}

impl<'a, T: Copy> BranchlessFilter<'a, T> {
    #[inline(always)]
    pub fn new(room: &'a mut Vec<T>) -> Self {
        Self { room, len: 0 }
    }

    #[inline(always)]
    pub fn keep_if(&mut self, item: T, keep: bool) {
        match self.room.get_mut(self.len) {
            Some(slot) => *slot = item,
            None => lengthen(self.room, item),
        }
        self.len += usize::from(keep);
    }
}

#[cold]
#[inline(never)]
fn lengthen<T>(room: &mut Vec<T>, item: T) {
    room.push(item);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kept_items_come_first_and_in_order() {
        let mut room = vec![0];
        let mut filter = BranchlessFilter::new(&mut room);
        (1..=7).for_each(|item| filter.keep_if(item, item % 3 != 0));
        let len = filter.len;
        assert_eq!(room[..len], [1, 2, 4, 5, 7]);
    }
}
