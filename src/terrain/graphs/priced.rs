//! The costs of curves under a survey's own two costs, from the heights in the hazard field.

use super::MapGraph;
use super::field::{Around, HEIGHT};
use crate::graph::tiles::SIDE;
use crate::terrain::costs::climb::SHORTEST;
use crate::terrain::costs::pricing::Pricing;
use crate::terrain::{Node, Step, TerrainError};
use crate::vehicle::Stencil;

impl MapGraph {
    /// The two costs of one curve from each of `N` nodes from the `first` on, before any cost layer. The map stretches the curve
    /// so much there, and it has these `risks`.
    pub(super) fn priced_around<const N: usize>(
        &self,
        pricing: &Pricing,
        around: &impl Around<N>,
        first: Node,
        (stencil, stretch): (&Stencil, f64),
        risks: [f32; N],
    ) -> Result<[[f32; N]; 2], TerrainError> {
        let (corner, stride) = (self.lattice.pixel(first), self.lattice.stride());
        let position = |slot: usize, [columns, rows]: [f64; 2]| {
            let nodes = [(slot % SIDE) as f64 + columns, (slot / SIDE) as f64 + rows];
            self.lattice.map().position([0, 1].map(|axis| corner[axis] + nodes[axis] * stride[axis]))
        };
        // The user's function is asked only about steps that lie on the map.
        let is_open = |slot: usize, middle| {
            risks[slot] < f32::INFINITY && self.lattice.map().cell_at(position(slot, middle)).is_ok()
        };
        let mut sums = [[0.0; 2]; N];
        for stride in &stencil.strides {
            let (part, rises) = (stride.piece.part, around.sum(HEIGHT, stride.rise.iter().copied()));
            let (run, heading) = (stretch * part.travel, stride.piece.course(0));
            let (chord, has_grade) =
                (run * stride.piece.straightness(), part.travel >= SHORTEST * self.lattice.basis().spacing());
            for (slot, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| sum[1] < f64::INFINITY) {
                // Beside unknown ground the rise is NaN, and the step counts as level.
                let rise = if has_grade && !rises[slot].is_nan() { f64::from(rises[slot]) } else { 0.0 };
                if pricing.is_too_steep(chord, rise) || !is_open(slot, stride.middle) {
                    sum[1] = f64::INFINITY;
                    continue;
                }
                let (length, risk) =
                    ((run * run + rise * rise).sqrt(), f64::from(risks[slot]) * part.travel / stencil.length);
                let costs = pricing.costs(Step {
                    run,
                    rise,
                    heading,
                    position: position(slot, stride.middle),
                    length,
                    risk,
                })?;
                *sum = [sum[0] + costs[0] * stencil.factor, sum[1] + costs[1]];
            }
        }
        for (slot, sum) in sums.iter_mut().enumerate().filter(|_| stencil.toll > 0.0) {
            let halt = Step { risk: 0.0, ..Step::new(stencil.toll, 0.0, 0.0, position(slot, [0.0; 2])) };
            *sum =
                if is_open(slot, [0.0; 2]) { [sum[0] + pricing.costs(halt)?[0], sum[1]] } else { [0.0, f64::INFINITY] };
        }
        Ok([0, 1].map(|cost| sums.map(|sum| sum[cost] as f32)))
    }
}
