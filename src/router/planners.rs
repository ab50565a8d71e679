//! Planners on one graph, for any number of threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::{Cost, Error, Graph, Limits, Planner, SharingPlanner};

/// Preparing pays from about this many requests on.
const MANY_REQUESTS: usize = 20;

/// An index takes as long to build as so many steps of a search for each edge, and a query on it as so many.
const STEPS_AN_EDGE: f64 = 30.0;
const STEPS_WITH_AN_INDEX: f64 = 300.0;

/// It pays from about this many trips across the whole graph on.
const VERY_MANY_REQUESTS: usize = 1000;

pub(super) struct Planners<G: Graph<C, C>, C: Cost> {
    graph: Arc<G>,
    /// Each new planner is a clone of the first here, which stays. The others are idle, and keep their memory.
    idle: Mutex<Vec<SharingPlanner<G, C, C>>>,
    /// How many requests prepared planners have searched for, and their steps.
    experience: [AtomicU64; 2],
}

impl<G: Graph<C, C>, C: Cost> Planners<G, C> {
    pub fn new(graph: G) -> Self {
        let graph = Arc::new(graph);
        Self { idle: Mutex::new(vec![Planner::sharing(Arc::clone(&graph))]), graph, experience: Default::default() }
    }

    pub fn graph(&self) -> &G {
        &self.graph
    }

    /// For a graph of so many `edges`.
    pub fn prepare_for(&mut self, requests: usize, edges: usize, limits: &Limits) -> Result<(), Error> {
        if self.repays_an_index(requests, edges) {
            self.original(limits).index_in_place(|_, _| ())?;
        }
        // This does nothing after an index, unless a limit has stopped that.
        if requests >= MANY_REQUESTS {
            self.original(limits).prepare_in_place()?;
        }
        Ok(())
    }

    /// Whether so many requests would, if they are like those so far. Short trips never do.
    fn repays_an_index(&mut self, requests: usize, edges: usize) -> bool {
        let [seen, steps] = self.experience.each_mut().map(|count| *count.get_mut() as f64);
        if seen < MANY_REQUESTS as f64 {
            return requests >= VERY_MANY_REQUESTS;
        }
        (requests as f64 - seen) * (steps / seen - STEPS_WITH_AN_INDEX).max(0.0) > STEPS_AN_EDGE * edges as f64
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
        if let (steps @ 1.., true) = (planner.take_steps(), planner.is_prepared()) {
            self.experience
                .iter()
                .zip([1, steps])
                .for_each(|(count, more)| _ = count.fetch_add(more, Ordering::Relaxed));
        }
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
            planners.prepare_for(requests, 1, &Limits::new()).unwrap();
            assert_eq!(
                planners.lend(&Limits::new(), 1, |planner| [planner.is_prepared(), planner.is_indexed()]),
                expected
            );
        }
    }

    #[test]
    fn a_million_trips_repay_an_index_only_if_the_first_have_gone_far() {
        let edges = (0..4000u32).flat_map(|node| {
            [1, 2, 2, 3, 4].map(|by| (node, node + by, 9 + u64::from(node * by % 7), u64::from(node % 5 + by)))
        });
        let graph = CompactGraph::new(4004, edges).unwrap();
        for (to, is_repaid) in [(8, false), (4000, true)] {
            let mut planners = Planners::new(graph.clone());
            planners.prepare_for(100, graph.edge_count(), &Limits::new()).unwrap();
            (0..MANY_REQUESTS)
                .for_each(|_| drop(planners.lend(&Limits::new(), 1, |planner| planner.hull(0, to, 1.0).unwrap())));
            assert_eq!(planners.repays_an_index(1_000_000, graph.edge_count()), is_repaid);
        }
    }
}
