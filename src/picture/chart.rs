//! The table of routes, and the plot of their trade-off.

use super::Picture;
use super::svg::{Point, Svg, distance, hex, in_steps, round_step};
use crate::terrain::Track;

pub(super) const WIDTH: f64 = 340.0;
const ROW: f64 = 23.0;
const RULE: &str = r##"stroke="#222" stroke-linecap="butt""##;

/// Where a route's number may stand beside its point, the best first.
const SPOTS: [Point; 12] = [
    [0.0, 0.0],
    [20.0, -8.0],
    [10.0, -24.0],
    [38.0, -14.0],
    [30.0, -34.0],
    [-16.0, -20.0],
    [22.0, 12.0],
    [56.0, -22.0],
    [-8.0, -42.0],
    [4.0, 26.0],
    [-18.0, 22.0],
    [26.0, 34.0],
];

/// Draws the table, and returns where it ends.
pub(super) fn table(svg: &mut Svg, [left, top]: Point, picture: &Picture<'_>, numbered: &[usize]) -> f64 {
    let tracks = picture.tracks;
    let row = |svg: &mut Svg, y: f64, style: &str, cells: [Option<String>; 3]| {
        let rights = if cells[2].is_some() { [150.0, 240.0, WIDTH - 4.0] } else { [200.0, WIDTH - 4.0, 0.0] };
        for (right, cell) in rights.into_iter().zip(cells.into_iter().flatten()) {
            svg.text([left + right, y], &format!(r#"text-anchor="end" {style}"#), &cell);
        }
    };
    // The third column has the survival, or else the steepest grade.
    let last = |track: &Track| match (picture.has_survival(), track.survival()) {
        (false, _) => track.climb().map(|climb| format!("{:.1} %", climb.steepest_grade)),
        (true, ..0.001) => Some("< 0.001".into()),
        (true, survival) => Some(format!("{survival:.3}")),
    };
    let third =
        tracks.first().and_then(last).map(|_| if picture.has_survival() { "survival" } else { "steepest" }.into());
    let [first, second] = picture.headings().map(|name| Some(shortened(&name, if third.is_some() { 12 } else { 18 })));
    svg.text([left + 2.0, top + 17.0], r#"font-weight="bold""#, "route");
    row(svg, top + 17.0, r#"font-weight="bold""#, [first, second, third]);
    let mut y = top + 28.0;
    for &index in numbered {
        let track = &tracks[index];
        svg.badge([left + 18.0, y + 11.0], index, picture.colour(index));
        row(svg, y + 15.5, "", [Some(amount(track.length())), Some(amount(track.risk())), last(track)]);
        y += ROW;
    }
    svg.lines([top, top + 25.0, y + 3.0].map(|y| [[left, y], [left + WIDTH, y]]), RULE);
    if numbered.len() < tracks.len() {
        y += 18.0;
        svg.text(
            [left + 2.0, y],
            r##"font-size="11.5" fill="#555""##,
            &format!("{} of {} routes", numbered.len(), tracks.len()),
        );
    }
    y + 3.0
}

/// A name in at most so many characters.
fn shortened(name: &str, most: usize) -> String {
    if name.chars().count() <= most { name.into() } else { name.chars().take(most - 1).chain(['…']).collect() }
}

fn amount(value: f64) -> String {
    match value {
        0.0 | 0.005..1e4 => format!("{value:.2}"),
        1e4..1e10 => format!("{value:.0}"),
        _ => format!("{value:.1e}"),
    }
}

/// An axis with round ticks, and a little room beyond the values.
pub(super) struct Axis {
    low: f64,
    high: f64,
    step: f64,
    /// No tick lies under this, which is zero unless a value does.
    floor: f64,
}

impl Axis {
    pub fn new(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        let span = if high - low > 1e-6 * high.abs() { high - low } else { high.abs().max(1.0) };
        Self {
            low: low - 0.07 * span,
            high: low + 1.07 * span,
            step: round_step(span / 2.5),
            floor: if low < 0.0 { f64::MIN } else { 0.0 },
        }
    }

    /// The same with more ticks, for a long axis.
    pub fn finer(self) -> Self {
        Self { step: round_step((self.high - self.low) / 5.0), ..self }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let first = (self.low.max(self.floor) / self.step).ceil();
        (0..16).map(move |tick| (first + f64::from(tick)) * self.step).take_while(|&tick| tick <= self.high)
    }
}

/// The area inside two axes.
pub(super) struct Frame {
    axes: [Axis; 2],
    /// Where on the page each starts and ends.
    spans: [[f64; 2]; 2],
}

impl Frame {
    /// Draws the axes with their grid, their ticks and their names.
    pub fn draw(svg: &mut Svg, [left, top]: Point, size: Point, axes: [Axis; 2], names: [&str; 2]) -> Self {
        let label_width =
            |axis: &Axis| axis.ticks().map(|tick| in_steps(tick, axis.step).len()).max().unwrap_or(1) as f64;
        let (west, east, north, south) =
            (left + 26.0 + 6.5 * label_width(&axes[1]), left + size[0], top + 4.0, top + size[1] - 42.0);
        let frame = Self { axes, spans: [[west, east], [south, north]] };
        let ([across, up], x, y) =
            (&frame.axes, |value| frame.point([value, 0.0])[0], |value| frame.point([0.0, value])[1]);

        let upright = across.ticks().map(|tick| [[x(tick), north], [x(tick), south]]);
        svg.lines(upright.chain(up.ticks().map(|tick| [[west, y(tick)], [east, y(tick)]])), r##"stroke="#e4e4e4""##);
        svg.lines([[[west, north], [west, south], [east, south]]], RULE);
        // Long labels go on every other tick.
        for tick in across.ticks().step_by(if 7.5 * label_width(across) > x(across.step) - x(0.0) { 2 } else { 1 }) {
            svg.text([x(tick), south + 16.0], r#"font-size="11" text-anchor="middle""#, &in_steps(tick, across.step));
        }
        for tick in up.ticks() {
            svg.text([west - 6.0, y(tick) + 4.0], r#"font-size="11" text-anchor="end""#, &in_steps(tick, up.step));
        }
        svg.text([west.midpoint(east), south + 35.0], r#"text-anchor="middle""#, &shortened(names[0], 40));
        svg.text(
            [-north.midpoint(south), left + 10.0],
            r#"text-anchor="middle" transform="rotate(-90)""#,
            &shortened(names[1], 30),
        );
        frame
    }

    pub fn point(&self, values: Point) -> Point {
        [0, 1].map(|axis| {
            self.spans[axis][0] + (self.spans[axis][1] - self.spans[axis][0]) * self.axes[axis].share(values[axis])
        })
    }

    /// Puts the number of each route on its point or, where that is taken, nearby on a leader.
    pub fn number(&self, svg: &mut Svg, picture: &Picture<'_>, numbered: &[usize], points: &[Point]) {
        let ([[west, east], [south, north]], mut badges) = (self.spans, Vec::<Point>::new());
        for &[x, y] in points {
            let is_free = |spot: &Point| {
                (west..east).contains(&spot[0])
                    && (north..south).contains(&spot[1])
                    && badges.iter().all(|&other| distance(*spot, other) > 18.0)
            };
            let spot = SPOTS.map(|[across, down]| [x + across, y + down]).into_iter().find(is_free).unwrap_or([x, y]);
            svg.lines([[[x, y], spot]], r##"stroke="#888" stroke-width="0.7""##);
            badges.push(spot);
        }
        numbered.iter().zip(badges).for_each(|(&index, spot)| svg.badge(spot, index, picture.colour(index)));
    }
}

/// Draws survival, or the second cost, against the first.
pub(super) fn plot(svg: &mut Svg, corner: Point, height: f64, picture: &Picture<'_>, numbered: &[usize]) {
    let (tracks, [first, second]) = (picture.tracks, picture.headings());
    let plots_cost = !picture.has_survival() || picture.plots_risk.unwrap_or(!picture.has_survivors());
    let (value, values, name): (fn(&Track) -> f64, _, _) = match plots_cost {
        true => (Track::risk, Axis::new(tracks.iter().map(Track::risk)), &*second),
        false => (Track::survival, Axis { low: -0.05, high: 1.07, step: 0.2, floor: 0.0 }, "survival"),
    };
    let frame = Frame::draw(
        svg,
        corner,
        [WIDTH, height],
        [Axis::new(tracks.iter().map(Track::length)), values],
        [&first, name],
    );
    let points: Vec<Point> = tracks.iter().map(|track| frame.point([track.length(), value(track)])).collect();
    svg.lines([&points], r##"stroke="#888" stroke-width="1.2""##);
    for (index, [x, y]) in points.iter().enumerate() {
        svg.element(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.6" fill="{}"/>"#, hex(picture.colour(index))));
    }
    frame.number(svg, picture, numbered, &Vec::from_iter(numbered.iter().map(|&index| points[index])));
}
