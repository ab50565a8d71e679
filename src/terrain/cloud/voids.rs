//! Which cells have no ground: not just no point of it, by chance, but none to be had.

use super::layout::Layout;
use super::seeds::Seed;
use super::{Point, PointKind};

/// With two points to a cell, one cell in seven is empty. Such cells next to never form a larger patch than this.
const CHANCE_PATCH: usize = 20;

/// A hole of at most this many metres across is filled in any cloud.
const PINHOLE: f64 = 0.3;

/// Under a roof, the ground must have been seen at least this well, as a share of how it was in the open. A
/// narrow roof needs more, since its cells also hold the open ground beside it.
const SEEN_UNDER_BROAD: f64 = 0.6;
const SEEN_UNDER_NARROW: f64 = 0.9;

/// For each cell of the surface, whether it is void.
pub(super) fn find(layout: &Layout, seeds: &[Option<Seed>], points: &[Point]) -> Vec<bool> {
    let holding = |kind: PointKind| {
        let mut cells = vec![false; seeds.len()];
        let placed = points.iter().filter(|point| point.kind == kind).filter_map(|point| layout.place(point));
        placed.for_each(|(cell, _)| cells[cell] = true);
        cells
    };
    let (water, roofs) = (holding(PointKind::Water), holding(PointKind::Building));
    let open = || seeds.iter().zip(&roofs).filter_map(|(seed, &roof)| seed.filter(|_| !roof));
    let usual_count = open().map(|seed| seed.count).sum::<usize>() as f64 / open().count().max(1) as f64;
    let is_solid = |cell| roofs[cell] && !is_seen_under(layout, seeds, &roofs, cell, usual_count);
    let mut voids: Vec<_> = (0..seeds.len()).map(is_solid).collect();

    let pinhole = (PINHOLE / layout.size + 1e-6) as usize;
    for patch in empty_patches(layout, seeds) {
        let is_chance = !layout.is_regular && patch.len() <= CHANCE_PATCH;
        let is_small = is_chance || cells_across(layout, &patch) <= pinhole;
        if !is_small || patch.iter().any(|&cell| water[cell] || voids[cell]) {
            // In a scan at random, the thin arms of a void are chance too.
            let is_arm = |cell| {
                let seen = layout.around(cell, 1).filter(|&(other, _)| seeds[other].is_some()).count();
                !layout.is_regular && seen >= 7 && !water[cell]
            };
            patch.into_iter().filter(|&cell| !is_arm(cell)).for_each(|cell| voids[cell] = true);
        }
    }
    (0..seeds.len())
        .map(|cell| voids[cell] || seeds[cell].is_none() && !lies_between_seeds(layout, seeds, cell))
        .collect()
}

/// Whether a cell has seeds near it on opposite sides, so that the ground is not carried on beyond the scan.
fn lies_between_seeds(layout: &Layout, seeds: &[Option<Seed>], cell: usize) -> bool {
    let reach = 3.max((PINHOLE / layout.size).min(8.0) as isize);
    let seen = || layout.around(cell, reach).filter(|&(other, _)| seeds[other].is_some()).map(|(_, offset)| offset);
    let are_opposite =
        |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1] < -0.9 * a[0].hypot(a[1]) * b[0].hypot(b[1]);
    seen().any(|one| seen().any(|other| are_opposite(one, other)))
}

/// Whether the ground was seen under the roofs around a cell, so that they are an overhang.
fn is_seen_under(layout: &Layout, seeds: &[Option<Seed>], roofs: &[bool], cell: usize, usual_count: f64) -> bool {
    let covered = layout.around(cell, 2).map(|(other, _)| other).filter(|&other| roofs[other]);
    let (cells, points) =
        (covered.clone().count(), covered.filter_map(|other| seeds[other]).map(|seed| seed.count).sum::<usize>());
    // The usual count is of cells that hold any point, and at random some hold none.
    let expected = cells as f64 * usual_count * if layout.is_regular { 1.0 } else { 0.86 };
    points as f64 >= expected * if cells > 12 { SEEN_UNDER_BROAD } else { SEEN_UNDER_NARROW }
}

/// The patches of cells without a seed that touch at a side or a corner.
fn empty_patches(layout: &Layout, seeds: &[Option<Seed>]) -> impl Iterator<Item = Vec<usize>> {
    let mut is_left: Vec<_> = seeds.iter().map(Option::is_none).collect();
    (0..seeds.len()).filter_map(move |first| {
        let (mut patch, mut visited) = (std::mem::take(&mut is_left[first]).then(|| vec![first])?, 0);
        while let Some(&cell) = patch.get(visited) {
            patch.extend(
                layout.around(cell, 1).map(|(other, _)| other).filter(|&other| std::mem::take(&mut is_left[other])),
            );
            visited += 1;
        }
        Some(patch)
    })
}

/// The columns or the rows that a patch spans, whichever are more.
fn cells_across(layout: &Layout, patch: &[usize]) -> usize {
    let width = layout.surface.width();
    let span = |places: Vec<usize>| places.iter().max().unwrap_or(&0) - places.iter().min().unwrap_or(&0) + 1;
    span(patch.iter().map(|cell| cell % width).collect()).max(span(patch.iter().map(|cell| cell / width).collect()))
}
