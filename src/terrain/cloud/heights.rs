//! The map itself: each point is ground, an obstacle, or out of the robot's way.

use super::layout::Layout;
use super::surface::Facet;
use super::{Gridding, Point, PointKind};
use crate::graph::Adjacency;
use crate::terrain::{Cell, HeightMap, Mask, Position, TerrainError};

/// On rough ground, a point must rise so many times the roughness more to be an obstacle. On a slope, it must
/// rise this share of what the ground does over one cell.
const ROUGHNESSES: f64 = 2.5;
const SLOPE_SHARE: f64 = 0.5;

/// The heights, and the obstacles.
pub(super) fn judge(
    layout: &Layout,
    surface: &[Option<Facet>],
    points: &[Point],
    may_be_ground: &dyn Fn(&Point) -> bool,
    gridding: &Gridding,
) -> Result<(HeightMap, Mask), TerrainError> {
    let grid = layout.map;
    let (mut obstacles, mut water, mut rises) = (vec![false; grid.len()], vec![false; grid.len()], Vec::new());
    for point in points {
        let cell = grid.cell_under(grid.pixel(point.at)).and_then(|cell| grid.index(cell));
        let (Some(cell), Some((facet, height))) = (cell, smooth(layout, surface, point.at)) else { continue };
        let unevenness = ROUGHNESSES * facet.roughness + SLOPE_SHARE * facet.slope[0].hypot(facet.slope[1]);
        let (rise, noise) = (point.z - height, gridding.max_step.min(gridding.robot_height) + unevenness);
        match point.kind {
            PointKind::Water => water[cell] |= !facet.is_deck,
            _ if rise.abs() <= noise && may_be_ground(point) => rises.push((cell as u32, rise as f32)),
            kind if kind.is_ground() => {}
            _ => obstacles[cell] |= noise < rise && rise <= gridding.robot_height,
        }
    }

    let rises = Adjacency::group(grid.len(), rises.iter().copied());
    let height = |(index, cell): (usize, Cell)| {
        let (_, height) = smooth(layout, surface, grid.centre(cell)).filter(|_| !obstacles[index] && !water[index])?;
        Some((height + f64::from(median(&mut rises.list(index as u32).to_vec()).unwrap_or(0.0))) as f32)
    };
    let heights = grid.cells().enumerate().map(|cell| height(cell).unwrap_or(f32::NAN)).collect();
    Ok((HeightMap::new(grid, heights)?, Mask::new("an obstacle of the scan", grid, &obstacles)?))
}

/// The facet under a position, and the height there: a blend of the planes of the four facets around.
fn smooth<'s>(layout: &Layout, surface: &'s [Option<Facet>], at: Position) -> Option<(&'s Facet, f64)> {
    let (grid, pixel) = (&layout.surface, layout.surface.pixel(at));
    let own = surface[grid.index(grid.cell_under(pixel)?)?].as_ref()?;
    let (mut sum, mut shares) = (0.0, 0.0);
    for [column, row] in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
        let centre = [pixel[0].max(0.0).floor() + column, pixel[1].max(0.0).floor() + row];
        let offset = [pixel[0] - centre[0], pixel[1] - centre[1]];
        if let Some(facet) = grid.index(Cell::new(centre[1] as usize, centre[0] as usize)).and_then(|at| surface[at]) {
            let share = (1.0 - offset[0].abs()).max(0.0) * (1.0 - offset[1].abs()).max(0.0);
            (sum, shares) = (sum + share * facet.height_at(offset), shares + share);
        }
    }
    Some((own, sum / shares))
}

fn median(values: &mut [f32]) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    let even = values.len().is_multiple_of(2);
    let (_, &mut low, above) = values.select_nth_unstable_by(middle, f32::total_cmp);
    Some(if even { low.midpoint(above.iter().copied().fold(f32::MAX, f32::min)) } else { low })
}
