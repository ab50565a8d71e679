//! Point clouds as their files store them.

use std::path::PathBuf;

use super::reader::Source;
use super::{FileError, Loaded, Problem};
use crate::terrain::{HeightMap, PointCloud, Position, Units};

/// The names under which a cloud carries the classes of the LAS standard.
pub(super) const CLASS_NAMES: [&str; 3] = ["classification", "scalar_classification", "class"];

const GROUND: u8 = 2;
const NOISE: [u8; 2] = [7, 18];

/// A point cloud from a file.
#[derive(Clone, Debug)]
pub struct Scan {
    path: PathBuf,
    count: usize,
    pub(super) extent: [[f64; 3]; 2],
    ground: PointCloud,
    cell_size: Option<f64>,
    max_cells: usize,
}

/// Gathers the finite points of a file.
#[derive(Debug, Default)]
pub(super) struct Points {
    points: Vec<[f64; 3]>,
    classes: Vec<u8>,
}

impl Points {
    pub fn push(&mut self, point: [f64; 3], class: Option<f64>) {
        if point.iter().all(|value| value.is_finite()) {
            self.points.push(point);
            self.classes.push(class.map_or(0, |class| class as u8));
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// `surveyed` says that the format is one for map coordinates. Others are in metres by custom.
    pub fn finish(self, source: &mut Source<'_>, surveyed: bool) -> Result<Scan, Problem> {
        let Self { points, classes } = self;
        let count = points.len();
        if count == 0 {
            return Err(Problem::invalid("it holds no finite point"));
        }
        let bound = |pick: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).fold(points[0][axis], pick))
        };
        let extent @ [min, max] = [bound(f64::min), bound(f64::max)];
        let span = (max[0] - min[0]).max(max[1] - min[1]);
        // Heights that dwarf the extent give degrees away.
        let step = if max[2] - min[2] > 20.0 * span { 0.0 } else { 1.0 };
        let units = if surveyed {
            source.units(Position::new(min[0], min[1]), span, step)
        } else {
            source.reader.units.unwrap_or(Units::METRES)
        };
        let (metres, marked) = (source.vertical_scale(units), classes.contains(&GROUND));
        let is_ground = |class: &u8| if marked { *class == GROUND } else { !NOISE.contains(class) };
        let ground = points
            .into_iter()
            .zip(classes)
            .filter(|(_, class)| is_ground(class))
            .map(|([x, y, z], _)| [x, y, z * metres]);
        let (cell_size, max_cells) = (source.reader.cell_size, source.reader.max_items);
        Ok(Scan {
            path: source.path.into(),
            count,
            extent,
            ground: PointCloud::new(ground, units),
            cell_size,
            max_cells,
        })
    }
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

    /// The points marked as ground or, if none is, all but those marked as noise. Heights are metres.
    pub fn ground(&self) -> &PointCloud {
        &self.ground
    }

    /// Grids the [ground](Self::ground), with the reader's cell size if it had one. See
    /// [`PointCloud::to_height_map`].
    ///
    /// # Errors
    /// If there is no ground, or the map would have more cells than the reader allows.
    pub fn to_height_map(&self) -> Result<Loaded<HeightMap>, FileError> {
        let map = self
            .ground
            .to_height_map(self.cell_size, self.max_cells)
            .map_err(|error| Problem::from(error).of(&self.path))?;
        let warning = self.cell_size.is_none().then(|| {
            let (used, size) = (self.ground.points().len(), map.grid().cell_size()[1] as f32);
            format!("gridded {used} of {} points into cells of {size} m (set cell-size to change that)", self.count)
        });
        Ok(Loaded::new(map, warning.into_iter().collect(), None))
    }
}
