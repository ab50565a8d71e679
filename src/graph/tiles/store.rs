//! Tiles of numbers, each of which is filled when it is first needed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::{AREA, SIDE, Tiling};
use crate::graph::NodeMap;

/// A number for each slot of a tile. A row is one vector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(64))]
pub(crate) struct Sheet(pub [[f32; SIDE]; SIDE]);

impl Sheet {
    pub const fn filled(value: f32) -> Self {
        Self([[value; SIDE]; SIDE])
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> f32 {
        self.0.as_flattened()[slot % AREA]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, value: f32) {
        self.0.as_flattened_mut()[slot % AREA] = value;
    }
}

/// The sheets of one tile. Those that it lacks at its end are as in the store's blank.
pub(crate) type Tile = Arc<[Sheet]>;

/// Tiles that threads fill and read at the same time. A clone shares those that are filled.
#[derive(Debug)]
pub(crate) struct Store {
    tiles: Vec<OnceLock<Tile>>,
    /// What a tile holds before it is filled.
    blank: Tile,
    /// What still holds from before the grid moved or changed, with a bit for each slot that it holds for.
    carried: NodeMap<u32, (Tile, u64)>,
    filled: AtomicUsize,
    bytes: AtomicUsize,
}

impl Store {
    pub fn new(tiles: usize, blank: Tile) -> Self {
        let tiles = std::iter::repeat_with(OnceLock::new).take(tiles).collect();
        Self { tiles, blank, carried: NodeMap::default(), filled: 0.into(), bytes: 0.into() }
    }

    /// A tile, if it is there and has been filled.
    #[inline(always)]
    pub fn get(&self, tile: u32) -> Option<&[Sheet]> {
        self.tiles.get(tile as usize)?.get().map(|sheets| &sheets[..])
    }

    /// All tiles, for a loop that reads many.
    pub fn tiles(&self) -> &[OnceLock<Tile>] {
        &self.tiles
    }

    #[inline(always)]
    pub fn blank(&self) -> &[Sheet] {
        &self.blank
    }

    /// How many tiles have been filled.
    #[inline]
    pub fn filled(&self) -> usize {
        self.filled.load(Ordering::Acquire)
    }

    /// The memory that they take.
    #[cfg(any(feature = "files", test))]
    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// What is known of a tile, with a bit for each slot that it holds for.
    pub fn known(&self, tile: u32) -> Option<(&[Sheet], u64)> {
        let carried = || self.carried.get(&tile).map(|(sheets, slots)| (&sheets[..], *slots));
        self.get(tile).map(|sheets| (sheets, u64::MAX)).or_else(carried)
    }

    /// All sheets of a tile, to work on, and a bit for each slot that they already hold for.
    pub fn draft(&self, tile: u32) -> (Vec<Sheet>, u64) {
        let (sheets, slots) = self.known(tile).unwrap_or((&[], 0));
        ([sheets, &self.blank[sheets.len()..]].concat(), slots)
    }

    /// Fills a tile unless another thread has, and returns the bytes added. Two threads may both work one out, since
    /// a lock that is held while waiting for other cores could wait for itself.
    pub fn keep(&self, tile: u32, sheets: &[Sheet]) -> usize {
        if self.tiles[tile as usize].set(sheets.into()).is_err() {
            return 0;
        }
        self.filled.fetch_add(1, Ordering::Release);
        self.bytes.fetch_add(size_of_val(sheets), Ordering::Relaxed);
        size_of_val(sheets)
    }

    /// Empties a tile, but for some `slots` of it.
    pub fn forget_all_but(&mut self, tile: u32, slots: u64) {
        let filled = self.tiles[tile as usize].take().inspect(|sheets| {
            *self.filled.get_mut() -= 1;
            *self.bytes.get_mut() -= size_of_val(&sheets[..]);
        });
        let known = filled.map(|sheets| (sheets, u64::MAX)).or(self.carried.remove(&tile));
        let kept = known.map(|(sheets, known)| (sheets, known & slots)).filter(|&(_, kept)| kept != 0);
        self.carried.extend(kept.map(|kept| (tile, kept)));
    }

    /// Takes over what an `old` store knows. For each index of the `tiling`, `was` has the tile and the slot there, if
    /// that still holds.
    pub fn carry_over(&mut self, old: &Self, tiling: Tiling, was: impl Fn(u32) -> Option<(u32, usize)>) {
        for tile in 0..self.tiles.len() as u32 {
            let (mut sheets, mut slots) = (Vec::new(), 0);
            for (slot, (old_tile, old_slot)) in tiling.slots(tile).filter_map(|(slot, index)| Some((slot, was(index)?)))
            {
                let Some((known, _)) = old.known(old_tile).filter(|(_, known)| known >> old_slot & 1 != 0) else {
                    continue;
                };
                sheets.extend_from_slice(&self.blank[sheets.len()..]);
                let known = known.iter().chain(&old.blank[known.len()..]);
                sheets.iter_mut().zip(known).for_each(|(sheet, known)| sheet.set(slot, known.get(old_slot)));
                slots |= 1 << slot;
            }
            self.carried.extend((slots != 0).then(|| (tile, (sheets.into(), slots))));
        }
    }
}

impl Clone for Store {
    fn clone(&self) -> Self {
        let tiles = self.tiles.clone();
        let filled = || tiles.iter().filter_map(OnceLock::get);
        let (count, bytes) = (filled().count(), filled().map(|sheets| size_of_val(&sheets[..])).sum::<usize>());
        Self {
            tiles,
            blank: self.blank.clone(),
            carried: self.carried.clone(),
            filled: count.into(),
            bytes: bytes.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store() -> Store {
        Store::new(2, [Sheet::filled(0.0), Sheet::filled(7.0)].into())
    }

    #[test]
    fn a_tile_is_filled_once_and_its_draft_has_the_sheets_that_it_lacks() {
        let store = store();
        assert_eq!([1.0, 2.0].map(|value| store.keep(1, &[Sheet::filled(value)])), [256, 0]);
        assert_eq!(store.draft(1), (vec![Sheet::filled(1.0), Sheet::filled(7.0)], u64::MAX));
        assert_eq!((store.draft(0).1, store.filled(), store.bytes()), (0, 1, 256));
    }

    #[test]
    fn only_slots_that_still_hold_are_carried_over() {
        let (tiling, mut old, mut new) = (Tiling::new(16, 1), store(), store());
        old.keep(0, &[Sheet::filled(3.0)]);
        old.forget_all_but(0, 0b1100_0000);
        // The grid has moved one column to the left.
        new.carry_over(&old, tiling, |index| Some(tiling.slot_of(index.checked_sub(1)?)));
        let [(first, in_first), (second, in_second)] = [0, 1].map(|tile| new.draft(tile));
        assert_eq!((in_first, in_second, first[0].get(7), second[0].get(0)), (0b1000_0000, 1, 3.0, 3.0));
    }
}
