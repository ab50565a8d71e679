//! A picture of routes on their map.

mod backdrop;
mod chart;
mod map;
mod svg;
mod vehicle;

use self::backdrop::Backdrop;
use self::map::View;
use self::svg::{Colour, Svg, blend, survival_colour};
use crate::terrain::{Grid, HeightMap, Lattice, Layer, OccupancyMap, Position, Track, Units};

const MARGIN: f64 = 20.0;

/// The most routes that get a number and a row in the table. Any others are drawn thin.
const MOST_NUMBERED: usize = 12;

/// Routes whose survivals differ by less than this have colours that cannot be told apart.
const ALIKE: f64 = 0.25;

/// The colours that such routes take in turn. None is on the scale of survival, and all carry white text.
const OTHERS: [Colour; 6] = [
    [25, 105, 200, 255],
    [135, 60, 175, 255],
    [0, 150, 170, 255],
    [205, 60, 150, 255],
    [120, 85, 50, 255],
    [60, 65, 80, 255],
];

/// Routes on their map, beside a table and a plot of the trade-off. Without a map it has just those.
///
/// Routes are numbered from the shortest, and coloured from red to green by survival. One that would look like a safer route
/// takes another colour. A route is dashed where the vehicle backs. The result is one
/// self-contained SVG. Needs the `pictures` feature.
///
/// ```
/// use pareto_hull::terrain::{Geometric, Grid, HeightMap, Position, TerrainGraph};
/// use pareto_hull::{Picture, approximate_pareto_hull};
///
/// let map = HeightMap::from_fn(Grid::new(50, 50, 0.2)?, |at| (2.0 - (at.x - 5.0).hypot(at.y - 5.0)).max(0.0));
/// let graph = TerrainGraph::new(&map, &Geometric::new())?;
/// let [from, to] = [1.0, 9.0].map(|x| graph.lattice().locate(Position::new(x, 5.0)));
/// let routes = approximate_pareto_hull(&graph, from?, to?, 0.1, 0.1)?;
/// let tracks: Vec<_> = routes.iter().map(|route| graph.lattice().track(route)).collect();
/// let svg = Picture::new().title("A mound").relief(&map).tracks(&tracks).to_svg();
/// assert!(svg.contains("A mound"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Picture<'a> {
    title: &'a str,
    backdrop: Option<Backdrop<'a>>,
    overlay: Option<Overlay<'a>>,
    barred: Option<&'a Lattice>,
    /// Starts and stops, each with its word.
    marks: Vec<(Position, &'static str)>,
    tracks: &'a [Track],
    plots_risk: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
struct Overlay<'a> {
    grid: &'a Grid,
    values: &'a [f32],
    label: &'a str,
}

impl<'a> Picture<'a> {
    /// An empty picture.
    pub fn new() -> Self {
        Self::default()
    }

    /// A line of text at the top.
    pub fn title(self, title: &'a str) -> Self {
        Self { title, ..self }
    }

    /// Draws the ground as shaded relief, with contours.
    pub fn relief(self, map: &'a HeightMap) -> Self {
        Self { backdrop: Some(Backdrop::Relief(map)), ..self }
    }

    /// Draws a floor plan.
    pub fn floor_plan(self, map: &'a OccupancyMap) -> Self {
        Self { backdrop: Some(Backdrop::FloorPlan(map)), ..self }
    }

    /// Draws a layer, darker where it costs more.
    pub fn layer(self, layer: &'a Layer) -> Self {
        Self { backdrop: Some(Backdrop::Layer(layer)), ..self }
    }

    /// Draws the edges of a graph.
    pub fn streets(self, segments: &'a [[Position; 2]], units: Units) -> Self {
        Self { backdrop: Some(Backdrop::Streets(segments, units)), ..self }
    }

    /// Tints each cell of `grid` by a probability, such as a [reach] or the [edges along a heading].
    /// NaN stays clear.
    ///
    /// [reach]: crate::terrain::Lattice::survival_raster
    /// [edges along a heading]: crate::terrain::TerrainGraph::probability_raster
    pub fn overlay(self, grid: &'a Grid, values: &'a [f32], label: &'a str) -> Self {
        Self { overlay: Some(Overlay { grid, values, label }), ..self }
    }

    #[cfg(feature = "files")]
    pub(crate) fn has_overlay(&self) -> bool {
        self.overlay.is_some()
    }

    /// Darkens what the graph on this lattice [keeps out of](crate::terrain::Survey::keep_out), and draws its vehicle's
    /// [outline](crate::terrain::Survey::outline) along the safest route.
    pub fn keep_out(self, lattice: &'a Lattice) -> Self {
        Self { barred: Some(lattice), ..self }
    }

    /// Marks a start. Tracks mark their own.
    pub fn start(mut self, start: Position) -> Self {
        self.marks.push((start, "start"));
        self
    }

    /// Marks a stop on the way.
    pub fn stop(mut self, stop: Position) -> Self {
        self.marks.push((stop, "stop"));
        self
    }

    /// The routes, by rising length.
    pub fn tracks(self, tracks: &'a [Track]) -> Self {
        Self { tracks, ..self }
    }

    /// Whether to plot risk against length, in place of survival. By default it does so where no route has a survival
    /// of 0.001.
    pub fn plot_risk(self, plots_risk: bool) -> Self {
        Self { plots_risk: Some(plots_risk), ..self }
    }

    fn has_survivors(&self) -> bool {
        self.tracks.iter().any(|track| track.survival() >= 0.001)
    }

    /// A risk layer may hold any second cost. Where that leaves no survival to speak of, routes go from violet to teal.
    fn colour(&self, index: usize) -> Colour {
        if self.has_survivors() || self.barred.is_none_or(|lattice| lattice.layers()[1].is_none()) {
            return self.by_survival(index);
        }
        blend([150, 40, 170, 255], [0, 140, 150, 255], index as f64 / (self.tracks.len() - 1).max(1) as f64)
    }

    /// The colour of a route's survival, unless a safer numbered route has about that colour.
    fn by_survival(&self, index: usize) -> Colour {
        let (mut shown, mut others) = (f64::INFINITY, OTHERS.into_iter().cycle());
        for other in self.numbered().into_iter().rev() {
            let survival = self.tracks[other].survival();
            let instead = if (shown - survival).abs() < ALIKE { others.next() } else { None };
            if other == index {
                return instead.unwrap_or(survival_colour(survival));
            }
            shown = if instead.is_some() { shown } else { survival };
        }
        survival_colour(self.tracks[index].survival())
    }

    /// The routes that get a number, evenly spread over all.
    fn numbered(&self) -> Vec<usize> {
        let count = self.tracks.len().min(MOST_NUMBERED);
        (0..count).map(|row| row * (self.tracks.len() - 1) / (count - 1).max(1)).collect()
    }

    /// What to call the first cost. A graph file's lengths are in whatever unit it likes.
    fn first_cost(&self) -> &'static str {
        match self.tracks.first() {
            Some(track) if track.metres().is_some() => "cost",
            Some(track) if track.names().is_empty() => "length (m)",
            _ => "length",
        }
    }

    /// The text of the SVG file.
    pub fn to_svg(&self) -> String {
        let (mut svg, top) = (Svg::default(), if self.title.is_empty() { MARGIN } else { MARGIN + 28.0 });
        svg.text([MARGIN, MARGIN + 13.0], r#"font-size="17" font-weight="bold""#, self.title);
        let numbered = self.numbered();

        let frame = self
            .backdrop
            .as_ref()
            .and_then(Backdrop::frame)
            .or(self.overlay.map(|overlay| (overlay.grid.bounds(), overlay.grid.units())));
        let view = frame.map(|(bounds, units)| View::new(bounds, units, [MARGIN, top]));
        let [mut right, mut bottom] =
            view.as_ref().map_or([0.0, top], |view| map::draw(&mut svg, view, self, &numbered));
        if !self.tracks.is_empty() {
            let left = right + 1.5 * MARGIN;
            let table_end = chart::table(&mut svg, [left, top], self, &numbered);
            let corner = if view.is_some() { [left, table_end + MARGIN] } else { [left + chart::WIDTH + MARGIN, top] };
            let height = if view.is_some() { (bottom - corner[1]).clamp(240.0, 360.0) } else { 300.0 };
            chart::plot(&mut svg, corner, height, self, &numbered);
            (right, bottom) = (corner[0] + chart::WIDTH, bottom.max(table_end).max(corner[1] + height));
        }
        svg.finish([right.max(300.0) + MARGIN, bottom + MARGIN / 2.0], self.title)
    }
}
