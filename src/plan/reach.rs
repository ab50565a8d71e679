//! The safest route from one source to everywhere.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::OnceLock;

use super::route::{Route, costs};
use crate::cost::{Summable, Totals};
use crate::graph::NodeMap;
use crate::search::{Direction, Halt, Meter, Named, Objective, Tree, best_edge};
use crate::{Cost, Error, Stop};

/// The route with the lowest second cost from one source to every node that it can reach. Of
/// several such routes it is the one with the lowest first cost.
///
/// [`Planner::reach`](crate::Planner::reach) makes it.
#[derive(Clone, Debug)]
pub struct Reach<N, E, C1, C2> {
    entries: Vec<Entry<N, E>>,
    /// Each node's entry. Drawing a whole raster does not need it.
    places: OnceLock<NodeMap<N, u32>>,
    stopped: Option<Stop>,
    costs: std::marker::PhantomData<fn() -> (C1, C2)>,
}

#[derive(Clone, Debug)]
struct Entry<N, E> {
    node: N,
    totals: Totals,
    /// The entry before, and the edge from there.
    from: Option<(u32, E)>,
}

impl<N: Copy + Eq + Hash + Debug, E: Copy, C1: Cost, C2: Cost> Reach<N, E, C1, C2> {
    pub(super) fn new(net: &impl Named<N, E>, tree: &mut Tree, mut meter: Meter, source: N) -> Result<Self, Error> {
        let roots = [net.number(source)?];
        let stopped = Halt::sort(tree.span(net, Objective::Second, Direction::Forward, &roots, &mut meter))?;
        let mut places = vec![0; net.len()];
        tree.branches().zip(0..).for_each(|(node, place)| places[node as usize] = place);
        let entries = tree.branches().map(|node| {
            let from = tree.parent(node).map(|parent| {
                let (step, _) = best_edge(net, &Objective::Second, parent, node)?;
                Ok((places[parent as usize], net.edge(step)?))
            });
            Ok(Entry { node: net.node(node)?, totals: tree.totals(node).unwrap_or_default(), from: from.transpose()? })
        });
        let entries = entries.collect::<Result<_, Error>>()?;
        Ok(Self { entries, places: OnceLock::new(), stopped, costs: std::marker::PhantomData })
    }

    /// Every node reached, with its survival `exp(-c2)`, in no set order.
    pub fn survivals(&self) -> impl ExactSizeIterator<Item = (N, f64)> {
        self.entries.iter().map(|entry| (entry.node, (-C2::Number::ARITHMETIC.real(entry.totals[1])).exp()))
    }

    /// The costs of the safest route to `node`.
    ///
    /// # Errors
    /// [`Error::NoRoute`] if the node was not reached, and [`Error::Overflow`].
    pub fn costs_to(&self, node: N) -> Result<(C1, C2), Error> {
        costs(self.entry(node)?.totals)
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
        Route::new(nodes, branch.iter().rev().filter_map(|entry| Some(entry.from?.1)).collect(), last.totals)
    }

    /// Whether every reachable node was reached.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
    }

    /// The limit that stopped the query, if one did. The routes that it holds are still the safest.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    fn entry(&self, node: N) -> Result<&Entry<N, E>, Error> {
        let places = self.places.get_or_init(|| self.entries.iter().map(|entry| entry.node).zip(0..).collect());
        let place = places.get(&node).ok_or_else(|| Error::no_route(self.entries[0].node, &[node]))?;
        Ok(&self.entries[*place as usize])
    }
}

#[cfg(feature = "serde")]
impl<N, E, C1, C2> serde::Serialize for Reach<N, E, C1, C2>
where
    N: serde::Serialize + Copy,
    E: serde::Serialize + Copy,
    C1: Cost + serde::Serialize,
    C2: Cost + serde::Serialize,
{
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Reached<N, E, C> {
            node: N,
            costs: C,
            from: Option<(N, E)>,
        }
        #[derive(serde::Serialize)]
        struct Whole<T> {
            nodes: Vec<T>,
            stopped: Option<Stop>,
        }
        let nodes = self.entries.iter().map(|entry| {
            let from = entry.from.map(|(place, edge)| (self.entries[place as usize].node, edge));
            costs::<C1, C2>(entry.totals).map(|costs| Reached { node: entry.node, costs, from })
        });
        let nodes = nodes.collect::<Result<_, _>>().map_err(serde::ser::Error::custom)?;
        Whole { nodes, stopped: self.stopped }.serialize(serializer)
    }
}
