//! A picture of routes on their map.

mod backdrop;
mod chart;
mod map;
mod overlay;
mod profile;
mod svg;
mod vehicle;

use self::backdrop::Backdrop;
use self::map::View;
pub(crate) use self::overlay::{Overlay, Scale, Values};
use self::svg::{Colour, Svg, blend, survival_colour};
use crate::terrain::{CostNames, Grid, HeightMap, Lattice, Layer, OccupancyMap, Position, Track, Units};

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

/// The colours from the best route in the first cost to the best in the second. All carry white text.
const PLACES: [Colour; 5] =
    [[215, 95, 10, 255], [200, 40, 115, 255], [120, 55, 185, 255], [20, 105, 205, 255], [0, 140, 125, 255]];

/// Routes on their map, beside a table and a plot of the trade-off. Without a map it has just those.
///
/// Routes are numbered from the shortest, and coloured from red to green by survival. One that would look like a safer route
/// takes another colour. Where the second cost is no risk, they go from orange over violet to teal by their place. A route is dashed where the vehicle backs. The result is one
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
    has_profiles: bool,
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
        self.with_overlay(Overlay {
            values: Values::Cells { grid, values, regions: None },
            scale: Scale::Probability,
            label,
        })
    }

    /// Tints each cell of `grid` by a cost, from 0 to `most`. NaN stays clear.
    pub fn surface(self, grid: &'a Grid, values: &'a [f32], most: f64, label: &'a str) -> Self {
        self.with_overlay(Overlay {
            values: Values::Cells { grid, values, regions: None },
            scale: Scale::Cost(most),
            label,
        })
    }

    pub(crate) fn with_overlay(self, overlay: Overlay<'a>) -> Self {
        Self { overlay: Some(overlay), ..self }
    }

    /// Adds a plot of the heights along the routes, if there is a [relief](Self::relief).
    pub fn profiles(self) -> Self {
        Self { has_profiles: true, ..self }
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
    /// of 0.001. Any other second cost is always plotted as it is.
    pub fn plot_risk(self, plots_risk: bool) -> Self {
        Self { plots_risk: Some(plots_risk), ..self }
    }

    fn has_survival(&self) -> bool {
        self.tracks.iter().all(Track::has_survival)
    }

    fn has_survivors(&self) -> bool {
        self.has_survival() && self.tracks.iter().any(|track| track.survival() >= 0.001)
    }

    /// A risk layer and a graph may hold any second cost. Where there is no survival to speak of, a route's place gives its colour.
    fn colour(&self, index: usize) -> Colour {
        let is_of_a_graph = self.tracks.iter().any(|track| !track.names().is_empty());
        let may_be_no_risk = is_of_a_graph || self.barred.is_some_and(|lattice| lattice.layers()[1].is_some());
        if self.has_survivors() || self.has_survival() && !may_be_no_risk {
            return self.by_survival(index);
        }
        let place = (PLACES.len() - 1) as f64 * index as f64 / (self.tracks.len() - 1).max(1) as f64;
        blend(PLACES[place as usize], PLACES[place.ceil() as usize], place.fract())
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

    /// What to call the two costs. A graph file's are in whatever unit it likes.
    fn headings(&self) -> [String; 2] {
        let Some(track) = self.tracks.first() else { return CostNames::USUAL.map(String::from) };
        let is_weighed = track.metres().is_some()
            && (track.cost_names()[0] == "length" || self.barred.is_some_and(|lattice| lattice.layers()[0].is_some()));
        CostNames::headings(track.cost_names(), track.names().is_empty(), is_weighed)
    }

    /// The text of the SVG file.
    pub fn to_svg(&self) -> String {
        let (mut svg, top) = (Svg::default(), if self.title.is_empty() { MARGIN } else { MARGIN + 28.0 });
        svg.text([MARGIN, MARGIN + 13.0], r#"font-size="17" font-weight="bold""#, self.title);
        let numbered = self.numbered();

        let frame = self.backdrop.as_ref().and_then(Backdrop::frame).or(self
            .overlay
            .as_ref()
            .and_then(Overlay::grid)
            .map(|grid| (grid.bounds(), grid.units())));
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
            if self.has_profiles && profile::draw(&mut svg, [MARGIN, bottom + MARGIN], right - MARGIN, self, &numbered)
            {
                bottom += MARGIN + profile::HEIGHT;
            }
        }
        svg.finish([right.max(300.0) + MARGIN, bottom + MARGIN / 2.0], self.title)
    }
}
