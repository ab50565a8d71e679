//! `fit`, `score` and `patches`.

use std::path::{Path, PathBuf};

use pareto_hull::learn::{Bin, Drives, Estimate, Fit, StretchScore};
use pareto_hull::terrain::{Geometric, Survey};
use pareto_hull::{RiskEstimator, files};
use serde_json::{Value, json};

use crate::args::{self, Given};
use crate::console::{Outcome, note, print, progress, show_warnings};

/// Reads the drives, and makes sure that none of `outputs` would replace them or their maps.
fn read(drives: &args::Drives, outputs: &[&PathBuf]) -> Outcome<Drives> {
    let loaded = drives.reading.reader().drives(&drives.file)?;
    files::check_outputs(outputs, loaded.files())?;
    Ok(show_warnings(loaded))
}

fn estimator(robot: &args::Robot) -> Outcome<Box<dyn RiskEstimator>> {
    let (reader, name) = (files::Reader::new(), robot.estimator.clone().unwrap_or("geometric".into()));
    let estimator = show_warnings(reader.estimator(name, robot.geometric())?);
    let Some(path) = &robot.calibration else { return Ok(estimator) };
    Ok(Box::new(reader.calibration(path)?.of(estimator)))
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
    let drives = read(&flags.drives, &[&flags.out])?;
    if let Some(name) = &flags.estimator {
        return calibrate(flags, name, &drives);
    }
    let fitting = progress("fitting", None);
    let fit = Fit::new().seed(flags.seed).given(flags.patch_size, Fit::patch_size);
    let model = fit.given(flags.reference_distance, Fit::reference_distance).run(&drives)?;
    let score = drives.score(&model)?;
    files::write(&flags.out, model.to_string())?;
    drop(fitting);
    if !model.has_hazard() {
        let lack = if drives.run_count() == 0 {
            "there is no `run` column"
        } else {
            "the runs do not show where the robot was stopped for good"
        };
        note(
            "warning",
            format!("{lack}, so the model has no hazard, and the survival of its routes will be far too low"),
        );
    }
    let (poses, auc, brier) = (score.samples, score.auc, score.brier);
    tell(
        &[&flags.out],
        format_args!(
            "fitted {} to {poses} poses: AUC {auc:.3} and Brier {brier:.3} on those same poses",
            flags.out.display()
        ),
    )
}

fn calibrate(flags: &args::Fit, name: &Path, drives: &Drives) -> Outcome {
    let estimator = files::Reader::new().estimator(name, Geometric::new())?;
    files::check_outputs(&[&flags.out], estimator.files())?;
    let fitting = progress("calibrating", None);
    files::write(&flags.out, drives.calibrate(estimator.content())?.to_string())?;
    drop(fitting);
    let [out, name] = [flags.out.display(), name.display()];
    let runs = drives.run_count();
    tell(&[&flags.out], format_args!("fitted {out} to {runs} runs; plan with --estimator {name} --calibration {out}"))
}

pub fn score(flags: &args::Score) -> Outcome {
    let (estimator, drives, scoring) = (estimator(&flags.robot)?, read(&flags.drives, &[])?, progress("scoring", None));
    // The drives count a fall as progress, so no guard is scored.
    let stretches =
        flags.stretch.iter().map(|&metres| drives.score_stretches(&estimator, &Survey::new().guard(None), metres));
    let (stretches, score) = (stretches.collect::<Result<Vec<_>, _>>()?, drives.score(&estimator)?);
    drop(scoring);
    let (samples, auc, accuracy, brier) = (score.samples, score.auc, score.accuracy, score.brier);
    if flags.json {
        let mut fields = json!({"samples": samples, "auc": auc, "accuracy": accuracy, "brier": brier, "reliability": bins_in_json(&score.reliability)});
        if !stretches.is_empty() {
            fields["stretches"] = stretches.iter().map(stretches_in_json).collect();
        }
        return print(fields);
    }
    print(format_args!("samples   {samples}\nAUC       {auc:.3}\naccuracy  {accuracy:.3}\nBrier     {brier:.3}"))?;
    print_bins(&score.reliability)?;
    stretches.iter().try_for_each(print_stretches)
}

fn estimates(score: &StretchScore) -> [(&'static str, Estimate); 4] {
    [("predicted", score.predicted), ("observed", score.observed), ("bias", score.bias), ("brier", score.brier)]
}

fn stretches_in_json(score: &StretchScore) -> Value {
    let mut fields = json!({"metres": score.metres, "samples": score.samples, "left_out": score.left_out});
    for (name, estimate) in estimates(score) {
        (fields[name], fields[format!("{name}_interval")]) = (estimate.mean.into(), json!(estimate.interval));
    }
    fields["reliability"] = bins_in_json(&score.reliability);
    fields
}

fn bins_in_json(bins: &[Bin]) -> Value {
    bins.iter()
        .map(|bin| json!({"samples": bin.samples, "predicted": bin.predicted, "observed": bin.observed}))
        .collect()
}

fn print_stretches(score: &StretchScore) -> Outcome {
    let (metres, samples, left_out) = (score.metres, score.samples, score.left_out);
    print(format_args!("\nstretches of {metres} m: {samples} runs, and {left_out} that ended too soon to tell"))?;
    for (name, Estimate { mean, interval: [low, high], .. }) in estimates(score) {
        print(format_args!("{name:<9} {mean:>6.3}  (95 %: {low:.3} to {high:.3})"))?;
    }
    print_bins(&score.reliability)
}

fn print_bins(bins: &[Bin]) -> Outcome {
    print("\npredicted  observed  samples")?;
    bins.iter()
        .try_for_each(|bin| print(format_args!("{:>9.3} {:>9.3} {:>8}", bin.predicted, bin.observed, bin.samples)))
}

pub fn patches(flags: &args::Patches) -> Outcome {
    let (drives, side) = (read(&flags.drives, &[&flags.out, &flags.labels])?, usize::from(flags.pixels));
    let outcomes: Vec<f32> = drives.outcomes().map(f32::from).collect();
    let mut arrays = files::FileSet::default();
    arrays.add(&flags.out, files::npy(&[drives.len(), 1, side, side], &drives.pixels(side, flags.patch_size))?)?;
    arrays.add(&flags.labels, files::npy(&[drives.len()], &outcomes)?)?;
    arrays.commit()?;
    tell(
        &[&flags.out, &flags.labels],
        format_args!("wrote {} patches of {side} × {side} pixels over {} m", drives.len(), flags.patch_size),
    )
}
