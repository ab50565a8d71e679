//! What makes a [`MapGraph`] a [`Graph`], under the names of each public type.

use std::sync::Arc;

use super::{MapGraph, Stance};
use crate::graph::Internals;
use crate::graph::tiles::{Links, Scorer, TiledGraph, Tiles, Unscored, Watch};
use crate::search::{Halt, Meter, score_all};
use crate::terrain::{Node, RiskEstimator};
use crate::{BoxError, Error, Graph, Limits, Stop};

/// A graph with more stances gives the general search no dense index, for which it would take memory.
const MOST_INDEXED: usize = 1 << 25;

/// A node of a graph on a map: a stance, or for a point just its place.
pub(crate) trait Standing: Copy + Eq + std::hash::Hash + std::fmt::Debug {
    fn stance(self) -> Stance;
    fn of(stance: Stance) -> Self;
}

impl Standing for Stance {
    #[inline(always)]
    fn stance(self) -> Stance {
        self
    }

    #[inline(always)]
    fn of(stance: Stance) -> Self {
        stance
    }
}

impl Standing for Node {
    #[inline(always)]
    fn stance(self) -> Stance {
        Stance { node: self, heading: 0 }
    }

    #[inline(always)]
    fn of(stance: Stance) -> Self {
        stance.node
    }
}

/// A map graph with the estimator that scores it, whose nodes are an `N`.
pub(crate) struct Judged<E, N> {
    pub graph: MapGraph,
    pub estimator: Arc<E>,
    nodes: std::marker::PhantomData<fn() -> N>,
}

impl<E: RiskEstimator, N: Standing> Judged<E, N> {
    pub fn new(graph: MapGraph, estimator: Arc<E>) -> Self {
        Self { graph, estimator, nodes: std::marker::PhantomData }
    }

    /// Another graph under the same estimator.
    pub fn with(&self, graph: MapGraph) -> Self {
        Self::new(graph, Arc::clone(&self.estimator))
    }

    /// Scores all that is left, as far as `limits` allow, and returns the one that stopped it.
    pub fn score_all(&self, limits: &Limits) -> Result<Option<Stop>, Error> {
        Halt::into_stop(score_all(&self.graph.tiles(Some(self)), &mut Meter::start(limits)))
    }

    /// The edges that enter a point's node. Those that cannot be scored are left out.
    pub fn edges_into(&self, node: N) -> impl Iterator<Item = (N, u8, f64, f64)> {
        // An index that wraps round the end of a row finds an edge off the map, which is not there.
        (0..self.graph.hops.len()).filter_map(move |hop| {
            let from =
                N::of(self.graph.shifted(node.stance().node, self.graph.hops.get(hop).offset.map(|by| -by)).stance());
            let (_, name, length, risk) = self.outgoing(from).find(|edge| usize::from(edge.1) == hop)?;
            Some((from, name, length, risk))
        })
    }
}

impl<E: RiskEstimator, N> Scorer for Judged<E, N> {
    fn score(&self, needed: u32, likely: &dyn Fn() -> Vec<u32>, watch: Watch<'_>) -> Result<(), Unscored> {
        self.graph.score(&*self.estimator, needed, likely, watch)
    }

    fn links(&self, watch: Watch<'_>) -> Result<&Links, Unscored> {
        self.graph.links(&*self.estimator, watch)
    }
}

impl<E: RiskEstimator, N: Standing> TiledGraph<N, u8> for Judged<E, N> {
    fn tiles(&self) -> Tiles<'_> {
        self.graph.tiles(Some(self))
    }

    fn place_of(&self, node: N) -> (u32, u8) {
        (node.stance().node.index(), node.stance().heading)
    }

    fn node_in(&self, index: u32, heading: u8) -> N {
        N::of(Stance { node: Node(index), heading })
    }

    fn edge_named(&self, name: u8) -> u8 {
        name
    }
}

impl<E: RiskEstimator, N: Standing> Graph<f64, f64> for Judged<E, N> {
    type Node = N;
    type Edge = u8;

    #[inline(always)]
    fn internals(&self) -> Internals<'_, N, u8> {
        Internals::Tiled(self)
    }

    #[inline]
    fn load(&self, node: N) -> Result<(), BoxError> {
        let (tile, _) = self.graph.lattice.tiling().slot_of(node.stance().node.index());
        let needs_scoring = self.contains(node) && self.graph.costs().get(tile).is_none();
        let unlimited: Watch<'_> = &mut |_| Ok(());
        let scored = if needs_scoring { self.score(tile, &Vec::new, unlimited) } else { Ok(()) };
        match scored
            .and_then(|()| if self.graph.direct.scored().is_some() { Ok(()) } else { self.links(unlimited).map(drop) })
        {
            Err(Unscored::Failed(error)) => Err(error),
            _ => Ok(()),
        }
    }

    #[inline]
    fn outgoing(&self, node: N) -> impl Iterator<Item = (N, u8, f64, f64)> {
        let _ = self.load(node);
        self.graph.edges(node.stance()).map(|(to, name, length, risk)| (N::of(to), name, length, risk))
    }

    #[inline]
    fn contains(&self, node: N) -> bool {
        self.graph.contains(node.stance())
    }

    fn index_bound(&self) -> Option<usize> {
        let (nodes, planes) = (self.graph.lattice.len(), self.graph.hops.planes());
        Some(nodes * planes).filter(|&stances| planes == 1 || stances <= MOST_INDEXED)
    }

    #[inline]
    fn index_of(&self, node: N) -> Option<usize> {
        let Stance { node: place, heading } = node.stance();
        self.contains(node).then(|| place.index() as usize * self.graph.hops.planes() + usize::from(heading))
    }

    #[inline]
    fn node_at(&self, index: usize) -> Option<N> {
        let planes = self.graph.hops.planes();
        let (place, heading) = (index >> planes.ilog2(), (index & (planes - 1)) as u8);
        (place < self.graph.lattice.len()).then(|| self.node_in(place as u32, heading))
    }

    #[inline]
    fn lower_bound(&self, from: N, to: N) -> Option<(f64, f64)> {
        Some((self.graph.least_length(from.stance().node, to.stance().node), 0.0))
    }
}

/// The methods of [`Graph`] for a public type that wraps a [`Judged`] graph of these nodes.
macro_rules! graph_of_wrapped {
    ($node:ty) => {
        type Node = $node;
        type Edge = u8;

        #[inline(always)]
        fn internals(&self) -> $crate::graph::Internals<'_, $node, u8> {
            self.0.internals()
        }

        fn load(&self, node: $node) -> Result<(), $crate::BoxError> {
            self.0.load(node)
        }

        /// No edges, if they cannot be scored. [`Graph::load`] tells why.
        #[inline]
        fn outgoing(&self, node: $node) -> impl Iterator<Item = ($node, u8, f64, f64)> {
            self.0.outgoing(node)
        }

        fn contains(&self, node: $node) -> bool {
            self.0.contains(node)
        }

        fn index_bound(&self) -> Option<usize> {
            self.0.index_bound()
        }

        #[inline]
        fn index_of(&self, node: $node) -> Option<usize> {
            self.0.index_of(node)
        }

        #[inline]
        fn node_at(&self, index: usize) -> Option<$node> {
            self.0.node_at(index)
        }

        #[inline]
        fn lower_bound(&self, from: $node, to: $node) -> Option<(f64, f64)> {
            self.0.lower_bound(from, to)
        }
    };
}
pub(super) use graph_of_wrapped;

/// The methods of a public type that keeps its estimator, and scores ground as searches reach it.
macro_rules! lazy_methods {
    ($type:ident, $node:ty) => {
        impl<E: RiskEstimator> $type<E> {
            /// Where the nodes lie.
            pub fn lattice(&self) -> &Lattice {
                self.0.graph.lattice()
            }

            /// The graph's own copy of the map.
            pub fn map(&self) -> &HeightMap {
                self.lattice().seen()
            }

            /// Takes the cells of `region`, from top-left to bottom-right, from a changed `map`. It scores again only
            /// those of the scored nodes whose patches can reach them.
            ///
            /// # Errors
            /// As [`TerrainGraph::update`](crate::terrain::TerrainGraph::update). The graph is then unchanged.
            pub fn update(
                &mut self,
                map: &HeightMap,
                region: std::ops::RangeInclusive<Cell>,
            ) -> Result<(), TerrainError> {
                self.0.graph.update(map, &*self.0.estimator, &region, |_| Ok(()))
            }

            /// Takes a `map` that has been [shifted](HeightMap::shift) or changed, in any way, and keeps the scores
            /// that nothing has changed for. The rest are scored again as searches reach them. The graph is then as
            /// one built afresh on that map, but for the last digit of a few costs. Nodes from before no longer count.
            ///
            /// It sees a change in the estimator's own data only if [that says so](RiskEstimator::changed_since).
            ///
            /// # Errors
            /// As [`Self::new`]. The graph is then unchanged.
            pub fn follow(&mut self, map: &HeightMap) -> Result<(), TerrainError> {
                self.0.graph = self.0.graph.following(map, &*self.0.estimator)?;
                Ok(())
            }

            /// A route in map coordinates, with its true costs and the risk so far at each waypoint. If the estimator fails,
            /// it has the route's own costs.
            ///
            /// A search only estimates the costs of curves and of a [tracking error](Survey::tracking_error). Here the
            /// estimator judges a curve every few centimetres. Arcs have a waypoint every 10°, and a turn on the spot has
            /// one before it and one after.
            pub fn track(&self, route: &Route<$node, u8, f64, f64>) -> Track {
                self.0.graph.judged_track(&*self.0.estimator, route)
            }

            /// As [`TerrainGraph::simplify`](crate::terrain::TerrainGraph::simplify), on the graph's own map and
            /// estimator. A vehicle with a heading cuts along the shortest way that it can drive.
            ///
            /// # Errors
            /// As there.
            pub fn simplify(&self, route: &Route<$node, u8, f64, f64>) -> Result<Track, TerrainError> {
                route.nodes().iter().for_each(|&node| drop(self.load(node)));
                self.0.graph.simplify(&*self.0.estimator, route)
            }

            /// As [`Survey::assess`], on the graph's own map and estimator, and at the steps at which its routes are judged.
            ///
            /// # Errors
            /// As there.
            pub fn assess(&self, points: &[Position]) -> Result<Assessment, TerrainError> {
                self.0.graph.assess(&*self.0.estimator, points)
            }
        }

        impl<E> std::fmt::Debug for $type<E> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($type)).field("lattice", self.0.graph.lattice()).finish_non_exhaustive()
            }
        }
    };
}
pub(super) use lazy_methods;
