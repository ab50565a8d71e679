//! Straight stretches from logged poses, and how far the robot got along them.

use super::Drives;
use crate::terrain::{HeightMap, Patch, Pose, Position};

/// A straight line from a logged pose along its heading.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch<'d> {
    pub map: &'d HeightMap,
    pub pose: Pose,
    /// The most metres that the robot later got from the pose.
    pub reached: f64,
    /// Whether the run ended with the robot stuck. Otherwise it still moved, and might have gone on.
    pub was_stopped: bool,
}

impl<'d> Stretch<'d> {
    /// Whether the robot got so far. `None` if the run ended sooner while it still moved.
    pub fn was_passed(&self, metres: f64) -> Option<bool> {
        (self.reached >= metres || self.was_stopped).then_some(self.reached >= metres)
    }

    /// The place so many metres along.
    pub fn at(&self, metres: f64) -> Position {
        let (Pose { position, heading }, grid) = (self.pose, self.map.grid());
        let [x, y] = grid.metric_at(position).on_map([metres * heading.cos(), metres * heading.sin()]);
        Position::new(position.x + x, position.y + y)
    }

    pub fn patch(&self, metres: f64, size: f64) -> Patch<'d> {
        Patch::new(self.map, Pose::new(self.at(metres), self.pose.heading), size)
    }
}

impl Drives {
    /// The stretch from the first pose of each run. Those from later poses would mislead: a run soon ends, so only
    /// their failures would be seen to the end.
    pub(super) fn stretches(&self) -> Vec<Stretch<'_>> {
        let of_run = |run: &Vec<usize>| {
            let (first, last) = (&self.rows[run[0]], &self.rows[run[run.len() - 1]]);
            let (start, metric) = (first.pose.position, first.map.grid().metric_at(first.pose.position));
            let distances = run
                .iter()
                .map(|&row| self.rows[row].pose.position)
                .map(|at| metric.length([at.x - start.x, at.y - start.y]));
            Stretch {
                map: &first.map,
                pose: first.pose,
                reached: distances.fold(0.0, f64::max),
                was_stopped: !last.traversed,
            }
        };
        self.runs.iter().map(of_run).collect()
    }
}
