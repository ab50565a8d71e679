//! Between a map's coordinates, and longitude and latitude.

use proj4rs::Proj;

use super::{Axes, Crs, epsg};
use crate::terrain::Position;

/// A system that positions can be carried into and out of.
struct Frame {
    projection: Proj,
    /// What a unit of x or y is to `proj4rs`, which takes radians.
    factor: f64,
}

impl Crs {
    /// Why positions cannot be given as WGS 84 longitude and latitude, if they cannot.
    pub fn why_not_wgs84(&self) -> Option<&'static str> {
        self.frame(true).err()
    }

    /// What turns the map's positions into WGS 84 longitude and latitude, if that is known for sure.
    pub fn to_wgs84(&self) -> Option<impl Fn(Position) -> Option<Position> + use<>> {
        let convert = self.converter_to(&Self::from_epsg(4326)?)?;
        Some(move |at| convert(at).map(|at| Position::new(at.x - 360.0 * (at.x / 360.0).round_ties_even(), at.y)))
    }

    /// What turns positions in this system into positions in another, if that is known for sure.
    pub fn converter_to(&self, other: &Self) -> Option<impl Fn(Position) -> Option<Position> + use<>> {
        let shifted = self.frame(true).and_then(|from| Ok((from, other.frame(true)?)));
        // Two systems without a known datum, on one ellipsoid, share it. So it is on other bodies.
        let unshifted = || {
            self.frame(false).ok().zip(other.frame(false).ok()).filter(|(from, to)| {
                self.shift == other.shift && from.projection.ellipse_parameters() == to.projection.ellipse_parameters()
            })
        };
        let (from, to) = shifted.ok().or_else(unshifted)?;
        Some(move |Position { x, y }: Position| {
            let mut point = (x * from.factor, y * from.factor, 0.0);
            proj4rs::transform::transform(&from.projection, &to.projection, &mut point).ok()?;
            Some(Position::new(point.0 / to.factor, point.1 / to.factor))
                .filter(|at| at.x.is_finite() && at.y.is_finite())
        })
    }

    /// Whether both systems put two places near this one's origin at the same coordinates.
    pub(super) fn places_like(&self, other: &Self) -> bool {
        let (Ok(frame), Some(convert)) = (self.frame(false), self.converter_to(other)) else { return false };
        let (projection, unit) = (&frame.projection, if frame.projection.is_latlong() { 1e-5 } else { 1.0 });
        [1e4, 3e5].map(|away| away * unit).into_iter().all(|away| {
            let [x, y] =
                [projection.false_easting(), projection.false_northing()].map(|at| at / projection.to_meter() + away);
            convert(Position::new(x, y)).is_some_and(|there| (there.x - x).hypot(there.y - y) < 0.1 * unit)
        })
    }

    fn frame(&self, is_shifted: bool) -> Result<Frame, &'static str> {
        let axes = self.axes.ok_or("the input names no coordinate system")?;
        let unknown = "its projection is not known here";
        let text = self.projection.as_deref().ok_or("its coordinate system is not tied to the globe")?;
        let plain = epsg::open(text).filter(Proj::has_inverse).ok_or(unknown)?;
        let projection = match &self.shift {
            _ if self.has_odd_axes => return Err("the order of its axes is not known for sure"),
            _ if !is_shifted => plain,
            _ if !(6.3e6..6.45e6).contains(&plain.ellipse_parameters().0) => {
                return Err("it does not lie on the Earth");
            }
            Some(shift) => epsg::open(&format!("{text} {shift}")).ok_or(unknown)?,
            None => return Err("the shift from its datum to WGS 84 is not known for sure"),
        };
        Ok(Frame { projection, factor: if let Axes::Angular(radians) = axes { radians } else { 1.0 } })
    }
}
