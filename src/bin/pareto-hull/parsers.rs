//! The checks of single arguments, which run before any file is read.

use std::path::{Path, PathBuf};

use pareto_hull::router::Amount;
use pareto_hull::terrain::Position;

use crate::args::Turning;

pub fn pair<T: std::str::FromStr>(text: &str) -> Result<[T; 2], String> {
    let parts = text
        .split_once(',')
        .and_then(|(first, second)| Some([first.trim().parse().ok()?, second.trim().parse().ok()?]));
    parts.ok_or_else(|| "it must be two values with a comma between".into())
}

pub fn column(text: &str) -> Result<[String; 2], String> {
    let (role, name) = text.split_once('=').ok_or("it must be a role and a name, such as cost=winter")?;
    Ok([role.trim().to_lowercase(), name.trim().into()])
}

pub fn position(text: &str) -> Result<Position, String> {
    let finite = pair::<f64>(text).ok().filter(|parts| parts.iter().all(|part| part.is_finite()));
    finite.map(|[x, y]| Position::new(x, y)).ok_or_else(|| format!("{text:?} is not a position x,y such as 13.2,-4"))
}

pub fn range(text: &str) -> Result<[f64; 2], String> {
    pair::<f64>(text).ok().filter(|[low, high]| low <= high).ok_or_else(|| "it must be LOW,HIGH, such as -0.5,2".into())
}

pub fn amount(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|&value| value >= 0.0).ok_or_else(|| "it must be a number, zero or more".into())
}

pub fn size(text: &str) -> Result<f64, String> {
    amount(text).ok().filter(|value| value.is_normal()).ok_or_else(|| "it must be a number above zero".into())
}

pub fn probability(text: &str) -> Result<f64, String> {
    amount(text).ok().filter(|&value| value <= 1.0).ok_or_else(|| "it must be a probability, from 0 to 1".into())
}

pub fn limit(text: &str) -> Result<f64, String> {
    amount(text).ok().filter(|&value| value > 0.0).ok_or_else(|| "it must be a number above zero".into())
}

/// The length, the width, and the metres by which the centre lies ahead.
pub fn footprint(text: &str) -> Result<[f64; 3], String> {
    let ahead =
        |text: &str| text.parse().ok().filter(|metres: &f64| metres.is_finite()).ok_or("AHEAD must be a number");
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [length, width] => Ok([size(length)?, size(width)?, 0.0]),
        [length, width, metres] => Ok([size(length)?, size(width)?, ahead(metres)?]),
        _ => Err("it must be two values with a comma between, or three".into()),
    }
}

/// One of the eight headings, from its degrees.
pub fn heading(text: &str) -> Result<u8, String> {
    let degrees = text.parse::<i32>().ok().filter(|degrees| degrees % 45 == 0);
    degrees.map(|degrees| (degrees.rem_euclid(360) / 45) as u8).ok_or_else(|| "it must be a multiple of 45".into())
}

/// A file to write, in a folder that is there.
pub fn output(path: PathBuf) -> Result<PathBuf, String> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("there is no folder {}", folder.display())),
        None if path.is_dir() => Err("it is a folder".into()),
        None => Ok(path),
    }
}

pub fn raster_output(path: PathBuf) -> Result<PathBuf, String> {
    let is_known = path
        .extension()
        .is_some_and(|ending| ["tif", "tiff", "asc", "npy"].iter().any(|known| ending.eq_ignore_ascii_case(known)));
    if is_known || path.as_os_str() == "-" || path.starts_with("/dev") {
        output(path)
    } else {
        Err("it must end in .tif, .asc or .npy".into())
    }
}

/// A file, and the band after any colon that is not part of its name.
pub fn raster_band(text: &str) -> Result<(PathBuf, Option<usize>), String> {
    let numbered = text.rsplit_once(':').and_then(|(path, band)| Some((path, band.parse().ok()?)));
    match numbered.filter(|_| !Path::new(text).exists()) {
        Some((_, 0)) => Err("bands count from 1".into()),
        Some((path, band)) => Ok((path.into(), Some(band))),
        None => Ok((text.into(), None)),
    }
}

pub fn percent(text: &str) -> Result<f64, String> {
    amount(text.trim_end_matches('%'))
        .ok()
        .filter(|value| value.is_finite())
        .ok_or_else(|| "it must be a percentage, such as 5".into())
}

pub fn weighting(text: &str) -> Result<f64, String> {
    probability(text).map_err(|_| "it must be a number from 0 to 1".into())
}

pub fn turning(text: &str) -> Result<Turning, String> {
    match text {
        "free" => Ok(Turning::Free),
        "spot" => Ok(Turning::Spot),
        _ => size(text).map(Turning::Radius).map_err(|_| "it must be free, spot, or a radius in metres".into()),
    }
}

pub fn detour(text: &str) -> Result<f64, String> {
    amount(text)
        .ok()
        .filter(|&value| value >= 1.0)
        .ok_or_else(|| "it must be a factor of 1 or more, such as 1.5".into())
}

pub fn budget(text: &str) -> Result<Amount, String> {
    text.parse().map(Amount::Whole).or_else(|_| amount(text).map(Amount::Real))
}
