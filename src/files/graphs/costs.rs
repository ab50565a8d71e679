//! Which two columns of a graph file are its costs, and the graph that they make.

use super::column::Column;
use super::edge_list::EdgeList;
use super::names::LABELS;
use crate::files::base::text::{quote, words_of};
use crate::files::base::{FileError, Problem, find};
use crate::files::loaded::Loaded;
use crate::terrain::CostNames;
use crate::{CompactGraph, Cost};

/// The words that tell what a column is, the likeliest first.
const LENGTH: [&str; 11] =
    ["length", "distance", "c1", "cost1", "weight", "cost", "len", "dist", "metres", "meters", "km"];
const RISK: [&str; 5] = ["risk", "c2", "cost2", "hazard", "danger"];
const SURVIVAL: [&str; 2] = ["survival", "success"];
const CHANCE: [&str; 4] = ["survival", "success", "probability", "prob"];
const REVERSE: [&str; 3] = ["reverse", "rev", "backward"];

/// Columns of numbers that are no costs.
const OTHERS: [&str; 7] = ["key", "index", "unnamed", "x1", "y1", "x2", "y2"];

/// Whether a second cost of this name is a risk, or says nothing of what it is.
pub(crate) fn is_a_risk(name: &str) -> bool {
    words_of(name).iter().any(|word| RISK.contains(&word.as_str()))
}

/// A graph with two costs. Whole numbers stay exact.
#[derive(Clone, Debug)]
pub enum Weighted {
    /// Both columns hold only whole numbers.
    Integers(CompactGraph<u64, u64>),
    /// At least one column does not.
    Floats(CompactGraph<f64, f64>),
}

/// The columns of both costs for one direction, and those that close an edge where they are negative.
#[derive(Debug)]
struct Way {
    costs: [usize; 2],
    gates: Vec<usize>,
}

impl EdgeList {
    /// The graph with two columns as its costs. If `probability`, the second is the chance of getting
    /// through an edge, and becomes a risk. Edges keep their places in the file, and the ways back of
    /// undirected ones follow them all.
    ///
    /// Without names, it takes columns such as `length` with `risk` or `survival`, or else the only two
    /// columns of numbers.
    ///
    /// As in pgRouting, a column such as `reverse_cost` makes every edge lead back too, and a negative cost then
    /// closes that direction. A closed edge keeps its place, as a loop of no cost.
    ///
    /// # Errors
    /// [`Problem::NoSuchColumn`], [`Problem::NeedsSetting`], and the line of a value that is no cost.
    pub fn to_graph(&self, costs: Option<[&str; 2]>, probability: bool) -> Result<Loaded<Weighted>, FileError> {
        Ok(self.to_named_graph(costs, probability)?.map(|(graph, _)| graph))
    }

    /// That graph, and what its costs are called.
    pub(crate) fn to_named_graph(
        &self,
        costs: Option<[&str; 2]>,
        probability: bool,
    ) -> Result<Loaded<(Weighted, CostNames)>, FileError> {
        let mut warnings = Vec::new();
        let mut weigh = || {
            let columns = costs.map_or_else(
                || self.choose(&mut warnings),
                |[first, second]| Ok([self.named(first)?, self.named(second)?]),
            )?;
            let is_chance = probability || self.is_chance(columns[1], costs.is_none(), &mut warnings);
            for (word, value) in columns.iter().filter_map(|&at| self.columns[at].doubt.as_ref()) {
                warnings.push(format!(
                    "took {} as {value}; its mark could be a decimal one or one for thousands",
                    quote(word)
                ));
            }
            Ok((self.weigh(&self.ways(columns)?, is_chance)?, self.cost_names(columns, is_chance)))
        };
        let graph = weigh().map_err(|problem: Problem| problem.of(&self.path))?;
        Ok(Loaded::new(graph, warnings))
    }

    /// The names of two columns. A chance has become a risk, and DIMACS files name nothing.
    fn cost_names(&self, columns: [usize; 2], is_chance: bool) -> CostNames {
        let [first, second] = columns.map(|at| &*self.column_names[at]);
        match (if is_chance { "risk" } else { second }, self.is_numbered()) {
            (_, true) => CostNames::default(),
            (second, _) if second == first => {
                CostNames::new([&format!("{first}_1"), &format!("{second}_2")], is_a_risk(second))
            }
            (second, _) => CostNames::new([first, second], is_a_risk(second)),
        }
    }

    fn named(&self, name: &str) -> Result<usize, Problem> {
        find(&self.column_names, &[name])?
            .ok_or_else(|| Problem::NoSuchColumn { wanted: quote(name), columns: self.column_names.clone() })
    }

    fn has_word(&self, column: usize, words: &[&str]) -> bool {
        words_of(&self.column_names[column]).iter().any(|word| words.contains(&&**word))
    }

    fn choose(&self, warnings: &mut Vec<String>) -> Result<[usize; 2], Problem> {
        let names = &self.column_names;
        let is_label = |at: usize| self.has_word(at, &LABELS[..1]) || LABELS.contains(&&*names[at].to_lowercase());
        let is_candidate = |&at: &usize| {
            self.columns[at].gap().is_none()
                && !is_label(at)
                && !self.has_word(at, &OTHERS)
                && !self.has_word(at, &REVERSE)
        };
        let numeric: Vec<_> = (0..names.len()).filter(|at| is_candidate(at) || names.len() == 2).collect();
        // A column of just that name, or else the only one with such a word in its name.
        let by_words = |words: &[&str], but: Option<usize>| {
            let mut similar = numeric.iter().copied().filter(|&at| self.has_word(at, words) && Some(at) != but);
            find(names, words).map(|exact| exact.or(similar.next().filter(|_| similar.next().is_none())))
        };
        let second = by_words(&RISK, None)?.or(by_words(&CHANCE, None)?);
        let columns = match (by_words(&LENGTH, second)?, second, &numeric[..]) {
            (Some(length), Some(risk), _) => [length, risk],
            (length, risk, &[first, second]) if length == Some(second) || risk == Some(first) => [second, first],
            (.., &[first, second]) => [first, second],
            _ if self.is_numbered() && names.len() == 1 => {
                return Err(Problem::invalid("a DIMACS file has one cost; give a second file with the other"));
            }
            _ => {
                let reason = format!("it is not clear which two columns are the costs, among: {}", names.join(", "));
                return Err(Problem::NeedsSetting { setting: "costs", reason });
            }
        };
        let [first, second] = columns.map(|at| names[at].to_lowercase());
        if !LENGTH.contains(&&*first) || !RISK.contains(&&*second) && !CHANCE.contains(&&*second) {
            let [first, second] = columns.map(|at| quote(&names[at]));
            warnings.push(format!("took {first} and {second} as the costs (set costs to change that)"));
        }
        Ok(columns)
    }

    /// Whether a second column that was not declared a chance is one, going by its name.
    fn is_chance(&self, column: usize, was_chosen: bool, warnings: &mut Vec<String>) -> bool {
        let name = quote(&self.column_names[column]);
        if !self.has_word(column, &CHANCE) || self.has_word(column, &RISK) {
            return false;
        }
        let is_plain = find(&self.column_names, &CHANCE).is_ok_and(|found| found == Some(column));
        let is_chance = was_chosen && is_plain
            || self.has_word(column, &SURVIVAL) && self.columns[column].floats().iter().all(|&value| value <= 1.0);
        warnings.push(match is_chance {
            true => format!("took {name} as the chance of getting through an edge"),
            false => format!(
                "took {name} as a risk, of which less is better; set probability if it is the chance of getting through"
            ),
        });
        is_chance
    }

    /// Whether some column gives a cost for the way back.
    pub(super) fn has_reverse_costs(&self) -> bool {
        (0..self.columns.len())
            .any(|at| self.forward_of(at).is_some() || self.column_names[at].eq_ignore_ascii_case("reverse_cost"))
    }

    /// The column whose way back this one gives.
    fn forward_of(&self, column: usize) -> Option<usize> {
        let words = words_of(&self.column_names[column]);
        let rest: Vec<_> = words.iter().filter(|word| !REVERSE.contains(&word.as_str())).cloned().collect();
        (rest.len() < words.len()).then(|| self.column_names.iter().position(|name| words_of(name) == rest))?
    }

    /// The columns for the way there, and for the way back.
    fn ways(&self, costs: [usize; 2]) -> Result<[Way; 2], Problem> {
        let reverse_of = |column| (0..self.columns.len()).find(|&at| self.forward_of(at) == Some(column));
        let [gate, back_gate] = [find(&self.column_names, &["cost"])?, find(&self.column_names, &["reverse_cost"])?];
        let back = [
            reverse_of(costs[0]).or(back_gate.filter(|_| gate.is_none())).unwrap_or(costs[0]),
            reverse_of(costs[1]).unwrap_or(costs[1]),
        ];
        let has_gates = self.has_reverse_costs();
        let way = |costs: [usize; 2], gate: Option<usize>| Way {
            costs,
            gates: costs.into_iter().chain(gate).filter(|_| has_gates).collect(),
        };
        let ways = [way(costs, gate.filter(|_| back_gate.is_some())), way(back, back_gate)];
        for &at in ways.iter().flat_map(|way| way.costs.iter().chain(&way.gates)) {
            if let Some((line, reason)) = if has_gates { self.columns[at].gap() } else { self.columns[at].fault() } {
                return Err(Problem::at(line, format!("in column {}, {reason}", quote(&self.column_names[at]))));
            }
        }
        Ok(ways)
    }

    fn weigh(&self, ways: &[Way; 2], is_chance: bool) -> Result<Weighted, Problem> {
        let columns = ways.each_ref().map(|way| way.costs.map(|at| &self.columns[at]));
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

    fn graph<C: Cost>(&self, ways: &[Way; 2], values: [[&[C]; 2]; 2], zero: C) -> Result<CompactGraph<C, C>, Problem> {
        let is_open = |way: usize, place: usize| {
            ways[way].gates.iter().all(|&gate| self.columns[gate].negatives.binary_search(&place).is_err())
        };
        let edge = |way: usize, place: usize| {
            let ends = self.edges[place].ends;
            match [way, 1 - way].into_iter().take(1 + usize::from(self.undirected)).find(|&way| is_open(way, place)) {
                Some(open) => (ends[way], ends[1 - way], values[open][0][place], values[open][1][place]),
                None => (ends[way], ends[way], zero, zero),
            }
        };
        let (there, back) = (
            (0..self.edges.len()).map(|place| edge(0, place)),
            self.returns.iter().map(|&place| edge(1, place as usize)),
        );
        CompactGraph::new(self.node_count(), there.chain(back)).map_err(Problem::invalid)
    }
}
