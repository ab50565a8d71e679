//! Maps, patches, estimators and terrain graphs.

use std::f64::consts::{FRAC_PI_2, PI};

use pareto_hull::terrain::*;
use pareto_hull::{BoxError, Error, Graph, Planner, approximate_pareto_hull, pareto_front, pareto_hull};

use crate::support::{assert_near, assert_says, costs, map, node_on};

/// The same probability everywhere, for so many metres.
pub struct Steady(pub f64, pub Option<f64>);

impl RiskEstimator for Steady {
    fn probability(&self, _: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self.0)
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        self.1
    }
}

fn field(cells: usize, size: f64, height: impl Fn(f64, f64) -> f64) -> HeightMap {
    HeightMap::from_fn(Grid::new(cells, cells, size).unwrap(), |at| height(at.x, at.y))
}

fn chance(robot: &Geometric, map: &HeightMap, heading: f64) -> f64 {
    let middle = map.grid().centre(Cell::new(map.grid().height() / 2, map.grid().width() / 2));
    robot.probability(&Patch::new(map, Pose::new(middle, heading), 1.2)).unwrap()
}

#[test]
fn a_start_on_a_missing_cell_is_not_traversable() {
    let graph = TerrainGraph::new(&map("N 0 0"), &Geometric::new()).unwrap();
    assert!(matches!(graph.lattice().locate(Position::new(0.5, 0.5)), Err(TerrainError::NotTraversable { .. })));
    let map = map("N 0 0");
    assert_eq!(
        costs(&pareto_hull(&graph, node_on(&graph, &map, 0, 1), node_on(&graph, &map, 0, 2), 0.0).unwrap()),
        [(1.0, 0.0)]
    );
}

#[test]
fn no_step_slips_through_a_wall_at_any_spacing() {
    let walls = [
        ("0 N / N 0", (0, 0), (1, 1)),
        ("0 N 0 / 0 N 0 / 0 N 0", (1, 0), (1, 2)),
        ("0 0 0 N 0 0 0 0 / 0 0 0 N 0 0 0 0", (0, 0), (1, 7)),
    ];
    for (text, from, to) in walls {
        for spacing in [0.1, 1.0, 1.3, 1.5, 2.0, 2.5, 3.5, 100.0] {
            let map = map(text);
            let graph = TerrainGraph::surveyed(&map, &Steady(1.0, None), Survey::new().spacing(spacing)).unwrap();
            let routes =
                pareto_hull(&graph, node_on(&graph, &map, from.0, from.1), node_on(&graph, &map, to.0, to.1), 0.0);
            assert!(matches!(routes, Err(Error::NoRoute { .. })), "{text} at {spacing} m: {routes:?}");
        }
    }
}

#[test]
fn positions_fall_into_the_right_cells() {
    let grid = Grid::new(5, 1, 0.1).unwrap();
    let columns =
        [-0.05, 0.29, 0.35, 0.55, f64::NAN].map(|x| grid.cell_at(Position::new(x, 0.05)).ok().map(|cell| cell.column));
    assert_eq!(columns, [None, Some(2), Some(3), None, None]);
    assert_says(grid.cell_at(Position::new(0.55, 0.05)).unwrap_err(), &["(0.55, 0.05)", "(0, 0) to (0.5, 0.1)"]);
}

#[test]
fn a_patch_turns_to_its_heading() {
    let map = field(100, 0.05, |x, y| 0.1 * x + y);
    // Facing north, ahead is +y and left is -x. Pixel centres are 0.3 m off the middle.
    let pixels = Patch::new(&map, Pose::new(Position::new(2.5, 2.5), FRAC_PI_2), 1.2).pixels(2);
    pixels
        .iter()
        .zip([-0.33, 0.27, -0.27, 0.33])
        .for_each(|(&found, expected)| assert_near(found.into(), expected, 1e-5));
    let at_edge = Patch::new(&map, Pose::new(Position::new(0.1, 2.5), 0.0), 1.2).pixels(2);
    assert_eq!(at_edge.iter().map(|pixel| pixel.is_nan()).collect::<Vec<_>>(), [true, false, true, false]);
}

#[test]
fn a_ramp_has_the_risks_that_its_estimator_says() {
    let by_slope = |patch: &Patch| {
        patch.height(0.2, 0.0).zip(patch.height(0.0, 0.0)).map_or(0.0, |(ahead, here)| 0.7 - 2.0 * (ahead - here))
    };
    let map = field(5, 1.0, |x, _| 0.5 * x);
    let graph = TerrainGraph::new(&map, &by_slope).unwrap();
    let edges: Vec<_> = graph.outgoing(node_on(&graph, &map, 2, 2)).collect();
    for (heading, length, probability) in
        [(0, 1.25f64.sqrt(), 0.5), (2, 1.0, 0.7), (4, 1.25f64.sqrt(), 0.9), (7, 1.5, 0.7 - 0.02f64.sqrt())]
    {
        assert_near(edges[heading].2, length, 1e-5);
        assert_near(edges[heading].3, -f64::ln(probability), 1e-5);
    }
}

#[test]
fn a_turned_map_gives_the_same_trade_offs() {
    let height = |x: f64, y: f64| 0.25 * x + 0.35 * (1.3 * x).sin() * (1.1 * y).cos();
    for cell in [0.1, 0.5] {
        let plan = |(width, tall): (f64, f64), ground: &dyn Fn(Position) -> f64, ends: [(f64, f64); 2]| {
            let map =
                HeightMap::from_fn(Grid::new((width / cell) as usize, (tall / cell) as usize, cell).unwrap(), ground);
            let graph = TerrainGraph::new(&map, &Geometric::new()).unwrap();
            let [from, to] = ends.map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
            let mut planner = Planner::new(&graph);
            [0.02, 0.3, 0.9].map(|k| {
                planner
                    .best(from, to, k)
                    .map(|routes| (1.0 - k) * routes[0].costs().0 + k * routes[0].costs().1)
                    .unwrap()
            })
        };
        let wide = plan((9.0, 6.0), &|at| height(at.x, at.y), [(1.23, 1.21), (7.73, 4.71)]);
        let tall = plan((6.0, 9.0), &|at| height(at.y, 6.0 - at.x), [(4.79, 1.23), (1.29, 7.73)]);
        wide.into_iter().zip(tall).for_each(|(wide, tall)| assert_near(wide, tall, 1e-3));
    }
}

#[test]
fn a_bad_probability_or_an_error_names_its_pose() {
    for bad in [1.2, f64::NAN] {
        let faulty =
            move |patch: &Patch| if patch.pose() == Pose::new(Position::new(1.5, 0.5), FRAC_PI_2) { bad } else { 1.0 };
        for estimator in [&faulty as &dyn RiskEstimator, &Steady(0.1, None).and(faulty)] {
            assert_says(
                TerrainGraph::new(&map("0 0 / 0 0"), estimator).unwrap_err(),
                &["(1.5, 0.5) heading 90°", &bad.to_string()],
            );
        }
    }
    let failed = TerrainGraph::new(&map("0 0"), &Geometric::new().max_step(-1.0)).unwrap_err();
    assert!(matches!(&failed, TerrainError::Estimator { source, .. } if source.is::<TerrainError>()));
}

#[test]
fn survival_does_not_change_with_the_spacing() {
    let map = field(121, 0.05, |_, _| 0.0);
    for spacing in [0.05, 0.2, 0.5, 3.0] {
        let graph = TerrainGraph::surveyed(
            &map,
            &Steady(0.9, Some(2.0)).and(Steady(0.8, Some(6.0))),
            Survey::new().spacing(spacing),
        )
        .unwrap();
        let routes = pareto_hull(&graph, node_on(&graph, &map, 60, 0), node_on(&graph, &map, 60, 120), 0.0).unwrap();
        assert_near(routes[0].survival(), 0.9 * 0.9 * 0.9 * 0.8, 1e-4);
    }
}

#[test]
fn a_wall_between_distant_nodes_is_seen() {
    let map = field(161, 0.05, |x, _| if (x - 3.0).abs() < 0.1 { 1.0 } else { 0.0 });
    let graph = TerrainGraph::surveyed(&map, &Geometric::new(), Survey::new().spacing(2.0)).unwrap();
    let routes = pareto_hull(&graph, node_on(&graph, &map, 80, 40), node_on(&graph, &map, 80, 120), 0.0).unwrap();
    assert!(routes.iter().all(|route| route.survival() < 1e-3));
}

#[test]
fn geometric_limits_are_even_odds_on_fine_and_coarse_maps() {
    let (robot, slope) = (Geometric::new(), |degrees: f64| degrees.to_radians().tan());
    for (cells, size) in [(101, 0.02), (9, 25.0)] {
        let ramp = |degrees: f64| field(cells, size, |x, _| x * slope(degrees));
        assert_eq!([0.0, 1.0, PI].map(|heading| chance(&robot, &ramp(13.0), heading)), [1.0; 3]);
        assert_near(chance(&robot, &ramp(25.0), 0.0), 0.5, 1e-3);
        assert_near(chance(&robot, &ramp(20.0), FRAC_PI_2), 0.5, 1e-3);
        assert_near(chance(&robot, &ramp(30.0), PI), 0.5, 1e-3);
        assert!(chance(&robot, &ramp(25.0), PI) > 0.8 && (1e-300..1e-3).contains(&chance(&robot, &ramp(60.0), 0.0)));
    }
    let kerb = |height: f64| field(101, 0.02, |x, _| if x > 1.25 { height } else { 0.0 });
    let stepper = robot.max_roughness(f64::INFINITY);
    assert_near(chance(&stepper, &kerb(0.1), 0.0), 0.5, 1e-3);
    assert_near(chance(&stepper, &kerb(-0.15), 0.0), 0.5, 1e-3);
    assert!(chance(&robot, &field(101, 0.02, |x, _| if x > 1.25 { f64::NAN } else { 0.0 }), 0.0) < 0.5);
}

#[test]
fn steps_are_true_metres_on_any_grid() {
    let steps = |transform: [f64; 6], units: Units| {
        let map = HeightMap::from_fn(Grid::with_transform(3, 3, transform, units).unwrap(), |_| 0.0);
        let graph = TerrainGraph::new(&map, &Steady(1.0, None)).unwrap();
        graph.outgoing(node_on(&graph, &map, 1, 1)).map(|edge| edge.2).collect::<Vec<_>>()
    };
    let degrees = steps([0.001, 0.0, 10.0, 0.0, -0.001, 60.0015], Units::Degrees);
    assert_near(degrees[0], 55.8, 0.05);
    assert_near(degrees[2], 111.4, 0.05);
    // 8,399,738 m north on the Mercator map is 60°, where it is stretched twofold.
    assert_near(steps([10.0, 0.0, 0.0, 0.0, -10.0, 8_399_753.0], Units::WebMercator)[0], 5.0, 0.02);
    assert_eq!(steps([3.0, 0.0, 0.0, 0.0, -4.0, 0.0], Units::METRES)[..3], [3.0, 5.0, 4.0]);
}

#[test]
fn a_stack_is_a_graph_and_makes_no_routes_out_of_rounding() {
    let (grid, mut layers) = (Grid::new(20, 20, 0.18).unwrap(), vec![0.97; 8 * 400]);
    let graph = TerrainGraph::from_probabilities(grid, &layers, Survey::new()).unwrap();
    let [from, to] = [(19, 0), (12, 19)].map(|(row, column)| graph.lattice().node(Cell::new(row, column)).unwrap());
    let front = pareto_front(&graph, from, to).unwrap();
    assert_eq!(front.len(), 1);
    assert_near(front[0].costs().0, 0.18 * (12.0 + 7.0 * 2f64.sqrt()), 1e-4);
    assert_near(front[0].survival(), 0.97f64.powi(19), 1e-4);
    let certain = TerrainGraph::from_probabilities(grid, &layers, Survey::new().certain_above(0.95)).unwrap();
    assert_eq!(pareto_hull(&certain, from, to, 0.0).unwrap()[0].survival(), 1.0);
    layers[2 * 400 + 399] = 1.5;
    assert_says(
        TerrainGraph::from_probabilities(grid, &layers, Survey::new()).unwrap_err(),
        &["(3.51, 0.09) heading 90°", "1.5"],
    );
}

#[test]
fn a_goal_region_and_a_reach_raster_lie_where_they_should() {
    let map = map("0 0 0 0 0 0 0 N 0");
    let graph = TerrainGraph::new(&map, &Steady(0.5, None)).unwrap();
    let (from, mut planner) = (node_on(&graph, &map, 0, 0), Planner::new(&graph));
    let routes = planner.hull(from, graph.lattice().near(Position::new(7.5, 0.5), 3.0).unwrap(), 0.0).unwrap();
    assert_eq!(routes[0].costs().0, 4.0);
    let raster = graph.lattice().survival_raster(&planner.reach(from).unwrap());
    (0..7).for_each(|column| assert_near(raster[column].into(), 0.5f64.powi(column as i32), 1e-5));
    assert!(raster[7].is_nan() && raster[8].is_nan());
}

#[test]
fn simplifying_cuts_corners_only_over_accepted_ground() {
    let (in_bog, in_hole) =
        (|at: Position| (at.x - 3.0).hypot(at.y - 2.6) < 1.0, |x: f64, y: f64| (x - 6.0).hypot(y - 4.3) < 0.8);
    let (map, estimator) = (field(80, 0.1, |x, y| if in_hole(x, y) { f64::NAN } else { 0.0 }), |patch: &Patch| {
        if in_bog(patch.pose().position) { 0.1 } else { 1.0 }
    });
    let graph = TerrainGraph::surveyed(&map, &estimator, Survey::new().spacing(0.1)).unwrap();
    let routes = Planner::new(&graph).best(node_on(&graph, &map, 65, 5), node_on(&graph, &map, 27, 77), 1.0).unwrap();
    let track = graph.simplify(&routes[0], &map, &estimator).unwrap();
    assert!(track.waypoints().len() < 12 && track.length() < routes[0].costs().0 - 0.1 && track.risk() == 0.0);
    for pair in track.waypoints().windows(2) {
        let (a, b) = (pair[0].pose.position, pair[1].pose.position);
        assert_near(pair[0].pose.heading, (b.y - a.y).atan2(b.x - a.x), 1e-9);
        for at in
            (0..=500).map(|i| f64::from(i) / 500.0).map(|t| Position::new(a.x + t * (b.x - a.x), a.y + t * (b.y - a.y)))
        {
            assert!(map.height_at(at).is_some() && (at.x - 3.0).hypot(at.y - 2.6) > 0.99, "the track crosses {at}");
        }
    }
}

#[test]
fn indoors_the_tight_way_is_short_and_the_wide_one_safe() {
    // A wall across a room, with a door of 0.6 m in the middle and a gap of 2.5 m at the far end.
    let grid = Grid::new(160, 200, 0.05).unwrap();
    let plan = |door: Option<u8>| {
        let cell = |row: usize, column: usize| match (row, column) {
            (134..146, 79..81) => door,
            (50.., 79..81) => Some(100),
            _ => Some(0),
        };
        OccupancyMap::new(grid, (0..200).flat_map(|row| (0..160).map(move |column| cell(row, column))).collect())
            .unwrap()
    };
    let routes = |door, radius, unknown| {
        let (floor, clearance) = plan(door).for_robot(radius, unknown).unwrap();
        let graph = TerrainGraph::new(&floor, &clearance).unwrap();
        costs(&pareto_hull(&graph, node_on(&graph, &floor, 140, 40), node_on(&graph, &floor, 140, 120), 0.0).unwrap())
    };
    let open = routes(Some(0), 0.15, None);
    assert!(
        open[0].0 < 4.3 && open[0].1 > 0.1 && open[open.len() - 1].0 > 10.0 && open[open.len() - 1].1 == 0.0,
        "{open:?}"
    );
    assert!(routes(Some(0), 0.35, None)[0].0 > 9.0 && routes(None, 0.15, None)[0].0 > 9.0);
    let through = routes(None, 0.15, Some(0.1))[0];
    assert!(through.0 < 4.3 && through.1 > open[0].1);
}

#[test]
fn a_cloud_is_gridded_past_outliers_and_small_holes() {
    let (east, north, ground) = (500_000.0, 5_400_000.0, |x: f64, y: f64| 300.0 + 0.2 * x - 0.1 * y);
    let lattice = (0..6400).map(|i| (f64::from(i % 80) * 0.05, f64::from(i / 80) * 0.05));
    let seen = lattice.filter(|&(x, y)| (x - 1.0).hypot(y - 1.0) > 0.12 && (x - 3.0).hypot(y - 3.0) > 0.6);
    let strays = [[east + 2.0, north + 1.0, 340.0], [east + 1.0, north + 1.0, 250.0], [0.0, 0.0, 0.0], [f64::NAN; 3]];
    let cloud = PointCloud::new(seen.map(|(x, y)| [east + x, north + y, ground(x, y)]).chain(strays), Units::METRES);
    for size in [None, Some(0.1)] {
        let map = cloud.to_height_map(size, 1 << 20).unwrap();
        let at = |x: f64, y: f64| map.height_at(Position::new(east + x, north + y));
        [(1.0, 1.0), (2.0, 1.0), (0.3, 3.3)]
            .into_iter()
            .for_each(|(x, y)| assert_near(at(x, y).unwrap().into(), ground(x, y), 0.02));
        assert_eq!(at(3.0, 3.0), None);
    }
    assert!(matches!(cloud.to_height_map(Some(1e-5), 1 << 20), Err(TerrainError::TooLarge { .. })));
}

#[test]
fn on_a_generated_quarry_the_shortest_and_the_safest_plainly_differ() {
    let Quarry { map, start, goal, .. } = Quarry::generate(2);
    let graph = TerrainGraph::surveyed(&map, &Geometric::new(), Survey::new().spacing(0.3)).unwrap();
    let [from, to] = [start, goal].map(|end| graph.lattice().locate(end).unwrap());
    let routes = approximate_pareto_hull(&graph, from, to, 0.1, 0.1).unwrap();
    let (shortest, safest) = (&routes[0], &routes[routes.len() - 1]);
    assert!(shortest.survival() < 0.01 && safest.survival() > 0.9 && safest.costs().0 > 1.4 * shortest.costs().0);
}

#[test]
fn a_grid_that_cannot_be_numbered_is_refused() {
    assert!(matches!(Grid::new(1 << 16, 1 << 15, 1.0), Err(TerrainError::TooLarge { .. })));
    assert!(matches!(pareto_hull::CompactGraph::<u32, u32>::new(1 << 31, []), Err(Error::TooLarge { .. })));
    assert!([Grid::new(0, 5, 1.0), Grid::new(5, 5, f64::NAN), Grid::new(5, 5, 1e-300)].iter().all(Result::is_err));
}
