//! Checks of a [`StepCost`].

use std::f64::consts::FRAC_PI_8;

use proptest::prelude::*;

use super::{Failure, ensure, run};
use crate::terrain::{Bounds, Position, Step, StepCost};

/// Runs [`check_step_cost_at`] on many steps within the `bounds` of a map. They are from a centimetre to a kilometre long, and
/// up to 400 % steep.
///
/// ```
/// use pareto_hull::terrain::{Grid, Step};
/// use pareto_hull::testkit::check_step_cost;
///
/// let bounds = Grid::new(100, 100, 10.0)?.bounds();
/// check_step_cost(&|step: &Step| step.run + 8.0 * step.rise.max(0.0), bounds)?;
/// // Downhill, this one is negative.
/// assert!(check_step_cost(&|step: &Step| step.run + 8.0 * step.rise, bounds).is_err());
/// # Ok::<(), pareto_hull::testkit::Failure>(())
/// ```
///
/// # Errors
/// What is wrong with the simplest failing step.
pub fn check_step_cost(cost: &dyn StepCost, Bounds { min, max }: Bounds) -> Result<(), Failure> {
    // Many costs have a corner or a pole on level ground, which a range would seldom meet.
    let percents = prop_oneof![Just(0), -30..=30, -400..=400];
    let steps = (-2..=3, percents, -7..=8, 0..=16, 0..=16).prop_map(move |(power, percent, turn, east, north)| {
        let between = |low: f64, high: f64, part: i32| low + (high - low) * (f64::from(part) + 0.5) / 17.0;
        let (run, position) =
            (10f64.powi(power), Position::new(between(min.x, max.x, east), between(min.y, max.y, north)));
        Step::new(run, run * f64::from(percent) / 100.0, FRAC_PI_8 * f64::from(turn), position)
    });
    run(
        &steps,
        |&step| check_step_cost_at(cost, step),
        |Step { run, rise, heading, position: Position { x, y }, .. }| {
            format!(
                "    check_step_cost_at(&cost, Step::new({run:?}, {rise:?}, {heading:?}, Position::new({x:?}, {y:?})))?;"
            )
        },
    )
}

/// Checks that the cost of one step is zero or more, the same each time, no less than [it claims](StepCost::least_per_metre),
/// and about twice that of half the step.
///
/// # Errors
/// The first of these that is not so.
pub fn check_step_cost_at(cost: &dyn StepCost, mut step: Step) -> Result<(), Failure> {
    if cost.needs_risk() && step.risk.is_nan() {
        step.risk = 0.01 * step.run;
    }
    let (value, least) = (cost.cost(&step), cost.least_per_metre());
    ensure!(value >= 0.0, "the step costs {value}; a cost must not be negative or NaN");
    let again = cost.cost(&step);
    ensure!(again == value, "the step costs {value}, and then {again}");
    ensure!(
        value >= least * step.run * (1.0 - 1e-9),
        "the step costs {value}, which is under its `least_per_metre` of {least}"
    );

    let half = cost.cost(&Step {
        run: step.run / 2.0,
        rise: step.rise / 2.0,
        length: step.length / 2.0,
        risk: step.risk / 2.0,
        ..step
    });
    ensure!(
        2.0 * half == value || (2.0 * half - value).abs() <= 1e-3 * value,
        "the step costs {value}, and half of it {half}; routes would then cost more or less with the spacing of nodes"
    );
    Ok(())
}
