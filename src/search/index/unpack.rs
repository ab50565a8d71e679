//! From the arcs of a path to the edges that they stand for.

use std::ops::Range;

use super::Arc;
use crate::Error;
use crate::cost::{Arithmetic, Totals, fits};
use crate::search::networks::shortcuts::{may_repeat, without_loops};
use crate::search::tiles::prefetch;
use crate::search::{Path, Step};

/// A shortcut with up to so many edges is copied from a list. A longer one is unpacked into its two parts.
const LONGEST_RUN: u32 = 64;

/// The list has at most so many steps for each arc. Real networks need one or two.
const STEPS_AN_ARC: usize = 4;

/// An arc is looked for among so many of the last path's.
const LOOK_AHEAD: usize = 32;

/// A shortcut that is copied has this as its second part, and where its steps start in the list as its first.
const RUN: u32 = u32::MAX;

/// Where in a path the edges of an arc lie, as far as that is known before the arc is read.
#[derive(Clone, Copy)]
enum Place {
    From(usize),
    UpTo(usize),
}

impl Place {
    #[inline(always)]
    fn of(self, edges: usize) -> Range<usize> {
        match self {
            Self::From(start) => start..start + edges,
            Self::UpTo(end) => end - edges..end,
        }
    }
}

const NO_STEP: Step = Step { from: 0, place: 0 };

/// The last path of a query, whose arcs the next one mostly shares.
#[derive(Default)]
pub(super) struct Unpacked {
    /// Each arc, and where its steps start.
    arcs: Vec<(u32, usize)>,
    steps: Vec<Step>,
    pending: Vec<(u32, Place)>,
}

pub(super) struct Unpacker {
    sums: [Arithmetic; 2],
    arcs: Vec<Arc>,
    runs: Vec<Step>,
    /// Whether an edge costs so little that a best route could take a loop of such edges.
    has_free_edges: bool,
}

impl Unpacker {
    /// For a graph whose edges cost so much `in_all`.
    pub fn new(sums: [Arithmetic; 2], arcs: Vec<Arc>, in_all: Totals) -> Self {
        let ties = [0, 1].map(|i| sums[i].floor(4.0 * sums[i].rounding() * sums[i].real(in_all[i])));
        let has_free_edges = arcs.iter().any(|arc| fits(arc.totals, ties) && arc.ends[0] != arc.ends[1]);
        let mut unpacker = Self { sums, arcs, runs: Vec::new(), has_free_edges };
        let most_steps = (STEPS_AN_ARC * unpacker.arcs.len()).min(1 << 31);
        // A shortcut comes after its parts. So from the last one back, most are already part of a run when their turn comes.
        for id in (0..unpacker.arcs.len()).rev() {
            let Arc { parts, edges, .. } = unpacker.arcs[id];
            if (2..=LONGEST_RUN).contains(&edges) && parts[1] != RUN && unpacker.runs.len() < most_steps {
                unpacker.add_run(id as u32);
            }
        }
        unpacker
    }

    /// Appends the steps of an arc to the list. All shortcuts within it then share that run.
    fn add_run(&mut self, id: u32) {
        let (Arc { ends: [from, _], parts, edges, .. }, start) = (self.arcs[id as usize], self.runs.len() as u32);
        match parts {
            _ if edges == 1 => self.runs.push(Step { from, place: id }),
            [known, RUN] => self.runs.extend_from_within(known as usize..(known + edges) as usize),
            parts => {
                parts.into_iter().for_each(|part| self.add_run(part));
                self.arcs[id as usize].parts = [start, RUN];
            }
        }
    }

    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    #[inline]
    pub fn totals(&self, arc: u32) -> Totals {
        self.arcs[arc as usize].totals
    }

    /// Writes the edges of some `pending` arcs into their places. A step's place is the number of its edge.
    ///
    /// Nearly all the time goes into waiting for memory. So it unpacks level by level, and calls for all arcs of a level at once.
    fn expand(&self, pending: &mut Vec<(u32, Place)>, steps: &mut [Step]) {
        let mut level = 0..pending.len();
        while !level.is_empty() {
            for &(arc, _) in &pending[level.clone()] {
                self.call_for(&self.arcs[arc as usize]);
            }
            for at in level.clone() {
                let (id, place) = pending[at];
                let Arc { ends: [from, _], parts, edges, .. } = self.arcs[id as usize];
                let places = place.of(edges as usize);
                match parts {
                    _ if edges == 1 => steps[places.start] = Step { from, place: id },
                    [start, RUN] => steps[places].copy_from_slice(&self.runs[start as usize..][..edges as usize]),
                    [first, second] => {
                        pending.extend([(first, Place::From(places.start)), (second, Place::UpTo(places.end))])
                    }
                }
            }
            level = level.end..pending.len();
        }
        pending.clear();
    }

    /// Starts to fetch the run or the parts of a shortcut.
    #[inline(always)]
    fn call_for(&self, arc: &Arc) {
        match arc.parts {
            _ if arc.edges == 1 => {}
            [start, RUN] => self.runs[start as usize..][..arc.edges as usize].iter().step_by(8).for_each(prefetch),
            parts => parts.into_iter().for_each(|part| prefetch(&self.arcs[part as usize].parts)),
        }
    }

    /// The edges of some arcs in a row. Those that the `last` path had are copied from there.
    fn steps(&self, arcs: impl Iterator<Item = u32>, last: &mut Unpacked) -> Vec<Step> {
        let edges = |arc: u32| self.arcs[arc as usize].edges as usize;
        let (mut placed, mut count) = (Vec::with_capacity(32), 0);
        for arc in arcs {
            placed.push((arc, count));
            count += edges(arc);
        }
        let (mut steps, mut shared) = (vec![NO_STEP; count], &last.arcs[..]);
        last.pending.reserve(256);
        for &(arc, start) in &placed {
            if let Some(at) = shared.iter().take(LOOK_AHEAD).position(|known| known.0 == arc) {
                steps[start..][..edges(arc)].copy_from_slice(&last.steps[shared[at].1..][..edges(arc)]);
                shared = &shared[at + 1..];
            } else {
                last.pending.push((arc, Place::From(start)));
            }
        }
        self.expand(&mut last.pending, &mut steps);
        last.arcs = placed;
        last.steps.clone_from(&steps);
        steps
    }

    /// The path along the edges of some `arcs`, which end at the index `end` and have these `totals`. One that `is_optimal` has
    /// no loop that costs anything.
    pub fn path(
        &self,
        arcs: impl Iterator<Item = u32>,
        end: u32,
        totals: Totals,
        is_optimal: bool,
        last: &mut Unpacked,
    ) -> Result<Path, Error> {
        let mut steps = self.steps(arcs, last);
        let nodes = || Vec::from_iter(steps.iter().map(|step| step.from).chain([end]));
        let with_loop = (self.has_free_edges || !is_optimal).then(nodes).filter(|nodes| may_repeat(nodes));
        if let Some(nodes) = &with_loop {
            steps = without_loops(nodes).map(|place| steps[place]).collect();
        } else if self.sums.iter().all(|sum| sum.is_exact()) {
            return Ok(Path { steps, end, totals });
        }
        // Floats are added from the source on, as a user's own sum would be.
        Path::along(self.sums, steps.into_iter().map(|step| (step, self.totals(step.place))).collect(), end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_shortcut_unpacks_into_its_edges_in_order() {
        let sums = [Arithmetic::INTEGER; 2];
        let (mut arcs, mut level) = (Vec::from_iter((0..256).map(|from| Arc::edge([from, from + 1], [1, 2]))), 0..256);
        while level.len() > 1 {
            level.clone().step_by(2).for_each(|first| arcs.push(Arc::shortcut(sums, &arcs, [first, first + 1])));
            level = level.end..arcs.len() as u32;
        }
        let path =
            Unpacker::new(sums, arcs, [256, 512]).path(level, 256, [256, 512], true, &mut Unpacked::default()).unwrap();
        assert!(path.steps.into_iter().eq((0..256).map(|edge| Step { from: edge, place: edge })));
    }
}
