//! All that building finds out. The rest of an index follows from this and the graph.

use super::Arc;

/// What an arc is needed for, besides being a part of a shortcut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Role {
    /// The best routes for a weighting.
    pub has_hull: bool,
    /// All Pareto-optimal routes, which climb only as far as the core, and take any way within it.
    pub has_front: bool,
}

impl Role {
    pub const NONE: Self = Self { has_hull: false, has_front: false };
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Blueprint {
    /// The index of each node, the most important first.
    pub order: Vec<u32>,
    /// How many of those are the core.
    pub core: usize,
    /// The two parts of each shortcut. Arcs count from the edges on through the shortcuts.
    pub shortcuts: Vec<[u32; 2]>,
    /// One for each arc.
    pub roles: Vec<Role>,
}

impl Blueprint {
    /// It leaves out the shortcuts among the `arcs` that nothing needs.
    pub fn new(order: Vec<u32>, core: usize, arcs: &[Arc], mut roles: Vec<Role>) -> Self {
        let edges = arcs.partition_point(|arc| arc.edges == 1);
        let mut is_needed: Vec<_> =
            roles.iter().enumerate().map(|(id, &role)| id < edges || role != Role::NONE).collect();
        for id in (edges..arcs.len()).rev() {
            if is_needed[id] {
                arcs[id].parts.into_iter().for_each(|part| is_needed[part as usize] = true);
            }
        }
        let next_id =
            |count: &mut u32, &is_needed: &bool| Some(std::mem::replace(count, *count + u32::from(is_needed)));
        let new_ids: Vec<u32> = is_needed.iter().scan(0, next_id).collect();
        let shortcuts = (edges..arcs.len())
            .filter(|&id| is_needed[id])
            .map(|id| arcs[id].parts.map(|part| new_ids[part as usize]))
            .collect();
        let mut is_needed = is_needed.into_iter();
        roles.retain(|_| is_needed.next() == Some(true));
        Self { order, core, shortcuts, roles }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cost::Arithmetic;

    #[test]
    fn a_shortcut_stays_only_if_it_has_a_role_or_is_part_of_one_that_has() {
        let mut arcs: Vec<_> = (0..3).map(|from| Arc::edge([from, from + 1], [1, 1])).collect();
        for parts in [[0, 1], [1, 2], [0, 4]] {
            arcs.push(Arc::shortcut([Arithmetic::INTEGER; 2], &arcs, parts));
        }
        let roles = (0..6).map(|id| Role { has_hull: id == 5, has_front: false }).collect();
        assert_eq!(Blueprint::new(Vec::new(), 0, &arcs, roles).shortcuts, [[1, 2], [0, 3]]);
    }
}
