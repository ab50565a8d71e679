//! Filling the stores, as searches reach their tiles.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::straying::Blur;
use super::{MapGraph, field};
use crate::graph::tiles::{AREA, Sheet, Store, Unscored, Watch};
use crate::terrain::survey::steps::Steps;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Node, RiskEstimator, TerrainError, cores, map_all};
use crate::vehicle::Steering;

/// How many nodes go to the estimator in one batch, where cores share a tile.
const BATCH: usize = 32;

/// An estimator that takes longer for a tile keeps all cores busy with that one.
const SLOW_TILE: Duration = Duration::from_millis(2);

/// Otherwise, tiles that will probably be needed are scored along with one that is: up to so many for each
/// core, and never over this share of those scored so far, in case they are not.
const TILES_A_CORE: usize = 12;
const SHARE_AHEAD: usize = 16;

/// How many tiles an eager graph scores between two looks for an error.
const ROUND: usize = 256;

/// Whether the nodes of one tile are shared between the cores.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cores {
    One,
    All,
}

impl From<TerrainError> for Unscored {
    fn from(error: TerrainError) -> Self {
        Self::Failed(error.into())
    }
}

impl From<crate::Stop> for Unscored {
    fn from(stop: crate::Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl MapGraph {
    /// The store that takes the estimator's answers: the field if there is one, and otherwise the costs. For a vehicle that
    /// strays, another takes them first.
    pub(super) fn surveyed(&self) -> &Store {
        match (&self.blur, &self.templates) {
            (Some(_), _) => &self.unblurred,
            (None, Some(_)) => &self.field,
            (None, None) => &self.costs,
        }
    }

    pub(super) fn surveyed_mut(&mut self) -> &mut Store {
        Arc::make_mut(match (&self.blur, &self.templates) {
            (Some(_), _) => &mut self.unblurred,
            (None, Some(_)) => &mut self.field,
            (None, None) => &mut self.costs,
        })
    }

    /// The tiles that must still be surveyed before one can be blurred.
    fn unsurveyed_around(&self, blur: &Blur, tile: u32) -> impl Iterator<Item = u32> {
        self.lattice.tiling().around(tile, blur.reach).filter(|&near| self.unblurred.get(near).is_none())
    }

    /// How many nodes have had their edges scored.
    pub fn scored_nodes(&self) -> usize {
        let tiling = self.lattice.tiling();
        (0..tiling.tiles() as u32)
            .filter(|&tile| self.costs.get(tile).is_some())
            .map(|tile| tiling.slots(tile).count())
            .sum()
    }

    /// Scores the tile that is `needed` and some that are `likely` to be, whose errors do not count yet.
    pub(super) fn score(
        &self,
        estimator: &dyn RiskEstimator,
        needed: u32,
        likely: &dyn Fn() -> Vec<u32>,
        watch: Watch<'_>,
    ) -> Result<(), Unscored> {
        watch(0)?;
        let surveyor = self.surveyor(estimator)?;
        let bytes = match (&self.templates, &self.blur) {
            (Some(templates), _) => {
                self.score_field(&surveyor, self.lattice.tiling().around(needed, templates.reach), watch)?;
                self.keep_costs(needed, &self.costs_from_field(templates, &surveyor, needed)?)
            }
            (None, Some(blur)) => {
                let ahead = || likely().into_iter().flat_map(|tile| self.unsurveyed_around(blur, tile)).collect();
                for tile in self.unsurveyed_around(blur, needed) {
                    watch(self.score_steps(&surveyor, tile, &ahead)?)?;
                }
                self.keep_costs(needed, &self.blurred(blur, needed))
            }
            (None, None) => self.score_steps(&surveyor, needed, likely)?,
        };
        self.report();
        // The tile is there, so it is for the search to notice a limit.
        let _ = watch(bytes);
        Ok(())
    }

    /// Scores every tile of a point's graph. Of several errors it returns the first in order.
    pub(super) fn score_every_tile(&self, estimator: &dyn RiskEstimator) -> Result<(), TerrainError> {
        let surveyor = self.surveyor(estimator)?;
        let missing_in = |store: &Store| {
            Vec::from_iter((0..self.lattice.tiling().tiles() as u32).filter(|&tile| store.get(tile).is_none()))
        };
        for round in missing_in(self.surveyed()).chunks(ROUND) {
            let scored = map_all(round, |&tile| self.fill(&surveyor, tile, Cores::One).map(|_| self.report()));
            scored.into_iter().collect::<Result<(), _>>()?;
        }
        if let Some(blur) = &self.blur {
            map_all(&missing_in(&self.costs), |&tile| self.keep_costs(tile, &self.blurred(blur, tile)));
        }
        Ok(())
    }

    /// Scores those `tiles` of the field that have not been.
    pub(super) fn score_field(
        &self,
        surveyor: &Surveyor<'_>,
        tiles: impl Iterator<Item = u32>,
        watch: Watch<'_>,
    ) -> Result<(), Unscored> {
        for tile in tiles.filter(|&tile| self.field.get(tile).is_none()) {
            let Some(blur) = &self.blur else {
                watch(self.fill(surveyor, tile, Cores::All)?)?;
                continue;
            };
            for near in self.unsurveyed_around(blur, tile) {
                watch(self.fill(surveyor, near, Cores::All)?)?;
            }
            watch(self.field.keep(tile, &self.blurred(blur, tile)))?;
        }
        Ok(())
    }

    fn score_steps(
        &self,
        surveyor: &Surveyor<'_>,
        needed: u32,
        likely: &dyn Fn() -> Vec<u32>,
    ) -> Result<usize, TerrainError> {
        let (mut tiles, start) = (vec![needed], Instant::now());
        if cores() > 1 && !self.is_slow.load(Ordering::Relaxed) {
            let (store, mut likely) = (self.surveyed(), likely().into_iter());
            let ahead = (store.filled() / SHARE_AHEAD).min(TILES_A_CORE * cores());
            while let Some(tile) =
                likely.find(|tile| !tiles.contains(tile) && store.get(*tile).is_none()).filter(|_| tiles.len() <= ahead)
            {
                tiles.push(tile);
            }
        }
        let mut scored = match tiles[..] {
            [tile] => vec![self.fill(surveyor, tile, Cores::All)],
            _ => map_all(&tiles, |&tile| self.fill(surveyor, tile, Cores::One)),
        };
        self.is_slow.store(start.elapsed() > SLOW_TILE * tiles.len() as u32, Ordering::Relaxed);
        Ok(scored.swap_remove(0)? + scored.into_iter().flatten().sum::<usize>())
    }

    fn report(&self) {
        let share = if self.templates.is_some() { &self.costs } else { self.surveyed() }.filled() as f64
            / self.lattice.tiling().tiles() as f64;
        self.survey.report((share * self.lattice.len() as f64) as usize, self.lattice.len());
    }

    /// Fills a tile of the [surveyed](Self::surveyed) store, and returns the bytes added.
    fn fill(&self, surveyor: &Surveyor<'_>, tile: u32, cores: Cores) -> Result<usize, TerrainError> {
        Ok(self.keep(tile, &self.survey_tile(surveyor, tile, 0, cores)?))
    }

    pub(super) fn keep(&self, tile: u32, sheets: &[Sheet]) -> usize {
        if self.templates.is_some() || self.blur.is_some() {
            self.surveyed().keep(tile, sheets)
        } else {
            self.keep_costs(tile, sheets)
        }
    }

    /// Where all edges are as long as on level ground, it keeps only the risks.
    fn keep_costs(&self, tile: u32, sheets: &[Sheet]) -> usize {
        let ((risks, lengths), level) = (sheets.split_at(self.hops.len()), &self.costs.blank()[self.hops.len()..]);
        let is_level = |hop: usize| {
            let is_as_on_level =
                |slot| (lengths[hop].get(slot) == level[hop].get(slot)) | (risks[hop].get(slot) == f32::INFINITY);
            (0..AREA).fold(true, |all, slot| all & is_as_on_level(slot))
        };
        self.costs.keep(tile, if (0..risks.len()).all(is_level) { risks } else { sheets })
    }

    /// The sheets of a tile of the surveyed store. It scores the slots that are not known, or are `stale`.
    pub(super) fn survey_tile(
        &self,
        surveyor: &Surveyor<'_>,
        tile: u32,
        stale: u64,
        cores: Cores,
    ) -> Result<Vec<Sheet>, TerrainError> {
        let ((mut sheets, known), hops) = (self.surveyed().draft(tile), self.hops.len());
        let (mut slots, mut nodes) = (Vec::with_capacity(AREA), Vec::with_capacity(AREA));
        self.lattice.tiling().slots(tile).filter(|&(slot, _)| (known & !stale) >> slot & 1 == 0).for_each(
            |(slot, index)| {
                slots.push(slot);
                nodes.push(Node(index));
            },
        );
        let cores = if surveyor.is_plain() { Cores::One } else { cores };
        if let Some(templates) = &self.templates {
            let field = in_batches(&nodes, cores, |nodes| field::score(surveyor, nodes, templates))?;
            let mut chances = self.blur.iter().flat_map(|_| field::chances(surveyor, &nodes, &field));
            for (&slot, values) in slots.iter().zip(&field) {
                let values = values.iter().copied().chain(chances.next().into_iter().flatten());
                sheets.iter_mut().zip(values).for_each(|(sheet, value)| sheet.set(slot, value));
            }
            return Ok(sheets);
        }
        let (all_risks, all_lengths) = sheets.split_at_mut(hops);
        for ((steps, risks), lengths) in
            self.steps().iter().zip(all_risks.as_chunks_mut::<8>().0).zip(all_lengths.as_chunks_mut::<8>().0)
        {
            if surveyor.score_by_rows(tile, *steps, [lengths, risks]) {
                continue;
            }
            for (&slot, edges) in slots.iter().zip(&in_batches(&nodes, cores, |nodes| surveyor.score(nodes, *steps))?) {
                for lane in 0..8 {
                    lengths[lane].set(slot, edges[0][lane]);
                    risks[lane].set(slot, edges[1][lane]);
                }
            }
        }
        if self.blur.is_some() {
            self.add_chances(tile, &mut sheets);
        }
        Ok(sheets)
    }

    /// The steps from a node along which the ground is surveyed, the longest last.
    pub(super) fn steps(&self) -> &'static [Steps] {
        if self.steering() == Steering::Sixteen { &[Steps::Neighbours, Steps::Knights] } else { &[Steps::Neighbours] }
    }
}

/// Scores some nodes. Of several errors it returns the first in order.
fn in_batches<T: Send>(
    nodes: &[Node],
    sharing: Cores,
    score: impl Fn(&[Node]) -> Result<Vec<T>, TerrainError> + Sync + Send,
) -> Result<Vec<T>, TerrainError> {
    if nodes.is_empty() {
        return Ok(Vec::new());
    }
    if sharing == Cores::One || cores() == 1 {
        return score(nodes);
    }
    let batches = map_all(&nodes.chunks(BATCH).collect::<Vec<_>>(), |batch| score(batch));
    Ok(batches.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}
