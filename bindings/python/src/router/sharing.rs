//! Running work under a router's lock.
//!
//! The lock is only ever taken without the GIL and outside the pool, since an estimator needs both.

use std::sync::{PoisonError, RwLockReadGuard, RwLockWriteGuard};
use std::time::Instant;

use pareto_hull::router::{self, Request, RouterError, Setup};
use pareto_hull::terrain::{HeightMap, TerrainError};
use pareto_hull::{Limits, Stop};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;

use super::Router;
use crate::answer::Answer;
use crate::callbacks::Raised;
use crate::errors::{self, Error};
use crate::question::Question;
use crate::running::{PATIENCE, detached, watched};
use crate::setup::setup;

impl Router {
    pub(super) fn build(
        files: &Bound<'_, PyDict>,
        keywords: &Bound<'_, PyDict>,
        open: impl FnOnce(&Setup) -> Result<router::Router, RouterError> + Send,
    ) -> PyResult<Self> {
        let raised = Raised::default();
        let setup = setup(files, keywords, &raised)?;
        let opened = detached(files.py(), || watched(Limits::new(), |_| open(&setup)))?;
        let inner = opened.map_err(|error| raised.take().unwrap_or_else(|| errors::to_python(&error)))?;
        raised.take().map_or(Ok(()), Err)?;
        let (crs, is_graph) = (inner.crs().clone().into(), inner.edge_list().is_some());
        Ok(Self { inner: inner.into(), crs, is_graph, is_quick: false.into(), raised })
    }

    pub fn read(&self) -> RwLockReadGuard<'_, router::Router> {
        self.inner.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self) -> RwLockWriteGuard<'_, router::Router> {
        self.inner.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// The exception of a Python function comes back in place of the error that it has caused.
    fn failure(&self, error: &RouterError) -> PyErr {
        self.raised.take().unwrap_or_else(|| errors::to_python(error))
    }

    /// Does some `work` that Ctrl-C can stop.
    pub(super) fn ask<T: Send>(
        &self,
        py: Python<'_>,
        limits: Limits,
        work: impl FnOnce(&router::Router, Limits) -> Result<T, RouterError> + Send,
    ) -> PyResult<T> {
        let outcome = detached(py, || {
            let router = &*self.read();
            watched(limits, |limits| work(router, limits))
        });
        outcome.inspect_err(|_| drop(self.raised.take()))?.map_err(|error| self.failure(&error))
    }

    /// The same for work that changes the router.
    pub(super) fn change<T: Send>(
        &self,
        py: Python<'_>,
        limits: Limits,
        work: impl FnOnce(&mut router::Router, Limits) -> Result<T, RouterError> + Send,
    ) -> PyResult<T> {
        let outcome = detached(py, || {
            let router = &mut *self.write();
            watched(limits, |limits| work(router, limits))
        });
        outcome?.map_err(|error| self.failure(&error))
    }

    /// Answers on this thread, unless that takes so long that Ctrl-C would have to wait.
    pub(super) fn plan_at_once(
        &self,
        py: Python<'_>,
        request: Request,
        question: &Question,
    ) -> PyResult<Option<Answer>> {
        let request = request.limits(question.limits().deadline(Instant::now() + PATIENCE));
        let answer = detached(py, || Ok(self.read().plan(&request).map(|plan| plan.into_owned())))?;
        let plan = answer.map_err(|error| self.failure(&error))?;
        let is_final =
            plan.stopped() != Some(Stop::Time) || question.timeout.is_some_and(|timeout| timeout <= PATIENCE);
        Ok(is_final.then(|| Answer::new(plan, &self.crs)))
    }

    /// Answers some trips side by side. One without a route gets the reason.
    pub(super) fn plan_all(
        &self,
        py: Python<'_>,
        requests: &[Request],
        question: &Question,
    ) -> PyResult<Vec<Result<Answer, String>>> {
        self.ask(py, question.limits(), |router, limits| {
            let answer = |request: &Request| match router.plan(&request.clone().limits(limits.clone())) {
                Ok(plan) => Ok(Ok(Answer::new(plan, &self.crs))),
                Err(error) if errors::is_no_route(&error) => Ok(Err(errors::message(&error))),
                Err(error) => Err(error),
            };
            // Queries that ran side by side would have to share a cap on memory.
            if question.caps_memory {
                requests.iter().map(answer).collect()
            } else {
                requests.par_iter().map(answer).collect()
            }
        })
    }

    pub(super) fn change_heights(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut HeightMap) -> Result<(), TerrainError> + Send,
    ) -> PyResult<()> {
        let has_heights = self.change(py, Limits::new(), |router, _| {
            let Some(mut map) = router.height_map() else { return Ok(false) };
            change(&mut map)?;
            router.follow(&map).map(|()| true)
        })?;
        has_heights.then_some(()).ok_or_else(|| Error::new_err("this map has no heights to change"))
    }
}
