//! The steps from a node to others.

use crate::graph::STEPS;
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
    #[inline(always)]
    pub fn heading(self, lane: usize) -> usize {
        lane + if self == Self::Knights { 8 } else { 0 }
    }

    /// Where a step from a cell ends. That may be outside any grid.
    #[inline(always)]
    pub fn end(self, cell: Cell, lane: usize) -> Cell {
        let [across, down] = offset(self.heading(lane)).map(|step| step as isize);
        Cell::new(cell.row.wrapping_add_signed(down), cell.column.wrapping_add_signed(across))
    }
}

/// The columns and rows of the step along a heading, from 0 to 15.
#[inline(always)]
pub(crate) fn offset(heading: usize) -> [i32; 2] {
    let (step, next) = (STEPS[heading % 8], STEPS[(heading + 1) % 8]);
    if heading < 8 { step } else { [step[0] + next[0], step[1] + next[1]] }
}
