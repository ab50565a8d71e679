//! An oracle in exact arithmetic. It shares no code with the planner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigInt;
use pareto_hull::Cost;

/// Two costs, each a whole number of its type's smallest unit.
pub type Point = [BigInt; 2];

/// Every float in these tests is a whole number of 2⁻²⁰⁰.
const PLACES: i32 = 200;

pub trait Exact: Cost + PartialOrd + Send + Sync + 'static {
    /// Sums tie within about two to the minus this. `None` for integers.
    const TIE_BITS: Option<u32>;
    fn exact(self) -> BigInt;
    /// The least value that is at least `sum`, if the type has one.
    fn at_least(sum: &BigInt) -> Option<Self>;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Exact for $integer {
            const TIE_BITS: Option<u32> = None;
            fn exact(self) -> BigInt { self.into() }
            fn at_least(sum: &BigInt) -> Option<Self> { sum.try_into().ok() }
        }
    )*};
}

macro_rules! floats {
    ($($float:ty: $bits:literal),*) => {$(
        impl Exact for $float {
            const TIE_BITS: Option<u32> = Some($bits);
            fn exact(self) -> BigInt {
                let (mantissa, exponent, _) = num_traits::Float::integer_decode(self);
                if mantissa == 0 { BigInt::ZERO } else { BigInt::from(mantissa) << (i32::from(exponent) + PLACES) }
            }
            fn at_least(sum: &BigInt) -> Option<Self> {
                let nearest = (num_traits::ToPrimitive::to_f64(sum)? * 2f64.powi(-PLACES)) as Self;
                Some(if nearest.exact() < *sum { nearest.next_up() } else { nearest })
            }
        }
    )*};
}

integers!(u32, u64);
floats!(f32: 22, f64: 40);

/// `value`, and so many sixteenths of a tie.
pub fn plus_sixteenths(value: &BigInt, tie_bits: Option<u32>, sixteenths: u32) -> BigInt {
    tie_bits.map_or_else(|| value.clone(), |bits| value + ((value * sixteenths) >> (bits + 4)))
}

/// The Pareto front at every node, by rising first cost.
pub fn fronts<A: Exact, B: Exact>(nodes: usize, edges: &[(u32, u32, A, B)], sources: &[u32]) -> Vec<Vec<Point>> {
    let (mut outgoing, mut fronts) = (vec![Vec::new(); nodes], vec![Vec::<Point>::new(); nodes]);
    edges.iter().for_each(|&(from, to, c1, c2)| outgoing[from as usize].push((to, [c1.exact(), c2.exact()])));
    let mut open: BinaryHeap<_> = sources.iter().map(|&source| Reverse(([BigInt::ZERO; 2], source))).collect();
    while let Some(Reverse((point, node))) = open.pop() {
        if fronts[node as usize].last().is_none_or(|last| point[1] < last[1]) {
            let onward = outgoing[node as usize].iter().map(|(to, costs)| ([0, 1].map(|i| &point[i] + &costs[i]), *to));
            open.extend(onward.map(Reverse));
            fronts[node as usize].push(point);
        }
    }
    fronts
}

/// The undominated ones of `points`, by rising first cost.
pub fn undominated(mut points: Vec<Point>) -> Vec<Point> {
    points.sort();
    points.dedup_by(|point, kept| point[1] >= kept[1]);
    points
}

pub fn weigh(weights: &Point, point: &Point) -> BigInt {
    &weights[0] * &point[0] + &weights[1] * &point[1]
}

/// The weights at which `a` and `b` cost the same.
pub fn between(a: &Point, b: &Point) -> Point {
    [&a[1] - &b[1], &b[0] - &a[0]]
}

/// The vertices of a front's convex hull.
pub fn hull(front: &[Point]) -> Vec<Point> {
    let mut hull: Vec<Point> = Vec::new();
    for point in front {
        while matches!(&hull[..], [.., a, c] if weigh(&between(a, point), c) >= weigh(&between(a, point), a)) {
            hull.pop();
        }
        hull.push(point.clone());
    }
    hull
}
