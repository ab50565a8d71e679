//! The view of a graph that every search runs on: nodes are small numbers, costs are plain.

use crate::Error;
use crate::cost::{Arithmetic, Number, Summable, Totals};
use crate::graph::Adjacency;

/// Along the edges, or against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// An edge in a list: its far end, and its costs.
pub(crate) type Link<A, B> = (u32, A, B);

/// A graph whose nodes are numbered from zero.
pub(crate) trait Network {
    type A: Number;
    type B: Number;
    const SUMS: [Arithmetic; 2] = [Self::A::ARITHMETIC, Self::B::ARITHMETIC];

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
    fn open(&self, _node: u32) -> Result<(), Error> {
        Ok(())
    }

    /// Makes the edges opened so far available backward.
    fn seal(&self) {}

    /// The place of `node` in an order that does not depend on the search. It settles ties.
    #[inline]
    fn rank(&self, node: u32) -> u32 {
        node
    }

    /// Replaces any shortcuts by the edges that they stand for. Only such a path can be named.
    fn unpack(&self, path: Path) -> Result<Path, Error> {
        Ok(path)
    }

    /// The memory that this query has made the network take.
    fn bytes(&self) -> usize {
        0
    }
}

/// A network that can name its nodes and edges as the user's graph does.
pub(crate) trait Named<Node, Edge>: Network {
    /// The number of a node of the graph.
    fn number(&self, node: Node) -> Result<u32, Error>;

    fn node(&self, number: u32) -> Result<Node, Error>;

    fn edge(&self, step: Step) -> Result<Edge, Error>;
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
    /// A path that is yet to get its `steps` edges.
    pub fn to(end: u32, steps: usize) -> Self {
        Self { steps: Vec::with_capacity(steps), end, totals: [0; 2] }
    }

    /// Adds an edge. Sums run from the source on, as a user's own would.
    #[inline]
    pub fn push(&mut self, sums: [Arithmetic; 2], step: Step, costs: Totals) -> Result<(), Error> {
        self.steps.push(step);
        for (i, total) in self.totals.iter_mut().enumerate() {
            let Some(sum) = sums[i].checked_add(*total, costs[i]) else {
                return Err(Error::Overflow { cost: i as u8 + 1 });
            };
            *total = sum;
        }
        Ok(())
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

impl<A: Number, B: Number> Flat<A, B> {
    pub fn new(outgoing: Adjacency<Link<A, B>>) -> Self {
        let reversed = outgoing.pairs().map(|(from, (to, a, b))| (to, (from, a, b)));
        Self { incoming: Adjacency::group(outgoing.nodes(), reversed), outgoing }
    }
}

impl<A: Number, B: Number> Network for Flat<A, B> {
    type A = A;
    type B = B;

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
        if buffer.is_empty() { *buffer = vec![zero; len] } else { buffer.resize(len + 64, zero) }
    }
}
