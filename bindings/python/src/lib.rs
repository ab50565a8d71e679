//! The compiled part of the Python package. It takes plain values and bytes, and the package's Python makes those of what people hold.

mod answer;
mod callbacks;
mod errors;
mod keywords;
mod question;
mod router;
mod running;
mod setup;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::answer::{Answer, Reach};
    #[pymodule_export]
    use crate::callbacks::Step;
    #[pymodule_export]
    use crate::router::Router;
}
