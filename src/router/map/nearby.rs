//! Judging the curves beside a route, which the hazard field only estimates.
//!
//! Between a safe node and a hazardous one, the field finds some risk all the way. So a search keeps about half a node
//! further from hazards than it must, and takes narrow passages for riskier than they are.

use super::{Ground, MapRoute};
use crate::Graph;
use crate::graph::NodeMap;
use crate::graph::tiles::Watch;
use crate::terrain::{Edge, Finisher, Unfinished};

/// Routes with more risk than this are not worth a closer look, and neither are edges.
const HOPELESS: f64 = 8.0;

/// The edges near some routes whose risk the field can only estimate, with closer costs.
#[derive(Default)]
pub(super) struct Nearby(pub NodeMap<Edge, [f64; 2]>);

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
        let (beside, before) = (ground.graph.stances_beside(route.nodes()), self.0.len());
        for &from in &beside {
            let is_doubtful = |&(to, _, _, risk): &(_, u8, f64, f64)| {
                risk > 0.0 && risk < HOPELESS && beside.binary_search(&to).is_ok()
            };
            for (to, name, ..) in ground.outgoing(from).filter(is_doubtful) {
                if let std::collections::hash_map::Entry::Vacant(entry) = self.0.entry(([from, to], name)) {
                    watch(2 * size_of::<(Edge, [f64; 2])>()).map_err(Unfinished::Stopped)?;
                    entry.insert(finisher.rough_costs([from, to])?);
                }
            }
        }
        Ok(self.0.len() > before)
    }
}
