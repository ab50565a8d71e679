//! The smooth ground through the seeds: a small plane for each cell.

use super::layout::Layout;
use super::seeds::Seed;

/// The most cells to each side that a plane is fitted over.
const WIDEST: isize = 8;

/// The ground in one cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facet {
    /// At the centre.
    pub height: f64,
    /// The rise for each column and each row.
    pub slope: [f64; 2],
    /// The root-mean-square distance of the seeds around from the plane.
    pub roughness: f64,
    pub is_deck: bool,
}

impl Facet {
    pub fn height_at(&self, [across, down]: [f64; 2]) -> f64 {
        self.height + self.slope[0] * across + self.slope[1] * down
    }
}

/// A facet for each cell that is not void.
pub(super) fn fit(layout: &Layout, seeds: &[Option<Seed>], voids: &[bool]) -> Vec<Option<Facet>> {
    (0..seeds.len()).map(|cell| if voids[cell] { None } else { facet(layout, seeds, cell) }).collect()
}

fn facet(layout: &Layout, seeds: &[Option<Seed>], cell: usize) -> Option<Facet> {
    let near = |reach| {
        layout.around(cell, reach).filter_map(|(other, [across, down])| {
            seeds[other].map(|seed| Seed { offset: [across + seed.offset[0], down + seed.offset[1]], ..seed })
        })
    };
    let reach = (1..=WIDEST).find(|&reach| near(reach).count() >= 5).unwrap_or(WIDEST);
    let (mut facet, own) = (plane_through(near(reach))?, seeds[cell]);
    if facet.roughness > 0.02 * layout.size {
        facet = beside_step(near(reach).collect(), facet).unwrap_or(facet);
    }
    if let Some(own) = own {
        (facet.height, facet.is_deck) = (facet.height + own.z - facet.height_at(own.offset), own.is_deck);
    }
    Some(facet).filter(|facet| facet.height.is_finite())
}

/// A plane across a step would tilt the ground on both sides. This is the plane of the near side alone, if the
/// seeds fall into two levels that each fit far better than the `rough` plane through them all.
fn beside_step(mut seeds: Vec<Seed>, rough: Facet) -> Option<Facet> {
    let distance = |seed: &Seed| seed.offset[0].hypot(seed.offset[1]);
    let level = seeds.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?.z;
    seeds.retain(|seed| (seed.z - level).abs() < rough.roughness);
    let near_side = plane_through(seeds.iter().copied()).filter(|plane| plane.roughness < rough.roughness / 4.0)?;
    let is_level_enough = near_side.slope[0].hypot(near_side.slope[1]) < rough.roughness;
    (seeds.len() >= 3 && is_level_enough).then_some(Facet { roughness: rough.roughness, ..near_side })
}

/// The plane of least squares, in which near seeds count most. It is level across a line of seeds.
fn plane_through(seeds: impl Iterator<Item = Seed> + Clone) -> Option<Facet> {
    let base = seeds.clone().next()?.z;
    let weighted = seeds.clone().map(|Seed { offset: [x, y], z, .. }| (1.0 / (0.5 + x * x + y * y), [x, y, z - base]));
    let (mut total, mut sums, mut products) = (0.0, [0.0; 3], [[0.0; 3]; 3]);
    for (weight, point) in weighted {
        total += weight;
        for i in 0..3 {
            sums[i] += weight * point[i];
            (0..3).for_each(|j| products[i][j] += weight * point[i] * point[j]);
        }
    }
    let mean = sums.map(|sum| sum / total);
    let covariance = |i: usize, j: usize| products[i][j] / total - mean[i] * mean[j];
    let (xx, yy, xy) = (covariance(0, 0) + 1e-4, covariance(1, 1) + 1e-4, covariance(0, 1));
    let (xz, yz, determinant) = (covariance(0, 2), covariance(1, 2), xx * yy - xy * xy);
    let slope = [(yy * xz - xy * yz) / determinant, (xx * yz - xy * xz) / determinant];
    Some(Facet {
        height: base + mean[2] - slope[0] * mean[0] - slope[1] * mean[1],
        slope,
        roughness: (covariance(2, 2) - slope[0] * xz - slope[1] * yz).max(0.0).sqrt(),
        is_deck: 2 * seeds.clone().filter(|seed| seed.is_deck).count() > seeds.count(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ground_beside_a_cliff_stays_level() {
        let seed = |at: i32| Seed {
            offset: [at % 3 - 1, at / 3 - 1].map(f64::from),
            z: f64::from(at % 3 / 2),
            count: 1,
            is_deck: false,
        };
        let seeds: Vec<_> = (0..9).map(seed).collect();
        let facet = beside_step(seeds.clone(), plane_through(seeds.into_iter()).unwrap()).unwrap();
        assert_eq!((facet.height, facet.slope), (0.0, [0.0; 2]));
    }

    #[test]
    fn seeds_on_a_plane_give_that_plane() {
        let seed = |[x, y]: [f64; 2]| Seed { offset: [x, y], z: 800.0 + 0.3 * x - 0.2 * y, count: 1, is_deck: false };
        let plane = plane_through([[0.9, 0.1], [-1.2, 0.4], [0.3, -1.0], [1.1, 1.3]].map(seed).into_iter()).unwrap();
        assert!((plane.height_at([0.5, 0.5]) - 800.05).abs() < 1e-3 && plane.roughness < 0.01);
    }
}
