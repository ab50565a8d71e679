//! What a survey may know of this crate's own estimators, to score them faster and as they are meant.

use super::RiskEstimator;
use crate::terrain::{Clearance, Geometric, Probabilities};

/// What an estimator consists of. A wrapper passes on that of what it holds.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations, reason = "it cannot be named outside the crate")]
pub enum Makeup<'e> {
    /// It can only be asked.
    Opaque,
    Riskless,
    Geometric(&'e Geometric),
    FloorPlan(&'e Clearance),
    Stack(&'e Probabilities),
    /// A robot must get past both.
    Product([&'e dyn RiskEstimator; 2]),
    /// It turns the probabilities of another into others.
    Recalibrated(&'e dyn RiskEstimator),
}

impl<'e> Makeup<'e> {
    /// The floor plan that it judges, if any part of it does.
    pub(crate) fn floor_plan(self) -> Option<&'e Clearance> {
        match self {
            Self::FloorPlan(floor) => Some(floor),
            Self::Product(parts) => parts.into_iter().find_map(|part| part.makeup().floor_plan()),
            Self::Recalibrated(inner) => inner.makeup().floor_plan(),
            _ => None,
        }
    }

    /// Whether it finds no risk anywhere.
    pub(crate) fn is_riskless(self) -> bool {
        self.consists_of(&|part| matches!(part, Self::Riskless), false)
    }

    /// Whether it judges nothing but a floor plan.
    pub(crate) fn is_floor_plan(self) -> bool {
        self.consists_of(&|part| matches!(part, Self::FloorPlan(_)), true)
    }

    /// Whether its graphs have a node on every cell. Any further apart, they could miss a door, or a cell of a raster.
    pub(crate) fn needs_every_cell(self) -> bool {
        self.floor_plan().is_some() || self.consists_of(&|part| matches!(part, Self::Riskless | Self::Stack(_)), false)
    }

    /// Whether all of its parts are `such`, perhaps even those that have been `recalibrated`.
    fn consists_of(self, such: &dyn Fn(Self) -> bool, recalibrated: bool) -> bool {
        match self {
            Self::Product(parts) => parts.into_iter().all(|part| part.makeup().consists_of(such, recalibrated)),
            Self::Recalibrated(inner) if recalibrated => inner.makeup().consists_of(such, recalibrated),
            part => such(part),
        }
    }
}
