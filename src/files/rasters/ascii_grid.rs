//! ESRI ASCII grids.

use super::draft::Draft;
use super::raster::Raster;
use crate::files::base::text::{lines, quote};
use crate::files::base::{Numbers, Problem, Source, number};

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// The words of a line, between spaces and semicolons.
fn words(line: &str) -> impl Iterator<Item = &str> {
    // Going by bytes is three times as fast as by characters, which only other spaces than ASCII's need.
    let (is_ascii, mut rest) = (line.is_ascii(), line);
    let parts = |character: char| character == ';' || character.is_whitespace();
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let (word, after) = match is_ascii {
                true => rest.bytes().position(|byte| parts(byte.into())).map(|end| (&rest[..end], &rest[end + 1..])),
                false => rest.split_once(parts),
            }
            .unwrap_or((rest, ""));
            rest = after;
            if !word.is_empty() {
                return Some(word);
            }
        }
        None
    })
}

pub(crate) fn read(text: &str, source: &mut Source<'_>) -> Result<Raster, Problem> {
    let key_of = |line: &str| {
        let word = words(line).next().filter(|word| word.len() < 20)?.to_lowercase().replace("centre", "center");
        KEYS.iter().position(|key| *key == word || (word == "nodata" && *key == "nodata_value"))
    };
    // What stands above the first key is a title.
    let mut lines = lines(text)
        .skip_while(|(_, line)| key_of(line).is_none())
        .filter(|(_, line)| !line.starts_with('#'))
        .peekable();
    let (mut header, mut no_data_word) = ([None; KEYS.len()], "");
    while let Some((key, (line, text))) = lines.peek().and_then(|&next| Some((key_of(next.1)?, next))) {
        let word = words(text).nth(1).unwrap_or_default();
        if KEYS[key] == "nodata_value" {
            no_data_word = word;
        }
        let value =
            number(word).or((KEYS[key] == "nodata_value").then_some(f64::NAN)).filter(|_| words(text).count() == 2);
        let value = value
            .ok_or_else(|| Problem::at(line, format!("{} needs one number, and has {}", KEYS[key], quote(text))))?;
        if header[key].replace((line, value)).is_some() {
            return Err(Problem::at(line, format!("{} is given twice", KEYS[key])));
        }
        lines.next();
    }

    let [ncols, nrows, x_corner, y_corner, x_centre, y_centre, cell_size, dx, dy, no_data] = header;
    let need = |entry: Option<(usize, f64)>, name: &str, valid: fn(f64) -> bool| match entry {
        Some((_, value)) if valid(value) => Ok(value),
        Some((line, value)) => Err(Problem::at(line, format!("{name} cannot be {value}"))),
        None => Err(Problem::invalid(format!("the header lacks {name}; it may be truncated"))),
    };
    let [width, height] =
        [(ncols, "ncols"), (nrows, "nrows")].map(|(entry, name)| need(entry, name, |n| n >= 1.0 && n.fract() == 0.0));
    let (width, height) = (width?, height?);
    let cells = source.allow("cells", &[width as u64, height as u64])?;
    let [dx, dy] = [dx, dy].map(|side| need(side.or(cell_size), "cellsize", |size| size > 0.0));
    let (dx, dy) = (dx?, dy?);
    let west = need(x_corner.or(x_centre.map(|(line, x)| (line, x - dx / 2.0))), "xllcorner", f64::is_finite)?;
    let south = need(y_corner.or(y_centre.map(|(line, y)| (line, y - dy / 2.0))), "yllcorner", f64::is_finite)?;

    let (mut values, mut numbers) = (Vec::with_capacity(cells.min(text.len() / 2)), Numbers::default());
    lines.clone().flat_map(|(_, text)| words(text)).take(1000).for_each(|word| numbers.preview(word));
    let (no_data, mut last_line, mut row_widths) = (no_data.map(|(_, void)| void), 0, Vec::new());
    for (line, text) in lines {
        let before = values.len();
        for word in words(text).take(cells + 1 - before) {
            values.push(if word == no_data_word { no_data.unwrap_or(f64::NAN) } else { numbers.read(word, line)? });
        }
        row_widths.push(values.len() - before);
        last_line = line;
        if values.len() > cells {
            return Err(Problem::at(line, format!("there are more than the {width} × {height} values of the header")));
        }
    }
    if values.len() < cells {
        return Err(Problem::truncated(format!("it ends on line {last_line} with {} of {cells} values", values.len())));
    }
    if width != height
        && row_widths.len() == width as usize
        && width > 1.0
        && height > 1.0
        && row_widths.iter().all(|&row| row == height as usize)
    {
        source.warn("the lines would fit better with ncols and nrows swapped; followed the header");
    }
    if has_marks_for_thousands(&numbers, &values) {
        let (word, value) = numbers.doubt.unwrap_or_default();
        let reason = format!(
            "{} may be {value}, or have a mark for thousands; write the values without such marks",
            quote(&word)
        );
        return Err(Problem::invalid(reason));
    }
    numbers.warning().into_iter().for_each(|warning| source.warn(warning));
    let transform = Some([dx, 0.0, west, 0.0, -dy, south + height * dy]);
    Draft { transform, fixed_no_data: no_data, ..Draft::new(width as usize, height as usize, values) }.finish(source)
}

/// Whether a word such as `1,000` was taken for a small number, among whole ones of which some are in the hundreds.
fn has_marks_for_thousands(numbers: &Numbers, values: &[f64]) -> bool {
    let is_small = numbers.doubt.as_ref().is_some_and(|(_, value)| value.abs() < 1000.0);
    is_small && values.iter().any(|value| (100.0..1000.0).contains(&value.abs()) && value.fract() == 0.0) && {
        numbers.has_only_unclear_marks()
    }
}
