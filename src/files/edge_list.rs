//! Graphs as their files store them.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;

use super::reader::Source;
use super::table::find;
use super::text::{Numbers, quote};
use super::{FileError, Loaded, Problem};
use crate::cost::real;
use crate::terrain::{Position, Track, Units};
use crate::{CompactGraph, Cost, Route};

const LENGTH_NAMES: [&str; 6] = ["length", "distance", "c1", "cost1", "weight", "cost"];
const RISK_NAMES: [&str; 3] = ["risk", "c2", "cost2"];
const PROBABILITY_NAMES: [&str; 2] = ["survival", "probability"];

/// The nodes and edges of a graph file, with every column of numbers on its edges.
#[derive(Clone)]
pub struct EdgeList {
    path: PathBuf,
    node_count: usize,
    /// Empty where nodes are just numbered from 1.
    names: Vec<String>,
    numbers: HashMap<String, u32>,
    pub(super) positions: Option<(Units, Vec<Position>)>,
    edges: Vec<Edge>,
    pub(super) column_names: Vec<String>,
    pub(super) columns: Vec<Column>,
    undirected: bool,
}

#[derive(Clone, Copy, Debug)]
struct Edge {
    ends: [u32; 2],
    both_ways: bool,
    line: usize,
}

/// The values of one column, as long as they are all valid costs.
#[derive(Clone, Debug)]
pub(super) enum Column {
    Integers(Vec<u64>),
    Floats(Vec<f64>),
    /// The first line on which it holds something else, and what.
    Unusable(usize, String),
}

/// A graph with two costs. Whole numbers stay exact.
#[derive(Clone, Debug)]
pub enum Weighted {
    /// Both columns hold only whole numbers.
    Integers(CompactGraph<u64, u64>),
    /// At least one column does not.
    Floats(CompactGraph<f64, f64>),
}

impl Column {
    pub fn new() -> Self {
        Self::Integers(Vec::new())
    }

    /// Adds the value of the next edge. A column that nobody asks for may hold anything.
    pub fn push(&mut self, word: &str, line: usize, numbers: &mut Numbers) {
        match (&mut *self, word.parse()) {
            (Self::Unusable(..), _) => {}
            (Self::Integers(values), Ok(value)) => values.push(value),
            _ => match numbers.read(word, line) {
                Ok(value) if value >= 0.0 => {
                    if let Self::Integers(_) = self {
                        *self = Self::Floats(self.floats());
                    }
                    if let Self::Floats(values) = self {
                        values.push(value);
                    }
                }
                Ok(_) => {
                    *self = Self::Unusable(line, format!("{} is negative or NaN, which a cost cannot be", quote(word)))
                }
                Err(_) if word.is_empty() => *self = Self::Unusable(line, "the edge has no value".into()),
                Err(Problem::Invalid { reason, .. }) => *self = Self::Unusable(line, reason),
                Err(other) => *self = Self::Unusable(line, other.to_string()),
            },
        }
    }

    fn floats(&self) -> Vec<f64> {
        match self {
            Self::Integers(values) => values.iter().map(|&value| value as f64).collect(),
            Self::Floats(values) => values.clone(),
            Self::Unusable(..) => Vec::new(),
        }
    }
}

impl EdgeList {
    /// A list without edges. `node_count` is for nodes that are numbered from 1.
    pub(super) fn new(source: &Source<'_>, node_count: usize, column_names: Vec<String>) -> Self {
        Self {
            path: source.path.into(),
            node_count,
            names: Vec::new(),
            numbers: HashMap::new(),
            positions: None,
            edges: Vec::new(),
            columns: vec![Column::new(); column_names.len()],
            column_names,
            undirected: source.reader.undirected,
        }
    }

    /// The node with this name, which is added if it is new.
    pub(super) fn intern(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.names.push(name.into());
        self.node_count = self.names.len();
        *self.numbers.entry(name.into()).or_insert(self.node_count as u32 - 1)
    }

    pub(super) fn push(
        &mut self,
        source: &Source<'_>,
        ends: [u32; 2],
        both_ways: bool,
        line: usize,
    ) -> Result<(), Problem> {
        source.allow("edges", &[self.edges.len() as u64 + 1])?;
        self.edges.push(Edge { ends, both_ways: both_ways || self.undirected, line });
        Ok(())
    }

    /// Joins the one cost of this list and the one of another, which must have the same edges.
    pub(super) fn paired_with(mut self, mut other: Self) -> Result<Self, Problem> {
        let first = self.path.display();
        if (self.node_count, self.edges.len()) != (other.node_count, other.edges.len()) {
            let [own, others] =
                [&other, &self].map(|list| format!("{} nodes and {} arcs", list.node_count, list.edges.len()));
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
        self.node_count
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
        self.names.is_empty()
    }

    /// The node that the file spells this way.
    pub fn node(&self, name: &str) -> Option<u32> {
        if self.is_numbered() {
            return name.parse::<u32>().ok()?.checked_sub(1).filter(|&node| (node as usize) < self.node_count);
        }
        self.numbers.get(name).copied()
    }

    /// How the file spells a node.
    pub fn name(&self, node: u32) -> Cow<'_, str> {
        self.names.get(node as usize).map_or_else(|| (u64::from(node) + 1).to_string().into(), Cow::from)
    }

    /// What positions are measured in, if every node has one.
    pub fn units(&self) -> Option<Units> {
        self.positions.as_ref().map(|(units, _)| *units)
    }

    /// The two ends of every edge. Empty unless every node has a position.
    pub fn segments(&self) -> Vec<[Position; 2]> {
        let Some((_, positions)) = &self.positions else { return Vec::new() };
        self.edges.iter().map(|edge| edge.ends.map(|node| positions[node as usize])).collect()
    }

    /// A route with the names of its nodes, and their positions if there are any.
    pub fn track<C1: Cost, C2: Cost>(&self, route: &Route<u32, usize, C1, C2>) -> Track {
        let positions = self.positions.as_ref().map_or(&[][..], |(_, positions)| positions);
        let points = route.nodes().iter().filter_map(|&node| Some((*positions.get(node as usize)?, 0.0)));
        let track =
            Track::new(real(route.costs().0), real(route.costs().1), self.units().unwrap_or(Units::METRES), points);
        track.with_names(route.nodes().iter().map(|&node| self.name(node).into()).collect())
    }

    /// The graph with two columns as its costs. If `probability`, the second is the chance of getting
    /// through an edge, and becomes a risk. Edges keep their places in the file, and the ways back of
    /// undirected ones follow them all.
    ///
    /// Without names, it takes columns such as `length` with `risk` or `survival`, or else the only two
    /// columns of numbers.
    ///
    /// # Errors
    /// [`Problem::NoSuchColumn`], [`Problem::NeedsSetting`], and the line of a value that is no cost.
    pub fn to_graph(&self, costs: Option<[&str; 2]>, probability: bool) -> Result<Loaded<Weighted>, FileError> {
        let mut warnings = Vec::new();
        let graph = self
            .choose(costs, probability, &mut warnings)
            .and_then(|(columns, probability)| self.weigh(columns, probability));
        Ok(Loaded::new(graph.map_err(|problem| problem.of(&self.path))?, warnings, None))
    }

    fn choose(
        &self,
        costs: Option<[&str; 2]>,
        probability: bool,
        warnings: &mut Vec<String>,
    ) -> Result<([usize; 2], bool), Problem> {
        let names = &self.column_names;
        if let Some([first, second]) = costs {
            let named = |name| {
                find(names, &[name])?
                    .ok_or_else(|| Problem::NoSuchColumn { wanted: quote(name), columns: names.clone() })
            };
            return Ok(([named(first)?, named(second)?], probability));
        }
        let numeric: Vec<_> = (0..names.len())
            .filter(|&at| !matches!(self.columns[at], Column::Unusable(..)) || names.len() == 2)
            .collect();
        match (find(names, &LENGTH_NAMES)?, find(names, &RISK_NAMES)?, find(names, &PROBABILITY_NAMES)?, &numeric[..]) {
            (Some(length), Some(risk), ..) => Ok(([length, risk], probability)),
            (Some(length), None, Some(survival), _) => {
                warnings.push(format!("took {} as the chance of getting through an edge", quote(&names[survival])));
                Ok(([length, survival], true))
            }
            (length, .., &[first, second]) => {
                let columns = if length == Some(second) { [second, first] } else { [first, second] };
                warnings.push(format!(
                    "took {} and {} as the costs (set costs to change that)",
                    quote(&names[columns[0]]),
                    quote(&names[columns[1]])
                ));
                Ok((columns, probability))
            }
            _ if self.is_numbered() && names.len() == 1 => {
                Err(Problem::invalid("a DIMACS file has one cost; give a second file with the other"))
            }
            _ => Err(Problem::NeedsSetting {
                setting: "costs",
                reason: format!("it is not clear which two columns are the costs, among: {}", names.join(", ")),
            }),
        }
    }

    fn weigh(&self, columns: [usize; 2], probability: bool) -> Result<Weighted, Problem> {
        for at in columns {
            if let Column::Unusable(line, reason) = &self.columns[at] {
                return Err(Problem::at(*line, format!("in column {}, {reason}", quote(&self.column_names[at]))));
            }
        }
        let [first, second] = columns.map(|at| &self.columns[at]);
        if let (Column::Integers(first), Column::Integers(second), false) = (first, second, probability) {
            return self.graph(first, second).map(Weighted::Integers);
        }
        let mut risks = second.floats();
        for (risk, edge) in risks.iter_mut().zip(&self.edges).filter(|_| probability) {
            if *risk > 1.0 {
                return Err(Problem::at(edge.line, format!("{risk} is not a probability from 0 to 1")));
            }
            *risk = risk.ln().abs();
        }
        self.graph(&first.floats(), &risks).map(Weighted::Floats)
    }

    fn graph<C: Cost>(&self, first: &[C], second: &[C]) -> Result<CompactGraph<C, C>, Problem> {
        let edges = || self.edges.iter().zip(first.iter().zip(second));
        let forward = edges().map(|(edge, (&c1, &c2))| (edge.ends[0], edge.ends[1], c1, c2));
        let back =
            edges().filter(|(edge, _)| edge.both_ways).map(|(edge, (&c1, &c2))| (edge.ends[1], edge.ends[0], c1, c2));
        CompactGraph::new(self.node_count, forward.chain(back)).map_err(Problem::invalid)
    }
}

impl std::fmt::Debug for EdgeList {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (nodes, edges) = (self.node_count, self.edges.len());
        f.debug_struct("EdgeList")
            .field("nodes", &nodes)
            .field("edges", &edges)
            .field("columns", &self.column_names)
            .finish()
    }
}
