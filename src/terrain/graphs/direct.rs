//! Direct curves between the ends of a trip.
//!
//! A few moves from each stance cover the ground well, but between two given stances they may need a loop. So each leg
//! also has the shortest curves that lead straight from its starts to its goals.
//!
//! A route cannot keep away from a hazard beside one of its ends, where the hazard field is at its roughest. So short
//! curves are put to the estimator itself, and the first and the last move of a leg are such curves too.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use super::field::AroundNode;
use super::templates::{Relief, stencil_for};
use super::{MapGraph, Stance};
use crate::graph::tiles::{Hop, Link, Links, Unscored, Watch};
use crate::search::Direction;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Pose, RiskEstimator};
use crate::vehicle::Curve;

/// A leg has about so many curves at most. With more ends than that allows, each start keeps those to its nearest goals.
const MOST_CURVES: usize = 8192;

/// A start has curves to so many nodes at most.
const MOST_NEAREST: usize = 8;

/// A curve of up to so many radii is short.
const SHORT: f64 = 6.0;

/// A goal of more nodes than this is easy to meet without.
const MOST_GOAL_NODES: usize = 1024;

/// A curve of an anchor's fan turns by at most so many radians. One that turns more goes round to come back.
const WIDEST_TURN: f64 = 3.3;

/// The pairs of stances that a graph joins directly.
#[derive(Clone, Default)]
pub(super) struct DirectCurves {
    pub pairs: Vec<[Stance; 2]>,
    /// The poses that some stances stand in for, the pairs that join those to the lattice, and the moves that they lose.
    pub anchors: BTreeMap<Stance, Pose>,
    pub fans: Vec<[Stance; 2]>,
    #[cfg(feature = "files")]
    pub closed: Vec<([Stance; 2], u8)>,
    links: OnceLock<Links>,
}

impl DirectCurves {
    #[inline]
    pub fn scored(&self) -> Option<&Links> {
        if self.pairs.is_empty() && self.fans.is_empty() { Some(Links::NONE) } else { self.links.get() }
    }

    pub fn exact(&self, stance: Stance) -> Option<Pose> {
        self.anchors.get(&stance).copied()
    }

    pub fn unscored(&self) -> Self {
        Self { links: OnceLock::new(), ..self.clone() }
    }

    /// These curves, with some `links` in place of their own.
    #[cfg(feature = "files")]
    pub fn amended(&self, mut links: Vec<Link>) -> Self {
        links.extend(self.scored().unwrap_or(Links::NONE).all());
        Self { links: Links::new(links).into(), ..self.clone() }
    }
}

impl MapGraph {
    /// This graph with the direct curves of some legs, each given by its starts and its goals. The two share the rest.
    pub fn for_legs<'a>(&self, legs: impl IntoIterator<Item = [&'a [Stance]; 2]>) -> Self {
        let legs = legs.into_iter().filter(|_| self.steering().radius().is_some());
        let pairs = legs.flat_map(|[starts, goals]| self.pairs(starts, goals)).collect();
        Self { direct: DirectCurves { pairs, ..DirectCurves::default() }.into(), amended: None, ..self.clone() }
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
    pub(super) fn moves_at(&self, stance: Stance, direction: Direction) -> impl Iterator<Item = [Stance; 2]> {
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
        let (direct, fans) =
            (self.direct.pairs.iter().map(|&pair| (pair, false)), self.direct.fans.iter().map(|&pair| (pair, true)));
        for (pair, is_of_a_fan) in direct.chain(fans) {
            watch(2 * size_of::<Link>())?;
            let is_plain = |curve: &Curve| curve.turning() < WIDEST_TURN && curve.toll == 0.0;
            if let Some(curve) = self.curve_between(pair).filter(|curve| !is_of_a_fan || is_plain(curve)) {
                links.extend(self.link(&surveyor, pair, &curve, watch)?);
            }
        }
        Ok(self.direct.links.get_or_init(|| Links::new(links)))
    }

    fn link(
        &self,
        surveyor: &Surveyor<'_>,
        ends @ [from, to]: [Stance; 2],
        curve: &Curve,
        watch: Watch<'_>,
    ) -> Result<Option<Link>, Unscored> {
        let (Some(templates), Some(radius)) = (&self.templates, self.steering().radius()) else { return Ok(None) };
        if !surveyor.is_open(self.pixel(from), curve) {
            return Ok(None);
        }
        let link =
            |costs| Some(Link { from: self.number(from), to: self.number(to), costs: self.rounded(ends, costs) });
        if curve.length() <= SHORT * radius {
            return Ok(link(surveyor.rough_costs(self.pixel(from), curve)?));
        }
        let (origin, cell) = (self.off_its_node(from), self.lattice.cell(from.node));
        let stencil = stencil_for(curve, origin, &self.lattice, &templates.compass);
        let around = AroundNode {
            field: self.field(),
            tiling: self.lattice.tiling(),
            place: [cell.column as u32, cell.row as u32],
        };
        for (tile, _) in stencil.taps().filter_map(|tap| around.slot_of(tap)) {
            self.score_field(surveyor, tile, watch)?;
        }

        let relief = Relief { has_hazards: true, has_slopes: !self.lattice.is_level() };
        let stretch = self.stretch(from.node, self.offset_between(from.node, to.node));
        Ok(link(self.costs_around(&around, from.node, &stencil, relief, stretch)?.map(|[cost]| cost.into())))
    }
}
