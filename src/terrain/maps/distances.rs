//! How far each cell of a raster is from the nearest of some others.

/// The metres from each cell's centre to the nearest cell that `is_marked`, up to `far`. Cells are `size` metres
/// across and down, and a marked one reaches out by `reach` of that: 0 to its centre, or 0.5 to its side.
pub(crate) fn distances(
    [width, height]: [usize; 2],
    size: [f64; 2],
    reach: f64,
    far: f64,
    is_marked: impl Fn(usize) -> bool,
) -> Vec<f32> {
    // First along each column, in rows.
    let mut rows = vec![u32::MAX; width * height];
    for index in 0..rows.len() {
        let above = index.checked_sub(width).map_or(u32::MAX, |above| rows[above]);
        rows[index] = if is_marked(index) { 0 } else { above.saturating_add(1) };
    }
    for index in (width..rows.len()).rev() {
        rows[index - width] = rows[index - width].min(rows[index].saturating_add(1));
    }

    // Then along each row. No column further away than the best so far can do better.
    let squared_gap = |cells: f64, size: f64| ((cells - reach).max(0.0) * size).powi(2);
    let distance = |rows: &[u32], column: usize| {
        let mut best = far * far;
        for apart in 0..=column.max(width - 1 - column) {
            let across = squared_gap(apart as f64, size[0]);
            if across >= best {
                break;
            }
            let either_side = [column.wrapping_sub(apart), column + apart].map(|at| *rows.get(at).unwrap_or(&u32::MAX));
            best = best.min(across + squared_gap(either_side[0].min(either_side[1]).into(), size[1]));
        }
        best.sqrt() as f32
    };
    rows.chunks(width).flat_map(|rows| (0..width).map(move |column| distance(rows, column))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_run_to_a_cell_s_centre_or_to_its_side() {
        assert_eq!(distances([3, 2], [3.0, 4.0], 0.0, 7.0, |index| index == 0), [0.0, 3.0, 6.0, 4.0, 5.0, 7.0]);
        assert_eq!(distances([2, 2], [3.0, 4.0], 0.5, 7.0, |index| index == 3), [2.5, 2.0, 1.5, 0.0]);
    }
}
