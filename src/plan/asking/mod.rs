//! From a user's question to the network that answers it.
//!
//! A [`planner`] makes a [`trip`], which checks the arguments. [`stops`] breaks that into legs if it has any, and
//! [`dispatch`] picks a network for each.

#[cfg(feature = "threads")]
mod batch;
mod dispatch;
mod indexing;
mod journey;
pub(super) mod once;
pub(super) mod planner;
mod preparation;
mod stages;
mod stops;
#[cfg(feature = "threads")]
mod threads;
pub(super) mod trip;
mod workspace;
