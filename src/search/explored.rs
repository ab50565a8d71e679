//! The network for any graph at all: it remembers the edges that a query has asked for.

use std::cell::RefCell;

use super::in_place::{index, load};
use super::network::{Direction, Link, Named, Network, Step, cover};
use crate::graph::{Adjacency, NodeMap, check_costs};
use crate::{Cost, Error, Graph};

/// What one query has learnt of a graph. Nodes are numbered as they turn up.
pub(crate) struct Notes<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    nodes: Vec<G::Node>,
    /// One more than each node's number, by index or, failing that, by hash.
    by_index: Vec<u32>,
    by_hash: NodeMap<G::Node, u32>,
    /// The index of each node, if nodes have one.
    indices: Vec<u32>,
    /// Where the edges of each opened node lie in `links` and `names`.
    spans: Vec<Option<(u32, u32)>>,
    links: Vec<Link<C1::Number, C2::Number>>,
    names: Vec<G::Edge>,
    incoming: Adjacency<Link<C1::Number, C2::Number>>,
    /// How many of `links` are in `incoming`.
    sealed: Option<usize>,
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Notes<G, C1, C2> {
    pub fn new() -> Self {
        Self {
            nodes: Vec::new(),
            by_index: Vec::new(),
            by_hash: NodeMap::default(),
            indices: Vec::new(),
            spans: Vec::new(),
            links: Vec::new(),
            names: Vec::new(),
            incoming: Adjacency::default(),
            sealed: None,
        }
    }

    #[inline(always)]
    fn links(&self, direction: Direction, node: u32) -> &[Link<C1::Number, C2::Number>] {
        if direction == Direction::Forward {
            let (start, end) = self.spans[node as usize].unwrap_or_default();
            &self.links[start as usize..end as usize]
        } else if (node as usize) < self.incoming.nodes() {
            self.incoming.list(node)
        } else {
            &[]
        }
    }

    /// Forgets the last query, in the time that it took to learn.
    fn clear(&mut self) {
        for index in self.indices.drain(..) {
            self.by_index[index as usize] = 0;
        }
        if self.by_hash.capacity() > 16 * self.by_hash.len() {
            self.by_hash = NodeMap::default();
        }
        self.by_hash.clear();
        self.nodes.clear();
        self.spans.clear();
        self.links.clear();
        self.names.clear();
        self.sealed = None;
    }

    #[inline]
    fn number(&mut self, graph: &G, bound: Option<usize>, node: G::Node) -> Result<u32, Error> {
        let index = bound.map(|bound| index(graph, node, bound)).transpose()?;
        let entry = match index {
            Some(index) => &mut self.by_index[index as usize],
            None => self.by_hash.entry(node).or_insert(0),
        };
        if *entry == 0 {
            self.nodes.push(node);
            self.spans.push(None);
            self.indices.extend(index);
            *entry = self.nodes.len() as u32;
        }
        Ok(*entry - 1)
    }
}

/// A graph, seen through a query's [`Notes`].
pub(crate) struct Explored<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    bound: Option<usize>,
    notes: RefCell<&'q mut Notes<G, C1, C2>>,
}

impl<'q, C1: Cost, C2: Cost, G: Graph<C1, C2>> Explored<'q, G, C1, C2> {
    pub fn new(graph: &'q G, bound: Option<usize>, notes: &'q mut Notes<G, C1, C2>) -> Self {
        notes.clear();
        cover(&mut notes.by_index, bound.unwrap_or(0), 0);
        Self { graph, bound, notes: RefCell::new(notes) }
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Network for Explored<'_, G, C1, C2> {
    type A = C1::Number;
    type B = C2::Number;

    #[inline]
    fn len(&self) -> usize {
        self.notes.borrow().nodes.len()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, Self::A, Self::B)) {
        for &(far, a, b) in self.notes.borrow().links(direction, node) {
            visit(far, a, b);
        }
    }

    #[inline(always)]
    fn prefetch(&self, direction: Direction, node: u32) {
        std::hint::black_box(self.notes.borrow().links(direction, node).last().map(|link| link.0));
    }

    #[inline]
    fn open(&self, number: u32) -> Result<(), Error> {
        let notes = &mut **self.notes.borrow_mut();
        if notes.spans[number as usize].is_some() {
            return Ok(());
        }
        let (node, start) = (notes.nodes[number as usize], notes.links.len());
        load(self.graph, node)?;
        for edge @ (to, name, c1, c2) in self.graph.outgoing(node) {
            check_costs(node, edge)?;
            let to = notes.number(self.graph, self.bound, to)?;
            notes.links.push((to, c1.to_number(), c2.to_number()));
            notes.names.push(name);
        }
        Error::check_count("edges", notes.links.len())?;
        notes.spans[number as usize] = Some((start as u32, notes.links.len() as u32));
        Ok(())
    }

    fn seal(&self) {
        let Notes { spans, links, incoming, sealed, .. } = &mut **self.notes.borrow_mut();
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
        self.notes.borrow().indices.get(node as usize).copied().unwrap_or(node)
    }

    fn bytes(&self) -> usize {
        let notes = self.notes.borrow();
        // A hash map runs about half empty, and every link will be stored again backward.
        let node = 3 * size_of::<G::Node>() + 24;
        notes.nodes.len() * node + 2 * size_of_val(&notes.links[..]) + size_of_val(&notes.names[..])
    }
}

impl<C1: Cost, C2: Cost, G: Graph<C1, C2>> Named<G::Node, G::Edge> for Explored<'_, G, C1, C2> {
    fn number(&self, node: G::Node) -> Result<u32, Error> {
        self.notes.borrow_mut().number(self.graph, self.bound, node)
    }

    #[inline]
    fn node(&self, number: u32) -> Result<G::Node, Error> {
        Ok(self.notes.borrow().nodes[number as usize])
    }

    fn edge(&self, step: Step) -> Result<G::Edge, Error> {
        let notes = self.notes.borrow();
        Ok(notes.names[(notes.spans[step.from as usize].unwrap_or_default().0 + step.place) as usize])
    }
}
