//! Values that tint a map or the edges of a graph, and their key.

use super::map::View;
use super::svg::{Colour, Point, Svg, blend, hex, in_steps, survival_colour};
use crate::terrain::{Grid, Position};

/// The shades of a tint. Index 0 of its palette is for where there is nothing to show, and the last for borders.
const SHADES: u8 = 101;
const BORDER: Colour = [30, 30, 40, 230];

/// The shades of a graph's edges.
const EDGE_SHADES: u8 = 24;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlay<'a> {
    pub values: Values<'a>,
    pub scale: Scale,
    pub label: &'a str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Values<'a> {
    /// One for each cell. Where cells also have the number of a region, lines part those.
    Cells { grid: &'a Grid, values: &'a [f32], regions: Option<&'a [f32]> },
    #[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only a router has a graph's reach to draw"))]
    Segments(&'a [([Position; 2], f32)]),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Scale {
    /// From red at 0 to green at 1.
    Probability,
    /// From yellow at 0 to violet at this cost and beyond.
    Cost(f64),
}

impl Scale {
    /// The scale of costs that holds all but the highest fiftieth of these values.
    #[cfg(feature = "files")]
    pub fn fitting(values: impl ExactSizeIterator<Item = f32>) -> Self {
        let stride = values.len() / 50_000 * 2 + 1;
        let mut sample: Vec<_> = values.step_by(stride).filter(|value| value.is_finite()).collect();
        sample.sort_by(f32::total_cmp);
        let high =
            sample.get(sample.len() * 49 / 50).map(|&high| f64::from(high)).filter(|&high| high > 0.0).unwrap_or(1.0);
        let step = super::svg::round_step(high / 10.0);
        Self::Cost((high / step).ceil() * step)
    }

    fn top(self) -> f64 {
        if let Self::Cost(top) = self { top } else { 1.0 }
    }

    /// Which of so many shades a value has.
    fn shade(self, value: f32, shades: u8) -> u8 {
        ((f64::from(value) / self.top()).clamp(0.0, 1.0) * f64::from(shades - 1)).round() as u8
    }

    fn colour(self, shade: u8, shades: u8) -> Colour {
        let (share, [yellow, green, blue, violet]) = (
            f64::from(shade) / f64::from(shades - 1),
            [[245, 205, 30, 255], [60, 175, 110, 255], [35, 110, 165, 255], [85, 20, 115, 255]],
        );
        match (self, 3.0 * share) {
            (Self::Probability, _) => survival_colour(share),
            (_, part @ ..1.0) => blend(yellow, green, part),
            (_, part @ ..2.0) => blend(green, blue, part - 1.0),
            (_, part) => blend(blue, violet, part - 2.0),
        }
    }
}

impl Overlay<'_> {
    pub fn grid(&self) -> Option<&Grid> {
        if let Values::Cells { grid, .. } = self.values { Some(grid) } else { None }
    }

    pub(super) fn draw(&self, svg: &mut Svg, view: &View) {
        match self.values {
            Values::Cells { grid, values, regions } => self.tint(svg, view, grid, values, regions),
            Values::Segments(segments) => {
                for shade in 0..EDGE_SHADES {
                    let such = segments.iter().filter(|(_, value)| self.scale.shade(*value, EDGE_SHADES) == shade);
                    let style =
                        format!(r#"stroke="{}" stroke-width="1.8""#, hex(self.scale.colour(shade, EDGE_SHADES)));
                    let lines: Vec<_> = such.map(|(ends, _)| ends.map(|end| view.point(end))).collect();
                    (!lines.is_empty()).then(|| svg.lines(lines, &style));
                }
            }
        }
    }

    fn tint(&self, svg: &mut Svg, view: &View, grid: &Grid, values: &[f32], regions: Option<&[f32]>) {
        let opacity = if let Scale::Cost(_) = self.scale { 150 } else { 105 };
        let shades = (0..SHADES).map(|shade| self.scale.colour(shade, SHADES)).map(|[r, g, b, _]| [r, g, b, opacity]);
        let palette: Vec<_> = [[255, 255, 255, 0]].into_iter().chain(shades).chain([BORDER]).collect();
        let at = |values: &[f32], at| {
            values.get(grid.index(grid.cell_under(grid.pixel(at))?)?).copied().filter(|value| !value.is_nan())
        };
        let [east, north] = view.step(1.5);
        let is_border = |regions: &[f32], here: Position| {
            let beside = [Position::new(here.x + east, here.y), Position::new(here.x, here.y + north)];
            beside.into_iter().filter_map(|there| at(regions, there)).any(|other| Some(other) != at(regions, here))
        };
        view.paint(svg, 1.25, &palette, |here| match at(values, here) {
            None => 0,
            Some(_) if regions.is_some_and(|regions| is_border(regions, here)) => 1 + SHADES,
            Some(value) => 1 + self.scale.shade(value, SHADES),
        });
    }

    /// Draws the scale and the label, on a line from this point.
    pub(super) fn key(&self, svg: &mut Svg, [left, y]: Point) {
        svg.text([left, y + 2.0], "", "0");
        for shade in 0..20 {
            let style = format!(r#"fill="{}" fill-opacity="0.6""#, hex(self.scale.colour(shade, 20)));
            svg.rectangle([left + 13.0 + 6.0 * f64::from(shade), y - 8.0], [6.0, 11.0], &style);
        }
        let top = self.scale.top();
        let top = if (1e-4..1e9).contains(&top) { (top as f32).to_string() } else { in_steps(top, top) };
        svg.text([left + 139.0, y + 2.0], "", &top);
        svg.text([left + 152.0 + 7.5 * top.len() as f64, y + 2.0], "", self.label);
    }
}
