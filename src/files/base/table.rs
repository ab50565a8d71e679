//! Tables in text, whatever parts their fields and whatever stands above them.

use std::ops::ControlFlow;

use super::roles::{find, is_row_of_units, unit_in};
use super::{Numbers, Problem, Source, number};

/// How many rows tell the layout of a table, and how many its decimal marks.
const LAYOUT_SAMPLE: usize = 60;
const NUMBERS_SAMPLE: usize = 1000;

/// What can part fields, the least likely first. `None` is for spaces. Commas may be decimal marks.
const DELIMITERS: [Option<u8>; 5] = [Some(b','), None, Some(b'|'), Some(b';'), Some(b'\t')];

/// A table, some of which hold numbers.
pub(crate) struct Table<'t> {
    /// The names of the columns. Empty if there are none.
    pub header: Vec<String>,
    pub width: usize,
    /// What a row under the header says of each column's unit. Empty if there is none.
    units: Vec<String>,
    delimiter: Option<u8>,
    body: &'t str,
    lines_above: usize,
}

/// A row of the sample: the line that it starts on, and its fields.
type Row = (usize, Vec<String>);

impl<'t> Table<'t> {
    /// A table of at least three columns.
    pub fn parse(text: &'t str, source: &mut Source<'_>) -> Result<Self, Problem> {
        Self::parse_with(3, text, source)
    }

    /// A table that may have just two.
    pub fn parse_narrow(text: &'t str, source: &mut Source<'_>) -> Result<Self, Problem> {
        Self::parse_with(2, text, source)
    }

    fn parse_with(least: usize, text: &'t str, source: &mut Source<'_>) -> Result<Self, Problem> {
        source.allow_lines(text.as_bytes())?;
        let lengths = text.split_inclusive('\n').map(str::len).take(4 * LAYOUT_SAMPLE);
        let head = &text[..lengths.fold(0, |size, length| if size > 2 << 20 { size } else { size + length })];
        let samples = DELIMITERS.into_iter().map(|delimiter| (delimiter, sample(head, delimiter)));
        let data_rows = |(delimiter, rows): &(_, Vec<Row>)| {
            rows.iter().filter(|row| is_clean_data(&row.1, *delimiter, least)).count()
        };
        let (delimiter, rows) = samples.max_by_key(data_rows).unwrap_or_default();
        let first =
            rows.iter().position(|(_, fields)| is_data(fields, delimiter, least) && !is_remark(&fields[0], delimiter));
        let count = if least == 2 { "two" } else { "three" };
        let first = first.ok_or_else(|| {
            Problem::invalid(format!("found no row of at least {count} fields with a number among them"))
        })?;

        let width = filled(&rows[first].1);
        let Heading { mut header, units, start } = Heading::above(&rows[..=first], delimiter, least);
        // R writes no name for its column of row names.
        let has_row_names = || {
            rows[first..].len() > 1
                && rows[first..].iter().zip(1..).all(|((_, row), place)| row[0] == place.to_string())
        };
        if header.len() + 1 == width && has_row_names() {
            header.insert(0, String::new());
        }
        let body = &text[text.split_inclusive('\n').take(start - 1).map(str::len).sum()..];
        let width = if header.is_empty() {
            rows[first].1.len().min(width.max(filled_most(&rows[first..])))
        } else {
            header.len()
        };
        let table = Self { width, header, units, delimiter, body, lines_above: start - 1 };
        if let Some(line) =
            table.comment_like_a_row(if delimiter.is_some() { &text[..text.len() - body.len()] } else { text })
        {
            source.warn(format!("line {line} starts with #, and is left out as a comment though it looks like a row"));
        }
        Ok(table)
    }

    /// The first line in some text that is skipped for its `#`, and might be a row that begins with a name.
    fn comment_like_a_row(&self, text: &str) -> Option<usize> {
        let is_like_a_row = |fields: &[String]| {
            fields.len() == self.width && fields[0].len() > 1 && !fields[0].starts_with("# ") && {
                fields.iter().rev().take(2).all(|field| number(field).is_some())
            }
        };
        let mut comments = super::text::lines(text).filter(|(_, line)| line.starts_with('#'));
        comments
            .find(|(_, line)| sample(line, self.delimiter).iter().any(|row| is_like_a_row(&row.1)))
            .map(|found| found.0)
    }

    /// The first of these names that a column has, in any letter case.
    pub fn find(&self, names: &[&str]) -> Result<Option<usize>, Problem> {
        find(&self.header, names)
    }

    /// The unit of a column, if its name or a row of units gives one.
    pub fn unit(&self, column: usize) -> Option<String> {
        self.units.get(column).filter(|unit| !unit.is_empty()).cloned().or_else(|| unit_in(self.header.get(column)?))
    }

    /// For each column, whether any of its first rows holds a number.
    pub fn numeric_columns(&self) -> Vec<bool> {
        let mut are_numeric = vec![false; self.width];
        self.preview(NUMBERS_SAMPLE, |fields| {
            are_numeric.iter_mut().zip(fields).for_each(|(is_numeric, field)| *is_numeric |= number(field).is_some());
        });
        are_numeric
    }

    /// A reader of numbers for each column, which knows its decimal mark.
    pub fn numbers(&self) -> Vec<Numbers> {
        let blank = if self.delimiter == Some(b',') { Numbers::with_points() } else { Numbers::default() };
        let mut columns = vec![blank; self.width];
        self.preview(NUMBERS_SAMPLE, |fields| {
            columns.iter_mut().zip(fields).for_each(|(column, field)| column.preview(field))
        });
        Numbers::share_marks(&mut columns);
        columns
    }

    /// Shows up to so many of the first rows.
    pub fn preview(&self, mut count: usize, mut visit: impl FnMut(&[&str])) {
        let _ = records(self.body, self.delimiter, |_, fields| {
            if filled(fields) > 1 && !is_remark(fields[0], self.delimiter) {
                visit(fields);
                count -= 1;
            }
            if count == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    }

    /// Visits each row that is not blank, with its line. The row has at least `needed` fields.
    pub fn rows(
        &self,
        needed: usize,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut is_first = true;
        let mut row = |line: usize, fields: &[&str]| {
            if filled(fields) == 0 || is_comment(fields[0]) && (self.delimiter.is_none() || fields.len() < needed) {
                return Ok(());
            }
            // CloudCompare counts the rows under the header.
            if std::mem::take(&mut is_first) && fields.len() == 1 && fields[0].parse::<u64>().is_ok() {
                return Ok(());
            }
            if fields.iter().any(|field| self.swallows_rows(field)) {
                return Err(Problem::at(
                    line,
                    "a quotation mark opens here and is not closed, so it swallows the rows below",
                ));
            }
            if fields.len() < needed || filled(fields) > self.width {
                let hint = if self.delimiter == Some(b',') && fields.len() > needed {
                    "; a comma in a number or a name needs quotes"
                } else {
                    ""
                };
                return Err(Problem::at(
                    line,
                    format!("the row has {} fields, and the table has {}{hint}", fields.len(), self.width),
                ));
            }
            visit(line, fields)
        };
        let outcome = records(self.body, self.delimiter, |line, fields| {
            row(line + self.lines_above, fields).map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        outcome.break_value().map_or(Ok(()), Err)
    }

    /// Whether a field has a line in it that looks like a whole row.
    fn swallows_rows(&self, field: &str) -> bool {
        let parts = |line: &str| 1 + line.bytes().filter(|&byte| Some(byte) == self.delimiter).count();
        field.contains('\n') && field.lines().skip(1).any(|line| parts(line) >= (self.width - 1).max(3))
    }
}

/// What stands above the data of a table.
struct Heading {
    header: Vec<String>,
    units: Vec<String>,
    /// The line on which the data starts.
    start: usize,
}

impl Heading {
    /// Among some rows up to the first that holds data. The header is the nearest above that names enough columns. All below it is
    /// data, however odd, but for a row of units.
    fn above(rows: &[Row], delimiter: Option<u8>, least: usize) -> Self {
        let (first, above) = (&rows[rows.len() - 1], &rows[..rows.len() - 1]);
        let is_name = |field: &&String| !field.is_empty() && number(field).is_none();
        let needed = least.max(filled(&first.1).div_ceil(2));
        let headers = above.iter().map(|(_, fields)| uncommented(fields, delimiter)).enumerate().rev();
        let mut headers = headers.filter(|(_, fields)| fields.iter().filter(is_name).count() >= needed);
        let under_units = headers.clone().find(|(_, fields)| !is_row_of_units(fields));
        let Some((at, header)) = under_units.or_else(|| headers.next()) else {
            return Self { header: Vec::new(), units: Vec::new(), start: first.0 };
        };
        match above.get(at + 1).filter(|(_, fields)| is_row_of_units(fields)) {
            Some((_, units)) => Self { header, units: uncommented(units, delimiter), start: rows[at + 2].0 },
            None => Self { header, units: Vec::new(), start: rows[at + 1].0 },
        }
    }
}

/// Visits each record of `text`, with the line that it starts on.
pub(crate) fn records<T>(
    text: &str,
    delimiter: Option<u8>,
    mut visit: impl FnMut(usize, &[&str]) -> ControlFlow<T>,
) -> ControlFlow<T> {
    let Some(delimiter) = delimiter else {
        return super::text::lines(text).try_for_each(|(line, text)| visit(line, &split_at_spaces(text)));
    };
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    // Text in memory gives a flexible reader nothing to fail on.
    while reader.read_record(&mut record).unwrap_or(false) {
        // A record's position is where the one before ended, so blank lines between them count.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        visit(line + blank, &record.iter().map(tidy).collect::<Vec<_>>())?;
    }
    ControlFlow::Continue(())
}

/// The words of a line, where quotes keep a name with spaces whole.
fn split_at_spaces(mut line: &str) -> Vec<&str> {
    if !line.contains('"') {
        return line.split_ascii_whitespace().collect();
    }
    let mut words = Vec::new();
    while !line.is_empty() {
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let (word, rest) = quoted.or_else(|| line.split_once([' ', '\t'])).unwrap_or((line, ""));
        words.push(word);
        line = rest.trim_start();
    }
    words
}

/// Trims a field, and takes off quotes that a space before them hid from the parser.
fn tidy(field: &str) -> &str {
    let trimmed = field.trim();
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| field.starts_with(' ')).unwrap_or(trimmed)
}

/// The first rows that are not blank.
fn sample(text: &str, delimiter: Option<u8>) -> Vec<Row> {
    let mut rows = Vec::new();
    let _ = records(text, delimiter, |line, fields| {
        if filled(fields) > 0 {
            rows.push((line, fields.iter().map(|&field| field.to_owned()).collect()));
        }
        if rows.len() < LAYOUT_SAMPLE { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    rows
}

/// The fields up to the last one that is not empty.
fn filled(fields: &[impl AsRef<str>]) -> usize {
    fields.iter().rposition(|field| !field.as_ref().is_empty()).map_or(0, |last| last + 1)
}

fn filled_most(rows: &[Row]) -> usize {
    rows.iter().map(|row| filled(&row.1)).max().unwrap_or(0)
}

fn is_data(fields: &[String], delimiter: Option<u8>, least: usize) -> bool {
    let numbers = fields.iter().filter(|field| number(field).is_some()).count();
    let filled = fields.iter().filter(|field| !field.is_empty()).count();
    fields.len() >= least && (numbers >= 2 || (numbers == 1 && filled >= least && delimiter.is_some()))
}

/// Spaces do not part the fields of a row whose words hold other delimiters.
fn is_clean_data(fields: &[String], delimiter: Option<u8>, least: usize) -> bool {
    let is_whole = |field: &String| !field.contains(',') || number(field).is_some() && !field.ends_with(',');
    is_data(fields, delimiter, least) && (delimiter.is_some() || fields.iter().all(is_whole))
}

fn is_comment(field: &str) -> bool {
    field.starts_with('#') || field.starts_with("//")
}

/// Whether a row that begins so is a comment for sure. Between delimiters, `#1` is a name.
fn is_remark(first: &str, delimiter: Option<u8>) -> bool {
    let is_name = first.strip_prefix('#').is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()));
    is_comment(first) && !(is_name && delimiter.is_some())
}

/// The names in a header, which may be written as a comment and may break across lines.
fn uncommented(fields: &[String], delimiter: Option<u8>) -> Vec<String> {
    let mut names: Vec<_> = fields.iter().map(|name| name.replace('\n', " ")).collect();
    names[0] = names[0].trim_start_matches(['#', '/', '%', ' ']).into();
    names.split_off(usize::from(delimiter.is_none() && names[0].is_empty()))
}
