//! The bytes of a file, a pipe or a gzip stream, under a cap.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Problem;

/// Bytes allowed for each item of [`Reader::max_items`](crate::files::Reader::max_items). A pipe and a gzip
/// stream have no size to check first, and may never end.
const FILE_BYTES: usize = 64;
const GZIP_BYTES: usize = 4;
const PIPE_BYTES: usize = 1;

/// All of a file, unpacked if it is in gzip. `-` is the standard input.
pub(super) fn read(path: &Path, max_items: usize) -> Result<Vec<u8>, Problem> {
    let limit = |bytes: usize| max_items.saturating_mul(bytes).max(1 << 20);
    let bytes = if path == Path::new("-") {
        read_up_to(std::io::stdin().lock(), 0, limit(PIPE_BYTES))?
    } else {
        let file = File::open(path).map_err(Problem::Io)?;
        let metadata = file.metadata().map_err(Problem::Io)?;
        read_up_to(file, metadata.len(), limit(if metadata.is_file() { FILE_BYTES } else { PIPE_BYTES }))?
    };
    Ok(unpacked_gzip(&bytes, max_items)?.unwrap_or(bytes))
}

/// What `bytes` hold, if they are in gzip.
pub(super) fn unpacked_gzip(bytes: &[u8], max_items: usize) -> Result<Option<Vec<u8>>, Problem> {
    let is_gzip = bytes.starts_with(&[0x1f, 0x8b]);
    is_gzip.then(|| unpack(flate2::bufread::MultiGzDecoder::new(bytes), "gzip", max_items)).transpose()
}

/// All that a decoder of this `format` gives.
pub(crate) fn unpack(decoder: impl Read, format: &'static str, max_items: usize) -> Result<Vec<u8>, Problem> {
    read_up_to(decoder, 0, max_items.saturating_mul(GZIP_BYTES).max(1 << 20)).map_err(|problem| match problem {
        Problem::Io(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            Problem::truncated(format!("the {format} data ends early"))
        }
        Problem::Io(error) => Problem::decoding(format)(error),
        other => other,
    })
}

/// Reads a stream of about `size` bytes, and never holds more than `limit`.
fn read_up_to(mut stream: impl Read, size: u64, limit: usize) -> Result<Vec<u8>, Problem> {
    let too_large = |count: u64| Problem::TooLarge { what: "bytes or more", count: count.into(), limit };
    if size > limit as u64 {
        return Err(too_large(size));
    }
    let (mut bytes, mut step) = (Vec::new(), (size as usize + 1).max(1 << 16));
    loop {
        step = step.min((limit - bytes.len()).saturating_add(1));
        bytes.try_reserve_exact(step).map_err(|_| Problem::Io(std::io::ErrorKind::OutOfMemory.into()))?;
        if (&mut stream).take(step as u64).read_to_end(&mut bytes).map_err(Problem::Io)? < step {
            return Ok(bytes);
        }
        if bytes.len() > limit {
            return Err(too_large(bytes.len() as u64));
        }
        step = bytes.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_stream_is_refused_at_the_limit() {
        assert!(matches!(read_up_to(std::io::repeat(7), 0, 100_000), Err(Problem::TooLarge { count: 100_001, .. })));
        assert_eq!(read_up_to(std::io::repeat(7).take(100_000), 0, 100_000).unwrap().len(), 100_000);
    }
}
