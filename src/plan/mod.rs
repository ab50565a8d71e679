//! The questions that the planner answers: hull, front, budgets and reach.

mod aim;
mod goal;
mod hull;
mod interior;
mod ladder;
mod once;
mod outlook;
mod planner;
mod prune;
mod query;
mod reach;
mod request;
mod route;
mod stairs;
#[cfg(feature = "threads")]
mod threads;

pub use self::goal::Goal;
pub use self::once::{approximate_pareto_hull, pareto_front, pareto_hull};
pub use self::planner::Planner;
pub use self::reach::Reach;
pub use self::route::{Route, Routes};
