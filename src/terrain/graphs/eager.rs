//! The terrain graph with every edge scored.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::scoring::{nodes_of, rescore, store};
use crate::graph::{AREA, TileCosts, TileStore, Tiles};
use crate::search::{Halt, Meter, Tiled};
use crate::terrain::survey::round_risk;
use crate::terrain::survey::steps::Steps;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{
    Cell, Grid, HeightMap, Lattice, Node, Pose, RiskEstimator, Survey, TerrainError, map_all, update_all,
};
use crate::{Error, Graph, Limits};

/// How many tiles are scored between two looks for an error.
const ROUND: usize = 256;

/// A graph of length and risk over a map, with eight directed edges from each node.
///
/// The first cost is metres along the ground. The second is risk, `-ln p`, from the estimator at
/// the edge's origin, facing along it. An edge is named by its heading: 0 along the rows, which is
/// usually east, and on counter-clockwise to 7. No edge touches a missing cell.
///
/// Lengths are rounded to about four millionths of the spacing and risks to 2⁻²⁰, so that every
/// sum is exact and equal routes are equal.
///
/// It scores the whole map at once. For a large map, use a [`LazyTerrainGraph`](crate::terrain::LazyTerrainGraph).
#[derive(Clone)]
pub struct TerrainGraph {
    lattice: Lattice,
    survey: Survey,
    offsets: [u32; 8],
    risks: Vec<TileCosts>,
    /// On level ground all tiles share one entry.
    lengths: Vec<TileCosts>,
}

impl TerrainGraph {
    /// Scores every edge with the default [`Survey`], on all cores if the `threads` feature is on.
    ///
    /// # Errors
    /// [`TerrainError::Estimator`] and [`TerrainError::InvalidProbability`], with the pose.
    pub fn new(map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        Self::surveyed(map, estimator, Survey::new())
    }

    /// As [`Self::new`], with other settings.
    ///
    /// # Errors
    /// As [`Self::new`], and [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn surveyed(map: &HeightMap, estimator: &dyn RiskEstimator, survey: Survey) -> Result<Self, TerrainError> {
        let lattice = survey.lattice(map, estimator)?;
        let (surveyor, tiling, done) =
            (Surveyor::new(&survey, map, &lattice, estimator)?, lattice.tiling(), AtomicUsize::new(0));
        let (mut lengths, mut risks) =
            (vec![TileCosts::ZERO; tiling.tiles()], vec![TileCosts::INFINITE; tiling.tiles()]);
        let mut tiles: Vec<_> = lengths.iter_mut().zip(&mut risks).zip(0..).collect();
        for round in tiles.chunks_mut(ROUND) {
            update_all(round, |((lengths, risks), tile)| {
                let nodes = nodes_of(tiling, *tile);
                for (node, edges) in nodes.iter().zip(surveyor.score(&nodes)?) {
                    store([lengths, risks], tiling.number(node.0), &edges);
                }
                survey.report(done.fetch_add(nodes.len(), Ordering::Relaxed) + nodes.len(), lattice.len());
                Ok(())
            })?;
        }
        Ok(Self { offsets: lattice.offsets(), lattice, survey, risks, lengths })
    }

    /// A graph on level ground, with a node at each cell's centre, from ready-made probabilities:
    /// eight layers, one for each heading, each row by row. A probability is for one edge, however
    /// long. Of the `survey`, only [`certain_above`](Survey::certain_above) and
    /// [`keep_out`](Survey::keep_out) apply.
    ///
    /// # Errors
    /// [`TerrainError::InvalidProbability`], if there are not eight for each cell, or if the survey has a layer.
    pub fn from_probabilities(grid: Grid, layers: &[f32], survey: Survey) -> Result<Self, TerrainError> {
        TerrainError::count("the number of probabilities", layers.len(), grid.len().saturating_mul(8))?;
        if let Some(layer) = survey.layers.iter().flatten().next() {
            return Err(TerrainError::argument("a layer", layer.name(), "over a height map, and not a stack"));
        }
        let (lattice, risk) = (Lattice::on_cells(grid).keeping_out_of(survey.keep_out.checked()?), survey.risk()?);
        if let Some(place) = layers.iter().position(|value| !(0.0..=1.0).contains(value)) {
            let (node, heading) = (Node((place % grid.len()) as u32), place / grid.len());
            let pose = Pose::new(lattice.position(node), lattice.step(node, heading).1);
            return Err(TerrainError::InvalidProbability { pose, value: layers[place].into() });
        }
        let tiling = lattice.tiling();
        let tiles: Vec<u32> = (0..tiling.tiles() as u32).collect();
        let risks = map_all(&tiles, |&tile| {
            let mut risks = TileCosts::INFINITE;
            for index in tiling.indices(tile) {
                let ends = |heading| lattice.ends_of(Node(index), Steps::Neighbours, heading);
                for heading in
                    (0..8).filter(|&heading| ends(heading).is_some_and(|[from, to]| !lattice.is_kept_out(from, to)))
                {
                    let probability = layers[heading * grid.len() + index as usize];
                    risks.set(tiling.number(index), heading, round_risk(risk(probability.into())));
                }
            }
            risks
        });
        let is_uniform = grid.keeps_its_scale() == [true; 2];
        let lengths = map_all(&tiles[..if is_uniform { 1 } else { tiles.len() }], |&tile| {
            let mut lengths = TileCosts::ZERO;
            for (number, heading) in
                (0..AREA as u32).flat_map(|place| (0..8).map(move |heading| (tile * AREA as u32 + place, heading)))
            {
                lengths.set(number, heading, lattice.round(lattice.step(Node(tiling.index(number)), heading).0));
            }
            lengths
        });
        Ok(Self { offsets: lattice.offsets(), lattice, survey, risks, lengths })
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// Brings the graph up to date after the cells of `region`, from top-left to bottom-right, have
    /// changed in `map`. It scores only the nodes whose patches can reach them.
    ///
    /// # Errors
    /// As [`Self::new`], and if the map or the region does not fit. The graph is then unchanged.
    pub fn update(
        &mut self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        region: RangeInclusive<Cell>,
    ) -> Result<(), TerrainError> {
        let tiling = self.lattice.tiling();
        for (node, edges) in rescore((&mut self.lattice, &self.survey, estimator), map, &region, |_| true)? {
            let (number, tile) = (tiling.number(node.0), tiling.number(node.0) as usize / AREA);
            store([&mut self.lengths[tile], &mut self.risks[tile]], number, &edges);
        }
        Ok(())
    }

    /// Sweeps the whole graph once, for benchmarks to measure queries by.
    #[doc(hidden)]
    pub fn sweep_from(&self, node: Node) -> Result<(), Error> {
        let sources = [self.lattice.tiling().number(node.0)];
        let mut meter = Meter::start(&Limits::new(), false, false);
        Halt::into_stop(Tiled::new(self.view(), &sources, &[])?.sweep_all(&mut meter)).map(drop)
    }

    pub(crate) fn survey(&self) -> &Survey {
        &self.survey
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> Tiles<'_> {
        self.lattice.tiles(TileStore::Scored { lengths: &self.lengths, risks: &self.risks }, self.survey.portable)
    }
}

/// The edges that leave a node, if its tile has been scored.
#[inline(always)]
pub(crate) fn edges_of<'a>(
    node: Node,
    offsets: &'a [u32; 8],
    tiles: Tiles<'a>,
) -> impl Iterator<Item = (Node, u8, f64, f64)> + 'a {
    let number = tiles.tiling.number(node.0);
    let costs = tiles.costs(number / AREA as u32).filter(|_| node.0 / tiles.tiling.width < tiles.tiling.height);
    let [lengths, risks] = costs.unwrap_or([&TileCosts::ZERO, &TileCosts::INFINITE]);
    let edge = move |heading: usize| {
        let [length, risk] = [lengths, risks].map(|costs| costs.get(number, heading).into());
        (Node(node.0.wrapping_add(offsets[heading])), heading as u8, length, risk)
    };
    (0..8).filter(move |&heading| risks.get(number, heading) < f32::INFINITY).map(edge)
}

/// The dense indices of a [`Graph`] on a lattice.
macro_rules! indexed_by_lattice {
    () => {
        fn index_bound(&self) -> Option<usize> {
            Some(self.lattice.len())
        }

        #[inline(always)]
        fn index_of(&self, node: Node) -> Option<usize> {
            Some(node.0 as usize).filter(|&index| index < self.lattice.len())
        }

        #[inline(always)]
        fn node_at(&self, index: usize) -> Option<Node> {
            (index < self.lattice.len()).then_some(Node(index as u32))
        }
    };
}
pub(crate) use indexed_by_lattice;

/// The methods of a [`Graph`] in tiles that need only the lattice.
macro_rules! on_lattice {
    () => {
        type Node = Node;
        type Edge = u8;
        const TILED: bool = true;

        fn tiles(&self) -> Option<Tiles<'_>> {
            Some(self.view())
        }

        #[inline(always)]
        fn edge_along(heading: u8) -> Option<u8> {
            Some(heading)
        }

        indexed_by_lattice!();

        #[inline]
        fn lower_bound(&self, from: Node, to: Node) -> Option<(f64, f64)> {
            Some((self.lattice.least_length(from, to), 0.0))
        }
    };
}
pub(crate) use on_lattice;

impl Graph<f64, f64> for TerrainGraph {
    on_lattice!();
    const IN_PLACE: bool = true;

    #[inline(always)]
    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        edges_of(node, &self.offsets, self.view())
    }

    #[inline(always)]
    fn incoming(&self, node: Node) -> Option<impl Iterator<Item = (Node, u8, f64, f64)>> {
        // An index that wraps round the end of a row finds an edge off the map, which is not there.
        Some((0..8).filter_map(move |heading| {
            let from = Node(node.0.wrapping_sub(self.offsets[usize::from(heading)]));
            let (_, _, length, risk) = self.outgoing(from).find(|edge| edge.1 == heading)?;
            Some((from, heading, length, risk))
        }))
    }
}

impl fmt::Debug for TerrainGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TerrainGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
