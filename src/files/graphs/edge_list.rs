//! Graphs as their files store them.

use std::borrow::Cow;
use std::path::PathBuf;

use super::column::Column;
use super::names::NodeNames;
use super::one_way::Flow;
use super::shapes::Layout;
use crate::cost::real;
use crate::files::base::{Problem, Source};
use crate::files::coordinates::Crs;
use crate::terrain::{Bounds, Position, TerrainError, Track, Units};
use crate::{Cost, Route};

/// A place may lie this far outside a graph: a tenth of its size, and so many metres.
const MARGIN: f64 = 100.0;

/// The nodes and edges of a graph file, with every column of numbers on its edges.
#[derive(Clone)]
pub struct EdgeList {
    pub(super) path: PathBuf,
    /// The nodes that are just numbered from 1, if they have no names.
    numbered: usize,
    pub(super) nodes: NodeNames,
    pub(super) edges: Vec<Edge>,
    /// The edges that also lead back.
    pub(super) returns: Vec<u32>,
    /// Whether they only do so if a column of the chosen costs has another for the way back.
    pub(super) returns_are_in_doubt: bool,
    /// What one-way flags say of each edge. Empty if there are none.
    pub(super) flows: Vec<Flow>,
    /// The names of the edges, as far as they have any.
    labels: Vec<Box<str>>,
    pub(super) column_names: Vec<String>,
    pub(super) columns: Vec<Column>,
    pub(super) layout: Option<Layout>,
    pub(super) undirected: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub line: usize,
}

impl EdgeList {
    /// A list without edges. `numbered` is for nodes that have no names.
    pub(super) fn new(source: &Source<'_>, numbered: usize, column_names: Vec<String>) -> Self {
        Self {
            path: source.path.into(),
            numbered,
            nodes: NodeNames::default(),
            edges: Vec::new(),
            returns: Vec::new(),
            returns_are_in_doubt: false,
            flows: Vec::new(),
            labels: Vec::new(),
            columns: vec![Column::default(); column_names.len()],
            column_names,
            layout: None,
            undirected: source.settings.undirected,
        }
    }

    pub(super) fn intern(&mut self, name: &str) -> u32 {
        self.nodes.intern(name)
    }

    pub(super) fn push(
        &mut self,
        source: &Source<'_>,
        ends: [u32; 2],
        both_ways: bool,
        line: usize,
    ) -> Result<(), Problem> {
        source.allow("edges", &[self.edges.len() as u64 + 1])?;
        if both_ways || self.undirected {
            self.returns.push(self.edges.len() as u32);
        }
        self.edges.push(Edge { ends, line });
        Ok(())
    }

    /// Names the edge that was pushed last.
    pub(super) fn label_last(&mut self, label: &str) {
        if !label.is_empty() {
            self.labels.resize(self.edges.len() - 1, Box::default());
            self.labels.push(label.into());
        }
    }

    /// Joins the one cost of this list and the one of another, which must have the same edges.
    pub(crate) fn paired_with(mut self, mut other: Self) -> Result<Self, Problem> {
        let first = self.path.display();
        if (self.node_count(), self.edges.len()) != (other.node_count(), other.edges.len()) {
            let [own, others] =
                [&other, &self].map(|list| format!("{} nodes and {} arcs", list.node_count(), list.edges.len()));
            return Err(Problem::invalid(format!("it has {own}, but {first} has {others}")));
        }
        if let Some((own, edge)) = self.edges.iter().zip(&other.edges).find(|(a, b)| a.ends != b.ends) {
            return Err(Problem::at(
                edge.line,
                format!(
                    "this arc is not the one on line {} of {first}; both files must list the same arcs in order",
                    own.line
                ),
            ));
        }
        self.columns.append(&mut other.columns);
        self.column_names = vec!["cost1".into(), "cost2".into()];
        Ok(self)
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.numbered + self.nodes.names.len()
    }

    /// The number of edges in the file. An undirected one counts once.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The names of the edges' columns.
    pub fn columns(&self) -> &[String] {
        &self.column_names
    }

    /// Whether nodes are just numbered from 1, as in DIMACS, and have no names.
    pub fn is_numbered(&self) -> bool {
        self.nodes.names.is_empty()
    }

    /// The node that the file spells this way, or that has this as its `name` or `label`.
    pub fn node(&self, name: &str) -> Option<u32> {
        if self.is_numbered() {
            return name.parse::<u32>().ok()?.checked_sub(1).filter(|&node| (node as usize) < self.numbered);
        }
        self.nodes.find(name)
    }

    /// How the file spells a node.
    pub fn name(&self, node: u32) -> Cow<'_, str> {
        self.nodes.names.get(node as usize).map_or_else(|| (u64::from(node) + 1).to_string().into(), Cow::from)
    }

    /// How the file names an edge of [its graph](Self::to_graph): by a column such as `id`, or else by its place
    /// among the edges, from 1.
    pub fn edge_name(&self, edge: usize) -> Cow<'_, str> {
        let place = self.place_in_file(edge);
        self.labels
            .get(place)
            .filter(|label| !label.is_empty())
            .map_or_else(|| (place + 1).to_string().into(), |label| Cow::from(&**label))
    }

    /// The place of such an edge among those of the file, from 1.
    #[inline]
    pub fn row(&self, edge: usize) -> usize {
        self.place_in_file(edge) + 1
    }

    /// What positions are measured in, if every node has one.
    pub fn units(&self) -> Option<Units> {
        self.layout.as_ref().map(|layout| layout.units)
    }

    /// The coordinate system, if every node has a position.
    pub fn crs(&self) -> Option<&Crs> {
        self.layout.as_ref().map(|layout| &layout.crs)
    }

    /// Where a node lies, if every node has a position.
    pub fn position(&self, node: u32) -> Option<Position> {
        self.layout.as_ref()?.positions.get(node as usize).copied()
    }

    /// The nodes within `metres` of a position, or else the nearest one. Empty if nodes have no positions.
    ///
    /// # Errors
    /// [`TerrainError::Outside`], if it lies well outside the graph.
    pub fn nodes_near(&self, position: Position, metres: f64) -> Result<Vec<u32>, TerrainError> {
        let Some(layout @ Layout { units, bounds, .. }) = &self.layout else { return Ok(Vec::new()) };
        let scale = units.scale_at(bounds.centre());
        let size = (bounds.size()[0] * scale[0]).max(bounds.size()[1] * scale[1]);
        let [x, y] = scale.map(|scale| (MARGIN + size / 10.0 + metres) / scale);
        let (min, max) =
            (Position::new(bounds.min.x - x, bounds.min.y - y), Position::new(bounds.max.x + x, bounds.max.y + y));
        if !(Bounds { min, max }).contains(position) {
            return Err(TerrainError::Outside { position, bounds: *bounds });
        }
        Ok(layout.nodes_near(position, metres))
    }

    /// The metres from a position to a node, if nodes have positions.
    pub(crate) fn metres_to(&self, position: Position, node: u32) -> Option<f64> {
        Some(self.layout.as_ref()?.metres_to(position, node))
    }

    /// The straight pieces of every edge. Empty unless every node has a position.
    pub fn segments(&self) -> Vec<[Position; 2]> {
        (0..self.edges.len()).flat_map(|place| self.segments_of(place)).collect()
    }

    /// The pieces of the edges between nodes that have a value, each with the mean of the two.
    #[cfg(feature = "pictures")]
    pub(crate) fn shaded_segments(&self, values: &[f32]) -> Vec<([Position; 2], f32)> {
        let means = self.edges.iter().map(|edge| values[edge.ends[0] as usize].midpoint(values[edge.ends[1] as usize]));
        let known = means.enumerate().filter(|(_, mean)| !mean.is_nan());
        known.flat_map(|(place, mean)| self.segments_of(place).map(move |segment| (segment, mean))).collect()
    }

    fn segments_of(&self, place: usize) -> impl Iterator<Item = [Position; 2]> {
        self.layout.iter().flat_map(move |layout| {
            let ends = self.edges[place].ends;
            let mut last = layout.positions[ends[0] as usize];
            layout.onward(place, ends).into_iter().map(move |next| [std::mem::replace(&mut last, next), next])
        })
    }

    /// A route with the names of its nodes and edges, and with their places if they have any.
    pub fn track<C1: Cost, C2: Cost>(&self, route: &Route<u32, usize, C1, C2>) -> Track {
        let (nodes, positions) = (route.nodes(), self.layout.as_ref().map_or(&[][..], |layout| &layout.positions));
        let points = nodes.iter().filter_map(|&node| Some((*positions.get(node as usize)?, 0.0)));
        let track =
            Track::new(real(route.costs().0), real(route.costs().1), self.units().unwrap_or(Units::METRES), points)
                .with_names(nodes.iter().map(|&node| self.name(node).into()).collect())
                .with_edges(route.edges().iter().map(|&edge| self.edge_name(edge).into()).collect())
                .with_rows(route.edges().iter().map(|&edge| self.row(edge)).collect());
        let is_placed = track.waypoints().len() == nodes.len();
        let Some(layout) = self.layout.as_ref().filter(|layout| is_placed && !layout.lines.is_empty()) else {
            return track;
        };
        let steps = route.edges().iter().zip(nodes.windows(2));
        let onward = steps.flat_map(|(&edge, ends)| layout.onward(self.place_in_file(edge), [ends[0], ends[1]]));
        track.with_shape([positions[nodes[0] as usize]].into_iter().chain(onward).collect())
    }

    /// In the graph, the ways back follow all the file's edges, and any further ways follow those in the same order.
    #[inline]
    fn place_in_file(&self, edge: usize) -> usize {
        let back = edge.checked_sub(self.edges.len()).and_then(|back| back.checked_rem(self.returns.len()));
        back.map_or(edge, |back| self.returns[back] as usize)
    }
}

impl std::fmt::Debug for EdgeList {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (nodes, edges) = (self.node_count(), self.edges.len());
        f.debug_struct("EdgeList")
            .field("nodes", &nodes)
            .field("edges", &edges)
            .field("columns", &self.column_names)
            .finish()
    }
}
