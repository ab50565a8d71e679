//! The rows of a table in an SQLite file, which is all that a GeoPackage needs of one.
//!
//! A table is a tree of pages. Its leaves hold a record for each row, and a long record goes on in a chain of further pages.

use std::cell::RefCell;

use crate::files::base::Problem;

pub(super) const SIGNATURE: &[u8] = b"SQLite format 3\0";

/// The file's own header, which lies in the first page.
const HEADER: usize = 100;

/// The kinds of page in a table's tree.
const BRANCH: u8 = 5;
const LEAF: u8 = 13;

/// The words that begin a table's constraints, after its columns.
const CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value {
    #[default]
    Null,
    Whole(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

pub(super) struct Table {
    pub columns: Vec<String>,
    /// Each has a value for every column.
    pub rows: Vec<Vec<Value>>,
}

pub(super) struct Database<'a> {
    bytes: &'a [u8],
    /// The bytes of a page, and how many of them it uses.
    page_size: usize,
    usable: usize,
    /// No page belongs to two rows or tables, so one that is met again shows damage. That bounds all work by the size of the file.
    is_met: RefCell<Vec<bool>>,
    /// The kind, the name, the owner, the first page and the SQL of all that it holds.
    schema: Vec<Vec<Value>>,
}

fn damaged() -> Problem {
    Problem::invalid("its SQLite data is damaged")
}

impl Value {
    pub fn text(&self) -> String {
        match self {
            Self::Whole(number) => number.to_string(),
            Self::Real(number) => number.to_string(),
            Self::Text(text) => text.clone(),
            Self::Null | Self::Blob(_) => String::new(),
        }
    }
}

impl Table {
    pub fn column(&self, name: &str) -> Result<usize, Problem> {
        self.columns.iter().position(|column| column.eq_ignore_ascii_case(name)).ok_or_else(damaged)
    }
}

impl<'a> Database<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        let header = bytes.get(..HEADER).ok_or_else(|| Problem::truncated("its SQLite header ends early"))?;
        let page_size = match whole(&header[16..18]) {
            1 => 1 << 16,
            size => size as usize,
        };
        if !header.starts_with(SIGNATURE) || page_size < 512 || !page_size.is_power_of_two() {
            return Err(Problem::invalid("it has no header of an SQLite file"));
        }
        if whole(&header[56..60]) > 1 {
            return Err(Problem::unsupported("an SQLite file in UTF-16"));
        }
        // The number of pages counts if the two counters of changes agree.
        let claimed = if header[24..28] == header[92..96] { whole(&header[28..32]) as usize } else { 0 };
        if !bytes.len().is_multiple_of(page_size) || bytes.len() / page_size < claimed {
            return Err(Problem::truncated("it lacks some of its pages"));
        }
        let (usable, is_met) = (page_size - usize::from(header[20]), vec![false; bytes.len() / page_size].into());
        let mut database = Self { bytes, page_size, usable, is_met, schema: Vec::new() };
        database.schema = database.rows(1, 5, None)?;
        Ok(database)
    }

    /// The table of this name, if there is one.
    pub fn table(&self, name: &str) -> Result<Option<Table>, Problem> {
        let Some(entry) = self.schema.iter().find(|entry| entry[1].text().eq_ignore_ascii_case(name)) else {
            return Ok(None);
        };
        let (Value::Whole(root @ 1..), sql) = (&entry[3], entry[4].text()) else {
            return Err(Problem::unsupported("a layer that is a view"));
        };
        let definitions = definitions(&sql);
        let is_row_id = |definition: &Vec<String>| {
            let words = definition[1..].join(" ").to_lowercase();
            words.starts_with("integer ") && words.contains("primary key")
        };
        let rows = self.rows(*root as u64, definitions.len(), definitions.iter().position(is_row_id))?;
        Ok(Some(Table { columns: definitions.into_iter().map(|mut words| words.swap_remove(0)).collect(), rows }))
    }

    /// The rows of the tree with this `root`, each of this `width`. One column may stand for the row's number.
    fn rows(&self, root: u64, width: usize, row_id: Option<usize>) -> Result<Vec<Vec<Value>>, Problem> {
        let (mut pending, mut rows, mut bytes_left) = (vec![root], Vec::new(), self.bytes.len());
        while let Some(number) = pending.pop() {
            let page = self.page(number).ok_or_else(damaged)?;
            let header = &page[if number == 1 { HEADER } else { 0 }..];
            let start = if header[0] == BRANCH { 12 } else { 8 };
            let pointers = header.get(start..start + 2 * whole(&header[3..5]) as usize).ok_or_else(damaged)?;
            let cells = pointers.chunks(2).map(|pointer| page.get(whole(pointer) as usize..).ok_or_else(damaged));
            match header[0] {
                BRANCH => {
                    pending.push(whole(&header[8..12]));
                    for cell in cells.rev() {
                        pending.push(whole(cell?.get(..4).ok_or_else(damaged)?));
                    }
                }
                LEAF => {
                    for cell in cells {
                        let (id, record) = self.record(cell?).ok_or_else(damaged)?;
                        bytes_left = bytes_left.checked_sub(record.len().max(width / 8)).ok_or_else(damaged)?;
                        let mut row = values_of(&record, width).ok_or_else(damaged)?;
                        row_id.into_iter().for_each(|column| row[column] = Value::Whole(id));
                        rows.push(row);
                    }
                }
                _ => return Err(damaged()),
            }
        }
        Ok(rows)
    }

    /// The page with this number from 1, unless it has been met before.
    fn page(&self, number: u64) -> Option<&'a [u8]> {
        let index = usize::try_from(number).ok()?.checked_sub(1)?;
        let was_met = std::mem::replace(self.is_met.borrow_mut().get_mut(index)?, true);
        (!was_met).then(|| &self.bytes[index * self.page_size..][..self.usable])
    }

    /// The number of a leaf's row, and all of its record.
    fn record(&self, mut cell: &[u8]) -> Option<(i64, Vec<u8>)> {
        let (size, id) = (usize::try_from(varint(&mut cell)?).ok()?, varint(&mut cell)? as i64);
        // The format fixes how much of a long record stays in its leaf.
        let (most, least) = (self.usable - 35, (self.usable - 12) * 32 / 255 - 23);
        let filling = least + size.saturating_sub(least) % (self.usable - 4);
        let local = [size, filling].into_iter().find(|&local| local <= most).unwrap_or(least);
        let (mut record, mut link) = (cell.get(..local)?.to_vec(), &cell[local..]);
        while record.len() < size {
            link = self.page(whole(link.get(..4)?))?;
            record.extend(link[4..].iter().take(size - record.len()));
        }
        Some((id, record))
    }
}

/// The first so many values of a record. Its header has the type of each, and columns that were added later have none.
fn values_of(record: &[u8], width: usize) -> Option<Vec<Value>> {
    let mut types = record;
    let header = usize::try_from(varint(&mut types)?).ok()?;
    let (mut types, mut rest) = (record.get(record.len() - types.len()..header)?, &record[header..]);
    let mut values = Vec::new();
    while !types.is_empty() && values.len() < width {
        let kind = usize::try_from(varint(&mut types)?).ok()?;
        let size = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0].get(kind).copied().unwrap_or_else(|| (kind - 12) / 2);
        let bytes = rest.split_off(..size)?;
        values.push(match kind {
            1..=6 => Value::Whole((whole(bytes) << (64 - 8 * size)) as i64 >> (64 - 8 * size)),
            7 => Value::Real(f64::from_bits(whole(bytes))),
            8 | 9 => Value::Whole(kind as i64 - 8),
            0 | 10 | 11 => Value::Null,
            _ if kind % 2 == 0 => Value::Blob(bytes.into()),
            _ => Value::Text(String::from_utf8_lossy(bytes).into()),
        });
    }
    values.resize(width, Value::Null);
    Some(values)
}

/// The number in some bytes, the highest first.
fn whole(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Takes a number of up to nine bytes. Each but the ninth has seven bits of it, and one that says whether more follow.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        number = number << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(number);
        }
    }
    Some(number << 8 | u64::from(*bytes.split_off_first()?))
}

/// The words of each column's definition in the SQL that made a table. The first is its name.
fn definitions(sql: &str) -> Vec<Vec<String>> {
    let (mut definitions, mut depth, mut rest) = (vec![Vec::new()], 0, sql);
    while let Some(first) = rest.chars().next() {
        let marks = [["\"", "\""], ["`", "`"], ["'", "'"], ["[", "]"], ["--", "\n"], ["/*", "*/"]];
        let enclosed = marks.iter().find_map(|[open, close]| {
            rest.strip_prefix(open).map(|after| after.split_once(close).unwrap_or((after, "")))
        });
        let is_of_a_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let length = if is_of_a_word(first) {
            rest.find(|letter| !is_of_a_word(letter)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        let word;
        (word, rest) = enclosed.unwrap_or(rest.split_at(length));
        match (first, depth, definitions.last_mut()) {
            ('(', ..) => depth += 1,
            (')', ..) => depth -= 1,
            (',', 1, _) => definitions.push(Vec::new()),
            (_, 1, Some(words))
                if words.is_empty() && is_of_a_word(first) && CONSTRAINTS.contains(&&*word.to_lowercase()) =>
            {
                break;
            }
            ('"' | '`' | '\'' | '[', 1, Some(words)) => words.push(word.to_owned()),
            (_, 1, Some(words)) if is_of_a_word(first) => words.push(word.to_owned()),
            _ => {}
        }
    }
    definitions.retain(|words| !words.is_empty());
    definitions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_told_from_comments_and_constraints() {
        let sql = "CREATE TABLE \"a(b\" (\"fid\" INTEGER PRIMARY KEY, -- one, two\n [the geom] POLYGON, size DECIMAL(3, 2) \
            DEFAULT 'x,y', \"check\" TEXT, CONSTRAINT c UNIQUE (fid, size))";
        assert_eq!(
            Vec::from_iter(definitions(sql).iter().map(|words| &*words[0])),
            ["fid", "the geom", "size", "check"]
        );
    }

    #[test]
    fn a_record_has_the_values_that_its_types_say() {
        let record = [5, 0, 2, 9, 17, 0xff, 0x38, b'h', b'i'];
        let expected = [Value::Null, Value::Whole(-200), Value::Whole(1), Value::Text("hi".into()), Value::Null];
        assert_eq!(values_of(&record, 5).unwrap(), expected);
        assert_eq!(varint(&mut &[0x81, 0x00][..]), Some(128));
    }
}
