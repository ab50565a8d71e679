//! Point clouds. Each format gathers [`points`], which become a [`Scan`].

pub(super) mod las;
pub(super) mod pcd;
pub(super) mod ply;
mod points;
mod scan;
pub(super) mod xyz;

pub use self::scan::Scan;
