//! The placemarks of KML.

use std::borrow::Cow;

use roxmltree::Node;

use super::{Features, Shape, System, allow_text, without_a_point};
use crate::files::base::geometry::Part;
use crate::files::base::xml::{self, children, text_of};
use crate::files::base::{Problem, Source};
use crate::terrain::Position;

/// The prefixes that ArcGIS and Google Earth use without declaring them.
const PREFIXES: [&str; 3] = ["xsi", "gx", "atom"];

pub(super) fn read(text: &str, source: &mut Source<'_>) -> Result<Features, Problem> {
    allow_text(text, "bytes of KML", 2, source)?;
    let text = with_prefixes_declared(text);
    let document = xml::parse(&text, source)?;
    let root = document.root_element();
    if !["kml", "Document", "Folder", "Placemark"].contains(&root.tag_name().name()) {
        return Err(Problem::unsupported("XML that is neither KML nor GPX"));
    }
    for (element, what) in [("NetworkLink", "links to other files"), ("GroundOverlay", "images on the ground")] {
        if named(root, element).next().is_some() {
            source.warn(format!("the {what} in {} are left out", source.path.display()));
        }
    }
    let shape = |(placemark, number): (Node<'_, '_>, usize)| {
        let name = text_of(placemark, "name").map_or_else(|| number.to_string(), str::to_owned);
        let parts = placemark.descendants().filter_map(part_of).collect::<Option<_>>();
        Ok(Shape { parts: parts.ok_or_else(|| without_a_point(&name))?, name })
    };
    let placemarks =
        named(root, "Placemark").filter(|node| !node.ancestors().skip(1).any(|outer| is_named(outer, "Placemark")));
    Ok(Features { shapes: placemarks.zip(1..).map(shape).collect::<Result<_, Problem>>()?, system: System::wgs84() })
}

fn with_prefixes_declared(text: &str) -> Cow<'_, str> {
    let root =
        text.split_once("<kml").and_then(|(_, rest)| rest.split_once('>')).filter(|(tag, _)| !tag.starts_with(':'));
    let Some((tag, rest)) = root else { return text.into() };
    let is_lacking = |prefix: &&&str| !tag.contains(&format!("xmlns:{prefix}")) && rest.contains(&format!("{prefix}:"));
    let declarations: String =
        PREFIXES.iter().filter(is_lacking).map(|prefix| format!(" xmlns:{prefix}=\"{prefix}\"")).collect();
    if declarations.is_empty() { text.into() } else { text.replacen("<kml", &format!("<kml{declarations}"), 1).into() }
}

fn is_named(node: Node<'_, '_>, name: &str) -> bool {
    node.tag_name().name() == name
}

fn named<'a, 't>(within: Node<'a, 't>, name: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    within.descendants().filter(move |&node| is_named(node, name))
}

/// The part that an element is, if it is one. That is `None` if it has a bad point.
fn part_of(element: Node<'_, '_>) -> Option<Option<Part>> {
    let is_a_boundary = element.parent().is_some_and(|parent| parent.tag_name().name().ends_with("BoundaryIs"));
    Some(match element.tag_name().name() {
        "Point" => points_of(element).and_then(|points| points.first().copied()).map(Part::point),
        "LineString" => points_of(element).map(Part::line),
        "LinearRing" if !is_a_boundary => points_of(element).map(|ring| Part::polygon(vec![ring])),
        "Polygon" => {
            let boundaries = children(element, "outerBoundaryIs").chain(children(element, "innerBoundaryIs"));
            let rings = boundaries.flat_map(|boundary| children(boundary, "LinearRing"));
            rings.map(points_of).collect::<Option<_>>().map(Part::polygon)
        }
        "Track" => {
            let points = children(element, "coord").filter_map(|coord| coord.text());
            points.map(|text| position(text.split_whitespace())).collect::<Option<_>>().map(Part::line)
        }
        _ => return None,
    })
}

/// Spaces part the points, and commas their numbers. Some programs put a space after a comma too.
fn points_of(element: Node<'_, '_>) -> Option<Vec<Position>> {
    let texts = children(element, "coordinates").flat_map(|list| list.children()).filter(Node::is_text);
    let text = texts.filter_map(|text| text.text()).collect::<Vec<_>>().join(" ");
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    tight.split_whitespace().map(|point| position(point.split(','))).collect()
}

fn position<'t>(numbers: impl Iterator<Item = &'t str>) -> Option<Position> {
    match numbers.take(4).collect::<Vec<_>>()[..] {
        [x, y] | [x, y, _] => Some(Position::new(x.parse().ok()?, y.parse().ok()?)),
        _ => None,
    }
}
