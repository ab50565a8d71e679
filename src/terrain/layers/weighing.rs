//! How layers, and a survey's own costs, change the costs of edges.

use std::array::from_fn;

use super::Layer;
use crate::terrain::costs::pricing::Pricing;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::survey::lattice::{RISK_UNIT, multiple_of, unit_for};
use crate::terrain::survey::priced::FreeGround;
use crate::terrain::survey::steps::{Edges, Steps};
use crate::terrain::{Cell, Grid, Measure, higher};

/// A cost of zero counts as this share of a low one. So of the ways over free ground, the shortest wins. Much less would
/// make them all tie within the rounding of a route's sum, and such ties take long to settle.
pub(crate) const FREE: f32 = 1.0 / (1 << 20) as f32;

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
    pricing: Option<Pricing>,
    /// The least that the first layer weighs a metre by.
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
        Self {
            layers: layers.each_ref().map(|layer| layer.as_ref().map(|layer| layer.on(map))),
            pricing: None,
            floor,
            units,
        }
    }

    /// These layers under a survey's own costs, which bring their own units.
    pub fn priced(mut self, pricing: Pricing, spacing: f64) -> Self {
        let coarser = if pricing.has_free_steps() && !self.has_free_ground() { COARSER_WHEN_FREE } else { 1.0 };
        self.units[0] *= pricing.floor.log2().floor().exp2() * coarser;
        if !pricing.is(1, Measure::Risk) {
            self.units[1] = unit_for(spacing * pricing.low_second);
        }
        Self { pricing: Some(pricing), ..self }
    }

    /// `None` if the costs are length and risk, at any grade.
    #[inline]
    pub fn pricing(&self) -> Option<&Pricing> {
        self.pricing.as_ref()
    }

    /// Whether the first cost is anything else than the metres along the ground.
    #[inline]
    pub fn is_weighed(&self) -> bool {
        self.layers[0].is_some() || self.pricing().is_some_and(|pricing| !pricing.is(0, Measure::Length))
    }

    /// Whether the second cost is a risk.
    pub fn has_survival(&self) -> bool {
        self.pricing().is_none_or(|pricing| pricing.is(1, Measure::Risk))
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
            || self.pricing().is_some_and(Pricing::has_free_steps)
    }

    /// Whether a cell of the map is missing in a layer.
    #[inline]
    pub fn lacks(&self, index: usize) -> bool {
        self.layers.iter().flatten().any(|layer| layer.values[index] == f32::INFINITY)
    }

    /// The least that a step of this length can cost, however its parts are rounded.
    pub fn least_cost(&self, length: f64) -> f64 {
        if self.layers[0].is_none() && self.pricing.is_none() {
            return length;
        }
        let per_metre = f64::from(self.floor) * self.pricing().map_or(1.0, |pricing| 0.9999 * pricing.floor);
        ((length * per_metre / self.units[0]).floor() - 2.0) * self.units[0]
    }

    /// What the first layer weighs a straight line by, and the risk that the second adds for each metre of it.
    pub fn means_along(&self, ends: [Pixel; 2], free: FreeGround) -> [f64; 2] {
        let [cost_layer, risk_layer] = self.layers.each_ref().map(Option::as_ref);
        let floor = if free == FreeGround::Free { 0.0 } else { self.floor };
        [
            cost_layer.map_or(1.0, |layer| layer.mean_along(ends, floor)),
            risk_layer.map_or(0.0, |layer| layer.mean_along(ends, 0.0)),
        ]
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
            [true; 2],
            steps,
            *edges,
            #[inline(always)]
            |layer| layer.under_steps(cell, steps),
        );
    }

    /// The same by the layer for one `cost` alone.
    pub fn weigh_on_cell_by(&self, cost: usize, cell: Cell, steps: Steps, edges: &mut Edges) {
        *edges = self.weigh([cost == 0, cost == 1], steps, *edges, |layer| layer.under_steps(cell, steps));
    }

    /// Weighs one step from eight nodes in a row, from the centre of a cell on. None may lie within two cells of the map's side.
    #[inline(always)]
    pub fn weigh_row(&self, first: Cell, steps: Steps, lane: usize, edges: Edges) -> Edges {
        self.weigh(
            [true; 2],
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

    /// Turns the plain costs of eight edges into those that the `wanted` layers give, by the values of the cells `under` them.
    #[inline(always)]
    fn weigh(
        &self,
        wanted: [bool; 2],
        steps: Steps,
        [mut lengths, mut risks]: Edges,
        under: impl Fn(&Layer) -> [Lanes; 4],
    ) -> Edges {
        if let Some(layer) = self.layers[1].as_ref().filter(|_| wanted[1]) {
            risks = plus(risks, over_cells(steps, lengths, under(layer), 0.0, self.units[1] as f32));
        }
        if let Some(layer) = self.layers[0].as_ref().filter(|_| wanted[0]) {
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
pub(crate) fn whole(value: f32) -> f32 {
    const NO_FRACTION: f32 = (1 << 23) as f32;
    let shift = if value < NO_FRACTION { NO_FRACTION } else { 0.0 };
    value + shift - shift
}
