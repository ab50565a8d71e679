//! `fit`, `score` and `patches`.

use std::path::PathBuf;

use pareto_hull::learn::{Drives, Fit};
use pareto_hull::{RiskEstimator, files};
use serde_json::json;

use crate::args::{self, Given};
use crate::console::{Outcome, note, print, progress, show_warnings};

/// Reads the drives, and makes sure that none of `outputs` would replace them or their maps.
fn read(drives: &args::Drives, outputs: &[&PathBuf]) -> Outcome<Drives> {
    let loaded = drives.reading.reader().drives(&drives.file)?;
    files::check_outputs(outputs, loaded.files())?;
    Ok(show_warnings(loaded))
}

fn estimator(robot: &args::Robot) -> Outcome<Box<dyn RiskEstimator>> {
    let name = robot.estimator.clone().unwrap_or("geometric".into());
    Ok(show_warnings(files::Reader::new().estimator(name, robot.geometric())?))
}

/// Prints what was done, but not into an output on stdout.
fn tell(outputs: &[&PathBuf], message: impl std::fmt::Display) -> Outcome {
    if outputs.iter().any(|path| path.as_os_str() == "-") {
        note("done", message);
        return Ok(());
    }
    print(message)
}

pub fn fit(flags: &args::Fit) -> Outcome {
    let (drives, fitting) = (read(&flags.drives, &[&flags.out])?, progress("fitting", None));
    let fit = Fit::new().seed(flags.seed).given(flags.patch_size, Fit::patch_size);
    let model = fit.given(flags.reference_distance, Fit::reference_distance).run(&drives)?;
    files::write(&flags.out, model.to_string())?;
    let score = drives.score(&model)?;
    drop(fitting);
    let (poses, auc, brier) = (score.samples, score.auc, score.brier);
    tell(
        &[&flags.out],
        format_args!(
            "fitted {} to {poses} poses: AUC {auc:.3} and Brier {brier:.3} on those same poses",
            flags.out.display()
        ),
    )
}

pub fn score(flags: &args::Score) -> Outcome {
    let (estimator, drives, scoring) = (estimator(&flags.robot)?, read(&flags.drives, &[])?, progress("scoring", None));
    let score = drives.score(&estimator)?;
    drop(scoring);
    let (samples, auc, accuracy, brier) = (score.samples, score.auc, score.accuracy, score.brier);
    if flags.json {
        let bins = score
            .reliability
            .iter()
            .map(|bin| json!({"samples": bin.samples, "predicted": bin.predicted, "observed": bin.observed}));
        return print(
            json!({"samples": samples, "auc": auc, "accuracy": accuracy, "brier": brier, "reliability": bins.collect::<Vec<_>>()}),
        );
    }
    print(format_args!(
        "samples   {samples}\nAUC       {auc:.3}\naccuracy  {accuracy:.3}\nBrier     {brier:.3}\n\npredicted  observed  samples"
    ))?;
    score
        .reliability
        .iter()
        .try_for_each(|bin| print(format_args!("{:>9.3} {:>9.3} {:>8}", bin.predicted, bin.observed, bin.samples)))
}

pub fn patches(flags: &args::Patches) -> Outcome {
    let (drives, side) = (read(&flags.drives, &[&flags.out, &flags.labels])?, usize::from(flags.pixels));
    let outcomes: Vec<f32> = drives.outcomes().map(f32::from).collect();
    files::write(&flags.out, files::npy(&[drives.len(), 1, side, side], &drives.pixels(side, flags.patch_size))?)?;
    files::write(&flags.labels, files::npy(&[drives.len()], &outcomes)?)?;
    tell(
        &[&flags.out, &flags.labels],
        format_args!("wrote {} patches of {side} × {side} pixels over {} m", drives.len(), flags.patch_size),
    )
}
