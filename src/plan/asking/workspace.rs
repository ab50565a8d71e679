//! What a planner keeps between its queries.

use std::sync::Arc;

use super::preparation::Preparation;
#[cfg(feature = "threads")]
use super::threads::Workers;
use crate::search::{Buffers, EdgeCache, Meter};
use crate::{Cost, Graph, Limits, Stop};

/// All that a planner keeps but its graph.
pub(super) struct Workspace<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub limits: Limits,
    pub preparation: Option<Arc<Preparation<G, C1, C2>>>,
    pub preparation_stopped: Option<Stop>,
    pub cache: EdgeCache<G, C1, C2>,
    pub buffers: Buffers,
    #[cfg(feature = "threads")]
    pub workers: Workers<G, C1, C2>,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Workspace<G, C1, C2> {
    pub fn new() -> Self {
        Self {
            limits: Limits::default(),
            preparation: None,
            preparation_stopped: None,
            cache: EdgeCache::new(),
            buffers: Buffers::default(),
            #[cfg(feature = "threads")]
            workers: Workers::default(),
        }
    }

    /// Drops all that depends on the graph's edges.
    pub fn forget(&mut self) {
        (self.preparation, self.preparation_stopped) = (None, None);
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
            preparation_stopped: self.preparation_stopped,
            #[cfg(feature = "threads")]
            workers: self.workers.clone(),
            ..Self::new()
        }
    }
}
