//! Files with a start and a goal on each line.

use std::ops::ControlFlow;
use std::path::Path;

use super::base::text::{lines, quote, words_of};
use super::base::{FileError, Problem, number, records};
use super::loaded::Loaded;
use super::reader::Reader;

/// A first line with one of these pairs is a header.
const HEADERS: [[&str; 2]; 5] =
    [["from", "to"], ["source", "target"], ["src", "dst"], ["origin", "destination"], ["x1", "x2"]];

impl Reader {
    /// Reads a file with one query a line: where from and where to. Each comes after its line's number.
    ///
    /// A tab, a semicolon, a comma or a space parts the two, and quotes keep a name whole. A place is `x,y`. A
    /// header such as `from,to`, and lines that start with `#`, are skipped.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn queries(&self, path: impl AsRef<Path>) -> Result<Vec<(usize, String, String)>, FileError> {
        let queries = self.open(path.as_ref(), |bytes, source| {
            let text = source.text(bytes)?;
            source.allow_lines(text.as_bytes())?;
            let mut rows = lines(&text)
                .filter(|(_, text)| !text.starts_with('#') && !text.trim_matches([',', ';']).is_empty())
                .peekable();
            rows.next_if(|(_, text)| is_header(text));
            let query = |(line, text): (usize, &str)| {
                let fault = || {
                    Problem::at(
                        line,
                        format!("{} is not a start and a goal; put a tab between names with spaces", quote(text)),
                    )
                };
                ends(text).map(|[from, to]| (line, from, to)).ok_or_else(fault)
            };
            rows.map(query).collect()
        });
        queries.map(Loaded::into_content)
    }
}

fn is_header(line: &str) -> bool {
    let words = words_of(line);
    // Nodes may well be named so, but then seldom in a table.
    let is_table = line.contains([',', ';', '\t']);
    let has = |pair: &[&str; 2]| pair.iter().all(|name| words.iter().any(|word| word == name));
    HEADERS.iter().any(has) || is_table && [["start", "goal"], ["start", "end"]].iter().any(has)
}

fn ends(line: &str) -> Option<[String; 2]> {
    let by = |delimiter: Option<u8>, line: &str| match &split(line, delimiter)[..] {
        [from, to] => Some([from.clone(), to.clone()]),
        four @ [_, _, _, _] if four.iter().all(|field| number(field).is_some()) => {
            Some([0, 2].map(|at| format!("{},{}", four[at].replace(',', "."), four[at + 1].replace(',', "."))))
        }
        _ => None,
    };
    let tight = line.replace(", ", ",");
    // In `Depot,New York` the comma parts the ends, and in `1,2 3,4` the space does.
    let by_spaces = || {
        by(None, &tight).filter(|ends| {
            ends.iter().all(|end| !end.contains(',') || end.split(',').all(|part| number(part).is_some()))
        })
    };
    by(Some(b'\t'), line).or_else(|| by(Some(b';'), line)).or_else(by_spaces).or_else(|| by(Some(b','), line))
}

/// The fields of a line that are not empty.
fn split(line: &str, delimiter: Option<u8>) -> Vec<String> {
    let fields = |_, fields: &[&str]| {
        ControlFlow::Break(fields.iter().filter(|field| !field.is_empty()).map(|&field| field.to_owned()).collect())
    };
    let is_absent = delimiter.is_some_and(|delimiter| !line.as_bytes().contains(&delimiter));
    if is_absent { Vec::new() } else { records(line, delimiter, fields).break_value().unwrap_or_default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_ends_are_found_however_they_are_parted() {
        for line in ["1,2 3,4", "1, 2 3, 4", "1,2,3,4", "1 2 3 4", "1,2;3,4", "\"1,2\",\"3,4\""] {
            assert_eq!(ends(line).unwrap(), ["1,2", "3,4"], "{line}");
        }
        for line in ["a\tNew York", "a,New York", "a \"New York\"", "a; New York;"] {
            assert_eq!(ends(line).unwrap(), ["a", "New York"], "{line}");
        }
        assert_eq!(ends("a New York"), None);
    }
}
