//! Where a graph's nodes lie, and how its edges bend.

use std::collections::HashMap;
use std::sync::Arc;

use wkt::Wkt;

use super::nearest::Nearest;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Source};
use crate::files::coordinates::{Crs, Hints, settle_units};
use crate::terrain::{Bounds, Position, Units};

/// Gathers the places that a file gives.
#[derive(Debug, Default)]
pub(super) struct Shapes {
    positions: Vec<Option<Position>>,
    lines: HashMap<usize, Vec<Position>>,
    /// The EPSG code that PostGIS puts in a line.
    code: Option<u32>,
}

/// The places of a graph in which every node has one.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub crs: Crs,
    pub units: Units,
    pub bounds: Bounds,
    pub positions: Vec<Position>,
    /// The edges that are not straight, from either end to the other.
    pub lines: HashMap<usize, Vec<Position>>,
    pub nearest: Arc<Nearest>,
}

impl Shapes {
    /// Places a node, unless it has a place.
    pub fn place(&mut self, node: u32, position: Option<Position>) {
        self.positions.resize(self.positions.len().max(node as usize + 1), None);
        let slot = &mut self.positions[node as usize];
        *slot = slot.or(position.filter(is_sound));
    }

    /// Gives an edge the line in `text`, which also places its ends. Text of any other kind is ignored.
    pub fn bend(&mut self, edge: usize, ends: [u32; 2], text: &str) -> Result<(), String> {
        let (code, text) = text
            .strip_prefix("SRID=")
            .and_then(|rest| rest.split_once(';'))
            .map_or((None, text), |(code, text)| (code.parse().ok(), text));
        let (code, line) = if text.get(..15).is_some_and(|start| start.to_uppercase().contains("LINESTRING")) {
            (code, from_text(text).ok_or_else(|| format!("{} is no line", quote(text)))?)
        } else {
            from_hexadecimal(text).unwrap_or_default()
        };
        if line.len() >= 2 && line.iter().all(is_sound) {
            self.place(ends[0], line.first().copied());
            self.place(ends[1], line.last().copied());
            self.code = self.code.or(code);
            self.lines.insert(edge, line);
        }
        Ok(())
    }

    /// `None` unless each of so many nodes has a place.
    pub fn finish(
        self,
        source: &mut Source<'_>,
        nodes: usize,
        crs: Option<Crs>,
        is_in_degrees: bool,
    ) -> Result<Option<Layout>, Problem> {
        let positions: Vec<_> = self.positions.into_iter().flatten().collect();
        let Some(bounds) = Bounds::around(positions.iter().copied()).filter(|_| positions.len() == nodes) else {
            return Ok(None);
        };
        let crs = crs.or_else(|| Crs::from_epsg(self.code?.try_into().ok()?));
        let mut crs = crs.map_or_else(|| Crs::beside(source).map(Option::unwrap_or_default), Ok)?;
        let hints = match bounds.size()[0].max(bounds.size()[1]) / (nodes as f64).sqrt() {
            _ if is_in_degrees => Hints::Degrees,
            step @ ..0.009 => Hints::Step(step),
            _ => Hints::Metres,
        };
        let units = settle_units(source, &mut crs, bounds, hints)?;
        Ok(Some(Layout { crs, units, bounds, positions, lines: self.lines, nearest: Arc::default() }))
    }
}

impl Layout {
    /// The points of an edge after its first, as it runs between two nodes.
    pub fn onward(&self, edge: usize, [from, to]: [u32; 2]) -> Vec<Position> {
        let (start, mut line) = (self.positions[from as usize], self.lines.get(&edge).cloned().unwrap_or_default());
        let distance = |point: &Position| (point.x - start.x).hypot(point.y - start.y);
        if line.last().map(distance) < line.first().map(distance) {
            line.reverse();
        }
        line.pop();
        line.into_iter().skip(1).chain([self.positions[to as usize]]).collect()
    }
}

fn is_sound(at: &Position) -> bool {
    at.x.abs() < 1e12 && at.y.abs() < 1e12
}

fn from_text(text: &str) -> Option<Vec<Position>> {
    let lines = match text.parse::<Wkt<f64>>().ok()? {
        Wkt::LineString(line) => vec![line],
        Wkt::MultiLineString(lines) => lines.into_inner().0,
        _ => return None,
    };
    Some(lines.iter().flat_map(|line| line.coords()).map(|point| Position::new(point.x, point.y)).collect())
}

/// A line as PostGIS writes one into a table: extended well-known binary, in hexadecimal. Also its code.
fn from_hexadecimal(text: &str) -> Option<(Option<u32>, Vec<Position>)> {
    const LINE: u64 = 2;
    const LINES: u64 = 5;
    let mut rest = text;
    let mut word = |bytes: usize| {
        let (digits, after) = rest.split_at_checked(2 * bytes)?;
        rest = after;
        Some(u64::from_str_radix(digits, 16).ok()?.swap_bytes() >> (64 - 8 * bytes))
    };
    let (mut code, mut points, mut lines_left) = (None, Vec::new(), 1);
    while lines_left > 0 {
        // A 1 marks little-endian numbers. The top bits of the type mark a z, an m and a code.
        let kind = word(1).filter(|&order| order == 1).and_then(|_| word(4))?;
        if kind >> 29 & 1 == 1 {
            code = Some(word(4)? as u32);
        }
        match (kind & 0xffff, word(4)?) {
            (LINES, count) => lines_left = count,
            (LINE, count) => {
                for _ in 0..count {
                    points.push(Position::new(f64::from_bits(word(8)?), f64::from_bits(word(8)?)));
                    (0..(kind >> 30).count_ones()).try_for_each(|_| word(8).map(drop))?;
                }
                lines_left -= 1;
            }
            _ => return None,
        }
    }
    Some((code, points))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_the_same_in_text_and_in_hexadecimal() {
        let hexadecimal = "0102000020E610000002000000000000000000F03F000000000000004000000000000008400000000000001040";
        assert_eq!(from_hexadecimal(hexadecimal), Some((Some(4326), from_text("LINESTRING (1 2, 3 4)").unwrap())));
        assert_eq!(from_hexadecimal(&hexadecimal[..60]), None);
    }
}
