//! Seeded graphs of awkward shapes, with awkward costs.

pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: u32) -> u32 {
        (self.uniform() * f64::from(bound)) as u32
    }

    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 31)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        ((mixed ^ (mixed >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize]
    }

    /// From 1e-20 to 1e12, evenly in the exponent.
    fn wide(&mut self) -> f64 {
        10f64.powf(32.0 * self.uniform() - 20.0)
    }
}

/// A knot of so many edges that an index leaves a core, between two roads that each end of a trip lies on.
pub fn tangle(dice: &mut Dice) -> (u32, Vec<(u32, u32)>) {
    let knot = (0..220).map(|_| (3 + dice.below(14), 3 + dice.below(14)));
    let roads = [0, 0, 1, 2, 2, 16, 17, 17, 18].into_iter().flat_map(|node| [(node, node + 1), (node + 1, node)]);
    (20, knot.chain(roads).collect())
}

/// The number of nodes, and the ends of the edges. Most routes lead from node 0 to the last.
pub fn shape(dice: &mut Dice) -> (u32, Vec<(u32, u32)>) {
    match dice.below(8) {
        // A chain of parallel edges.
        0 | 1 => {
            let links = 1 + dice.below(6);
            (links + 1, (0..links).flat_map(|link| vec![(link, link + 1); 1 + dice.below(3) as usize]).collect())
        }
        // A hub between two fans.
        2 => {
            let fan = 2 + dice.below(5);
            let spokes =
                (1..=fan).flat_map(|i| [(0, i), (i, fan + 1), (fan + 1, fan + 1 + i), (fan + 1 + i, 2 * fan + 2)]);
            (2 * fan + 3, spokes.collect())
        }
        // A grid with gaps, which leaves bends to bypass.
        3 => {
            let side = 2 + dice.below(3);
            let pairs = (0..side * side).flat_map(|node| [(node, node + 1), (node, node + side)]);
            let pairs = pairs.filter(|&(from, to)| to < side * side && (to != from + 1 || to % side != 0));
            (side * side, pairs.flat_map(|(a, b)| [(a, b), (b, a)]).filter(|_| dice.below(8) > 0).collect())
        }
        // Anything, with loops.
        _ => {
            let nodes = 2 + dice.below(7);
            let edges = (0..dice.below(4 * nodes)).map(|_| {
                let (from, anywhere) = (dice.below(nodes), dice.below(nodes));
                (from, (from + dice.pick(&[1, 1, 1, 2, anywhere])) % nodes)
            });
            (nodes, edges.collect())
        }
    }
}

/// One of several ways to draw `count` float costs. `tie` is the type's relative width of a tie.
pub fn floats(dice: &mut Dice, count: usize, tie: f64) -> Vec<f64> {
    let (style, palette) = (dice.below(6), [0.0, dice.wide(), dice.wide(), dice.wide()]);
    let mut draw = || match style {
        0 => dice.wide(),
        1 => dice.wide() * f64::from(dice.below(3).min(1)),
        2 => dice.pick(&palette),
        3 => dice.pick(&[0.0, 1e-20, 1e-17, 1e-6, 0.5, 47.0, 75.0, 1e12]),
        4 => 0.1 * f64::from(dice.below(8)),
        _ => dice.pick(&palette[..2]) * (1.0 + 8.0 * tie * dice.uniform()),
    };
    (0..count).map(|_| draw()).collect()
}

/// One of several ways to draw `count` integer costs of up to `max`, where sums come close to it.
pub fn integers(dice: &mut Dice, count: usize, max: u64) -> Vec<u64> {
    let style = dice.below(4);
    let mut draw = || {
        let near = |dice: &mut Dice, shares: &[u64]| max / dice.pick(shares) - u64::from(dice.below(3));
        match (style, dice.below(3)) {
            (0, _) | (1 | 2, 0) => dice.below(4).into(),
            (1, _) => near(dice, &[1, 2, 3, 4]),
            (2, _) => near(dice, &[16, 32, 2048]) + 1,
            _ => max >> (3 + dice.below(max.ilog2() - 3)),
        }
    };
    (0..count).map(|_| draw()).collect()
}
