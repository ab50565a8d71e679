//! Where a route starts or ends, as a person says it.

use std::fmt;

use crate::files::Crs;
use crate::terrain::{Bounds, Pose, Position, TerrainError, Units};

/// A position in the file's own coordinates, or a node's name. Text of the form `x,y` is a position, unless a
/// node has that very name. `x,y,degrees` adds a heading, counter-clockwise from east.
#[derive(Clone, Debug, PartialEq)]
pub struct Place(pub(super) String);

impl From<&str> for Place {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Place {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<(f64, f64)> for Place {
    fn from((x, y): (f64, f64)) -> Self {
        Self(format!("{x},{y}"))
    }
}

impl From<Position> for Place {
    fn from(Position { x, y }: Position) -> Self {
        (x, y).into()
    }
}

impl From<Pose> for Place {
    fn from(Pose { position, heading }: Pose) -> Self {
        Self(format!("{},{},{}", position.x, position.y, heading.to_degrees()))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Place {
    pub(super) fn position(&self) -> Result<Position, String> {
        match self.numbers().as_deref() {
            Some(&[x, y] | &[x, y, _]) => Ok(Position::new(x, y)),
            _ => Err(format!("{:?} is not a position x,y such as 13.2,-4, or x,y,degrees", self.0)),
        }
    }

    /// Its heading in radians, if it has one. That only counts where turning is planned.
    pub fn heading(&self) -> Option<f64> {
        Some(self.numbers()?.get(2)?.to_radians())
    }

    fn numbers(&self) -> Option<Vec<f64>> {
        self.0.split(',').map(|part| part.trim().parse().ok().filter(|part: &f64| part.is_finite())).collect()
    }

    /// Finds the position with `locate`. A longitude counts the same from either side of the globe.
    pub(super) fn locate<T>(
        &self,
        units: Units,
        crs: &Crs,
        locate: impl Fn(Position) -> Result<T, TerrainError>,
    ) -> Result<T, String> {
        let at = self.position()?;
        let is_angular = matches!(units, Units::Degrees | Units::Angular(_));
        match locate(at) {
            Err(error @ TerrainError::Outside { bounds, .. }) => {
                let mut around = [360.0, -360.0].into_iter().map(|turn| Position::new(at.x + turn, at.y));
                match around.find(|&other| is_angular && bounds.contains(other)) {
                    Some(other) => locate(other).map_err(|error| error.to_string()),
                    None => Err(format!("{error}{}", slip(at, bounds, is_angular, crs).unwrap_or_default())),
                }
            }
            found => found.map_err(|error| error.to_string()),
        }
    }
}

/// The slip that would explain a position outside the map.
fn slip(at: Position, bounds: Bounds, is_angular: bool, crs: &Crs) -> Option<String> {
    let swapped = Position::new(at.y, at.x);
    if bounds.contains(swapped) {
        let order = if is_angular { "the longitude before the latitude" } else { "x, the easting, before y" };
        return Some(format!("; its two numbers look swapped: give {order}, as in {},{}", swapped.x, swapped.y));
    }
    let from_degrees = Crs::from_epsg(4326)?.converter_to(crs).filter(|_| !is_angular)?;
    let meant = [at, swapped].into_iter().filter_map(from_degrees).find(|&meant| bounds.contains(meant))?;
    Some(format!(
        "; it looks like longitude and latitude, which in the map's own coordinates are {:.2},{:.2}",
        meant.x, meant.y
    ))
}
