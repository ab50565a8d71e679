//! The units of heights.

pub(super) const FOOT: f64 = 0.3048;
const US_FOOT: f64 = 1200.0 / 3937.0;

/// The metres in the unit with this EPSG code.
pub(super) fn unit_with_code(code: u16) -> Option<f64> {
    Some(match code {
        1025 => 0.001,
        1033 => 0.01,
        9001 => 1.0,
        9002 => FOOT,
        9003 => US_FOOT,
        9005 => 0.304_797_265_4,
        9014 => 6.0 * FOOT,
        9030 => 1852.0,
        9036 => 1000.0,
        9096 => 3.0 * FOOT,
        _ => return None,
    })
}

/// The metres in a unit, as GDAL and people spell it.
pub(crate) fn unit_named(name: &str) -> Option<f64> {
    let name: String =
        name.chars().filter(char::is_ascii_alphabetic).collect::<String>().to_lowercase().replace("meter", "metre");
    Some(match name.strip_suffix('s').filter(|rest| rest.len() > 3).unwrap_or(&name) {
        "m" | "metre" => 1.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "feet" | "internationalfoot" | "internationalfeet" => FOOT,
        "usft" | "ftus" | "footus" | "footu" | "usfeet" | "usfoot" | "ussurveyfoot" | "ussurveyfeet" => US_FOOT,
        "in" | "inch" | "inche" => FOOT / 12.0,
        "fathom" => 6.0 * FOOT,
        _ => return None,
    })
}

/// The metres up in one unit of the vertical system with this EPSG code. All but these are heights in metres.
pub(super) fn system_with_code(code: u16) -> Option<f64> {
    Some(match code {
        0..1024 | 32767.. => return None,
        5702 | 6360 | 8052 => US_FOOT,
        5754 | 6130..=6132 | 8050 | 8228 => FOOT,
        6358 | 6359 | 8053 => -US_FOOT,
        5614 | 8051 | 8897 => -FOOT,
        5336 | 5612 | 5706 | 5715 | 5734 | 5739 | 5789 | 5831 | 5861..=5867 | 5873 | 6357 | 7976 | 8358 | 8378 => -1.0,
        9287 | 9288 | 9672 | 10150 | 10151 | 10349 | 10364 | 10370..=10379 | 10547..=10552 | 10649 | 10650 | 10678 => {
            -1.0
        }
        _ => 1.0,
    })
}
