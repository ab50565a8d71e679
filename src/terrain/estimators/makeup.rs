//! What a survey may know of this crate's own estimators, to score them faster and as they are meant.

use super::RiskEstimator;
use crate::terrain::{Clearance, Geometric, Probabilities, ProbabilityLayer};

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
    Layer(&'e ProbabilityLayer),
    /// It can only be asked, and has learnt from cells of about so many metres.
    Learned(f64),
    /// A robot must get past both.
    Product([&'e dyn RiskEstimator; 2]),
    /// It turns the probabilities of another into others.
    Recalibrated(&'e dyn RiskEstimator),
}

impl<'e> Makeup<'e> {
    /// The first thing that `find` makes of any of its parts.
    pub(crate) fn find<T>(self, find: &mut dyn FnMut(Self) -> Option<T>) -> Option<T> {
        match self {
            Self::Product(parts) => parts.into_iter().find_map(|part| part.makeup().find(find)),
            Self::Recalibrated(inner) => inner.makeup().find(find),
            part => find(part),
        }
    }

    /// The floor plan that it judges, if any part of it does.
    pub(crate) fn floor_plan(self) -> Option<&'e Clearance> {
        self.find(&mut |part| if let Self::FloorPlan(floor) = part { Some(floor) } else { None })
    }

    /// Its layers of probabilities.
    pub(crate) fn layers(self) -> Vec<&'e ProbabilityLayer> {
        let mut layers = Vec::new();
        self.find(&mut |part| {
            layers.extend(if let Self::Layer(layer) = part { Some(layer) } else { None });
            None::<()>
        });
        layers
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
        self.floor_plan().is_some()
            || self.consists_of(&|part| matches!(part, Self::Riskless | Self::Stack(_) | Self::Layer(_)), false)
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
