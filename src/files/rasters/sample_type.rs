//! The types that a raster's samples can have, and the values that those can hold.

use roxmltree::Node;

use super::sidecars::metadata_item;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SampleType {
    /// Whole numbers from the one to the other.
    Whole([f64; 2]),
    Half,
    Single,
    Double,
}

impl SampleType {
    pub const BYTE: Self = Self::Whole([0.0, 255.0]);

    /// The smallest type for whole numbers of so many bits.
    pub fn whole(bits: usize, is_signed: bool) -> Self {
        let count = 2f64.powi(bits.next_power_of_two().max(8) as i32);
        let least = if is_signed { -count / 2.0 } else { 0.0 };
        Self::Whole([least, least + count - 1.0])
    }

    /// The one that a VRT declares for a band.
    pub fn declared(band: Node<'_, '_>) -> Result<Self, Problem> {
        Self::named(band.attribute("dataType").unwrap_or("Byte"))
    }

    /// The one that the values of that band are rounded to, which may have fewer bits.
    pub fn of(band: Node<'_, '_>) -> Result<Self, Problem> {
        if metadata_item(band, "PIXELTYPE") == Some("SIGNEDBYTE") {
            return Err(Problem::unsupported("a VRT of signed bytes in the manner of GDAL before 3.7"));
        }
        let kind = Self::declared(band)?;
        Ok(match (kind, metadata_item(band, "NBITS").and_then(|bits| bits.parse().ok())) {
            (Self::Whole([0.0, most]), Some(bits @ 1..32)) => Self::Whole([0.0, most.min(2f64.powi(bits) - 1.0)]),
            _ => kind,
        })
    }

    pub fn named(name: &str) -> Result<Self, Problem> {
        let bits = |prefix: &str| name.strip_prefix(prefix)?.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits));
        Ok(match (name, bits("UInt"), bits("Int")) {
            ("Byte", ..) => Self::BYTE,
            ("Float16", ..) => Self::Half,
            ("Float32", ..) => Self::Single,
            ("Float64", ..) => Self::Double,
            (_, Some(bits), _) => Self::whole(bits, false),
            (_, _, Some(bits)) => Self::whole(bits, true),
            _ => return Err(Problem::unsupported(format!("a VRT of the type {}", quote(name)))),
        })
    }

    /// Whether an `f32` holds each of its values exactly.
    pub fn is_single(self) -> bool {
        match self {
            Self::Whole([_, most]) => most <= f64::from(u16::MAX),
            kind => kind != Self::Double,
        }
    }

    /// The nearest value of this type. NaN stays NaN.
    pub fn nearest(self, value: f64) -> f64 {
        match self {
            Self::Whole([least, most]) => value.round().clamp(least, most),
            Self::Half => half::f16::from_f64(value).into(),
            Self::Single => f64::from(value as f32),
            Self::Double => value,
        }
    }

    /// The sample that a no-data value marks in GDAL, unless that value is beyond this type.
    pub fn marked_by(self, no_data: f64) -> Option<f64> {
        match self {
            Self::Whole([least, most]) => (least..=most).contains(&no_data).then(|| no_data.trunc()),
            Self::Half => Some(self.nearest(no_data)),
            Self::Single | Self::Double => Some(no_data),
        }
    }

    /// The same, with a warning if that is another number. Whether GDAL then finds it depends on its release and on the format.
    pub fn void(self, no_data: f64, source: &mut Source<'_>) -> Option<f64> {
        let marked = self.marked_by(no_data)?;
        if !no_data.is_nan() && marked != no_data {
            source.warn(format!(
                "its samples cannot hold the no-data value {no_data:?}, so {marked} counts as missing; GDAL may differ"
            ));
        }
        Some(marked)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_rounded_away_from_zero_and_held_within_its_type() {
        let nearest = |name, value| SampleType::named(name).unwrap().nearest(value);
        assert_eq!([2.5, -7.0, 300.0].map(|value| nearest("Byte", value)), [3.0, 0.0, 255.0]);
        assert_eq!([-2.5, 4e4].map(|value| nearest("Int16", value)), [-3.0, 32_767.0]);
        assert!(SampleType::named("CFloat32").is_err());
    }

    #[test]
    fn a_no_data_value_marks_what_its_type_makes_of_it() {
        let marked = |no_data| SampleType::whole(4, false).marked_by(no_data);
        assert_eq!([200.0, 0.6, -9999.0, f64::NAN].map(marked), [Some(200.0), Some(0.0), None, None]);
        assert_eq!(SampleType::Half.marked_by(-9999.0), Some(-10_000.0));
    }
}
