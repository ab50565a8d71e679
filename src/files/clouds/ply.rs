//! PLY: the vertices of a cloud or a mesh.

use std::io::Read;

use ply_rs_bw::parser::{Parser, Reader};
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

use super::points::{CLASS_NAMES, LONGEST_HEADER, Points};
use super::scan::Scan;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Source, contained};
use crate::files::coordinates::{Crs, Hints};

/// x, y, z and the class.
struct Vertex([f64; 4]);

fn slot(name: &str) -> Option<usize> {
    let is = |known: &&str| name.eq_ignore_ascii_case(known);
    ["x", "y", "z"].iter().position(is).or(CLASS_NAMES.iter().any(is).then_some(3))
}

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self([f64::NAN, f64::NAN, f64::NAN, 0.0])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        if let Some(slot) = slot(name) {
            self.0[slot] = match property {
                Property::Double(value) => value,
                Property::Int(value) => value.into(),
                Property::UInt(value) => value.into(),
                other => other.to_f32_lossy().map_or(f64::NAN, f64::from),
            };
        }
        PropertyAccessResult::Set
    }
}

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Scan, Problem> {
    let failed = |error: ply_rs_bw::parser::ParseError| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => Problem::truncated(format!("the PLY data ends early: {error}")),
        _ => Problem::decoding("PLY")(error),
    };
    contained("PLY", || {
        let (head, data) = plain_header(bytes).ok_or_else(|| Problem::truncated("its PLY header does not end"))?;
        let (parser, mut reader) = (Parser::<Vertex>::new(), Reader::new(head.as_bytes().chain(data)));
        let mut header = parser.read_header(&mut reader).map_err(failed)?;
        if header.encoding == ply_rs_bw::ply::Encoding::Ascii {
            source.allow_lines(data)?;
            // Text can hold more digits than its declared type, and map coordinates need them.
            let single = ply_rs_bw::ply::PropertyType::Scalar(ply_rs_bw::ply::ScalarType::Float);
            let properties = header.elements.values_mut().flat_map(|element| element.properties.values_mut());
            for property in properties.filter(|property| property.data_type == single) {
                property.data_type = ply_rs_bw::ply::PropertyType::Scalar(ply_rs_bw::ply::ScalarType::Double);
            }
        }
        let vertex = header.elements.values().find(|element| element.name.eq_ignore_ascii_case("vertex"));
        let columns: Vec<String> = vertex.map(|vertex| vertex.properties.keys().cloned().collect()).unwrap_or_default();
        if let Some(axis) = (0..3).find(|&axis| !columns.iter().any(|name| slot(name) == Some(axis))) {
            return Err(Problem::NoSuchColumn {
                wanted: format!("{} among the vertices", ["x", "y", "z"][axis]),
                columns,
            });
        }
        // Faces are read too, and dropped: a file that ends among them is not whole.
        let mut points = Points::default();
        for element in header.elements.values() {
            if source.allow("points or faces", &[element.count as u64])? > bytes.len() {
                return Err(Problem::truncated(format!(
                    "it is too short for {} of {}",
                    element.count,
                    quote(&element.name)
                )));
            }
            let read = parser.read_payload_for_element(&mut reader, element, &header).map_err(failed)?;
            if element.name.eq_ignore_ascii_case("vertex") {
                read.into_iter().for_each(|Vertex([x, y, z, class])| points.push([x, y, z], Some(class)));
            }
        }
        points.finish(source, Crs::default(), Some(Hints::Linear(1.0)))
    })
}

/// The header in the words that the parser takes, and the data after it. CloudCompare names properties such as
/// `scalar_Roughness_(0.25)`, and comments come in any encoding.
fn plain_header(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (mut header, mut size) = (String::new(), 0);
    for (line, number) in bytes[..bytes.len().min(LONGEST_HEADER)].split_inclusive(|&byte| byte == b'\n').zip(0..) {
        size += line.len();
        let line = String::from_utf8_lossy(line);
        let words: Vec<_> = line.split_whitespace().collect();
        let name_at = if words.get(1) == Some(&"list") { 4 } else { 2 };
        header += &match words[..] {
            [] | ["comment" | "obj_info", ..] => "comment".into(),
            // PCL declares faces without any properties, which the parser refuses.
            ["element", _, "0"] if !next_is_a_property(&bytes[size..]) => "comment".into(),
            ["property", ..] if words.len() > name_at && !is_plain_name(&words[name_at..].join(" ")) => {
                format!("{} other_{number}", words[..name_at].join(" "))
            }
            _ => words.join(" "),
        };
        header.push('\n');
        if words == ["end_header"] {
            return Some((header, &bytes[size..]));
        }
    }
    None
}

fn next_is_a_property(rest: &[u8]) -> bool {
    rest.trim_ascii_start().starts_with(b"property")
}

fn is_plain_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
