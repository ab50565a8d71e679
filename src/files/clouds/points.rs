//! The points of a file, and what their classes mean.

use std::sync::OnceLock;

use super::scan::Scan;
use crate::files::base::{Problem, Settings, Source, VOID_HEIGHTS};
use crate::files::coordinates::{Crs, Hints, settle_height_unit, settle_units};
use crate::terrain::{Bounds, PointKind, Position};

/// The names under which a cloud carries the classes of the LAS standard.
pub(super) const CLASS_NAMES: [&str; 3] = ["classification", "scalar_classification", "class"];

/// No header is read past so many bytes.
pub(super) const LONGEST_HEADER: usize = 1 << 20;

/// Bare earth, its key points, roads, bridge decks, and ground that a model left out.
const GROUND: [u8; 5] = [2, 8, 11, DECK, 20];
const DECK: u8 = 17;
const BUILDING: u8 = 6;
const WATER: u8 = 9;
pub(super) const NOISE: [u8; 2] = [7, 18];

/// Gathers the points of a file that have a place.
#[derive(Debug, Default)]
pub(super) struct Points {
    points: Vec<[f64; 3]>,
    classes: Vec<u8>,
}

impl Points {
    pub fn push(&mut self, point: [f64; 3], class: Option<f64>) {
        if point[0].is_finite() && point[1].is_finite() {
            self.points.push(point);
            self.classes.push(class.map_or(0, |class| class as u8));
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Without `hints`, the points' own spread tells their units, unless the file or a `.prj` does.
    pub fn finish(self, source: &mut Source<'_>, mut crs: Crs, hints: Option<Hints>) -> Result<Scan, Problem> {
        let finite = || self.points.iter().filter(|point| point[2].is_finite());
        let bound =
            |pick: fn(f64, f64) -> f64| [0, 1, 2].map(|axis| finite().map(|point| point[axis]).fold(f64::NAN, pick));
        let (count, extent @ [min, max]) = (finite().count(), [bound(f64::min), bound(f64::max)]);
        if count == 0 {
            return Err(Problem::invalid("it holds no finite point"));
        }
        if !crs.is_known() {
            crs = Crs::beside(source)?.map_or(crs.clone(), |beside| beside.or_heights_of(&crs));
        }
        // Heights that dwarf the extent give degrees away.
        let is_steep = max[2] - min[2] > 20.0 * (max[0] - min[0]).max(max[1] - min[1]);
        let hints = hints.unwrap_or(Hints::Step(if is_steep { 0.0 } else { 1.0 }));
        let units = settle_units(source, &mut crs, self.bulk(), hints)?;
        let metres = settle_height_unit(source, &crs, units);

        let voids = self.points.iter().filter(|point| is_void(point[2])).count();
        if voids > 0 {
            source.warn(format!(
                "{voids} points have no height, or one such as -9999; the ground there counts as missing"
            ));
        }
        let settings = source.settings;
        let classified = self.points.into_iter().zip(self.classes).filter_map(|([x, y, z], class)| match is_void(z) {
            true => Some(([x, y, 0.0], PointKind::Water)),
            false => Some(([x, y, z * metres], kind_of(class, z, settings)?)),
        });
        let (path, cell_size, max_cells) = (source.path.into(), settings.cell_size, settings.max_items);
        Ok(Scan {
            path,
            count,
            extent,
            points: classified.collect(),
            units,
            crs,
            cell_size,
            max_cells,
            ground: OnceLock::new(),
        })
    }

    /// The rectangle around the middle nine tenths of the points, which strays do not stretch.
    fn bulk(&self) -> Bounds {
        let [xs, ys] = [0, 1].map(|axis| {
            let mut values: Vec<_> =
                self.points.iter().step_by(1 + self.len() / 4096).map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            [values[values.len() / 20], values[values.len() - 1 - values.len() / 20]]
        });
        Bounds { min: Position::new(xs[0], ys[0]), max: Position::new(xs[1], ys[1]) }
    }
}

fn is_void(z: f64) -> bool {
    z.is_nan() || z.abs() > 1e30 || VOID_HEIGHTS.contains(&z)
}

/// `None` for a point that is left out.
fn kind_of(class: u8, z: f64, settings: &Settings) -> Option<PointKind> {
    let is_ground = settings.ground_classes.as_deref().unwrap_or(&GROUND).contains(&class);
    match class {
        _ if settings.ignored_classes.contains(&class)
            || settings.z_range.as_ref().is_some_and(|range| !range.contains(&z)) =>
        {
            None
        }
        DECK if is_ground => Some(PointKind::Deck),
        _ if is_ground => Some(PointKind::Ground),
        _ if NOISE.contains(&class) => None,
        WATER => Some(PointKind::Water),
        BUILDING => Some(PointKind::Building),
        _ => Some(PointKind::Unknown),
    }
}
