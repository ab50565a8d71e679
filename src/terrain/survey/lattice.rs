//! Where the nodes of a terrain graph lie.

use super::steps::Steps;
use crate::Goal;
use crate::graph::tiles::{STEPS, Tiling};
use crate::terrain::costs::pricing::Pricing;
use crate::terrain::layers::keep_out::KeepOut;
use crate::terrain::layers::{Layers, Weighing};
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Cell, Grid, HeightMap, Layer, Position, TerrainError};
use crate::vehicle::{Basis, Outline};

/// Risks are whole multiples of this, so that their sums are exact.
pub(crate) const RISK_UNIT: f64 = 1.0 / (1 << 20) as f64;

/// The power of two that costs are whole multiples of, if a step costs this or more.
pub(crate) fn unit_for(step: f64) -> f64 {
    2f64.powi(step.log2().floor() as i32 - 18)
}

/// The nearest whole multiple of a power of two. Unlike `f64::round`, this is no call.
#[inline]
pub(crate) fn multiple_of(unit: f64, cost: f64) -> f32 {
    let units = cost * unit.recip();
    if units < 1e18 { ((units + 0.5) as i64 as f64 * unit) as f32 } else { cost as f32 }
}

/// A node of a terrain graph. Its [`Lattice`] knows where it lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Node(pub(crate) u32);

impl Node {
    /// Its place in [`Lattice::grid`], row by row.
    pub(crate) fn index(self) -> u32 {
        self.0
    }
}

/// The nodes of a terrain graph: a regular grid, centred on the map and along its rows and columns. When a map
/// is [shifted](HeightMap::shift), they stay where they are on the ground.
#[derive(Clone)]
pub struct Lattice {
    map: Grid,
    nodes: Grid,
    /// The pixel of the first node, and the pixels from one to the next.
    first: Pixel,
    stride: [f64; 2],
    /// What a column and a row of nodes are on the ground, at the map's centre.
    basis: Basis,
    ground: HeightMap,
    /// The map as it was given, if the ground has guessed heights that it lacks.
    seen: Option<HeightMap>,
    outline: Option<Outline>,
    /// Whether any cell may be missing.
    has_holes: bool,
    is_level: bool,
    /// Whether any known height may be other than zero.
    has_heights: bool,
    keep_out: KeepOut,
    weighing: Weighing,
    /// Lengths are whole multiples of this power of two, so that their sums are exact.
    unit: f64,
    /// The least first cost of a step along a row, along a column, and across.
    least_steps: [f64; 3],
    /// The share of a straight line that remains of its length, if rows and columns are taken to be square.
    squareness: f64,
}

impl Lattice {
    pub(crate) fn on_map(map: &HeightMap, spacing: f64) -> Self {
        let (grid, cell) = (*map.grid(), map.grid().cell_size());
        // Two nodes along each axis at least, so that opposite sides of a map stay apart.
        let stride = [(0, grid.width()), (1, grid.height())].map(|(axis, cells)| {
            let stride = (spacing / cell[axis]).min((cells - 1) as f64).max(1.0);
            if (stride - stride.round()).abs() < 1e-6 { stride.round() } else { stride }
        });
        let has_holes =
            map.heights().chunks(4096).any(|part| part.iter().fold(false, |any, height| any | height.is_nan()));
        let is_level =
            map.heights().chunks(4096).all(|part| part.iter().fold(true, |all, &height| all & (height == 0.0)));
        let has_heights = !is_level && map.heights().iter().any(|height| height.abs() > 0.0);
        Self { has_holes, is_level, has_heights, ..Self::with_stride(map.clone(), stride) }
    }

    fn with_stride(ground: HeightMap, stride: [f64; 2]) -> Self {
        let (map, shifted) = (*ground.grid(), ground.shifted);
        let span = [map.width(), map.height()].map(|cells| (cells - 1) as f64);
        let steps_from = |first: Pixel| [0, 1].map(|axis| ((span[axis] - first[axis]) / stride[axis] + 1e-9).floor());
        let first = [0, 1].map(|axis| {
            let centred = (span[axis] - steps_from([0.0; 2])[axis] * stride[axis]) / 2.0;
            if shifted[axis] == 0 { centred } else { (centred - shifted[axis] as f64).rem_euclid(stride[axis]) }
        });
        let steps = steps_from(first);
        let nodes = map.resampled(steps.map(|steps| steps as usize + 1), first, stride);
        let shortest = nodes.cell_size().into_iter().fold(f64::MAX, f64::min);
        let mut lattice = Self {
            map,
            nodes,
            first,
            stride,
            basis: nodes.basis_at(map.centre_of_map()),
            ground,
            seen: None,
            outline: None,
            has_holes: false,
            is_level: true,
            has_heights: false,
            keep_out: KeepOut::default(),
            weighing: Weighing::new(&Layers::default(), &map, shortest, false),
            unit: unit_for(shortest),
            least_steps: [0.0; 3],
            squareness: 1.0,
        };

        // Where the scale varies, it does so by under 2 % between these samples.
        let (shrink, parts) = if map.keeps_its_scale() == [true; 2] { (1.0, 1) } else { (0.98, 16) };
        let spread = |count: usize| (0..=parts).map(move |part| part * (count - 1) / parts);
        let samples =
            spread(nodes.height()).flat_map(|row| spread(nodes.width()).map(move |at| row * nodes.width() + at));
        let samples: Vec<_> = samples.map(|index| Node(index as u32)).collect();
        let least = |headings: &[usize]| {
            let steps = samples.iter().flat_map(|&node| headings.iter().map(move |&heading| (node, heading)));
            let least = steps.map(|(node, heading)| lattice.level_step(node, STEPS[heading])).fold(f64::MAX, f64::min);
            f64::from(lattice.round(least * shrink))
        };
        let (across, down, diagonal) = (least(&[0, 4]), least(&[2, 6]), least(&[1, 3, 5, 7]));
        lattice.least_steps = [across.min(diagonal), down.min(diagonal), diagonal.min(across + down)];
        let skew = |node: &Node| (lattice.step(*node, STEPS[0]).1 - lattice.step(*node, STEPS[2]).1).cos().abs();
        lattice.squareness = (1.0 - samples.iter().map(skew).fold(0.0, f64::max)).sqrt();
        lattice
    }

    pub(crate) fn seen_as(self, map: &HeightMap) -> Self {
        Self { seen: (!std::ptr::eq(map.heights(), self.ground.heights())).then(|| map.clone()), ..self }
    }

    pub(crate) fn keeping_out_of(self, keep_out: KeepOut, outline: Option<Outline>) -> Self {
        Self { keep_out, outline, ..self }
    }

    pub(crate) fn weighed_by(self, layers: &Layers, pricing: Option<Pricing>, riskless: bool) -> Self {
        let shortest = self.shortest_step();
        let plain = Weighing::new(layers, &self.map, shortest, riskless);
        let weighing = pricing.into_iter().fold(plain, |weighing, pricing| weighing.priced(pricing, shortest));
        let [across, down, diagonal] = self.least_steps.map(|step| weighing.least_cost(step));
        Self { least_steps: [across, down, diagonal.min(across + down)], weighing, ..self }
    }

    /// The metres from a node to the nearest, at the map's centre.
    pub(crate) fn shortest_step(&self) -> f64 {
        self.nodes.cell_size().into_iter().fold(f64::MAX, f64::min)
    }

    /// A number that cells of nodes share if their steps are the same on the level.
    #[inline]
    pub(crate) fn scale_key(&self, cell: Cell) -> usize {
        let [along_rows, along_columns] = self.map.keeps_its_scale();
        usize::from(!along_rows) * cell.column + usize::from(!along_columns) * cell.row * self.nodes.width()
    }

    /// Changes the heights of some cells, and returns what they were.
    pub(crate) fn replace(
        &mut self,
        cells: impl IntoIterator<Item = (Cell, Option<f32>)>,
    ) -> Result<Vec<(Cell, Option<f32>)>, TerrainError> {
        let (ground, mut before) = (&mut self.ground, Vec::new());
        for (cell, height) in cells {
            before.push((cell, ground.get(cell)));
            ground.set(cell, height)?;
            self.has_holes |= height.is_none();
            self.is_level &= height == Some(0.0);
            self.has_heights |= height.is_some_and(|height| height != 0.0);
        }
        Ok(before)
    }

    #[inline]
    pub(crate) fn ground(&self) -> &HeightMap {
        &self.ground
    }

    /// The map as it was given, without any guessed heights.
    pub(crate) fn seen(&self) -> &HeightMap {
        self.seen.as_ref().unwrap_or(&self.ground)
    }

    pub(crate) fn outline(&self) -> Option<&Outline> {
        self.outline.as_ref()
    }

    /// The metres ahead of the route and to its left at which estimators are asked.
    #[inline]
    pub(crate) fn body_centre(&self) -> [f64; 2] {
        self.outline.as_ref().map_or([0.0; 2], |outline| outline.centre)
    }

    #[inline]
    pub(crate) fn basis(&self) -> &Basis {
        &self.basis
    }

    pub(crate) fn has_holes(&self) -> bool {
        self.has_holes
    }

    /// The cells from one node to the next, along a row and along a column.
    pub(crate) fn stride(&self) -> [f64; 2] {
        self.stride
    }

    /// Whether every height is zero.
    pub(crate) fn is_level(&self) -> bool {
        self.is_level
    }

    pub(crate) fn has_heights(&self) -> bool {
        self.has_heights
    }

    /// Whether there is a node at the centre of every cell.
    pub(crate) fn is_on_cells(&self) -> bool {
        self.stride == [1.0; 2]
    }

    #[inline]
    pub(crate) fn tiling(&self) -> Tiling {
        Tiling::new(self.nodes.width(), self.nodes.height())
    }

    /// A raster with one cell for each node, centred on it.
    pub fn grid(&self) -> &Grid {
        &self.nodes
    }

    /// The node's cell in [`Self::grid`].
    #[inline]
    pub fn cell(&self, node: Node) -> Cell {
        let width = self.nodes.width() as u32;
        Cell::new((node.0 / width) as usize, (node.0 % width) as usize)
    }

    /// The node at a cell of [`Self::grid`].
    #[inline]
    pub fn node(&self, cell: Cell) -> Option<Node> {
        self.nodes.index(cell).map(|index| Node(index as u32))
    }

    /// The node so many columns and rows from another.
    pub(crate) fn beside(&self, node: Node, offset: [i32; 2]) -> Option<Node> {
        self.node(self.cell(node).moved(offset))
    }

    /// Where a node lies on the map.
    pub fn position(&self, node: Node) -> Position {
        self.map.position(self.pixel(node))
    }

    /// The height of the ground at a node: 0 without a height map, `None` where it is unknown.
    pub fn height(&self, node: Node) -> Option<f64> {
        let ground = Some(&self.ground).filter(|_| (node.0 as usize) < self.len());
        ground.map_or(Some(0.0), |ground| ground.interpolate(self.pixel(node)).map(f64::from))
    }

    /// The nearest node that can be reached from `position` without crossing missing ground.
    ///
    /// # Errors
    /// [`TerrainError::Outside`], [`TerrainError::KeptOut`], and [`TerrainError::NotTraversable`] if there is no
    /// such node.
    pub fn locate(&self, position: Position) -> Result<Node, TerrainError> {
        let (cell, pixel) = (self.map.cell_at(position)?, self.map.pixel(position));
        if let Some(area) = self.keep_out.touched_by(&self.map, [position; 2], 0.0) {
            return Err(TerrainError::KeptOut { position, area: area.into() });
        }
        // A point on the edge of its cell must not count as touching the next one.
        let start = [cell.column as f64, cell.row as f64];
        let start = [0, 1].map(|axis| pixel[axis].clamp(start[axis] - 0.49, start[axis] + 0.49));
        let around =
            self.nodes_in([0, 1].map(|axis| start[axis] - self.stride[axis]..=start[axis] + self.stride[axis]));
        let distance = |node: Node| {
            let at = self.pixel(node);
            ((at[0] - start[0]) / self.stride[0]).hypot((at[1] - start[1]) / self.stride[1])
        };
        let reachable = around.filter(|&node| self.is_clear(start, self.pixel(node)));
        reachable.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).ok_or(TerrainError::NotTraversable { position })
    }

    /// A goal that any node within `radius` metres of `position` meets, or else the nearest node.
    ///
    /// # Errors
    /// As [`Self::locate`], if no node is that near. The radius must be zero or more.
    pub fn near(&self, position: Position, radius: f64) -> Result<Goal<Node>, TerrainError> {
        self.rim(position, radius, f64::INFINITY, [].into_iter()).map(Goal::any)
    }

    /// Those nodes of such a goal at which a route can first meet it, if no move is over `depth` metres long: the ones
    /// that near to its rim, and any that routes are `leaving` from.
    pub(crate) fn rim(
        &self,
        position: Position,
        radius: f64,
        depth: f64,
        leaving: impl Iterator<Item = Node>,
    ) -> Result<Vec<Node>, TerrainError> {
        if radius.is_nan() || radius < 0.0 {
            return Err(TerrainError::argument("the radius", radius, "zero or more"));
        }
        let units = self.map.units();
        let metres = |node: Node| {
            let [east, north] = units.offset(position, self.position(node));
            (east * east + north * north).sqrt()
        };
        let is_within = |&node: &Node| metres(node) <= radius * (1.0 + 1e-9) && self.height(node).is_some();
        let around = || self.nodes_near(&[self.map.pixel(position); 2], radius, 0.0);
        let nodes: Vec<_> = around()
            .filter(|&node| metres(node) + depth >= radius || depth == f64::INFINITY)
            .chain(leaving)
            .filter(is_within)
            .collect();
        // Where no route can come in, any one node inside says so.
        match nodes.first().copied().or_else(|| around().find(is_within)) {
            Some(inside) if nodes.is_empty() => Ok(vec![inside]),
            Some(_) => Ok(nodes),
            None => Ok(vec![self.locate(position)?]),
        }
    }

    /// The nodes within `metres` and `cells` more of a rectangle of pixels, and perhaps a few others.
    pub(crate) fn nodes_near(
        &self,
        [low, high]: &[Pixel; 2],
        metres: f64,
        cells: f64,
    ) -> impl Iterator<Item = Node> + use<> {
        let spans = [*low, *high].map(|corner| self.map.pixels_in(1.02 * metres.min(1e12), corner));
        self.nodes_in([0, 1].map(|axis| {
            let margin = spans[0][axis].max(spans[1][axis]) + cells;
            low[axis] - margin..=high[axis] + margin
        }))
    }

    pub(crate) fn nodes_in(&self, pixels: [std::ops::RangeInclusive<f64>; 2]) -> impl Iterator<Item = Node> + use<> {
        let width = self.nodes.width();
        let [columns, rows] = [(0, width), (1, self.nodes.height())].map(|(axis, count)| {
            let place = |pixel: &f64| (pixel - self.first[axis]) / self.stride[axis];
            place(pixels[axis].start()).ceil() as usize..((place(pixels[axis].end()) + 1.0) as usize).min(count)
        });
        rows.flat_map(move |row| columns.clone().map(move |column| Node((row * width + column) as u32)))
    }

    /// What tells whether a barrier lies within so many metres of a position, if there are any barriers.
    #[cfg(feature = "pictures")]
    pub(crate) fn barriers(&self) -> Option<impl Fn(Position, f64) -> bool> {
        let units = self.map.units();
        (!self.keep_out.is_empty()).then_some(move |at, metres| self.keep_out.is_near(at, metres, &units))
    }

    #[inline]
    pub(crate) fn keep_out(&self) -> &KeepOut {
        &self.keep_out
    }

    #[inline]
    pub(crate) fn weighing(&self) -> &Weighing {
        &self.weighing
    }

    /// The layer for the first cost and the one for risk, on the map's grid.
    pub fn layers(&self) -> [Option<&Layer>; 2] {
        self.weighing.layers().each_ref().map(Option::as_ref)
    }

    #[inline]
    pub(crate) fn map(&self) -> &Grid {
        &self.map
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub(crate) fn pixel(&self, node: Node) -> Pixel {
        let Cell { row, column } = self.cell(node);
        [self.first[0] + self.stride[0] * column as f64, self.first[1] + self.stride[1] * row as f64]
    }

    /// The pixels where a step from a node starts and ends, unless it leaves the lattice.
    #[inline]
    pub(crate) fn ends_of(&self, node: Node, steps: Steps, lane: usize) -> Option<[Pixel; 2]> {
        Some([node, self.beside(node, steps.offset(lane))?].map(|end| self.pixel(end)))
    }

    /// The metres east and north of a step by so many columns and rows from a node.
    fn step_on_ground(&self, node: Node, offset: [i32; 2]) -> [f64; 2] {
        // From the transform, since positions far from the origin have lost digits.
        let ([a, b, _, d, e, _], [across, down]) = (self.nodes.transform(), offset.map(f64::from));
        let (x, y, from) = (a * across + b * down, d * across + e * down, self.position(node));
        self.map.metric_at(Position::new(from.x + x / 2.0, from.y + y / 2.0)).on_ground([x, y])
    }

    /// The level length of such a step.
    pub(crate) fn level_step(&self, node: Node, offset: [i32; 2]) -> f64 {
        let [east, north] = self.step_on_ground(node, offset);
        (east * east + north * north).sqrt()
    }

    /// That length, and the step's direction on the ground.
    pub(crate) fn step(&self, node: Node, offset: [i32; 2]) -> (f64, f64) {
        let [east, north] = self.step_on_ground(node, offset);
        ((east * east + north * north).sqrt(), north.atan2(east))
    }

    #[inline]
    pub(crate) fn round(&self, length: f64) -> f32 {
        multiple_of(self.unit, length)
    }

    /// The first cost of a step along a row, along a column and across, on the cheapest level ground.
    #[inline]
    pub(crate) fn least_steps(&self) -> [f64; 3] {
        self.least_steps
    }

    /// A little under the first two, so that no straight line costs less than they make it.
    #[inline]
    pub(crate) fn least_straight_steps(&self) -> [f64; 2] {
        [0, 1].map(|axis| 0.999 * self.squareness * self.least_steps[axis])
    }
}

impl std::fmt::Debug for Lattice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Lattice").field("grid", &self.nodes).finish_non_exhaustive()
    }
}
