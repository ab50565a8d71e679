//! The questions about a map whose answers are rasters.

use super::pipeline::{Covers, Pipeline};
use super::{Map, MapRoute};
use crate::files::Crs;
use crate::router::answer::{Corridor, Coverage, Found, NodeRaster, Plan};
use crate::router::ends::{best_survivals, named};
use crate::router::{Request, RouterError};
use crate::terrain::{Grid, Stance};
use crate::{Limits, Reach, Stop};

impl Map {
    pub fn corridor(
        &self,
        request: &Request,
        crs: &Crs,
        k: f64,
        excess: f64,
    ) -> Result<Corridor<'static>, RouterError> {
        let limits = self.with_rasters(&request.limits.started(), 1, "a corridor")?;
        self.in_pipeline(request, crs, &limits, Covers::Ground, |pipeline| {
            let corridor = pipeline.search(|planner| pipeline.ends.trip(planner).corridor(k, excess));
            let corridor = corridor.map_err(|error| named(error, request, &request.goals))?;

            let (grid, stopped) = (*pipeline.ground.graph.lattice().grid(), corridor.best().stopped());
            let mut values = vec![f32::NAN; grid.len()];
            for &(stance, excess) in corridor.nodes() {
                let value = &mut values[stance.node().index() as usize];
                *value = value.min(100.0 * excess as f32);
            }
            let plan = plan_of_best(pipeline, corridor.best().to_vec(), k, stopped)?;
            Ok((stopped, Corridor { plan, percent: NodeRaster { grid, values, stopped } }))
        })
    }

    pub fn reach(&self, request: &Request, crs: &Crs) -> Result<Coverage<'static>, RouterError> {
        let mut limits = self.with_rasters(&request.limits.started(), 3, "a reach")?;
        // It covers all the ground that it can, and takes more memory for each node than scoring does.
        limits.memory = limits.memory.or(Some(Limits::DEFAULT_SCORING_MEMORY + limits.kept));
        self.in_pipeline(request, crs, &limits, Covers::Ground, |pipeline| {
            let (ground, ends) = (pipeline.ground, pipeline.ends);
            let reach = pipeline.search(|planner| planner.reach_from_any(ends.starts.iter().copied()))?;
            let (grid, stopped) = (*ground.graph.lattice().grid(), reach.stopped());
            let [survival, length, risk] =
                rasters_of(&reach, &grid).map(|values| Some(NodeRaster { grid, values, stopped }));
            let coverage = Coverage {
                plan: plan_of_best(pipeline, ends.safest_routes(&reach, request)?, 1.0, stopped)?,
                nodes: grid.len(),
                survivals: best_survivals(
                    reach.survivals().map(|(stance, survival)| (stance.node().index(), survival)),
                ),
                survival,
                length,
                risk,
                starts: ground.positions(ends.starts.chunk_by(|&a, &b| ground.graph.pixel(a) == ground.graph.pixel(b))),
            };
            Ok((stopped, coverage))
        })
    }

    pub fn probabilities(&self, heading: u8, limits: &Limits) -> Result<NodeRaster, RouterError> {
        self.catch_up()?;
        self.within_memory(&self.with_rasters(&limits.started(), 1, "a map of probabilities")?, |planners, limits| {
            let ground = planners.graph();
            let point = ground.with(ground.graph.with_eight_neighbours(&*ground.estimator)?);
            let stopped = point.score_all(&ground.counted_in(limits))?;
            let (grid, values) = (*point.graph.lattice().grid(), point.graph.probability_raster(heading));
            Ok((stopped, NodeRaster { grid, values, stopped }))
        })
    }

    /// Limits under which so many rasters count, if the cap on memory has room for them.
    fn with_rasters(&self, limits: &Limits, count: usize, question: &str) -> Result<Limits, RouterError> {
        let nodes = self.planners().graph().graph.lattice().grid().len();
        let bytes = count * nodes * size_of::<f32>();
        if limits.memory.is_some_and(|cap| cap < bytes) {
            let reason =
                format!("{question} of {nodes} nodes needs {} MiB for its rasters alone", bytes.div_ceil(1 << 20));
            return Err(RouterError::unsupported(reason + "; raise the cap on memory, or take a smaller map"));
        }
        Ok(Limits { kept: limits.kept + bytes, ..limits.clone() })
    }
}

/// The plan of some routes, each the best to its goal for a weighting `k`, from a search that may have been `stopped`.
fn plan_of_best(
    pipeline: &mut Pipeline<'_>,
    routes: Vec<MapRoute>,
    k: f64,
    mut stopped: Option<Stop>,
) -> Result<Plan<'static>, RouterError> {
    let mut tracks = Vec::new();
    for route in routes {
        let (track, cut_short) = pipeline.passable(route, k)?;
        tracks.extend(track);
        stopped = stopped.or(cut_short);
    }
    Ok(Plan { found: Found::Tracks(tracks), stopped, ..pipeline.empty_plan() })
}

/// The survival, the length and the risk of the safest route to each node. Of the headings at one, the safest counts.
fn rasters_of(reach: &Reach<Stance, u8, f64, f64>, grid: &Grid) -> [Vec<f32>; 3] {
    let [mut survivals, mut lengths, mut risks] = [(); 3].map(|()| vec![f32::NAN; grid.len()]);
    for (stance, [length, risk]) in reach.totals() {
        let at = stance.node().index() as usize;
        if risks[at].is_nan() || (risk as f32, length as f32) < (risks[at], lengths[at]) {
            (survivals[at], lengths[at], risks[at]) = ((-risk).exp() as f32, length as f32, risk as f32);
        }
    }
    [survivals, lengths, risks]
}
