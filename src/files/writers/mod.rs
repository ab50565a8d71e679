//! Routes and rasters, for other programs.

mod ascii_grid;
mod batch;
mod geojson;
mod geotiff;
mod gpx;
mod listing;
mod npy;
mod raster;
mod routes;
mod set;
mod table;
mod target;

pub use self::ascii_grid::ascii_grid;
pub use self::batch::RouteFile;
pub use self::geotiff::geotiff;
pub use self::npy::npy;
pub use self::raster::{projection_file, write_raster};
pub use self::routes::{Export, routes_csv, routes_geojson};
pub use self::set::FileSet;
pub use self::target::{check_outputs, write};
