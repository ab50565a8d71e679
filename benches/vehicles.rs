//! What turning costs in time, and what a map that moves with the robot saves.

#[path = "../examples/robot.rs"]
#[allow(dead_code, reason = "its `main` is not called")]
mod robot;
#[path = "support/timing.rs"]
mod timing;

use std::path::Path;

use pareto_hull::files::Reader;
use pareto_hull::terrain::{
    Geometric, HeightMap, LazyTerrainGraph, Node, Position, Quarry, Survey, TerrainGraph, Turning, TurningGraph,
};
use pareto_hull::{BoxError, Goal, Graph, Planner, Window};

use crate::timing::timed;

/// How many trips are timed.
const TRIPS: usize = 20;

/// A terrain graph that does not show its tiles, and so takes the general path.
struct General<'g>(&'g TerrainGraph);

impl Graph<f64, f64> for General<'_> {
    type Node = Node;
    type Edge = u8;

    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        self.0.outgoing(node)
    }

    fn index_bound(&self) -> Option<usize> {
        self.0.index_bound()
    }

    fn index_of(&self, node: Node) -> Option<usize> {
        self.0.index_of(node)
    }

    fn node_at(&self, index: usize) -> Option<Node> {
        self.0.node_at(index)
    }

    fn lower_bound(&self, from: Node, to: Node) -> Option<(f64, f64)> {
        self.0.lower_bound(from, to)
    }
}

/// Hulls at `eps` 1 in each mode. Each runs three times, so that its fastest has nothing to score.
fn turning(map: &HeightMap) -> Result<(), BoxError> {
    let free = TerrainGraph::new(map, &Geometric::new())?;
    let modes = [Turning::Spot(0.5), Turning::Radius(0.5), Turning::Radius(1.0), Turning::Radius(2.0)];
    let graphs = modes.iter().map(|&mode| TurningGraph::new(map.clone(), Geometric::new(), Survey::new(), mode));
    let (graphs, general) = (graphs.collect::<Result<Vec<_>, _>>()?, General(&free));
    let (mut planner, mut seconds, mut scoring) = (Planner::new(&general), [0.0; 5], [0.0; 5]);
    for trip in 0..TRIPS {
        let place = |at: f64| Position::new(2.0 + at * 0.754_877_7 % 1.0 * 28.0, 2.0 + at * 0.569_840_3 % 1.0 * 28.0);
        let ends = [place(trip as f64), place((trip * trip + 50) as f64)];
        let mut time = |mode: usize, work: &mut dyn FnMut() -> bool| {
            let times = [0; 3].map(|_| timed(|| assert!(work())).0);
            seconds[mode] += times[1].min(times[2]);
            scoring[mode] += times[0] - times[1].min(times[2]);
        };
        let (from, to) = (free.lattice().locate(ends[0])?, free.lattice().locate(ends[1])?);
        time(0, &mut || planner.hull(from, to, 1.0).is_ok());
        for (graph, mode) in graphs.iter().zip(1..) {
            let (from, to) = (graph.lattice().locate(ends[0])?, graph.lattice().locate(ends[1])?);
            let (starts, goals) = (graph.stances(from, None), graph.stances(to, None));
            let graph = graph.for_trip(&starts, &goals);
            let mut planner = Planner::new(&graph);
            time(mode, &mut || {
                planner.trip(starts.clone(), Goal::any(goals.clone())).approximate_hull(1.0, 0.0).is_ok()
            });
        }
    }
    println!("free, on the general path: {:.1} ms", 1e3 * seconds[0] / TRIPS as f64);
    for (mode, at) in modes.iter().zip(1..) {
        let (each, ratio) = (1e3 * seconds[at] / TRIPS as f64, seconds[at] / seconds[0]);
        println!("{mode:?}: {each:.1} ms, {ratio:.1}×, after {:.1} s of scoring in all", scoring[at]);
    }
    Ok(())
}

/// The costs of a car's routes between two places, if it has any that the robot would take.
fn by_car(graph: &TurningGraph<Geometric>, ends: [Position; 2]) -> Result<Vec<(f64, f64)>, BoxError> {
    let [starts, goals] = ends.map(|end| graph.lattice().locate(end).map(|node| graph.stances(node, None)));
    let (starts, goals) = (starts?, goals?);
    let graph = graph.for_trip(&starts, &goals);
    let window = Window::new().min_survival(0.8);
    let routes = Planner::new(&graph).trip(starts, Goal::any(goals)).window(window).approximate_hull(1.0, 0.1);
    Ok(routes.iter().flatten().map(|route| route.costs()).collect())
}

/// The drive of the robot example. At each step its graph follows the map, as does a car's, and both are built afresh.
/// Only the car has this tracking `error`.
fn moving(world: &HeightMap, [start, goal]: [Position; 2], error: f64) -> Result<(), BoxError> {
    let (mut scout, mut driver) = (robot::Robot::new()?, robot::Robot::new()?);
    let survey = robot::survey().tracking_error(error);
    let car = |map: &HeightMap| TurningGraph::new(map.clone(), Geometric::new(), survey.clone(), Turning::Radius(1.0));
    let (mut at, mut seconds, mut following_car) = (start, Vec::new(), car(&driver.map)?);
    while robot::distance(at, goal) > 0.2 {
        // Another robot picks the target, since that scores the ground too.
        scout.arrive(at, world)?;
        let target = scout.target(at, goal)?;
        driver.arrive(at, world)?;
        let (following, track) = timed(|| driver.plan(at, target));
        let (afresh, same) = timed(|| {
            let graph = LazyTerrainGraph::new(driver.map.clone(), Geometric::new(), robot::survey())?;
            robot::route(&mut Planner::owning(graph), at, target)
        });
        let (car_following, routes) = timed(|| {
            following_car.follow(&driver.map)?;
            by_car(&following_car, [at, target])
        });
        let (car_afresh, same_routes) = timed(|| by_car(&car(&driver.map)?, [at, target]));
        let track = track?;
        assert!(track == same? && routes?.len() == same_routes?.len());
        at = robot::step_along(&track);
        seconds.push([following, afresh, car_following, car_afresh]);
    }
    println!("the car's tracking error is {error} m");
    for (column, name) in ["free", "free, afresh", "a radius of 1 m", "a radius of 1 m, afresh"].into_iter().enumerate()
    {
        let times = || seconds.iter().map(|step| 1e3 * step[column]);
        let (mean, worst) = (times().sum::<f64>() / seconds.len() as f64, times().fold(0.0, f64::max));
        println!("{} steps, {name}: {mean:.1} ms each, and {worst:.1} ms at worst", seconds.len());
    }
    Ok(())
}

fn main() -> Result<(), BoxError> {
    let Quarry { mut map, mut start, mut goal, .. } = Quarry::generate(1);
    if let Some(data) = std::env::var_os("PARETO_HULL_DATA") {
        let reader = Reader::new().cell_size(0.02).height_scale(10.0);
        map = reader.height_map(Path::new(&data).join("quarry/height.png"))?.into_content();
        (start, goal) = (Position::new(13.2, 13.2), Position::new(2.8, 25.8));
    }
    turning(&map)?;
    [0.0, 0.05].into_iter().try_for_each(|error| moving(&map, [start, goal], error))
}
