//! Property tests for your own graphs, cost functions and estimators. Needs the `testkit` feature.
//!
//! Every check is seeded. A [`Failure`] prints its smallest counterexample as code to paste into a test.
//!
//! ```
//! use pareto_hull::testkit::check_costs;
//!
//! /// Seconds and risk, from a road's metres and its slope in percent.
//! fn costs(&(metres, slope): &(u32, i32)) -> (u32, f64) {
//!     (metres / 2, f64::from(metres) * f64::from(slope) / 1000.0)
//! }
//!
//! assert!(check_costs((0..500u32, 0..20), costs).is_ok());
//! // Downhill, that risk is negative.
//! let failure = check_costs((0..500u32, -20..20), costs).unwrap_err();
//! assert!(failure.to_string().contains("(1, -1)"));
//! ```

mod cases;
mod estimator;
mod graph;
mod oracle;
mod promises;
mod step_cost;

use std::fmt;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestCaseError, TestError, TestRng, TestRunner};

pub use self::cases::{Case, Ground, cases, grounds};
pub use self::estimator::{Claims, check_estimator, check_estimator_at};
pub use self::graph::check_graph;
pub use self::oracle::brute_force_front;
pub use self::promises::{check_costs, check_promises};
pub use self::step_cost::{check_step_cost, check_step_cost_at};

/// What a check found wrong. `Debug` prints it as `Display` does, so a test can unwrap or return it.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Failure(String);

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        Self(error.to_string())
    }
}

/// Fails with a message unless a condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::testkit::Failure(format!($($message)+)));
        }
    };
}
use ensure;

impl Failure {
    fn shrunk(reason: impl fmt::Display, code: String) -> Self {
        Self(format!("{reason}\nThe smallest case found:\n{code}"))
    }
}

fn seeded_runner() -> TestRunner {
    let config = Config { failure_persistence: None, max_shrink_iters: 20_000, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

/// Tries `check` on 256 seeded values, shrinks a failure, and words it with `code`.
fn run<S: Strategy>(
    values: &S,
    check: impl Fn(&S::Value) -> Result<(), Failure>,
    code: impl Fn(&S::Value) -> String,
) -> Result<(), Failure> {
    let outcome = seeded_runner().run(values, |value| check(&value).map_err(|failure| TestCaseError::fail(failure.0)));
    outcome.map_err(|error| match error {
        TestError::Fail(reason, value) => Failure::shrunk(reason, code(&value)),
        TestError::Abort(reason) => Failure(format!("the strategy gave up: {reason}")),
    })
}

/// Values on the way to the simplest that a strategy has. Proptest shrinks the parts of a value one after
/// the other, so these have every run of parts at its simplest, and the others at random.
fn extremes<S: Strategy>(values: &S) -> Vec<S::Value> {
    const MOST_PARTS: usize = 6;
    const MOST_STEPS: usize = 8192;
    let (mut runner, mut found) = (seeded_runner(), Vec::new());
    for parts_kept in (0..MOST_PARTS).cycle().take(2 * MOST_PARTS) {
        let Ok(mut tree) = values.new_tree(&mut runner) else { continue };
        for _ in 0..parts_kept {
            tree.simplify();
            (0..MOST_STEPS).take_while(|_| tree.complicate()).for_each(drop);
        }
        found.extend((0..MOST_STEPS).map_while(|_| tree.simplify().then(|| tree.current())));
    }
    found
}
