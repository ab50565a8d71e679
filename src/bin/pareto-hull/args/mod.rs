//! The command line.

mod input;
mod learn;
mod plan;

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use pareto_hull::terrain::Position;

pub use self::input::{Input, Reading, Robot, Turning};
pub use self::learn::{Drives, Fit, Patches, Score};
pub use self::plan::{Chart, CorridorFlags, Limits, Method, Output, Plan, Question, flag_for, is_stdout};
use crate::parsers::{output, position, raster_output, weighting};

const EXAMPLES: &str = "\
Examples:
  pareto-hull demo
  pareto-hull info dem.tif
  pareto-hull plan dem.tif --from -113.10,37.25 --to -112.95,37.40 --svg routes.svg
  pareto-hull index roads.csv --out roads.index
  pareto-hull reach depot.yaml --from 2,7 --svg reach.svg
  pareto-hull assess dem.tif --routes drawn.geojson
  pareto-hull fit drives.csv --out robot.model

Exit status: 0 done, 1 no route, 2 bad input, 130 ended by Ctrl-C.";

/// The few routes worth choosing between, on a map or a graph with two costs.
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
    /// Index a road network, for far faster plans on it
    Index(Box<Index>),
    /// Find the best survival, or the least weighted cost, from some places to everywhere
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
    #[arg(long, value_name = "FILE", default_value = "demo.svg", value_parser = PathBufValueParser::new().try_map(output))]
    pub svg: PathBuf,
    /// Save the quarry's heights too, as .tif or .asc, to try the other commands on
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(raster_output))]
    pub save_map: Option<PathBuf>,
    /// Print JSON in place of a table
    #[arg(long)]
    pub json: bool,
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Reach {
    /// The start: x,y in the file's own coordinates, or a node's id. Give it again for several
    #[arg(long, value_name = "A", allow_hyphen_values = true, required = true)]
    pub from: Vec<String>,
    /// Also give the safest route to this place
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub to: Option<String>,
    /// Find the least (1-K) × the first cost + K × the second, both costs of that route, and the nearest start
    #[arg(long, value_name = "K", value_parser = weighting)]
    pub k: Option<f64>,
    /// Write the survival or the weighted cost at every node of a map, as .asc or .npy, or as .tif with the other bands too
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(raster_output))]
    pub out: Option<PathBuf>,
    /// Draw it
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub svg: Option<PathBuf>,
    /// Print JSON, with the figures at every node
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Index {
    /// Where to save it, for `plan --index`
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(output))]
    pub out: PathBuf,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Debug, Args)]
pub struct Assess {
    /// Lines in GeoJSON, a shapefile, a GeoPackage, KML or GPX, or a table with the columns route, x and y
    #[arg(long, value_name = "FILE")]
    pub routes: PathBuf,
    /// Print a line of JSON for each route, in place of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub input: Input,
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
