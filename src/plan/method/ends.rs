//! The two ends of the hull, found without flooding what cannot matter.

use super::answer::empty_window;
use super::hull::Findings;
use crate::cost::{Total, Totals, fits};
use crate::plan::window::Frame;
use crate::search::{Gap, Halt, Network, Objective, Search};

/// How many times more nodes each round of attempts may reach than the one before.
const GROWTH: usize = 4;

/// The most regions that one round tries, each for routes twice as costly as the last.
const REGIONS: usize = 8;

/// Finds the shortest and the safest route that matter to a window, and opens the gap between them.
/// It lowers `limits` to the window's detour.
pub(crate) fn in_window<N: Network>(
    search: &mut Search<'_, N>,
    frame: Frame,
    limits: &mut Totals,
    found: &mut Findings,
) -> Result<(), Halt> {
    let short_enough = |search: &mut Search<'_, N>, objective, max_first| {
        search.attempt(usize::MAX, |search| search.best_up_to(objective, max_first))
    };
    let shortest =
        short_enough(search, Objective::First, limits[0])?.ok_or_else(|| empty_window(N::SUMS, *limits, None))?;
    let Some(shortest) = shortest else { return Ok(()) };
    let a = shortest.totals;
    *limits = frame.limits_given(N::SUMS, a[0]);
    if a[1] == 0 {
        // No route is safer, so it is both ends.
        found.vertices.extend([shortest.clone(), shortest]);
        return Ok(());
    }
    found.vertices.push(shortest);

    let length_alone = |length| [length, N::SUMS[1].unlimited()];
    let safest = match short_enough(search, Objective::Second, limits[0])? {
        Some(safest) => safest,
        None => {
            // The safest of all may be too long. From here on, only the nodes of shorter routes count.
            search.confine(length_alone(limits[0]))?;
            search.best(Objective::Second)?
        }
    };
    let Some(safest) = safest else { return Ok(()) };
    let b = safest.totals;
    found.vertices.push(safest);
    open_gap::<N>([a, b], found);
    // An index is faster than any region would make it.
    if !N::IS_INDEXED && search.region.is_none() && limits[0] < N::SUMS[0].unlimited() && !found.open.is_empty() {
        search.confine(length_alone(b[0]))?;
    }
    Ok(())
}

/// Finds the ends of the hull for a budget of `limit` on `cost`, and opens the gap between them if the
/// answer lies there.
///
/// On an endless graph, the search for either end may never finish, though the answer is near. So the
/// two take turns, under a growing allowance, with a search for a finite region that holds the answer.
pub(crate) fn under_budget<N: Network>(
    search: &mut Search<'_, N>,
    cost: usize,
    limits: Totals,
    found: &mut Findings,
) -> Result<(), Halt> {
    let (other, mut ends, mut guess, mut allowance) = (1 - cost, [None; 2], None, search.allowance());
    loop {
        for end in [other, cost] {
            if ends[end].is_some() {
                continue;
            }
            let Some(outcome) = search.attempt(allowance, |search| search.best(Objective::only(end)))? else {
                continue;
            };
            let Some(route) = outcome else { return Ok(()) };
            ends[end] = Some(route.totals);
            // The best of all fits, or not even the thriftiest does.
            let is_decided = fits(route.totals, limits) == (end == other);
            found.vertices.push(route);
            if is_decided {
                return Ok(());
            }
        }
        if let [Some(a), Some(b)] = ends {
            open_gap::<N>([a, b], found);
            return Ok(());
        }
        guess = guess.or(ends[other].map(|end| end[other]));
        confine_to_budget(search, other, limits, allowance, &mut guess, found)?;
        allowance = if search.region.is_some() { usize::MAX } else { allowance.saturating_mul(GROWTH) };
    }
}

/// Tries to confine the search to the routes within `limits` that are no worse in `cost` than one that is
/// known. Until one is, it looks among the routes that cost twice the last `guess`.
fn confine_to_budget<N: Network>(
    search: &mut Search<'_, N>,
    cost: usize,
    limits: Totals,
    allowance: usize,
    guess: &mut Option<Total>,
    found: &mut Findings,
) -> Result<(), Halt> {
    let sum = N::SUMS[cost];
    for _ in 0..REGIONS {
        let known =
            found.vertices.iter().find(|path| fits(path.totals, limits)).map(|path| sum.last_tie(path.totals[cost]));
        let doubled = guess.map(|guess| if guess == 0 { sum.floor(1.0) } else { sum.add(guess, guess) });
        let Some(most) = known.or(doubled) else { break };
        let mut corner = limits;
        corner[cost] = most;
        if search.attempt(allowance, |search| search.confine(corner))?.is_none() || known.is_some() {
            break;
        }
        let thriftiest = search.best(Objective::only(1 - cost))?;
        found.vertices.extend(thriftiest.filter(|route| fits(route.totals, limits)));
        (search.region, *guess) = (None, doubled);
    }
    Ok(())
}

/// Opens the gap between the ends, unless one of them is as good as the other in both costs.
fn open_gap<N: Network>([a, b]: [Totals; 2], found: &mut Findings) {
    if a[0] < b[0] && b[1] < a[1] {
        found.open.push(Gap::between_ends(N::SUMS, [a, b]));
    }
}
