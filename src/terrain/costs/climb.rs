//! How much a route goes up and down.

use crate::terrain::survey::leg::Leg;
use crate::terrain::{Lattice, Position};

/// How much a route goes up and down, by the same steps as its costs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Climb {
    /// The sum of all rises, in metres.
    pub ascent: f64,
    /// The sum of all falls, in metres.
    pub descent: f64,
    /// The steepest step, up or down, in percent.
    pub steepest_grade: f64,
}

/// A leg of less than this share of a node counts as level, since its grade would be mostly rounding.
pub(crate) const SHORTEST: f64 = 1e-3;

impl Lattice {
    /// The climb of the straight lines through some points, unless the map is level. They may be the chords of curves.
    /// A line that leaves the map does not count.
    pub(crate) fn climb(&self, points: &[Position], are_chords: bool) -> Option<Climb> {
        if !self.has_heights() {
            return None;
        }
        let mut climb = Climb::default();
        let lines = points.windows(2).filter(|ends| ends.iter().all(|&end| self.map().cell_at(end).is_ok()));
        for leg in lines.flat_map(|ends| self.legs_along([ends[0], ends[1]], are_chords)) {
            let [from, to] = self.heights_along(&leg);
            climb.ascent += (to - from).max(0.0);
            climb.descent += (from - to).max(0.0);
            climb.steepest_grade = climb.steepest_grade.max(100.0 * (to - from).abs() / leg.level);
        }
        Some(climb)
    }

    /// The heights at the two ends of a leg. It is level where either is not known.
    pub(crate) fn heights_along(&self, leg: &Leg) -> [f64; 2] {
        let on_ground = || Some([self.ground().fine_height(leg.ends[0])?, self.ground().fine_height(leg.ends[1])?]);
        leg.heights.or_else(on_ground).filter(|_| leg.steps >= SHORTEST).unwrap_or_default()
    }

    /// Whether a leg is steeper than the survey allows.
    pub(crate) fn is_too_steep(&self, leg: &Leg) -> bool {
        self.weighing().pricing().is_some_and(|pricing| {
            let [from, to] = self.heights_along(leg);
            pricing.is_too_steep(leg.level, to - from)
        })
    }
}
