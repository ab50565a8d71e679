//! No outline touches an obstacle anywhere along its true curve, with the geometry of the `geo` crate as the oracle.

use std::f64::consts::{PI, TAU};

use geo::{Distance, Euclidean, Intersects, Point, Polygon, Rect, Rotate, Translate};
use pareto_hull::terrain::*;
use pareto_hull::{Goal, Planner};

use crate::shapes::Dice;

/// Poses at most a centimetre and half a degree apart, on the arc, the line or the turn from each waypoint to the next.
pub fn true_curve(track: &Track) -> Vec<Pose> {
    let between = |pair: &[Waypoint]| {
        let (from, to) = (pair[0].pose, pair[1].pose);
        let (east, north) = (to.position.x - from.position.x, to.position.y - from.position.y);
        let (chord, turn) = (east.hypot(north), (to.heading - from.heading + PI).rem_euclid(TAU) - PI);
        let count = (chord / 0.01).max(turn.abs().to_degrees() * 2.0).ceil().max(1.0);
        (0..=count as u32).map(move |step| {
            let share = f64::from(step) / count;
            let metres =
                chord * if turn.abs() < 1e-9 { share } else { (share * turn / 2.0).sin() / (turn / 2.0).sin() };
            let bearing = north.atan2(east) + (share - 1.0) * turn / 2.0;
            let position =
                Position::new(from.position.x + metres * bearing.cos(), from.position.y + metres * bearing.sin());
            Pose::new(position, from.heading + share * turn)
        })
    };
    track.waypoints().windows(2).flat_map(between).collect()
}

/// A room of 6 × 5 m in cells of this side, with posts and short walls, and the squares that those cover.
fn room(dice: &mut Dice, cell: f64) -> (Grid, Vec<bool>, Vec<Rect>) {
    let grid = Grid::new((6.0 / cell) as usize, (5.0 / cell) as usize, cell).unwrap();
    let (mut taken, mut squares) = (vec![false; grid.width() * grid.height()], Vec::new());
    for _ in 0..7 {
        let (row, column) =
            (dice.below(grid.height() as u32 - 8) as usize, dice.below(grid.width() as u32 - 8) as usize);
        let [down, across] = dice.pick(&[[0, 0], [0, 1], [1, 0], [1, 1]]);
        for cell_at in (0..8).map(|step| Cell::new(row + step * down, column + step * across)) {
            let Position { x, y } = grid.centre(cell_at);
            taken[cell_at.row * grid.width() + cell_at.column] = true;
            squares.push(Rect::new((x - cell / 2.0, y - cell / 2.0), (x + cell / 2.0, y + cell / 2.0)));
        }
    }
    (grid, taken, squares)
}

/// The tracks of some trips at random, as they are and simplified. The shortest routes graze all that they can.
fn tracks(graph: &TurningGraph<Box<dyn RiskEstimator>>, dice: &mut Dice) -> Vec<Track> {
    let mut tracks = Vec::new();
    for _ in 0..4 {
        let [starts, goals] = [(); 2].map(|()| {
            let (at, heading) =
                (Position::new(1.0 + 4.0 * dice.uniform(), 1.0 + 3.0 * dice.uniform()), TAU * dice.uniform());
            graph
                .lattice()
                .locate(at)
                .map_or(Vec::new(), |node| graph.stances(node, Some(heading).filter(|_| dice.below(2) == 0)))
        });
        let trip = graph.for_trip(&starts, &goals);
        for route in Planner::new(&trip).trip(starts, Goal::any(goals)).best(0.0).into_iter().flatten() {
            tracks.extend([graph.track(&route), graph.simplify(&route).unwrap()]);
        }
    }
    tracks
}

fn vehicle(dice: &mut Dice) -> Turning {
    dice.pick(&[
        Turning::Spot(0.4),
        Turning::Radius(0.35),
        Turning::Radius(0.6),
        Turning::Radius(0.9),
        Turning::Reversing { radius: 0.7, factor: 1.2 },
    ])
}

#[test]
fn no_outline_touches_an_obstacle_of_a_floor_plan() {
    let mut poses = 0;
    for seed in 0..24 {
        let dice = &mut Dice(seed);
        let cell = dice.pick(&[0.05, 0.07, 0.1]);
        let (grid, taken, squares) = room(dice, cell);
        let plan =
            OccupancyMap::new(grid, taken.iter().map(|&taken| Some(if taken { 100 } else { 0 })).collect()).unwrap();
        let (is_round, [length, width]) = (seed % 4 == 0, dice.pick(&[[0.9, 0.3], [0.6, 0.5], [0.3, 0.6]]));
        let (mut floor, clearance) =
            if is_round { plan.for_robot(width / 2.0, None) } else { plan.for_footprint(length, width, None) }.unwrap();
        if seed % 6 == 5 {
            // The floor plan's estimator over a map of other cells, where no mask fits.
            floor = HeightMap::from_fn(Grid::new(46, 38, 0.13).unwrap(), |_| 0.0);
        }
        let graph =
            TurningGraph::new(floor, Box::new(clearance) as Box<dyn RiskEstimator>, Survey::new(), vehicle(dice))
                .unwrap();

        let body: Polygon = Rect::new((-length / 2.0, -width / 2.0), (length / 2.0, width / 2.0)).to_polygon();
        for Pose { position: Position { x, y }, heading } in tracks(&graph, dice).iter().flat_map(true_curve) {
            let outline = body.rotate_around_point(heading.to_degrees(), Point::new(0.0, 0.0)).translate(x, y);
            let touches = |square: &Rect| match is_round {
                true => Euclidean.distance(&Point::new(x, y), &square.to_polygon()) <= width / 2.0,
                false => outline.intersects(square),
            };
            let mut near = squares.iter().filter(|square| (square.center().x - x).hypot(square.center().y - y) < 0.6);
            assert!(!near.any(touches), "seed {seed}, at ({x}, {y})");
            poses += 1;
        }
    }
    assert!(poses > 20_000, "{poses}");
}

#[test]
fn no_curve_touches_a_hole_or_comes_near_an_area_to_keep_out_of() {
    let mut poses = 0;
    for seed in 0..24 {
        let (dice, clearance) = (&mut Dice(seed), if seed % 2 == 0 { 0.0 } else { 0.2 });
        let (grid, taken, squares) = room(dice, 0.04);
        let heights = taken.iter().map(|&taken| if taken && clearance == 0.0 { f32::NAN } else { 0.0 }).collect();
        let survey = Survey::new().keep_out(Mask::new("posts", grid, &taken).unwrap(), clearance);
        let survey = if clearance == 0.0 { Survey::new() } else { survey };
        let estimator: Box<dyn RiskEstimator> = Box::new(|_: &Patch| 1.0);
        let graph =
            TurningGraph::new(HeightMap::new(grid, heights).unwrap(), estimator, survey, vehicle(dice)).unwrap();
        for Position { x, y } in tracks(&graph, dice).iter().flat_map(true_curve).map(|pose| pose.position) {
            let near = squares.iter().filter(|square| (square.center().x - x).hypot(square.center().y - y) < 0.3);
            assert!(
                near.map(|square| Euclidean.distance(&Point::new(x, y), &square.to_polygon()))
                    .all(|metres| metres > clearance),
                "seed {seed}"
            );
            poses += 1;
        }
    }
    assert!(poses > 20_000, "{poses}");
}

/// The poses of a point's routes between two places at random, each facing along its step.
fn poses_of_a_point(graph: &KnightGraph<Box<dyn RiskEstimator>>, dice: &mut Dice) -> Vec<Pose> {
    let ends =
        [(); 2].map(|()| graph.lattice().locate(Position::new(1.0 + 4.0 * dice.uniform(), 1.0 + 3.0 * dice.uniform())));
    let [Ok(from), Ok(to)] = ends else { return Vec::new() };
    let tracks = Planner::new(graph)
        .best(from, to, 0.0)
        .into_iter()
        .flatten()
        .flat_map(|route| [graph.track(&route), graph.simplify(&route).unwrap()]);
    let along = |pair: &[Waypoint]| {
        let (Pose { position: from, heading }, to) = (pair[0].pose, pair[1].pose.position);
        (0..=40).map(|step| f64::from(step) / 40.0).map(move |share| {
            Pose::new(Position::new(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)), heading)
        })
    };
    tracks.flat_map(|track| track.waypoints().windows(2).flat_map(along).collect::<Vec<_>>()).collect()
}

#[test]
fn no_polygon_touches_a_wall_or_an_area_to_keep_out_of() {
    let fork =
        [[-0.2, -0.25], [0.7, -0.25], [0.7, -0.15], [0.3, -0.15], [0.3, 0.15], [0.7, 0.15], [0.7, 0.25], [-0.2, 0.25]];
    let bodies = [
        &fork[..],
        &[[0.8, 0.0], [0.1, 0.3], [0.1, -0.1]],
        &[[0.6, 0.1], [-0.6, 0.1], [-0.6, -0.1], [0.6, -0.1]],
        &[[0.03, 0.0], [-0.02, 0.02], [-0.02, -0.02]],
    ];
    let mut poses = 0;
    for seed in 0..36 {
        let dice = &mut Dice(seed);
        let ((grid, taken, squares), corners) = (room(dice, 0.05), dice.pick(&bodies));
        let (map, estimator, survey): (_, Box<dyn RiskEstimator>, _) = if seed % 3 == 0 {
            let plan = OccupancyMap::new(grid, taken.iter().map(|&taken| Some(100 * u8::from(taken))).collect());
            let (floor, clearance) = plan.unwrap().for_outline(corners, None).unwrap();
            (floor, Box::new(clearance), Survey::new())
        } else {
            let survey = Survey::new().keep_out(Mask::new("posts", grid, &taken).unwrap(), 0.0).outline(corners);
            (HeightMap::from_fn(grid, |_| 0.0), Box::new(|_: &Patch| 1.0), survey)
        };
        let driven = match seed % 3 {
            2 => poses_of_a_point(&KnightGraph::new(map, estimator, survey).unwrap(), dice),
            _ => tracks(&TurningGraph::new(map, estimator, survey, vehicle(dice)).unwrap(), dice)
                .iter()
                .flat_map(true_curve)
                .collect(),
        };
        let body = Polygon::new(corners.iter().map(|&[x, y]| (x, y)).collect(), Vec::new());
        for Pose { position: Position { x, y }, heading } in driven {
            let outline = body.rotate_around_point(heading.to_degrees(), Point::new(0.0, 0.0)).translate(x, y);
            let mut near = squares.iter().filter(|square| (square.center().x - x).hypot(square.center().y - y) < 0.9);
            assert!(!near.any(|square| outline.intersects(square)), "seed {seed}, at ({x}, {y})");
            poses += 1;
        }
    }
    assert!(poses > 20_000, "{poses}");
}
