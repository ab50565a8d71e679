//! The published experiment: time and routes against the two tolerances, for 1,000 pairs on the quarry.
//!
//! It reads the quarry from the folder that `PARETO_HULL_DATA` names, and otherwise generates one.
//! Its one argument is the SVG file to draw.

use std::path::Path;
use std::time::Instant;

use pareto_hull::files::{Content, Reader};
use pareto_hull::terrain::{Geometric, Node, Quarry, Survey, TerrainGraph, Units};
use pareto_hull::{BoxError, Graph, Planner};
use plotters::coord::Shift;
use plotters::prelude::*;

/// An x value, and the mean and standard deviation there.
type Curve = Vec<(f64, f64, f64)>;

const EPS: [f64; 8] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 20.0, 100.0];
const ETA: [f64; 7] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];

fn quarry() -> Result<(TerrainGraph, Vec<[usize; 2]>), BoxError> {
    let Some(data) = std::env::var_os("PARETO_HULL_DATA") else {
        let graph = TerrainGraph::new(&Quarry::generate(1).map, &Geometric::new())?;
        let nodes = graph.index_bound().unwrap_or(1);
        return Ok((graph, (1..=1000).map(|i| [i * 7919 % nodes, i * i * 613 % nodes]).collect()));
    };
    let (folder, reader) = (Path::new(&data).join("quarry"), Reader::new().cell_size(0.18));
    let Content::Stack(stack) = reader.read(folder.join("traversability.npy"))?.into_content() else {
        return Err("not a stack".into());
    };
    let pairs = reader
        .queries(folder.join("queries.txt"))?
        .into_iter()
        .map(|(_, from, to)| Ok([from.parse::<usize>()? - 1, to.parse::<usize>()? - 1]));
    Ok((stack.to_graph(Survey::new())?, pairs.collect::<Result<_, BoxError>>()?))
}

fn spread(x: f64, values: impl Iterator<Item = f64>) -> (f64, f64, f64) {
    let values: Vec<_> = values.collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (x, mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

/// Draws curves with a band of one standard deviation. With `log`, the x axis is logarithmic.
fn plot(
    area: &DrawingArea<SVGBackend, Shift>,
    [x_name, y_name]: [&str; 2],
    log: bool,
    curves: &[(String, Curve)],
) -> Result<(), BoxError> {
    let (points, place) = (|| curves.iter().flat_map(|curve| &curve.1), |x: f64| if log { x.log10() } else { x });
    let xs = place(points().map(|point| point.0).fold(f64::MAX, f64::min))
        ..place(points().map(|point| point.0).fold(0.0, f64::max));
    let ys = 0.0..1.1 * points().map(|point| point.1 + point.2).fold(0.0, f64::max);
    let mut chart =
        ChartBuilder::on(area).margin(14).x_label_area_size(44).y_label_area_size(48).build_cartesian_2d(xs, ys)?;
    let label = |x: &f64| format!("{}", if log { 10f64.powf(*x) as f32 } else { *x as f32 });
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x_name)
        .y_desc(y_name)
        .label_style(("sans-serif", 16))
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1));
    mesh.x_labels(if log { 4 } else { 8 })
        .y_labels(6)
        .x_label_formatter(&label)
        .y_label_formatter(&|y| y.to_string())
        .draw()?;
    for ((name, curve), colour) in
        curves.iter().zip([RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115)])
    {
        let side =
            |sign: f64| curve.iter().map(move |&(x, mean, deviation)| (place(x), (mean + sign * deviation).max(0.0)));
        chart.draw_series([Polygon::new(side(1.0).chain(side(-1.0).rev()).collect::<Vec<_>>(), colour.mix(0.14))])?;
        let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2));
        chart
            .draw_series([PathElement::new(side(0.0).collect::<Vec<_>>(), colour.stroke_width(2))])?
            .label(name)
            .legend(key);
    }
    let corner = if log { SeriesLabelPosition::UpperRight } else { SeriesLabelPosition::UpperLeft };
    Ok(chart.configure_series_labels().position(corner).label_font(("sans-serif", 16)).draw()?)
}

fn main() -> Result<(), BoxError> {
    let (graph, pairs) = quarry()?;
    let pairs: Vec<[Node; 2]> =
        pairs.into_iter().filter_map(|[from, to]| Some([graph.node_at(from)?, graph.node_at(to)?])).collect();
    let mut planner = Planner::new(&graph).prepare()?;
    // For each setting, the milliseconds and the number of routes of every pair. Settings take turns,
    // so that a busy spell of the machine falls on all alike.
    let settings: Vec<_> = EPS.map(|eps| (eps, 0.0)).into_iter().chain(ETA.map(|eta| (1.0, eta))).collect();
    let mut results = vec![Vec::new(); settings.len()];
    for &[from, to] in &pairs {
        for (&(eps, eta), results) in settings.iter().zip(&mut results) {
            let start = Instant::now();
            let routes = planner.approximate_hull(from, to, eps, eta)?.len();
            results.push([1e3 * start.elapsed().as_secs_f64(), routes as f64]);
        }
    }
    for ((eps, eta), results) in settings.iter().zip(&results) {
        let [time, routes] = [0, 1].map(|what| spread(0.0, results.iter().map(|result| result[what])));
        println!(
            "eps {eps:>5}, eta {eta:>4}: {:5.1} ± {:4.1} ms, {:5.2} ± {:4.2} routes",
            time.1, time.2, routes.1, routes.2
        );
    }
    let by_eta: Vec<_> = ETA.into_iter().zip(results.split_off(EPS.len())).collect();
    let by_eps: Vec<_> = EPS.into_iter().zip(results).collect();

    let curve = |name: &str, runs: &[(f64, Vec<[f64; 2]>)], what: usize| {
        [(
            name.to_owned(),
            runs.iter().map(|(x, results)| spread(*x, results.iter().map(|result| result[what]))).collect(),
        )]
    };
    let distance = |&[from, to]: &[Node; 2]| {
        let [east, north] = Units::METRES.offset(graph.lattice().position(from), graph.lattice().position(to));
        east.hypot(north)
    };
    let by_distance = by_eps.iter().filter(|(eps, _)| [0.1, 0.5, 2.0].contains(eps)).map(|(eps, results)| {
        let near = |metres: f64| {
            pairs
                .iter()
                .zip(results)
                .filter(move |(pair, _)| (distance(pair) - metres).abs() < 2.0)
                .map(|(_, result)| result[0])
        };
        (
            format!("eps {eps}"),
            (0..8).map(|bin| 2.0 + 4.0 * f64::from(bin)).map(|metres| spread(metres, near(metres))).collect(),
        )
    });

    let path = std::env::args().nth(1).unwrap_or("experiment.svg".into());
    let page = SVGBackend::new(&path, (900, 620)).into_drawing_area();
    page.fill(&WHITE)?;
    let panels = page.split_evenly((2, 2));
    plot(&panels[0], ["distance (m)", "time (ms)"], false, &by_distance.collect::<Vec<_>>())?;
    plot(&panels[1], ["eps", "time (ms)"], true, &curve("eta 0", &by_eps, 0))?;
    plot(&panels[2], ["eps", "routes"], true, &curve("eta 0", &by_eps, 1))?;
    plot(&panels[3], ["eta", "routes"], true, &curve("eps 1", &by_eta, 1))?;
    Ok(page.present()?)
}
