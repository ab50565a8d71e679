//! What a query has found. Nothing is spelt out until Python asks for it.

use std::sync::{Arc, OnceLock};

use pareto_hull::Picture;
use pareto_hull::files::{Crs, Export};
use pareto_hull::router::{Amount, Coverage, NodeRaster, Plan};
use pareto_hull::terrain::{Track, Waypoint};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::errors::{Error, in_keywords, name_of};
use crate::router::Router;
use crate::running::detached;

/// The bytes of some numbers, which numpy takes as they are.
pub fn packed<'py, T, const N: usize>(
    py: Python<'py>,
    values: impl Iterator<Item = T>,
    bytes: fn(T) -> [u8; N],
) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, Vec::from_iter(values.map(bytes)).as_flattened())
}

/// A raster's values, its rows and columns, and its transform.
pub type Packed<'py> = (Bound<'py, PyByteArray>, (usize, usize), [f64; 6]);

pub fn raster<'py>(py: Python<'py>, NodeRaster { grid, values, .. }: &NodeRaster) -> Packed<'py> {
    (packed(py, values.iter().copied(), f32::to_ne_bytes), (grid.height(), grid.width()), grid.transform())
}

fn number(py: Python<'_>, amount: Amount) -> PyResult<Py<PyAny>> {
    match amount {
        Amount::Whole(whole) => whole.into_py_any(py),
        Amount::Real(real) => real.into_py_any(py),
    }
}

/// The routes of one query.
#[pyclass(frozen, module = "pareto_hull._core")]
pub struct Answer {
    /// One that has been unpickled has only its tracks.
    plan: Option<Plan<'static>>,
    tracks: OnceLock<Vec<Track>>,
    crs: Arc<Crs>,
}

impl Answer {
    pub fn new(plan: Plan<'_>, crs: &Arc<Crs>) -> Self {
        Self { plan: Some(plan.into_owned()), tracks: OnceLock::new(), crs: Arc::clone(crs) }
    }

    fn tracks(&self) -> &[Track] {
        self.tracks.get_or_init(|| self.plan.iter().flat_map(Plan::tracks).collect())
    }

    fn track(&self, route: usize) -> PyResult<&Track> {
        self.tracks().get(route).ok_or_else(|| Error::new_err("there is no such route"))
    }
}

#[pymethods]
impl Answer {
    /// From what `saved` has given.
    #[new]
    fn restore(tracks: &str, crs: Option<&str>) -> PyResult<Self> {
        let tracks: Vec<Track> = serde_json::from_str(tracks).map_err(|error| Error::new_err(error.to_string()))?;
        Ok(Self {
            plan: None,
            tracks: tracks.into(),
            crs: crs.and_then(|crs| Crs::parse(crs).ok()).unwrap_or_default().into(),
        })
    }

    fn saved(&self) -> PyResult<String> {
        serde_json::to_string(self.tracks()).map_err(|error| Error::new_err(error.to_string()))
    }

    /// The number of routes, the limit that stopped the query, the proven bound, and the warnings.
    fn summary(&self) -> (usize, Option<String>, Option<f64>, Vec<String>) {
        self.plan.as_ref().map_or_else(Default::default, |plan| {
            let warnings = plan.warnings().iter().map(|warning| in_keywords(warning)).collect();
            (plan.costs().len(), plan.stopped().map(name_of), plan.suboptimality(), warnings)
        })
    }

    fn costs(&self, py: Python<'_>) -> PyResult<Vec<(Py<PyAny>, Py<PyAny>)>> {
        self.plan
            .iter()
            .flat_map(Plan::costs)
            .map(|[first, second]| Ok((number(py, first)?, number(py, second)?)))
            .collect()
    }

    /// The role, the node and the metres of each position that was moved to a node.
    fn snaps(&self) -> Vec<(&'static str, String, f64)> {
        self.plan.iter().flat_map(Plan::snaps).map(|snap| (snap.role, snap.node.clone(), snap.metres)).collect()
    }

    /// On a graph, the numbers of a route's nodes and of its edges.
    fn path<'py>(&self, py: Python<'py>, route: usize) -> Option<[Bound<'py, PyByteArray>; 2]> {
        let (nodes, edges) = *self.plan.as_ref()?.paths().get(route)?;
        Some([
            packed(py, nodes.iter().copied(), u32::to_ne_bytes),
            packed(py, edges.iter().map(|&edge| edge as u32), u32::to_ne_bytes),
        ])
    }

    /// All that a route's track says.
    fn details<'py>(&self, py: Python<'py>, route: usize) -> PyResult<Bound<'py, PyDict>> {
        let (track, details) = (self.track(route)?, PyDict::new(py));
        let column = |value: fn(&Waypoint) -> f64| packed(py, track.waypoints().iter().map(value), f64::to_ne_bytes);
        let points = track.line().flat_map(|(at, height)| [at.x, at.y, height]);
        details.set_item("points", packed(py, points, f64::to_ne_bytes))?;
        details.set_item("headings", column(|at| at.pose.heading))?;
        details.set_item("reversing", column(|at| u8::from(at.is_reversing).into()))?;
        details.set_item("curvatures", column(|at| at.curvature))?;
        details.set_item("risks", column(|at| at.risk.unwrap_or(f64::NAN)))?;
        details.set_item("metres", track.metres())?;
        details.set_item("climb", track.climb().map(|climb| (climb.ascent, climb.descent, climb.steepest_grade)))?;
        details.set_item("edges", track.edges())?;
        details.set_item("rows", track.rows())?;
        Ok(details)
    }

    /// The text of a file in `geojson`, `csv` or `gpx`, and why it has no longitude and latitude if it has none.
    fn export(&self, py: Python<'_>, format: &str) -> PyResult<(Option<String>, Option<&'static str>)> {
        detached(py, || {
            let export = Export::new(self.tracks(), &self.crs);
            let text = match format {
                "geojson" => Some(export.geojson()),
                "csv" => Some(export.csv()),
                _ => export.gpx(),
            };
            Ok((text, export.why_not_wgs84()))
        })
    }

    /// The picture, on the ground of a router if there is one.
    fn draw(&self, py: Python<'_>, router: Option<&Router>, title: &str, chart: Option<&str>) -> PyResult<String> {
        detached(py, || {
            let stops = self.plan.iter().flat_map(Plan::stops).copied();
            let picture = stops.fold(Picture::new().title(title).tracks(self.tracks()), Picture::stop);
            let picture = match chart {
                None => picture,
                Some("profile") => picture.profiles(),
                Some(chart @ ("risk" | "survival")) => picture.plot_risk(chart == "risk"),
                Some(other) => {
                    return Err(Error::new_err(format!(
                        "chart is {other:?}; it must be 'survival', 'risk' or 'profile'"
                    )));
                }
            };
            Ok(match router {
                Some(router) => router.read().draw(picture),
                None => picture.to_svg(),
            })
        })
    }
}

/// The best routes from some starts to everywhere.
#[pyclass(frozen, module = "pareto_hull._core")]
pub struct Reach {
    pub coverage: Coverage<'static>,
    pub crs: Arc<Crs>,
}

#[pymethods]
impl Reach {
    fn answer(&self) -> Answer {
        Answer::new(self.coverage.plan.clone(), &self.crs)
    }

    #[getter]
    fn k(&self) -> Option<f64> {
        self.coverage.k
    }

    /// On a map, the rasters of the two costs, of the survival, of the weighted cost and of the start.
    fn rasters<'py>(&self, py: Python<'py>) -> [Option<Packed<'py>>; 5] {
        let Coverage { length, risk, survival, weighted, source, .. } = &self.coverage;
        [length, risk, survival, weighted, source].map(|band| band.as_ref().map(|band| raster(py, band)))
    }

    /// On a graph, a row for each node that was reached: its number, its two costs, and its start from 1.
    fn arrivals<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        let rows =
            self.coverage.arrivals.iter().flat_map(|at| [at.node.into(), at.costs[0], at.costs[1], at.source as f64]);
        packed(py, rows, f64::to_ne_bytes)
    }

    fn draw(&self, py: Python<'_>, router: &Router, title: &str) -> PyResult<String> {
        detached(py, || {
            let tracks: Vec<_> = self.coverage.plan.tracks().collect();
            Ok(router.read().draw_reach(Picture::new().title(title).tracks(&tracks), &self.coverage))
        })
    }
}
