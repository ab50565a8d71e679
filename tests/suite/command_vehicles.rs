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

#[test]
fn a_car_that_backs_says_so_in_json_in_csv_and_in_its_picture() {
    let folder = Folder::new();
    folder.put("yard.asc", yard(|_, _| 0.0));
    let vehicle = "--turning 1 --reverse 1.5 --footprint 1.2,0.6,0.4 --tracking-error 0.05";
    let route = &json_of(
        &folder,
        &format!("plan yard.asc --from 6,4,90 --to 6,2.5,90 {vehicle} --csv r.csv --svg r.svg"),
    )["routes"][0];
    assert_near(number(&route["length"]), 1.5 * number(&route["metres"]), 1e-9);
    let count = route["path"].as_array().unwrap().len();
    for (key, value) in [("reversing", Value::from(true)), ("curvatures", 0.0.into()), ("risks", 0.0.into())] {
        assert_eq!(route[key], Value::from(vec![value; count]));
    }
    let read = |name| std::fs::read_to_string(folder.path(name)).unwrap();
    assert_says(read("r.csv"), &["heading,metres,reversing,curvature,risk_so_far\n", ",1,0,0\n"]);
    assert_says(read("r.svg"), &["<polygon", "stroke-dasharray", "where it backs"]);
    assert_near(number(&json_of(&folder, &format!("assess yard.asc --routes r.csv {vehicle}"))["metres"]), 1.5, 1e-6);
    assert_says(run(&folder, "plan yard.asc --from 6,4 --to 6,2 --reverse 2", 2).1, &["reversing", "--turning"]);
}

#[test]
fn probabilities_in_the_wrong_place_are_refused_or_warned_of() {
    let folder = Folder::new();
    folder.put("p.asc", yard(|x, _| if (5.0..6.0).contains(&x) { 0.0 } else { 0.98 }));
    let trip = "--from 1,6 --to 11,6";
    assert_says(
        run(&folder, &format!("plan --risk-raster p.asc --probability {trip}"), 2).1,
        &["--probability-raster"],
    );
    assert_says(run(&folder, &format!("plan p.asc {trip}"), 0).1, &["warning", "--probability-raster"]);
    assert_says(run(&folder, &format!("plan --probability-raster p.asc {trip}"), 1).1, &["no route"]);
    folder.put("percent.asc", yard(|_, _| 98.0));
    assert_says(run(&folder, &format!("plan --probability-raster percent.asc {trip}"), 2).1, &["98", "from 0 to 1"]);
}

#[test]
fn advice_is_given_where_an_answer_could_mislead() {
    let folder = Folder::new();
    folder.put("wall.asc", yard(|x, y| if (5.5..6.5).contains(&x) && y < 10.0 { 2.0 } else { 0.0 }));
    let warnings = |flags: &str| run(&folder, &format!("plan wall.asc --from 3,2 --to 9,2 {flags}"), 0).1;
    assert_says(warnings("--max-detour 2"), &["warning", "raise --max-detour"]);
    assert!(!warnings("--max-detour 5").contains("--max-detour"));
    assert_says(warnings("--estimator pioneer-3at"), &["warning", "0.020 m", "0.200 m"]);
}

#[test]
fn no_detour_is_offered_for_a_negligible_risk() {
    let folder = Folder::new();
    folder.put("a.csv", "from,to,length,risk\na,b,10,0.5\na,b,12,0.0009\na,b,13,0.0002\na,b,20,0\nb,c,1,0\n");
    for flags in ["--eps 0 --eta 0", "--method front", "--eps 0 --eta 0 --via b"] {
        let plan = json_of(&folder, &format!("plan a.csv --from a --to c --negligible-risk 0.001 {flags}"));
        assert_eq!(
            Vec::from_iter(plan["routes"].as_array().unwrap().iter().map(|route| number(&route["length"]))),
            [11.0, 13.0]
        );
    }
    run(&folder, "plan a.csv --from a --to c --negligible-risk 0.001 --max-risk 1", 2);
}
