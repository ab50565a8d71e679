//! The index on the reference roads, beside a prepared planner and its peers.

#[path = "support/baseline.rs"]
#[allow(dead_code, reason = "one baseline is enough here")]
mod baseline;
#[path = "../tests/suite/data.rs"]
#[allow(dead_code, reason = "it draws trips of its own")]
mod data;
#[path = "support/timing.rs"]
mod timing;

use std::hint::black_box;
use std::time::Instant;

use pareto_hull::{CompactGraph, Graph, Planner};

use crate::data::Instance;
use crate::timing::timed;

/// How many trips are timed, and how many of them for fronts.
const TRIPS: usize = 500;
const FEW: usize = 100;

/// The baseline is timed on as many of the trips as it can begin in this time.
const BASELINE_SECONDS: f64 = 60.0;

type Trip = (u32, u32);

/// The milliseconds for one of some trips by each of some ways, which take turns three times.
fn race<const N: usize>(trips: &[Trip], mut ways: [&mut dyn FnMut(Trip); N]) -> [f64; N] {
    let mut round =
        || ways.each_mut().map(|way| 1e3 * timed(|| trips.iter().copied().for_each(way)).0 / trips.len() as f64);
    (0..3).map(|_| round()).fold([f64::MAX; N], |least, times| std::array::from_fn(|way| least[way].min(times[way])))
}

/// The tenth of a network that lies fewest edges from its first node.
fn tenth_of(instance: &Instance) -> Instance {
    let (graph, nodes) = (instance.compact(), instance.nodes / 10);
    let (mut kept, mut numbers) = (vec![0], vec![None; instance.nodes]);
    numbers[0] = Some(0);
    for next in 0..nodes {
        for (far, ..) in graph.outgoing(kept[next]) {
            if numbers[far as usize].is_none() && kept.len() < nodes {
                numbers[far as usize] = Some(kept.len() as u32);
                kept.push(far);
            }
        }
    }
    let inside =
        |&(from, to, c1, c2): &(u32, u32, u32, u32)| Some((numbers[from as usize]?, numbers[to as usize]?, c1, c2));
    Instance { nodes, edges: instance.edges.iter().filter_map(inside).collect(), queries: Vec::new() }
}

/// Trips between scattered nodes that have a route.
fn trips(graph: &CompactGraph<u32, u32>, planner: &mut Planner<'_, CompactGraph<u32, u32>, u32, u32>) -> Vec<Trip> {
    let node = |step: usize| (step * 2_654_435_761 % graph.node_count()) as u32;
    (1..)
        .map(|trip| (node(trip), node(trip * trip + 77)))
        .filter(|&(from, to)| planner.best(from, to, 0.0).is_ok())
        .take(TRIPS)
        .collect()
}

fn measure(name: &str, instance: &Instance, has_small_fronts: bool) {
    let (graph, plain) = (instance.compact(), instance.petgraph());
    let (mut prepared, mut indexed) = (Planner::new(&graph).prepare().unwrap(), Planner::new(&graph));
    let trips = trips(&graph, &mut prepared);

    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let build = |threads| pool(threads).install(|| timed(|| drop(black_box(Planner::new(&graph).index()))).0);
    let turns = [(); 7].map(|()| [1, 2].map(build));
    let [one, two] = [0, 1].map(|side| turns.iter().map(|turn| turn[side]).fold(f64::MAX, f64::min));
    let bytes = Planner::new(&graph).index().unwrap().index_to_bytes().unwrap();
    let opening = timed(|| indexed.index_from_bytes(&bytes).unwrap()).0;
    let each_edge = bytes.len() as f64 / instance.edges.len() as f64;
    println!("{name}: {} nodes; building {one:.2} s, and {:.2}× as fast on two threads", instance.nodes, one / two);
    println!("{name}: opening {:.0} ms; {each_edge:.1} bytes for each edge", 1e3 * opening);

    let report = |what: &str, [slow, fast]: [f64; 2]| {
        println!("{name}: {what}: {slow:.3} ms against {fast:.3} ms, {:.1}×", slow / fast)
    };
    let mut hull = |(from, to)| drop(black_box(indexed.hull(from, to, 0.0)));
    let times = race(&trips, [&mut |(from, to)| drop(black_box(prepared.hull(from, to, 0.0))), &mut hull]);
    report("a hull, prepared", times);
    let by_baseline = |&trip: &Trip| drop(black_box(baseline::hull(0.0, baseline::petgraph(&plain, trip))));
    let start = Instant::now();
    let done = trips.iter().take_while(|_| start.elapsed().as_secs_f64() < BASELINE_SECONDS).map(by_baseline).count();
    let baseline = 1e3 * start.elapsed().as_secs_f64() / done as f64;
    let [same_trips] = race(&trips[..done], [&mut hull]);
    report(&format!("a hull of {done}, by the baseline"), [baseline, same_trips]);
    println!("{name}: building takes {:.1} baseline hulls", 1e3 * one / baseline);

    let mut even = fast_paths::InputGraph::new();
    for &(from, to, c1, c2) in instance.edges.iter().filter(|edge| edge.0 != edge.1) {
        even.add_edge(from as usize, to as usize, (c1 + c2).max(1) as usize);
    }
    even.freeze();
    let (start, even) = (Instant::now(), fast_paths::prepare(&even));
    println!("{name}: fast_paths builds in {:.2} s", start.elapsed().as_secs_f64());
    let mut calculator = fast_paths::create_calculator(&even);
    let mut by_peer = |(from, to): Trip| drop(black_box(calculator.calc_path(&even, from as usize, to as usize)));
    report(
        "one weighting, by fast_paths",
        race(&trips, [&mut by_peer, &mut |(from, to)| drop(black_box(indexed.best(from, to, 0.5)))]),
    );

    let mut planners = [prepared, indexed];
    let few = &trips[..if has_small_fronts { FEW } else { 0 }];
    if !few.is_empty() {
        let [mut slow, mut fast] =
            planners.each_mut().map(|planner| |(from, to)| drop(black_box(planner.front(from, to))));
        report("the front, prepared", race(few, [&mut slow, &mut fast]));
        let mut halfway = |(from, to): Trip| {
            [0.0, 1.0].map(|k| planners[1].best(from, to, k).unwrap()[0].costs().1).iter().sum::<u32>() / 2
        };
        let budgets: std::collections::HashMap<_, _> = few.iter().map(|&trip| (trip, halfway(trip))).collect();
        let [mut slow, mut fast] = planners
            .each_mut()
            .map(|planner| |trip: Trip| drop(black_box(planner.shortest_within(trip.0, trip.1, budgets[&trip]))));
        report("a budget halfway, prepared", race(few, [&mut slow, &mut fast]));
    }
}

fn main() {
    let Some(folder) = data::folder() else { return println!("set PARETO_HULL_DATA to the folder of reference data") };
    let read = |name: &str| Instance::read(&folder, &format!("roads/{name}"));
    measure("bay", &read("bay"), true);
    measure("Colorado", &read("colorado"), false);
    measure("a tenth of Porto", &tenth_of(&read("porto")), false);
    measure("Porto", &read("porto"), false);
}
