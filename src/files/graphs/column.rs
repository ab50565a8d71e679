//! One column of a graph's edges, as far as it can be a cost.

use super::Amount;
use crate::files::base::text::quote;
use crate::files::base::{Numbers, Problem};

#[derive(Clone, Debug, Default)]
pub(super) struct Column {
    values: Values,
    /// The edges on which it is negative, and holds zero. To pgRouting, those are closed.
    pub negatives: Vec<usize>,
    /// The line and the word of the first of them.
    first_negative: Option<(usize, String)>,
    /// Whether any of them is another number than -1.
    has_true_negatives: bool,
    /// A word whose mark was not clear, and what it was taken for.
    pub doubt: Option<(String, f64)>,
}

#[derive(Clone, Debug)]
enum Values {
    Integers(Vec<u64>),
    Floats(Vec<f64>),
    /// The first line on which it holds something else, and what.
    Unusable(usize, String),
}

impl Default for Values {
    fn default() -> Self {
        Self::Integers(Vec::new())
    }
}

impl Column {
    /// Adds the value of the next edge. A column that nobody asks for may hold anything.
    pub fn push(&mut self, word: &str, line: usize, numbers: &mut Numbers) {
        let count = match (&mut self.values, word.parse()) {
            (Values::Unusable(..), _) => return,
            (Values::Integers(values), Ok(value)) => return values.push(value),
            (Values::Integers(values), _) => values.len(),
            (Values::Floats(values), _) => values.len(),
        };
        match numbers.read(word, line) {
            Ok(value) if value < 0.0 => {
                self.negatives.push(count);
                self.has_true_negatives |= value != -1.0;
                self.first_negative.get_or_insert_with(|| (line, quote(word)));
                self.push("0", line, numbers);
            }
            Ok(value) if value.is_nan() => {
                self.values = Values::Unusable(line, format!("{} is NaN, which a cost cannot be", quote(word)))
            }
            Ok(value) => {
                let mut values =
                    if let Values::Floats(values) = &mut self.values { std::mem::take(values) } else { self.floats() };
                values.push(value.abs());
                (self.values, self.doubt) = (Values::Floats(values), self.doubt.take().or(numbers.doubt.take()));
            }
            Err(_) if word.is_empty() => self.values = Values::Unusable(line, "the edge has no value".into()),
            Err(Problem::Invalid { reason, .. }) => self.values = Values::Unusable(line, reason),
            Err(other) => self.values = Values::Unusable(line, other.to_string()),
        }
    }

    /// Adds a value that is known to be a cost.
    pub fn push_number(&mut self, value: Amount) {
        match (&mut self.values, value) {
            (Values::Integers(values), Amount::Whole(whole)) => values.push(whole),
            (Values::Floats(values), _) => values.push(value.real().abs()),
            _ => self.values = Values::Floats([self.floats(), vec![value.real().abs()]].concat()),
        }
    }

    /// The first line on which it is no number, and why.
    pub fn gap(&self) -> Option<(usize, String)> {
        if let Values::Unusable(line, reason) = &self.values { Some((*line, reason.clone())) } else { None }
    }

    /// The first line on which it is no cost, and why.
    pub fn fault(&self) -> Option<(usize, String)> {
        let negative = self
            .first_negative
            .as_ref()
            .map(|(line, word)| (*line, format!("{word} is negative, which a cost cannot be")));
        negative.or_else(|| self.gap())
    }

    /// Whether it holds numbers, and -1 is the only negative one.
    pub fn is_negative_only_as_a_mark(&self) -> bool {
        !self.has_true_negatives && self.gap().is_none()
    }

    pub fn integers(&self) -> Option<&[u64]> {
        if let Values::Integers(values) = &self.values { Some(values) } else { None }
    }

    pub fn floats(&self) -> Vec<f64> {
        match &self.values {
            Values::Integers(values) => values.iter().map(|&value| value as f64).collect(),
            Values::Floats(values) => values.clone(),
            Values::Unusable(..) => Vec::new(),
        }
    }
}
