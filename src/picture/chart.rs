//! The table of routes, and the plot of their trade-off.

use super::Picture;
use super::svg::{Point, Svg, distance, hex, in_steps, round_step};
use crate::terrain::Track;

pub(super) const WIDTH: f64 = 340.0;
const ROW: f64 = 23.0;
const RULE: &str = r##"stroke="#222" stroke-linecap="butt""##;

/// Draws the table, and returns where it ends.
pub(super) fn table(svg: &mut Svg, [left, top]: Point, picture: &Picture<'_>, numbered: &[usize]) -> f64 {
    let tracks = picture.tracks;
    let row = |svg: &mut Svg, y: f64, style: &str, cells: [String; 3]| {
        for (right, cell) in [150.0, 240.0, WIDTH - 4.0].into_iter().zip(cells) {
            svg.text([left + right, y], &format!(r#"text-anchor="end" {style}"#), &cell);
        }
    };
    svg.text([left + 2.0, top + 17.0], r#"font-weight="bold""#, "route");
    row(svg, top + 17.0, r#"font-weight="bold""#, [picture.first_cost().into(), "risk".into(), "survival".into()]);
    let mut y = top + 28.0;
    for &index in numbered {
        let track = &tracks[index];
        svg.badge([left + 18.0, y + 11.0], index, picture.colour(index));
        let survival = if track.survival() < 0.001 { "< 0.001".into() } else { format!("{:.3}", track.survival()) };
        row(svg, y + 15.5, "", [amount(track.length()), amount(track.risk()), survival]);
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

fn amount(value: f64) -> String {
    match value {
        0.0 | 0.005..1e4 => format!("{value:.2}"),
        1e4..1e10 => format!("{value:.0}"),
        _ => format!("{value:.1e}"),
    }
}

/// An axis with round ticks, and a little room beyond the values.
struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
        let span = if high - low > 1e-6 * high { high - low } else { high.max(1.0) };
        Self { low: low - 0.07 * span, high: low + 1.07 * span, step: round_step(span / 2.5) }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let first = (self.low.max(0.0) / self.step).ceil();
        (0..12).map(move |tick| (first + f64::from(tick)) * self.step).take_while(|&tick| tick <= self.high)
    }
}

/// Draws survival or risk against length.
pub(super) fn plot(svg: &mut Svg, [left, top]: Point, height: f64, picture: &Picture<'_>, numbered: &[usize]) {
    let (tracks, lengths) = (picture.tracks, Axis::new(picture.tracks.iter().map(Track::length)));
    let (value, values, name): (fn(&Track) -> f64, _, _) = match picture.plots_risk.unwrap_or(!picture.has_survivors())
    {
        true => (Track::risk, Axis::new(tracks.iter().map(Track::risk)), "risk"),
        false => (Track::survival, Axis { low: -0.05, high: 1.07, step: 0.2 }, "survival"),
    };
    let indent = 26.0 + 6.5 * values.ticks().map(|tick| in_steps(tick, values.step).len()).max().unwrap_or(1) as f64;
    let (west, east, north, south) = (left + indent, left + WIDTH, top + 4.0, top + height - 42.0);
    let (x, y) =
        (|length| west + (east - west) * lengths.share(length), |value| south + (north - south) * values.share(value));

    let upright = lengths.ticks().map(|tick| [[x(tick), north], [x(tick), south]]);
    svg.lines(upright.chain(values.ticks().map(|tick| [[west, y(tick)], [east, y(tick)]])), r##"stroke="#e4e4e4""##);
    svg.lines([[[west, north], [west, south], [east, south]]], RULE);
    // Long labels go on every other tick.
    let widest = lengths.ticks().map(|tick| 7.5 * in_steps(tick, lengths.step).len() as f64).fold(0.0, f64::max);
    for tick in lengths.ticks().step_by(if widest > x(lengths.step) - x(0.0) { 2 } else { 1 }) {
        svg.text([x(tick), south + 16.0], r#"font-size="11" text-anchor="middle""#, &in_steps(tick, lengths.step));
    }
    for tick in values.ticks() {
        svg.text([west - 6.0, y(tick) + 4.0], r#"font-size="11" text-anchor="end""#, &in_steps(tick, values.step));
    }
    svg.text([west.midpoint(east), south + 35.0], r#"text-anchor="middle""#, picture.first_cost());
    svg.text([-north.midpoint(south), left + 10.0], r#"text-anchor="middle" transform="rotate(-90)""#, name);

    let points: Vec<Point> = tracks.iter().map(|track| [x(track.length()), y(value(track))]).collect();
    svg.lines([&points], r##"stroke="#888" stroke-width="1.2""##);
    for (index, [x, y]) in points.iter().enumerate() {
        svg.element(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.6" fill="{}"/>"#, hex(picture.colour(index))));
    }
    // A number sits on its point or, where that is taken, nearby on a leader.
    let mut badges: Vec<Point> = Vec::new();
    for &index in numbered {
        let [x, y] = points[index];
        let spots = [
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
        let is_free = |spot: &Point| {
            (west..east).contains(&spot[0])
                && (north..south).contains(&spot[1])
                && badges.iter().all(|&other| distance(*spot, other) > 18.0)
        };
        let spot = spots.map(|[across, down]| [x + across, y + down]).into_iter().find(is_free).unwrap_or([x, y]);
        svg.lines([[[x, y], spot]], r##"stroke="#888" stroke-width="0.7""##);
        badges.push(spot);
    }
    numbered.iter().zip(badges).for_each(|(&index, spot)| svg.badge(spot, index, picture.colour(index)));
}
