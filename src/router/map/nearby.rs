//! Judging the curves beside a route, which the hazard field only estimates.
//!
//! Between a safe node and a hazardous one, the field finds some risk all the way. So a search keeps about half a node
//! further from hazards than it must, and takes narrow passages for riskier than they are.

use std::collections::hash_map::Entry;

use super::{Ground, MapRoute};
use crate::Graph;
use crate::graph::NodeMap;
use crate::graph::tiles::Watch;
use crate::terrain::{Edge, Finisher, Stance, Unfinished, edges_of};

/// Routes with more risk than this are not worth a closer look, and neither are edges.
const HOPELESS: f64 = 8.0;

/// The edges near some routes whose risk the field can only estimate, with closer costs.
#[derive(Default)]
pub(super) struct Nearby {
    pub edges: NodeMap<Edge, [f64; 2]>,
    /// The impassable edges that it has looked around.
    blocked: NodeMap<Edge, ()>,
}

impl Nearby {
    /// Judges the edges that run beside a route, and returns whether any of them was new.
    pub fn add(
        &mut self,
        ground: &Ground,
        finisher: &Finisher<'_>,
        route: &MapRoute,
        watch: Watch<'_>,
    ) -> Result<bool, Unfinished> {
        if route.costs().1 > HOPELESS {
            return Ok(false);
        }
        let (beside, before) = (ground.graph.stances_beside(edges_of(route)), self.edges.len());
        let is_doubtful = |to, risk| risk > 0.0 && risk < HOPELESS && beside.binary_search(&to).is_ok();
        self.judge(ground, finisher, &beside, is_doubtful, watch)?;
        Ok(self.edges.len() > before)
    }

    /// Judges all edges from beside those that were found impassable, since the field has missed what blocks them.
    /// It returns whether any of those was new.
    pub fn add_around_blocked(
        &mut self,
        ground: &Ground,
        finisher: &Finisher<'_>,
        watch: Watch<'_>,
    ) -> Result<bool, Unfinished> {
        let before = self.blocked.len();
        for (edge, _) in finisher.judged.iter().filter(|(_, stretch)| stretch.costs()[1].is_infinite()) {
            if self.blocked.insert(*edge, ()).is_none() {
                self.judge(ground, finisher, &ground.graph.stances_beside([*edge].into_iter()), |_, _| true, watch)?;
            }
        }
        Ok(self.blocked.len() > before)
    }

    /// Judges the edges from some stances that are wanted, by their ends and their estimated risks.
    fn judge(
        &mut self,
        ground: &Ground,
        finisher: &Finisher<'_>,
        stances: &[Stance],
        is_wanted: impl Fn(Stance, f64) -> bool,
        watch: Watch<'_>,
    ) -> Result<(), Unfinished> {
        for &from in stances {
            for (to, name, ..) in ground.outgoing(from).filter(|&(to, _, _, risk)| is_wanted(to, risk)) {
                if let Entry::Vacant(entry) = self.edges.entry(([from, to], name)) {
                    watch(2 * size_of::<(Edge, [f64; 2])>()).map_err(Unfinished::Stopped)?;
                    entry.insert(finisher.rough_costs(([from, to], name))?);
                }
            }
        }
        Ok(())
    }
}
