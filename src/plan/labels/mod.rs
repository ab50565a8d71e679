//! The routes inside a gap of the hull, for the front and for budgets.
//!
//! A *label* is a route from a source to some node. As in BOA*, labels leave the queue by their least
//! possible first cost, so a node need only remember the lowest second cost that it has seen. The hull
//! does the rest. The search is confined to a corridor. Labels are completed at once along best routes
//! at the hull's weights, which gives upper bounds. And a label is dropped when its lower bounds, at
//! those same weights, lie above all of them.

pub(super) mod lower_bounds;
pub(super) mod queue;
pub(super) mod upper_bounds;
pub(super) mod zone;

use self::lower_bounds::LowerBounds;
use self::queue::LabelQueue;
use self::upper_bounds::UpperBounds;
use self::zone::Zone;
use crate::Error;
use crate::cost::{Arithmetic, Summable, Total, Totals, add};
use crate::plan::method::hull::Findings;
use crate::search::{
    Direction, Extract, Flat, Gap, Halt, Label, Labels, Meter, Network, Objective, Path, Search, Step,
};

/// Labels are not completed while this many routes lie ahead: adding one would take too long.
const MOST_AHEAD: usize = 4096;

/// One label in so many is completed, by each tree in turn. More find hardly anything new.
const COMPLETE_EVERY: usize = 4;

/// One more tree is grown after so many labels for each node. Sooner, it costs more than it prunes.
const LABELS_A_TREE: usize = 4;

/// About the memory that one edge of a route takes, here and again once it is named.
const STEP_BYTES: usize = 3 * size_of::<Step>();

/// The edges of routes that may still be traced once time has run out.
const GRACE: usize = 1 << 19;

/// A label in the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The least possible first cost of a whole route.
    key: Total,
    second: Total,
    /// The node in the high half, and the label before in the low.
    link: u64,
    first: Total,
}

impl Waiting {
    #[inline(always)]
    fn new(key: Total, [first, second]: Totals, node: u32, parent: u32) -> Self {
        Self { key, second, link: u64::from(node) << 32 | u64::from(parent), first }
    }

    fn node(&self) -> u32 {
        (self.link >> 32) as u32
    }

    fn totals(&self) -> Totals {
        [self.first, self.second]
    }
}

/// What the search reads of a node for every edge into it.
#[derive(Clone, Copy, Debug)]
struct NodeState {
    /// A label here needs a second cost under this, or it is dominated.
    second_to_beat: Total,
    /// The label last queued here. Its neighbours in the queue are often no better.
    queued: Totals,
    /// The least of each cost that remains.
    potential: Totals,
}

/// A route: a label, and the tree that completes it.
#[derive(Clone, Copy, Debug)]
enum Completion {
    Label(u32, u8),
    /// A tree's own best route, which is a vertex of the hull.
    Vertex(u8),
}

struct LabelSearch<'a, A, B> {
    extract: &'a Extract<A, B>,
    zone: Zone,
    lower: LowerBounds<'a, A, B>,
    upper: UpperBounds<Completion>,
    nodes: Vec<NodeState>,
    /// For each node, the local upper bound under which its last label had room.
    hints: Vec<u32>,
    /// The labels that were extended.
    labels: Labels,
    queue: LabelQueue<Waiting>,
    /// The share of its least second cost by which a label must beat the last one at its node.
    margin: f64,
}

/// Finds the routes that `zone` wants inside `gap`, whose own search has just run, and closes its parts.
/// It does nothing if their corridor has over `allowance` nodes.
pub(crate) fn fill<N: Network>(
    search: &mut Search<'_, N>,
    gap: &Gap,
    zone: Zone,
    allowance: usize,
    found: &mut Findings,
) -> Result<(), Halt> {
    let vertices = found.vertices.iter().map(|vertex| vertex.totals);
    let known: Vec<Totals> = [gap.ends[0]].into_iter().chain(vertices).chain([gap.ends[1]]).collect();
    let zone = zone.tightened_by(N::SUMS, &known);
    let upper_bounds = known.windows(2).filter_map(|pair| zone.upper_bound(N::SUMS, [pair[0], pair[1]]));
    let points: Vec<_> = upper_bounds.chain(known.iter().copied()).collect();
    let Some(extract) = search.attempt(allowance, |search| search.extract(gap, &points))? else { return Ok(()) };

    let (meter, net) = (&mut search.meter, &extract.net);
    meter.held += search.net.bytes() + 3 * net.outgoing.bytes() + net.len() * (size_of::<NodeState>() + 64);
    let lower = LowerBounds::new(&extract, &mut search.buffers.tree, meter, gap.ends)?;
    let mut label_search = LabelSearch::new(&extract, zone, lower, known);
    let outcome = label_search.run(meter);
    let traced = label_search.trace_routes(meter, outcome.is_ok(), &mut found.interior);
    outcome.and(traced)?;
    found.close(|_| true);
    Ok(())
}

impl<'a, A: Summable, B: Summable> LabelSearch<'a, A, B> {
    const SUMS: [Arithmetic; 2] = Flat::<A, B>::SUMS;

    fn new(extract: &'a Extract<A, B>, zone: Zone, lower: LowerBounds<'a, A, B>, known: Vec<Totals>) -> Self {
        let count = extract.net.len();
        let unvisited = |potential| NodeState { second_to_beat: Total::MAX, queued: [Total::MAX; 2], potential };
        let (least_key, greatest_key) = (known[0][0], known[known.len() - 1][0].min(zone.limits[0]));
        Self {
            extract,
            zone,
            nodes: lower.ideal_points().map(unvisited).collect(),
            lower,
            upper: UpperBounds::new(zone, known),
            hints: vec![0; count],
            labels: Labels::default(),
            queue: LabelQueue::new(least_key, greatest_key, count.clamp(16, 1 << 16)),
            // A route has no more nodes than the corridor, and drifts at most once at each.
            margin: -(-zone.drift.ln_1p() / count as f64).exp_m1(),
        }
    }

    fn run(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        for &source in &self.extract.sources {
            let key = self.nodes[source as usize].potential[0];
            self.queue.push(key, Waiting::new(key, [0; 2], source, Labels::ROOT));
        }
        let (route_bytes, labels_a_lane) = (self.route_bytes(), LABELS_A_TREE * self.nodes.len());
        let (mut refresh_at, mut add_lane_at) = (0, labels_a_lane);
        while let Some(label) = self.queue.pop(|label| label.second < self.nodes[label.node() as usize].second_to_beat)
        {
            let count = self.labels.len();
            if count >= refresh_at {
                let has_new_lane = count >= add_lane_at && self.add_lane(meter, label.first)?;
                add_lane_at += if has_new_lane { labels_a_lane } else { 0 };
                self.upper.refresh(Self::SUMS, has_new_lane, |bound| self.lower.weigh(bound));
                refresh_at = count + 4 * self.upper.ahead();
            }
            if self.accepts(&label) {
                let bytes = || self.labels.bytes() + self.queue.bytes() + self.upper.len() * route_bytes;
                meter.step(bytes)?;
                meter.chore(self.extract.net.outgoing.range(label.node()).len(), bytes)?;
                Error::check_count("partial routes", count)?;
                self.expand(&label);
            }
        }
        Ok(())
    }

    /// About the memory that a route will take, going by the longest of the trees' own.
    fn route_bytes(&self) -> usize {
        let steps = self.lower.trees.iter().map(|tree| {
            let next = |&node: &u32| Some(tree.next[node as usize]).filter(|&next| next != node);
            std::iter::successors(Some(tree.source), next).count()
        });
        256 + steps.max().unwrap_or(0) * STEP_BYTES
    }

    /// Adds a lower bound that helps with the routes whose first cost is over `passed`.
    fn add_lane(&mut self, meter: &mut Meter, passed: Total) -> Result<bool, Halt> {
        let zone = self.zone;
        let added =
            self.lower.add_lane(meter, |[a, b]| b[0] > passed && zone.upper_bound(Self::SUMS, [a, b]).is_some())?;
        if added {
            let lane = self.lower.trees.len() - 1;
            let vertex = self.lower.completed(lane, self.lower.trees[lane].source, [0; 2]);
            self.upper.offer(Self::SUMS, vertex, Completion::Vertex(lane as u8));
        }
        Ok(added)
    }

    /// Whether a label that leaves the queue is worth expanding.
    #[inline(always)]
    fn accepts(&mut self, label: &Waiting) -> bool {
        let (node, sum) = (&mut self.nodes[label.node() as usize], Self::SUMS[1]);
        if label.second >= node.second_to_beat {
            return false;
        }
        node.second_to_beat = label.second;
        if self.margin > 0.0 {
            let least = sum.real(sum.add(label.second, node.potential[1]));
            let with_margin = sum.floor((sum.real(label.second) - self.margin * least).max(0.0)).saturating_add(1);
            node.second_to_beat = label.second.min(with_margin);
        }
        self.upper.advance(Self::SUMS, label.key);
        self.upper.has_room(&self.lower.least(label.node(), label.totals()), &mut self.hints[label.node() as usize])
    }

    /// Keeps a label, completes it now and then, and queues the labels one edge on.
    #[inline(always)]
    fn expand(&mut self, label: &Waiting) {
        let (node, totals) = (label.node(), label.totals());
        let number = self.labels.push(totals, node, label.link as u32);
        let at_goal = self.extract.goals.binary_search(&node).is_ok();
        if at_goal || self.upper.ahead() < MOST_AHEAD && (number as usize).is_multiple_of(COMPLETE_EVERY) {
            let tree = number as usize / COMPLETE_EVERY % self.lower.trees.len();
            self.upper.offer(
                Self::SUMS,
                self.lower.completed(tree, node, totals),
                Completion::Label(number, tree as u8),
            );
        }
        if at_goal {
            return;
        }
        let max_second = self.upper.max_second();
        for &(to, a, b) in self.extract.net.outgoing.list(node) {
            let (next @ [first, second], far) =
                (add(Self::SUMS, totals, [a.total(), b.total()]), &mut self.nodes[to as usize]);
            let least = add(Self::SUMS, next, far.potential);
            let is_undominated = (second < far.second_to_beat) & ((first < far.queued[0]) | (second < far.queued[1]));
            if is_undominated & (least[1] <= max_second) {
                far.queued = next;
                self.queue.push(least[0], Waiting::new(least[0], next, to, number));
            }
        }
    }

    /// Adds the routes found to `paths`: for a budget the best, and of an unfinished front only those that
    /// are sure to be on it.
    fn trace_routes(self, meter: &mut Meter, finished: bool, paths: &mut Vec<Path>) -> Result<(), Halt> {
        let routes = self.upper.routes();
        let wanted: Vec<_> = if let Some(objective) = self.zone.minimised.map(Objective::only) {
            let least = routes.clone().map(|route| route.0).min_by(|&x, &y| objective.order(Self::SUMS, x, y));
            Vec::from_iter(
                least.and_then(|least| objective.choose(Self::SUMS, least, routes.map(|route| (route.0, route.1)))),
            )
        } else {
            let sure =
                routes.filter(|&(_, route, passed)| finished || passed || matches!(route, Completion::Vertex(_)));
            sure.map(|(_, route, _)| route).collect()
        };
        meter.grant_grace(GRACE);
        let (mut places, mut bytes) = (vec![0; self.nodes.len()], self.labels.bytes());
        for route in wanted {
            let (path, edges_read) = self.path(route, &mut places)?;
            bytes += path.steps.len() * STEP_BYTES;
            paths.push(path);
            meter.chore(edges_read, || bytes)?;
        }
        meter.grant_grace(0);
        Ok(())
    }

    /// A route in the whole network, and how many edges were read for it. `places` has room for every node.
    fn path(&self, route: Completion, places: &mut [u32]) -> Result<(Path, usize), Error> {
        let Extract { net, nodes, steps, .. } = self.extract;
        let (mut walk, mut node, tree) = match route {
            Completion::Vertex(tree) => (Vec::new(), self.lower.trees[tree as usize].source, tree),
            Completion::Label(label, tree) => {
                (self.labels.edges_back(net, Direction::Forward, label)?.0, self.labels[label].node, tree)
            }
        };
        walk.reverse();
        walk.iter().zip(0..).for_each(|((step, _), place)| places[step.from as usize] = place);

        let tree = &self.lower.trees[tree as usize];
        let label_at = |node: u32| Label { totals: tree.totals[node as usize], node, parent: tree.next[node as usize] };
        while label_at(node).parent != node {
            walk.push(label_at(node).edge_from(net, Direction::Backward, label_at(label_at(node).parent))?);
            node = label_at(node).parent;
            // A completion can lead back over the label's own route. Cut that loop out.
            let place = places[node as usize] as usize;
            if walk.get(place).is_some_and(|(earlier, _)| earlier.from == node) {
                walk.truncate(place);
            }
        }

        let edges_read = walk.iter().map(|(step, _)| 1 + net.outgoing.range(step.from).len() / 8).sum();
        walk.iter_mut().for_each(|(step, _)| *step = steps[net.outgoing.range(step.from).start + step.place as usize]);
        Ok((Path::along(Self::SUMS, walk, nodes[node as usize])?, edges_read))
    }
}
