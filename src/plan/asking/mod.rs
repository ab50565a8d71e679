//! From a user's question to the network that answers it.

pub(super) mod dispatch;
pub(super) mod once;
pub(super) mod planner;
pub(super) mod preparation;
pub(super) mod stages;
pub(super) mod stops;
#[cfg(feature = "threads")]
pub(super) mod threads;
pub(super) mod trip;
