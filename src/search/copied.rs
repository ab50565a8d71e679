//! The network of a prepared planner: a copy of the whole graph, with shortcuts.

use super::contract::{Arc, Contraction, Origin};
use super::in_place::{index, load, unindexed};
use super::network::{Direction, Flat, Link, Named, Network, Path, Step};
use crate::cost::Summable;
use crate::graph::{Adjacency, NodeMap, check_costs};
use crate::{Cost, Error, Graph};

/// A graph with up to this many edges for each node is searched faster with shortcuts.
pub(crate) const SPARSE: usize = 4;

/// A graph without shortcuts.
type Plain<C1, C2> = Flat<<C1 as Cost>::Number, <C2 as Cost>::Number>;

/// Every edge of a graph, copied once.
///
/// The nodes that were kept come first, close together in memory. The others lie in *pockets*, which
/// shortcuts bypass. A query enters only the pockets of its own source and goals.
pub(crate) struct Copied<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    /// From a kept node, the live arcs to others. From a node in a pocket, all its edges.
    main: [Adjacency<Link<C1::Number, C2::Number>>; 2],
    /// From a kept node, its edges into pockets.
    doors: [Adjacency<Link<C1::Number, C2::Number>>; 2],
    /// The arc behind each outgoing link of `main`, and of `doors`.
    ids: [Adjacency<u32>; 2],
    arcs: Vec<Arc<C1::Number, C2::Number>>,
    /// The pocket of each node, and the kept nodes around each pocket.
    pockets: Vec<Option<u32>>,
    rims: Adjacency<u32>,
    /// Each node's number, by index.
    numbers: Vec<u32>,
    /// Each node's index, by number.
    indices: Vec<u32>,
    /// The names of the graph's edges, by index.
    names: Adjacency<G::Edge>,
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Copied<G, C1, C2> {
    /// The copy, and the plain graph in the same numbers.
    pub fn new(graph: &G, bound: usize) -> Result<(Self, Plain<C1, C2>), Error> {
        let (mut names, mut edges) = (Adjacency::default(), Vec::new());
        for from in 0..bound as u32 {
            if let Some(node) = graph.node_at(from as usize) {
                load(graph, node)?;
                for (edge @ (to, name, c1, c2), place) in graph.outgoing(node).zip(0..) {
                    check_costs(node, edge)?;
                    let (to, origin) = (index(graph, to, bound)?, Origin::Edge(Step { from, place }));
                    edges.push(Arc { from, to, costs: (c1.to_number(), c2.to_number()), origin });
                    names.push(name);
                }
            }
            Error::check_count("edges", edges.len())?;
            names.end_list();
        }
        let edge_count = edges.len();
        let mut contraction = Contraction::new(bound, edges);
        if edge_count <= SPARSE * bound {
            contraction.run();
        }

        let pocket_of: Vec<_> = (0..bound as u32).map(|index| contraction.pocket(index)).collect();
        let mut indices: Vec<u32> = (0..bound as u32).collect();
        indices.sort_by_key(|&index| pocket_of[index as usize]);
        let mut numbers = vec![0; bound];
        indices.iter().zip(0..).for_each(|(&index, number)| numbers[index as usize] = number);
        let pockets: Vec<_> = indices.iter().map(|&index| pocket_of[index as usize]).collect();
        let Contraction { mut arcs, live, .. } = contraction;
        arcs.iter_mut().for_each(|arc| (arc.from, arc.to) = (numbers[arc.from as usize], numbers[arc.to as usize]));

        // Every arc as `(near, (far, id))`, seen from either end.
        let kept = |node: u32| pockets[node as usize].is_none();
        let seen = |direction: Direction, doors: bool| {
            let arcs = arcs.iter().zip(0..).map(move |(arc, id): (_, u32)| match direction {
                Direction::Forward => (arc.from, (arc.to, id)),
                Direction::Backward => (arc.to, (arc.from, id)),
            });
            let live = &live;
            arcs.filter(move |&(near, (far, id))| match (kept(near), kept(far)) {
                (true, true) => live[id as usize] && !doors,
                (near_kept, _) => (id as usize) < edge_count && doors == near_kept,
            })
        };
        let link =
            |(near, (far, id)): (u32, (u32, u32))| (near, (far, arcs[id as usize].costs.0, arcs[id as usize].costs.1));
        let directions = [Direction::Forward, Direction::Backward];
        let [main, doors] =
            [false, true].map(|doors| directions.map(|way| Adjacency::group(bound, seen(way, doors).map(link))));
        let ids = [false, true]
            .map(|doors| Adjacency::group(bound, seen(Direction::Forward, doors).map(|(near, (_, id))| (near, id))));
        let rim = doors
            .iter()
            .flat_map(|doors| doors.pairs())
            .filter_map(|(near, link)| Some((pockets[link.0 as usize]?, near)));
        let rims = Adjacency::group(bound, rim);
        let plain = arcs[..edge_count].iter().map(|arc| (arc.from, (arc.to, arc.costs.0, arc.costs.1)));
        let plain = Flat::new(Adjacency::group(bound, plain));
        Ok((Self { main, doors, ids, arcs, pockets, rims, numbers, indices, names }, plain))
    }

    /// The network for a query between these nodes.
    pub fn between<'q>(&'q self, graph: &'q G, ends: &[G::Node]) -> Result<Shortcuts<'q, G, C1, C2>, Error> {
        let mut net = Shortcuts { graph, copy: self, open: Vec::new(), rims: [0; 16] };
        for &end in ends {
            net.open.extend(self.pockets[net.number(end)? as usize]);
        }
        net.open.sort_unstable();
        net.open.dedup();
        for &node in net.open.iter().flat_map(|&pocket| self.rims.list(pocket)) {
            net.rims[node as usize / 64 % 16] |= 1 << (node % 64);
        }
        Ok(net)
    }
}

/// A [`Copied`] graph, as one query sees it.
pub(crate) struct Shortcuts<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    copy: &'q Copied<G, C1, C2>,
    /// The pockets that the query can enter, sorted.
    open: Vec<u32>,
    /// A bit for every node that may have a door into one, modulo 1024.
    rims: [u64; 16],
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Shortcuts<'_, G, C1, C2> {
    fn is_open(&self, link: &Link<C1::Number, C2::Number>) -> bool {
        self.copy.pockets[link.0 as usize].is_some_and(|pocket| self.open.binary_search(&pocket).is_ok())
    }

    /// The arc that a step takes.
    fn arc(&self, step: Step) -> Option<u32> {
        let Copied { ids, doors, .. } = self.copy;
        let doors = ids[1].list(step.from).iter().zip(doors[0].list(step.from)).filter(|(_, link)| self.is_open(link));
        ids[0].list(step.from).iter().chain(doors.map(|(id, _)| id)).nth(step.place as usize).copied()
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Network for Shortcuts<'_, G, C1, C2> {
    type A = C1::Number;
    type B = C2::Number;

    fn len(&self) -> usize {
        self.copy.numbers.len()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, Self::A, Self::B)) {
        for &(far, a, b) in self.copy.main[direction as usize].list(node) {
            visit(far, a, b);
        }
        if self.rims[node as usize / 64 % 16] >> (node % 64) & 1 != 0 {
            for &(far, a, b) in self.copy.doors[direction as usize].list(node).iter().filter(|link| self.is_open(link))
            {
                visit(far, a, b);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, direction: Direction, node: u32) {
        std::hint::black_box(self.copy.main[direction as usize].list(node).last().map(|link| link.0));
    }

    /// The steps of the result leave nodes by index, along the graph's own edges.
    fn unpack(&self, path: Path) -> Result<Path, Error> {
        let mut pending: Vec<u32> = path.steps.iter().rev().filter_map(|&step| self.arc(step)).collect();
        let mut edges = Vec::with_capacity(4 * pending.len());
        while let Some(id) = pending.pop() {
            let arc = &self.copy.arcs[id as usize];
            match arc.origin {
                Origin::Edge(step) => edges.push((step, arc)),
                Origin::Shortcut(first, second) => pending.extend([second, first]),
            }
        }
        // Two shortcuts can cross in a pocket. Cut out the loop by leaving each node the last way.
        let mut last = NodeMap::default();
        if edges.len() > path.steps.len() {
            last.reserve(edges.len());
            last.extend(
                edges
                    .iter()
                    .enumerate()
                    .filter(|(_, edge)| self.copy.pockets[edge.1.from as usize].is_some())
                    .map(|(place, edge)| (edge.1.from, place)),
            );
        }
        let (mut unpacked, mut place) = (Path::to(self.copy.indices[path.end as usize], edges.len()), 0);
        while let Some((_, arc)) = edges.get(place).filter(|(_, arc)| arc.from != path.end) {
            place = last.get(&arc.from).copied().unwrap_or(place);
            let (step, Arc { costs, .. }) = edges[place];
            unpacked.push(Self::SUMS, step, [costs.0.total(), costs.1.total()])?;
            place += 1;
        }
        Ok(unpacked)
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Named<G::Node, G::Edge> for Shortcuts<'_, G, C1, C2> {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        Ok(self.copy.numbers[index(self.graph, node, self.len())? as usize])
    }

    fn node(&self, unpacked: u32) -> Result<G::Node, Error> {
        self.graph.node_at(unpacked as usize).ok_or_else(unindexed)
    }

    fn edge(&self, unpacked: Step) -> Result<G::Edge, Error> {
        Ok(self.copy.names.list(unpacked.from)[unpacked.place as usize])
    }
}
