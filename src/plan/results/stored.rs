//! Results as serde stores them. Reading checks all that their methods rely on.

use std::hash::Hash;

use serde::de::Error as _;
use serde::ser::{Error as _, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::reach::Entry;
use super::route::costs;
use crate::cost::{Summable, total};
use crate::graph::NodeMap;
use crate::plan::{Reach, Route};
use crate::{Cost, Stop};

#[derive(Deserialize)]
#[serde(rename = "Route")]
struct StoredRoute<N, E, C1, C2> {
    nodes: Vec<N>,
    edges: Vec<E>,
    costs: (C1, C2),
    strategies: Option<(f64, f64)>,
}

impl<'de, N, E, C1, C2> Deserialize<'de> for Route<N, E, C1, C2>
where
    N: Deserialize<'de>,
    E: Deserialize<'de>,
    C1: Deserialize<'de>,
    C2: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredRoute { nodes, edges, costs, strategies } = StoredRoute::deserialize(deserializer)?;
        if nodes.len() != edges.len() + 1 {
            return Err(D::Error::custom(format!("a route of {} nodes has {} edges", nodes.len(), edges.len())));
        }
        Ok(Self { nodes, edges, costs, strategies })
    }
}

/// A route of a reach: where it ends, what it costs, and the node and the edge before.
#[derive(Serialize, Deserialize)]
struct Reached<N, E, C> {
    node: N,
    costs: C,
    from: Option<(N, E)>,
}

/// The routes that do not simply go on from the safest route to the node before.
#[derive(Serialize, Deserialize)]
struct NearTies<N, E, C> {
    /// Routes that only lead on to others. They are numbered on from the reach's own.
    prefixes: Vec<Reached<N, E, C>>,
    /// The number of a route, and of the one that it goes on from.
    links: Vec<(u32, u32)>,
}

#[derive(Deserialize)]
#[serde(rename = "Reach", bound = "N: Deserialize<'de>, E: Deserialize<'de>, C: Deserialize<'de>")]
struct StoredReach<N, E, C> {
    nodes: Vec<Reached<N, E, C>>,
    stopped: Option<Stop>,
    #[serde(default)]
    near_ties: Option<NearTies<N, E, C>>,
}

impl<N, E, C1, C2> Serialize for Reach<N, E, C1, C2>
where
    N: Serialize + Copy,
    E: Serialize + Copy,
    C1: Cost + Serialize,
    C2: Cost + Serialize,
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (order, numbers) = self.numbering();
        let parent = |place: &u32| self.entries[*place as usize].from.map(|(parent, _)| numbers[parent as usize]);
        let links = order.iter().zip(0..).filter_map(|(place, number)| Some((number, parent(place)?)));
        let links: Vec<_> = links.filter(|&(_, parent)| parent as usize >= self.safest.len()).collect();

        let reached = order.iter().map(|&place| {
            let entry = &self.entries[place as usize];
            let from = entry.from.map(|(parent, edge)| (self.entries[parent as usize].node, edge));
            entry.checked_totals().and_then(costs::<C1, C2>).map(|costs| Reached { node: entry.node, costs, from })
        });
        let mut nodes = reached.collect::<Result<Vec<_>, _>>().map_err(S::Error::custom)?;
        let prefixes = nodes.split_off(self.safest.len());
        let near_ties = (!links.is_empty()).then_some(NearTies { prefixes, links });

        // A format without names for its fields cannot leave one out.
        let has_third = near_ties.is_some() || !serializer.is_human_readable();
        let mut fields = serializer.serialize_struct("Reach", 2 + usize::from(has_third))?;
        fields.serialize_field("nodes", &nodes)?;
        fields.serialize_field("stopped", &self.stopped())?;
        if has_third {
            fields.serialize_field("near_ties", &near_ties)?;
        }
        fields.end()
    }
}

impl<N, E, C1, C2> Reach<N, E, C1, C2> {
    /// The entries to store, each node's own first and then their prefixes, and each entry's place among them.
    fn numbering(&self) -> (Vec<u32>, Vec<u32>) {
        const UNUSED: u32 = u32::MAX;
        let (mut order, mut numbers) = (self.safest.clone(), vec![UNUSED; self.entries.len()]);
        order.iter().zip(0..).for_each(|(&place, number)| numbers[place as usize] = number);
        let mut next = 0;
        while let Some(&place) = order.get(next) {
            let parent = self.entries[place as usize].from.as_ref().map(|from| from.0);
            if let Some(parent) = parent.filter(|&parent| numbers[parent as usize] == UNUSED) {
                numbers[parent as usize] = order.len() as u32;
                order.push(parent);
            }
            next += 1;
        }
        (order, numbers)
    }
}

impl<'de, N, E, C1, C2> Deserialize<'de> for Reach<N, E, C1, C2>
where
    N: Deserialize<'de> + Copy + Eq + Hash,
    E: Deserialize<'de>,
    C1: Cost + Deserialize<'de>,
    C2: Cost + Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredReach::<N, E, (C1, C2)> { nodes, stopped, near_ties } = StoredReach::deserialize(deserializer)?;
        let NearTies { prefixes, links } = near_ties.unwrap_or(NearTies { prefixes: Vec::new(), links: Vec::new() });
        let (count, links) = (nodes.len() as u32, links.into_iter().collect::<NodeMap<_, _>>());
        let own: NodeMap<N, u32> = nodes.iter().map(|reached| reached.node).zip(0..).collect();
        if own.len() != nodes.len() {
            return Err(D::Error::custom("a reach lists a node twice"));
        }

        let all_nodes: Vec<N> = nodes.iter().chain(&prefixes).map(|reached| reached.node).collect();
        let entry = |(Reached { node, costs: (c1, c2), from }, number): (Reached<N, E, (C1, C2)>, u32)| {
            if !(c1.to_number().is_valid() && c2.to_number().is_valid()) {
                return Err(D::Error::custom("a cost in a reach is negative or NaN"));
            }
            let from = from.map(|(before, edge)| {
                let parent = links.get(&number).or(own.get(&before)).copied();
                let parent = parent.filter(|&parent| all_nodes.get(parent as usize) == Some(&before));
                parent.map(|parent| (parent, edge)).ok_or_else(|| D::Error::custom("a route in a reach has no start"))
            });
            Ok(Entry { node, totals: [total(c1), total(c2)], overflow: 0, from: from.transpose()? })
        };
        let entries = nodes.into_iter().chain(prefixes).zip(0..).map(entry).collect::<Result<Vec<_>, _>>()?;
        if has_cycle(&entries) {
            return Err(D::Error::custom("a route in a reach goes round in a circle"));
        }
        Ok(Self::from_entries(entries, (0..count).collect(), stopped))
    }
}

/// Walks back from every entry. A walk that meets its own track has found a cycle.
fn has_cycle<N, E>(entries: &[Entry<N, E>]) -> bool {
    let mut first_walk = vec![None; entries.len()];
    (0..entries.len()).any(|walk| {
        let mut at = Some(walk);
        while let Some(place) = at.filter(|&place| first_walk[place].is_none()) {
            first_walk[place] = Some(walk);
            at = entries[place].from.as_ref().map(|from| from.0 as usize);
        }
        at.is_some_and(|place| first_walk[place] == Some(walk))
    })
}
