//! Text as people save it.

use std::borrow::Cow;

use super::Problem;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n` alone.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Problem> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        let mut text = String::with_capacity(pairs.len());
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            text.push(character.map_err(|_| Problem::at(text.split('\n').count(), "the text is not valid UTF-16"))?);
        }
        if rest.is_empty() {
            Ok(Cow::Owned(text))
        } else {
            Err(Problem::truncated("its UTF-16 text ends in half a character"))
        }
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(Problem::unsupported("UTF-32 text")),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => wide(bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => wide(bytes, u16::from_be_bytes)?,
        _ => Cow::Borrowed(std::str::from_utf8(bytes).map_err(|error| {
            let line = bytes[..error.valid_up_to()].split(|&byte| byte == b'\n').count();
            Problem::at(line, "the encoding is neither UTF-8 nor UTF-16; save the file as UTF-8")
        })?),
    };
    if !text.contains('\r') && !text.starts_with('\u{feff}') && !text.ends_with('\u{1a}') {
        return Ok(text);
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(Cow::Owned(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")))
}

/// The lines that are not blank, trimmed, each after its number.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// A word from a file, short and harmless enough for a message.
pub(super) fn quote(word: &str) -> String {
    let short: String = word.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < word.len() { "…" } else { "" })
}

/// Reads the numbers of one file. It takes decimal commas, but not beside decimal points, where a
/// comma may as well set off thousands.
#[derive(Debug, Default)]
pub(super) struct Numbers {
    /// The decimal mark that the file has used.
    mark: Option<char>,
}

impl Numbers {
    /// For a file in which commas part the fields.
    pub fn with_points() -> Self {
        Self { mark: Some('.') }
    }

    pub fn read(&mut self, word: &str, line: usize) -> Result<f64, Problem> {
        let number = number(word).ok_or_else(|| Problem::at(line, format!("{} is not a number", quote(word))))?;
        match word.chars().find(|character| matches!(character, '.' | ',')) {
            Some(mark) if *self.mark.get_or_insert(mark) != mark => Err(Problem::at(
                line,
                format!("{} is ambiguous: use one decimal mark, and none for thousands", quote(word)),
            )),
            _ => Ok(number),
        }
    }
}

/// A number with either decimal mark.
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.replace(',', ".").replace('−', "-").parse().ok())
}
