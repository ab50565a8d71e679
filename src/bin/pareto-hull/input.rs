//! From the flags for an input to a router.

use std::path::PathBuf;

use pareto_hull::files;
use pareto_hull::router::{Place, Router, Setup};

use crate::args::{Given, Input, Turning};
use crate::console::{Outcome, note, note_scored, progress, refuse};

/// Opens the input, and makes sure that none of `outputs` would replace it or any of the `others`.
pub fn open(input: &Input, others: &[&Option<PathBuf>], outputs: &[&Option<PathBuf>]) -> Outcome<Router> {
    let [others, outputs]: [Vec<&PathBuf>; 2] =
        [others, outputs].map(|paths| paths.iter().copied().flatten().collect());
    files::check_outputs(&outputs, &input.files.iter().chain(others).collect::<Vec<_>>())?;
    let reading = progress("reading", None);
    let router = Router::open(&input.files, &setup(input))?;
    drop(reading);
    let beside: Vec<_> = outputs.iter().filter_map(|path| files::projection_file(path, router.crs())).collect();
    files::check_outputs(&outputs.into_iter().chain(&beside).collect::<Vec<_>>(), router.files())?;
    router.warnings().iter().for_each(|warning| note("warning", warning));
    Ok(router)
}

fn setup(input: &Input) -> Setup {
    let setup = match input.turning {
        Some(Turning::Spot) => Setup::new().turning_on_the_spot(),
        Some(Turning::Radius(metres)) => Setup::new().turning_radius(metres),
        Some(Turning::Free) | None => Setup::new(),
    };
    let layers = &input.layers;
    let setup = if layers.has_sixteen { setup.sixteen_neighbours() } else { setup };
    (layers.keep_out.iter().fold(setup, Setup::keep_out))
        .given(layers.cost_raster.clone(), |setup, (path, band)| setup.cost_raster(path, band))
        .given(layers.risk_raster.clone(), |setup, (path, band)| setup.risk_raster(path, band))
        .given(layers.probability_raster.clone(), |setup, (path, band)| setup.probability_raster(path, band))
        .given(layers.probability_per, Setup::probability_per)
        .given(layers.cost_table.clone(), Setup::cost_table)
        .given(layers.risk_table.clone(), Setup::risk_table)
        .reader(input.reading.reader().undirected(input.undirected))
        .given(input.robot.has_limits().then(|| input.robot.geometric()), Setup::robot)
        .guard(!input.no_guard)
        .probability(input.probability)
        .progress(note_scored)
        .given(input.robot.footprint, with_footprint)
        .given(input.reverse, Setup::reverse)
        .given(input.tracking_error, Setup::tracking_error)
        .given(input.fill_holes, Setup::fill_holes)
        .given(input.robot.estimator.clone(), Setup::estimator_named)
        .given(input.robot.calibration.clone(), Setup::calibration)
        .given(input.robot_radius, Setup::robot_radius)
        .given(input.robot_height, Setup::robot_height)
        .given(input.unknown, Setup::unknown)
        .given(input.spacing, Setup::spacing)
        .given(input.certain_above, Setup::certain_above)
        .given(input.max_grade, Setup::max_grade)
        .given(input.names.clone(), |setup, [first, second]| setup.names(first, second))
        .given(input.costs.clone(), |setup, [first, second]| setup.costs(first, second))
}

fn with_footprint(setup: Setup, [length, width, ahead]: [f64; 3]) -> Setup {
    let (front, rear, side) = (ahead + length / 2.0, ahead - length / 2.0, width / 2.0);
    if ahead == 0.0 {
        setup.footprint(length, width)
    } else {
        setup.outline(&[[front, side], [rear, side], [rear, -side], [front, -side]])
    }
}

/// Warns of a heading that nothing will make a route keep to.
pub fn check_headings<'a>(input: &Input, router: &Router, mut places: impl Iterator<Item = &'a String>) {
    let turns_freely = matches!(input.turning, None | Some(Turning::Free)) && router.edge_list().is_none();
    if let Some(place) = places.find(|place| turns_freely && Place::from(place.as_str()).heading().is_some()) {
        note("warning", format!("the heading in {place} changes nothing while turning is free; give --turning"));
    }
}

/// Catches `--from 1.5, 2` and its like, where the shell has made a file's name of the second number.
pub fn check_places<'a>(input: &Input, places: impl IntoIterator<Item = &'a String>) -> Outcome {
    let is_number = |text: &str| text.trim_matches(',').parse::<f64>().is_ok();
    let stray =
        input.files.iter().filter(|path| !path.exists()).filter_map(|path| path.to_str()).find(|name| is_number(name));
    match (places.into_iter().find(|place| is_number(place)), stray) {
        (Some(x), Some(y)) => {
            let joined = format!("{},{}", x.trim_matches(','), y.trim_matches(','));
            refuse(format!("a space splits the place {x} {y} in two; write it as {joined}, or put it in quotes"))
        }
        _ => Ok(()),
    }
}
