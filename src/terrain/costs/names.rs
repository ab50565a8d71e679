//! What the two costs are called.

use super::{Measure, StepCost};

/// The names of the two costs, and whether the second is a risk, so that a route has a survival.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct CostNames {
    pub names: [String; 2],
    pub has_survival: bool,
}

impl CostNames {
    pub const USUAL: [&str; 2] = ["length", "risk"];

    pub fn new(names: [&str; 2], has_survival: bool) -> Self {
        Self { names: names.map(String::from), has_survival }
    }

    /// Those of two costs of a step.
    pub fn of([first, second]: [&dyn StepCost; 2]) -> Self {
        let names = [first.name().unwrap_or("first"), second.name().unwrap_or("second")];
        let names = if names[0] == names[1] { ["first", "second"] } else { names };
        Self::new(names, second.measure() == Some(Measure::Risk))
    }

    pub fn get(&self) -> [&str; 2] {
        self.names.each_ref().map(String::as_str)
    }

    /// What a table or an axis calls each of two costs. On a map, this crate's own have units, unless a layer or reversing
    /// has weighed the first.
    #[cfg(any(feature = "files", feature = "pictures"))]
    pub fn headings(names: [&str; 2], is_on_map: bool, is_weighed: bool) -> [String; 2] {
        [(names[0], is_weighed), (names[1], false)].map(|(name, is_weighed)| match name {
            "length" if is_weighed => "cost".into(),
            "length" | "ascent" if is_on_map && !is_weighed => format!("{name} (m)"),
            "time" if is_on_map => "time (s)".into(),
            _ => name.into(),
        })
    }
}

impl Default for CostNames {
    fn default() -> Self {
        Self::new(Self::USUAL, true)
    }
}
