//! The keywords of a map or a graph, which are the command's flags.

use std::collections::HashMap;
use std::path::PathBuf;

use pareto_hull::files::{ColourCode, Reader};
use pareto_hull::router::Setup;
use pareto_hull::terrain::{Geometric, Units};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::callbacks::{Classifier, Cost, Raised};
use crate::errors::Error;
use crate::keywords::{self, Keyword};

/// The setup for some `keywords`, whose paths may name `files` in memory. Python functions leave their exceptions in `raised`.
pub fn setup(files: &Bound<'_, PyDict>, keywords: &Bound<'_, PyDict>, raised: &Raised) -> PyResult<Setup> {
    let mut reader = Reader::new();
    for (name, contents) in files {
        reader = reader.in_memory(name.extract::<PathBuf>()?, contents.cast::<PyBytes>()?.as_bytes());
    }
    let (mut setup, mut robot, mut classifier) = (Setup::new(), None, Classifier::new(raised));
    for keyword in keywords::each(keywords)? {
        if let Some(changed) = of_reader(&reader, &keyword)? {
            reader = changed;
        } else if let Some(changed) = of_robot(robot.unwrap_or_default(), &keyword)? {
            robot = Some(changed);
        } else if !classifier.take(&keyword)? {
            setup = of_setup(setup, &keyword, raised)?;
        }
    }
    let setup = robot.into_iter().fold(setup.reader(reader), Setup::robot);
    Ok(classifier.finish()?.into_iter().fold(setup, Setup::estimator))
}

/// The reader with a keyword, if that is one of its own.
fn of_reader(reader: &Reader, keyword: &Keyword<'_>) -> PyResult<Option<Reader>> {
    let reader = reader.clone();
    Ok(Some(match &*keyword.name {
        "cell_size" => reader.cell_size(keyword.size()?),
        "height_scale" => reader.height_scale(keyword.size()?),
        "units" => reader.units(match &*keyword.text()?.replace('_', "-") {
            "metres" | "meters" => Units::METRES,
            "feet" => Units::Linear(0.3048),
            "degrees" => Units::Degrees,
            "web-mercator" => Units::WebMercator,
            _ => return Err(keyword.wrong("'metres', 'feet', 'degrees' or 'web-mercator'")),
        }),
        "crs" => reader.crs(keyword.text()?),
        "band" => reader.band(keyword.count()?),
        "colours" | "colors" => reader.colours(match &*keyword.text()? {
            "terrain-rgb" => ColourCode::TerrainRgb,
            "terrarium" => ColourCode::Terrarium,
            _ => return Err(keyword.wrong("'terrain-rgb' or 'terrarium'")),
        }),
        "ground_classes" => reader.ground_classes(keyword.get::<Vec<u8>>("a list of classes")?),
        "ignore_classes" => reader.ignore_classes(keyword.get::<Vec<u8>>("a list of classes")?),
        "z_range" => keyword.get("(low, high)").map(|[low, high]: [f64; 2]| reader.z_range(low..=high))?,
        "encoding" => reader.encoding(keyword.text()?),
        "ends" => keyword.names().map(|[from, to]| reader.ends(from, to))?,
        "column" => {
            let columns: HashMap<String, String> = keyword.get("a dict from roles to names")?;
            columns.into_iter().fold(reader, |reader, (role, name)| reader.column(role, name))
        }
        "undirected" => reader.undirected(keyword.flag()?),
        "max_items" => reader.max_items(keyword.count()?),
        _ => return Ok(None),
    }))
}

/// The same for the robot's limits.
fn of_robot(robot: Geometric, keyword: &Keyword<'_>) -> PyResult<Option<Geometric>> {
    Ok(Some(match &*keyword.name {
        "max_climb" => robot.max_climb(keyword.limit()?.to_radians()),
        "max_descent" => robot.max_descent(keyword.limit()?.to_radians()),
        "max_tilt" => robot.max_tilt(keyword.limit()?.to_radians()),
        "max_step" => robot.max_step(keyword.limit()?),
        "max_drop" => robot.max_drop(keyword.limit()?),
        "max_roughness" => robot.max_roughness(keyword.limit()?),
        _ => return Ok(None),
    }))
}

fn of_setup(setup: Setup, keyword: &Keyword<'_>, raised: &Raised) -> PyResult<Setup> {
    let (path, raster) = (|| keyword.get::<PathBuf>("a path"), || keyword.get::<(PathBuf, Option<usize>)>("a raster"));
    Ok(match &*keyword.name {
        "cost_raster" => raster().map(|(path, band)| setup.cost_raster(path, band))?,
        "risk_raster" => raster().map(|(path, band)| setup.risk_raster(path, band))?,
        "probability_raster" => raster().map(|(path, band)| setup.probability_raster(path, band))?,
        "probability_per" => setup.probability_per(keyword.size()?),
        "cost_table" => setup.cost_table(path()?),
        "risk_table" => setup.risk_table(path()?),
        "keep_out" => keyword.get::<Vec<PathBuf>>("areas")?.into_iter().fold(setup, Setup::keep_out),
        "neighbours" | "neighbors" => match keyword.count()? {
            8 => setup,
            16 => setup.sixteen_neighbours(),
            _ => return Err(keyword.wrong("8 or 16")),
        },
        "costs" => with_costs(setup, keyword, raised)?,
        "names" => keyword.names().map(|[first, second]| setup.names(first, second))?,
        "max_grade" => setup.max_grade(keyword.amount()?),
        "probability" => setup.probability(keyword.flag()?),
        "spacing" => setup.spacing(keyword.size()?),
        "turning" => match keyword.text().as_deref() {
            Ok("free") => setup,
            Ok("spot") => setup.turning_on_the_spot(),
            _ => {
                setup.turning_radius(keyword.size().map_err(|_| keyword.wrong("'free', 'spot' or a radius in metres"))?)
            }
        },
        "reverse" => setup.reverse(keyword.factor()?),
        "footprint" => with_footprint(setup, keyword)?,
        "outline" => setup.outline(&keyword.get::<Vec<[f64; 2]>>("a list of corners (ahead, left)")?),
        "tracking_error" => setup.tracking_error(keyword.amount()?),
        "fill_holes" => setup.fill_holes(keyword.size()?),
        "certain_above" => setup.certain_above(keyword.share()?),
        "robot_radius" => setup.robot_radius(keyword.amount()?),
        "robot_height" => setup.robot_height(keyword.size()?),
        "unknown" => setup.unknown(keyword.share()?),
        "no_guard" => setup.guard(!keyword.flag()?),
        "estimator" => setup.estimator_named(keyword.get::<PathBuf>("a function, a name or a path")?),
        "calibration" => setup.calibration(path()?),
        _ => return Err(keyword.unknown()),
    })
}

fn with_costs(setup: Setup, keyword: &Keyword<'_>, raised: &Raised) -> PyResult<Setup> {
    if let Ok([first, second]) = keyword.names() {
        return Ok(setup.costs(first, second));
    }
    let [first, second]: [Bound<'_, PyAny>; 2] = keyword.get("two names or functions")?;
    let cost = |given: &Bound<'_, PyAny>| match given.extract::<String>() {
        Ok(name) => name.parse().map(Cost::Measure).map_err(|error| Error::new_err(error.to_string())),
        Err(_) if given.is_callable() => Ok(Cost::function(given, raised)),
        Err(_) => Err(keyword.wrong("two names or functions")),
    };
    // A measure keeps the library's faster way to it.
    Ok(match (cost(&first)?, cost(&second)?) {
        (Cost::Measure(first), Cost::Measure(second)) => setup.step_costs(first, second),
        (Cost::Measure(first), Cost::Function(second)) => setup.step_costs(first, second),
        (Cost::Function(first), Cost::Measure(second)) => setup.step_costs(first, second),
        (Cost::Function(first), Cost::Function(second)) => setup.step_costs(first, second),
    })
}

fn with_footprint(setup: Setup, keyword: &Keyword<'_>) -> PyResult<Setup> {
    const EXPECTED: &str = "(length, width) or (length, width, ahead) in metres";
    match keyword.get::<Vec<f64>>(EXPECTED)?[..] {
        [length, width] | [length, width, 0.0] if length > 0.0 && width > 0.0 => Ok(setup.footprint(length, width)),
        [length, width, ahead] if length > 0.0 && width > 0.0 => {
            let (front, rear, side) = (ahead + length / 2.0, ahead - length / 2.0, width / 2.0);
            Ok(setup.outline(&[[front, side], [rear, side], [rear, -side], [front, -side]]))
        }
        _ => Err(keyword.wrong(EXPECTED)),
    }
}
