//! Costs by their own names, both ends, and cost surfaces, as a user asks for them.

use std::fs::read_to_string;

use pareto_hull::files::{Content, Reader};
use serde_json::{Value, json};

use crate::command::{json_of, run};
use crate::samples::Folder;
use crate::support::{assert_near, assert_says};

/// A ramp of 10 % to the east, in 12 × 3 cells of 10 m, and three ways between two places.
fn folder() -> Folder {
    let (folder, row) = (Folder::new(), "0 1 2 3 4 5 6 7 8 9 10 11\n");
    folder
        .put("ramp.asc", format!("ncols 12\nnrows 3\nxllcorner 1000\nyllcorner 1000\ncellsize 10\n{}", row.repeat(3)));
    folder.put("ways.csv", "from,to,metres,stress\na,b,100,900\na,b,105,200\na,b,200,190\nc,b,150,10\n");
    folder
}

const WALK: &str = "plan ramp.asc --from 1005,1015 --to 1105,1015 --costs time,ascent";

#[test]
fn a_walk_has_its_time_its_climb_and_no_survival() {
    let (folder, seconds) = (folder(), 60.0 * 0.525f64.exp());
    let route = &json_of(&folder, WALK)["routes"][0];
    assert_near(route["costs"]["time"].as_f64().unwrap(), seconds, 1e-3);
    assert_eq!([&route["costs"]["time"], &route["costs"]["ascent"]], [&route["length"], &route["risk"]]);
    assert_eq!([&route["ascent"], &route["descent"], &route["steepest_grade"]], [10.0, 0.0, 10.0]);

    let table = run(&folder, &format!("{WALK} --svg a.svg --chart profile --geojson a.json --csv a.csv"), 0).0;
    let [picture, features, rows] = ["a.svg", "a.json", "a.csv"].map(|name| read_to_string(folder.path(name)).unwrap());
    for text in [&table, &picture] {
        assert_says(text, &["time (s)", "ascent (m)", "10.0 %"]);
        assert!(!text.contains("survival") && !text.contains("risk"), "{text}");
    }
    assert_says(picture, &["height (m)"]);
    let properties = &serde_json::from_str::<Value>(&features).unwrap()["features"][0]["properties"];
    assert_eq!([&properties["time"], &properties["ascent"]], [&route["length"], &route["risk"]]);
    assert!(rows.lines().next().unwrap().ends_with(",time,ascent,descent,steepest_grade"));
}

#[test]
fn a_limit_on_the_grade_makes_a_route_zigzag_or_leaves_none() {
    let folder = folder();
    let route = &json_of(&folder, &format!("{WALK} --max-grade 8 --simplify"))["routes"][0];
    assert_near(route["steepest_grade"].as_f64().unwrap(), 50f64.sqrt(), 1e-9);
    assert_says(run(&folder, &format!("{WALK} --max-grade 7"), 1).1, &["no route", "grade"]);
    assert_says(run(&folder, "plan ways.csv --from a --to b --max-grade 7", 2).1, &["takes a map"]);
}

#[test]
fn a_graph_s_costs_go_by_their_columns_or_by_names_that_stay_text() {
    let (folder, trip) = (folder(), "plan ways.csv --from a --to b --costs metres,stress");
    assert_eq!(json_of(&folder, trip)["routes"][0]["costs"], json!({"metres": 105, "stress": 200}));
    let table = run(&folder, trip, 0).0;
    assert!(table.contains("stress") && !table.contains("survival"));
    assert_says(run(&folder, &format!("{trip} --names metres,crash_risk"), 0).0, &["crash_risk", "survival"]);

    let rows = run(&folder, &format!("{trip} --names =1+1,<b> --svg a.svg --csv -"), 0).0;
    assert_says(rows, &[r#""'=1+1","<b>""#]);
    assert_says(read_to_string(folder.path("a.svg")).unwrap(), &["&lt;b&gt;"]);
}

#[test]
fn both_ends_are_kept_when_asked_for() {
    let (folder, trip) = (folder(), "plan ways.csv --from a --to b --costs metres,stress");
    for flags in ["", " --negligible-risk 50", " --method front --eta 0.1", " --via a"] {
        let plan = json_of(&folder, &format!("{trip} --keep-ends{flags}"));
        assert_eq!(
            Vec::from_iter(plan["routes"].as_array().unwrap().iter().map(|route| &route["length"])),
            [100, 105, 200],
            "{flags}"
        );
    }
}

#[test]
fn a_surface_has_the_weighted_cost_both_costs_and_the_source() {
    let folder = folder();
    run(
        &folder,
        "reach ramp.asc --from 1005,1015 --from 1115,1015 --costs length,ascent --k 0.5 --out s.tif --svg s.svg",
        0,
    );
    let band = |band: usize, column: usize| {
        let Content::Raster(raster) = Reader::new().band(band).read(folder.path("s.tif")).unwrap().into_content()
        else {
            panic!()
        };
        raster.values()[12 + column]
    };
    let step = 101f64.sqrt();
    for (column, expected) in [(2, [step + 1.0, 2.0 * step, 2.0, 1.0]), (6, [2.5 * step, 5.0 * step, 0.0, 2.0])] {
        (0..4).for_each(|at| assert_near(band(at + 1, column), expected[at], 1e-3));
    }
    assert_says(read_to_string(folder.path("s.svg")).unwrap(), &["0.5 × length (m) + 0.5 × ascent (m)", "start 2"]);

    let reach =
        |flags: &str| json_of(&folder, &format!("reach ways.csv --costs metres,stress --from a --from c{flags}"));
    let (nearest, calmest) = (reach(" --k 0.05"), reach(""));
    assert_eq!(
        [&nearest["costs"]["metres"]["b"], &nearest["costs"]["stress"]["b"], &nearest["source"]["b"]],
        [105, 200, 1]
    );
    assert_near(nearest["weighted"]["b"].as_f64().unwrap(), 109.75, 1e-9);
    assert_eq!([&calmest["costs"]["stress"]["b"], &calmest["source"]["b"]], [10, 2]);
}

#[test]
fn the_corridor_s_legend_shows_its_percent() {
    let folder = folder();
    run(&folder, &format!("{WALK} --corridor c.tif --corridor-within 12.5 --svg a.svg"), 0);
    assert_says(read_to_string(folder.path("a.svg")).unwrap(), &[">12.5<", "% over the best route"]);
}
