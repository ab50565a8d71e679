//! Lower bounds on length, from counting rows and columns.

use crate::graph::{AREA, SIDE, Tiles};

/// The octile distance to the smallest rectangle around some nodes: the length of the shortest way there
/// on open, level ground.
#[derive(Clone, Copy, Debug)]
pub(super) struct Octile {
    /// The first and the last column, and the same of the rows.
    spans: [[i32; 2]; 2],
    /// The least steps, less more than an `f32` can round up.
    steps: [f32; 3],
}

impl Octile {
    pub fn around(tiles: &Tiles<'_>, nodes: &[u32]) -> Self {
        let spans = [0, 1].map(|axis| {
            let places = nodes.iter().map(|&node| tiles.tiling.place(node)[axis] as i32);
            [places.clone().min().unwrap_or(0), places.max().unwrap_or(0)]
        });
        Self { spans, steps: tiles.least_steps.map(|step| (step * (1.0 - 1e-6)) as f32) }
    }

    /// The columns or the rows from a place on that axis.
    #[inline(always)]
    fn apart(&self, axis: usize, place: i32) -> f32 {
        let [first, last] = self.spans[axis];
        (first - place).max(place - last).max(0) as f32
    }

    #[inline(always)]
    fn length(&self, columns: f32, rows: f32) -> f32 {
        let ([across, down, diagonal], both) = (self.steps, if columns < rows { columns } else { rows });
        both * diagonal + (columns - both) * across + (rows - both) * down
    }

    #[inline(always)]
    pub fn at(&self, [column, row]: [u32; 2]) -> f32 {
        self.length(self.apart(0, column as i32), self.apart(1, row as i32))
    }

    /// The distance from each node of the tile whose first node is at this place.
    #[inline(always)]
    pub fn over_tile(&self, [left, top]: [u32; 2]) -> [f32; AREA] {
        let (mut lengths, mut columns) = ([0.0; AREA], [0.0; SIDE]);
        for (lane, columns) in (0..).zip(&mut columns) {
            *columns = self.apart(0, left as i32 + lane);
        }
        for (row, lengths) in (0..).zip(lengths.chunks_exact_mut(SIDE)) {
            let rows = self.apart(1, top as i32 + row);
            for (length, columns) in lengths.iter_mut().zip(columns) {
                *length = self.length(columns, rows);
            }
        }
        lengths
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_way_goes_diagonally_as_far_as_it_can() {
        let octile = Octile { spans: [[10, 12], [0, 0]], steps: [3.0, 4.0, 5.0] };
        assert_eq!([[11, 0], [4, 2], [13, 3]].map(|place| octile.at(place)), [0.0, 22.0, 13.0]);
        assert_eq!(octile.over_tile([0, 0])[2 * SIDE + 4], 22.0);
    }
}
