//! The questions that the planner answers: hull, front, budgets and reach.
//!
//! A [`Trip`] checks its arguments, [`request`] picks a network, and hands it to [`method`], where each question is one function.

mod asking;
mod goal;
mod labels;
mod method;
mod results;
mod window;

pub use self::asking::once::{approximate_pareto_hull, pareto_front, pareto_hull};
pub use self::asking::planner::{OwningPlanner, Planner, SharingPlanner};
pub use self::asking::trip::Trip;
pub use self::goal::Goal;
pub use self::results::corridor::Corridor;
pub use self::results::reach::Reach;
pub use self::results::route::{Route, Routes};
pub use self::window::Window;
