//! Robots and doors on floor plans.

use pareto_hull::pareto_hull;
use pareto_hull::terrain::{Clearance, Grid, HeightMap, OccupancyMap, Position, Survey, TerrainGraph};

use crate::support::costs;

/// Two rooms of cells of 5 cm, with a door of so many cells between them from row `first` on.
fn rooms(first: usize, door: usize) -> OccupancyMap {
    let is_wall = |at: usize| (39..41).contains(&(at % 80)) && !(first..first + door).contains(&(at / 80));
    OccupancyMap::new(
        Grid::new(80, 50, 0.05).unwrap(),
        (0..4000).map(|at| Some(if is_wall(at) { 100 } else { 0 })).collect(),
    )
    .unwrap()
}

/// The costs of the hull from one room to the other, and back.
fn trips((floor, clearance): (HeightMap, Clearance), spacing: f64) -> Option<[Vec<(f64, f64)>; 2]> {
    let graph = TerrainGraph::surveyed(&floor, &clearance, Survey::new().spacing(spacing)).unwrap();
    let [a, b] = [(0.9, 0.8), (3.1, 1.5)].map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
    Some([costs(&pareto_hull(&graph, a, b, 0.0).ok()?), costs(&pareto_hull(&graph, b, a, 0.0).ok()?)])
}

#[test]
fn a_robot_fits_through_any_door_that_is_wider_than_it_is_and_no_other() {
    for (first, door, spacing) in [(20, 9, 0.18), (21, 10, 0.18), (17, 10, 0.7), (22, 11, 0.33), (19, 12, 0.05)] {
        let passes = |share: f64| {
            trips(rooms(first, door).for_robot(share * 0.025 * door as f64, None).unwrap(), spacing).is_some()
        };
        assert_eq!([passes(0.99), passes(1.01)], [true, false], "a door of {door} cells");
    }
}

#[test]
fn a_rectangle_fits_by_its_width_as_it_faces() {
    let passes = |length, width| trips(rooms(19, 12).for_footprint(length, width, None).unwrap(), 0.18).is_some();
    assert_eq!([passes(1.1, 0.59), passes(1.1, 0.62), passes(0.4, 0.8)], [true, false, false]);
}

#[test]
fn a_trip_costs_the_same_both_ways() {
    for robot in [rooms(19, 14).for_robot(0.2, None), rooms(19, 14).for_footprint(0.7, 0.4, None)] {
        let [there, back] = trips(robot.unwrap(), 0.18).unwrap();
        assert!(there.len() > 2);
        assert_eq!(there, back);
    }
}

#[cfg(feature = "files")]
#[test]
fn colours_count_by_their_luma_in_every_image_format() {
    use crate::samples::{self, Folder};
    let (folder, pixels) = (Folder::new(), [255, 255, 255, 0, 255, 0, 0, 0, 0]);
    let png = samples::png(3, png::ColorType::Rgb, png::BitDepth::Eight, &pixels);
    for image in [samples::BMP.to_vec(), png, [&b"P6 3 1 255\n"[..], &pixels].concat()] {
        folder.put("map.pgm", image);
        // Green has a luma of 0.587. The mean of its channels would make it a wall.
        let pareto_hull::files::Content::Occupancy(plan) =
            folder.read("a.yaml", samples::ros_yaml("[0, 0, 0]", 0.196)).unwrap().into_content()
        else {
            panic!("not a floor plan")
        };
        assert_eq!(plan.cells(), [Some(0), None, Some(100)]);
    }
}
