//! Choosing and building the graph that suits a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::map::Map;
use super::planners::Planners;
use super::setup::{Estimator, Source, Turns};
use super::streets::Streets;
use super::{Router, RouterError, Setup};
use crate::RiskEstimator;
use crate::files::{Content, Crs, EdgeList, Loaded, Scan, Stack, Weighted};
use crate::terrain::{Grid, Gridding, HeightMap, Layer, MapGraph, OccupancyMap, Riskless, Survey};
use crate::vehicle::Steering;

/// The radius of a round robot on a floor plan, in metres.
const RADIUS: f64 = 0.2;

/// What a router plans in.
pub(super) enum Space {
    Map(Box<Map>),
    Integers(Box<Streets<u64>>),
    Floats(Box<Streets<f64>>),
}

/// A router being built.
pub(super) struct Opening<'s> {
    setup: &'s Setup,
    survey: Survey,
    crs: Crs,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
    /// The layer that gives the map its grid, and which cost it is for.
    base: Option<(Layer, usize)>,
}

impl<'s> Opening<'s> {
    pub fn new(setup: &'s Setup) -> Result<Self, RouterError> {
        setup.refuse_conflicts()?;
        let survey = setup.survey.clone().guard((!setup.is_unguarded).then(|| setup.body().falls_only()));
        Ok(Self { setup, survey, crs: Crs::default(), warnings: Vec::new(), files: Vec::new(), base: None })
    }

    pub fn files(mut self, paths: &[impl AsRef<Path>]) -> Result<Router, RouterError> {
        if paths.is_empty() && self.setup.layers.iter().any(|layer| layer.raster.is_some()) {
            return self.layers_alone();
        }
        let (estimator, loaded) = (self.estimator()?, self.setup.reader.read_all(paths)?);
        self.crs = loaded.crs().clone();
        let space = match self.take(loaded) {
            Content::Raster(raster) => {
                let map = self.take(raster.to_height_map()?);
                self.on_ground(map, estimator, Source::Heights, None)?
            }
            Content::Scan(scan) => self.on_scan(&scan, estimator)?,
            Content::Occupancy(plan) => self.on_floor_plan(plan)?,
            Content::Stack(stack) => self.on_stack(&stack)?,
            Content::Graph(list) => self.on_graph(list)?,
        };
        Ok(self.finish(space))
    }

    pub fn map(mut self, map: HeightMap) -> Result<Router, RouterError> {
        let estimator = self.estimator()?;
        let space = self.on_ground(map, estimator, Source::Heights, None)?;
        Ok(self.finish(space))
    }

    /// Level ground, on the grid of the first layer.
    pub fn layers_alone(mut self) -> Result<Router, RouterError> {
        let mut rasters =
            self.setup.layers.iter().zip(0..).filter_map(|(files, cost)| Some((files.raster.as_ref()?, cost)));
        let ((path, band), cost) = rasters
            .next()
            .ok_or_else(|| RouterError::unsupported("without a map, there must be a cost or a risk raster"))?;
        let reader = band.map_or(self.setup.reader.clone(), |band| self.setup.reader.with_band(Some(band)));
        let loaded = reader.layer(path, self.setup.layers[cost].classes.as_deref())?;
        self.crs = loaded.crs().clone();
        let layer = self.take(loaded);
        let map = layer.level_map();
        self.base = Some((layer, cost));
        let space = self.on_ground(map, Arc::new(Riskless), Source::Layers, None)?;
        Ok(self.finish(space))
    }

    fn finish(self, space: Space) -> Router {
        Router { space, crs: self.crs, warnings: self.warnings, files: self.files }
    }

    /// Notes the warnings and the files of something read, and hands it on.
    fn take<T>(&mut self, loaded: Loaded<T>) -> T {
        self.warnings.extend_from_slice(loaded.warnings());
        self.files.extend_from_slice(loaded.files());
        loaded.into_content()
    }

    fn estimator(&mut self) -> Result<Arc<dyn RiskEstimator>, RouterError> {
        let estimator: Arc<dyn RiskEstimator> = match &self.setup.estimator {
            None => Arc::new(self.setup.body()),
            Some(Estimator::Given(estimator)) => Arc::clone(estimator),
            Some(Estimator::Named(name)) => self.take(self.setup.reader.estimator(name, self.setup.body())?).into(),
        };
        let Some(path) = &self.setup.calibration else { return Ok(estimator) };
        self.files.push(path.clone());
        Ok(Arc::new(self.setup.reader.calibration(path)?.of(estimator)))
    }

    fn on_scan(&mut self, scan: &Scan, estimator: Arc<dyn RiskEstimator>) -> Result<Space, RouterError> {
        let (robot, gridding) = (self.setup.body(), Gridding::new().max_step(self.setup.body().highest_step()));
        let gridded =
            self.take(scan.grid(self.setup.robot_height.map_or(gridding, |height| gridding.robot_height(height)))?);
        // An obstacle lies somewhere in its cell, which so keeps the robot half a cell away.
        let clearance = (robot.size()[1] - gridded.map.grid().cell_size()[0]).max(0.0) / 2.0;
        if gridded.obstacles.count() > 0 {
            self.survey = self.survey.clone().keep_out(gridded.obstacles, clearance);
        }
        self.on_ground(gridded.map, estimator, Source::Scan, None)
    }

    fn on_floor_plan(&mut self, plan: OccupancyMap) -> Result<Space, RouterError> {
        let Setup { footprint, robot_radius, unknown, .. } = *self.setup;
        let (floor, clearance) = match (footprint, robot_radius) {
            (Some([length, width]), None) => plan.for_footprint(length, width, unknown)?,
            (Some([length, width]), Some(radius)) => {
                self.warnings.push("the robot has both a footprint and a radius; it must fit by the larger".into());
                plan.for_footprint(length.max(2.0 * radius), width.max(2.0 * radius), unknown)?
            }
            (None, radius) => plan.for_robot(radius.unwrap_or(RADIUS), unknown)?,
        };
        self.on_ground(floor, Arc::new(clearance), Source::FloorPlan, Some(plan))
    }

    fn on_ground(
        &mut self,
        map: HeightMap,
        estimator: Arc<dyn RiskEstimator>,
        source: Source,
        floor_plan: Option<OccupancyMap>,
    ) -> Result<Space, RouterError> {
        self.warnings.extend(self.setup.ignored_on(source));
        self.add_layers(map.grid())?;
        self.add_areas(map.grid(), source)?;
        let steering = match self.setup.turning {
            Some(Turns::OnTheSpot) => Steering::Spot(self.width(source)),
            Some(Turns::Radius(metres)) => Steering::Radius(metres),
            None if self.setup.has_knights => Steering::Sixteen,
            None => Steering::Eight,
        };
        let graph = MapGraph::new(&map, &estimator, self.survey.clone(), steering)?;
        Ok(Space::Map(Box::new(Map::new(graph, estimator, source, floor_plan))))
    }

    fn add_layers(&mut self, grid: &Grid) -> Result<(), RouterError> {
        for (files, cost) in self.setup.layers.iter().zip(0..) {
            let layer = match (&files.raster, self.base.take_if(|base| base.1 == cost)) {
                (_, Some((layer, _))) => layer,
                (Some((path, band)), None) => {
                    let reader = self.setup.reader.with_band(*band);
                    self.take(reader.layer_on(path, files.classes.as_deref(), grid, &self.crs)?)
                }
                _ => continue,
            };
            self.survey = [Survey::cost_layer, Survey::risk_layer][cost](self.survey.clone(), layer);
        }
        Ok(())
    }

    fn add_areas(&mut self, grid: &Grid, source: Source) -> Result<(), RouterError> {
        for path in &self.setup.keep_out {
            let areas = self.take(self.setup.reader.with_band(None).keep_out(path, grid, &self.crs)?);
            self.survey = self.survey.clone().keep_out(areas, self.width(source) / 2.0);
        }
        Ok(())
    }

    /// The robot's width in metres.
    fn width(&self, source: Source) -> f64 {
        match (source, self.setup.footprint) {
            (Source::FloorPlan, None) => 2.0 * self.setup.robot_radius.filter(|&radius| radius > 0.0).unwrap_or(RADIUS),
            _ => self.setup.body().size()[1],
        }
    }

    fn on_stack(&mut self, stack: &Stack) -> Result<Space, RouterError> {
        let stack = stack.to_estimator()?;
        self.on_ground(stack.level_map(), Arc::new(stack), Source::Stack, None)
    }

    fn on_graph(&mut self, list: EdgeList) -> Result<Space, RouterError> {
        self.setup.refuse_on_a_graph()?;
        self.warnings.extend(self.setup.ignored_on(Source::Graph));
        let costs = self.setup.costs.as_ref().map(|costs| costs.each_ref().map(String::as_str));
        Ok(match self.take(list.to_graph(costs, self.setup.probability)?) {
            Weighted::Integers(graph) => Space::Integers(Box::new(Streets { list, planners: Planners::new(graph) })),
            Weighted::Floats(graph) => Space::Floats(Box::new(Streets { list, planners: Planners::new(graph) })),
        })
    }
}
