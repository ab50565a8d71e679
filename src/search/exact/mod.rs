//! The exact search, which picks routes, and the rule for ties.

pub(super) mod heap;
pub(super) mod labels;
pub(super) mod objective;
pub(super) mod tentative;
pub(super) mod ties;
pub(super) mod tree;
