//! `reach`.

use pareto_hull::Picture;
use pareto_hull::files::FileSet;
use pareto_hull::router::{Arrival, Coverage, NodeRaster, Request, Router, RouterError};
use serde_json::{Value, json};

use crate::args::{Given, Reach, flag_for, is_stdout};
use crate::console::{Failure, Outcome, commit, note, print, print_lines, printable, progress, refuse};
use crate::report::{Form, Report, by_name, cost_in_json, rounded};
use crate::{endings, input, interrupt};

pub fn run(flags: &Reach) -> Outcome {
    input::check_places(&flags.input, flags.from.iter().chain(&flags.to))?;
    let router = input::open(&flags.input, &[], &[&flags.out, &flags.svg])?;
    endings::check(flags.svg.as_ref(), "svg")?;
    input::check_headings(&flags.input, &router, flags.from.iter().chain(&flags.to));
    if router.edge_list().is_some() && flags.out.is_some() {
        return refuse("--out writes a raster, and needs a map; on a graph, --json lists the costs at every node");
    }
    if router.edge_list().is_some_and(|list| list.units().is_none()) && flags.svg.is_some() {
        return refuse("--svg needs a map, or a graph whose nodes have coordinates");
    }
    let searching = progress("searching", None);
    let request =
        (flags.from[1..].iter().fold(Request::starting_at(&*flags.from[0]), |request, from| request.start(&**from)))
            .given(flags.to.as_deref(), Request::goal)
            .given(flags.k, Request::weighting)
            .limits(flags.limits.limits().cancel_flag(interrupt::listen()));
    let coverage = router.reach(&request).map_err(|error| match error {
        RouterError::NoRoute { from, to, cause, .. } => {
            Failure::NoRoute(format!("no route was found from {from} to {to}{cause}"))
        }
        other => other.into(),
    })?;
    drop(searching);
    let has_found_nothing = coverage.plan.stopped().is_some() && coverage.survivals.len() <= flags.from.len();
    if has_found_nothing && (flags.out.is_some() || flags.svg.is_some()) {
        note("warning", "no file is written, since the search stopped before it left its start");
    }
    let files = if has_found_nothing { FileSet::default() } else { outputs(&router, &coverage, flags)? };
    let shown = commit(files, show(&router, &coverage, flags));
    // The command ends here, and the system frees a whole map's tiles faster than they are dropped one by one.
    drop(coverage);
    std::mem::forget(router);
    shown
}

fn outputs(router: &Router, coverage: &Coverage<'_>, flags: &Reach) -> Outcome<FileSet> {
    let mut files = FileSet::default();
    if let (Some(path), Some(NodeRaster { grid, .. })) = (&flags.out, &coverage.survival) {
        let [first, second] = router.cost_names();
        // A layer's risks can be too great for any survival to show them.
        let risk = if flags.input.layers.risk_raster.is_some() { &coverage.risk } else { &None };
        let bands = match coverage.k {
            Some(_) => vec![
                ("weighted", &coverage.weighted),
                (first, &coverage.length),
                (second, &coverage.risk),
                ("source", &coverage.source),
            ],
            None => vec![("survival", &coverage.survival), (first, &coverage.length), (second, risk)],
        };
        let bands: Vec<_> =
            bands.into_iter().filter_map(|(name, band)| Some((name, &band.as_ref()?.values[..]))).collect();
        files.add_raster(path, grid, router.crs(), &bands)?;
    }
    if let Some(path) = &flags.svg {
        let (title, tracks): (_, Vec<_>) = (flags.input.title(), coverage.plan.tracks().collect());
        files.add(path, router.draw_reach(Picture::new().title(&title).tracks(&tracks), coverage))?;
    }
    Ok(files)
}

fn show(router: &Router, coverage: &Coverage<'_>, flags: &Reach) -> Outcome {
    coverage.plan.warnings().iter().for_each(|warning| note("warning", warning));
    if let Some(stop) = coverage.plan.stopped() {
        let advice = flag_for(stop).map(|flag| format!("; raise {flag}")).unwrap_or_default();
        note("warning", format!("the result is incomplete because {stop}{advice}"));
    }
    let report = Report::new(router, &coverage.plan, if flags.json { Form::Json } else { Form::Table });
    let (nodes, reached) = (coverage.nodes, coverage.survivals.len());
    if flags.json {
        let mut fields = if router.edge_list().is_some() {
            nodes_in_json(router, coverage)
        } else {
            rasters_in_json(router, coverage)
        };
        (fields["nodes"], fields["reached"]) = (nodes.into(), reached.into());
        return print_lines(&report.json(fields));
    }
    if is_stdout(&flags.out) || is_stdout(&flags.svg) {
        return Ok(());
    }
    print(printable(&format!("from {}, {reached} of {nodes} nodes can be reached", flags.from.join(" or "))))?;
    match coverage.k {
        Some(k) => show_sources(coverage, k, flags.from.len())?,
        None => show_survivals(coverage)?,
    }
    if report.rows.is_empty() { Ok(()) } else { print(format_args!("\n{}", report.table())) }
}

fn show_survivals(coverage: &Coverage<'_>) -> Outcome {
    print(format_args!("{:>12} {:>10} {:>8}", "survival ≥", "nodes", "share"))?;
    [0.99, 0.9, 0.5, 0.1, 0.01].into_iter().try_for_each(|least| {
        let count = coverage.survivals.iter().filter(|&&(_, survival)| survival >= least).count();
        print(format_args!("{least:>12} {count:>10} {:>6.1} %", 100.0 * count as f64 / coverage.nodes as f64))
    })
}

/// For each of so many starts, the nodes that it is nearest to, and their mean and their highest weighted cost.
fn show_sources(coverage: &Coverage<'_>, k: f64, starts: usize) -> Outcome {
    let on_map = coverage
        .source
        .iter()
        .zip(&coverage.weighted)
        .flat_map(|(sources, costs)| sources.values.iter().zip(&costs.values));
    let on_map =
        on_map.filter(|(source, _)| !source.is_nan()).map(|(&source, &cost)| (source as usize, f64::from(cost)));
    let mut totals = vec![(0, 0.0, 0f64); starts];
    for (source, cost) in on_map.chain(coverage.arrivals.iter().map(|arrival| (arrival.source, weighted(arrival, k)))) {
        let (count, sum, most) = &mut totals[source - 1];
        (*count, *sum, *most) = (*count + 1, *sum + cost, most.max(cost));
    }
    print(format_args!("start {:>10} {:>8} {:>14} {:>14}", "nodes", "share", "mean cost", "highest cost"))?;
    totals.into_iter().zip(1..).try_for_each(|((count, sum, most), number): ((usize, _, _), usize)| {
        let ([mean, most], share) = (
            [sum / count.max(1) as f64, most].map(|cost| rounded(&cost.into(), 2)),
            count as f64 / coverage.nodes as f64,
        );
        print(format_args!("{number:>5} {count:>10} {:>6.1} % {mean:>14} {most:>14}", 100.0 * share))
    })
}

fn weighted(arrival: &Arrival, k: f64) -> f64 {
    (1.0 - k) * arrival.costs[0] + k * arrival.costs[1]
}

fn rasters_in_json(router: &Router, coverage: &Coverage<'_>) -> Value {
    let Some(NodeRaster { grid, .. }) = &coverage.survival else { return json!({}) };
    let rows = |raster: &Option<NodeRaster>| {
        json!(raster.as_ref().map(|raster| Vec::from_iter(raster.values.chunks(grid.width()))))
    };
    let mut fields = json!({"width": grid.width(), "height": grid.height(), "transform": grid.transform()});
    fields["survival"] = rows(&coverage.survival);
    if coverage.k.is_some() {
        fields["costs"] = by_name(router, [rows(&coverage.length), rows(&coverage.risk)]);
        (fields["weighted"], fields["source"]) = (rows(&coverage.weighted), rows(&coverage.source));
    }
    fields
}

fn nodes_in_json(router: &Router, coverage: &Coverage<'_>) -> Value {
    let by_node = |value: &dyn Fn(&Arrival) -> Value| -> Value {
        let named = |arrival: &Arrival| Some((router.edge_list()?.name(arrival.node).into_owned(), value(arrival)));
        coverage.arrivals.iter().filter_map(named).collect::<serde_json::Map<_, _>>().into()
    };
    let mut fields = json!({});
    fields["survival"] = by_node(&|arrival| (-arrival.costs[1]).exp().into());
    fields["costs"] =
        by_name(router, [0, 1].map(|cost| by_node(&|arrival| cost_in_json(arrival.amounts[cost], false))));
    fields["source"] = by_node(&|arrival| arrival.source.into());
    if let Some(k) = coverage.k {
        fields["weighted"] = by_node(&|arrival| weighted(arrival, k).into());
    }
    fields
}
