//! The occupancy maps of ROS map_server, by Nav2's rules.

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

use super::image::Image;
use crate::files::base::text::lines;
use crate::files::base::{Problem, Source, number};
use crate::terrain::{Grid, OccupancyMap, Units};

/// The grey that map_saver writes for unknown cells.
const UNKNOWN_GREY: u8 = 205;

/// A map's YAML is a few lines.
const LONGEST: usize = 1 << 18;

pub(crate) fn read(text: &str, source: &mut Source<'_>) -> Result<OccupancyMap, Problem> {
    let document = load(text)?;
    let entry = |key: &str| {
        document
            .as_hash()?
            .iter()
            .find(|(name, _)| name.as_str().is_some_and(|name| name.eq_ignore_ascii_case(key)))
            .map(|entry| entry.1)
    };
    let wrong = |key: &str, expected: &str| {
        let line = lines(text).find(|(_, line)| line.to_lowercase().starts_with(key)).map(|(line, _)| line);
        Problem::Invalid {
            line,
            reason: format!(
                "`{key}` {} {expected}",
                if entry(key).is_some() { "must be" } else { "is missing; it must be" }
            ),
        }
    };
    let finite = |value: &Yaml| match value {
        Yaml::Integer(whole) => Some(*whole as f64),
        Yaml::Real(text) | Yaml::String(text) => number(text).filter(|value| value.is_finite()),
        _ => None,
    };
    let share = |key: &str| {
        entry(key).and_then(finite).filter(|value| (0.0..=1.0).contains(value)).ok_or_else(|| wrong(key, "from 0 to 1"))
    };

    let name = entry("image")
        .and_then(Yaml::as_str)
        .filter(|name| !name.is_empty())
        .ok_or_else(|| wrong("image", "the name of a file"))?;
    let size = entry("resolution")
        .and_then(finite)
        .filter(|&size| size > 0.0)
        .ok_or_else(|| wrong("resolution", "a number above zero"))?;
    let origin =
        entry("origin").and_then(Yaml::as_vec).and_then(|values| values.iter().map(finite).collect::<Option<Vec<_>>>());
    let Some(&[x, y, yaw]) = origin.as_deref() else {
        return Err(wrong("origin", "three finite numbers: x, y and yaw"));
    };
    let (free, occupied) = (share("free_thresh")?, share("occupied_thresh")?);
    if free > occupied {
        return Err(wrong("free_thresh", "no more than `occupied_thresh`"));
    }
    let negate = entry("negate").and_then(|value| value.as_bool().or(finite(value).map(|value| value != 0.0)));
    let negate = negate.ok_or_else(|| wrong("negate", "0 or 1"))?;
    let mode = entry("mode").map_or(Some("trinary"), Yaml::as_str).map(str::to_lowercase);
    let mode = mode
        .filter(|mode| ["trinary", "scale", "raw"].contains(&&**mode))
        .ok_or_else(|| wrong("mode", "trinary, scale or raw"))?;

    let image = source.follow(&source.resolve(name), source.settings, |bytes, source| Image::read(bytes, source))?;
    let mut free_grey = 0;
    let cells = image.greys().map(|(grey, is_opaque)| {
        // In single precision, as in Nav2, since a grey can lie right on a threshold.
        let (shade, [free, occupied]) = (f32::from(grey) / 255.0, [free as f32, occupied as f32]);
        let dark = if negate { shade } else { 1.0 - shade };
        match &*mode {
            "raw" => (grey <= 100).then_some(grey),
            _ if !is_opaque => None,
            _ if dark <= free => {
                free_grey += usize::from(grey == UNKNOWN_GREY && !negate);
                Some(0)
            }
            _ if dark >= occupied => Some(100),
            "scale" => Some(((dark - free) / (occupied - free) * 100.0).round() as u8),
            _ => None,
        }
    });
    let cells = cells.collect();
    if free_grey > 0 {
        source.warn(format!(
            "{free_grey} cells are grey 205, which usually means unknown, but free_thresh {free} makes them free as in Nav2; 0.196 keeps them unknown"
        ));
    }
    // The origin is the lower-left corner, and the map turns about it.
    let ((sin, cos), tall) = (yaw.sin_cos(), image.height as f64 * size);
    let transform = [size * cos, size * sin, x - tall * sin, size * sin, -size * cos, y + tall * cos];
    Ok(OccupancyMap::new(Grid::with_transform(image.width, image.height, transform, Units::METRES)?, cells)?)
}

fn load(text: &str) -> Result<Yaml, Problem> {
    if text.len() > LONGEST {
        return Err(Problem::invalid(format!("it has {} bytes, far too many for the YAML of a map", text.len())));
    }
    let invalid =
        |error: yaml_rust2::ScanError| Problem::at(error.marker().line(), format!("not valid YAML: {}", error.info()));
    // The loader copies what an alias names and recurses into lists, so a few lines can take all memory.
    let (mut parser, mut depth) = (Parser::new_from_str(text), 0);
    loop {
        match parser.next_token().map_err(invalid)?.0 {
            Event::StreamEnd => break,
            Event::SequenceStart(..) | Event::MappingStart(..) if depth < 16 => depth += 1,
            Event::SequenceEnd | Event::MappingEnd => depth -= 1,
            Event::Alias(_) | Event::SequenceStart(..) | Event::MappingStart(..) => {
                return Err(Problem::unsupported("YAML with aliases or deep nesting"));
            }
            _ => {}
        }
    }
    Ok(YamlLoader::load_from_str(text).map_err(invalid)?.into_iter().next().unwrap_or(Yaml::Null))
}
