//! What every format needs, and which knows none of them: errors, settings, bytes, text, tables and geometry.

mod contain;
mod error;
pub(super) mod geometry;
mod input;
mod numbers;
mod remedy;
pub(super) mod roles;
mod source;
mod table;
pub(super) mod text;
pub(super) mod xml;

pub(super) use self::contain::contained;
pub use self::error::{FileError, Problem};
pub(super) use self::input::unpack;
pub(super) use self::numbers::{Numbers, number, warning_of_doubt};
pub(super) use self::remedy::Remedy;
pub(super) use self::roles::{Columns, Match, Role, find};
pub use self::source::ColourCode;
pub(super) use self::source::{Purpose, Settings, Source, VOID_HEIGHTS};
pub(super) use self::table::{Table, records};
