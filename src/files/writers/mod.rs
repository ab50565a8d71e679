//! Routes and rasters, for other programs.

mod ascii_grid;
mod npy;
mod routes;
mod target;

pub use self::ascii_grid::ascii_grid;
pub use self::npy::npy;
pub use self::routes::{Export, routes_csv, routes_geojson};
pub use self::target::{check_outputs, write};
