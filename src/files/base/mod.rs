//! What every format needs, and which knows none of them: errors, settings, bytes, text and tables.

mod contain;
mod error;
mod input;
mod numbers;
mod source;
mod table;
pub(super) mod text;
pub(super) mod xml;

pub(super) use self::contain::contained;
pub use self::error::{FileError, Problem};
pub(super) use self::numbers::{Numbers, number};
pub use self::source::ColourCode;
pub(super) use self::source::{Settings, Source, VOID_HEIGHTS};
pub(super) use self::table::{Table, find, records};
