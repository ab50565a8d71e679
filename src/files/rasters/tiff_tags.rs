//! The tags of a TIFF, through the `tiff` crate.

use std::io::Cursor;

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use crate::files::base::Problem;

/// More images than a pyramid with its masks has.
const MOST_IMAGES: usize = 64;

/// The crate prints to the terminal when it meets a longer text.
const LONGEST_TAG: u64 = 1 << 27;

/// A TIFF, at one of its images.
pub(super) struct Tiff<'a> {
    decoder: Decoder<Cursor<&'a [u8]>>,
    /// How many images may be visited.
    pub images: usize,
}

impl<'a> Tiff<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Problem> {
        let images =
            count_images(bytes).ok_or_else(|| Problem::truncated("the tags of the TIFF reach past its end"))?;
        Ok(Self { decoder: Decoder::new(Cursor::new(bytes)).map_err(Problem::decoding("TIFF"))?, images })
    }

    pub fn go_to(&mut self, image: usize) -> Result<(), Problem> {
        self.decoder.seek_to_image(image).map_err(Problem::decoding("TIFF"))
    }

    pub fn dimensions(&mut self) -> Result<(u32, u32), Problem> {
        self.decoder.dimensions().map_err(Problem::decoding("TIFF"))
    }

    /// Empty if the tag is not there, as for the others.
    pub fn whole_numbers(&mut self, tag: Tag) -> Result<Vec<u64>, Problem> {
        self.decoder.find_tag_unsigned_vec(tag).map(Option::unwrap_or_default).map_err(Problem::decoding("TIFF"))
    }

    pub fn floats(&mut self, tag: Tag) -> Result<Vec<f64>, Problem> {
        let values = self.decoder.find_tag(tag).and_then(|value| value.map(|value| value.into_f64_vec()).transpose());
        Ok(values.map_err(Problem::decoding("TIFF"))?.unwrap_or_default())
    }

    pub fn text(&mut self, tag: Tag) -> Result<String, Problem> {
        let text = self.decoder.find_tag(tag).and_then(|value| value.map(|value| value.into_string()).transpose());
        Ok(text.map_err(Problem::decoding("TIFF"))?.unwrap_or_default())
    }
}

/// Follows the chain of images. `None` if it leaves the file, or a tag claims more values than the file has bytes.
fn count_images(bytes: &[u8]) -> Option<usize> {
    let number = |at: usize, size: usize| {
        let (digits, join) =
            (bytes.get(at..)?.get(..size)?.iter(), |number: u64, byte: &u8| number << 8 | u64::from(*byte));
        Some(if bytes[0] == b'M' { digits.fold(0, join) } else { digits.rfold(0, join) })
    };
    // BigTIFF has wider offsets and counts.
    let (word, short) = if number(2, 2)? == 43 { (8, 8) } else { (4, 2) };
    let mut next = usize::try_from(number(word, word)?).ok()?;
    for images in 1..MOST_IMAGES {
        let mut entry = next.checked_add(short)?;
        for _ in 0..number(next, short)? {
            number(entry + 4, word).filter(|&count| count <= LONGEST_TAG.min(bytes.len() as u64))?;
            entry += 4 + 2 * word;
        }
        next = usize::try_from(number(entry, word)?).ok()?;
        if next == 0 {
            return Some(images);
        }
    }
    Some(MOST_IMAGES - 1)
}
