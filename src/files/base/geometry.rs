//! Points, lines and polygons, and their well-known text and binary, which `geozero` and `wkt` parse.

use geozero::GeomProcessor;
use geozero::error::{GeozeroError, Result as Processed};
use wkt::Wkt;

use super::Problem;
use super::text::quote;
use crate::terrain::Position;

/// The names of a table's column of geometry.
pub(crate) const COLUMNS: [&str; 5] = ["geometry", "the_geom", "geom", "geom_way", "wkt"];

/// The parsers recurse into collections, and real ones nest once or twice.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Part {
    pub kind: Kind,
    /// One point, one line, or the rings of a polygon, from the outer one on.
    pub lines: Vec<Vec<Position>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Point,
    Line,
    Polygon,
}

impl Part {
    pub fn point(at: Position) -> Self {
        Self { kind: Kind::Point, lines: vec![vec![at]] }
    }

    pub fn line(points: Vec<Position>) -> Self {
        Self { kind: Kind::Line, lines: vec![points] }
    }

    pub fn polygon(rings: Vec<Vec<Position>>) -> Self {
        Self { kind: Kind::Polygon, lines: rings }
    }

    pub fn points(&self) -> impl Iterator<Item = Position> + Clone {
        self.lines.iter().flatten().copied()
    }
}

/// The geometry in a field of a table.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Written {
    /// The EPSG code that PostGIS puts in it.
    pub code: Option<u32>,
    pub parts: Vec<Part>,
}

/// Well-known text, or PostGIS's binary in hexadecimal. `None` for a field of any other kind. The error is for a person.
pub(crate) fn from_field(field: &str) -> Result<Option<Written>, String> {
    let with_code = field.strip_prefix("SRID=").and_then(|rest| rest.split_once(';'));
    let (code, text) = with_code.map_or((None, field), |(code, text)| (code.parse().ok(), text));
    let start = text[..text.floor_char_boundary(20)].to_uppercase();
    if !["POINT", "LINESTRING", "POLYGON", "COLLECTION", "CURVE", "SURFACE"].iter().any(|kind| start.contains(kind)) {
        return Ok(from_hexadecimal(text));
    }
    let depths = text.bytes().scan(0usize, |depth, byte| {
        *depth = depth.saturating_add_signed(isize::from(byte == b'(') - isize::from(byte == b')'));
        Some(*depth)
    });
    let geometry = (depths.max() <= Some(DEEPEST)).then(|| text.parse::<Wkt<f64>>().ok()).flatten();
    let geometry = geometry.ok_or_else(|| format!("{} is no line, point or polygon", quote(text)))?;
    Ok(Some(Written { code, parts: parts_of(&geometry) }))
}

fn parts_of(geometry: &Wkt<f64>) -> Vec<Part> {
    use wkt::types::{LineString, Point, Polygon};
    let points = |line: &LineString<f64>| line.coords().iter().map(|at| Position::new(at.x, at.y)).collect();
    let point = |point: &Point<f64>| point.coord().map(|at| Part::point(Position::new(at.x, at.y)));
    let polygon = |polygon: &Polygon<f64>| Part::polygon(polygon.rings().iter().map(points).collect());
    match geometry {
        Wkt::Point(one) => Vec::from_iter(point(one)),
        Wkt::MultiPoint(all) => all.points().iter().filter_map(point).collect(),
        Wkt::LineString(one) => vec![Part::line(points(one))],
        Wkt::MultiLineString(all) => all.line_strings().iter().map(points).map(Part::line).collect(),
        Wkt::Polygon(one) => vec![polygon(one)],
        Wkt::MultiPolygon(all) => all.polygons().iter().map(polygon).collect(),
        Wkt::GeometryCollection(all) => all.geometries().iter().flat_map(parts_of).collect(),
    }
}

fn from_hexadecimal(text: &str) -> Option<Written> {
    let byte = |at: usize| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
    let bytes: Vec<_> = (0..text.len()).step_by(2).map(byte).collect::<Option<_>>()?;
    let mut gatherer = Gatherer::default();
    geozero::wkb::process_ewkb_geom(&mut &bytes[..], &mut gatherer).ok()?;
    Some(gatherer.written)
}

/// The geometry of a GeoPackage's feature.
pub(crate) fn from_geopackage(mut blob: &[u8]) -> Result<Vec<Part>, Problem> {
    let mut gatherer = Gatherer::default();
    match geozero::wkb::process_gpkg_geom(&mut blob, &mut gatherer) {
        Ok(()) => Ok(gatherer.written.parts),
        Err(GeozeroError::Geometry(what)) => Err(Problem::unsupported(what)),
        Err(_) => Err(Problem::invalid("the geometry of a feature is damaged")),
    }
}

/// Makes parts of what the parser of binary meets.
#[derive(Default)]
struct Gatherer {
    written: Written,
    is_in_polygon: bool,
    /// How many lines and collections are open.
    lines: usize,
    collections: usize,
}

impl Gatherer {
    fn begin_polygon(&mut self) -> Processed<()> {
        self.written.parts.push(Part::polygon(Vec::new()));
        self.is_in_polygon = true;
        Ok(())
    }

    fn end_polygon(&mut self) -> Processed<()> {
        self.is_in_polygon = false;
        Ok(())
    }

    /// The lines within a compound curve go on as one.
    fn begin_line(&mut self) -> Processed<()> {
        self.lines += 1;
        match (self.lines, self.is_in_polygon, self.written.parts.last_mut()) {
            (1, true, Some(polygon)) => polygon.lines.push(Vec::new()),
            (1, ..) => self.written.parts.push(Part::line(Vec::new())),
            _ => {}
        }
        Ok(())
    }

    fn end_line(&mut self) -> Processed<()> {
        self.lines -= 1;
        Ok(())
    }
}

impl GeomProcessor for Gatherer {
    fn srid(&mut self, code: Option<i32>) -> Processed<()> {
        self.written.code = code.and_then(|code| code.try_into().ok());
        Ok(())
    }

    fn xy(&mut self, x: f64, y: f64, _: usize) -> Processed<()> {
        let line = self.written.parts.last_mut().and_then(|part| part.lines.last_mut()).filter(|_| self.lines > 0);
        match line {
            Some(line) => line.push(Position::new(x, y)),
            None => self.written.parts.push(Part::point(Position::new(x, y))),
        }
        Ok(())
    }

    fn empty_point(&mut self, _: usize) -> Processed<()> {
        Ok(())
    }

    fn linestring_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.begin_line()
    }

    fn linestring_end(&mut self, _: bool, _: usize) -> Processed<()> {
        self.end_line()
    }

    fn compoundcurve_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin_line()
    }

    fn compoundcurve_end(&mut self, _: usize) -> Processed<()> {
        self.end_line()
    }

    fn circularstring_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        Err(GeozeroError::Geometry("a circular arc".into()))
    }

    fn polygon_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn polygon_end(&mut self, _: bool, _: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn curvepolygon_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn curvepolygon_end(&mut self, _: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn triangle_begin(&mut self, _: bool, _: usize, _: usize) -> Processed<()> {
        self.begin_polygon()
    }

    fn triangle_end(&mut self, _: bool, _: usize) -> Processed<()> {
        self.end_polygon()
    }

    fn geometrycollection_begin(&mut self, _: usize, _: usize) -> Processed<()> {
        self.collections += 1;
        let too_deep = || GeozeroError::Geometry(format!("geometry nested over {DEEPEST} deep"));
        (self.collections <= DEEPEST).then_some(()).ok_or_else(too_deep)
    }

    fn geometrycollection_end(&mut self, _: usize) -> Processed<()> {
        self.collections -= 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_the_same_in_text_and_in_hexadecimal() {
        let hexadecimal = "0102000020E610000002000000000000000000F03F000000000000004000000000000008400000000000001040";
        assert_eq!(from_field(hexadecimal), from_field("SRID=4326;LINESTRING (1 2, 3 4)"));
        assert_eq!(from_field(hexadecimal).unwrap().unwrap().parts[0].lines[0][1], Position::new(3.0, 4.0));
        assert_eq!(from_field(&hexadecimal[..60]), Ok(None));
    }

    #[test]
    fn endless_nesting_is_refused_in_both_forms() {
        assert!(from_field(&"GEOMETRYCOLLECTION(".repeat(100_000)).is_err());
        let blob = [&b"GP\0\x01\0\0\0\0"[..], &b"\x01\x07\0\0\0\x01\0\0\0".repeat(100_000)].concat();
        assert!(from_geopackage(&blob).unwrap_err().to_string().contains("nested"));
    }
}
