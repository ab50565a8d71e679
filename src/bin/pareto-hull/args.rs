//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use pareto_hull::Stop;
use pareto_hull::files::{ColourCode, Reader};
use pareto_hull::router::Amount;
use pareto_hull::terrain::{Geometric, Position, Units};

use crate::parsers::{
    amount, budget, detour, footprint, heading, limit, output, pair, position, probability, range, raster_output, size,
    turning,
};

const EXAMPLES: &str = "\
Examples:
  pareto-hull demo
  pareto-hull info dem.tif
  pareto-hull plan dem.tif --from -113.10,37.25 --to -112.95,37.40 --svg routes.svg
  pareto-hull reach depot.yaml --from 2,7 --svg reach.svg
  pareto-hull assess dem.tif --routes drawn.geojson
  pareto-hull fit drives.csv --out robot.model

Exit status: 0 done, 1 no route, 2 bad input, 130 ended by Ctrl-C.";

const PLAN_EXAMPLES: &str = "\
Examples:
  pareto-hull plan height.png --cell-size 0.02 --height-scale 10 --from 13.2,13.2 --to 2.8,25.8
  pareto-hull plan dem.tif --from -113.10,37.25 --to -112.95,37.40 --drop-below 0.25 --max-detour 2
  pareto-hull plan scan.laz --from 273400,5274400 --to 273600,5274600 --min-survival 0.9 --geojson route.geojson
  pareto-hull plan depot.yaml --from 2,7,0 --to 28.8,2,90 --turning 0.8 --footprint 0.9,0.6
  pareto-hull plan length.gr risk.gr --queries pairs.txt --method front --json
  pareto-hull plan streets.csv --costs metres,safety --probability --from depot --to school";

/// The few routes worth choosing between, from the shortest to the safest.
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Threads to work on [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Plan across a generated quarry, and draw it
    Demo(Demo),
    /// Find routes on a map or a graph
    Plan(Box<Plan>),
    /// Find the best survival from one place to everywhere
    Reach(Box<Reach>),
    /// Judge given routes on a map
    Assess(Box<Assess>),
    /// Tell what a file holds
    Info(Info),
    /// Learn an estimator from recorded drives
    Fit(Fit),
    /// Tell how well an estimator foretells recorded drives
    Score(Score),
    /// Export the patches under recorded drives, to train a network on
    Patches(Patches),
}

#[derive(Debug, Args)]
pub struct Demo {
    /// Which quarry to generate
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Where to draw it
    #[arg(long, value_name = "FILE", default_value = "demo.svg")]
    pub svg: PathBuf,
    /// Print JSON in place of a table
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
#[command(after_help = PLAN_EXAMPLES, allow_negative_numbers = true)]
pub struct Plan {
    /// The start: X,Y[,DEGREES] in the file's own coordinates, or a node's name
    #[arg(long, value_name = "A", allow_hyphen_values = true, required_unless_present = "queries", requires = "to")]
    pub from: Option<String>,
    /// The goal. Give it again to end at any of several
    #[arg(long, value_name = "B", allow_hyphen_values = true, requires = "from")]
    pub to: Vec<String>,
    /// A file with a start and a goal on each line, or - for stdin
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "svg", "geojson", "csv"])]
    pub queries: Option<PathBuf>,
    /// End anywhere within this many metres of a goal
    #[arg(long, value_name = "M", value_parser = amount)]
    pub within: Option<f64>,
    #[command(flatten)]
    pub question: Question,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Method {
    /// The routes that some weighting of the two costs prefers
    #[default]
    Hull,
    /// Every Pareto-optimal route
    Front,
}

#[derive(Clone, Copy, Debug, Default, Args)]
#[command(next_help_heading = "Which routes")]
pub struct Question {
    /// Which set of routes to find
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Stay within 1+E of every optimum [default: 0.1 for the hull, 0 for the front]
    #[arg(long, value_name = "E", value_parser = amount)]
    pub eps: Option<f64>,
    /// Drop routes within 1+H of another in both costs [default: 0.1 for the hull, 0 for the front]
    #[arg(long, value_name = "H", value_parser = amount)]
    pub eta: Option<f64>,
    /// Leave out the routes whose survival is under P, and the search for them
    #[arg(long, value_name = "P", conflicts_with = "budget", value_parser = probability)]
    pub drop_below: Option<f64>,
    /// Leave out the routes over F times as long as the shortest, and the ground that only they cross
    #[arg(long, value_name = "F", conflicts_with = "budget", value_parser = detour)]
    pub max_detour: Option<f64>,
    /// Only the shortest route with at most this risk
    #[arg(long, value_name = "R", group = "budget", value_parser = budget)]
    pub max_risk: Option<Amount>,
    /// Only the shortest route with at least this survival
    #[arg(long, value_name = "P", group = "budget", value_parser = probability)]
    pub min_survival: Option<f64>,
    /// Only the safest route of at most this length
    #[arg(long, value_name = "L", group = "budget", value_parser = budget)]
    pub max_length: Option<Amount>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop each query, and its scoring of the ground, after this many seconds with what it has
    #[arg(long, value_name = "S", value_parser = amount)]
    pub timeout: Option<f64>,
    /// Stop each query after scanning this many nodes
    #[arg(long, value_name = "N")]
    pub max_work: Option<u64>,
    /// Stop each query at this many MiB [default: 768 for the front, budgets and windows, and 2048 of scored ground]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
}

impl Limits {
    pub fn limits(&self) -> pareto_hull::Limits {
        use pareto_hull::Limits;
        let timeout = self.timeout.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        let memory = self.max_memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        Limits::new()
            .given(timeout, Limits::timeout)
            .given(self.max_work, Limits::max_work)
            .given(memory, Limits::max_memory)
    }
}

/// The flag that sets a limit.
pub fn flag_for(stop: Stop) -> Option<&'static str> {
    match stop {
        Stop::Time => Some("--timeout"),
        Stop::Work => Some("--max-work"),
        Stop::Memory => Some("--max-memory"),
        _ => None,
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Print a line of JSON for each query, in place of a table
    #[arg(long)]
    pub json: bool,
    /// Draw the routes
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub svg: Option<PathBuf>,
    /// Tint the picture by the probability of driving this way, in degrees counter-clockwise from east
    #[arg(long, value_name = "DEGREES", requires = "svg", value_parser = heading)]
    pub overlay: Option<u8>,
    /// What the picture plots against length [default: survival]
    #[arg(long, value_enum, requires = "svg")]
    pub chart: Option<Chart>,
    /// Write the routes for a GIS
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub geojson: Option<PathBuf>,
    /// Write the waypoints, with headings
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub csv: Option<PathBuf>,
    /// Cut zigzags straight where that is no riskier
    #[arg(long)]
    pub simplify: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Chart {
    Survival,
    Risk,
}

impl Output {
    pub fn files(&self) -> [&Option<PathBuf>; 3] {
        [&self.svg, &self.geojson, &self.csv]
    }

    /// Whether a file takes the table's place on stdout.
    pub fn has_stdout(&self) -> bool {
        self.files().into_iter().any(is_stdout)
    }
}

pub fn is_stdout(path: &Option<PathBuf>) -> bool {
    path.as_deref() == Some(Path::new("-"))
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Reach {
    /// The start: x,y in the file's own coordinates, or a node's id
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    pub from: String,
    /// Also give the safest route to this place
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// Write the survival at every node of a map, as .asc or .npy
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(raster_output))]
    pub out: Option<PathBuf>,
    /// Draw it
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub svg: Option<PathBuf>,
    /// Print JSON, with the survival at every node
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Assess {
    /// GeoJSON lines, or a table with the columns route, x and y
    #[arg(long, value_name = "FILE")]
    pub routes: PathBuf,
    /// Print a line of JSON for each route, in place of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
}

/// How the vehicle turns.
#[derive(Clone, Copy, Debug)]
pub enum Turning {
    Free,
    Spot,
    Radius(f64),
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// A height map or a point cloud (or its tiles), a ROS map, a probability stack, a graph, or two DIMACS files
    #[arg(value_name = "INPUT", required = true, help_heading = None)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
    /// A graph's two cost columns
    #[arg(long, value_name = "LENGTH,RISK", value_parser = pair::<String>)]
    pub costs: Option<[String; 2]>,
    /// The second cost column is the chance of getting through an edge
    #[arg(long)]
    pub probability: bool,
    /// Every edge of the graph also leads back
    #[arg(long)]
    pub undirected: bool,
    /// Metres between nodes [default: 0.18, or the cell size]
    #[arg(long, value_name = "M", value_parser = size)]
    pub spacing: Option<f64>,
    /// How the vehicle turns: at no cost, on the spot, or with a radius of so many metres [default: free]
    #[arg(long, value_name = "free|spot|RADIUS", value_parser = turning)]
    pub turning: Option<Turning>,
    /// Count higher probabilities as 1
    #[arg(long, value_name = "P", value_parser = probability)]
    pub certain_above: Option<f64>,
    /// On a ROS map, the robot's radius in metres [default: 0.2]
    #[arg(long, value_name = "M")]
    pub robot_radius: Option<f64>,
    /// In a point cloud, anything up to so many metres over the ground is an obstacle [default: 1]
    #[arg(long, value_name = "M", value_parser = size)]
    pub robot_height: Option<f64>,
    /// On a ROS map, the chance of getting one metre through unknown cells [default: impassable]
    #[arg(long, value_name = "P", value_parser = probability)]
    pub unknown: Option<f64>,
    /// Let a learned estimator plan without the limits on descent, tilt and drop
    #[arg(long)]
    pub no_guard: bool,
    #[command(flatten)]
    pub robot: Robot,
}

impl Input {
    /// What to call a picture of it.
    pub fn title(&self) -> String {
        self.files.first().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy().into()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// The side of a cell, for a raster that does not say, or for gridding a cloud
    #[arg(long, value_name = "M")]
    cell_size: Option<f64>,
    /// The height of an image's full white, or of one unit in any other file
    #[arg(long, value_name = "M")]
    height_scale: Option<f64>,
    /// What x and y are measured in, whatever the file says
    #[arg(long, value_enum)]
    units: Option<UnitName>,
    /// The coordinate system, whatever the file says: a code such as EPSG:32633, WKT, or a PROJ string
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<String>,
    /// The band of a raster that holds the heights [default: 1]
    #[arg(long, value_name = "N")]
    band: Option<usize>,
    /// How the colours of an image spell its heights
    #[arg(long, value_enum, alias = "colors")]
    colours: Option<ColourName>,
    /// The classes of a cloud that are ground [default: 2,8,11,17,20]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    ground_classes: Option<Vec<u8>>,
    /// The classes of a cloud to leave out, such as 3 for grass
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    ignore_classes: Vec<u8>,
    /// Leave out the points of a cloud whose z is not in this range
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = range)]
    z_range: Option<[f64; 2]>,
    /// The encoding of text that is not UTF-8, such as windows-1250 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The columns of a CSV that name an edge's nodes
    #[arg(long, value_name = "FROM,TO", value_parser = pair::<String>)]
    ends: Option<[String; 2]>,
    /// The most cells, points, nodes or edges in a file
    #[arg(long, value_name = "N", default_value_t = Reader::DEFAULT_MAX_ITEMS)]
    max_items: usize,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum UnitName {
    Metres,
    Feet,
    Degrees,
    WebMercator,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ColourName {
    TerrainRgb,
    Terrarium,
}

impl Reading {
    pub fn reader(&self) -> Reader {
        let units = self.units.map(|name| match name {
            UnitName::Metres => Units::METRES,
            UnitName::Feet => Units::Linear(0.3048),
            UnitName::Degrees => Units::Degrees,
            UnitName::WebMercator => Units::WebMercator,
        });
        let colours = self.colours.map(|name| match name {
            ColourName::TerrainRgb => ColourCode::TerrainRgb,
            ColourName::Terrarium => ColourCode::Terrarium,
        });
        (Reader::new().max_items(self.max_items).ignore_classes(self.ignore_classes.iter().copied()))
            .given(self.cell_size, Reader::cell_size)
            .given(self.height_scale, Reader::height_scale)
            .given(units, Reader::units)
            .given(self.crs.clone(), Reader::crs)
            .given(self.band, Reader::band)
            .given(colours, Reader::colours)
            .given(self.ground_classes.clone(), Reader::ground_classes)
            .given(self.z_range, |reader, [low, high]| reader.z_range(low..=high))
            .given(self.encoding.clone(), Reader::encoding)
            .given(self.ends.clone(), |reader, [from, to]| reader.ends(from, to))
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Robot")]
pub struct Robot {
    /// geometric, pioneer-3at, a fitted model, or a .onnx network [default: geometric]
    #[arg(long, value_name = "NAME|FILE")]
    pub estimator: Option<PathBuf>,
    /// The estimator's hazard, from `fit --estimator`
    #[arg(long, value_name = "FILE")]
    pub calibration: Option<PathBuf>,
    /// The robot's size in metres [default: 0.5,0.5]
    #[arg(long, value_name = "LENGTH,WIDTH", value_parser = footprint)]
    pub footprint: Option<[f64; 2]>,
    /// The steepest way up [default: 25]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_climb: Option<f64>,
    /// The steepest way down [default: 30]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_descent: Option<f64>,
    /// The steepest tilt to the side [default: 20]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_tilt: Option<f64>,
    /// The highest step up [default: 0.1]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_step: Option<f64>,
    /// The deepest step down [default: 0.15]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_drop: Option<f64>,
    /// The roughest ground, as root-mean-square distance from a plane [default: 0.04]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_roughness: Option<f64>,
}

impl Robot {
    pub fn geometric(&self) -> Geometric {
        Geometric::new()
            .given(self.footprint, |robot, [length, width]| robot.footprint(length, width))
            .given(self.max_climb.map(f64::to_radians), Geometric::max_climb)
            .given(self.max_descent.map(f64::to_radians), Geometric::max_descent)
            .given(self.max_tilt.map(f64::to_radians), Geometric::max_tilt)
            .given(self.max_step, Geometric::max_step)
            .given(self.max_drop, Geometric::max_drop)
            .given(self.max_roughness, Geometric::max_roughness)
    }
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Info {
    /// A map or a cloud (or its tiles), or a graph
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Also give a raster's value at this place
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = position)]
    pub at: Option<Position>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Drives {
    /// A table with the columns map, run, x, y, heading and traversed
    #[arg(value_name = "DRIVES.csv")]
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct Fit {
    /// Where to save the model
    #[arg(long, value_name = "MODEL")]
    pub out: PathBuf,
    /// Fit only a hazard for this estimator, such as a .onnx network, to plan with by --calibration
    #[arg(long, value_name = "NAME|FILE", conflicts_with_all = ["patch_size", "reference_distance"])]
    pub estimator: Option<PathBuf>,
    /// The same seed gives the same model
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// The side of a patch; scale it with the robot [default: 1.2, for a robot of 0.5 m]
    #[arg(long, value_name = "M")]
    pub patch_size: Option<f64>,
    /// The progress that counted as traversed [default: 0.1]
    #[arg(long, value_name = "M")]
    pub reference_distance: Option<f64>,
    #[command(flatten)]
    pub drives: Drives,
}

#[derive(Debug, Args)]
pub struct Score {
    /// Also score the survival of straight stretches of so many metres. Give it again for other lengths
    #[arg(long, value_name = "METRES", value_parser = size)]
    pub stretch: Vec<f64>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub drives: Drives,
    #[command(flatten)]
    pub robot: Robot,
}

#[derive(Debug, Args)]
pub struct Patches {
    /// Where to write the patches, as .npy of shape (n, 1, pixels, pixels)
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Where to write the outcomes, as .npy of shape (n,)
    #[arg(long, value_name = "FILE")]
    pub labels: PathBuf,
    /// Pixels along a side
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u16).range(2..=256))]
    pub pixels: u16,
    /// Metres along a side
    #[arg(long, value_name = "M", default_value_t = pareto_hull::terrain::Patch::DEFAULT_SIZE, value_parser = size)]
    pub patch_size: f64,
    #[command(flatten)]
    pub drives: Drives,
}

/// Applies a builder's method only where its flag was given.
pub trait Given: Sized {
    fn given<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Given for T {}
