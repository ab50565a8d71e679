//! Several threads on the gaps of one query.

use std::sync::{Mutex, PoisonError};

use crate::plan::method::hull::{Findings, Hull, Visit};
use crate::search::{Buffers, Halt, InPlace, Meter, Network, Search, Shortcuts, SumOf, Tiled};
use crate::{Cost, Graph};

/// The buffers of a query's threads, and the code that runs them. That code needs a graph that is
/// `Sync`, which only [`Self::resize`] knows it to be; hence the function pointers.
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

    /// Keeps the buffers of so many threads. One alone needs none.
    pub fn resize(&mut self, count: usize)
    where
        G: Sync,
        G::Node: Sync,
        G::Edge: Send + Sync,
    {
        self.buffers.resize_with(if count > 1 { count.min(rayon::max_num_threads()) } else { 0 }, Buffers::default);
        self.in_place = Some(|hull, search, visit, buffers| visit_in_parallel(hull, search, visit, buffers));
        self.shortcuts = Some(|hull, search, visit, buffers| visit_in_parallel(hull, search, visit, buffers));
    }

    pub fn tiled<'g>(
        &mut self,
        hull: &mut Hull,
        search: &mut Search<'_, Tiled<'g>>,
        visit: Visit<'_, Tiled<'g>>,
    ) -> Result<(), Halt> {
        visit_tiles_in_parallel(hull, search, visit, &mut self.buffers)
    }
}

/// It is not generic, so the kernels are compiled once, with this crate.
fn visit_tiles_in_parallel<'g>(
    hull: &mut Hull,
    search: &mut Search<'_, Tiled<'g>>,
    visit: Visit<'_, Tiled<'g>>,
    buffers: &mut [Buffers],
) -> Result<(), Halt> {
    visit_in_parallel(hull, search, visit, buffers)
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
            let mut meter = self.meter.clone();
            meter.held = shared.hull.bytes() + gap.bytes();
            drop(shared);

            let mut found = Findings::default();
            let mut search = Search::new(self.net, self.sources, self.goals, buffers, meter);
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
