//! Several threads: on the gaps of one query, or on a batch of queries.

use std::borrow::Borrow;
use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::plan::Planner;
use crate::plan::method::hull::{Findings, Hull, Visit};
use crate::search::{Buffers, Halt, InPlace, Meter, Network, Search, Shortcuts, SumOf, Tiled};
use crate::{Cost, Graph};

/// The buffers of a query's threads, and the code that runs them. That code needs a graph that is
/// `Sync`, which only [`Planner::threads`] knows it to be; hence the function pointers.
pub(crate) struct Workers<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    buffers: Vec<Buffers>,
    in_place: Option<InPlaceRunner<G, C1, C2>>,
    shortcuts: Option<ShortcutsRunner<C1, C2>>,
}

macro_rules! runners {
    ($($runner:ident<$($parameters:ident),*>, $method:ident, $network:ty;)*) => {$(
        type $runner<$($parameters),*> = for<'g> fn(
            &mut Hull,
            &mut Search<'_, $network>,
            Visit<'_, $network>,
            &mut [Buffers],
        ) -> Result<(), Halt>;

        impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Workers<G, C1, C2> {
            pub fn $method<'g>(
                &mut self,
                hull: &mut Hull,
                search: &mut Search<'_, $network>,
                visit: Visit<'_, $network>,
            ) -> Result<(), Halt> {
                self.$method.map_or(Ok(()), |run| run(hull, search, visit, &mut self.buffers))
            }
        }
    )*};
}

runners! {
    InPlaceRunner<G, C1, C2>, in_place, InPlace<'g, G, C1, C2>;
    ShortcutsRunner<C1, C2>, shortcuts, Shortcuts<'g, SumOf<C1>, SumOf<C2>>;
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Workers<G, C1, C2> {
    /// Lets a query use more threads than its own, if there are any and no cap fixes the order of its work.
    pub fn offered_to(&self, mut meter: Meter) -> Meter {
        meter.has_helper = !self.buffers.is_empty() && !meter.is_capped();
        meter
    }

    pub fn tiled<'g>(
        &mut self,
        hull: &mut Hull,
        search: &mut Search<'_, Tiled<'g>>,
        visit: Visit<'_, Tiled<'g>>,
    ) -> Result<(), Halt> {
        visit_in_parallel(hull, search, visit, &mut self.buffers)
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Default for Workers<G, C1, C2> {
    fn default() -> Self {
        Self { buffers: Vec::new(), in_place: None, shortcuts: None }
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Clone for Workers<G, C1, C2> {
    fn clone(&self) -> Self {
        Self { buffers: self.buffers.iter().map(|_| Buffers::default()).collect(), ..*self }
    }
}

impl<G, C1: Cost, C2: Cost, H: Borrow<G>> Planner<'_, G, C1, C2, H>
where
    G: Graph<C1, C2> + Sync,
    G::Node: Sync,
    G::Edge: Send + Sync,
{
    /// Lets each hull query search its gaps on up to `count` threads of rayon's current pool. On a
    /// [`TerrainGraph`](crate::terrain::TerrainGraph), two of them share the first gap.
    ///
    /// It applies to terrain, a prepared planner or a graph that is read in place, with no cap on work or
    /// memory. For many queries, [`batch`](Self::batch) gains more.
    #[must_use]
    pub fn threads(mut self, count: usize) -> Self {
        self.workspace.workers = Workers::default();
        if count > 1 {
            self.workspace.workers = Workers {
                buffers: (0..count.min(rayon::max_num_threads())).map(|_| Buffers::default()).collect(),
                in_place: Some(|hull, search, visit, buffers| visit_in_parallel(hull, search, visit, buffers)),
                shortcuts: Some(|hull, search, visit, buffers| visit_in_parallel(hull, search, visit, buffers)),
            };
        }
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

/// What the threads of one query change.
struct Shared<'q> {
    hull: &'q mut Hull,
    idle: Vec<&'q mut Buffers>,
    searches: usize,
    outcome: Result<(), Halt>,
}

/// What a thread needs to visit a gap that has a corridor.
struct Task<'q, N> {
    net: &'q N,
    sources: &'q [u32],
    goals: &'q [u32],
    meter: &'q Meter,
    visit: Visit<'q, N>,
    shared: Mutex<Shared<'q>>,
}

/// Visits gaps until none is open.
fn visit_in_parallel<N: Network + Sync>(
    hull: &mut Hull,
    search: &mut Search<'_, N>,
    visit: Visit<'_, N>,
    buffers: &mut [Buffers],
) -> Result<(), Halt> {
    if !search.meter.has_helper {
        return Ok(());
    }
    let shared = Mutex::new(Shared { hull, idle: buffers.iter_mut().collect(), searches: 0, outcome: Ok(()) });
    let task =
        Task { net: search.net, sources: search.sources, goals: search.goals, meter: &search.meter, visit, shared };
    rayon::in_place_scope(|scope| task.work(scope));
    let Shared { searches, outcome, .. } = task.shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    search.searches += searches;
    outcome
}

impl<N: Network + Sync> Task<'_, N> {
    /// Works while there is an open gap and an idle buffer, and calls for help when there are more.
    fn work<'s>(&'s self, scope: &rayon::Scope<'s>) {
        let lock = || self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let mut shared = lock();
        while shared.outcome.is_ok() && !shared.idle.is_empty() {
            let Some(gap) = shared.hull.take_widest() else { return };
            let Some(buffers) = shared.idle.pop() else { return };
            if !shared.idle.is_empty() && shared.hull.has_open_gaps() {
                scope.spawn(|scope| self.work(scope));
            }
            drop(shared);

            let mut found = Findings::default();
            let mut search = Search::new(self.net, self.sources, self.goals, buffers, self.meter.clone());
            let outcome = (self.visit)(&mut search, &gap, &mut found);

            shared = lock();
            shared.hull.absorb_visit(gap, found);
            shared.idle.push(buffers);
            shared.searches += 1;
            if outcome.is_err() {
                shared.outcome = outcome;
            }
        }
    }
}
