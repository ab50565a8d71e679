//! The map's panel: the backdrop, the routes, and the scale.

use super::svg::{Colour, Point, Svg, distance, hex, in_steps, round_step};
use super::{Overlay, Picture, vehicle};
use crate::terrain::{Bounds, Lattice, Position, Units};

/// The panel's greatest width and height.
const ROOM: Point = [720.0, 620.0];

/// Puts a map on the page, north up and true to scale at its centre.
#[derive(Debug)]
pub(super) struct View {
    bounds: Bounds,
    corner: Point,
    pub size: Point,
    metres: f64,
}

impl View {
    pub fn new(bounds: Bounds, units: Units, corner: Point) -> Self {
        let [east, north] = units.scale_at(bounds.centre());
        let ground = [east * (bounds.max.x - bounds.min.x), north * (bounds.max.y - bounds.min.y)];
        let metres = (ground[0] / ROOM[0]).max(ground[1] / ROOM[1]).max(1e-12);
        Self { bounds, corner, size: ground.map(|side| (side / metres).max(1.0)), metres }
    }

    pub fn metres_per_point(&self) -> f64 {
        self.metres
    }

    /// The map units east and north that so many points span.
    pub fn step(&self, points: f64) -> [f64; 2] {
        let Bounds { min, max } = self.bounds;
        [points * (max.x - min.x) / self.size[0], points * (max.y - min.y) / self.size[1]]
    }

    pub fn point(&self, at: Position) -> Point {
        let step = self.step(1.0);
        [self.corner[0] + (at.x - self.bounds.min.x) / step[0], self.corner[1] + (self.bounds.max.y - at.y) / step[1]]
    }

    /// Covers the panel with an image of `density` pixels to the point.
    pub fn paint(&self, svg: &mut Svg, density: f64, palette: &[Colour], index: impl Fn(Position) -> u8) {
        let ([columns, rows], Bounds { min, max }) =
            (self.size.map(|side| (side * density).ceil() as usize), self.bounds);
        let between =
            |from: f64, to: f64, place: usize, count: usize| from + (to - from) * (place as f64 + 0.5) / count as f64;
        let pixels = (0..rows * columns).map(|at| {
            Position::new(between(min.x, max.x, at % columns, columns), between(max.y, min.y, at / columns, rows))
        });
        svg.image(self.corner, self.size, [columns, rows], &pixels.map(index).collect::<Vec<_>>(), palette);
    }
}

/// Draws the panel, and returns its bottom-right corner.
pub(super) fn draw(svg: &mut Svg, view: &View, picture: &Picture<'_>, numbered: &[usize]) -> Point {
    let mut note = picture.backdrop.map(|backdrop| backdrop.draw(svg, view)).unwrap_or_default();
    if let Some(overlay) = picture.overlay {
        overlay.draw(svg, view);
    }
    if let Some(is_barred) = picture.barred.and_then(Lattice::barriers) {
        let shade = |at| u8::from(is_barred(at, 0.5 * view.metres_per_point()));
        view.paint(svg, 1.25, &[[255, 255, 255, 0], [66, 52, 92, 170]], shade);
    }
    svg.rectangle(view.corner, view.size, r##"fill="none" stroke="#555""##);

    let lines = picture.tracks.iter().map(|track| track.line().map(|(position, _)| view.point(position)).collect());
    let lines: Vec<Vec<Point>> = lines.collect();
    let stroke =
        |index: usize, width: f64| format!(r#"stroke="{}" stroke-width="{width}""#, hex(picture.colour(index)));
    for (index, line) in lines.iter().enumerate().filter(|(index, _)| !numbered.contains(index)) {
        svg.lines([line], &stroke(index, 0.7));
    }
    if let Some((outline, &safest)) = picture.barred.and_then(Lattice::outline).zip(numbered.last()) {
        let style =
            format!(r#"fill="{0}" fill-opacity="0.16" stroke="{0}" stroke-width="1""#, hex(picture.colour(safest)));
        vehicle::outlines(&picture.tracks[safest], outline, view).for_each(|corners| svg.polygon(&corners, &style));
    }
    svg.lines(
        numbered.iter().map(|&index| &lines[index]),
        r#"stroke="white" stroke-width="4.8" stroke-opacity="0.85""#,
    );
    let mut has_backed = false;
    for &index in numbered {
        svg.lines([&lines[index]], &stroke(index, 2.5));
        let backward = vehicle::backward_parts(&picture.tracks[index], view);
        if !backward.is_empty() {
            svg.lines(backward, r#"stroke="white" stroke-width="3" stroke-dasharray="3 4" stroke-linecap="butt""#);
            has_backed = true;
        }
    }
    if has_backed {
        note = [note, "dashed where it backs".into()]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join("; ");
    }

    for &index in numbered.iter().filter(|&&index| picture.tracks[index].has_headings()) {
        svg.lines(vehicle::arrowheads(&picture.tracks[index], view), r##"stroke="#222" stroke-width="1.3""##);
    }

    let mut marks: Vec<_> = picture.marks.iter().map(|&(at, name)| (view.point(at), name)).collect();
    if let Some(line) = lines.first() {
        let is_marked = marks.iter().any(|mark| mark.1 == "start");
        marks.extend(line.first().filter(|_| !is_marked).map(|&start| (start, "start")));
        marks.extend(line.last().map(|&goal| (goal, "goal")));
    }
    let mut taken: Vec<Point> = marks.iter().map(|mark| mark.0).collect();
    for &index in numbered {
        let others: Vec<_> =
            numbered.iter().filter(|&&other| other != index).flat_map(|&other| along(&lines[other])).collect();
        let clearance =
            |point: Point, from: &[Point]| from.iter().map(|&other| distance(point, other)).fold(150.0, f64::min);
        // Where the route runs alone, and clear of what is already there.
        let merit = |point: &Point| {
            let crowding = clearance(*point, &taken);
            10.0 * crowding.min(24.0) + clearance(*point, &others).min(40.0) + 0.02 * crowding
        };
        if let Some((_, best)) =
            along(&lines[index]).map(|point| (merit(&point), point)).max_by(|a, b| a.0.total_cmp(&b.0))
        {
            svg.badge(best, index, picture.colour(index));
            taken.push(best);
        }
    }
    let (starts, mut numbers) = (marks.iter().filter(|mark| mark.1 == "start").count(), 1..);
    for (point, name) in marks {
        let number = (name == "start" && starts > 1).then(|| numbers.next()).flatten();
        end_mark(svg, view, point, &number.map_or(name.into(), |number| format!("{name} {number}")));
    }
    footer(svg, view, &note, picture.overlay)
}

/// Points a few apart along a line.
fn along(line: &[Point]) -> impl Iterator<Item = Point> {
    let mut ahead = 0.0;
    line.windows(2).flat_map(move |pair| {
        let (length, first) = (distance(pair[0], pair[1]).min(1e4), ahead);
        let count = ((length - first) / 5.0).ceil().max(0.0);
        ahead = first + 5.0 * count - length;
        (0..count as usize).map(move |place| {
            [0, 1].map(|i| pair[0][i] + (pair[1][i] - pair[0][i]) * (first + 5.0 * place as f64) / length)
        })
    })
}

fn end_mark(svg: &mut Svg, view: &View, [x, y]: Point, name: &str) {
    let (fill, rim) = if name == "goal" { ("#222", "white") } else { ("white", "#222") };
    svg.element(format_args!(
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="6" fill="{fill}" stroke="{rim}" stroke-width="2"/>"#
    ));
    let (aside, anchor) = if x > view.corner[0] + view.size[0] - 55.0 { (-11.0, "end") } else { (11.0, "start") };
    let at = [x + aside, (y + 4.5).max(view.corner[1] + 13.0)];
    svg.text(
        at,
        &format!(r#"font-weight="bold" text-anchor="{anchor}" fill="white" stroke="white" stroke-width="3.5""#),
        name,
    );
    svg.text(at, &format!(r#"font-weight="bold" text-anchor="{anchor}""#), name);
}

/// The scale bar, the note and the overlay's key, under the map.
fn footer(svg: &mut Svg, view: &View, note: &str, overlay: Option<Overlay<'_>>) -> Point {
    let (left, right, mut y) =
        (view.corner[0], view.corner[0] + view.size[0].max(340.0), view.corner[1] + view.size[1] + 17.0);
    let metres = round_step(130.0 * view.metres);
    let end = left + metres / view.metres;
    svg.lines([[[left, y - 5.0], [left, y], [end, y], [end, y - 5.0]]], r##"stroke="#222" stroke-width="1.5""##);
    let (amount, unit) = if metres >= 1000.0 { (metres / 1000.0, "km") } else { (metres, "m") };
    svg.text([end + 7.0, y + 2.0], "", &format!("{} {unit}", in_steps(amount, amount)));
    svg.text([right, y + 2.0], r##"text-anchor="end" font-size="11.5" fill="#555""##, note);
    if let Some(overlay) = overlay {
        y += 22.0;
        overlay.key(svg, [left, y]);
    }
    [right, y + 8.0]
}
