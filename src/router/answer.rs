//! What a router answers.

use std::marker::PhantomData;
use std::sync::Arc;

use super::{Amount, Snap};
use crate::files::EdgeList;
use crate::terrain::{CostNames, Grid, Position, Track};
use crate::{Route, Stop};

/// A route with less survival than this is no good answer.
const HOPEFUL: f64 = 0.5;

/// The routes that a request asked for, by rising length.
#[derive(Clone, Debug)]
pub struct Plan<'r> {
    pub(super) found: Found,
    pub(super) stops: Vec<Position>,
    pub(super) stopped: Option<Stop>,
    pub(super) suboptimality: Option<f64>,
    pub(super) warnings: Vec<String>,
    pub(super) snaps: Vec<Snap>,
    pub(super) names: Option<Arc<CostNames>>,
    pub(super) router: PhantomData<&'r ()>,
}

/// A front can be huge, so a graph's routes are only spelt out one at a time.
#[derive(Clone, Debug)]
pub(super) enum Found {
    Tracks(Vec<Track>),
    Integers(Arc<EdgeList>, Vec<Route<u32, usize, u64, u64>>),
    Floats(Arc<EdgeList>, Vec<Route<u32, usize, f64, f64>>),
}

impl<'r> Plan<'r> {
    /// A plan of which nothing is proven.
    pub(super) fn of(found: Found, stops: Vec<Position>, stopped: Option<Stop>) -> Self {
        let (suboptimality, warnings, snaps, names, router) = Default::default();
        Self { found, stops, stopped, suboptimality, warnings, snaps, names, router }
    }

    /// This plan without its tie to the router, so that it can be kept while that changes or goes. Nothing is copied.
    pub fn into_owned(self) -> Plan<'static> {
        let Self { found, stops, stopped, suboptimality, warnings, snaps, names, .. } = self;
        Plan { found, stops, stopped, suboptimality, warnings, snaps, names, router: PhantomData }
    }

    pub(super) fn with_snaps(self, snaps: Vec<Snap>) -> Self {
        Self { warnings: snaps.iter().filter_map(Snap::warning).collect(), snaps, ..self }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.costs().is_empty()
    }

    /// Each route in the file's own coordinates and names.
    pub fn tracks(&self) -> impl ExactSizeIterator<Item = Track> {
        let named = |track: Track| {
            self.names.iter().fold(track, |track, names| track.with_cost_names(names.get(), names.has_survival))
        };
        let tracks = (0..self.costs().len()).map(|at| match &self.found {
            Found::Tracks(tracks) => tracks[at].clone(),
            Found::Integers(list, routes) => list.track(&routes[at]),
            Found::Floats(list, routes) => list.track(&routes[at]),
        });
        tracks.map(named)
    }

    /// On a graph, the nodes and the edges of each route by their numbers in the [graph file](super::Router::edge_list). That is far
    /// quicker than to spell out their tracks. It is empty on a map.
    pub fn paths(&self) -> Vec<(&[u32], &[usize])> {
        match &self.found {
            Found::Tracks(_) => Vec::new(),
            Found::Integers(_, routes) => routes.iter().map(|route| (route.nodes(), route.edges())).collect(),
            Found::Floats(_, routes) => routes.iter().map(|route| (route.nodes(), route.edges())).collect(),
        }
    }

    /// The two costs of each route.
    pub fn costs(&self) -> Vec<[Amount; 2]> {
        match &self.found {
            Found::Tracks(tracks) => {
                tracks.iter().map(|track| [track.length(), track.risk()].map(Amount::Real)).collect()
            }
            Found::Integers(_, routes) => {
                routes.iter().map(|route| <[_; 2]>::from(route.costs()).map(Amount::Whole)).collect()
            }
            Found::Floats(_, routes) => {
                routes.iter().map(|route| <[_; 2]>::from(route.costs()).map(Amount::Real)).collect()
            }
        }
    }

    /// Where the stops on the way lie, if they have positions.
    pub fn stops(&self) -> &[Position] {
        &self.stops
    }

    /// On a graph, how far each place that was given as a position has moved to its node.
    pub fn snaps(&self) -> &[Snap] {
        &self.snaps
    }

    /// Where the answer could mislead. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Warns if a limit on the detour has left only routes that will probably fail.
    pub(super) fn check_detour(&mut self, max_detour: f64) {
        let best = self.costs().last().map(|[_, risk]| (-risk.real()).exp());
        if let Some(best) = best.filter(|&best| max_detour.is_finite() && best < HOPEFUL) {
            self.warnings.push(format!(
                "the safest route of at most {max_detour} times the shortest has a survival of only {best:.3}; a longer one \
                 may be far safer, so raise --max-detour or leave it out"
            ));
        }
    }

    /// See [`Routes::stopped`](crate::Routes::stopped).
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// See [`Routes::suboptimality`](crate::Routes::suboptimality).
    pub fn suboptimality(&self) -> Option<f64> {
        self.suboptimality
    }
}

/// One value for each node of a map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NodeRaster {
    /// A cell for each node.
    pub grid: Grid,
    /// Row by row. NaN where there is none.
    pub values: Vec<f32>,
    /// The limit that left some out, if one did.
    pub stopped: Option<Stop>,
}

/// The best route to one node of a graph.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// The node's number in the [graph file](super::Router::edge_list).
    pub node: u32,
    /// The two costs of the route.
    pub costs: [f64; 2],
    /// The same, with whole numbers exact however large they are.
    pub amounts: [Amount; 2],
    /// The start that it leaves from, counted from 1.
    pub source: usize,
}

/// Where routes lead from some starts, and how safely. With a weighting, the best routes for that take the place of the safest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage<'r> {
    /// The safest route to each goal of the request, and the limit that stopped the search.
    pub plan: Plan<'r>,
    /// How many nodes there are.
    pub nodes: usize,
    /// The number of each node that was reached, in order, with its best survival.
    pub survivals: Vec<(u32, f64)>,
    /// On a map, the same as a raster.
    pub survival: Option<NodeRaster>,
    /// On a map, the first cost of the safest route to each node.
    pub length: Option<NodeRaster>,
    /// On a map, the risk of that route.
    pub risk: Option<NodeRaster>,
    /// Where the starts lie, if they have positions.
    pub starts: Vec<Position>,
    /// The weighting, if there is one.
    pub k: Option<f64>,
    /// On a map and with a weighting, the least weighted cost.
    pub weighted: Option<NodeRaster>,
    /// On a map and with a weighting, the start that the route leaves from, counted from 1.
    pub source: Option<NodeRaster>,
    /// On a graph, each node that was reached, in order.
    pub arrivals: Vec<Arrival>,
}

impl Coverage<'_> {
    /// See [`Plan::into_owned`].
    pub fn into_owned(self) -> Coverage<'static> {
        let Self { plan, nodes, survivals, survival, length, risk, starts, k, weighted, source, arrivals } = self;
        Coverage {
            plan: plan.into_owned(),
            nodes,
            survivals,
            survival,
            length,
            risk,
            starts,
            k,
            weighted,
            source,
            arrivals,
        }
    }
}

/// The ground that the nearly best routes for one weighting pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corridor<'r> {
    /// The best route, and the limit that stopped the search.
    pub plan: Plan<'r>,
    /// By how many percent the best route through each node exceeds it. NaN outside the corridor.
    pub percent: NodeRaster,
}
