//! The settings that do not apply to some kind of input.

use super::setup::Source::{self, FloorPlan, Graph, Heights, Layers, Scan, Stack};
use super::setup::Turns;
use super::{RouterError, Setup};

impl Setup {
    /// A warning for each setting that was given and changes nothing on this kind of input.
    pub(super) fn ignored_on(&self, source: Source) -> impl Iterator<Item = String> {
        // Without ground to judge, only the width of the robot can matter.
        let width_matters = !self.keep_out.is_empty() || matches!(self.turning, Some(Turns::OnTheSpot));
        let with_footprint: &[_] =
            if width_matters { &[Heights, Scan, FloorPlan, Stack, Layers] } else { &[Heights, Scan, FloorPlan] };
        let settings: [(&str, bool, &[Source]); 11] = [
            ("the setting estimator", self.estimator.is_some() || self.calibration.is_some(), &[Heights, Scan]),
            ("a limit of the robot, such as max-climb,", self.robot.is_some(), &[Heights, Scan]),
            ("the setting no-guard", self.is_unguarded, &[Heights, Scan]),
            ("the setting footprint", self.footprint.is_some(), with_footprint),
            ("the setting spacing", self.spacing.is_some(), &[Heights, Scan]),
            ("the setting certain-above", self.certain_above.is_some(), &[Heights, Scan, FloorPlan, Stack]),
            ("the setting robot-radius", self.robot_radius.is_some(), &[FloorPlan]),
            ("the setting robot-height", self.robot_height.is_some(), &[Scan]),
            ("the setting unknown", self.unknown.is_some(), &[FloorPlan]),
            ("the setting costs", self.costs.is_some(), &[Graph]),
            ("the setting probability", self.probability, &[Graph]),
        ];
        let ignored =
            settings.into_iter().filter(move |(_, is_given, applies_to)| *is_given && !applies_to.contains(&source));
        ignored.map(move |(name, ..)| format!("{name} does not apply to {source}"))
    }

    /// Refuses the settings that only work on a map, since routes that ignore them must not pass for ones that do not.
    pub(super) fn refuse_on_a_graph(&self) -> Result<(), RouterError> {
        let given = [
            ("turning", self.turning.is_some()),
            (
                "a cost or a risk raster",
                self.layers.iter().any(|files| files.raster.is_some() || files.classes.is_some()),
            ),
            ("keep-out areas", !self.keep_out.is_empty()),
            ("sixteen neighbours", self.has_knights),
        ];
        let refusal =
            |(what, _)| RouterError::unsupported(format!("{what} cannot be used on a graph; that takes a map"));
        given.into_iter().find(|(_, is_given)| *is_given).map(refusal).map_or(Ok(()), Err)
    }

    /// Refuses the settings that cannot go together on any input.
    pub(super) fn refuse_conflicts(&self) -> Result<(), RouterError> {
        if self.has_knights && self.turning.is_some() {
            return Err(RouterError::unsupported(
                "sixteen neighbours cannot go with turning, which has moves of its own",
            ));
        }
        if self.layers.iter().any(|files| files.classes.is_some() && files.raster.is_none()) {
            return Err(RouterError::unsupported("a table of classes needs its raster"));
        }
        Ok(())
    }
}
