//! Every query against exact arithmetic, on costs that span 32 orders of magnitude or fill their type.
//!
//! `PARETO_HULL_GRAPHS` sets how many graphs each test draws.

use std::collections::HashSet;

use num_bigint::BigInt;
use pareto_hull::*;

use crate::exact::{self, Exact, Point, between, plus_sixteenths, weigh};
use crate::shapes::{self, Dice};

type Answer<A, B> = Result<Routes<u32, usize, A, B>, Error>;

/// How far an answer may be off, in sixteenths of a tie. A route can tie with one that ties with the best.
const LEEWAY: u32 = 64;

/// A graph that the planner must explore, as it would a closure.
struct Unstored<A, B>(CompactGraph<A, B>);

impl<A: Cost, B: Cost> Graph<A, B> for Unstored<A, B> {
    type Node = u32;
    type Edge = usize;

    fn outgoing(&self, node: u32) -> impl Iterator<Item = (u32, usize, A, B)> {
        self.0.outgoing(node)
    }
}

/// A query, with its exact answers.
struct Case<A, B> {
    seed: u64,
    edges: Vec<(u32, u32, A, B)>,
    sources: Vec<u32>,
    targets: Vec<u32>,
    by_predicate: bool,
    fronts: Vec<Vec<Point>>,
    front: Vec<Point>,
}

macro_rules! check {
    ($case:expr, $holds:expr, $($message:tt)+) => {
        let Case { seed, edges, sources, targets, .. } = $case;
        assert!($holds, "seed {seed}: {}\nfrom {sources:?} to {targets:?} on {edges:?}", format!($($message)+));
    };
}

impl<A: Exact, B: Exact> Case<A, B> {
    const TIES: [Option<u32>; 2] = [A::TIE_BITS, B::TIE_BITS];

    fn new(seed: u64, nodes: u32, edges: Vec<(u32, u32, A, B)>, dice: &mut Dice) -> Self {
        let mut and_perhaps_more =
            |node| [node].into_iter().chain((dice.below(5) == 0).then(|| dice.below(nodes))).collect();
        let (sources, targets): (Vec<_>, Vec<_>) = (and_perhaps_more(0), and_perhaps_more(nodes - 1));
        let fronts = exact::fronts(nodes as usize, &edges, &sources);
        let front = exact::undominated(targets.iter().flat_map(|&target| fronts[target as usize].clone()).collect());
        Self { seed, edges, sources, targets, by_predicate: dice.below(6) == 0, fronts, front }
    }

    fn trip<'p, G: Graph<A, B, Node = u32>>(&'p self, planner: &'p mut Planner<'_, G, A, B>) -> Trip<'p, G, A, B> {
        if self.by_predicate {
            planner.trip_until(self.sources.clone(), |node| self.targets.contains(&node))
        } else {
            planner.trip(self.sources.clone(), Goal::any(self.targets.clone()))
        }
    }

    /// `point`, and the leeway in each cost.
    fn loosely(point: &Point) -> Point {
        [0, 1].map(|i| plus_sixteenths(&point[i], Self::TIES[i], LEEWAY))
    }

    /// The weight of `point` with its leeway. Beside a float, even an integer is weighed with rounding.
    fn heaviest_tie(weights: &Point, point: &Point) -> BigInt {
        let weight = weigh(weights, &Self::loosely(point));
        if Self::TIES == [None; 2] { weight } else { &weight + (&weight >> 46) }
    }

    fn is_representable(point: &Point) -> bool {
        A::at_least(&point[0]).is_some() && B::at_least(&point[1]).is_some()
    }

    fn outgrows_64_bits(&self) -> bool {
        A::TIE_BITS.is_none() && u64::at_least(&self.edges.iter().map(|edge| edge.2.exact()).sum()).is_none()
    }

    /// The exact costs of a route, which must be a simple path to one of `targets` that reports them.
    fn walk(&self, route: &Route<u32, usize, A, B>, targets: &[u32]) -> Point {
        let (nodes, steps) = (route.nodes(), route.edges().iter().map(|&edge| self.edges[edge]));
        let is_joined = steps.clone().map(|edge| [edge.0, edge.1]).eq(nodes.windows(2));
        let is_simple = nodes.iter().collect::<HashSet<_>>().len() == nodes.len();
        let has_its_ends = self.sources.contains(&nodes[0]) && targets.contains(&nodes[nodes.len() - 1]);
        check!(self, is_joined && is_simple && has_its_ends, "{route:?} is no route");
        let sums = [steps.clone().map(|edge| edge.2.exact()).sum(), steps.map(|edge| edge.3.exact()).sum()];
        let reported = [route.costs().0.exact(), route.costs().1.exact()];
        let near = |x: &Point, y: &Point| (0..2).all(|i| x[i] <= plus_sixteenths(&y[i], Self::TIES[i], 5));
        check!(self, near(&sums, &reported) && near(&reported, &sums), "{route:?} does not add up");
        sums
    }

    /// The exact costs of real routes, which must be sorted and undominated among themselves.
    fn walk_all(&self, routes: &Routes<u32, usize, A, B>) -> Vec<Point> {
        let in_order = routes
            .windows(2)
            .all(|pair| pair[0].costs().0 < pair[1].costs().0 && pair[0].costs().1 > pair[1].costs().1);
        check!(self, in_order, "{routes:?} are out of order");
        routes.iter().map(|route| self.walk(route, &self.targets)).collect()
    }

    /// The costs of a complete answer, or `None` after an error that the exact answer explains.
    fn points(&self, query: &str, answer: Answer<A, B>) -> Option<Vec<Point>> {
        match answer {
            Ok(routes) if routes.is_complete() => Some(self.walk_all(&routes)),
            Err(Error::NoRoute { .. }) if self.front.is_empty() => None,
            Err(Error::Overflow { .. }) if !self.front.iter().all(Self::is_representable) => None,
            // In 64 bits, both ends count as needed, and the safest route that a window leaves need not be optimal.
            Err(Error::Overflow { cost: 1, .. }) if query.contains("window") && self.outgrows_64_bits() => None,
            Err(Error::EmptyWindow { .. } | Error::OverBudget { .. }) => Some(Vec::new()),
            other => panic!("seed {}: {query} gave {other:?} on {:?}", self.seed, self.edges),
        }
    }

    /// No route may be as good in one cost, and better in the other by more than a tie.
    fn check_pareto_optimal(&self, query: &str, points: &[Point]) {
        for point in points {
            let beats =
                |other: &Point| (0..2).any(|i| other[i] <= point[i] && Self::loosely(other)[1 - i] < point[1 - i]);
            check!(self, !self.front.iter().any(beats), "{query} gave a dominated route");
        }
    }

    /// The rule for ties: `found` ties with the least `cost` of `front`, and no other that does is better.
    fn check_end(&self, query: &str, cost: usize, front: &[Point], found: &Point) {
        let least = front.iter().map(|point| &point[cost]).min().unwrap();
        let [surely_tied, at_most] = [5, 20].map(|sixteenths| plus_sixteenths(least, Self::TIES[cost], sixteenths));
        let mut rivals = front.iter().filter(|point| point[cost] <= surely_tied);
        check!(self, found[cost] <= at_most, "{query} is not the least");
        check!(self, rivals.all(|rival| found[1 - cost] <= Self::loosely(rival)[1 - cost]), "{query} lost a tie");
    }

    /// At each weight whose optima all are such as `matters`, there is a route within `quarters` / 4.
    fn check_near_hull(&self, query: &str, points: &[Point], quarters: u32, matters: impl Fn(&Point) -> bool) {
        let (vertices, own) = (exact::hull(&self.front), exact::hull(points));
        let edges = vertices.windows(2).chain(own.windows(2)).map(|pair| between(&pair[0], &pair[1]));
        for weights in edges.chain([[1, 0], [0, 1]].map(|pure| pure.map(BigInt::from))) {
            let least = vertices.iter().map(|vertex| weigh(&weights, vertex)).min().unwrap();
            let is_optimal = |vertex: &&Point| weigh(&weights, vertex) == least;
            let allowed =
                vertices.iter().filter(is_optimal).map(|best| Self::heaviest_tie(&weights, best)).max().unwrap();
            if vertices.iter().filter(|vertex| weigh(&weights, vertex) <= allowed).all(&matters) {
                check!(
                    self,
                    points.iter().any(|point| weigh(&weights, point) * 4 <= &allowed * quarters),
                    "{query} misses a vertex"
                );
            }
        }
    }

    /// Each point of the exact front that `matters` has a route within `quarters` / 4 in both costs.
    fn check_near_front(&self, query: &str, points: &[Point], quarters: u32, matters: impl Fn(&Point) -> bool) {
        for best in self.front.iter().filter(|point| matters(point)).map(Self::loosely) {
            let covers = |point: &Point| (0..2).all(|i| &point[i] * 4 <= &best[i] * quarters);
            check!(self, points.iter().any(covers), "{query} misses a point of the front");
        }
    }

    fn check_sets<G: Graph<A, B, Node = u32, Edge = usize>>(&self, planner: &mut Planner<'_, G, A, B>) {
        for (eps, eta, quarters) in [(0.0, 0.0, 4), (0.5, 0.5, 9)] {
            if let Some(points) = self.points("the hull", self.trip(planner).approximate_hull(eps, eta)) {
                self.check_pareto_optimal("the hull", &points);
                self.check_near_hull("the hull", &points, quarters, |_| true);
                let must_be_exact = eps == 0.0 && Self::TIES == [None; 2];
                check!(self, !must_be_exact || points == exact::hull(&self.front), "the hull is not exact");
            }
            if let Some(points) = self.points("the front", self.trip(planner).approximate_front(eps, eta)) {
                self.check_pareto_optimal("the front", if eps == 0.0 { &points } else { &[] });
                self.check_near_front("the front", &points, quarters, |_| true);
            }
        }
    }

    fn check_single_routes<G: Graph<A, B, Node = u32, Edge = usize>>(&self, planner: &mut Planner<'_, G, A, B>) {
        for cost in 0..2 {
            if let Some(points) = self.points("an end", self.trip(planner).best(cost as f64)) {
                self.check_end("an end", cost, &self.front, &points[0]);
                self.check_pareto_optimal("an end", &points);
            }
        }
        let halfway = self.trip(planner).best(0.25);
        if let Some(points) = self.points("a strategy", halfway) {
            let weights = [3, 1].map(BigInt::from);
            let units = [A::TIE_BITS, B::TIE_BITS].map(|bits| if bits.is_some() { 0 } else { 200 });
            let weights = [0, 1].map(|i| &weights[i] << units[i]);
            let mut allowed = self.front.iter().map(|point| Self::heaviest_tie(&weights, point));
            check!(self, allowed.all(|allowed| weigh(&weights, &points[0]) <= allowed), "a strategy is not the best");
            self.check_pareto_optimal("a strategy", &points);
        }

        let reach = planner.reach_from_any(self.sources.clone()).unwrap();
        check!(
            self,
            reach.survivals().len() == self.fronts.iter().filter(|front| !front.is_empty()).count(),
            "reach miscounts"
        );
        for (front, node) in self.fronts.iter().zip(0..) {
            match (reach.route_to(node), front.last()) {
                (Ok(route), Some(_)) => self.check_end("reach", 1, front, &self.walk(&route, &[node])),
                (Err(Error::NoRoute { .. }), None) => {}
                (Err(Error::Overflow { .. }), Some(safest)) if !Self::is_representable(safest) => {}
                (other, _) => panic!("seed {}: reach gave {other:?} for {node} on {:?}", self.seed, self.edges),
            }
        }
    }

    /// Limits that some route of the front just meets, or just misses.
    fn limits(&self, dice: &mut Dice) -> Option<(A, B)> {
        let mut near = |i: usize| {
            let point = self.front.get(dice.below(self.front.len() as u32) as usize)?;
            Some(if dice.below(3) == 0 { &point[i] * 15 / 16 } else { point[i].clone() })
        };
        Some((A::at_least(&near(0)?)?, B::at_least(&near(1)?)?))
    }

    fn check_budgets<G: Graph<A, B, Node = u32, Edge = usize>>(
        &self,
        planner: &mut Planner<'_, G, A, B>,
        (c1, c2): (A, B),
    ) {
        let limits = [c1.exact(), c2.exact()];
        for (cost, answer) in [(0, self.trip(planner).safest_within(c1)), (1, self.trip(planner).shortest_within(c2))] {
            let Some(points) = self.points("a budget", answer) else { continue };
            let best = self
                .front
                .iter()
                .filter(|point| point[cost] <= limits[cost])
                .map(|point| Self::loosely(point)[1 - cost].clone());
            let is_best = best.min().is_none_or(|best| points.len() == 1 && points[0][1 - cost] <= best);
            let fits = points.iter().all(|point| point[cost] <= Self::loosely(&limits)[cost]);
            check!(self, is_best && fits, "a budget of {:?} on cost {cost} gave a wrong route", (c1, c2));
            self.check_pareto_optimal("a budget", &points);
        }
    }

    /// A window with some of: the limits `c1` and `c2`, and a detour of 1.5.
    fn window(&self, (c1, c2): (A, B), which: u32) -> (Window<A, B>, [Option<BigInt>; 2]) {
        let (mut window, mut limits) = (Window::new(), [None, None]);
        if which & 1 != 0 {
            (window, limits[0]) = (window.max_first(c1), Some(c1.exact()));
        } else if which & 4 != 0 {
            (window, limits[0]) = (window.max_detour(1.5), Some(&self.front[0][0] * 3 / 2));
        }
        if which & 2 != 0 {
            (window, limits[1]) = (window.max_second(c2), Some(c2.exact()));
        }
        (window, limits)
    }

    fn check_window<G: Graph<A, B, Node = u32, Edge = usize>>(
        &self,
        planner: &mut Planner<'_, G, A, B>,
        costs: (A, B),
        which: u32,
    ) {
        let (window, limits) = self.window(costs, which);
        let within = |point: &Point, sixteenths| {
            (0..2).all(|i| {
                limits[i].as_ref().is_none_or(|limit| point[i] <= plus_sixteenths(limit, Self::TIES[i], sixteenths))
            })
        };
        // A float route at the very edge can be stood for by one that ties with it, and lies beyond.
        let is_well_inside = |point: &Point| within(&Self::loosely(point), 0);
        for (eps, quarters) in [(0.0, 4), (0.5, 6)] {
            let hull = self.points("a hull in a window", self.trip(planner).window(window).hull(eps));
            let front =
                self.points("a front in a window", self.trip(planner).window(window).approximate_front(eps, 0.0));
            for points in hull.iter().chain(&front) {
                check!(self, points.iter().all(|point| within(point, LEEWAY)), "a route lies outside {window:?}");
                check!(
                    self,
                    !points.is_empty() || !self.front.iter().any(|point| within(point, 0)),
                    "{window:?} is not empty"
                );
                self.check_pareto_optimal("a window", points);
            }
            hull.iter().for_each(|points| self.check_near_hull("a hull in a window", points, quarters, is_well_inside));
            front
                .iter()
                .for_each(|points| self.check_near_front("a front in a window", points, quarters, is_well_inside));
        }
    }

    /// Stops every query at every amount of work, until none is stopped.
    fn check_stops<G: Graph<A, B, Node = u32, Edge = usize>>(
        &self,
        planner: &mut Planner<'_, G, A, B>,
        costs: (A, B),
        which: u32,
    ) {
        let window = self.window(costs, which).0;
        for steps in 0.. {
            planner.set_limits(Limits::new().max_work(steps));
            let answers = [
                self.trip(planner).hull(0.0),
                self.trip(planner).front(),
                self.trip(planner).best(0.5),
                self.trip(planner).safest_within(costs.0),
                self.trip(planner).shortest_within(costs.1),
                self.trip(planner).window(window).hull(0.0),
                self.trip(planner).window(window).front(),
            ];
            answers.iter().flatten().for_each(|routes| drop(self.walk_all(routes)));
            answers[..2]
                .iter()
                .flatten()
                .for_each(|routes| self.check_pareto_optimal("a stop", &self.walk_all(routes)));
            let reach = planner.reach_from_any(self.sources.clone()).unwrap();
            for (node, route) in reach.survivals().filter_map(|(node, _)| Some((node, reach.route_to(node).ok()?))) {
                let least = Self::loosely(self.fronts[node as usize].last().unwrap());
                check!(self, self.walk(&route, &[node])[1] <= least[1], "a stopped reach is not the safest");
            }
            if reach.is_complete() && answers.iter().flatten().all(Routes::is_complete) {
                return planner.set_limits(Limits::new());
            }
        }
    }

    fn check_all<G: Graph<A, B, Node = u32, Edge = usize>>(
        &self,
        mut planner: Planner<'_, G, A, B>,
        dice: &mut Dice,
        stops: bool,
    ) {
        self.check_sets(&mut planner);
        self.check_single_routes(&mut planner);
        if let Some(costs) = self.limits(dice) {
            self.check_budgets(&mut planner, costs);
            self.check_window(&mut planner, costs, 1 + dice.below(7));
            if stops {
                self.check_stops(&mut planner, costs, 1 + dice.below(7));
            }
        }
    }

    /// Checks every query on each kind of network.
    fn check(&self, dice: &mut Dice, stops: bool) {
        let graph = Unstored(CompactGraph::new(self.fronts.len(), self.edges.iter().copied()).unwrap());
        self.check_all(Planner::new(&graph), dice, stops);
        self.check_all(Planner::new(&graph.0), dice, stops);
        self.check_all(Planner::new(&graph.0).prepare().unwrap(), dice, stops);
        let indexed = Planner::new(&graph.0).index().unwrap();
        check!(self, indexed.is_indexed() || A::TIE_BITS.is_none() && size_of::<A>() == 8, "the index is declined");
        self.check_all(indexed, dice, stops);
    }
}

/// Checks seeded graphs whose costs come from `first` and `second`.
fn check_graphs<A: Exact, B: Exact>(first: fn(&mut Dice, usize) -> Vec<A>, second: fn(&mut Dice, usize) -> Vec<B>) {
    let count = std::env::var("PARETO_HULL_GRAPHS").map_or(1200, |count| count.parse().unwrap());
    check_seeds(0..count, first, second);
}

fn check_seeds<A: Exact, B: Exact>(
    seeds: impl IntoIterator<Item = u64>,
    first: fn(&mut Dice, usize) -> Vec<A>,
    second: fn(&mut Dice, usize) -> Vec<B>,
) {
    let is_wrong = |&seed: &u64| {
        let dice = &mut Dice(seed);
        let (nodes, ends) = if seed % 25 == 24 { shapes::tangle(dice) } else { shapes::shape(dice) };
        let costs = first(dice, ends.len()).into_iter().zip(second(dice, ends.len()));
        let edges = ends.into_iter().zip(costs).map(|((from, to), (c1, c2))| (from, to, c1, c2)).collect();
        let check = || Case::new(seed, nodes, edges, dice).check(dice, seed % 40 == 0);
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).is_err()
    };
    assert_eq!(
        Vec::from_iter(seeds.into_iter().filter(is_wrong).take(20)),
        [0u64; 0],
        "these seeds gave wrong answers"
    );
}

fn doubles(dice: &mut Dice, count: usize) -> Vec<f64> {
    shapes::floats(dice, count, 2f64.powi(-40))
}

fn singles(dice: &mut Dice, count: usize) -> Vec<f32> {
    shapes::floats(dice, count, 2f64.powi(-22)).into_iter().map(|cost| cost as f32).collect()
}

fn longs(dice: &mut Dice, count: usize) -> Vec<u64> {
    shapes::integers(dice, count, u64::MAX)
}

fn shorts(dice: &mut Dice, count: usize) -> Vec<u32> {
    shapes::integers(dice, count, u32::MAX.into()).into_iter().map(|cost| cost as u32).collect()
}

#[test]
fn doubles_of_any_size() {
    check_graphs(doubles, doubles);
}

#[test]
fn a_budget_that_only_the_thriftiest_route_meets_admits_those_at_the_edge_of_its_tie() {
    check_seeds([38_811, 47_774, 58_474], doubles, doubles);
}

#[test]
fn singles_of_any_size() {
    check_graphs(singles, singles);
}

#[test]
fn integers_at_the_limit_of_64_bits() {
    check_graphs(longs, longs);
}

#[test]
fn integers_just_small_enough_for_an_index() {
    let large = |dice: &mut Dice, count| shapes::integers(dice, count, u64::MAX / 2 / (1 + count as u64));
    check_graphs::<u64, u64>(large, large);
}

#[test]
fn integers_at_the_limit_of_32_bits_beside_doubles() {
    check_graphs(shorts, doubles);
}

/// A chain of 300 links, each of which offers a shortcut that is riskier by a part of a tie.
fn check_long_chains<F: Exact>(tie: f64, cost: fn(f64) -> F) {
    for seed in 0..3 {
        let dice = &mut Dice(seed);
        let extra = 150.0 * tie * [0.01, 0.3, 3.0][seed as usize];
        let link = |node| [(node, node + 1, cost(1.0), cost(0.5 + extra)), (node, node + 1, cost(2.0), cost(0.5))];
        Case::new(seed, 301, (0..300).flat_map(link).collect(), dice).check(dice, false);
    }
}

#[test]
fn ties_do_not_add_up_along_a_chain() {
    check_long_chains(2f64.powi(-40), |cost| cost);
    check_long_chains(2f64.powi(-22), |cost| cost as f32);
}

#[test]
fn hubs_of_hundreds_of_edges() {
    for seed in 0..12 {
        let dice = &mut Dice(seed);
        let ends = (1..=200).flat_map(|spoke| [(0, spoke), (spoke, 201), (201, 202)]);
        let costs = doubles(dice, 600).into_iter().zip(doubles(dice, 600));
        let edges = ends.zip(costs).map(|((from, to), (c1, c2))| (from, to, c1, c2));
        Case::new(seed, 203, edges.collect(), dice).check(dice, false);
    }
}
