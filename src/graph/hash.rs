//! A hash map for small keys.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A map from nodes. The standard hasher would take most of a search's time.
pub(crate) type NodeMap<K, V> = HashMap<K, V, BuildHasherDefault<FoldHasher>>;

/// Multiplies by the golden ratio and folds the two halves of the product together, so that every
/// bit of a word reaches both ends of the hash.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FoldHasher(u64);

impl Hasher for FoldHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            let product = u128::from(self.0 ^ u64::from_le_bytes(word)) * 0x9e37_79b9_7f4a_7c15;
            self.0 = product as u64 ^ (product >> 64) as u64;
        }
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
