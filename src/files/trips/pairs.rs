//! Lines with just a start and a goal.

use std::ops::ControlFlow;

use crate::files::base::text::words_of;
use crate::files::base::{number, records};

/// A first line with one of these pairs is a header.
const HEADERS: [[&str; 2]; 5] =
    [["from", "to"], ["source", "target"], ["src", "dst"], ["origin", "destination"], ["x1", "x2"]];

pub(super) fn is_header(line: &str) -> bool {
    let words = words_of(line);
    // Nodes may well be named so, but then seldom in a table.
    let is_table = line.contains([',', ';', '\t']);
    let has = |pair: &[&str; 2]| pair.iter().all(|name| words.iter().any(|word| word == name));
    HEADERS.iter().any(has) || is_table && [["start", "goal"], ["start", "end"]].iter().any(has)
}

pub(super) fn ends(line: &str) -> Option<[String; 2]> {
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
