//! The hazard field: what a vehicle with a heading needs to know of the ground at each node.

use std::ops::{Range, RangeInclusive};

use super::templates::Templates;
use crate::graph::tiles::{AREA, SIDE, Sheet, Store, Tile, Tiling};
use crate::terrain::survey::straying::chance_of_a_metre;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Node, TerrainError};
use crate::vehicle::Tap;

/// The sheets of a tile. The first sixteen hold the risk for each metre along each heading.
pub(super) const HAZARDS: usize = 0;
pub(super) const HEIGHT: usize = 16;
/// The mean of the cost layer in the square around a node, and then that of the risk layer.
pub(super) const LAYERS: usize = 17;
/// Zero if nothing in that square blocks a move, [`NEAR`] if something may, and [`BLOCKED`] if the node itself is.
pub(super) const DOUBT: usize = 19;
pub(super) const SHEETS: usize = 20;

const NEAR: f32 = 1.0;
pub(super) const BLOCKED: f32 = 1e9;

/// A tile off the lattice, or not scored yet, lets no move pass.
pub(super) fn blank() -> Tile {
    (0..SHEETS).map(|sheet| Sheet::filled(if sheet < HEIGHT { f32::INFINITY } else { 0.0 })).collect()
}

/// The field at some nodes. What the templates have masks for is left to those.
pub(super) fn score(
    surveyor: &Surveyor<'_>,
    nodes: &[Node],
    templates: &Templates,
) -> Result<Vec<[f32; SHEETS]>, TerrainError> {
    let (lattice, has_masks) = (surveyor.lattice, templates.masks.is_some());
    let outline = if templates.barriers.is_some() { 0.0 } else { lattice.outline_reach() };
    let (is_near_barrier, is_unmasked_floor) =
        (lattice.is_near_barrier(nodes, 0.5, outline), surveyor.floor.is_some() && !has_masks);
    let at_node = |(&node, hazards): (&Node, [f32; 16])| {
        let (mut values, pixel) = ([0.0; SHEETS], lattice.pixel(node));
        values[..HEIGHT].copy_from_slice(&hazards);
        if !lattice.is_level() {
            values[HEIGHT] = lattice.height(node).unwrap_or(f64::NAN) as f32;
        }
        let square: [RangeInclusive<f64>; 2] =
            [0, 1].map(|axis| pixel[axis] - lattice.stride()[axis] / 2.0..=pixel[axis] + lattice.stride()[axis] / 2.0);
        values[LAYERS..DOUBT].copy_from_slice(&lattice.weighing().means_in(square));
        let is_near_hole =
            !has_masks && !lattice.is_known([pixel; 2], lattice.stride().map(|cells| cells / 2.0 - 1e-5));
        if is_near_hole || is_unmasked_floor || is_near_barrier && lattice.is_near_barrier(&[node], 0.5, outline) {
            values[DOUBT] = if lattice.is_clear(pixel, pixel) { NEAR } else { BLOCKED };
        }
        values
    };
    Ok(nodes.iter().zip(surveyor.hazards(nodes)?).map(at_node).collect())
}

/// The chance of getting one metre from each of some nodes along each heading, given the `field` there.
pub(super) fn chances(surveyor: &Surveyor<'_>, nodes: &[Node], field: &[[f32; SHEETS]]) -> Vec<[f32; HEIGHT]> {
    // The field does not tell a pose without room from one that only grazes a wall, so the floor plan is asked again there.
    let may_touch = |values: &[f32; SHEETS]| values[..HEIGHT].iter().any(|&hazard| surveyor.may_graze(hazard.into()));
    let near_walls: Vec<_> =
        nodes.iter().zip(field).filter(|(_, values)| may_touch(values)).map(|(&node, _)| node).collect();
    let (lattice, mut on_floor) =
        (surveyor.lattice, surveyor.floor.map(|floor| surveyor.on_floor(floor, &near_walls, f64::INFINITY)));
    // The field is that at the body's centre, which keeps half the body's width from a barrier.
    let half_width =
        lattice.outline().map_or(0.0, |outline| outline.size[0].min(outline.size[1]) / 2.0 - outline.radii[0]);
    let at_node = |(&node, values): (&Node, &[f32; SHEETS])| {
        let pixel = lattice.pixel(node);
        let is_clear = lattice.is_known([pixel; 2], [0.0; 2]) && !lattice.is_kept_out(pixel, pixel, half_width);
        let is_near_wall = may_touch(values);
        std::array::from_fn(|heading| {
            let has_room =
                on_floor.as_mut().filter(|_| is_near_wall).and_then(Iterator::next).is_none_or(f64::is_finite);
            let hazard = f64::from(values[HAZARDS + heading] + values[LAYERS + 1]);
            if is_clear && has_room { chance_of_a_metre(hazard) as f32 } else { 0.0 }
        })
    };
    nodes.iter().zip(field).map(at_node).collect()
}

/// The field around `N` nodes, from which the same curve starts.
pub(super) trait Around<const N: usize> {
    /// Adds one tap of the sheets from this one on to the sum for each node.
    fn add(&self, sheet: usize, tap: &Tap, sums: &mut [f32; N]);

    #[inline(always)]
    fn sum(&self, sheet: usize, taps: impl IntoIterator<Item = Tap>) -> [f32; N] {
        let mut sums = [0.0; N];
        for tap in taps {
            self.add(sheet, &tap, &mut sums);
        }
        sums
    }
}

/// The field around one node, read where it is stored.
pub(super) struct AroundNode<'a> {
    pub field: &'a Store,
    pub tiling: Tiling,
    pub place: [u32; 2],
}

impl AroundNode<'_> {
    /// The tile and the slot that a tap reads, unless that is off the lattice.
    #[inline]
    pub fn slot_of(&self, tap: &Tap) -> Option<(u32, usize)> {
        let [column, row] = [0, 1].map(|axis| self.place[axis].wrapping_add_signed(tap.offset[axis]));
        (column < self.tiling.width && row < self.tiling.height).then(|| self.tiling.slot_at([column, row]))
    }
}

impl Around<1> for AroundNode<'_> {
    #[inline]
    fn add(&self, sheet: usize, tap: &Tap, [sum]: &mut [f32; 1]) {
        let stored = self.slot_of(tap).and_then(|(tile, slot)| Some((self.field.get(tile)?, slot)));
        let (sheets, slot) = stored.unwrap_or((self.field.blank(), 0));
        *sum += tap.weight * sheets[sheet + usize::from(tap.heading)].get(slot);
    }
}

/// A copy of the field around one tile, row by row, so that a tap reads eight nodes at a time at any offset.
pub(super) struct AroundTile {
    values: Vec<f32>,
    /// The nodes in a row and in a sheet, and the place of the tile's first.
    width: usize,
    area: usize,
    first: usize,
}

impl AroundTile {
    /// Copies some `sheets` within so many columns and rows of a tile. They count from zero in the copy.
    pub fn new(field: &Store, tiling: Tiling, tile: u32, reach: [u32; 2], sheets: Range<usize>) -> Self {
        let [across, down] = reach.map(|nodes| nodes.div_ceil(SIDE as u32) as i32);
        let (width, rows) = ((2 * across as usize + 1) * SIDE, -(reach[1] as i32)..SIDE as i32 + reach[1] as i32);
        let sheets_of = |offset| tiling.beside(tile, offset).and_then(|tile| field.get(tile)).unwrap_or(field.blank());
        let bands: Vec<Vec<_>> =
            (-down..=down).map(|down| (-across..=across).map(|across| sheets_of([across, down])).collect()).collect();
        let (area, mut values) =
            (width * rows.len(), Vec::<[f32; SIDE]>::with_capacity(sheets.len() * width * rows.len() / SIDE));
        for sheet in sheets {
            for row in rows.clone() {
                values.extend(
                    bands[((row >> 3) + down) as usize].iter().map(|sheets| sheets[sheet].0[(row & 7) as usize]),
                );
            }
        }
        Self { values: values.into_flattened(), width, area, first: reach[1] as usize * width + across as usize * SIDE }
    }

    /// A copy with 1 for each value above zero, and 0 for the rest.
    pub fn ones_where_positive(&self) -> Self {
        Self { values: self.values.iter().map(|&value| f32::from(value > 0.0)).collect(), ..*self }
    }

    /// Whether any known height differs from another.
    pub fn has_slopes(&self) -> bool {
        let mut known = self.values[HEIGHT * self.area..][..self.area].iter().filter(|height| !height.is_nan());
        known.next().is_some_and(|first| known.any(|height| height != first))
    }

    /// Whether all values of a sheet are the same.
    pub fn is_even(&self, sheet: usize) -> bool {
        let values = &self.values[sheet * self.area..][..self.area];
        values.iter().fold(true, |all, &value| all & (value == values[0]))
    }

    /// Whether a sheet has any value but zero.
    pub fn has_any(&self, sheet: usize) -> bool {
        self.values[sheet * self.area..][..self.area].iter().fold(false, |any, &value| any | (value != 0.0))
    }
}

impl Around<AREA> for AroundTile {
    #[inline(always)]
    fn add(&self, sheet: usize, tap: &Tap, sums: &mut [f32; AREA]) {
        let offset = tap.offset[1] as isize * self.width as isize + tap.offset[0] as isize;
        let first = ((sheet + usize::from(tap.heading)) * self.area + self.first).wrapping_add_signed(offset);
        let values = &self.values[first..][..(SIDE - 1) * self.width + SIDE];
        for (row, sums) in sums.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            for (sum, value) in sums.iter_mut().zip(&values[row * self.width..][..SIDE]) {
                *sum += tap.weight * value;
            }
        }
    }
}
