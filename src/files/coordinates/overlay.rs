//! How the coordinates of another file lie over a map. Shapes and rasters both get onto a map this way.

use std::f64::consts::TAU;

use super::{Axes, Crs};
use crate::terrain::{Bounds, Position, Units};

/// A rectangle of the map is carried over as so many points along each side, and all between them.
const SAMPLES: usize = 17;

type Converter = Box<dyn Fn(Position) -> Option<Position> + Send + Sync>;

/// The way between a file's *own* coordinates and a map's.
pub(crate) struct Overlay {
    /// The rectangle around the map, and the metres in about one of its units.
    pub map: Bounds,
    metres: f64,
    /// By how much x grows once round the globe, in the file and on the map, where it comes back to the same place.
    pub own_turn: Option<f64>,
    pub map_turn: Option<f64>,
    /// Onto the map and back, unless both have the same system.
    converters: Option<[Converter; 2]>,
}

/// By how much a longitude in these units grows once round the globe.
pub(crate) fn turn_of(units: Units) -> Option<f64> {
    match units {
        Units::Degrees => Some(360.0),
        Units::Angular(globe) => Some(TAU / globe.unit()),
        _ => None,
    }
}

/// The position whose longitude is nearest to `x`, of those that are whole turns apart.
pub(crate) fn wrapped_near(at: Position, x: f64, turn: Option<f64>) -> Position {
    let turns = turn.map_or(0.0, |turn| turn * ((at.x - x) / turn).round_ties_even());
    Position::new(at.x - turns, at.y)
}

impl Crs {
    /// By how much its longitudes grow once round the globe, if it has any.
    pub(crate) fn turn(&self) -> Option<f64> {
        let Some(Axes::Angular(radians)) = self.axes else { return None };
        Some(if (radians.to_degrees() - 1.0).abs() < 1e-6 { 360.0 } else { TAU / radians })
    }
}

impl Overlay {
    /// For a file in the map's own system, whose longitudes have this `turn`.
    pub fn same(map: Bounds, turn: Option<f64>) -> Self {
        Self { map, metres: turn.map_or(1.0, |turn| 4e7 / turn), own_turn: turn, map_turn: turn, converters: None }
    }

    /// For a file in its `own` system, over a map in `crs`. The error says why that is not known for sure.
    pub fn between(own: &Crs, crs: &Crs, map: Bounds) -> Result<Self, &'static str> {
        if own.agrees_with(crs) {
            return Ok(Self::same(map, crs.turn()));
        }
        let why = || crs.why_not_wgs84().or(own.why_not_wgs84()).unwrap_or("its projection is not known here");
        let (onto, back) = own.converter_to(crs).zip(crs.converter_to(own)).ok_or_else(why)?;
        // Past its seam, a projection such as Mercator's comes back a whole turn further.
        let comes_back_by = |at: Position| Some((onto(back(at)?)?.x - at.x).abs()).filter(|&metres| metres > 1e7);
        let width = [-1e5, 1e5]
            .map(|beyond| Position::new(map.centre().x + beyond * (1.0 + map.size()[0] / 2e5), map.centre().y));
        let map_turn =
            crs.turn().or_else(|| width.into_iter().find_map(comes_back_by).filter(|_| own.turn().is_some()));
        let metres =
            if let Some(Axes::Linear(metres)) = crs.axes { metres } else { Self::same(map, crs.turn()).metres };
        Ok(Self { map, metres, own_turn: own.turn(), map_turn, converters: Some([Box::new(onto), Box::new(back)]) })
    }

    /// Whether positions need no more than wrapping.
    pub fn is_same_system(&self) -> bool {
        self.converters.is_none()
    }

    /// A position of the file on the map, within half a turn of its centre.
    pub fn onto_map(&self, at: Position) -> Option<Position> {
        Some(wrapped_near(self.converted(0, at)?, self.map.centre().x, self.map_turn))
    }

    /// A position of the map in the file, within half a turn of `x`.
    pub fn onto_file(&self, at: Position, x: f64) -> Option<Position> {
        Some(wrapped_near(self.converted(1, at)?, x, self.own_turn))
    }

    fn converted(&self, way: usize, at: Position) -> Option<Position> {
        self.converters.as_ref().map_or(Some(at), |converters| converters[way](at))
    }

    /// About the metres between two positions on the map.
    pub fn metres_between(&self, a: Position, b: Position) -> f64 {
        (a.x - b.x).hypot(a.y - b.y) * self.metres
    }

    /// The rectangle around the map and so many `metres` more.
    pub fn around_map(&self, metres: f64) -> Bounds {
        grown(self.map, [metres / self.metres; 2])
    }

    /// A rectangle in the file's coordinates that holds all of that. `None` if its system does not reach there.
    pub fn window(&self, metres: f64) -> Option<Bounds> {
        let around = self.around_map(metres);
        if self.is_same_system() {
            return Some(around);
        }
        let middle = points_in(self.map).chain([self.map.centre()]).filter_map(|at| self.converted(1, at)).last()?;
        let window = Bounds::around(points_in(around).filter_map(|at| self.onto_file(at, middle.x)).chain([middle]))?;
        let mut window = grown(window, window.size().map(|size| size / 50.0));
        let Some(turn) = self.own_turn else { return Some(window) };

        let holds_pole = |y: f64| self.onto_map(Position::new(middle.x, y)).is_some_and(|at| around.contains(at));
        let (pole, is_whole) = (turn / 4.0, points_in(self.map).any(|at| self.converted(1, at).is_none()));
        // Many projections do not reach a pole, so only a map that holds one gets all the way.
        let [south, north] = [-pole, pole].map(|y| if holds_pole(y) { y } else { y * 0.9999 });
        window.min.y = if is_whole || south == -pole { south } else { window.min.y.max(south) };
        window.max.y = if is_whole || north == pole { north } else { window.max.y.min(north) };
        if is_whole || south == -pole || north == pole || window.size()[0] > 0.75 * turn {
            (window.min.x, window.max.x) = (middle.x - turn * 0.499_999_99, middle.x + turn * 0.499_999_99);
        }
        Some(window)
    }
}

/// Points all over a rectangle, and on its sides.
pub(crate) fn points_in(bounds: Bounds) -> impl Iterator<Item = Position> + Clone {
    let along = move |axis: usize, step: usize| bounds.size()[axis] * step as f64 / (SAMPLES - 1) as f64;
    (0..SAMPLES * SAMPLES)
        .map(move |at| Position::new(bounds.min.x + along(0, at % SAMPLES), bounds.min.y + along(1, at / SAMPLES)))
}

fn grown(Bounds { min, max }: Bounds, [x, y]: [f64; 2]) -> Bounds {
    Bounds { min: Position::new(min.x - x, min.y - y), max: Position::new(max.x + x, max.y + y) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(system: &str, [west, south, east, north]: [f64; 4]) -> Bounds {
        let map = Bounds { min: Position::new(west, south), max: Position::new(east, north) };
        Overlay::between(&Crs::parse("4326").unwrap(), &Crs::parse(system).unwrap(), map).unwrap().window(0.0).unwrap()
    }

    #[test]
    fn a_window_stays_narrow_across_180_degrees_and_opens_around_a_pole() {
        // Zone 60 has its middle at 177°, and a degree of the equator is 111 km.
        let across = window("EPSG:32660", [7e5, 0.0, 9.45e5, 1e3]);
        assert!(across.size()[0] < 2.5 && (across.centre().x.rem_euclid(360.0) - 179.9).abs() < 0.05, "{across}");
        let around = window("EPSG:3031", [-1e3, -2e3, 3e3, 3e3]);
        assert!(around.size()[0] > 359.9 && around.min.y == -90.0 && around.max.y < -89.9, "{around}");
    }
}
