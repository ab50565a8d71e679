//! Bypassing the nodes that offer little choice, such as dead ends and bends in a road.

use super::Step;
use crate::cost::{Summable, add};
use crate::search::limits::meter::{Halt, Meter};

/// A node is bypassed only while it has at most this many edges, in and out.
const MOST_EDGES: usize = 10;

/// The most bypassed nodes that hang together. A query that starts or ends among them sees them all.
const LARGEST_POCKET: u32 = 96;

/// An edge of the graph, or a shortcut for two in a row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc<A, B> {
    pub from: u32,
    pub to: u32,
    pub costs: (A, B),
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Origin {
    Edge(Step),
    Shortcut(u32, u32),
}

/// The outcome: every Pareto-optimal way between two kept nodes is still there among the `live` arcs.
pub(crate) struct Contraction<A, B> {
    /// The edges, then the shortcuts.
    pub arcs: Vec<Arc<A, B>>,
    pub live: Vec<bool>,
    /// For a bypassed node, a node that stands for its pocket, and that pocket's size.
    pockets: Vec<Option<(u32, u32)>>,
    /// The arcs at each node, some of them no longer live.
    touching: Vec<Vec<u32>>,
}

impl<A: Summable, B: Summable> Contraction<A, B> {
    /// Bypasses nothing yet.
    pub fn new(nodes: usize, arcs: Vec<Arc<A, B>>) -> Self {
        let live = arcs.iter().map(|arc| arc.from != arc.to && arc.costs.0.is_passable() && arc.costs.1.is_passable());
        Self { live: live.collect(), arcs, pockets: vec![None; nodes], touching: Vec::new() }
    }

    /// Bypasses nodes wherever that adds no more arcs than it removes, the simplest nodes first.
    pub fn run(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        let nodes = self.pockets.len();
        self.touching = vec![Vec::new(); nodes];
        for (id, arc) in (0..).zip(&self.arcs) {
            meter.chore(1, || self.bytes())?;
            self.touching[arc.from as usize].push(id);
            self.touching[arc.to as usize].push(id);
        }
        // Bypassed neighbours are remembered here, since their arcs die.
        let mut beside: Vec<Vec<u32>> = vec![Vec::new(); nodes];
        let mut shortcuts = Vec::new();
        for most in [2, 2, 4, 4, 6, MOST_EDGES] {
            for node in 0..nodes as u32 {
                meter.step(|| self.bytes())?;
                self.touching[node as usize].retain(|&id| self.live[id as usize]);
                if self.pockets[node as usize].is_some() || self.touching[node as usize].len() > most {
                    continue;
                }
                let joined = &mut beside[node as usize];
                joined.iter_mut().for_each(|pocket| *pocket = self.pocket(*pocket).unwrap_or(*pocket));
                joined.sort_unstable();
                joined.dedup();
                let size =
                    1 + joined.iter().filter_map(|&pocket| self.pockets[pocket as usize]).map(|p| p.1).sum::<u32>();
                if size > LARGEST_POCKET || self.shortcuts(node, &mut shortcuts).is_none() {
                    continue;
                }
                for pocket in std::mem::take(joined).into_iter().chain([node]) {
                    self.pockets[pocket as usize] = Some((node, size));
                }
                for id in std::mem::take(&mut self.touching[node as usize]) {
                    let Arc { from, to, .. } = self.arcs[id as usize];
                    self.live[id as usize] = false;
                    beside[if from == node { to } else { from } as usize].push(node);
                }
                shortcuts.drain(..).for_each(|shortcut| self.add(shortcut));
            }
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.arcs.len() * (size_of::<Arc<A, B>>() + 12) + self.pockets.len() * 64
    }

    /// The node that stands for the pocket of `node`, or `None` if `node` is kept.
    pub fn pocket(&self, mut node: u32) -> Option<u32> {
        loop {
            match self.pockets[node as usize]?.0 {
                leader if leader == node => return Some(node),
                leader => node = leader,
            }
        }
    }

    /// Lists the shortcuts past `node`, unless they are too many or a cost outgrows its type.
    fn shortcuts(&self, node: u32, shortcuts: &mut Vec<Arc<A, B>>) -> Option<()> {
        shortcuts.clear();
        let arcs = || self.touching[node as usize].iter().map(|&id| (id, self.arcs[id as usize]));
        for (first, enter) in arcs().filter(|(_, arc)| arc.to == node) {
            for (second, leave) in arcs().filter(|(_, arc)| arc.from == node && arc.to != enter.from) {
                let [before, after] = [enter, leave].map(|arc| [arc.costs.0.total(), arc.costs.1.total()]);
                let sum =
                    Some(add([A::ARITHMETIC, B::ARITHMETIC], before, after)).filter(|sum| !sum.contains(&u64::MAX))?;
                let costs = (A::from_total(sum[0])?, B::from_total(sum[1])?);
                let shortcut = Arc { from: enter.from, to: leave.to, costs, origin: Origin::Shortcut(first, second) };
                if !self.parallel(shortcut).any(|id| no_worse(&self.arcs[id], &shortcut)) {
                    shortcuts.push(shortcut);
                }
            }
        }
        (shortcuts.len() <= arcs().count() && self.arcs.len() < crate::error::MAX_COUNT).then_some(())
    }

    fn add(&mut self, shortcut: Arc<A, B>) {
        let beaten = self.parallel(shortcut).find(|&id| no_worse(&shortcut, &self.arcs[id]));
        if let Some(id) = beaten {
            self.live[id] = false;
        }
        self.touching[shortcut.from as usize].push(self.arcs.len() as u32);
        self.touching[shortcut.to as usize].push(self.arcs.len() as u32);
        self.arcs.push(shortcut);
        self.live.push(true);
    }

    /// Live arcs with the same ends. At a hub it looks at the newest few, to stay quick.
    fn parallel(&self, arc: Arc<A, B>) -> impl Iterator<Item = usize> {
        let ids = self.touching[arc.from as usize].iter().rev().take(32).map(|&id| id as usize);
        ids.filter(move |&id| self.live[id] && (self.arcs[id].from, self.arcs[id].to) == (arc.from, arc.to))
    }
}

fn no_worse<A: Summable, B: Summable>(x: &Arc<A, B>, y: &Arc<A, B>) -> bool {
    x.costs.0 <= y.costs.0 && x.costs.1 <= y.costs.1
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The live arcs, after bypassing what can be of a road from 0 to 1 through 2. Both ends are kept
    /// by more edges than a bypassed node may have.
    fn contracted<A: Summable>(first: A, second: A) -> Vec<(u32, u32, A)> {
        let back = std::iter::repeat_n((1, 0, first), MOST_EDGES + 1);
        let arcs = [(0, 2, first), (2, 1, second)].into_iter().chain(back).map(|(from, to, cost)| Arc {
            from,
            to,
            costs: (cost, 0u8),
            origin: Origin::Edge(Step { from, place: 0 }),
        });
        let mut contraction = Contraction::new(3, arcs.collect());
        contraction.run(&mut Meter::unlimited()).unwrap();
        let live = contraction.arcs.iter().zip(&contraction.live).filter(|(arc, live)| **live && arc.from != 1);
        live.map(|(arc, _)| (arc.from, arc.to, arc.costs.0)).collect()
    }

    #[test]
    fn a_bend_becomes_one_shortcut() {
        assert_eq!(contracted(3u8, 4), [(0, 1, 7)]);
    }

    #[test]
    fn a_bend_stays_if_the_shortcut_would_overflow() {
        assert_eq!(contracted(200u8, 100), [(0, 2, 200), (2, 1, 100)]);
    }
}
