//! The routes inside the hull, for the front and for budgets.
//!
//! A *label* is a route from the source to some node. Labels leave the queue by their least possible
//! first cost, so a node need only remember the lowest second cost that it has seen. The hull does
//! the rest. The search is confined to a corridor; labels are completed at once along best routes
//! at the hull's weights; and a label dies when those completions leave it no room.

use super::aim::Aim;
use super::ladder::Ladder;
use super::outlook::{Grower, Outlook};
use super::stairs::Stairs;
use crate::Error;
use crate::cost::{Summable, Total, Totals, add};
use crate::search::{Extract, Halt, Network, Path, Search, best_edge};

/// Labels are not completed while this many routes lie ahead: adding one would take too long.
const MOST_AHEAD: usize = 4096;

/// One label in so many is completed, by each tree in turn. More find hardly anything new.
const COMPLETE_EVERY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    /// The least possible first cost of a whole route.
    key: u64,
    second: Total,
    /// The node in the high half, and the label before in the low.
    link: u64,
    first: Total,
}

impl Label {
    fn node(&self) -> u32 {
        (self.link >> 32) as u32
    }

    fn totals(&self) -> Totals {
        [self.first, self.second]
    }
}

/// What the search reads of a node for every edge into it.
#[derive(Clone, Copy, Debug)]
struct Gate {
    /// A label here needs a second cost under this, or it is dominated.
    bar: Total,
    /// The label last queued here. Its neighbours in the queue are often no better.
    queued: Totals,
    /// The least of each cost that remains.
    least: Totals,
}

/// A route: a label, and the tree that completes it.
type Completion = (u32, u8);

struct Interior<'a, N: Network> {
    extract: &'a Extract<N>,
    outlook: Outlook,
    gates: Vec<Gate>,
    /// For each node, the corner under which its last label had room.
    hints: Vec<u32>,
    /// The labels that were extended: their totals, their node, and the label before.
    labels: Vec<(Totals, u32, u32)>,
    queue: Ladder<Label>,
    stairs: Stairs<Completion>,
    /// The share of its least second cost by which a label must beat the last one at its node.
    margin: f64,
}

/// Adds to `paths` the routes that `aim` wants between the sorted, Pareto-optimal totals `known`.
/// `step_bytes` is what each edge of a returned route will take.
pub(super) fn fill<N: Network>(
    search: &mut Search<'_, N>,
    extract: &Extract<N>,
    aim: Aim,
    known: Vec<Totals>,
    step_bytes: usize,
    paths: &mut Vec<Path>,
) -> Result<(), Halt> {
    let Extract { net, source, goals, .. } = extract;
    let (meter, ends) = (&mut search.meter, [known[0], known[known.len() - 1]]);
    meter.held += search.net.bytes() + 3 * net.outgoing.bytes() + net.len() * (size_of::<Gate>() + 64);
    let mut grower = Grower { net, source: *source, goals, tree: &mut search.buffers.tree, meter };
    let outlook = Outlook::new(&mut grower, ends)?;

    let least = outlook.trees[0].totals.iter().zip(&outlook.trees[1].totals);
    let gates =
        least.map(|(first, second)| Gate { bar: Total::MAX, queued: [Total::MAX; 2], least: [first[0], second[1]] });
    let [low, high] = ends.map(|end| N::SUMS[0].coarse(N::SUMS[0].ceiling(end[0])));
    let (gates, queue) = (gates.collect(), Ladder::new(low, high, net.len().clamp(16, 1 << 16)));
    // A route has no more nodes than the corridor, and drifts at most once at each.
    let margin = if let Aim::Front { drift, .. } = aim { -(-drift.ln_1p() / net.len() as f64).exp_m1() } else { 0.0 };
    let mut interior = Interior {
        extract,
        outlook,
        gates,
        hints: vec![0; net.len()],
        labels: Vec::new(),
        queue,
        stairs: Stairs::new(aim, known),
        margin,
    };
    let longest = paths.iter().map(|path| path.steps.len()).max().unwrap_or(0);
    let outcome = interior.run(&mut grower, 256 + longest * step_bytes);

    // Of an unfinished front, only the routes that are sure to be on it. Those from the source's
    // own label are vertices of the hull.
    let keep_all = outcome.is_ok() || matches!(aim, Aim::Budget { .. });
    let mut places = vec![0; net.len()];
    for (route, _) in interior.stairs.routes().filter(|&((label, _), passed)| keep_all || passed || label == 0) {
        paths.push(interior.path(route, &mut places)?);
    }
    outcome
}

impl<N: Network> Interior<'_, N> {
    fn run<F: Network>(&mut self, grower: &mut Grower<'_, F>, route_bytes: usize) -> Result<(), Halt> {
        let mut next = Some(Label { key: 0, second: 0, link: u64::from(self.extract.source) << 32, first: 0 });
        let (mut refresh_at, mut widen_at) = (0, self.gates.len() / 2);
        while let Some(label) = next {
            let count = self.labels.len();
            if count >= refresh_at {
                // A tree is worth growing once the search has done about as much work.
                let widened = count >= widen_at && self.outlook.widen(grower, label.first)?;
                if widened {
                    widen_at += self.gates.len() / 2;
                    self.complete(0, self.outlook.trees.len() - 1);
                }
                self.stairs.refresh(N::SUMS, widened, |corner| self.outlook.weigh(N::SUMS, corner));
                refresh_at = count + 4 * self.stairs.ahead();
            }
            if self.accepts(&label) {
                let routes = self.stairs.len() * route_bytes;
                grower.meter.step(|| size_of_val(&self.labels[..]) + self.queue.bytes() + routes)?;
                Error::check_count("partial routes", count)?;
                self.labels.push((label.totals(), label.node(), label.link as u32));
                let trees = self.outlook.trees.len();
                if self.extract.goals.binary_search(&label.node()).is_ok() {
                    self.complete(count, 0);
                } else {
                    if self.stairs.ahead() < MOST_AHEAD && count.is_multiple_of(COMPLETE_EVERY) {
                        self.complete(count, count / COMPLETE_EVERY % trees);
                    }
                    self.extend(count as u32, &label);
                }
            }
            next = self.queue.pop(|label| label.second < self.gates[label.node() as usize].bar);
        }
        Ok(())
    }

    /// Whether a label that leaves the queue is worth extending.
    #[inline(always)]
    fn accepts(&mut self, label: &Label) -> bool {
        let gate = &mut self.gates[label.node() as usize];
        if label.second >= gate.bar {
            return false;
        }
        gate.bar = N::SUMS[1].below(label.second).map_or(0, |below| below + 1);
        if self.margin > 0.0 {
            let (sum, least) = (N::SUMS[1], N::SUMS[1].real(N::SUMS[1].add(label.second, gate.least[1])));
            gate.bar =
                gate.bar.min(sum.floor((sum.real(label.second) - self.margin * least).max(0.0)).saturating_add(1));
        }
        self.stairs.advance(N::SUMS, N::SUMS[0].add(label.first, gate.least[0]));
        self.stairs.has_room(
            &self.outlook.least(N::SUMS, label.node(), label.totals()),
            &mut self.hints[label.node() as usize],
        )
    }

    #[inline(always)]
    fn complete(&mut self, label: usize, tree: usize) {
        if let Some(&(totals, node, _)) = self.labels.get(label) {
            let onward = &self.outlook.trees[tree];
            self.stairs.offer(N::SUMS, add(N::SUMS, totals, onward.totals[node as usize]), (label as u32, tree as u8));
        }
    }

    /// Queues the labels one edge on.
    #[inline(always)]
    fn extend(&mut self, id: u32, label: &Label) {
        let ceiling = self.stairs.ceiling();
        for &(to, a, b) in self.extract.net.outgoing.list(label.node()) {
            let ([first, second], gate) =
                (add(N::SUMS, label.totals(), [a.total(), b.total()]), &mut self.gates[to as usize]);
            let least = add(N::SUMS, [first, second], gate.least);
            if (second < gate.bar) & (least[1] < ceiling) & ((first < gate.queued[0]) | (second < gate.queued[1])) {
                gate.queued = [first, second];
                let key = N::SUMS[0].coarse(least[0]);
                self.queue.push(key, Label { key, second, link: u64::from(to) << 32 | u64::from(id), first });
            }
        }
    }

    /// The route in the whole network. `places` has room for every node.
    fn path(&self, (label, tree): Completion, places: &mut [u32]) -> Result<Path, Error> {
        let Extract { net, nodes, steps, .. } = self.extract;
        let edges = &net.outgoing;
        // Each edge, after the node that it leaves.
        let (mut walk, mut at) = (Vec::new(), label as usize);
        while at != 0 {
            let (totals, node, before) = self.labels[at];
            let (start, from, _) = self.labels[before as usize];
            let taken =
                |&(to, a, b): &(u32, N::A, N::B)| to == node && add(N::SUMS, start, [a.total(), b.total()]) == totals;
            walk.push((from, edges.range(from).start + edges.list(from).iter().position(taken).unwrap_or(0)));
            at = before as usize;
        }
        walk.reverse();
        walk.iter().zip(0..).for_each(|(&(from, _), place)| places[from as usize] = place);

        let (onward, mut node) = (&self.outlook.trees[tree as usize], self.labels[label as usize].1);
        while onward.next[node as usize] != node {
            let (step, _) = best_edge(net, &onward.objective, node, onward.next[node as usize])?;
            walk.push((node, edges.range(node).start + step.place as usize));
            node = onward.next[node as usize];
            // A completion can lead back over the label's own route. Cut that loop out.
            let place = places[node as usize] as usize;
            if walk.get(place).is_some_and(|earlier| earlier.0 == node) {
                walk.truncate(place);
            }
        }

        let mut path = Path::to(nodes[node as usize], walk.len());
        for (_, edge) in walk {
            let (_, a, b) = edges.items()[edge];
            path.push(N::SUMS, steps[edge], [a.total(), b.total()])?;
        }
        Ok(path)
    }
}
