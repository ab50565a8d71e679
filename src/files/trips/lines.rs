//! The lines of a file or a pipe, one at a time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use crate::files::base::text::decode;
use crate::files::base::{FileError, Problem};
use crate::files::reader::Reader;

/// The most bytes in a line. A file of up to so many is read at once, so that all of it tells its encoding.
pub(super) const LONGEST: usize = 1 << 20;

pub(super) struct Lines {
    input: Box<dyn BufRead + Send>,
    /// The one that the user has named, or that an earlier line has shown.
    encoding: Option<String>,
    /// Lines that have been read and not yet taken. Those that a bare carriage return ends arrive together.
    waiting: VecDeque<String>,
    taken: usize,
    /// Whether the first bytes have been looked at.
    has_begun: bool,
    /// Whether more lines can be read without waiting for anyone.
    is_file: bool,
}

impl Lines {
    pub fn open(reader: &Reader, path: &Path) -> Result<Self, FileError> {
        let is_file = path != Path::new("-") && path.is_file();
        let lines =
            |input, encoding| Self { input, encoding, waiting: VecDeque::new(), taken: 0, has_begun: false, is_file };
        let encoding = reader.settings().encoding.clone();
        if path == Path::new("-") {
            return Ok(lines(Box::new(BufReader::new(io::stdin())), encoding));
        }
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() <= LONGEST as u64) {
            let text = reader.open(path, |bytes, source| Ok(source.text(bytes)?.into_owned()))?.into_content();
            return Ok(lines(Box::new(Cursor::new(text)), None));
        }
        let file = File::open(path).map_err(|error| Problem::Io(error).of(path))?;
        Ok(lines(Box::new(BufReader::new(file)), encoding))
    }

    /// The next line and its number. It waits for no more than that line.
    pub fn next(&mut self) -> Result<Option<(usize, String)>, Problem> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.unpack()?;
        }
        if self.waiting.is_empty() {
            self.read_more()?;
        }
        self.taken += 1;
        Ok(self.waiting.pop_front().map(|line| (self.taken, line)))
    }

    /// The lines after the last one that was taken: in a file at least so many, and in a pipe only those at hand.
    pub fn ahead(&mut self, count: usize) -> Result<&VecDeque<String>, Problem> {
        while self.is_file && self.waiting.len() < count && self.read_more()? {}
        Ok(&self.waiting)
    }

    /// Reads up to the next line feed, and says whether there was anything.
    fn read_more(&mut self) -> Result<bool, Problem> {
        let mut bytes = Vec::new();
        self.input.by_ref().take(LONGEST as u64 + 1).read_until(b'\n', &mut bytes).map_err(Problem::Io)?;
        if bytes.len() > LONGEST {
            return Err(Problem::TooLarge { what: "bytes in one line", count: bytes.len() as u128, limit: LONGEST });
        }
        let (text, guess) = decode(&bytes, self.encoding.as_deref())?;
        self.encoding = self.encoding.take().or(guess.map(String::from));
        self.waiting.extend(text.lines().map(String::from));
        Ok(!bytes.is_empty())
    }

    /// Goes on with plain bytes in which a line feed ends a line, if the input is in gzip or in UTF-16.
    fn unpack(&mut self) -> Result<(), Problem> {
        if self.input.fill_buf().map_err(Problem::Io)?.starts_with(&[0x1f, 0x8b]) {
            let packed = std::mem::replace(&mut self.input, Box::new(io::empty()));
            self.input = Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(packed)));
        }
        let head = self.input.fill_buf().map_err(Problem::Io)?;
        if matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]) {
            // Spreadsheets write such text, and no program that keeps a pipe open.
            let (mut bytes, limit) = (Vec::new(), 128 * LONGEST);
            self.input.by_ref().take(limit as u64 + 1).read_to_end(&mut bytes).map_err(Problem::Io)?;
            if bytes.len() > limit {
                return Err(Problem::TooLarge { what: "bytes of UTF-16", count: bytes.len() as u128, limit });
            }
            (self.input, self.encoding) = (Box::new(Cursor::new(decode(&bytes, None)?.0.into_owned())), None);
        }
        Ok(())
    }
}
