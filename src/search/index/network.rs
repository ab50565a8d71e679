//! An index as the network of one query.
//!
//! The best route for a weighting comes from the [cones](super::cone) of the query's ends. Routes that no weighting prefers need a
//! search, and for that the network's edges are the arcs of the front: up from the sources, within the core, and down to the goals.

use std::cell::{OnceCell, RefCell};
use std::marker::PhantomData;

use super::cone::Climb;
use super::hierarchy::Listed;
use super::unpack::Unpacked;
use super::{Bounds, Cone, Hierarchy, Opened};
use crate::Error;
use crate::cost::{Summable, Summed, Total, Totals};
use crate::graph::{Adjacency, NodeMap};
use crate::search::sweeps::node_sweep::NodeSweep;
use crate::search::{Buffers, Direction, Flat, Gap, Growth, Halt, Network, Objective, Path, Search, Step, unmirrored};

/// A step that leaves this node has the number of an arc as its place.
const ANY_ARC: u32 = u32::MAX;

/// A pass over a cone is off by less than this share, and by less than so much where its products underflow.
const ROUNDING: f64 = 1.0 / (1 << 30) as f64;
const UNDERFLOW: f64 = 1e-300;

pub(crate) struct Indexed<'q, A, B> {
    hierarchy: &'q Hierarchy,
    /// The sources and the goals.
    ends: [&'q [u32]; 2],
    doors: OnceCell<Doors>,
    unpacked: RefCell<Unpacked>,
    costs: PhantomData<(A, B)>,
}

/// The arcs of the front that lead from the sources up to the core, and from there down to the goals.
struct Doors {
    /// In each direction, sorted by their near ends.
    arcs: [Vec<(u32, Listed)>; 2],
    /// A bit for each of those ends, modulo 4,096.
    filter: [u64; 64],
}

impl<G, E> Opened<'_, G, E> {
    /// The network for a query between the nodes with these numbers.
    pub fn between<'q, A, B>(&'q self, sources: &'q [u32], goals: &'q [u32]) -> Indexed<'q, A, B> {
        Indexed {
            hierarchy: self.hierarchy,
            ends: [sources, goals],
            doors: OnceCell::new(),
            unpacked: RefCell::default(),
            costs: PhantomData,
        }
    }
}

impl Doors {
    fn new(hierarchy: &Hierarchy, ends: [&[u32]; 2]) -> Self {
        let mut doors = Self { arcs: Default::default(), filter: [0; 64] };
        for (side, ends) in ends.into_iter().enumerate() {
            let (mut pending, mut seen) = (ends.to_vec(), NodeMap::default());
            while let Some(low) = pending.pop() {
                if low < hierarchy.core() || seen.insert(low, ()).is_some() {
                    continue;
                }
                for &(high, arc, totals) in hierarchy.front()[side].list(low) {
                    doors.arcs[side].push((low, (high, arc, totals)));
                    doors.arcs[1 - side].push((high, (low, arc, totals)));
                    [low, high].into_iter().for_each(|end| doors.filter[end as usize / 64 % 64] |= 1 << (end % 64));
                    pending.push(high);
                }
            }
        }
        doors.arcs.iter_mut().for_each(|arcs| arcs.sort_unstable_by_key(|&(near, (_, arc, _))| (near, arc)));
        doors
    }

    #[inline(always)]
    fn at(&self, direction: Direction, node: u32) -> &[(u32, Listed)] {
        if self.filter[node as usize / 64 % 64] >> (node % 64) & 1 == 0 {
            return &[];
        }
        let arcs = &self.arcs[direction as usize];
        let arcs = &arcs[arcs.partition_point(|arc| arc.0 < node)..];
        &arcs[..arcs.iter().take_while(|arc| arc.0 == node).count()]
    }
}

impl<A: Summable, B: Summable> Indexed<'_, A, B> {
    /// Makes a search ready for this query.
    pub fn enter(&self, search: &mut Search<'_, Self>) {
        search.buffers.survey.run(self.hierarchy, self.ends);
        search.buffers.cones.reset(self.len());
    }

    /// The exact least of each cost that remains from a node.
    pub fn potential<'p>(&'p self, bounds: &'p mut Bounds) -> impl Fn(u32) -> Totals + 'p {
        bounds.reset();
        let bounds = RefCell::new(bounds);
        move |node| bounds.borrow_mut().at(self.hierarchy, Self::SUMS, self.ends[1], node)
    }

    /// The arcs of the front at a node: those within the core, and any others.
    #[inline(always)]
    fn arcs(&self, direction: Direction, node: u32) -> (&[Listed], &[(u32, Listed)]) {
        let within =
            if node < self.hierarchy.core() { self.hierarchy.front()[direction as usize].list(node) } else { &[] };
        (within, self.doors.get_or_init(|| Doors::new(self.hierarchy, self.ends)).at(direction, node))
    }

    /// The best route, within any `cone`, unless it surely weighs no less than a route that is `known`. The corridor of the routes
    /// that weigh no more than that one is left in the buffers.
    fn best_in(
        search: &mut Search<'_, Self>,
        cone: Option<&Cone>,
        objective: Objective,
        known: Option<Totals>,
    ) -> Result<Option<Path>, Halt> {
        let (Buffers { survey, cones, .. }, Self { hierarchy, ends, .. }) = (&mut *search.buffers, search.net);
        let ends = *ends;
        search.meter.steps(cone.map_or(survey.len(), Cone::len) as u64, || cones.bytes())?;
        let (weights, no_gain) = match objective {
            Objective::First => ([1.0, 0.0], f64::INFINITY),
            Objective::Second => ([0.0, 1.0], f64::INFINITY),
            Objective::Weighted(weights) => {
                (weights.scaled, known.map_or(f64::INFINITY, |known| weights.no_gain_from(Self::SUMS, known)))
            }
        };
        let with_ties = |weight: f64| {
            weight * (1.0 + ROUNDING + 4.0 * (Self::SUMS[0].rounding() + Self::SUMS[1].rounding())) + UNDERFLOW
        };
        let weigh = |totals: Totals| (0..2).map(|i| weights[i] * Self::SUMS[i].real(totals[i])).sum();
        let selected = || {
            let most = known.map(weigh).or_else(|| survey.upper_bound(hierarchy.on_scaled_costs(weights)))?;
            Some(survey.select(hierarchy, weights, with_ties(most), cones))
        };
        let Some(cone) = &cone.cloned().or_else(selected) else { return Ok(None) };
        let least = cones.climb(cone, ends, weights);
        if least >= no_gain {
            return Ok(None);
        }
        cones.corridor = cones.descend(cone, weights, with_ties(known.map_or(least, weigh).max(least)));

        let (corridor, limit) = (&cones.corridor, with_ties(least));
        let tight = [0, 1].map(|side| cones.tight_arcs(corridor, side, weights, limit));
        let summits = Vec::from_iter(cones.summits(corridor, limit));
        let (arcs, end) = match only_route(&tight, &summits, ends) {
            Some(route) => route,
            None => Self::settle_ties(search, &tight, &summits, objective)?,
        };
        let step = |arc| (Step { from: ANY_ARC, place: arc }, search.net.hierarchy.unpacker.totals(arc));
        Ok(Some(Path::along(Self::SUMS, arcs.into_iter().map(step).collect(), end)?))
    }

    /// The arcs and the end of the route that the exact search picks among some `tight` arcs.
    #[cold]
    fn settle_ties(
        search: &mut Search<'_, Self>,
        tight: &[Vec<Climb>; 2],
        summits: &[u32],
        objective: Objective,
    ) -> Result<(Vec<u32>, u32), Halt> {
        let Self { hierarchy, ends, .. } = search.net;
        let mut nodes: Vec<_> =
            tight.iter().flatten().flat_map(|climb| [climb.low, climb.high]).chain(summits.iter().copied()).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let local = |node: &u32| nodes.binary_search(node).ok().map(|at| at as u32);
        let arcs = tight.iter().enumerate().flat_map(|(side, climbs)| climbs.iter().map(move |climb| (side, climb)));
        let arcs = arcs.filter_map(|(side, climb)| {
            let ends = [local(&climb.low)?, local(&climb.high)?];
            Some((ends[side], (ends[1 - side], climb.arc)))
        });
        let arcs = Adjacency::group(nodes.len(), Vec::from_iter(arcs).into_iter());
        let link = |(from, (to, arc))| {
            let [first, second] = hierarchy.unpacker.totals(arc);
            (from, (to, Summed::<A>::new(first), Summed::<B>::new(second)))
        };
        let net = Flat::new(Adjacency::group(nodes.len(), arcs.pairs().map(link)));

        let [sources, goals] = ends.map(|ends| Vec::from_iter(ends.iter().filter_map(local)));
        let growth = Growth { goals: &goals, ..Growth::spanning(objective, Direction::Forward, &sources) };
        let path = search
            .buffers
            .tree
            .best_path(&net, &growth, &mut search.meter, |_, _, _, _| true)?
            .ok_or_else(unmirrored)?;
        Ok((
            path.steps.iter().map(|step| arcs.list(step.from)[step.place as usize].1).collect(),
            nodes[path.end as usize],
        ))
    }
}

/// The arcs and the end of the one route that some `tight` arcs make up, if they make up no other.
fn only_route(tight: &[Vec<Climb>; 2], summits: &[u32], ends: [&[u32]; 2]) -> Option<(Vec<u32>, u32)> {
    let &[summit] = summits else { return None };
    let foot = |side: usize| {
        let foot =
            tight[side].iter().rev().try_fold(summit, |node, climb| (climb.high == node).then_some(climb.low))?;
        let passes_an_end = tight[side].iter().any(|climb| ends[side].binary_search(&climb.high).is_ok());
        (ends[side].binary_search(&foot).is_ok() && !passes_an_end).then_some(foot)
    };
    let (_, goal) = (foot(0)?, foot(1)?);
    Some((tight[0].iter().chain(tight[1].iter().rev()).map(|climb| climb.arc).collect(), goal))
}

impl<A: Summable, B: Summable> Network for Indexed<'_, A, B> {
    type A = Summed<A>;
    type B = Summed<B>;
    type Sweep = NodeSweep;
    const IS_INDEXED: bool = true;

    fn len(&self) -> usize {
        self.hierarchy.numbers.len()
    }

    #[inline(always)]
    fn edges(&self, direction: Direction, node: u32, mut visit: impl FnMut(u32, Self::A, Self::B)) {
        let (within, doors) = self.arcs(direction, node);
        for &(far, _, [first, second]) in within {
            visit(far, Summed::new(first), Summed::new(second));
        }
        for &(_, (far, _, [first, second])) in doors {
            visit(far, Summed::new(first), Summed::new(second));
        }
    }

    fn best(search: &mut Search<'_, Self>, objective: Objective, max_first: Total) -> Result<Option<Path>, Halt> {
        if search.region.is_some() {
            return search.search_exactly(objective, max_first);
        }
        match Self::best_in(search, None, objective, None)? {
            Some(path) if path.totals[0] > max_first => Err(Halt::GaveUp),
            best => Ok(best),
        }
    }

    fn best_in_gap(search: &mut Search<'_, Self>, gap: &Gap) -> Result<Option<Path>, Halt> {
        if search.region.is_some() {
            return search.sweep_gap(gap);
        }
        Self::best_in(search, gap.scope.cone.as_ref(), Objective::Weighted(gap.scope.weights), Some(gap.ends[0]))
    }

    /// The steps of the result leave nodes by index, and their places are the numbers of the graph's edges.
    fn unpack(&self, path: Path) -> Result<Path, Error> {
        let arc = |step: &Step| match step.from {
            ANY_ARC => Some(step.place),
            from => {
                let (within, doors) = self.arcs(Direction::Forward, from);
                within.iter().chain(doors.iter().map(|door| &door.1)).nth(step.place as usize).map(|arc| arc.1)
            }
        };
        let is_optimal = path.steps.iter().all(|step| step.from == ANY_ARC);
        let end = self.hierarchy.blueprint.order[path.end as usize];
        self.hierarchy.unpacker.path(
            path.steps.iter().filter_map(arc),
            end,
            path.totals,
            is_optimal,
            &mut self.unpacked.borrow_mut(),
        )
    }
}
