//! The settings that do not apply to some kind of input.

use super::setup::Source::{self, FloorPlan, Graph, Heights, Layers, Scan, Stack};
use super::setup::Turns;
use super::{RouterError, Setup};

impl Setup {
    /// A warning for each setting that was given and changes nothing on this kind of input.
    pub(super) fn ignored_on(&self, source: Source) -> impl Iterator<Item = String> {
        // Without ground to judge, the robot's size matters only to what it keeps out of, to its wheels and to its centre.
        let size_matters =
            !self.keep_out.is_empty() || matches!(self.turning, Some(Turns::OnTheSpot)) || self.corners.is_some();
        let with_footprint: &[_] =
            if size_matters { &[Heights, Scan, FloorPlan, Stack, Layers] } else { &[Heights, Scan, FloorPlan] };
        let (with_unknown, with_certainty): (&[_], &[_]) = match self.probability_raster {
            Some(_) => (&[Heights, Scan, FloorPlan, Stack, Layers], &[Heights, Scan, FloorPlan, Stack, Layers]),
            None => (&[Heights, FloorPlan], &[Heights, Scan, FloorPlan, Stack]),
        };
        let settings: [(&str, bool, &[Source]); 12] = [
            ("the setting estimator", self.estimator.is_some() || self.calibration.is_some(), &[Heights, Scan]),
            ("a limit of the robot, such as max-climb,", self.robot.is_some(), &[Heights, Scan]),
            ("the setting no-guard", self.is_unguarded, &[Heights, Scan]),
            ("the setting footprint", self.footprint.is_some(), with_footprint),
            ("the setting spacing", self.spacing.is_some(), &[Heights, Scan]),
            ("the setting certain-above", self.certain_above.is_some(), with_certainty),
            ("the setting robot-radius", self.robot_radius.is_some(), &[FloorPlan]),
            ("the setting robot-height", self.robot_height.is_some(), &[Scan]),
            ("the setting unknown", self.unknown.is_some(), with_unknown),
            ("the setting fill-holes", self.widest_hole.is_some(), &[Heights]),
            ("the setting max-grade", self.max_grade.is_some(), &[Heights, Scan]),
            ("the setting probability", self.probability, &[Graph]),
        ];
        let ignored =
            settings.into_iter().filter(move |(_, is_given, applies_to)| *is_given && !applies_to.contains(&source));
        ignored.map(move |(name, ..)| format!("{name} does not apply to {source}"))
    }

    /// The same for a pair of costs in which neither counts risk. It refuses what only a risk could take into account.
    pub(super) fn ignored_without_risk(&self, source: Source) -> Result<Vec<String>, RouterError> {
        let needing = [
            ("a probability stack", source == Stack),
            ("a probability raster", self.probability_raster.is_some()),
            ("a risk raster", self.layers[1].raster.is_some()),
            ("a price for unknown ground", self.unknown.is_some_and(|chance| chance > 0.0)),
        ];
        if let Some((what, _)) = needing.into_iter().find(|(_, is_given)| *is_given) {
            return Err(RouterError::unsupported(format!("{what} gives risks, so one of the two costs must be risk")));
        }
        let settings = [
            ("no estimator runs", self.estimator.is_some()),
            ("limits such as max-climb change nothing, but max-grade would,", self.robot.is_some()),
        ];
        let given = settings.into_iter().filter(|(_, is_given)| *is_given && matches!(source, Heights | Scan));
        Ok(given.map(|(what, _)| format!("{what} since neither of the two costs is risk")).collect())
    }

    /// Refuses the settings that only work on a map, since routes that ignore them must not pass for ones that do not.
    pub(super) fn refuse_on_a_graph(&self) -> Result<(), RouterError> {
        let given = [
            ("turning", self.turning.is_some()),
            (
                "a cost or a risk raster",
                self.layers.iter().any(|files| files.raster.is_some() || files.classes.is_some()),
            ),
            ("a probability raster", self.probability_raster.is_some()),
            ("a tracking error", self.tracking_error != 0.0),
            ("keep-out areas", !self.keep_out.is_empty()),
            ("sixteen neighbours", self.has_knights),
            ("a limit on the grade", self.max_grade.is_some()),
            ("costs of a step", self.has_step_costs),
        ];
        let refusal =
            |(what, _)| RouterError::unsupported(format!("{what} cannot be used on a graph; that takes a map"));
        given.into_iter().find(|(_, is_given)| *is_given).map(refusal).map_or(Ok(()), Err)
    }

    /// Refuses the settings that cannot go together on any input.
    pub(super) fn refuse_conflicts(&self) -> Result<(), RouterError> {
        let conflicts = [
            (
                self.names
                    .as_ref()
                    .is_some_and(|[first, second]| first == second || first.is_empty() || second.is_empty()),
                "the two costs need two different names",
            ),
            (
                self.has_knights && self.turning.is_some(),
                "sixteen neighbours cannot go with turning, which has moves of its own",
            ),
            (
                self.layers.iter().any(|files| files.classes.is_some() && files.raster.is_none()),
                "a table of classes needs its raster",
            ),
            (
                self.reverse.is_some() && !matches!(self.turning, Some(Turns::Radius(_))),
                "reversing needs a turning radius, as in --turning 1.5; any other vehicle can turn round where it stands",
            ),
            (
                self.probability && self.layers[1].raster.is_some(),
                "--probability is for a graph's column, and a risk raster holds risks for each metre, in which 0 is safe; \
                 give a raster of probabilities as --probability-raster",
            ),
            (
                self.probability_per.is_some() && self.probability_raster.is_none(),
                "--probability-per needs a --probability-raster",
            ),
        ];
        conflicts
            .into_iter()
            .find(|conflict| conflict.0)
            .map_or(Ok(()), |(_, reason)| Err(RouterError::unsupported(reason)))
    }
}
