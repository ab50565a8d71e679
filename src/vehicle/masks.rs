//! Which moves from the nodes of a tile run into blocked cells.

use super::Run;
use crate::graph::tiles::SIDE;

/// For each move, the cells that it sweeps. Nodes lie a whole number of cells apart, so they all have the same masks.
#[derive(Debug)]
pub(crate) struct Masks {
    /// The cells from one node to the next.
    stride: [usize; 2],
    /// The most columns and rows from a node's cell to one that is swept.
    reach: [i64; 2],
    runs: Vec<Vec<Run>>,
}

impl Masks {
    /// Each of the `moves` lists its cells from the node's own, in any order and any number of times.
    pub fn new(stride: [usize; 2], moves: impl Iterator<Item = Vec<Run>>) -> Self {
        let runs: Vec<_> = moves.map(merged).collect();
        let widest = |reach: [i64; 2], (row, columns): &Run| {
            [reach[0].max(-columns.start()).max(*columns.end()), reach[1].max(row.abs())]
        };
        Self { stride, reach: runs.iter().flatten().fold([0; 2], widest), runs }
    }

    /// The first cell that matters to a tile whose first slot lies in the cell (0, 0), and the columns and rows that do.
    pub fn region(&self) -> ([i64; 2], [usize; 2]) {
        let size = [0, 1].map(|axis| 2 * self.reach[axis] as usize + (SIDE - 1) * self.stride[axis] + 1);
        (self.reach.map(|cells| -cells), size)
    }

    /// For each move, a bit for each slot of a tile from which it sweeps a cell that `is_blocked`. The first slot lies
    /// in the cell at `corner`.
    pub fn hits(&self, corner: [i64; 2], is_blocked: impl Fn([i64; 2]) -> bool) -> Vec<u64> {
        let (_, [width, height]) = self.region();
        // For each offset from a node, the slots that have a blocked cell there. Those at one offset are those at the
        // offset one node on, shifted by a slot, and one more.
        let (mut slots, mut in_row) =
            (vec![0u64; width * (height + self.stride[1])], vec![0u8; width + self.stride[0]]);
        for row in (0..height).rev() {
            for column in (0..width).rev() {
                let cell = [corner[0] + column as i64 - self.reach[0], corner[1] + row as i64 - self.reach[1]];
                in_row[column] = in_row[column + self.stride[0]] << 1 | u8::from(is_blocked(cell));
                slots[row * width + column] =
                    slots[(row + self.stride[1]) * width + column] << SIDE | u64::from(in_row[column]);
            }
        }
        if slots.iter().all(|&slots| slots == 0) {
            return vec![0; self.runs.len()];
        }
        let hit_by = |(row, columns): &Run| {
            let first = (row + self.reach[1]) as usize * width + (columns.start() + self.reach[0]) as usize;
            slots[first..=first + (columns.end() - columns.start()) as usize].iter().fold(0, |all, slots| all | slots)
        };
        self.runs.iter().map(|runs| runs.iter().map(hit_by).fold(0, |all, slots| all | slots)).collect()
    }
}

/// The same cells in as few runs as can be.
fn merged(mut runs: Vec<Run>) -> Vec<Run> {
    runs.retain(|(_, columns)| !columns.is_empty());
    runs.sort_unstable_by_key(|(row, columns)| (*row, *columns.start()));
    runs.dedup_by(|(row, columns), (last_row, last)| {
        let adjoins = row == last_row && *columns.start() <= last.end() + 1;
        if adjoins {
            *last = *last.start()..=*last.end().max(columns.end());
        }
        adjoins
    });
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blocked_cell_is_hit_from_the_nodes_whose_masks_hold_it() {
        // The nodes lie in every other cell from (100, 50) on. One move sweeps four cells ahead, and one the cell above.
        let masks = Masks::new([2, 2], [vec![(0, 2..=3), (0, 0..=2)], vec![(-1, 0..=0)]].into_iter());
        assert_eq!(masks.hits([100, 50], |cell| cell == [105, 52]), [0b110 << 8, 0]);
        assert_eq!(masks.hits([100, 50], |cell| cell == [114, 63]), [0, 1 << 63]);
    }
}
