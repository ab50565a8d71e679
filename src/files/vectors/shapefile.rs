//! ESRI's shapefiles, through the `shapefile` crate.

use std::io::Cursor;

use geo::{Area, BoundingRect, Contains, Coord, Intersects};
use shapefile::dbase::encoding::EncodingRs;
use shapefile::dbase::{self, FieldIndex, FieldValue};
use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, ShapeReader};

use super::{Features, Shape, System, naming_field};
use crate::files::base::geometry::Part;
use crate::files::base::{Problem, Remedy, Source, contained, text};
use crate::files::coordinates::Crs;
use crate::terrain::Position;

pub(super) const SIGNATURE: &[u8] = &[0, 0, 0x27, 0x0a];

/// The endings of the files that go with one: its index, its table, that table's encoding, and its system.
pub(super) const COMPANIONS: [&str; 4] = ["shx", "dbf", "cpg", "prj"];

pub(super) type Companions = [Option<Vec<u8>>; 4];

/// Both headers have so many bytes, and a point takes at least so many.
const HEADER: usize = 100;
const POINT: usize = 16;

/// One that lies in a folder.
pub(super) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Features, Problem> {
    let mut companions = Companions::default();
    for (companion, ending) in companions.iter_mut().zip(COMPANIONS) {
        *companion = source
            .sidecar(ending)
            .map(|path| source.follow(&path, source.settings, |bytes, _| Ok(bytes.to_vec())))
            .transpose()?;
    }
    read_with(bytes, &companions, source)
}

pub(super) fn read_with(
    bytes: &[u8],
    [index, table, encoding, system]: &Companions,
    source: &Source<'_>,
) -> Result<Features, Problem> {
    [Some(bytes), index.as_deref()].into_iter().flatten().try_for_each(check_length)?;
    let geometries = contained("shapefile", || geometries(bytes, index.as_deref(), source))?;
    let names = match table {
        Some(table) => contained("dBASE", || names(table, encoding.as_deref(), geometries.len()))?,
        None => vec![Some(String::new()); geometries.len()],
    };
    let shape = |((parts, name), number): ((_, Option<String>), usize)| {
        name.map(|name| Shape { name: if name.is_empty() { number.to_string() } else { name }, parts })
    };
    let crs = system.as_deref().map(|bytes| Crs::parse(&text::decode(bytes, None)?.0)).transpose();
    let crs =
        crs.map_err(|problem| source.refuse(format!("its .prj ({problem})"), Remedy::Convert("-t_srs EPSG:4326")))?;
    Ok(Features {
        shapes: geometries.into_iter().zip(names).zip(1..).filter_map(shape).collect(),
        system: System::of(crs),
    })
}

/// A header gives the length of its file in pairs of bytes.
fn check_length(bytes: &[u8]) -> Result<(), Problem> {
    let claimed =
        bytes.get(24..28).and_then(|word| word.try_into().ok()).map(|word| 2 * u32::from_be_bytes(word) as usize);
    match claimed {
        Some(claimed) if claimed < HEADER || !bytes.starts_with(SIGNATURE) => {
            Err(Problem::invalid("it has no header of a shapefile"))
        }
        Some(claimed) if claimed <= bytes.len() => Ok(()),
        _ => Err(Problem::truncated("the shapefile or its .shx is shorter than its header says")),
    }
}

/// The parts of each record.
fn geometries(bytes: &[u8], index: Option<&[u8]>, source: &Source<'_>) -> Result<Vec<Vec<Part>>, Problem> {
    let failed = Problem::decoding("shapefile");
    let reader = index
        .map_or_else(|| ShapeReader::new(Cursor::new(bytes)), |index| ShapeReader::with_shx(Cursor::new(bytes), index));
    let (mut reader, mut geometries, mut points) = (reader.map_err(&failed)?, Vec::new(), 0);
    // An editor moves a record that has grown to the end of the file, where the crate's own iterator would stop.
    let count = reader.shape_count().ok();
    let records: Box<dyn Iterator<Item = _>> = match count {
        Some(count) => Box::new((0..count).map_while(|record| reader.read_nth_shape(record))),
        None => Box::new(reader.iter_shapes()),
    };
    for record in records {
        let parts = parts_of(record.map_err(&failed)?)?;
        points += parts.iter().flat_map(Part::points).count();
        if source.allow("points", &[points as u64])? > bytes.len() / POINT {
            return Err(Problem::invalid("its .shx lists a record more than once"));
        }
        geometries.push(parts);
    }
    Ok(geometries)
}

fn parts_of(shape: shapefile::Shape) -> Result<Vec<Part>, Problem> {
    use shapefile::Shape;
    Ok(match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(point) => dots(&[point]),
        Shape::PointM(point) => dots(&[point]),
        Shape::PointZ(point) => dots(&[point]),
        Shape::Multipoint(all) => dots(all.points()),
        Shape::MultipointM(all) => dots(all.points()),
        Shape::MultipointZ(all) => dots(all.points()),
        Shape::Polyline(line) => lines(line.parts()),
        Shape::PolylineM(line) => lines(line.parts()),
        Shape::PolylineZ(line) => lines(line.parts()),
        Shape::Polygon(polygon) => polygons(polygon.rings()),
        Shape::PolygonM(polygon) => polygons(polygon.rings()),
        Shape::PolygonZ(polygon) => polygons(polygon.rings()),
        Shape::Multipatch(_) => return Err(Problem::unsupported("a shapefile of multipatches")),
    })
}

fn positions(points: &[impl HasXY]) -> Vec<Position> {
    points.iter().map(|point| Position::new(point.x(), point.y())).collect()
}

fn dots(points: &[impl HasXY]) -> Vec<Part> {
    positions(points).into_iter().map(Part::point).collect()
}

fn lines(lines: &[Vec<impl HasXY>]) -> Vec<Part> {
    lines.iter().map(|line| Part::line(positions(line))).collect()
}

/// Rings come in any order, and only their winding tells a hole. A hole belongs to the smallest outer ring around it. One that has
/// none is an outer ring that is wound the wrong way.
fn polygons(rings: &[PolygonRing<impl HasXY>]) -> Vec<Part> {
    let outline = |points: &[Position]| {
        geo::Polygon::new(points.iter().map(|at| Coord { x: at.x, y: at.y }).collect(), Vec::new())
    };
    let (outer, holes): (Vec<_>, Vec<_>) = rings.iter().partition(|ring| matches!(ring, PolygonRing::Outer(_)));
    let mut parts: Vec<_> = outer.iter().map(|ring| Part::polygon(vec![positions(ring.points())])).collect();
    let is_finite = rings.iter().flat_map(PolygonRing::points).all(|point| (point.x() + point.y()).is_finite());
    let outlines =
        parts.iter().map(|part| outline(&part.lines[0])).enumerate().filter(|_| is_finite && !holes.is_empty());
    let mut outlines: Vec<_> = outlines.filter_map(|(at, ring)| Some((at, ring.bounding_rect()?, ring))).collect();
    outlines.sort_by_cached_key(|(.., ring)| ring.unsigned_area().to_bits());

    for hole in holes.iter().map(|ring| positions(ring.points())) {
        let probes = || hole.iter().step_by(1 + hole.len() / 3).map(|at| Coord { x: at.x, y: at.y });
        let is_around = |(_, bounds, ring): &&(usize, geo::Rect, geo::Polygon)| {
            probes().all(|at| bounds.intersects(&at)) && probes().any(|at| ring.contains(&at))
        };
        match outlines.iter().find(is_around) {
            Some(&(at, ..)) => parts[at].lines.push(hole),
            None => parts.push(Part::polygon(vec![hole])),
        }
    }
    parts
}

/// The encoding that the records of a table look like. Its header gives its own length.
fn likely_encoding(table: &[u8]) -> &'static encoding_rs::Encoding {
    let header = table.get(8..10).map_or(0, |length| u16::from_le_bytes([length[0], length[1]]));
    let records = table.get(header.into()..).unwrap_or_default();
    if str::from_utf8(records).is_ok() {
        encoding_rs::UTF_8
    } else {
        text::guess(records).unwrap_or(encoding_rs::WINDOWS_1252)
    }
}

/// The name of each of so many records, which may be empty. `None` for one that has been deleted.
fn names(table: &[u8], encoding: Option<&[u8]>, count: usize) -> Result<Vec<Option<String>>, Problem> {
    let label = String::from_utf8_lossy(encoding.unwrap_or_default());
    let label = label.split_whitespace().next_back().unwrap_or_default();
    let known = [label.into(), format!("windows-{label}")]
        .into_iter()
        .find_map(|label: String| encoding_rs::Encoding::for_label(label.as_bytes()));
    let file = match Some(known.unwrap_or_else(|| likely_encoding(table)))
        .filter(|&encoding| encoding != encoding_rs::UTF_8)
    {
        Some(encoding) => dbase::File::open_with_encoding(Cursor::new(table), EncodingRs::from(encoding)),
        None => dbase::File::open_with_encoding(Cursor::new(table), dbase::UnicodeLossy),
    };
    let failed = Problem::decoding("dBASE");
    let mut file = file.map_err(&failed)?;
    if file.num_records() != count {
        return Err(Problem::invalid(format!(
            "it has {count} shapes, and its .dbf has {} records",
            file.num_records()
        )));
    }
    let field = naming_field(file.fields().iter().map(dbase::FieldInfo::name)).map(FieldIndex);
    let name = |record: usize| {
        let Some(mut record) = file.record(record) else { return Ok(None) };
        let is_deleted = record.is_deleted().map_err(&failed)?;
        Ok((!is_deleted).then(|| match field.map(|field| record.read_field(field)) {
            Some(Ok(FieldValue::Character(Some(text)))) => text,
            Some(Ok(FieldValue::Numeric(Some(number)))) => number.to_string(),
            _ => String::new(),
        }))
    };
    (0..count).map(name).collect()
}
