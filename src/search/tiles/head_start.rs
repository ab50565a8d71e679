//! A second thread's head start on the sweep back from the goals.
//!
//! The first gap of a query has no other to work beside, and it takes two sweeps: there and back. The second is
//! steered by the first, but it can begin without that. So it runs alongside, and what it has found by the turn is
//! taken over. Distances do not depend on the order of visits, so it changes no answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Tiled;
use super::scoring::WhenUnscored;
use super::sweep::TileSweep;
use crate::search::{Direction, Halt, Limits, Meter};

/// The sweep back, and whether it belongs to the sweep that is under way.
#[derive(Debug, Default)]
pub(super) struct HeadStart {
    back: Option<Box<TileSweep>>,
    has_begun: bool,
}

impl HeadStart {
    pub fn forget(&mut self) {
        self.has_begun = false;
    }
}

impl TileSweep {
    /// As [`Self::spread`], with a second thread where that helps.
    pub(super) fn spread_with_help(
        &mut self,
        net: &Tiled<'_>,
        direction: Direction,
        goals: &[u32],
        slack: i32,
        meter: &mut Meter,
    ) -> Result<i32, Halt> {
        let is_first_sweep = self.is_guided && !self.has_main_cost;
        match direction {
            Direction::Forward if meter.has_helper && is_first_sweep => {
                return self.spread_from_both_ends(net, goals, slack, meter);
            }
            Direction::Forward => {}
            Direction::Backward => self.take_over_head_start(net),
        }
        self.spread(net, direction, goals, slack, meter)
    }

    /// As a forward [`Self::spread`], while another thread sweeps back for just as long.
    fn spread_from_both_ends(
        &mut self,
        net: &Tiled<'_>,
        goals: &[u32],
        slack: i32,
        meter: &mut Meter,
    ) -> Result<i32, Halt> {
        // Ground that only the sweep back would reach is not worth scoring.
        let reversed = Tiled { when_unscored: WhenUnscored::GiveUp, ..net.reversed() };
        let mut back = self.lend_sweep_back(&reversed);
        let is_done = Arc::new(AtomicBool::new(false));
        let mut until_done = Meter::start(&Limits::new().cancel_flag(Arc::clone(&is_done)));
        let at_goal = rayon::in_place_scope(|scope| {
            scope.spawn(|_| drop(back.spread(&reversed, Direction::Backward, &[], 0, &mut until_done)));
            let at_goal = self.spread(net, Direction::Forward, goals, slack, meter);
            is_done.store(true, Ordering::Relaxed);
            at_goal
        });
        self.head_start.back = Some(back);
        at_goal
    }

    /// The sweep back as far as it has come, for the caller to return. At first it stands at the goals.
    fn lend_sweep_back(&mut self, reversed: &Tiled<'_>) -> Box<Self> {
        let mut back = self.head_start.back.take().unwrap_or_default();
        if !std::mem::replace(&mut self.head_start.has_begun, true) {
            back.restart(reversed, self.factors, 0.0);
            back.limit = self.limit;
            back.start_within(reversed, self.max_length.into());
        }
        back
    }

    /// After the turn, goes on from where the other thread has come, if it has begun.
    fn take_over_head_start(&mut self, net: &Tiled<'_>) {
        let has_begun = std::mem::take(&mut self.head_start.has_begun);
        let Some(back) = self.head_start.back.take_if(|_| has_begun) else { return };
        for &block in back.field.admitted() {
            let spare = self.field.take_over(&back.field, block, back.limit - self.limit);
            if spare > 0 && back.field.state(block) > Some(0) {
                self.enqueue(net, block, spare);
            }
        }
        self.head_start.back = Some(back);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Graph;
    use crate::graph::tiles::Links;
    use crate::random::Random;
    use crate::search::sweeps::Sweep;
    use crate::search::{Itinerary, Weights};
    use crate::terrain::{Grid, Survey, TerrainGraph};

    /// What is left at each node after a sweep there and back, with a head start of so many steps.
    fn there_and_back(net: &Tiled<'_>, head_start: Option<u64>) -> Vec<i32> {
        let (mut sweep, meter, reversed) = (TileSweep::default(), &mut Meter::unlimited(), net.reversed());
        sweep.reset(net, Weights::new([0.005, 0.01]), 0.6);
        sweep.start_within(net, f64::INFINITY);
        if let Some(steps) = head_start {
            let (mut back, limits) = (sweep.lend_sweep_back(&reversed), Limits::new().max_work(steps));
            drop(back.spread(&reversed, Direction::Backward, &[], 0, &mut Meter::start(&limits)));
            sweep.head_start.back = Some(back);
        }
        sweep.spread(net, Direction::Forward, &[], 0, meter).unwrap();
        sweep.lower_limit(0.5);
        sweep.turn();
        sweep.start(net, net.goals);
        sweep.spread_with_help(net, Direction::Backward, &[], 0, meter).unwrap();
        (0..64 * 64).map(|node| sweep.field.left_at(node)).collect()
    }

    #[test]
    fn a_head_start_of_any_length_changes_no_distance() {
        let mut random = Random::new(5);
        let layers: Vec<_> = (0..8 * 64 * 64).map(|_| random.between(0.1, 1.0) as f32).collect();
        let graph = TerrainGraph::from_probabilities(Grid::new(64, 64, 1.0).unwrap(), &layers, Survey::new()).unwrap();
        let tiles = graph.internals().tiled().unwrap().tiles();
        let trip = Itinerary::new(&tiles, vec![9 * 64], &[], vec![54 * 64 + 63]);
        let net = Tiled::new(tiles, Links::NONE, &trip);
        let alone = there_and_back(&net, None);
        assert!((200..4000).contains(&alone.iter().filter(|&&left| left > 0).count()));
        for steps in (0..2000).step_by(40).chain([u64::MAX]) {
            assert!(there_and_back(&net, Some(steps)) == alone, "{steps} steps");
        }
    }
}
