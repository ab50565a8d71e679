//! Where a route starts or ends, as a person says it.

use std::fmt;

use crate::files::Crs;
use crate::terrain::{Bounds, Pose, Position, TerrainError, Units};

/// A position in the file's own coordinates, or a node's name. Text of the form `x,y` is a position, unless a
/// node has that very name. `x,y,degrees` adds a heading, counter-clockwise from east.
#[derive(Clone, Debug)]
pub struct Place {
    /// What was said, if it was text.
    text: Option<String>,
    position: Option<Position>,
    /// In radians.
    heading: Option<f64>,
}

/// Why a place was not found on a map.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unplaced {
    #[error("{0:?} is not a position x,y such as 13.2,-4, or x,y,degrees")]
    NoPosition(String),
    /// With the slip that would explain it, if there is one.
    #[error("{0}{1}")]
    Outside(TerrainError, String),
    #[error(transparent)]
    Refused(#[from] TerrainError),
}

impl From<&str> for Place {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<String> for Place {
    fn from(text: String) -> Self {
        let numbers: Option<Vec<f64>> =
            text.split(',').map(|part| part.trim().parse().ok().filter(|part: &f64| part.is_finite())).collect();
        let (position, heading) = match numbers.as_deref() {
            Some(&[x, y]) => (Some(Position::new(x, y)), None),
            Some(&[x, y, degrees]) => (Some(Position::new(x, y)), Some(degrees.to_radians())),
            _ => (None, None),
        };
        Self { text: Some(text), position, heading }
    }
}

impl From<(f64, f64)> for Place {
    fn from((x, y): (f64, f64)) -> Self {
        Position::new(x, y).into()
    }
}

impl From<Position> for Place {
    fn from(position: Position) -> Self {
        Self { text: None, position: Some(position), heading: None }
    }
}

impl From<Pose> for Place {
    fn from(Pose { position, heading }: Pose) -> Self {
        Self { heading: Some(heading), ..position.into() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { x, y } = self.position.unwrap_or_default();
        match (&self.text, self.heading) {
            (Some(text), _) => f.write_str(text),
            (None, Some(heading)) => write!(f, "{x},{y},{}", heading.to_degrees()),
            (None, None) => write!(f, "{x},{y}"),
        }
    }
}

/// Two places are equal if they read the same.
impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl Place {
    /// Its position, if it has one and all its numbers are finite.
    pub(super) fn position(&self) -> Option<Position> {
        self.position.filter(|at| at.x.is_finite() && at.y.is_finite() && self.heading.is_none_or(f64::is_finite))
    }

    /// Its heading in radians, if it has one. That only counts where turning is planned.
    pub fn heading(&self) -> Option<f64> {
        self.position().and(self.heading)
    }

    /// Finds the position with `locate`. A longitude counts the same from either side of the globe.
    pub(super) fn locate<T>(
        &self,
        units: Units,
        crs: &Crs,
        locate: impl Fn(Position) -> Result<T, TerrainError>,
    ) -> Result<T, Unplaced> {
        let at = self.position().ok_or_else(|| Unplaced::NoPosition(self.to_string()))?;
        let is_angular = matches!(units, Units::Degrees | Units::Angular(_));
        match locate(at) {
            Err(error @ TerrainError::Outside { bounds, .. }) => {
                let mut around = [360.0, -360.0].into_iter().map(|turn| Position::new(at.x + turn, at.y));
                match around.find(|&other| is_angular && bounds.contains(other)) {
                    Some(other) => Ok(locate(other)?),
                    None => Err(Unplaced::Outside(error, slip(at, bounds, is_angular, crs).unwrap_or_default())),
                }
            }
            found => Ok(found?),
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
