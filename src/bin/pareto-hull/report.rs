//! Routes as a table, or as JSON.

use pareto_hull::Stop;
use pareto_hull::terrain::Track;
use serde_json::{Value, json};

use crate::args::Output;
use crate::console::Outcome;
use crate::site::{RouteOf, Site};

/// The answer to one query, in the user's terms. A front can be huge, so it keeps only what is asked for.
#[derive(Debug, Default)]
pub struct Report {
    /// Empty unless a file is to be written.
    pub tracks: Vec<Track>,
    /// Each route as JSON, or as a row of the table.
    pub rows: Vec<String>,
    named: bool,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
}

impl Report {
    pub fn new<S: Site>(site: &S, routes: &[RouteOf<S>], output: &Output) -> Outcome<Self> {
        let mut report = Self::default();
        for (number, route) in (1..).zip(routes) {
            let track = site.track(route, output.simplify)?;
            let ([path, length, risk], survival) = (site.describe(route, &track), Value::from(track.survival()));
            report.rows.push(if output.json {
                format!(r#"{{"length":{length},"risk":{risk},"survival":{survival},"path":{path}}}"#)
            } else {
                let (length, risk, survival) = (amount(&length, 2), amount(&risk, 3), amount(&survival, 3));
                format!("{number:>5} {length:>12} {risk:>12} {survival:>10} {:>7}", path.as_array().map_or(0, Vec::len))
            });
            report.named = !track.names().is_empty();
            if output.svg.is_some() || output.geojson.is_some() || output.csv.is_some() {
                report.tracks.push(track);
            }
        }
        Ok(report)
    }

    /// One line, with any further `fields`.
    pub fn json(&self, mut fields: Value) -> String {
        fields["complete"] = json!(self.stopped.is_none());
        if let Some(stop) = self.stopped {
            fields["stopped"] = format!("{stop:?}").to_lowercase().into();
            fields["suboptimality"] = self.suboptimality.into();
        }
        format!(r#"{{"routes":[{}],{}"#, self.rows.join(","), &fields.to_string()[1..])
    }

    pub fn table(&self) -> String {
        let length = if self.named { "length" } else { "length (m)" };
        format!("route {length:>12} {:>12} {:>10} {:>7}\n{}", "risk", "survival", "nodes", self.rows.join("\n"))
    }
}

fn amount(value: &Value, decimals: usize) -> String {
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(real @ (0.0 | 1e-3..1e9)) => format!("{real:.decimals$}"),
        Some(real) => format!("{real:.2e}"),
        None => value.to_string(),
    }
}
