//! The estimator for floor plans, where risk comes from passing close to things.

use std::sync::Arc;

use crate::BoxError;
use crate::terrain::maps::distances::distances;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::survey::curves::OUTLINE_TURN;
use crate::terrain::{Cell, Grid, HeightMap, Makeup, OccupancyMap, Patch, Position, RiskEstimator, TerrainError};
use crate::vehicle::{Curve, Outline, Run, Shape, cover};

/// Beyond this many metres of room to spare, there is no risk.
const COMFORT: f64 = 0.6;

/// The probability of getting one metre along with no room to spare.
const SCRAPING: f64 = 0.5;

/// The risk of that metre.
pub(crate) const GRAZING: f64 = std::f64::consts::LN_2;

/// The estimator for a floor plan, from [`OccupancyMap::for_robot`] and its kin.
///
/// A metre with 0.6 m of room to spare is certain, and one with none has even odds. A cell that is
/// occupied by some percent takes that much off the probability of a metre.
///
/// Its graphs have a node on every cell, so that the robot gets through any door that is wider than it is.
/// Where only the line between two cells is far enough from both sides, they stand in for that line.
#[derive(Clone)]
pub struct Clearance {
    grid: Grid,
    body: Outline,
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
    pub(crate) fn on(
        plan: &OccupancyMap,
        body: Outline,
        unknown: Option<f64>,
    ) -> Result<(HeightMap, Self), TerrainError> {
        let unknown = TerrainError::probability("the probability of unknown cells", unknown.unwrap_or(0.0))?;
        let open = |index: usize| plan.cells()[index].map_or(unknown, |percent| 1.0 - f64::from(percent) / 100.0);
        let (grid, [inner, outer]) = (*plan.grid(), radii_of_box(&body));
        let mut room = distances_to_obstacles(&grid, outer + COMFORT + grid.cell_size()[0], |index| open(index) == 0.0);
        widen_passages(&grid, &mut room, inner as f32);

        let floor = room.iter().map(|&distance| if distance < body.radii[0] as f32 { f32::NAN } else { 0.0 }).collect();
        let cells = room.iter().enumerate().map(|(index, &distance)| Room { distance, open: open(index) as f32 });
        Ok((HeightMap::new(grid, floor)?, Self { grid, body, cells: cells.collect() }))
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    pub(crate) fn outline(&self) -> &Outline {
        &self.body
    }

    /// Whether the cell at a column and a row is an obstacle, as all off the map is.
    #[inline]
    pub(crate) fn is_obstacle(&self, cell: [i64; 2]) -> bool {
        self.grid.index_at(cell).is_none_or(|index| self.cells[index].distance < 0.0)
    }

    fn is_free(&self, (row, mut columns): Run) -> bool {
        !columns.any(|column| self.is_obstacle([column, row]))
    }

    /// Whether the robot's exact outline touches no obstacle anywhere along a curve from a position.
    pub(crate) fn has_room_for(&self, start: Position, curve: &Curve) -> bool {
        let (origin, basis, [across, down]) = (self.grid.pixel(start), self.grid.basis(), self.grid.cell_size());
        curve.pieces(COMFORT / 3.0, OUTLINE_TURN).all(|piece| {
            let [columns, rows] = basis.on_grid(piece.points()[0]);
            let room = f64::from(self.room_at([origin[0] + columns, origin[1] + rows]).distance);
            room > 1.01 * self.body.radii[1] + piece.part.travel + across + down
                || self.body.swept(piece, origin, basis).all(|run| self.is_free(run))
        })
    }

    /// The risk for each metre with the body's centre at some positions, facing along each of sixteen `headings` that go
    /// once round. A pose without room has the risk `touching`.
    pub(crate) fn hazards(
        &self,
        positions: impl Iterator<Item = Position>,
        headings: [f64; 16],
        touching: f64,
    ) -> impl Iterator<Item = f64> {
        let (basis, [inner, outer]) = (self.grid.basis(), radii_of_box(&self.body));
        let axes =
            headings.map(f64::sin_cos).map(|(sin, cos)| [[cos, sin], [-sin, cos]].map(|metre| basis.on_grid(metre)));
        positions.flat_map(move |position| {
            let centre = self.grid.pixel(position);
            let here = self.room_at(centre);
            let crowding = if here.open > 0.0 && here.open < 1.0 { -f64::from(here.open).ln() } else { 0.0 };
            let hazard = |[ahead, left]: [Pixel; 2]| {
                let room_at = |[forward, aside]: [f64; 2]| {
                    self.room_at([0, 1].map(|i| centre[i] + forward * ahead[i] + aside * left[i]))
                };
                let is_near =
                    self.body.shape != Shape::Round && (inner..outer + COMFORT).contains(&here.distance.into());
                let nearest =
                    if is_near { self.nearest_to_spine(self.body.size, &room_at) } else { here.distance.into() };
                crowding
                    + if (nearest as f32) < inner as f32 {
                        touching
                    } else {
                        GRAZING * tightness(nearest - inner).powi(2)
                    }
            };
            // The rectangle around the body is the same when it faces the other way.
            let half_round: [f64; 8] = std::array::from_fn(|heading| hazard(axes[heading]));
            half_round.into_iter().chain(half_round)
        })
    }

    /// Off the map is an obstacle.
    #[inline]
    fn room_at(&self, pixel: Pixel) -> Room {
        let index = self.grid.cell_under(pixel).and_then(|cell| self.grid.index(cell));
        index.map_or(Room { distance: -1.0, open: 0.0 }, |index| self.cells[index])
    }

    fn cell(&self) -> f64 {
        self.grid.cell_size()[0].min(self.grid.cell_size()[1])
    }

    /// The metres from a line along an `axis` of the robot to the nearest obstacle. It goes both ways from the line's
    /// `middle`, in steps that cannot skip one. `room_at` takes the metres ahead and to the left.
    fn nearest_along(&self, middle: [f64; 2], axis: usize, half: f64, room_at: &impl Fn([f64; 2]) -> Room) -> f64 {
        let least = [-1.0, 1.0].map(|sign| {
            let (mut along, mut least) = (0.0, f64::MAX);
            loop {
                let mut at = middle;
                at[axis] += sign * along;
                least = least.min(room_at(at).distance.into());
                if along >= half || least < 0.0 {
                    return least;
                }
                along = half.min(along + (least / 2.0).max(self.cell() / 2.0));
            }
        });
        least[0].min(least[1])
    }

    /// The same for the centre line of a rectangle.
    fn nearest_to_spine(&self, [length, width]: [f64; 2], room_at: &impl Fn([f64; 2]) -> Room) -> f64 {
        self.nearest_along([0.0; 2], usize::from(width > length), (length - width).abs() / 2.0, room_at)
    }

    /// The metres that a rectangle has to spare beside its centre line, unless it touches something.
    fn spare_of_rectangle(&self, size: [f64; 2], room_at: &impl Fn([f64; 2]) -> Room) -> Option<f64> {
        let (cell, [inner, _], spine) = (self.cell(), radii_of_box(&self.body), self.nearest_to_spine(size, room_at));
        // A pose is only known to half a cell, so the outline is drawn in by as much.
        let [front, side] = size.map(|side| (side / 2.0 - 0.501 * cell).max(0.0));
        let sides =
            [([front, 0.0], 1, side), ([-front, 0.0], 1, side), ([0.0, side], 0, front), ([0.0, -side], 0, front)];
        let is_free = spine > 1.42 * inner + cell
            || spine >= inner - cell
                && sides.iter().all(|&(middle, axis, half)| self.nearest_along(middle, axis, half, room_at) >= 0.0);
        is_free.then_some((spine - inner).max(0.0))
    }

    /// Whether the polygon covers the centre of no obstacle, when the centre of the rectangle around it is that of a patch.
    fn has_room_at(&self, patch: &Patch<'_>) -> bool {
        let [ahead, left] = self.body.centre;
        let pixel = |[x, y]: [f64; 2]| self.grid.pixel(patch.map().grid().position(patch.pixel(x, y)));
        let mut parts = self.body.at([-ahead, -left, 0.0]).map(|corners| corners.map(pixel).collect::<Vec<_>>());
        parts.all(|part| cover(part, [-0.499; 2]).all(|run| self.is_free(run)))
    }
}

/// The radii of the largest circle in the rectangle around a body, and of the smallest around that.
fn radii_of_box(body: &Outline) -> [f64; 2] {
    let [length, width] = body.size;
    if body.shape == Shape::Round { body.radii } else { [length.min(width) / 2.0, length.hypot(width) / 2.0] }
}

/// From 0 where so many metres to spare are comfortable, to 1 where there are none.
fn tightness(spare: f64) -> f64 {
    (1.0 - spare / COMFORT).clamp(0.0, 1.0)
}

impl RiskEstimator for Clearance {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        let room_at = |[ahead, left]: [f64; 2]| {
            self.room_at(self.grid.pixel(patch.map().grid().position(patch.pixel(ahead, left))))
        };
        let (here, [inner, outer]) = (room_at([0.0; 2]), radii_of_box(&self.body));
        let spare = match self.body.shape {
            _ if here.distance < inner as f32 => None,
            Shape::Rectangle | Shape::Other if f64::from(here.distance) < outer + COMFORT => {
                self.spare_of_rectangle(self.body.size, &room_at)
            }
            _ => Some(f64::from(here.distance) - inner),
        };
        if spare.is_none() && self.body.shape == Shape::Other && self.has_room_at(patch) {
            return Ok(SCRAPING);
        }
        Ok(spare.map_or(0.0, |spare| f64::from(here.open) * SCRAPING.powf(tightness(spare).powi(2))))
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::FloorPlan(self)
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
