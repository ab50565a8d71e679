//! The graphs on a map.

pub(super) mod eager;
pub(super) mod knights;
pub(super) mod lazy;
pub(super) mod moved;
pub(super) mod scoring;
