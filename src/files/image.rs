//! PNG and PGM.

use std::io::Cursor;

use super::raster::Meaning;
use super::reader::Source;
use super::{Problem, Raster};

/// Pixels, row by row.
pub(super) struct Image {
    pub width: usize,
    pub height: usize,
    pub white: u16,
    /// Grey, grey and alpha, RGB, or RGB and alpha.
    channels: usize,
    samples: Vec<u16>,
}

impl Image {
    pub fn read(bytes: &[u8], source: &Source<'_>) -> Result<Self, Problem> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => png(bytes, source),
            [b'P', b'2' | b'5', ..] => pgm(bytes, source),
            [] | [_] => Err(Problem::truncated("it is empty")),
            _ => Err(Problem::unsupported("an image that is neither PNG nor PGM")),
        }
    }

    /// Each pixel's colour channels, and its alpha.
    pub fn pixels(&self) -> impl Iterator<Item = (&[u16], u16)> {
        let colours = if self.channels < 3 { 1 } else { 3 };
        self.samples
            .chunks_exact(self.channels)
            .map(move |pixel| (&pixel[..colours], pixel.get(colours).copied().unwrap_or(self.white)))
    }
}

/// An image as a raster of its first channel. Fully transparent pixels are missing.
pub(super) fn heights(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    let image = Image::read(bytes, source)?;
    let coloured = image
        .pixels()
        .filter(|(colour, alpha)| *alpha > 0 && colour.iter().any(|&channel| channel != colour[0]))
        .count();
    if coloured > 0 {
        source.warn(format!("{coloured} pixels are not grey; their red channel gives the height"));
    }
    let values: Vec<f64> =
        image.pixels().map(|(colour, alpha)| if alpha == 0 { f64::NAN } else { colour[0].into() }).collect();
    let grid = source.grid(image.width, image.height, None)?;
    Ok(Raster::new(source, grid, values, Meaning::Shades(image.white.into())))
}

fn png(bytes: &[u8], source: &Source<'_>) -> Result<Image, Problem> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    // Palettes become colours, and a transparent colour becomes alpha.
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, height) = decoder.read_header_info().map_err(Problem::decoding("PNG"))?.size();
    source.allow("cells", &[width.into(), height.into()])?;
    let mut reader = decoder.read_info().map_err(Problem::decoding("PNG"))?;
    let mut buffer = vec![0; reader.output_buffer_size().ok_or_else(|| Problem::unsupported("a PNG of this size"))?];
    let frame = reader.next_frame(&mut buffer).map_err(Problem::decoding("PNG"))?;
    reader.finish().map_err(Problem::decoding("PNG"))?;
    let white = if frame.bit_depth == png::BitDepth::Sixteen { u16::MAX } else { 255 };
    let samples = widen(&buffer[..frame.buffer_size()], white);
    Ok(Image {
        width: frame.width as usize,
        height: frame.height as usize,
        white,
        channels: frame.color_type.samples(),
        samples,
    })
}

/// Netpbm's grey maps, in text (P2) or in bytes (P5).
fn pgm(bytes: &[u8], source: &Source<'_>) -> Result<Image, Problem> {
    let mut words = Words { rest: &bytes[2..] };
    let mut field = |name: &str| {
        words.next().unwrap_or_else(|| Err(Problem::truncated(format!("the PGM header lacks its {name}"))))
    };
    let (width, height, white) = (field("width")?, field("height")?, field("greatest value")?);
    let cells = source.allow("cells", &[width, height])?;
    let white = u16::try_from(white).ok().filter(|&white| white > 0);
    let white = white.ok_or_else(|| Problem::invalid("the greatest value of a PGM must be from 1 to 65535"))?;
    let samples = if bytes[1] == b'5' {
        // One white-space character ends the header.
        let data = words.rest.get(1..).unwrap_or_default();
        widen(&data[..data.len().min(cells * if white > 255 { 2 } else { 1 })], white)
    } else {
        words.take(cells).map(|word| Ok(word?.min(u16::MAX.into()) as u16)).collect::<Result<_, Problem>>()?
    };
    if samples.len() < cells {
        return Err(Problem::truncated(format!("it has {} of {cells} pixels", samples.len())));
    }
    if samples.iter().any(|&sample| sample > white) {
        return Err(Problem::invalid(format!("a pixel is over the greatest value, {white}")));
    }
    Ok(Image { width: width as usize, height: height as usize, white, channels: 1, samples })
}

/// Both formats store wide samples high byte first.
fn widen(bytes: &[u8], white: u16) -> Vec<u16> {
    if white > 255 {
        bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect()
    } else {
        bytes.iter().map(|&byte| byte.into()).collect()
    }
}

/// The whole numbers in Netpbm text, past its comments.
struct Words<'a> {
    rest: &'a [u8],
}

impl Iterator for Words<'_> {
    type Item = Result<u64, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.first() == Some(&b'#') {
            self.rest = self.rest[self.rest.iter().position(|byte| b"\r\n".contains(byte))?..].trim_ascii_start();
        }
        let end =
            self.rest.iter().position(|byte| byte.is_ascii_whitespace() || *byte == b'#').unwrap_or(self.rest.len());
        let word = String::from_utf8_lossy(self.rest.split_off(..end).filter(|word| !word.is_empty())?);
        Some(
            word.parse().map_err(|_| {
                Problem::invalid(format!("{} in the PGM is not a whole number", super::text::quote(&word)))
            }),
        )
    }
}
