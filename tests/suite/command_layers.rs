//! The command on layers, areas to keep out of, stops, and files for a GIS.

use std::f64::consts::SQRT_2;

use pareto_hull::files::{Content, Raster, Reader};
use pareto_hull::terrain::Position;
use serde_json::{Value, json};

use crate::command::{json_of, run};
use crate::samples::Folder;
use crate::support::{assert_near, assert_says, reference_data};

/// 21 × 21 cells of 10 m. The centre of the middle one is at (500000, 0), where UTM zone 31 meets 3° E and the equator.
fn grid(value: impl Fn(i32, i32) -> f64) -> String {
    let row = |north: i32| (-10..=10).map(|east| format!("{} ", value(east, north))).collect::<String>() + "\n";
    format!(
        "ncols 21\nnrows 21\nxllcenter 499900\nyllcenter -100\ncellsize 10\n{}",
        (-10..=10).rev().map(row).collect::<String>()
    )
}

const ACROSS: &str = "--cost-raster one.asc --crs EPSG:32631 --from 499920,0 --to 500080,0";

fn level() -> Folder {
    let folder = Folder::new();
    folder.put("one.asc", grid(|_, _| 1.0));
    folder
}

fn first_length(folder: &Folder, flags: &str) -> f64 {
    json_of(folder, &format!("plan {flags}"))["routes"][0]["length"].as_f64().unwrap()
}

fn band(folder: &Folder, name: &str, band: usize) -> Raster {
    match Reader::new().band(band).read(folder.path(name)).unwrap().into_content() {
        Content::Raster(raster) => raster,
        other => panic!("{name} holds {other:?}"),
    }
}

fn value_at(raster: &Raster, x: f64, y: f64) -> Option<f64> {
    raster.get(raster.grid().cell_at(Position::new(x, y)).unwrap())
}

#[test]
fn a_table_turns_classes_into_costs() {
    let folder = level();
    folder.put("cover.asc", grid(|east, _| if east == 0 { 41.0 } else { 11.0 }));
    let flags = "--cost-raster cover.asc --cost-table t.csv --from 499920,0 --to 500080,0";
    for table in ["code,cost\n11,2\n41,5.5\n", "Class;Name;Cost\r\n11;Field;2\r\n41;Forest;5,5\r\n", "11 2\n41 5.5\n"] {
        folder.put("t.csv", table);
        let route = &json_of(&folder, &format!("plan {flags}"))["routes"][0];
        assert_eq!([&route["length"], &route["metres"]], [355.0, 160.0]);
    }
    for (table, status, words) in [
        ("code,cost\n11,2\n41,impassable\n", 1, ["no route", ""]),
        ("code,cost\n11,2\n", 2, ["code 41", "row 0, column 10"]),
        ("code,cost\n11,2\n41,-1\n", 2, ["line 3", "negative"]),
    ] {
        folder.put("t.csv", table);
        assert_says(run(&folder, &format!("plan {flags}"), status).1, &words);
    }
}

#[test]
fn a_layer_in_another_system_is_sampled_onto_the_map() {
    let folder = level();
    // Two cells of 0.01°, which meet 5 m east of the middle.
    folder.put("risk.asc", "ncols 2\nnrows 1\nxllcorner 2.990045\nyllcorner -0.005\ncellsize 0.01\n0 0.01\n");
    folder.put("risk.prj", pareto_hull::files::Crs::from_epsg(4326).unwrap().to_wkt().unwrap());
    let route = &json_of(&folder, &format!("plan {ACROSS} --risk-raster risk.asc"))["routes"][0];
    assert_near(route["risk"].as_f64().unwrap(), 0.75, 1e-4);
    folder.put("far.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n1\n");
    assert_says(
        run(&folder, &format!("plan {ACROSS} --risk-raster far.asc"), 2).1,
        &["far.asc", "no value on the map"],
    );
}

#[test]
fn no_edge_touches_an_area_however_thin() {
    let folder = level();
    // Between two columns of nodes, from the southern side to 35 m north.
    let fence = json!({"type": "LineString", "coordinates": [[500004, -200], [500004, 35]]});
    let in_degrees = json!({"type": "LineString", "coordinates": [[3.000036, -0.002], [3.000036, 0.0003167]]});
    let around = 80.0 + 80.0 * SQRT_2;
    for area in [fence, in_degrees] {
        folder.put("a.geojson", area.to_string());
        assert_near(first_length(&folder, &format!("{ACROSS} --keep-out a.geojson")), around, 1e-3);
        // A robot 12 m wide must pass one row further north.
        let wide = first_length(&folder, &format!("{ACROSS} --keep-out a.geojson --footprint 1,12"));
        assert_near(wide, 60.0 + 100.0 * SQRT_2, 1e-3);
        assert!(first_length(&folder, &format!("{ACROSS} --keep-out a.geojson --neighbours 16")) > 160f64.hypot(70.0));
    }
    folder.put("mask.asc", grid(|east, north| f64::from(east == 0 && north <= 3)));
    assert_near(first_length(&folder, &format!("{ACROSS} --keep-out mask.asc")), around, 1e-3);
}

#[test]
fn a_hole_is_open_and_an_end_inside_an_area_names_it() {
    let (folder, ring) =
        (level(), |x: i32| json!([[500000 - x, -x], [500000 + x, -x], [500000 + x, x], [500000 - x, x]]));
    let geometry = json!({"type": "Polygon", "coordinates": [ring(65), ring(25)]});
    folder
        .put("a.geojson", json!({"type": "Feature", "properties": {"name": "moat"}, "geometry": geometry}).to_string());
    let plan = |to: &str, status| {
        run(&folder, &format!("plan one.asc --keep-out a.geojson --from 500000,0 --to {to}"), status)
    };
    assert_says(plan("500020,0", 0).0, &["20.00"]);
    assert_says(plan("500040,0", 2).1, &["the goal", "\"moat\"", "a.geojson"]);
    assert_says(plan("500080,0", 1).1, &["no route"]);
}

#[test]
fn stops_are_passed_in_order_also_with_turns_and_on_a_graph() {
    let folder = level();
    assert_near(
        first_length(&folder, &format!("{ACROSS} --via 500080,50 --via 499920,50")),
        380.0 + 100.0 * SQRT_2,
        1e-2,
    );
    // The heading carries over: two eighths of a turn at the stop, with wheels 0.5 m apart.
    let turning = first_length(&folder, &format!("{ACROSS} --via 500000,80 --turning spot"));
    assert_near(turning, 160.0 * SQRT_2 + std::f64::consts::PI / 8.0, 1e-3);
    // Simplifying leaves the two straight lines to the stop and from it.
    let simplified = first_length(&folder, &format!("{ACROSS} --via 500000,30 --simplify"));
    assert_near(simplified, 2.0 * 80f64.hypot(30.0), 1e-3);
    assert_says(run(&folder, &format!("plan {ACROSS} --via 0,0"), 2).1, &["the stop", "outside"]);

    folder.put("a.csv", "from,to,length,risk\na,b,1,1\na,c,1,1\nc,a,1,1\n");
    assert_eq!(
        json_of(&folder, "plan a.csv --from a --via c --to b")["routes"][0]["path"],
        json!(["a", "c", "a", "b"])
    );
    assert_says(run(&folder, "plan a.csv --from a --to b --keep-out one.asc", 2).1, &["keep-out", "a graph"]);
}

#[test]
fn a_reach_from_several_places_opens_in_its_own_system() {
    let folder = level();
    for (system, code) in [("EPSG:32631", Some(32631)), ("+proj=utm\t+zone=31\t+datum=WGS84", None)] {
        for out in ["r.tif", "r.asc"] {
            run(&folder, &format!("reach one.asc --crs {system} --from 499900,0 --from 500100,0 --out {out}"), 0);
            let survival = band(&folder, out, 1);
            assert_eq!((survival.crs().epsg(), value_at(&survival, 5e5, 0.0)), (code, Some(1.0)));
            assert_near(survival.crs().to_wgs84().unwrap()(Position::new(5e5, 0.0)).unwrap().x, 3.0, 1e-9);
        }
        let length = band(&folder, "r.tif", 2);
        assert_eq!([499_930.0, 500_080.0].map(|x| value_at(&length, x, 0.0)), [Some(30.0), Some(20.0)]);
    }
    // The output's `.prj` would replace the input's.
    std::fs::rename(folder.path("r.asc"), folder.path("r.txt")).unwrap();
    assert_says(run(&folder, "reach r.txt --from 500000,0 --out r.asc", 2).1, &["r.prj", "input"]);
}

#[test]
fn a_corridor_holds_the_cells_of_routes_near_the_best() {
    let folder = level();
    run(&folder, &format!("plan {ACROSS} --corridor c.tif --corridor-within 12 --corridor-k 0"), 0);
    // Each row aside makes two steps of the sixteen diagonal.
    let (corridor, each_row) = (band(&folder, "c.tif", 1), 100.0 * 2.0 * (SQRT_2 - 1.0) / 16.0);
    for rows in [0.0, 1.0, -2.0f64] {
        assert_near(value_at(&corridor, 5e5, 10.0 * rows).unwrap(), rows.abs() * each_row, 1e-3);
    }
    assert_eq!(value_at(&corridor, 5e5, 30.0), None);
}

#[test]
fn gpx_has_longitude_and_latitude_or_is_refused() {
    let folder = level();
    let gpx = run(&folder, &format!("plan {ACROSS} --gpx -"), 0).0;
    assert_says(&gpx, &["<gpx version=\"1.1\"", "<name>route 1</name>", "lon=\"3.000000000\""]);
    assert_eq!(gpx.matches("<trkpt").count(), 17);
    assert_says(run(&folder, "plan one.asc --from 499920,0 --to 500080,0 --gpx r.gpx", 2).1, &["--gpx", "--crs"]);
}

#[test]
#[ignore = "needs the reference data"]
fn the_power_lines_optima_are_those_of_scipy() {
    let (folder, data) = (Folder::new(), reference_data().join("corridor"));
    for name in ["landcover.asc", "slope.asc"] {
        folder.put(name, std::fs::read(data.join(name)).unwrap());
    }
    for line in std::fs::read_to_string(data.join("expected.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let [from, to] = ["from", "to"].map(|end| format!("{},{}", case[end][0], case[end][1]));
        let flags = format!("--from {from} --to {to} --neighbours {} --eps 0 --eta 0", case["neighbours"]);
        let plan = json_of(&folder, &format!("plan --cost-raster landcover.asc --risk-raster slope.asc {flags}"));
        for optimum in case["optima"].as_array().unwrap() {
            let [k, expected] = [0, 1].map(|at| optimum[at].as_f64().unwrap());
            let weight =
                |route: &Value| (1.0 - k) * route["length"].as_f64().unwrap() + k * route["risk"].as_f64().unwrap();
            let least = plan["routes"].as_array().unwrap().iter().map(weight).fold(f64::MAX, f64::min);
            assert_near(least, expected, 1e-5 * expected);
        }
    }
}
