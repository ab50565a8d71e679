//! Keyword arguments, and the checks of their values.

use pareto_hull::router::{Amount, Place};
use pareto_hull::terrain::{Pose, Position};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{Error, KeywordError, PlaceError};

/// A keyword, and a value that is not `None`.
pub struct Keyword<'py> {
    pub name: String,
    pub value: Bound<'py, PyAny>,
}

pub fn each<'py>(keywords: &Bound<'py, PyDict>) -> PyResult<Vec<Keyword<'py>>> {
    let given = keywords.iter().filter(|(_, value)| !value.is_none());
    given.map(|(name, value)| Ok(Keyword { name: name.extract()?, value })).collect()
}

impl<'py> Keyword<'py> {
    pub fn wrong(&self, expected: &str) -> PyErr {
        Error::new_err(format!("{} is {:?}; it must be {expected}", self.name, self.value))
    }

    pub fn unknown(&self) -> PyErr {
        KeywordError::new_err(format!("there is no keyword {:?} here", self.name))
    }

    pub fn get<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        self.value.extract().map_err(|_| self.wrong(expected))
    }

    fn number(&self, is_right: fn(f64) -> bool, expected: &str) -> PyResult<f64> {
        Some(self.get(expected)?).filter(|&number| is_right(number)).ok_or_else(|| self.wrong(expected))
    }

    pub fn amount(&self) -> PyResult<f64> {
        self.number(|number| number >= 0.0, "a number, zero or more")
    }

    pub fn limit(&self) -> PyResult<f64> {
        self.number(|number| number > 0.0, "a number above zero")
    }

    pub fn size(&self) -> PyResult<f64> {
        self.number(|number| number > 0.0 && number.is_normal(), "a finite number above zero")
    }

    pub fn share(&self) -> PyResult<f64> {
        self.number(|number| (0.0..=1.0).contains(&number), "a number from 0 to 1")
    }

    pub fn factor(&self) -> PyResult<f64> {
        self.number(|number| number >= 1.0, "a number, one or more")
    }

    /// A whole number stays exact.
    pub fn budget(&self) -> PyResult<Amount> {
        self.value.extract().map(Amount::Whole).or_else(|_| self.amount().map(Amount::Real))
    }

    pub fn count(&self) -> PyResult<usize> {
        self.get("a whole number, zero or more")
    }

    pub fn flag(&self) -> PyResult<bool> {
        self.get("True or False")
    }

    pub fn text(&self) -> PyResult<String> {
        self.get("a string")
    }

    pub fn names(&self) -> PyResult<[String; 2]> {
        let names: Vec<String> = self.get("two names")?;
        names.try_into().map_err(|_| self.wrong("two names"))
    }
}

/// A node's name, `(x, y)`, or `(x, y, degrees)`.
pub fn place(given: &Bound<'_, PyAny>) -> PyResult<Place> {
    if let Ok(name) = given.cast::<pyo3::types::PyString>() {
        return Ok(name.to_str()?.into());
    }
    match given.extract::<Vec<f64>>().as_deref() {
        Ok(&[x, y]) => Ok((x, y).into()),
        Ok(&[x, y, degrees]) => Ok(Pose::new(Position::new(x, y), degrees.to_radians()).into()),
        _ => Err(PlaceError::new_err(format!("{given:?} is no place such as (x, y) or (x, y, degrees)"))),
    }
}

pub fn places(given: &Bound<'_, PyAny>) -> PyResult<Vec<Place>> {
    given.try_iter()?.map(|item| place(&item?)).collect()
}
