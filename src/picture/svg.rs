//! Writing SVG, and the picture's colours.

use std::fmt::{Arguments, Write};

use base64::Engine;

use crate::markup::escape;

pub(super) type Point = [f64; 2];

/// Red, green, blue and opacity.
pub(super) type Colour = [u8; 4];

/// The elements of a picture so far.
#[derive(Debug, Default)]
pub(super) struct Svg(String);

impl Svg {
    pub fn element(&mut self, element: Arguments<'_>) {
        let _ = writeln!(self.0, "{element}");
    }

    pub fn text(&mut self, [x, y]: Point, style: &str, text: &str) {
        self.element(format_args!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{}</text>"#, escape(text)));
    }

    pub fn rectangle(&mut self, [x, y]: Point, [width, height]: Point, style: &str) {
        self.element(format_args!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {style}/>"#));
    }

    /// Lines, each through its own points.
    pub fn lines<L: AsRef<[Point]>>(&mut self, lines: impl IntoIterator<Item = L>, style: &str) {
        self.0 += r#"<path d=""#;
        for line in lines {
            for (place, [x, y]) in line.as_ref().iter().enumerate() {
                let _ = write!(self.0, "{}{x:.1} {y:.1}", if place == 0 { 'M' } else { 'L' });
            }
        }
        self.element(format_args!(r#"" fill="none" {style}/>"#));
    }

    pub fn polygon(&mut self, corners: &[Point], style: &str) {
        let points: Vec<_> = corners.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.element(format_args!(r#"<polygon points="{}" {style}/>"#, points.join(" ")));
    }

    /// A route's number, on a disc of its colour.
    pub fn badge(&mut self, [x, y]: Point, index: usize, colour: Colour) {
        let (number, fill) = ((index + 1).to_string(), hex(colour));
        let radius = 9.0 + 2.0 * number.len().saturating_sub(2) as f64;
        self.element(format_args!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="white" stroke-width="1.5"/>"#
        ));
        self.text([x, y + 3.8], r#"font-size="10.5" font-weight="bold" fill="white" text-anchor="middle""#, &number);
    }

    /// Embeds an image of palette indices, row by row.
    pub fn image(
        &mut self,
        [x, y]: Point,
        [width, height]: Point,
        pixels: [usize; 2],
        indices: &[u8],
        palette: &[Colour],
    ) {
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, pixels[0] as u32, pixels[1] as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.iter().flat_map(|colour| &colour[..3]).copied().collect::<Vec<_>>());
        encoder.set_trns(palette.iter().map(|colour| colour[3]).collect::<Vec<_>>());
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(indices));
        written.expect("there is an index for each pixel, and memory takes every write");
        let data = base64::engine::general_purpose::STANDARD.encode(png);
        self.element(format_args!(
            r#"<image x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#
        ));
    }

    pub fn finish(self, [width, height]: Point, title: &str) -> String {
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222" stroke-linejoin="round" stroke-linecap="round">
<title>{}</title>
<rect width="100%" height="100%" fill="white"/>
{}</svg>
"##,
            escape(title),
            self.0
        )
    }
}

/// From red at 0 through amber to green at 1. All are dark enough to carry white text.
pub(super) fn survival_colour(survival: f64) -> Colour {
    let (red, amber, green) = ([200, 30, 45, 255], [214, 140, 0, 255], [16, 135, 80, 255]);
    if survival < 0.5 { blend(red, amber, 2.0 * survival) } else { blend(amber, green, 2.0 * survival - 1.0) }
}

pub(super) fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    std::array::from_fn(|i| {
        (f64::from(from[i]) + (f64::from(to[i]) - f64::from(from[i])) * share.clamp(0.0, 1.0)).round() as u8
    })
}

pub(super) fn hex([red, green, blue, _]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The greatest of 1, 2 and 5 times a power of ten that is at most `most`.
pub(super) fn round_step(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    power * [5.0, 2.0].into_iter().find(|step| step * power <= most).unwrap_or(1.0)
}

/// A multiple of `step`, with no more digits than that needs.
pub(super) fn in_steps(value: f64, step: f64) -> String {
    match step {
        1e-4..1e6 => format!("{:.*}", (-step.log10().floor()).max(0.0) as usize, value + 0.0),
        _ => format!("{:e}", value as f32),
    }
}

pub(super) fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
