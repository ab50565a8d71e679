//! One query for routes, from its arguments to its paths.

use super::aim::Aim;
use super::front::fill;
use super::hull::Hull;
use super::prune::{keep_undominated, prune};
use super::route::Answer;
use crate::Error;
use crate::search::{Halt, Network, Objective, Search, Weights};

/// A question whose answer is a set of routes.
#[derive(Clone, Copy, Debug)]
pub(super) enum Query {
    Best(Objective),
    /// The routes that `aim` wants, pruned by `eta`.
    Set {
        aim: Aim,
        eta: f64,
    },
}

/// Splits the open gaps of a hull, on one thread or on several.
pub(super) type Refine<'r, N> = &'r mut dyn FnMut(&mut Hull, &mut Search<'_, N>) -> Result<(), Halt>;

impl Query {
    pub fn best(k: f64) -> Result<Self, Error> {
        Ok(Self::Best(match k {
            0.0 => Objective::First,
            1.0 => Objective::Second,
            0.0..1.0 => Objective::Weighted(Weights::new([1.0 - k, k])),
            _ => return Err(Error::argument("k", k, "from 0 to 1")),
        }))
    }

    pub fn hull(eps: f64, eta: f64) -> Result<Self, Error> {
        Ok(Self::Set { aim: Aim::Hull { eps: tolerance("eps", eps)? }, eta: tolerance("eta", eta)? })
    }

    pub fn front(eps: f64, eta: f64) -> Result<Self, Error> {
        Ok(Self::Set { aim: Aim::Front { eps: tolerance("eps", eps)? }, eta: tolerance("eta", eta)? })
    }

    pub fn budget<T: crate::Number>(cost: usize, budget: T) -> Result<Self, Error> {
        if !budget.is_valid() {
            return Err(Error::argument("the budget", budget, "zero or more"));
        }
        Ok(Self::Set { aim: Aim::Budget { cost, limit: T::ARITHMETIC.ceiling(budget.total()) }, eta: 0.0 })
    }

    /// Whether it can need memory out of all proportion to the graph.
    pub fn is_exponential(self) -> bool {
        matches!(self, Self::Set { aim: Aim::Front { .. } | Aim::Budget { .. }, .. })
    }

    /// Answers the query. A complete answer without paths means that there is no route.
    pub fn answer<N: Network>(
        self,
        search: &mut Search<'_, N>,
        refine: Refine<'_, N>,
        step_bytes: usize,
    ) -> Result<Answer, Error> {
        let mut answer = Answer::default();
        match self {
            Self::Best(objective) => {
                answer.stopped = Halt::sort(search.best(objective).map(|path| answer.paths.extend(path)))?;
            }
            Self::Set { aim, eta } => {
                let mut hull = Hull::new(aim);
                let outcome = hull.find_ends(search).and_then(|()| refine(&mut hull, search));
                answer.stopped = Halt::sort(outcome.and_then(|()| fill_edges(&mut hull, search, step_bytes)))?;
                let tolerance = hull.tolerance();
                answer.paths = hull.paths;
                keep_undominated(N::SUMS, &mut answer.paths);
                let found = answer.paths.len();
                prune(N::SUMS, &mut answer.paths, eta);
                if let Aim::Budget { cost, limit } = aim {
                    keep_best_fit::<N>(&mut answer, cost, limit)?;
                } else {
                    let proven = match aim {
                        Aim::Hull { eps } | Aim::Front { eps } if answer.stopped.is_none() => tolerance.min(eps),
                        _ => tolerance,
                    };
                    let pruned = if answer.paths.len() < found { eta * (1.0 + proven) } else { 0.0 };
                    answer.suboptimality = Some(proven + pruned).filter(|bound| bound.is_finite());
                }
            }
        }
        answer.searches = search.searches;
        Ok(answer)
    }
}

fn tolerance(name: &'static str, value: f64) -> Result<f64, Error> {
    if value >= 0.0 { Ok(value) } else { Err(Error::argument(name, value, "zero or more")) }
}

/// Searches inside each edge of the hull that may hide a wanted route.
fn fill_edges<N: Network>(hull: &mut Hull, search: &mut Search<'_, N>, step_bytes: usize) -> Result<(), Halt> {
    let (mut counted, mut route_bytes) = (0, 0);
    while let Some(gap) = hull.edges.pop() {
        route_bytes += hull.paths[counted..].iter().map(|path| 256 + path.steps.len() * step_bytes).sum::<usize>();
        counted = hull.paths.len();
        search.meter.held = route_bytes + gap.bytes() + hull.edges.iter().map(|gap| gap.bytes()).sum::<usize>();
        fill(search, &gap, hull.aim, step_bytes, &mut hull.paths)?;
    }
    Ok(())
}

/// Keeps only the best of the sorted paths that fit a budget.
fn keep_best_fit<N: Network>(answer: &mut Answer, cost: usize, limit: u64) -> Result<(), Error> {
    let least = answer.paths.iter().map(|path| path.totals[cost]).min();
    let mut fitting = answer.paths.drain(..).filter(|path| path.totals[cost] <= limit);
    let best = if cost == 0 { fitting.next_back() } else { fitting.next() };
    drop(fitting);
    answer.paths.extend(best);
    match least {
        Some(least) if least > limit && answer.stopped.is_none() => {
            let sum = N::SUMS[cost];
            Err(Error::OverBudget { budget: sum.real(limit - sum.ceiling(0)), best: sum.real(least) })
        }
        _ => Ok(()),
    }
}
