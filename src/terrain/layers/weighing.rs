//! How layers change the costs of edges.

use std::array::from_fn;

use super::Layer;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::survey::lattice::{RISK_UNIT, multiple_of, unit_for};
use crate::terrain::survey::steps::{Edges, Steps};
use crate::terrain::{Cell, Grid, higher};

/// A cost of zero counts as this share of a low one. So of the ways over free ground, the shortest wins. Much less would
/// make them all tie within the rounding of a route's sum, and such ties take long to settle.
const FREE: f32 = 1.0 / (1 << 20) as f32;

/// A step over free ground is only a few units long, so that the others are not too many.
const COARSER_WHEN_FREE: f64 = (1 << 13) as f64;

/// No cost that is not zero counts as less.
const LEAST_COST: f32 = 1e-15;

/// The layer for the first cost, and the one for risk.
pub(crate) type Layers = [Option<Layer>; 2];

/// Layers on the grid of a map, and the units of the costs that they give.
#[derive(Clone, Debug)]
pub(crate) struct Weighing {
    layers: Layers,
    /// The least first cost of a metre.
    floor: f32,
    /// The powers of two that all first costs, and all risks, are whole multiples of.
    pub units: [f64; 2],
}

impl Weighing {
    /// For nodes that lie `spacing` metres apart on a `map`, whose estimator may be `riskless`.
    pub fn new(layers: &Layers, map: &Grid, spacing: f64, riskless: bool) -> Self {
        let paid = |cost: f32| if cost.is_finite() { cost.max(LEAST_COST) } else { 1.0 };
        let unit = |cost: f32| unit_for(spacing * f64::from(cost));
        let (floor, first_unit) = match layers[0].as_ref().map(|layer| layer.least) {
            Some([0.0, _, low]) => (FREE * paid(low), unit(FREE * paid(low)) * COARSER_WHEN_FREE),
            Some([least, ..]) => (paid(least), unit(paid(least))),
            None => (1.0, unit(1.0)),
        };
        let of_layer = layers[1].as_ref().map_or(RISK_UNIT, |layer| unit(paid(layer.least[1])));
        let units = [first_unit, if riskless { of_layer } else { of_layer.min(RISK_UNIT) }];
        Self { layers: layers.each_ref().map(|layer| layer.as_ref().map(|layer| layer.on(map))), floor, units }
    }

    pub fn layers(&self) -> &Layers {
        &self.layers
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.layers.iter().all(Option::is_none)
    }

    /// Whether some ground costs nothing, which edges do not quite reflect.
    pub fn has_free_ground(&self) -> bool {
        self.layers[0].as_ref().is_some_and(|layer| layer.least[0] == 0.0)
    }

    /// Whether a cell of the map is missing in a layer.
    #[inline]
    pub fn lacks(&self, index: usize) -> bool {
        self.layers.iter().flatten().any(|layer| layer.values[index] == f32::INFINITY)
    }

    /// The least that a step of this length can cost, however its parts are rounded.
    pub fn least_cost(&self, length: f64) -> f64 {
        if self.layers[0].is_none() {
            return length;
        }
        ((length * f64::from(self.floor) / self.units[0]).floor() - 2.0) * self.units[0]
    }

    /// The two costs of a straight line that has this length along the ground, and this risk by the estimator.
    pub fn true_costs(&self, ends: [Pixel; 2], plain: [f64; 2]) -> [f64; 2] {
        self.costs_over(0.0, ends, plain)
    }

    /// The same for an edge, or part of one.
    pub fn costs(&self, ends: [Pixel; 2], plain: [f64; 2]) -> [f64; 2] {
        self.costs_over(self.floor, ends, plain)
    }

    fn costs_over(&self, floor: f32, ends: [Pixel; 2], [length, risk]: [f64; 2]) -> [f64; 2] {
        let [cost_layer, risk_layer] = self.layers.each_ref().map(Option::as_ref);
        let per_metre = cost_layer.map_or(1.0, |layer| layer.mean_along(ends, floor));
        [length * per_metre, risk + risk_layer.map_or(0.0, |layer| length * layer.mean_along(ends, 0.0))]
    }

    /// Costs as an edge holds them.
    pub fn rounded(&self, costs: [f64; 2]) -> [f32; 2] {
        let costs = [0, 1].map(|i| multiple_of(self.units[i], costs[i]));
        if (costs[0] + costs[1]).is_finite() { costs } else { [0.0, f32::INFINITY] }
    }

    /// The same for many edges at once. None is free.
    #[inline(always)]
    pub fn round_all<const N: usize>(&self, lengths: &mut [f32; N], risks: &mut [f32; N]) {
        let [length_unit, risk_unit] = self.units.map(|unit| unit as f32);
        let [per_length, per_risk] = [length_unit.recip(), risk_unit.recip()];
        for (length, risk) in lengths.iter_mut().zip(risks) {
            (*length, *risk) =
                (higher(1.0, whole(*length * per_length)) * length_unit, whole(*risk * per_risk) * risk_unit);
            let is_open = *length + *risk < f32::INFINITY;
            (*length, *risk) = (if is_open { *length } else { 0.0 }, if is_open { *risk } else { f32::INFINITY });
        }
    }

    /// The mean of each layer over the known cells whose centres lie in these columns and rows.
    pub fn means_in(&self, pixels: [std::ops::RangeInclusive<f64>; 2]) -> [f32; 2] {
        let [columns, rows] = pixels.map(|span| (span.start() + 1.0 - 1e-6) as usize..=(span.end() + 1e-6) as usize);
        [(0, self.floor), (1, 0.0)].map(|(cost, floor)| {
            let Some(layer) = &self.layers[cost] else { return 0.0 };
            let cells = rows.clone().flat_map(|row| columns.clone().map(move |column| Cell { row, column }));
            let values = cells.filter_map(|cell| layer.get(cell)).map(|value| f64::from(value.max(floor)));
            let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            if count > 0.0 { (sum / count) as f32 } else { floor }
        })
    }

    /// Weighs the eight edges of a node at the centre of a cell.
    #[inline]
    pub fn weigh_on_cell(&self, cell: Cell, steps: Steps, edges: &mut Edges) {
        *edges = self.weigh(
            steps,
            *edges,
            #[inline(always)]
            |layer| layer.under_steps(cell, steps),
        );
    }

    /// Weighs one step from eight nodes in a row, from the centre of a cell on. None may lie within two cells of the map's side.
    #[inline(always)]
    pub fn weigh_row(&self, first: Cell, steps: Steps, lane: usize, edges: Edges) -> Edges {
        self.weigh(
            steps,
            edges,
            #[inline(always)]
            |layer| {
                let row_at = |offset: [i32; 2]| {
                    let Cell { row, column } = first.moved(offset);
                    let start = row * layer.grid.width() + column;
                    layer.values[start..start + 8].as_chunks().0[0]
                };
                let [own, near, second, third] = steps.cells_under(lane);
                [row_at(own), row_at(near), row_at(second), row_at(third)]
            },
        )
    }

    /// Turns the plain costs of eight edges into those that the layers give, by the values of the cells `under` them.
    #[inline(always)]
    fn weigh(&self, steps: Steps, [mut lengths, mut risks]: Edges, under: impl Fn(&Layer) -> [Lanes; 4]) -> Edges {
        if let Some(layer) = &self.layers[1] {
            risks = plus(risks, over_cells(steps, lengths, under(layer), 0.0, self.units[1] as f32));
        }
        if let Some(layer) = &self.layers[0] {
            lengths = over_cells(steps, lengths, under(layer), self.floor, self.units[0] as f32);
        }
        let both = plus(lengths, risks);
        let unless_blocked =
            |costs, blocked| lanes(costs, both, |cost, both| if both < f32::INFINITY { cost } else { blocked });
        [unless_blocked(lengths, 0.0), unless_blocked(risks, f32::INFINITY)]
    }
}

/// The costs of steps that have these lengths, over the [cells under](Steps::cells_under) them. Each cell's part is rounded by
/// itself, so routes that cross the same cells in the same way cost exactly the same.
#[inline(always)]
fn over_cells(steps: Steps, lengths: Lanes, [own, near, second, third]: [Lanes; 4], floor: f32, unit: f32) -> Lanes {
    let per_unit = if steps == Steps::Knights { 0.25 } else { 0.5 } / unit;
    let part = |values| lanes(lengths, values, |length, value| whole(length * per_unit * higher(value, floor)) * unit);
    let own_and_near = plus(part(own), part(near));
    if steps == Steps::Knights {
        return plus(own_and_near, plus(part(second), part(third)));
    }
    lanes(own_and_near, lanes(second, third, higher), |cost, beside| if beside < f32::INFINITY { cost } else { beside })
}

impl Layer {
    /// The values of the [cells under](Steps::cells_under) the eight steps from a cell.
    #[inline(always)]
    fn under_steps(&self, cell: Cell, steps: Steps) -> [Lanes; 4] {
        let (own, near @ [east, north_east, north, north_west, west, south_west, south, south_east]) =
            ([self.at(cell); 8], self.neighbours(cell));
        if steps == Steps::Knights {
            let next = [north_east, north, north_west, west, south_west, south, south_east, east];
            return [own, near, next, from_fn(|lane| self.at(steps.end(cell, lane)))];
        }
        [
            own,
            near,
            [east, east, 0.0, west, west, west, 0.0, east],
            [0.0, north, north, north, 0.0, south, south, south],
        ]
    }

    /// The values around a cell, by heading.
    #[inline(always)]
    fn neighbours(&self, cell @ Cell { row, column }: Cell) -> Lanes {
        let three = |row: usize| self.values.get(row * self.grid.width() + column - 1..)?.first_chunk::<3>();
        let is_inside = row > 0 && column > 0 && column + 1 < self.grid.width();
        match is_inside.then(|| Some((three(row - 1)?, three(row)?, three(row + 1)?))).flatten() {
            Some((above, own, below)) => [own[2], above[2], above[1], above[0], own[0], below[0], below[1], below[2]],
            None => from_fn(|lane| self.at(Steps::Neighbours.end(cell, lane))),
        }
    }
}

/// One value for each of eight steps.
type Lanes = [f32; 8];

/// Combines two values in each lane, in a form that compilers vectorise.
#[inline(always)]
fn lanes(mut a: Lanes, b: Lanes, combine: impl Fn(f32, f32) -> f32) -> Lanes {
    for lane in 0..8 {
        a[lane] = combine(a[lane], b[lane]);
    }
    a
}

#[inline(always)]
fn plus(a: Lanes, b: Lanes) -> Lanes {
    lanes(a, b, |a, b| a + b)
}

/// The nearest whole number, by an addition that leaves no room for a fraction. Unlike `round`, it vectorises.
#[inline(always)]
fn whole(value: f32) -> f32 {
    const NO_FRACTION: f32 = (1 << 23) as f32;
    let shift = if value < NO_FRACTION { NO_FRACTION } else { 0.0 };
    value + shift - shift
}
