//! Routes as a table, or as JSON.

use pareto_hull::Stop;
use pareto_hull::router::{Amount, Plan, Router};
use pareto_hull::terrain::{Track, Waypoint};
use serde_json::{Value, json};

/// The answer to one query, as it is printed.
#[derive(Debug)]
pub struct Report {
    /// Each route as JSON, or as a row of the table.
    pub rows: Vec<String>,
    is_on_map: bool,
    /// Whether a layer or reversing makes the first cost something else than metres.
    is_weighed: bool,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
    pub warnings: Vec<String>,
}

impl Report {
    pub fn new(router: &Router, plan: &Plan<'_>, as_json: bool) -> Self {
        let is_on_map = router.edge_list().is_none();
        let is_weighed = is_on_map && plan.tracks().next().is_some_and(|track| track.metres().is_some());
        let row = |((track, costs), number): ((Track, [Amount; 2]), usize)| {
            let ([length, risk], survival) =
                (costs.map(|cost| cost_in_json(cost, is_on_map)), Value::from(track.survival()));
            if as_json {
                let metres =
                    track.metres().map(|metres| format!(r#""metres":{},"#, Value::from(metres))).unwrap_or_default();
                return format!(
                    r#"{{"length":{length},"risk":{risk},"survival":{survival},{metres}{}}}"#,
                    path_in_json(router, &track)
                );
            }
            let (length, risk, survival) = (rounded(&length, 2), rounded(&risk, 3), rounded(&survival, 3));
            let metres = track.metres().map(|metres| format!(" {metres:>12.2}")).unwrap_or_default();
            format!(
                "{number:>5} {length:>12} {risk:>12} {survival:>10} {:>7}{metres}",
                track.waypoints().len().max(track.names().len())
            )
        };
        let rows = plan.tracks().zip(plan.costs()).zip(1..).map(row).collect();
        Self {
            rows,
            is_on_map,
            is_weighed,
            stopped: plan.stopped(),
            suboptimality: plan.suboptimality(),
            warnings: plan.warnings().into(),
        }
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
        let (length, metres) = match (self.is_weighed, self.is_on_map) {
            (true, _) => ("cost", "       metres"),
            (false, true) => ("length (m)", ""),
            (false, false) => ("length", ""),
        };
        format!("route {length:>12} {:>12} {:>10} {:>7}{metres}\n{}", "risk", "survival", "nodes", self.rows.join("\n"))
    }
}

/// The fields that say where a route goes.
fn path_in_json(router: &Router, track: &Track) -> String {
    let Some(list) = router.edge_list() else {
        let list = |value: fn(&Waypoint) -> Value| track.waypoints().iter().map(value).collect::<Value>();
        return format!(
            r#""path":{},"headings":{},"reversing":{},"curvatures":{},"risks":{}"#,
            list(|point| json!([point.pose.position.x, point.pose.position.y, point.height])),
            list(|point| point.pose.heading.into()),
            list(|point| point.is_reversing.into()),
            list(|point| point.curvature.into()),
            list(|point| point.risk.into()),
        );
    };
    let [path, edges] = [track.names(), track.edges()].map(|names| match list.is_numbered() {
        true => format!("[{}]", names.join(",")),
        false => json!(names).to_string(),
    });
    format!(r#""path":{path},"edges":{edges}"#)
}

fn cost_in_json(cost: Amount, is_on_map: bool) -> Value {
    match cost {
        Amount::Whole(whole) => whole.into(),
        // A graph's column of whole numbers is read as floats when its other column is not whole.
        Amount::Real(real) if !is_on_map && real.fract() == 0.0 && real < 9e15 => (real as u64).into(),
        Amount::Real(real) => real.into(),
    }
}

pub fn rounded(value: &Value, decimals: usize) -> String {
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(real @ (0.0 | 1e-3..1e9)) => format!("{real:.decimals$}"),
        Some(real) => format!("{real:.2e}"),
        None => value.to_string(),
    }
}
