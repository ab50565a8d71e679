//! What a sweep knows of each tile.

use super::kernel::Square;
use crate::graph::AREA;

/// Values are aligned to this many, which is a cache line.
const ALIGNMENT: usize = 16;

/// For each node, what is left of the limit and its lower bound, side by side for each tile.
///
/// It is all zeros at first, so the system maps only the pages that a sweep touches.
#[derive(Debug, Default)]
pub(super) struct Field {
    values: Vec<i32>,
    start: usize,
    /// For each tile, zero if it is shut out, [`Self::IDLE`], or the priority with which it waits.
    states: Vec<i32>,
    admitted: Vec<u32>,
}

impl Field {
    pub const IDLE: i32 = -1;

    /// Shuts out every one of so many tiles.
    pub fn reset(&mut self, tiles: usize) {
        if self.states.len() != tiles {
            let values = vec![0; 2 * AREA * tiles + ALIGNMENT];
            let start = values.as_ptr().align_offset(4 * ALIGNMENT).min(ALIGNMENT);
            *self = Self { values, start, states: vec![0; tiles], admitted: Vec::new() };
        }
        self.admitted.drain(..).for_each(|tile| self.states[tile as usize] = 0);
    }

    /// Lets a tile in with nothing reached, and returns its bounds to fill.
    #[inline(always)]
    pub fn admit(&mut self, tile: u32) -> &mut [i32] {
        debug_assert_eq!(self.states[tile as usize], 0, "tile {tile} is admitted twice");
        self.states[tile as usize] = Self::IDLE;
        self.admitted.push(tile);
        let [left, bounds] = self.squares_mut(tile);
        *left = Square::default();
        bounds.as_flattened_mut()
    }

    /// Takes the values of a tile from a sweep whose limit is higher by `excess`, where they are better and the
    /// bounds allow them. Returns the most that a node of the tile then has to spare.
    #[cfg(feature = "threads")]
    pub fn take_over(&mut self, other: &Self, tile: u32, excess: i32) -> i32 {
        let (Some(offers), Some(_)) = (other.left_in(tile), self.left_in(tile)) else { return 0 };
        let ([left, bounds], mut most) = (self.squares_mut(tile), 0);
        let nodes = left.as_flattened_mut().iter_mut().zip(bounds.as_flattened());
        for ((left, &bound), offer) in nodes.zip(offers.as_flattened().iter().map(|offer| offer - excess)) {
            *left = if offer > bound { offer.max(*left) } else { *left };
            most = most.max(*left - bound);
        }
        most
    }

    /// Keeps the admitted tiles for which `change`, given what is left and the bounds, says so.
    #[inline(always)]
    pub fn retain(&mut self, mut change: impl FnMut(&mut [Square; 2]) -> bool) {
        let mut admitted = std::mem::take(&mut self.admitted);
        admitted.retain(|&tile| {
            let keep = change(self.squares_mut(tile));
            self.states[tile as usize] = if keep { Self::IDLE } else { 0 };
            keep
        });
        self.admitted = admitted;
    }

    pub fn admitted(&self) -> &[u32] {
        &self.admitted
    }

    /// `None` for a tile that is not there.
    #[inline(always)]
    pub fn state(&self, tile: u32) -> Option<i32> {
        self.states.get(tile as usize).copied()
    }

    #[inline(always)]
    pub fn set_state(&mut self, tile: u32, state: i32) {
        self.states[tile as usize] = state;
    }

    /// What is left at each node of a tile, if that is admitted.
    #[inline(always)]
    pub fn left_in(&self, tile: u32) -> Option<&Square> {
        self.state(tile).filter(|&state| state != 0).map(|_| &self.squares(tile)[0])
    }

    /// What is left at a node: zero if it has not been reached.
    #[inline(always)]
    pub fn left_at(&self, node: u32) -> i32 {
        self.left_in(node / AREA as u32).map_or(0, |left| left.as_flattened()[node as usize % AREA])
    }

    /// The nodes that have not been reached, though their bounds do not shut them out.
    pub fn unreached(&self) -> impl Iterator<Item = u32> {
        self.admitted.iter().flat_map(|&tile| {
            let [left, bounds] = self.squares(tile).each_ref().map(|square| square.as_flattened());
            (0..AREA).filter(|&at| left[at] == 0 && bounds[at] < i32::MAX).map(move |at| tile * AREA as u32 + at as u32)
        })
    }

    /// How many nodes have been reached.
    pub fn reached(&self) -> usize {
        self.admitted
            .iter()
            .map(|&tile| self.squares(tile)[0].as_flattened().iter().filter(|&&left| left > 0).count())
            .sum()
    }

    /// What is left at the nodes of an admitted tile, and their bounds.
    #[inline(always)]
    pub fn squares(&self, tile: u32) -> &[Square; 2] {
        &self.values[self.start..].as_chunks().0.as_chunks().0.as_chunks().0[tile as usize]
    }

    #[inline(always)]
    pub fn squares_mut(&mut self, tile: u32) -> &mut [Square; 2] {
        &mut self.values[self.start..].as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0[tile as usize]
    }

    pub fn bytes(&self) -> usize {
        self.admitted.len() * size_of::<[Square; 2]>()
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
