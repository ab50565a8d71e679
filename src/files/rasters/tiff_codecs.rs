//! The ways that a TIFF packs its tiles.

use std::io::Read;

use crate::files::base::Problem;

/// The first `size` bytes of a chunk.
pub(super) fn decompress(compression: u64, packed: &[u8], size: usize) -> Result<Vec<u8>, Problem> {
    let damaged = |error: &dyn std::fmt::Display| Problem::invalid(format!("a tile of the TIFF is damaged: {error}"));
    // A little more than is needed, so that a stream of the right length meets its checksum.
    let read = |stream: &mut dyn Read| {
        let mut data = Vec::new();
        stream.take(size as u64 + 1).read_to_end(&mut data).map(|_| data).map_err(|error| damaged(&error))
    };
    let data = match compression {
        1 => packed[..size.min(packed.len())].to_vec(),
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
            return Err(Problem::unsupported(format!("{name} compression")));
        }
    };
    if data.len() < size { Err(damaged(&"it is too short")) } else { Ok(data) }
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
