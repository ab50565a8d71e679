//! The questions that the planner answers: hull, front, budgets and reach.
//!
//! [`asking`] checks a question and picks a network for it. In [`method`], each question is one function, and the front
//! and budgets go on to [`labels`]. [`results`] holds what they return.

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
