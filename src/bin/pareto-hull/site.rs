//! From the files on the command line to a graph, and from its routes back to the user's terms.

use std::path::Path;

use pareto_hull::files::{Content, EdgeList, Reader, Weighted};
use pareto_hull::learn::Model;
use pareto_hull::terrain::{Survey, TerrainGraph, Track};
use pareto_hull::{CompactGraph, Cost, Goal, Graph, Limits, Picture, RiskEstimator, Route};
use serde_json::{Value, json};

use crate::args::{Budget, Given, Input, Robot};
use crate::console::{Failure, Outcome, note, progress, refuse, show_warnings};
use crate::terrain::{Ground, Terrain};

/// A place to plan in, of any kind.
pub enum Opened {
    Ground(Box<Terrain<Ground>>),
    Stack(Box<Terrain<TerrainGraph>>),
    Integers(Streets<u64>),
    Floats(Streets<f64>),
}

/// What planning and reporting need of a place.
pub trait Site: Sync {
    type Cost: Amount;
    type Graph: Graph<Self::Cost, Self::Cost, Node: Send + Sync, Edge: Send + Sync> + Sync;

    fn graph(&self) -> &Self::Graph;
    fn epsg(&self) -> Option<u16>;
    /// The node that the user means.
    fn node(&self, name: &str) -> Outcome<NodeOf<Self>>;
    /// The nodes that the user means, within some metres.
    fn near(&self, name: &str, metres: f64) -> Outcome<Goal<NodeOf<Self>>>;
    fn track(&self, route: &RouteOf<Self>, simplify: bool) -> Outcome<Track>;
    /// A track's path and its two costs, for JSON.
    fn describe(&self, route: &RouteOf<Self>, track: &Track) -> [Value; 3];
    /// Draws the place under whatever `picture` has. `heading` asks for the probabilities along it, which
    /// may take scoring within `limits`.
    fn draw(&self, picture: Picture<'_>, heading: Option<u8>, limits: &Limits) -> Outcome<String>;
}

pub type NodeOf<S> = <<S as Site>::Graph as Graph<<S as Site>::Cost, <S as Site>::Cost>>::Node;
pub type EdgeOf<S> = <<S as Site>::Graph as Graph<<S as Site>::Cost, <S as Site>::Cost>>::Edge;
pub type RouteOf<S> = Route<NodeOf<S>, EdgeOf<S>, <S as Site>::Cost, <S as Site>::Cost>;

/// A cost as the command line and JSON know it.
pub trait Amount: Cost + Send + Sync {
    fn from_budget(budget: Budget) -> Self;
    fn to_json(self) -> Value;
}

impl Amount for u64 {
    fn from_budget(budget: Budget) -> Self {
        budget.whole
    }

    fn to_json(self) -> Value {
        self.into()
    }
}

impl Amount for f64 {
    fn from_budget(budget: Budget) -> Self {
        budget.real
    }

    /// A column of whole numbers is read as floats when the other column is not whole.
    fn to_json(self) -> Value {
        if self.fract() == 0.0 && self.abs() < 9e15 { (self as i64).into() } else { self.into() }
    }
}

pub fn open(input: &Input) -> Outcome<Opened> {
    let reader = input.reading.reader().undirected(input.undirected);
    let reading = progress("reading", None);
    if let [first, second] = &input.files[..] {
        let list = reader.dimacs_pair(first, second)?;
        drop(reading);
        return streets(list, None, input);
    }
    let loaded = reader.read(&input.files[0])?;
    drop(reading);
    let (epsg, guard) = (loaded.epsg(), Some(input.robot.geometric().falls_only()).filter(|_| !input.no_guard));
    let survey = Survey::new()
        .guard(guard)
        .given(input.spacing, Survey::spacing)
        .given(input.certain_above, Survey::certain_above);
    let for_floor_plans = [("robot-radius", input.robot_radius.is_some()), ("unknown", input.unknown.is_some())];
    let on_heights = |map| Terrain::on_ground(map, estimator(&input.robot)?, survey.clone());
    let terrain = match show_warnings(loaded) {
        Content::Graph(list) => return streets(list, epsg, input),
        Content::Raster(raster) => on_heights(show_warnings(raster.to_height_map()?))?,
        Content::Scan(scan) => on_heights(show_warnings(scan.to_height_map()?))?,
        Content::Occupancy(plan) => {
            ignored("a ROS map", &[("estimator", input.robot.estimator.is_some())]);
            let (floor, clearance) = plan.for_robot(input.robot_radius.unwrap_or(0.2), input.unknown)?;
            Terrain { plan: Some(plan), ..Terrain::on_ground(floor, Box::new(clearance), survey)? }
        }
        Content::Stack(stack) => {
            ignored(
                "a probability stack",
                &[("estimator", input.robot.estimator.is_some()), ("spacing", input.spacing.is_some())],
            );
            ignored("this map", &for_floor_plans);
            return Ok(Opened::Stack(Box::new(Terrain { graph: stack.to_graph(survey)?, plan: None, epsg })));
        }
        _ => return refuse("there is nothing to plan on in this file"),
    };
    if terrain.plan.is_none() {
        ignored("this map", &for_floor_plans);
    }
    Ok(Opened::Ground(Box::new(Terrain { epsg, ..terrain })))
}

fn ignored(kind: &str, flags: &[(&str, bool)]) {
    flags
        .iter()
        .filter(|flag| flag.1)
        .for_each(|(flag, _)| note("warning", format!("--{flag} does not apply to {kind}")));
}

pub fn estimator(robot: &Robot) -> Outcome<Box<dyn RiskEstimator>> {
    let path = robot.estimator.as_deref().unwrap_or(Path::new("geometric"));
    let named = |error: &dyn std::fmt::Display| Failure::BadInput(format!("{}: {error}", path.display()));
    match path.to_str() {
        Some("geometric") => return Ok(Box::new(robot.geometric())),
        Some("pioneer-3at") => return Ok(Box::new(Model::pioneer_3at())),
        _ if !path.is_file() => return Err(named(&"the estimator is neither geometric, nor pioneer-3at, nor a file")),
        _ => {}
    }
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("onnx")) {
        return Ok(Box::new(Reader::new().model(path)?));
    }
    #[cfg(feature = "onnx")]
    {
        let bytes = std::fs::read(path).map_err(|error| named(&error))?;
        Ok(Box::new(pareto_hull::learn::Onnx::from_bytes(bytes).map_err(|error| named(&error))?))
    }
    #[cfg(not(feature = "onnx"))]
    Err(named(&"this build cannot run ONNX; install it with --features cli,onnx"))
}

/// A graph from a file.
pub struct Streets<C> {
    pub list: EdgeList,
    graph: CompactGraph<C, C>,
    epsg: Option<u16>,
}

fn streets(list: EdgeList, epsg: Option<u16>, input: &Input) -> Outcome<Opened> {
    let flags = [
        ("estimator", input.robot.estimator.is_some()),
        ("spacing", input.spacing.is_some()),
        ("certain-above", input.certain_above.is_some()),
    ];
    ignored("a graph", &flags);
    let costs = input.costs.as_ref().map(|costs| costs.each_ref().map(String::as_str));
    Ok(match show_warnings(list.to_graph(costs, input.probability)?) {
        Weighted::Integers(graph) => Opened::Integers(Streets { list, graph, epsg }),
        Weighted::Floats(graph) => Opened::Floats(Streets { list, graph, epsg }),
    })
}

impl<C: Amount> Site for Streets<C> {
    type Cost = C;
    type Graph = CompactGraph<C, C>;

    fn graph(&self) -> &Self::Graph {
        &self.graph
    }

    fn epsg(&self) -> Option<u16> {
        self.epsg
    }

    fn node(&self, name: &str) -> Outcome<u32> {
        let example = (self.list.node_count() > 0).then(|| format!(", whose first node is {:?}", self.list.name(0)));
        self.list.node(name).ok_or_else(|| {
            Failure::BadInput(format!("node {name:?} is not in the graph{}", example.unwrap_or_default()))
        })
    }

    fn near(&self, _: &str, _: f64) -> Outcome<Goal<u32>> {
        refuse("--within needs a map; on a graph, give --to once for each target")
    }

    fn track(&self, route: &RouteOf<Self>, _: bool) -> Outcome<Track> {
        Ok(self.list.track(route))
    }

    fn describe(&self, route: &RouteOf<Self>, track: &Track) -> [Value; 3] {
        let path = if self.list.is_numbered() {
            route.nodes().iter().map(|node| node + 1).collect()
        } else {
            json!(track.names())
        };
        [path, route.costs().0.to_json(), route.costs().1.to_json()]
    }

    fn draw(&self, picture: Picture<'_>, heading: Option<u8>, _: &Limits) -> Outcome<String> {
        ignored("a graph", &[("overlay", heading.is_some())]);
        let segments = self.list.segments();
        Ok(picture.given(self.list.units(), |picture, units| picture.streets(&segments, units)).to_svg())
    }
}
