//! Graphs. Each format fills an [`EdgeList`], whose [`costs`] are chosen later.

mod amount;
mod column;
mod costs;
pub(super) mod dimacs;
pub(super) mod edge_csv;
mod edge_list;
mod given;
pub(super) mod graphml;
mod names;
mod nearest;
pub(super) mod networkx;
mod one_way;
mod shapes;
mod ways;

pub use self::amount::Amount;
pub use self::costs::Weighted;
pub(crate) use self::costs::is_a_risk;
pub use self::edge_list::EdgeList;
pub(crate) use self::given::GivenEdge;
