//! What it costs to ask for an index of a graph that is no road network, beside preparing it.

#[path = "../tests/suite/shapes.rs"]
#[allow(dead_code, reason = "only the dice are needed")]
mod shapes;
#[path = "support/timing.rs"]
mod timing;
#[path = "../tests/suite/unlike_roads.rs"]
mod unlike_roads;

use pareto_hull::{CompactGraph, Planner};

use crate::shapes::Dice;
use crate::timing::timed;
use crate::unlike_roads::{hubs_of_all_sizes, roads, streets, winding};

const SIDE: u32 = 300;
const NODES: u32 = SIDE * SIDE;

type Pairs = Vec<(u32, u32)>;

/// A ring, each of whose nodes is also joined to one of so many hubs.
fn wheel(hubs: u32) -> Pairs {
    let dice = &mut Dice(1);
    (0..NODES).flat_map(|rim| [(rim, (rim + 1) % NODES), (rim, NODES + dice.below(hubs))]).collect()
}

fn at_random(nodes: u32, pairs: u32) -> Pairs {
    let dice = &mut Dice(1);
    (0..pairs).map(|_| (dice.below(nodes), dice.below(nodes))).collect()
}

fn measure(name: &str, pairs: Pairs) {
    let nodes = 1 + pairs.iter().map(|&(from, to)| from.max(to)).max().unwrap();
    let graph = CompactGraph::new(nodes as usize, roads(pairs, 2)).unwrap();
    let (mut preparing, mut indexing, mut declined) = (f64::MAX, f64::MAX, None);
    for _ in 0..3 {
        preparing = preparing.min(timed(|| Planner::new(&graph).prepare().unwrap()).0);
        let (seconds, planner) = timed(|| Planner::new(&graph).index().unwrap());
        (indexing, declined) = (indexing.min(seconds), planner.index_declined());
    }
    let (ratio, outcome) = (indexing / preparing, declined.unwrap_or("indexed"));
    println!("{name}: {indexing:.2} s against {preparing:.2} s, {ratio:.1}×; {outcome}");
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    for missing in [0, 10, 20, 25, 30, 35, 38, 40, 45] {
        measure(&format!("a grid that lacks {missing} %"), streets(0, SIDE, 1.0 - f64::from(missing) / 100.0, 1));
    }
    measure("a grid of winding streets", winding(streets(0, 134, 1.0, 1), 134 * 134));
    for hubs in [1, 20, 1000] {
        measure(&format!("a ring with {hubs} hubs"), wheel(hubs));
    }
    measure("hubs of all sizes", hubs_of_all_sizes(NODES));
    measure("3,000 nodes with 200 edges each, at random", at_random(3000, 300_000));
    for each in [2, 3] {
        measure(&format!("{each} edges a node, at random"), at_random(NODES, NODES * each / 2));
    }
}
