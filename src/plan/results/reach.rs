//! The safest route, or the best for a weighting, from the sources to everywhere.

use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::OnceLock;

use super::route::{Route, costs};
use crate::cost::{Arithmetic, Totals};
use crate::graph::NodeMap;
use crate::{Cost, Error, Stop};

/// The route with the lowest second cost from a source to every node that it can reach. Of several
/// such routes it is the one with the lowest first cost.
///
/// [`Planner::reach`](crate::Planner::reach) makes it. In one from [`reach_weighted`](crate::Planner::reach_weighted), the best route
/// for that weighting takes the place of the safest.
#[derive(Clone, Debug)]
pub struct Reach<N, E, C1, C2> {
    pub(crate) entries: Vec<Entry<N, E>>,
    /// The entry of each node's own route. Where floats tie, a route can start with
    /// one that is not the safest to its own end. Such entries are not listed here.
    pub(crate) safest: Vec<u32>,
    /// Each node's entry. Drawing a whole raster does not need it.
    places: OnceLock<NodeMap<N, u32>>,
    stopped: Option<Stop>,
    costs: PhantomData<fn() -> (C1, C2)>,
}

/// A route: an earlier one, and one more edge.
#[derive(Clone, Debug)]
pub(crate) struct Entry<N, E> {
    pub node: N,
    pub totals: Totals,
    /// Which cost has outgrown 64 bits, as 1 or 2, or else 0.
    pub overflow: u8,
    /// The entry before, and the edge from there.
    pub from: Option<(u32, E)>,
}

impl<N, E> Entry<N, E> {
    pub fn checked_totals(&self) -> Result<Totals, Error> {
        if self.overflow == 0 { Ok(self.totals) } else { Err(Error::Overflow { cost: self.overflow }) }
    }
}

impl<N, E, C1, C2> Reach<N, E, C1, C2> {
    pub(crate) fn from_entries(entries: Vec<Entry<N, E>>, safest: Vec<u32>, stopped: Option<Stop>) -> Self {
        Self { entries, safest, places: OnceLock::new(), stopped, costs: PhantomData }
    }

    /// Whether every reachable node was reached.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
    }

    /// The limit that stopped the query, if one did. The routes that it holds are still the safest.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }
}

impl<N: Copy + Eq + Hash + Debug, E: Copy, C1: Cost, C2: Cost> Reach<N, E, C1, C2> {
    /// Every node reached, with its survival `exp(-c2)`, in no set order.
    pub fn survivals(&self) -> impl ExactSizeIterator<Item = (N, f64)> {
        self.totals().map(|(node, [_, risk])| (node, (-risk).exp()))
    }

    /// Every node reached, with the two costs of its safest route as floats, in no set order.
    pub fn totals(&self) -> impl ExactSizeIterator<Item = (N, [f64; 2])> {
        let (sums, entries) =
            (Arithmetic::of::<C1, C2>(), self.safest.iter().map(|&place| &self.entries[place as usize]));
        entries.map(move |entry| (entry.node, [0, 1].map(|i| sums[i].in_units(entry.totals[i]))))
    }

    /// The source that the route to each node leaves from, in the order of [`Self::totals`].
    pub fn sources(&self) -> impl ExactSizeIterator<Item = N> {
        const UNKNOWN: u32 = u32::MAX;
        let (mut roots, mut branch) = (vec![UNKNOWN; self.entries.len()], Vec::new());
        self.safest.iter().map(move |&own| {
            let mut place = own as usize;
            while let (UNKNOWN, Some((before, _))) = (roots[place], self.entries[place].from) {
                branch.push(std::mem::replace(&mut place, before as usize));
            }
            let root = if roots[place] == UNKNOWN { place as u32 } else { roots[place] };
            branch.drain(..).for_each(|passed| roots[passed] = root);
            self.entries[root as usize].node
        })
    }

    /// The costs of the safest route to `node`.
    ///
    /// # Errors
    /// [`Error::NoRoute`] if the node was not reached, and [`Error::Overflow`].
    pub fn costs_to(&self, node: N) -> Result<(C1, C2), Error> {
        costs(self.entry(node)?.checked_totals()?)
    }

    /// The safest route to `node`.
    ///
    /// # Errors
    /// As [`Self::costs_to`].
    pub fn route_to(&self, node: N) -> Result<Route<N, E, C1, C2>, Error> {
        let last = self.entry(node)?;
        let branch = std::iter::successors(Some(last), |entry| entry.from.map(|from| &self.entries[from.0 as usize]));
        let branch: Vec<_> = branch.collect();
        let nodes = branch.iter().rev().map(|entry| entry.node).collect();
        Route::new(nodes, branch.iter().rev().filter_map(|entry| Some(entry.from?.1)).collect(), last.checked_totals()?)
    }

    fn entry(&self, node: N) -> Result<&Entry<N, E>, Error> {
        let by_node = || self.safest.iter().map(|&place| (self.entries[place as usize].node, place)).collect();
        let place = self.places.get_or_init(by_node).get(&node).ok_or_else(|| {
            let sources = self.entries.iter().filter(|entry| entry.from.is_none());
            Error::no_route(&sources.map(|entry| entry.node).collect::<Vec<_>>(), &[node])
        })?;
        Ok(&self.entries[*place as usize])
    }
}
