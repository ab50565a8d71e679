//! Straight stretches of ground: whether they are open, and how long.

use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Cell, Lattice, Node, Patch, Position};

/// A straight stretch of ground to judge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub ends: [Pixel; 2],
    /// Metres on the level.
    pub level: f64,
    pub heading: f64,
    /// How many steps from node to node it is worth.
    pub steps: f64,
}

impl Leg {
    pub fn at(&self, piece: usize, pieces: usize) -> Pixel {
        let [from, to] = self.ends;
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * piece as f64 / pieces as f64)
    }
}

impl Lattice {
    /// The straight line between two positions.
    pub(crate) fn leg_between(&self, [from, to]: [Position; 2]) -> Leg {
        let [east, north] = self.map().units().offset(from, to);
        let [columns, rows] = self.grid().pixel_offset([to.x - from.x, to.y - from.y]);
        // A step that has been through a file is still one step.
        let steps = columns.abs().max(rows.abs());
        let steps = if (steps / steps.round() - 1.0).abs() < 1e-4 { steps.round() } else { steps };
        Leg {
            ends: [from, to].map(|end| self.map().pixel(end)),
            level: east.hypot(north),
            heading: north.atan2(east),
            steps,
        }
    }

    /// That line in pieces of at most a step.
    pub(crate) fn legs_between(&self, ends: [Position; 2]) -> impl Iterator<Item = Leg> {
        let line = self.leg_between(ends);
        let count = line.steps.ceil() as usize;
        (0..count)
            .map(move |piece| self.leg_between([piece, piece + 1].map(|at| self.map().position(line.at(at, count)))))
    }

    /// The length along the ground, in pieces of 0.3 m or a cell. Finer bumps are roughness.
    pub(crate) fn length(&self, leg: &Leg) -> f64 {
        let Some(ground) = self.heights() else { return leg.level };
        let pieces = self.split(leg.steps, Patch::DEFAULT_SIZE / 4.0);
        let height = |piece: usize| ground.interpolate(leg.at(piece, pieces)).map_or(0.0, f64::from);
        let (mut before, run) = (height(0), leg.level / pieces as f64);
        let rises = (1..=pieces).map(height).map(|height| height - std::mem::replace(&mut before, height));
        rises.map(|rise| (run * run + rise * rise).sqrt()).sum()
    }

    /// How many pieces of at most `metres`, or of a cell, make up so many steps.
    pub(crate) fn split(&self, steps: f64, metres: f64) -> usize {
        let (nodes, cells) = (self.grid().cell_size(), self.map().cell_size());
        let per_step = (nodes[0] / cells[0].max(metres)).max(nodes[1] / cells[1].max(metres));
        ((steps * per_step - 1e-6).ceil() as usize).max(1)
    }

    /// Whether the straight line between two pixels keeps to known ground, and out of where it must.
    pub(crate) fn is_clear(&self, from: Pixel, to: Pixel) -> bool {
        self.is_known(from, to) && !self.is_kept_out(from, to)
    }

    #[inline]
    pub(crate) fn is_kept_out(&self, from: Pixel, to: Pixel) -> bool {
        let ends = || [from, to].map(|end| self.map().position(end));
        !self.keep_out().is_empty() && self.keep_out().touched_by(self.map(), ends(), 0.0).is_some()
    }

    /// Whether anything to keep out of may touch an edge from these nodes.
    pub(crate) fn is_near_barrier(&self, nodes: &[Node]) -> bool {
        let corner = |pick: fn(f64, f64) -> f64| {
            let pixels = nodes.iter().map(|&node| self.pixel(node));
            self.map().position(pixels.reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]).unwrap_or_default())
        };
        !self.keep_out().is_empty() && {
            // No node is further from the diagonal than half its length, and no edge longer than three steps.
            let (diagonal, step) = ([corner(f64::min), corner(f64::max)], self.step(nodes[0], 1).0);
            let margin = 0.6 * self.leg_between(diagonal).level + 3.0 * step;
            self.keep_out().touched_by(self.map(), diagonal, margin).is_some()
        }
    }

    /// Whether the straight line between two pixels touches no missing cell, even at a corner.
    fn is_known(&self, from: Pixel, to: Pixel) -> bool {
        let touched = |a: f64, b: f64| (a.min(b) + 0.5 - 1e-6) as usize..=(a.max(b) + 0.5 + 1e-6) as usize;
        let Some(ground) = self.heights().filter(|_| self.has_holes() || !self.weighing().is_empty()) else {
            return true;
        };
        let is_missing = |index: usize| ground.heights()[index].is_nan() || self.weighing().lacks(index);
        touched(from[1], to[1]).all(|row| {
            let column_at = |edge: f64, level: f64| {
                let rise = to[1] - from[1];
                let share =
                    if rise.abs() < 1e-9 { level } else { ((row as f64 + edge - from[1]) / rise).clamp(0.0, 1.0) };
                from[0] + share * (to[0] - from[0])
            };
            let mut cells = touched(column_at(-0.5, 0.0), column_at(0.5, 1.0)).map(|column| Cell { row, column });
            cells.all(|cell| !self.map().index(cell).is_some_and(is_missing))
        })
    }
}
