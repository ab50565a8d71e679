//! Maps, clouds and graphs from files, and routes into files. Needs the `files` feature.
//!
//! A [`Reader`] tells formats apart by their contents, and says what it had to assume. To go from a file
//! straight to routes, use a [`Router`](crate::router::Router).
//!
//! ```no_run
//! use pareto_hull::files::Reader;
//!
//! let loaded = Reader::new().height_map("scan.laz")?;
//! loaded.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! let map = loaded.into_content();
//! # Ok::<(), pareto_hull::files::FileError>(())
//! ```

// Each group knows only those above it.
mod base;

mod coordinates;
mod loaded;

mod clouds;
pub(crate) mod graphs;
mod rasters;
mod vectors;

mod detect;
mod reader;

mod classes;
mod draping;
mod layers;

mod areas;
mod drives;
mod estimators;
mod polylines;
mod probabilities;
mod trips;

mod writers;

pub use self::base::{ColourCode, FileError, Problem};
pub use self::clouds::Scan;
pub use self::coordinates::Crs;
pub(crate) use self::coordinates::{turn_of, wrapped_near};
pub use self::detect::Content;
pub(crate) use self::graphs::is_a_risk;
pub use self::graphs::{EdgeList, Weighted};
pub use self::loaded::Loaded;
pub use self::polylines::Polyline;
pub use self::rasters::{Raster, Stack};
pub use self::reader::Reader;
pub use self::trips::{TripRow, TripRows};
pub use self::writers::{
    Export, FileSet, RouteFile, ascii_grid, check_outputs, geotiff, npy, projection_file, routes_csv, routes_geojson,
    write, write_raster,
};
