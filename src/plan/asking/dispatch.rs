//! From the user's nodes to a network's numbers, and back to routes.

use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;

use super::journey::{Destination, Journey, WithCorridor};
use super::preparation::Preparation;
use super::workspace::Workspace;
use crate::cost::{Arithmetic, Summable, Total, Totals};
use crate::graph::NodeMap;
use crate::graph::tiles::TiledGraph;
use crate::plan::method::Query;
use crate::plan::method::answer::Answer;
use crate::plan::method::hull::{Hull, Parallel, Visit, on_one_thread};
use crate::plan::{Corridor, Reach, Routes};
use crate::search::{
    Bounds, Buffers, Copied, Explorer, Halt, InPlace, Index, Itinerary, Landmarks, Meter, Names, Network, Objective,
    Opened, SINK, Search, TileNames, Tiled, score_links,
};
use crate::{Cost, Error, Graph};

/// The [`Parallel`] for one kind of network.
macro_rules! on_workers {
    ($workspace:ident, $network:ident) => {
        &mut |hull, search, visit| {
            #[cfg(feature = "threads")]
            $workspace.workers.$network(hull, search, visit)?;
            on_one_thread(hull, search, visit)
        }
    };
}

/// Asking the graph for a bound to each of more targets than this costs more than it saves.
const MOST_GUIDED_TARGETS: usize = 32;

/// How a search gets at the edges of a graph.
enum Access<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    Tiles(&'q dyn TiledGraph<G::Node, G::Edge>),
    Index(Opened<'q, G, G::Edge>),
    Shortcuts(&'q Copied<G, C1, C2>, &'q Landmarks),
    /// With landmarks, if the planner is prepared.
    InPlace(Option<&'q Landmarks>),
    Explored,
}

impl<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> Access<'q, G, C1, C2> {
    /// The fastest access to a graph that suits a journey.
    fn to(
        graph: &'q G,
        preparation: Option<&'q Preparation<G, C1, C2>>,
        index: Option<&'q Index<G::Edge>>,
        journey: &Journey<'_, G::Node, C1, C2>,
    ) -> Self {
        // A predicate needs a sink, which only the explored network has.
        if journey.targets().is_none() {
            return Self::Explored;
        }
        match (tiles_for(graph, journey.stops.len()), preparation) {
            (Some(tiled), _) => Self::Tiles(tiled),
            _ if let Some(opened) = index.and_then(|index| index.opened(graph)) => Self::Index(opened),
            (_, Some(Preparation { copy: Some(copy), landmarks })) => Self::Shortcuts(copy, landmarks),
            _ if G::IN_PLACE => Self::InPlace(preparation.map(|preparation| &preparation.landmarks)),
            _ => Self::Explored,
        }
    }
}

/// The graph in tiles, if it is one and the kernels can take it with so many `stops`.
pub(super) fn tiles_for<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    stops: usize,
) -> Option<&dyn TiledGraph<G::Node, G::Edge>> {
    graph.internals().tiled().filter(|tiled| Itinerary::fits(&tiled.tiles(), stops))
}

/// Answers a query on the network that suits the graph. Only a graph in [tiles](tiles_for) can have stops here.
pub(super) fn ask<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    workspace: &mut Workspace<G, C1, C2>,
    journey: &Journey<'_, G::Node, C1, C2>,
    query: Query,
    meter: &mut Meter,
) -> WithCorridor<G, C1, C2> {
    if query.is_exponential(Arithmetic::of::<C1, C2>()) {
        meter.expect_no_end();
    }
    let before = meter.steps_taken();
    let answer = ask_network(graph, workspace, journey, query, meter);
    workspace.steps += meter.steps_taken() - before;
    answer
}

fn ask_network<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    workspace: &mut Workspace<G, C1, C2>,
    journey: &Journey<'_, G::Node, C1, C2>,
    query: Query,
    meter: &mut Meter,
) -> WithCorridor<G, C1, C2> {
    let Workspace { preparation, index, on_index, cache, buffers, bounds, .. } = workspace;
    // Shortcuts would bypass nodes of a corridor.
    let may_bypass = !matches!(query, Query::Corridor { .. });
    let (preparation, index) = (preparation.as_deref().filter(|_| may_bypass), index.as_deref().filter(|_| may_bypass));
    let asking = Asking { graph, journey, query, meter, buffers };
    match Access::to(graph, preparation, index, journey) {
        Access::Tiles(tiled) => asking.on_tiles(tiled, on_workers!(workspace, tiled)),
        Access::Index(opened) => on_index(asking, &opened, bounds),
        Access::Shortcuts(copy, landmarks) => {
            let ends = [&journey.sources, journey.targets().unwrap_or_default()].concat();
            let net = copy.contracted.between(&(graph, copy).numbers(&ends)?);
            asking.on(&net, &(graph, copy), Some(landmarks), on_workers!(workspace, shortcuts))
        }
        // The guard spares other graphs the compiling of this arm.
        Access::InPlace(landmarks) if const { G::IN_PLACE } => {
            let net = InPlace::new(graph, landmarks.is_some())?;
            asking.on(&net, &net, landmarks, on_workers!(workspace, in_place))
        }
        Access::InPlace(_) | Access::Explored => {
            let mut explorer = Explorer::new(graph, bound_to_explore(graph, asking.meter)?, cache);
            if let Destination::Predicate(is_goal) = &journey.destination {
                explorer = explorer.with_sink(&**is_goal, journey.sources[0]);
            }
            asking.on(&explorer.network(), &explorer, None, &mut on_one_thread)
        }
    }
}

/// The best route from the `sources` to every node.
pub(super) fn reach<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    workspace: &mut Workspace<G, C1, C2>,
    sources: &[G::Node],
    objective: Objective,
) -> Result<Reach<G::Node, G::Edge, C1, C2>, Error> {
    let mut meter = workspace.start();
    if let Some(tiled) = tiles_for(graph, 0) {
        Reach::on_tiles(tiled, &mut workspace.buffers, meter, sources, objective)
    } else if G::IN_PLACE {
        let net = InPlace::new(graph, workspace.preparation.is_some())?;
        Reach::new(&net, &net, &mut workspace.buffers.tree, meter, sources, objective)
    } else {
        let explorer = Explorer::new(graph, bound_to_explore(graph, &mut meter)?, &mut workspace.cache);
        Reach::new(&explorer.network(), &explorer, &mut workspace.buffers.tree, meter, sources, objective)
    }
}

/// The index bound of a graph that is to be explored. Such a graph may be slow to ask and, without a bound, endless.
fn bound_to_explore<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    meter: &mut Meter,
) -> Result<Option<usize>, Error> {
    meter.expect_slow_steps();
    if graph.index_bound().is_none() {
        meter.expect_no_end();
    }
    index_bound(graph)
}

/// The graph's index bound, if the planner can number that many nodes.
pub(super) fn index_bound<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G) -> Result<Option<usize>, Error> {
    let bound = graph.index_bound();
    Error::check_count("nodes", bound.unwrap_or(0))?;
    Ok(bound)
}

/// The index bound of a graph that can be prepared or indexed. One in tiles is faster as it is.
pub(super) fn bound_to_prepare<G: Graph<C1, C2>, C1: Cost, C2: Cost>(graph: &G) -> Result<Option<usize>, Error> {
    Ok(index_bound(graph)?.filter(|_| graph.internals().tiled().is_none()))
}

/// What answers a query on an index.
pub(super) type OnIndex<G, C1, C2> =
    fn(Asking<'_, G, C1, C2>, &Opened<'_, G, <G as Graph<C1, C2>>::Edge>, &mut Bounds) -> WithCorridor<G, C1, C2>;

/// A query, and all that it needs but a network.
pub(super) struct Asking<'q, G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    graph: &'q G,
    journey: &'q Journey<'q, G::Node, C1, C2>,
    query: Query,
    meter: &'q mut Meter,
    buffers: &'q mut Buffers,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Asking<'_, G, C1, C2> {
    fn on_tiles(self, tiled: &dyn TiledGraph<G::Node, G::Edge>, threads: OnTiles<'_>) -> WithCorridor<G, C1, C2> {
        let Self { journey, query, meter, buffers, .. } = self;
        let (tiles, names) = (tiled.tiles(), TileNames::new(tiled));
        let stops = journey.stops.iter().map(|stop| names.numbers(stop.targets())).collect::<Result<Vec<_>, _>>()?;
        let goals = names.numbers(journey.targets().unwrap_or_default())?;
        let trip = Itinerary::new(&tiles, names.numbers(&journey.sources)?, &stops, goals);
        let links = match score_links(&tiles, meter) {
            Ok(links) => links,
            Err(halt) => {
                let best = Routes::from_parts(Vec::new(), 0, Halt::into_stop(Err(halt))?, None);
                return Ok(Corridor { best, nodes: Vec::new() });
            }
        };
        let net = Tiled::new(tiles, links, &trip);
        let answer = answer_on_tiles(&net, query, buffers, meter, threads)?;
        named(&net, &names, journey, answer, meter)
    }

    /// A gap takes too little time there to be worth another thread.
    pub(super) fn on_index(self, opened: &Opened<'_, G, G::Edge>, bounds: &mut Bounds) -> WithCorridor<G, C1, C2> {
        let (Self { journey, query, meter, buffers, .. }, names) = (self, (opened, PhantomData::<(C1, C2)>));
        let (starts, goals) = (names.numbers(&journey.sources)?, names.numbers(journey.targets().unwrap_or_default())?);
        let net = opened.between::<C1::Number, C2::Number>(&starts, &goals);
        let potential = net.potential(bounds);
        let mut search = Search {
            potential: Some(&potential),
            unguided: [false; 2],
            ..Search::new(&net, &starts, &goals, buffers, meter.clone())
        };
        net.enter(&mut search);
        let answer = query.answer(&mut search, &mut on_one_thread)?;
        *meter = search.meter;
        named(&net, &names, journey, Answer { searches: search.searches, ..answer }, meter)
    }

    fn on<N: Network>(
        self,
        net: &N,
        names: &impl Names<G::Node, G::Edge>,
        landmarks: Option<&Landmarks>,
        threads: Parallel<'_, N>,
    ) -> WithCorridor<G, C1, C2> {
        let Self { graph, journey, query, meter, buffers } = self;
        let (Journey { sources, lower_bound, .. }, targets) = (journey, journey.targets().unwrap_or_default());
        let starts = names.numbers(sources)?;
        let goals = if targets.is_empty() { vec![SINK] } else { names.numbers(targets)? };

        let by_landmarks = landmarks.map(|landmarks| landmarks.towards::<N>(&goals));
        let by_user = |number| match (names.node(number), lower_bound) {
            (Ok(_), _) if targets.is_empty() && number == SINK => [0; 2],
            (Ok(node), Some(lower_bound)) => valid_totals(lower_bound(node)),
            (Ok(node), None) => graph_bound(graph, node, targets),
            (Err(_), _) => [0; 2],
        };
        let graph_guides = || {
            (1..=MOST_GUIDED_TARGETS).contains(&targets.len()) && graph.lower_bound(sources[0], targets[0]).is_some()
        };
        let (potential, unguided): (Option<&dyn Fn(u32) -> Totals>, _) = match &by_landmarks {
            Some(by_landmarks) => (Some(by_landmarks), [false; 2]),
            None if lower_bound.is_some() || graph_guides() => {
                (Some(&by_user), by_user(starts[0]).map(|bound| bound == 0))
            }
            None => (None, [true; 2]),
        };

        let mut search = Search { potential, unguided, ..Search::new(net, &starts, &goals, buffers, meter.clone()) };
        let answer = query.answer(&mut search, threads)?;
        *meter = search.meter;
        named(net, names, journey, Answer { searches: search.searches, ..answer }, meter)
    }
}

/// The [`Parallel`] for any grid.
type OnTiles<'p> =
    &'p mut dyn for<'g> FnMut(&mut Hull, &mut Search<'_, Tiled<'g>>, Visit<'_, Tiled<'g>>) -> Result<(), Halt>;

/// It is not generic, so the kernels are compiled once, with this crate.
fn answer_on_tiles(
    net: &Tiled<'_>,
    query: Query,
    buffers: &mut Buffers,
    meter: &mut Meter,
    threads: OnTiles<'_>,
) -> Result<Answer, Error> {
    // A grid steers by its own bounds, at first on length alone.
    let mut search =
        Search { unguided: [false, true], ..Search::new(net, net.sources, net.goals, buffers, meter.clone()) };
    let mut answer = query.answer(&mut search, &mut |hull, search, visit| threads(hull, search, visit))?;
    for path in answer.paths.iter_mut().filter(|_| answer.stopped.is_none()) {
        net.straighten(path, &mut search.meter);
    }
    *meter = search.meter;
    Ok(Answer { searches: search.searches, ..answer })
}

/// An answer in the graph's own terms.
fn named<Node: Copy + Eq + Hash + Debug, Edge: Copy, C1: Cost, C2: Cost>(
    net: &impl Network,
    names: &impl Names<Node, Edge>,
    journey: &Journey<'_, Node, C1, C2>,
    answer: Answer,
    meter: &Meter,
) -> Result<Corridor<Node, Edge, C1, C2>, Error> {
    if answer.paths.is_empty() && answer.stopped.is_none() {
        return Err(Error::no_route(&journey.sources, journey.targets().unwrap_or_default()));
    }
    let real_nodes = answer.corridor.iter().filter(|node| journey.targets().is_some() || node.0 != SINK);
    let nodes = real_nodes.map(|&(node, excess)| Ok((names.node(node)?, excess))).collect::<Result<_, Error>>()?;
    let nodes = if journey.stops.is_empty() { nodes } else { least_excesses(nodes) };
    Ok(Corridor { best: Routes::new(net, names, answer, meter.clone())?, nodes })
}

/// Each node of a corridor once, with its least excess on any leg.
pub(super) fn least_excesses<Node: Copy + Eq + Hash>(nodes: Vec<(Node, f64)>) -> Vec<(Node, f64)> {
    let mut least = NodeMap::<Node, f64>::default();
    for (node, excess) in nodes {
        least.entry(node).and_modify(|known| *known = known.min(excess)).or_insert(excess);
    }
    least.into_iter().collect()
}

/// The graph's own lower bound to the nearest target.
#[inline]
pub(crate) fn graph_bound<G: Graph<C1, C2>, C1: Cost, C2: Cost>(
    graph: &G,
    node: G::Node,
    targets: &[G::Node],
) -> Totals {
    let bounds = targets.iter().map(|&to| graph.lower_bound(node, to).map_or([0; 2], valid_totals));
    bounds.reduce(|x, y| [x[0].min(y[0]), x[1].min(y[1])]).unwrap_or_default()
}

/// A user's lower bounds. One that is no valid cost says nothing.
#[inline]
fn valid_totals((first, second): (impl Cost, impl Cost)) -> Totals {
    fn total(cost: impl Cost) -> Total {
        Some(cost.to_number()).filter(Summable::is_valid).map_or(0, Summable::total)
    }
    [total(first), total(second)]
}
