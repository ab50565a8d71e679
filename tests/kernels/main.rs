//! The tile kernels, in both their forms and under each set of moves, against the general search on a copy of the same graph.
//!
//! They are a binary of their own, so that they build quickly for another processor.

#[path = "../suite/data.rs"]
#[allow(dead_code, reason = "the suite uses the rest")]
mod data;
#[path = "../suite/shapes.rs"]
#[allow(dead_code, reason = "the suite uses the rest")]
mod shapes;
#[path = "../suite/support.rs"]
#[allow(dead_code, reason = "the suite uses the rest")]
mod support;

use pareto_hull::terrain::*;
use pareto_hull::*;

use crate::shapes::Dice;
use crate::support::{assert_near, costs};

type Answer<N, E> = Result<Routes<N, E, f64, f64>, Error>;

/// The same edges, for the general search.
fn copy(graph: &impl Graph<f64, f64>) -> CompactGraph<f64, f64> {
    let (nodes, index) = (graph.index_bound().unwrap(), |node| graph.index_of(node).unwrap() as u32);
    let edges = (0..nodes)
        .filter_map(|at| graph.node_at(at))
        .flat_map(|from| graph.outgoing(from).map(move |edge| (from, edge)));
    CompactGraph::new(nodes, edges.map(|(from, (to, _, length, risk))| (index(from), index(to), length, risk))).unwrap()
}

/// The costs of a complete answer, whose routes must be real, or the kind of its error.
fn walked<G: Graph<f64, f64, Edge = u8>>(graph: &G, answer: Answer<G::Node, u8>) -> Result<Vec<(f64, f64)>, String> {
    answer.iter().flatten().for_each(|route| walk(graph, route));
    outcome(answer)
}

fn walk<G: Graph<f64, f64, Edge = u8>>(graph: &G, route: &Route<G::Node, u8, f64, f64>) {
    let sums = route.nodes().windows(2).zip(route.edges()).fold((0.0, 0.0), |sums, (ends, &heading)| {
        let edge = graph.outgoing(ends[0]).find(|edge| (edge.0, edge.1) == (ends[1], heading)).unwrap();
        (sums.0 + edge.2, sums.1 + edge.3)
    });
    assert_eq!(sums, route.costs());
}

fn outcome<N, E>(answer: Answer<N, E>) -> Result<Vec<(f64, f64)>, String> {
    assert!(answer.iter().all(Routes::is_complete));
    answer.map(|routes| costs(&routes)).map_err(|error| format!("{:?}", std::mem::discriminant(&error)))
}

/// Trips run between some of the `ends`, or without any between any nodes.
fn compare<G: Graph<f64, f64, Edge = u8>>(graph: &G, ends: &[G::Node], dice: &mut Dice, seed: u64) {
    let (general, count) = (copy(graph), graph.index_bound().unwrap() as u32);
    let (mut kernel, mut plain) = (Planner::new(graph), Planner::new(&general));
    let nodes =
        |indices: &[u32]| indices.iter().map(|&index| graph.node_at(index as usize).unwrap()).collect::<Vec<_>>();
    for stops in [0, 0, dice.below(3) as usize] {
        let [from, to, first, second] = [(); 4].map(|()| {
            let node = |dice: &mut Dice| {
                if ends.is_empty() { dice.below(count) } else { graph.index_of(dice.pick(ends)).unwrap() as u32 }
            };
            (0..dice.pick(&[1, 1, 3])).map(|_| node(dice)).collect::<Vec<_>>()
        });
        let stops = &[first, second][..stops];
        macro_rules! ask {
            ($($question:tt)+) => {(
                walked(graph, stops.iter().fold(kernel.trip(nodes(&from), Goal::any(nodes(&to))), |trip, stop| trip.via(Goal::any(nodes(stop)))).$($question)+),
                outcome(stops.iter().fold(plain.trip(from.clone(), Goal::any(to.clone())), |trip, stop| trip.via(Goal::any(stop.clone()))).$($question)+),
            )};
        }
        let front = ask!(front());
        let (length, risk) = front.1.as_ref().map_or((1.0, 1.0), |front| dice.pick(front));
        let (window, k) =
            (Window::new().max_first(length * 1.1).max_second(risk * 2.0), dice.pick(&[0.01, 0.5, 0.999]));
        let answers = [
            front,
            ask!(hull(0.0)),
            ask!(hull(0.3)),
            ask!(best(0.0)),
            ask!(best(k)),
            ask!(best(1.0)),
            ask!(safest_within(length)),
            ask!(shortest_within(risk)),
        ];
        answers
            .into_iter()
            .enumerate()
            .for_each(|(question, (found, expected))| assert_eq!(found, expected, "seed {seed}, question {question}"));

        // Near its limit on length, a window's hull may have more of the front than the true hull does.
        let ((found, front), (windowed, _), (_, hull)) =
            (ask!(window(window).front()), ask!(window(window).hull(0.0)), ask!(hull(0.0)));
        assert_eq!(found.as_ref().ok(), front.as_ref().ok(), "seed {seed}");
        let [front, windowed, hull] = [front, windowed, hull].map(Result::unwrap_or_default);
        assert!(
            windowed.iter().all(|point| front.contains(point)) && windowed.is_empty() == front.is_empty(),
            "seed {seed}"
        );
        assert!(
            hull.iter().all(|point| windowed.contains(point) || !front.contains(point)),
            "seed {seed}: {hull:?}, {windowed:?}"
        );

        let k = [0.0, 0.5, 0.999][seed as usize % 3];
        let (surface, exact) =
            (kernel.reach_weighted(nodes(&from), k).unwrap(), plain.reach_weighted(from.clone(), k).unwrap());
        assert_eq!(surface.totals().len(), exact.totals().len(), "seed {seed}");
        for ((node, [first, second]), source) in surface.totals().zip(surface.sources()) {
            let least = exact.costs_to(graph.index_of(node).unwrap() as u32).unwrap();
            let [found, least] = [(first, second), least].map(|(first, second)| (1.0 - k) * first + k * second);
            assert!(
                found <= least * (1.0 + 1.1e-5) && nodes(&from).contains(&source),
                "seed {seed}: {found} for {least}"
            );
        }
        nodes(&to).into_iter().filter_map(|node| surface.route_to(node).ok()).for_each(|route| walk(graph, &route));
        let (reach, expected) = (kernel.reach_from_any(nodes(&from)).unwrap(), plain.reach_from_any(from).unwrap());
        assert_eq!(reach.survivals().len(), expected.survivals().len(), "seed {seed}");
        for (index, node) in (0..count).zip(nodes(&Vec::from_iter(0..count))) {
            assert_eq!(reach.costs_to(node).ok(), expected.costs_to(index).ok(), "seed {seed}");
        }
        nodes(&to).into_iter().filter_map(|node| reach.route_to(node).ok()).for_each(|route| walk(graph, &route));
    }
}

/// From one node to a few tiles each way, with oblong, turned or geographic cells among them.
fn grid(dice: &mut Dice) -> Grid {
    let [width, height] = [(); 2].map(|()| dice.pick(&[1, 2, 7, 8, 9, 16, 17, 23, 30]));
    let (transform, units) = dice.pick(&[
        ([1.0, 0.0, 0.0, 0.0, -1.0, 0.0], Units::METRES),
        ([1.0, 0.0, 0.0, 0.0, -1.0, 0.0], Units::METRES),
        ([0.7, 0.0, 0.0, 0.0, -900.0, 0.0], Units::METRES),
        ([3.0, 1.0, 5e5, 2.0, -4.0, 5e6], Units::METRES),
        ([0.001, 0.0, 8.0, 0.0, -0.001, 61.0], Units::Degrees),
    ]);
    Grid::with_transform(width, height, transform, units).unwrap()
}

fn forms() -> [Survey; 2] {
    [Survey::new(), Survey::new().portable_kernel()]
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("PARETO_HULL_GRIDS").map_or(150, |count| count.parse().unwrap())
}

#[test]
fn stacks_with_holes_ties_and_risks_of_any_size() {
    for seed in seeds() {
        let dice = &mut Dice(seed);
        let (grid, style, holes) = (grid(dice), dice.below(4), dice.pick(&[0.0, 0.05, 0.5]));
        let mut probability = || match style {
            _ if dice.uniform() < holes => 0.0,
            0 => dice.pick(&[1.0, 1.0, 1.0, 0.5]),
            1 => dice.pick(&[0.9, 0.81, 0.5]),
            2 => dice.pick(&[1.0, 0.999_999, 0.9, 1e-38, 1e-38, 1e-38]),
            _ => dice.uniform() as f32,
        };
        let layers: Vec<f32> = (0..8 * grid.width() * grid.height()).map(|_| probability()).collect();
        for survey in forms() {
            compare(&TerrainGraph::from_probabilities(grid, &layers, survey).unwrap(), &[], &mut Dice(seed), seed);
        }
    }
}

/// Such a route is so long that the sweep's rounding outgrows the first slack, and the exact search runs again.
#[test]
fn a_winding_route_among_near_ties() {
    const SIDE: usize = 64;
    let is_wall = |cell: usize| {
        let (column, row) = (cell % SIDE, cell / SIDE);
        let door = if row / 4 % 2 == 0 { SIDE - 1 } else { 0 };
        row % 4 == 3 && column != door
    };
    for seed in seeds().take(8) {
        let dice = &mut Dice(seed);
        let mut probability = |cell| if is_wall(cell) { 0.0 } else { 0.9 + 1e-5 * dice.uniform() as f32 };
        let layers: Vec<f32> = (0..8 * SIDE * SIDE).map(|index| probability(index % (SIDE * SIDE))).collect();
        let grid = Grid::new(SIDE, SIDE, 1.0).unwrap();
        let graph = TerrainGraph::from_probabilities(grid, &layers, Survey::new()).unwrap();
        let ends = [0, SIDE * (SIDE - 2)];
        let [from, to] = ends.map(|index| graph.node_at(index).unwrap());
        let expected = outcome(pareto_hull(&copy(&graph), ends[0] as u32, ends[1] as u32, 0.0));
        assert!(expected.as_ref().unwrap()[0].0 > 900.0);
        assert_eq!(walked(&graph, pareto_hull(&graph, from, to, 0.0)), expected, "seed {seed}");
    }
}

#[test]
fn height_maps_with_cliffs_that_outgrow_31_bits() {
    for seed in seeds() {
        let dice = &mut Dice(seed);
        let (grid, rise, holes) = (grid(dice), dice.pick(&[0.0, 0.4, 30.0, 1e6]), dice.pick(&[0.0, 0.1]));
        let map =
            HeightMap::from_fn(
                grid,
                |_| if dice.uniform() < holes { f64::NAN } else { rise * f64::from(dice.below(3)) },
            );
        for survey in forms() {
            compare(&TerrainGraph::surveyed(&map, &Geometric::new(), survey).unwrap(), &[], &mut Dice(seed), seed);
        }
        let eager = TerrainGraph::new(&map, &Geometric::new()).unwrap();
        let lazy = LazyTerrainGraph::new(map, Geometric::new(), Survey::new()).unwrap();
        let [from, to] =
            [(); 2].map(|()| eager.node_at(dice.below(eager.index_bound().unwrap() as u32) as usize).unwrap());
        assert_eq!(
            walked(&eager, pareto_hull(&lazy, from, to, 0.0)),
            outcome(pareto_hull(&eager, from, to, 0.0)),
            "seed {seed}"
        );
    }
}

/// Ground of any kind for a vehicle of any kind: heights with holes, a stack, or a floor plan, perhaps under layers and
/// with an area to keep out of.
fn ground(dice: &mut Dice) -> (HeightMap, std::sync::Arc<dyn RiskEstimator>, Survey) {
    let [width, height] = [(); 2].map(|()| dice.pick(&[1, 7, 9, 12, 17]));
    let transform =
        dice.pick(&[[0.5, 0.0, 0.0, 0.0, -0.5, 0.0], [0.5, 0.0, 0.0, 0.0, 0.5, 0.0], [0.4, 0.1, 7.0, 0.2, -0.5, 9.0]]);
    let (grid, cells) = (Grid::with_transform(width, height, transform, Units::METRES).unwrap(), width * height);
    let mut survey = Survey::new();
    let mut layer = |values: &[f32]| Layer::new("", grid, (0..cells).map(|_| dice.pick(values)).collect()).unwrap();
    let (costs, risks) = (layer(&[0.0, 1.0, 1.0, 3.0]), layer(&[0.0, 0.0, 0.0, 0.5]));
    let barred: Vec<_> = (0..cells).map(|_| dice.uniform() < 0.01).collect();
    survey = if dice.below(4) == 0 { survey.cost_layer(costs) } else { survey };
    survey = if dice.below(4) == 0 { survey.risk_layer(risks) } else { survey };
    survey = if dice.below(4) == 0 { survey.keep_out(Mask::new("", grid, &barred).unwrap(), 0.1) } else { survey };
    survey = if dice.below(4) == 0 { survey.tracking_error(0.2) } else { survey };
    survey = match dice.below(8) {
        0 => survey.costs(Measure::Time, Measure::Risk).max_grade(30.0),
        1 => survey.tracking_error(0.0).costs(Measure::Risk, Measure::Ascent),
        2 => survey.costs(|step: &Step| step.run * (1.0 + step.heading.cos()), Measure::Risk),
        _ => survey,
    };
    match dice.below(3) {
        0 => {
            let rise = dice.pick(&[0.0, 0.1, 1e4]);
            let map = HeightMap::from_fn(grid, |_| {
                if dice.uniform() < 0.01 { f64::NAN } else { rise * f64::from(dice.below(3)) }
            });
            (map, std::sync::Arc::new(Geometric::new()), survey)
        }
        1 => {
            let stack =
                Probabilities::new(grid, (0..8 * cells).map(|_| dice.pick(&[1.0, 1.0, 1.0, 1.0, 0.8])).collect())
                    .unwrap();
            (stack.level_map(), std::sync::Arc::new(stack), survey)
        }
        _ => {
            let plan = OccupancyMap::new(
                grid,
                (0..cells).map(|_| Some(if dice.uniform() < 0.02 { 100 } else { 0 })).collect(),
            );
            let (floor, clearance) = plan.unwrap().for_footprint(0.5, 0.3, None).unwrap();
            (floor, std::sync::Arc::new(clearance), survey)
        }
    }
}

fn in_either_form(survey: Survey, seed: u64) -> Survey {
    if seed.is_multiple_of(3) { survey.portable_kernel() } else { survey }
}

#[test]
fn sixteen_neighbours_on_any_ground() {
    for seed in seeds() {
        let (map, estimator, survey) = ground(&mut Dice(seed));
        compare(&KnightGraph::new(map, estimator, in_either_form(survey, seed)).unwrap(), &[], &mut Dice(seed), seed);
    }
}

#[test]
fn vehicles_with_a_heading_on_any_ground() {
    for seed in seeds().step_by(2) {
        let dice = &mut Dice(seed);
        let (map, estimator, survey) = ground(dice);
        let turning = dice.pick(&[
            Turning::Spot(0.4),
            Turning::Radius(0.3),
            Turning::Radius(0.9),
            Turning::Reversing { radius: 0.6, factor: 1.5 },
        ]);
        let graph = TurningGraph::new(map, estimator, in_either_form(survey, seed), turning).unwrap();
        let count = graph.index_bound().unwrap() as u32;
        let ends: Vec<_> = (0..12).map(|_| graph.node_at(dice.below(count) as usize).unwrap()).collect();
        // Only stances with a way out make for trips worth comparing, unless there are none.
        let open: Vec<_> = ends.iter().copied().filter(|&end| graph.outgoing(end).count() > 1).collect();
        compare(&graph.for_trip(&ends, &ends), &open, dice, seed);
    }
}

fn hills(grid: Grid) -> HeightMap {
    let (mut place, side) = (0, grid.cell_size()[0]);
    HeightMap::from_fn(grid, |_| {
        let [column, row] = [place % grid.width(), place / grid.width()].map(|at| at as f64);
        place += 1;
        if place % 211 == 0 { f64::NAN } else { 900.0 + 2.0 * side * (0.4 * column).sin() * (0.3 * row).cos() }
    })
}

#[test]
fn a_query_stopped_at_any_step_returns_real_routes() {
    let graph = TerrainGraph::new(&hills(Grid::new(30, 20, 5.0).unwrap()), &Geometric::new()).unwrap();
    let [from, to] = [33, 560].map(|index| graph.node_at(index).unwrap());
    let (whole, mut planner) = (costs(&pareto_hull(&graph, from, to, 0.0).unwrap()), Planner::new(&graph));
    for steps in (0..).step_by(7) {
        planner.set_limits(Limits::new().max_work(steps));
        let (hull, reach) = (planner.hull(from, to, 0.0).unwrap(), planner.reach(from).unwrap());
        hull.iter().chain(&reach.route_to(to)).for_each(|route| walk(&graph, route));
        assert!(costs(&hull).iter().all(|point| whole.contains(point)));
        if hull.is_complete() {
            return assert!(costs(&hull) == whole && whole.len() > 5);
        }
    }
}

#[cfg(feature = "threads")]
#[test]
fn threads_change_nothing_on_terrain() {
    let map = hills(Grid::new(120, 90, 5.0).unwrap());
    let eager = TerrainGraph::new(&map, &Geometric::new()).unwrap();
    let graph = LazyTerrainGraph::new(map, Geometric::new(), Survey::new()).unwrap();
    let (mut alone, mut helped) = (Planner::new(&eager), Planner::new(&eager).threads(2));
    for (from, to) in [(250, 10_000), (9_000, 700), (5_000, 5_003)]
        .map(|(from, to)| (graph.node_at(from).unwrap(), graph.node_at(to).unwrap()))
    {
        let shared = Planner::new(&graph).threads(3).hull(from, to, 0.0).unwrap();
        assert_eq!(shared, pareto_hull(&graph, from, to, 0.0).unwrap());
        assert_eq!(shared, helped.hull(from, to, 0.0).unwrap());
        let risk = shared[shared.len() / 2].costs().1 * 0.999 + 1e-9;
        assert_eq!(helped.shortest_within(from, to, risk).ok(), alone.shortest_within(from, to, risk).ok());
    }
}

#[test]
fn a_coarse_map_is_scored_as_its_patches_would_be() {
    let cells = [
        ([30.0, 0.0, 4e5, 0.0, -30.0, 5e6], Units::METRES),
        ([0.3, 0.0, 0.0, 0.0, -0.4, 0.0], Units::METRES),
        ([3.0, 1.0, 5e5, 2.0, -4.0, 5e6], Units::Linear(0.3048)),
        ([0.001, 0.0, 8.0, 0.0, -0.001, 61.0], Units::Degrees),
        ([90.0, 0.0, 1e6, 0.0, -90.0, 8e6], Units::WebMercator),
    ];
    for ((transform, units), certain) in cells.into_iter().zip([1.0, 1.0, 0.9, 1.0, 0.5]) {
        let map = hills(Grid::with_transform(40, 30, transform, units).unwrap());
        for robot in
            [Geometric::new(), Geometric::new().footprint(0.5, 9.0).max_tilt(0.1), Geometric::new().falls_only()]
        {
            // A product is no longer the geometric estimator, and gets patches.
            let by_patches = robot.and(|_: &Patch| 1.0);
            let [fast, slow] = [robot.borrowed(), &by_patches].map(|estimator| {
                TerrainGraph::surveyed(&map, estimator, Survey::new().certain_above(certain)).unwrap()
            });
            for node in (0..).map_while(|index| slow.node_at(index)) {
                assert_eq!(fast.outgoing(node).count(), slow.outgoing(node).count());
                for (found, expected) in fast.outgoing(node).zip(slow.outgoing(node)) {
                    assert_near(found.2, expected.2, 1e-5 * expected.2);
                    assert_near(found.3, expected.3, 1e-5 * (1.0 + expected.3));
                }
            }
        }
    }
}

/// How a search on a `fresh` graph ends, under a cap on memory that is just enough once the ground is scored.
fn stop_while_scoring<G: Graph<f64, f64>>(fresh: impl Fn() -> G, [from, to]: [G::Node; 2]) -> Option<Stop> {
    let stop = |graph: &G, cap| {
        Planner::new(graph).limits(Limits::new().max_memory(cap)).best(from, to, 0.0).unwrap().stopped()
    };
    let scored = fresh();
    assert_eq!(stop(&scored, 1 << 30), None);
    let enough = (1..).map(|steps| steps << 14).find(|&cap| stop(&scored, cap).is_none()).unwrap();
    stop(&fresh(), enough)
}

#[test]
fn the_cap_on_memory_counts_the_ground_that_any_lazy_graph_scores() {
    let map = HeightMap::from_fn(Grid::new(9, 900, 1.0).unwrap(), |_| 0.0);
    let knights = || KnightGraph::new(map.clone(), Riskless, Survey::new()).unwrap();
    let ends = [0, 899].map(|row| knights().lattice().node(Cell::new(row, 4)).unwrap());
    assert_eq!(stop_while_scoring(knights, ends), Some(Stop::Memory));

    let turning = || TurningGraph::new(map.clone(), Riskless, Survey::new(), Turning::Spot(0.5)).unwrap();
    let ends = ends.map(|node| turning().stances(node, Some(-std::f64::consts::FRAC_PI_2))[0]);
    assert_eq!(stop_while_scoring(turning, ends), Some(Stop::Memory));
}

#[test]
fn limits_and_a_detour_bound_the_scoring() {
    // Both ends lie on peaks, so the search for the safest route floods the plain around them, from either.
    let peak = |at: Position, x: f64| (4.0 - (at.x - x).hypot(at.y - 200.0)).max(0.0);
    let map = HeightMap::from_fn(Grid::new(400, 400, 1.0).unwrap(), |at| peak(at, 180.0) + peak(at, 220.0));
    let fresh = || LazyTerrainGraph::new(map.clone(), Geometric::new(), Survey::new()).unwrap();
    let [from, to] = [180.0, 220.0].map(|x| fresh().lattice().locate(Position::new(x, 200.0)).unwrap());

    let graph = fresh();
    assert!(
        Planner::new(&graph).trip([from], to).window(Window::new().max_detour(2.0)).hull(0.0).unwrap().is_complete()
    );
    // The ellipse holds 4,900 nodes, and its tiles some more.
    assert!((2000..8000).contains(&graph.scored_nodes()), "{}", graph.scored_nodes());

    let graph = fresh();
    let routes = Planner::new(&graph).limits(Limits::new().max_memory(1 << 20)).hull(from, to, 0.0).unwrap();
    assert_eq!((routes.stopped(), routes.len()), (Some(Stop::Memory), 1));
    // Level ground takes 32 bytes a node.
    assert!(graph.scored_nodes() * 32 < 5 << 18);
    assert_eq!(graph.score_all(&Limits::new().deadline(std::time::Instant::now())).unwrap(), Some(Stop::Time));
    assert_eq!((graph.score_all(&Limits::new()).unwrap(), graph.scored_nodes()), (None, 160_000));
}

#[test]
fn the_plain_around_one_peak_is_not_flooded_whichever_end_lies_on_it() {
    let map = HeightMap::from_fn(Grid::new(1200, 1200, 1.0).unwrap(), |at| {
        (4.0 - (at.x - 620.0).hypot(at.y - 600.0)).max(0.0)
    });
    for ends in [[580.0, 620.0], [620.0, 580.0]] {
        let graph = LazyTerrainGraph::new(map.clone(), Geometric::new(), Survey::new()).unwrap();
        let [from, to] = ends.map(|x| graph.lattice().locate(Position::new(x, 600.0)).unwrap());
        assert!(pareto_hull(&graph, from, to, 0.1).unwrap().is_complete());
        assert!(graph.scored_nodes() < 1200 * 1200 / 40, "{}", graph.scored_nodes());
    }
}

#[test]
fn a_reach_that_is_stopped_holds_the_safest_routes_to_the_nodes_that_it_has() {
    let map = hills(Grid::new(150, 150, 5.0).unwrap());
    let whole = TerrainGraph::new(&map, &Geometric::new()).unwrap();
    let from = whole.node_at(75 * 150 + 70).unwrap();
    let expected = Planner::new(&copy(&whole)).reach(75 * 150 + 70).unwrap();
    for cap in [1 << 17, 1 << 19, 1 << 20] {
        let graph = LazyTerrainGraph::new(map.clone(), Geometric::new(), Survey::new()).unwrap();
        let reach = Planner::new(&graph).limits(Limits::new().max_memory(cap)).reach(from).unwrap();
        assert!(reach.stopped() == Some(Stop::Memory) && reach.totals().len() > cap / 4000, "{}", reach.totals().len());
        for (node, [_, risk]) in reach.totals() {
            assert_eq!(risk, expected.costs_to(whole.index_of(node).unwrap() as u32).unwrap().1);
            walk(&whole, &reach.route_to(node).unwrap());
        }
    }
}
