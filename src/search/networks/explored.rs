//! The network for any graph at all: it remembers the edges that a query has asked for.

use std::cell::RefCell;

use super::{Direction, Link, Network, Path};
use crate::Error;
use crate::cost::Summable;
use crate::graph::Adjacency;
use crate::search::limits::meter::{Halt, Meter};
use crate::search::sweeps::node_sweep::NodeSweep;

/// The edges that one query has read. Nodes are numbered as they turn up.
pub(crate) struct KnownEdges<A, B> {
    /// The index of each node, if nodes have one.
    pub indices: Vec<u32>,
    /// Where the edges of each opened node lie in `links`.
    pub spans: Vec<Option<(u32, u32)>>,
    pub links: Vec<Link<A, B>>,
    incoming: Adjacency<Link<A, B>>,
    /// How many of `links` are in `incoming`.
    sealed: Option<usize>,
    /// The memory that the graph's own names take for each node, and for each edge.
    name_bytes: [usize; 2],
}

impl<A: Summable, B: Summable> KnownEdges<A, B> {
    pub fn new(name_bytes: [usize; 2]) -> Self {
        let (indices, spans, links) = Default::default();
        Self { indices, spans, links, incoming: Adjacency::default(), sealed: None, name_bytes }
    }

    pub fn clear(&mut self) {
        self.indices.clear();
        self.spans.clear();
        self.links.clear();
        self.sealed = None;
    }

    #[inline(always)]
    pub fn list(&self, direction: Direction, node: u32) -> &[Link<A, B>] {
        if direction == Direction::Forward {
            let (start, end) = self.spans[node as usize].unwrap_or_default();
            &self.links[start as usize..end as usize]
        } else if (node as usize) < self.incoming.nodes() {
            self.incoming.list(node)
        } else {
            &[]
        }
    }

    pub fn bytes(&self) -> usize {
        // Every link will be stored again backward.
        let [node, edge] = self.name_bytes;
        self.spans.len() * (node + 24) + self.links.len() * (edge + 2 * size_of::<Link<A, B>>())
    }
}

/// Reads the edges of a node from the user's graph.
pub(crate) trait Opener<A, B> {
    /// Appends them to `known.links`, and numbers the nodes that they lead to.
    fn read(&self, node: u32, known: &mut KnownEdges<A, B>, meter: &mut Meter) -> Result<(), Halt>;
}

/// A graph, seen through the edges known so far.
pub(crate) struct Explored<'a, 'q, A, B> {
    pub(crate) known: &'a RefCell<&'q mut KnownEdges<A, B>>,
    pub(crate) opener: &'a dyn Opener<A, B>,
    pub(crate) has_sink: bool,
}

impl<A: Summable, B: Summable> Network for Explored<'_, '_, A, B> {
    type A = A;
    type B = B;
    type Sweep = NodeSweep;
    const STORED: bool = false;

    #[inline]
    fn len(&self) -> usize {
        self.known.borrow().spans.len()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, A, B)) {
        for &(far, a, b) in self.known.borrow().list(direction, node) {
            visit(far, a, b);
        }
    }

    #[inline(always)]
    fn prefetch(&self, direction: Direction, node: u32) {
        std::hint::black_box(self.known.borrow().list(direction, node).last().map(|link| link.0));
    }

    #[inline]
    fn open(&self, node: u32, meter: &mut Meter) -> Result<(), Halt> {
        let known = &mut **self.known.borrow_mut();
        if known.spans[node as usize].is_none() {
            let start = known.links.len();
            self.opener.read(node, known, meter)?;
            Error::check_count("edges", known.links.len())?;
            known.spans[node as usize] = Some((start as u32, known.links.len() as u32));
        }
        Ok(())
    }

    fn seal(&self) {
        let KnownEdges { spans, links, incoming, sealed, .. } = &mut **self.known.borrow_mut();
        if sealed.replace(links.len()) != Some(links.len()) {
            let reversed = spans.iter().zip(0..).flat_map(|(span, from)| {
                let (start, end) = span.unwrap_or_default();
                links[start as usize..end as usize].iter().map(move |&(to, a, b)| (to, (from, a, b)))
            });
            incoming.regroup(spans.len(), reversed);
        }
    }

    #[inline]
    fn rank(&self, node: u32) -> u32 {
        self.known.borrow().indices.get(node as usize).copied().unwrap_or(node)
    }

    /// Drops the step to the sink.
    fn unpack(&self, mut path: Path) -> Result<Path, Error> {
        if let Some(step) = path.steps.pop_if(|_| self.has_sink) {
            path.end = step.from;
        }
        Ok(path)
    }

    fn bytes(&self) -> usize {
        self.known.borrow().bytes()
    }
}
