//! A map of any kind, as a space to plan in.

pub(super) mod advice;
mod finishing;
mod locate;
mod nearby;
mod pipeline;
mod rasters;

use std::sync::{Arc, Mutex, PoisonError};

use super::RouterError;
use super::planners::Planners;
use super::setup::Source;
use crate::files::{turn_of, wrapped_near};
use crate::terrain::{Assessment, HeightMap, Judged, MapGraph, OccupancyMap, Position, ProbabilityLayer, Stance};
use crate::{Limits, RiskEstimator, Route, Stop};

/// The graph of any vehicle, which is scored as searches reach it.
type Ground = Judged<Arc<dyn RiskEstimator>, Stance>;

type MapRoute = Route<Stance, u8, f64, f64>;

pub(super) struct Map {
    /// Replaced by an empty graph's when what earlier requests have scored stands in the way of the next.
    planners: Mutex<Arc<Planners<Ground, f64>>>,
    source: Source,
    #[cfg_attr(not(feature = "pictures"), allow(dead_code, reason = "only pictures show it"))]
    floor_plan: Option<OccupancyMap>,
    /// The layer that a program may change. The estimator can have others, for the grey zones of masks.
    pub probability_layer: Option<ProbabilityLayer>,
}

impl Map {
    pub fn new(
        graph: MapGraph,
        estimator: Arc<dyn RiskEstimator>,
        source: Source,
        floor_plan: Option<OccupancyMap>,
    ) -> Self {
        let planners = Mutex::new(Planners::new(Ground::new(graph, estimator.into())).into());
        Self { planners, source, floor_plan, probability_layer: None }
    }

    fn planners(&self) -> Arc<Planners<Ground, f64>> {
        Arc::clone(&self.planners.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The planners, once they have taken in what has changed in the estimator's own data.
    fn catch_up(&self) -> Result<Arc<Planners<Ground, f64>>, RouterError> {
        let planners = self.planners();
        if planners.graph().graph.is_behind(&*planners.graph().estimator) {
            self.replace_graph(|Judged { graph, estimator, .. }| {
                Ok(graph.following(graph.lattice().seen(), &**estimator)?)
            })?;
        }
        Ok(self.planners())
    }

    /// Another graph under the same estimator, for one request.
    fn on(&self, graph: MapGraph) -> Self {
        Self::new(graph, Arc::clone(&*self.planners().graph().estimator), self.source, None)
    }

    fn replace_graph(&self, change: impl FnOnce(&Ground) -> Result<MapGraph, RouterError>) -> Result<(), RouterError> {
        let mut planners = self.planners.lock().unwrap_or_else(PoisonError::into_inner);
        *planners = Planners::new(planners.graph().with(change(planners.graph())?)).into();
        Ok(())
    }

    /// Does some `work` under one cap on memory for all that the router holds. If the ground that earlier requests have
    /// scored makes it stop, that is dropped and the work starts again. So its answer does not depend on them.
    fn within_memory<T>(
        &self,
        limits: &Limits,
        work: impl Fn(&Planners<Ground, f64>, &Limits) -> Result<(Option<Stop>, T), RouterError>,
    ) -> Result<T, RouterError> {
        let planners = self.planners();
        let earlier = planners.graph().graph.bytes();
        let (stopped, outcome) = work(&planners, limits)?;
        let ground_counts = limits.memory.is_some() || planners.graph().graph.bytes() > Limits::DEFAULT_SCORING_MEMORY;
        if earlier == 0 || stopped != Some(Stop::Memory) || !ground_counts {
            return Ok(outcome);
        }
        drop((outcome, planners));
        self.replace_graph(|ground| Ok(ground.graph.emptied()))?;
        Ok(work(&self.planners(), limits)?.1)
    }

    /// The heights, unless the ground only stands in for something else.
    pub fn heights(&self) -> Option<HeightMap> {
        matches!(self.source, Source::Heights | Source::Scan)
            .then(|| self.planners().graph().graph.lattice().seen().clone())
    }

    /// Whether a layer or reversing multiplies the first cost.
    pub fn is_weighed(&self) -> bool {
        let planners = self.planners();
        let graph = &planners.graph().graph;
        graph.lattice().layers()[0].is_some() || graph.steering().prices_of_backing().is_some()
    }

    /// Whether the second cost is a risk, or comes from a risk raster.
    pub fn has_survival(&self) -> bool {
        self.planners().graph().graph.lattice().weighing().has_survival()
    }

    pub fn follow(&mut self, map: &HeightMap) -> Result<(), RouterError> {
        if self.heights().is_none() {
            return Err(RouterError::unsupported(format!("{} has no heights to change", self.source)));
        }
        self.replace_graph(|ground| Ok(ground.graph.following(map, &*ground.estimator)?))
    }

    pub fn assess(&self, points: &[Position]) -> Result<Assessment, RouterError> {
        let planners = self.catch_up()?;
        let (ground, grid) = (planners.graph(), planners.graph().graph.lattice().map());
        let on_the_map = |&at: &Position| wrapped_near(at, grid.centre_of_map().x, turn_of(grid.units()));
        Ok(ground.graph.assess(&*ground.estimator, &Vec::from_iter(points.iter().map(on_the_map)))?)
    }

    pub fn bounds(&self) -> crate::terrain::Bounds {
        self.planners().graph().graph.lattice().map().bounds()
    }

    #[cfg(feature = "pictures")]
    pub fn draw(&self, picture: crate::Picture<'_>) -> String {
        let planners = self.planners();
        let lattice = planners.graph().graph.lattice();
        let picture = picture.keep_out(lattice);
        match (self.source, &self.floor_plan) {
            (Source::Layers, _)
                if let Some(layer) = self.probability_layer.clone().filter(|_| !picture.has_overlay()) =>
            {
                picture.overlay(layer.grid(), &layer.worst(), "probability of a metre, at the worst heading").to_svg()
            }
            (_, Some(plan)) => picture.floor_plan(plan).to_svg(),
            (Source::Layers, _) => {
                lattice.layers().into_iter().rev().flatten().fold(picture, crate::Picture::layer).to_svg()
            }
            (Source::Stack, _) if picture.has_overlay() => picture.to_svg(),
            (Source::Stack, _) => {
                let stack =
                    &mut |part| if let crate::terrain::Makeup::Stack(stack) = part { Some(stack) } else { None };
                let Some(stack) = planners.graph().estimator.makeup().find(stack) else {
                    return picture.to_svg();
                };
                let worst = |index| (0..8).map(|heading| stack.of_step(index, heading) as f32).fold(1.0, f32::min);
                let worst: Vec<_> = (0..stack.grid().len()).map(worst).collect();
                picture.overlay(stack.grid(), &worst, "probability of the worst step").to_svg()
            }
            _ => picture.relief(lattice.seen()).to_svg(),
        }
    }
}

impl Ground {
    /// Limits under which all that has been scored counts.
    fn counted_in(&self, limits: &Limits) -> Limits {
        Limits { kept: limits.kept + self.graph.bytes(), ..limits.clone() }
    }
}
