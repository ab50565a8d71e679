//! What a query returns.

use std::ops::{Deref, RangeInclusive};

use crate::cost::{Arithmetic, Summable, Totals, real};
use crate::search::{Named, Path, Weights};
use crate::{Cost, Error, Stop};

/// A path through a graph, and what it costs.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Route<N, E, C1, C2> {
    nodes: Vec<N>,
    edges: Vec<E>,
    costs: (C1, C2),
    strategies: Option<(f64, f64)>,
}

impl<N, E, C1: Cost, C2: Cost> Route<N, E, C1, C2> {
    pub(super) fn new(nodes: Vec<N>, edges: Vec<E>, totals: Totals) -> Result<Self, Error> {
        Ok(Self { nodes, edges, costs: costs(totals)?, strategies: Some((0.0, 1.0)) })
    }

    /// The sums of the two costs.
    pub fn costs(&self) -> (C1, C2) {
        self.costs
    }

    /// The nodes, from the source to the target.
    pub fn nodes(&self) -> &[N] {
        &self.nodes
    }

    /// The edges, one fewer than the nodes.
    pub fn edges(&self) -> &[E] {
        &self.edges
    }

    /// The probability of getting through, `exp(-c2)`, where the second cost is a risk `-ln p`.
    pub fn survival(&self) -> f64 {
        (-real(self.costs.1)).exp()
    }

    /// The `k` for which this route minimises `(1-k)·c1 + k·c2` among the routes returned with it.
    /// `None` for a route that is not a vertex of their hull.
    pub fn strategies(&self) -> Option<RangeInclusive<f64>> {
        self.strategies.map(|(low, high)| low..=high)
    }
}

/// Turns totals back into the user's types.
pub(super) fn costs<C1: Cost, C2: Cost>(totals: Totals) -> Result<(C1, C2), Error> {
    let c1 = C1::Number::from_total(totals[0]).ok_or(Error::Overflow { cost: 1 })?;
    let c2 = C2::Number::from_total(totals[1]).ok_or(Error::Overflow { cost: 2 })?;
    Ok((C1::from_number(c1), C2::from_number(c2)))
}

/// The answer to a query: routes by rising first cost, none of which dominates another.
///
/// It derefs to a slice, so it has `len`, `iter` and indexing. It is empty only if the query was
/// [stopped](Self::stopped) before it found any route.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Routes<N, E, C1, C2> {
    routes: Vec<Route<N, E, C1, C2>>,
    searches: usize,
    stopped: Option<Stop>,
    suboptimality: Option<f64>,
}

/// An answer in a network's own numbers.
#[derive(Debug, Default)]
pub(super) struct Answer {
    pub paths: Vec<Path>,
    pub searches: usize,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
}

impl<N, E, C1: Cost, C2: Cost> Routes<N, E, C1, C2> {
    pub(super) fn new(net: &impl Named<N, E>, answer: Answer) -> Result<Self, Error> {
        let Answer { paths, searches, stopped, suboptimality } = answer;
        let totals: Vec<_> = paths.iter().map(|path| path.totals).collect();
        let strategies = strategies(Arithmetic::of::<C1, C2>(), &totals);
        let routes = paths.into_iter().zip(strategies).map(|(path, strategies)| {
            let (mut nodes, mut edges) =
                (Vec::with_capacity(path.steps.len() + 1), Vec::with_capacity(path.steps.len()));
            for step in path.steps {
                nodes.push(net.node(step.from)?);
                edges.push(net.edge(step)?);
            }
            nodes.push(net.node(path.end)?);
            Ok(Route { strategies, ..Route::new(nodes, edges, path.totals)? })
        });
        Ok(Self { routes: routes.collect::<Result<_, Error>>()?, searches, stopped, suboptimality })
    }

    /// How many weights were searched, the two ends included.
    pub fn searches(&self) -> usize {
        self.searches
    }

    /// Whether the query ran to its end.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
    }

    /// The limit that stopped the query, if one did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// A proven bound for a hull or a front, complete or not: for every `k`, one of these routes
    /// costs at most `1 + suboptimality` times the optimum. `None` if nothing is proven.
    pub fn suboptimality(&self) -> Option<f64> {
        self.suboptimality
    }
}

/// For each of the sorted points, the range of `k` in which it is the best.
fn strategies(sums: [Arithmetic; 2], points: &[Totals]) -> Vec<Option<(f64, f64)>> {
    let mut hull: Vec<usize> = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        while let [.., before, last] = hull[..] {
            if Weights::between(sums, points[before], point).compare(sums, points[last], point, 0.0).is_lt() {
                break;
            }
            hull.pop();
        }
        hull.push(index);
    }
    let (mut ranges, mut low) = (vec![None; points.len()], 0.0);
    for (place, &index) in hull.iter().enumerate() {
        let high = hull.get(place + 1).map_or(1.0, |&next| {
            let (a, b) = (points[index], points[next]);
            (1.0 / (1.0 + sums[1].difference(a[1], b[1]) / sums[0].difference(b[0], a[0]))).max(low)
        });
        ranges[index] = Some((std::mem::replace(&mut low, high), high));
    }
    ranges
}

impl<N, E, C1, C2> Deref for Routes<N, E, C1, C2> {
    type Target = [Route<N, E, C1, C2>];

    fn deref(&self) -> &Self::Target {
        &self.routes
    }
}

impl<N, E, C1, C2> IntoIterator for Routes<N, E, C1, C2> {
    type Item = Route<N, E, C1, C2>;
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.routes.into_iter()
    }
}

impl<'a, N, E, C1, C2> IntoIterator for &'a Routes<N, E, C1, C2> {
    type Item = &'a Route<N, E, C1, C2>;
    type IntoIter = std::slice::Iter<'a, Route<N, E, C1, C2>>;

    fn into_iter(self) -> Self::IntoIter {
        self.routes.iter()
    }
}
