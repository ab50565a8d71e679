//! What stays the same when a map moves or changes.

use crate::terrain::maps::height_map::overlap;
use crate::terrain::survey::surveyor::CELLS_BEYOND;
use crate::terrain::{Cell, Grid, HeightMap, Lattice, Node};

/// For each node of the `new` lattice, the node of the `old` one at the same place, if the ground within `reach`
/// metres of it is the same in both. Empty if the two do not line up.
pub(crate) fn unchanged_nodes([old, new]: [&Lattice; 2], reach: f64) -> Vec<Option<Node>> {
    let (before, after) = (old.ground(), new.ground());
    let (Some([columns, rows]), Some(node_shift)) =
        (shift_between([old.map(), new.map()]), shift_between([old.grid(), new.grid()]))
    else {
        return Vec::new();
    };
    if (before.grid().width(), before.grid().height()) != (after.grid().width(), after.grid().height()) {
        return Vec::new();
    }
    let was = |cell: Cell| {
        old.node(Cell::new(cell.row.wrapping_add_signed(node_shift[1]), cell.column.wrapping_add_signed(node_shift[0])))
    };
    let mut nodes: Vec<_> = new.grid().cells().map(was).collect();

    let [across, down] = new.map().pixels_in(reach, [0.0; 2]).map(|cells| cells + CELLS_BEYOND);
    // A cell that is seen at last may have just the height that was guessed.
    let guessed = (!std::ptr::eq(after, new.seen())).then(|| changed_runs([old.seen(), new.seen()], [columns, rows]));
    for (row, [first, last]) in
        changed_runs([before, after], [columns, rows]).into_iter().chain(guessed.into_iter().flatten())
    {
        for node in new.nodes_in([first - across..=last + across, row - down..=row + down]) {
            let [x, y] = new.pixel(node);
            if ((x - x.clamp(first, last)) / across).powi(2) + ((y - row) / down).powi(2) <= 1.0 {
                nodes[node.0 as usize] = None;
            }
        }
    }
    // Along an axis that it moved on, so did the map's sides.
    for (axis, count, shift) in [(0, after.grid().width(), columns), (1, after.grid().height(), rows)] {
        for side in [0, -shift]
            .into_iter()
            .filter(|_| shift != 0)
            .flat_map(|start| [start as f64, start as f64 + count as f64 - 1.0])
        {
            let mut band = [-1.0..=1e12, -1.0..=1e12];
            band[axis] =
                side - [across, down][axis] - new.stride()[axis]..=side + [across, down][axis] + new.stride()[axis];
            new.nodes_in(band).for_each(|node| nodes[node.0 as usize] = None);
        }
    }
    nodes
}

/// The columns and rows from one grid to another, if their cells line up and are the same size on the ground.
pub(super) fn shift_between([old, new]: [&Grid; 2]) -> Option<[isize; 2]> {
    let cells = |[a, b, _, d, e, _]: [f64; 6]| [a, b, d, e];
    let shift = old.pixel(new.centre(Cell::new(0, 0)));
    let is_alike = cells(old.transform()) == cells(new.transform())
        && old.units() == new.units()
        && old.cell_size() == new.cell_size();
    (is_alike && shift.iter().all(|cells| (cells - cells.round()).abs() < 1e-6))
        .then(|| shift.map(|cells| cells.round() as isize))
}

/// The runs of cells that both maps cover and that differ: each one's row, and its first and last column, on the
/// new map.
fn changed_runs([old, new]: [&HeightMap; 2], [columns, rows]: [isize; 2]) -> Vec<(f64, [f64; 2])> {
    const CHUNK: usize = 8;
    let (mut runs, (kept, to, from)) = (Vec::<(f64, [f64; 2])>::new(), overlap(new.grid().width(), columns));
    for row in 0..new.grid().height() {
        let (Some(after), Some(before)) = (new.row(row), old.row(row.wrapping_add_signed(rows))) else { continue };
        let chunks = after[to..][..kept].chunks(CHUNK).zip(before[from..][..kept].chunks(CHUNK)).enumerate();
        let differs =
            |(a, b): (&[f32], &[f32])| a.iter().zip(b).fold(false, |any, (a, b)| any | (a.to_bits() != b.to_bits()));
        for (chunk, _) in chunks.filter(|&(_, pair)| differs(pair)) {
            let (row, first) = (row as f64, (to + chunk * CHUNK) as f64);
            match runs.last_mut().filter(|run| run.0 == row && run.1[1] + 1.0 == first) {
                Some(run) => run.1[1] += CHUNK as f64,
                None => runs.push((row, [first, first + CHUNK as f64 - 1.0])),
            }
        }
    }
    runs
}
