//! `assess`.

use pareto_hull::router::Router;
use pareto_hull::terrain::Assessment;
use serde_json::{Value, json};

use crate::args::Assess;
use crate::console::{Failure, Outcome, note, print, printable, refuse, show_warnings};
use crate::input;
use crate::report::{Cell, by_name, climb_cells, climb_in_json, line, rounded};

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
    if let Some(first) = assessments.first().filter(|_| !flags.json) {
        let worst = if router.has_survival() { "  worst stretch" } else { "" };
        print(line("   route", cells(&router, first), |cell| &cell.heading) + worst)?;
    }
    routes.iter().zip(&assessments).try_for_each(|(route, assessment)| match flags.json {
        true => print(in_json(&router, &route.name, assessment)),
        false => print(row(&router, &route.name, assessment)),
    })
}

/// JSON has no infinity, so the risk of an impassable route is null.
fn in_json(router: &Router, name: &str, assessment: &Assessment) -> Value {
    let Assessment { length, risk, worst, worst_risk, climb, .. } = *assessment;
    let mut fields = json!({
        "length": length, "risk": risk, "survival": assessment.survival(), "metres": assessment.metres,
        "worst": [worst.x, worst.y], "worst_risk": worst_risk, "route": name, "costs": by_name(router, [length.into(), risk.into()]),
    });
    climb_in_json(climb).for_each(|(name, value)| fields[name] = value.into());
    fields
}

fn cells(router: &Router, assessment: &Assessment) -> Vec<Cell> {
    let text = |value: f64| if value.is_finite() { rounded(&value.into(), 3) } else { "infinite".into() };
    let [first, second] = router.headings();
    let mut cells =
        vec![Cell::new(&first, 12, format!("{:.2}", assessment.length)), Cell::new(&second, 12, text(assessment.risk))];
    cells.extend(router.has_survival().then(|| Cell::new("survival", 10, text(assessment.survival()))));
    cells.extend(assessment.climb.into_iter().flat_map(climb_cells));
    cells
}

fn row(router: &Router, name: &str, assessment: &Assessment) -> String {
    let Assessment { worst, worst_risk, .. } = *assessment;
    let worst = match worst_risk {
        f64::INFINITY => format!("  impassable at {worst}"),
        _ if !router.has_survival() => String::new(),
        0.0 => "  none".into(),
        _ => format!("  survival {} at {worst}", rounded(&(-worst_risk).exp().into(), 3)),
    };
    line(&format!("{:>8}", printable(name)), cells(router, assessment), |cell| &cell.text) + &worst
}
