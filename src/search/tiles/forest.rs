//! One route to each node of a [`Surface`], with its two costs added up exactly.

use super::Tiled;
use super::surface::Surface;
use crate::cost::Totals;
use crate::search::{NodeTable, Objective, Step};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Unreached,
    /// It holds the costs of the last edge alone.
    Linked,
    /// The routes before it are being added up.
    Waiting,
    Summed,
    Root,
}

/// The last edge of the route to a node.
#[derive(Clone, Copy, Debug, Default)]
struct Way {
    costs: [f64; 2],
    from: u32,
    place: u16,
    state: State,
}

/// The tight edges into nodes beyond the first of each, where a second cost must settle the tie.
#[derive(Default)]
struct Rivals {
    /// For each node, one more than the place of its last rival. Each rival has the same for the one before it.
    last: NodeTable<u32>,
    ways: Vec<(Way, u32)>,
}

impl Rivals {
    fn of(&self, node: u32) -> impl Iterator<Item = Way> {
        let at = |place: u32| self.ways.get((place as usize).wrapping_sub(1));
        std::iter::successors(self.last.get(node).and_then(|&last| at(last)), move |rival| at(rival.1))
            .map(|rival| rival.0)
    }
}

/// A tree of routes from each source.
pub(crate) struct Forest {
    ways: NodeTable<Way>,
    /// The root of each node's tree, if there are several.
    roots: NodeTable<u32>,
    only_root: Option<u32>,
}

impl Forest {
    /// What it takes for each node.
    pub const BYTES: usize = size_of::<Way>() + size_of::<u32>();

    /// `None` unless every route is proven.
    pub fn new(surface: &mut Surface<'_>, net: &Tiled<'_>, objective: Objective) -> Option<Self> {
        let only_root = Some(net.sources[0]).filter(|_| net.sources.len() == 1);
        let mut forest = Self { ways: NodeTable::default(), roots: NodeTable::default(), only_root };
        forest.ways.cover(net);
        net.sources.iter().for_each(|&source| forest.ways[source].state = State::Root);
        if only_root.is_none() {
            forest.roots.cover(net);
            net.sources.iter().for_each(|&source| forest.roots[source] = source);
        }
        let (rivals, mut open) = (forest.link(surface, net, matches!(objective, Objective::First)), Vec::new());
        let proven = surface.try_each_node(|node| {
            forest
                .sum_up_to(node, &rivals, &mut open)
                .filter(|()| surface.proves(node, forest.ways[node].costs))
                .ok_or(())
        });
        proven.ok().map(|()| forest)
    }

    /// Gives each node a tight edge that leads to it. Under two weights above zero any will do, since none beats another in both costs.
    fn link(&mut self, surface: &mut Surface<'_>, net: &Tiled<'_>, keeps_rivals: bool) -> Rivals {
        let mut rivals = Rivals::default();
        if keeps_rivals {
            rivals.last.cover(net);
        }
        surface.each_tight_edge(
            #[inline(always)]
            |Step { from, place }, to, costs| {
                let way = Way { costs: costs.map(f64::from), from, place: place as u16, state: State::Linked };
                match self.ways[to].state {
                    State::Unreached => self.ways[to] = way,
                    State::Linked if keeps_rivals => {
                        rivals.ways.push((way, rivals.last[to]));
                        rivals.last[to] = rivals.ways.len() as u32;
                    }
                    _ => {}
                }
            },
        );
        rivals
    }

    /// Adds up the route to a node, and those before it. It fails where edges whose weight is rounded to nothing lead round in a circle.
    #[inline(always)]
    fn sum_up_to(&mut self, last: u32, rivals: &Rivals, open: &mut Vec<u32>) -> Option<()> {
        let mut next = Some(last);
        while let Some(node) = next {
            let own = self.ways[node];
            next = match own.state {
                State::Summed | State::Root => open.pop(),
                State::Unreached => return None,
                State::Linked | State::Waiting => {
                    let is_open = |way: &Way| !matches!(self.ways[way.from].state, State::Summed | State::Root);
                    match Some(own).filter(is_open).or_else(|| rivals.of(node).find(is_open)) {
                        Some(way) if self.ways[way.from].state == State::Waiting => return None,
                        Some(way) => {
                            self.ways[node].state = State::Waiting;
                            open.push(node);
                            Some(way.from)
                        }
                        None => {
                            self.settle(node, own, rivals);
                            open.pop()
                        }
                    }
                }
            };
        }
        Some(())
    }

    /// Takes the best of the ways to a node, whose routes have all been added up.
    #[inline(always)]
    fn settle(&mut self, node: u32, own: Way, rivals: &Rivals) {
        let summed = |way: Way| {
            let before = self.ways[way.from].costs;
            Way { costs: [before[0] + way.costs[0], before[1] + way.costs[1]], state: State::Summed, ..way }
        };
        let best = rivals
            .of(node)
            .map(summed)
            .fold(summed(own), |best, rival| if rival.costs < best.costs { rival } else { best });
        self.ways[node] = best;
        if self.only_root.is_none() {
            self.roots[node] = self.roots[best.from];
        }
    }

    /// The two costs of the route to a node of the surface.
    #[inline]
    pub fn costs(&self, node: u32) -> [f64; 2] {
        self.ways[node].costs
    }

    /// The same as totals, and the route's last edge.
    #[inline]
    pub fn route_to(&self, node: u32) -> (Totals, Option<Step>) {
        let Way { from, place, state, .. } = self.ways[node];
        (self.costs(node).map(f64::to_bits), (state != State::Root).then_some(Step { from, place: place.into() }))
    }

    /// The source that it leaves from.
    #[cfg(feature = "files")]
    #[inline]
    pub fn root_of(&self, node: u32) -> u32 {
        self.only_root.unwrap_or_else(|| self.roots[node])
    }
}
