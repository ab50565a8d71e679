//! The samples of a TIFF.
//!
//! The `tiff` crate reads the tags, and other crates decompress. Its own path to the samples is not
//! used: in 0.11.3 it rejects some valid LZW tiles, and it inverts or refuses heights that are marked
//! white-is-zero.

use tiff::tags::Tag;

use super::sample_type::SampleType;
use super::tiff_codecs::decompress;
use super::tiff_tags::Tiff;
use super::values::Values;
use crate::files::base::{Problem, Source};

/// How one image of a TIFF is stored.
pub(super) struct Layout {
    pub width: usize,
    pub height: usize,
    pub bands: usize,
    /// The bands that hold transparency.
    pub alphas: Vec<usize>,
    /// 1 for unsigned integers, 2 for signed ones, 3 for floats.
    format: u64,
    /// Bits in a sample.
    bits: usize,
    /// What the samples stand for: 2 for red, green and blue, 3 for a palette, and so on.
    pub photometric: u64,
    big_endian: bool,
    /// Whether each band has chunks of its own.
    planar: bool,
    compression: u64,
    predictor: u64,
    /// The width and height of a tile or a strip.
    chunk: [usize; 2],
    /// Each chunk's offset and length.
    places: Vec<(u64, u64)>,
}

impl Layout {
    /// Of the image that `tiff` is at.
    pub fn new(tiff: &mut Tiff<'_>, bytes: &[u8], source: &Source<'_>) -> Result<Self, Problem> {
        let (width, height) = tiff.dimensions()?;
        source.allow("cells", &[width.into(), height.into()])?;
        let mut all = |tag| tiff.whole_numbers(tag);
        let tiled = !all(Tag::TileWidth)?.is_empty();
        let (offsets, lengths) =
            if tiled { (Tag::TileOffsets, Tag::TileByteCounts) } else { (Tag::StripOffsets, Tag::StripByteCounts) };
        let places = all(offsets)?.into_iter().zip(all(lengths)?).collect();
        let extras = all(Tag::ExtraSamples)?;
        let mut one = |tag, default: u64| all(tag).map(|values| values.first().copied().unwrap_or(default));
        let chunk = if tiled {
            [one(Tag::TileWidth, 0)?, one(Tag::TileLength, 0)?]
        } else {
            [width.into(), one(Tag::RowsPerStrip, u64::MAX)?.min(height.into())]
        };
        let (bands, bits, format) =
            (one(Tag::SamplesPerPixel, 1)?, one(Tag::BitsPerSample, 1)?, one(Tag::SampleFormat, 1)?);
        if !matches!((format, bits), (1, 1..=23 | 25..32) | (1 | 2, 8 | 16 | 32 | 64) | (3, 16 | 32 | 64)) {
            return Err(Problem::unsupported(format!("a TIFF with {bits}-bit samples of format {format}")));
        }
        if source.allow("samples in one tile", &[chunk[0], chunk[1], bands])? == 0 {
            return Err(Problem::invalid("the TIFF's tiles are empty"));
        }
        let extra_bands = (1..bands as usize).rev().zip(extras.iter().rev());
        Ok(Self {
            width: width as usize,
            height: height as usize,
            bands: bands as usize,
            alphas: extra_bands.filter(|(_, kind)| [1, 2].contains(*kind)).map(|(band, _)| band).collect(),
            format,
            bits: bits as usize,
            photometric: one(Tag::PhotometricInterpretation, 1)?,
            big_endian: bytes[0] == b'M',
            planar: one(Tag::PlanarConfiguration, 1)? == 2,
            compression: one(Tag::Compression, 1)?,
            predictor: one(Tag::Predictor, 1)?,
            chunk: chunk.map(|side| side as usize),
            places,
        })
    }

    /// Full white, if the samples can be shades.
    pub fn white(&self) -> Option<f64> {
        (self.format == 1 && self.bits <= 16).then(|| f64::from((1u32 << self.bits) - 1))
    }

    pub fn sample_type(&self) -> SampleType {
        match (self.format, self.bits) {
            (3, 16) => SampleType::Half,
            (3, _) => SampleType::Double,
            (format, bits) => SampleType::whole(bits, format == 2),
        }
    }

    /// A band, counted from zero, row by row. The chunks that a sparse file leaves out hold `absent`.
    pub fn values(&self, bytes: &[u8], band: usize, absent: f64) -> Result<Values, Problem> {
        Ok(if self.bits <= 16 || (self.format, self.bits) == (3, 32) {
            self.band(bytes, band, absent, |value| value as f32)?.into()
        } else {
            self.band(bytes, band, absent, |value| value)?.into()
        })
    }

    /// The values of a band, each as `convert` makes it.
    fn band<T: Clone + Default>(
        &self,
        bytes: &[u8],
        band: usize,
        absent: f64,
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<T>, Problem> {
        let [chunk_width, chunk_height] = self.chunk;
        let (across, down) = (self.width.div_ceil(chunk_width), self.height.div_ceil(chunk_height));
        let (plane, lane, lanes) = if self.planar { (band, 0, 1) } else { (0, band, self.bands) };
        let places = self.places.get(plane * across * down..(plane + 1) * across * down);
        let places = places.ok_or_else(|| Problem::invalid("the TIFF lists too few tiles for its size"))?;
        let (mut values, row_bytes) =
            (vec![T::default(); self.width * self.height], (chunk_width * lanes * self.bits).div_ceil(8));
        for (index, &(offset, length)) in places.iter().enumerate() {
            let (top, left) = (index / across * chunk_height, index % across * chunk_width);
            let (rows, columns) = (chunk_height.min(self.height - top), chunk_width.min(self.width - left));
            let packed = bytes.get(offset as usize..).and_then(|rest| rest.get(..length as usize));
            let packed =
                packed.ok_or_else(|| Problem::truncated(format!("tile {index} of the TIFF lies past its end")))?;
            let mut data =
                if length == 0 { Vec::new() } else { decompress(self.compression, packed, rows * row_bytes)? };
            for row in 0..rows {
                let cells = &mut values[(top + row) * self.width + left..][..columns];
                let Some(stored) = data.get_mut(row * row_bytes..(row + 1) * row_bytes) else {
                    cells.fill(convert(absent));
                    continue;
                };
                let words = self.words(stored, lanes)?;
                cells
                    .iter_mut()
                    .zip(words[lane..].iter().step_by(lanes))
                    .for_each(|(cell, &word)| *cell = convert(self.value(word)));
            }
        }
        Ok(values)
    }

    /// The bits of each sample in a row, with the predictor undone.
    fn words(&self, row: &mut [u8], lanes: usize) -> Result<Vec<u64>, Problem> {
        if !self.bits.is_multiple_of(8) {
            return Ok(packed_samples(row, self.bits).collect());
        }
        let join = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        // A predictor is part of these three codecs, and means nothing to the others.
        let predictor = if matches!(self.compression, 1 | 32773) { 1 } else { self.predictor };
        if predictor == 3 {
            // Bytes are differenced, after all the highest were put first, then the next, and so on.
            (lanes..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - lanes]));
            let count = row.len() / (self.bits / 8);
            return Ok((0..count).map(|sample| row[sample..].iter().step_by(count).fold(0, join)).collect());
        }
        let word =
            |bytes: &[u8]| if self.big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rfold(0, join) };
        let mut words: Vec<u64> = row.chunks_exact(self.bits / 8).map(word).collect();
        match predictor {
            1 => {}
            2 => (lanes..words.len()).for_each(|at| words[at] = words[at].wrapping_add(words[at - lanes])),
            other => return Err(Problem::unsupported(format!("TIFF predictor {other}"))),
        }
        Ok(words)
    }

    fn value(&self, word: u64) -> f64 {
        let spare = 64 - self.bits;
        match (self.format, self.bits) {
            (1, _) => (word << spare >> spare) as f64,
            (2, _) => ((word << spare) as i64 >> spare) as f64,
            (_, 16) => half::f16::from_bits(word as u16).into(),
            (_, 32) => f32::from_bits(word as u32).into(),
            _ => f64::from_bits(word),
        }
    }
}

/// The samples of so many `bits` that fill some bytes, from the highest bit on.
pub(super) fn packed_samples(bytes: &[u8], bits: usize) -> impl Iterator<Item = u64> {
    (0..8 * bytes.len() / bits).map(move |sample| {
        let (first, end) = (sample * bits, (sample + 1) * bits);
        let around = bytes[first / 8..end.div_ceil(8)].iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        around >> (end.next_multiple_of(8) - end) & ((1 << bits) - 1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_run_across_the_ends_of_bytes() {
        assert!(packed_samples(&[0xab, 0xcd, 0xef], 12).eq([0xabc, 0xdef]));
        assert!(packed_samples(&[0b1010_0111], 3).eq([0b101, 0b001]));
    }
}
