//! The flags of `fit`, `score` and `patches`.

use std::path::PathBuf;

use clap::Args;

use super::{Reading, Robot};
use crate::parsers::size;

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
