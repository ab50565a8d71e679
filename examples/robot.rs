//! A robot that owns its map and its planner, and plans again when it sees something new.

use pareto_hull::terrain::{Cell, Geometric, Grid, HeightMap, Position, TerrainGraph, Track};
use pareto_hull::{BoxError, OwningPlanner, Planner, Window};

struct Robot {
    map: HeightMap,
    body: Geometric,
    planner: OwningPlanner<TerrainGraph, f64, f64>,
}

impl Robot {
    fn new(map: HeightMap, body: Geometric) -> Result<Self, BoxError> {
        let planner = Planner::owning(TerrainGraph::new(&map, &body)?);
        Ok(Self { map, body, planner })
    }

    /// Enters a boulder of 2 m a side in the map, and scores the ground around it again.
    fn see_boulder(&mut self, at: Position) -> Result<(), BoxError> {
        let [first, last] = [-1.0, 1.0].map(|side| self.map.grid().cell_at(Position::new(at.x + side, at.y - side)));
        let (first, last) = (first?, last?);
        for row in first.row..=last.row {
            for column in first.column..=last.column {
                self.map.set(Cell::new(row, column), Some(0.6))?;
            }
        }
        Ok(self.planner.graph_mut().update(&self.map, &self.body, first..=last)?)
    }

    /// The shortest of the routes worth having.
    fn plan(&mut self, from: Position, to: Position) -> Result<Track, BoxError> {
        let lattice = self.planner.graph().lattice();
        let (from, to) = (lattice.locate(from)?, lattice.locate(to)?);
        let window = Window::new().min_survival(0.95).max_detour(2.0);
        let routes = self.planner.trip([from], to).window(window).approximate_hull(0.1, 0.0)?;
        Ok(self.planner.graph().lattice().corners(&routes[0]))
    }
}

fn main() -> Result<(), BoxError> {
    let yard = HeightMap::from_fn(Grid::new(200, 120, 0.1)?, |_| 0.0);
    let (mut robot, from, to) =
        (Robot::new(yard, Geometric::new())?, Position::new(2.0, 6.0), Position::new(18.0, 6.0));
    println!("across the empty yard: {:.1} m", robot.plan(from, to)?.length());
    robot.see_boulder(Position::new(10.0, 6.0))?;
    println!("around the boulder: {:.1} m", robot.plan(from, to)?.length());
    Ok(())
}
