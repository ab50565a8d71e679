//! From a cloud of points to a height map.
//!
//! Strays are set aside ([`extent`]), and cells are laid out to suit the points that may be ground ([`layout`]).
//! Each cell's lowest point seeds a smooth surface ([`seeds`], [`surface`]), which spans the cells that are empty
//! by chance and no others ([`voids`]). Every point is then judged by its height over that surface ([`heights`]).

mod extent;
mod heights;
mod layout;
mod seeds;
mod surface;
mod voids;

use self::layout::Layout;
use super::{HeightMap, Mask, Position, TerrainError, Units};

/// Points as a scanner gives them: x and y in the map's units, z in metres.
#[derive(Clone, PartialEq)]
pub struct PointCloud {
    points: Vec<[f64; 3]>,
    kinds: Vec<PointKind>,
    units: Units,
}

/// What a point is known to lie on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PointKind {
    /// Anything. In a cloud without `Ground`, the lowest of these are the ground.
    Unknown,
    /// Ground to drive on.
    Ground,
    /// A bridge deck, which is the ground whatever lies under it.
    Deck,
    /// A building, which is solid unless the ground under it was seen.
    Building,
    /// Water, or a place without a height. It is impassable.
    Water,
}

/// How a cloud becomes a height map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Gridding {
    cell_size: Option<f64>,
    robot_height: f64,
    max_step: f64,
    max_cells: usize,
}

/// A cloud on a grid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gridded {
    /// The ground. It is missing under obstacles and water, and where it was not seen.
    pub map: HeightMap,
    /// The cells with obstacles, to [keep clear of](super::Survey::keep_out) by more than their own size.
    pub obstacles: Mask,
    /// How many points lay far outside the rest, and were left out.
    pub strays: usize,
}

#[derive(Clone, Copy, Debug)]
struct Point {
    at: Position,
    z: f64,
    kind: PointKind,
}

impl Default for Gridding {
    fn default() -> Self {
        Self { cell_size: None, robot_height: 1.0, max_step: 0.1, max_cells: 1 << 27 }
    }
}

impl Gridding {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The side of a cell in metres: one that suits the points.
    pub fn cell_size(self, metres: f64) -> Self {
        Self { cell_size: Some(metres), ..self }
    }

    /// The robot's height in metres: 1. It passes under whatever is higher.
    pub fn robot_height(self, robot_height: f64) -> Self {
        Self { robot_height, ..self }
    }

    /// The metres over the ground from which a point is an obstacle: 0.1. Rough ground adds to that.
    pub fn max_step(self, max_step: f64) -> Self {
        Self { max_step, ..self }
    }

    /// The most cells that the map may have: 2²⁷.
    pub fn max_cells(self, max_cells: usize) -> Self {
        Self { max_cells, ..self }
    }

    fn check(&self) -> Result<(), TerrainError> {
        self.cell_size.map(|size| TerrainError::positive("the cell size", size)).transpose()?;
        TerrainError::positive("the robot's height", self.robot_height)?;
        TerrainError::positive("the highest step", self.max_step.min(f64::MAX).copysign(self.max_step)).map(drop)
    }
}

impl PointCloud {
    /// A cloud of those `points` that are finite, all of an unknown kind.
    pub fn new(points: impl IntoIterator<Item = [f64; 3]>, units: Units) -> Self {
        Self::classified(points.into_iter().map(|point| (point, PointKind::Unknown)), units)
    }

    /// A cloud of those `points` that are finite, each with its kind.
    pub fn classified(points: impl IntoIterator<Item = ([f64; 3], PointKind)>, units: Units) -> Self {
        let (points, kinds) =
            points.into_iter().filter(|(point, _)| point.iter().all(|value| value.is_finite())).unzip();
        Self { points, kinds, units }
    }

    /// The points.
    pub fn points(&self) -> &[[f64; 3]] {
        &self.points
    }

    /// The map of [`Self::grid`], with cells of `cell_size` metres or of a size that suits the points.
    ///
    /// # Errors
    /// As there.
    pub fn to_height_map(&self, cell_size: Option<f64>, max_cells: usize) -> Result<HeightMap, TerrainError> {
        Ok(self.grid(&Gridding { cell_size, max_cells, ..Gridding::new() })?.map)
    }

    /// Finds the ground, and what stands in a robot's way on it.
    ///
    /// One point between the ground and the robot's height makes its cell an obstacle, and higher points count
    /// for nothing where the ground under them was seen. Gaps that the points leave by chance are filled, and
    /// larger ones stay missing. Stray points far outside the rest do not stretch the map.
    ///
    /// # Errors
    /// If a setting is out of range, no point can be ground, or the map would have too many cells.
    pub fn grid(&self, gridding: &Gridding) -> Result<Gridded, TerrainError> {
        gridding.check()?;
        let all = self.points.iter().zip(&self.kinds);
        let mut points: Vec<_> = all.map(|(&[x, y, z], &kind)| Point { at: Position::new(x, y), z, kind }).collect();
        extent::drop_strays(&mut points);

        let is_classified = points.iter().any(|point| point.kind.is_ground());
        let may_be_ground = |point: &Point| point.kind.may_be_ground(is_classified);
        let layout = Layout::new(&points, &may_be_ground, self.units, gridding)?;
        let seeds = seeds::find(&layout, &points, &may_be_ground, is_classified);
        let surface = surface::fit(&layout, &seeds, &voids::find(&layout, &seeds, &points));
        let (map, obstacles) = heights::judge(&layout, &surface, &points, &may_be_ground, gridding)?;
        Ok(Gridded { map, obstacles, strays: self.points.len() - points.len() })
    }
}

impl PointKind {
    pub(crate) fn is_ground(self) -> bool {
        matches!(self, Self::Ground | Self::Deck)
    }

    /// In a cloud where some ground `is_classified`, nothing else is.
    pub(crate) fn may_be_ground(self, is_classified: bool) -> bool {
        if is_classified { self.is_ground() } else { self == Self::Unknown }
    }
}

impl std::fmt::Debug for PointCloud {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PointCloud").field("points", &self.points.len()).field("units", &self.units).finish()
    }
}
