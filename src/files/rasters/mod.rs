//! Grids of values: elevation models, images, arrays and floor plans.
//!
//! Each format fills a [`draft`], which takes in the [`sidecars`] and becomes a [`Raster`].

pub(super) mod ascii_grid;
mod bands;
mod draft;
pub(super) mod geotiff;
pub(super) mod hgt;
pub(super) mod image;
mod masks;
pub(super) mod matrix;
pub(super) mod mosaic;
pub(super) mod npy;
mod raster;
pub(super) mod ros;
mod sample_type;
mod sidecars;
mod stack;
mod tiff_codecs;
mod tiff_samples;
mod tiff_tags;
mod values;
pub(super) mod vrt;

pub use self::raster::Raster;
pub use self::stack::Stack;
