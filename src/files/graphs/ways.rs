//! The columns that hold the costs of the way there and of the way back, and the graph that they make.

use super::column::Column;
use super::costs::Weighted;
use super::edge_list::EdgeList;
use crate::files::base::text::{quote, words_of};
use crate::files::base::{Problem, find};
use crate::{CompactGraph, Cost};

/// The words that make a column another's for the way back.
pub(super) const REVERSE: [&str; 3] = ["reverse", "rev", "backward"];

/// osm2po closes a direction with this cost. It counts so where the other direction costs under a thousandth of it.
const PROHIBITIVE: f64 = 1e6;

/// The columns of both costs for one direction, and the edges that are closed in it.
#[derive(Debug)]
struct Way {
    costs: [usize; 2],
    is_closed: Vec<bool>,
}

/// The way there and the way back.
#[derive(Debug)]
pub(super) struct Ways {
    ways: [Way; 2],
    leads_back: bool,
    /// Whether an edge that is open both ways can be taken either way at either cost, as in pgRouting's undirected graphs.
    shares_costs: bool,
}

impl EdgeList {
    /// Whether some column may give a cost for the way back.
    pub(super) fn may_have_reverse_costs(&self) -> bool {
        let is_reverse_cost = |at: usize| self.column_names[at].eq_ignore_ascii_case("reverse_cost");
        (0..self.columns.len()).any(|at| self.forward_of(at).is_some() || is_reverse_cost(at))
    }

    /// The column whose way back this one gives.
    fn forward_of(&self, column: usize) -> Option<usize> {
        let words = words_of(&self.column_names[column]);
        let rest: Vec<_> = words.iter().filter(|word| !REVERSE.contains(&word.as_str())).cloned().collect();
        (rest.len() < words.len()).then(|| self.column_names.iter().position(|name| words_of(name) == rest))?
    }

    /// The ways for two columns of `costs`. Only their own reverse columns and pgRouting's `reverse_cost` make edges lead back.
    pub(super) fn ways(&self, costs: [usize; 2], warnings: &mut Vec<String>) -> Result<Ways, Problem> {
        let reverse_of = |column| (0..self.columns.len()).find(|&at| self.forward_of(at) == Some(column));
        let [gate, back_gate] = [find(&self.column_names, &["cost"])?, find(&self.column_names, &["reverse_cost"])?];
        let back = [
            reverse_of(costs[0]).or(back_gate.filter(|_| gate.is_none())).unwrap_or(costs[0]),
            reverse_of(costs[1]).unwrap_or(costs[1]),
        ];
        let has_reverse_costs = back != costs || back_gate.is_some();
        let mut ways = if has_reverse_costs {
            let gates = |costs: [usize; 2], gate: Option<usize>| Vec::from_iter(costs.into_iter().chain(gate));
            [
                self.way(costs, &gates(costs, gate.filter(|_| back_gate.is_some())))?,
                self.way(back, &gates(back, back_gate))?,
            ]
        } else {
            let gates = Vec::from_iter(gate.filter(|&gate| self.columns[gate].is_negative_only_as_a_mark()));
            let closed = gates.iter().map(|&gate| self.columns[gate].negatives.len()).sum::<usize>();
            warnings.extend(
                (closed > 0).then(|| format!("{closed} edges have a cost of -1, and are closed as in pgRouting")),
            );
            [self.way(costs, &gates)?, self.way(costs, &gates)?]
        };
        if let Some((gate, back_gate)) = gate.zip(back_gate).filter(|(gate, _)| !costs.contains(gate)) {
            warnings.extend(self.close_prohibitive([gate, back_gate], &mut ways));
        }
        for (way, direction) in ways.iter_mut().zip(0..) {
            way.is_closed
                .iter_mut()
                .zip(&self.flows)
                .for_each(|(is_closed, flow)| *is_closed |= !flow.allows(direction));
        }
        let leads_back = has_reverse_costs || !self.returns_are_in_doubt;
        Ok(Ways { shares_costs: self.undirected && back_gate.is_some() && back != costs, ways, leads_back })
    }

    /// A direction with these `costs`, which is closed where any of the `gates` is negative.
    fn way(&self, costs: [usize; 2], gates: &[usize]) -> Result<Way, Problem> {
        for at in costs.iter().chain(gates) {
            let column = &self.columns[*at];
            if let Some((line, reason)) = if gates.contains(at) { column.gap() } else { column.fault() } {
                return Err(Problem::at(line, format!("in column {}, {reason}", quote(&self.column_names[*at]))));
            }
        }
        let mut is_closed = vec![false; self.edges.len()];
        gates.iter().flat_map(|&gate| &self.columns[gate].negatives).for_each(|&place| is_closed[place] = true);
        Ok(Way { costs, is_closed })
    }

    /// Closes each direction whose column among the `gates` is prohibitive, though other columns are the costs. It returns a warning.
    fn close_prohibitive(&self, gates: [usize; 2], ways: &mut [Way; 2]) -> Option<String> {
        let (costs, mut count) = (gates.map(|gate| self.columns[gate].floats()), 0);
        for (way, own) in ways.iter_mut().zip(0..) {
            for ((is_closed, &cost), &opposite) in way.is_closed.iter_mut().zip(&costs[own]).zip(&costs[1 - own]) {
                if cost >= PROHIBITIVE && cost > 1000.0 * opposite {
                    (*is_closed, count) = (true, count + 1);
                }
            }
        }
        (count > 0)
            .then(|| format!("took {count} edges for one-way, since their cost or reverse_cost is a million or more"))
    }

    /// The graph along these ways. If `is_chance`, its second column holds probabilities.
    pub(super) fn weigh(&self, ways: &Ways, is_chance: bool) -> Result<Weighted, Problem> {
        let columns = ways.ways.each_ref().map(|way| way.costs.map(|at| &self.columns[at]));
        if let ([[Some(a), Some(b)], [Some(c), Some(d)]], false) =
            (columns.map(|way| way.map(Column::integers)), is_chance)
        {
            return self.graph(ways, [[a, b], [c, d]], 0).map(Weighted::Integers);
        }
        let mut values = columns.map(|way| way.map(Column::floats));
        for (value, edge) in values.iter_mut().flat_map(|way| way[1].iter_mut().zip(&self.edges)).filter(|_| is_chance)
        {
            if *value > 1.0 {
                return Err(Problem::at(edge.line, format!("{value} is not a probability from 0 to 1")));
            }
            *value = value.ln().abs();
        }
        self.graph(ways, values.each_ref().map(|way| way.each_ref().map(Vec::as_slice)), 0.0).map(Weighted::Floats)
    }

    fn graph<C: Cost>(&self, ways: &Ways, values: [[&[C]; 2]; 2], zero: C) -> Result<CompactGraph<C, C>, Problem> {
        let is_open = |way: usize, place: usize| !ways.ways[way].is_closed[place];
        // An edge in one direction at the costs of one way, or else a loop that keeps its place.
        let edge = |direction: usize, costs_of: Option<usize>, place: usize| {
            let ends = self.edges[place].ends;
            match costs_of {
                Some(way) => (ends[direction], ends[1 - direction], values[way][0][place], values[way][1][place]),
                None => (ends[direction], ends[direction], zero, zero),
            }
        };
        let may_borrow = self.undirected && self.flows.is_empty();
        let own = |way: usize, place: usize| {
            edge(
                way,
                [way, 1 - way].into_iter().take(1 + usize::from(may_borrow)).find(|&way| is_open(way, place)),
                place,
            )
        };
        let shared = |(way, place): (usize, usize)| {
            edge(way, (is_open(0, place) && is_open(1, place)).then_some(1 - way), place)
        };

        let returns = self.returns.iter().map(|&place| place as usize).filter(|_| ways.leads_back);
        let (there, back) =
            ((0..self.edges.len()).map(|place| own(0, place)), returns.clone().map(|place| own(1, place)));
        let again = (0..2).filter(|_| ways.shares_costs).flat_map(|way| returns.clone().map(move |place| (way, place)));
        CompactGraph::new(self.node_count(), there.chain(back).chain(again.map(shared))).map_err(Problem::invalid)
    }
}
