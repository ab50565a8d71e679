//! A value for each node of a network.

use std::ops::{Index, IndexMut};

use super::networks::{Network, cover};

/// The nodes on one page.
const PAGE: usize = 64;

/// A network that may be vast is so with more nodes than this.
const VAST: usize = 1 << 21;

/// A value for each node, which is zero at first. On a [vast](Network::MAY_BE_VAST) network only the pages that are written
/// to take any memory, or any addresses.
#[derive(Debug, Default)]
pub(crate) struct NodeTable<T> {
    values: Vec<T>,
    /// Where each page starts in `values`. Those never written to share the first. Empty if each node has its own place.
    pages: Vec<u32>,
}

impl<T: Copy + Default> NodeTable<T> {
    /// Makes room for all nodes of a network. Values that have been set back to zero stay so.
    #[inline]
    pub fn cover<N: Network>(&mut self, net: &N) {
        let is_vast = N::MAY_BE_VAST && net.len() > VAST;
        if is_vast == self.pages.is_empty() {
            *self = Self::default();
        }
        if is_vast {
            cover(&mut self.pages, net.len().div_ceil(PAGE), 0);
        }
        cover(&mut self.values, if is_vast { PAGE } else { net.len() }, T::default());
    }

    /// `None` for a node beyond the network.
    #[inline(always)]
    pub fn get(&self, node: u32) -> Option<&T> {
        let node = node as usize;
        self.values.get(if self.pages.is_empty() { node } else { *self.pages.get(node / PAGE)? as usize + node % PAGE })
    }

    #[inline(always)]
    fn own_place(&mut self, node: usize) -> usize {
        if self.pages[node / PAGE] == 0 {
            self.pages[node / PAGE] = self.values.len() as u32;
            self.values.extend([T::default(); PAGE]);
        }
        self.pages[node / PAGE] as usize + node % PAGE
    }
}

impl<T: Copy + Default> Index<u32> for NodeTable<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: u32) -> &T {
        self.get(node).expect("the table covers the network")
    }
}

impl<T: Copy + Default> IndexMut<u32> for NodeTable<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: u32) -> &mut T {
        let place = if self.pages.is_empty() { node as usize } else { self.own_place(node as usize) };
        &mut self.values[place]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_pages_that_are_written_to_take_memory() {
        let mut table = NodeTable { values: vec![0; PAGE], pages: vec![0; 1000] };
        (table[63_999], table[5]) = (7, 8);
        assert_eq!([63_999, 5, 63, 69].map(|node| table[node]), [7, 8, 0, 0]);
        assert_eq!((table.values.len(), table.get(64_000)), (3 * PAGE, None));
    }
}
