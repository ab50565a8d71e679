//! Several threads: on the gaps of one query, or on a batch of queries.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Planner;
use super::hull::{Hull, Split};
use crate::search::{Buffers, Halt, InPlace, Meter, Network, Search, Shortcuts};
use crate::{Cost, Graph};

/// The buffers of a query's threads, and the code that runs them. That code needs a graph that is
/// `Sync`, which only [`Planner::threads`] knows it to be; hence the function pointers.
pub(super) struct Crew<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    buffers: Vec<Buffers>,
    spread: Option<Spread<'g, G, C1, C2>>,
}

type Spread<'g, G, C1, C2> = (
    fn(&mut Hull, &mut Search<'_, InPlace<'g, G, C1, C2>>, &mut [Buffers]) -> Result<(), Halt>,
    fn(&mut Hull, &mut Search<'_, Shortcuts<'_, G, C1, C2>>, &mut [Buffers]) -> Result<(), Halt>,
);

impl<'g, G: Graph<C1, C2>, C1: Cost, C2: Cost> Crew<'g, G, C1, C2> {
    pub fn in_place(&mut self, hull: &mut Hull, search: &mut Search<'_, InPlace<'g, G, C1, C2>>) -> Result<(), Halt> {
        self.spread.map_or(Ok(()), |spread| spread.0(hull, search, &mut self.buffers))
    }

    pub fn copied(&mut self, hull: &mut Hull, search: &mut Search<'_, Shortcuts<'_, G, C1, C2>>) -> Result<(), Halt> {
        self.spread.map_or(Ok(()), |spread| spread.1(hull, search, &mut self.buffers))
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Default for Crew<'_, G, C1, C2> {
    fn default() -> Self {
        Self { buffers: Vec::new(), spread: None }
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Clone for Crew<'_, G, C1, C2> {
    fn clone(&self) -> Self {
        Self { buffers: self.buffers.iter().map(|_| Buffers::default()).collect(), spread: self.spread }
    }
}

impl<G, C1: Cost, C2: Cost> Planner<'_, G, C1, C2>
where
    G: Graph<C1, C2> + Sync,
    G::Node: Sync,
    G::Edge: Send + Sync,
{
    /// Lets each hull query search its gaps on up to `count` threads of rayon's current pool.
    ///
    /// It applies to a prepared planner or a graph that is read in place, with no cap on work or
    /// memory. For many queries, [`batch`](Self::batch) gains more.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        let buffers = (0..count.min(rayon::max_num_threads())).map(|_| Buffers::default()).collect();
        self.crew = Crew { buffers, spread: None };
        if count > 1 {
            self.crew.spread = Some((
                |hull, search, crew| spread(hull, search, crew),
                |hull, search, crew| spread(hull, search, crew),
            ));
        }
        self
    }

    /// Answers `queries` on all the threads of rayon's current pool, in their order.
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
    pub fn batch<Q: Sync, A: Send>(&self, queries: &[Q], answer: impl Fn(&mut Self, &Q) -> A + Sync) -> Vec<A> {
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

/// What the threads of one query share.
struct Shared<'q> {
    hull: &'q mut Hull,
    idle: Vec<&'q mut Buffers>,
    searches: usize,
    outcome: Result<(), Halt>,
}

/// What a thread needs to search a gap that has a corridor.
struct Task<'q, N> {
    net: &'q N,
    source: u32,
    goals: &'q [u32],
    meter: &'q Meter,
    shared: Mutex<Shared<'q>>,
}

/// Splits gaps until none is open. Each split depends on its gap alone, so order does not matter.
fn spread<N: Network + Sync>(hull: &mut Hull, search: &mut Search<'_, N>, crew: &mut [Buffers]) -> Result<(), Halt> {
    if search.meter.is_capped() {
        return Ok(());
    }
    // The first gap has no corridor yet, and needs the query's guide.
    hull.split_widest(search)?;
    let shared = Mutex::new(Shared { hull, idle: crew.iter_mut().collect(), searches: 0, outcome: Ok(()) });
    let task = Task { net: search.net, source: search.source, goals: search.goals, meter: &search.meter, shared };
    rayon::in_place_scope(|scope| task.work(scope));
    let shared = task.shared.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
    let (searches, outcome) = (shared.searches, shared.outcome);
    search.searches += searches;
    outcome
}

impl<N: Network + Sync> Task<'_, N> {
    /// Works while there is an open gap and an idle buffer, and calls for help when there are more.
    fn work<'s>(&'s self, scope: &rayon::Scope<'s>) {
        let lock = || self.shared.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        let mut shared = lock();
        while shared.outcome.is_ok() && !shared.idle.is_empty() {
            let Some(widest) = shared.hull.open.pop() else { return };
            let Some(buffers) = shared.idle.pop() else { return };
            if !shared.idle.is_empty() && !shared.hull.open.is_empty() {
                scope.spawn(|scope| self.work(scope));
            }
            let aim = shared.hull.aim;
            drop(shared);

            let mut split = Split::default();
            let mut search = Search::new(self.net, self.source, self.goals, buffers, self.meter.clone());
            let outcome = split.search(&mut search, &widest.gap, aim);

            shared = lock();
            shared.hull.absorb(widest, split, outcome.is_ok());
            shared.idle.push(buffers);
            shared.searches += 1;
            if outcome.is_err() {
                shared.outcome = outcome;
            }
        }
    }
}
