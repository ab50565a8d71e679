//! The samples of a TIFF.
//!
//! The `tiff` crate reads the tags, and other crates decompress. Its own path to the samples is not
//! used: in 0.11.3 it rejects some valid LZW tiles, and it inverts or refuses heights that are marked
//! white-is-zero.

use std::io::Read;

use tiff::tags::Tag;

use super::Problem;
use super::geotiff::Tiff;
use super::reader::Source;
use super::values::Values;

/// How the first image of a TIFF is stored.
pub(super) struct Layout {
    pub width: usize,
    pub height: usize,
    pub bands: usize,
    /// The band that holds transparency.
    pub alpha: Option<usize>,
    /// 1 for unsigned integers, 2 for signed ones, 3 for floats.
    format: u64,
    /// Bytes in a sample.
    size: usize,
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
    pub fn new(tiff: &mut Tiff<'_>, bytes: &[u8], source: &Source<'_>) -> Result<Self, Problem> {
        let (width, height) = tiff.dimensions().map_err(Problem::decoding("TIFF"))?;
        source.allow("cells", &[width.into(), height.into()])?;
        let mut all = |tag| {
            tiff.find_tag_unsigned_vec::<u64>(tag).map(Option::unwrap_or_default).map_err(Problem::decoding("TIFF"))
        };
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
        if !matches!((format, bits), (1 | 2, 8 | 16 | 32 | 64) | (3, 32 | 64)) {
            return Err(Problem::unsupported(format!("a TIFF with {bits}-bit samples of format {format}")));
        }
        if source.allow("samples in one tile", &[chunk[0], chunk[1], bands])? == 0 {
            return Err(Problem::invalid("the TIFF's tiles are empty"));
        }
        let alpha = extras
            .iter()
            .rev()
            .position(|&kind| kind == 1 || kind == 2)
            .and_then(|from_end| (bands as usize).checked_sub(from_end + 1));
        Ok(Self {
            width: width as usize,
            height: height as usize,
            bands: bands as usize,
            alpha: alpha.filter(|&band| band > 0),
            format,
            size: bits as usize / 8,
            big_endian: bytes[0] == b'M',
            planar: one(Tag::PlanarConfiguration, 1)? == 2,
            compression: one(Tag::Compression, 1)?,
            predictor: one(Tag::Predictor, 1)?,
            chunk: chunk.map(|side| side as usize),
            places,
        })
    }

    pub fn is_single_float(&self) -> bool {
        (self.format, self.size) == (3, 4)
    }

    /// Full white, if the samples can be shades.
    pub fn white(&self) -> Option<f64> {
        (self.format == 1 && self.size <= 2).then(|| f64::from((1u32 << (8 * self.size)) - 1))
    }

    /// The first band, row by row. Transparent cells and absent chunks are NaN.
    pub fn first_band(&self, bytes: &[u8]) -> Result<Values, Problem> {
        let mut values: Values = if self.size <= 2 || self.is_single_float() {
            self.band(bytes, 0, |value| value as f32)?.into()
        } else {
            self.band(bytes, 0, |value| value)?.into()
        };
        if let Some(band) = self.alpha {
            let mut is_clear = self.band(bytes, band, |alpha| alpha == 0.0)?.into_iter();
            values.drop_voids(|_| is_clear.next() == Some(true));
        }
        Ok(values)
    }

    /// The values of a band, each as `convert` makes it.
    fn band<T: Clone + Default>(
        &self,
        bytes: &[u8],
        band: usize,
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<T>, Problem> {
        let [chunk_width, chunk_height] = self.chunk;
        let (across, down) = (self.width.div_ceil(chunk_width), self.height.div_ceil(chunk_height));
        let (plane, lane, lanes) = if self.planar { (band, 0, 1) } else { (0, band, self.bands) };
        let places = self.places.get(plane * across * down..(plane + 1) * across * down);
        let places = places.ok_or_else(|| Problem::invalid("the TIFF lists too few tiles for its size"))?;
        let (mut values, row_bytes) = (vec![T::default(); self.width * self.height], chunk_width * lanes * self.size);
        for (index, &(offset, length)) in places.iter().enumerate() {
            let (top, left) = (index / across * chunk_height, index % across * chunk_width);
            let (rows, columns) = (chunk_height.min(self.height - top), chunk_width.min(self.width - left));
            let packed = bytes.get(offset as usize..).and_then(|rest| rest.get(..length as usize));
            let packed =
                packed.ok_or_else(|| Problem::truncated(format!("tile {index} of the TIFF lies past its end")))?;
            let mut data = if length == 0 { Vec::new() } else { self.decompress(packed, rows * row_bytes)? };
            for row in 0..rows {
                let cells = &mut values[(top + row) * self.width + left..][..columns];
                let Some(stored) = data.get_mut(row * row_bytes..(row + 1) * row_bytes) else {
                    cells.fill(convert(f64::NAN));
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

    /// The first `size` bytes of a chunk.
    fn decompress(&self, packed: &[u8], size: usize) -> Result<Vec<u8>, Problem> {
        let damaged =
            |error: &dyn std::fmt::Display| Problem::invalid(format!("a tile of the TIFF is damaged: {error}"));
        // A little more than is needed, so that a stream of the right length meets its checksum.
        let read = |stream: &mut dyn Read| {
            let mut data = Vec::new();
            stream.take(size as u64 + 1).read_to_end(&mut data).map(|_| data).map_err(|error| damaged(&error))
        };
        let data = match self.compression {
            1 => packed.to_vec(),
            5 => {
                let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
                let (mut data, mut filled, mut rest) = (vec![0; size], 0, packed);
                while filled < size {
                    let step = decoder.decode_bytes(rest, &mut data[filled..]);
                    (filled, rest) = (filled + step.consumed_out, &rest[step.consumed_in..]);
                    if step.status.is_err() || step.consumed_in + step.consumed_out == 0 {
                        break;
                    }
                }
                data.truncate(filled);
                data
            }
            8 | 32946 => read(&mut flate2::read::ZlibDecoder::new(packed))?,
            32773 => unpack_bits(packed, size),
            50000 => read(&mut ruzstd::decoding::StreamingDecoder::new(packed).map_err(|error| damaged(&error))?)?,
            other => {
                let names = [
                    (6, "JPEG"),
                    (7, "JPEG"),
                    (34712, "JPEG 2000"),
                    (34887, "LERC"),
                    (34925, "LZMA"),
                    (50001, "WebP"),
                    (50002, "JPEG XL"),
                ];
                let name = names
                    .iter()
                    .find(|(code, _)| *code == other)
                    .map_or(format!("type {other}"), |(_, name)| (*name).into());
                return Err(Problem::unsupported(format!("{name} compression (use DEFLATE, LZW or ZSTD)")));
            }
        };
        if data.len() < size { Err(damaged(&"it is too short")) } else { Ok(data) }
    }

    /// The bits of each sample in a row, with the predictor undone.
    fn words(&self, row: &mut [u8], lanes: usize) -> Result<Vec<u64>, Problem> {
        let join = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        // A predictor is part of these three codecs, and means nothing to the others.
        let predictor = if matches!(self.compression, 1 | 32773) { 1 } else { self.predictor };
        if predictor == 3 {
            // Bytes are differenced, after all the highest were put first, then the next, and so on.
            (lanes..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - lanes]));
            let count = row.len() / self.size;
            return Ok((0..count).map(|sample| row[sample..].iter().step_by(count).fold(0, join)).collect());
        }
        let word =
            |bytes: &[u8]| if self.big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rfold(0, join) };
        let mut words: Vec<u64> = row.chunks_exact(self.size).map(word).collect();
        match predictor {
            1 => {}
            2 => (lanes..words.len()).for_each(|at| words[at] = words[at].wrapping_add(words[at - lanes])),
            other => return Err(Problem::unsupported(format!("TIFF predictor {other}"))),
        }
        Ok(words)
    }

    fn value(&self, word: u64) -> f64 {
        let spare = 64 - 8 * self.size;
        match (self.format, self.size) {
            (1, _) => (word << spare >> spare) as f64,
            (2, _) => ((word << spare) as i64 >> spare) as f64,
            (_, 4) => f32::from_bits(word as u32).into(),
            _ => f64::from_bits(word),
        }
    }
}

/// PackBits: a count, then that many bytes as they are, or one byte to repeat.
fn unpack_bits(mut packed: &[u8], size: usize) -> Vec<u8> {
    let mut data = Vec::new();
    while let Some((&count, rest)) = packed.split_first().filter(|_| data.len() < size) {
        let (run, repeats) = match count {
            0..128 => (usize::from(count) + 1, 1),
            128 => (0, 0),
            _ => (1, 257 - usize::from(count)),
        };
        let Some((run, rest)) = rest.split_at_checked(run) else { break };
        (0..repeats).for_each(|_| data.extend_from_slice(run));
        packed = rest;
    }
    data
}
