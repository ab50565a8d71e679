//! Choosing and building the graph that suits a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::map_graph::{Ground, Knighted, Turned};
use super::planners::Planners;
use super::setup::{Estimator, Turns};
use super::streets::Streets;
use super::terrain::{Origin, Terrain};
use super::{Router, RouterError, Setup};
use crate::RiskEstimator;
use crate::files::{Content, Crs, EdgeList, Loaded, Scan, Stack, Weighted};
use crate::terrain::{
    Grid, Gridding, HeightMap, KnightGraph, Layer, LazyTerrainGraph, OccupancyMap, Riskless, Survey, TerrainGraph,
    Turning, TurningGraph,
};

/// The radius of a round robot on a floor plan, in metres.
const RADIUS: f64 = 0.2;

const KEEP_OUT: &str = "keep-out areas";

/// A space of any kind.
pub(super) enum Spaces {
    Ground(Terrain<Ground>),
    Knights(Terrain<Knighted>),
    Turning(Terrain<Turned>),
    Stack(Terrain<TerrainGraph>),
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
    pub fn new(setup: &'s Setup) -> Self {
        let survey = setup.survey.clone().guard((!setup.is_unguarded).then(|| setup.body().falls_only()));
        Self { setup, survey, crs: Crs::default(), warnings: Vec::new(), files: Vec::new(), base: None }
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
                self.on_heights(map, estimator)?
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
        let space = self.on_heights(map, estimator)?;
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
        self.warn_of_all_but("layers without a map", &[]);
        let space = self.on_ground(map, Arc::new(Riskless), Origin::Layers)?;
        Ok(self.finish(space))
    }

    fn finish(self, space: Spaces) -> Router {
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

    fn on_heights(&mut self, map: HeightMap, estimator: Arc<dyn RiskEstimator>) -> Result<Spaces, RouterError> {
        self.warn_of_all_but("this map", &["estimator", "spacing", "certain-above"]);
        self.on_ground(map, estimator, Origin::Raster)
    }

    fn on_scan(&mut self, scan: &Scan, estimator: Arc<dyn RiskEstimator>) -> Result<Spaces, RouterError> {
        self.warn_of_all_but("a scan", &["estimator", "spacing", "certain-above", "robot-height"]);
        let (robot, gridding) = (self.setup.body(), Gridding::new().max_step(self.setup.body().highest_step()));
        let gridded =
            self.take(scan.grid(self.setup.robot_height.map_or(gridding, |height| gridding.robot_height(height)))?);
        // An obstacle lies somewhere in its cell, which so keeps the robot half a cell away.
        let clearance = (robot.size()[1] - gridded.map.grid().cell_size()[0]).max(0.0) / 2.0;
        if gridded.obstacles.count() > 0 {
            self.survey = self.survey.clone().keep_out(gridded.obstacles, clearance);
        }
        self.on_ground(gridded.map, estimator, Origin::Scan)
    }

    fn on_floor_plan(&mut self, plan: OccupancyMap) -> Result<Spaces, RouterError> {
        self.warn_of_all_but("a ROS map", &["certain-above", "robot-radius", "unknown"]);
        let Setup { footprint, robot_radius, unknown, .. } = *self.setup;
        let (floor, clearance) = match (footprint, robot_radius) {
            (Some([length, width]), None) => plan.for_footprint(length, width, unknown)?,
            (Some([length, width]), Some(radius)) => {
                self.warnings.push("the robot has both a footprint and a radius; it must fit by the larger".into());
                plan.for_footprint(length.max(2.0 * radius), width.max(2.0 * radius), unknown)?
            }
            (None, radius) => plan.for_robot(radius.unwrap_or(RADIUS), unknown)?,
        };
        self.on_ground(floor, Arc::new(clearance), Origin::FloorPlan(Box::new(plan)))
    }

    fn on_ground(
        &mut self,
        map: HeightMap,
        estimator: Arc<dyn RiskEstimator>,
        origin: Origin,
    ) -> Result<Spaces, RouterError> {
        self.add_layers(map.grid())?;
        self.add_areas(map.grid(), &origin)?;
        let turning = match self.setup.turning {
            Some(_) if self.setup.has_knights => {
                return Err(RouterError::unsupported(
                    "sixteen neighbours cannot go with turning, which has moves of its own",
                ));
            }
            None if self.setup.has_knights => {
                let graph = KnightGraph::new(map, estimator, self.survey.clone())?;
                return Ok(Spaces::Knights(Terrain { planners: Planners::new(graph), origin }));
            }
            Some(Turns::OnTheSpot) => Turning::Spot(self.width(&origin)),
            Some(Turns::Radius(metres)) => Turning::Radius(metres),
            None => {
                let graph = LazyTerrainGraph::new(map, estimator, self.survey.clone())?;
                return Ok(Spaces::Ground(Terrain { planners: Planners::new(graph), origin }));
            }
        };
        let graph = TurningGraph::new(map, estimator, self.survey.clone(), turning)?;
        Ok(Spaces::Turning(Terrain { planners: Planners::new(graph), origin }))
    }

    fn add_layers(&mut self, grid: &Grid) -> Result<(), RouterError> {
        for (files, cost) in self.setup.layers.iter().zip(0..) {
            let layer = match (&files.raster, self.base.take_if(|base| base.1 == cost)) {
                (_, Some((layer, _))) => layer,
                (Some((path, band)), None) => {
                    let reader = self.setup.reader.with_band(*band);
                    self.take(reader.layer_on(path, files.classes.as_deref(), grid, &self.crs)?)
                }
                _ if files.classes.is_some() => {
                    return Err(RouterError::unsupported("a table of classes needs its raster"));
                }
                _ => continue,
            };
            self.survey = [Survey::cost_layer, Survey::risk_layer][cost](self.survey.clone(), layer);
        }
        Ok(())
    }

    fn add_areas(&mut self, grid: &Grid, origin: &Origin) -> Result<(), RouterError> {
        for path in &self.setup.keep_out {
            let areas = self.take(self.setup.reader.with_band(None).keep_out(path, grid, &self.crs)?);
            self.survey = self.survey.clone().keep_out(areas, self.width(origin) / 2.0);
        }
        Ok(())
    }

    /// The robot's width in metres.
    fn width(&self, origin: &Origin) -> f64 {
        match (origin, self.setup.footprint) {
            (Origin::FloorPlan(_), None) => {
                2.0 * self.setup.robot_radius.filter(|&radius| radius > 0.0).unwrap_or(RADIUS)
            }
            _ => self.setup.body().size()[1],
        }
    }

    /// Refuses the settings that only work on ground, since routes that ignore them must not pass for ones that do not.
    fn refuse_all_but(&self, kind: &str, works: &[&str]) -> Result<(), RouterError> {
        let Setup { turning, layers, keep_out, has_knights, .. } = self.setup;
        let given = [
            ("turning", turning.is_some()),
            ("a cost or a risk raster", layers.iter().any(|files| files.raster.is_some() || files.classes.is_some())),
            (KEEP_OUT, !keep_out.is_empty()),
            ("sixteen neighbours", *has_knights),
        ];
        let reason = |what| format!("{what} cannot be used on {kind}; that takes a height map, a scan or a floor plan");
        let refused = given.into_iter().find(|(what, is_given)| *is_given && !works.contains(what));
        refused.map_or(Ok(()), |(what, _)| Err(RouterError::unsupported(reason(what))))
    }

    fn on_stack(&mut self, stack: &Stack) -> Result<Spaces, RouterError> {
        self.refuse_all_but("a probability stack", &[KEEP_OUT])?;
        self.add_areas(stack.grid(), &Origin::Raster)?;
        self.warn_of_all_but("a probability stack", &["certain-above"]);
        Ok(Spaces::Stack(Terrain {
            planners: Planners::new(stack.to_graph(self.survey.clone())?),
            origin: Origin::Raster,
        }))
    }

    fn on_graph(&mut self, list: EdgeList) -> Result<Spaces, RouterError> {
        self.refuse_all_but("a graph", &[])?;
        self.warn_of_all_but("a graph", &["costs", "probability"]);
        let costs = self.setup.costs.as_ref().map(|costs| costs.each_ref().map(String::as_str));
        Ok(match self.take(list.to_graph(costs, self.setup.probability)?) {
            Weighted::Integers(graph) => Spaces::Integers(Box::new(Streets { list, planners: Planners::new(graph) })),
            Weighted::Floats(graph) => Spaces::Floats(Box::new(Streets { list, planners: Planners::new(graph) })),
        })
    }

    /// Warns of each setting that was given and is not one that `applies` to this kind of input.
    fn warn_of_all_but(&mut self, kind: &str, applies: &[&str]) {
        let setup = self.setup;
        let given = [
            ("estimator", setup.estimator.is_some() || setup.calibration.is_some()),
            ("spacing", setup.spacing.is_some()),
            ("certain-above", setup.certain_above.is_some()),
            ("robot-radius", setup.robot_radius.is_some()),
            ("robot-height", setup.robot_height.is_some()),
            ("unknown", setup.unknown.is_some()),
            ("costs", setup.costs.is_some()),
            ("probability", setup.probability),
        ];
        let ignored = given.into_iter().filter(|(name, is_given)| *is_given && !applies.contains(name));
        self.warnings.extend(ignored.map(|(name, _)| format!("the setting {name} does not apply to {kind}")));
    }
}
