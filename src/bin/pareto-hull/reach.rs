//! `reach`.

use pareto_hull::router::{Coverage, NodeRaster, Request, Router, RouterError};
use pareto_hull::{Picture, files};
use serde_json::{Value, json};

use crate::args::{Given, Reach, flag_for, is_stdout};
use crate::console::{Failure, Outcome, note, print, printable, progress, refuse};
use crate::report::Report;
use crate::{input, interrupt};

pub fn run(flags: &Reach) -> Outcome {
    input::check_places(&flags.input, flags.from.iter().chain(&flags.to))?;
    let router = input::open(&flags.input, &[], &[&flags.out, &flags.svg])?;
    input::check_headings(&flags.input, &router, flags.from.iter().chain(&flags.to));
    if router.edge_list().is_some() && (flags.out.is_some() || flags.svg.is_some()) {
        return refuse("--out and --svg need a map; on a graph, --json lists the survival at every node");
    }
    let searching = progress("searching", None);
    let request =
        (flags.from[1..].iter().fold(Request::starting_at(&*flags.from[0]), |request, from| request.start(&**from)))
            .given(flags.to.as_deref(), Request::goal)
            .limits(flags.limits.limits().cancel_flag(interrupt::listen()?));
    let coverage = router.reach(&request).map_err(|error| match error {
        RouterError::NoRoute { from, to, cause, .. } => {
            Failure::NoRoute(format!("no route was found from {from} to {to}{cause}"))
        }
        other => other.into(),
    })?;
    drop(searching);

    if let (Some(path), Some(NodeRaster { grid, .. })) = (&flags.out, &coverage.survival) {
        // A layer's risks can be too great for any survival to show them.
        let risk = coverage.risk.as_ref().filter(|_| flags.input.layers.risk_raster.is_some());
        let bands = [("survival", coverage.survival.as_ref()), ("length", coverage.length.as_ref()), ("risk", risk)];
        let bands: Vec<_> = bands.into_iter().filter_map(|(name, band)| Some((name, &band?.values[..]))).collect();
        files::write_raster(path, grid, router.crs(), &bands)?;
    }
    if let (Some(path), Some(raster)) = (&flags.svg, &coverage.survival) {
        let (title, tracks): (_, Vec<_>) = (flags.input.title(), coverage.plan.tracks().collect());
        let picture =
            coverage.starts.iter().copied().fold(Picture::new().title(&title).tracks(&tracks), Picture::start);
        files::write(path, router.draw(picture.overlay(&raster.grid, &raster.values, "best survival from the start")))?;
    }
    show(&router, &coverage, flags)
}

fn show(router: &Router, coverage: &Coverage<'_>, flags: &Reach) -> Outcome {
    if let Some(stop) = coverage.plan.stopped() {
        let advice = flag_for(stop).map(|flag| format!("; raise {flag}")).unwrap_or_default();
        note("warning", format!("the result is incomplete because {stop}{advice}"));
    }
    let (report, nodes, reached) =
        (Report::new(router, &coverage.plan, flags.json), coverage.nodes, coverage.survivals.len());
    if flags.json {
        let mut fields = survivals_in_json(router, coverage);
        (fields["nodes"], fields["reached"]) = (nodes.into(), reached.into());
        return print(report.json(fields));
    }
    if is_stdout(&flags.out) || is_stdout(&flags.svg) {
        return Ok(());
    }
    print(printable(&format!("from {}, {reached} of {nodes} nodes can be reached", flags.from.join(" or "))))?;
    print(format_args!("{:>12} {:>10} {:>8}", "survival ≥", "nodes", "share"))?;
    for least in [0.99, 0.9, 0.5, 0.1, 0.01] {
        let count = coverage.survivals.iter().filter(|&&(_, survival)| survival >= least).count();
        print(format_args!("{least:>12} {count:>10} {:>6.1} %", 100.0 * count as f64 / nodes as f64))?;
    }
    if report.rows.is_empty() { Ok(()) } else { print(format_args!("\n{}", report.table())) }
}

fn survivals_in_json(router: &Router, coverage: &Coverage<'_>) -> Value {
    if let Some(NodeRaster { grid, values, .. }) = &coverage.survival {
        let rows: Vec<_> = values.chunks(grid.width()).collect();
        return json!({"width": grid.width(), "height": grid.height(), "transform": grid.transform(), "survival": rows});
    }
    let named =
        |&(node, survival): &(u32, f64)| Some((router.edge_list()?.name(node).into_owned(), Value::from(survival)));
    json!({"survival": coverage.survivals.iter().filter_map(named).collect::<serde_json::Map<_, _>>()})
}
