//! The terrain graph with sixteen neighbours.

use std::array::from_fn;
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::eager::indexed_by_lattice;
use crate::terrain::survey::steps::{Steps, offset};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{
    Assessment, HeightMap, Lattice, Node, Position, RiskEstimator, Survey, TerrainError, Track, map_all,
};
use crate::{BoxError, Graph, Route};

/// The nodes, in a row, whose edges are scored together.
const BLOCK: usize = 32;

/// The two costs of each edge of a node.
type Sixteen = [[f32; 2]; 16];

/// A [`LazyTerrainGraph`](crate::terrain::LazyTerrainGraph) with a knight's eight moves as well.
///
/// On open ground its routes are at most 2.8 % longer than the straight line, where those of eight neighbours are up to
/// 8.2 %. The knight's moves are edges 8 to 15, counter-clockwise from east. Searches cannot use the tile kernel on it,
/// and each node scored takes 128 bytes.
pub struct KnightGraph<E> {
    estimator: Arc<E>,
    survey: Survey,
    lattice: Lattice,
    /// What each heading adds to a node's index.
    offsets: [u32; 16],
    blocks: Vec<OnceLock<Box<[Sixteen]>>>,
}

impl<E: RiskEstimator> KnightGraph<E> {
    /// A graph with nothing scored yet.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey) -> Result<Self, TerrainError> {
        let lattice = survey.lattice(&map, &estimator)?;
        Surveyor::new(&survey, &map, &lattice, &estimator)?;
        let offsets = from_fn(offset).map(|[across, down]| {
            down.wrapping_mul(lattice.grid().width() as i32).wrapping_add(across).cast_unsigned()
        });
        let blocks = std::iter::repeat_with(OnceLock::new).take(lattice.len().div_ceil(BLOCK)).collect();
        Ok(Self { estimator: estimator.into(), survey, lattice, offsets, blocks })
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The graph's own copy of the map.
    pub fn map(&self) -> &HeightMap {
        self.lattice.ground().expect("the graph is made from a height map")
    }

    /// As [`LazyTerrainGraph::simplify`](crate::terrain::LazyTerrainGraph::simplify).
    ///
    /// # Errors
    /// As there.
    pub fn simplify(&self, route: &Route<Node, u8, f64, f64>) -> Result<Track, TerrainError> {
        self.lattice.simplify(self, &self.surveyor()?, route)
    }

    /// As [`Survey::assess`], on the graph's own map and estimator.
    ///
    /// # Errors
    /// As there.
    pub fn assess(&self, points: &[Position]) -> Result<Assessment, TerrainError> {
        self.lattice.assess(&self.surveyor()?, points)
    }

    /// The graph on the same nodes with eight neighbours.
    #[cfg(feature = "files")]
    pub(crate) fn without_knights(&self) -> Result<crate::terrain::LazyTerrainGraph<Arc<E>>, TerrainError> {
        crate::terrain::LazyTerrainGraph::on(self.lattice.clone(), Arc::clone(&self.estimator), self.survey.clone())
    }

    fn surveyor(&self) -> Result<Surveyor<'_>, TerrainError> {
        Surveyor::new(&self.survey, self.map(), &self.lattice, &*self.estimator)
    }

    /// The costs of a node's edges, which are scored now if they have not been. None, if they cannot be.
    #[inline(always)]
    fn costs(&self, node: Node) -> &Sixteen {
        let (block, place) = (node.0 as usize / BLOCK, node.0 as usize % BLOCK);
        let scored = self.blocks.get(block).and_then(|costs| costs.get().or_else(|| self.score(block).ok()));
        scored.and_then(|costs| costs.get(place)).unwrap_or(&[[0.0, f32::INFINITY]; 16])
    }

    #[cold]
    #[allow(clippy::borrowed_box, reason = "it is what the block holds")]
    fn score(&self, block: usize) -> Result<&Box<[Sixteen]>, TerrainError> {
        let nodes: Vec<_> = (block * BLOCK..self.lattice.len()).take(BLOCK).map(|index| Node(index as u32)).collect();
        let (surveyor, kinds) = (self.surveyor()?, [Steps::Neighbours, Steps::Knights]);
        let score = |&steps: &Steps| surveyor.score_steps(&nodes, steps);
        // Layers alone are not worth another core.
        let scored =
            if self.estimator.is_riskless() { kinds.iter().map(score).collect() } else { map_all(&kinds, score) };
        let scored = scored.into_iter().collect::<Result<Vec<_>, _>>()?;
        let of_node = |place: usize| from_fn(|edge| scored[edge / 8][place].map(|costs| costs[edge % 8]));
        Ok(self.blocks[block].get_or_init(|| (0..nodes.len()).map(of_node).collect()))
    }
}

impl<E: RiskEstimator> Graph<f64, f64> for KnightGraph<E> {
    type Node = Node;
    type Edge = u8;
    const IN_PLACE: bool = true;
    indexed_by_lattice!();

    #[inline]
    fn load(&self, node: Node) -> Result<(), BoxError> {
        if self.bytes_to_score(node) > 0 {
            self.score(node.0 as usize / BLOCK)?;
        }
        Ok(())
    }

    #[inline]
    fn bytes_to_score(&self, node: Node) -> usize {
        let is_unscored = self.blocks.get(node.0 as usize / BLOCK).is_some_and(|costs| costs.get().is_none());
        if is_unscored { BLOCK * size_of::<Sixteen>() } else { 0 }
    }

    /// No edges, if they cannot be scored. [`Graph::load`] tells why.
    #[inline(always)]
    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        let edges = self.costs(node).iter().zip(&self.offsets).zip(0..).filter(|edge| edge.0.0[1] < f32::INFINITY);
        edges.map(move |((&[cost, risk], &offset), edge)| {
            (Node(node.0.wrapping_add(offset)), edge, cost.into(), risk.into())
        })
    }

    #[inline(always)]
    fn incoming(&self, node: Node) -> Option<impl Iterator<Item = (Node, u8, f64, f64)>> {
        // An index that wraps round the end of a row finds an edge off the map, which is not there.
        Some((0..16).filter_map(move |edge| {
            let from = Node(node.0.wrapping_sub(self.offsets[edge]));
            let [cost, risk] = self.costs(from)[edge];
            (risk < f32::INFINITY).then_some((from, edge as u8, cost.into(), risk.into()))
        }))
    }

    #[inline]
    fn lower_bound(&self, from: Node, to: Node) -> Option<(f64, f64)> {
        Some((self.lattice.least_straight(from, to), 0.0))
    }
}

impl<E> fmt::Debug for KnightGraph<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KnightGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
