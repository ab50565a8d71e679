//! A graph of your own: a maze with ice, described by one method.

use pareto_hull::{Error, Graph, approximate_pareto_hull};

/// `#` is a wall, and `~` is ice that one step in five slips on.
struct Maze([&'static [u8]; 6]);

impl Graph<u32, f64> for Maze {
    type Node = (usize, usize);
    type Edge = char;

    fn outgoing(&self, (row, column): Self::Node) -> impl Iterator<Item = (Self::Node, char, u32, f64)> {
        let steps =
            [((row - 1, column), '↑'), ((row + 1, column), '↓'), ((row, column - 1), '←'), ((row, column + 1), '→')];
        steps.into_iter().filter_map(|(to, arrow)| match self.0[to.0][to.1] {
            b'#' => None,
            b'~' => Some((to, arrow, 1, -f64::ln(0.8))),
            _ => Some((to, arrow, 1, 0.0)),
        })
    }
}

fn main() -> Result<(), Error> {
    let maze = Maze([b"#########", b"#.~~~~~.#", b"#...~...#", b"#.#####.#", b"#.......#", b"#########"]);
    for route in approximate_pareto_hull(&maze, (1, 1), (1, 7), 0.1, 0.1)? {
        println!(
            "{:>2} steps, survival {:.2}: {}",
            route.costs().0,
            route.survival(),
            String::from_iter(route.edges())
        );
    }
    Ok(())
}
