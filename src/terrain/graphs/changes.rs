//! Keeping a graph up to date with its map.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::scoring::Cores;
use super::unchanged::unchanged_nodes;
use super::{MapGraph, lattice_for};
use crate::graph::tiles::Sheet;
use crate::terrain::survey::surveyor::CELLS_BEYOND;
use crate::terrain::{Cell, HeightMap, RiskEstimator, TerrainError, map_all};

/// For each of some tiles, a bit for each slot that has gone stale.
type Stale = BTreeMap<u32, u64>;

impl MapGraph {
    /// Refuses a map on another grid than the graph's.
    pub fn check_grid(&self, map: &HeightMap) -> Result<(), TerrainError> {
        let other = || TerrainError::argument("the map's grid", map.grid(), "the one that the graph was built on");
        (map.grid() == self.lattice.map()).then_some(()).ok_or_else(other)
    }

    /// Takes the cells of `region` from `map`, and scores again what they can affect. After an error nothing has changed.
    pub fn update(
        &mut self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        region: &RangeInclusive<Cell>,
    ) -> Result<(), TerrainError> {
        self.check_grid(map)?;
        let (start, end) = (*region.start(), *region.end());
        if start.row > end.row || start.column > end.column || map.grid().index(end).is_none() {
            return Err(TerrainError::argument(
                "the region",
                region,
                "from a top-left to a bottom-right cell of the map",
            ));
        }
        let (corners, mut stale) = ([start, end].map(|cell| [cell.column as f64, cell.row as f64]), Stale::new());
        for node in self.lattice.nodes_near(&corners, self.reach(estimator)?, CELLS_BEYOND) {
            let (tile, slot) = self.lattice.tiling().slot_of(node.index());
            *stale.entry(tile).or_default() |= 1 << slot;
        }

        let cells =
            (start.row..=end.row).flat_map(|row| (start.column..=end.column).map(move |column| Cell { row, column }));
        let before = self.lattice.replace(cells.map(|cell| (cell, map.get(cell))))?;
        let rescored = match self.rescore(estimator, &stale) {
            Ok(rescored) => rescored,
            Err(error) => return self.lattice.replace(before).and(Err(error)),
        };
        self.forget(&stale);
        for (tile, sheets) in rescored {
            self.keep(tile, &sheets);
        }
        let nodes = stale.values().map(|slots| slots.count_ones() as usize).sum();
        self.survey.report(nodes, nodes);
        Ok(())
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
        let (tiling, costs) = (self.lattice.tiling(), Arc::make_mut(&mut self.costs));
        for (&tile, &slots) in stale {
            match &self.templates {
                Some(templates) => {
                    Arc::make_mut(&mut self.field).forget_all_but(tile, !slots);
                    tiling.around(tile, templates.reach).for_each(|near| costs.forget_all_but(near, 0));
                }
                None => costs.forget_all_but(tile, !slots),
            }
        }
        (self.direct, self.amended) = (self.direct.unscored().into(), None);
    }

    /// The graph on a map that has moved or changed in any way, with all that still holds of this one's survey.
    pub fn following(&self, map: &HeightMap, estimator: &dyn RiskEstimator) -> Result<Self, TerrainError> {
        let (survey, steering) = (self.survey.clone(), self.steering());
        let lattice = lattice_for(map, estimator, &survey, steering)?;
        // Masks depend on where the nodes lie within their cells, and on how a floor plan lines up.
        let mut next = if lattice.basis() == self.lattice.basis() && estimator.makeup().floor_plan().is_none() {
            Self::unscored(survey, lattice, Arc::clone(&self.moves), self.templates.clone())
        } else {
            Self::on(lattice, estimator, survey, steering)?
        };
        let before = unchanged_nodes([&self.lattice, &next.lattice], next.reach(estimator)?);
        let was = |index: u32| Some(self.lattice.tiling().slot_of((*before.get(index as usize)?)?.index()));
        let store = Arc::make_mut(if next.templates.is_some() { &mut next.field } else { &mut next.costs });
        store.carry_over(self.surveyed(), next.lattice.tiling(), was);
        Ok(next)
    }

    /// The same graph with nothing scored.
    #[cfg(feature = "files")]
    pub fn emptied(&self) -> Self {
        Self::unscored(self.survey.clone(), self.lattice.clone(), Arc::clone(&self.moves), self.templates.clone())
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
        self.field.bytes() + self.costs.bytes()
    }

    /// This graph with other costs for some edges, each given by its ends and its name. The two share the rest.
    #[cfg(feature = "files")]
    pub fn amended(&self, edges: impl Iterator<Item = (([super::Stance; 2], u8), [f64; 2])>) -> Self {
        use crate::graph::tiles::{LINK, Link};
        let (mut tiles, mut links) = (crate::graph::NodeMap::<u32, Vec<Sheet>>::default(), Vec::new());
        for (([from, to], name), costs) in edges {
            // Rounding must not take an edge under the least that the search counts on.
            let costs = self
                .lattice
                .weighing()
                .rounded([costs[0].max(self.least_length(from.node, to.node) * 1.000_01), costs[1]]);
            let (tile, slot) = self.lattice.tiling().slot_of(from.node.index());
            if name == LINK {
                links.push(Link { from: self.number(from), to: self.number(to), costs });
            } else {
                let hop = self.hops.leaving(from.heading.into()).start + usize::from(name);
                let sheets = tiles.entry(tile).or_insert_with(|| self.costs.draft(tile).0);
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
