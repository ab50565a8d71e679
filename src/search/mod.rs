//! The search core that every question shares.
//!
//! A [sweep](sweeps) measures distances fast, rounded and in rough order. It only ever yields bounds.
//! A [tree](exact::tree) picks routes exactly. The [corridor](gaps::corridor) search uses the first to leave the second
//! almost nothing to do. All run on a [network](networks), whatever graph stands behind it.

mod exact;
mod gaps;
mod index;
mod limits;
mod networks;
mod sweeps;
mod table;
mod tiles;
mod weights;

pub(crate) use self::exact::labels::{Label, Labels};
pub(crate) use self::exact::objective::Objective;
pub(crate) use self::exact::tree::{Growth, Tree};
pub(crate) use self::gaps::Gap;
pub(crate) use self::gaps::extract::Extract;
#[cfg(feature = "files")]
pub(crate) use self::index::may_be_an_index;
pub(crate) use self::index::{Bounds, Index, Opened};
pub(crate) use self::limits::meter::{Halt, Meter};
pub use self::limits::{Limits, Stop};
pub(crate) use self::networks::copied::Copied;
#[cfg(feature = "threads")]
pub(crate) use self::networks::copied::SumOf;
pub(crate) use self::networks::explorer::{EdgeCache, Explorer, SINK};
pub(crate) use self::networks::in_place::InPlace;
pub(crate) use self::networks::landmarks::Landmarks;
pub(crate) use self::networks::shortcuts::SPARSE;
#[cfg(feature = "threads")]
pub(crate) use self::networks::shortcuts::Shortcuts;
pub(crate) use self::networks::{Direction, EdgeNames, Flat, Names, Network, Path, Step};
pub(crate) use self::table::NodeTable;
pub(crate) use self::tiles::{
    Forest, Itinerary, SafestRoutes, Surface, TileNames, Tiled, score_all, score_links, vectorised,
};
pub(crate) use self::weights::Weights;
use crate::Error;
use crate::cost::{Total, Totals};

/// The memory that searches reuse. Each clears what it needs, so a stop leaves nothing behind.
#[derive(Debug, Default)]
pub(crate) struct Buffers {
    sweeps: sweeps::Sweeps,
    pub tree: Tree,
    numbers: NodeTable<u32>,
    survey: index::Survey,
    cones: index::Cones,
}

/// One query under way.
pub(crate) struct Search<'q, N> {
    pub net: &'q N,
    /// Both sorted.
    pub sources: &'q [u32],
    pub goals: &'q [u32],
    /// A consistent lower bound on what remains from a node.
    pub potential: Option<&'q dyn Fn(u32) -> Totals>,
    /// For each cost, whether the potential says too little to steer by.
    pub unguided: [bool; 2],
    /// The nodes that the query is [confined](Self::confine) to, if it is.
    pub region: Option<gaps::region::Region>,
    pub buffers: &'q mut Buffers,
    pub meter: Meter,
    /// The weights searched so far.
    pub searches: usize,
    /// The most nodes that an exact search of the whole network has reached.
    pub breadth: usize,
}

impl<'q, N: Network> Search<'q, N> {
    /// A search without a potential.
    pub fn new(net: &'q N, sources: &'q [u32], goals: &'q [u32], buffers: &'q mut Buffers, meter: Meter) -> Self {
        let (potential, unguided, region) = (None, [true; 2], None);
        Self { net, sources, goals, potential, unguided, region, buffers, meter, searches: 0, breadth: 0 }
    }

    /// The best route of all.
    pub fn best(&mut self, objective: Objective) -> Result<Option<Path>, Halt> {
        self.best_up_to(objective, Total::MAX)
    }

    /// As [`Self::best`], but it gives up before it extends a route that must end with a first cost
    /// over `max_first`.
    pub fn best_up_to(&mut self, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        self.searches += 1;
        let path = N::best(self, objective, max_first)?;
        // The sweeps to come need that memory, and taking it anew costs little beside such a search.
        if self.buffers.tree.len() > 1 << 19 {
            self.buffers.tree = Tree::default();
        }
        Ok(path)
    }

    fn search_exactly(&mut self, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        let Self { net, sources: roots, goals, potential, .. } = *self;
        let growth = Growth { objective, direction: Direction::Forward, roots, goals, potential, max_first };
        let (tree, region) = (&mut self.buffers.tree, &self.region);
        let inside = |_, far, _, _| region.as_ref().is_none_or(|region| region.contains(far));
        let path = tree.best_path(net, &growth, &mut self.meter, inside)?;
        self.breadth = self.breadth.max(tree.len());
        Ok(path)
    }

    /// Keeps every later search to the nodes that a route within `limits` can pass, and a few more.
    pub fn confine(&mut self, limits: Totals) -> Result<(), Halt> {
        self.region = Some(N::region(self, limits)?);
        Ok(())
    }

    /// Runs `search`, which gives up once it has reached more than `allowance` nodes. `None` if it gave up.
    pub fn attempt<T>(
        &mut self,
        allowance: usize,
        search: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let before = std::mem::replace(&mut self.meter.allowance, allowance);
        let outcome = search(self);
        self.meter.allowance = before;
        match outcome {
            Err(Halt::GaveUp) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// How many nodes a sweep may reach before it counts as a flood.
    pub fn allowance(&self) -> usize {
        if N::STORED || self.region.is_some() { usize::MAX } else { 64 + 16 * self.breadth }
    }
}

pub(crate) fn unmirrored() -> Error {
    Error::InconsistentGraph { reason: "`incoming` does not mirror `outgoing`, or costs change between calls" }
}
