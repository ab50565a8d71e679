//! The settings by which a map becomes a graph.

pub(super) mod assess;
pub(super) mod coarse;
mod copies;
pub(super) mod curves;
pub(super) mod judges;
pub(super) mod lattice;
pub(super) mod leg;
pub(super) mod priced;
pub(super) mod steps;
pub(super) mod straying;
pub(super) mod surveyor;

use std::fmt;
use std::sync::Arc;

use self::lattice::{RISK_UNIT, multiple_of};
use crate::terrain::costs::pricing::{Pricing, StepCosts};
use crate::terrain::layers::Layers;
use crate::terrain::layers::keep_out::{Barrier, KeepOut};
use crate::terrain::{Geometric, HeightMap, Lattice, Layer, Measure, RiskEstimator, StepCost, TerrainError};
use crate::vehicle::Shape;

/// The greatest tracking error, in spacings of nodes. A search would take long to blur a wider one.
const WIDEST_ERROR: f64 = 20.0;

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
    outline: Option<Arc<[[f64; 2]]>>,
    pub(crate) tracking_error: f64,
    unknown: f64,
    widest_hole: f64,
    pub(crate) costs: StepCosts,
    max_grade: f64,
    progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
    pub(crate) portable: bool,
    /// Whether the moves that only brush a hazard are put to the estimator as they are scored.
    pub(crate) judges_rims: bool,
}

impl Default for Survey {
    fn default() -> Self {
        Self {
            spacing: 0.18,
            certain_above: 1.0,
            guard: Some(Geometric::new().falls_only()),
            layers: Layers::default(),
            keep_out: KeepOut::default(),
            outline: None,
            tracking_error: 0.0,
            unknown: 0.0,
            widest_hole: 0.0,
            costs: [Arc::new(Measure::Length), Arc::new(Measure::Risk)],
            max_grade: f64::INFINITY,
            progress: None,
            portable: false,
            judges_rims: false,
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

    /// The two costs: [`Measure::Length`] and [`Measure::Risk`]. A [cost layer](Self::cost_layer) and backing up multiply the first.
    ///
    /// A [risk layer](Self::risk_layer) and [unknown ground](Self::unknown) need a cost that counts risk, and a
    /// [tracking error](Self::tracking_error) needs risk as the second.
    pub fn costs(self, first: impl StepCost + 'static, second: impl StepCost + 'static) -> Self {
        Self { costs: [Arc::new(first), Arc::new(second)], ..self }
    }

    /// Leaves out every step that rises or falls by more than so many percent of its run. By default there is no limit.
    ///
    /// It is a hard limit, which simplifying keeps too. A step is judged by its two ends, so ground between nodes can be steeper.
    pub fn max_grade(self, percent: f64) -> Self {
        Self { max_grade: percent, ..self }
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
    /// Each call adds one. Any [outline](Self::outline) keeps off the barrier too.
    pub fn keep_out(mut self, barrier: impl Barrier + 'static, clearance: f64) -> Self {
        self.keep_out.add(Arc::new(barrier), Some(clearance));
        self
    }

    /// The vehicle's shape, as the corners of any polygon. Each is in metres ahead of the point that follows the route, such as
    /// a rear axle, and to the left of it. On a floor plan, the default is [that of its estimator](crate::terrain::OccupancyMap::for_outline).
    ///
    /// All of it keeps out of barriers. Estimators are asked at the centre of the rectangle around it.
    pub fn outline(self, corners: &[[f64; 2]]) -> Self {
        Self { outline: Some(corners.into()), ..self }
    }

    /// The standard deviation, in metres east and in metres north, of the vehicle's offset from its route. Survival is
    /// then that of a vehicle whose offset changes over a metre or two. The default is 0, which assumes that it follows a
    /// route exactly.
    ///
    /// A search only estimates that risk, so take a route's own from the graph's `track`. The error can be up to twenty
    /// times the spacing of nodes.
    pub fn tracking_error(self, metres: f64) -> Self {
        Self { tracking_error: metres, ..self }
    }

    /// The probability of getting one metre over missing cells of a height map. The default is 0.
    ///
    /// Their heights are then guessed from the ground around, and the estimator judges that guess too. Beyond the map's
    /// edge there is still no way. A floor plan has [its own setting](crate::terrain::OccupancyMap::for_robot).
    pub fn unknown(self, probability: f64) -> Self {
        Self { unknown: probability, ..self }
    }

    /// Fills the holes of a height map that are at most so many metres across, from the ground around them. They then count
    /// as seen. The default is 0.
    pub fn fill_holes(self, metres: f64) -> Self {
        Self { widest_hole: metres, ..self }
    }

    /// Whether any ground that it plans on is guessed.
    pub(crate) fn guesses_ground(&self) -> bool {
        self.unknown > 0.0 || self.widest_hole > 0.0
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
        let (makeup, spacing) = (estimator.makeup(), choose(TerrainError::positive("the spacing", self.spacing)?));
        let (mut keep_out, floor) = (self.keep_out.checked()?, makeup.floor_plan());
        for barred in makeup.layers().into_iter().filter_map(|layer| layer.barred()) {
            keep_out.add(Arc::new(barred), None);
        }
        let of_floor = floor.map(|floor| floor.outline().clone()).filter(|outline| outline.shape != Shape::Round);
        let outline = self.outline.as_deref().map(TerrainError::outline).transpose()?.or(of_floor);
        // The missing cells of a floor are where the robot has no room.
        let (ground, layers) = if floor.is_some() { (map.clone(), self.layers.clone()) } else { self.guessed(map)? };

        let lattice = Lattice::on_map(&ground, spacing).seen_as(map).keeping_out_of(keep_out, outline);
        if !(0.0..=WIDEST_ERROR * lattice.basis().spacing()).contains(&self.tracking_error) {
            let expected = format!(
                "from 0 to {WIDEST_ERROR} times the spacing of nodes, which is {:.3} m",
                lattice.basis().spacing()
            );
            return Err(TerrainError::argument("the tracking error", self.tracking_error, expected));
        }
        let pricing = self.pricing(&lattice)?;
        Ok(lattice.weighed_by(&layers, pricing, makeup.is_riskless() && self.tracking_error == 0.0))
    }

    /// What prices the steps on a lattice, unless they cost their length and their risk at any grade.
    fn pricing(&self, lattice: &Lattice) -> Result<Option<Pricing>, TerrainError> {
        let measures = self.costs.each_ref().map(|cost| cost.measure());
        if measures == [Some(Measure::Length), Some(Measure::Risk)] && self.max_grade == f64::INFINITY {
            return Ok(None);
        }
        let pricing = Pricing::new(&self.costs, self.max_grade, lattice.map(), lattice.shortest_step())?;
        let unmet = [
            (
                self.tracking_error > 0.0 && !pricing.is(1, Measure::Risk),
                "a pair with risk second, for a tracking error to add to",
            ),
            (self.layers[1].is_some() && !pricing.needs_risk, "a pair with risk, for a risk layer to add to"),
            (self.unknown > 0.0 && !pricing.needs_risk, "a pair with risk, for unknown ground to have a price"),
        ];
        match unmet.into_iter().find(|(is_unmet, _)| *is_unmet) {
            Some((_, expected)) => Err(TerrainError::argument("the pair of costs", pricing.names().names, expected)),
            None => Ok(Some(pricing)),
        }
    }

    /// The ground to plan on, and the layers with the risk of its unknown cells.
    fn guessed(&self, map: &HeightMap) -> Result<(HeightMap, Layers), TerrainError> {
        let unknown = TerrainError::probability("the probability of unknown cells", self.unknown)?;
        let known = match self.widest_hole {
            0.0 => map.clone(),
            metres => map.without_holes(TerrainError::positive("the widest hole to fill", metres)?),
        };
        if unknown == 0.0 {
            return Ok((known, self.layers.clone()));
        }
        let risks = Layer::of_unknown_ground(&known, unknown.ln().abs() as f32, self.layers[1].as_ref());
        Ok((known.filled(), [self.layers[0].clone(), Some(risks)]))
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
