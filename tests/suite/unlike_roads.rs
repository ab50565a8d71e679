//! Large seeded graphs that are as sparse as roads, but of another kind.

use crate::shapes::Dice;

/// A two-way road between each of some pairs of nodes, with both costs drawn from 1 to 100.
pub fn roads(pairs: impl IntoIterator<Item = (u32, u32)>, seed: u64) -> Vec<(u32, u32, u32, u32)> {
    let dice = &mut Dice(seed);
    let both_ways = |(from, to)| {
        let [first, second] = [(); 2].map(|()| 1 + dice.below(100));
        [(from, to, first, second), (to, from, first, second)]
    };
    pairs.into_iter().flat_map(both_ways).collect()
}

/// The pairs of neighbours in a square of nodes from the `first` on, each with this `chance`.
pub fn streets(first: u32, side: u32, chance: f64, seed: u64) -> Vec<(u32, u32)> {
    let dice = &mut Dice(seed);
    let across = (0..side * side).filter(|node| node % side + 1 < side).map(|node| (node, node + 1));
    let down = (0..side * (side - 1)).map(|node| (node, node + side));
    across.chain(down).filter(|_| dice.uniform() < chance).map(|(from, to)| (first + from, first + to)).collect()
}

/// Each new node is joined to two older ones, and more likely to those that have many neighbours.
pub fn hubs_of_all_sizes(nodes: u32) -> Vec<(u32, u32)> {
    let (dice, mut pairs) = (&mut Dice(1), vec![(0, 1)]);
    for node in 2..nodes {
        let older = [(); 2].map(|()| dice.pick(&pairs)).map(|(from, to)| dice.pick(&[from, to]));
        pairs.extend(older.map(|older| (node, older)));
    }
    pairs
}

/// Puts two bends into each street, numbered from the `first` on.
pub fn winding(streets: Vec<(u32, u32)>, first: u32) -> Vec<(u32, u32)> {
    let bends = streets.into_iter().zip((first..).step_by(2));
    bends.flat_map(|((from, to), bend)| [(from, bend), (bend, bend + 1), (bend + 1, to)]).collect()
}
