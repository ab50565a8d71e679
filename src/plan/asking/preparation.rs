//! What a planner computes ahead of its queries.

use crate::search::{Copied, Halt, InPlace, Landmarks, Meter, Network, SPARSE};
use crate::{Cost, Graph};

/// What a planner computes ahead of its queries.
pub(crate) struct Preparation<G: Graph<C1, C2>, C1: Cost, C2: Cost> {
    pub landmarks: Landmarks,
    /// `None` for a dense graph that is read in place, which has no bends or dead ends worth bypassing.
    pub copy: Option<Copied<G, C1, C2>>,
}

impl<G: Graph<C1, C2>, C1: Cost, C2: Cost> Preparation<G, C1, C2> {
    /// `bound` is the graph's index bound.
    pub fn new(graph: &G, bound: usize, meter: &mut Meter) -> Result<Self, Halt> {
        if G::IN_PLACE && Self::check_in_place(graph, bound, meter)? > SPARSE * bound {
            return Ok(Self { landmarks: Landmarks::new(&InPlace::new(graph, true)?, meter)?, copy: None });
        }
        let (copy, original) = Copied::new(graph, bound, meter)?;
        Ok(Self { landmarks: Landmarks::new(&original, meter)?, copy: Some(copy) })
    }

    /// Opens every node, and counts the edges.
    fn check_in_place(graph: &G, bound: usize, meter: &mut Meter) -> Result<usize, Halt> {
        let (net, mut edges) = (InPlace::new(graph, false)?, 0);
        for node in 0..bound {
            meter.step(|| 0)?;
            net.open(node as u32, meter)?;
            edges += graph.node_at(node).map_or(0, |node| graph.outgoing(node).count());
        }
        Ok(edges)
    }
}
