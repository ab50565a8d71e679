//! The estimator for floor plans, where risk comes from passing close to things.

use std::sync::Arc;

use crate::BoxError;
use crate::terrain::maps::distances::distances;
use crate::terrain::{Cell, Grid, HeightMap, OccupancyMap, Patch, RiskEstimator, TerrainError};

/// Beyond this many metres of room to spare, there is no risk.
const COMFORT: f64 = 0.6;

/// The probability of getting one metre along with no room to spare.
const SCRAPING: f64 = 0.5;

/// A robot's outline, in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Round(f64),
    /// The length and the width.
    Rectangle([f64; 2]),
}

impl Body {
    /// The radii of the largest circle in it, and of the smallest around it.
    fn radii(self) -> [f64; 2] {
        match self {
            Self::Round(radius) => [radius; 2],
            Self::Rectangle([length, width]) => [length.min(width) / 2.0, length.hypot(width) / 2.0],
        }
    }
}

/// The estimator for a floor plan, from [`OccupancyMap::for_robot`] or [`OccupancyMap::for_footprint`].
///
/// A metre with 0.6 m of room to spare is certain, and one with none has even odds. A cell that is
/// occupied by some percent takes that much off the probability of a metre.
///
/// Its graphs have a node on every cell, so that the robot gets through any door that is wider than it is.
/// Where only the line between two cells is far enough from both sides, they stand in for that line.
#[derive(Clone)]
pub struct Clearance {
    grid: Grid,
    body: Body,
    cells: Arc<[Room]>,
}

/// What a robot finds at one cell.
#[derive(Clone, Copy)]
struct Room {
    /// The metres to the nearest obstacle. Negative on one.
    distance: f32,
    /// The probability of a metre through cells like this one.
    open: f32,
}

impl Clearance {
    /// The floor on which the robot fits one way or another, and its estimator.
    pub(crate) fn on(plan: &OccupancyMap, body: Body, unknown: Option<f64>) -> Result<(HeightMap, Self), TerrainError> {
        let unknown = TerrainError::probability("the probability of unknown cells", unknown.unwrap_or(0.0))?;
        let open = |index: usize| plan.cells()[index].map_or(unknown, |percent| 1.0 - f64::from(percent) / 100.0);
        let (grid, [inner, outer]) = (*plan.grid(), body.radii());
        let mut room = distances_to_obstacles(&grid, outer + COMFORT + grid.cell_size()[0], |index| open(index) == 0.0);
        widen_passages(&grid, &mut room, inner as f32);

        let floor = room.iter().map(|&distance| if distance < inner as f32 { f32::NAN } else { 0.0 }).collect();
        let cells = room.iter().enumerate().map(|(index, &distance)| Room { distance, open: open(index) as f32 });
        Ok((HeightMap::new(grid, floor)?, Self { grid, body, cells: cells.collect() }))
    }

    /// The cell so many metres ahead of a pose and to its left. Off the map is an obstacle.
    fn room_at(&self, patch: &Patch<'_>, ahead: f64, left: f64) -> Room {
        let (on_map, own) = (patch.map().grid(), &self.grid);
        let cell = own.cell_under(own.pixel(on_map.position(patch.pixel(ahead, left))));
        cell.and_then(|cell| own.index(cell)).map_or(Room { distance: -1.0, open: 0.0 }, |index| self.cells[index])
    }

    /// The metres that a rectangle has to spare beside its centre line, unless it touches something.
    fn spare_of_rectangle(&self, patch: &Patch<'_>, [length, width]: [f64; 2]) -> Option<f64> {
        let (cell, [inner, _]) = (self.grid.cell_size()[0].min(self.grid.cell_size()[1]), self.body.radii());
        // Both ways from the middle of a line, in steps that cannot skip an obstacle.
        let nearest_along = |middle: [f64; 2], axis: usize, half: f64| {
            let least = [-1.0, 1.0].map(|sign| {
                let (mut along, mut least) = (0.0, f64::MAX);
                loop {
                    let mut at = middle;
                    at[axis] += sign * along;
                    least = least.min(self.room_at(patch, at[0], at[1]).distance.into());
                    if along >= half || least < 0.0 {
                        return least;
                    }
                    along = half.min(along + (least / 2.0).max(cell / 2.0));
                }
            });
            least[0].min(least[1])
        };
        let spine = nearest_along([0.0; 2], usize::from(width > length), (length - width).abs() / 2.0);
        // A pose is only known to half a cell, so the outline is drawn in by as much.
        let [front, side] = [length, width].map(|side| (side / 2.0 - 0.501 * cell).max(0.0));
        let sides =
            [([front, 0.0], 1, side), ([-front, 0.0], 1, side), ([0.0, side], 0, front), ([0.0, -side], 0, front)];
        let is_free = spine > 1.42 * inner + cell
            || spine >= inner - cell
                && sides.iter().all(|&(middle, axis, half)| nearest_along(middle, axis, half) >= 0.0);
        is_free.then_some((spine - inner).max(0.0))
    }
}

impl RiskEstimator for Clearance {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        let (here, [inner, outer]) = (self.room_at(patch, 0.0, 0.0), self.body.radii());
        let spare = match self.body {
            _ if here.distance < inner as f32 => None,
            Body::Rectangle(size) if f64::from(here.distance) < outer + COMFORT => self.spare_of_rectangle(patch, size),
            _ => Some(f64::from(here.distance) - inner),
        };
        let tightness = |spare: f64| (1.0 - spare / COMFORT).clamp(0.0, 1.0);
        Ok(spare.map_or(0.0, |spare| f64::from(here.open) * SCRAPING.powf(tightness(spare).powi(2))))
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }

    fn judges_floor_plan(&self) -> bool {
        true
    }
}

/// The metres from each cell's centre to the side of the nearest obstacle or of the map, up to `far`.
/// Negative on an obstacle.
fn distances_to_obstacles(grid: &Grid, far: f64, is_obstacle: impl Fn(usize) -> bool) -> Vec<f32> {
    let ([width, height], [across, down]) = ([grid.width(), grid.height()], grid.cell_size());
    let mut room = distances([width, height], [across, down], 0.5, far, &is_obstacle);
    for (index, (distance, Cell { row, column })) in room.iter_mut().zip(grid.cells()).enumerate() {
        let to_side = |place: usize, count: usize, size: f64| (place.min(count - 1 - place) as f64 + 0.5) * size;
        let to_edge = to_side(column, width, across).min(to_side(row, height, down)) as f32;
        *distance = if is_obstacle(index) { -1.0 } else { distance.min(to_edge) };
    }
    room
}

/// In a passage whose middle falls between two cells, gives both the room of that middle if only it has
/// enough for the `radius`.
fn widen_passages(grid: &Grid, room: &mut [f32], radius: f32) {
    let (before, [across, down]) = (room.to_vec(), grid.cell_size().map(|side| side as f32));
    let at = |cell: Cell, [columns, rows]: [isize; 2], times: isize| {
        let other =
            Cell::new(cell.row.wrapping_add_signed(times * rows), cell.column.wrapping_add_signed(times * columns));
        grid.index(other).map_or(-1.0, |index| before[index])
    };
    let diagonal = across.hypot(down);
    let is_narrow = |index: &(usize, Cell)| (0f32.max(radius - diagonal)..radius).contains(&before[index.0]);
    for (index, cell) in grid.cells().enumerate().filter(is_narrow) {
        for (step, metres) in [([1, 0], across), ([0, 1], down), ([1, 1], diagonal), ([1, -1], diagonal)] {
            for sign in [-1, 1] {
                let [behind, own, next, beyond] = [-1, 0, 1, 2].map(|times| at(cell, step, sign * times));
                // The room grows towards the middle from both sides, as fast as it did a cell further out.
                let slope = (own - behind).min(next - beyond).min(metres);
                let middle = (own + next + slope) / 2.0;
                if next >= 0.0 && next < radius && slope > 0.9 * metres && middle >= radius {
                    room[index] = radius;
                }
            }
        }
    }
}

impl std::fmt::Debug for Clearance {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Clearance").field("grid", &self.grid).field("body", &self.body).finish_non_exhaustive()
    }
}
