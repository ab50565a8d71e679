//! From a file to routes in a few lines, just as the command does it. Needs the `files` feature.
//!
//! A [`Router`] reads a map, a scan, a floor plan or a graph, builds the graph that suits it, and answers
//! [`Request`]s in the file's own coordinates and names.
//!
//! ```no_run
//! use pareto_hull::files;
//! use pareto_hull::router::{Request, Router, Setup};
//!
//! let router = Router::open(&["dem.tif"], &Setup::new())?;
//! router.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! let plan = router.plan(&Request::new((-113.03, 37.17), (-112.93, 37.35)).max_detour(2.0))?;
//! let tracks: Vec<_> = plan.tracks().collect();
//! files::write("routes.geojson", files::Export::new(&tracks, router.crs()).geojson())?;
//! # Ok::<(), pareto_hull::BoxError>(())
//! ```

mod answer;
mod ends;
mod error;
mod ignored;
mod index;
mod map;
mod open;
#[cfg(feature = "pictures")]
mod pictures;
mod place;
mod planners;
mod request;
mod setup;
mod snapping;
mod streets;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::answer::{Arrival, Corridor, Coverage, NodeRaster, Plan};
pub use self::error::RouterError;
use self::open::Space;
pub use self::place::Place;
pub use self::request::Request;
pub use self::setup::Setup;
pub use self::snapping::Snap;
use crate::Limits;
pub use crate::files::graphs::Amount;
use crate::files::{Crs, EdgeList};
use crate::terrain::{Assessment, Bounds, CostNames, HeightMap, Position, ProbabilityLayer};

/// Plans on whatever a file holds. Threads can share one.
pub struct Router {
    space: Space,
    crs: Crs,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
    names: Arc<CostNames>,
    /// Whether the second cost is sure to be a risk. A graph's column and a risk raster can hold any other.
    is_surely_risk: bool,
}

/// Evaluates an expression on the space, whichever kind it is.
macro_rules! on_space {
    ($spaces:expr, |$space:ident| $work:expr) => {
        match $spaces {
            Space::Map($space) => $work,
            Space::Integers($space) => $work,
            Space::Floats($space) => $work,
        }
    };
}

impl Router {
    /// Opens one file, the tiles of one raster or one cloud, or two DIMACS files. Nothing is scored yet.
    ///
    /// # Errors
    /// [`RouterError::File`], and [`RouterError::Terrain`] for a setting out of range.
    pub fn open(paths: &[impl AsRef<Path>], setup: &Setup) -> Result<Self, RouterError> {
        open::Opening::new(setup)?.files(paths)
    }

    /// Plans on a height map that is already in memory.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn on_map(map: HeightMap, setup: &Setup) -> Result<Self, RouterError> {
        open::Opening::new(setup)?.map(map)
    }

    /// Plans on a graph that is already in memory. Each of the `nodes` has a name, and perhaps a position in the reader's
    /// [system](crate::files::Reader::crs). Each of the `edges` has the numbers of its ends from 0, its two costs, and its shape
    /// unless it is straight. The costs are `length` and `risk` until they get [names](Setup::names).
    ///
    /// # Errors
    /// [`RouterError::File`] for a name that two nodes have, an end that is no node, and a negative or NaN cost.
    pub fn on_graph(
        nodes: impl IntoIterator<Item = (String, Option<Position>)>,
        edges: impl IntoIterator<Item = ([u32; 2], [Amount; 2], Vec<Position>)>,
        setup: &Setup,
    ) -> Result<Self, RouterError> {
        open::Opening::new(setup)?.graph(nodes.into_iter(), edges.into_iter())
    }

    /// Plans on level ground by the setup's [cost](Setup::cost_raster), [risk](Setup::risk_raster) and
    /// [probability](Setup::probability_raster) rasters alone,
    /// with a node on each cell of the first. So does [`Self::open`] without any path.
    ///
    /// # Errors
    /// As [`Self::open`], and [`RouterError::Unsupported`] without a raster.
    pub fn on_layers(setup: &Setup) -> Result<Self, RouterError> {
        open::Opening::new(setup)?.layers_alone()
    }

    /// What was assumed or left out. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The coordinate system of places and tracks.
    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// What the two costs are called. See [`Track::cost_names`](crate::terrain::Track::cost_names).
    pub fn cost_names(&self) -> [&str; 2] {
        self.names.get()
    }

    /// Those names as the headings of a table, with any units.
    pub fn headings(&self) -> [String; 2] {
        CostNames::headings(self.cost_names(), self.map().is_some(), self.map().is_some_and(map::Map::is_weighed))
    }

    /// Whether the second cost is a risk, so that survivals mean something.
    pub fn has_survival(&self) -> bool {
        self.names.has_survival
    }

    /// Every file that was read. See [`check_outputs`](crate::files::check_outputs).
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The graph file, if that is what was opened.
    pub fn edge_list(&self) -> Option<&EdgeList> {
        match &self.space {
            Space::Integers(streets) => Some(&streets.list),
            Space::Floats(streets) => Some(&streets.list),
            _ => None,
        }
    }

    /// Prepares the graph or [indexes](Self::build_index) it, within `limits`, if that pays for so many `requests`.
    ///
    /// Those that it has answered since it was prepared count among them, and show how far trips go. Without twenty such, it takes
    /// trips to cross the whole graph.
    ///
    /// # Errors
    /// [`RouterError::Search`].
    pub fn prepare_for(&mut self, requests: usize, limits: &Limits) -> Result<(), RouterError> {
        match &mut self.space {
            // The tile kernels are faster without.
            Space::Map(_) => Ok(()),
            Space::Integers(streets) => streets.prepare_for(requests, limits),
            Space::Floats(streets) => streets.prepare_for(requests, limits),
        }
    }

    /// The heights that it plans on, if it has a height map or a scan. A clone shares them until it is changed.
    pub fn height_map(&self) -> Option<HeightMap> {
        self.map()?.heights()
    }

    /// The layer of probabilities that it plans on, if it has one. A part that is [replaced](ProbabilityLayer::replace) counts
    /// from the next request on.
    pub fn probability_layer(&self) -> Option<ProbabilityLayer> {
        self.map()?.probability_layer.clone()
    }

    /// Plans on a height map that has been [shifted](HeightMap::shift) or changed from now on, and keeps all scores that
    /// still hold. See [`LazyTerrainGraph::follow`](crate::terrain::LazyTerrainGraph::follow). Layers, areas to keep out
    /// of and a scan's obstacles stay where they are on the ground. Beyond the first map, layers are missing.
    ///
    /// A change in the estimator's own data needs no call, but is only seen if [that says so](crate::RiskEstimator::changed_since).
    ///
    /// # Errors
    /// [`RouterError::Unsupported`] without [heights](Self::height_map). The router is then unchanged.
    pub fn follow(&mut self, map: &HeightMap) -> Result<(), RouterError> {
        match &mut self.space {
            Space::Map(own) => own.follow(map),
            _ => Err(RouterError::unsupported("a graph has no heights to change")),
        }
    }

    fn map(&self) -> Option<&map::Map> {
        if let Space::Map(map) = &self.space { Some(map) } else { None }
    }

    /// The routes that a request asks for.
    ///
    /// With a turning radius they start and end at exactly the places given, and otherwise at the nearest nodes. A start on
    /// missing cells of a height map or a scan is taken to stand on ground, if known ground lies at the vehicle's rim.
    ///
    /// # Errors
    /// [`RouterError::Place`], [`RouterError::NoRoute`] and [`RouterError::Search`].
    pub fn plan(&self, request: &Request) -> Result<Plan<'_>, RouterError> {
        if request.limits_survival() && self.map().is_some_and(|map| !map.has_survival()) {
            let reason = format!(
                "the second cost is {}, which has no survival; --max-risk sets a budget for it",
                self.cost_names()[1]
            );
            return Err(RouterError::unsupported(reason));
        }
        let mut plan = on_space!(&self.space, |space| space.plan(request, &self.crs))?;
        plan.names = Some(Arc::clone(&self.names));
        if self.is_surely_risk {
            plan.check_detour(request.max_detour);
        }
        Ok(plan)
    }

    /// The best survival from the request's starts to everywhere, and the safest route to each of its goals. With a
    /// [weighting](Request::weighting), it is the least weighted cost and the best route. Where the second cost is no risk, it is
    /// by default the least of that.
    ///
    /// # Errors
    /// As [`Self::plan`], and [`RouterError::Unsupported`] with stops on the way, or if the cap on memory has no room for
    /// the rasters. On a map, that cap is by default [`Limits::DEFAULT_SCORING_MEMORY`] beside them.
    pub fn reach(&self, request: &Request) -> Result<Coverage<'_>, RouterError> {
        if !request.stops.is_empty() {
            return Err(RouterError::unsupported("stops on the way cannot go with a reach"));
        }
        let k = request.weighting.or((!self.has_survival()).then_some(1.0));
        let mut coverage = on_space!(&self.space, |space| space.reach(request, &self.crs, k))?;
        coverage.plan.names = Some(Arc::clone(&self.names));
        Ok(coverage)
    }

    /// The places on some route within `1 + excess` of the best for `k`, between the request's ends. See
    /// [`Trip::corridor`](crate::Trip::corridor).
    ///
    /// # Errors
    /// As [`Self::plan`], and [`RouterError::Unsupported`] on a graph.
    pub fn corridor(&self, request: &Request, k: f64, excess: f64) -> Result<Corridor<'_>, RouterError> {
        let map = self.map().ok_or_else(|| RouterError::unsupported("a corridor is a raster, and needs a map"))?;
        let mut corridor: Corridor<'_> = map.corridor(request, &self.crs, k, excess)?;
        corridor.plan.names = Some(Arc::clone(&self.names));
        Ok(corridor)
    }

    /// Judges a given route. See [`Survey::assess`](crate::terrain::Survey::assess).
    ///
    /// # Errors
    /// As there, and [`RouterError::Unsupported`] on a graph.
    pub fn assess(&self, points: &[Position]) -> Result<Assessment, RouterError> {
        self.map().ok_or_else(|| RouterError::unsupported("to assess a route takes a map"))?.assess(points)
    }

    /// The rectangle around the map. `None` for a graph.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.map()?.bounds())
    }

    /// The probability of the step along `heading` (0 to 7) at every node of a map. It scores all of the map that
    /// `limits` allow.
    ///
    /// # Errors
    /// [`RouterError::Unsupported`] on a graph, and the estimator's failures.
    pub fn probabilities(&self, heading: u8, limits: &Limits) -> Result<NodeRaster, RouterError> {
        match self.map() {
            Some(map) if map.has_survival() => map.probabilities(heading, limits),
            Some(_) => Err(RouterError::unsupported("probabilities by heading need risk as the second cost")),
            None => Err(RouterError::unsupported("a graph has no probabilities by heading; those need a map")),
        }
    }
}

impl std::fmt::Debug for Router {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Router").field("files", &self.files).finish_non_exhaustive()
    }
}
