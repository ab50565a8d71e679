//! Which band of a raster is read, in any format.

use super::masks::{Alpha, Masks};
use super::values::Values;
use crate::files::base::{ColourCode, Problem, Purpose, Source};

/// What the bands of a raster stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Look {
    Numbers,
    /// Red, green and blue that are the same everywhere.
    Grey,
    Colour,
    /// Each number picks a colour.
    Palette,
}

pub(super) struct Bands {
    /// How many there are, and which of them hold transparency.
    pub count: usize,
    pub alphas: Vec<usize>,
    /// The greatest value of the last of those, if it holds unsigned numbers of up to sixteen bits.
    pub opaque: Option<f64>,
    pub look: Look,
    pub are_bytes: bool,
}

impl Bands {
    /// The band whose transparency hides the others. It is never the first.
    fn alpha(&self) -> Option<usize> {
        self.alphas.iter().copied().max().filter(|&band| band > 0)
    }

    /// The band that is set, or the heights that three bands spell, and its transparency. `read` gives a band as it is stored, counted from zero.
    pub fn values(
        &self,
        source: &mut Source<'_>,
        mut read: impl FnMut(usize, &mut Source<'_>) -> Result<Values, Problem>,
    ) -> Result<(Values, Masks), Problem> {
        let (band, shown) = (source.settings.band.unwrap_or(1), self.count - usize::from(self.alpha().is_some()));
        source.bands = if self.look == Look::Grey { 1 } else { shown };
        let values = match source.settings.colour_code {
            Some(code) if shown >= 3 && self.are_bytes => {
                let colours = [read(0, source)?, read(1, source)?, read(2, source)?];
                let height = |at| height_of(code, colours.each_ref().map(|band| band.get(at))) as f32;
                (0..colours[0].len()).map(height).collect::<Vec<_>>().into()
            }
            Some(_) => {
                let reason = "only a raster with a byte each of red, green and blue spells heights in colours";
                return Err(Problem::invalid(reason));
            }
            None if !(1..=self.count).contains(&band) => {
                return Err(Problem::invalid(format!("it has no band {band}, only {}", self.count)));
            }
            None => {
                self.doubt(source)
                    .filter(|_| source.settings.band.is_none())
                    .into_iter()
                    .for_each(|text| source.warn(text));
                read(band - 1, source)?
            }
        };
        let mut masks = Masks { is_alpha: self.alphas.iter().any(|alpha| alpha + 1 == band), ..Masks::default() };
        if let Some(alpha) =
            self.alpha().filter(|alpha| alpha + 1 != band && source.settings.purpose != Purpose::Stored)
        {
            let is_a_mask = [2, 4].contains(&self.count) && alpha + 1 == self.count && self.opaque.is_some();
            masks.alpha = Some(Alpha { values: read(alpha, source)?, is_a_mask, is_wide: self.opaque > Some(255.0) });
        }
        Ok((values, masks))
    }

    /// The warning for when no band is set.
    fn doubt(&self, source: &Source<'_>) -> Option<String> {
        let (name, bands) = (source.path.display(), source.bands);
        Some(match (self.look, source.settings.is_layer()) {
            (Look::Colour, true) => format!("{name} is a colour image, and only its red channel is read"),
            (_, true) if bands > 1 => format!("{name} has {bands} bands, and the first is read"),
            (_, true) => return None,
            (Look::Palette, _) => "this is a colour image, and the numbers of its palette are taken for heights".into(),
            (look, _) if look == Look::Colour || bands >= 3 && self.are_bytes => "this is a colour image, and its red \
                channel is taken for the height; if its colours spell heights, set colours to terrain-rgb or terrarium"
                .into(),
            _ if bands > 1 => {
                format!("the file has {} bands; the first gives the height (set band to change that)", self.count)
            }
            _ => return None,
        })
    }
}

/// The metres that a colour spells.
fn height_of(code: ColourCode, [red, green, blue]: [f64; 3]) -> f64 {
    let number = (red * 256.0 + green) * 256.0 + blue;
    match code {
        ColourCode::TerrainRgb => number / 10.0 - 10_000.0,
        ColourCode::Terrarium => number / 256.0 - 32_768.0,
    }
}
