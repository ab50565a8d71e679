//! Routes as the rows of a CSV table.

use std::fmt::Write;

use super::listing::{Listing, further_figures};
use crate::terrain::{Position, Track};

/// Which columns a table has, beside those that all have.
#[derive(Debug)]
pub(super) struct Columns {
    has_queries: bool,
    has_ids: bool,
    has_steps: bool,
    has_nodes: bool,
    has_positions: bool,
    has_degrees: bool,
    has_metres: bool,
    /// Whether waypoints say how they are driven.
    is_judged: bool,
    has_rows: bool,
    further: Vec<String>,
}

impl Columns {
    pub fn of(listing: &Listing<'_>) -> Self {
        let any_path = |has: fn(&Track) -> bool| listing.has_paths && listing.tracks.iter().any(has);
        let has_positions = any_path(|track| !track.waypoints().is_empty());
        Self {
            has_queries: listing.trip.is_some(),
            has_ids: listing.trip.is_some_and(|(_, row)| row.id.is_some()),
            has_steps: listing.has_paths,
            has_nodes: any_path(|track| !track.names().is_empty()),
            has_positions,
            has_degrees: has_positions && listing.to_wgs84.is_some(),
            has_metres: listing.tracks.iter().any(|track| track.metres().is_some()),
            is_judged: any_path(|track| track.has_headings() || track.waypoints().iter().any(|at| at.risk.is_some())),
            has_rows: any_path(|track| !track.rows().is_empty() || stays_at_a_node(track)),
            further: listing.tracks.first().into_iter().flat_map(further_figures).map(|(name, _)| name).collect(),
        }
    }

    pub fn header(&self) -> String {
        let groups = [
            (self.has_queries, "query,"),
            (self.has_ids, "id,"),
            (self.has_queries && !self.has_steps, "from,to,"),
            (true, "route"),
            (self.has_steps, ",step"),
            (true, ",length,risk,survival"),
            (self.has_nodes, ",node"),
            (self.has_positions, ",x,y,z,heading"),
            (self.has_degrees, ",longitude,latitude"),
            (self.has_nodes, ",edge"),
            (self.has_metres, ",metres"),
            (self.is_judged, ",reversing,curvature,risk_so_far"),
            (self.has_rows, ",row"),
        ];
        let mut header: String = groups.iter().filter(|group| group.0).map(|group| group.1).collect();
        for name in &self.further {
            let is_plain = name.chars().all(|character| character.is_alphanumeric() || character == '_');
            let _ = write!(header, ",{}", if is_plain { name.clone() } else { csv_text(name) });
        }
        header + "\n"
    }

    /// A line for each waypoint or, without paths, for each route.
    pub fn rows(&self, listing: &Listing<'_>) -> String {
        let (mut text, trip) = (String::new(), self.of_trip(listing));
        for (track, number) in listing.tracks.iter().zip(1..) {
            let (figures, steps) = (further_figures(track), track.names().len().max(track.waypoints().len()));
            let figure =
                |name: &String| optional(figures.iter().find(|figure| figure.0 == *name).map(|figure| figure.1));
            let further: String = self.further.iter().map(figure).collect();
            for step in 0..if self.has_steps { steps } else { 1 } {
                let _ = write!(text, "{trip}{number}");
                text.extend(self.has_steps.then(|| format!(",{step}")));
                let _ = write!(text, ",{},{},{:?}", track.length(), track.risk(), track.survival());
                let _ = writeln!(text, "{}{further}", self.of_step(listing, track, step));
            }
        }
        text
    }

    fn of_trip(&self, listing: &Listing<'_>) -> String {
        let Some((number, row)) = listing.trip else { return String::new() };
        let id = self.has_ids.then(|| row.id.as_deref().unwrap_or_default());
        let ends = [&*row.from, &*row.to].into_iter().filter(|_| !self.has_steps);
        id.into_iter().chain(ends).fold(format!("{number},"), |fields, field| fields + &csv_text(field) + ",")
    }

    /// The fields from `node` to `row`.
    fn of_step(&self, listing: &Listing<'_>, track: &Track, step: usize) -> String {
        let name = |names: &[String]| {
            self.has_nodes.then(|| format!(",{}", csv_text(names.get(step).map_or("", String::as_str))))
        };
        let (mut text, waypoint) = (name(track.names()).unwrap_or_default(), track.waypoints().get(step));
        if let Some(waypoint) = waypoint.filter(|_| self.has_positions) {
            let Position { x, y } = waypoint.pose.position;
            let _ = write!(text, ",{x},{y},{},{}", waypoint.height as f32, waypoint.pose.heading);
            let in_degrees = self.has_degrees.then(|| listing.converted(waypoint.pose.position));
            text.extend(in_degrees.map(|at| format!(",{},{}", at.x, at.y)));
        }
        text.extend(name(track.edges()));
        text.extend(self.has_metres.then(|| optional(track.metres())));
        if let Some(waypoint) = waypoint.filter(|_| self.is_judged) {
            let _ =
                write!(text, ",{},{}{}", u8::from(waypoint.is_reversing), waypoint.curvature, optional(waypoint.risk));
        }
        text.extend(self.has_rows.then(|| optional(track.rows().get(step))));
        text
    }
}

/// Whether a track on a graph stays where it is, so that only later ones can show whether edges have rows.
fn stays_at_a_node(track: &Track) -> bool {
    track.names().len() == 1
}

/// A comma, and a value if there is one.
fn optional(value: Option<impl std::fmt::Display>) -> String {
    value.map_or(",".into(), |value| format!(",{value}"))
}

/// A field that a spreadsheet shows as it is, and does not run as a formula.
///
/// Where it splits lines at semicolons or tabs, the quotes do not hold, so a cell can also begin within the field.
fn csv_text(name: &str) -> String {
    let guarded = name.split_inclusive([';', '\t', '\n', '\r']).map(|cell| {
        let content = cell.trim_end_matches([';', '\t', '\n', '\r']);
        let is_numbers = content.parse::<i128>().is_ok()
            || content.contains(',') && content.split(',').all(|part| part.parse::<f64>().is_ok_and(f64::is_finite));
        let start = content.trim_start_matches(|character: char| character.is_whitespace() || character == '"');
        if start.starts_with(['=', '+', '-', '@']) && !is_numbers { format!("'{cell}") } else { cell.into() }
    });
    format!("\"{}\"", String::from_iter(guarded).replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_within_a_field_is_a_formula() {
        assert_eq!(csv_text("a;=1+1;"), r#""a;'=1+1;""#);
        assert_eq!(csv_text("=a\t@b\n -c"), "\"'=a\t'@b\n' -c\"");
        assert_eq!(csv_text("-7;-1.5,2;a-b"), r#""-7;-1.5,2;a-b""#);
    }
}
