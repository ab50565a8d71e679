//! The one way for shapes to get onto a map: decide on their system, clip, and then project.

use super::clipping::{clipped, copies, unwrapped};
use super::{Features, Shape, System};
use crate::files::base::geometry::{Kind, Part};
use crate::files::base::text::quote;
use crate::files::base::{Problem, Remedy, Source};
use crate::files::coordinates::{Crs, Overlay, wrapped_near};
use crate::terrain::{Bounds, Position};

/// Areas in another system are kept within so many metres of the map, which may move. Where a projection does not reach that far,
/// the next margin is tried.
const MARGINS: [f64; 2] = [100_000.0, 100.0];

/// A straight side bends in another system. It is halved until it is off by no more than so many metres, and at most so often.
const TOLERANCE: f64 = 0.005;
const MOST_HALVINGS: u32 = 12;

/// Sides are halved less often where a file could otherwise get more points than this.
const MOST_POINTS: usize = 1 << 24;

/// What shapes need to know of a map.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub crs: &'a Crs,
    pub bounds: Bounds,
    /// By how much its longitudes grow once round the globe, if it has any.
    pub turn: Option<f64>,
}

impl Features {
    /// How they lie over a map.
    pub fn overlay(&self, map: Frame<'_>, source: &mut Source<'_>) -> Result<Overlay, Problem> {
        let same = Overlay::same(map.bounds, map.turn);
        let (fit_as_they_are, is_empty) = (self.meet(&same, 0.0), self.points().next().is_none());
        let may_be_degrees = self.points().all(|at| at.x.abs() <= 360.0 && at.y.abs() <= 90.0);
        let in_degrees = || Overlay::between(&Crs::from_epsg(4326).unwrap_or_default(), map.crs, map.bounds);
        match &self.system {
            _ if is_empty => Ok(same),
            System::Named(own) if map.crs.is_known() => {
                Overlay::between(own, map.crs, map.bounds).map_err(|reason| uncarried(reason, map, source))
            }
            System::Named(own) if fit_as_they_are || own.turn().is_some() == map.turn.is_some() => Ok(same),
            System::Named(_) => Err(without_the_maps_system()),
            System::OfTheMap if fit_as_they_are || !may_be_degrees || !map.crs.is_known() => Ok(same),
            System::OfTheMap => {
                let carried = in_degrees().ok().filter(|carried| self.meet(carried, 0.0));
                carried
                    .iter()
                    .for_each(|_| source.warn("took x and y for longitude and latitude, which lie on the map"));
                Ok(carried.unwrap_or(same))
            }
            System::Unnamed if !may_be_degrees || !map.crs.is_known() => {
                let may_lie_beside =
                    !map.crs.is_known() && (self.meet(&same, MARGINS[0]) || may_be_degrees && map.turn.is_some());
                match (fit_as_they_are || may_lie_beside, may_be_degrees) {
                    (true, _) => Ok(same),
                    (false, true) => Err(without_the_maps_system()),
                    (false, false) => Err(without_their_system(map, source)),
                }
            }
            System::Unnamed => match in_degrees() {
                Ok(carried) if !fit_as_they_are || self.meet(&carried, 0.0) => Ok(carried),
                Err(reason) if !fit_as_they_are => Err(uncarried(reason, map, source)),
                _ if map.turn.is_none() && map.bounds.size()[0] > 1000.0 => {
                    source.warn("its numbers are as small as degrees, and are taken for the map's own coordinates");
                    Ok(same)
                }
                _ => Ok(same),
            },
        }
    }

    /// Whether the rectangle around any part comes within so many `metres` of the map.
    pub fn meet(&self, overlay: &Overlay, metres: f64) -> bool {
        let Some(window) = overlay.window(metres) else { return false };
        let mut parts = self.shapes.iter().flat_map(|shape| &shape.parts);
        parts.any(|part| in_one_piece(part, overlay.own_turn, window).next().is_some())
    }

    /// The shapes on the map, as far as they lie near it.
    pub fn areas(&self, overlay: &Overlay, map: Frame<'_>, source: &mut Source<'_>) -> Result<Vec<Shape>, Problem> {
        let carrier = Carrier::new(self, overlay);
        let within = |metres: f64| {
            let shape = |shape: &Shape| {
                let parts = shape.parts.iter().map(|part| carrier.area(part, metres)).collect::<Option<Vec<_>>>()?;
                Some(Shape { name: shape.name.clone(), parts: parts.concat() })
            };
            self.shapes.iter().map(shape).collect::<Option<Vec<_>>>()
        };
        let jumps = |part: &Part| {
            part.kind == Kind::Polygon && overlay.own_turn.is_some_and(|turn| unwrapped(part, turn).is_some())
        };
        if let Some(shape) = self.shapes.iter().find(|shape| shape.parts.iter().any(jumps)) {
            source.warn(format!(
                "feature {} has a side that spans over 180° of longitude; took the short way, across the antimeridian",
                quote(&shape.name)
            ));
        }
        MARGINS.into_iter().find_map(within).ok_or_else(|| uncarried("some lie outside its projection", map, source))
    }

    /// A whole line of theirs on the map.
    pub fn line(
        &self,
        points: Vec<Position>,
        overlay: &Overlay,
        map: Frame<'_>,
        source: &Source<'_>,
    ) -> Result<Vec<Position>, Problem> {
        let part = Part::line(points);
        let part = overlay.own_turn.and_then(|turn| unwrapped(&part, turn)).unwrap_or(part);
        let halvings = halvings_for(part.lines[0].len() * self.shapes.len());
        let carried = Carrier { overlay, halvings, windows: [None; 2] }.line(&part.lines[0]);
        carried.ok_or_else(|| uncarried("some lie outside its projection", map, source))
    }
}

fn uncarried(reason: &str, map: Frame<'_>, source: &Source<'_>) -> Problem {
    let flags = format!("-t_srs {}", map.crs.for_gdal());
    source.refuse(format!("to carry its features onto the map, where {reason},"), Remedy::Convert(&flags))
}

fn without_the_maps_system() -> Problem {
    let reason = "its features lie far from the map, which names no coordinate system to carry them into".into();
    Problem::NeedsSetting { setting: "crs", reason }
}

fn without_their_system(map: Frame<'_>, source: &Source<'_>) -> Problem {
    Problem::invalid(format!(
        "it names no coordinate system, and its numbers are neither degrees nor on the map, which spans {}; name the system with \
         `{}`, where CODE is its EPSG code",
        map.bounds,
        Remedy::Convert("-a_srs EPSG:CODE").line(source.path)
    ))
}

/// A part without jumps in its longitudes, at each turn at which it may meet a `window`.
fn in_one_piece(part: &Part, turn: Option<f64>, window: Bounds) -> impl Iterator<Item = Part> + use<> {
    let whole = turn.and_then(|turn| unwrapped(part, turn));
    Vec::from_iter(copies(whole.as_ref().unwrap_or(part), turn, window)).into_iter()
}

fn halvings_for(points: usize) -> u32 {
    (MOST_POINTS / points.max(1)).checked_ilog2().unwrap_or(0).min(MOST_HALVINGS)
}

/// Carries parts onto a map.
struct Carrier<'a> {
    overlay: &'a Overlay,
    halvings: u32,
    /// For each of the [`MARGINS`].
    windows: [Option<Bounds>; 2],
}

impl<'a> Carrier<'a> {
    fn new(features: &Features, overlay: &'a Overlay) -> Self {
        let windows = MARGINS.map(|metres| overlay.window(metres));
        let near = features.points().filter(|&at| {
            windows[0].is_some_and(|window| window.contains(wrapped_near(at, window.centre().x, overlay.own_turn)))
        });
        Self { overlay, halvings: halvings_for(near.count() + features.shapes.len()), windows }
    }

    /// What lies of a part within one of the margins of the map. `None` if that cannot all be projected.
    fn area(&self, part: &Part, metres: f64) -> Option<Vec<Part>> {
        let Overlay { own_turn, map_turn, .. } = *self.overlay;
        let around = self.overlay.around_map(metres);
        if self.overlay.is_same_system() {
            return Some(if own_turn.is_some() {
                in_one_piece(part, own_turn, self.whole_turn(around)).collect()
            } else {
                vec![part.clone()]
            });
        }
        let Some(window) = self.windows[usize::from(metres < MARGINS[0])] else { return Some(Vec::new()) };
        let mut parts = Vec::new();
        for piece in in_one_piece(part, own_turn, window).flat_map(|part| clipped(&part, window)) {
            let lines = piece.lines.iter().map(|line| self.line(line)).collect::<Option<_>>()?;
            parts.extend(in_one_piece(&Part { kind: piece.kind, lines }, map_turn, around));
        }
        Some(parts)
    }

    /// A rectangle that holds this one, and all that lies within half a turn of its centre.
    fn whole_turn(&self, around: Bounds) -> Bounds {
        let (centre, half) = (around.centre(), self.overlay.own_turn.unwrap_or(0.0) / 2.0);
        let corners = [-half, half].map(|by| Position::new(centre.x + by, 2.0 * by));
        Bounds::around([around.min, around.max].into_iter().chain(corners)).unwrap_or(around)
    }

    fn line(&self, line: &[Position]) -> Option<Vec<Position>> {
        let ends: Vec<_> = line.iter().map(|&at| Some((at, self.overlay.onto_map(at)?))).collect::<Option<_>>()?;
        let mut points = Vec::from_iter(ends.first().map(|first| first.1));
        let halvings = if self.overlay.is_same_system() { 0 } else { self.halvings };
        ends.windows(2).try_for_each(|side| self.add_side([side[0], side[1]], halvings, &mut points))?;
        Some(points)
    }

    /// Adds the points of a side after its first. Each end is given in the file and on the map.
    fn add_side(&self, [from, to]: [(Position, Position); 2], halvings: u32, points: &mut Vec<Position>) -> Option<()> {
        let between = |a: Position, b: Position| Position::new(a.x.midpoint(b.x), a.y.midpoint(b.y));
        if halvings > 0 {
            let middle = (between(from.0, to.0), self.overlay.onto_map(between(from.0, to.0))?);
            if self.overlay.metres_between(middle.1, between(from.1, to.1)) > TOLERANCE {
                self.add_side([from, middle], halvings - 1, points)?;
                return self.add_side([middle, to], halvings - 1, points);
            }
        }
        points.push(to.1);
        Some(())
    }
}
