//! Having a lazy grid scored, within a query's limits.

use super::Tiled;
use super::sweep::LIKELY_TILES;
use crate::Error;
use crate::graph::tiles::{Links, Sheet, Tiles, Unscored, Watch};
use crate::search::{Halt, Meter, unmirrored};

/// What a sweep does at a tile that has not been scored.
#[derive(Clone, Copy, Debug)]
pub(super) enum WhenUnscored {
    Score,
    /// It takes the tile to have no edges.
    Skip,
    #[cfg(feature = "threads")]
    GiveUp,
}

impl<'g> Tiled<'g> {
    /// The costs of a block whose tile has not been scored. Some blocks that are `likely` to be needed may be scored too.
    #[cold]
    pub(super) fn score(
        &self,
        block: u32,
        likely: &dyn Fn() -> Vec<u32>,
        meter: &mut Meter,
    ) -> Result<[&'g [Sheet]; 2], Halt> {
        match self.when_unscored {
            WhenUnscored::Score => {
                let likely = || likely().into_iter().map(|block| self.tile_of(block)).collect();
                score(&self.tiles, self.tile_of(block), &likely, meter)?;
                Ok(self.scored(block).ok_or_else(unmirrored)?)
            }
            WhenUnscored::Skip => Ok(self.tiles.blank()),
            #[cfg(feature = "threads")]
            WhenUnscored::GiveUp => Err(Halt::GaveUp),
        }
    }
}

/// Scores a tile if it has not been, and perhaps some of those that are `likely` to be needed.
pub(crate) fn score(
    tiles: &Tiles<'_>,
    tile: u32,
    likely: &dyn Fn() -> Vec<u32>,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let Some(scorer) = tiles.scorer.filter(|_| tiles.store.get(tile).is_none()) else { return Ok(()) };
    let [column, row] = tiles.tiling.place(tile, 0);
    // Which tiles are scored ahead depends on the clock, and where a cap stops a query must not.
    let likely = if meter.is_capped() { &Vec::new } else { likely };
    watched(meter, || format!("at row {row}, column {column}"), |watch| scorer.score(tile, likely, watch))
}

pub(crate) fn score_all(tiles: &Tiles<'_>, meter: &mut Meter) -> Result<(), Halt> {
    let count = tiles.tiling.tiles() as u32;
    (0..count).try_for_each(|tile| score(tiles, tile, &|| (tile + 1..count).take(LIKELY_TILES).collect(), meter))
}

pub(crate) fn score_links<'g>(tiles: &Tiles<'g>, meter: &mut Meter) -> Result<&'g Links, Halt> {
    let Some(scorer) = tiles.scorer else { return Ok(Links::NONE) };
    watched(meter, || "at an end of the trip".into(), |watch| scorer.links(watch))
}

/// Holds some `scoring` to the limits, and names its `place` in an error.
fn watched<T>(
    meter: &mut Meter,
    place: impl Fn() -> String,
    scoring: impl FnOnce(Watch<'_>) -> Result<T, Unscored>,
) -> Result<T, Halt> {
    scoring(&mut |bytes| meter.keep(bytes)).map_err(|unscored| match unscored {
        Unscored::Stopped(stop) => stop.into(),
        Unscored::Failed(source) => Error::Load { node: place(), source }.into(),
    })
}
