//! Judging the moves that only brush a hazard.
//!
//! Between a safe node and a hazardous one, the hazard field finds some risk all the way. A search for the safest route would
//! then keep half a node further from hazards than it must, and go round passages that it fits through. So the few moves along
//! the *rim* of a hazard are put to the estimator itself. A `Router` does without, since it judges only those beside its routes.

use super::MapGraph;
use super::field::{Around, AroundTile, HAZARDS};
use crate::graph::tiles::AREA;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Node, TerrainError};
use crate::vehicle::{Move, Stencil};

/// A move lies on a rim if its ends are safe, and less than this share of it is interpolated from poses that have a hazard.
/// A greater share takes longer, and gives routes that are hardly shorter.
const RIM: f32 = 0.25;

/// The rims around one tile.
pub(super) struct Rims<'a> {
    surveyor: &'a Surveyor<'a>,
    tile: u32,
    is_hazardous: AroundTile,
}

impl<'a> Rims<'a> {
    /// Those in the field `around` a tile, if the graph judges any.
    pub fn of(graph: &MapGraph, surveyor: &'a Surveyor<'a>, tile: u32, around: &AroundTile) -> Option<Self> {
        let is_wanted = graph.survey.judges_rims && graph.has_rough_edges(surveyor);
        is_wanted.then(|| Self { surveyor, tile, is_hazardous: around.ones_where_positive() })
    }

    /// Corrects the estimated `risks` of one move from each slot, where it lies on a rim.
    pub fn judge(&self, step: &Move, stencil: &Stencil, risks: &mut [f32; AREA]) -> Result<(), TerrainError> {
        let lattice = self.surveyor.lattice;
        let hazardous_metres = self.is_hazardous.sum(HAZARDS, stencil.hazards.iter().copied());
        let ends = stencil.hazards.iter().filter(|tap| [[0; 2], step.hop.offset].contains(&tap.offset));
        let at_ends = self.is_hazardous.sum(HAZARDS, ends.copied());
        for (slot, index) in lattice.tiling().slots(self.tile) {
            let is_on_rim = hazardous_metres[slot] > 0.0 && hazardous_metres[slot] < RIM * stencil.length as f32;
            if is_on_rim && at_ends[slot] == 0.0 && risks[slot].is_finite() {
                let costs = self.surveyor.rough_costs(lattice.pixel(Node(index)), &step.curve)?;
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
}
