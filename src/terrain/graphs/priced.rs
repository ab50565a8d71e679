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
        let costs_on_map = |step: Step| match self.lattice.map().cell_under(self.lattice.map().pixel(step.position)) {
            Some(_) => pricing.costs(step),
            None => Ok([0.0, f64::INFINITY]),
        };
        let mut sums = risks.map(|risk| [0.0, if risk < f32::INFINITY { 0.0 } else { f64::INFINITY }]);
        for stride in &stencil.strides {
            let (part, run) = (stride.piece.part, stretch * stride.piece.part.travel);
            // Beside unknown ground the rise is NaN, and the step counts as level.
            let has_grade = part.travel >= SHORTEST * self.lattice.basis().spacing();
            let rises = around
                .sum(HEIGHT, stride.rise.iter().copied())
                .map(|rise| if has_grade && !rise.is_nan() { rise } else { 0.0 });
            let chord = run * stride.piece.straightness();
            let add = |sum: &mut [f64; 2], rise: f32, [first, second]: [f64; 2]| {
                let second = if pricing.is_too_steep(chord, rise.into()) { f64::INFINITY } else { second };
                *sum = [sum[0] + first * stencil.factor, sum[1] + second];
            };
            if let Some(measures) = pricing.by_heights().filter(|_| N.is_multiple_of(SIDE)) {
                for (sums, rises) in sums.as_chunks_mut::<SIDE>().0.iter_mut().zip(rises.as_chunks().0) {
                    let costs = pricing.costs_of_row(measures, run, [[0.0; SIDE], *rises]);
                    (0..SIDE).for_each(|at| add(&mut sums[at], rises[at], [costs[0][at].into(), costs[1][at].into()]));
                }
                continue;
            }
            for (slot, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| sum[1] < f64::INFINITY) {
                let (rise, heading, position) =
                    (f64::from(rises[slot]), stride.piece.course(0), position(slot, stride.middle));
                let (length, risk) =
                    ((run * run + rise * rise).sqrt(), f64::from(risks[slot]) * part.travel / stencil.length);
                add(sum, rises[slot], costs_on_map(Step { run, rise, heading, position, length, risk })?);
            }
        }
        for (slot, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| stencil.toll > 0.0 && sum[1] < f64::INFINITY) {
            let [first, second] =
                costs_on_map(Step { risk: 0.0, ..Step::new(stencil.toll, 0.0, 0.0, position(slot, [0.0; 2])) })?;
            *sum = if second < f64::INFINITY { [sum[0] + first, sum[1]] } else { [0.0, second] };
        }
        Ok([0, 1].map(|cost| sums.map(|sum| sum[cost] as f32)))
    }
}
