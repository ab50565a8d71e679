//! The planner beside its peers, on the reference graphs or else on generated terrain.

#[path = "support/baseline.rs"]
mod baseline;
#[path = "support/boa.rs"]
mod boa;
#[path = "../tests/suite/data.rs"]
mod data;
#[path = "support/race.rs"]
mod race;
#[cfg(feature = "files")]
#[path = "support/stack.rs"]
mod stack;

use criterion::{Criterion, criterion_group, criterion_main};
use pareto_hull::terrain::{Geometric, Quarry, TerrainGraph};
use pareto_hull::{Graph, Planner, pareto_hull};

use crate::data::Instance;
use crate::race::{QUERIES, race, runner};

/// The generated quarry, with costs in units of 1e-4 like the real one's.
fn generated() -> Instance {
    let graph = TerrainGraph::new(&Quarry::generate(1).map, &Geometric::new()).unwrap();
    let (nodes, index) = (graph.index_bound().unwrap(), |node| graph.index_of(node).unwrap() as u32);
    let edges = (0..nodes)
        .filter_map(|at| graph.node_at(at))
        .flat_map(|from| graph.outgoing(from).map(move |edge| (from, edge)));
    let edges =
        edges.map(|(from, (to, _, length, risk))| (index(from), index(to), (1e4 * length) as u32, (1e4 * risk) as u32));
    let scattered = |step: usize| (step * 2_654_435_761 % nodes) as u32;
    Instance {
        nodes,
        edges: edges.collect(),
        queries: (1..=QUERIES).map(|i| (scattered(i), scattered(i * i + 77))).collect(),
    }
}

fn compare(criterion: &mut Criterion, name: &str, instance: &Instance) {
    let (graph, plain, queries) = (instance.compact(), instance.petgraph(), &instance.queries[..QUERIES]);
    let (mut planner, mut unprepared) = (Planner::new(&graph).prepare().unwrap(), Planner::new(&graph));
    let width = instance.edges.iter().map(|edge| edge.2).sum::<u32>() / instance.edges.len() as u32;

    race(
        criterion,
        &format!("{name}/prepare"),
        10,
        &mut [
            runner!("one Dijkstra, buckets", queries, |(_, to)| boa::distances_by_buckets(&graph, to, width)),
            runner!("one Dijkstra, heap", queries, |(_, to)| boa::distances_to(&graph, to, |c1, c2| c1 + c2)),
            runner!("one Dijkstra, petgraph", queries, |(from, _)| petgraph::algo::dijkstra(
                &plain,
                from.into(),
                None,
                |edge| edge.weight().0 + edge.weight().1
            )),
            runner!("prepare", queries, |_| Planner::new(&graph).prepare().unwrap()),
        ],
    );

    for eps in [0.0, 0.1, 1.0] {
        race(
            criterion,
            &format!("{name}/hull eps {eps}"),
            QUERIES,
            &mut [
                runner!("prepared", queries, |(from, to)| planner.hull(from, to, eps).unwrap()),
                runner!("not prepared", queries, |(from, to)| unprepared.hull(from, to, eps).unwrap()),
                runner!("one-shot on petgraph", queries, |(from, to)| pareto_hull(&plain, from.into(), to.into(), eps)
                    .unwrap()),
                runner!("baseline on petgraph", queries, |query| baseline::hull(
                    eps,
                    baseline::petgraph(&plain, query)
                )),
                runner!("baseline on pathfinding", queries, |query| baseline::hull(
                    eps,
                    baseline::pathfinding(&graph, query)
                )),
                runner!("one Dijkstra, buckets", queries, |(_, to)| boa::distances_by_buckets(&graph, to, width)),
            ],
        );
    }

    let halfway = |&(from, to): &(u32, u32)| {
        (from, to, [0.0, 1.0].map(|k| unprepared.best(from, to, k).unwrap()[0].costs().1).iter().sum::<u32>() / 2)
    };
    let (budgets, mut second): (Vec<_>, _) = (queries.iter().map(halfway).collect(), planner.clone());
    race(
        criterion,
        &format!("{name}/front"),
        QUERIES,
        &mut [
            runner!("front", queries, |(from, to)| planner.front(from, to).unwrap()),
            runner!("budget halfway", budgets, |(from, to, risk)| second.shortest_within(from, to, risk).unwrap()),
            runner!("plain BOA*", queries, |query| boa::front(&graph, query)),
        ],
    );

    #[cfg(feature = "threads")]
    {
        let ([one, two], mut shared) = (
            [1, 2].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()),
            planner.clone().threads(2),
        );
        race(
            criterion,
            &format!("{name}/one query"),
            QUERIES,
            &mut [
                runner!("two threads", queries, |(from, to)| two.install(|| shared.hull(from, to, 0.0).unwrap())),
                runner!("one thread", queries, |(from, to)| planner.hull(from, to, 0.0).unwrap()),
            ],
        );
        let batch = || planner.batch(queries, |planner, &(from, to)| planner.hull(from, to, 0.1).unwrap());
        race(
            criterion,
            &format!("{name}/batch"),
            5,
            &mut [
                runner!("two threads", queries, |_| two.install(batch)),
                runner!("one thread", queries, |_| one.install(batch)),
            ],
        );
    }
}

fn all(criterion: &mut Criterion) {
    let Some(folder) = data::folder() else { return compare(criterion, "generated", &generated()) };
    let quarry = Instance::read(&folder, "quarry");
    compare(criterion, "quarry", &quarry);
    #[cfg(feature = "files")]
    stack::compare(criterion, &folder.join("quarry/traversability.npy"), &quarry);
    compare(criterion, "bay", &Instance::read(&folder, "roads/bay"));
}

criterion_group!(benches, all);
criterion_main!(benches);
