//! A planner's methods for several threads.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::planner::Planner;
use crate::{Cost, Graph};

impl<G, C1: Cost, C2: Cost, H: Borrow<G>> Planner<'_, G, C1, C2, H>
where
    G: Graph<C1, C2> + Sync,
    G::Node: Sync,
    G::Edge: Send + Sync,
{
    /// Lets each hull query search its gaps on up to `count` threads of rayon's current pool. On
    /// terrain, two of them share the first gap.
    ///
    /// It applies to terrain, a prepared planner or a graph that is read in place, unless you have capped work
    /// or memory. For many queries, [`batch`](Self::batch) gains more.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.workspace.workers.resize(count);
        self
    }

    /// Answers `queries` on all the threads of rayon's current pool, in their order. A planner that owns
    /// its graph does this through [`borrowed`](Self::borrowed).
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(3, [(0, 1, 1, 9), (0, 1, 9, 1), (1, 2, 1, 1)])?;
    /// let planner = Planner::new(&graph).prepare()?;
    /// let answers = planner.batch(&[(0, 2), (2, 0)], |planner, &(from, to)| planner.hull(from, to, 0.1));
    /// assert!(answers[0].is_ok() && answers[1].is_err());
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    pub fn batch<Q: Sync, A: Send>(&self, queries: &[Q], answer: impl Fn(&mut Self, &Q) -> A + Sync) -> Vec<A>
    where
        H: Deref<Target = G> + Clone + Sync,
    {
        let next = AtomicUsize::new(0);
        let work = |_| {
            let mut planner = self.clone().threads(1);
            let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            mine.map_while(|place| Some((place, answer(&mut planner, queries.get(place)?)))).collect::<Vec<_>>()
        };
        let mut answers: Vec<_> = (0..rayon::current_num_threads()).into_par_iter().flat_map_iter(work).collect();
        answers.sort_unstable_by_key(|(place, _)| *place);
        answers.into_iter().map(|(_, answer)| answer).collect()
    }
}
