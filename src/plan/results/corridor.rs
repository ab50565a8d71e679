//! The ground that nearly best routes pass.

use crate::Error;
use crate::plan::Routes;
use crate::plan::method::answer::Answer;
use crate::search::{Halt, Network, Objective, Search, Weights};

/// The nodes that lie on some route that is nearly the best. [`Trip::corridor`](crate::Trip::corridor) makes it.
#[derive(Clone, Debug)]
pub struct Corridor<N, E, C1, C2> {
    pub(crate) best: Routes<N, E, C1, C2>,
    pub(crate) nodes: Vec<(N, f64)>,
}

impl<N, E, C1, C2> Corridor<N, E, C1, C2> {
    /// The best route, and the limit that stopped the query if one did. The corridor is then empty.
    pub fn best(&self) -> &Routes<N, E, C1, C2> {
        &self.best
    }

    /// Each node, in no set order, with the share by which the best route through it exceeds the best of all.
    pub fn nodes(&self) -> &[(N, f64)] {
        &self.nodes
    }
}

/// The best route, and the nodes of all that weigh at most `1 + excess` times as much.
pub(crate) fn around_best<N: Network>(
    search: &mut Search<'_, N>,
    objective: Objective,
    weights: Weights,
    excess: f64,
) -> Result<Answer, Error> {
    let mut answer = Answer::default();
    let outcome = search.best(objective).and_then(|best| {
        let Some(least) = best.as_ref().map(|best| weights.weigh(N::SUMS, best.totals)) else { return Ok(()) };
        answer.paths.extend(best);
        let nodes = search.nodes_within(weights, (1.0 + excess) * least)?;
        let share = |weight: f64| if least > 0.0 { (weight / least - 1.0).clamp(0.0, excess) } else { 0.0 };
        answer.corridor = nodes.into_iter().map(|(node, weight)| (node, share(weight))).collect();
        Ok(())
    });
    answer.stopped = Halt::into_stop(outcome)?;
    Ok(answer)
}
