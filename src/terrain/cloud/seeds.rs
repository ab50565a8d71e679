//! One point of the ground for each cell, where it has one.

use super::layout::Layout;
use super::{Point, PointKind};
use crate::graph::Adjacency;

/// A point that stands out from the cells around it by more than this many metres, and by more than this slope
/// over one cell, is not the ground.
const JUMP: f64 = 0.3;
const STEEPEST: f64 = 2.0;

/// So few points under the ground are noise. More are a hole.
const NOISE: usize = 2;

/// How many cells to each side an overhang may hide from the scanner.
const OVERHANG: isize = 2;

/// A point of the ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seed {
    /// The columns and rows from its cell's centre.
    pub offset: [f64; 2],
    pub z: f64,
    /// How many points it stands for.
    pub count: usize,
    pub is_deck: bool,
}

/// The mean of each cell's ground points or, in a cloud without any, the lowest point that may be ground.
pub(super) fn find(
    layout: &Layout,
    points: &[Point],
    may_be_ground: &dyn Fn(&Point) -> bool,
    is_classified: bool,
) -> Vec<Option<Seed>> {
    let placed = points.iter().filter(|point| may_be_ground(point)).filter_map(|point| {
        let (cell, offset) = layout.place(point)?;
        Some((cell as u32, Seed { offset, z: point.z, count: 1, is_deck: point.kind == PointKind::Deck }))
    });
    let by_cell = Adjacency::group(layout.surface.len(), placed);
    let cells = || (0..layout.surface.len()).map(|cell| (cell, by_cell.list(cell as u32)));
    if is_classified {
        return cells().map(|(_, points)| mean(points)).collect();
    }
    let jump = JUMP + STEEPEST * layout.size;
    let lowest: Vec<_> = cells().map(|(_, points)| lowest_above(points, f64::MIN)).collect();
    let denoised = cells().map(|(cell, points)| {
        let floor = second_lowest_around(layout, &lowest, cell).map_or(f64::MIN, |z| z - jump);
        let sunken = points.iter().filter(|point| point.z < floor).count();
        if (1..=NOISE).contains(&sunken) { lowest_above(points, floor) } else { lowest[cell] }
    });
    without_floating(layout, denoised.collect(), jump)
}

/// The mean of the points, or of those on a deck if any is.
fn mean(points: &[Seed]) -> Option<Seed> {
    let is_deck = points.iter().any(|point| point.is_deck);
    let kept = || points.iter().filter(|point| point.is_deck == is_deck);
    let count = Some(kept().count()).filter(|&count| count > 0)?;
    let mean = |part: &dyn Fn(&Seed) -> f64| kept().map(part).sum::<f64>() / count as f64;
    Some(Seed {
        offset: [0, 1].map(|axis| mean(&|point| point.offset[axis])),
        z: mean(&|point| point.z),
        count,
        is_deck,
    })
}

fn lowest_above(points: &[Seed], floor: f64) -> Option<Seed> {
    let lowest = points.iter().filter(|point| point.z >= floor).min_by(|a, b| a.z.total_cmp(&b.z))?;
    Some(Seed { count: points.len(), ..*lowest })
}

/// `None` unless there are enough seeds around a cell to tell.
fn second_lowest_around(layout: &Layout, seeds: &[Option<Seed>], cell: usize) -> Option<f64> {
    let others = layout.around(cell, 2).filter(|&(other, _)| other != cell).filter_map(|(other, _)| seeds[other]);
    let keep_two = |(count, [first, second]): (usize, [f64; 2]), seed: Seed| {
        (count + 1, [first.min(seed.z), second.min(first.max(seed.z))])
    };
    let (count, [_, second]) = seeds[cell].map(|_| others.fold((0, [f64::MAX; 2]), keep_two))?;
    (count >= 4).then_some(second)
}

/// Drops the seeds that float more than `jump` over the morphological opening of them all. That follows slopes
/// and cliffs, and passes under anything narrow.
fn without_floating(layout: &Layout, seeds: Vec<Option<Seed>>, jump: f64) -> Vec<Option<Seed>> {
    let around = |cell| layout.around(cell, OVERHANG).map(|(other, _)| other);
    let least_around = |cell: usize| around(cell).filter_map(|other| Some(seeds[other]?.z)).reduce(f64::min);
    let eroded: Vec<_> = (0..seeds.len()).map(|cell| seeds[cell].and_then(|_| least_around(cell))).collect();
    let is_grounded =
        |cell: usize, seed: &Seed| around(cell).filter_map(|other| eroded[other]).any(|z| seed.z <= z + jump);
    (0..seeds.len()).map(|cell| seeds[cell].filter(|seed| is_grounded(cell, seed))).collect()
}
