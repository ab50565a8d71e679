//! The units of a file: the user's, its own, or a guess with a warning.

use super::Crs;
use super::vertical::FOOT;
use crate::files::base::{Problem, Source};
use crate::terrain::{Bounds, Units};

/// What a file without a coordinate system shows of its units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hints {
    /// They are so many metres, by its own word or by the custom of its format.
    Linear(f64),
    /// Its columns are named longitude and latitude.
    Degrees,
    /// Its lengths fit degrees.
    LikelyDegrees,
    /// The distance between its samples.
    Step(f64),
    /// Its few places are in metres by custom, and too far apart to tell.
    Sparse,
}

/// The units of x and y within `bounds`. The user's settings replace `crs`, or make it void.
pub(crate) fn settle_units(
    source: &mut Source<'_>,
    crs: &mut Crs,
    bounds: Bounds,
    hints: Hints,
) -> Result<Units, Problem> {
    let is_on_globe = [bounds.min, bounds.max].iter().all(|at| at.x.abs() <= 360.0 && at.y.abs() <= 90.0);
    if let Some(text) = &source.settings.crs {
        let chosen = Crs::parse(text)?;
        *crs = chosen.or_heights_of(crs);
    } else if hints == Hints::Degrees && is_on_globe && !crs.is_known() {
        *crs = Crs::from_epsg(4326).unwrap_or_default();
    }
    let own = crs.units(bounds);
    if let Some(units) = source.settings.units {
        let agrees = |(own, _)| {
            own == units || matches!((own, units), (Units::Projected(own), Units::Linear(unit)) if own.unit() == unit)
        };
        if !own.is_some_and(agrees) {
            *crs = Crs::of_heights(crs.vertical);
        }
        return Ok(units);
    }
    // A small scan starts near its own origin. A few arc seconds, far from it, are degrees.
    let ([width, height], corner) = (bounds.size(), bounds.min);
    let is_far_out = corner.x.abs().max(corner.y.abs()) > 4.0 * width.max(height).max(0.25);
    let (units, warning) = match (own, hints) {
        (Some((units, true)), _) => return Ok(units),
        (Some((units, false)), _) => {
            (units, "the projection is not known here, so lengths are as on the map and may be off on the ground")
        }
        (None, Hints::Linear(metres)) => return Ok(Units::Linear(metres)),
        (None, Hints::Sparse) if !(is_on_globe && is_far_out) => return Ok(Units::METRES),
        (None, Hints::LikelyDegrees) if is_on_globe => (
            Units::Degrees,
            "the file does not give its units; assumed degrees, which fit its lengths (set units to change that)",
        ),
        (None, Hints::Step(..0.009)) if is_on_globe && is_far_out => (
            Units::Degrees,
            "the file does not give its units; assumed degrees, from its coordinates (set units to change that)",
        ),
        (None, _) => (Units::METRES, "the file does not give its units; assumed metres (set units to change that)"),
    };
    if !source.settings.lies_on_map {
        source.warn(warning);
    }
    Ok(units)
}

/// The metres up in one unit of height.
pub(crate) fn settle_height_unit(source: &mut Source<'_>, crs: &Crs, units: Units) -> f64 {
    let level = match units {
        Units::Linear(metres) => metres,
        Units::Projected(distortion) => distortion.unit(),
        _ => 1.0,
    };
    match (source.settings.height_scale, crs.vertical) {
        (Some(metres), own) => metres.copysign(own.unwrap_or(1.0)),
        (None, Some(metres)) => metres,
        (None, None) if (level - FOOT).abs() < 1e-3 => {
            source.warn("the file does not give the unit of its heights; assumed feet, like x and y (set height-scale to change that)");
            level
        }
        (None, None) => 1.0,
    }
}
