//! The questions about a map whose answers are rasters.

use super::pipeline::{Covers, Pipeline};
use super::{Map, MapRoute};
use crate::files::Crs;
use crate::router::answer::{Corridor, Coverage, Found, NodeRaster, Plan};
use crate::router::ends::named;
use crate::router::{Request, RouterError};
use crate::terrain::{Grid, Stance};
use crate::{Limits, Stop};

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

    pub fn reach(&self, request: &Request, crs: &Crs, k: Option<f64>) -> Result<Coverage<'static>, RouterError> {
        let mut limits = self.with_rasters(&request.limits.started(), if k.is_some() { 5 } else { 3 }, "a reach")?;
        // It covers all the ground that it can, and takes more memory for each node than scoring does.
        limits.memory = limits.memory.or(Some(Limits::DEFAULT_SCORING_MEMORY + limits.kept));
        self.in_pipeline(request, crs, &limits, Covers::Ground, |pipeline| {
            let (ground, ends, grid) = (pipeline.ground, pipeline.ends, *pipeline.ground.graph.lattice().grid());
            let (mut bands, numbers) = (Bands::new(&grid, k), ends.numbers());
            let (routes, stopped) = match k {
                // Without a goal, no route need be kept.
                Some(k) if ends.goals.is_empty() => {
                    let mut known = (ends.starts[0], 1);
                    let visit = |stance, costs, source| {
                        known = if known.0 == source { known } else { (source, numbers[&source]) };
                        bands.offer(stance, costs, known.1);
                    };
                    (Vec::new(), pipeline.search(|planner| planner.visit_reach(&ends.starts, k, visit))?)
                }
                _ => {
                    let reach = pipeline
                        .search(|planner| planner.reach_weighted(ends.starts.iter().copied(), k.unwrap_or(1.0)))?;
                    let mut sources = k.map(|_| reach.sources()).into_iter().flatten().map(|source| numbers[&source]);
                    reach.totals().for_each(|(stance, costs)| bands.offer(stance, costs, sources.next().unwrap_or(1)));
                    (ends.best_routes(&reach, request, k.unwrap_or(1.0))?, reach.stopped())
                }
            };
            let plan = plan_of_best(pipeline, routes, k.unwrap_or(1.0), stopped)?;
            let (survivals, rasters) = bands.finish();
            let [survival, length, risk, weighted, source] =
                rasters.map(|values| (!values.is_empty()).then_some(NodeRaster { grid, values, stopped }));
            let starts =
                ground.positions(ends.starts.chunk_by(|&a, &b| ground.graph.pixel(a) == ground.graph.pixel(b)));
            let (nodes, arrivals) = (grid.len(), Vec::new());
            Ok((
                stopped,
                Coverage { plan, nodes, survivals, survival, length, risk, starts, k, weighted, source, arrivals },
            ))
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

/// The rasters of a reach, as its routes come in.
struct Bands {
    k: Option<f64>,
    costs: [Vec<f32>; 2],
    /// These two are empty without a weighting.
    weights: Vec<f32>,
    sources: Vec<f32>,
    /// Without one, the survivals need all digits of the risks. Ground that is not reached takes no memory here.
    risks: Vec<f64>,
    reached: usize,
}

impl Bands {
    fn new(grid: &Grid, k: Option<f64>) -> Self {
        let (nodes, weighted) = (grid.len(), if k.is_some() { grid.len() } else { 0 });
        let [first, second, weights, sources] = [nodes, nodes, weighted, weighted].map(|count| vec![f32::NAN; count]);
        Self { k, costs: [first, second], weights, sources, risks: vec![0.0; nodes - weighted], reached: 0 }
    }

    /// Takes the route to a stance, from the start with this number. Of the headings at a node, the best counts.
    #[inline]
    fn offer(&mut self, stance: Stance, [first, second]: [f64; 2], source: usize) {
        let (at, k) = (stance.node().index() as usize, self.k.unwrap_or(1.0));
        let (weight, known) = (((1.0 - k) * first + k * second) as f32, [self.costs[0][at], self.costs[1][at]]);
        if known[0].is_nan() {
            self.reached += 1;
        } else if (weight, [first as f32, second as f32]) >= (*self.weights.get(at).unwrap_or(&known[1]), known) {
            return;
        }
        (self.costs[0][at], self.costs[1][at]) = (first as f32, second as f32);
        match self.k {
            Some(_) => (self.weights[at], self.sources[at]) = (weight, source as f32),
            None => self.risks[at] = second,
        }
    }

    /// The survival at each node that is reached. Then rasters of that, of the two costs, of the weighted cost and of the source.
    fn finish(self) -> (Vec<(u32, f64)>, [Vec<f32>; 5]) {
        let Self { costs: [firsts, seconds], weights, sources, risks, reached, .. } = self;
        let (mut survivals, mut chances) = (Vec::with_capacity(reached), seconds.clone());
        for (at, chance) in chances.iter_mut().enumerate().filter(|(_, second)| !second.is_nan()) {
            // Beyond this there is nothing left, and to work that out is slow.
            let survival = Some(risks.get(at).copied().unwrap_or((*chance).into()))
                .filter(|&risk| risk < 746.0)
                .map_or(0.0, |risk| (-risk).exp());
            survivals.push((at as u32, survival));
            *chance = survival as f32;
        }
        (survivals, [chances, firsts, seconds, weights, sources])
    }
}
