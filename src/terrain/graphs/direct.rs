//! Direct curves between the ends of a trip.
//!
//! A few moves from each stance cover the ground well, but between two given stances they may need a loop. So each leg
//! also has the Dubins curves that lead straight from its starts to its goals.
//!
//! A route cannot keep away from a hazard beside one of its ends, where the hazard field is at its roughest. So short
//! curves are put to the estimator itself, and the first and the last move of a leg are such curves too.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::field::AroundNode;
use super::templates::Relief;
use super::{MapGraph, Stance};
use crate::graph::tiles::{Hop, Link, Links, Unscored, Watch};
use crate::search::Direction;
use crate::terrain::RiskEstimator;
use crate::terrain::survey::surveyor::Surveyor;
use crate::vehicle::{Steering, Stencil};

/// A leg has about so many curves at most. With more ends than that allows, each start keeps those to its nearest goals.
const MOST_CURVES: usize = 8192;

/// A start has curves to so many nodes at most.
const MOST_NEAREST: usize = 8;

/// A curve of up to so many radii is short.
const SHORT: f64 = 6.0;

/// A goal of more nodes than this is easy to meet without.
const MOST_GOAL_NODES: usize = 1024;

/// The pairs of stances that a graph joins directly.
#[derive(Default)]
pub(super) struct DirectCurves {
    pairs: Vec<[Stance; 2]>,
    links: OnceLock<Links>,
}

impl DirectCurves {
    #[inline]
    pub fn scored(&self) -> Option<&Links> {
        if self.pairs.is_empty() { Some(Links::NONE) } else { self.links.get() }
    }

    pub fn unscored(&self) -> Self {
        Self { pairs: self.pairs.clone(), links: OnceLock::new() }
    }

    /// These curves, with some `links` in place of their own.
    #[cfg(feature = "files")]
    pub fn amended(&self, mut links: Vec<Link>) -> Self {
        links.extend(self.scored().unwrap_or(Links::NONE).all());
        Self { pairs: self.pairs.clone(), links: Links::new(links).into() }
    }
}

impl MapGraph {
    /// This graph with the direct curves of some legs, each given by its starts and its goals. The two share the rest.
    pub fn for_legs<'a>(&self, legs: impl IntoIterator<Item = [&'a [Stance]; 2]>) -> Self {
        let legs = legs.into_iter().filter(|_| matches!(self.steering(), Steering::Radius(_)));
        let pairs = legs.flat_map(|[starts, goals]| self.pairs(starts, goals)).collect();
        Self { direct: DirectCurves { pairs, links: OnceLock::new() }.into(), amended: None, ..self.clone() }
    }

    fn pairs(&self, starts: &[Stance], goals: &[Stance]) -> Vec<[Stance; 2]> {
        let mut places: Vec<_> = goals.chunk_by(|a, b| a.node == b.node).take(MOST_GOAL_NODES + 1).collect();
        if places.len() > MOST_GOAL_NODES || starts.len() > MOST_CURVES {
            return Vec::new();
        }
        let mut pairs = Vec::new();
        for &start in starts {
            let metres = |place: &[Stance]| self.moves.basis.distance(self.offset_between(start.node, place[0].node));
            places.sort_by(|a, b| metres(a).total_cmp(&metres(b)));
            // The nearest few nodes of a region stand for all of it.
            let nearest = places.iter().take(MOST_NEAREST).copied().flatten().take(MOST_CURVES / starts.len());
            pairs.extend(nearest.filter(|&&goal| goal != start).map(|&goal| [start, goal]));
        }
        let ends = [0, 1].map(|end| pairs.iter().map(|pair| pair[end]).collect::<BTreeSet<_>>());
        pairs.extend(ends[0].iter().flat_map(|&start| self.moves_at(start, Direction::Forward)));
        pairs.extend(ends[1].iter().flat_map(|&goal| self.moves_at(goal, Direction::Backward)));
        pairs
    }

    /// The ends of the moves that leave a stance or, backward, that enter it.
    fn moves_at(&self, stance: Stance, direction: Direction) -> impl Iterator<Item = [Stance; 2]> {
        let beside = move |offset, heading| Some(Stance { node: self.lattice.beside(stance.node, offset)?, heading });
        self.moves.all.iter().map(|step| step.hop).filter_map(move |Hop { from, to, offset }| match direction {
            Direction::Forward if from == stance.heading => Some([stance, beside(offset, to)?]),
            Direction::Backward if to == stance.heading => Some([beside(offset.map(|by| -by), from)?, stance]),
            _ => None,
        })
    }

    /// The direct curves that are open, which are scored now if they have not been.
    pub(super) fn links(&self, estimator: &dyn RiskEstimator, watch: Watch<'_>) -> Result<&Links, Unscored> {
        if let Some(links) = self.direct.scored() {
            return Ok(links);
        }
        let (surveyor, mut links) = (self.surveyor(estimator)?, Vec::new());
        for &pair in &self.direct.pairs {
            watch(2 * size_of::<Link>())?;
            links.extend(self.link(&surveyor, pair, watch)?);
        }
        Ok(self.direct.links.get_or_init(|| Links::new(links)))
    }

    fn link(
        &self,
        surveyor: &Surveyor<'_>,
        [from, to]: [Stance; 2],
        watch: Watch<'_>,
    ) -> Result<Option<Link>, Unscored> {
        let curve = self.curve_between([from, to]).filter(|curve| surveyor.is_open(from.node, curve));
        let (Some(curve), Some(templates), Steering::Radius(radius)) = (curve, &self.templates, self.steering()) else {
            return Ok(None);
        };
        let link = |costs: [f32; 2]| {
            (costs[1] < f32::INFINITY).then(|| Link { from: self.number(from), to: self.number(to), costs })
        };
        if curve.length() <= SHORT * radius {
            let costs = surveyor.true_costs(from.node, &curve, self.lattice.rough_step())?;
            return Ok(link(self.lattice.weighing().rounded(costs)));
        }
        let (stencil, cell) =
            (Stencil::new(&curve, &self.moves.basis, &templates.compass), self.lattice.cell(from.node));
        let around = AroundNode {
            field: &self.field,
            tiling: self.lattice.tiling(),
            place: [cell.column as u32, cell.row as u32],
        };
        self.score_field(surveyor, stencil.taps().filter_map(|tap| Some(around.slot_of(tap)?.0)), watch)?;

        let relief = Relief { has_hazards: true, has_slopes: !self.lattice.is_level() };
        let stretch = self.stretch(from.node, self.offset_between(from.node, to.node));
        Ok(link(self.costs_around(&around, &stencil, relief, stretch).map(|[cost]| cost)))
    }
}
