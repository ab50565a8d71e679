//! Routes as a table, or as JSON.

use pareto_hull::Stop;
use pareto_hull::terrain::Track;
use serde_json::{Value, json};

use crate::console::Outcome;
use crate::site::{RouteOf, Site};

/// The answer to one query, in the user's terms.
#[derive(Debug, Default)]
pub struct Report {
    pub tracks: Vec<Track>,
    routes: Vec<Value>,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
}

impl Report {
    pub fn new<S: Site>(site: &S, routes: &[RouteOf<S>], simplify: bool) -> Outcome<Self> {
        let mut report = Self::default();
        for route in routes {
            let track = site.track(route, simplify)?;
            let [path, length, risk] = site.describe(route, &track);
            let mut route = json!({"length": length, "risk": risk, "survival": track.survival()});
            route["path"] = path;
            report.routes.push(route);
            report.tracks.push(track);
        }
        Ok(report)
    }

    pub fn into_json(self) -> Value {
        let mut line = json!({"routes": [], "complete": self.stopped.is_none()});
        line["routes"] = self.routes.into();
        if let Some(stop) = self.stopped {
            line["stopped"] = format!("{stop:?}").to_lowercase().into();
            line["suboptimality"] = self.suboptimality.into();
        }
        line
    }

    pub fn table(&self) -> String {
        let on_terrain = self.tracks.first().is_none_or(|track| track.names().is_empty());
        let mut table = format!(
            "route {:>12} {:>12} {:>10} {:>7}",
            if on_terrain { "length (m)" } else { "length" },
            "risk",
            "survival",
            "nodes"
        );
        for (number, (track, route)) in (1..).zip(self.tracks.iter().zip(&self.routes)) {
            let amount = |value: &Value, decimals: usize| match value.as_f64() {
                Some(real) if value.is_f64() && real != 0.0 && !(1e-3..1e9).contains(&real) => format!("{real:.2e}"),
                Some(real) if value.is_f64() => format!("{real:.decimals$}"),
                _ => value.to_string(),
            };
            let (length, risk, survival) =
                (amount(&route["length"], 2), amount(&route["risk"], 3), amount(&route["survival"], 3));
            table += &format!(
                "\n{number:>5} {length:>12} {risk:>12} {survival:>10} {:>7}",
                track.waypoints().len().max(track.names().len())
            );
        }
        table
    }
}
