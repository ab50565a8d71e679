//! Choosing and building the graph that suits a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::map::{Map, advice};
use super::planners::Planners;
use super::setup::{Estimator, Source, Turns};
use super::streets::Streets;
use super::{Router, RouterError, Setup};
use crate::RiskEstimator;
use crate::files::graphs::GivenEdge;
use crate::files::{Content, Crs, EdgeList, Loaded, Scan, Stack, Weighted, is_a_risk};
use crate::terrain::{
    CostNames, Grid, Gridding, HeightMap, Layer, MapGraph, Measure, OccupancyMap, Position, ProbabilityLayer, Riskless,
    Survey, TerrainError,
};
use crate::vehicle::{Outline, Steering};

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
    names: CostNames,
    warnings: Vec<String>,
    files: Vec<PathBuf>,
    /// The layer that gives the map its grid, and which cost it is for.
    base: Option<(Layer, usize)>,
    /// The probabilities, if they give the map its grid.
    base_probabilities: Option<ProbabilityLayer>,
}

impl<'s> Opening<'s> {
    pub fn new(setup: &'s Setup) -> Result<Self, RouterError> {
        setup.refuse_conflicts()?;
        setup.corners.as_deref().map(TerrainError::outline).transpose()?;
        let survey = setup.survey.clone().guard((!setup.is_unguarded).then(|| setup.body().falls_only()));
        Ok(Self {
            setup,
            survey,
            crs: Crs::default(),
            names: CostNames::default(),
            warnings: Vec::new(),
            files: Vec::new(),
            base: None,
            base_probabilities: None,
        })
    }

    pub fn files(mut self, paths: &[impl AsRef<Path>]) -> Result<Router, RouterError> {
        let has_layers = self.setup.layers.iter().any(|layer| layer.raster.is_some());
        if paths.is_empty() && (has_layers || self.setup.probability_raster.is_some()) {
            return self.layers_alone();
        }
        let (estimator, loaded) = (self.estimator()?, self.setup.reader.read_all(paths)?);
        let space = match self.take_with_system(loaded) {
            Content::Raster(raster) => {
                let map = self.take(raster.to_height_map()?);
                // Heights that have been given a scale are meant as such.
                if !self.setup.reader.has_height_scale() {
                    self.warnings.extend(advice::looks_like_probabilities(&map));
                }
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

    pub fn graph(
        mut self,
        nodes: impl Iterator<Item = (String, Option<Position>)>,
        edges: impl Iterator<Item = GivenEdge>,
    ) -> Result<Router, RouterError> {
        let list = self.take_with_system(self.setup.reader.edge_list(nodes, edges)?);
        let space = self.on_graph(list)?;
        Ok(self.finish(space))
    }

    /// Level ground, on the grid of the first layer.
    pub fn layers_alone(mut self) -> Result<Router, RouterError> {
        let setup = self.setup;
        let reader =
            |band: &Option<usize>| band.map_or(setup.reader.clone(), |band| setup.reader.with_band(Some(band)));
        let first = setup.layers.iter().zip(0..).find_map(|(files, cost)| Some((files.raster.as_ref()?, cost)));
        let map = if let Some(((path, band), cost)) = first {
            let layer =
                self.take_with_system(reader(band).for_cost(cost).layer(path, setup.layers[cost].classes.as_deref())?);
            self.base.insert((layer, cost)).0.level_map()
        } else if let Some((path, band)) = &setup.probability_raster {
            let layer =
                self.take_with_system(reader(band).probability_layer(path, setup.probability_per.unwrap_or(1.0))?);
            self.base_probabilities.insert(layer).level_map()
        } else {
            return Err(RouterError::unsupported(
                "without a map, there must be a cost, a risk or a probability raster",
            ));
        };
        let space = self.on_ground(map, Arc::new(Riskless), Source::Layers, None)?;
        Ok(self.finish(space))
    }

    fn finish(self, space: Space) -> Router {
        // A graph's column and a risk raster can hold any second cost.
        let is_known =
            if let Space::Map(_) = space { self.setup.layers[1].raster.is_none() } else { self.setup.probability };
        let names = match &self.setup.names {
            Some([first, second]) => {
                CostNames::new([first, second], if is_known { self.names.has_survival } else { is_a_risk(second) })
            }
            None => self.names,
        };
        let is_surely_risk = is_known && names.has_survival;
        Router { space, crs: self.crs, warnings: self.warnings, files: self.files, names: names.into(), is_surely_risk }
    }

    /// Takes the two costs of a step that the setup names, if it does.
    fn choose_costs(&mut self, source: Source) -> Result<(), RouterError> {
        if let Some([first, second]) = &self.setup.costs {
            let [first, second]: [Measure; 2] = [first.parse()?, second.parse()?];
            if first == second {
                return Err(RouterError::unsupported(
                    "the two costs are the same, so there is nothing to choose between",
                ));
            }
            self.survey = self.survey.clone().costs(first, second);
        }
        let costs = self.survey.costs.each_ref().map(|cost| &**cost);
        if !costs.iter().any(|cost| cost.needs_risk()) {
            self.warnings.extend(self.setup.ignored_without_risk(source)?);
        }
        self.names = CostNames::of(costs);
        Ok(())
    }

    /// Notes the warnings and the files of something read, and hands it on.
    fn take<T>(&mut self, loaded: Loaded<T>) -> T {
        self.warnings.extend_from_slice(loaded.warnings());
        self.files.extend_from_slice(loaded.files());
        loaded.into_content()
    }

    /// The same for what gives the map its coordinate system.
    fn take_with_system<T>(&mut self, loaded: Loaded<T>) -> T {
        self.crs = loaded.crs().clone();
        self.take(loaded)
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
        let gridding = Gridding::new().max_step(self.setup.body().highest_step());
        let gridded =
            self.take(scan.grid(self.setup.robot_height.map_or(gridding, |height| gridding.robot_height(height)))?);
        // An obstacle lies somewhere in its cell, which so keeps the robot half a cell away.
        let clearance = (self.clearance(Source::Scan) - gridded.map.grid().cell_size()[0] / 2.0).max(0.0);
        if gridded.obstacles.count() > 0 {
            self.survey = self.survey.clone().keep_out(gridded.obstacles, clearance);
        }
        self.on_ground(gridded.map, estimator, Source::Scan, None)
    }

    fn on_floor_plan(&mut self, plan: OccupancyMap) -> Result<Space, RouterError> {
        let Setup { footprint, robot_radius, unknown, .. } = *self.setup;
        if footprint.and(robot_radius).is_some() {
            self.warnings.push("the robot has both a footprint and a radius; it must fit by the larger".into());
        }
        let (floor, clearance) = match self.corners(Source::FloorPlan)? {
            Some(corners) => plan.for_outline(&corners, unknown)?,
            None => plan.for_robot(robot_radius.unwrap_or(RADIUS), unknown)?,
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
        self.choose_costs(source)?;
        let is_asked = self.survey.costs.iter().any(|cost| cost.needs_risk());
        self.warnings.extend(advice::too_coarse(&map, &estimator).filter(|_| is_asked));
        self.warnings.extend(advice::has_a_seam(map.grid()));
        let grey_zones = self.add_areas(map.grid(), source)?.into_iter().filter(|_| is_asked);
        let estimator = self.with_probabilities(estimator, map.grid())?;
        let probability_layer = estimator.makeup().layers().pop().cloned();
        let estimator = grey_zones.fold(estimator, |estimator, grey| Arc::new(estimator.and(grey)));
        self.add_layers(map.grid())?;
        let mut survey =
            self.corners(source)?.iter().fold(self.survey.clone(), |survey, corners| survey.outline(corners));
        // What is missing in a scan is water and buildings too.
        if source == Source::Heights {
            survey =
                survey.unknown(self.setup.unknown.unwrap_or(0.0)).fill_holes(self.setup.widest_hole.unwrap_or(0.0));
        }
        let steering = match self.setup.turning {
            Some(Turns::OnTheSpot) => Steering::Spot(self.width(source)),
            Some(Turns::Radius(radius)) => {
                self.setup.reverse.map_or(Steering::Radius(radius), |factor| Steering::Reversing { radius, factor })
            }
            None if self.setup.has_knights => Steering::Sixteen,
            None => Steering::Eight,
        };
        let graph = MapGraph::new(&map, &estimator, survey, steering)?;
        let mut map = Map::new(graph, estimator, source, floor_plan);
        map.probability_layer = probability_layer;
        Ok(Space::Map(Box::new(map)))
    }

    /// An estimator with any probability raster beside it.
    fn with_probabilities(
        &mut self,
        estimator: Arc<dyn RiskEstimator>,
        grid: &Grid,
    ) -> Result<Arc<dyn RiskEstimator>, RouterError> {
        let Setup { probability_raster: Some((path, band)), probability_per, reader, unknown, .. } = self.setup else {
            return Ok(estimator);
        };
        let layer = match self.base_probabilities.take() {
            Some(layer) => layer,
            None => self.take(reader.with_band(*band).probability_layer_on(
                path,
                probability_per.unwrap_or(1.0),
                grid,
                &self.crs,
            )?),
        };
        Ok(Arc::new(estimator.and(layer.unknown(unknown.unwrap_or(0.0))?)))
    }

    fn add_layers(&mut self, grid: &Grid) -> Result<(), RouterError> {
        for (files, cost) in self.setup.layers.iter().zip(0..) {
            let layer = match (&files.raster, self.base.take_if(|base| base.1 == cost)) {
                (_, Some((layer, _))) => layer,
                (Some((path, band)), None) => {
                    let reader = self.setup.reader.with_band(*band).for_cost(cost);
                    self.take(reader.layer_on(path, files.classes.as_deref(), grid, &self.crs)?)
                }
                _ => continue,
            };
            self.survey = [Survey::cost_layer, Survey::risk_layer][cost](self.survey.clone(), layer);
        }
        Ok(())
    }

    /// It returns the grey zones of any masks.
    fn add_areas(&mut self, grid: &Grid, source: Source) -> Result<Vec<ProbabilityLayer>, RouterError> {
        let mut grey = Vec::new();
        for path in &self.setup.keep_out {
            let zones = self.take(self.setup.reader.with_band(None).zones(path, grid, &self.crs)?);
            self.survey = self.survey.clone().keep_out(zones.barrier, self.clearance(source));
            grey.extend(zones.grey);
        }
        Ok(grey)
    }

    /// The corners of the robot's outline, unless it is round. On a floor plan, it holds the circle of any radius too.
    fn corners(&self, source: Source) -> Result<Option<Vec<[f64; 2]>>, TerrainError> {
        let Setup { footprint: Some([length, width]), corners, robot_radius, .. } = self.setup else { return Ok(None) };
        let size = [
            TerrainError::positive("the footprint's length", *length)?,
            TerrainError::positive("the footprint's width", *width)?,
        ];
        let corners = corners.clone().unwrap_or_else(|| Outline::rectangle(size, [0.0; 2]).into());
        let Some(radius) = robot_radius.filter(|_| source == Source::FloorPlan) else { return Ok(Some(corners)) };
        let centre = TerrainError::outline(&corners)?.centre;
        let ends = [0, 1].map(|axis| {
            [(centre[axis] - size[axis] / 2.0).min(-radius), (centre[axis] + size[axis] / 2.0).max(radius)]
        });
        Ok(Some(
            Outline::rectangle(ends.map(|[low, high]| high - low), ends.map(|[low, high]| low.midpoint(high))).into(),
        ))
    }

    /// The metres around the point that follows the route that the robot covers whichever way it faces.
    fn clearance(&self, source: Source) -> f64 {
        let outline = self.corners(source).ok().flatten().and_then(|corners| Outline::polygon(&corners));
        outline.map_or(self.width(source) / 2.0, |outline| outline.radii[0])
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
        let graph;
        (graph, self.names) = self.take(list.to_named_graph(costs, self.setup.probability)?);
        let list = Arc::new(list);
        Ok(match graph {
            Weighted::Integers(graph) => Space::Integers(Box::new(Streets { list, planners: Planners::new(graph) })),
            Weighted::Floats(graph) => Space::Floats(Box::new(Streets { list, planners: Planners::new(graph) })),
        })
    }
}
