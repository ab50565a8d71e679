//! Points, lines and polygons, from the files that a GIS or a receiver writes.
//!
//! Each format gives [`Features`] in their own coordinates, and [`placing`] puts those onto a map.

mod archive;
mod clipping;
mod geojson;
mod geopackage;
mod gpx;
mod kml;
pub(super) mod placing;
mod shapefile;
mod sqlite;
pub(super) mod table;

use super::base::geometry::Part;
use super::base::text::quote;
use super::base::{Problem, Remedy, Source};
use super::coordinates::Crs;
use crate::terrain::Position;

/// The endings of vector formats that only GDAL reads.
const OTHERS: &str = "dgn dxf fgb gdb geojsonl geojsons gml mid mif ndjson osm parquet pbf sqlite tab tcx topojson";

/// The properties that name a feature, the likeliest first.
const NAMES: [&str; 3] = ["route", "name", "id"];

/// One feature.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    /// What its properties call it, or its place in the file from 1.
    pub name: String,
    pub parts: Vec<Part>,
}

/// The features of one layer of a file.
#[derive(Debug)]
pub(super) struct Features {
    pub shapes: Vec<Shape>,
    pub system: System,
}

/// What a file says of its coordinates.
#[derive(Debug)]
pub(super) enum System {
    Named(Box<Crs>),
    /// Nothing, so they are in WGS 84 if they can be.
    Unnamed,
    /// They are the map's own, if they can be.
    OfTheMap,
}

impl System {
    /// One that is not tied to the globe says nothing.
    fn of(crs: Option<Crs>) -> Self {
        crs.filter(Crs::is_on_a_globe).map_or(Self::Unnamed, |crs| Self::Named(crs.into()))
    }

    fn wgs84() -> Self {
        Self::of(Crs::from_epsg(4326))
    }
}

impl Features {
    pub fn points(&self) -> impl Iterator<Item = Position> {
        self.shapes.iter().flat_map(|shape| &shape.parts).flat_map(Part::points)
    }

    fn check(&self, source: &Source<'_>) -> Result<(), Problem> {
        source.allow("points", &[self.points().count() as u64])?;
        let is_valid = |at: Position| at.x.abs() < 1e15 && at.y.abs() < 1e15;
        match self.shapes.iter().find(|shape| !shape.parts.iter().flat_map(Part::points).all(is_valid)) {
            Some(shape) => Err(without_a_point(&shape.name)),
            None => Ok(()),
        }
    }
}

fn without_a_point(name: &str) -> Problem {
    Problem::invalid(format!("feature {} has a point without a valid x and y", quote(name)))
}

/// The layers of a file, unless it is of no vector format. A table is of one only with a column of geometry.
pub(super) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Option<Vec<Features>>, Problem> {
    let layers = match parse(bytes, source) {
        Err(problem) => return Err(problem.mended_by(Remedy::Convert(""), source.path)),
        Ok(layers) => layers,
    };
    layers.iter().flatten().try_for_each(|features| features.check(source))?;
    Ok(layers)
}

fn parse(bytes: &[u8], source: &mut Source<'_>) -> Result<Option<Vec<Features>>, Problem> {
    let extension = source.extension();
    let first = bytes.iter().take(4096).find(|byte| byte.is_ascii_graphic());
    Ok(Some(match bytes {
        _ if extension == "hgt" => return Ok(None),
        [b'P', b'K', 3, 4, ..] => archive::read(bytes, source)?,
        _ if bytes.starts_with(sqlite::SIGNATURE) || extension == "gpkg" => geopackage::read(bytes, source)?,
        _ if OTHERS.split(' ').any(|ending| ending == extension) => {
            return Err(Problem::unsupported(format!("the format of this .{extension} file")));
        }
        _ if bytes.starts_with(shapefile::SIGNATURE) || extension == "shp" => vec![shapefile::read(bytes, source)?],
        _ if first == Some(&b'{') => vec![geojson::read(&source.text(bytes)?, source)?],
        _ if first == Some(&b'<') => match (source.text(bytes)?, &*extension) {
            (text, _) if text.contains("<VRTDataset") => return Ok(None),
            (text, ending) if ending == "gpx" || text[..text.floor_char_boundary(4096)].contains("<gpx") => {
                vec![gpx::read(&text, source)?]
            }
            (text, _) => vec![kml::read(&text, source)?],
        },
        _ if matches!(&*extension, "csv" | "tsv" | "txt" | "wkt") => {
            return Ok(table::of_geometry(&source.text(bytes)?, source)?.map(|features| vec![features]));
        }
        _ => return Ok(None),
    }))
}

/// Refuses text that would take too much memory as a tree. It may have a `share` of the limit on items in bytes.
fn allow_text(text: &str, what: &'static str, share: usize, source: &Source<'_>) -> Result<(), Problem> {
    let limit = (source.settings.max_items / share).max(1 << 20);
    if text.len() > limit { Err(Problem::TooLarge { what, count: text.len() as u128, limit }) } else { Ok(()) }
}

/// Says that several layers are all read, and how to pick one.
fn warn_of_layers(names: &[String], source: &mut Source<'_>) {
    if names.len() > 1 {
        let (line, names) =
            (Remedy::Convert("").line(source.path), Vec::from_iter(names.iter().map(|name| quote(name))));
        source.warn(format!("all of its layers count: {}; `{line} LAYER` picks one", names.join(", ")));
    }
}

/// Which of the names of some fields is the one that names a feature.
fn naming_field<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
    NAMES.iter().find_map(|name| fields.clone().position(|field| field.eq_ignore_ascii_case(name)))
}
