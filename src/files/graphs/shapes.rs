//! Where a graph's nodes lie, and how its edges bend.

use std::collections::HashMap;
use std::sync::Arc;

use super::edge_list::EdgeList;
use super::nearest::Nearest;
use crate::files::base::geometry::{self, Kind, Written};
use crate::files::base::roles::has_word;
use crate::files::base::{Problem, Source};
use crate::files::coordinates::{Crs, Hints, settle_units};
use crate::terrain::{Bounds, Position, Units};

const LENGTH_WORDS: [&str; 7] = ["length", "len", "distance", "dist", "metres", "meters", "km"];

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

    /// Gives an edge the line in `text`. Text of any other kind is ignored.
    pub fn bend(&mut self, edge: usize, text: &str) -> Result<(), String> {
        let Some(Written { code, parts }) = geometry::from_field(text)? else { return Ok(()) };
        let lines = parts.into_iter().filter(|part| part.kind == Kind::Line).flat_map(|part| part.lines);
        self.bend_along(edge, lines.flatten().collect());
        self.code = self.code.or(code.filter(|_| self.lines.contains_key(&edge)));
        Ok(())
    }

    /// Gives an edge a line, if it is one.
    pub fn bend_along(&mut self, edge: usize, line: Vec<Position>) {
        if line.len() >= 2 && line.iter().all(is_sound) {
            self.lines.insert(edge, line);
        }
    }

    /// `None` unless each node of the `list` has a place.
    pub fn finish(
        mut self,
        source: &mut Source<'_>,
        list: &EdgeList,
        crs: Option<Crs>,
        is_in_degrees: bool,
    ) -> Result<Option<Layout>, Problem> {
        self.place_by_lines(list);
        let (nodes, positions): (_, Vec<_>) = (list.node_count(), self.positions.into_iter().flatten().collect());
        let Some(bounds) = Bounds::around(positions.iter().copied()).filter(|_| positions.len() == nodes) else {
            return Ok(None);
        };
        let crs = crs.or_else(|| Crs::from_epsg(self.code?.try_into().ok()?));
        let mut crs = crs.map_or_else(|| Crs::beside(source).map(Option::unwrap_or_default), Ok)?;
        let hints = match bounds.size()[0].max(bounds.size()[1]) / (nodes as f64).sqrt() {
            _ if is_in_degrees => Hints::Degrees,
            _ if !crs.is_known() && has_lengths_on_the_globe(list, &positions) => Hints::LikelyDegrees,
            step @ ..0.009 => Hints::Step(step),
            _ => Hints::Sparse,
        };
        let units = settle_units(source, &mut crs, bounds, hints)?;
        Ok(Some(Layout { crs, units, bounds, positions, lines: self.lines, nearest: Arc::default() }))
    }

    /// Places the nodes that have no place at the ends of their lines, which may be drawn against their edges.
    fn place_by_lines(&mut self, list: &EdgeList) {
        if self.lines.is_empty() {
            return;
        }
        let drawn = list.edges.iter().enumerate().filter_map(|(place, edge)| {
            self.lines.get(&place).map(|line| (edge.ends.map(|node| node as usize), [line[0], line[line.len() - 1]]))
        });
        let drawn: Vec<_> = drawn.collect();
        // A node lies at that end of its first line which its other lines come nearer to.
        let mut choices = vec![None::<([Position; 2], [f64; 2])>; list.node_count()];
        for (nodes, tips) in &drawn {
            for &node in nodes {
                let (places, misses) = choices[node].get_or_insert((*tips, [0.0; 2]));
                (0..2).for_each(|end| misses[end] += apart(places[end], tips[0]).min(apart(places[end], tips[1])));
            }
        }
        for (choice, node) in choices.into_iter().zip(0..) {
            let clear = choice.filter(|(_, misses)| misses[0] != misses[1]);
            self.place(node, clear.map(|(places, misses)| places[usize::from(misses[1] < misses[0])]));
        }
        // Any other node takes the end that is left.
        for (nodes, mut tips) in drawn {
            let is_nearer_the_other = |end: usize| {
                self.positions[nodes[end]].is_some_and(|at| apart(at, tips[1 - end]) < apart(at, tips[end]))
            };
            if is_nearer_the_other(0) || is_nearer_the_other(1) {
                tips.reverse();
            }
            (0..2).for_each(|end| self.place(nodes[end] as u32, Some(tips[end])));
        }
    }
}

fn apart(a: Position, b: Position) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// Whether a column of lengths has about the metres or the kilometres of the edges, if their positions are degrees.
fn has_lengths_on_the_globe(list: &EdgeList, positions: &[Position]) -> bool {
    let straight = list.edges.iter().map(|edge| {
        let [from, to] = edge.ends.map(|node| positions[node as usize]);
        Units::Degrees.metric_at(from).length([to.x - from.x, to.y - from.y])
    });
    let metres: f64 = straight.sum();
    let lengths = list.columns.iter().zip(&list.column_names).filter(|(_, name)| has_word(name, &LENGTH_WORDS));
    lengths
        .map(|(column, _)| column.floats().iter().sum::<f64>() / metres)
        .any(|share| [share, 1000.0 * share].iter().any(|share| (0.95..2.0).contains(share)))
}

impl Layout {
    /// The points of an edge after its first, as it runs between two nodes.
    pub fn onward(&self, edge: usize, [from, to]: [u32; 2]) -> Vec<Position> {
        let (start, mut line) = (self.positions[from as usize], self.lines.get(&edge).cloned().unwrap_or_default());
        let distance = |point: &Position| apart(*point, start);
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
