//! What a query returns.

use std::ops::{Deref, RangeInclusive};

use crate::cost::{Arithmetic, Summable, Totals, total};
use crate::plan::method::answer::Answer;
use crate::plan::method::prune::vertices;
use crate::search::{Halt, Meter, Names, Network, Path};
use crate::{Cost, Error, Stop};

/// The edges of routes that may still be named once time has run out.
pub(crate) const GRACE: usize = 1 << 21;

/// A path through a graph, and what it costs.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Route<N, E, C1, C2> {
    pub(crate) nodes: Vec<N>,
    pub(crate) edges: Vec<E>,
    pub(crate) costs: (C1, C2),
    pub(crate) strategies: Option<(f64, f64)>,
}

impl<N, E, C1: Cost, C2: Cost> Route<N, E, C1, C2> {
    /// This route along other `nodes` and `edges`, which have these `costs`.
    pub(crate) fn rerouted(&self, nodes: Vec<N>, edges: Vec<E>, costs: (C1, C2)) -> Self {
        Self { nodes, edges, costs, strategies: self.strategies }
    }

    pub(crate) fn new(nodes: Vec<N>, edges: Vec<E>, totals: Totals) -> Result<Self, Error> {
        Ok(Self { nodes, edges, costs: costs(totals)?, strategies: Some((0.0, 1.0)) })
    }

    /// An unpacked path, in the graph's own terms.
    fn named(names: &impl Names<N, E>, Path { steps, end, totals }: Path) -> Result<Self, Error>
    where
        N: Copy,
        E: Copy,
    {
        let nodes = name_all(steps.iter().map(|step| step.from).chain([end]), |node| names.node(node))?;
        Self::new(nodes, name_all(steps.iter().copied(), |step| names.edge(step))?, totals)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..])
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
        (-C2::Number::ARITHMETIC.in_units(total(self.costs.1))).exp()
    }

    /// The `k` for which this route minimises `(1-k)·c1 + k·c2` among the routes returned with it.
    /// `None` for a route that is not a vertex of their hull.
    pub fn strategies(&self) -> Option<RangeInclusive<f64>> {
        self.strategies.map(|(low, high)| low..=high)
    }
}

/// The name of each item, or an error. The loop has no early exit, which makes it several times as fast.
#[inline]
fn name_all<T, N: Copy>(
    items: impl Iterator<Item = T> + Clone,
    name: impl Fn(T) -> Result<N, Error>,
) -> Result<Vec<N>, Error> {
    let Some(first) = items.clone().next().map(&name).transpose()? else { return Ok(Vec::new()) };
    let mut outcome = Ok(());
    let names = items.map(|item| name(item).map_err(|error| outcome = Err(error)).unwrap_or(first)).collect();
    outcome.map(|()| names)
}

pub(crate) fn totals_of<N, E, C1: Cost, C2: Cost>(route: &Route<N, E, C1, C2>) -> Totals {
    [total(route.costs.0), total(route.costs.1)]
}

/// Turns totals back into the user's types.
pub(crate) fn costs<C1: Cost, C2: Cost>(totals: Totals) -> Result<(C1, C2), Error> {
    let c1 = C1::Number::from_total(totals[0]).ok_or(Error::Overflow { cost: 1 })?;
    let c2 = C2::Number::from_total(totals[1]).ok_or(Error::Overflow { cost: 2 })?;
    Ok((C1::from_number(c1), C2::from_number(c2)))
}

/// The answer to a query: routes by rising first cost, none of which dominates another.
///
/// It derefs to a slice, so it has `len`, `iter` and indexing. It is empty only if the query was
/// [stopped](Self::stopped) before it found any route.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Routes<N, E, C1, C2> {
    routes: Vec<Route<N, E, C1, C2>>,
    searches: usize,
    stopped: Option<Stop>,
    suboptimality: Option<f64>,
}

impl<N, E, C1: Cost, C2: Cost> Routes<N, E, C1, C2> {
    /// Names the paths of an answer, as far as the limits allow.
    pub(crate) fn new(
        net: &impl Network,
        names: &impl Names<N, E>,
        answer: Answer,
        mut meter: Meter,
    ) -> Result<Self, Error>
    where
        N: Copy,
        E: Copy,
    {
        let Answer { paths, searches, mut stopped, mut suboptimality, .. } = answer;
        let (mut totals, mut routes): (Vec<_>, _) = (paths.iter().map(|path| path.totals).collect(), Vec::new());
        meter.grant_grace(GRACE);
        meter.held = 0;
        let outcome = paths.into_iter().try_for_each(|path| {
            meter.chore(routes.last().map_or(0, |last: &Route<N, E, C1, C2>| last.nodes.len()), || 0)?;
            let route = Route::named(names, net.unpack(path)?)?;
            meter.held += route.bytes();
            routes.push(route);
            Ok(())
        });
        if let Some(stop) = Halt::into_stop(outcome)? {
            (stopped, suboptimality) = (stopped.or(Some(stop)), None);
            totals.truncate(routes.len());
        }
        for (route, strategies) in routes.iter_mut().zip(strategies(Arithmetic::of::<C1, C2>(), &totals)) {
            route.strategies = strategies;
        }
        Ok(Self { routes, searches, stopped, suboptimality })
    }

    /// Sorted routes that were put together from those of other queries.
    pub(crate) fn from_parts(
        mut routes: Vec<Route<N, E, C1, C2>>,
        searches: usize,
        stopped: Option<Stop>,
        suboptimality: Option<f64>,
    ) -> Self {
        let ranges = strategies(Arithmetic::of::<C1, C2>(), &routes.iter().map(totals_of).collect::<Vec<_>>());
        routes.iter_mut().zip(ranges).for_each(|(route, range)| route.strategies = range);
        Self { routes, searches, stopped, suboptimality }
    }

    pub(crate) fn map_nodes<M>(self, convert: impl Fn(N) -> M) -> Routes<M, E, C1, C2> {
        let Self { routes, searches, stopped, suboptimality } = self;
        let converted = |Route { nodes, edges, costs, strategies }: Route<N, E, C1, C2>| Route {
            nodes: nodes.into_iter().map(&convert).collect(),
            edges,
            costs,
            strategies,
        };
        Routes { routes: routes.into_iter().map(converted).collect(), searches, stopped, suboptimality }
    }

    /// These routes, as the answer to a query that a limit has stopped later on.
    #[cfg(feature = "files")]
    pub(crate) fn stopped_by(self, stopped: Option<Stop>) -> Self {
        Self { stopped, ..self }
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
    /// costs at most `1 + suboptimality` times the optimum. Under a window, that holds for the `k`
    /// whose optimum lies inside. `None` if nothing is proven.
    pub fn suboptimality(&self) -> Option<f64> {
        self.suboptimality
    }
}

/// For each of the sorted points, the range of `k` in which it is the best.
fn strategies(sums: [Arithmetic; 2], points: &[Totals]) -> Vec<Option<(f64, f64)>> {
    let hull = vertices(sums, points);
    let (mut ranges, mut low) = (vec![None; points.len()], 0.0);
    for (place, &index) in hull.iter().enumerate() {
        let high = hull.get(place + 1).map_or(1.0, |&next| {
            let (a, b) = (points[index], points[next]);
            let span =
                |i: usize, high: Totals, low: Totals| sums[i].difference(high[i], low[i]) / sums[i].per_unit as f64;
            (1.0 / (1.0 + span(1, a, b) / span(0, b, a))).max(low)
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
