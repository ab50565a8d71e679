//! NumPy arrays.

use npyz::WriterBuilder;

use crate::terrain::TerrainError;

/// The bytes of a `.npy` file of `float32` values, with the last index running fastest.
///
/// # Errors
/// If the number of values does not fit the shape.
pub fn npy(shape: &[usize], values: &[f32]) -> Result<Vec<u8>, TerrainError> {
    TerrainError::count(
        "the number of values",
        values.len(),
        shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size)),
    )?;
    let mut bytes = Vec::new();
    let written = encode(shape, values, &mut bytes);
    written.map_err(|error| {
        TerrainError::argument("the shape", shape, format!("one that a .npy file can hold ({error})"))
    })?;
    Ok(bytes)
}

/// The number of values must fit the shape.
pub(super) fn encode(shape: &[usize], values: &[f32], file: impl std::io::Write) -> std::io::Result<()> {
    let shape: Vec<_> = shape.iter().map(|&size| size as u64).collect();
    let mut writer = npyz::WriteOptions::new().default_dtype().shape(&shape).writer(file).begin_nd()?;
    writer.extend(values.iter().copied())?;
    writer.finish()
}
