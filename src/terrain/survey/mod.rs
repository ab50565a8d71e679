//! The settings by which a map becomes a graph.

pub(super) mod assess;
pub(super) mod coarse;
pub(super) mod curves;
pub(super) mod judges;
pub(super) mod lattice;
pub(super) mod leg;
pub(super) mod steps;
pub(super) mod surveyor;

use std::fmt;
use std::sync::Arc;

use self::lattice::{RISK_UNIT, multiple_of};
use crate::terrain::layers::Layers;
use crate::terrain::layers::keep_out::{Barrier, KeepOut};
use crate::terrain::{Geometric, HeightMap, Lattice, Layer, RiskEstimator, TerrainError};

/// How a map becomes a graph: [`TerrainGraph::surveyed`](crate::terrain::TerrainGraph::surveyed) and
/// [`LazyTerrainGraph::new`](crate::terrain::LazyTerrainGraph::new) take one.
#[derive(Clone)]
#[must_use]
pub struct Survey {
    spacing: f64,
    pub(crate) certain_above: f64,
    pub(crate) guard: Option<Geometric>,
    pub(crate) layers: Layers,
    pub(crate) keep_out: KeepOut,
    progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub(crate) portable: bool,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            spacing: 0.18,
            certain_above: 1.0,
            guard: Some(Geometric::new().falls_only()),
            layers: Layers::default(),
            keep_out: KeepOut::default(),
            progress: None,
            portable: false,
        }
    }
}

impl Survey {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The metres between nodes: 0.18. Nodes are never closer than the map's cells, and a floor plan has one on
    /// every cell.
    ///
    /// Where they are further apart than a cell and a quarter of a patch, and the estimator has a
    /// reference distance, an edge is judged at several poses, so that nothing hides between its ends.
    pub fn spacing(self, spacing: f64) -> Self {
        Self { spacing, ..self }
    }

    /// Counts higher probabilities as 1. It keeps a classifier's faint doubts from adding up.
    pub fn certain_above(self, certain_above: f64) -> Self {
        Self { certain_above, ..self }
    }

    /// The limits under which an estimator plans if it [needs a guard](RiskEstimator::needs_guard):
    /// [`Geometric::falls_only`]. `None` turns them off.
    pub fn guard(self, guard: Option<Geometric>) -> Self {
        Self { guard, ..self }
    }

    /// Leaves out every edge that comes within `clearance` metres of a barrier, such as half the robot's width.
    /// Each call adds one.
    pub fn keep_out(mut self, barrier: impl Barrier + 'static, clearance: f64) -> Self {
        self.keep_out.add(Arc::new(barrier), clearance);
        self
    }

    /// Weighs the first cost: an edge costs its length times the layer's mean along it. A layer on another grid is
    /// [sampled onto](Layer::sampled_onto) the map's.
    ///
    /// A cost of zero counts as a millionth of the low ones, so that routes over free ground stay short. A
    /// [`Track`](crate::terrain::Track) has the true cost, and the plain [metres](crate::terrain::Track::metres).
    pub fn cost_layer(mut self, layer: Layer) -> Self {
        self.layers[0] = Some(layer);
        self
    }

    /// Adds to an edge's risk its length times the layer's mean along it.
    pub fn risk_layer(mut self, layer: Layer) -> Self {
        self.layers[1] = Some(layer);
        self
    }

    /// Calls `report(done, total)`, from any thread, as nodes are scored. A lazy graph counts all that it has
    /// scored so far, of all that it has.
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// Makes searches use the tile kernels' portable form on any processor, to test or measure it.
    #[doc(hidden)]
    pub fn portable_kernel(self) -> Self {
        Self { portable: true, ..self }
    }

    pub(crate) fn report(&self, done: usize, total: usize) {
        self.progress.iter().for_each(|report| report(done, total));
    }

    pub(crate) fn lattice(&self, map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Lattice, TerrainError> {
        let is_on_cells = estimator.makeup().needs_every_cell();
        self.lattice_with(map, estimator, |spacing| if is_on_cells { 0.0 } else { spacing })
    }

    /// The lattice whose spacing `choose` makes of this survey's.
    pub(crate) fn lattice_with(
        &self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        choose: impl Fn(f64) -> f64,
    ) -> Result<Lattice, TerrainError> {
        let lattice = Lattice::on_map(map, choose(TerrainError::positive("the spacing", self.spacing)?));
        Ok(lattice.keeping_out_of(self.keep_out.checked()?).weighed_by(&self.layers, estimator.makeup().is_riskless()))
    }

    /// What turns a probability into a risk.
    pub(crate) fn risk(&self) -> Result<impl Fn(f64) -> f64 + Sync + use<>, TerrainError> {
        let certain = TerrainError::probability("certain_above", self.certain_above)?;
        Ok(move |probability: f64| if probability > certain || probability == 1.0 { 0.0 } else { -probability.ln() })
    }
}

impl fmt::Debug for Survey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { spacing, certain_above, guard, .. } = self;
        write!(f, "Survey {{ spacing: {spacing}, certain_above: {certain_above}, guard: {guard:?}, .. }}")
    }
}

/// Rounds a risk to a multiple of 2^-20, so that sums of risks are exact.
#[inline]
pub(crate) fn round_risk(risk: f64) -> f32 {
    multiple_of(RISK_UNIT, risk)
}
