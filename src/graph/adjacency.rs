//! Lists of edges, node by node, in one array.

use std::ops::Range;

/// One list for each node, end to end.
#[derive(Clone, Debug)]
pub(crate) struct Adjacency<T> {
    /// Where each list starts, and where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Adjacency<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy> Adjacency<T> {
    /// Sorts `(node, item)` pairs into lists, and keeps their order within each.
    pub fn group(nodes: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut lists = Self::default();
        lists.regroup(nodes, pairs);
        lists
    }

    /// As [`Self::group`], in the memory already held.
    pub fn regroup(&mut self, nodes: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) {
        // Counts are kept two places on. Summing moves each start one place on, and filling a
        // list then advances its start to where the next one belongs.
        let Self { starts, items } = self;
        starts.clear();
        starts.resize(nodes + 2, 0);
        pairs.clone().for_each(|(node, _)| starts[node as usize + 2] += 1);
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        items.clear();
        if let Some((_, filler)) = pairs.clone().next() {
            items.resize(starts[nodes + 1] as usize, filler);
        }
        pairs.for_each(|(node, item)| {
            let next = &mut starts[node as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
    }

    /// Adds an item to the list under construction.
    pub fn push(&mut self, item: T) {
        self.items.push(item);
    }

    /// Ends the list under construction.
    pub fn end_list(&mut self) {
        self.starts.push(self.items.len() as u32);
    }

    pub fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where the list of `node` lies in [`Self::items`].
    #[inline]
    pub fn range(&self, node: u32) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    #[inline]
    pub fn list(&self, node: u32) -> &[T] {
        &self.items[self.range(node)]
    }

    pub fn list_mut(&mut self, node: u32) -> &mut [T] {
        let range = self.range(node);
        &mut self.items[range]
    }

    /// Every item, with its node.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, T)> + Clone {
        (0..self.nodes() as u32).flat_map(|node| self.list(node).iter().map(move |&item| (node, item)))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.items[..])
    }
}
