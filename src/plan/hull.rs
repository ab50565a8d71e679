//! The divide and conquer that finds the hull's vertices.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::aim::Aim;
use crate::search::{Gap, Halt, Network, Objective, Path, Search};

/// The hull as far as it is known.
#[derive(Debug)]
pub(super) struct Hull {
    pub aim: Aim,
    pub paths: Vec<Path>,
    /// The gaps still to search. The widest goes first, so that an early stop loses least.
    pub open: BinaryHeap<Widest>,
    /// The gap last searched, in which a search inside the hull goes on.
    pub last: Option<Gap>,
    /// The widest gap that was never searched. Infinite until both ends are known.
    pub width: f64,
}

/// What searching a gap found.
#[derive(Debug, Default)]
pub(super) struct Split {
    vertex: Option<Path>,
    parts: Vec<Widest>,
}

impl Hull {
    pub fn new(aim: Aim) -> Self {
        Self { aim, paths: Vec::new(), open: BinaryHeap::new(), last: None, width: f64::INFINITY }
    }

    /// Finds the two ends, and opens the gap between them.
    pub fn find_ends<N: Network>(&mut self, search: &mut Search<'_, N>) -> Result<(), Halt> {
        // Under a budget, one end is the answer if it fits.
        let objectives = match self.aim {
            Aim::Budget { cost: 0, .. } => [Objective::Second, Objective::First],
            _ => [Objective::First, Objective::Second],
        };
        for objective in objectives {
            let Some(end) = search.best(objective)? else { return Ok(()) };
            let fits = matches!(self.aim, Aim::Budget { cost, limit } if end.totals[cost] <= limit);
            self.paths.push(end);
            if fits && self.paths.len() == 1 {
                return Ok(());
            }
        }
        self.paths.sort_by_key(|path| path.totals);
        let ends @ [a, b] = [self.paths[0].totals, self.paths[1].totals];
        self.width = 0.0;
        if N::SUMS[0].less(a[0], b[0]) && N::SUMS[1].less(b[1], a[1]) {
            self.add(Widest::new::<N>(Gap::first(N::SUMS, ends), self.aim));
        }
        Ok(())
    }

    /// Splits gaps until none is open.
    pub fn refine<N: Network>(&mut self, search: &mut Search<'_, N>) -> Result<(), Halt> {
        while !self.open.is_empty() {
            self.split_widest(search)?;
        }
        Ok(())
    }

    pub fn split_widest<N: Network>(&mut self, search: &mut Search<'_, N>) -> Result<(), Halt> {
        search.meter.held = self.bytes();
        let Some(widest) = self.open.pop() else { return Ok(()) };
        let mut split = Split::default();
        let outcome = split.search(search, &widest.gap, self.aim);
        self.absorb(widest, split, outcome.is_ok());
        outcome
    }

    /// Takes in a split. One that was cut short still has its vertex, if it got that far.
    pub fn absorb(&mut self, widest: Widest, split: Split, finished: bool) {
        if split.vertex.is_none() && !finished {
            self.open.push(widest);
        } else if !matches!(self.aim, Aim::Hull { .. }) {
            self.last = Some(widest.gap);
        }
        self.paths.extend(split.vertex);
        split.parts.into_iter().for_each(|part| self.add(part));
    }

    fn add(&mut self, widest: Widest) {
        if widest.wanted { self.open.push(widest) } else { self.width = self.width.max(widest.width) }
    }

    /// At any weight, one of the paths is within `1 + tolerance` of the best.
    pub fn tolerance(&self) -> f64 {
        self.open.peek().map_or(self.width, |widest| widest.width.max(self.width))
    }

    pub fn bytes(&self) -> usize {
        let gaps = self.open.iter().map(|widest| &widest.gap);
        gaps.map(Gap::bytes).chain(self.paths.iter().map(Path::bytes)).sum()
    }
}

impl Split {
    /// Step 3 of the method: search where the gap's ends cost the same, and split it there.
    pub fn search<N: Network>(&mut self, search: &mut Search<'_, N>, gap: &Gap, aim: Aim) -> Result<(), Halt> {
        let Some(vertex) = search.vertex_in(gap)? else { return Ok(()) };
        self.parts.extend(gap.parts(N::SUMS, vertex.totals).map(|part| Widest::new::<N>(part, aim)));
        self.vertex = Some(vertex);
        // A corridor takes two more sweeps, which pays at every other level.
        if !gap.fresh && self.parts.iter().any(|part| part.wanted) && !matches!(aim, Aim::Front { .. }) {
            let corridor = search.corridor(gap)?;
            self.parts.iter_mut().enumerate().for_each(|(side, part)| part.gap.confine(&corridor, side));
        }
        Ok(())
    }
}

/// A gap, ordered by its width.
#[derive(Debug)]
pub(super) struct Widest {
    pub gap: Gap,
    width: f64,
    wanted: bool,
}

impl Widest {
    fn new<N: Network>(mut gap: Gap, aim: Aim) -> Self {
        let corner = aim.corner(N::SUMS, gap.ends);
        if let Some(corner) = corner {
            gap.reach_to(N::SUMS, corner);
        }
        Self { width: gap.width(N::SUMS), wanted: corner.is_some(), gap }
    }
}

impl Ord for Widest {
    fn cmp(&self, other: &Self) -> Ordering {
        self.width.total_cmp(&other.width).then(self.gap.ends.cmp(&other.gap.ends))
    }
}

impl PartialOrd for Widest {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Widest {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Widest {}
