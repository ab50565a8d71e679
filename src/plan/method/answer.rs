//! An answer in a network's own numbers, and what is proven of it.

use super::hull::Hull;
use super::prune::prune;
use crate::cost::{Arithmetic, Totals, fits};
use crate::plan::window::Frame;
use crate::search::Path;
use crate::{Error, Stop};

/// An answer in a network's own numbers.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    pub paths: Vec<Path>,
    /// How many weights were searched.
    pub searches: usize,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
    /// If one was asked for: its nodes, each with its excess.
    pub corridor: Vec<(u32, f64)>,
}

impl Answer {
    /// The routes found that lie within `limits`.
    pub fn inside(hull: Hull, limits: Totals, stopped: Option<Stop>) -> Self {
        let Hull { vertices: mut paths, interior, .. } = hull;
        paths.retain(|path| fits(path.totals, limits));
        paths.extend(interior);
        Self { paths, stopped, ..Self::default() }
    }

    /// The routes found inside a window, with a bound on how much better any there could be.
    pub fn inside_window(
        sums: [Arithmetic; 2],
        hull: Hull,
        limits: Totals,
        stopped: Option<Stop>,
        eps: f64,
    ) -> Result<Self, Error> {
        let (has_routes, has_both_ends) = (!hull.vertices.is_empty(), hull.vertices.len() > 1);
        let loss = hull.unsearched().map(|(ends, width)| loss_in_gap(sums, ends, width, limits)).fold(0.0, f64::max);
        let loss = if stopped.is_none() { loss.min(eps) } else { loss };
        let least_second = hull.vertices.iter().map(|path| path.totals[1]).min().filter(|&least| least > limits[1]);

        let answer = Self::inside(hull, limits, stopped);
        if answer.paths.is_empty() && stopped.is_none() && has_routes {
            return Err(empty_window(sums, limits, least_second));
        }
        let is_proven = has_both_ends && loss.is_finite() && !answer.paths.is_empty();
        Ok(Self { suboptimality: is_proven.then_some(loss), ..answer })
    }

    /// Drops the routes that are negligibly safer than a shorter one. Of the rest, it keeps a smallest subset that has a route
    /// within `1 + eta` of every one.
    pub fn prune(&mut self, sums: [Arithmetic; 2], frame: Frame, eta: f64) {
        let safest = self.paths.last().filter(|_| frame.keeps_ends).map(|path| path.totals);
        self.paths.dedup_by(|safer, shorter| {
            Some(safer.totals) != safest && frame.is_negligible(sums, [shorter.totals, safer.totals])
        });
        let found = self.paths.len();
        prune(sums, &mut self.paths, eta, frame.keeps_ends);
        if self.paths.len() < found {
            self.suboptimality = self.suboptimality.map(|loss| compound(loss, eta)).filter(|loss| loss.is_finite());
        }
    }
}

/// By how much the ends of a gap that lie within `limits` can miss a vertex that does.
fn loss_in_gap(sums: [Arithmetic; 2], [a, b]: [Totals; 2], width: f64, limits: Totals) -> f64 {
    let excess = |i: usize, high: Totals, low: Totals| sums[i].difference(high[i], low[i]) / sums[i].real(low[i]);
    match (fits(a, limits), fits(b, limits)) {
        (true, true) => width,
        (true, false) => excess(1, a, b),
        (false, true) => excess(0, b, a),
        (false, false) if a[0] > limits[0] || b[1] > limits[1] => 0.0,
        (false, false) => f64::INFINITY,
    }
}

/// The error for a window without routes. No route that is short enough has under `least_second`.
pub(crate) fn empty_window(sums: [Arithmetic; 2], limits: Totals, least_second: Option<u64>) -> Error {
    let limit = |i: usize| (limits[i] < sums[i].unlimited()).then(|| sums[i].in_units(sums[i].first_tie(limits[i])));
    let least_second = least_second.map(|least| sums[1].in_units(least));
    Error::EmptyWindow { max_first: limit(0), max_second: limit(1), least_second }
}

/// The tolerance that two in a row add up to.
pub(crate) fn compound(first: f64, second: f64) -> f64 {
    if first == 0.0 || second == 0.0 { first + second } else { first + second + first * second }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_outside_the_window_serves_nothing() {
        let loss = |limits| loss_in_gap([Arithmetic::INTEGER; 2], [[100, 150], [200, 100]], 0.2, limits);
        assert_eq!(
            [[200, 150], [199, 150], [200, 149], [199, 149], [99, 150]].map(loss),
            [0.2, 0.5, 1.0, f64::INFINITY, 0.0]
        );
    }
}
