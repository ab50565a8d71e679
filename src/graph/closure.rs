//! A graph described by a closure.

use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;

use super::Graph;
use crate::Cost;

/// Makes a graph of a closure that lists a node's edges as `(to, c1, c2)`.
///
/// An edge is named by its place in that list. For an `FnMut`, see [`successors_mut`].
///
/// ```
/// use pareto_hull::{pareto_hull, successors};
///
/// let line = successors(|x: i32| [(x - 1, 1, 0.0), (x + 1, 1, 0.0), (2 * x, 1, 0.5)]);
/// let routes = pareto_hull(&line, 3, 12, 0.0)?;
/// assert_eq!(routes[0].nodes(), [3, 6, 12]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
pub fn successors<N, C1, C2, I, F>(list: F) -> Successors<N, F>
where
    F: Fn(N) -> I,
    I: IntoIterator<Item = (N, C1, C2)>,
{
    Successors { list, node: PhantomData }
}

/// As [`successors`], for a closure that changes what it captures, such as a cache or a counter.
/// The graph stays on one thread. The closure must list the same edges whenever it is asked.
///
/// ```
/// use pareto_hull::{pareto_hull, successors_mut};
///
/// let mut asked = Vec::new();
/// let line = successors_mut(|x: u32| {
///     asked.push(x);
///     [(x + 1, 1, 0)]
/// });
/// pareto_hull(&line, 0, 3, 0.0)?;
/// drop(line);
/// assert_eq!(asked, [0, 1, 2]);
/// # Ok::<(), pareto_hull::Error>(())
/// ```
pub fn successors_mut<N, C1, C2, I>(list: impl FnMut(N) -> I) -> Successors<N, impl Fn(N) -> I>
where
    I: IntoIterator<Item = (N, C1, C2)>,
{
    let list = RefCell::new(list);
    successors(move |node| list.borrow_mut()(node))
}

/// The graph that [`successors`] makes.
#[derive(Clone, Copy)]
pub struct Successors<N, F> {
    list: F,
    node: PhantomData<fn(N)>,
}

impl<N, F> Debug for Successors<N, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Successors").finish_non_exhaustive()
    }
}

impl<N, C1: Cost, C2: Cost, I, F> Graph<C1, C2> for Successors<N, F>
where
    N: Copy + Eq + Hash + Debug,
    F: Fn(N) -> I,
    I: IntoIterator<Item = (N, C1, C2)>,
{
    type Node = N;
    type Edge = usize;

    fn outgoing(&self, node: N) -> impl Iterator<Item = (N, usize, C1, C2)> {
        (self.list)(node).into_iter().enumerate().map(|(place, (to, c1, c2))| (to, place, c1, c2))
    }
}
