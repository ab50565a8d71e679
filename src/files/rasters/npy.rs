//! NumPy arrays.

use npyz::{DType, NpyFile, Order, TypeChar};

use super::draft::{Draft, plain_grid};
use super::raster::Raster;
use super::stack::Stack;
use super::values::Values;
use crate::files::base::{Problem, Source, contained};

/// An array with a longer first axis, and a short last one, is taken to have its axes in another order.
const MOST_LIKELY_HEADINGS: u64 = 36;

/// What an array holds, going by its shape.
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
pub(crate) enum Array {
    Raster(Raster),
    Stack(Stack),
}

/// Refuses a header that the parser must not see.
fn check_header(bytes: &[u8], source: &Source<'_>) -> Result<(), Problem> {
    // The parser allocates the header's stated length, and takes exponential time over deep brackets.
    let header = match *bytes {
        [_, _, _, _, _, _, 1, _, a, b, ..] => bytes[10..].get(..u16::from_le_bytes([a, b]).into()),
        [_, _, _, _, _, _, _, _, a, b, c, d, ..] => bytes[12..].get(..u32::from_le_bytes([a, b, c, d]) as usize),
        _ => None,
    };
    let header = header.ok_or_else(|| Problem::truncated("it ends inside the .npy header"))?;
    if header.len() > 1 << 16 || header.iter().filter(|byte| b"([{".contains(byte)).count() > 4 {
        return Err(Problem::unsupported("a .npy array of records"));
    }
    let numbers = header
        .split(|byte| !byte.is_ascii_digit())
        .filter_map(|digits| std::str::from_utf8(digits).ok()?.parse::<u128>().ok());
    let sizes: Vec<u64> = numbers.map(|size| size.clamp(1, u64::MAX.into()) as u64).collect();
    if sizes.iter().try_fold(1u64, |product, &size| product.checked_mul(size)).is_none() {
        source.allow("cells", &sizes)?;
    }
    Ok(())
}

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Array, Problem> {
    check_header(bytes, source)?;
    contained(".npy", || {
        let file = NpyFile::new(bytes).map_err(Problem::decoding(".npy"))?;
        let shape = file.shape().to_vec();
        source.allow("cells", &shape)?;
        match shape[..] {
            [height, width] | [1, height, width] | [height, width, 1] if shape.len() == 2 || shape[0] != 8 => {
                let is_single = matches!(file.dtype(), DType::Plain(kind) if kind.type_char() == TypeChar::Float && kind.size_field() == 4);
                let values: Values = match is_single {
                    true => singles(file, bytes.len())?.into(),
                    false => values(file, bytes.len(), |value| value)?.into(),
                };
                Draft::new(width as usize, height as usize, values).finish(source).map(Array::Raster)
            }
            [8, height, width] => {
                let layers = singles(file, bytes.len())?.into();
                Ok(Array::Stack(Stack { grid: plain_grid(source, width as usize, height as usize)?, layers }))
            }
            _ => Err(Problem::invalid(format!(
                "the array has shape {shape:?}; heights need [rows, columns] and a stack [8, rows, columns], and probabilities for other headings go in --probability-raster"
            ))),
        }
    })
}

/// The layers along the first axis of an array that has three, or only the band that is set. `None` for any other file.
pub(crate) fn layers(bytes: &[u8], source: &mut Source<'_>) -> Result<Option<Vec<Raster>>, Problem> {
    if !bytes.starts_with(b"\x93NUM") {
        return Ok(None);
    }
    check_header(bytes, source)?;
    contained(".npy", || {
        let file = NpyFile::new(bytes).map_err(Problem::decoding(".npy"))?;
        let (&[count @ (1..), height @ (1..), width @ (2..)], band) = (file.shape(), source.settings.band) else {
            return Ok(None);
        };
        source.allow("cells", file.shape())?;
        if count > MOST_LIKELY_HEADINGS && width < count.min(height).min(MOST_LIKELY_HEADINGS) {
            return Err(Problem::invalid(format!(
                "the array has shape {:?}, which looks like [rows, columns, headings]; numpy.moveaxis(array, -1, 0) puts the headings first",
                file.shape()
            )));
        }
        if let Some(band) = band.filter(|&band| band == 0 || band as u64 > count) {
            return Err(Problem::invalid(format!("it has no band {band}, only {count}")));
        }
        let values = singles(file, bytes.len())?;
        let wanted =
            values.chunks((height * width) as usize).zip(1..).filter(|layer| band.is_none_or(|band| band == layer.1));
        wanted
            .map(|(layer, _)| Draft::new(width as usize, height as usize, layer.to_vec()).finish(source).map(Some))
            .collect()
    })
}

fn singles(file: NpyFile<&[u8]>, file_size: usize) -> Result<Vec<f32>, Problem> {
    values(file, file_size, |value| value as f32)
}

/// The values with the last index running fastest, whatever their type and order in the file.
fn values<T: Copy>(file: NpyFile<&[u8]>, file_size: usize, convert: impl Fn(f64) -> T) -> Result<Vec<T>, Problem> {
    let (count, shape, strides, order) =
        (file.len() as usize, file.shape().to_vec(), file.strides().to_vec(), file.order());
    let unsupported = Problem::unsupported(format!("the .npy type {}", file.dtype().descr()));
    let DType::Plain(kind) = file.dtype() else { return Err(unsupported) };
    if count.saturating_mul(kind.size_field() as usize) > file_size {
        return Err(Problem::truncated(format!("it is too short for its {count} values")));
    }
    let mut stored = Vec::with_capacity(count);
    macro_rules! read {
        ($($kind:ident $size:literal $type:ty),*) => {
            match (kind.type_char(), kind.size_field()) {
                $((TypeChar::$kind, $size) => for value in file.data::<$type>().map_err(Problem::decoding(".npy"))? {
                    stored.push(convert(value.map_err(Problem::decoding(".npy"))? as f64));
                })*
                (TypeChar::Float, 2) => for value in file.data::<half::f16>().map_err(Problem::decoding(".npy"))? {
                    stored.push(convert(value.map_err(Problem::decoding(".npy"))?.into()));
                }
                (TypeChar::Bool, 1) => for value in file.data::<bool>().map_err(Problem::decoding(".npy"))? {
                    stored.push(convert(value.map_err(Problem::decoding(".npy"))?.into()));
                }
                _ => return Err(unsupported),
            }
        };
    }
    read!(Float 4 f32, Float 8 f64, Int 1 i8, Int 2 i16, Int 4 i32, Int 8 i64, Uint 1 u8, Uint 2 u16, Uint 4 u32, Uint 8 u64);
    if order == Order::C {
        return Ok(stored);
    }
    let place = |index: usize| {
        let axes = shape.iter().zip(&strides).rev();
        axes.fold((0, index as u64), |(place, rest), (size, stride)| (place + rest % size * stride, rest / size)).0
    };
    Ok((0..count).map(|index| stored[place(index) as usize]).collect())
}
