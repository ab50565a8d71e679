//! The three ways in which a raster marks cells as missing: a mask, a no-data value, and a band of transparency.
//!
//! On a map they all count. A VRT that asks for the mask of a source gets only the first that there is, as in GDAL.

use super::values::Values;
use crate::files::base::Purpose;

/// A cell that is shown in full has this value in a mask.
const OPAQUE: f32 = 255.0;

#[derive(Default)]
pub(super) struct Masks {
    /// The masks inside the file and beside it, in that order. They are 0 where a cell is missing.
    pub own: Vec<Values>,
    pub alpha: Option<Alpha>,
    /// Whether the band that is read is itself one of transparency.
    pub is_alpha: bool,
}

/// Another band, which holds transparency.
pub(super) struct Alpha {
    pub values: Values,
    /// Whether GDAL takes it for a mask: it is the last of two or four bands, of unsigned numbers of up to sixteen bits.
    pub is_a_mask: bool,
    /// Whether those have more than eight bits.
    pub is_wide: bool,
}

impl Masks {
    fn all(&self) -> impl Iterator<Item = &Values> {
        self.own.iter().chain(self.alpha.as_ref().map(|alpha| &alpha.values))
    }

    pub fn shows(&self, index: usize) -> bool {
        self.all().all(|mask| mask.get(index) > 0.0)
    }

    /// Turns a band as it is stored into what is wanted of it for this purpose.
    pub fn applied(self, mut values: Values, no_data: Option<f64>, purpose: Purpose) -> Values {
        match purpose {
            Purpose::Stored => {}
            Purpose::Shown if self.is_alpha && (no_data.is_none() || !self.own.is_empty()) => {}
            Purpose::Mask | Purpose::Shown => return self.first(&values, no_data),
            Purpose::Heights | Purpose::Layer | Purpose::Classes => {
                self.all().for_each(|mask| values.mask(mask));
                no_data.into_iter().for_each(|void| values.drop_no_data(void));
            }
        }
        values
    }

    /// How many cells are missing on a map, though GDAL shows a number there.
    pub fn hidden_beyond_first(&self, values: &Values, no_data: Option<f64>) -> usize {
        let ways = self.all().count() + usize::from(no_data.is_some());
        if ways <= 1 && self.alpha.as_ref().is_none_or(|alpha| alpha.is_a_mask) {
            return 0;
        }
        let (first, of_no_data) = (self.first(values, no_data), no_data.map(|void| mask_of_no_data(values, void)));
        let is_shown_in_gdal = |index| first.get(index) > 0.0 && !values.get(index).is_nan();
        let is_shown_here = |index| self.shows(index) && of_no_data.as_ref().is_none_or(|mask| mask.get(index) > 0.0);
        (0..values.len()).filter(|&index| is_shown_in_gdal(index) && !is_shown_here(index)).count()
    }

    /// The one mask that GDAL gives a band.
    fn first(&self, values: &Values, no_data: Option<f64>) -> Values {
        let alpha = self.alpha.as_ref().filter(|alpha| alpha.is_a_mask);
        match (self.own.first(), no_data, alpha) {
            (Some(own), ..) => own.clone(),
            (_, Some(void), _) => mask_of_no_data(values, void),
            (_, _, Some(Alpha { values, is_wide: true, .. })) => narrowed(values),
            (_, _, Some(alpha)) => alpha.values.clone(),
            _ => Values::filled(values.len(), OPAQUE.into(), true),
        }
    }
}

/// A mask as a file stores it. One of single bits is widened to bytes.
pub(super) fn of_bits(mask: Values, white: Option<f64>) -> Values {
    match white {
        Some(1.0) => Vec::from_iter(mask.iter().map(|bit| OPAQUE * bit as f32)).into(),
        _ => mask,
    }
}

fn mask_of_no_data(values: &Values, void: f64) -> Values {
    let mut kept = values.clone();
    kept.drop_no_data(void);
    // A NaN is only masked if it is the no-data value.
    let is_void = |(kept, stored): (f64, f64)| kept.is_nan() && stored.is_nan() == void.is_nan();
    Vec::from_iter(kept.iter().zip(values.iter()).map(|cell| if is_void(cell) { 0.0 } else { OPAQUE })).into()
}

/// Sixteen bits of transparency as eight, of which only zero is zero.
fn narrowed(alpha: &Values) -> Values {
    Vec::from_iter(alpha.iter().map(|wide| (wide / 257.0).floor().max(wide.min(1.0)) as f32)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first cell has no data, the second is clear, and the third is masked if there is a mask.
    fn sample(has_mask: bool, is_a_mask: bool) -> (Masks, Values) {
        let alpha = Alpha { values: vec![9f32, 0.0, 9.0, 9.0].into(), is_a_mask, is_wide: false };
        let own = Vec::from_iter(has_mask.then(|| vec![OPAQUE, OPAQUE, 0.0, OPAQUE].into()));
        (Masks { own, alpha: Some(alpha), is_alpha: false }, vec![1f32, 2.0, 3.0, 4.0].into())
    }

    fn applied(has_mask: bool, no_data: Option<f64>, is_a_mask: bool, purpose: Purpose) -> String {
        let (masks, values) = sample(has_mask, is_a_mask);
        format!("{:?}", masks.applied(values, no_data, purpose).as_slice())
    }

    #[test]
    fn only_cells_that_the_first_mask_shows_are_hidden_beyond_it() {
        let hidden = |has_mask, no_data, is_a_mask| {
            let (masks, values) = sample(has_mask, is_a_mask);
            masks.hidden_beyond_first(&values, no_data)
        };
        assert_eq!(
            [hidden(true, Some(1.0), true), hidden(false, Some(1.0), true), hidden(false, None, false)],
            [2, 1, 1]
        );
        assert_eq!([hidden(false, None, true), hidden(false, Some(2.0), true)], [0, 0]);
    }

    #[test]
    fn a_map_heeds_every_mask_and_a_vrt_only_the_first() {
        assert_eq!(applied(true, Some(1.0), false, Purpose::Heights), "[NaN, NaN, NaN, 4.0]");
        assert_eq!(applied(true, Some(1.0), true, Purpose::Mask), "[255.0, 255.0, 0.0, 255.0]");
        assert_eq!(applied(false, Some(1.0), true, Purpose::Mask), "[0.0, 255.0, 255.0, 255.0]");
        assert_eq!(applied(false, None, true, Purpose::Mask), "[9.0, 0.0, 9.0, 9.0]");
        assert_eq!(applied(false, None, false, Purpose::Mask), "[255.0, 255.0, 255.0, 255.0]");
    }
}
