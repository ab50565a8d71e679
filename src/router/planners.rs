//! Planners on one graph, for any number of threads.

use std::sync::{Arc, Mutex, PoisonError};

use crate::{Cost, Error, Graph, Limits, Planner, SharingPlanner};

/// Preparing pays from about this many requests on, and an index from that many.
const MANY_REQUESTS: usize = 20;
const VERY_MANY_REQUESTS: usize = 1000;

pub(super) struct Planners<G: Graph<C, C>, C: Cost> {
    graph: Arc<G>,
    /// Each new planner is a clone of the first here, which stays. The others are idle, and keep their memory.
    idle: Mutex<Vec<SharingPlanner<G, C, C>>>,
}

impl<G: Graph<C, C>, C: Cost> Planners<G, C> {
    pub fn new(graph: G) -> Self {
        let graph = Arc::new(graph);
        Self { idle: Mutex::new(vec![Planner::sharing(Arc::clone(&graph))]), graph }
    }

    pub fn graph(&self) -> &G {
        &self.graph
    }

    pub fn prepare_for(&mut self, requests: usize, limits: &Limits) -> Result<(), Error> {
        if requests >= VERY_MANY_REQUESTS {
            self.original(limits).index_in_place(|_, _| ())?;
        }
        // This does nothing after an index, unless a limit has stopped that.
        if requests >= MANY_REQUESTS {
            self.original(limits).prepare_in_place()?;
        }
        Ok(())
    }

    /// The planner that all others are clones of from now on, under some limits.
    pub fn original(&mut self, limits: &Limits) -> &mut SharingPlanner<G, C, C> {
        let idle = self.idle.get_mut().unwrap_or_else(PoisonError::into_inner);
        idle.truncate(1);
        idle[0].set_limits(limits.clone());
        &mut idle[0]
    }

    /// Lends a planner to `work`.
    pub fn lend<T>(&self, limits: &Limits, threads: usize, work: impl FnOnce(&mut SharingPlanner<G, C, C>) -> T) -> T
    where
        G: Sync + Graph<C, C, Node: Send + Sync, Edge: Send + Sync>,
        C: Send + Sync,
    {
        let lock = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let mut idle = lock();
        let planner = if idle.len() > 1 { idle.swap_remove(1) } else { idle[0].clone() };
        drop(idle);
        #[cfg(feature = "threads")]
        let planner = planner.threads(threads);
        #[cfg(not(feature = "threads"))]
        let _ = threads;
        let mut planner = planner.limits(limits.clone());
        let outcome = work(&mut planner);
        lock().push(planner);
        outcome
    }

    /// Lends a planner to `work` on another `graph`, with the memory that it has kept from this one.
    pub fn lend_on<T>(
        &self,
        graph: G,
        limits: &Limits,
        threads: usize,
        work: impl FnOnce(&mut SharingPlanner<G, C, C>) -> T,
    ) -> T
    where
        G: Sync + Graph<C, C, Node: Send + Sync, Edge: Send + Sync>,
        C: Send + Sync,
    {
        self.lend(limits, threads, |planner| {
            let own = planner.replace_graph(graph.into());
            let outcome = work(planner);
            planner.replace_graph(own);
            outcome
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::CompactGraph;

    #[test]
    fn only_many_requests_are_prepared_for_and_only_very_many_indexed_for() {
        let mut planners = Planners::new(CompactGraph::new(2, [(0, 1, 1u64, 1u64)]).unwrap());
        for (requests, expected) in [(1, [false, false]), (50, [true, false]), (5000, [true, true])] {
            planners.prepare_for(requests, &Limits::new()).unwrap();
            assert_eq!(
                planners.lend(&Limits::new(), 1, |planner| [planner.is_prepared(), planner.is_indexed()]),
                expected
            );
        }
    }
}
