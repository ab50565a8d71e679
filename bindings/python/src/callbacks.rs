//! Python functions as an estimator and as costs.

use std::sync::{Arc, Mutex, PoisonError};

use pareto_hull::terrain::{self, HeightMap, Measure, Patch, StepCost};
use pareto_hull::{BoxError, RiskEstimator};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::errors::Error;
use crate::keywords::Keyword;

/// The pixels along a side of a patch, as the command's `patches` exports them.
const PIXELS: usize = 60;

/// The first exception that a function has raised, until the caller of the query gets it.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    fn keep(&self, error: PyErr) {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if slot.is_none() {
            *slot = Some(error);
        }
    }

    pub fn take(&self) -> Option<PyErr> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

/// A function from the bytes of some patches and their side to a list of probabilities.
pub struct Classifier {
    function: Option<Py<PyAny>>,
    pixels: Option<usize>,
    size: Option<f64>,
    distance: Option<f64>,
    raised: Raised,
}

impl Classifier {
    pub fn new(raised: &Raised) -> Self {
        Self { function: None, pixels: None, size: None, distance: None, raised: raised.clone() }
    }

    /// Takes a keyword, and says whether it is one of its own.
    pub fn take(&mut self, keyword: &Keyword<'_>) -> PyResult<bool> {
        match &*keyword.name {
            "estimator" if keyword.value.is_callable() => self.function = Some(keyword.value.clone().unbind()),
            "pixels" if (2..=256).contains(&keyword.count()?) => self.pixels = Some(keyword.count()?),
            "pixels" => return Err(keyword.wrong("from 2 to 256")),
            "patch_size" => self.size = Some(keyword.size()?),
            "reference_distance" => self.distance = Some(keyword.size()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// It is `None` without a function.
    pub fn finish(self) -> PyResult<Option<Self>> {
        if self.function.is_none() && (self.pixels.is_some() || self.size.or(self.distance).is_some()) {
            return Err(Error::new_err("pixels, patch_size and reference_distance need a function as the estimator"));
        }
        Ok(self.function.is_some().then_some(self))
    }
}

impl RiskEstimator for Classifier {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self.probabilities(&[*patch])?[0])
    }

    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        let (Some(function), side @ 1.., false) = (&self.function, self.pixels.unwrap_or(PIXELS), patches.is_empty())
        else {
            return Ok(Vec::new());
        };
        let (images, discounts): (Vec<_>, Vec<_>) = patches.iter().map(|patch| patch.network_input(side)).unzip();
        let pixels: Vec<_> = images.concat().into_iter().map(f32::to_ne_bytes).collect();
        let answers = Python::attach(|py| {
            let answers = function.call1(py, (PyByteArray::new(py, pixels.as_flattened()), side));
            answers.and_then(|answers| answers.extract::<Vec<f64>>(py)).map_err(|error| {
                let message = error.to_string();
                self.raised.keep(error);
                message
            })
        })?;
        Ok(answers.into_iter().zip(discounts).map(|(probability, discount)| probability * discount).collect())
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        self.distance
    }

    fn patch_size(&self) -> f64 {
        self.size.unwrap_or(Patch::DEFAULT_SIZE)
    }

    fn needs_guard(&self) -> bool {
        true
    }
}

/// One step on a map, which a function gets to put a cost on.
#[pyclass(frozen, get_all, module = "pareto_hull")]
pub struct Step {
    /// The metres on the level.
    run: f64,
    /// The metres by which it ends higher than it starts.
    rise: f64,
    /// The metres along the ground.
    length: f64,
    /// The way that it goes, in radians counter-clockwise from east.
    heading: f64,
    /// Its middle, in the map's own coordinates.
    position: (f64, f64),
}

pub enum Cost {
    Measure(Measure),
    Function(CostFunction),
}

impl Cost {
    pub fn function(function: &Bound<'_, PyAny>, raised: &Raised) -> Self {
        let name = function.getattr("__name__").and_then(|name| name.extract::<String>()).ok();
        let name = name.filter(|name| name != "<lambda>");
        Self::Function(CostFunction { function: function.clone().unbind(), name, raised: raised.clone() })
    }
}

pub struct CostFunction {
    function: Py<PyAny>,
    name: Option<String>,
    raised: Raised,
}

impl StepCost for CostFunction {
    /// After an exception it is NaN, which ends the query.
    fn cost(&self, &terrain::Step { run, rise, length, heading, position, .. }: &terrain::Step) -> f64 {
        let step = Step { run, rise, length, heading, position: (position.x, position.y) };
        Python::attach(|py| {
            let cost = self.function.call1(py, (step,)).and_then(|cost| cost.extract(py));
            cost.map_err(|error| self.raised.keep(error)).unwrap_or(f64::NAN)
        })
    }

    fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }
}
