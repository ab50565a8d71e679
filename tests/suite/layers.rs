//! Cost and risk layers, against the rule of GRASS's `r.cost` on petgraph.

use pareto_hull::terrain::*;
use pareto_hull::{Graph, Planner, pareto_hull};
use petgraph::graph::{DiGraph, NodeIndex};
use proptest::prelude::*;

use crate::support::{assert_near, assert_says, seeded};

const WIDTH: i32 = 19;
const HEIGHT: i32 = 11;
const CELL: f64 = 2.5;

/// The least weight from the first cell to the last.
fn least_weight(layers: &[Vec<f32>; 2], k: f64, has_knights: bool) -> Option<f64> {
    let weight = |[column, row]: [i32; 2]| {
        let value = |layer: &Vec<f32>| f64::from(layer[(row * WIDTH + column) as usize]);
        let is_inside = (0..WIDTH).contains(&column) && (0..HEIGHT).contains(&row);
        if is_inside { (1.0 - k) * value(&layers[0]) + k * value(&layers[1]) } else { f64::NAN }
    };
    let mut graph = DiGraph::<(), f64>::from_edges([(0, (WIDTH * HEIGHT - 1) as u32, f64::INFINITY)]);
    for (cell, step) in (0..WIDTH * HEIGHT).flat_map(|cell| (0..25).map(move |step| (cell, step))) {
        let ([x, y], [across, down]) = ([cell % WIDTH, cell / WIDTH], [step % 5 - 2, step / 5 - 2]);
        let at = |[across, down]: [i32; 2]| weight([x + across, y + down]);
        let ends = at([0, 0]) + at([across, down]);
        let mean = match (across.abs() + down.abs(), (across * down).abs()) {
            (1, _) => ends / 2.0,
            (2, 1) => ends / 2.0 + 0.0 * (at([across, 0]) + at([0, down])),
            (3, _) if has_knights => (ends + at([across / 2, down / 2]) + at([across.signum(), down.signum()])) / 4.0,
            _ => f64::NAN,
        };
        if !mean.is_nan() {
            let length = CELL * f64::from(across).hypot(down.into());
            graph.add_edge((cell as u32).into(), ((cell + down * WIDTH + across) as u32).into(), length * mean);
        }
    }
    let distances = petgraph::algo::dijkstra(&graph, 0.into(), None, |edge| *edge.weight());
    Some(distances[&NodeIndex::new((WIDTH * HEIGHT - 1) as usize)]).filter(|weight| weight.is_finite())
}

fn any_layer() -> impl Strategy<Value = Vec<f32>> {
    let scales = prop_oneof![Just(1.0f32), Just(1e-6), Just(3e7)];
    (scales, 0..3u32, 0..2u32).prop_flat_map(|(scale, zeros, walls)| {
        let value =
            prop_oneof![12 => 0.01..10.0f32, 6 => Just(1.0), 1 + 99 * walls / 50 => Just(1e6), 1 => Just(f32::NAN)];
        let value = (value, 0..8u32).prop_map(move |(value, draw)| if draw < zeros { 0.0 } else { value * scale });
        proptest::collection::vec(value, (WIDTH * HEIGHT) as usize)
    })
}

fn tracks(graph: &impl Graph<f64, f64, Node = Node, Edge = u8>, lattice: &Lattice) -> Vec<Track> {
    let [from, to] = [0, WIDTH * HEIGHT - 1].map(|index| graph.node_at(index as usize).unwrap());
    pareto_hull(graph, from, to, 0.0).iter().flatten().map(|route| lattice.track(route)).collect()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_hull_holds_the_least_cost_route_for_every_weighting(layers in [any_layer(), any_layer()]) {
        let grid = Grid::new(WIDTH as usize, HEIGHT as usize, CELL)?;
        let [cost, risk] = layers.clone().map(|values| Layer::new("", grid, values).unwrap());
        let (map, survey) = (cost.level_map(), Survey::new().cost_layer(cost).risk_layer(risk));
        let eight = LazyTerrainGraph::new(map.clone(), Riskless, survey.clone())?;
        let by_patches = TerrainGraph::surveyed(&map, &|_: &Patch| 1.0, survey.clone())?;
        let sixteen = KnightGraph::new(map.clone(), Riskless, survey.clone())?;
        let lattice = eight.lattice();
        for (tracks, has_knights) in [(tracks(&eight, lattice), false), (tracks(&by_patches, lattice), false), (tracks(&sixteen, lattice), true)] {
            for k in [0.0, 1e-7, 0.1, 0.5, 0.9, 1.0 - 1e-7, 1.0] {
                let found = tracks.iter().map(|track| (1.0 - k) * track.length() + k * track.risk()).reduce(f64::min);
                let expected = least_weight(&layers, k, has_knights);
                let is_near = found.zip(expected).is_none_or(|(found, expected)| (found - expected).abs() <= 1e-5 * expected);
                prop_assert!(found.is_some() == expected.is_some() && is_near, "{found:?} for {expected:?} at {k}");
            }
            for track in tracks.iter().take(2) {
                let assessed = survey.assess(&map, &Riskless, &track.line().map(|point| point.0).collect::<Vec<_>>())?;
                assert_near(assessed.length, track.length(), 1e-5 * track.length());
                assert_near(assessed.metres, track.metres().unwrap(), 1e-6);
            }
        }
    }
}

#[test]
fn a_route_over_free_ground_costs_nothing_and_does_not_wander() {
    let grid = Grid::new(90, 60, 1.0).unwrap();
    // All of it free, and with a dear strip across.
    for toll in [0.0, 7.0] {
        let values = (0..90 * 60).map(|cell| if cell % 90 == 40 { toll } else { 0.0 }).collect();
        let layer = Layer::new("", grid, values).unwrap();
        let graph = LazyTerrainGraph::new(layer.level_map(), Riskless, Survey::new().cost_layer(layer)).unwrap();
        let [from, to] = [(5.5, 10.5), (85.5, 40.5)].map(|(x, y)| graph.lattice().locate(Position::new(x, y)).unwrap());
        let track = graph.lattice().track(&pareto_hull(&graph, from, to, 0.0).unwrap()[0]);
        assert_near(track.length(), toll.into(), 1e-9);
        assert_near(track.metres().unwrap(), 50.0 + 30.0 * 2f64.sqrt(), 1e-6);
    }
}

#[test]
fn layers_on_another_grid_weigh_the_length_along_the_ground_and_add_to_the_risk() {
    // A slope of 3 in 4, with nodes five cells apart. The cost trebles and the risk begins at x = 4.
    let map = HeightMap::from_fn(Grid::new(201, 41, 0.04).unwrap(), |at| 0.75 * at.x);
    let coarse = Grid::new(3, 1, 4.0).unwrap();
    let [cost, risk] = [vec![1.0, 3.0, 3.0], vec![0.0, 0.1, 0.1]].map(|values| Layer::new("", coarse, values).unwrap());
    let survey = Survey::new().spacing(0.2).cost_layer(cost).risk_layer(risk);
    let estimator = |_: &Patch| 0.99;
    let graph = LazyTerrainGraph::new(map.clone(), estimator, survey.clone()).unwrap();
    let [from, to] = [2.02, 6.02].map(|x| graph.lattice().locate(Position::new(x, 0.82)).unwrap());
    let plain = graph.lattice().track(&Planner::new(&graph).best(from, to, 0.0).unwrap()[0]);

    let turning = TurningGraph::new(map, estimator, survey, Turning::Spot(0.5)).unwrap();
    let [from, to] = [from, to].map(|node| turning.stances(node, Some(0.0))[0]);
    for track in [plain, turning.track(&Planner::new(&turning).best(from, to, 0.0).unwrap()[0])] {
        assert_near(track.metres().unwrap(), 5.0, 1e-4);
        assert_near(track.length(), 1.25 * (1.98 + 3.0 * 2.02), 1e-4);
        assert_near(track.risk(), 1.25 * 0.202 - 20.0 * 0.99f64.ln(), 1e-4);
    }
}

#[test]
fn a_negative_cost_names_its_cell() {
    let error = Layer::new("", Grid::new(3, 2, 1.0).unwrap(), vec![1.0, 1.0, 1.0, 1.0, 1.0, -2.0]).unwrap_err();
    assert_says(error, &["row 1, column 2", "(2.5, 0.5)", "-2", "negative"]);
}
