//! A planner's methods for its index.

use std::borrow::Borrow;
use std::sync::Arc;

use super::dispatch::bound_to_prepare;
use super::planner::Planner;
use crate::search::{Halt, Index, Meter};
use crate::{Cost, Error, Graph};

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost, H: Borrow<G>> Planner<'_, G, C1, C2, H> {
    /// Builds an index, with which a hull on a road network takes well under a tenth of the time that it takes
    /// [prepared](Self::prepare). Costs stay the same, though of two routes with equal costs a query may return the other.
    ///
    /// It takes about as long as a thousand prepared hulls, on all cores if the `threads` feature is on. Where it would not pay,
    /// as on a grid or a dense graph, it is soon [declined](Self::index_declined), and the planner is prepared instead.
    ///
    /// The [limits](Self::limits) hold as for one query. If one is met, the planner stays as it was, and
    /// [`preparation_stopped`](Self::preparation_stopped) tells which.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let graph = CompactGraph::new(3, [(0, 2, 1, 9), (0, 1, 2, 1), (1, 2, 2, 1)])?;
    /// let mut planner = Planner::new(&graph).index()?;
    /// assert!(planner.is_indexed() && planner.hull(0, 2, 0.0)?.len() == 2);
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::prepare`].
    pub fn index(mut self) -> Result<Self, Error> {
        self.index_in_place(|_, _| ())?;
        Ok(self)
    }

    /// As [`Self::index`], for a planner that lies in a struct. It calls `progress(done, total)` as it goes.
    ///
    /// # Errors
    /// As [`Self::prepare`]. The planner is then as it was.
    pub fn index_in_place(&mut self, mut progress: impl FnMut(usize, usize)) -> Result<(), Error> {
        let (graph, workspace) = (self.graph.borrow(), &mut self.workspace);
        let Some(bound) = bound_to_prepare(graph)? else { return Ok(()) };
        let limits = workspace.limits.started();
        let mut meter = Meter::start(&limits);
        if !G::IN_PLACE {
            meter.expect_slow_steps();
        }
        if workspace.index.is_none() {
            let outcome = Index::build(graph, bound, &mut meter, &mut progress);
            workspace.preparation_stopped = Halt::into_stop(outcome.map(|index| workspace.take_index(index)))?;
        }
        if workspace.index.is_none() {
            return Ok(());
        }
        // Preparing in place of an index has only the time that is left.
        let own = std::mem::replace(&mut workspace.limits, limits);
        let prepared = self.prepare_in_place();
        self.set_limits(own);
        prepared
    }

    /// The steps that its queries for routes have taken since it was last asked, which an index would spare.
    #[cfg(feature = "files")]
    pub(crate) fn take_steps(&mut self) -> u64 {
        std::mem::take(&mut self.workspace.steps)
    }

    /// Whether queries use an index.
    pub fn is_indexed(&self) -> bool {
        self.workspace.is_indexed()
    }

    /// Why an index would not pay on this graph, or cannot be built. That is only known for a stored graph once one has been tried.
    pub fn index_declined(&self) -> Option<&'static str> {
        match &self.workspace.index {
            Some(index) => index.declined().map(|declined| declined.reason()),
            None if self.graph().internals().tiled().is_some() => Some("a map's own search is faster"),
            None => self.graph().index_bound().is_none().then_some("the graph has no dense indices"),
        }
    }

    /// The index as bytes to save, once it has been built. If it was declined, they say so. They are the same on every machine.
    pub fn index_to_bytes(&self) -> Option<Vec<u8>> {
        self.workspace.index.as_deref().map(Index::to_bytes)
    }

    /// Takes the index that [`Self::index_to_bytes`] gave for this graph. It reads every edge to make sure of that.
    ///
    /// ```
    /// use pareto_hull::{CompactGraph, Planner};
    ///
    /// let [road, dearer] = [1, 2].map(|toll| CompactGraph::new(2, [(0, 1, 5, toll)]).unwrap());
    /// let bytes = Planner::new(&road).index()?.index_to_bytes().unwrap();
    /// assert!(Planner::new(&road).index_from_bytes(&bytes).is_ok());
    /// assert!(Planner::new(&dearer).index_from_bytes(&bytes).is_err());
    /// # Ok::<(), pareto_hull::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidIndex`], with the cause, and as [`Self::prepare`]. The planner is then as it was.
    pub fn index_from_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let (graph, unfit) =
            (self.graph.borrow(), || Error::InvalidIndex { reason: "this kind of graph can have none".into() });
        let bound = bound_to_prepare(graph)?.ok_or_else(unfit)?;
        self.workspace.take_index(Index::open(graph, bound, bytes)?);
        Ok(())
    }
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> super::workspace::Workspace<G, C1, C2> {
    /// An index that can be used takes the place of any preparation.
    fn take_index(&mut self, index: Index<G::Edge>) {
        self.preparation.take_if(|_| index.declined().is_none());
        self.index = Some(Arc::new(index));
        self.on_index = |asking, opened, bounds| asking.on_index(opened, bounds);
    }
}
