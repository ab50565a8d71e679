//! What a step on a map can cost: its length, its walking time, its ascent, its risk, or a user's own function of it.

pub(super) mod climb;
pub(super) mod names;
pub(super) mod pricing;
pub(super) mod rows;

use std::str::FromStr;

use super::{Position, TerrainError};

/// Tobler's hiking function: the greatest speed in metres a second, the grade that has it, and how fast it falls off.
const TOP_SPEED: f64 = 6.0 / 3.6;
const EASIEST_GRADE: f64 = -0.05;
const SLOWING: f64 = 3.5;

/// A short, straight piece of a route. It is an edge between two nodes, or a part of a curve or of a longer line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The metres on the level, which are above zero. A turn on the spot is a level step as long as the wheels' travel.
    pub run: f64,
    /// The metres by which it ends higher than it starts.
    pub rise: f64,
    /// The way that it goes, in radians counter-clockwise from east.
    pub heading: f64,
    /// Its middle, in the map's own coordinates.
    pub position: Position,
    /// The metres along the ground.
    pub length: f64,
    /// Its risk, by the estimator and any risk layer. It is NaN unless one of the two costs [needs it](StepCost::needs_risk).
    pub risk: f64,
}

impl Step {
    /// A step on an even slope, whose risk is not known.
    pub fn new(run: f64, rise: f64, heading: f64, position: Position) -> Self {
        Self { run, rise, heading, position, length: run.hypot(rise), risk: f64::NAN }
    }
}

/// One of the two costs on a map, as a function of a [`Step`]. A [`Measure`] is one, and so is a closure `|step: &Step| -> f64`.
///
/// A cost must be zero or more, and an infinite one makes the step impassable. It should grow in proportion to the step, so
/// that it does not depend on how a route is cut up. A graph keeps the answers, and rounds them to a few millionths of what a
/// cheap step costs.
///
/// ```
/// use pareto_hull::pareto_hull;
/// use pareto_hull::terrain::{Grid, HeightMap, LazyTerrainGraph, Measure, Position, Riskless, Step, Survey};
///
/// // The joules that a cart of 40 kg takes to roll and to climb.
/// let energy = |step: &Step| 40.0 * 9.81 * (0.02 * step.run + step.rise.max(0.0));
/// let hill = HeightMap::from_fn(Grid::new(41, 41, 10.0)?, |at| (20.0 - (at.x - 205.0).hypot(at.y - 205.0) / 5.0).max(0.0));
/// let graph = LazyTerrainGraph::new(hill, Riskless, Survey::new().costs(Measure::Length, energy).max_grade(25.0))?;
/// let [from, to] = [5.0, 405.0].map(|x| graph.lattice().locate(Position::new(x, 205.0)));
/// let routes = pareto_hull(&graph, from?, to?, 0.1)?;
/// let ascent = |route| graph.track(route).climb().map(|climb| climb.ascent);
/// assert_eq!((ascent(&routes[0]), ascent(&routes[routes.len() - 1])), (Some(20.0), Some(0.0)));
/// # Ok::<(), pareto_hull::BoxError>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a cost of a step",
    note = "a closure is one if it is `Fn(&Step) -> f64 + Send + Sync`; write its argument as `|step: &Step|`"
)]
pub trait StepCost: Send + Sync {
    /// What a step costs.
    fn cost(&self, step: &Step) -> f64;

    /// What tracks, tables and pictures call it. By default they go by its place: `first` or `second`.
    fn name(&self) -> Option<&str> {
        None
    }

    /// The least that a metre of run costs on any ground. The default is 0. A higher bound on the first cost keeps searches
    /// near, and a step that costs less is an error.
    fn least_per_metre(&self) -> f64 {
        0.0
    }

    /// Whether it reads [`Step::risk`]. Unless one of the two costs does, no estimator is asked but a floor plan's.
    fn needs_risk(&self) -> bool {
        false
    }

    /// Which of this crate's own costs it is.
    #[doc(hidden)]
    fn measure(&self) -> Option<Measure> {
        None
    }
}

impl<F: Fn(&Step) -> f64 + Send + Sync> StepCost for F {
    fn cost(&self, step: &Step) -> f64 {
        self(step)
    }
}

/// The costs that a map has by itself. Each parses from its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The metres along the ground.
    Length,
    /// The seconds on foot, by Tobler's hiking function: the run at `6·exp(-3.5·|rise/run + 0.05|)` km/h.
    Time,
    /// The rise in metres, or zero.
    Ascent,
    /// `-ln` of the chance of getting through.
    Risk,
}

impl Measure {
    const ALL: [Self; 4] = [Self::Length, Self::Time, Self::Ascent, Self::Risk];
}

impl StepCost for Measure {
    #[inline]
    fn cost(&self, step: &Step) -> f64 {
        match self {
            Self::Length => step.length,
            Self::Time => step.run * TOP_SPEED.recip() * (SLOWING * (step.rise / step.run - EASIEST_GRADE).abs()).exp(),
            Self::Ascent => step.rise.max(0.0),
            Self::Risk => step.risk,
        }
    }

    fn name(&self) -> Option<&str> {
        Some(["length", "time", "ascent", "risk"][*self as usize])
    }

    fn least_per_metre(&self) -> f64 {
        match self {
            Self::Length => 1.0,
            Self::Time => TOP_SPEED.recip(),
            Self::Ascent | Self::Risk => 0.0,
        }
    }

    fn needs_risk(&self) -> bool {
        *self == Self::Risk
    }

    fn measure(&self) -> Option<Measure> {
        Some(*self)
    }
}

impl FromStr for Measure {
    type Err = TerrainError;

    fn from_str(name: &str) -> Result<Self, TerrainError> {
        let known =
            Self::ALL.into_iter().find(|measure| measure.name().is_some_and(|own| own.eq_ignore_ascii_case(name)));
        known.ok_or_else(|| TerrainError::argument("a cost on a map", name, "length, time, ascent or risk"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walker_is_fastest_a_little_downhill() {
        let speed =
            |grade: f64| 3.6 * 100.0 / Measure::Time.cost(&Step::new(100.0, 100.0 * grade, 0.0, Position::default()));
        let speeds = [-0.05, 0.0, 0.25, -0.35].map(|grade| (1000.0 * speed(grade)).round());
        assert_eq!(speeds, [6000.0, 5037.0, 2100.0, 2100.0]);
    }
}
