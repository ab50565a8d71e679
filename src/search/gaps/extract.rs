//! A corridor, copied out for the label search.

use super::Gap;
use crate::cost::Totals;
use crate::graph::Adjacency;
use crate::search::limits::meter::Halt;
use crate::search::networks::{Direction, Flat, Network, Step};
use crate::search::sweeps::{SLACK, Sweep};
use crate::search::{Search, unmirrored};

/// A gap's corridor as a network of its own, without the edges that no wanted route can take.
pub(crate) struct Extract<A, B> {
    pub net: Flat<A, B>,
    /// Both sorted.
    pub sources: Vec<u32>,
    pub goals: Vec<u32>,
    /// What each node and each edge is in the whole network.
    pub nodes: Vec<u32>,
    pub steps: Vec<Step>,
}

impl<N: Network> Search<'_, N> {
    /// Copies out what the routes can use that weigh no more than one of `points`. It goes on from
    /// [`Self::vertex_in`]. Nodes go in order of rank, so the copy does not depend on the potential.
    pub fn extract(&mut self, gap: &Gap, points: &[Totals]) -> Result<Extract<N::A, N::B>, Halt> {
        let weights = gap.scope.weights;
        let limit = points.iter().map(|&point| weights.weigh(N::SUMS, point)).fold(0.0, f64::max) + 2.0 * SLACK;
        if self.uses_cones() {
            self.enter(&gap.scope);
        }
        self.sweep().lower_limit(limit);
        self.sweep_rest_and_back()?;

        let (net, sweep, weigh) = (self.net, &*N::Sweep::within(&mut self.buffers.sweeps), weights.weigher());
        let mut by_rank: Vec<u64> =
            sweep.nodes().map(|node| u64::from(net.rank(node)) << 32 | u64::from(node)).collect();
        by_rank.sort_unstable();
        let nodes: Vec<u32> = by_rank.into_iter().map(|node| node as u32).collect();
        let numbers = &mut self.buffers.numbers;
        numbers.cover(net);
        nodes.iter().zip(0..).for_each(|(&node, number)| numbers[node] = number);

        let (mut outgoing, mut steps) = (Adjacency::default(), Vec::new());
        for &from in &nodes {
            self.meter.step(|| 2 * outgoing.bytes() + size_of_val(&steps[..]) + sweep.bytes() + net.bytes())?;
            let (spare, mut place) = (limit - sweep.bound(from), 0);
            net.edges(Direction::Forward, from, |to, a, b| {
                if sweep.distance(to).is_some_and(|left| weigh(a, b) + left <= spare) {
                    outgoing.push((numbers[to], a, b));
                    steps.push(Step { from, place });
                }
                place += 1;
            });
            outgoing.end_list();
        }
        let [sources, goals] = [self.sources, self.goals].map(|ends| {
            let swept = ends.iter().filter(|&&end| sweep.distance(end).is_some());
            let mut ends: Vec<u32> = swept.map(|&end| numbers[end]).collect();
            ends.sort_unstable();
            ends
        });
        if sources.is_empty() {
            return Err(unmirrored().into());
        }
        Ok(Extract { net: Flat::new(outgoing), sources, goals, nodes, steps })
    }
}
