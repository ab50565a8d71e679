//! The routes of one trip as GeoJSON, as CSV and as GPX.

use super::listing::Listing;
use super::{geojson, gpx, table};
use crate::files::coordinates::Crs;
use crate::terrain::Track;

/// Tracks on a map, to be written for other programs. For many trips, see [`RouteFile`](super::RouteFile).
#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    tracks: &'a [Track],
    crs: &'a Crs,
    has_paths: bool,
}

/// [`Export::geojson`], on a map with this `epsg` code or without one.
pub fn routes_geojson(tracks: &[Track], epsg: Option<u16>) -> String {
    Export::new(tracks, &epsg.and_then(Crs::from_epsg).unwrap_or_default()).geojson()
}

/// [`Export::csv`], on a map with this `epsg` code or without one.
pub fn routes_csv(tracks: &[Track], epsg: Option<u16>) -> String {
    Export::new(tracks, &epsg.and_then(Crs::from_epsg).unwrap_or_default()).csv()
}

impl<'a> Export<'a> {
    /// Tracks whose positions are in `crs`.
    pub fn new(tracks: &'a [Track], crs: &'a Crs) -> Self {
        Self { tracks, crs, has_paths: true }
    }

    /// Leaves out where the routes go. A feature then has no geometry, and a table has one row for each route.
    #[must_use]
    pub fn without_paths(self) -> Self {
        Self { has_paths: false, ..self }
    }

    /// Why the files have no longitude and latitude, if they have none. Show this to the user.
    pub fn why_not_wgs84(&self) -> Option<&'static str> {
        let is_outside = || self.with_listing(|listing| listing.to_wgs84.is_none());
        self.crs.why_not_wgs84().or_else(|| is_outside().then_some("a position lies outside its projection"))
    }

    /// A GeoJSON collection with a line for each track.
    ///
    /// Positions become WGS 84 longitude and latitude, as the format asks, where those are known for sure.
    /// Otherwise they stay in the map's own coordinates.
    pub fn geojson(&self) -> String {
        self.with_listing(|listing| {
            let features: Vec<_> = geojson::features(listing).collect();
            format!("{}{}{}", geojson::HEAD, features.join(","), geojson::tail(self.crs, listing.to_wgs84.is_some()))
        })
    }

    /// A GPX file with a track for each. `None` where positions have [no longitude and latitude](Self::why_not_wgs84).
    pub fn gpx(&self) -> Option<String> {
        self.with_listing(|listing| Some([gpx::HEAD, &gpx::tracks(listing)?, gpx::TAIL].concat()))
    }

    /// A CSV table with a row for each waypoint, for a GIS or a controller.
    ///
    /// The columns are `route`, `step`, `length`, `risk` and `survival`; `node` for a graph file; `x`, `y`, `z` and
    /// `heading` (radians) if there are positions; `longitude` and `latitude` where they are known for sure; for a
    /// graph file the `edge` to the next node; the route's `metres` if its first cost is something else; for judged
    /// tracks on a map, each waypoint's `reversing` (0 or 1), `curvature` and `risk_so_far`; the `row` of an edge in
    /// its file; and then the route's costs under any other names, and its `ascent`, `descent` and `steepest_grade`.
    pub fn csv(&self) -> String {
        self.with_listing(|listing| {
            let columns = table::Columns::of(listing);
            columns.header() + &columns.rows(listing)
        })
    }

    fn with_listing<T>(&self, write: impl FnOnce(&Listing<'_>) -> T) -> T {
        let convert = self.crs.to_wgs84();
        let listing = Listing { tracks: self.tracks, trip: None, has_paths: self.has_paths, to_wgs84: None };
        write(&convert.as_ref().and_then(|convert| listing.in_wgs84(convert)).unwrap_or(listing))
    }
}
