//! The questions that the planner answers: hull, front, budgets and reach.
//!
//! A [`Trip`] checks its arguments, [`request`] picks a network, and hands it to [`method`], where each question is one function.

mod answer;
mod corridor;
mod ends;
mod goal;
mod hull;
mod label_queue;
mod label_search;
mod lower_bounds;
mod method;
mod once;
mod planner;
mod preparation;
mod prune;
mod reach;
mod reach_search;
mod request;
mod route;
mod stages;
mod stops;
#[cfg(feature = "serde")]
mod stored;
#[cfg(feature = "threads")]
mod threads;
mod trip;
mod upper_bounds;
mod window;
mod zone;

pub use self::corridor::Corridor;
pub use self::goal::Goal;
pub use self::once::{approximate_pareto_hull, pareto_front, pareto_hull};
pub use self::planner::{OwningPlanner, Planner, SharingPlanner};
pub use self::reach::Reach;
pub use self::route::{Route, Routes};
pub use self::trip::Trip;
pub use self::window::Window;
