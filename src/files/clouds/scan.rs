//! Point clouds as their files store them.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::files::base::{FileError, Problem};
use crate::files::coordinates::Crs;
use crate::files::loaded::Loaded;
use crate::terrain::{Gridded, Gridding, HeightMap, PointCloud, PointKind, Units};

/// A map may have so many cells, and beyond that so many for each point. More would only be empty.
const FREE_CELLS: usize = 1 << 23;
const CELLS_PER_POINT: usize = 64;

/// A point cloud from a file.
#[derive(Clone)]
pub struct Scan {
    pub(super) path: PathBuf,
    pub(super) count: usize,
    pub(super) extent: [[f64; 3]; 2],
    /// Those that count, with heights in metres.
    pub(super) points: Vec<([f64; 3], PointKind)>,
    pub(super) units: Units,
    pub(super) crs: Crs,
    pub(super) cell_size: Option<f64>,
    pub(super) max_cells: usize,
    pub(super) ground: OnceLock<PointCloud>,
}

impl Scan {
    /// The number of finite points in the file.
    pub fn point_count(&self) -> usize {
        self.count
    }

    /// The least x, y and z, as the file stores them.
    pub fn min(&self) -> [f64; 3] {
        self.extent[0]
    }

    /// The greatest x, y and z, as the file stores them.
    pub fn max(&self) -> [f64; 3] {
        self.extent[1]
    }

    /// The coordinate system.
    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// The points marked as ground or, if none is, those that may be. Heights are metres.
    pub fn ground(&self) -> &PointCloud {
        self.ground.get_or_init(|| {
            let is_marked = self.points.iter().any(|point| point.1.is_ground());
            PointCloud::new(
                self.points.iter().filter(|point| point.1.may_be_ground(is_marked)).map(|point| point.0),
                self.units,
            )
        })
    }

    /// The map of [`Self::grid`] for a robot 1 m high.
    ///
    /// # Errors
    /// As there.
    pub fn to_height_map(&self) -> Result<Loaded<HeightMap>, FileError> {
        Ok(self.grid(Gridding::new())?.map(|gridded| gridded.map))
    }

    /// Grids all the points, with the reader's cell size if it had one. See [`PointCloud::grid`].
    ///
    /// # Errors
    /// If there is no ground, or the map would have more cells than the reader allows or the points can fill.
    pub fn grid(&self, gridding: Gridding) -> Result<Loaded<Gridded>, FileError> {
        let gridding =
            gridding.max_cells(self.max_cells.min(FREE_CELLS.max(CELLS_PER_POINT.saturating_mul(self.count))));
        let gridding = self.cell_size.map_or(gridding, |size| gridding.cell_size(size));
        let gridded = PointCloud::classified(self.points.iter().copied(), self.units).grid(&gridding);
        let gridded = gridded.map_err(|error| Problem::from(error).of(&self.path))?;

        let (size, obstacles) = (gridded.map.grid().cell_size()[1] as f32, gridded.obstacles.count());
        let sized = self.cell_size.is_none().then(|| {
            format!("gridded {} points into cells of {size} m (set cell-size to change that)", self.points.len())
        });
        let blocked = (obstacles > 0).then(|| {
            format!("{obstacles} cells hold an obstacle under the robot's height (set robot-height or ignore-classes to change that)")
        });
        let strays =
            (gridded.strays > 0).then(|| format!("left out {} stray points, far from the rest", gridded.strays));
        Ok(Loaded::new(gridded, [sized, blocked, strays].into_iter().flatten().collect()).in_system(self.crs.clone()))
    }

    /// Adds the points of another tile.
    pub(crate) fn join(mut self, mut other: Self) -> Result<Self, FileError> {
        if !other.crs.agrees_with(&self.crs) {
            return Err(Problem::invalid(format!("it is in another coordinate system than {}", self.path.display()))
                .of(&other.path));
        }
        let [min, max] = other.extent;
        self.extent =
            [[0, 1, 2].map(|i| min[i].min(self.extent[0][i])), [0, 1, 2].map(|i| max[i].max(self.extent[1][i]))];
        self.points.append(&mut other.points);
        (self.count, self.ground) = (self.count + other.count, OnceLock::new());
        if self.count > self.max_cells {
            return Err(Problem::TooLarge {
                what: "points with the tiles before it",
                count: self.count as u128,
                limit: self.max_cells,
            }
            .of(&other.path));
        }
        Ok(self)
    }
}

impl std::fmt::Debug for Scan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scan").field("points", &self.count).field("extent", &self.extent).finish_non_exhaustive()
    }
}
