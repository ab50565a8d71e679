//! `info`.

use pareto_hull::files::Content;
use pareto_hull::terrain::{Cell, Grid, Units};
use serde_json::{Value, json};

use crate::args::Info;
use crate::console::{Outcome, print, printable, refuse, show_warnings};

pub fn run(flags: &Info) -> Outcome {
    let loaded = flags.reading.reader().read_all(&flags.files)?;
    let epsg = loaded.epsg();
    let raster = |mut facts: Value, grid: &Grid, value: &dyn Fn(Cell) -> Value| -> Outcome<Value> {
        let (min, max) = (grid.bounds().min, grid.bounds().max);
        (facts["width"], facts["height"]) = (grid.width().into(), grid.height().into());
        (facts["cell_size_m"], facts["bounds"]) = (json!(grid.cell_size()), json!([min.x, min.y, max.x, max.y]));
        facts["units"] = name_of(grid.units()).into();
        if let Some(at) = flags.at {
            facts["value"] = value(grid.cell_at(at)?);
        }
        Ok(facts)
    };
    let mut facts = match show_warnings(loaded) {
        Content::Raster(map) => raster(range("raster", map.iter_values()), map.grid(), &|cell| map.get(cell).into())?,
        Content::Stack(stack) => {
            let (grid, layers) = (stack.grid(), stack.layers());
            let at = |cell: Cell| {
                layers[cell.row * grid.width() + cell.column..].iter().step_by(layers.len() / 8).copied().collect()
            };
            raster(range("stack", layers.iter().map(|&value| value.into())), grid, &at)?
        }
        Content::Occupancy(map) => {
            let count = |kind: Option<u8>| map.cells().iter().filter(|&&cell| cell == kind).count();
            let facts = json!({"kind": "occupancy", "free": count(Some(0)), "occupied": count(Some(100)), "unknown": count(None)});
            raster(facts, map.grid(), &|cell| map.get(cell).map_or(-1, i16::from).into())?
        }
        _ if flags.at.is_some() => return refuse("--at needs a raster"),
        Content::Scan(scan) => {
            json!({"kind": "cloud", "points": scan.point_count(), "ground": scan.ground().points().len(), "min": scan.min(), "max": scan.max()})
        }
        Content::Graph(list) => {
            json!({"kind": "graph", "nodes": list.node_count(), "edges": list.edge_count(), "columns": list.columns()})
        }
        _ => return refuse("there is nothing to tell about this file"),
    };
    if let Some(code) = epsg {
        facts["epsg"] = code.into();
    }
    if flags.json {
        return print(facts);
    }
    facts
        .as_object()
        .into_iter()
        .flatten()
        .try_for_each(|(name, value)| print(format_args!("{name:<12} {}", plain(value))))
}

fn name_of(units: Units) -> String {
    match units {
        Units::Linear(1.0) => "metres".into(),
        Units::Linear(metres) => format!("{metres} m"),
        Units::Projected(distortion) => name_of(Units::Linear(distortion.unit())),
        Units::WebMercator => "web-mercator".into(),
        Units::Angular(globe) if (globe.unit().to_degrees() - 1.0).abs() > 1e-6 => {
            format!("{:.6}°", globe.unit().to_degrees())
        }
        _ => "degrees".into(),
    }
}

fn range(kind: &str, values: impl Iterator<Item = f64> + Clone) -> Value {
    let known = || values.clone().filter(|value| !value.is_nan());
    json!({"kind": kind, "missing": values.clone().filter(|value| value.is_nan()).count(), "min": known().reduce(f64::min), "max": known().reduce(f64::max)})
}

fn plain(value: &Value) -> String {
    match (value, value.as_f64()) {
        (Value::Array(items), _) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        (Value::String(text), _) => printable(text),
        // Ten significant digits hide the noise of a float's last ones.
        (_, Some(number)) => format!("{number:.9e}").parse().unwrap_or(number).to_string(),
        _ => "missing".into(),
    }
}
