//! The quarry's stack as a terrain graph, on the tile kernel, beside the same graph from DIMACS.

use std::path::Path;

use criterion::Criterion;
use pareto_hull::files::{Content, Reader};
use pareto_hull::terrain::{Node, Survey, TerrainGraph};
use pareto_hull::{Graph, Planner, Window, pareto_hull};

use crate::baseline;
use crate::data::Instance;
use crate::race::{QUERIES, race, runner};

pub fn compare(criterion: &mut Criterion, path: &Path, instance: &Instance) {
    let Content::Stack(stack) = Reader::new().cell_size(0.18).read(path).unwrap().into_content() else {
        panic!("not a stack")
    };
    let [terrain, portable] =
        [Survey::new(), Survey::new().portable_kernel()].map(|survey| stack.to_graph(survey).unwrap());
    let node = |index: u32| terrain.node_at(index as usize).unwrap();
    let ends: Vec<_> = instance.queries[..QUERIES].iter().map(|&(from, to)| (node(from), node(to))).collect();
    hulls(criterion, [&terrain, &portable], &ends, instance);
    budgets_and_reach(criterion, &terrain, &ends, instance);
    windows(criterion, &terrain, &ends);
}

fn hulls(criterion: &mut Criterion, graphs: [&TerrainGraph; 2], ends: &[(Node, Node)], instance: &Instance) {
    let ([mut planner, mut portable], plain) = (graphs.map(Planner::new), instance.petgraph());
    for eps in [0.0, 0.1, 1.0] {
        race(
            criterion,
            &format!("stack/hull eps {eps}"),
            QUERIES,
            &mut [
                runner!("planner", ends, |(from, to)| planner.hull(from, to, eps).unwrap()),
                runner!("one-shot", ends, |(from, to)| pareto_hull(graphs[0], from, to, eps).unwrap()),
                runner!("portable form", ends, |(from, to)| portable.hull(from, to, eps).unwrap()),
                runner!("baseline on petgraph", instance.queries, |query| baseline::hull(
                    eps,
                    baseline::petgraph(&plain, query)
                )),
                runner!("one full sweep", ends, |(from, _)| graphs[0].sweep_from(from).unwrap()),
            ],
        );
    }
}

fn budgets_and_reach(criterion: &mut Criterion, terrain: &TerrainGraph, ends: &[(Node, Node)], instance: &Instance) {
    let graph = instance.compact();
    let (mut on_tiles, mut general) = (Planner::new(terrain), Planner::new(&graph).prepare().unwrap());
    let halfway = |(&(from, to), &(first, last))| {
        let risks = [0.0, 1.0].map(|k| on_tiles.best(from, to, k).unwrap()[0].costs().1);
        ((from, to), (first, last), f64::midpoint(risks[0], risks[1]))
    };
    let budgets: Vec<_> = ends.iter().zip(&instance.queries).map(halfway).collect();
    race(
        criterion,
        "stack/budget halfway",
        QUERIES,
        &mut [
            runner!("tile kernel", budgets, |((from, to), _, risk)| on_tiles.shortest_within(from, to, risk)),
            runner!("prepared DIMACS graph", budgets, |(_, (from, to), risk)| general.shortest_within(
                from,
                to,
                (1e4 * risk) as u32
            )),
        ],
    );
    race(
        criterion,
        "stack/reach",
        QUERIES,
        &mut [
            runner!("tile kernel", ends, |(from, _)| on_tiles.reach(from).unwrap()),
            runner!("prepared DIMACS graph", instance.queries, |(from, _)| general.reach(from).unwrap()),
        ],
    );
}

/// A pair without a route inside the window counts with the time that it takes to say so.
fn windows(criterion: &mut Criterion, terrain: &TerrainGraph, ends: &[(Node, Node)]) {
    let (window, mut windowed, mut open) =
        (Window::new().min_survival(0.25), Planner::new(terrain), Planner::new(terrain));
    race(
        criterion,
        "stack/window on the hull, eps 0.1",
        QUERIES,
        &mut [
            runner!("survival of 0.25", ends, |(from, to)| windowed.trip([from], to).window(window).hull(0.1)),
            runner!("no window", ends, |(from, to)| open.hull(from, to, 0.1).unwrap()),
        ],
    );
    race(
        criterion,
        "stack/window on the front",
        QUERIES,
        &mut [
            runner!("survival of 0.25", ends, |(from, to)| windowed.trip([from], to).window(window).front()),
            runner!("no window", ends, |(from, to)| open.front(from, to).unwrap()),
        ],
    );
}
