//! Tables in text, whatever parts their fields and whatever stands above them.

use super::Problem;
use super::text::{Numbers, lines, number, quote};

/// How many lines tell the layout of a table.
const SAMPLE: usize = 60;

/// A table of at least three columns, some of which hold numbers.
pub(super) struct Table<'t> {
    /// The names of the columns. Empty if there are none.
    pub header: Vec<String>,
    pub width: usize,
    /// `None` where spaces part the fields.
    delimiter: Option<u8>,
    body: &'t str,
    lines_above: usize,
}

impl<'t> Table<'t> {
    pub fn parse(text: &'t str) -> Result<Self, Problem> {
        let sample: Vec<_> = lines(text).take(SAMPLE).collect();
        let is_data = |fields: &[String], delimiter: Option<u8>| {
            let numbers = fields.iter().filter(|field| number(field).is_some()).count();
            let filled = fields.iter().filter(|field| !field.is_empty()).count();
            fields.len() >= 3 && (numbers >= 2 || (numbers == 1 && filled >= 3 && delimiter.is_some()))
        };
        // The delimiter that yields most rows. Commas come last, as they may be decimal marks.
        let rows = |delimiter: &Option<u8>| {
            let is_row = |line: &str| {
                let fields = split(line, *delimiter);
                is_data(&fields, *delimiter)
                    && (delimiter.is_some()
                        || fields.iter().all(|f| !f.contains(',') || number(f).is_some() && !f.ends_with(',')))
            };
            sample.iter().filter(|(_, line)| is_row(line)).count()
        };
        let delimiter = [Some(b','), None, Some(b'|'), Some(b';'), Some(b'\t')].into_iter().max_by_key(rows).flatten();
        let first =
            sample.iter().position(|(_, line)| !is_comment(line) && is_data(&split(line, delimiter), delimiter));
        let first =
            first.ok_or_else(|| Problem::invalid("found no row of at least three fields with a number among them"))?;

        let row = split(sample[first].1, delimiter);
        let filled = row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        // The nearest line above that names enough columns. All below it is data, however odd.
        let above = text.lines().take(sample[first].0 - 1).zip(1..);
        let headers = above.map(|(text, line)| (split(text.trim_start_matches(['#', '/']), delimiter), line)).filter(
            |(fields, _)| {
                fields.iter().filter(|field| !field.is_empty() && number(field).is_none()).count()
                    >= 3.max(filled.saturating_sub(1))
            },
        );
        let (header, lines_above) = headers.last().unwrap_or((Vec::new(), sample[first].0 - 1));
        let body = &text[text.split_inclusive('\n').take(lines_above).map(str::len).sum()..];
        Ok(Self { width: filled.max(header.len()), header, delimiter, body, lines_above })
    }

    /// The first of these names that a column has, in any letter case.
    pub fn find(&self, names: &[&str]) -> Result<Option<usize>, Problem> {
        find(&self.header, names)
    }

    pub fn require(&self, name: &str) -> Result<usize, Problem> {
        self.find(&[name])?.ok_or_else(|| Problem::NoSuchColumn { wanted: quote(name), columns: self.header.clone() })
    }

    pub fn numbers(&self) -> Numbers {
        if self.delimiter == Some(b',') { Numbers::with_points() } else { Numbers::default() }
    }

    /// Visits each row that is not blank, with its line. The row has at least `needed` fields.
    pub fn rows(
        &self,
        needed: usize,
        mut visit: impl FnMut(usize, &[&str]) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let mut visit = |line: usize, fields: Vec<&str>| {
            let (line, filled) = (
                line + self.lines_above,
                fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1),
            );
            if filled == 0 || (is_comment(fields[0]) && (self.delimiter.is_none() || fields.len() < needed)) {
                return Ok(());
            }
            if fields.len() < needed || filled > self.width {
                return Err(Problem::at(
                    line,
                    format!("the row has {} fields, and the table has {}", fields.len(), self.width),
                ));
            }
            visit(line, &fields)
        };
        let Some(delimiter) = self.delimiter else {
            return lines(self.body).try_for_each(|(line, text)| visit(line, text.split_whitespace().collect()));
        };
        let (mut reader, mut record) = (reader(self.body, delimiter), csv::StringRecord::new());
        while reader.read_record(&mut record).map_err(Problem::decoding("CSV"))? {
            // A record's position is where the one before ended, so blank lines between them count.
            let start = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let blank = self.body.as_bytes()[start.1..].iter().take_while(|&&byte| byte == b'\n').count();
            visit(start.0 + blank, record.iter().map(tidy).collect())?;
        }
        Ok(())
    }
}

/// The column with the first of these names that any has. An exact match beats one in another case.
pub(super) fn find(columns: &[String], names: &[&str]) -> Result<Option<usize>, Problem> {
    for (name, exact) in names.iter().flat_map(|name| [(name, true), (name, false)]) {
        let mut matches = (0..columns.len())
            .filter(|&at| if exact { columns[at] == *name } else { columns[at].eq_ignore_ascii_case(name) });
        match (matches.next(), matches.next()) {
            (Some(_), Some(_)) => return Err(Problem::invalid(format!("two columns are named {}", quote(name)))),
            (Some(at), None) => return Ok(Some(at)),
            _ => {}
        }
    }
    Ok(None)
}

fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//")
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes())
}

/// Trims a field, and takes off quotes that a space before them hid from the parser.
fn tidy(field: &str) -> &str {
    let trimmed = field.trim();
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| field.starts_with(' ')).unwrap_or(trimmed)
}

fn split(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let Some(delimiter) = delimiter else {
        return line.split_whitespace().map(|field| field.trim_matches('"').into()).collect();
    };
    let record = reader(line, delimiter).into_records().next().and_then(Result::ok);
    record.map(|record| record.iter().map(|field| tidy(field).into()).collect()).unwrap_or_default()
}
