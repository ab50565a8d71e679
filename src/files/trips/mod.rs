//! Tables of trips, which are read as their lines arrive.

mod header;
mod lines;
mod pairs;

use std::fmt;
use std::path::{Path, PathBuf};

use self::header::Header;
use self::lines::Lines;
use super::base::text::quote;
use super::base::{FileError, Problem, Settings};
use super::reader::Reader;

/// In a file, the header may stand under so many lines of a title.
const LONGEST_TITLE: usize = 20;

/// One row of a table of trips.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TripRow {
    /// The line that it starts on, from 1.
    pub line: usize,
    /// What the column `id` holds, if there is one.
    pub id: Option<String>,
    /// The start, as a node's name or as `x,y` and perhaps `,degrees`.
    pub from: String,
    /// The goal, in the same way.
    pub to: String,
}

/// The rows of a table of trips, each as soon as its line has arrived. [`Reader::trips`] makes it.
///
/// After a row that is no trip it goes on with the next. After any other error it ends.
pub struct TripRows {
    path: PathBuf,
    lines: Lines,
    header: Option<Header>,
    settings: Settings,
    /// Whether the header can still come, and whether the last line was the header.
    is_at_top: bool,
    is_under_header: bool,
    has_failed: bool,
}

impl Reader {
    /// Opens a file, a pipe, or `-` for the standard input, with one trip a line. Its memory does not grow with their number.
    ///
    /// A header names the columns, in any order and beside any others: `from` and `to`, or `from_x`, `from_y`, `to_x` and
    /// `to_y`, and perhaps `id`. Words such as `source`, `origin`, `lon` and `lat` do too. Without a header, a line has just
    /// the two places, and a tab, a semicolon, a comma or a space parts them. A place is a name or `x,y`, and quotes keep a
    /// name whole. Lines that start with `#` are skipped, and so are a title and a row of units.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn trips(&self, path: impl AsRef<Path>) -> Result<TripRows, FileError> {
        let path = path.as_ref();
        let lines = Lines::open(self, path)?;
        let (path, settings) = (path.into(), self.settings().clone());
        Ok(TripRows { path, lines, settings, header: None, is_at_top: true, is_under_header: false, has_failed: false })
    }

    /// All [trips](Self::trips) of a file, each as its line's number, its start and its goal.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn queries(&self, path: impl AsRef<Path>) -> Result<Vec<(usize, String, String)>, FileError> {
        self.trips(path)?.map(|row| row.map(|row| (row.line, row.from, row.to))).collect()
    }
}

impl TripRows {
    /// The next line that is neither blank, a comment nor the header, with its number.
    fn next_record(&mut self) -> Result<Option<(usize, String)>, Problem> {
        while let Some((line, mut text)) = self.lines.next()? {
            let bare = text.trim();
            let is_comment =
                bare.starts_with('#') && !self.header.as_ref().is_some_and(|header| header.begins_with_id(bare));
            if is_comment || bare.trim_matches([',', ';']).is_empty() || self.is_at_top && bare.starts_with("sep=") {
                continue;
            }
            if self.is_at_top && self.is_heading(line, &text)? {
                continue;
            }
            if std::mem::take(&mut self.is_under_header)
                && self.header.as_ref().is_some_and(|header| header.has_units_in(&text))
            {
                continue;
            }
            while self.header.as_ref().is_some_and(|header| header.goes_on(&text)) {
                let unclosed = || Problem::at(line, "a quotation mark opens here and is not closed");
                let (_, more) = self.lines.next()?.filter(|_| text.len() < lines::LONGEST).ok_or_else(unclosed)?;
                text = text + "\n" + &more;
            }
            return Ok(Some((line, text)));
        }
        Ok(None)
    }

    /// Whether a line at the top is the header, which it then takes, or a title above it.
    fn is_heading(&mut self, line: usize, text: &str) -> Result<bool, Problem> {
        self.header = Header::parse(text, &self.settings).map_err(|problem| Problem::at(line, problem))?;
        self.is_under_header = self.header.is_some();
        if self.is_under_header {
            self.is_at_top = false;
            return Ok(true);
        }
        let is_header = |next: &str| {
            !next.trim_start().starts_with('#') && !matches!(Header::parse(next, &self.settings), Ok(None))
        };
        let header = self.lines.ahead(LONGEST_TITLE)?.iter().take(LONGEST_TITLE).find(|next| is_header(next));
        // Two names that are parted as those of the header are a trip, and the header then is one too.
        let delimiters = |line: &str| line.matches([',', ';', '\t']).count();
        let is_a_trip = pairs::ends(text.trim()).is_some();
        let is_title = header.is_some_and(|header| !is_a_trip || delimiters(header) != delimiters(text));
        let is_header = !is_title && pairs::is_header(text.trim());
        // A pipe does not show what follows, so its header may still come after a line that is no trip.
        self.is_at_top = is_title || !is_header && !is_a_trip;
        Ok(is_title || is_header)
    }

    fn row(&self, line: usize, text: &str) -> Result<TripRow, String> {
        let as_pair = || pairs::ends(text.trim()).map(|ends| (None, ends));
        let (id, [from, to]) = match &self.header {
            Some(header) => header.read(text).or_else(|fault| as_pair().filter(|_| header.is_a_pair()).ok_or(fault))?,
            None => as_pair().ok_or_else(|| {
                format!(
                    "{} is not a start and a goal; put a tab between names with spaces, and name any other columns in a header \
                     such as id,from,to",
                    quote(text.trim())
                )
            })?,
        };
        Ok(TripRow { line, id, from, to })
    }
}

impl Iterator for TripRows {
    type Item = Result<TripRow, FileError>;

    fn next(&mut self) -> Option<Self::Item> {
        let record = if self.has_failed { None } else { self.next_record().transpose() }?;
        self.has_failed = record.is_err();
        let row = record.and_then(|(line, text)| self.row(line, &text).map_err(|reason| Problem::at(line, reason)));
        Some(row.map_err(|problem| problem.of(&self.path)))
    }
}

impl fmt::Debug for TripRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TripRows").field("path", &self.path).finish_non_exhaustive()
    }
}
