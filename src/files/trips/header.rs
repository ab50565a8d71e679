//! Which columns of a table hold a trip's id, its start and its goal.

use std::ops::ControlFlow;

use crate::files::base::roles::{is_row_of_units, plain, require};
use crate::files::base::text::quote;
use crate::files::base::{Columns, Match, Problem, Role, Settings, number, records};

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

const ID: Role<'_> = Role::named("id", &["id", "tripid", "queryid"]);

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
    /// The header that a line is, if it names both ends.
    pub fn parse(line: &str, settings: &Settings) -> Result<Option<Self>, Problem> {
        for delimiter in DELIMITERS {
            let names = fields(line, delimiter);
            // Nodes may well be named `start` and `goal`, but then seldom in a table.
            let may_be_a_trip = delimiter.is_none() && names.len() == 2 && !super::pairs::is_header(line);
            if names.len() < 2 || may_be_a_trip && settings.column("from").is_none() {
                continue;
            }
            let has_an_end = |end: usize| {
                let chosen = settings.column(ENDS[end][0]).map(plain);
                let known: Vec<_> = (0..PARTS.len()).flat_map(|part| names_for(end, part)).chain(chosen).collect();
                names.iter().any(|name| known.contains(&plain(name)))
            };
            if !(has_an_end(0) && has_an_end(1)) {
                continue;
            }
            let ends = [columns_of_end(&names, 0, settings)?, columns_of_end(&names, 1, settings)?];
            if ends.iter().all(|columns| !columns.is_empty()) {
                let id = sure_column(&names, ID, settings)?;
                return Ok(Some(Self { delimiter, id, ends, names }));
            }
        }
        Ok(None)
    }

    /// Whether the row under it gives the units of coordinates.
    pub fn has_units_in(&self, row: &str) -> bool {
        self.ends[0].len() > 1 && is_row_of_units(&fields(row, self.delimiter))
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

/// The one column that has all of an end, or those of its numbers.
fn columns_of_end(names: &[String], end: usize, settings: &Settings) -> Result<Vec<usize>, Problem> {
    let key = ENDS[end][0];
    if settings.column(key).is_some() {
        return Ok(Vec::from_iter(sure_column(names, Role::named(key, &[]), settings)?));
    }
    let part = |part: usize| {
        let known = names_for(end, part);
        sure_column(names, Role::named(key, &Vec::from_iter(known.iter().map(String::as_str))), settings)
    };
    Ok(match (part(0)?, part(1)?) {
        (Some(x), Some(y)) => [x, y].into_iter().chain(part(2)?).collect(),
        _ => Vec::from_iter(part(3)?),
    })
}

/// Trips are answered as they arrive, where a warning would be lost among the answers. So a guess counts as a doubt.
fn sure_column(names: &[String], role: Role<'_>, settings: &Settings) -> Result<Option<usize>, Problem> {
    let columns = Columns::new(names);
    match settings.column(role.key) {
        Some("") => Ok(None),
        Some(name) => require(names, name).map(Some),
        None => match columns.find(role)? {
            Some(Match::Guess(_)) => Err(columns.doubt(role)),
            sure => Ok(sure.map(Match::place)),
        },
    }
}

/// The names for one part of one end, with their words joined.
fn names_for(end: usize, part: usize) -> Vec<String> {
    // A letter or a digit stands for an end only beside a coordinate, since nodes have names such as `1` and `node2`.
    let ends = ENDS[end].iter().filter(|word| word.len() > 1 || part < 3);
    let joined =
        ends.flat_map(|end| PARTS[part].iter().flat_map(move |part| [format!("{end}{part}"), format!("{part}{end}")]));
    let mut names: Vec<_> = joined.collect();
    names.dedup();
    names
}

fn fields(row: &str, delimiter: Option<u8>) -> Vec<String> {
    let owned = |_, fields: &[&str]| ControlFlow::Break(fields.iter().map(|&field| field.to_owned()).collect());
    records(row, delimiter, owned).break_value().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(header: &str, row: &str) -> (Option<String>, [String; 2]) {
        Header::parse(header, &Settings::default()).unwrap().unwrap().read(row).unwrap()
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
            assert_eq!(Header::parse(trip, &Settings::default()).unwrap(), None, "{trip}");
        }
        let doubt = Header::parse("origin,source,to", &Settings::default()).unwrap_err().to_string();
        assert!(doubt.contains("column from=NAME") && doubt.contains("origin, source, to"), "{doubt}");
    }
}
