//! The library's router, for Python's threads to share.

mod sharing;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, RwLock};
use std::time::{Duration, Instant};

use pareto_hull::Limits;
use pareto_hull::files::Crs;
use pareto_hull::router::{self, Amount, NodeRaster, Place, Request};
use pareto_hull::terrain::{Cell, Position};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::answer::{Answer, Packed, Reach, packed, raster};
use crate::callbacks::Raised;
use crate::errors::{Error, in_keywords, name_of};
use crate::keywords::places;
use crate::question::Question;
use crate::running::detached;

/// To hand a query to the pool takes as long as one on an index. After one of less than this, the next is tried where it is asked.
const QUICK: Duration = Duration::from_millis(2);

/// So many trips show how far those of a batch go, before it is decided whether an index pays.
const FIRST_TRIPS: usize = 32;

/// A column of costs, and whether they are whole numbers.
type Column<'a> = (&'a [u8], bool);

#[pyclass(frozen, module = "pareto_hull._core")]
pub struct Router {
    inner: RwLock<router::Router>,
    crs: Arc<Crs>,
    is_graph: bool,
    is_quick: AtomicBool,
    raised: Raised,
}

fn unpacked<T, const N: usize>(bytes: &[u8], number: fn([u8; N]) -> T) -> impl Iterator<Item = T> {
    bytes.as_chunks().0.iter().copied().map(number)
}

fn amounts((bytes, are_whole): Column<'_>) -> impl Iterator<Item = Amount> {
    unpacked(bytes, u64::from_ne_bytes)
        .map(move |bits| if are_whole { bits.into() } else { f64::from_bits(bits).into() })
}

fn position([x, y]: [f64; 2]) -> Position {
    Position::new(x, y)
}

#[pymethods]
impl Router {
    /// Opens some `paths`, which may name `files` in memory.
    #[staticmethod]
    fn open(paths: Vec<PathBuf>, files: &Bound<'_, PyDict>, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        Self::build(files, keywords, |setup| router::Router::open(&paths, setup))
    }

    /// `ends` has two numbers for each edge, and `positions` two for each node or none.
    #[staticmethod]
    fn on_graph(
        names: Vec<String>,
        positions: &[u8],
        ends: &[u8],
        first: Column<'_>,
        second: Column<'_>,
        mut shapes: HashMap<usize, Vec<[f64; 2]>>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (positions, ends) = (
            Vec::from_iter(unpacked(positions, f64::from_ne_bytes)),
            Vec::from_iter(unpacked(ends, u32::from_ne_bytes)),
        );
        let places = positions.as_chunks().0.iter().map(|&at| Some(position(at))).chain(std::iter::repeat(None));
        let edges = ends.as_chunks().0.iter().zip(amounts(first).zip(amounts(second))).enumerate();
        let edges = edges.map(|(place, (&ends, costs))| {
            (ends, costs.into(), shapes.remove(&place).into_iter().flatten().map(position).collect())
        });
        let nodes = names.into_iter().zip(places);
        Self::build(&PyDict::new(keywords.py()), keywords, |setup| router::Router::on_graph(nodes, edges, setup))
    }

    /// What does not change: the warnings, the names and the headings of the costs, whether there are survivals, and the system.
    #[allow(clippy::type_complexity, reason = "it is one tuple for Python")]
    fn facts(&self, py: Python<'_>) -> PyResult<(Vec<String>, [String; 2], [String; 2], bool, Option<String>)> {
        detached(py, || {
            let router = self.read();
            let warnings = router.warnings().iter().map(|warning| in_keywords(warning)).collect();
            let crs = self.crs.epsg().map(|code| format!("EPSG:{code}")).or_else(|| self.crs.to_wkt());
            Ok((warnings, router.cost_names().map(String::from), router.headings(), router.has_survival(), crs))
        })
    }

    /// Of a graph: the names of its nodes, and whether they are numbers.
    fn nodes(&self, py: Python<'_>) -> PyResult<Option<(Vec<String>, bool)>> {
        detached(py, || {
            Ok(self.read().edge_list().map(|list| {
                let names = (0..list.node_count() as u32).map(|node| list.name(node).into_owned());
                (names.collect(), list.is_numbered())
            }))
        })
    }

    /// Of a graph: the place from 0 of each of some edges among those that it was given.
    fn rows(&self, py: Python<'_>, edges: &[u8]) -> PyResult<Vec<usize>> {
        detached(py, || {
            let router = self.read();
            let row = |edge| Some(router.edge_list()?.row(edge as usize) - 1);
            Ok(unpacked(edges, u32::from_ne_bytes).filter_map(row).collect())
        })
    }

    fn bounds(&self, py: Python<'_>) -> PyResult<Option<(f64, f64, f64, f64)>> {
        detached(py, || Ok(self.read().bounds().map(|bounds| (bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y))))
    }

    fn heights<'py>(&self, py: Python<'py>) -> PyResult<Option<Packed<'py>>> {
        Ok(detached(py, || Ok(self.read().height_map()))?.map(|map| {
            let (grid, values) = (map.grid(), packed(py, map.heights().iter().copied(), f32::to_ne_bytes));
            (values, (grid.height(), grid.width()), grid.transform())
        }))
    }

    fn plan(
        &self,
        starts: &Bound<'_, PyAny>,
        goals: &Bound<'_, PyAny>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Answer> {
        let (py, question) = (keywords.py(), Question::new(keywords)?);
        let (request, start) = (question.request(places(starts)?, places(goals)?)?, Instant::now());
        let is_quick = self.is_graph && question.threads.is_none() && self.is_quick.load(Ordering::Relaxed);
        let answer = match if is_quick { self.plan_at_once(py, request.clone(), &question)? } else { None } {
            Some(answer) => answer,
            None => {
                let deadline = question.timeout.and_then(|timeout| start.checked_add(timeout));
                self.ask(py, deadline.into_iter().fold(question.limits(), Limits::deadline), |router, limits| {
                    let threads =
                        question.threads.unwrap_or(if self.is_graph { 1 } else { rayon::current_num_threads() });
                    Ok(Answer::new(router.plan(&request.limits(limits).threads(threads))?, &self.crs))
                })?
            }
        };
        self.is_quick.store(start.elapsed() < QUICK, Ordering::Relaxed);
        Ok(answer)
    }

    /// For each of the `trips`, its answer or why it has no route.
    fn plan_many(
        &self,
        trips: Vec<[Bound<'_, PyAny>; 2]>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Vec<(Option<Answer>, Option<String>)>> {
        let (py, question, mut answers) = (keywords.py(), Question::new(keywords)?, Vec::new());
        let requests = trips.iter().map(|[starts, goals]| question.request(places(starts)?, places(goals)?));
        let requests = requests.collect::<PyResult<Vec<_>>>()?;
        for round in <[_; 2]>::from(requests.split_at(requests.len().min(FIRST_TRIPS))) {
            if self.is_graph && !round.is_empty() {
                let expected = answers.len() + round.len();
                self.change(py, question.limits(), |router, limits| router.prepare_for(expected, &limits))?;
            }
            answers.extend(self.plan_all(py, round, &question)?);
        }
        Ok(answers
            .into_iter()
            .map(|answer| answer.map_or_else(|why| (None, Some(why)), |found| (Some(found), None)))
            .collect())
    }

    fn reach(
        &self,
        starts: &Bound<'_, PyAny>,
        goals: &Bound<'_, PyAny>,
        k: Option<f64>,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Reach> {
        let question = Question::new(keywords)?;
        let request = k.into_iter().fold(question.request(places(starts)?, places(goals)?)?, Request::weighting);
        let reach = |router: &router::Router, limits| Ok(router.reach(&request.limits(limits))?.into_owned());
        Ok(Reach { coverage: self.ask(keywords.py(), question.limits(), reach)?, crs: Arc::clone(&self.crs) })
    }

    /// The best route, the raster, and the limit that has left that incomplete.
    fn corridor<'py>(
        &self,
        ends: [Bound<'py, PyAny>; 2],
        k: f64,
        excess: f64,
        keywords: &Bound<'py, PyDict>,
    ) -> PyResult<(Answer, Packed<'py>, Option<String>)> {
        let (py, question) = (keywords.py(), Question::new(keywords)?);
        let [starts, goals]: [PyResult<Vec<Place>>; 2] = ends.map(|places_given| places(&places_given));
        let request = question.request(starts?, goals?)?;
        let (answer, percent) = self.ask(py, question.limits(), |router, limits| {
            let corridor = router.corridor(&request.limits(limits), k, excess)?;
            Ok((Answer::new(corridor.plan, &self.crs), corridor.percent))
        })?;
        Ok((answer, raster(py, &percent), percent.stopped.map(name_of)))
    }

    fn probabilities<'py>(
        &self,
        heading: u8,
        keywords: &Bound<'py, PyDict>,
    ) -> PyResult<(Packed<'py>, Option<String>)> {
        let (py, limits) = (keywords.py(), Question::new(keywords)?.limits());
        let chances: NodeRaster = self.ask(py, limits, |router, limits| router.probabilities(heading, &limits))?;
        Ok((raster(py, &chances), chances.stopped.map(name_of)))
    }

    /// The two costs, the metres, the riskiest place and its risk, and the climb.
    #[allow(clippy::type_complexity, reason = "it is one tuple for Python")]
    fn assess(
        &self,
        py: Python<'_>,
        points: Vec<[f64; 2]>,
    ) -> PyResult<((f64, f64), f64, (f64, f64), f64, Option<[f64; 3]>)> {
        let points: Vec<_> = points.into_iter().map(position).collect();
        let judged = self.ask(py, Limits::new(), |router, _| router.assess(&points))?;
        let climb = judged.climb.map(|climb| [climb.ascent, climb.descent, climb.steepest_grade]);
        Ok(((judged.length, judged.risk), judged.metres, (judged.worst.x, judged.worst.y), judged.worst_risk, climb))
    }

    /// The limit that has left it without one, and why it was declined.
    fn build_index(&self, keywords: &Bound<'_, PyDict>) -> PyResult<(Option<String>, Option<&'static str>)> {
        self.change(keywords.py(), Question::new(keywords)?.limits(), |router, limits| {
            Ok((router.build_index(&limits, |_, _| ())?.map(name_of), router.index_declined()))
        })
    }

    fn save_index(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.ask(py, Limits::new(), |router, _| router.save_index(path))
    }

    /// Why the index was declined, if it was.
    fn open_index(&self, py: Python<'_>, path: PathBuf) -> PyResult<Option<&'static str>> {
        self.change(py, Limits::new(), |router, _| router.open_index(path).map(|()| router.index_declined()))
    }

    /// Sets the heights of a window that starts `at` a row and a column.
    fn update_heights(&self, py: Python<'_>, heights: &[u8], at: [usize; 2], columns: usize) -> PyResult<()> {
        let cell = |place: usize| {
            Cell::new(at[0].saturating_add(place / columns.max(1)), at[1].saturating_add(place % columns.max(1)))
        };
        let mut cells = unpacked(heights, f32::from_ne_bytes).enumerate();
        self.change_heights(py, |map| {
            cells.try_for_each(|(place, height)| map.set(cell(place), height.is_finite().then_some(height)))
        })
    }

    fn centre_on(&self, py: Python<'_>, place: [f64; 2]) -> PyResult<()> {
        self.change_heights(py, |map| map.centre_on(position(place)))
    }

    /// Sets the probabilities of the window between two cells.
    fn update_probabilities(&self, py: Python<'_>, values: &[u8], corners: [[usize; 2]; 2]) -> PyResult<()> {
        let (values, [first, last]) =
            (Vec::from_iter(unpacked(values, f32::from_ne_bytes)), corners.map(|[row, column]| Cell::new(row, column)));
        let replace = |router: &mut router::Router, _| {
            Ok(router.probability_layer().map(|layer| layer.replace(first..=last, &values)).transpose()?)
        };
        self.change(py, Limits::new(), replace)?
            .ok_or_else(|| Error::new_err("this map has no probabilities to change"))
    }
}
