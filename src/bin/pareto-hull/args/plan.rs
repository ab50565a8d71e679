//! The flags of `plan`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};
use pareto_hull::Stop;
use pareto_hull::files::Crs;
use pareto_hull::router::Amount;

use super::{Given, Input};
use crate::console::note;
use crate::parsers::{amount, budget, detour, heading, output, percent, probability, raster_output, weighting};
use crate::report::Form;

const HELP: &str = "\
{about}

Examples:
  pareto-hull plan dem.tif --from -113.10,37.25 --to -112.95,37.40 --drop-below 0.25 --max-detour 2 --svg routes.svg
  pareto-hull plan dem.tif --from -113.10,37.25 --via -113.0,37.3 --to -112.95,37.40 --keep-out lakes.geojson
  pareto-hull plan --cost-raster land.tif --risk-raster slope.tif --from 500,900 --to 7500,3100 --corridor near.tif
  pareto-hull plan height.png --cell-size 0.02 --height-scale 10 --from 13.2,13.2 --to 2.8,25.8
  pareto-hull plan scan.laz --from 273400,5274400 --to 273600,5274600 --min-survival 0.9 --geojson route.geojson
  pareto-hull plan depot.yaml --from 2,7,0 --to 28.8,2,90 --turning 0.8 --footprint 0.9,0.6,0.3 --reverse 2 --tracking-error 0.05
  pareto-hull plan --probability-raster classifier.tif --from 3,4 --to 28,20 --negligible-risk 0.01
  pareto-hull plan dem.tif --from -113.10,37.25 --to -112.95,37.40 --costs time,ascent --max-grade 30 --svg trail.svg --chart profile
  pareto-hull plan streets.graphml --costs length,stress --queries trips.csv --keep-ends --geojson routes.geojson
  pareto-hull plan length.gr risk.gr --queries pairs.txt --method front --json
  pareto-hull plan streets.csv --costs metres,safety --probability --from depot --to school

{usage-heading} {usage}

{all-args}";

#[derive(Debug, Args)]
#[command(help_template = HELP, next_help_heading = "The trip", allow_negative_numbers = true)]
pub struct Plan {
    /// The start: X,Y[,DEGREES] in the file's own coordinates, or a node's name
    #[arg(long, value_name = "A", allow_hyphen_values = true, required_unless_present = "queries", requires = "to")]
    pub from: Option<String>,
    /// The goal. Give it again to end at any of several
    #[arg(long, value_name = "B", allow_hyphen_values = true, requires = "from")]
    pub to: Vec<String>,
    /// A stop on the way. Give it again for the next one
    #[arg(long, value_name = "C", allow_hyphen_values = true)]
    pub via: Vec<String>,
    /// A table of trips, such as id,from,to or id,from_x,from_y,to_x,to_y. With - each line of stdin is answered as it arrives
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "svg", "corridor"])]
    pub queries: Option<PathBuf>,
    /// On a graph, use the index that the `index` command has saved for it and its two costs
    #[arg(long, value_name = "FILE")]
    pub index: Option<PathBuf>,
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
    pub corridor: CorridorFlags,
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
    /// Count risks that differ by less than R as equal, such as 0.01, so that no detour is offered for so little
    #[arg(long, value_name = "R", conflicts_with = "budget", value_parser = amount)]
    pub negligible_risk: Option<f64>,
    /// Always give the best route for each cost alone, which --eta may drop otherwise
    #[arg(long, conflicts_with = "budget")]
    pub keep_ends: bool,
    /// Only the shortest route with at most this risk, or so much of whatever the second cost is
    #[arg(long, value_name = "R", group = "budget", value_parser = budget)]
    pub max_risk: Option<Amount>,
    /// Only the shortest route with at least this survival
    #[arg(long, value_name = "P", group = "budget", value_parser = probability)]
    pub min_survival: Option<f64>,
    /// Only the safest route of at most this length, or so much of whatever the first cost is
    #[arg(long, value_name = "L", group = "budget", value_parser = budget)]
    pub max_length: Option<Amount>,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this many seconds of planning with what there is; in a batch, for each query
    #[arg(long, value_name = "S", value_parser = amount)]
    pub timeout: Option<f64>,
    /// Stop each query after scanning this many nodes
    #[arg(long, value_name = "N")]
    pub max_work: Option<u64>,
    /// Stop at this many MiB beside the input; a batch then runs one query at a time [default: 768 for the front, budgets and windows, and 2048 of scored ground]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
}

impl Limits {
    pub fn limits(&self) -> pareto_hull::Limits {
        use pareto_hull::Limits;
        let memory = self.max_memory.map(|mebibytes| mebibytes.saturating_mul(1 << 20));
        Limits::new()
            .given(self.timeout(), Limits::timeout)
            .given(self.max_work, Limits::max_work)
            .given(memory, Limits::max_memory)
    }

    /// When the time is up, if it starts now.
    pub fn deadline(&self) -> Option<Instant> {
        Instant::now().checked_add(self.timeout()?)
    }

    fn timeout(&self) -> Option<Duration> {
        self.timeout.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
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
    /// What the picture plots against length; profile adds the heights along the routes [default: survival, unless no route has any]
    #[arg(long, value_enum, requires = "svg")]
    pub chart: Option<Chart>,
    /// Write the routes for a GIS
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub geojson: Option<PathBuf>,
    /// Write the waypoints, with headings
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub csv: Option<PathBuf>,
    /// Write the routes for a GPS receiver
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub gpx: Option<PathBuf>,
    /// Cut zigzags straight where that is no riskier. With a turning radius that is always done
    #[arg(long)]
    pub simplify: bool,
    /// Give only the costs of the routes, in JSON, CSV and GeoJSON
    #[arg(long, conflicts_with = "gpx")]
    pub no_paths: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Chart {
    Survival,
    Risk,
    Profile,
}

impl Output {
    pub fn files(&self) -> [&Option<PathBuf>; 4] {
        [&self.svg, &self.geojson, &self.csv, &self.gpx]
    }

    pub fn form(&self) -> Form {
        match (self.json, self.no_paths) {
            (false, _) => Form::Table,
            (true, false) => Form::Json,
            (true, true) => Form::JsonWithoutPaths,
        }
    }

    /// Warns if there is a `reason` why files that would have longitude and latitude have none.
    pub fn warn_of_own_coordinates(&self, crs: &Crs, reason: Option<&str>) {
        let expects_degrees = self.geojson.is_some() || self.csv.is_some() && crs.is_known();
        if let Some(reason) = reason.filter(|_| expects_degrees && !self.no_paths) {
            note(
                "warning",
                format!("the routes keep the map's own coordinates, with no longitude and latitude: {reason}"),
            );
        }
    }

    /// Whether a file takes the table's place on stdout.
    pub fn has_stdout(&self) -> bool {
        self.files().into_iter().any(is_stdout)
    }
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "The corridor of nearly best routes")]
pub struct CorridorFlags {
    /// Write by how many percent the best route through each cell exceeds the best of all, as .tif, .asc or .npy
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(raster_output))]
    pub corridor: Option<PathBuf>,
    /// Only the cells of routes within so many percent of the best
    #[arg(long, value_name = "PERCENT", default_value_t = 5.0, requires = "corridor", value_parser = percent)]
    pub corridor_within: f64,
    /// The best route has the least (1-K) × the first cost + K × the second
    #[arg(long, value_name = "K", default_value_t = 0.5, requires = "corridor", value_parser = weighting)]
    pub corridor_k: f64,
}

pub fn is_stdout(path: &Option<PathBuf>) -> bool {
    path.as_deref() == Some(Path::new("-"))
}
