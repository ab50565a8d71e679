//! Lower bounds on length, from counting rows and columns.

use crate::graph::tiles::{AREA, Ruler, SIDE};

/// Takes off more than an `f32` can round up.
const SHRINK: f64 = 1.0 - 1e-6;

/// Measures the way to the smallest rectangle around some places, as on open and level ground, and on from there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Yardstick {
    /// The first and the last column, and the same of the rows.
    spans: [[i32; 2]; 2],
    /// The least length of a column and of a row.
    steps: [f32; 2],
    /// The same of a diagonal step. `None` measures the straight line.
    diagonal: Option<f32>,
    /// The least length that remains from the rectangle.
    beyond: f32,
}

impl Yardstick {
    /// To some `places`, from which the way goes on as the `next` yardstick measures it.
    pub fn to(places: impl Iterator<Item = [u32; 2]>, ruler: Ruler, next: Option<&Self>) -> Self {
        let widened = |[first, last]: [i32; 2], at: u32| [first.min(at as i32), last.max(at as i32)];
        let spans =
            places.fold([[i32::MAX, 0]; 2], |[columns, rows], at| [widened(columns, at[0]), widened(rows, at[1])]);
        let shrunk = |length: f64| (length * SHRINK) as f32;
        let beyond = next.map_or(0.0, |next| {
            let gap = |axis: usize| (next.spans[axis][0] - spans[axis][1]).max(spans[axis][0] - next.spans[axis][1]);
            shrunk(next.length(gap(0).max(0) as f32, gap(1).max(0) as f32).into())
        });
        let diagonal = if let Ruler::Octile([.., diagonal]) = ruler { Some(shrunk(diagonal)) } else { None };
        Self { spans, steps: ruler.steps().map(shrunk), diagonal, beyond }
    }

    /// The columns or the rows from a place on that axis.
    #[inline(always)]
    fn apart(&self, axis: usize, place: i32) -> f32 {
        let [first, last] = self.spans[axis];
        (first - place).max(place - last).max(0) as f32
    }

    #[inline(always)]
    fn length(&self, columns: f32, rows: f32) -> f32 {
        let ([across, down], both) = (self.steps, if columns < rows { columns } else { rows });
        self.beyond
            + match self.diagonal {
                Some(diagonal) => both * diagonal + (columns - both) * across + (rows - both) * down,
                None => {
                    // In columns, since the square of a length may not fit.
                    let rows = rows * (down / across);
                    across * (columns * columns + rows * rows).sqrt()
                }
            }
    }

    #[inline(always)]
    pub fn at(&self, [column, row]: [u32; 2]) -> f32 {
        self.length(self.apart(0, column as i32), self.apart(1, row as i32))
    }

    /// The length from each slot of the tile whose first slot is at this place.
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
    fn a_way_by_neighbours_goes_diagonally_as_far_as_it_can() {
        let octile = Yardstick::to([[10, 0], [12, 0]].into_iter(), Ruler::Octile([3.0, 4.0, 5.0]), None);
        assert_eq!([[11, 0], [4, 2], [13, 3]].map(|place| octile.at(place).round()), [0.0, 22.0, 13.0]);
        assert_eq!(octile.over_tile([0, 0])[2 * SIDE + 4].round(), 22.0);
    }

    #[test]
    fn a_way_through_a_stop_adds_its_straight_legs() {
        let goal = Yardstick::to([[9, 2]].into_iter(), Ruler::Straight([1.0, 2.0]), None);
        let stop = Yardstick::to([[3, 6]].into_iter(), Ruler::Straight([1.0, 2.0]), Some(&goal));
        assert!((14.999..15.0).contains(&stop.at([0, 4])));
    }
}
