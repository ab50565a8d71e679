//! The routes of many trips in one file.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::listing::Listing;
use super::table::Columns;
use super::target::Target;
use super::{geojson, gpx};
use crate::files::base::{FileError, Problem};
use crate::files::{Crs, TripRow};
use crate::terrain::{Position, Track};

#[derive(Clone, Copy, Debug)]
enum Format {
    GeoJson,
    Csv,
    Gpx,
}

/// A file that takes the routes of a batch trip by trip, and holds none of them in memory.
///
/// Each route is written as [`Export`](super::Export) does, with the `query`, which counts trips from 1, and any `id`. The file
/// appears when it is [finished](Self::finish), and until then any earlier one stays as it was.
pub struct RouteFile {
    path: PathBuf,
    format: Format,
    target: Target,
    crs: Crs,
    to_wgs84: Option<Box<dyn Fn(Position) -> Option<Position>>>,
    has_paths: bool,
    /// The first routes decide which columns a table has. It is `None` until they have come.
    columns: Option<Columns>,
}

impl RouteFile {
    /// A GeoJSON collection, for routes whose positions are in `crs`.
    ///
    /// # Errors
    /// [`Problem::Io`].
    pub fn geojson(path: impl AsRef<Path>, crs: &Crs) -> Result<Self, FileError> {
        Self::create(path.as_ref(), crs, Format::GeoJson)
    }

    /// A CSV table.
    ///
    /// # Errors
    /// [`Problem::Io`].
    pub fn csv(path: impl AsRef<Path>, crs: &Crs) -> Result<Self, FileError> {
        Self::create(path.as_ref(), crs, Format::Csv)
    }

    /// A GPX file.
    ///
    /// # Errors
    /// [`Problem::Io`], and if `crs` gives no longitude and latitude.
    pub fn gpx(path: impl AsRef<Path>, crs: &Crs) -> Result<Self, FileError> {
        match crs.why_not_wgs84() {
            Some(reason) => {
                Err(Problem::invalid(format!("GPX needs longitude and latitude, and {reason}")).of(path.as_ref()))
            }
            None => Self::create(path.as_ref(), crs, Format::Gpx),
        }
    }

    fn create(path: &Path, crs: &Crs, format: Format) -> Result<Self, FileError> {
        let target = Target::open(path).map_err(|error| Problem::Io(error).of(path))?;
        let to_wgs84 = crs.to_wgs84().map(|convert| Box::new(convert) as _);
        Ok(Self { path: path.into(), format, target, crs: crs.clone(), to_wgs84, has_paths: true, columns: None })
    }

    /// See [`Export::without_paths`](super::Export::without_paths).
    #[must_use]
    pub fn without_paths(self) -> Self {
        Self { has_paths: false, ..self }
    }

    /// Adds the routes of the trip with this `number` and `row`.
    ///
    /// # Errors
    /// [`Problem::Io`], and if a position lies outside its projection.
    pub fn add(&mut self, number: usize, row: &TripRow, tracks: &[Track]) -> Result<(), FileError> {
        if tracks.is_empty() {
            return Ok(());
        }
        let mut listing = Listing { tracks, trip: Some((number, row)), has_paths: self.has_paths, to_wgs84: None };
        if let Some(convert) = self.to_wgs84.as_deref().filter(|_| self.has_paths || matches!(self.format, Format::Gpx))
        {
            let outside =
                || Problem::invalid(format!("a route of query {number} lies outside its projection")).of(&self.path);
            listing = listing.in_wgs84(convert).ok_or_else(outside)?;
        }
        let is_first = self.columns.is_none();
        let columns = self.columns.get_or_insert_with(|| Columns::of(&listing));
        let head = if is_first { self.format.head(columns) } else { String::new() };
        let body = match self.format {
            Format::GeoJson => format!(
                "{}\n{}",
                if is_first { "" } else { "," },
                Vec::from_iter(geojson::features(&listing)).join(",\n")
            ),
            Format::Csv => columns.rows(&listing),
            Format::Gpx => gpx::tracks(&listing).unwrap_or_default(),
        };
        self.target.write_all((head + &body).as_bytes()).map_err(|error| Problem::Io(error).of(&self.path))
    }

    /// Ends the file, and gives it its name.
    ///
    /// # Errors
    /// [`Problem::Io`].
    pub fn finish(self) -> Result<(), FileError> {
        let (path, target) = self.end();
        target.and_then(Target::finish).map_err(|error| Problem::Io(error).of(&path))
    }

    /// Writes what follows the last route.
    pub(super) fn end(mut self) -> (PathBuf, io::Result<Target>) {
        let nothing = Listing { tracks: &[], trip: None, has_paths: self.has_paths, to_wgs84: None };
        let head = if self.columns.is_none() { self.format.head(&Columns::of(&nothing)) } else { String::new() };
        let tail = match self.format {
            Format::GeoJson => geojson::tail(&self.crs, self.to_wgs84.is_some()),
            Format::Csv => String::new(),
            Format::Gpx => gpx::TAIL.into(),
        };
        (self.path, self.target.write_all((head + &tail).as_bytes()).map(|()| self.target))
    }
}

impl Format {
    fn head(self, columns: &Columns) -> String {
        match self {
            Self::GeoJson => geojson::HEAD.into(),
            Self::Csv => columns.header(),
            Self::Gpx => gpx::HEAD.into(),
        }
    }
}

impl fmt::Debug for RouteFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RouteFile").field("path", &self.path).field("format", &self.format).finish_non_exhaustive()
    }
}
