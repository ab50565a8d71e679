//! The name of an output must not promise another format than it holds.

use std::path::PathBuf;

use crate::console::{Outcome, refuse};

/// The endings of the formats that `ogr2ogr` makes of routes.
const CONVERTED: &str = "gpkg shp kml gml fgb dxf sqlite xlsx ods";
const OTHERS: &str = "svg png jpg jpeg pdf tif tiff asc npy geojson json gpx csv kmz parquet zip gz";

/// Checks the name of any output in the `format` with that ending.
pub fn check(path: Option<&PathBuf>, format: &str) -> Outcome {
    let Some(path) = path else { return Ok(()) };
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let [is_converted, is_other] = [CONVERTED, OTHERS].map(|endings| endings.split(' ').any(|known| known == ending));
    if ending == format || format == "geojson" && ending == "json" || !is_converted && !is_other {
        return Ok(());
    }
    let remedy =
        (is_converted && format != "svg").then(|| format!("; `ogr2ogr routes.{ending} routes.{format}` converts that"));
    refuse(format!(
        "--{format} {} would not hold what its name promises; name it .{format}{}",
        path.display(),
        remedy.unwrap_or_default()
    ))
}
