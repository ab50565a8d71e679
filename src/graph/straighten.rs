//! Fewer turns for a route on a grid, at the same costs.
//!
//! On even ground, the same steps in any order make a route that is just as good. So `A B A` becomes `A A B` or
//! `B A A`, if every step still costs what it did.

/// At most so many other legs may lie between two that are joined.
const LEGS_BETWEEN: usize = 3;

/// The most edges that are moved at once. It keeps the work linear in the length of the route.
const LONGEST: usize = 512;

/// One step of a route on a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct GridEdge {
    pub from: u32,
    pub heading: u8,
    pub costs: [f32; 2],
}

/// Joins legs of the same heading. `edge` gives where a step leads and what it costs, if it is there. A step may
/// move if its old and its new costs `are_equal`.
pub(crate) fn straighten(
    edges: &mut [GridEdge],
    mut edge: impl FnMut(u32, u8) -> Option<(u32, [f32; 2])>,
    are_equal: impl Fn([f32; 2], [f32; 2]) -> bool,
) {
    // Puts the edges from `middle` on before the others, if that costs the same.
    let mut moved = Vec::new();
    let mut swap = |edges: &mut [GridEdge], middle: usize| {
        let mut from = edges[0].from;
        moved.clear();
        for old in edges[middle..].iter().chain(&edges[..middle]).take(LONGEST) {
            let Some((to, costs)) = edge(from, old.heading).filter(|new| are_equal(old.costs, new.1)) else { break };
            moved.push(GridEdge { from: std::mem::replace(&mut from, to), costs, ..*old });
        }
        (moved.len() == edges.len()).then(|| edges.copy_from_slice(&moved)).is_some()
    };
    let mut start = 0;
    while start < edges.len() {
        let (heading, end) = (edges[start].heading, end_of_leg(edges, start));
        let later = std::iter::successors(Some(end), |&at| (at < edges.len()).then(|| end_of_leg(edges, at)));
        let twin = later.take(LEGS_BETWEEN + 1).find(|&at| edges.get(at).is_some_and(|edge| edge.heading == heading));
        let is_joined = twin.is_some_and(|twin| {
            let twin_end = end_of_leg(edges, twin);
            swap(&mut edges[end..twin_end], twin - end) || swap(&mut edges[start..twin], end - start)
        });
        start = if is_joined { start } else { end };
    }
}

fn end_of_leg(edges: &[GridEdge], start: usize) -> usize {
    start + edges[start..].iter().take_while(|edge| edge.heading == edges[start].heading).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The headings of a staircase on a grid 100 wide, once straightened. Heading 0 adds 1 and heading 1 adds 100.
    fn staircase(is_dear: impl Fn(u32) -> bool) -> String {
        let edge =
            |from: u32, heading: u8| Some((from + [1, 100][usize::from(heading)], [1.0, f32::from(is_dear(from))]));
        let step = |at: u32| GridEdge { from: 101 * (at / 2) + at % 2, heading: (at % 2) as u8, costs: [1.0, 0.0] };
        let mut edges: Vec<_> = (0..8).map(step).collect();
        straighten(&mut edges, edge, |old, new| old == new);
        assert!(edges.windows(2).all(|pair| edge(pair[0].from, pair[0].heading).unwrap().0 == pair[1].from));
        edges.iter().map(|edge| edge.heading.to_string()).collect()
    }

    #[test]
    fn a_staircase_becomes_as_few_legs_as_cost_the_same() {
        assert_eq!(staircase(|_| false), "00001111");
        assert_eq!(staircase(|node| !(0..=1).contains(&((node % 100) as i32 - (node / 100) as i32))), "01010101");
    }
}
