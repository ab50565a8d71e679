//! The terrain graph with every edge scored.

use std::fmt;
use std::ops::RangeInclusive;

use super::survey::{Surveyor, cells_of, round_risk};
use super::{Cell, Grid, HeightMap, Lattice, Node, Pose, RiskEstimator, Survey, TerrainError, Units};
use crate::Graph;

/// A graph of length and risk over a map, with eight directed edges from each node.
///
/// The first cost is metres along the ground. The second is risk, `-ln p`, from the estimator at
/// the edge's origin, facing along it. An edge is named by its heading: 0 along the rows, which is
/// usually east, and on counter-clockwise to 7. No edge touches a missing cell.
///
/// Lengths are rounded to about four millionths of the spacing and risks to 2⁻²⁰, so that every
/// sum is exact and equal routes are equal.
#[derive(Clone)]
pub struct TerrainGraph {
    lattice: Lattice,
    survey: Survey,
    offsets: [u32; 8],
    risks: Vec<[f32; 8]>,
    /// A node's lengths are at its number masked by `length_mask`. On level ground all share one entry.
    lengths: Vec<[f32; 8]>,
    length_mask: usize,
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
        let lattice = survey.lattice(map)?;
        let nodes: Vec<_> = (0..lattice.len() as u32).map(Node).collect();
        let edges = Surveyor::new(&survey, map, &lattice, estimator)?.score_all(&nodes)?;
        let (lengths, risks) = edges.into_iter().map(|[lengths, risks]| (lengths, risks)).unzip();
        Ok(Self { offsets: lattice.offsets(), lattice, survey, risks, lengths, length_mask: usize::MAX })
    }

    /// A graph on level ground, with a node at each cell's centre, from ready-made probabilities:
    /// eight layers, one for each heading, each row by row. A probability is for one edge, however
    /// long. Of the `survey`, only [`certain_above`](Survey::certain_above) applies.
    ///
    /// # Errors
    /// [`TerrainError::InvalidProbability`], or if there are not eight for each cell.
    pub fn from_probabilities(grid: Grid, layers: &[f32], survey: Survey) -> Result<Self, TerrainError> {
        TerrainError::count("the number of probabilities", layers.len(), grid.len().saturating_mul(8))?;
        let (lattice, risk) = (Lattice::on_cells(grid), survey.risk()?);
        let mut risks = vec![[f32::INFINITY; 8]; grid.len()];
        for (index, risks) in risks.iter_mut().enumerate() {
            let node = Node(index as u32);
            for (heading, slot) in risks.iter_mut().enumerate() {
                let value = f64::from(layers[heading * grid.len() + index]);
                if !(0.0..=1.0).contains(&value) {
                    let pose = Pose::new(lattice.position(node), lattice.step(node, heading).1);
                    return Err(TerrainError::InvalidProbability { pose, value });
                }
                if lattice.neighbour(node, heading).is_some() {
                    *slot = round_risk(risk(value));
                }
            }
        }
        let (count, length_mask) =
            if matches!(grid.units(), Units::Linear(_)) { (1, 0) } else { (grid.len(), usize::MAX) };
        let lengths = |node| std::array::from_fn(|heading| lattice.round(lattice.step(Node(node), heading).0));
        let lengths = (0..count as u32).map(lengths).collect();
        Ok(Self { offsets: lattice.offsets(), lattice, survey, risks, lengths, length_mask })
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
        if !self.lattice.has_heights() {
            return Err(TerrainError::argument("the graph", "a stack of probabilities", "one built from a height map"));
        }
        let nodes = Surveyor::new(&self.survey, map, &self.lattice, estimator)?.affected(&region)?;
        let saved = self.lattice.save(cells_of(&region), &nodes);
        self.lattice.read(map, cells_of(&region), nodes.iter().copied());
        let scored =
            Surveyor::new(&self.survey, map, &self.lattice, estimator).and_then(|surveyor| surveyor.score_all(&nodes));
        for (node, [lengths, risks]) in nodes.iter().zip(scored.inspect_err(|_| self.lattice.restore(saved))?) {
            (self.lengths[node.0 as usize], self.risks[node.0 as usize]) = (lengths, risks);
        }
        Ok(())
    }

    pub(super) fn survey(&self) -> &Survey {
        &self.survey
    }
}

/// The edges of a node, from its lengths and risks.
#[inline(always)]
pub(super) fn edges_of<'a>(
    node: Node,
    offsets: &'a [u32; 8],
    [lengths, risks]: [&'a [f32; 8]; 2],
) -> impl Iterator<Item = (Node, u8, f64, f64)> + 'a {
    let edge = move |heading: usize| {
        (Node(node.0.wrapping_add(offsets[heading])), heading as u8, lengths[heading].into(), risks[heading].into())
    };
    (0..8).filter(|&heading| risks[heading] < f32::INFINITY).map(edge)
}

/// The lengths and the risks of a node that has no edges.
pub(super) const NO_EDGES: &[f32; 8] = &[f32::INFINITY; 8];

/// The methods of [`Graph`] that need only the lattice.
macro_rules! on_lattice {
    () => {
        type Node = Node;
        type Edge = u8;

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

        #[inline]
        fn lower_bound(&self, from: Node, to: Node) -> Option<(f64, f64)> {
            Some((self.lattice.least_length(from, to), 0.0))
        }
    };
}
pub(super) use on_lattice;

impl Graph<f64, f64> for TerrainGraph {
    on_lattice!();
    const IN_PLACE: bool = true;

    #[inline(always)]
    fn outgoing(&self, node: Node) -> impl Iterator<Item = (Node, u8, f64, f64)> {
        let index = node.0 as usize;
        let costs = [self.lengths.get(index & self.length_mask), self.risks.get(index)];
        edges_of(node, &self.offsets, costs.map(|costs| costs.unwrap_or(NO_EDGES)))
    }

    #[inline(always)]
    fn incoming(&self, node: Node) -> Option<impl Iterator<Item = (Node, u8, f64, f64)>> {
        // A number that wraps round the end of a row finds an edge off the map, which is not there.
        Some((0..8).filter_map(move |heading| {
            let from = node.0.wrapping_sub(self.offsets[heading]);
            let risk = Some(self.risks.get(from as usize)?[heading]).filter(|&risk| risk < f32::INFINITY)?;
            let length = self.lengths.get(from as usize & self.length_mask)?[heading];
            Some((Node(from), heading as u8, length.into(), risk.into()))
        }))
    }
}

impl fmt::Debug for TerrainGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TerrainGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
