//! Judging given routes.

use pareto_hull::learn::Model;
use pareto_hull::terrain::*;
use pareto_hull::{BoxError, pareto_hull};

use crate::support::{assert_near, map};

/// Loses a tenth for each metre that it drives east of x = 4.
struct Marsh;

impl RiskEstimator for Marsh {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(if patch.pose().position.x > 4.0 { 0.9 } else { 1.0 })
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn a_line_off_the_grid_costs_what_its_geometry_says() {
    let ramp = HeightMap::from_fn(Grid::new(200, 200, 0.05).unwrap(), |at| 0.25 * at.x);
    // 5 m on the level, of which half lie in the marsh, and then 2 m along the slope.
    let points = [(2.0, 1.0), (6.0, 4.0), (6.0, 6.0)].map(|(x, y)| Position::new(x, y));
    let assessment = Survey::new().assess(&ramp, &Marsh, &points).unwrap();
    assert_near(assessment.length, 26f64.sqrt() + 2.0, 1e-4);
    assert_near(assessment.survival(), 0.9f64.powf(4.5), 0.015);
    assert!(assessment.worst.x > 4.0);
}

#[test]
fn a_planned_route_gets_its_own_costs_and_others_on_a_newer_map() {
    let hills = |at: Position| 0.4 * (1.1 * at.x).sin() * (0.9 * at.y).cos();
    let grid = Grid::new(160, 120, 0.05).unwrap();
    let (map, boulder) = (HeightMap::from_fn(grid, hills), |at: Position| f64::from((at.x - 4.0).abs() < 0.2));
    let newer = HeightMap::from_fn(grid, |at| hills(at) + boulder(at));
    for estimator in [&Geometric::new() as &dyn RiskEstimator, &Model::pioneer_3at()] {
        let graph = TerrainGraph::new(&map, estimator).unwrap();
        let [from, to] = [(1.0, 1.0), (7.0, 5.0)].map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
        for route in &pareto_hull(&graph, from, to, 0.1).unwrap() {
            let points: Vec<_> = graph.lattice().corners(route).line().map(|point| point.0).collect();
            let [same, later] = [&map, &newer].map(|map| Survey::new().assess(map, estimator, &points).unwrap());
            assert_near(same.length, route.costs().0, 1e-4);
            assert_near(same.risk, route.costs().1, 1e-3);
            assert!(later.survival() < 1e-3 && (later.worst.x - 4.0).abs() < 0.7, "{later:?}");
        }
    }
}

#[test]
fn unknown_ground_and_the_world_beyond_the_map_are_impassable() {
    let assess = |points: &[(f64, f64)]| {
        let points: Vec<_> = points.iter().map(|&(x, y)| Position::new(x, y)).collect();
        Survey::new().assess(&map("0 0 0 0 0 / 0 0 N 0 0 / 0 0 0 0 0"), &|_: &Patch| 1.0, &points)
    };
    assert_eq!(assess(&[(0.5, 0.5), (4.5, 0.5)]).unwrap().survival(), 1.0);
    assert_eq!(assess(&[(0.5, 1.5), (4.5, 1.5)]).unwrap().survival(), 0.0);
    assert_eq!(assess(&[(0.5, 0.5), (9.0, 0.5)]).unwrap().survival(), 0.0);
    assert!(matches!(assess(&[(20.0, 0.5), (30.0, 0.5)]), Err(TerrainError::Outside { .. })));
    assert!(assess(&[]).is_err() && assess(&[(0.5, 0.5), (f64::NAN, 0.5)]).is_err());
}
