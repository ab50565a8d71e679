//! How a file becomes a graph.

use std::path::PathBuf;
use std::sync::Arc;

use crate::RiskEstimator;
use crate::files::Reader;
use crate::terrain::{Geometric, StepCost, Survey};
use crate::vehicle::Outline;

/// The robot, and what files do not say. A setting that does not apply to the input gives a warning.
#[derive(Clone, Default)]
#[must_use]
pub struct Setup {
    pub(super) reader: Reader,
    pub(super) survey: Survey,
    pub(super) robot: Option<Geometric>,
    pub(super) estimator: Option<Estimator>,
    pub(super) calibration: Option<PathBuf>,
    pub(super) is_unguarded: bool,
    pub(super) turning: Option<Turns>,
    pub(super) footprint: Option<[f64; 2]>,
    pub(super) corners: Option<Vec<[f64; 2]>>,
    pub(super) reverse: Option<f64>,
    pub(super) tracking_error: f64,
    pub(super) widest_hole: Option<f64>,
    pub(super) probability_raster: Option<(PathBuf, Option<usize>)>,
    pub(super) probability_per: Option<f64>,
    pub(super) robot_radius: Option<f64>,
    pub(super) robot_height: Option<f64>,
    pub(super) unknown: Option<f64>,
    pub(super) spacing: Option<f64>,
    pub(super) certain_above: Option<f64>,
    pub(super) costs: Option<[String; 2]>,
    pub(super) has_step_costs: bool,
    pub(super) names: Option<[String; 2]>,
    pub(super) max_grade: Option<f64>,
    pub(super) probability: bool,
    /// For the first cost, and for risk.
    pub(super) layers: [LayerFiles; 2],
    pub(super) keep_out: Vec<PathBuf>,
    pub(super) has_knights: bool,
}

#[derive(Clone, Default)]
pub(super) struct LayerFiles {
    pub raster: Option<(PathBuf, Option<usize>)>,
    pub classes: Option<PathBuf>,
}

#[derive(Clone)]
pub(super) enum Estimator {
    Given(Arc<dyn RiskEstimator>),
    Named(PathBuf),
}

#[derive(Clone, Copy)]
pub(super) enum Turns {
    OnTheSpot,
    Radius(f64),
}

/// The kinds of input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Heights,
    Scan,
    FloorPlan,
    Stack,
    Layers,
    Graph,
}

impl std::fmt::Display for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Heights => "this map",
            Self::Scan => "a scan",
            Self::FloorPlan => "a ROS map",
            Self::Stack => "a probability stack",
            Self::Layers => "layers without a map",
            Self::Graph => "a graph",
        })
    }
}

impl Setup {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// How files are read.
    pub fn reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// The robot's limits, which are the estimator, or else a learned one's guard. The default is [`Geometric::new`].
    pub fn robot(self, robot: Geometric) -> Self {
        Self { robot: Some(robot), ..self }
    }

    /// The robot's length and width in metres, around the point that follows the route. Without this or an
    /// [outline](Self::outline), it is round to walls and to areas to keep out of.
    pub fn footprint(self, length: f64, width: f64) -> Self {
        Self { footprint: Some([length, width]), corners: None, ..self }
    }

    /// Any polygon in place of a footprint. See [`Survey::outline`]. The robot's limits are judged under the rectangle around it.
    pub fn outline(self, corners: &[[f64; 2]]) -> Self {
        Self { footprint: Outline::polygon(corners).map(|outline| outline.size), corners: Some(corners.into()), ..self }
    }

    /// On a floor plan, the radius of a round robot in metres. The default is 0.2.
    pub fn robot_radius(self, metres: f64) -> Self {
        Self { robot_radius: Some(metres), ..self }
    }

    /// In a scan, the height under which anything is an obstacle, in metres. The default is 1.
    pub fn robot_height(self, metres: f64) -> Self {
        Self { robot_height: Some(metres), ..self }
    }

    /// Judges the ground by this, in place of the robot's limits.
    pub fn estimator(self, estimator: impl RiskEstimator + 'static) -> Self {
        Self { estimator: Some(Estimator::Given(Arc::new(estimator))), ..self }
    }

    /// Judges the ground by what [`Reader::estimator`] finds under this name.
    pub fn estimator_named(self, name: impl Into<PathBuf>) -> Self {
        Self { estimator: Some(Estimator::Named(name.into())), ..self }
    }

    /// Has the estimator plan by the [`Calibration`](crate::learn::Calibration) in this file.
    pub fn calibration(self, path: impl Into<PathBuf>) -> Self {
        Self { calibration: Some(path.into()), ..self }
    }

    /// Makes turns cost something: see [`Turning::Spot`](crate::terrain::Turning::Spot). The wheels are as far apart
    /// as the robot is wide.
    pub fn turning_on_the_spot(self) -> Self {
        Self { turning: Some(Turns::OnTheSpot), ..self }
    }

    /// Keeps turns to this radius: see [`Turning::Radius`](crate::terrain::Turning::Radius).
    pub fn turning_radius(self, metres: f64) -> Self {
        Self { turning: Some(Turns::Radius(metres)), ..self }
    }

    /// Lets a vehicle with a turning radius back up: see [`Turning::Reversing`](crate::terrain::Turning::Reversing).
    pub fn reverse(self, factor: f64) -> Self {
        Self { reverse: Some(factor), ..self }
    }

    /// See [`Survey::tracking_error`].
    pub fn tracking_error(self, metres: f64) -> Self {
        Self { tracking_error: metres, survey: self.survey.tracking_error(metres), ..self }
    }

    /// See [`Survey::fill_holes`].
    pub fn fill_holes(self, metres: f64) -> Self {
        Self { widest_hole: Some(metres), ..self }
    }

    /// Adds a classifier's own probabilities to the estimator's, from a raster or from one band of it. See
    /// [`Reader::probability_layer`].
    pub fn probability_raster(self, path: impl Into<PathBuf>, band: Option<usize>) -> Self {
        Self { probability_raster: Some((path.into(), band)), ..self }
    }

    /// The metres of travel that those probabilities are for. The default is 1.
    pub fn probability_per(self, metres: f64) -> Self {
        Self { probability_per: Some(metres), ..self }
    }

    /// Keeps a learned estimator to the robot's limits on descent, tilt and drop. The default is `true`.
    pub fn guard(self, is_guarded: bool) -> Self {
        Self { is_unguarded: !is_guarded, ..self }
    }

    /// The probability of one metre through the unknown cells of a floor plan, of a [height map](Survey::unknown) or of a
    /// probability raster. The default is 0.
    pub fn unknown(self, probability: f64) -> Self {
        Self { unknown: Some(probability), ..self }
    }

    /// See [`Survey::spacing`].
    pub fn spacing(self, metres: f64) -> Self {
        Self { spacing: Some(metres), survey: self.survey.spacing(metres), ..self }
    }

    /// See [`Survey::certain_above`].
    pub fn certain_above(self, probability: f64) -> Self {
        Self { certain_above: Some(probability), survey: self.survey.certain_above(probability), ..self }
    }

    /// See [`Survey::progress`].
    pub fn progress(self, report: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { survey: self.survey.progress(report), ..self }
    }

    /// Weighs the first cost by a raster, or by one band of it. See [`Survey::cost_layer`].
    pub fn cost_raster(mut self, path: impl Into<PathBuf>, band: Option<usize>) -> Self {
        self.layers[0].raster = Some((path.into(), band));
        self
    }

    /// Adds the risk for each metre in a raster, or in one band of it. See [`Survey::risk_layer`].
    pub fn risk_raster(mut self, path: impl Into<PathBuf>, band: Option<usize>) -> Self {
        self.layers[1].raster = Some((path.into(), band));
        self
    }

    /// The table that turns the cost raster's classes into costs. See [`Reader::layer`].
    pub fn cost_table(mut self, path: impl Into<PathBuf>) -> Self {
        self.layers[0].classes = Some(path.into());
        self
    }

    /// The same for the risk raster.
    pub fn risk_table(mut self, path: impl Into<PathBuf>) -> Self {
        self.layers[1].classes = Some(path.into());
        self
    }

    /// Keeps the whole robot clear of the areas in a file. Each call adds one. See [`Reader::keep_out`].
    pub fn keep_out(mut self, path: impl Into<PathBuf>) -> Self {
        self.keep_out.push(path.into());
        self
    }

    /// Gives each node sixteen neighbours in place of eight. See [`KnightGraph`](crate::terrain::KnightGraph).
    pub fn sixteen_neighbours(self) -> Self {
        Self { has_knights: true, ..self }
    }

    /// The two costs by name: [columns of a graph file](crate::files::EdgeList::to_graph), or on a map two
    /// [measures](crate::terrain::Measure), such as `time` and `ascent`.
    pub fn costs(self, first: impl Into<String>, second: impl Into<String>) -> Self {
        Self { costs: Some([first.into(), second.into()]), has_step_costs: false, ..self }
    }

    /// Any two costs of a step on a map. See [`Survey::costs`].
    pub fn step_costs(self, first: impl StepCost + 'static, second: impl StepCost + 'static) -> Self {
        Self { costs: None, has_step_costs: true, survey: self.survey.costs(first, second), ..self }
    }

    /// What tracks, tables, pictures and files call the two costs. A second cost from a graph or a risk raster then has a survival
    /// only if its name has a word such as `risk`.
    pub fn names(self, first: impl Into<String>, second: impl Into<String>) -> Self {
        Self { names: Some([first.into(), second.into()]), ..self }
    }

    /// See [`Survey::max_grade`].
    pub fn max_grade(self, percent: f64) -> Self {
        Self { max_grade: Some(percent), survey: self.survey.max_grade(percent), ..self }
    }

    /// Takes a graph's second column as the chance of getting through an edge. The default is `false`.
    pub fn probability(self, probability: bool) -> Self {
        Self { probability, ..self }
    }

    /// The robot's limits, with its footprint.
    pub(super) fn body(&self) -> Geometric {
        let robot = self.robot.unwrap_or_default();
        self.footprint.map_or(robot, |[length, width]| robot.footprint(length, width))
    }
}

impl std::fmt::Debug for Setup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Setup").field("reader", &self.reader).field("robot", &self.body()).finish_non_exhaustive()
    }
}
