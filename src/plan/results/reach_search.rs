//! The search behind a [`Reach`].

use super::reach::Entry;
use crate::cost::Totals;
use crate::graph::NodeMap;
use crate::graph::tiles::TiledGraph;
use crate::plan::Reach;
use crate::search::{
    Buffers, Direction, EdgeNames, Forest, Growth, Halt, Itinerary, Meter, Names, Network, NodeTable, Objective,
    SafestRoutes, Step, Surface, TileNames, Tiled, Tree, score_links, unmirrored,
};
use crate::{Cost, Error, Stop};

/// The memory that a node takes beside its entry, in the lists that lead to that.
const BYTES_BESIDE: usize = 24;

/// Labels become entries in batches of at least this many, so that little is left to do after a stop.
const BATCH: usize = 512;

impl<N: Copy, E: Copy, C1: Cost, C2: Cost> Reach<N, E, C1, C2> {
    pub(crate) fn new<Net: Network>(
        net: &Net,
        names: &impl EdgeNames<Net, N, E>,
        tree: &mut Tree,
        meter: Meter,
        sources: &[N],
        objective: Objective,
    ) -> Result<Self, Error> {
        let roots = names.numbers(sources)?;
        let growth = Growth::spanning(objective, Direction::Forward, &roots);
        let mut search = ReachSearch { net, names, tree, meter, entries: Vec::new(), safest: Vec::new() };
        let outcome = search.span(&growth).and_then(|()| search.settle_near_ties(&growth));
        let stopped = Halt::into_stop(outcome)?;
        if search.entries.is_empty() {
            return Self::at_sources(names, &roots, stopped);
        }
        Ok(Self::from_entries(search.entries, search.safest, stopped))
    }

    /// What is known after a stop before the first step.
    fn at_sources(names: &impl Names<N, E>, roots: &[u32], stopped: Option<Stop>) -> Result<Self, Error> {
        let source = |&root| Ok(Entry { node: names.node(root)?, totals: [0; 2], overflow: 0, from: None });
        let entries = roots.iter().map(source).collect::<Result<_, Error>>()?;
        Ok(Self::of_all(entries, stopped))
    }

    /// On a grid, sweeps do it if they can. They need some steps after a stop, which a cap on work does not leave. Otherwise a
    /// tree does it.
    pub(crate) fn on_tiles(
        tiled: &dyn TiledGraph<N, E>,
        buffers: &mut Buffers,
        mut meter: Meter,
        sources: &[N],
        objective: Objective,
    ) -> Result<Self, Error> {
        let (tiles, names) = (tiled.tiles(), TileNames::new(tiled));
        let roots = names.numbers(sources)?;
        let links = match score_links(&tiles, &mut meter) {
            Ok(links) => links,
            Err(halt) => return Self::at_sources(&names, &roots, Halt::into_stop(Err(halt))?),
        };
        let trip = Itinerary::new(&tiles, roots, &[], Vec::new());
        let net = Tiled::new(tiles, links, &trip);
        let swept = match objective {
            _ if meter.caps_work() => None,
            Objective::Second => Self::by_exact_sweeps(&net, &names, buffers, &mut meter)?,
            _ => Self::by_one_sweep(&net, &names, buffers, &mut meter, objective)?,
        };
        swept.map_or_else(|| Self::new(&net, &names, &mut buffers.tree, meter, sources, objective), Ok)
    }

    /// The safest routes, if their sums fit 31 bits.
    fn by_exact_sweeps(
        net: &Tiled<'_>,
        names: &impl Names<N, E>,
        buffers: &mut Buffers,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Error> {
        let routes = SafestRoutes::new(net, buffers, meter, size_of::<Entry<N, E>>() + BYTES_BESIDE)?;
        routes
            .map(|routes| {
                Ok(Self::of_all(
                    entries_of(routes.nodes().collect(), |node| routes.route_to(node), net, names)?,
                    routes.stopped,
                ))
            })
            .transpose()
    }

    /// The best routes for any other objective, if all can be proven.
    fn by_one_sweep(
        net: &Tiled<'_>,
        names: &impl Names<N, E>,
        buffers: &mut Buffers,
        meter: &mut Meter,
        objective: Objective,
    ) -> Result<Option<Self>, Error> {
        let surface =
            Surface::new(net, buffers, meter, objective, size_of::<Entry<N, E>>() + BYTES_BESIDE + Forest::BYTES)?;
        let Some((forest, surface)) =
            surface.and_then(|mut surface| Some((Forest::new(&mut surface, net, objective)?, surface)))
        else {
            return Ok(None);
        };
        let mut nodes = Vec::new();
        surface.try_each_node(|node| {
            nodes.push(node);
            Ok::<_, Error>(())
        })?;
        let entries = entries_of(nodes, |node| forest.route_to(node), net, names)?;
        Ok(Some(Self::of_all(entries, surface.stopped)))
    }

    /// The reach in which each entry is its node's own.
    fn of_all(entries: Vec<Entry<N, E>>, stopped: Option<Stop>) -> Self {
        let own = (0..entries.len() as u32).collect();
        Self::from_entries(entries, own, stopped)
    }
}

/// An entry for each of some nodes, from the totals and the last edge of the route to it.
fn entries_of<N, E>(
    nodes: Vec<u32>,
    route_to: impl Fn(u32) -> (Totals, Option<Step>),
    net: &Tiled<'_>,
    names: &impl Names<N, E>,
) -> Result<Vec<Entry<N, E>>, Error> {
    let mut places = NodeTable::default();
    places.cover(net);
    nodes.iter().zip(0..).for_each(|(&node, place)| places[node] = place);
    let mut entries = Vec::with_capacity(nodes.len());
    for node in nodes {
        let (totals, last_edge) = route_to(node);
        let from = last_edge.map(|step| names.edge(step).map(|name| (places[step.from], name))).transpose()?;
        entries.push(Entry { node: names.node(node)?, totals, overflow: 0, from });
    }
    Ok(entries)
}

struct ReachSearch<'a, Net, Names, N, E> {
    net: &'a Net,
    names: &'a Names,
    tree: &'a mut Tree,
    meter: Meter,
    /// One for each of the tree's labels, and then for the near ties that are needed.
    entries: Vec<Entry<N, E>>,
    safest: Vec<u32>,
}

impl<Net: Network, Names: EdgeNames<Net, N, E>, N: Copy, E: Copy> ReachSearch<'_, Net, Names, N, E> {
    /// Grows the tree, and makes an entry of each label.
    fn span(&mut self, growth: &Growth<'_>) -> Result<(), Halt> {
        self.tree.plant(self.net, growth);
        let mut batch = BATCH;
        loop {
            let outcome = self.scan(growth, batch);
            let labels: Vec<_> = (self.entries.len() as u32..self.tree.labels.len() as u32).collect();
            // A hub's edges are read again for each batch. One in proportion to them keeps that linear.
            batch = BATCH.max(self.add_entries(&labels, |parent| parent)? / 4);
            self.safest.extend(labels);
            self.meter.held = size_of_val(&self.entries[..]) + size_of_val(&self.safest[..]);
            if !outcome? {
                return Ok(());
            }
        }
    }

    /// Scans up to `count` nodes, and says whether there may be more.
    fn scan(&mut self, growth: &Growth<'_>, count: usize) -> Result<bool, Halt> {
        for _ in 0..count {
            if self.tree.scan_next(self.net, growth, &mut self.meter)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Gives a node another route where one ties with the best and wins by the rule for ties.
    fn settle_near_ties(&mut self, growth: &Growth<'_>) -> Result<(), Halt> {
        let (spanned, objective) = (self.entries.len() as u32, growth.objective);
        let farthest = self
            .entries
            .iter()
            .map(|entry| entry.totals)
            .max_by_key(|&totals| objective.main(Net::SUMS, totals))
            .unwrap_or_default();
        if !self.tree.may_hide_ties::<Net>(&objective, farthest) {
            return Ok(());
        }
        self.tree.add_near_ties(self.net, growth, &mut self.meter, farthest)?;

        let (tree, mut chosen) = (&*self.tree, NodeMap::default());
        for near_tie in spanned..tree.labels.len() as u32 {
            let Some(own) = tree.label(tree.labels[near_tie].node) else { continue };
            let best = chosen.entry(own).or_insert(own);
            let rivals = [*best, near_tie].map(|label| (tree.labels[label].totals, label));
            *best = objective.choose(Net::SUMS, tree.labels[own].totals, rivals.into_iter()).unwrap_or(*best);
        }
        let mut is_needed = vec![false; tree.labels.len()];
        chosen.values().for_each(|&label| is_needed[label as usize] = true);
        for label in (spanned..tree.labels.len() as u32).rev() {
            is_needed[tree.labels[label].parent as usize] |= is_needed[label as usize];
        }

        let needed: Vec<_> = (spanned..tree.labels.len() as u32).filter(|&label| is_needed[label as usize]).collect();
        let entry_of = |label: u32| needed.binary_search(&label).map_or(label, |place| spanned + place as u32);
        self.meter.look(size_of::<Entry<N, E>>() * needed.len())?;
        self.add_entries(&needed, entry_of)?;
        chosen.into_iter().for_each(|(own, label)| self.safest[own as usize] = entry_of(label));
        Ok(())
    }

    /// Adds an entry for each of `labels`, and returns how many edges it read to name theirs.
    fn add_entries(&mut self, labels: &[u32], entry_of: impl Fn(u32) -> u32) -> Result<usize, Error> {
        let (names, all) = (self.names, &self.tree.labels);
        let by_parent =
            labels.iter().zip(0..).filter_map(|(&label, place)| Some((all.parent(label)?, all[label].node, place)));
        let mut by_parent: Vec<(u32, u32, u32)> = by_parent.collect();
        by_parent.sort_unstable();

        let (mut last_edges, mut edges_read) = (vec![None; labels.len()], 0);
        for children in by_parent.chunk_by(|x, y| x.0 == y.0) {
            let parent = all[children[0].0];
            names.named_edges(self.net, parent.node, |far, name, costs| {
                edges_read += 1;
                let at_far = children[children.partition_point(|child| child.1 < far)..]
                    .iter()
                    .take_while(|child| child.1 == far);
                for &(_, _, place) in
                    at_far.filter(|child| all[labels[child.2 as usize]].follows(Net::SUMS, &parent, costs))
                {
                    let best = &mut last_edges[place as usize];
                    if best.is_none_or(|(_, known)| costs < known) {
                        *best = Some((name, costs));
                    }
                }
            });
        }

        for (&label, last_edge) in labels.iter().zip(last_edges) {
            let mut entry =
                Entry { node: names.node(all[label].node)?, totals: all[label].totals, overflow: 0, from: None };
            if let Some(parent) = all.parent(label).map(&entry_of) {
                let ((name, costs), before) = (last_edge.ok_or_else(unmirrored)?, &self.entries[parent as usize]);
                let overflow = (0..2).find(|&i| Net::SUMS[i].checked_add(before.totals[i], costs[i]).is_none());
                (entry.overflow, entry.from) =
                    (overflow.map_or(before.overflow, |i| i as u8 + 1), Some((parent, name)));
            }
            self.entries.push(entry);
        }
        Ok(edges_read)
    }
}
