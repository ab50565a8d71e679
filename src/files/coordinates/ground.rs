//! True metres on the ground, in any projection and on any body.

use proj4rs::Proj;

use super::{Axes, Crs, epsg};
use crate::terrain::{Bounds, Globe, Position, Units};

/// The metres over which a projection's scale is measured: far above its rounding, and far under its change.
const BASELINE: f64 = 50.0;

const EARTH: f64 = 6_378_137.0;

impl Crs {
    /// The units of a map within `bounds`, and whether they are true on the ground. They are not if the
    /// projection is unknown.
    pub(super) fn units(&self, bounds: Bounds) -> Option<(Units, bool)> {
        let projection = self.projection.as_deref().and_then(epsg::open);
        Some(match self.axes? {
            Axes::Angular(radians) => {
                let (major, minor) = projection.map_or((EARTH, EARTH), |projection| projection.ellipse_parameters());
                // The Earth's ellipsoids differ by under 0.02 %.
                let is_plain = (major / EARTH - 1.0).abs() < 2e-3 && (radians.to_degrees() - 1.0).abs() < 1e-6;
                (if is_plain { Units::Degrees } else { Units::Angular(Globe::new(major, minor, radians)) }, true)
            }
            Axes::Linear(1.0) if projection.as_ref().is_some_and(is_web_mercator) => (Units::WebMercator, true),
            Axes::Linear(metres) => {
                let measured = projection.and_then(|projection| measure(&projection, bounds, metres));
                (measured.unwrap_or(Units::Linear(metres)), measured.is_some() || self.projection.is_none())
            }
        })
    }
}

fn is_web_mercator(projection: &Proj) -> bool {
    let (major, minor) = projection.ellipse_parameters();
    let is_spherical = projection.projname() == "webmerc" || projection.projname() == "merc" && major == minor;
    is_spherical && major == EARTH && projection.scaling_factor() == 1.0 && projection.false_northing() == 0.0 && {
        // A parallel of true scale would show here.
        on_body(projection, Position::new(BASELINE, 0.0))
            .zip(on_body(projection, Position::new(0.0, 0.0)))
            .is_some_and(|(a, b)| ((a[0] - b[0]).hypot(a[1] - b[1]) / BASELINE - 1.0).abs() < 1e-6)
    }
}

/// The projection's distortion within `bounds` or, where it does not reach their corners, around their centre.
fn measure(projection: &Proj, bounds: Bounds, metres: f64) -> Option<Units> {
    let step = BASELINE / metres;
    let steps = |at: Position| {
        let along = |[x, y]: [f64; 2]| {
            let [ahead, behind] =
                [0.5, -0.5].map(|side| on_body(projection, Position::new(at.x + side * x, at.y + side * y)));
            ahead.zip(behind).map(|(ahead, behind)| [0, 1, 2].map(|axis| (ahead[axis] - behind[axis]) / step))
        };
        Some([along([step, 0.0])?, along([0.0, step])?])
    };
    let centre = bounds.centre();
    let around = |share: f64| {
        [-1.0, 1.0].map(|side| {
            let [x, y] = bounds.size().map(|size| side * (share * size / 2.0).max(step));
            Position::new(centre.x + x, centre.y + y)
        })
    };
    [1.0, 0.7, 0.3].into_iter().find_map(|share| Units::projected(Bounds::around(around(share))?, metres, steps))
}

/// A position in metres from the body's centre.
fn on_body(projection: &Proj, at: Position) -> Option<[f64; 3]> {
    let (major, minor) = projection.ellipse_parameters();
    let geocentric = Proj::from_proj_string(&format!("+proj=geocent +a={major} +b={minor}")).ok()?;
    let mut point = (at.x, at.y, 0.0);
    proj4rs::transform::transform(projection, &geocentric, &mut point).ok()?;
    Some([point.0, point.1, point.2])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(system: &str, x: f64, y: f64) -> [f64; 2] {
        let bounds = Bounds { min: Position::new(x - 1.0, y - 1.0), max: Position::new(x + 1.0, y + 1.0) };
        Crs::parse(system).unwrap().units(bounds).unwrap().0.scale_at(Position::new(x, y))
    }

    #[test]
    fn a_projection_stretches_as_its_formula_says() {
        // At 60° a parallel is half as long as the equator.
        let sixty = 1_737_400.0 * 60f64.to_radians();
        for (system, y, expected) in [
            ("+proj=eqc +R=1737400", sixty, [0.5, 1.0]),
            ("+proj=cea +R=1737400", 1_737_400.0 * 0.75f64.sqrt(), [0.5, 2.0]),
            ("+proj=longlat +R=1737400", 60.0, [sixty / 120.0, sixty / 60.0]),
            ("EPSG:32633", 5e6, [1.0; 2]),
        ] {
            let found = scale(system, if y > 90.0 { 5e5 } else { 5.0 }, y);
            assert!((0..2).all(|axis| (found[axis] / expected[axis] - 1.0).abs() < 1e-5), "{system}: {found:?}");
        }
    }
}
