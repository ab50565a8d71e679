//! The types of a VRT's bands, to which each value is rounded.

use roxmltree::Node;

use crate::files::base::Problem;
use crate::files::base::text::quote;
use crate::files::base::xml::children;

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

    /// That of a band.
    pub fn of(band: Node<'_, '_>) -> Result<Self, Problem> {
        let items = || children(band, "Metadata").flat_map(|metadata| children(metadata, "MDI"));
        let item = |key| items().find(|item| item.attribute("key") == Some(key)).and_then(|item| item.text());
        if item("PIXELTYPE") == Some("SIGNEDBYTE") {
            return Err(Problem::unsupported("a VRT of signed bytes in the manner of GDAL before 3.7"));
        }
        Ok(
            match (
                Self::named(band.attribute("dataType").unwrap_or("Byte"))?,
                item("NBITS").and_then(|bits| bits.parse().ok()),
            ) {
                (Self::Whole([0.0, most]), Some(bits @ 1..32)) => Self::Whole([0.0, most.min(2f64.powi(bits) - 1.0)]),
                (kind, _) => kind,
            },
        )
    }

    pub fn named(name: &str) -> Result<Self, Problem> {
        let bits = |prefix: &str| name.strip_prefix(prefix)?.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits));
        Ok(match (name, bits("UInt"), bits("Int")) {
            ("Byte", ..) => Self::BYTE,
            ("Float16", ..) => Self::Half,
            ("Float32", ..) => Self::Single,
            ("Float64", ..) => Self::Double,
            (_, Some(bits), _) => Self::Whole([0.0, 2f64.powi(bits) - 1.0]),
            (_, _, Some(bits)) => Self::Whole([-(2f64.powi(bits - 1)), 2f64.powi(bits - 1) - 1.0]),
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
}
