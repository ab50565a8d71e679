//! On an endless graph, work stays in proportion to the region that can matter.

use std::cell::RefCell;
use std::collections::HashSet;

use pareto_hull::*;

use crate::shapes::Dice;
use crate::support::{costs, graph};

type Place = (i32, i32);

/// An endless plain, with risk only near the origin. It notes the nodes that it is asked about.
struct Plain {
    risk: Box<dyn Fn(Place) -> u32>,
    /// Whether the risk is the first cost, and the length the second.
    swapped: bool,
    asked: RefCell<HashSet<Place>>,
}

impl Plain {
    fn new(risk: impl Fn(Place) -> u32 + 'static) -> Self {
        Self { risk: Box::new(risk), swapped: false, asked: RefCell::default() }
    }

    /// The manual's plain, with its risk in tenths.
    fn with_bog() -> Self {
        Self::new(|(x, y)| if x * x + y * y < 9 { 2 } else { 0 })
    }

    fn planner(&self) -> Planner<'_, Self, u32, u32> {
        Planner::new(self).limits(Limits::new().max_work(200_000))
    }

    /// How many steps from `from` the farthest node lies that was asked about since the last call.
    fn radius(&self, from: Place) -> u32 {
        self.asked.take().iter().map(|&place| steps(from, place)).max().unwrap_or(0)
    }
}

fn steps(from: Place, to: Place) -> u32 {
    from.0.abs_diff(to.0) + from.1.abs_diff(to.1)
}

impl Graph<u32, u32> for Plain {
    type Node = Place;
    type Edge = ();

    fn outgoing(&self, (x, y): Place) -> impl Iterator<Item = (Place, (), u32, u32)> {
        self.asked.borrow_mut().insert((x, y));
        let edge = |to| if self.swapped { (to, (), (self.risk)(to), 1) } else { (to, (), 1, (self.risk)(to)) };
        [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].map(edge).into_iter()
    }
}

#[test]
fn a_budget_ends_though_the_safest_route_can_never_be_proven() {
    let plain = successors(|(x, y): Place| {
        [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
            .map(|to| (to, 1u32, if to.0 * to.0 + to.1 * to.1 < 9 { 0.2 } else { 0.0 }))
    });
    let mut planner = Planner::new(&plain).limits(Limits::new().max_work(50_000));
    let (safe, short) =
        (planner.shortest_within((-5, -5), (1, 0), 0.4).unwrap(), planner.safest_within((-5, -5), (1, 0), 13).unwrap());
    assert!(safe.is_complete() && short.is_complete());
    assert_eq!((costs(&safe), costs(&short)), (vec![(15, 0.4)], vec![(11, 0.2 + 0.2 + 0.2)]));
}

#[test]
fn a_generous_budget_or_window_floods_nothing() {
    let (plain, from, to) = (Plain::with_bog(), (-5, 0), (5, 0));
    assert_eq!(costs(&plain.planner().safest_within(from, to, u32::MAX).unwrap()), [(16, 0)]);
    assert_eq!(plain.planner().trip([from], to).window(Window::new().max_detour(1e6)).hull(0.0).unwrap().len(), 2);
    assert!(plain.radius(from) <= 32);
}

#[test]
fn budgets_and_windows_match_a_finite_copy_and_stay_near() {
    const SIDE: i32 = 41;
    for seed in 0..40 {
        let dice = &mut Dice(seed);
        let marsh: Vec<u32> = (0..49).map(|_| 1 + dice.below(9)).collect();
        let risk =
            move |(x, y): Place| if x.abs().max(y.abs()) <= 3 { marsh[(7 * (y + 3) + x + 3) as usize] } else { 0 };
        let (mut plain, from, to) = (Plain::new(risk), (-5, dice.below(9) as i32 - 4), (dice.below(3) as i32, 0));

        let number =
            |(x, y): Place| (x.abs().max(y.abs()) <= SIDE / 2).then(|| ((y + SIDE / 2) * SIDE + x + SIDE / 2) as u32);
        let places = (0..SIDE * SIDE).map(|at| (at % SIDE - SIDE / 2, at / SIDE - SIDE / 2));
        let edges = places.flat_map(|from| plain.outgoing(from).map(move |edge| (from, edge)));
        let edges: Vec<_> =
            edges.filter_map(|(from, (to, _, c1, c2))| Some((number(from)?, number(to)?, c1, c2))).collect();
        let front = costs(&pareto_front(&graph(&edges), number(from).unwrap(), number(to).unwrap()).unwrap());
        plain.radius(from);

        let (length, risk) = dice.pick(&front);
        let within = plain.planner().trip([from], to).window(Window::new().max_first(length)).front().unwrap();
        assert!(within.is_complete() && plain.radius(from) <= length);
        assert_eq!(costs(&within), front.iter().copied().filter(|point| point.0 <= length).collect::<Vec<_>>());

        for swapped in [false, true] {
            plain.swapped = swapped;
            let expected = if swapped { (risk, length) } else { (length, risk) };
            for routes in [
                plain.planner().safest_within(from, to, expected.0),
                plain.planner().shortest_within(from, to, expected.1),
            ] {
                assert_eq!(
                    routes.map(|routes| (routes.is_complete(), costs(&routes))).unwrap(),
                    (true, vec![expected])
                );
            }
            assert!(plain.radius(from) <= 12 * length, "seed {seed}");
        }
    }
}

#[test]
fn a_detour_touches_no_node_that_its_lower_bound_rules_out() {
    let (plain, from, to) = (Plain::with_bog(), (-6, -2), (1, 0));
    let window = Window::new().max_detour(1.5);
    for front in [false, true] {
        let mut planner = plain.planner();
        let trip = planner.trip([from], to).lower_bound(|place| (steps(place, to), 0)).window(window);
        let routes = if front { trip.front() } else { trip.hull(0.0) }.unwrap();
        assert_eq!((routes.is_complete(), costs(&routes)), (true, vec![(9, 8), (11, 6)]));
        assert!(plain.asked.take().iter().all(|&place| steps(from, place) + steps(place, to) <= 13));
    }
}

#[test]
fn a_cheap_vertex_keeps_the_search_off_an_endless_side_road() {
    for far in [1_000_000_000u64, 1 << 60] {
        let ways = successors(|node: u64| match node {
            0 => vec![(1, 1, far), (1, far, 1), (1, 5, 5), (2, 1, 1)],
            1 => vec![],
            _ => vec![(node + 1, 1, 1)],
        });
        let mut planner = Planner::new(&ways).limits(Limits::new().max_work(3000));
        for routes in [planner.hull(0, 1, 0.0).unwrap(), planner.front(0, 1).unwrap()] {
            assert_eq!((routes.is_complete(), costs(&routes)), (true, vec![(1, far), (5, 5), (far, 1)]));
        }
        for routes in [planner.shortest_within(0, 1, 70).unwrap(), planner.safest_within(0, 1, 70).unwrap()] {
            assert_eq!((routes.is_complete(), costs(&routes)), (true, vec![(5, 5)]));
        }
    }
}

#[test]
fn noise_in_the_risk_does_not_keep_the_search_on_safe_ground_for_ever() {
    // Leaving the origin costs 0.1 + 0.2 one way, and 0.3 the other. Beyond that, all is safe.
    let plain = successors(|(x, y): Place| {
        let risk = |to: Place| match ((x, y), to) {
            ((0, 0), (1, 0)) => 0.1,
            ((1, 0), _) => 0.2,
            ((0, 0), _) => 0.3,
            _ => 0.0,
        };
        [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)].map(|to| (to, 1u32, risk(to)))
    });
    let routes = Planner::new(&plain).limits(Limits::new().max_work(5000)).hull((0, 0), (6, 0), 0.0).unwrap();
    assert_eq!((routes.is_complete(), costs(&routes)), (true, vec![(6, 0.1 + 0.2)]));
}
