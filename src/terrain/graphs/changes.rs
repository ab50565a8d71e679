//! Keeping a graph up to date with its map.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use super::scoring::{Cores, Stage};
use super::unchanged::unchanged_nodes;
use super::{MapGraph, lattice_for};
use crate::graph::tiles::Sheet;
use crate::parallel::map_all;
use crate::terrain::survey::surveyor::CELLS_BEYOND;
use crate::terrain::{Bounds, Cell, HeightMap, Node, Position, RiskEstimator, TerrainError};

/// For each of some tiles, a bit for each slot that has gone stale.
type Stale = BTreeMap<u32, u64>;

impl MapGraph {
    /// Refuses a map on another grid than the graph's.
    pub fn check_grid(&self, map: &HeightMap) -> Result<(), TerrainError> {
        let other = || TerrainError::argument("the map's grid", map.grid(), "the one that the graph was built on");
        (map.grid() == self.lattice.map()).then_some(()).ok_or_else(other)
    }

    /// Takes the cells of `region` from `map`, and scores again what they can affect. After an error nothing has changed.
    /// `complete` scores what an eager graph must not lack.
    pub fn update(
        &mut self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        region: &RangeInclusive<Cell>,
        complete: impl Fn(&Self) -> Result<(), TerrainError>,
    ) -> Result<(), TerrainError> {
        self.check_grid(map)?;
        map.grid().check_region(region)?;
        // Guessed heights depend on cells far away, and an estimator's own changes lie anywhere.
        if self.survey.guesses_ground() || self.is_behind(estimator) {
            let mut changed = self.lattice.seen().clone();
            Cell::all_in(region).try_for_each(|cell| changed.set(cell, map.get(cell)))?;
            let next = self.following(&changed, estimator)?;
            complete(&next)?;
            *self = Self { direct: self.direct.unscored().into(), ..next };
            return Ok(());
        }
        let corners = [region.start(), region.end()].map(|cell| [cell.column as f64, cell.row as f64]);
        let mut stale = Stale::new();
        for node in self.lattice.nodes_near(&corners, self.reach(estimator)?, CELLS_BEYOND) {
            let (tile, slot) = self.lattice.tiling().slot_of(node.index());
            *stale.entry(tile).or_default() |= 1 << slot;
        }

        let before = self.lattice.replace(Cell::all_in(region).map(|cell| (cell, map.get(cell))))?;
        let rescored = match self.rescore(estimator, &stale) {
            Ok(rescored) => rescored,
            Err(error) => return self.lattice.replace(before).and(Err(error)),
        };
        self.forget(&stale);
        for (tile, sheets) in rescored {
            self.keep(0, tile, &sheets);
        }
        let nodes = stale.values().map(|slots| slots.count_ones() as usize).sum();
        self.survey.report(nodes, nodes);
        complete(self)
    }

    /// Whether the estimator's own data has changed since the graph was made.
    pub fn is_behind(&self, estimator: &dyn RiskEstimator) -> bool {
        !estimator.changed_since(self.made_at).is_empty()
    }

    /// The nodes within so many metres of an area.
    fn nodes_near(&self, Bounds { min, max }: Bounds, metres: f64) -> impl Iterator<Item = Node> + use<> {
        // An area without bounds, or with one that is no number, counts as all there is.
        let corners =
            [min, Position::new(min.x, max.y), max, Position::new(max.x, min.y)].map(|at| self.lattice.map().pixel(at));
        let (grid, is_finite) = (self.lattice.map(), corners.as_flattened().iter().all(|at| at.is_finite()));
        let ends = [(f64::min as fn(f64, f64) -> f64, 0.0), (f64::max, 1.0)].map(|(pick, share)| {
            [(0, grid.width() as f64), (1, grid.height() as f64)].map(|(axis, cells)| match is_finite {
                true => corners.iter().map(|corner| corner[axis]).fold(corners[0][axis], pick).clamp(0.0, cells),
                false => share * cells,
            })
        });
        self.lattice.nodes_near(&ends, metres, CELLS_BEYOND)
    }

    /// The metres from a node within which the ground matters to what is surveyed there.
    fn reach(&self, estimator: &dyn RiskEstimator) -> Result<f64, TerrainError> {
        let surveyor = self.surveyor(estimator)?;
        Ok(self.steps().iter().map(|&steps| surveyor.reach(steps)).fold(0.0, f64::max))
    }

    /// The new sheets of those stale tiles that have been surveyed.
    fn rescore(&self, estimator: &dyn RiskEstimator, stale: &Stale) -> Result<Vec<(u32, Vec<Sheet>)>, TerrainError> {
        let surveyor = self.surveyor(estimator)?;
        let tiles: Vec<_> = stale.iter().filter(|(tile, _)| self.surveyed().get(**tile).is_some()).collect();
        map_all(&tiles, |&(&tile, &slots)| Ok((tile, self.survey_tile(&surveyor, tile, slots, Cores::One)?)))
            .into_iter()
            .collect()
    }

    /// Drops what is stale, and all that was worked out from it.
    fn forget(&mut self, stale: &Stale) {
        let (tiling, mut tiles) = (self.lattice.tiling(), stale.clone());
        for Stage { source, store } in &mut self.stages {
            if let Some(reach) = source.reach() {
                tiles =
                    tiles.keys().flat_map(|&tile| tiling.around(tile, reach)).map(|near| (near, u64::MAX)).collect();
            }
            tiles.iter().for_each(|(&tile, &slots)| Arc::make_mut(store).forget_all_but(tile, !slots));
        }
        (self.direct, self.amended) = (self.direct.unscored().into(), None);
    }

    /// The graph on a map that has moved or changed in any way, with all that still holds of this one's survey.
    pub fn following(&self, map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        let (survey, steering, made_at) = (self.survey.clone(), self.steering(), Instant::now());
        let lattice = lattice_for(map, estimator, &survey, steering)?;
        // Masks depend on where the nodes lie within their cells, and on how a floor plan lines up.
        let mut next = if lattice.basis() == self.lattice.basis() && estimator.makeup().floor_plan().is_none() {
            Self::unscored(survey, lattice, Arc::clone(&self.moves), self.templates.clone())
        } else {
            Self::on(lattice, estimator, survey, steering)?
        };
        // The units of a user's own costs follow from what they are on the map.
        if next.lattice.weighing().units == self.lattice.weighing().units {
            let reach = next.reach(estimator)?;
            next.carry_over(self, 0, estimator, reach);
            // The other costs of curves are sooner worked out again than copied.
            if next.judges_rims(&next.surveyor(estimator)?) {
                let longest = self.moves.all.iter().map(|step| step.curve.length()).fold(0.0, f64::max);
                next.carry_over(self, self.stages.len() - 1, estimator, reach + longest);
            }
        }
        next.made_at = made_at;
        Ok(next)
    }

    /// Takes one stage from an `earlier` graph, at the nodes within whose `reach` nothing has changed.
    fn carry_over(&mut self, earlier: &Self, stage: usize, estimator: &dyn RiskEstimator, reach: f64) {
        let mut before = unchanged_nodes([&earlier.lattice, &self.lattice], reach);
        for node in estimator.changed_since(earlier.made_at).into_iter().flat_map(|area| self.nodes_near(area, reach)) {
            before.get_mut(node.index() as usize).map(Option::take);
        }
        let was = |index: u32| Some(earlier.lattice.tiling().slot_of((*before.get(index as usize)?)?.index()));
        let tiling = self.lattice.tiling();
        Arc::make_mut(&mut self.stages[stage].store).carry_over(&earlier.stages[stage].store, tiling, was);
    }

    /// The same graph with nothing scored.
    #[cfg(feature = "files")]
    pub fn emptied(&self) -> Self {
        let empty =
            Self::unscored(self.survey.clone(), self.lattice.clone(), Arc::clone(&self.moves), self.templates.clone());
        Self { made_at: self.made_at, ..empty }
    }

    /// The graph of eight neighbours on the same nodes. If that is this one, they share what they score.
    #[cfg(feature = "files")]
    pub fn with_eight_neighbours(&self, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        match self.steering() {
            crate::vehicle::Steering::Eight => Ok(self.clone()),
            _ => Self::on(self.lattice.clone(), estimator, self.survey.clone(), crate::vehicle::Steering::Eight),
        }
    }

    /// The memory of all that is scored.
    #[cfg(feature = "files")]
    pub fn bytes(&self) -> usize {
        self.stages.iter().map(|stage| stage.store.bytes()).sum()
    }

    /// This graph with other costs for some edges, each given by its ends and its name. The two share the rest.
    #[cfg(feature = "files")]
    pub fn amended(&self, edges: impl Iterator<Item = (([super::Stance; 2], u8), [f64; 2])>) -> Self {
        use crate::graph::tiles::{LINK, Link};
        let (mut tiles, mut links) = (crate::graph::NodeMap::<u32, Vec<Sheet>>::default(), Vec::new());
        let closed = self.direct.closed.iter().map(|&edge| (edge, [0.0, f64::INFINITY]));
        for (([from, to], name), costs) in edges.chain(closed) {
            let costs = self.rounded([from, to], costs);
            let (tile, slot) = self.lattice.tiling().slot_of(from.node.index());
            if name == LINK {
                links.push(Link { from: self.number(from), to: self.number(to), costs });
            } else {
                let hop = self.hops.leaving(from.heading.into()).start + usize::from(name);
                let sheets = tiles.entry(tile).or_insert_with(|| self.costs().draft(tile).0);
                sheets[hop].set(slot, costs[1]);
                sheets[self.hops.len() + hop].set(slot, costs[0]);
            }
        }
        let amended =
            (!tiles.is_empty()).then(|| tiles.into_iter().map(|(tile, sheets)| (tile, sheets.into())).collect());
        let direct = if links.is_empty() { Arc::clone(&self.direct) } else { self.direct.amended(links).into() };
        Self { amended, direct, ..self.clone() }
    }
}
