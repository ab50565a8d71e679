//! Any two costs on a map, against a plain search on the heights themselves.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pareto_hull::files::Reader;
use pareto_hull::router::{Request, Router, RouterError, Setup};
use pareto_hull::terrain::*;
use pareto_hull::{Graph, Planner, pareto_hull};

use crate::shapes::Dice;
use crate::support::{assert_near, assert_says, reference_data};

/// A cost by the run, the rise and the metres east.
type Formula = fn(f64, f64, f64) -> f64;

const LENGTH: Formula = |run, rise, _| run.hypot(rise);
const TIME: Formula = |run, rise, _| run / 1000.0 / (6.0 * (-3.5 * (rise / run + 0.05).abs()).exp()) * 3600.0;
const ASCENT: Formula = |_, rise, _| rise.max(0.0);
const HEADWIND: Formula = |run, _, east| run + east;

struct Oracle<'a> {
    map: &'a HeightMap,
    costs: [Formula; 2],
    max_grade: f64,
    has_knights: bool,
}

impl Oracle<'_> {
    /// The least weighted cost from a cell to each, row by row, by Dijkstra's search.
    fn least(&self, from: Cell, k: f64) -> Vec<f64> {
        let (grid, index) = (self.map.grid(), |cell: Cell| cell.row * self.map.grid().width() + cell.column);
        let (mut least, mut queue) = (vec![f64::INFINITY; grid.width() * grid.height()], BinaryHeap::new());
        queue.push(Reverse((0, from.row, from.column)));
        while let Some(Reverse((bits, row, column))) = queue.pop() {
            let here = Cell::new(row, column);
            if least[index(here)].is_infinite() {
                least[index(here)] = f64::from_bits(bits);
                for (to, [first, second]) in self.steps(here).filter(|(to, _)| least[index(*to)].is_infinite()) {
                    queue.push(Reverse((
                        (f64::from_bits(bits) + (1.0 - k) * first + k * second).to_bits(),
                        to.row,
                        to.column,
                    )));
                }
            }
        }
        least
    }

    fn steps(&self, from: Cell) -> impl Iterator<Item = (Cell, [f64; 2])> {
        let offsets = (-2isize..=2).flat_map(|down| (-2isize..=2).map(move |across| (down, across)));
        let is_move = |&(down, across): &(isize, isize)| {
            down.abs().max(across.abs()) == 1 || self.has_knights && (down * across).abs() == 2
        };
        offsets.filter(is_move).filter_map(move |(down, across)| {
            let (grid, to) = (
                self.map.grid(),
                Cell::new(from.row.checked_add_signed(down)?, from.column.checked_add_signed(across)?),
            );
            let rise = f64::from(self.map.get(to)?) - f64::from(self.map.get(from)?);
            let [east, north] = grid.units().offset(grid.centre(from), grid.centre(to));
            let run = east.hypot(north);
            (100.0 * rise.abs() <= self.max_grade * run).then(|| (to, self.costs.map(|cost| cost(run, rise, east))))
        })
    }

    /// Checks hulls and a weighted reach between cells at random, and returns how many trips had a route.
    fn check(&self, graph: &impl Graph<f64, f64, Node = Node>, lattice: &Lattice, trips: usize) -> usize {
        let (dice, grid, mut answered) = (&mut Dice(9), self.map.grid(), 0);
        for _ in 0..trips {
            let [from, to] = [(); 2].map(|()| {
                Cell::new(dice.below(grid.height() as u32) as usize, dice.below(grid.width() as u32) as usize)
            });
            let [start, goal] = [from, to].map(|cell| lattice.node(cell).unwrap());
            let hull = pareto_hull(graph, start, goal, 0.0);
            answered += usize::from(hull.is_ok());
            for k in [0.0, 0.6, 0.95, 1.0] {
                let (least, weigh) =
                    (self.least(from, k), |(first, second): (f64, f64)| (1.0 - k) * first + k * second);
                let is_near =
                    |found: f64, expected: f64| found == expected || (found - expected).abs() <= 3e-5 * expected + 0.02;
                let best = hull.iter().flatten().map(|route| weigh(route.costs())).fold(f64::INFINITY, f64::min);
                assert!(is_near(best, least[to.row * grid.width() + to.column]), "{from:?} to {to:?} at {k}: {best}");

                let reach = Planner::new(graph).reach_weighted([start], k).unwrap();
                assert_eq!(reach.totals().len(), least.iter().filter(|least| least.is_finite()).count());
                for (node, [first, second]) in reach.totals() {
                    let cell = lattice.cell(node);
                    assert!(
                        is_near(weigh((first, second)), least[cell.row * grid.width() + cell.column]),
                        "{cell:?} at {k}"
                    );
                }
            }
        }
        answered
    }

    fn check_under(&self, survey: Survey, trips: usize) -> usize {
        let (map, survey) = (self.map.clone(), survey.max_grade(self.max_grade));
        if self.has_knights {
            let graph = KnightGraph::new(map, Riskless, survey).unwrap();
            self.check(&graph, graph.lattice(), trips)
        } else {
            let graph = LazyTerrainGraph::new(map, Riskless, survey).unwrap();
            self.check(&graph, graph.lattice(), trips)
        }
    }
}

fn hills() -> HeightMap {
    HeightMap::from_fn(Grid::new(45, 37, 10.0).unwrap(), |at| {
        900.0 + 14.0 * (at.x / 41.0).sin() * (at.y / 33.0).cos() + 0.03 * at.x
    })
}

#[test]
fn hulls_and_surfaces_are_those_of_a_plain_search_for_any_costs_grade_and_neighbours() {
    let (map, headwind) = (&hills(), |step: &Step| step.run * (1.0 + step.heading.cos()));
    let pairs = [
        (Survey::new().costs(Measure::Time, Measure::Ascent), [TIME, ASCENT]),
        (Survey::new().costs(Measure::Ascent, Measure::Length), [ASCENT, LENGTH]),
        (Survey::new().costs(headwind, Measure::Time), [HEADWIND, TIME]),
    ];
    for (survey, costs) in pairs {
        for (max_grade, has_knights) in [(f64::INFINITY, false), (12.0, false), (12.0, true)] {
            assert!(Oracle { map, costs, max_grade, has_knights }.check_under(survey.clone(), 3) >= 2);
        }
    }
}

#[test]
#[ignore = "needs the reference data"]
fn walks_across_zion_are_those_of_a_plain_search() {
    let map = &Reader::new().height_map(reference_data().join("files/geotiff/zion_srtm.tif")).unwrap().into_content();
    for (max_grade, has_knights) in [(f64::INFINITY, false), (30.0, false), (20.0, true)] {
        let oracle = Oracle { map, costs: [TIME, ASCENT], max_grade, has_knights };
        assert!(oracle.check_under(Survey::new().costs(Measure::Time, Measure::Ascent), 2) >= 1);
    }
}

fn vehicles() -> [Setup; 5] {
    [
        Setup::new(),
        Setup::new().sixteen_neighbours(),
        Setup::new().turning_on_the_spot(),
        Setup::new().turning_radius(15.0),
        Setup::new().turning_radius(15.0).reverse(2.0),
    ]
}

#[test]
fn every_vehicle_keeps_to_the_grade_when_simplified_and_gets_its_costs_back_from_assess() {
    for (setup, simplifies) in vehicles().into_iter().flat_map(|setup| [(setup.clone(), false), (setup, true)]) {
        let router = Router::on_map(hills(), &setup.costs("time", "ascent").max_grade(20.0)).unwrap();
        let plan =
            router.plan(&Request::new((25.0, 55.0), (415.0, 315.0)).hull(0.05, 0.0).simplify(simplifies)).unwrap();
        assert!(plan.tracks().len() > 0);
        for track in plan.tracks() {
            let (climb, waypoints) = (track.climb().unwrap(), track.waypoints());
            for pair in waypoints.windows(2) {
                let (from, to) = (pair[0].pose.position, pair[1].pose.position);
                assert!((pair[1].height - pair[0].height).abs() <= 0.2 * (to.x - from.x).hypot(to.y - from.y) + 1e-3);
            }
            assert!(climb.steepest_grade <= 20.0 + 1e-6 && climb.steepest_grade > 5.0, "{climb:?}");
            assert_near(
                climb.ascent - climb.descent,
                waypoints[waypoints.len() - 1].height - waypoints[0].height,
                1e-3,
            );
            assert_near(track.risk(), climb.ascent, 1e-2);
            assert_eq!((track.cost_names(), track.has_survival()), (["time", "ascent"], false));

            let again = router.assess(&Vec::from_iter(track.line().map(|point| point.0))).unwrap();
            assert_near(again.risk, track.risk(), 1e-2);
            assert_near(again.length, track.length(), if track.has_headings() { 0.03 } else { 1e-4 } * track.length());
        }
    }
}

#[test]
fn a_cost_by_place_is_seen_by_every_vehicle() {
    let noise =
        |step: &Step| if (step.position.x - 225.0).hypot(step.position.y - 185.0) < 60.0 { step.run } else { 0.0 };
    for setup in vehicles() {
        let level = HeightMap::from_fn(*hills().grid(), |_| 0.0);
        let router = Router::on_map(level, &setup.step_costs(Measure::Length, noise).names("length", "noise")).unwrap();
        let tracks: Vec<_> =
            router.plan(&Request::new((25.0, 185.0), (425.0, 185.0)).keep_ends(true)).unwrap().tracks().collect();
        assert_near(tracks[0].length(), 400.0, 0.01);
        assert_near(tracks[0].risk(), 120.0, 14.0);
        assert_eq!((tracks[tracks.len() - 1].risk(), tracks[0].cost_names()), (0.0, ["length", "noise"]));
    }
}

#[test]
fn a_cost_layer_multiplies_the_first_cost_and_risk_can_be_either() {
    let grid = Grid::new(20, 3, 10.0).unwrap();
    let (ramp, layer) =
        (HeightMap::from_fn(grid, |at| 0.1 * at.x), |value| Layer::new("", grid, vec![value; 60]).unwrap());
    let costs = |survey: Survey| {
        let graph = LazyTerrainGraph::new(ramp.clone(), Riskless, survey.cost_layer(layer(3.0))).unwrap();
        let [from, to] = [5.0, 105.0].map(|x| graph.lattice().locate(Position::new(x, 15.0)).unwrap());
        let track = graph.track(&pareto_hull(&graph, from, to, 0.0).unwrap()[0]);
        [track.length(), track.risk()]
    };
    let (time, length, risky) =
        (TIME(100.0, 10.0, 0.0), LENGTH(100.0, 10.0, 0.0), Survey::new().risk_layer(layer(1e-4)));
    for (found, expected) in [
        (costs(Survey::new().costs(Measure::Time, Measure::Ascent)), [3.0 * time, 10.0]),
        (costs(risky.clone().costs(Measure::Time, Measure::Risk)), [3.0 * time, 1e-4 * length]),
        (costs(risky.costs(Measure::Risk, Measure::Length)), [3e-4 * length, length]),
    ] {
        (0..2).for_each(|cost| assert_near(found[cost], expected[cost], 1e-5 * expected[cost]));
    }
}

#[test]
fn no_estimator_runs_unless_a_cost_needs_risk() {
    let (broken, request) = (|_: &Patch| -1.0, Request::new((25.0, 55.0), (95.0, 95.0)));
    let plan_by = |second| {
        Router::on_map(hills(), &Setup::new().estimator(broken).costs("time", second)).unwrap().plan(&request).map(drop)
    };
    assert!(plan_by("ascent").is_ok() && plan_by("risk").is_err());
}

#[test]
fn a_wrong_cost_is_an_error_that_names_it_and_the_step() {
    let wrong: [fn(&Step) -> f64; 2] = [|step| step.rise, |step| step.risk];
    for cost in wrong {
        let error =
            TerrainGraph::surveyed(&hills(), &Riskless, Survey::new().costs(Measure::Length, cost)).unwrap_err();
        assert!(matches!(error, TerrainError::InvalidStepCost { .. }));
        assert_says(error, &["\"second\"", "a run of", "0 or more"]);
    }
}

#[test]
fn what_only_a_risk_could_count_is_refused_without_one() {
    let walking = || Setup::new().costs("time", "ascent");
    for (setup, words) in [
        (walking().unknown(0.5), "must be risk"),
        (walking().tracking_error(1.0), "tracking error"),
        (Setup::new().costs("time", "climb"), "length, time, ascent or risk"),
        (Setup::new().max_grade(f64::NAN), "grade"),
    ] {
        assert_says(Router::on_map(hills(), &setup).unwrap_err(), &[words]);
    }
    let (router, request) = (Router::on_map(hills(), &walking()).unwrap(), Request::new((25.0, 55.0), (95.0, 95.0)));
    for request in [request.clone().drop_below(0.5), request.min_survival(0.5)] {
        assert!(matches!(router.plan(&request), Err(RouterError::Unsupported { .. })));
    }
}

#[test]
fn a_graph_with_costs_of_its_own_follows_its_map() {
    let survey = Survey::new().costs(Measure::Time, Measure::Ascent).max_grade(25.0);
    let (mut map, mut graph) = (hills(), LazyTerrainGraph::new(hills(), Riskless, survey.clone()).unwrap());
    let hull = |graph: &LazyTerrainGraph<Riskless>| {
        let [from, to] = [65.0, 385.0].map(|x| graph.lattice().locate(Position::new(x, 185.0)).unwrap());
        crate::support::costs(&pareto_hull(graph, from, to, 0.0).unwrap())
    };
    let before = hull(&graph);
    (5..32).for_each(|row| map.set(Cell::new(row, 20), Some(990.0)).unwrap());
    graph.follow(&map).unwrap();
    assert_eq!(hull(&graph), hull(&LazyTerrainGraph::new(map, Riskless, survey).unwrap()));
    assert_ne!(hull(&graph), before);
}

#[cfg(feature = "testkit")]
#[test]
fn the_kit_passes_the_crate_s_own_costs_and_catches_wrong_ones() {
    use pareto_hull::testkit::check_step_cost;
    let bounds = hills().grid().bounds();
    for measure in [Measure::Length, Measure::Time, Measure::Ascent, Measure::Risk] {
        check_step_cost(&measure, bounds).unwrap();
    }
    assert_says(
        check_step_cost(&|step: &Step| step.rise.abs() / step.rise.abs().sqrt() * step.run.sqrt(), bounds).unwrap_err(),
        &["NaN", "Step::new"],
    );
    assert_says(check_step_cost(&|step: &Step| step.rise.powi(2), bounds).unwrap_err(), &["half of it"]);
}
