//! Images: PNG and PGM with their exact shades, and the other formats that floor plans come in.

use std::io::Cursor;

use image::ImageDecoder;

use super::draft::{Draft, decode_colour, warn_of_colour};
use super::raster::Raster;
use super::tiff_samples::Layout;
use super::tiff_tags::Tiff;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Source, contained};

/// Pixels, row by row.
pub(super) struct Image {
    pub width: usize,
    pub height: usize,
    white: u16,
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
            [b'I', b'I', ..] | [b'M', b'M', ..] => contained("TIFF", || tiff(bytes, source)),
            _ => contained("image", || other(bytes, source)),
        }
    }

    /// Each pixel's grey from 0 to 255, and whether it is opaque. Colours are weighed as in Rec. 601, which is
    /// what Nav2 gets from GraphicsMagick.
    pub fn greys(&self) -> impl Iterator<Item = (u8, bool)> {
        self.pixels().map(|(colour, alpha)| {
            let weights = if colour.len() == 1 { &[1.0][..] } else { &[0.299, 0.587, 0.114] };
            let luma: f64 = colour.iter().zip(weights).map(|(&channel, weight)| f64::from(channel) * weight).sum();
            ((255.0 * luma / f64::from(self.white)).round() as u8, alpha == self.white)
        })
    }

    /// Each pixel's colour channels, and its alpha.
    fn pixels(&self) -> impl Iterator<Item = (&[u16], u16)> {
        let colours = if self.channels < 3 { 1 } else { 3 };
        self.samples
            .chunks_exact(self.channels)
            .map(move |pixel| (&pixel[..colours], pixel.get(colours).copied().unwrap_or(self.white)))
    }
}

/// An image as a raster of one channel, or of the heights that its colours spell. Clear pixels are missing.
pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    let (image, band) = (Image::read(bytes, source)?, source.settings.band);
    let draft = |value: &dyn Fn(&[u16]) -> f64| {
        let values = image.pixels().map(|(colour, alpha)| if alpha == 0 { f32::NAN } else { value(colour) as f32 });
        Draft::new(image.width, image.height, values.collect::<Vec<_>>())
    };
    if let Some(code) = source.settings.colour_code {
        if image.channels < 3 || image.white != 255 {
            return Err(Problem::invalid(
                "only an image with a byte each of red, green and blue spells heights in colours",
            ));
        }
        return draft(&|colour| decode_colour(code, [0, 1, 2].map(|at| colour[at].into()))).finish(source);
    }
    let colours = if image.channels < 3 { 1 } else { 3 };
    let channel = band.unwrap_or(1).wrapping_sub(1);
    if channel >= colours {
        return Err(Problem::invalid(format!("it has no band {}, only {colours}", channel.wrapping_add(1))));
    }
    if band.is_none() && image.pixels().any(|(colour, alpha)| alpha > 0 && colour.iter().any(|&part| part != colour[0]))
    {
        warn_of_colour(source);
    }
    Draft { white: Some(image.white.into()), is_image: true, ..draft(&|colour| colour[channel].into()) }.finish(source)
}

/// BMP, JPEG, GIF and the rest of Netpbm.
fn other(bytes: &[u8], source: &Source<'_>) -> Result<Image, Problem> {
    let reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(Problem::Io)?;
    let decoder = reader.into_decoder().map_err(|error| match error {
        image::ImageError::Unsupported(_) => {
            Problem::unsupported("an image that is not PNG, PGM, PPM, BMP, JPEG, GIF or TIFF")
        }
        error => Problem::decoding("image")(error),
    })?;
    let (width, height) = decoder.dimensions();
    source.allow("cells", &[width.into(), height.into()])?;
    // The JPEG decoder paints the rest of a cut file grey.
    if bytes.starts_with(&[0xff, 0xd8]) && !bytes.windows(2).rev().take(1 << 16).any(|marker| marker == [0xff, 0xd9]) {
        return Err(Problem::truncated("the JPEG data ends early"));
    }
    let pixels = image::DynamicImage::from_decoder(decoder).map_err(Problem::decoding("image"))?.into_rgba8();
    Ok(Image { width: width as usize, height: height as usize, white: 255, channels: 4, samples: widen(&pixels, 255) })
}

fn tiff(bytes: &[u8], source: &Source<'_>) -> Result<Image, Problem> {
    let layout = Layout::new(&mut Tiff::open(bytes)?, bytes, source)?;
    let white = layout.white().filter(|_| layout.photometric <= 2 && layout.bands <= 4);
    let white = white.ok_or_else(|| Problem::unsupported("a TIFF that is neither grey nor RGB, as an image,"))?;
    let bands = (0..layout.bands).map(|band| layout.values(bytes, band)).collect::<Result<Vec<_>, _>>()?;
    let shade =
        |band: usize, value: f64| if layout.photometric == 0 && band == 0 { white - value } else { value } as u16;
    let samples = (0..layout.width * layout.height)
        .flat_map(|at| bands.iter().enumerate().map(move |(band, values)| shade(band, values.get(at))));
    Ok(Image {
        width: layout.width,
        height: layout.height,
        white: white as u16,
        channels: layout.bands,
        samples: samples.collect(),
    })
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
        let word = self.rest.split_off(..end).filter(|word| !word.is_empty())?;
        let word = String::from_utf8_lossy(&word[..word.len().min(99)]);
        Some(word.parse().map_err(|_| Problem::invalid(format!("{} in the PGM is not a whole number", quote(&word)))))
    }
}
