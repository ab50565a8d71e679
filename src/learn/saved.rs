//! The words of a saved file.

use std::str::FromStr;

use super::LearnError;

pub(super) struct Words<'a>(std::str::SplitWhitespace<'a>);

impl<'a> Words<'a> {
    /// Reads the signature, and returns the version unless it is over `newest`.
    pub fn open(text: &'a str, signature: &str, newest: u32) -> Result<(Self, u32), LearnError> {
        let mut words = Self(text.trim_start_matches('\u{feff}').split_whitespace());
        match words.field(signature)? {
            version if (1..=newest).contains(&version) => Ok((words, version)),
            version => Err(LearnError::NewerFormat { version }),
        }
    }

    pub fn expect(&mut self, key: &str) -> Result<(), LearnError> {
        self.take(&format!("the word `{key}`"), |word| (word == key).then_some(()))
    }

    pub fn value<T: FromStr>(&mut self, what: &str) -> Result<T, LearnError> {
        self.take(what, |word| word.parse().ok())
    }

    pub fn field<T: FromStr>(&mut self, key: &str) -> Result<T, LearnError> {
        self.expect(key)?;
        self.value(&format!("a value after `{key}`"))
    }

    /// Reads the checksum, which must be the last word.
    pub fn close(mut self, expected: u64) -> Result<(), LearnError> {
        if self.field::<u64>("checksum")? != expected || self.0.next().is_some() {
            return Err(LearnError::Damaged { reason: "its checksum does not fit its contents".into() });
        }
        Ok(())
    }

    fn take<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<T, LearnError> {
        let word = self.0.next().unwrap_or_default();
        read(word).ok_or_else(|| {
            let (short, is_last) = (word.chars().take(30).collect::<String>(), self.0.next().is_none());
            let reason = match is_last {
                true => format!("it is truncated before {what}"),
                false => format!("it has {short:?} in place of {what}"),
            };
            LearnError::Damaged { reason }
        })
    }
}

/// FNV-1a over the bits of the numbers, so that it does not depend on how they are written.
pub(super) fn checksum(sizes: &[f64], weights: impl IntoIterator<Item = f32>) -> u64 {
    let bytes = sizes.iter().flat_map(|size| size.to_le_bytes()).chain(weights.into_iter().flat_map(f32::to_le_bytes));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
