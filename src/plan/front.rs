//! The routes inside the hull, found one hull edge at a time.
//!
//! A *label* is a route from the source to some node. Labels leave the queue by rising first cost,
//! so a node need only remember the lowest second cost that it has seen. The hull does the rest:
//! the search is confined to the edge's corridor, each label is completed at once along the best
//! route at the edge's weights, and a label dies when those completions leave it no room.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::aim::Aim;
use super::stairs::Stairs;
use crate::Error;
use crate::cost::{Summable, Total, Totals, add};
use crate::search::{Direction, Extract, Gap, Halt, Meter, Network, Objective, Path, Search, Tree, best_edge};

/// Labels are no longer completed once this many routes lie ahead: adding one would take too long.
const MOST_AHEAD: usize = 4096;

const NONE: u32 = u32::MAX;

/// What remains from one node to the goals.
#[derive(Clone, Copy, Debug)]
struct Outlook {
    /// The least of each cost.
    least: Totals,
    /// The least weight.
    weight: f64,
    /// A label here needs a second cost under this, or it is dominated.
    bar: Total,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    totals: Totals,
    parent: u32,
    /// The edge from the parent.
    edge: u32,
}

/// The search inside one edge of the hull.
struct Interior<'a, N: Network> {
    extract: &'a Extract<N>,
    gap: &'a Gap,
    outlooks: Vec<Outlook>,
    /// The best routes to the goals, at the gap's weights.
    onward: &'a Tree,
    labels: Vec<Label>,
    /// The least totals of a complete route, then the parent and the edge of a future label.
    queue: BinaryHeap<Reverse<(u128, u64)>>,
    stairs: Stairs<u32>,
}

/// Adds to `paths` the routes that `aim` wants between two neighbouring vertices of the hull.
/// `step_bytes` is what each edge of a returned route will take.
pub(super) fn fill<N: Network>(
    search: &mut Search<'_, N>,
    gap: &Gap,
    aim: Aim,
    step_bytes: usize,
    paths: &mut Vec<Path>,
) -> Result<(), Halt> {
    let extract = search.extract(gap)?;
    let (net, tree, meter) = (&extract.net, &mut search.buffers.tree, &mut search.meter);
    meter.held += search.net.bytes() + 4 * net.outgoing.bytes() + net.len() * (size_of::<Outlook>() + 32);

    let mut outlooks = vec![Outlook { least: [0; 2], weight: f64::INFINITY, bar: Total::MAX }; net.len()];
    for objective in [Objective::First, Objective::Second, Objective::Weighted(gap.weights)] {
        tree.span(net, objective, Direction::Backward, &extract.goals, meter)?;
        for (node, outlook) in (0..).zip(&mut outlooks) {
            match (objective, tree.totals(node)) {
                (Objective::First, Some(totals)) => outlook.least[0] = totals[0],
                (Objective::Second, Some(totals)) => outlook.least[1] = totals[1],
                (_, Some(totals)) => outlook.weight = gap.weights.weigh(N::SUMS, totals),
                (_, None) => outlook.bar = 0,
            }
        }
    }

    let stairs = Stairs::new(N::SUMS, aim, gap.weights, gap.ends);
    let mut interior = Interior {
        extract: &extract,
        gap,
        outlooks,
        onward: tree,
        labels: Vec::new(),
        queue: BinaryHeap::new(),
        stairs,
    };
    let longest = paths.iter().take(64).map(|path| path.steps.len()).max().unwrap_or(0);
    let outcome = interior.run(meter, 256 + longest * step_bytes);
    if let Aim::Budget { cost, limit } = aim {
        let mut fitting = interior.stairs.routes(true).filter(|&label| interior.completed(label)[cost] <= limit);
        let best = if cost == 0 { fitting.last() } else { fitting.next() };
        paths.extend(best.map(|label| interior.path(label)).transpose()?);
    } else {
        for label in interior.stairs.routes(outcome.is_ok()) {
            paths.push(interior.path(label)?);
        }
    }
    outcome
}

impl<N: Network> Interior<'_, N> {
    fn run(&mut self, meter: &mut Meter, route_bytes: usize) -> Result<(), Halt> {
        let mut completing = true;
        let mut next = Some(Label { totals: [0; 2], parent: NONE, edge: NONE });
        while let Some(label) = next {
            let node = self.node(label);
            let outlook = self.outlooks[node as usize];
            let least = add(N::SUMS, label.totals, outlook.least);
            self.stairs.advance(N::SUMS, least[0]);
            if self.is_promising(label.totals, &outlook) {
                meter.step(|| self.labels.len() * 24 + self.queue.len() * 32 + self.stairs.len() * route_bytes)?;
                Error::check_count("partial routes", self.labels.len())?;
                let id = self.labels.len() as u32;
                self.labels.push(label);
                self.outlooks[node as usize].bar = N::SUMS[1].below(label.totals[1]).map_or(0, |below| below + 1);
                completing &= self.stairs.ahead() < MOST_AHEAD;
                let arrived = self.onward.parent(node).is_none();
                if completing || arrived {
                    self.stairs.offer(N::SUMS, self.completed(id), id);
                }
                if !arrived {
                    self.extend(id, node, label.totals);
                }
            }
            next = self.queue.pop().map(|Reverse((_, from))| self.label((from >> 32) as u32, from as u32));
        }
        Ok(())
    }

    #[inline(always)]
    fn is_promising(&self, totals: Totals, outlook: &Outlook) -> bool {
        totals[1] < outlook.bar && {
            let weight = self.gap.weights.weigh(N::SUMS, totals) + outlook.weight;
            self.stairs.has_room(N::SUMS, add(N::SUMS, totals, outlook.least), weight)
        }
    }

    /// Queues the promising labels one edge on.
    #[inline(always)]
    fn extend(&mut self, id: u32, node: u32, totals: Totals) {
        let edges = &self.extract.net.outgoing;
        for (edge, &(to, a, b)) in edges.range(node).zip(edges.list(node)) {
            let (totals, outlook) = (add(N::SUMS, totals, [a.total(), b.total()]), &self.outlooks[to as usize]);
            if self.is_promising(totals, outlook) {
                let key = Objective::First.key(N::SUMS, add(N::SUMS, totals, outlook.least));
                self.queue.push(Reverse((key, u64::from(id) << 32 | edge as u64)));
            }
        }
    }

    #[inline]
    fn label(&self, parent: u32, edge: u32) -> Label {
        let (_, a, b) = self.extract.net.outgoing.items()[edge as usize];
        Label { totals: add(N::SUMS, self.labels[parent as usize].totals, [a.total(), b.total()]), parent, edge }
    }

    #[inline]
    fn node(&self, label: Label) -> u32 {
        self.extract.net.outgoing.items().get(label.edge as usize).map_or(self.extract.source, |link| link.0)
    }

    /// The totals of a label, with the best route onward.
    #[inline]
    fn completed(&self, id: u32) -> Totals {
        let label = self.labels[id as usize];
        add(N::SUMS, label.totals, self.onward.totals(self.node(label)).unwrap_or_default())
    }

    /// The route whose totals [`Self::completed`] gives, in the whole network.
    fn path(&self, id: u32) -> Result<Path, Error> {
        let Extract { net, nodes, steps, .. } = self.extract;
        let last = self.labels[id as usize];
        let chain = std::iter::successors(Some(last), |label| self.labels.get(label.parent as usize).copied());
        let mut edges: Vec<usize> = chain.filter(|label| label.edge != NONE).map(|label| label.edge as usize).collect();
        edges.reverse();
        let mut node = self.node(last);
        while let Some(next) = self.onward.parent(node) {
            let (step, _) = best_edge(net, &Objective::Weighted(self.gap.weights), node, next)?;
            edges.push(net.outgoing.range(node).start + step.place as usize);
            node = next;
        }
        let mut path = Path::to(nodes[node as usize], edges.len());
        for edge in edges {
            let (_, a, b) = net.outgoing.items()[edge];
            path.push(N::SUMS, steps[edge], [a.total(), b.total()])?;
        }
        Ok(path)
    }
}
