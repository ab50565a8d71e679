//! Direct curves to a trip's goal.
//!
//! A few moves from each stance cover the ground well, but to end on one very stance they may need a loop. So near the
//! goal, and at the start, a stance also has the Dubins curve that leads straight there.

use std::sync::{Arc, Mutex, PoisonError};

use super::moves::Move;
use super::{Stance, TurningGraph};
use crate::graph::NodeMap;
use crate::terrain::{RiskEstimator, TerrainError};

/// The name of a direct edge.
pub(super) const DIRECT: u8 = u8::MAX;

/// A stance within so many radii of a goal has one.
const NEAR: f64 = 3.0;

/// More goals than this are easy to meet without.
const MOST_GOALS: usize = 64;

/// Where a direct edge leads, and its costs.
type Direct = Option<(Stance, [f32; 2])>;

#[derive(Default)]
pub(super) struct Approach {
    starts: Vec<Stance>,
    goals: Vec<Stance>,
    scored: Mutex<NodeMap<Stance, Direct>>,
}

impl<E: RiskEstimator> TurningGraph<E> {
    /// This graph with more edges: the Dubins curve to the nearest of the `goals`, from each of the `starts` and from
    /// each stance within three radii. On open ground the shortest route is then the Dubins curve itself. Both graphs
    /// share what they score.
    pub fn for_trip(&self, starts: &[Stance], goals: &[Stance]) -> Self {
        let is_needed = self.moves.radius > 0.0 && goals.len() <= MOST_GOALS;
        let goals = goals.iter().copied().filter(|&goal| is_needed && self.place(goal).is_some()).collect();
        Self {
            estimator: Arc::clone(&self.estimator),
            survey: self.survey.clone(),
            lattice: self.lattice.clone(),
            moves: Arc::clone(&self.moves),
            blocks: Arc::clone(&self.blocks),
            approach: Approach { starts: starts.to_vec(), goals, scored: Mutex::default() },
        }
    }

    pub(super) fn direct_edge(&self, from: Stance) -> Result<Direct, TerrainError> {
        let Approach { starts, goals, scored } = &self.approach;
        let is_near = |goal: &Stance| self.moves.distance(self.offset(from, *goal)) <= NEAR * self.moves.radius;
        let mut places = goals.chunk_by(|a, b| a.node == b.node).map(|stances| &stances[0]);
        if goals.is_empty() || !starts.contains(&from) && !places.any(is_near) || self.place(from).is_none() {
            return Ok(None);
        }
        let lock = || scored.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = lock().get(&from) {
            return Ok(known);
        }
        let length = |goal: Stance| {
            Some((self.moves.curve([from.heading, goal.heading], self.offset(from, goal))?.length(), goal))
        };
        let nearest = goals
            .iter()
            .copied()
            .filter_map(length)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|nearest| nearest.1 != from);
        let direct = match nearest.and_then(|(_, goal)| Some((goal, self.direct_move(from, goal)?))) {
            Some((goal, step)) => Some((goal, self.score(&self.surveyor()?, from.node, &step)?)),
            None => None,
        };
        Ok(*lock().entry(from).or_insert(direct.filter(|(_, [_, risk])| *risk < f32::INFINITY)))
    }

    pub(super) fn direct_move(&self, from: Stance, to: Stance) -> Option<Move> {
        self.moves.along([from.heading, to.heading], self.offset(from, to))
    }

    fn offset(&self, from: Stance, to: Stance) -> [i32; 2] {
        let [from, to] = [from, to].map(|stance| self.lattice.cell(stance.node));
        [to.column as i32 - from.column as i32, to.row as i32 - from.row as i32]
    }
}
