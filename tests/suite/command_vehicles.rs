//! The command on hazards, given routes and turns.

use std::f64::consts::PI;

use serde_json::Value;

use crate::command::{json_of, run};
use crate::samples::Folder;
use crate::support::{assert_near, assert_says};

/// An ASCII grid of 12 × 12 m in cells of 0.2 m.
fn yard(height: impl Fn(f64, f64) -> f64) -> String {
    let row =
        |row: u32| (0..60).map(|at| format!("{} ", height(0.2 * f64::from(at), 0.2 * f64::from(59 - row)))).collect();
    let rows: Vec<String> = (0..60).map(row).collect();
    format!("ncols 60\nnrows 60\nxllcenter 0\nyllcenter 0\ncellsize 0.2\n{}\n", rows.join("\n"))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn assess_gives_the_costs_of_what_plan_wrote() {
    let folder = Folder::new();
    folder.put("hill.asc", yard(|x, y| (1.2 - 0.45 * (x - 6.0).hypot(y - 6.0)).max(0.0)));
    let plan = json_of(&folder, "plan hill.asc --from 1,6 --to 11,6 --eta 0 --csv r.csv --geojson r.geojson");
    let routes = plan["routes"].as_array().unwrap();
    for file in ["r.csv", "r.geojson"] {
        let out = run(&folder, &format!("assess hill.asc --routes {file} --json"), 0).0;
        assert!(routes.len() > 1 && out.lines().count() == routes.len());
        for (line, route) in out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()).zip(routes) {
            ["length", "risk", "survival"]
                .iter()
                .for_each(|key| assert_near(number(&line[key]), number(&route[key]), 1e-3));
        }
    }
    folder.put("point.geojson", r#"{"type": "Point", "coordinates": [1, 2]}"#);
    assert_says(run(&folder, "assess hill.asc --routes point.geojson", 2).1, &["no line"]);
}

#[test]
fn routes_start_and_end_with_the_headings_asked_for() {
    let folder = Folder::new();
    folder.put("yard.asc", yard(|_, _| 0.0));
    // A quarter turn, 4 m and another; or two quarter circles with 2 m between.
    for (turning, length) in [("spot", 4.0 + 0.25 * PI), ("1", 2.0 + PI)] {
        let plan = json_of(&folder, &format!("plan yard.asc --from 6,4,0 --to 6,8,180 --turning {turning}"));
        let (route, headings) = (&plan["routes"][0], plan["routes"][0]["headings"].as_array().unwrap());
        assert_near(number(&route["length"]), length, 0.01);
        assert_eq!(headings.len(), route["path"].as_array().unwrap().len());
        assert_near(number(&headings[0]).abs() + number(headings.last().unwrap()).abs(), PI, 1e-6);
    }
    assert_says(run(&folder, "plan yard.asc --from 6,4,0 --to 6,8", 0).1, &["heading", "--turning"]);
    folder.put("a.csv", "from,to,length,risk\na,b,1,1\n");
    assert_says(run(&folder, "plan a.csv --from a --to b --turning spot", 2).1, &["turning", "a graph"]);
}

#[test]
fn drives_without_runs_fit_with_a_warning_and_those_with_runs_calibrate() {
    let folder = Folder::new();
    folder.put("step.asc", yard(|x, _| if x > 6.0 { 0.4 } else { 0.0 }));
    let run_at = |run: u32| {
        let poses = (0..12).map(move |step| (2.0 + 0.3 * f64::from(run) + 0.1 * f64::from(step)).min(5.8));
        poses.map(move |x| format!("step.asc,{run},{x},6,0,{}\n", u8::from(x < 5.8)))
    };
    let rows: String = (0..12).flat_map(run_at).collect();
    folder.put("runs.csv", format!("map,run,x,y,heading,traversed\n{rows}"));
    folder.put("poses.csv", format!("map,other,x,y,heading,traversed\n{rows}"));
    assert_says(run(&folder, "fit poses.csv --out a.model", 0).1, &["warning", "`run` column"]);
    assert_says(run(&folder, "score poses.csv --stretch 0.8", 2).1, &["run"]);

    run(&folder, "fit runs.csv --estimator geometric --out a.calibration", 0);
    // It is only right for the estimator that it was fitted for, so that one must be named.
    run(&folder, "score runs.csv --calibration a.calibration", 2);
    let score = json_of(&folder, "score runs.csv --estimator geometric --calibration a.calibration --stretch 0.75");
    // The last run starts 0.5 m from the step.
    assert_near(number(&score["stretches"][0]["observed"]), 11.0 / 12.0, 1e-9);
}
