//! Text as people save it.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Problem;

/// The encoding is guessed from about so many bytes.
const SAMPLE: usize = 1 << 16;

/// Decodes text by its byte-order mark, the encoding that the user or the XML names, or its look. Every line
/// then ends in `\n` alone. It also returns the name of the encoding, if that was a guess.
pub(crate) fn decode<'b>(
    bytes: &'b [u8],
    chosen: Option<&str>,
) -> Result<(Cow<'b, str>, Option<&'static str>), Problem> {
    let unknown = |name| Problem::unsupported(format!("the encoding {}", quote(name)));
    let chosen = chosen.map(|name| Encoding::for_label(name.as_bytes()).ok_or_else(|| unknown(name))).transpose()?;
    let known = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(Problem::unsupported("UTF-32 text")),
        [0xef, 0xbb, 0xbf, ..] => Some(UTF_8),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => chosen.or_else(|| std::str::from_utf8(bytes).is_ok().then_some(UTF_8)).or_else(|| declared_in_xml(bytes)),
    };
    let encoding = known.map_or_else(|| guess(bytes), Ok)?;
    let (text, is_damaged) = encoding.decode_with_bom_removal(bytes);
    if is_damaged {
        let line = text.split('\u{fffd}').next().map_or(1, |before| before.split('\n').count());
        return Err(Problem::at(line, format!("the text is not valid {}; it may be truncated", encoding.name())));
    }
    Ok((with_plain_line_ends(text), known.is_none().then(|| encoding.name())))
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let name = head.strip_prefix("<?xml")?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(name.as_bytes()).filter(|&encoding| encoding.output_encoding() != UTF_8)
}

/// The code page of text that is not UTF-8.
pub(crate) fn guess(bytes: &[u8]) -> Result<&'static Encoding, Problem> {
    if bytes.contains(&0) {
        return Err(Problem::unsupported("the format of this file, which is not text,"));
    }
    let (mut detector, mut fed) = (EncodingDetector::new(Iso2022JpDetection::Deny), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
        let line = &line[..line.len().min(SAMPLE)];
        detector.feed(line, false);
        fed += line.len();
        if fed >= SAMPLE {
            break;
        }
    }
    Ok(detector.guess(None, Utf8Detection::Deny))
}

fn with_plain_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains('\r') && !text.starts_with('\u{feff}') && !text.ends_with('\u{1a}') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    for line in text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').split_inclusive('\n') {
        let (line, end) = line.strip_suffix('\n').map_or((line, ""), |line| (line.trim_end_matches('\r'), "\n"));
        plain.extend(line.split('\r').flat_map(|part| ["\n", part]).skip(1).chain([end]));
    }
    Cow::Owned(plain)
}

/// The lines that are not blank, trimmed, each after its number.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
}

/// A word from a file, short and harmless enough for a message.
pub(crate) fn quote(word: &str) -> String {
    let short: String = word.chars().take(40).collect();
    format!("{short:?}{}", if short.len() < word.len() { "…" } else { "" })
}

/// The words of a name such as `Length (m)`, `length_m` or `lengthM`, in lower case.
pub(crate) fn words_of(name: &str) -> Vec<String> {
    let (mut words, mut was_lower) = (vec![String::new()], false);
    for character in name.chars() {
        if !character.is_alphanumeric() || character.is_uppercase() && was_lower {
            words.push(String::new());
        }
        words
            .last_mut()
            .into_iter()
            .filter(|_| character.is_alphanumeric())
            .for_each(|word| word.extend(character.to_lowercase()));
        was_lower = character.is_lowercase();
    }
    words.retain(|word| !word.is_empty());
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_becomes_one() {
        assert_eq!(decode(b"\xef\xbb\xbfa\r\nb\r\r\nc\rd\n\x1a", None).unwrap(), ("a\nb\nc\nd\n".into(), None));
    }

    #[test]
    fn a_code_page_is_declared_chosen_or_guessed() {
        let text = |bytes, chosen| decode(bytes, chosen).unwrap().0;
        assert!(text(b"<?xml version='1.0' encoding='windows-1250'?>\xb3", None).ends_with('ł'));
        assert_eq!(text(b"\xb3", Some("cp1250")), "ł");
        assert_eq!(text(b"\xcc\xee\xf1\xea\xe2\xe0,\xd2\xe2\xe5\xf0\xfc,1", None), "Москва,Тверь,1");
    }

    #[test]
    fn a_name_falls_into_its_words() {
        assert_eq!(["Length (m)", "length_m", "lengthM"].map(words_of), [["length", "m"]; 3]);
    }
}
