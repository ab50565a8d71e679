//! Batches that come from a GIS and go back into one, and places that are moved onto a graph.

use std::fs::read_to_string;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use pareto_hull::files::Reader;
use serde_json::{Value, json};

use crate::command::{command, json_of, run};
use crate::samples::{self, Folder};
use crate::support::{assert_near, assert_says};

/// A street of three nodes along the equator, whose edges share an `osmid`, and an island of two beside it.
fn town() -> Folder {
    let folder = Folder::new();
    let edges = [
        ("a,b,7,100,9", "0 0, 0.01 0"),
        ("a,b,7,300,1", "0 0, 0.005 0.005, 0.01 0"),
        ("b,c,7,100,0", "0.01 0, 0.02 0"),
        ("x,y,8,1,1", "0.01 0.01, 0.011 0.01"),
    ];
    let rows = edges.map(|(row, line)| format!("{row},\"LINESTRING ({line})\"\n")).concat();
    folder.put("town.csv", format!("u,v,osmid,length,stress,geometry\n{rows}"));
    folder.put("trips.csv", "note,to,id,from\n\"two\nlines\",c,007,a\n,a,none,x\n,c,\"=<&>\",b\n");
    folder
}

const PLAN: &str = "plan town.csv --crs EPSG:4326 --costs length,stress";

#[test]
fn ids_come_back_in_every_answer_and_every_file() {
    let folder = town();
    let out = run(&folder, &format!("{PLAN} --queries trips.csv --json --geojson a.json --csv a.csv --gpx a.gpx"), 0).0;
    let answers: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(Vec::from_iter(answers.iter().map(|answer| &answer["id"])), ["007", "none", "=<&>"]);
    assert_eq!(
        [&answers[0]["routes"][1]["edges"], &answers[0]["routes"][1]["rows"]],
        [&json!(["7", "7"]), &json!([2, 3])]
    );

    let [features, rows, gpx] = ["a.json", "a.csv", "a.gpx"].map(|name| read_to_string(folder.path(name)).unwrap());
    let features = &serde_json::from_str::<Value>(&features).unwrap()["features"];
    let figures =
        |feature: &Value| ["id", "query", "route", "stress"].map(|name| feature["properties"][name].clone()).into();
    assert_eq!(
        features.as_array().unwrap().iter().map(figures).collect::<Vec<Vec<_>>>(),
        [
            [json!("007"), json!(1), json!(1), json!(9.0)],
            [json!("007"), json!(1), json!(2), json!(1.0)],
            [json!("=<&>"), json!(3), json!(1), json!(0.0)],
        ]
    );
    assert_eq!(features[1]["geometry"]["coordinates"].as_array().unwrap().len(), 4);
    let widths: Vec<_> = rows.lines().map(|row| row.split(',').count()).collect();
    assert_eq!(widths, [widths[0]; 9]);
    assert_says(rows, &["query,id,route,step,", ",row,stress\n", "3,\"'=<&>\",1,0,"]);
    assert_says(&gpx, &["<name>007, route 2</name>", "=&lt;&amp;&gt;", "stress 9.000</desc>"]);
    assert_eq!(gpx.matches("<trk>").count(), 3);
}

#[test]
fn without_paths_a_batch_is_a_matrix_of_costs() {
    let folder = town();
    let rows = run(&folder, &format!("{PLAN} --queries trips.csv --no-paths --csv -"), 0).0;
    assert_eq!(rows.lines().count(), 4);
    assert!(
        rows.starts_with("query,id,from,to,route,length,risk,survival,stress\n1,\"007\",\"a\",\"c\",1,200,9,"),
        "{rows}"
    );
    let route = &json_of(&folder, &format!("{PLAN} --from b --to c --no-paths"))["routes"][0];
    assert_eq!(*route, json!({"length": 100, "risk": 0, "survival": 1.0, "costs": {"length": 100, "stress": 0}}));
}

#[test]
fn each_line_of_the_standard_input_is_answered_before_the_next_comes() {
    let (folder, piped) = (town(), Stdio::piped);
    let mut child = command(&folder, &format!("{PLAN} --queries - --json"))
        .stdin(piped())
        .stdout(piped())
        .stderr(piped())
        .spawn()
        .unwrap();
    let (mut input, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    writeln!(input, "id,from,to").unwrap();
    for number in 0..40 {
        writeln!(input, "{number},a{}", if number == 3 { "" } else { ",c" }).unwrap();
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        match number {
            3 => assert_says(&answer["error"], &["line 5", "2 fields"]),
            _ => {
                assert_eq!((&answer["id"], answer["routes"].as_array().unwrap().len()), (&json!(number.to_string()), 2))
            }
        }
    }
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn a_long_table_reads_the_same_in_any_encoding() {
    let (folder, text) = (Folder::new(), "id;from;to\r\n".to_owned() + &"São Paulo;1,5;Depot\r\n".repeat(60_000));
    let utf16: Vec<u8> = ("\u{feff}".to_owned() + &text).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.clone().into_bytes(), utf16, samples::gzip(&text)] {
        let rows: Vec<_> = Reader::new().trips(folder.put("trips", bytes)).unwrap().map(Result::unwrap).collect();
        assert_eq!(
            (rows.len(), rows[59_999].line, rows[59_999].id.as_deref(), &*rows[59_999].to),
            (60_000, 60_001, Some("São Paulo"), "Depot")
        );
    }
}

#[test]
fn a_place_says_how_far_it_moved_and_whether_its_node_is_cut_off() {
    let folder = town();
    let (out, warnings) = run(&folder, &format!("{PLAN} --from 0,0.0001 --to 0.02,0.002 --json"), 0);
    let snaps = &serde_json::from_str::<Value>(&out).unwrap()["snaps"];
    // A degree of latitude is 110,574 m at the equator.
    assert_near(snaps[0]["metres"].as_f64().unwrap(), 11.06, 0.01);
    assert_eq!([&snaps[1]["role"], &snaps[1]["node"]], ["goal", "c"]);
    assert!(warnings.contains("lies 221 m from the nearest node") && !warnings.contains("the start"), "{warnings}");
    assert_says(
        run(&folder, &format!("{PLAN} --from a --to 0.0099,0.01"), 1).1,
        &["nearest node to the goal, \"x\"", "cut off"],
    );

    run(&folder, "reach town.csv --crs EPSG:4326 --costs length,stress --from a --k 0 --svg a.svg", 0);
    assert_says(read_to_string(folder.path("a.svg")).unwrap(), &["least length"]);
}
