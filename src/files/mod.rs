//! Maps, clouds and graphs from files, and routes into files. Needs the `files` feature.
//!
//! A [`Reader`] tells formats apart by their contents, and says what it had to assume.
//!
//! ```no_run
//! use pareto_hull::files::Reader;
//!
//! let loaded = Reader::new().height_map("scan.laz")?;
//! loaded.warnings().iter().for_each(|warning| eprintln!("{warning}"));
//! let map = loaded.into_content();
//! # Ok::<(), pareto_hull::files::FileError>(())
//! ```

mod ascii_grid;
mod crs;
mod dimacs;
mod drives;
mod edge_csv;
mod edge_list;
mod error;
mod export;
mod geotiff;
mod graphml;
mod image;
mod las;
mod npy;
mod pcd;
mod ply;
mod raster;
mod reader;
mod ros;
mod scan;
mod table;
mod text;
mod tiff_samples;
mod values;
mod xyz;

pub use self::edge_list::{EdgeList, Weighted};
pub use self::error::{FileError, Problem};
pub use self::export::{ascii_grid, routes_csv, routes_geojson, write};
pub use self::npy::npy;
pub use self::raster::{Raster, Stack};
pub use self::reader::{Content, Loaded, Reader};
pub use self::scan::Scan;
