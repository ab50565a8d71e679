//! A whole property test of a cost function. In your crate, `main` is a `#[test]`.

use pareto_hull::testkit::{Failure, check_costs};

/// Seconds and risk, from a road's metres and its slope in percent.
fn costs(&(metres, slope): &(u32, i32)) -> (u32, f64) {
    (metres.div_ceil(2), f64::from(metres) * f64::from(slope.abs()) / 1000.0)
}

fn main() -> Result<(), Failure> {
    check_costs((0..500u32, -20..20), costs)
}
