//! What queries return.

pub(super) mod corridor;
pub(super) mod reach;
pub(super) mod reach_search;
pub(super) mod route;
#[cfg(feature = "serde")]
pub(super) mod stored;
#[cfg(feature = "files")]
pub(super) mod surface;
