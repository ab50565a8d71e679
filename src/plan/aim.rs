//! Which routes a query still wants, between two that it has.

use crate::cost::{Arithmetic, Total, Totals};

/// What a query looks for. This is all that tells the hull, the front and a budget apart.
#[derive(Clone, Copy, Debug)]
pub(super) enum Aim {
    Hull {
        eps: f64,
    },
    /// A route is not wanted within `1 + eps` of a known one. Besides, labels may stand in for ones
    /// nearly as good, which adds up to a factor of `1 + drift` along a route.
    Front {
        eps: f64,
        drift: f64,
    },
    /// The route lowest in the other cost, of those with at most `limit` of this one.
    Budget {
        cost: usize,
        limit: Total,
    },
}

impl Aim {
    /// The front within `1 + eps`. Skipping what is covered saves most, and gets most of the tolerance.
    /// The drift is what bounds the labels at a node, however many routes there are.
    pub fn front(eps: f64) -> Self {
        let [eps, drift] = [0.875, 0.125].map(|share| (share * eps.ln_1p()).exp_m1());
        Self::Front { eps, drift }
    }

    /// A point that no wanted route between `a` and `b` outweighs, or `None` if none is wanted.
    /// Off the hull, a wanted route is at most this point in both costs.
    #[inline]
    pub fn corner(self, sums: [Arithmetic; 2], [a, b]: [Totals; 2]) -> Option<Totals> {
        let worst = [b[0], a[1]];
        match self {
            Self::Hull { eps } => {
                let close = sums[1].within(a[1], b[1], eps) && sums[0].within(b[0], a[0], eps);
                (!close).then_some(a)
            }
            Self::Front { eps, .. } => {
                let uncovered = |i: usize| {
                    let shrunk = sums[i].floor(sums[i].real(worst[i]) / (1.0 + eps) * (1.0 + 4.0 * f64::EPSILON));
                    sums[i].below(worst[i]).map(|below| below.min(shrunk))
                };
                Some([uncovered(0)?, uncovered(1)?])
            }
            Self::Budget { cost, limit } => {
                let mut corner = [0, 1].map(|i| sums[i].ceiling(worst[i]));
                corner[cost] = limit;
                ((a[cost] <= limit) != (b[cost] <= limit)).then_some(corner)
            }
        }
    }
}

/// Whether `x` is no worse than `y` in either cost, but for rounding.
#[inline]
pub(super) fn covers(sums: [Arithmetic; 2], x: Totals, y: Totals) -> bool {
    !sums[0].less(y[0], x[0]) && !sums[1].less(y[1], x[1])
}
