//! Images: PNG and PGM with their exact shades, and the other formats that floor plans come in.

use std::io::Cursor;

use image::ImageDecoder;

use super::bands::{Bands, Look};
use super::draft::Draft;
use super::raster::Raster;
use super::sample_type::SampleType;
use super::sidecars;
use super::tiff_samples::{Layout, packed_samples};
use super::tiff_tags::Tiff;
use super::values::Values;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Source, contained};

/// Where a BMP says how many bits a pixel has.
const BMP_BITS: usize = 28;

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
///
/// In a layer and in an image that lies on a map, a palette's numbers are the values, as in GDAL. Heights come from its shades.
pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    let (image, settings) = (Image::read(bytes, source)?, source.settings);
    let is_a_dataset = settings.is_layer() || sidecars::may_place(source);
    let wants_colours = !is_a_dataset || settings.height_scale.is_some() || settings.colour_code.is_some();
    let numbers = if wants_colours { None } else { stored_numbers(bytes, &image, source)? };
    let channel = |at: usize| {
        Values::from(Vec::from_iter(
            image.samples[at..].iter().step_by(image.channels).map(|&sample| f32::from(sample)),
        ))
    };
    let has_alpha = image.channels.is_multiple_of(2);
    let is_coloured = image.pixels().any(|(colour, alpha)| alpha > 0 && colour.iter().any(|&part| part != colour[0]));

    let (count, look) = match (&numbers, is_coloured) {
        (Some(_), true) => (1 + usize::from(has_alpha), Look::Palette),
        (Some(_), false) => (1 + usize::from(has_alpha), Look::Grey),
        (None, true) => (image.channels, Look::Colour),
        (None, false) => (image.channels, Look::Grey),
    };
    let (alphas, opaque) = (Vec::from_iter(has_alpha.then_some(count - 1)), Some(image.white.into()));
    let bands = Bands { count, alphas, opaque, look, are_bytes: image.white == 255 };
    let (values, masks) = bands.values(source, |band, _| match &numbers {
        Some(numbers) if band == 0 => Ok(numbers.clone().into()),
        Some(_) => Ok(channel(image.channels - 1)),
        None => Ok(channel(band)),
    })?;
    let white = settings.colour_code.is_none().then_some(image.white.into());
    let sample_type = SampleType::whole(if image.white > 255 { 16 } else { 8 }, false);
    let draft = Draft::new(image.width, image.height, values).stored_as(sample_type, source);
    Draft { masks, white, is_image: white.is_some(), ..draft }.finish(source)
}

/// The numbers in a file whose `image` has other shades, since they pick from a palette or have under eight bits.
fn stored_numbers(bytes: &[u8], image: &Image, source: &Source<'_>) -> Result<Option<Vec<f32>>, Problem> {
    let (rows, bits) = match bytes {
        [0x89, b'P', b'N', b'G', ..] => {
            let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().map_err(Problem::decoding("PNG"))?;
            let (kind, bits) = (reader.info().color_type, reader.info().bit_depth as usize);
            if kind != png::ColorType::Indexed && bits >= 8 {
                return Ok(None);
            }
            let mut rows = vec![0; image.height * (image.width * bits).div_ceil(8)];
            reader.next_frame(&mut rows).map_err(Problem::decoding("PNG"))?;
            (rows, bits)
        }
        // Its number of bits is followed by its kind of compression.
        [b'B', b'M', ..] if bytes.get(BMP_BITS..BMP_BITS + 3) == Some(&[8, 0, 0]) => {
            (contained("BMP", || bmp_numbers(bytes, image))?, 8)
        }
        [b'B', b'M', ..] if bytes.get(BMP_BITS).is_some_and(|&bits| bits <= 8) && source.settings.is_layer() => {
            return Err(Problem::unsupported(
                "a BMP with a palette that is compressed or has under eight bits, as a layer,",
            ));
        }
        _ => return Ok(None),
    };
    let rows = rows
        .chunks((image.width * bits).div_ceil(8).max(1))
        .flat_map(|row| packed_samples(row, bits).take(image.width));
    Ok(Some(rows.map(|number| number as f32).collect()))
}

fn bmp_numbers(bytes: &[u8], image: &Image) -> Result<Vec<u8>, Problem> {
    let mut decoder = image::codecs::bmp::BmpDecoder::new(Cursor::new(bytes)).map_err(Problem::decoding("BMP"))?;
    let mut numbers = vec![0; image.width * image.height];
    decoder.set_indexed_color(true);
    decoder.read_image(&mut numbers).map_err(Problem::decoding("BMP"))?;
    Ok(numbers)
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
    let bands = (0..layout.bands).map(|band| layout.values(bytes, band, 0.0)).collect::<Result<Vec<_>, _>>()?;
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
