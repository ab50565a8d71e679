//! Forecasting the work of building, from trials on small patches of the graph.
//!
//! A grid with gaps shrinks as roads do for many rounds, and only then fills with shortcuts. A patch of it gets that far in a moment.
//! The work for each edge grows as a power of the size, so patches around one node tell what the whole graph would take.

use super::Builder;
use super::interval::Scales;
use crate::search::index::{Arc, Edges};
use crate::search::{Halt, Meter};

/// A forecast is for a *region* of up to so many nodes. Beyond that, the work for each edge of a real network hardly grows, as few
/// roads join its cities.
const REGION: usize = 400_000;

/// A region has so many times the nodes of each patch. Each patch has four times the nodes of the last.
const PARTS: [usize; 3] = [128, 32, 8];

/// A patch of fewer nodes tells nothing, and its graph is soon built in any case.
const FEWEST_NODES: usize = 32;

/// So many places are tried for each region. One may well lie in a dense town, so a graph is only declined if all of them agree.
const PLACES: usize = 6;

/// The most links for each edge that witness searches may be forecast to read, which takes about 20 times as long as to prepare.
const MOST_WORK: f64 = 2500.0;

/// A forecast under this needs no larger patch to bear it out. Most places of a real network forecast less.
const LITTLE_WORK: f64 = 700.0;

/// The work for each edge of a grid with gaps grows about this much from one patch to the next. Where it grows more on roads, the
/// patch has reached from the country into a town, and that does not go on.
const MOST_GROWTH: f64 = 2.5;

/// The first patch has none to be compared with. A region is taken to need so many times its work for each edge.
const LEAST_RISE: f64 = 3.0;

/// Whether the graph would take too long to contract, wherever it is tried.
pub(super) fn is_hopeless(edges: &Edges, scales: Scales, meter: &mut Meter) -> Result<bool, Halt> {
    if edges.nodes / PARTS[0] < FEWEST_NODES {
        return Ok(false);
    }
    for centre in centres(edges.nodes) {
        if is_promising(edges, centre, scales, meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Tries ever larger patches around a centre, until the forecast is clear or none is left.
fn is_promising(edges: &Edges, centre: u32, scales: Scales, meter: &mut Meter) -> Result<bool, Halt> {
    let mut last = None;
    for parts in PARTS {
        let whole = |work: f64| last.map_or(LEAST_RISE * work, |last| forecast(last, work, parts));
        let patch = patch(edges, &nearest(edges, centre, edges.nodes.min(REGION) / parts, meter)?);
        let work = work_an_edge(&patch, scales, meter, |work| whole(work) > MOST_WORK)?;
        if whole(work) > MOST_WORK {
            return Ok(false);
        }
        if last.is_some() && whole(work) < LITTLE_WORK {
            break;
        }
        last = Some(work);
    }
    Ok(true)
}

/// The work for each edge of a region with so many `parts` of the size of a patch, if it goes on growing as it did from the `last`.
fn forecast(last: f64, work: f64, parts: usize) -> f64 {
    // Unlike `powf`, roots and products round alike on every machine, so the same graphs get an index.
    let each_doubling = (work / last).min(MOST_GROWTH).sqrt();
    (0..parts.ilog2()).fold(work, |work, _| work * each_doubling)
}

/// Nodes that are spread by the golden ratio, so that they do not line up in a grid that is numbered row by row.
fn centres(nodes: usize) -> impl Iterator<Item = u32> {
    let places = PLACES * nodes.max(REGION) / REGION;
    (1..=places).map(move |place| ((place as f64 * std::f64::consts::GOLDEN_RATIO).fract() * nodes as f64) as u32)
}

/// So many nodes, by the number of edges from a centre. Where none is left to reach, it goes on from the next node in number.
fn nearest(edges: &Edges, centre: u32, count: usize, meter: &mut Meter) -> Result<Vec<u32>, Halt> {
    let (mut nodes, mut is_found) = (Vec::new(), vec![false; edges.nodes]);
    let mut is_new = |&node: &u32| !std::mem::replace(&mut is_found[node as usize], true);
    let mut starts = (centre..edges.nodes as u32).chain(0..centre);
    for next in 0..count {
        if next == nodes.len() {
            nodes.extend(starts.find(&mut is_new));
        }
        meter.chore(1, || 0)?;
        let (leaving, room) = (edges.usable_from(nodes[next]), count - nodes.len());
        nodes.extend(leaving.map(|edge| edge.ends[1]).filter(&mut is_new).take(room));
    }
    Ok(nodes)
}

/// The graph of some `nodes` and the edges between them.
fn patch(edges: &Edges, nodes: &[u32]) -> Edges {
    let mut numbers = vec![None; edges.nodes];
    nodes.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = Some(number));
    let inside = |edge: &Arc| {
        let [from, to] = edge.ends.map(|end| numbers[end as usize]);
        Some(Arc::edge([from?, to?], edge.totals))
    };
    let arcs = nodes.iter().flat_map(|&node| edges.usable_from(node)).filter_map(inside).collect();
    Edges { sums: edges.sums, nodes: nodes.len(), arcs }
}

/// Contracts a patch, and returns the work for each of its edges. It gives up once that `is_too_much`.
fn work_an_edge(
    patch: &Edges,
    scales: Scales,
    meter: &mut Meter,
    is_too_much: impl Fn(f64) -> bool,
) -> Result<f64, Halt> {
    let held = meter.held;
    let mut builder = Builder::new(patch, scales, meter)?;
    // Each edge is read at least once, so that no forecast divides by zero.
    let mut work = 1.0;
    while !builder.nodes.is_empty() && !is_too_much(work) {
        let chosen = builder.begin_round()?;
        builder.take_out(&chosen)?;
        work = 1.0 + builder.searches.work() as f64 / patch.arcs.len().max(1) as f64;
    }
    meter.held = held;
    Ok(work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cost::Arithmetic;

    fn edges(nodes: usize, ends: &[[u32; 2]]) -> Edges {
        let arcs = ends.iter().map(|&ends| Arc::edge(ends, [ends[0].into(), ends[1].into()])).collect();
        Edges { sums: [Arithmetic::INTEGER; 2], nodes, arcs }
    }

    #[test]
    fn work_that_doubles_with_four_times_the_nodes_grows_as_their_root() {
        assert!((forecast(50.0, 100.0, 32) - 100.0 * 32f64.sqrt()).abs() < 1e-9);
        assert_eq!(forecast(100.0, 100.0, 8), 100.0);
    }

    #[test]
    fn a_leap_from_the_country_into_a_town_is_not_carried_on() {
        assert!(forecast(20.0, 160.0, 32) < MOST_WORK && forecast(130.0, 340.0, 32) > MOST_WORK);
    }

    #[test]
    fn a_network_of_many_regions_is_tried_in_more_places_and_all_over() {
        assert_eq!([5000, REGION, 3 * REGION].map(|nodes| centres(nodes).count()), [6, 6, 18]);
        let regions = Vec::from_iter(centres(5 * REGION).map(|centre| centre as usize / REGION));
        assert!((0..5).all(|region| regions.contains(&region)));
    }

    #[test]
    fn a_patch_grows_by_edges_and_then_goes_on_in_another_part() {
        let graph = edges(7, &[[0, 1], [0, 2], [3, 6], [5, 3], [5, 5], [6, 5]]);
        let nodes = nearest(&graph, 5, 5, &mut Meter::unlimited()).ok().unwrap();
        assert_eq!(nodes, [5, 3, 6, 0, 1]);
        let inside = Vec::from_iter(patch(&graph, &nodes).arcs.iter().map(|arc| (arc.ends, arc.totals)));
        assert_eq!(inside, [([0, 1], [5, 3]), ([1, 2], [3, 6]), ([2, 0], [6, 5]), ([3, 4], [0, 1])]);
    }
}
