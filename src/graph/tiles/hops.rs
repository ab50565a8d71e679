//! Where the moves on a grid lead, from node to node and from block to block.

use std::ops::Range;

use super::{AREA, SIDE, STEPS, Tiling, step};

/// A move as a search knows it: from one plane to another, so many columns and rows on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hop {
    pub from: u8,
    pub to: u8,
    pub offset: [i32; 2],
}

/// All hops of a vehicle on one grid. Every plane has equally many, and the number of planes is a power of two.
///
/// Blocks count plane by plane within a tile, and a node's *number* counts slot by slot within its block. A hop off the
/// grid leads to some other number, or to none that there is. That does no harm, since it is impassable.
#[derive(Debug)]
pub(crate) struct Hops {
    /// Plane by plane.
    all: Vec<Hop>,
    /// The binary logarithm of the number of planes.
    depth: u32,
    per_plane: usize,
    /// Whether they are the [`STEPS`], for which there is a kernel of its own.
    are_neighbours: bool,
    /// Whether they are those and then a knight's moves, which that kernel can relax within a block.
    are_sixteen: bool,
    /// The hops that end in each plane.
    entering: Vec<Vec<u16>>,
    /// What each hop adds to a number, by slot: along it, and against it.
    strides: [Vec<[u32; AREA]>; 2],
    /// The crossings from each plane: along the hops, and against them.
    crossings: [Vec<Vec<Crossing>>; 2],
}

/// The hops from a block that end in one block, which may be the same.
#[derive(Clone, Debug)]
pub(crate) struct Crossing {
    /// The tiles across and down to there, and what that adds to the block's number.
    pub tiles: [i32; 2],
    pub blocks: u32,
    pub is_inward: bool,
    /// The rows there that any part arrives in.
    pub rows: Range<usize>,
    pub parts: Vec<Part>,
}

/// The part of one hop that takes a [`Crossing`].
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub hop: usize,
    /// By how many columns and rows a slot in the far block lies beyond the slot that it is reached from.
    pub shift: [i32; 2],
    /// The rows that it arrives in.
    pub rows: Range<usize>,
}

impl Hops {
    pub fn new(all: Vec<Hop>, planes: usize, tiling: Tiling) -> Self {
        debug_assert!(planes.is_power_of_two() && all.len().is_multiple_of(planes));
        let (depth, per_plane) = (planes.ilog2(), all.len() / planes);
        let reversed: Vec<_> =
            all.iter().map(|hop| Hop { from: hop.to, to: hop.from, offset: hop.offset.map(|by| -by) }).collect();
        let blocks = |hop: &Hop, [across, down]: [i32; 2]| {
            let tiles = down.wrapping_mul(tiling.across as i32).wrapping_add(across);
            (tiles << depth).wrapping_add(i32::from(hop.to) - i32::from(hop.from)).cast_unsigned()
        };
        let stride = |hop: &Hop, slot: usize| {
            let [column, row] = [(slot % SIDE) as i32 + hop.offset[0], (slot / SIDE) as i32 + hop.offset[1]];
            let slots = (row & 7) * 8 + (column & 7) - slot as i32;
            blocks(hop, [column >> 3, row >> 3]).wrapping_mul(AREA as u32).wrapping_add_signed(slots)
        };
        let entering = |plane| (0..all.len() as u16).filter(|&hop| all[usize::from(hop)].to == plane).collect();
        Self {
            are_neighbours: all.iter().map(|hop| hop.offset).eq(STEPS) && planes == 1,
            are_sixteen: all.iter().map(|hop| hop.offset).eq((0..16).map(step)) && planes == 1,
            entering: (0..planes as u8).map(entering).collect(),
            strides: [&all, &reversed]
                .map(|hops| hops.iter().map(|hop| std::array::from_fn(|slot| stride(hop, slot))).collect()),
            crossings: [&all, &reversed]
                .map(|hops| (0..planes as u8).map(|plane| crossings(hops, plane, blocks)).collect()),
            all,
            depth,
            per_plane,
        }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.all.len()
    }

    #[inline(always)]
    pub fn get(&self, hop: usize) -> Hop {
        self.all[hop]
    }

    #[inline(always)]
    pub fn planes(&self) -> usize {
        1 << self.depth
    }

    #[inline(always)]
    pub fn per_plane(&self) -> usize {
        self.per_plane
    }

    #[inline(always)]
    pub fn are_neighbours(&self) -> bool {
        self.are_neighbours
    }

    #[inline(always)]
    pub fn are_sixteen(&self) -> bool {
        self.are_sixteen
    }

    #[inline(always)]
    pub fn leaving(&self, plane: usize) -> Range<usize> {
        plane * self.per_plane..(plane + 1) * self.per_plane
    }

    #[inline(always)]
    pub fn entering(&self, plane: usize) -> impl Iterator<Item = usize> {
        self.entering[plane].iter().map(|&hop| hop.into())
    }

    /// The tile and the plane of a block.
    #[inline(always)]
    pub fn split(&self, block: u32) -> (u32, usize) {
        (block >> self.depth, (block & ((1 << self.depth) - 1)) as usize)
    }

    /// The number of the node in a slot of a tile, and in a plane.
    #[inline(always)]
    pub fn number(&self, (tile, slot): (u32, usize), plane: u8) -> u64 {
        (u64::from(tile) << self.depth | u64::from(plane)) * AREA as u64 + slot as u64
    }

    /// The tile and the slot of a node, and its plane.
    #[inline(always)]
    pub fn locate(&self, number: u64) -> ((u32, usize), u8) {
        let block = number / AREA as u64;
        (((block >> self.depth) as u32, (number % AREA as u64) as usize), (block & ((1 << self.depth) - 1)) as u8)
    }

    /// What each hop adds to the number of a node, by its slot.
    #[inline(always)]
    pub fn strides(&self) -> &[[u32; AREA]] {
        &self.strides[0]
    }

    /// Where a hop leads from a node.
    #[inline(always)]
    pub fn step(&self, node: u32, hop: usize) -> u32 {
        node.wrapping_add(self.strides[0][hop][node as usize % AREA])
    }

    /// Where a hop starts that ends at a node.
    #[inline(always)]
    pub fn step_back(&self, node: u32, hop: usize) -> u32 {
        node.wrapping_add(self.strides[1][hop][node as usize % AREA])
    }

    /// The crossings from a plane, along the hops or against them. Any inward one comes first.
    #[inline(always)]
    pub fn crossings(&self, is_forward: bool, plane: usize) -> &[Crossing] {
        &self.crossings[usize::from(!is_forward)][plane]
    }
}

/// Cuts the `hops` from one plane into the parts that end in each block. A shifted block overlaps up to four.
fn crossings(hops: &[Hop], plane: u8, blocks: impl Fn(&Hop, [i32; 2]) -> u32) -> Vec<Crossing> {
    let mut found: Vec<(u8, Crossing)> = Vec::new();
    for (place, hop) in hops.iter().enumerate().filter(|(_, hop)| hop.from == plane) {
        let [columns, rows] = hop.offset.map(|by| by >> 3..=(by + 7) >> 3);
        for tiles in rows.flat_map(|down| columns.clone().map(move |across| [across, down])) {
            let shift = [0, 1].map(|axis| hop.offset[axis] - 8 * tiles[axis]);
            let rows = shift[1].max(0) as usize..(8 + shift[1].min(0)) as usize;
            let part = Part { hop: place, shift, rows: rows.clone() };
            if let Some((_, known)) = found.iter_mut().find(|(to, known)| *to == hop.to && known.tiles == tiles) {
                known.rows = known.rows.start.min(rows.start)..known.rows.end.max(rows.end);
                known.parts.push(part);
            } else {
                let is_inward = hop.to == plane && tiles == [0, 0];
                found
                    .push((hop.to, Crossing { tiles, blocks: blocks(hop, tiles), is_inward, rows, parts: vec![part] }));
            }
        }
    }
    found.sort_by_key(|(_, crossing)| !crossing.is_inward);
    found.into_iter().map(|(_, crossing)| crossing).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_and_crossings_lead_where_the_offset_says() {
        let (tiling, offset) = (Tiling::new(40, 40), [11, -3]);
        let hops = Hops::new(vec![Hop { from: 0, to: 1, offset }, Hop { from: 1, to: 1, offset: [0, 1] }], 2, tiling);
        let [from, to] =
            [([14, 17], 0), ([25, 14], 1)].map(|(at, plane)| hops.number(tiling.slot_at(at), plane) as u32);
        assert_eq!((hops.step(from, 0), hops.step_back(to, 0)), (to, from));

        let crossings = hops.crossings(true, 0);
        let taken = crossings.iter().find(|crossing| (from / 64).wrapping_add(crossing.blocks) == to / 64).unwrap();
        assert_eq!(
            (crossings.len(), taken.tiles, taken.parts[0].shift, taken.rows.clone()),
            (4, [2, -1], [-5, 5], 5..8)
        );
    }
}
