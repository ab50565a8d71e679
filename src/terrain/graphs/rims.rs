//! Judging the moves that only brush a hazard.
//!
//! Between a safe node and a hazardous one, the hazard field finds some risk all the way. A search for the safest route would
//! then keep half a node further from hazards than it must, and go round passages that it fits through. So the few moves along
//! the *rim* of a hazard are put to the estimator itself. A `Router` does without, since it judges only those beside its routes.

use super::MapGraph;
use super::field::{Around, AroundTile, HAZARDS};
use crate::graph::tiles::{AREA, Sheet};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Node, TerrainError};
use crate::vehicle::{Move, Stencil};

/// A move *grazes* a hazard if less than this share of it is interpolated from poses that have one, and if that gives it less
/// than this risk. With greater limits scoring takes longer, and routes are hardly better.
const GRAZING_SHARE: f32 = 0.375;
const GRAZING_RISK: f32 = 0.1;

/// A move with safe ends may *thread* between hazards, however great they are, if less than this share of it is from them.
const THREADING_SHARE: f32 = 0.25;

/// The rims around one tile.
pub(super) struct Rims<'a> {
    surveyor: &'a Surveyor<'a>,
    tile: u32,
    is_hazardous: AroundTile,
    /// The costs from before the map last changed, with a bit for each slot that they still hold for.
    earlier: (&'a [Sheet], u64),
}

impl<'a> Rims<'a> {
    /// Those in the field `around` a tile, if the graph judges any.
    pub fn of(graph: &'a MapGraph, surveyor: &'a Surveyor<'a>, tile: u32, around: &AroundTile) -> Option<Self> {
        graph.judges_rims(surveyor).then(|| Self {
            surveyor,
            tile,
            is_hazardous: around.ones_where_positive(),
            earlier: graph.costs().known(tile).unwrap_or_default(),
        })
    }

    /// Corrects the estimated `risks` of one move from each slot, where it lies on a rim.
    pub fn judge(
        &self,
        (hop, step): (usize, &Move),
        stencil: &Stencil,
        risks: &mut [f32; AREA],
    ) -> Result<(), TerrainError> {
        let (lattice, (earlier, known)) = (self.surveyor.lattice, self.earlier);
        // These poses are as far apart as the field's. What matters is that they lie on the curve itself.
        let spacing = lattice.basis().spacing();
        let hazardous_metres = self.is_hazardous.sum(HAZARDS, stencil.hazards.iter().copied());
        let ends = stencil.hazards.iter().filter(|tap| [[0; 2], step.hop.offset].contains(&tap.offset));
        let at_ends = self.is_hazardous.sum(HAZARDS, ends.copied());
        for (slot, index) in lattice.tiling().slots(self.tile) {
            let share = hazardous_metres[slot] / stencil.length as f32;
            let grazes = share < GRAZING_SHARE && risks[slot] < GRAZING_RISK;
            let threads = share < THREADING_SHARE && at_ends[slot] == 0.0 && risks[slot].is_finite();
            let is_on_rim = share > 0.0 && (grazes || threads);
            if is_on_rim && known >> slot & 1 != 0 {
                risks[slot] = earlier[hop].get(slot);
            } else if is_on_rim {
                let costs = self.surveyor.costs_every(spacing, lattice.pixel(Node(index)), &step.curve)?;
                risks[slot] = lattice.weighing().rounded(costs)[1];
            }
        }
        Ok(())
    }
}

impl MapGraph {
    /// Whether the hazard field can be far off on the graph's edges: they cut across it, and it has sharp rises, which
    /// a tracking error would smooth.
    pub fn has_rough_edges(&self, surveyor: &Surveyor<'_>) -> bool {
        let has_sharp_risks = self.lattice.weighing().has_survival() && !surveyor.is_plain();
        self.steering().radius().is_some() && has_sharp_risks && !surveyor.strays()
    }

    pub(super) fn judges_rims(&self, surveyor: &Surveyor<'_>) -> bool {
        self.survey.judges_rims && self.has_rough_edges(surveyor)
    }
}
