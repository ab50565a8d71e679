//! Which moves from a tile sweep a vehicle's outline over a barrier.
//!
//! The barriers around the tile are drawn into cells that are much finer than the outline, and then count as a floor plan's
//! obstacles do. That keeps the outline up to a sixteenth of its width further away than it must be.

use crate::graph::tiles::SIDE;
use crate::terrain::survey::curves::OUTLINE_TURN;
use crate::terrain::{Lattice, Node};
use crate::vehicle::{Basis, Curve, Masks};

/// So many cells make up the narrower side of the outline.
const CELLS_A_WIDTH: f64 = 24.0;

/// Masks that reach further than so many cells take longer than testing each move where it is needed.
pub(super) const MOST_MASKED: f64 = 500.0;

/// A block of up to so many cells a side is all barred if its corners are. No vehicle fits between them.
const SOLID: usize = 8;

pub(super) struct BarrierMasks {
    masks: Masks,
    /// The cells from one node to the next, and what a cell is on the ground.
    stride: usize,
    basis: Basis,
}

impl BarrierMasks {
    /// `None` without an outline or barriers, and where the outline is tiny beside the `longest` move.
    pub fn new(curves: impl Iterator<Item = Curve>, lattice: &Lattice, longest: f64) -> Option<Self> {
        let outline = lattice.outline().filter(|_| lattice.keep_out().bars_outlines())?;
        let stride = (lattice.basis().spacing() * CELLS_A_WIDTH / outline.size[0].min(outline.size[1])).ceil();
        let basis = Basis(lattice.basis().0.map(|step| step.map(|metres| metres / stride)));
        let is_worth_it =
            outline.radii[1] + longest + SIDE as f64 * lattice.basis().spacing() < MOST_MASKED * basis.spacing();
        let swept = curves.map(|curve| {
            let pieces = curve.pieces(curve.length(), OUTLINE_TURN);
            pieces.flat_map(|piece| outline.swept(piece, [0.0; 2], basis)).collect()
        });
        is_worth_it.then(|| Self { masks: Masks::new([stride as usize; 2], swept), stride: stride as usize, basis })
    }

    /// For each move, a bit for each slot of a tile from which it touches a barrier. `None` if none is near.
    pub fn hits(&self, lattice: &Lattice, tile: u32) -> Option<Vec<u64>> {
        let ((first, size), corner) = (self.masks.region(), lattice.pixel(Node(lattice.tiling().index(tile, 0))));
        let is_near = |cell: [f64; 2], metres: f64| {
            let nodes = [0, 1].map(|axis| (first[axis] as f64 + cell[axis]) / self.stride as f64);
            let at = lattice.map().position([0, 1].map(|axis| corner[axis] + nodes[axis] * lattice.stride()[axis]));
            lattice.keep_out().is_near_outline(lattice.map(), [at; 2], metres)
        };
        let mut barred = Vec::new();
        self.find_barred([[0; 2], size], &is_near, &mut barred);
        if barred.is_empty() {
            return None;
        }
        let mut cells = vec![false; size[0] * size[1]];
        for [low, high] in barred {
            (low[1]..high[1]).for_each(|row| cells[row * size[0]..][low[0]..high[0]].fill(true));
        }
        Some(
            self.masks.hits([0; 2], |[column, row]| {
                cells[(row - first[1]) as usize * size[0] + (column - first[0]) as usize]
            }),
        )
    }

    /// Adds the blocks of cells, from `low` to just before `high`, that barriers touch.
    fn find_barred(
        &self,
        [low, high]: [[usize; 2]; 2],
        is_near: &impl Fn([f64; 2], f64) -> bool,
        barred: &mut Vec<[[usize; 2]; 2]>,
    ) {
        let ([left, top], [right, bottom]) = (low.map(|at| at as f64 - 0.5), high.map(|at| at as f64 - 0.5));
        let size = [0, 1].map(|axis| high[axis] - low[axis]);
        let diagonal = [1, -1].map(|sign| self.basis.distance([size[0] as i32, sign * size[1] as i32]));
        if !is_near([left.midpoint(right), top.midpoint(bottom)], 0.505 * diagonal[0].max(diagonal[1])) {
            return;
        }
        let (axis, corners) =
            (usize::from(size[1] > size[0]), [[left, top], [right, top], [left, bottom], [right, bottom]]);
        if size[axis] == 1 || size[axis] <= SOLID && corners.into_iter().all(|corner| is_near(corner, 0.0)) {
            return barred.push([low, high]);
        }
        let (mut first_end, mut second_start) = (high, low);
        (first_end[axis], second_start[axis]) = (low[axis] + size[axis] / 2, low[axis] + size[axis] / 2);
        self.find_barred([low, first_end], is_near, barred);
        self.find_barred([second_start, high], is_near, barred);
    }
}
