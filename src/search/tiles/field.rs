//! What a sweep knows of each block.

use super::lanes::Square;
use crate::graph::tiles::AREA;

/// Room for up to so many blocks is reserved at once. The system maps only the pages that a sweep touches.
const RESERVED: usize = 1 << 18;

/// What is left of the limit at each node of a block, and each node's lower bound.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Values([Square; 2]);

/// The values of the blocks that a sweep has admitted. They lie side by side, so a vast grid costs only its directory.
#[derive(Debug, Default)]
pub(super) struct Field {
    values: Vec<Values>,
    /// How many of those are in use.
    used: usize,
    /// For each block, its state and the place of its values. The state is zero if the block is shut out,
    /// [`Self::IDLE`], or the priority with which it waits.
    directory: Vec<(i32, u32)>,
    admitted: Vec<u32>,
}

impl Field {
    pub const IDLE: i32 = -1;

    /// Shuts out every one of so many blocks.
    pub fn reset(&mut self, blocks: usize) {
        if self.directory.len() != blocks {
            (self.directory, self.admitted) = (vec![(0, 0); blocks], Vec::new());
            self.values.clear();
            self.values.reserve(blocks.min(RESERVED));
            self.values.push(Values::default());
        }
        self.admitted.drain(..).for_each(|block| self.directory[block as usize].0 = 0);
        self.used = 0;
    }

    /// Lets a block in with nothing reached, and returns its bounds to fill.
    #[inline(always)]
    pub fn admit(&mut self, block: u32) -> &mut [i32] {
        debug_assert_eq!(self.state(block), Some(0), "block {block} is admitted twice");
        if self.used == self.values.len() {
            self.values.push(Values::default());
        }
        self.directory[block as usize] = (Self::IDLE, self.used as u32);
        self.admitted.push(block);
        self.used += 1;
        let [left, bounds] = &mut self.values[self.used - 1].0;
        *left = Square::default();
        bounds.as_flattened_mut()
    }

    /// Takes the values of a block from a sweep whose limit is higher by `excess`, where they are better and the
    /// bounds allow them. Returns the most that a node of the block then has to spare.
    #[cfg(feature = "threads")]
    pub fn take_over(&mut self, other: &Self, block: u32, excess: i32) -> i32 {
        let (Some(offers), Some(_)) = (other.left_in(block), self.left_in(block)) else { return 0 };
        let ([left, bounds], mut most) = (self.squares_mut(block), 0);
        let nodes = left.as_flattened_mut().iter_mut().zip(bounds.as_flattened());
        for ((left, &bound), offer) in nodes.zip(offers.as_flattened().iter().map(|offer| offer - excess)) {
            *left = if offer > bound { offer.max(*left) } else { *left };
            most = most.max(*left - bound);
        }
        most
    }

    /// Keeps the admitted blocks for which `change`, given what is left and the bounds, says so.
    #[inline(always)]
    pub fn retain(&mut self, mut change: impl FnMut(&mut [Square; 2]) -> bool) {
        let mut admitted = std::mem::take(&mut self.admitted);
        admitted.retain(|&block| {
            let keep = change(self.squares_mut(block));
            self.set_state(block, if keep { Self::IDLE } else { 0 });
            keep
        });
        self.admitted = admitted;
    }

    pub fn admitted(&self) -> &[u32] {
        &self.admitted
    }

    /// `None` for a block that is not there.
    #[inline(always)]
    pub fn state(&self, block: u32) -> Option<i32> {
        self.directory.get(block as usize).map(|entry| entry.0)
    }

    #[inline(always)]
    pub fn set_state(&mut self, block: u32, state: i32) {
        self.directory[block as usize].0 = state;
    }

    /// What is left at each node of a block, if that is admitted.
    #[inline(always)]
    pub fn left_in(&self, block: u32) -> Option<&Square> {
        self.state(block).filter(|&state| state != 0).map(|_| &self.squares(block)[0])
    }

    /// What is left at a node: zero if it has not been reached.
    #[inline(always)]
    pub fn left_at(&self, node: u32) -> i32 {
        self.left_in(node / AREA as u32).map_or(0, |left| left.as_flattened()[node as usize % AREA])
    }

    /// The nodes of admitted blocks that are `wanted`, given what is left at each and its bound.
    pub fn nodes_where(&self, wanted: impl Fn(i32, i32) -> bool + Copy) -> impl Iterator<Item = u32> {
        self.admitted.iter().flat_map(move |&block| {
            let [left, bounds] = self.squares(block).each_ref().map(|square| square.as_flattened());
            (0..AREA).filter(move |&at| wanted(left[at], bounds[at])).map(move |at| block * AREA as u32 + at as u32)
        })
    }

    /// What is left at the nodes of an admitted block, and their bounds.
    #[inline(always)]
    pub fn squares(&self, block: u32) -> &[Square; 2] {
        &self.values[self.directory[block as usize].1 as usize].0
    }

    #[inline(always)]
    pub fn squares_mut(&mut self, block: u32) -> &mut [Square; 2] {
        &mut self.values[self.directory[block as usize].1 as usize].0
    }

    pub fn bytes(&self) -> usize {
        self.used * size_of::<Values>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_of_an_earlier_sweep_shows() {
        let mut field = Field::default();
        field.reset(3);
        field.admit(2).fill(1);
        field.squares_mut(2)[0][1][2] = 7;
        assert_eq!([138, 137, 10, 999].map(|node| field.left_at(node)), [7, 0, 0, 0]);
        field.reset(3);
        assert_eq!(field.left_at(138), 0);
        field.admit(2);
        assert_eq!(field.left_at(138), 0);
    }
}
