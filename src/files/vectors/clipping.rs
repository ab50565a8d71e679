//! Cutting shapes down to a rectangle, and at 180° of longitude.

use crate::files::base::geometry::{Kind, Part};
use crate::files::coordinates::wrapped_near;
use crate::terrain::{Bounds, Position};

/// What lies of a part within a `window`. A ring that leaves it runs along its sides instead.
pub(super) fn clipped(part: &Part, window: Bounds) -> Vec<Part> {
    let Bounds { min, max } = window;
    let depths: [&dyn Fn(Position) -> f64; 4] =
        [&|at| at.x - min.x, &|at| max.x - at.x, &|at| at.y - min.y, &|at| max.y - at.y];
    let mut lines = part.lines.clone();
    for depth in depths {
        lines = match part.kind {
            Kind::Polygon => lines.iter().map(|ring| ring_inside(ring, depth)).collect(),
            Kind::Line | Kind::Point => lines.iter().flat_map(|line| pieces_inside(line, depth)).collect(),
        };
    }
    match part.kind {
        Kind::Polygon if lines.first().is_none_or(Vec::is_empty) => Vec::new(),
        Kind::Polygon => vec![Part::polygon(lines.into_iter().filter(|ring| !ring.is_empty()).collect())],
        kind => lines.into_iter().map(|line| Part { kind, lines: vec![line] }).collect(),
    }
}

/// Where the side between two points crosses a border, if it does. `depth` is how far inside that a point lies.
fn crossing(from: Position, to: Position, depth: &dyn Fn(Position) -> f64) -> Option<Position> {
    let share = depth(from) / (depth(from) - depth(to));
    let at = Position::new(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y));
    ((depth(from) < 0.0) != (depth(to) < 0.0)).then_some(at)
}

/// One step of Sutherland and Hodgman's algorithm. The result is closed.
fn ring_inside(ring: &[Position], depth: &dyn Fn(Position) -> f64) -> Vec<Position> {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    let kept = sides.flat_map(|(&from, &to)| [(depth(from) >= 0.0).then_some(from), crossing(from, to, depth)]);
    let mut ring: Vec<_> = kept.flatten().collect();
    ring.extend(ring.first().copied());
    ring.dedup();
    ring
}

fn pieces_inside(line: &[Position], depth: &dyn Fn(Position) -> f64) -> Vec<Vec<Position>> {
    let mut pieces = vec![Vec::new()];
    for (&at, &next) in line.iter().zip(line.iter().skip(1).chain(line.last())) {
        let (is_inside, last) = (depth(at) >= 0.0, pieces.len() - 1);
        pieces[last].extend(is_inside.then_some(at).into_iter().chain(crossing(at, next, depth)));
        if is_inside && depth(next) < 0.0 {
            pieces.push(Vec::new());
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// A part whose sides take the short way round, if any of them jumps by over half a `turn` of longitude.
///
/// A side that spans a whole turn goes all the way round, as in a polygon of the world. So does each side of a polygon that would
/// otherwise lose its holes. A ring around a pole is closed over that pole.
pub(super) fn unwrapped(part: &Part, turn: f64) -> Option<Part> {
    let is_a_jump = |side: &[Position]| {
        let span = (side[1].x - side[0].x).abs() / turn;
        span > 0.5 && (part.kind != Kind::Polygon && side[0].y != side[1].y || (span - 1.0).abs() > 1e-9)
    };
    if !part.lines.iter().any(|line| line.windows(2).any(is_a_jump)) {
        return None;
    }
    let unwrap = |line: &Vec<Position>| {
        let mut points = Vec::from_iter(line.first().copied());
        for side in line.windows(2) {
            let next = Position::new(points[points.len() - 1].x + (side[1].x - side[0].x), side[1].y);
            points.push(if is_a_jump(side) {
                wrapped_near(next, points[points.len() - 1].x, Some(turn))
            } else {
                next
            });
        }
        if part.kind == Kind::Polygon { closed_over_a_pole(points, turn) } else { points }
    };
    let mut lines: Vec<_> = part.lines.iter().map(unwrap).collect();
    let outer = Bounds::around(lines[0].iter().copied())?;
    for hole in &mut lines[1..] {
        let Some(&first) = hole.first() else { continue };
        let shift = wrapped_near(first, outer.centre().x, Some(turn)).x - first.x;
        hole.iter_mut().for_each(|at| at.x += shift);
        outer.contains(hole[0]).then_some(())?;
    }
    Some(Part { kind: part.kind, lines })
}

fn closed_over_a_pole(mut ring: Vec<Position>, turn: f64) -> Vec<Position> {
    if let [first, .., last] = ring[..]
        && (last.x - first.x).abs() > turn / 2.0
    {
        let pole = (turn / 4.0).copysign(ring.iter().map(|at| at.y).sum());
        ring.extend([Position::new(last.x, pole), Position::new(first.x, pole), first]);
    }
    ring
}

/// A part at each whole `turn` from where it is at which the rectangle around it overlaps a `window`.
pub(super) fn copies(part: &Part, turn: Option<f64>, window: Bounds) -> impl Iterator<Item = Part> {
    let around = Bounds::around(part.points());
    let shifts = [0.0, -1.0, 1.0, -2.0, 2.0].into_iter().take(if turn.is_some() { 5 } else { 1 });
    shifts.map(move |turns| turns * turn.unwrap_or(0.0)).filter_map(move |shift| {
        let shifted = |at: &Position| Position::new(at.x + shift, at.y);
        let Bounds { min, max } = around?;
        let lines = || part.lines.iter().map(|line| line.iter().map(shifted).collect()).collect();
        Bounds { min: shifted(&min), max: shifted(&max) }
            .overlaps(&window)
            .then(|| Part { kind: part.kind, lines: lines() })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(points: &[[f64; 2]]) -> Vec<Position> {
        points.iter().map(|&[x, y]| Position::new(x, y)).collect()
    }

    const WINDOW: Bounds = Bounds { min: Position::new(0.0, 0.0), max: Position::new(4.0, 4.0) };

    #[test]
    fn a_line_that_leaves_and_comes_back_falls_into_pieces() {
        let pieces = clipped(&Part::line(line(&[[1.0, 1.0], [1.0, 7.0], [3.0, 7.0], [3.0, -1.0]])), WINDOW);
        assert_eq!(pieces, [line(&[[1.0, 1.0], [1.0, 4.0]]), line(&[[3.0, 4.0], [3.0, 0.0]])].map(Part::line));
    }

    #[test]
    fn a_polygon_around_the_window_becomes_the_window_and_keeps_its_holes() {
        let hole = line(&[[1.0, 1.0], [2.0, 1.0], [1.0, 2.0], [1.0, 1.0]]);
        let part =
            &clipped(&Part::polygon(vec![line(&[[-12.0, -4.0], [20.0, -4.0], [4.0, 28.0]]), hole.clone()]), WINDOW)[0];
        assert_eq!((Bounds::around(part.points()), part.lines[0].len(), &part.lines[1]), (Some(WINDOW), 5, &hole));
    }

    #[test]
    fn an_island_goes_the_short_way_and_the_world_the_long_way() {
        let rectangle =
            |west, east| Part::polygon(vec![line(&[[west, 0.0], [east, 0.0], [east, 1.0], [west, 1.0], [west, 0.0]])]);
        assert_eq!(unwrapped(&rectangle(179.0, -178.0), 360.0), Some(rectangle(179.0, 182.0)));
        assert_eq!(unwrapped(&rectangle(-180.0, 180.0), 360.0), None);
    }
}
