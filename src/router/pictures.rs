//! Drawing what a router has found.

use super::open::Space;
use super::{Coverage, Router};
use crate::Picture;
use crate::picture::{Overlay, Scale, Values};

impl Router {
    /// The SVG of a picture, with the map or the graph under it. Needs the `pictures` feature.
    pub fn draw(&self, picture: Picture<'_>) -> String {
        match (&self.space, self.edge_list().and_then(|list| Some((list, list.units()?)))) {
            (Space::Map(map), _) => map.draw(picture),
            (_, Some((list, units))) => picture.streets(&list.segments(), units).to_svg(),
            (_, None) => picture.to_svg(),
        }
    }

    /// The same with a reach on it: its starts, and the best survival or the weighted cost everywhere. On a map, lines part the
    /// ground that is nearest to each start.
    pub fn draw_reach(&self, picture: Picture<'_>, coverage: &Coverage<'_>) -> String {
        let (picture, [first, second]) =
            (coverage.starts.iter().copied().fold(picture, Picture::start), self.headings());
        let label = match coverage.k {
            None => "best survival from the start".into(),
            Some(0.0) => format!("least {first}"),
            Some(1.0) => format!("least {second}"),
            Some(k) => format!("least {} × {first} + {k} × {second}", (1.0 - k) as f32),
        };
        let mut at_nodes = vec![f32::NAN; if self.edge_list().is_some() { coverage.nodes } else { 0 }];
        for arrival in &coverage.arrivals {
            let [first, second] = arrival.costs;
            at_nodes[arrival.node as usize] =
                coverage.k.map_or((-second).exp(), |k| (1.0 - k) * first + k * second) as f32;
        }
        let segments = self.edge_list().map(|list| list.shaded_segments(&at_nodes)).unwrap_or_default();
        let (values, all) = match coverage.weighted.as_ref().or(coverage.survival.as_ref()) {
            Some(raster) => {
                let regions = coverage.source.as_ref().map(|sources| &sources.values[..]);
                (Values::Cells { grid: &raster.grid, values: &raster.values, regions }, &raster.values)
            }
            None => (Values::Segments(&segments), &at_nodes),
        };
        let scale = if coverage.k.is_some() { Scale::fitting(all.iter().copied()) } else { Scale::Probability };
        self.draw(picture.with_overlay(Overlay { values, scale, label: &label }))
    }
}
