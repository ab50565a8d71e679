//! What a robot makes of a point cloud.

use pareto_hull::Planner;
use pareto_hull::terrain::PointKind::{self, Building, Deck, Ground, Unknown, Water};
use pareto_hull::terrain::{Geometric, Gridded, Gridding, PointCloud, Position, Survey, TerrainGraph, Units};

use crate::support::{assert_near, uniform};

type Point = ([f64; 3], PointKind);

/// What lies at each of 4,800 places in a yard of 12 × 4 m: in rows and columns, or at random.
fn yard(seed: Option<u64>, at: impl Fn(f64, f64) -> Vec<(f64, PointKind)>) -> Vec<Point> {
    let mut random = seed.map(uniform);
    let place = |index: u32| match &mut random {
        Some(random) => (12.0 * random(), 4.0 * random()),
        None => (0.1 * f64::from(index % 120), 0.1 * f64::from(index / 120)),
    };
    (0..4800).map(place).flat_map(|(x, y)| at(x, y).into_iter().map(move |(z, kind)| ([x, y, z], kind))).collect()
}

fn grid(points: Vec<Point>, gridding: Gridding) -> Gridded {
    PointCloud::classified(points, Units::METRES).grid(&gridding).unwrap()
}

/// The best survival from one end of the yard to the other.
fn crossing(points: Vec<Point>, gridding: Gridding) -> f64 {
    let Gridded { map, obstacles, .. } = grid(points, gridding);
    let graph = TerrainGraph::surveyed(&map, &Geometric::new(), Survey::new().keep_out(obstacles, 0.2)).unwrap();
    let [from, to] = [1.0, 11.0].map(|x| graph.lattice().locate(Position::new(x, 2.0)).unwrap());
    Planner::new(&graph).best(from, to, 1.0).map_or(0.0, |routes| routes[0].survival())
}

const SAMPLINGS: [Option<u64>; 4] = [None, Some(1), Some(2), Some(3)];

#[test]
fn what_stands_under_the_robot_s_height_blocks_and_what_is_above_does_not() {
    for (seed, floor) in SAMPLINGS.into_iter().flat_map(|seed| [(seed, Ground), (seed, Unknown)]) {
        // A wire across the yard, of one point in each tenth of a metre, under a ceiling.
        let with_wire = || {
            let wire = (0..=40).map(|place| ([6.03, 0.1 * f64::from(place), 0.7], Unknown));
            yard(seed, |_, _| vec![(0.0, floor), (2.4, Unknown)]).into_iter().chain(wire).collect()
        };
        assert_eq!(crossing(with_wire(), Gridding::new()), 0.0, "{seed:?} {floor:?}");
        assert!(crossing(with_wire(), Gridding::new().robot_height(0.6)) > 0.95, "{seed:?} {floor:?}");
    }
}

#[test]
fn a_ceiling_is_no_ground_where_the_floor_was_missed_by_chance() {
    let points = [yard(Some(1), |_, _| vec![(0.0, Unknown)]), yard(Some(2), |_, _| vec![(2.5, Unknown)])].concat();
    assert!(grid(points, Gridding::new()).map.heights().iter().all(|height| height.is_nan() || height.abs() < 0.01));
}

#[test]
fn one_point_is_an_obstacle() {
    let points = [yard(Some(1), |x, _| vec![(0.1 * x, Ground)]), vec![([6.0, 2.0, 1.1], Unknown)]].concat();
    let Gridded { map, obstacles, .. } = grid(points, Gridding::new());
    assert_eq!((obstacles.count(), map.height_at(Position::new(6.0, 2.0))), (1, None));
}

#[test]
fn a_roof_is_solid_unless_the_ground_under_it_was_seen() {
    for seed in SAMPLINGS {
        for (floor, roof) in [(Ground, Building), (Ground, Unknown), (Unknown, Unknown)] {
            let wall = yard(seed, |x, _| vec![if (5.8..6.2).contains(&x) { (3.0, roof) } else { (0.0, floor) }]);
            assert!(crossing(wall, Gridding::new()) < 0.01, "{seed:?} {floor:?} {roof:?}");
        }
        let carport =
            yard(seed, |x, _| [(0.0, Ground), (3.0, Building)][..1 + usize::from((4.0..8.0).contains(&x))].to_vec());
        assert!(crossing(carport, Gridding::new()) > 0.5, "{seed:?}");
    }
}

#[test]
fn water_and_voids_are_impassable_and_a_bridge_is_not() {
    for seed in SAMPLINGS {
        let across = |strip: fn(f64) -> Vec<(f64, PointKind)>| {
            crossing(
                yard(seed, |x, y| if (5.7..6.3).contains(&x) { strip(y) } else { vec![(0.0, Ground)] }),
                Gridding::new(),
            )
        };
        assert_eq!([across(|_| vec![(0.0, Water)]), across(|_| vec![])], [0.0; 2], "{seed:?}");
        assert!(
            across(|y| [(-2.0, Water), (0.0, Deck)][..1 + usize::from((1.0..3.0).contains(&y))].to_vec()) > 0.95,
            "{seed:?}"
        );
    }
}

#[test]
fn a_plane_sampled_at_random_stays_a_plane_whatever_strays_there_are() {
    let plane = |x: f64, y: f64| 40.0 + 0.3 * x - 0.2 * y;
    for (kind, gridding) in
        [(Ground, Gridding::new()), (Unknown, Gridding::new()), (Unknown, Gridding::new().cell_size(0.05))]
    {
        let strays = (0..400).map(|far| ([-9000.0 - f64::from(far), 77.0, 0.0], kind));
        let gridded =
            grid(yard(Some(5), |x, y| vec![(plane(x, y), kind)]).into_iter().chain(strays).collect(), gridding);
        assert_eq!((gridded.strays, gridded.obstacles.count()), (400, 0));
        assert_near(gridded.map.grid().bounds().min.x, 0.0, 0.2);
        let mut random = uniform(9);
        for (x, y) in (0..300).map(|_| (0.5 + 11.0 * random(), 0.5 + 3.0 * random())) {
            assert_near(gridded.map.height_at(Position::new(x, y)).unwrap().into(), plane(x, y), 0.002);
        }
    }
}

#[cfg(feature = "files")]
#[test]
fn classes_and_a_range_of_z_choose_the_points_of_a_file() {
    use pareto_hull::files::Reader;
    let rows = (0..100).map(|at| format!("{0},{1},0,2\n{0},{1},0.4,3\n{0},{1},4,1\n", at % 10, at / 10));
    let folder = crate::samples::Folder::new();
    let path = folder.put("a.csv", format!("x,y,z,classification\n{}", rows.collect::<String>()));
    let height = |reader: Reader| reader.height_map(&path).unwrap().content().height_at(Position::new(5.0, 5.0));
    let readers = [
        Reader::new(),
        Reader::new().ignore_classes([3]),
        Reader::new().ground_classes([3]),
        Reader::new().z_range(3.0..=5.0),
    ];
    assert_eq!(readers.map(height), [None, Some(0.0), Some(0.4), Some(4.0)]);
}
