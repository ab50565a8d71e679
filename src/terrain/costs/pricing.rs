//! A survey's own two costs and its limit on the grade, as they apply to one map.

use std::f64::consts::FRAC_PI_2;
use std::fmt;
use std::sync::Arc;

use super::names::CostNames;
use super::rows::{Row, each};
use super::{Measure, Step, StepCost};
use crate::terrain::layers::{FREE, whole};
use crate::terrain::survey::lattice::unit_for;
use crate::terrain::{Cell, Grid, TerrainError, higher};

/// The grades, and the risk for each metre, of the steps that tell how large a cost is.
const GENTLE: f64 = 0.15;
const TRIED_GRADES: [f64; 5] = [0.0, GENTLE, -GENTLE, 0.4, -0.4];
const TRIED_HAZARD: f64 = 1e-3;

/// A cost that is zero on all of those steps is taken to be this small for each metre, so that little of it is rounded away.
const UNSEEN: f64 = 1e-4;

/// The first cost and the second.
pub(crate) type StepCosts = [Arc<dyn StepCost>; 2];

/// Prices the steps of a graph whose costs are not just length and risk at any grade.
#[derive(Clone)]
pub(crate) struct Pricing {
    costs: StepCosts,
    /// The steepest rise or fall for each metre of run.
    max_grade: f64,
    pub needs_risk: bool,
    /// What the first cost says that a metre costs at least. Where that is zero, a metre counts as the `floor`.
    least: f64,
    pub floor: f64,
    /// What a cheap metre costs, in the second cost.
    pub low_second: f64,
    /// Heights count as whole multiples of this. So all ways that only climb from one place to another have exactly the same ascent.
    height_unit: f64,
}

impl Pricing {
    /// For nodes that lie `spacing` metres apart on a `map`.
    pub fn new(costs: &StepCosts, max_percent: f64, map: &Grid, spacing: f64) -> Result<Self, TerrainError> {
        if max_percent.is_nan() || max_percent < 0.0 {
            return Err(TerrainError::argument("the steepest grade", max_percent, "a percentage of zero or more"));
        }
        let least = costs[0].least_per_metre();
        if !(0.0..f64::INFINITY).contains(&least) {
            return Err(TerrainError::argument("the least cost of a metre", least, "finite, and zero or more"));
        }
        let [low_first, low_second] = costs.each_ref().map(|cost| low_cost(&**cost, map, spacing));
        Ok(Self {
            costs: costs.clone(),
            max_grade: max_percent / 100.0,
            needs_risk: costs.iter().any(|cost| cost.needs_risk()),
            least,
            floor: least.max(f64::from(FREE) * low_first),
            low_second,
            height_unit: unit_for(GENTLE * spacing),
        })
    }

    /// Whether the first cost, or the second, is this one.
    pub fn is(&self, cost: usize, measure: Measure) -> bool {
        self.costs[cost].measure() == Some(measure)
    }

    /// Whether a step may cost less in the first cost than its edge does.
    pub fn has_free_steps(&self) -> bool {
        self.floor > self.least
    }

    /// The limit on the grade in percent, if there is one.
    #[cfg(feature = "files")]
    pub fn max_percent(&self) -> Option<f32> {
        Some((100.0 * self.max_grade) as f32).filter(|percent| percent.is_finite())
    }

    pub fn counts_risk_first(&self) -> bool {
        self.costs[0].needs_risk()
    }

    pub fn names(&self) -> CostNames {
        CostNames::of([&*self.costs[0], &*self.costs[1]])
    }

    #[inline]
    pub fn is_too_steep(&self, run: f64, rise: f64) -> bool {
        rise.abs() > self.max_grade * run * (1.0 + 1e-12)
    }

    /// The rise between two heights, as a step has it.
    #[inline]
    pub fn rise(&self, [from, to]: [f64; 2]) -> f64 {
        // Adding this leaves no room for a fraction of the unit.
        let shift = self.height_unit * 1.5 * (1u64 << 52) as f64;
        (to + shift) - (from + shift)
    }

    /// The two costs of a step. An infinite second cost means that it is impassable.
    #[inline]
    pub fn true_costs(&self, step: Step) -> Result<[f64; 2], TerrainError> {
        if step.risk == f64::INFINITY || step.run == 0.0 {
            return Ok([0.0, if step.risk == f64::INFINITY { f64::INFINITY } else { 0.0 }]);
        }
        let step = Step { risk: if self.needs_risk { step.risk } else { f64::NAN }, ..step };
        let [first, second] = [self.costs[0].cost(&step), self.costs[1].cost(&step)];
        if first >= self.least * step.run * (1.0 - 1e-4) && second >= 0.0 {
            return Ok(if first < f64::INFINITY { [first, second] } else { [0.0, f64::INFINITY] });
        }
        Err(self.invalid(step, [first, second]))
    }

    /// The same for an edge, or a part of one, which is never free in the first cost.
    #[inline]
    pub fn costs(&self, step: Step) -> Result<[f64; 2], TerrainError> {
        self.true_costs(step).map(|[first, second]| [first.max(self.floor * step.run), second])
    }

    /// The two costs, if both are this crate's own and follow from the heights alone.
    pub fn by_heights(&self) -> Option<[Measure; 2]> {
        Some([self.costs[0].measure()?, self.costs[1].measure()?]).filter(|_| !self.needs_risk)
    }

    /// As [`Self::costs`] under those `measures`, for eight steps of one `run` between some heights. A missing one bars its step.
    #[inline(always)]
    pub fn costs_of_row(&self, measures: [Measure; 2], run: f64, [from, to]: [Row; 2]) -> [Row; 2] {
        let (unit, steepest) = (self.height_unit as f32, self.max_grade * run * (1.0 + 1e-12));
        let steepest =
            if f64::from(steepest as f32) > steepest { (steepest as f32).next_down() } else { steepest as f32 };
        let counted = |height: f32| (whole(height.abs() * unit.recip()) * unit).copysign(height);
        let (mut rises, below) = (each(to, counted), each(from, counted));
        (0..8).for_each(|step| rises[step] -= below[step]);
        let (firsts, mut seconds) = (measures[0].of_row(run as f32, rises), measures[1].of_row(run as f32, rises));
        for step in 0..8 {
            seconds[step] = if (to[step] - from[step]).abs() <= steepest { seconds[step] } else { f32::INFINITY };
        }
        [each(firsts, |first| higher(first, (self.floor * run) as f32)), seconds]
    }

    #[cold]
    fn invalid(&self, step: Step, costs: [f64; 2]) -> TerrainError {
        let (cost, least) = if costs[1] >= 0.0 { (0, self.least * step.run) } else { (1, 0.0) };
        TerrainError::InvalidStepCost {
            name: self.names().get()[cost].into(),
            step: step.into(),
            value: costs[cost],
            least,
        }
    }
}

/// What a cheap metre costs: a tenth of some gentle steps across a map cost less, of those that cost anything.
fn low_cost(cost: &dyn StepCost, map: &Grid, spacing: f64) -> f64 {
    let cell =
        |place: usize| Cell::new((place / 5 * 2 + 1) * map.height() / 10, (place % 5 * 2 + 1) * map.width() / 10);
    let steps = (0..25).flat_map(|place| {
        let heading = FRAC_PI_2 * (place % 4) as f64;
        TRIED_GRADES.map(|grade| Step::new(spacing, grade * spacing, heading, map.centre(cell(place))))
    });
    let costs = steps.map(|step| cost.cost(&Step { risk: TRIED_HAZARD * spacing, ..step }) / spacing);
    let mut costs: Vec<f64> = costs.filter(|cost| cost.is_finite() && *cost > 0.0).collect();
    costs.sort_by(f64::total_cmp);
    costs.get(costs.len() / 10).map_or(UNSEEN, |cost| cost.clamp(1e-15, 1e15))
}

impl fmt::Debug for Pricing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pricing")
            .field("costs", &self.names().names)
            .field("max_grade", &self.max_grade)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::Position;

    fn pricing(first: impl StepCost + 'static, second: impl StepCost + 'static) -> Pricing {
        Pricing::new(&[Arc::new(first), Arc::new(second)], 10.0, &Grid::new(9, 9, 1.0).unwrap(), 1.0).unwrap()
    }

    #[test]
    fn rises_add_up_exactly_whatever_lies_between() {
        let pricing = pricing(Measure::Length, Measure::Ascent);
        for between in [0.1, 1.0 / 3.0, 0.7] {
            assert_eq!(pricing.rise([-0.3, between]) + pricing.rise([between, 0.9]), pricing.rise([-0.3, 0.9]));
        }
        assert!((pricing.rise([-0.3, 0.9]) - 1.2).abs() < 1e-6);
    }

    #[test]
    fn a_grade_just_at_the_limit_is_allowed() {
        let pricing = pricing(Measure::Time, Measure::Ascent);
        assert_eq!([3.0, -3.0, 3.001, -3.001].map(|rise| pricing.is_too_steep(30.0, rise)), [false, false, true, true]);
    }

    #[test]
    fn a_step_that_is_free_still_has_a_first_cost_as_an_edge() {
        let (pricing, down) =
            (pricing(Measure::Ascent, Measure::Length), Step::new(4.0, -3.0, 0.0, Position::default()));
        assert_eq!(pricing.true_costs(down).unwrap(), [0.0, 5.0]);
        assert!((1e-8..1e-5).contains(&pricing.costs(down).unwrap()[0]));
    }
}
