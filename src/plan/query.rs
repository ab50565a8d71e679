//! One query for routes, from its arguments to its paths.

use super::aim::Aim;
use super::hull::Hull;
use super::interior::fill;
use super::prune::{keep_undominated, prune};
use super::route::Answer;
use crate::Error;
use crate::cost::Totals;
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
        Ok(Self::Set { aim: Aim::front(tolerance("eps", eps)?), eta: tolerance("eta", eta)? })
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
                let outcome =
                    search.best(objective).and_then(|path| Ok(path.map(|path| search.net.unpack(path)).transpose()?));
                answer.stopped = Halt::sort(outcome.map(|path| answer.paths.extend(path)))?;
            }
            Self::Set { aim, eta } => {
                let mut hull = Hull::new(aim);
                let outcome = hull.find_ends(search).and_then(|()| explore(&mut hull, search, refine, step_bytes));
                answer.stopped = Halt::sort(outcome)?;
                let tolerance = hull.tolerance();
                answer.paths = hull.paths.into_iter().map(|path| search.net.unpack(path)).collect::<Result<_, _>>()?;
                keep_undominated(N::SUMS, &mut answer.paths);
                let found = answer.paths.len();
                prune(N::SUMS, &mut answer.paths, eta);
                if let Aim::Budget { cost, limit } = aim {
                    keep_best_fit::<N>(&mut answer, cost, limit)?;
                } else {
                    let proven = match aim {
                        Aim::Hull { eps } if answer.stopped.is_none() => tolerance.min(eps),
                        Aim::Front { eps, drift } if answer.stopped.is_none() => {
                            tolerance.min(eps + drift + eps * drift)
                        }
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

/// Goes on from the two ends of the hull to all that the aim wants.
fn explore<N: Network>(
    hull: &mut Hull,
    search: &mut Search<'_, N>,
    refine: Refine<'_, N>,
    step_bytes: usize,
) -> Result<(), Halt> {
    match hull.aim {
        Aim::Hull { .. } => return refine(hull, search),
        // The front needs the first gap's corridor, and no other.
        Aim::Front { .. } => hull.split_widest(search)?,
        // Only the part that straddles the budget is ever open, down to an edge of the hull.
        Aim::Budget { .. } => hull.refine(search)?,
    }
    let Some(gap) = hull.last.take() else { return Ok(()) };
    let inside = |totals: &Totals| (gap.ends[0]..=gap.ends[1]).contains(totals);
    let mut known: Vec<Totals> = hull.paths.iter().map(|path| path.totals).filter(inside).collect();
    known.sort_unstable();
    let corners: Vec<_> = known.windows(2).filter_map(|pair| hull.aim.corner(N::SUMS, [pair[0], pair[1]])).collect();
    if corners.is_empty() {
        return Ok(());
    }
    let extract = search.extract(&gap, &[&corners, &known[..]].concat())?;
    fill(search, &extract, hull.aim, known, step_bytes, &mut hull.paths)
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
