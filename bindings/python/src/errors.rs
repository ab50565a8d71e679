//! The library's errors as Python's.

use pareto_hull::router::RouterError;
use pareto_hull::{Error as SearchError, Stop};
use pyo3::{PyErr, import_exception};

import_exception!(pareto_hull._errors, Error);
import_exception!(pareto_hull._errors, FileError);
import_exception!(pareto_hull._errors, KeywordError);
import_exception!(pareto_hull._errors, NoRouteError);
import_exception!(pareto_hull._errors, PlaceError);

pub fn is_no_route(error: &RouterError) -> bool {
    use SearchError::{EmptyWindow, NoRoute, OverBudget};
    matches!(
        error,
        RouterError::NoRoute { .. } | RouterError::Search(NoRoute { .. } | OverBudget { .. } | EmptyWindow { .. })
    )
}

pub fn to_python(error: &RouterError) -> PyErr {
    match error {
        _ if is_no_route(error) => NoRouteError::new_err(message(error)),
        RouterError::File(_) => FileError::new_err(message(error)),
        RouterError::Place { .. } => PlaceError::new_err(message(error)),
        _ => Error::new_err(message(error)),
    }
}

/// An error with all its causes.
pub fn message(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| cause.source());
    in_keywords(&causes.fold(error.to_string(), |message, cause| format!("{message}: {cause}")))
}

/// A message with keywords in place of the command's flags, which stand as `--max-detour` or `set cell-size`.
pub fn in_keywords(message: &str) -> String {
    let mut before = "";
    let words = message.split(' ').map(|word| {
        let follows_set = ["set", "(set", "setting", "raise"].contains(&std::mem::replace(&mut before, word));
        match word.strip_prefix("--").or(follows_set.then_some(word)) {
            Some(flag) => flag.replace('-', "_").replace("_raster", ""),
            None => word.into(),
        }
    });
    Vec::from_iter(words).join(" ")
}

pub fn name_of(stop: Stop) -> String {
    format!("{stop:?}").to_lowercase()
}
