//! Straight stretches of ground: whether they are open, and how long.

use std::f64::consts::PI;

use super::curves::OUTLINE_TURN;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Lattice, Node, Patch, Position};
use crate::vehicle::{Curve, Run, box_of_cover, cover};

/// A short step touches at most so many columns, and so many rows.
const SHORT_STEP: u64 = 3;

/// A straight stretch of ground to judge.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub ends: [Pixel; 2],
    /// Metres on the level.
    pub level: f64,
    /// The way that the vehicle moves, and whether it faces the other way.
    pub heading: f64,
    pub is_backward: bool,
    /// How many steps from node to node it is worth.
    pub steps: f64,
    /// The heights that count for its ends, if it is a part of a longer step and shares that one's grade.
    pub heights: Option<[f64; 2]>,
}

impl Leg {
    /// The way that the vehicle faces.
    pub fn facing(&self) -> f64 {
        self.heading + if self.is_backward { PI } else { 0.0 }
    }

    pub fn at(&self, piece: usize, pieces: usize) -> Pixel {
        let [from, to] = self.ends;
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * piece as f64 / pieces as f64)
    }

    /// So many equal parts of it.
    pub fn in_parts(self, count: usize) -> impl Iterator<Item = Self> {
        let (level, steps) = (self.level / count as f64, self.steps / count as f64);
        (0..count).map(move |part| Self { ends: [part, part + 1].map(|end| self.at(end, count)), level, steps, ..self })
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
            is_backward: false,
            steps,
            heights: None,
        }
    }

    /// That line in pieces of at most a step.
    pub(crate) fn legs_between(&self, ends: [Position; 2]) -> impl Iterator<Item = Leg> {
        self.legs_along(ends, false)
    }

    /// The same for a line that may be the chord from one waypoint of a curve to the next. The pieces of such a chord share
    /// its grade, and so do the halves of a knight's move.
    pub(crate) fn legs_along(&self, ends: [Position; 2], is_chord: bool) -> impl Iterator<Item = Leg> {
        let line = self.leg_between(ends);
        let count = line.steps.ceil() as usize;
        let [columns, rows] =
            [0, 1].map(|axis| ((line.ends[1][axis] - line.ends[0][axis]) / self.stride()[axis]).abs());
        let is_of_knights = count.is_multiple_of(2)
            && (2.0 * columns.min(rows) - count as f64).abs() < 1e-3
            && line.steps == count as f64;
        let is_paired = self.has_heights() && (is_of_knights || is_chord && count == 2);
        (0..count).map(move |piece| Leg {
            heights: is_paired
                .then(|| self.heights_of_half([0, 2].map(|end| line.at(piece / 2 * 2 + end, count)), piece % 2))
                .flatten(),
            ..self.leg_between([piece, piece + 1].map(|at| self.map().position(line.at(at, count))))
        })
    }

    /// The heights at the ends of the first or the second `half` of a line, if that has an even grade.
    pub(crate) fn heights_of_half(&self, ends: [Pixel; 2], half: usize) -> Option<[f64; 2]> {
        let [from, to] = [self.ground().fine_height(ends[0])?, self.ground().fine_height(ends[1])?];
        Some([[from, from.midpoint(to)], [from.midpoint(to), to]][half])
    }

    /// A leg moved by so many metres east and north.
    pub(crate) fn shifted(&self, leg: &Leg, metres: [f64; 2]) -> Leg {
        let map = self.map();
        let [columns, rows] = map.pixel_offset(map.metric_at(map.position(leg.ends[0])).on_map(metres));
        Leg { ends: leg.ends.map(|[column, row]| [column + columns, row + rows]), ..*leg }
    }

    /// The length along the ground, in pieces of 0.3 m or a cell. Finer bumps are roughness.
    pub(crate) fn length(&self, leg: &Leg) -> f64 {
        let ground = self.ground();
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
        self.is_known([from, to], [0.0; 2]) && !self.is_kept_out(from, to, 0.0)
    }

    /// Whether a leg is clear, with all of the vehicle's outline off any barrier.
    pub(crate) fn is_open(&self, leg: &Leg) -> bool {
        self.is_clear(leg.ends[0], leg.ends[1]) && !self.is_barred_on(leg)
    }

    /// Whether the outline touches a barrier along a leg.
    pub(crate) fn is_barred_on(&self, leg: &Leg) -> bool {
        // A turn on the spot goes nowhere, and still has a pose.
        let metres = if leg.ends[0] == leg.ends[1] { 1e-5 } else { leg.level };
        self.outline_reach() > 0.0
            && self.is_barred_along(
                leg.ends[0],
                &Curve::line(leg.facing(), if leg.is_backward { -metres } else { metres }),
            )
    }

    /// The same along a curve from a pixel.
    pub(crate) fn is_barred_along(&self, start: Pixel, curve: &Curve) -> bool {
        let Some(outline) = self.outline().filter(|_| self.keep_out().bars_outlines()) else { return false };
        let start = self.map().position(start);
        let metric = self.map().metric_at(start);
        let is_near = |ends: [[f64; 2]; 2], metres: f64| {
            let ends = ends.map(|end| metric.on_map(end)).map(|[x, y]| Position::new(start.x + x, start.y + y));
            self.keep_out().is_near_outline(self.map(), ends, metres)
        };
        is_near([[0.0; 2]; 2], curve.advance() + outline.radii[1])
            && curve.pieces(curve.length(), OUTLINE_TURN).any(|piece| outline.touches(&piece, &is_near))
    }

    /// The metres from a route within which a barrier can touch the outline.
    pub(crate) fn outline_reach(&self) -> f64 {
        self.outline().filter(|_| self.keep_out().bars_outlines()).map_or(0.0, |outline| outline.radii[1])
    }

    /// Whether such a line comes within so many `metres` of what it must keep clear of.
    #[inline]
    pub(crate) fn is_kept_out(&self, from: Pixel, to: Pixel, metres: f64) -> bool {
        let ends = || [from, to].map(|end| self.map().position(end));
        !self.keep_out().is_empty() && self.keep_out().touched_by(self.map(), ends(), metres).is_some()
    }

    /// Whether anything to keep out of may lie within so many `diagonals` and `metres` of these nodes.
    pub(crate) fn is_near_barrier(&self, nodes: &[Node], diagonals: f64, metres: f64) -> bool {
        let corner = |pick: fn(f64, f64) -> f64| {
            let pixels = nodes.iter().map(|&node| self.pixel(node));
            self.map().position(pixels.reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])]).unwrap_or_default())
        };
        !self.keep_out().is_empty() && {
            // No node is further from the diagonal than half its length. The scale may vary a little.
            let diagonal = [corner(f64::min), corner(f64::max)];
            let step = self.level_step(nodes[0], [1, 1]).max(self.level_step(nodes[0], [1, -1]));
            let margin = 0.6 * self.leg_between(diagonal).level + 1.05 * (diagonals * step + metres);
            self.keep_out().touched_by(self.map(), diagonal, margin).is_some()
        }
    }

    /// Whether the straight line between two pixels, with a `margin` of columns and rows, touches no missing cell.
    pub(crate) fn is_known(&self, ends: [Pixel; 2], margin: [f64; 2]) -> bool {
        if !self.has_holes() && self.weighing().is_empty() {
            return true;
        }
        let is_whole = |(row, mut columns): Run| !columns.any(|column| self.is_missing([column, row]));
        // Most steps are short and far from any hole, which the few cells of their box show sooner.
        let [columns, mut rows] = box_of_cover(&ends, margin);
        let is_short = [&columns, &rows].iter().all(|cells| cells.end().abs_diff(*cells.start()) < SHORT_STEP);
        is_short && rows.all(|row| is_whole((row, columns.clone()))) || cover(ends, margin).all(is_whole)
    }

    /// Whether the cell at a column and a row is on the map, and missing there or in a layer.
    #[inline]
    pub(crate) fn is_missing(&self, cell: [i64; 2]) -> bool {
        self.map()
            .index_at(cell)
            .is_some_and(|index| self.ground().heights()[index].is_nan() || self.weighing().lacks(index))
    }
}
