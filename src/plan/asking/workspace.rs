//! What a planner keeps between its queries.

use std::sync::Arc;

use super::dispatch::OnIndex;
use super::preparation::Preparation;
#[cfg(feature = "threads")]
use super::threads::Workers;
use crate::search::{Bounds, Buffers, EdgeCache, Index, Meter};
use crate::{Cost, Graph, Limits, Stop};

/// All that a planner keeps but its graph.
pub(super) struct Workspace<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub limits: Limits,
    pub preparation: Option<Arc<Preparation<G, C1, C2>>>,
    pub index: Option<Arc<Index<G::Edge>>>,
    /// A pointer that is set with the index, so that the code for one is only compiled for graphs that are given one.
    pub on_index: OnIndex<G, C1, C2>,
    pub preparation_stopped: Option<Stop>,
    /// The steps that its searches for routes have taken on its own thread.
    pub steps: u64,
    pub cache: EdgeCache<G, C1, C2>,
    pub buffers: Buffers,
    pub bounds: Bounds,
    #[cfg(feature = "threads")]
    pub workers: Workers<G, C1, C2>,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Workspace<G, C1, C2> {
    pub fn new() -> Self {
        Self {
            limits: Limits::default(),
            preparation: None,
            index: None,
            on_index: |_, _, _| unreachable!("there is no index"),
            preparation_stopped: None,
            steps: 0,
            cache: EdgeCache::new(),
            buffers: Buffers::default(),
            bounds: Bounds::default(),
            #[cfg(feature = "threads")]
            workers: Workers::default(),
        }
    }

    /// Drops all that depends on the graph's edges.
    pub fn forget(&mut self) {
        (self.preparation, self.index, self.preparation_stopped) = (None, None, None);
    }

    /// Whether there is an index that queries can use.
    pub fn is_indexed(&self) -> bool {
        self.index.as_ref().is_some_and(|index| index.declined().is_none())
    }

    /// Starts the clock of a query.
    pub fn start(&self) -> Meter {
        let meter = Meter::start(&self.limits);
        #[cfg(feature = "threads")]
        let meter = self.workers.offered_to(meter);
        meter
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Clone for Workspace<G, C1, C2> {
    fn clone(&self) -> Self {
        Self {
            limits: self.limits.clone(),
            preparation: self.preparation.clone(),
            index: self.index.clone(),
            on_index: self.on_index,
            preparation_stopped: self.preparation_stopped,
            #[cfg(feature = "threads")]
            workers: self.workers.clone(),
            ..Self::new()
        }
    }
}
