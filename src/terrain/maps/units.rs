//! From a map's own coordinates to metres on the ground.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::terrain::{Bounds, Position};

/// What a map's x and y are measured in. Lengths and slopes are always true metres on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "units are `Copy`, so they cannot hold a box")]
pub enum Units {
    /// A plane, with this many metres to the unit: 1 for metres, 0.3048 for feet.
    Linear(f64),
    /// Longitude and latitude on the WGS 84 ellipsoid.
    Degrees,
    /// EPSG:3857, whose metres are true only at the equator.
    WebMercator,
    /// Longitude and latitude on another body, or in another unit than degrees.
    Angular(Globe),
    /// A projection that stretches or shears the ground.
    Projected(Distortion),
}

/// A body that longitudes and latitudes lie on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Globe {
    radius: f64,
    eccentricity_squared: f64,
    /// In one unit of x or y.
    radians: f64,
}

/// How a projection distorts the ground within one map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distortion {
    bounds: Bounds,
    /// The metres that a unit is meant to be.
    unit: f64,
    /// Whether the metric changes with x, and with y.
    varies: [bool; 2],
    /// The metric at the nodes of a polynomial, by y and x.
    samples: [[[f32; 3]; SAMPLES]; SAMPLES],
}

/// Samples along each side of a [`Distortion`].
const SAMPLES: usize = 5;

/// Distortion under this share is ignored. So a UTM zone's metres, which are true to 0.1 %, stay as they are.
const TOLERANCE: f64 = 1e-3;

/// What small offsets on the map are on the ground, at one place. East is the way that x grows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metric {
    east: f64,
    /// The metres east that one unit of y brings.
    shear: f64,
    north: f64,
}

impl Units {
    /// Plain metres.
    pub const METRES: Self = Self::Linear(1.0);

    /// The units of a projection within `bounds`, whose unit is meant to be so many `metres`. `steps` gives
    /// what one unit of x, and one of y, are on the ground at a position, as vectors in metres. `None` if it
    /// fails anywhere.
    pub fn projected(bounds: Bounds, metres: f64, steps: impl Fn(Position) -> Option<[[f64; 3]; 2]>) -> Option<Self> {
        let (mut samples, centre, [width, height]) = ([[[0.0; 3]; SAMPLES]; SAMPLES], bounds.centre(), bounds.size());
        for (row, column) in (0..SAMPLES).flat_map(|row| (0..SAMPLES).map(move |column| (row, column))) {
            let at = Position::new(centre.x + node(column) * width / 2.0, centre.y + node(row) * height / 2.0);
            let Metric { east, shear, north } = Metric::of(steps(at)?)?;
            samples[row][column] = [east, shear, north].map(|part| part as f32);
        }
        let differs =
            |a: [f32; 3], b: [f32; 3]| (0..3).any(|i| f64::from(a[i] - b[i]).abs() > TOLERANCE * f64::from(b[0]));
        let (all, middle) = (samples.as_flattened(), SAMPLES / 2);
        if !all.iter().any(|&sample| differs(sample, [metres as f32, 0.0, metres as f32])) {
            return Some(Self::Linear(metres));
        }
        let with_x = samples.iter().any(|row| row.iter().any(|&sample| differs(sample, row[middle])));
        let with_y = samples.iter().any(|row| row.iter().zip(samples[middle]).any(|(&own, other)| differs(own, other)));
        Some(Self::Projected(Distortion { bounds, unit: metres, varies: [with_x, with_y], samples }))
    }

    /// The metres on the ground for one unit east, and for one unit north, at a position.
    pub fn scale_at(self, position: Position) -> [f64; 2] {
        let Metric { east, shear, north } = self.metric_at(position);
        [east, if shear == 0.0 { north } else { shear.hypot(north) }]
    }

    /// The metres east and north from one position to another nearby.
    pub fn offset(self, from: Position, to: Position) -> [f64; 2] {
        let middle = Position::new(from.x.midpoint(to.x), from.y.midpoint(to.y));
        self.metric_at(middle).on_ground([to.x - from.x, to.y - from.y])
    }

    #[inline]
    pub(crate) fn metric_at(&self, position: Position) -> Metric {
        match self {
            Self::Linear(metres) => Metric { east: *metres, shear: 0.0, north: *metres },
            Self::Degrees => Globe::EARTH.metric(position.y.to_radians(), [Globe::EARTH.radians; 2]),
            Self::WebMercator => {
                let radius = Globe::EARTH.radius;
                let latitude = 2.0 * (position.y / radius).exp().atan() - FRAC_PI_2;
                Globe::EARTH.metric(latitude, [1.0 / radius, latitude.cos() / radius])
            }
            Self::Angular(globe) => globe.metric(position.y * globe.radians, [globe.radians; 2]),
            Self::Projected(distortion) => distortion.metric(position),
        }
    }

    /// Whether the metric changes with x, and with y.
    pub(crate) fn varies(&self) -> [bool; 2] {
        match self {
            Self::Linear(_) => [false; 2],
            Self::Degrees | Self::WebMercator | Self::Angular(_) => [false, true],
            Self::Projected(distortion) => distortion.varies,
        }
    }
}

impl Globe {
    const EARTH: Self = Self { radius: 6_378_137.0, eccentricity_squared: 0.006_694_379_990_14, radians: PI / 180.0 };

    /// An ellipsoid with these radii in metres, on which one unit of x or y is so many `radians`.
    pub fn new(equatorial_radius: f64, polar_radius: f64, radians: f64) -> Self {
        Self {
            radius: equatorial_radius,
            eccentricity_squared: 1.0 - (polar_radius / equatorial_radius).powi(2),
            radians,
        }
    }

    /// The radians in one unit of x or y.
    pub fn unit(&self) -> f64 {
        self.radians
    }

    /// The metric at a latitude, where the units of x and y are so many `radians`.
    fn metric(&self, latitude: f64, radians: [f64; 2]) -> Metric {
        let w = 1.0 - self.eccentricity_squared * latitude.sin().powi(2);
        let parallel = self.radius * latitude.cos() / w.sqrt();
        let meridian = self.radius * (1.0 - self.eccentricity_squared) / w.powf(1.5);
        Metric { east: parallel.max(1e-3) * radians[0], shear: 0.0, north: meridian * radians[1] }
    }
}

impl Distortion {
    /// The metres that one unit of x or y is meant to be.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    fn metric(&self, at: Position) -> Metric {
        let (centre, size) = (self.bounds.centre(), self.bounds.size());
        let [across, up] = [(0, at.x - centre.x), (1, at.y - centre.y)].map(|(axis, offset)| {
            let is_middle = |sample| f64::from(sample == SAMPLES / 2);
            if self.varies[axis] {
                shares((2.0 * offset / size[axis]).clamp(-1.0, 1.0))
            } else {
                std::array::from_fn(is_middle)
            }
        });
        let [east, shear, north] = [0, 1, 2].map(|part| {
            let along =
                |row: &[[f32; 3]; SAMPLES]| (0..SAMPLES).map(|i| across[i] * f64::from(row[i][part])).sum::<f64>();
            self.samples.iter().zip(up).map(|(row, share)| share * along(row)).sum::<f64>()
        });
        Metric { east: east.max(1e-9), shear, north: north.max(1e-9) }
    }
}

/// Where a sample lies, from -1 to 1. Chebyshev's nodes keep the polynomial from swinging.
const fn node(sample: usize) -> f64 {
    [-0.951_056_516_3, -0.587_785_252_3, 0.0, 0.587_785_252_3, 0.951_056_516_3][sample]
}

/// The share of each sample in Lagrange's polynomial through them all.
fn shares(at: f64) -> [f64; SAMPLES] {
    std::array::from_fn(|own| {
        (0..SAMPLES).filter(|&other| other != own).map(|other| (at - node(other)) / (node(own) - node(other))).product()
    })
}

impl Metric {
    /// From the vectors that one unit of x and one of y are. `None` unless they span a plane.
    fn of([x, y]: [[f64; 3]; 2]) -> Option<Self> {
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let (east, shear) = (dot(x, x).sqrt(), dot(x, y) / dot(x, x).sqrt());
        let north = (dot(y, y) - shear * shear).sqrt();
        (east.is_normal() && north.is_normal()).then_some(Self { east, shear, north })
    }

    /// The metres east and north of an offset on the map.
    #[inline]
    pub fn on_ground(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.east + y * self.shear, y * self.north]
    }

    /// The offset on the map of so many metres east and north.
    #[inline]
    pub fn on_map(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let y = north / self.north;
        [(east - y * self.shear) / self.east, y]
    }

    pub fn length(&self, offset: [f64; 2]) -> f64 {
        let [east, north] = self.on_ground(offset);
        east.hypot(north)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: Bounds = Bounds { min: Position::new(0.0, 0.0), max: Position::new(1.0, 1.0) };

    #[test]
    fn a_distortion_follows_a_scale_that_changes_and_a_shear() {
        let units = Units::projected(SQUARE, 1.0, |at| Some([[at.y.cos(), 0.0, 0.0], [0.3, 0.0, 0.4]])).unwrap();
        let [east, north] = units.offset(Position::new(0.0, 0.8), Position::new(1.0, 1.0));
        assert!((east - 0.9f64.cos() - 0.06).abs() < 1e-4 && (north - 0.08).abs() < 1e-6);
        assert_eq!(units.varies(), [false, true]);
    }

    #[test]
    fn a_faithful_projection_is_a_plane() {
        let steps = |_| Some([[0.0, 0.9996, 0.0], [0.9996, 0.0, 0.0]]);
        assert_eq!(Units::projected(SQUARE, 1.0, steps), Some(Units::METRES));
    }
}
