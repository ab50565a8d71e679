//! All tests but the doc tests and the kernels', in one binary so that they build quickly.
//!
//! Those marked `ignore` need the reference data: set `PARETO_HULL_DATA` and pass `--ignored`.

mod assessing;
#[cfg(feature = "files")]
mod cars;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod command_batches;
#[cfg(feature = "cli")]
mod command_costs;
#[cfg(feature = "cli")]
mod command_files;
#[cfg(feature = "cli")]
mod command_index;
#[cfg(feature = "cli")]
mod command_layers;
#[cfg(feature = "cli")]
mod command_limits;
#[cfg(feature = "cli")]
mod command_outputs;
#[cfg(feature = "cli")]
mod command_vehicles;
#[cfg(feature = "files")]
mod coordinates;
#[cfg(feature = "files")]
mod damage;
mod data;
mod declining;
mod dubins;
mod endless;
mod exact;
mod floats;
mod floors;
#[cfg(feature = "files")]
mod formats;
mod graphs;
mod hazards;
mod in_programs;
mod index;
#[cfg(feature = "testkit")]
mod kit;
mod layers;
mod learning;
mod limits;
#[cfg(feature = "files")]
mod live_maps;
#[cfg(feature = "onnx")]
mod networks;
mod never_wrong;
#[cfg(feature = "files")]
mod options;
mod outlines;
#[cfg(all(feature = "files", feature = "pictures"))]
mod outputs;
#[cfg(feature = "testkit")]
mod promises;
#[cfg(feature = "onnx")]
mod protobuf;
#[cfg(feature = "files")]
mod rasters;
#[cfg(feature = "files")]
mod reference_files;
mod reference_routes;
#[cfg(feature = "files")]
mod reference_terrain;
#[cfg(feature = "files")]
mod samples;
mod scans;
mod shapes;
#[cfg(feature = "files")]
mod step_costs;
mod stops;
#[cfg(feature = "files")]
mod straying;
mod support;
#[cfg(feature = "files")]
mod tables;
mod terrain;
mod turning;
mod unlike_roads;
mod updates;
#[cfg(feature = "files")]
mod vectors;
mod vehicles;
