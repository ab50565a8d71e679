//! Which two columns of a graph file are its costs, and the graph that they make.

use super::edge_list::EdgeList;
use super::names::LABELS;
use super::ways::REVERSE;
use crate::CompactGraph;
use crate::files::base::roles::{has_word, require};
use crate::files::base::text::quote;
use crate::files::base::{Columns, FileError, Match, Problem, Role, find, warning_of_doubt};
use crate::files::loaded::Loaded;
use crate::terrain::CostNames;

/// The words that tell what a column is, the likeliest first.
const LENGTH: [&str; 11] =
    ["length", "distance", "c1", "cost1", "weight", "cost", "len", "dist", "metres", "meters", "km"];
const RISK: [&str; 5] = ["risk", "c2", "cost2", "hazard", "danger"];
const SURVIVAL: [&str; 2] = ["survival", "success"];
const CHANCE: [&str; 4] = ["survival", "success", "probability", "prob"];

/// Columns of numbers that are no costs.
const OTHERS: [&str; 9] = ["key", "index", "unnamed", "x1", "y1", "x2", "y2", "oneway", "directed"];

/// Whether a second cost of this name is a risk, or says nothing of what it is.
pub(crate) fn is_a_risk(name: &str) -> bool {
    has_word(name, &RISK)
}

/// A graph with two costs. Whole numbers stay exact.
#[derive(Clone, Debug)]
pub enum Weighted {
    /// Both columns hold only whole numbers.
    Integers(CompactGraph<u64, u64>),
    /// At least one column does not.
    Floats(CompactGraph<f64, f64>),
}

impl EdgeList {
    /// The graph with two columns as its costs. If `probability`, the second is the chance of getting
    /// through an edge, and becomes a risk. Edges keep their places in the file, and the ways back of
    /// undirected ones follow them all.
    ///
    /// Without names, it takes columns such as `length` with `risk` or `survival`, or else the only two
    /// columns of numbers.
    ///
    /// As in pgRouting, `reverse_cost` makes every edge lead back too, and a negative cost then closes that direction. So does a
    /// column such as `time_backward` where `time` is a cost. A table's one-way flags count too. A closed edge keeps its place,
    /// as a loop of no cost.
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
                |[first, second]| Ok([require(&self.column_names, first)?, require(&self.column_names, second)?]),
            )?;
            let is_chance = probability || self.is_chance(columns[1], costs.is_none(), &mut warnings);
            let doubts = columns.iter().filter_map(|&at| self.columns[at].doubt.as_ref());
            warnings.extend(doubts.map(|(word, value)| warning_of_doubt(word, *value)));
            Ok((self.weigh(&self.ways(columns, &mut warnings)?, is_chance)?, self.cost_names(columns, is_chance)))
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

    fn has_word(&self, column: usize, words: &[&str]) -> bool {
        has_word(&self.column_names[column], words)
    }

    fn choose(&self, warnings: &mut Vec<String>) -> Result<[usize; 2], Problem> {
        let (names, mut header) = (&self.column_names, Columns::new(&self.column_names).set_by("costs"));
        let is_label = |at: usize| self.has_word(at, &LABELS[..1]) || LABELS.contains(&&*names[at].to_lowercase());
        let is_cost = |at| !is_label(at) && !self.has_word(at, &OTHERS) && !self.has_word(at, &REVERSE);
        let numeric: Vec<_> = (0..names.len())
            .filter(|&at| is_cost(at) && self.columns[at].gap().is_none() || names.len() == 2)
            .collect();
        // A column of just such a name is meant, even if a fault in it must then be told.
        let is_named = |at: usize| [&LENGTH[..], &RISK, &CHANCE].concat().contains(&&*names[at].to_lowercase());
        header.rule_out(|at| !numeric.contains(&at) && !is_named(at));
        // A doubt about one cost is settled if there are only two columns of numbers.
        let by_words =
            |header: &Columns<'_>, words: &[&str]| match header.find(Role { key: "cost", names: words, words }) {
                Err(Problem::NeedsSetting { .. }) => Ok(None),
                found => found,
            };
        let second = by_words(&header, &RISK)?.map_or_else(|| by_words(&header, &CHANCE), |risk| Ok(Some(risk)))?;
        header.rule_out(|at| Some(at) == second.map(Match::place));
        let first = by_words(&header, &LENGTH)?;
        let are_sure = matches!([first, second], [Some(Match::Sure(_)), Some(Match::Sure(_))]);
        let columns = match (first.map(Match::place), second.map(Match::place), &numeric[..]) {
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
        if !are_sure {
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
}
