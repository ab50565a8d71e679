//! The steps from a node to others.

use crate::graph::tiles::{STEPS, step};
use crate::terrain::Cell;

/// The two costs of eight edges of a node. An infinite risk means that there is no edge.
pub(crate) type Edges = [[f32; 8]; 2];

/// Eight steps, counter-clockwise from east. Each has a *lane*, from 0 to 7.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Steps {
    /// Headings 0 to 7.
    Neighbours,
    /// Headings 8 to 15. Each lies between the neighbour in its lane and the next.
    Knights,
}

impl Steps {
    /// The columns and rows of the step in a lane.
    #[inline(always)]
    pub fn offset(self, lane: usize) -> [i32; 2] {
        step(lane + if self == Self::Knights { 8 } else { 0 })
    }

    /// How many legs each is judged in.
    pub fn legs(self) -> usize {
        if self == Self::Knights { 2 } else { 1 }
    }

    /// No step is longer than so many diagonals.
    pub fn span(self) -> f64 {
        self.legs() as f64
    }

    /// The offsets of the four cells that matter to a step. A knight's move crosses all. A step to a neighbour crosses the
    /// first two and, if it is a diagonal, touches the others at their corners.
    #[inline(always)]
    pub fn cells_under(self, lane: usize) -> [[i32; 2]; 4] {
        let near @ [across, down] = STEPS[lane % 8];
        if self == Self::Knights {
            [[0; 2], near, STEPS[(lane + 1) % 8], self.offset(lane)]
        } else {
            [[0; 2], near, [across, 0], [0, down]]
        }
    }

    /// Where a step from a cell ends. That may be outside any grid.
    #[inline(always)]
    pub fn end(self, cell: Cell, lane: usize) -> Cell {
        cell.moved(self.offset(lane))
    }
}
