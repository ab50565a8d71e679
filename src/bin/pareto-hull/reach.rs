//! `reach`.

use pareto_hull::{Error, Graph, Picture, Planner, files};
use serde_json::{Value, json};

use crate::args::{Output, Reach};
use crate::console::{Failure, Outcome, note, print, printable, progress, refuse};
use crate::plan::{at_end, flag_for, limits};
use crate::report::Report;
use crate::site::{self, Amount, EdgeOf, NodeOf, Opened, Site, Streets};
use crate::terrain::{MapGraph, Terrain};

type Found<S> = pareto_hull::Reach<NodeOf<S>, EdgeOf<S>, <S as Site>::Cost, <S as Site>::Cost>;

pub fn run(flags: &Reach) -> Outcome {
    match site::open(&flags.input)? {
        Opened::Ground(site) => on_terrain(&site, flags),
        Opened::Stack(site) => on_terrain(&site, flags),
        Opened::Integers(site) => on_streets(&site, flags),
        Opened::Floats(site) => on_streets(&site, flags),
    }
}

/// The reach, and the route that `--to` asks for.
fn search<S: Site>(site: &S, flags: &Reach) -> Outcome<(Found<S>, Report)> {
    let start = at_end("start", site.node(&flags.from))?;
    let goal = flags.to.as_ref().map(|to| at_end("goal", site.node(to)).map(|goal| (to, goal))).transpose()?;
    let _searching = progress("searching", None);
    let reach = Planner::new(site.graph()).limits(limits(&flags.limits)).reach(start)?;
    let route = goal.map(|(to, goal)| match reach.route_to(goal) {
        Err(Error::NoRoute { .. }) => Err(Failure::NoRoute(format!("no route was found from {} to {to}", flags.from))),
        route => Ok(route?),
    });
    let output = Output { json: flags.json, svg: flags.svg.clone(), ..Output::default() };
    let mut report = Report::new(site, route.transpose()?.as_slice(), &output)?;
    report.stopped = reach.stopped();
    Ok((reach, report))
}

fn on_terrain(site: &Terrain<impl MapGraph>, flags: &Reach) -> Outcome {
    let ((reach, report), lattice) = (search(site, flags)?, site.graph.lattice());
    let (raster, grid) = (lattice.survival_raster(&reach), lattice.grid());
    if let Some(path) = &flags.out {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("asc")) {
            files::write(path, files::ascii_grid(grid, &raster)?)?;
        } else {
            files::write(path, files::npy(&[grid.height(), grid.width()], &raster)?)?;
        }
    }
    if let Some(path) = &flags.svg {
        let title = flags.input.files[0].file_name().unwrap_or_default().to_string_lossy();
        let picture =
            Picture::new().title(&title).start(lattice.position(site.node(&flags.from)?)).tracks(&report.tracks);
        files::write(path, site.under(picture).overlay(grid, &raster, "best survival from the start").to_svg())?;
    }
    show(
        site,
        &reach,
        report,
        flags,
        || json!({"width": grid.width(), "height": grid.height(), "transform": grid.transform(), "survival": raster.chunks(grid.width()).collect::<Vec<_>>()}),
    )
}

fn on_streets<C: Amount>(site: &Streets<C>, flags: &Reach) -> Outcome {
    if flags.out.is_some() || flags.svg.is_some() {
        return refuse("--out and --svg need a map; on a graph, --json lists the survival at every node");
    }
    let (reach, report) = search(site, flags)?;
    let mut survivals: Vec<_> = reach.survivals().collect();
    survivals.sort_by_key(|&(node, _)| node);
    let by_name = survivals.iter().map(|&(node, survival)| (site.list.name(node).into_owned(), Value::from(survival)));
    show(site, &reach, report, flags, || json!({"survival": by_name.collect::<serde_json::Map<_, _>>()}))
}

fn show<S: Site>(
    site: &S,
    reach: &Found<S>,
    report: Report,
    flags: &Reach,
    details: impl FnOnce() -> Value,
) -> Outcome {
    if let Some(stop) = reach.stopped() {
        let advice = flag_for(stop).map(|flag| format!("; raise {flag}")).unwrap_or_default();
        note("warning", format!("the result is incomplete because {stop}{advice}"));
    }
    let (nodes, reached) = (site.graph().index_bound().unwrap_or(0), reach.survivals().len());
    if flags.json {
        let mut fields = details();
        (fields["nodes"], fields["reached"]) = (nodes.into(), reached.into());
        return print(report.json(fields));
    }
    print(printable(&format!("from {}, {reached} of {nodes} nodes can be reached", flags.from)))?;
    print(format_args!("{:>12} {:>10} {:>8}", "survival ≥", "nodes", "share"))?;
    for least in [0.99, 0.9, 0.5, 0.1, 0.01] {
        let count = reach.survivals().filter(|&(_, survival)| survival >= least).count();
        print(format_args!("{least:>12} {count:>10} {:>6.1} %", 100.0 * count as f64 / nodes as f64))?;
    }
    if report.rows.is_empty() { Ok(()) } else { print(format_args!("\n{}", report.table())) }
}
