//! The flags for an input: its files, its layers and the robot.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use pareto_hull::files::{ColourCode, Reader};
use pareto_hull::terrain::{Geometric, Units};

use super::Given;
use crate::parsers::{
    amount, column, detour, footprint, limit, pair, percent, probability, range, raster_band, size, turning,
};

/// How the vehicle turns.
#[derive(Clone, Copy, Debug)]
pub enum Turning {
    Free,
    Spot,
    Radius(f64),
}

#[derive(Debug, Args)]
pub struct Input {
    /// A height map or a point cloud (or its tiles), a ROS map, a probability stack, a graph, or two DIMACS files
    #[arg(value_name = "INPUT", required_unless_present_any = ["cost_raster", "risk_raster", "probability_raster"], help_heading = None)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub layers: Layers,
    /// The two costs: on a map each of length, time (on foot), ascent and risk; on a graph two columns [default: length,risk]
    #[arg(long, value_name = "A,B", value_parser = pair::<String>, help_heading = "The two costs")]
    pub costs: Option<[String; 2]>,
    /// What to call them in tables, pictures and files
    #[arg(long, value_name = "A,B", value_parser = pair::<String>, help_heading = "The two costs")]
    pub names: Option<[String; 2]>,
    /// A hard limit: no step of a route rises or falls by more than so many percent
    #[arg(long, value_name = "PERCENT", value_parser = percent, help_heading = "The two costs")]
    pub max_grade: Option<f64>,
    /// The second cost column is the chance of getting through an edge
    #[arg(long, help_heading = "Graphs")]
    pub probability: bool,
    /// Every edge of the graph also leads back
    #[arg(long, help_heading = "Graphs")]
    pub undirected: bool,
    /// Metres between nodes [default: 0.18, or the cell size]
    #[arg(long, value_name = "M", value_parser = size, help_heading = "The ground")]
    pub spacing: Option<f64>,
    /// How the vehicle turns: at no cost, on the spot, or with a radius of so many metres [default: free]
    #[arg(long, value_name = "free|spot|RADIUS", value_parser = turning, help_heading = "Robot")]
    pub turning: Option<Turning>,
    /// Let a vehicle with a radius back up. A metre backward counts as FACTOR metres of length
    #[arg(long, value_name = "FACTOR", value_parser = detour, help_heading = "Robot")]
    pub reverse: Option<f64>,
    /// The standard deviation of the vehicle's offset from its route, such as 0.1. At 0, survival assumes that it never strays [default: 0]
    #[arg(long, value_name = "M", value_parser = amount, help_heading = "Robot")]
    pub tracking_error: Option<f64>,
    /// Fill the holes of a height map that are at most so many metres across
    #[arg(long, value_name = "M", value_parser = size, help_heading = "The ground")]
    pub fill_holes: Option<f64>,
    /// Count higher probabilities as 1
    #[arg(long, value_name = "P", value_parser = probability, help_heading = "The ground")]
    pub certain_above: Option<f64>,
    /// On a ROS map, the robot's radius in metres [default: 0.2]
    #[arg(long, value_name = "M", help_heading = "Robot")]
    pub robot_radius: Option<f64>,
    /// In a point cloud, anything up to so many metres over the ground is an obstacle [default: 1]
    #[arg(long, value_name = "M", value_parser = size, help_heading = "Robot")]
    pub robot_height: Option<f64>,
    /// The chance of getting one metre through the unknown cells of a height map, a ROS map or a probability raster [default: impassable]
    #[arg(long, value_name = "P", value_parser = probability, help_heading = "The ground")]
    pub unknown: Option<f64>,
    /// Let a learned estimator plan without the limits on descent, tilt and drop
    #[arg(long, help_heading = "Robot")]
    pub no_guard: bool,
    #[command(flatten)]
    pub robot: Robot,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Layers")]
pub struct Layers {
    /// A cost for each metre, which multiplies the first cost. Without INPUT the ground is level
    #[arg(long, value_name = "FILE[:BAND]", value_parser = raster_band)]
    pub cost_raster: Option<(PathBuf, Option<usize>)>,
    /// A risk, or any second cost, for each metre. It adds to the estimator's
    #[arg(long, value_name = "FILE[:BAND]", value_parser = raster_band)]
    pub risk_raster: Option<(PathBuf, Option<usize>)>,
    /// A classifier's chance of getting one metre: one band, or one for each of evenly spaced headings from east on. It adds to the estimator's
    #[arg(long, value_name = "FILE[:BAND]", value_parser = raster_band)]
    pub probability_raster: Option<(PathBuf, Option<usize>)>,
    /// The metres that those chances are for [default: 1]
    #[arg(long, value_name = "M", value_parser = size, requires = "probability_raster")]
    pub probability_per: Option<f64>,
    /// A table of code and cost, for a cost raster that holds classes
    #[arg(long, value_name = "FILE", requires = "cost_raster")]
    pub cost_table: Option<PathBuf>,
    /// The same for the risk raster
    #[arg(long, value_name = "FILE", requires = "risk_raster")]
    pub risk_table: Option<PathBuf>,
    /// Polygons and lines in GeoJSON, a shapefile, a GeoPackage or KML, or a raster whose cells other than 0 are barred. Give it again for more
    #[arg(long, value_name = "FILE")]
    pub keep_out: Vec<PathBuf>,
    /// How many neighbours a node has. 16 gives straighter routes, and takes longer
    #[arg(alias = "neighbors", value_name = "N", default_value = "8", value_parser = PossibleValuesParser::new(["8", "16"]).map(|count| count == "16"), action = clap::ArgAction::Set, id = "neighbours", long = "neighbours")]
    pub has_sixteen: bool,
}

impl Input {
    /// What to call a picture of it.
    pub fn title(&self) -> String {
        let rasters = [&self.layers.cost_raster, &self.layers.risk_raster, &self.layers.probability_raster]
            .into_iter()
            .flatten()
            .map(|raster| &raster.0);
        self.files
            .iter()
            .chain(rasters)
            .next()
            .and_then(|path| path.file_name())
            .unwrap_or_default()
            .to_string_lossy()
            .into()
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
    /// The column of a table that has a role, such as cost=winter, oneway=dir or route=trip. Give it again for more
    #[arg(long, value_name = "ROLE=NAME", value_parser = column)]
    column: Vec<[String; 2]>,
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
        let reader = self.column.iter().fold(Reader::new(), |reader, [role, name]| reader.column(role, name));
        (reader.max_items(self.max_items).ignore_classes(self.ignore_classes.iter().copied()))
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
    #[arg(long, value_name = "FILE", requires = "estimator")]
    pub calibration: Option<PathBuf>,
    /// The robot's size in metres, and how far its centre lies ahead of the point that follows the route, such as a rear axle [default: 0.5,0.5,0]
    #[arg(long, value_name = "LENGTH,WIDTH[,AHEAD]", value_parser = footprint)]
    pub footprint: Option<[f64; 3]>,
    /// The steepest way up. It is a margin, near which risk grows; for a hard limit see --max-grade [default: 25]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_climb: Option<f64>,
    /// The steepest way down. It is a margin, near which risk grows; for a hard limit see --max-grade [default: 30]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_descent: Option<f64>,
    /// The steepest tilt to the side. It is a margin, near which risk grows; for a hard limit see --max-grade [default: 20]
    #[arg(long, value_name = "DEGREES", value_parser = limit)]
    max_tilt: Option<f64>,
    /// The highest step up. A margin too, unlike --max-grade [default: 0.1]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_step: Option<f64>,
    /// The deepest step down. A margin too, unlike --max-grade [default: 0.15]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_drop: Option<f64>,
    /// The roughest ground, as root-mean-square distance from a plane. A margin too, unlike --max-grade [default: 0.04]
    #[arg(long, value_name = "M", value_parser = limit)]
    max_roughness: Option<f64>,
}

impl Robot {
    pub fn has_limits(&self) -> bool {
        let limits =
            [self.max_climb, self.max_descent, self.max_tilt, self.max_step, self.max_drop, self.max_roughness];
        limits.iter().any(Option::is_some)
    }

    pub fn geometric(&self) -> Geometric {
        Geometric::new()
            .given(self.footprint, |robot, [length, width, _]| robot.footprint(length, width))
            .given(self.max_climb.map(f64::to_radians), Geometric::max_climb)
            .given(self.max_descent.map(f64::to_radians), Geometric::max_descent)
            .given(self.max_tilt.map(f64::to_radians), Geometric::max_tilt)
            .given(self.max_step, Geometric::max_step)
            .given(self.max_drop, Geometric::max_drop)
            .given(self.max_roughness, Geometric::max_roughness)
    }
}
