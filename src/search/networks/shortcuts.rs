//! The network of a prepared planner: the whole graph, with shortcuts.

use super::contract::{Arc, Contraction, Origin};
use super::{Direction, Flat, Link, Network, Path, Step};
use crate::Error;
use crate::cost::Summable;
use crate::graph::{Adjacency, NodeMap};
use crate::search::limits::meter::{Halt, Meter};
use crate::search::sweeps::node_sweep::NodeSweep;

/// A graph with up to this many edges for each node is searched faster with shortcuts.
pub(crate) const SPARSE: usize = 4;

/// Every edge of a graph, and shortcuts.
///
/// The nodes that were kept come first, close together in memory. The others lie in *pockets*, which
/// shortcuts bypass. A query enters only the pockets of its own source and goals.
pub(crate) struct Contracted<A, B> {
    /// From a kept node, the live arcs to others. From a node in a pocket, all its edges.
    main: [Adjacency<Link<A, B>>; 2],
    /// From a kept node, its edges into pockets.
    doors: [Adjacency<Link<A, B>>; 2],
    /// The arc behind each outgoing link of `main`, and of `doors`.
    ids: [Adjacency<u32>; 2],
    arcs: Vec<Arc<A, B>>,
    /// The pocket of each node, and the kept nodes around each pocket.
    pockets: Vec<Option<u32>>,
    rims: Adjacency<u32>,
    /// Each node's number, by index.
    pub(crate) numbers: Vec<u32>,
    /// Each node's index, by number.
    indices: Vec<u32>,
}

impl<A: Summable, B: Summable> Contracted<A, B> {
    /// Also returns the graph without shortcuts, in the same numbers. `bound` is its index bound.
    pub(crate) fn new(bound: usize, edges: Vec<Arc<A, B>>, meter: &mut Meter) -> Result<(Self, Flat<A, B>), Halt> {
        let edge_count = edges.len();
        let mut contraction = Contraction::new(bound, edges);
        if edge_count <= SPARSE * bound {
            contraction.run(meter)?;
        }
        // Each arc is about to be listed from both ends, with shortcuts and without.
        meter.held += contraction.bytes() + 4 * edge_count * size_of::<Link<A, B>>();
        meter.look(0)?;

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
        let links =
            |direction, doors| meter.look(0).map(|()| Adjacency::group(bound, seen(direction, doors).map(link)));
        let main = [links(Direction::Forward, false)?, links(Direction::Backward, false)?];
        let doors = [links(Direction::Forward, true)?, links(Direction::Backward, true)?];
        let ids = |doors| {
            let ids = seen(Direction::Forward, doors).map(|(near, (_, id))| (near, id));
            meter.look(0).map(|()| Adjacency::group(bound, ids))
        };
        let ids = [ids(false)?, ids(true)?];
        let rim = doors
            .iter()
            .flat_map(|doors| doors.pairs())
            .filter_map(|(near, link)| Some((pockets[link.0 as usize]?, near)));
        let rims = Adjacency::group(bound, rim);
        let original = arcs[..edge_count].iter().map(|arc| (arc.from, (arc.to, arc.costs.0, arc.costs.1)));
        let original = Flat::new(Adjacency::group(bound, original));
        Ok((Self { main, doors, ids, arcs, pockets, rims, numbers, indices }, original))
    }

    /// The network for a query between the nodes with these numbers.
    pub fn between(&self, ends: &[u32]) -> Shortcuts<'_, A, B> {
        let mut open: Vec<u32> = ends.iter().filter_map(|&end| self.pockets[end as usize]).collect();
        open.sort_unstable();
        open.dedup();
        let mut rims = [0; 16];
        for &node in open.iter().flat_map(|&pocket| self.rims.list(pocket)) {
            rims[node as usize / 64 % 16] |= 1 << (node % 64);
        }
        Shortcuts { copy: self, open, rims }
    }
}

/// A [`Contracted`] graph, as one query sees it.
pub(crate) struct Shortcuts<'q, A, B> {
    copy: &'q Contracted<A, B>,
    /// The pockets that the query can enter, sorted.
    open: Vec<u32>,
    /// A bit for every node that may have a door into one, modulo 1024.
    rims: [u64; 16],
}

impl<A: Summable, B: Summable> Shortcuts<'_, A, B> {
    fn is_open(&self, link: &Link<A, B>) -> bool {
        self.copy.pockets[link.0 as usize].is_some_and(|pocket| self.open.binary_search(&pocket).is_ok())
    }

    /// The arc that a step takes.
    fn arc(&self, step: Step) -> Option<u32> {
        let Contracted { ids, doors, .. } = self.copy;
        let doors = ids[1].list(step.from).iter().zip(doors[0].list(step.from)).filter(|(_, link)| self.is_open(link));
        ids[0].list(step.from).iter().chain(doors.map(|(id, _)| id)).nth(step.place as usize).copied()
    }
}

impl<A: Summable, B: Summable> Network for Shortcuts<'_, A, B> {
    type A = A;
    type B = B;
    type Sweep = NodeSweep;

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
        let (mut edges, mut nodes) = (Vec::with_capacity(8 * pending.len()), Vec::with_capacity(8 * pending.len()));
        while let Some(id) = pending.pop() {
            let arc = &self.copy.arcs[id as usize];
            match arc.origin {
                Origin::Edge(step) => {
                    edges.push((step, [arc.costs.0.total(), arc.costs.1.total()]));
                    nodes.push(arc.from);
                }
                Origin::Shortcut(first, second) => pending.extend([second, first]),
            }
        }
        nodes.push(path.end);
        // Two shortcuts can cross in a pocket.
        if may_repeat(&nodes) {
            edges = without_loops(&nodes).map(|place| edges[place]).collect();
        }
        Path::along(Self::SUMS, edges, self.copy.indices[path.end as usize])
    }
}

/// A quick test that is true if a node repeats, and seldom otherwise.
pub(crate) fn may_repeat(nodes: &[u32]) -> bool {
    let mut seen = [0u64; 1024];
    nodes.iter().any(|&node| {
        let (word, bit) = (&mut seen[node as usize / 64 % 1024], 1 << (node % 64));
        std::mem::replace(word, *word | bit) & bit != 0
    })
}

/// The places of the edges that remain of a walk through `nodes` if it leaves each node the last way.
pub(crate) fn without_loops(nodes: &[u32]) -> impl Iterator<Item = usize> {
    let last: NodeMap<u32, usize> = nodes.iter().copied().zip(0..).collect();
    let places = std::iter::successors(Some(last[&nodes[0]]), move |&place| Some(last[nodes.get(place + 1)?]));
    places.take_while(|&place| place + 1 < nodes.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_is_noticed_and_cut_out() {
        let walk = [7, 3, 4, 5, 3, 9, 2, 9];
        assert!(may_repeat(&walk) && !may_repeat(&walk[..4]));
        assert_eq!(without_loops(&walk).collect::<Vec<_>>(), [0, 4]);
    }
}
