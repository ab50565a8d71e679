//! An estimator of your own, combined with the built-in one: a robot that also bogs down in a marsh.

use pareto_hull::terrain::{Geometric, HeightMap, Patch, Position, Quarry, Survey, TerrainGraph};
use pareto_hull::{BoxError, RiskEstimator, approximate_pareto_hull};

struct Marsh {
    centre: Position,
    radius: f64,
}

impl RiskEstimator for Marsh {
    fn probability(&self, patch: &Patch) -> Result<f64, BoxError> {
        let Position { x, y } = patch.pose().position;
        Ok(if (x - self.centre.x).hypot(y - self.centre.y) < self.radius { 0.9 } else { 1.0 })
    }

    /// The probability is for one metre, however far apart the nodes are.
    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }
}

fn main() -> Result<(), BoxError> {
    let quarry = Quarry::generate(1);
    let marsh = Marsh { centre: Position::new(16.0, 12.0), radius: 3.0 };
    let robot = Geometric::new().max_climb(28f64.to_radians()).and(marsh);
    // The robot strays from its route by about 5 cm.
    let graph = TerrainGraph::surveyed(&quarry.map, &robot, Survey::new().tracking_error(0.05))?;
    let (from, to) = (graph.lattice().locate(quarry.start)?, graph.lattice().locate(quarry.goal)?);
    for route in &approximate_pareto_hull(&graph, from, to, 0.1, 0.1)? {
        let track = graph.simplify(route, &quarry.map, &robot)?;
        println!("{:5.1} m, survival {:.3}, {} corners", track.length(), track.survival(), track.waypoints().len());
    }
    Ok(())
}
