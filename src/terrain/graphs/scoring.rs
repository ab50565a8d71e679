//! Scoring many nodes on all cores, and storing their edges in tiles.

use std::ops::RangeInclusive;

use crate::graph::{AREA, TileCosts, Tiling};
use crate::terrain::survey::steps::Edges;
use crate::terrain::survey::surveyor::{Surveyor, cells_of};
use crate::terrain::{Cell, HeightMap, Lattice, Node, RiskEstimator, Survey, TerrainError, cores, map_all};

/// How many nodes go to the estimator in one batch.
pub(crate) const BATCH: usize = 32;

/// Scores the edges of `nodes` on all cores. Of several errors it returns the first in order.
pub(crate) fn score_all(surveyor: &Surveyor<'_>, nodes: &[Node]) -> Result<Vec<Edges>, TerrainError> {
    if cores() == 1 && nodes.len() <= AREA {
        return surveyor.score(nodes);
    }
    let mut edges = Vec::with_capacity(nodes.len());
    for batch in map_all(&nodes.chunks(BATCH).collect::<Vec<_>>(), |batch| surveyor.score(batch)) {
        edges.extend(batch?);
    }
    Ok(edges)
}

pub(crate) fn nodes_of(tiling: Tiling, tile: u32) -> Vec<Node> {
    let mut nodes = Vec::with_capacity(AREA);
    tiling.indices(tile).for_each(|index| nodes.push(Node(index)));
    nodes
}

/// Puts the edges of the node with this number into the lengths and the risks of its tile.
#[inline]
pub(crate) fn store(tile: [&mut TileCosts; 2], number: u32, edges: &Edges) {
    let [lengths, risks] = tile;
    for (heading, (&length, &risk)) in edges[0].iter().zip(&edges[1]).enumerate() {
        lengths.set(number, heading, length);
        risks.set(number, heading, risk);
    }
}

/// Takes the cells of `region` from `map` into the lattice, and scores again the nodes that they can affect
/// and that `is_scored`. After an error the lattice is as before.
pub(crate) fn rescore(
    (lattice, survey, estimator): (&mut Lattice, &Survey, &dyn RiskEstimator),
    map: &HeightMap,
    region: &RangeInclusive<Cell>,
    is_scored: impl Fn(Node) -> bool,
) -> Result<Vec<(Node, Edges)>, TerrainError> {
    lattice.ground()?;
    let mut nodes = Surveyor::new(survey, map, lattice, estimator)?.affected(region)?;
    nodes.retain(|&node| is_scored(node));
    let before = lattice.replace(cells_of(region).map(|cell| (cell, map.get(cell))))?;
    match score_all(&Surveyor::new(survey, lattice.ground()?, lattice, estimator)?, &nodes) {
        Ok(scored) => {
            survey.report(nodes.len(), nodes.len());
            Ok(nodes.into_iter().zip(scored).collect())
        }
        Err(error) => lattice.replace(before).and(Err(error)),
    }
}
