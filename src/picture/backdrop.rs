//! What lies under the routes.

use super::map::View;
use super::svg::{Colour, Svg, blend, in_steps, round_step};
use crate::terrain::{Bounds, HeightMap, Layer, OccupancyMap, Position, Units};

/// Index 0 of a palette is for where there is nothing to show.
const MISSING: Colour = [222, 232, 242, 255];

#[derive(Clone, Copy, Debug)]
#[allow(clippy::large_enum_variant, reason = "there is one for each picture")]
pub(super) enum Backdrop<'a> {
    Relief(&'a HeightMap),
    Layer(&'a Layer),
    FloorPlan(&'a OccupancyMap),
    Streets(&'a [[Position; 2]], Units),
}

impl Backdrop<'_> {
    /// What to show, if there is anything.
    pub fn frame(&self) -> Option<(Bounds, Units)> {
        let padded = |Bounds { min, max }: Bounds, least: f64| {
            let pad = (0.03 * (max.x - min.x).max(max.y - min.y)).max(least);
            Bounds { min: Position::new(min.x - pad, min.y - pad), max: Position::new(max.x + pad, max.y + pad) }
        };
        match *self {
            Self::Relief(map) => Some((map.grid().bounds(), map.grid().units())),
            Self::Layer(layer) => Some((layer.grid().bounds(), layer.grid().units())),
            Self::FloorPlan(map) => {
                // A map from SLAM is mostly unexplored margin.
                let (grid, known) = (map.grid(), map.grid().cells().filter(|&cell| map.get(cell).is_some()));
                let known = Bounds::around(known.map(|cell| grid.centre(cell)));
                Some((known.map_or(grid.bounds(), |known| padded(known, grid.cell_size()[0])), grid.units()))
            }
            Self::Streets(segments, units) => {
                Some((padded(Bounds::around(segments.iter().flatten().copied())?, 1e-5), units))
            }
        }
    }

    /// Draws it, and returns a note on how to read it.
    pub fn draw(&self, svg: &mut Svg, view: &View) -> String {
        match *self {
            Self::Relief(map) => return relief(svg, view, map),
            Self::Layer(layer) => return costs(svg, view, layer),
            Self::FloorPlan(map) => {
                let mut palette = vec![[203, 208, 214, 255]];
                palette.extend((0..=100).map(|percent| blend([255; 4], [45, 50, 58, 255], f64::from(percent) / 100.0)));
                let cell = |at| map.grid().cell_under(map.grid().pixel(at)).and_then(|cell| map.get(cell));
                view.paint(svg, 2.0, &palette, |at| cell(at).map_or(0, |percent| percent + 1));
            }
            Self::Streets(segments, _) => {
                svg.lines(
                    segments.iter().map(|ends| ends.map(|end| view.point(end))),
                    r##"stroke="#b4b9c0" stroke-width="0.9""##,
                );
            }
        }
        String::new()
    }
}

/// Light from the north-west, paler with height, and a darker line at each contour.
fn relief(svg: &mut Svg, view: &View, map: &HeightMap) -> String {
    const DENSITY: f64 = 1.25;
    let known = || map.heights().iter().filter(|height| !height.is_nan()).map(|&height| f64::from(height));
    let (low, high) = (known().fold(f64::MAX, f64::min), known().fold(f64::MIN, f64::max));
    let range = (high - low).max(0.01);
    let (interval, metres) = (round_step(range / 8.0), view.metres_per_point() / DENSITY);
    // Gentle country is shaded as if it were steeper.
    let boost = (0.1 * view.size[0].max(view.size[1]) * view.metres_per_point() / range).clamp(1.0, 6.0);
    let (step, cell) = (view.step(1.0 / DENSITY), map.grid().cell_size()[0].min(map.grid().cell_size()[1]));
    let span = (0.5 * cell / metres).max(1.0);

    let mut palette = vec![MISSING];
    palette.extend((0..64).map(|level| blend([72, 68, 64, 255], [253, 251, 245, 255], f64::from(level) / 63.0)));
    view.paint(svg, DENSITY, &palette, |at| {
        let height = |east: f64, north: f64| {
            map.height_at(Position::new(at.x + east * step[0], at.y + north * step[1])).map(f64::from)
        };
        let Some(here) = height(0.0, 0.0) else { return 0 };
        let slope =
            |east: f64, north: f64| match (height(-east * span, -north * span), height(east * span, north * span)) {
                (Some(before), Some(after)) => (after - before) / (2.0 * span * metres),
                (before, after) => (after.unwrap_or(here) - before.unwrap_or(here)) / (span * metres),
            };
        let (east, north) = (slope(1.0, 0.0), slope(0.0, 1.0));
        let light =
            (0.5 * boost * (east - north) + 0.707) / (1.0 + boost * boost * (east * east + north * north)).sqrt();
        // How many pixels away the nearest contour is.
        let away = ((here / interval).round() * interval - here).abs() / (east.hypot(north) * metres);
        let contour = if east.hypot(north) * metres < interval / 3.0 { 0.13 * (1.0 - away).max(0.0) } else { 0.0 };
        1 + (63.0 * (0.27 + 0.58 * light.max(-0.2) + 0.2 * (here - low) / range - contour).clamp(0.0, 1.0)) as u8
    });
    format!("contours every {} m", in_steps(interval, interval))
}

/// Darker with cost, by rank, so that a few very dear cells do not pale the rest.
fn costs(svg: &mut Svg, view: &View, layer: &Layer) -> String {
    let grid = layer.grid();
    let mut levels: Vec<f32> =
        grid.cells().step_by(grid.len() / 20_000 * 2 + 1).filter_map(|cell| layer.get(cell)).collect();
    levels.sort_by(f32::total_cmp);
    levels.dedup();
    let mut palette = vec![MISSING];
    palette.extend((0..64).map(|level| blend([253, 251, 245, 255], [135, 128, 118, 255], f64::from(level) / 63.0)));
    view.paint(svg, 1.25, &palette, |at| {
        let rank = |cost| levels.partition_point(|&level| level < cost) * 63 / levels.len().saturating_sub(1).max(1);
        grid.cell_under(grid.pixel(at)).and_then(|cell| layer.get(cell)).map_or(0, |cost| 1 + rank(cost).min(63) as u8)
    });
    format!("darker costs more in {}", layer.name())
}
