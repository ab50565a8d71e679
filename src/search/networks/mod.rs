//! The view of a graph that every search runs on: nodes are small numbers, costs are plain.

pub(super) mod contract;
pub(super) mod copied;
pub(super) mod explored;
pub(super) mod explorer;
pub(super) mod in_place;
pub(super) mod landmarks;
pub(super) mod shortcuts;

use crate::Error;
use crate::cost::{Arithmetic, Summable, Total, Totals};
use crate::graph::Adjacency;
use crate::search::gaps::region::Region;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::sweeps::Sweep;
use crate::search::sweeps::node_sweep::NodeSweep;
use crate::search::{Gap, Objective, Search};

/// Along the edges, or against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub fn opposite(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// An edge in a list: its far end, and its costs.
pub(crate) type Link<A, B> = (u32, A, B);

/// An edge's costs as totals, unless it is impassable.
#[inline(always)]
pub(crate) fn passable(a: impl Summable, b: impl Summable) -> Option<Totals> {
    (a.is_passable() && b.is_passable()).then(|| [a.total(), b.total()])
}

/// A graph whose nodes are numbered from zero.
pub(crate) trait Network: Sized {
    type A: Summable;
    type B: Summable;
    type Sweep: Sweep<Self>;
    const SUMS: [Arithmetic; 2] = [Self::A::ARITHMETIC, Self::B::ARITHMETIC];

    /// Whether a sum of each cost can outgrow a total. Under 2³¹ edges of 32 bits cannot.
    const MAY_OVERFLOW: [bool; 2] =
        [Self::SUMS[0].is_exact() && size_of::<Self::A>() > 4, Self::SUMS[1].is_exact() && size_of::<Self::B>() > 4];

    /// Whether every edge lies ready in memory. If not, the graph may be endless or slow to ask,
    /// and a search gives up when it floods far more of it than the query has needed so far.
    const STORED: bool = true;

    /// Whether it may number far more nodes than memory could hold a value for.
    const MAY_BE_VAST: bool = false;

    /// Whether it finds the best route for a weighting by itself, without any sweep, unless the search is confined.
    const IS_INDEXED: bool = false;

    /// The nodes numbered so far.
    fn len(&self) -> usize;

    /// Visits the edges of `node`. Forward, the node must have been opened. Backward, only the
    /// edges of nodes opened before the last [`Self::seal`] are sure to be there.
    fn edges(&self, direction: Direction, node: u32, visit: impl FnMut(u32, Self::A, Self::B));

    /// Starts to bring the edges of `node` into the cache.
    #[inline(always)]
    fn prefetch(&self, direction: Direction, node: u32) {
        let _ = (direction, node);
    }

    /// Fetches and checks the outgoing edges of `node`, which may number more nodes.
    #[inline]
    fn open(&self, _node: u32, _meter: &mut Meter) -> Result<(), Halt> {
        Ok(())
    }

    /// Makes the edges opened so far available backward.
    fn seal(&self) {}

    /// The place of `node` in an order that does not depend on the search. It settles ties.
    #[inline]
    fn rank(&self, node: u32) -> u32 {
        node
    }

    /// Swaps a path for one of the same costs with fewer turns, on a network that has headings.
    fn straighten(&self, _path: &mut Path, _meter: &mut Meter) {}

    /// Replaces any shortcuts by the edges that they stand for. Only such a path can be named.
    fn unpack(&self, path: Path) -> Result<Path, Error> {
        Ok(path)
    }

    /// The memory that this query has made the network take.
    fn bytes(&self) -> usize {
        0
    }

    /// See [`Search::best_up_to`].
    fn best(search: &mut Search<'_, Self>, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        search.search_exactly(objective, max_first)
    }

    /// The best route at a gap's weights. It may be left out if it is no cheaper than the gap's ends.
    fn best_in_gap(search: &mut Search<'_, Self>, gap: &Gap) -> Result<Option<Path>, Halt> {
        search.sweep_gap(gap)
    }

    /// See [`Search::confine`].
    fn region(search: &mut Search<'_, Self>, limits: Totals) -> Result<Region, Halt> {
        search.sweep_region(limits)
    }
}

/// What ties a network's numbers to the user's graph. It stands apart, so that graphs with the same
/// types of cost share one copy of the search code.
pub(crate) trait Names<Node, Edge> {
    /// The number of a node of the graph.
    fn number(&self, node: Node) -> Result<u32, Error>;

    /// The numbers of several nodes, sorted and each once.
    fn numbers(&self, nodes: &[Node]) -> Result<Vec<u32>, Error>
    where
        Node: Copy,
    {
        let mut numbers = nodes.iter().map(|&node| self.number(node)).collect::<Result<Vec<_>, _>>()?;
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }

    fn node(&self, number: u32) -> Result<Node, Error>;

    fn edge(&self, step: Step) -> Result<Edge, Error>;
}

/// The names of a network whose edges are the graph's own, with no shortcuts.
pub(crate) trait EdgeNames<N, Node, Edge>: Names<Node, Edge> {
    /// Visits the passable outgoing edges of an opened node, with their names and costs.
    fn named_edges(&self, net: &N, node: u32, visit: impl FnMut(u32, Edge, Totals));
}

/// An edge: the node that it leaves, and its place among that node's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub from: u32,
    pub place: u32,
}

/// A route in a network's own numbers.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub steps: Vec<Step>,
    pub end: u32,
    pub totals: Totals,
}

impl Path {
    /// The path along `edges`, each with its costs. Sums run from the source on, as a user's own would.
    #[inline]
    pub fn along(sums: [Arithmetic; 2], edges: Vec<(Step, Totals)>, end: u32) -> Result<Self, Error> {
        let sum = |i: usize| {
            let sum = edges.iter().try_fold(0, |sum, (_, costs)| sums[i].checked_add(sum, costs[i]));
            sum.ok_or(Error::Overflow { cost: i as u8 + 1 })
        };
        Ok(Self { totals: [sum(0)?, sum(1)?], steps: edges.iter().map(|&(step, _)| step).collect(), end })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.steps[..])
    }
}

/// A network that is all there, in flat arrays.
#[derive(Debug)]
pub(crate) struct Flat<A, B> {
    pub outgoing: Adjacency<Link<A, B>>,
    incoming: Adjacency<Link<A, B>>,
}

impl<A: Summable, B: Summable> Flat<A, B> {
    pub fn new(outgoing: Adjacency<Link<A, B>>) -> Self {
        let reversed = outgoing.pairs().map(|(from, (to, a, b))| (to, (from, a, b)));
        Self { incoming: Adjacency::group(outgoing.nodes(), reversed), outgoing }
    }

    #[cfg(test)]
    pub fn from_edges(nodes: usize, edges: &[(u32, u32, A, B)]) -> Self {
        Self::new(Adjacency::group(nodes, edges.iter().map(|&(from, to, a, b)| (from, (to, a, b)))))
    }
}

impl<A: Summable, B: Summable> Network for Flat<A, B> {
    type A = A;
    type B = B;
    type Sweep = NodeSweep;

    fn len(&self) -> usize {
        self.outgoing.nodes()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, A, B)) {
        let lists = if direction == Direction::Forward { &self.outgoing } else { &self.incoming };
        for &(far, a, b) in lists.list(node) {
            visit(far, a, b);
        }
    }
}

/// Lengthens a buffer with zeros. A first allocation is left to the system, which maps only the
/// pages that a search touches.
#[inline]
pub(crate) fn cover<T: Clone>(buffer: &mut Vec<T>, len: usize, zero: T) {
    if buffer.len() < len {
        if buffer.is_empty() { *buffer = untouched(len, zero) } else { buffer.resize(len + 64, zero) }
    }
}

/// So many zeros. Under 32 MiB, glibc may clear memory of its own for them, and so touch it all. A large buffer
/// therefore asks for more than that.
fn untouched<T: Clone>(len: usize, zero: T) -> Vec<T> {
    let [large, surely_mapped] = [8 << 20, 33 << 20].map(|bytes: usize| bytes / size_of::<T>());
    let mut buffer = vec![zero; if len < large { len } else { len.max(surely_mapped) }];
    buffer.truncate(len);
    buffer
}
