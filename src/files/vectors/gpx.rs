//! The tracks and the routes of GPX. Its waypoints only mark places, and are left out.

use roxmltree::Node;

use super::{Features, Shape, System, allow_text, without_a_point};
use crate::files::base::geometry::Part;
use crate::files::base::text::quote;
use crate::files::base::xml::{self, children, text_of};
use crate::files::base::{Problem, Source};
use crate::terrain::Position;

pub(super) fn read(text: &str, source: &mut Source<'_>) -> Result<Features, Problem> {
    allow_text(text, "bytes of GPX", 2, source)?;
    let (document, mut shapes) = (xml::parse(text, source)?, Vec::new());
    for line in document.root_element().children().filter(|node| matches!(node.tag_name().name(), "trk" | "rte")) {
        let name = text_of(line, "name").map_or_else(|| (shapes.len() + 1).to_string(), str::to_owned);
        let segments: Vec<_> =
            children(line, "trkseg").filter(|&segment| children(segment, "trkpt").next().is_some()).collect();
        if segments.len() > 1 {
            source.warn(format!(
                "track {} has {} segments, which are joined by straight lines",
                quote(&name),
                segments.len()
            ));
        }
        let points = children(line, "rtept").chain(segments.iter().flat_map(|&segment| children(segment, "trkpt")));
        let points: Vec<_> = points.map(position).collect::<Option<_>>().ok_or_else(|| without_a_point(&name))?;
        shapes.push(Shape { name, parts: Vec::from_iter((!points.is_empty()).then(|| Part::line(points))) });
    }
    Ok(Features { shapes, system: System::wgs84() })
}

fn position(point: Node<'_, '_>) -> Option<Position> {
    let degrees = |name| point.attribute(name)?.trim().parse().ok();
    Some(Position::new(degrees("lon")?, degrees("lat")?))
}
