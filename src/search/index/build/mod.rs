//! Building a hierarchy: contracting the nodes in rounds, the least important first.
//!
//! At first the shortcuts keep every Pareto-optimal path. When that stops paying, the nodes that are left become the core, and from
//! there on shortcuts only keep the vertices of hulls.

mod interval;
mod order;
mod patience;
mod remaining;
mod rewiring;
mod searches;
mod shortcuts;
mod trial;
mod witness;

use self::interval::{Interval, Scales};
use self::order::{Order, share_needed};
pub(crate) use self::patience::Declined;
use self::patience::Patience;
use self::remaining::{Kept, Link, Links, Remaining};
use self::rewiring::Rewiring;
use self::searches::Searches;
use self::shortcuts::Shortcut;
use super::{Arc, Blueprint, Edges, Role};
use crate::Error;
use crate::parallel::both;
use crate::search::{Halt, Meter};

/// While the front is kept, a node with more ways through it is left for later.
const MOST_FRONT_PAIRS: usize = 100;

/// About the memory that an arc takes while building, with its links and their spare room, and that of a node.
const BYTES_AN_ARC: usize = size_of::<Arc>() + 3 * size_of::<Link>();
const BYTES_A_NODE: usize = size_of::<Links>() + 64;

/// Reviews begin when this share of the nodes is left. Before that, the number of neighbours says enough.
const FIRST_REVIEW: f64 = 0.25;

/// A node with more ways through it than this goes last without any review.
const MOST_REVIEWED_PAIRS: usize = 1 << 18;

/// Progress is told in so many parts.
const PARTS: usize = 1000;

struct Builder<'m> {
    graph: Remaining,
    /// The nodes that remain, and the others in the order in which they went.
    nodes: Vec<u32>,
    contracted: Vec<u32>,
    order: Order,
    roles: Vec<Role>,
    core: usize,
    /// The next review is due when this share of the nodes is left.
    next_review: f64,
    /// Whether each node goes in this round.
    is_chosen: Vec<bool>,
    rewiring: Rewiring,
    searches: Searches,
    meter: &'m mut Meter,
}

/// Contracts a graph, unless that does not pay. It tells `progress` how many parts are done, and of how many.
pub(super) fn contract(
    edges: &Edges,
    meter: &mut Meter,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<Result<Blueprint, Declined>, Halt> {
    let Some(in_all) = edges.in_all() else { return Ok(Err(Declined::Overflow)) };
    if patience::is_dense(edges) {
        return Ok(Err(Declined::Dense));
    }
    let scales = Scales::new(edges.sums, in_all);
    if trial::is_hopeless(edges, scales, meter)? {
        return Ok(Err(Declined::Growing));
    }
    let mut builder = Builder::new(edges, scales, meter)?;
    let mut patience = Patience::new(edges.nodes, builder.graph.arcs_among(&builder.nodes));
    while !builder.nodes.is_empty() {
        // Each halving of the nodes takes about as long as the last.
        progress((PARTS as f64 * -builder.share_left().ln() / (edges.nodes as f64).ln_1p()) as usize, PARTS);
        let chosen = builder.begin_round()?;
        if let Err(declined) =
            patience.allow(&builder.graph, &builder.order, [&builder.nodes, &chosen], builder.searches.work())
        {
            return Ok(Err(declined));
        }
        builder.take_out(&chosen)?;
    }
    progress(PARTS, PARTS);
    builder.contracted.reverse();
    let Builder { graph: Remaining { arcs, links, .. }, contracted, core, roles, .. } = builder;
    // To free the many lists takes about as long as the blueprint does.
    Ok(Ok(both(|| Blueprint::new(contracted, core, &arcs, roles), || drop(links)).0))
}

impl<'m> Builder<'m> {
    fn new(edges: &Edges, scales: Scales, meter: &'m mut Meter) -> Result<Self, Halt> {
        let count = edges.nodes;
        meter.held += count * BYTES_A_NODE;
        meter.look(edges.arcs.len() * BYTES_AN_ARC)?;
        let (links, is_contracted) = (vec![Links::default(); count], vec![false; count]);
        let mut graph = Remaining { scales, kept: Kept::Front, arcs: edges.arcs.clone(), links, is_contracted };
        let (mut rewiring, mut order) = (Rewiring::new(count), Order::new(count));
        (0..count as u32).for_each(|node| rewiring.touch(node));
        for (edge, id) in edges.arcs.iter().zip(0..).filter(|(arc, _)| edges.is_usable(arc)) {
            meter.chore(1, || 0)?;
            rewiring.add(id, edge.ends, Interval::WHOLE);
        }
        rewiring.apply(&mut graph, &mut order);
        Ok(Self {
            graph,
            nodes: (0..count as u32).collect(),
            contracted: Vec::with_capacity(count),
            order,
            roles: vec![Role::NONE; edges.arcs.len()],
            core: 0,
            next_review: FIRST_REVIEW,
            is_chosen: vec![false; count],
            rewiring,
            searches: Searches::new(count),
            meter,
        })
    }

    fn share_left(&self) -> f64 {
        self.nodes.len() as f64 / self.is_chosen.len() as f64
    }

    /// Chooses the nodes of a round, after a review if one is due.
    fn begin_round(&mut self) -> Result<Vec<u32>, Halt> {
        let left = self.share_left();
        if left <= self.next_review {
            self.review()?;
            // The last few nodes matter most to queries, so they are reviewed most often.
            self.next_review = left * (1.0 - (1.2 * left.cbrt()).min(0.5));
        }
        Ok(self.choose())
    }

    /// Contracts the nodes of a round.
    fn take_out(&mut self, chosen: &[u32]) -> Result<(), Halt> {
        let shortcuts = self.shortcuts_past(chosen)?;
        Ok(self.replace(chosen, &shortcuts)?)
    }

    /// Estimates afresh which shortcuts the nodes would need whose links have changed.
    fn review(&mut self) -> Result<(), Halt> {
        let Self { graph, order, searches, meter, .. } = self;
        let stale: Vec<_> = self
            .nodes
            .iter()
            .copied()
            .filter(|&node| order.is_stale(node) && graph.pairs(node) <= MOST_REVIEWED_PAIRS)
            .collect();
        let work = |search: &mut _, &node: &u32, found: &mut Vec<_>| found.push(share_needed(graph, search, node));
        let shares =
            searches.run_all(&stale, |&node| graph.pairs(node), work, meter, graph.arcs.len() * BYTES_AN_ARC)?;
        stale.into_iter().zip(shares).for_each(|(node, needed)| order.review(graph, node, needed));
        Ok(())
    }

    /// The nodes of the next round. If most of them are too costly to keep the front past, the remaining ones first become the core.
    fn choose(&mut self) -> Vec<u32> {
        let chosen = self.order.least_important(&self.graph, &self.nodes);
        if self.graph.kept == Kept::Hull {
            return chosen;
        }
        let cheap: Vec<_> = chosen.iter().copied().filter(|&node| self.graph.pairs(node) <= MOST_FRONT_PAIRS).collect();
        if 2 * cheap.len() > chosen.len() {
            return cheap;
        }
        for &node in &self.nodes {
            self.graph.links[node as usize][0].iter().for_each(|link| self.roles[link.arc as usize].has_front = true);
            self.rewiring.touch(node);
        }
        (self.graph.kept, self.core) = (Kept::Hull, self.nodes.len());
        self.rewiring.apply(&mut self.graph, &mut self.order);
        chosen
    }

    /// The shortcuts past some nodes.
    fn shortcuts_past(&mut self, chosen: &[u32]) -> Result<Vec<Shortcut>, Halt> {
        let Self { graph, is_chosen, searches, meter, .. } = self;
        chosen.iter().for_each(|&node| is_chosen[node as usize] = true);
        let entries =
            |&node: &u32| graph.links[node as usize][1].chunk_by(|a, b| a.far == b.far).map(move |links| (node, links));
        let pairs = |&(node, links): &(u32, &[Link])| links.len() * graph.links[node as usize][0].len();
        let work = |search: &mut _, &(node, links): &(u32, &[Link]), found: &mut _| {
            graph.add_shortcuts(search, node, links, |other| other < node && is_chosen[other as usize], found);
        };
        let entries: Vec<_> = chosen.iter().flat_map(entries).collect();
        let shortcuts = searches.run_all(&entries, pairs, work, meter, graph.arcs.len() * BYTES_AN_ARC)?;
        chosen.iter().for_each(|&node| is_chosen[node as usize] = false);
        Ok(shortcuts)
    }

    /// Puts shortcuts in the place of the `chosen` nodes.
    fn replace(&mut self, chosen: &[u32], shortcuts: &[Shortcut]) -> Result<(), Error> {
        for &node in chosen {
            for link in self.graph.links[node as usize].iter().flatten() {
                let role = &mut self.roles[link.arc as usize];
                *role = Role {
                    has_front: role.has_front || self.graph.kept == Kept::Front,
                    has_hull: !link.interval.is_empty(),
                };
                self.rewiring.touch(link.far);
            }
            self.order.raise_neighbours(&self.graph, node);
            self.graph.is_contracted[node as usize] = true;
        }
        self.contracted.extend(chosen);
        self.nodes.retain(|&node| !self.graph.is_contracted[node as usize]);

        Error::check_count("edges and shortcuts", self.graph.arcs.len() + shortcuts.len())?;
        for shortcut in shortcuts {
            self.rewiring.add(self.graph.arcs.len() as u32, shortcut.arc.ends, shortcut.interval);
            self.graph.arcs.push(shortcut.arc);
        }
        self.roles.resize(self.graph.arcs.len(), Role::NONE);
        self.rewiring.apply(&mut self.graph, &mut self.order);
        Ok(())
    }
}
