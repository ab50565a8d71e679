//! Numbers with either decimal mark, and with marks for thousands.

use super::Problem;
use super::text::quote;

/// What sets off thousands and is never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// What a word tells of its decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Spelling {
    Plain,
    Decimal(char),
    /// As in `1.200`, where this mark may be either.
    Unclear(char),
}

/// Reads the numbers of one column, or of one file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    /// The decimal mark that these numbers have shown.
    own: Option<char>,
    /// The one that goes if they have shown none: that of the columns beside them.
    usual: Option<char>,
    /// Whether a comma beside decimal points sets off thousands, as in a CSV from an English spreadsheet.
    groups_by_commas: bool,
    /// Whether any word has had a mark that can only be a decimal one.
    has_clear_marks: bool,
    /// A word that was not clear, and what it was taken for.
    pub doubt: Option<(String, f64)>,
}

impl Numbers {
    /// For a file in which commas part the fields.
    pub fn with_points() -> Self {
        Self { usual: Some('.'), groups_by_commas: true, ..Self::default() }
    }

    /// Learns the decimal mark from a word that will be read later.
    pub fn preview(&mut self, word: &str) {
        if let (None, Spelling::Decimal(mark)) = (self.own, spelling(word)) {
            self.own = value(word, mark).map(|_| mark);
            self.has_clear_marks = self.own.is_some();
        }
    }

    /// Lets the columns of a table that have shown no decimal mark go by the others.
    pub fn share_marks(columns: &mut [Self]) {
        let shown = |mark| columns.iter().filter(|column| column.own == Some(mark)).count();
        let usual = ['.', ','].into_iter().find(|&mark| shown(mark) > shown(other(mark)));
        columns.iter_mut().for_each(|column| column.usual = usual.or(column.usual));
    }

    /// What to tell of a word that was not clear.
    pub fn warning(&self) -> Option<String> {
        self.doubt.as_ref().map(|(word, value)| warning_of_doubt(word, *value))
    }

    /// Whether every mark so far could have set off thousands.
    pub fn has_only_unclear_marks(&self) -> bool {
        !self.has_clear_marks
    }

    #[inline]
    pub fn read(&mut self, word: &str, line: usize) -> Result<f64, Problem> {
        short_number(word, self.own == Some('.')).map_or_else(|| self.read_any(word, line), Ok)
    }

    fn read_any(&mut self, word: &str, line: usize) -> Result<f64, Problem> {
        if let (Some('.'), Ok(number)) = (self.own, word.parse()) {
            return Ok(number);
        }
        let ambiguous =
            || Problem::at(line, format!("{} is ambiguous: use one decimal mark, and none for thousands", quote(word)));
        let (spelling, known) = (spelling(word), self.own.or(self.usual));
        let mark = match spelling {
            Spelling::Plain => '.',
            Spelling::Decimal(mark) => mark,
            Spelling::Unclear(mark) => known.unwrap_or(mark),
        };
        let number = value(word, mark).ok_or_else(|| Problem::at(line, format!("{} is not a number", quote(word))))?;
        if spelling != Spelling::Plain && *self.own.get_or_insert(mark) != mark {
            return Err(ambiguous());
        }
        self.has_clear_marks |= matches!(spelling, Spelling::Decimal(_));
        match spelling {
            Spelling::Unclear(',') if mark == '.' && !self.groups_by_commas => return Err(ambiguous()),
            Spelling::Unclear(used) if self.doubt.is_none() && (used != mark || used == ',' && known.is_none()) => {
                self.doubt = Some((word.into(), number));
            }
            _ => {}
        }
        Ok(number)
    }
}

pub(crate) fn warning_of_doubt(word: &str, value: f64) -> String {
    format!("took {} as {value}; its mark could be a decimal one or one for thousands", quote(word))
}

/// The value of a few digits, which may have a point among them if it `has_points`. Both the digits and the power of ten
/// are exact floats, so their quotient is rounded correctly.
#[inline]
fn short_number(word: &str, has_points: bool) -> Option<f64> {
    let (mut digits, mut divisor, mut is_fraction) = (0i64, 1i64, false);
    if word.len() > 15 || !word.as_bytes().first()?.is_ascii_digit() {
        return None;
    }
    for byte in word.bytes() {
        match byte {
            b'0'..=b'9' => {
                (digits, divisor) = (10 * digits + i64::from(byte - b'0'), if is_fraction { 10 * divisor } else { 1 });
            }
            b'.' if has_points && !is_fraction => is_fraction = true,
            _ => return None,
        }
    }
    Some(digits as f64 / divisor as f64)
}

/// A number on its own, in which a lone point or comma is the decimal mark.
pub(crate) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| match spelling(word) {
        Spelling::Plain => value(word, '.'),
        Spelling::Decimal(mark) | Spelling::Unclear(mark) => value(word, mark),
    })
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

fn spelling(word: &str) -> Spelling {
    let Some((at, last)) = word.rmatch_indices(['.', ',']).next() else { return Spelling::Plain };
    let (mark, before, after) =
        (if last == "." { '.' } else { ',' }, word[..at].trim_start_matches(['-', '+', '−']), &word[at + 1..]);
    if before.contains(mark) {
        Spelling::Decimal(other(mark))
    } else if is_first_group(before) && is_group(after) {
        Spelling::Unclear(mark)
    } else {
        Spelling::Decimal(mark)
    }
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.starts_with('0')
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of a word with this decimal mark. Any other marks must part groups of three digits.
fn value(word: &str, mark: char) -> Option<f64> {
    if word.len() > 400 {
        return None;
    }
    if let Some(number) = word.parse().ok().filter(|_| mark == '.') {
        return Some(number);
    }
    let (whole, fraction) =
        word.split_once(mark).map_or((word, String::new()), |(whole, rest)| (whole, format!(".{rest}")));
    let digits = whole.trim_start_matches(['-', '+', '−']);
    let groups: Vec<_> = digits.split(|character| character == other(mark) || SPACERS.contains(&character)).collect();
    let is_sound = groups.len() == 1 || is_first_group(groups[0]) && groups[1..].iter().all(|group| is_group(group));
    let sign = whole[..whole.len() - digits.len()].replace('−', "-");
    format!("{sign}{}{fraction}", groups.concat()).parse().ok().filter(|_| is_sound)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_for_thousands_need_groups_of_three() {
        let words = ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "−1.234.500", "1,5e3"];
        assert_eq!(words.map(|word| number(word).unwrap()), [1234.5, 1234.5, 1234.5, 1234.5, -1_234_500.0, 1500.0]);
        assert_eq!(["1,23,4", "1.2.3", "12 34", "1,2.5", ","].map(number), [None; 5]);
    }

    #[test]
    fn a_short_number_is_the_nearest_float() {
        for word in ["0", "7.", "0.1", "5.8", "1234567.8901234", "999999999999999"] {
            assert_eq!(short_number(word, true), word.parse().ok());
        }
        assert_eq!(["1.2.3", "-1", "1e3", ""].map(|word| short_number(word, true)), [None; 4]);
    }

    #[test]
    fn an_unclear_word_goes_by_the_columns_beside_it() {
        for (beside, expected) in [("0,5", 1200.0), ("0.5", 1.2), ("7", 1.2)] {
            let mut columns = [Numbers::default(), Numbers::default()];
            columns[1].preview(beside);
            Numbers::share_marks(&mut columns);
            assert_eq!((columns[0].read("1.200", 1).unwrap(), columns[0].doubt.is_some()), (expected, expected > 2.0));
        }
    }
}
