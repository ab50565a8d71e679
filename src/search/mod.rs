//! The search core that every question shares.
//!
//! A [`sweep`] measures distances fast, in floats and in rough order. It only ever yields bounds.
//! A [`tree`] picks routes exactly. The [`corridor`] search uses the first to leave the second
//! almost nothing to do. All run on a [`network`], whatever graph stands behind it.

mod buckets;
mod contract;
mod copied;
mod corridor;
mod explored;
mod in_place;
mod landmarks;
mod limits;
mod network;
mod sweep;
mod tree;
mod weights;

#[cfg(feature = "threads")]
pub(crate) use self::copied::Shortcuts;
pub(crate) use self::copied::{Copied, SPARSE};
pub(crate) use self::corridor::{Extract, Gap};
pub(crate) use self::explored::{Explored, Notes};
pub(crate) use self::in_place::InPlace;
pub(crate) use self::landmarks::Landmarks;
pub(crate) use self::limits::{Halt, Meter};
pub use self::limits::{Limits, Stop};
pub(crate) use self::network::{Direction, Named, Network, Path, Step};
pub(crate) use self::tree::{Growth, Tree, best_edge};
pub(crate) use self::weights::{Objective, Weights};
use crate::Error;
use crate::cost::Totals;

/// The memory that searches reuse. Each clears what it needs, so a stop leaves nothing behind.
#[derive(Debug, Default)]
pub(crate) struct Buffers {
    sweep: sweep::Sweep,
    pub tree: Tree,
    numbers: Vec<u32>,
}

/// One query under way.
pub(crate) struct Search<'q, N> {
    pub net: &'q N,
    pub source: u32,
    /// Sorted.
    pub goals: &'q [u32],
    /// A consistent lower bound on what remains from a node.
    pub guide: Option<&'q dyn Fn(u32) -> Totals>,
    /// For each cost, whether the guide says too little to steer by.
    pub unguided: [bool; 2],
    pub buffers: &'q mut Buffers,
    pub meter: Meter,
    /// The weights searched so far.
    pub searches: usize,
    /// The most nodes that a search of the whole network has settled.
    pub breadth: usize,
}

impl<'q, N: Network> Search<'q, N> {
    /// A search without a guide.
    pub fn new(net: &'q N, source: u32, goals: &'q [u32], buffers: &'q mut Buffers, meter: Meter) -> Self {
        Self { net, source, goals, guide: None, unguided: [true; 2], buffers, meter, searches: 0, breadth: 0 }
    }

    /// The best route in the whole network.
    pub fn best(&mut self, objective: Objective) -> Result<Option<Path>, Halt> {
        self.searches += 1;
        let roots = &[self.source];
        let growth = Growth { objective, direction: Direction::Forward, roots, goals: self.goals, guide: self.guide };
        let tree = &mut self.buffers.tree;
        let Some(goal) = tree.grow(self.net, &growth, &mut self.meter, |_, _, _, _| true)? else { return Ok(None) };
        self.breadth = self.breadth.max(tree.len());
        let path = tree.path(self.net, &growth, goal)?;
        // The sweeps to come need that memory, and taking it anew costs little beside such a search.
        if tree.len() > 1 << 19 {
            *tree = Tree::default();
        }
        Ok(Some(path))
    }
}

fn unmirrored() -> Error {
    Error::InconsistentGraph { reason: "`incoming` does not mirror `outgoing`, or costs change between calls" }
}
