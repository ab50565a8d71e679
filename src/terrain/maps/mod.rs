//! Rasters: where their cells lie, and what they hold.

pub(super) mod distances;
mod filling;
pub(super) mod grid;
pub(super) mod height_map;
pub(super) mod occupancy;
pub(super) mod quarry;
pub(super) mod units;
