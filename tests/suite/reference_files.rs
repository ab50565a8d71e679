//! Real files, against what independent readers find in them.

use pareto_hull::Planner;
use pareto_hull::files::{Content, EdgeList, Reader, Weighted};
use pareto_hull::terrain::{Cell, Grid, Position, Units};
use serde_json::Value;

use crate::support::{assert_near, assert_says, reference_data};

#[track_caller]
fn same(found: f64, expected: &Value) {
    let expected = expected.as_f64().unwrap();
    assert_near(found, expected, 1e-9 * expected.abs().max(1.0));
}

/// Checks a grid's size and place, and the value at each probe.
fn check_grid(grid: &Grid, truth: &Value, key: &str, value: impl Fn(Cell) -> f64) {
    assert_eq!((&grid.width().into(), &grid.height().into()), (&truth["width"], &truth["height"]));
    for probe in truth["probes"].as_array().unwrap() {
        let cell = Cell::new(probe["row"].as_u64().unwrap() as usize, probe["col"].as_u64().unwrap() as usize);
        if probe[key] != truth["undeclared_voids"]["value"] {
            same(value(cell), &probe[key]);
        }
        if let (Some(x), Some(y), true) = (probe["x"].as_f64(), probe["y"].as_f64(), truth["georeferenced"] != false) {
            assert_eq!(grid.cell_at(Position::new(x, y)).unwrap(), cell);
            same(grid.centre(cell).x, &probe["x"]);
            same(grid.centre(cell).y, &probe["y"]);
        }
    }
}

fn check_graph(list: &EdgeList, truth: &Value) {
    assert_eq!((&list.node_count().into(), &list.edge_count().into()), (&truth["nodes"], &truth["edges"]));
    let (path, weight) = (&truth["shortest_path"], truth["shortest_path"]["weight"].as_str().unwrap());
    let [from, to] = ["source", "target"].map(|end| list.node(path[end].to_string().trim_matches('"')).unwrap());
    let (cost, reached) = match list.to_graph(Some([weight; 2]), false).unwrap().into_content() {
        Weighted::Integers(graph) => Planner::new(&graph)
            .reach(from)
            .map(|reach| (reach.costs_to(to).unwrap().0 as f64, reach.survivals().len())),
        Weighted::Floats(graph) => {
            Planner::new(&graph).reach(from).map(|reach| (reach.costs_to(to).unwrap().0, reach.survivals().len()))
        }
    }
    .unwrap();
    same(cost, &path["cost"]);
    assert_eq!(reached, path["reachable_nodes"]);
}

#[test]
#[ignore = "needs the reference data"]
fn every_file_gives_its_expected_values() {
    let folder = reference_data().join("files");
    let expected: serde_json::Map<_, _> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(expected.len() > 40);
    for (name, entry) in expected {
        println!("{name}");
        let (truth, read) = (&entry["truth"], Reader::new().read(folder.join(&name)));
        if name.contains("lerc") {
            assert_says(read.unwrap_err(), &["LERC"]);
            continue;
        }
        let loaded = read.unwrap();
        // That one file spells out its projection and names no code. GDAL looks one up.
        assert!(truth["epsg"].is_null() || name.contains("pysheds") || truth["epsg"] == loaded.epsg().unwrap());
        match loaded.content() {
            Content::Raster(raster) => {
                let (known, voids): (Vec<f64>, _) = (
                    raster.values().iter().copied().filter(|value| !value.is_nan()).collect(),
                    &truth["undeclared_voids"],
                );
                let [missing, min, mean] = if voids.is_null() {
                    ["nodata_cells", "min", "mean"].map(|key| &truth[key])
                } else {
                    ["cells", "min_without", "mean_without"].map(|key| &voids[key])
                };
                assert_eq!(raster.values().len() - known.len(), *missing);
                same(known.iter().copied().fold(f64::MAX, f64::min), min);
                same(known.iter().copied().fold(f64::MIN, f64::max), &truth["max"]);
                same(known.iter().sum::<f64>() / known.len() as f64, mean);
                check_grid(raster.grid(), truth, "value", |cell| raster.get(cell).unwrap());
                match (truth["crs_units"].as_str(), raster.grid().units()) {
                    (Some("metre"), Units::Projected(distortion)) => assert_eq!(distortion.unit(), 1.0),
                    (Some("metre"), units) => {
                        assert_eq!(units, if truth["epsg"] == 3857 { Units::WebMercator } else { Units::METRES })
                    }
                    (Some("US survey foot"), Units::Linear(metres)) => assert_near(metres, 0.304_800_6, 1e-7),
                    (unit, units) => assert_eq!(units == Units::Degrees, unit.is_some() || name.contains("degrees")),
                }
            }
            Content::Scan(scan) => {
                assert_eq!(scan.point_count(), truth["finite_points"]);
                assert!(truth["classes"].is_null() || truth["classes"]["2"] == scan.ground().points().len());
                for axis in 0..3 {
                    same(scan.min()[axis], &truth["bbox_min"][axis]);
                    same(scan.max()[axis], &truth["bbox_max"][axis]);
                }
                if truth["axis_units"][2] == "US survey foot" {
                    assert_near(
                        scan.ground().points().iter().map(|point| point[2]).fold(0.0, f64::max),
                        scan.max()[2] * 0.304_800_6,
                        1e-4,
                    );
                }
            }
            Content::Occupancy(plan) => {
                for (key, kind) in [("free", Some(0)), ("occupied", Some(100)), ("unknown", None)] {
                    assert_eq!(plan.cells().iter().filter(|&&cell| cell == kind).count(), truth[key]);
                }
                check_grid(plan.grid(), truth, "occupancy", |cell| plan.get(cell).map_or(-1.0, f64::from));
            }
            Content::Graph(list) => check_graph(list, truth),
            other => panic!("{name} was read as {other:?}"),
        }
    }
}
