//! `assess`.

use pareto_hull::terrain::Assessment;
use serde_json::{Value, json};

use crate::args::Assess;
use crate::console::{Failure, Outcome, note, print, printable, refuse, show_warnings};
use crate::input;
use crate::report::rounded;

pub fn run(flags: &Assess) -> Outcome {
    let router = input::open(&flags.input, &[], &[])?;
    let Some(bounds) = router.bounds() else { return refuse("assess needs a map, and this is a graph") };
    if flags.input.turning.is_some() && flags.input.reverse.is_none() {
        note("warning", "assess judges each line along its own heading, so --turning only makes its steps finer");
    }
    let routes = show_warnings(flags.input.reading.reader().polylines(&flags.routes, router.crs(), bounds)?);
    let assessments = routes.iter().map(|route| {
        router.assess(&route.points).map_err(|error| match Failure::from(error) {
            Failure::BadInput(message) => Failure::BadInput(format!("route {:?}: {message}", route.name)),
            other => other,
        })
    });
    let assessments = assessments.collect::<Outcome<Vec<_>>>()?;
    if !flags.json {
        let length = if flags.input.layers.cost_raster.is_some() || flags.input.reverse.is_some() {
            "cost"
        } else {
            "length (m)"
        };
        print(format_args!("{:>8} {length:>12} {:>12} {:>10}  worst stretch", "route", "risk", "survival"))?;
    }
    routes.iter().zip(&assessments).try_for_each(|(route, assessment)| match flags.json {
        true => print(in_json(&route.name, assessment)),
        false => print(row(&route.name, assessment)),
    })
}

/// JSON has no infinity, so the risk of an impassable route is null.
fn in_json(name: &str, assessment: &Assessment) -> Value {
    let Assessment { length, risk, worst, worst_risk, .. } = *assessment;
    json!({
        "length": length, "risk": risk, "survival": assessment.survival(), "metres": assessment.metres,
        "worst": [worst.x, worst.y], "worst_risk": worst_risk, "route": name,
    })
}

fn row(name: &str, assessment: &Assessment) -> String {
    let Assessment { length, risk, worst, worst_risk, .. } = *assessment;
    let [risk, survival] = [risk, assessment.survival()]
        .map(|value| if value.is_finite() { rounded(&value.into(), 3) } else { "infinite".into() });
    let worst = match worst_risk {
        0.0 => "none".into(),
        f64::INFINITY => format!("impassable at {worst}"),
        _ => format!("survival {} at {worst}", rounded(&(-worst_risk).exp().into(), 3)),
    };
    format!("{:>8} {length:>12.2} {risk:>12} {survival:>10}  {worst}", printable(name))
}
