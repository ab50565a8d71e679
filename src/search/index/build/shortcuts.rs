//! The shortcuts that the contraction of a node needs.

use super::interval::Interval;
use super::remaining::{Kept, Link, Remaining};
use super::witness::{Witness, WitnessSearch, weigh};
use crate::cost::fits;
use crate::search::index::Arc;

/// No search is quite at one cost alone, so that the other settles its ties.
const OUTERMOST: [f32; 2] = [1e-4, 1.0 - 1e-4];

/// A search past a node reads so many links, and so many more for each way through that node, up to a ceiling. Without this, one
/// long edge or a hub nearby would send a search for a node of no importance across much of the graph.
const LINKS_A_SEARCH: usize = 200;
const LINKS_A_PAIR: usize = 100;
const MOST_LINKS: usize = 100_000;

/// The most searches for the shortcuts from one node past another. Shortcuts that more or longer searches could have spared are made.
const MOST_SEARCHES: usize = 1000;

/// A shortcut that no witness has ruled out so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    pub arc: Arc,
    pub interval: Interval,
    scaled: [f32; 2],
    /// Whether a search has failed to beat it, so that it is needed.
    is_confirmed: bool,
}

impl Shortcut {
    /// Takes in what a witness proves, and says whether the shortcut may still be needed.
    fn survives(&mut self, graph: &Remaining, Witness { totals, is_fleeting }: Witness) -> bool {
        if fits(totals, self.arc.totals) && (!is_fleeting || graph.scales.surely_dominates(totals, self.arc.totals)) {
            return false;
        }
        self.interval = self.interval.overlap(graph.scales.unbeaten(totals, self.arc.totals));
        graph.kept == Kept::Front || !self.interval.is_empty()
    }

    fn is_in_doubt(&self) -> bool {
        !self.is_confirmed && !self.interval.is_empty()
    }
}

impl Remaining {
    /// Adds the shortcuts past a node that begin with some parallel links `entering` it. `is_fleeting` tells the nodes that go before it.
    pub fn add_shortcuts(
        &self,
        search: &mut WitnessSearch,
        node: u32,
        entering: &[Link],
        is_fleeting: impl Fn(u32) -> bool,
        found: &mut Vec<Shortcut>,
    ) {
        let (from, mut shortcuts) = (entering[0].far, self.candidates(node, entering));
        search.work += (entering.len() * self.links[node as usize][0].len()) as u64;
        let most_links = self.pairs(node).saturating_mul(LINKS_A_PAIR).saturating_add(LINKS_A_SEARCH).min(MOST_LINKS);
        let mut search_at = |k: f32, shortcuts: &mut Vec<Shortcut>, is_target: &dyn Fn(&Shortcut) -> bool| {
            let inner = k.clamp(OUTERMOST[0], OUTERMOST[1]);
            let target = |shortcut: &Shortcut| (shortcut.arc.ends[1], 1.000_01 * weigh(shortcut.scaled, inner));
            search.targets.clear();
            search.targets.extend(shortcuts.iter().filter(|shortcut| is_target(shortcut)).map(target));
            search.run(self, from, node, inner, most_links);
            let mut last = None;
            shortcuts.retain_mut(|shortcut| {
                let to = shortcut.arc.ends[1];
                last.take_if(|(known, _)| *known != to);
                let (_, witness) = last.get_or_insert_with(|| (to, search.witness(self, to, &is_fleeting)));
                let survives = witness.is_none_or(|witness| shortcut.survives(self, witness));
                shortcut.is_confirmed |= shortcut.interval.contains(k);
                survives
            });
        };
        // Of shortcuts in doubt, the one whose interval ends first leaves most room for others to be settled along with it.
        let first_in_doubt = |shortcuts: &[Shortcut]| {
            shortcuts
                .iter()
                .filter(|shortcut| shortcut.is_in_doubt())
                .map(|shortcut| shortcut.interval.0)
                .min_by_key(|ends| ends[1].to_bits())
        };
        for _ in 0..MOST_SEARCHES {
            let Some([low, high]) = first_in_doubt(&shortcuts) else { break };
            let k = low.midpoint(high);
            search_at(k, &mut shortcuts, &|shortcut| shortcut.is_in_doubt() && shortcut.interval.contains(k));
        }
        // What no weighting needs may still be dominated by the best path for one cost alone.
        let is_for_front = |shortcut: &Shortcut| shortcut.interval.is_empty();
        for k in [0.0, 1.0] {
            if shortcuts.iter().any(is_for_front) {
                search_at(k, &mut shortcuts, &is_for_front);
            }
        }
        found.append(&mut shortcuts);
    }

    /// Each way past a node whose two parts can be needed at once, and that no direct arc rules out.
    fn candidates(&self, node: u32, entering: &[Link]) -> Vec<Shortcut> {
        let (from, mut candidates) = (entering[0].far, Vec::new());
        let witness = |link: &Link| Witness { totals: self.arcs[link.arc as usize].totals, is_fleeting: false };
        for leaving in self.links[node as usize][0].chunk_by(|a, b| a.far == b.far).filter(|links| links[0].far != from)
        {
            let direct = self.links_between(from, leaving[0].far);
            for (first, second) in entering.iter().flat_map(|first| leaving.iter().map(move |second| (first, second))) {
                let interval = first.interval.overlap(second.interval);
                if self.kept == Kept::Front || !interval.is_empty() {
                    let arc = Arc::shortcut(self.scales.sums, &self.arcs, [first.arc, second.arc]);
                    let scaled = [0, 1].map(|i| first.scaled[i] + second.scaled[i]);
                    let mut shortcut = Shortcut { arc, interval, scaled, is_confirmed: false };
                    candidates
                        .extend(direct.iter().all(|link| shortcut.survives(self, witness(link))).then_some(shortcut));
                }
            }
        }
        candidates
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Builder, Scales};
    use super::*;
    use crate::cost::Arithmetic;
    use crate::search::Meter;
    use crate::search::index::Edges;

    #[test]
    fn a_search_past_a_minor_node_stays_short_even_if_its_edges_are_long() {
        // The only witness for the way past node 0 is the whole road from node 1 to the last.
        let (last, sums) = (50_000, [Arithmetic::INTEGER; 2]);
        let ferries = [[0, last], [1, 0]].map(|ends| Arc::edge(ends, [100_000; 2]));
        let road = (1..last).map(|from| Arc::edge([from, from + 1], [1, 1]));
        let edges = Edges { sums, nodes: last as usize + 1, arcs: ferries.into_iter().chain(road).collect() };
        let (scales, meter) = (Scales::new(sums, edges.in_all().unwrap()), &mut Meter::unlimited());
        let mut builder = Builder::new(&edges, scales, meter).ok().unwrap();
        let shortcuts = builder.shortcuts_past(&[0]).ok().unwrap();
        assert_eq!(Vec::from_iter(shortcuts.iter().map(|shortcut| shortcut.arc.ends)), [[1, last]]);
        assert!(builder.searches.work() < 1000);
    }
}
