//! Filling the stages, as searches reach their tiles.

use std::cell::LazyCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::straying::Blur;
use super::templates::Templates;
use super::{MapGraph, field};
use crate::graph::tiles::{AREA, Sheet, Store, Tile, Unscored, Watch};
use crate::parallel::{cores, map_all};
use crate::search::vectorised;
use crate::terrain::survey::steps::Steps;
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Node, RiskEstimator, TerrainError};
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

/// One store on the way from the survey's answers to the costs of moves.
#[derive(Clone)]
pub(super) struct Stage {
    pub source: Source,
    pub store: Arc<Store>,
}

/// What the tiles of a stage are worked out from.
#[derive(Clone)]
pub(super) enum Source {
    Survey,
    /// The stage before, with the risk of straying added.
    Blur(Arc<Blur>),
    /// The stage before, which is a hazard field.
    Field(Arc<Templates>),
}

impl Stage {
    /// What makes an empty stage of so many tiles, from its source and its blank tile.
    pub fn of(tiles: usize) -> impl Fn(Source, Tile) -> Self {
        move |source, blank| Self { source, store: Store::new(tiles, blank).into() }
    }
}

impl Source {
    /// The most columns and rows from a node at which it reads the stage before, if there is one.
    pub fn reach(&self) -> Option<[u32; 2]> {
        match self {
            Self::Survey => None,
            Self::Blur(blur) => Some(blur.reach),
            Self::Field(templates) => Some(templates.reach),
        }
    }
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
    pub(super) fn surveyed(&self) -> &Store {
        &self.stages[0].store
    }

    /// The hazard field, which only a vehicle with a heading has.
    pub(super) fn field(&self) -> &Store {
        &self.stages[self.stages.len() - 2].store
    }

    #[inline]
    pub(super) fn costs(&self) -> &Store {
        &self.stages[self.stages.len() - 1].store
    }

    /// How many nodes have had their edges scored.
    pub fn scored_nodes(&self) -> usize {
        let tiling = self.lattice.tiling();
        (0..tiling.tiles() as u32)
            .filter(|&tile| self.costs().get(tile).is_some())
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
        // The field takes too long to score any of it ahead.
        let likely = if self.templates.is_some() { &Vec::new } else { likely };
        let bytes = self.score_stage(&self.surveyor(estimator)?, self.stages.len() - 1, needed, likely, watch)?;
        self.report();
        // The tile is there, so it is for the search to notice a limit.
        let _ = watch(bytes);
        Ok(())
    }

    /// Scores every tile of a point's graph. Of several errors it returns the first in order.
    pub(super) fn score_every_tile(&self, estimator: &dyn RiskEstimator) -> Result<(), TerrainError> {
        let surveyor = self.surveyor(estimator)?;
        for (stage, Stage { store, .. }) in self.stages.iter().enumerate() {
            let missing = (0..self.lattice.tiling().tiles() as u32).filter(|&tile| store.get(tile).is_none());
            for round in Vec::from_iter(missing).chunks(ROUND) {
                let scored =
                    map_all(round, |&tile| self.fill(&surveyor, stage, tile, Cores::One).map(|_| self.report()));
                scored.into_iter().collect::<Result<(), _>>()?;
            }
        }
        Ok(())
    }

    /// Scores a tile of the field, unless it has been.
    pub(super) fn score_field(&self, surveyor: &Surveyor<'_>, tile: u32, watch: Watch<'_>) -> Result<(), Unscored> {
        if self.field().get(tile).is_none() {
            let bytes = self.score_stage(surveyor, self.stages.len() - 2, tile, &Vec::new, watch)?;
            watch(bytes)?;
        }
        Ok(())
    }

    /// Fills the `needed` tile of a stage, after those of the stages before that it reads. It returns the bytes that it has not
    /// shown to `watch`.
    fn score_stage(
        &self,
        surveyor: &Surveyor<'_>,
        stage: usize,
        needed: u32,
        likely: &dyn Fn() -> Vec<u32>,
        watch: Watch<'_>,
    ) -> Result<usize, Unscored> {
        let Some(reach) = self.stages[stage].source.reach() else {
            return Ok(self.survey_ahead(surveyor, needed, likely)?);
        };
        let (tiling, before) = (self.lattice.tiling(), &self.stages[stage - 1].store);
        let missing_around = |tile| tiling.around(tile, reach).filter(|&near| before.get(near).is_none());
        let ahead = || likely().into_iter().flat_map(missing_around).collect();
        for near in missing_around(needed) {
            let bytes = self.score_stage(surveyor, stage - 1, near, &ahead, watch)?;
            watch(bytes)?;
        }
        Ok(self.fill(surveyor, stage, needed, Cores::One)?)
    }

    /// Surveys a tile, and on other cores some that are `likely` to be needed.
    fn survey_ahead(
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
            [tile] => vec![self.fill(surveyor, 0, tile, Cores::All)],
            _ => map_all(&tiles, |&tile| self.fill(surveyor, 0, tile, Cores::One)),
        };
        self.is_slow.store(start.elapsed() > SLOW_TILE * tiles.len() as u32, Ordering::Relaxed);
        Ok(scored.swap_remove(0)? + scored.into_iter().flatten().sum::<usize>())
    }

    fn report(&self) {
        let share = self.surveyed().filled() as f64 / self.lattice.tiling().tiles() as f64;
        self.survey.report((share * self.lattice.len() as f64) as usize, self.lattice.len());
    }

    /// Fills a tile of a stage from those around it in the stage before, and returns the bytes added.
    fn fill(&self, surveyor: &Surveyor<'_>, stage: usize, tile: u32, cores: Cores) -> Result<usize, TerrainError> {
        let sheets = match &self.stages[stage].source {
            Source::Survey => self.survey_tile(surveyor, tile, 0, cores)?,
            Source::Blur(blur) => self.blurred(blur, tile),
            Source::Field(templates) => self.costs_from_field(templates, surveyor, tile)?,
        };
        Ok(self.keep(stage, tile, &sheets))
    }

    /// Of costs whose edges are all as long as on level ground, it keeps only the risks.
    pub(super) fn keep(&self, stage: usize, tile: u32, sheets: &[Sheet]) -> usize {
        let store = &self.stages[stage].store;
        if stage + 1 < self.stages.len() {
            return store.keep(tile, sheets);
        }
        let ((risks, lengths), level) = (sheets.split_at(self.hops.len()), &store.blank()[self.hops.len()..]);
        let is_level = |hop: usize| {
            let is_as_on_level =
                |slot| (lengths[hop].get(slot) == level[hop].get(slot)) | (risks[hop].get(slot) == f32::INFINITY);
            (0..AREA).fold(true, |all, slot| all & is_as_on_level(slot))
        };
        store.keep(tile, if (0..risks.len()).all(is_level) { risks } else { sheets })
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
        let unknown = LazyCell::new(|| self.nodes_in(tile, !known | stale));
        let is_blurred = self.stages.iter().any(|stage| matches!(stage.source, Source::Blur(_)));
        let cores = if surveyor.is_plain() { Cores::One } else { cores };
        if let Some(templates) = &self.templates {
            let (slots, nodes) = &*unknown;
            let field = in_batches(nodes, cores, |nodes| field::score(surveyor, nodes, templates))?;
            let mut chances = is_blurred.then(|| field::chances(surveyor, nodes, &field)).into_iter().flatten();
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
            let is_scored = vectorised(
                #[inline(always)]
                || surveyor.score_by_rows(tile, *steps, [lengths, risks]),
            );
            if is_scored {
                continue;
            }
            let (slots, nodes) = &*unknown;
            for (&slot, edges) in slots.iter().zip(&in_batches(nodes, cores, |nodes| surveyor.score(nodes, *steps))?) {
                for lane in 0..8 {
                    lengths[lane].set(slot, edges[0][lane]);
                    risks[lane].set(slot, edges[1][lane]);
                }
            }
        }
        if is_blurred {
            self.add_chances(tile, &mut sheets);
        }
        Ok(sheets)
    }

    /// The slots of a tile that hold a node and have a bit in `wanted`, and their nodes.
    fn nodes_in(&self, tile: u32, wanted: u64) -> (Vec<usize>, Vec<Node>) {
        let mut found = (Vec::with_capacity(AREA), Vec::with_capacity(AREA));
        let slots = self.lattice.tiling().slots(tile).filter(|&(slot, _)| wanted >> slot & 1 != 0);
        found.extend(slots.map(|(slot, index)| (slot, Node(index))));
        found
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
