//! Which columns of a table hold a trip's id, its start and its goal.

use std::ops::ControlFlow;

use crate::files::base::text::{quote, words_of};
use crate::files::base::{number, records};

/// The words for the start, and those for the goal. A name may join one to a word for a part of that place, on either side.
const ENDS: [&[&str]; 2] = [
    &["from", "source", "src", "origin", "orig", "start", "o", "1"],
    &["to", "target", "dst", "destination", "dest", "goal", "end", "d", "2"],
];

/// The words for the parts of a place: its x, its y and its heading, and then for a node.
const PARTS: [&[&str]; 4] = [
    &["x", "lon", "lng", "long", "longitude", "easting"],
    &["y", "lat", "latitude", "northing"],
    &["heading"],
    &["", "node", "nodeid", "id"],
];

const IDS: [&str; 3] = ["id", "tripid", "queryid"];

/// What can part fields, the likeliest first. `None` is for spaces.
const DELIMITERS: [Option<u8>; 5] = [Some(b'\t'), Some(b';'), Some(b','), Some(b'|'), None];

#[derive(Debug, PartialEq)]
pub(super) struct Header {
    delimiter: Option<u8>,
    names: Vec<String>,
    id: Option<usize>,
    /// For each end, the one column that has all of it, or those of its numbers.
    ends: [Vec<usize>; 2],
}

impl Header {
    /// The header that a line is, if it names both ends. The error is for a person.
    pub fn parse(line: &str) -> Result<Option<Self>, String> {
        for delimiter in DELIMITERS {
            let names = fields(line, delimiter);
            let joined: Vec<_> = names.iter().map(|name| words_of(name).concat()).collect();
            let only = |is_such: &dyn Fn(&str) -> bool| match Vec::from_iter(
                (0..names.len()).filter(|&at| is_such(&joined[at])),
            )[..]
            {
                [one, other, ..] => Err(format!(
                    "the columns {} and {} mean the same; rename one",
                    quote(&names[one]),
                    quote(&names[other])
                )),
                ref found => Ok(found.first().copied()),
            };
            let is_trip = |name: &str| (0..2).any(|end| (0..PARTS.len()).any(|part| is_named(name, end, part)));
            // Nodes may well be named `start` and `goal`, but then seldom in a table.
            let may_be_a_trip = delimiter.is_none() && names.len() == 2 && !super::pairs::is_header(line);
            if may_be_a_trip || joined.iter().filter(|name| is_trip(name)).count() < 2 {
                continue;
            }
            let columns = |end: usize| {
                let part = |part: usize| only(&|name| is_named(name, end, part));
                Ok::<_, String>(match (part(0)?, part(1)?) {
                    (Some(x), Some(y)) => [x, y].into_iter().chain(part(2)?).collect(),
                    _ => Vec::from_iter(part(3)?),
                })
            };
            let ends = [columns(0)?, columns(1)?];
            if ends.iter().all(|columns| !columns.is_empty()) {
                let id = IDS.iter().find_map(|id| only(&|name| name == *id).transpose()).transpose()?;
                return Ok(Some(Self { delimiter, id, ends, names }));
            }
        }
        Ok(None)
    }

    /// Whether it has just a start and then a goal. Its rows can then be written as those without a header.
    pub fn is_a_pair(&self) -> bool {
        self.names.len() == 2 && self.ends[0] == [0]
    }

    /// Whether a line is a whole row whose first field is an id.
    pub fn begins_with_id(&self, line: &str) -> bool {
        self.id == Some(0) && self.delimiter.is_some() && fields(line, self.delimiter).len() == self.names.len()
    }

    /// Whether a row ends inside a quoted field, which then goes on in the next line.
    pub fn goes_on(&self, row: &str) -> bool {
        let is_open = || fields(&format!("{row}\n."), self.delimiter).last().is_some_and(|last| last.ends_with("\n."));
        self.delimiter.is_some() && row.contains('"') && is_open()
    }

    /// The id and the two ends in a row. The error is for a person.
    pub fn read(&self, row: &str) -> Result<(Option<String>, [String; 2]), String> {
        let (fields, width) = (fields(row, self.delimiter), self.names.len());
        let needed = self.ends.iter().flatten().chain(&self.id).max().map_or(0, |last| last + 1);
        if fields.len() < needed || fields.iter().skip(width).any(|field| !field.is_empty()) {
            let hint = if fields.len() > width {
                "; a place or a name with a comma or a space in it needs quotes"
            } else {
                ""
            };
            return Err(format!("the row has {} fields, and the table has {width}{hint}", fields.len()));
        }
        let wrong = |at: usize, what| {
            format!("column {} holds {}, which is no {what}", quote(&self.names[at]), quote(&fields[at]))
        };
        let place = |columns: &[usize]| match *columns {
            [whole] => {
                Some(fields[whole].clone()).filter(|place| !place.is_empty()).ok_or_else(|| wrong(whole, "place"))
            }
            _ => {
                let given = columns.iter().enumerate().filter(|&(part, &at)| part < 2 || !fields[at].is_empty());
                let numbers = given.map(|(_, &at)| {
                    number(&fields[at]).map(|_| fields[at].replace(',', ".")).ok_or_else(|| wrong(at, "number"))
                });
                Ok(numbers.collect::<Result<Vec<_>, _>>()?.join(","))
            }
        };
        Ok((self.id.map(|at| fields[at].clone()), [place(&self.ends[0])?, place(&self.ends[1])?]))
    }
}

/// Whether the words of a column's name, all joined, are those for one part of one end.
fn is_named(name: &str, end: usize, part: usize) -> bool {
    // A letter or a digit stands for an end only beside a coordinate, since nodes have names such as `1` and `node2`.
    let ends = ENDS[end].iter().filter(|word| word.len() > 1 || part < 3);
    ends.flat_map(|word| [name.strip_prefix(word), name.strip_suffix(word)])
        .flatten()
        .any(|rest| PARTS[part].contains(&rest))
}

fn fields(row: &str, delimiter: Option<u8>) -> Vec<String> {
    let owned = |_, fields: &[&str]| ControlFlow::Break(fields.iter().map(|&field| field.to_owned()).collect());
    records(row, delimiter, owned).break_value().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(header: &str, row: &str) -> (Option<String>, [String; 2]) {
        Header::parse(header).unwrap().unwrap().read(row).unwrap()
    }

    #[test]
    fn columns_are_found_in_any_order_and_under_many_names() {
        let expected = (Some("007".into()), ["1.5,2".into(), "3,4".into()]);
        assert_eq!(read("note,to_y,to_x,ID,from_x,from_y", "far,4,3,007,1.5,2"), expected);
        assert_eq!(read("id;Origin Lat;Origin Lon;destLat;destLon", "007;2;1,5;4;3"), expected);
        assert_eq!(read("x1 y1 x2 y2 trip_id", "1.5 2 3 4 007"), expected);
        assert_eq!(read("target,id,source", "\"3,4\",007,\"1.5,2\""), expected);
    }

    #[test]
    fn a_trip_is_no_header_and_a_doubt_is_an_error() {
        for trip in ["1 2", "1,2", "node1,node2", "start goal", "x1,y1"] {
            assert_eq!(Header::parse(trip), Ok(None), "{trip}");
        }
        assert!(Header::parse("from,source,to").unwrap_err().contains("rename one"));
    }
}
