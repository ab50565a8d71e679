//! The command, as a user runs it.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::samples::{self, Folder};
use crate::support::{assert_near, assert_says};

pub fn command(folder: &Folder, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pareto-hull"));
    command.args(line.split(' ')).current_dir(folder.path(""));
    command
}

/// Runs the command, checks its status, and returns stdout and stderr.
#[track_caller]
pub fn run(folder: &Folder, line: &str, status: i32) -> (String, String) {
    let output = command(folder, line).output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{line}: {err}");
    (out, err)
}

#[track_caller]
pub fn json_of(folder: &Folder, line: &str) -> Value {
    serde_json::from_str(&run(folder, &format!("{line} --json"), 0).0).unwrap()
}

fn three_ways() -> Folder {
    let folder = Folder::new();
    folder.put("a.gr", "p sp 3 3\na 1 2 1\na 1 2 60\na 1 2 100\n");
    folder.put("b.gr", "p sp 3 3\na 1 2 100\na 1 2 60\na 1 2 0\n");
    folder
}

#[test]
fn the_demo_prints_a_table_and_draws_a_picture() {
    let folder = Folder::new();
    assert_says(run(&folder, "demo", 0).0, &["length (m)", "survival", "1.000"]);
    assert_says(std::fs::read_to_string(folder.path("demo.svg")).unwrap(), &["<image", "start", "goal"]);
}

#[test]
fn graphs_give_integer_costs_for_every_question() {
    let folder = three_ways();
    let lengths = |flags: &str| {
        json_of(&folder, &format!("plan a.gr b.gr --from 1 --to 2 {flags}"))["routes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|route| route["length"].clone())
            .collect::<Value>()
    };
    assert_eq!([lengths("--eps 0"), lengths("--method front")], [json!([1, 100]), json!([1, 60, 100])]);
    assert_eq!(
        [lengths("--max-risk 60"), lengths("--max-length 59.5"), lengths("--min-survival 1")],
        [json!([60]), json!([1]), json!([100])]
    );
    let safest = json!({"routes": [{"length": 100, "risk": 0, "survival": 1.0, "costs": {"length": 100, "risk": 0}, "path": [1, 2], "edges": [3]}], "complete": true});
    assert_eq!(json_of(&folder, "plan a.gr b.gr --from 1 --to 2 --max-risk 0"), safest);
    assert_eq!(json_of(&folder, "reach a.gr b.gr --from 1")["survival"], json!({"1": 1.0, "2": 1.0}));
}

#[test]
fn a_window_keeps_the_hull_and_the_front_to_routes_worth_having() {
    let folder = Folder::new();
    folder.put("a.csv", "from,to,length,risk\na,b,10,5\na,b,12,1\na,b,15,0.9\na,b,18,0.1\na,b,90,0\n");
    let lengths = |flags: &str| {
        let plan = json_of(&folder, &format!("plan a.csv --from a --to b --eps 0 --eta 0 {flags}"));
        plan["routes"].as_array().unwrap().iter().map(|route| route["length"].clone()).collect::<Value>()
    };
    assert_eq!([lengths("--drop-below 0.3"), lengths("--max-detour 1.8")], [json!([12, 18, 90]), json!([10, 12, 18])]);
    assert_eq!(lengths("--drop-below 0.3 --max-detour 2 --method front"), json!([12, 15, 18]));
    assert_eq!(lengths("--drop-below 0.4 --max-detour 1.5"), json!([15]));
    for (flags, status, words) in [
        ("--drop-below 0.5 --max-detour 1.5", 1, "raise --max-detour"),
        ("--max-detour 0.5", 2, "1 or more"),
        ("--drop-below 0.5 --max-length 20", 2, "cannot be used with"),
    ] {
        assert_says(run(&folder, &format!("plan a.csv --from a --to b {flags}"), status).1, &[words]);
    }
}

#[test]
fn the_status_tells_no_route_from_bad_input() {
    let folder = three_ways();
    for (flags, status, words) in [
        ("--from 1 --to 3", 1, "no route leads from 1 to 3"),
        ("--from 1 --to 2 --max-length 0", 1, "the least possible is 1"),
        ("--from 1 --to 2 --max-work 0", 1, "cap on work"),
        ("--from 1 --to 4", 2, "the goal: node \"4\" is not in the graph"),
        ("--from 1 --to 2 --eps -1", 2, "--eps"),
        ("--from 1 --to 2 --max-risk 1 --max-length 1", 2, "cannot be used with"),
        ("--from 1 --to 2 --svg no/a.svg", 2, "no/a.svg"),
    ] {
        assert_says(run(&folder, &format!("plan a.gr b.gr {flags}"), status).1, &[words]);
    }
    assert_says(run(&folder, "plan a.gr --from 1 --to 2", 2).1, &["second file"]);
}

#[test]
fn a_batch_answers_in_order_and_survives_a_closed_pipe() {
    let folder = three_ways();
    folder.put("pairs.txt", "\u{feff}1 2\r\n\r\n2 1\r\n3 3\r\n".to_owned() + &"1 2\n".repeat(3000));
    let [one, two] = [1, 2]
        .map(|threads| run(&folder, &format!("plan a.gr b.gr --queries pairs.txt --json --threads {threads}"), 0).0);
    let lines: Vec<Value> = one.lines().take(3).map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (&lines[1]["routes"], &lines[1]["error"], &lines[2]["routes"][0]["path"]),
        (&json!([]), &json!("no route leads from 2 to 1"), &json!([3]))
    );
    assert_eq!(one, two);

    let mut child = command(&folder, "plan a.gr b.gr --queries pairs.txt --json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn maps_are_planned_on_in_their_own_coordinates() {
    let folder = Folder::new();
    folder.put("a.asc", "ncols 3\nnrows 2\nxllcorner -30\nyllcorner -20\ncellsize 10\n7 7 7\n7 -9999 7\n");
    let plan = json_of(
        &folder,
        "plan a.asc --from -25,-15 --to -5,-15 --simplify --svg a.svg --overlay 90 --geojson a.json --csv a.csv",
    );
    assert_eq!(
        plan["routes"][0]["path"],
        json!([[-25.0, -15.0, 7.0], [-25.0, -5.0, 7.0], [-5.0, -5.0, 7.0], [-5.0, -15.0, 7.0]])
    );
    assert!(["a.svg", "a.json", "a.csv"].iter().all(|name| folder.path(name).is_file()));
    assert_eq!(json_of(&folder, "plan a.asc --from -25,-15 --to -5,-15 --within 10")["routes"][0]["length"], 30.0);
    assert_says(run(&folder, "plan a.asc --from -15,-15 --to -5,-15", 2).1, &["the start", "not traversable"]);
    assert_says(run(&folder, "plan a.asc --from 5,5 --to -5,-15", 2).1, &["(-30, -20) to (0, 0)"]);

    run(&folder, "reach a.asc --from -25,-15 --out reach.asc", 0);
    let info = json_of(&folder, "info reach.asc --at -5,-5");
    assert_eq!(
        [&info["width"], &info["missing"], &info["value"], &info["cell_size_m"]],
        [&json!(3), &json!(1), &json!(1.0), &json!([10.0, 10.0])]
    );
    folder.put("a.xyz", samples::POINTS);
    assert_eq!(json_of(&folder, "info a.xyz")["max"], json!([500_001.25, 5_400_001.5, 12.0]));
}

/// A plain of 1,500 × 1,500 cells with peaks at (700, 700) and (800, 700). The search for the safest way from one to
/// the other floods it all, from either end.
fn plain_with_a_peak() -> Folder {
    let (folder, mut heights) = (Folder::new(), vec![0.0; 1500 * 1500]);
    (heights[799 * 1500 + 700], heights[799 * 1500 + 800]) = (0.5, 0.5);
    folder.put("plain.npy", pareto_hull::files::npy(&[1500, 1500], &heights).unwrap());
    folder
}

const UP_THE_PEAK: &str = "plan plain.npy --cell-size 1 --from 700.5,700.5 --to 800.5,700.5";

#[test]
fn limits_cover_the_scoring_and_name_the_flag_that_would_help() {
    let folder = plain_with_a_peak();
    let (table, warning) = run(&folder, &format!("{UP_THE_PEAK} --max-climb 10 --max-descent 10 --max-memory 4"), 0);
    assert_says(table + &warning, &["100.24", "cap on memory", "--max-detour", "--max-memory"]);
    assert_says(run(&folder, &format!("{UP_THE_PEAK} --timeout 0"), 1).1, &["time ran out", "--timeout"]);
    assert_eq!(
        json_of(&folder, &format!("{UP_THE_PEAK} --max-climb 10 --max-descent 10 --max-memory 4 --max-detour 1.5"))["complete"],
        true
    );
}

#[test]
fn arguments_are_checked_before_any_file_is_read() {
    for (flags, word) in [
        ("plan --to 1,1 --svg a.svg --overlay 50", "multiple of 45"),
        ("plan --to 1,1 --csv no/a.csv", "no folder no"),
        ("plan --to 1,1 --max-climb 0", "above zero"),
        ("plan --to 1,1 --footprint 1,-1", "above zero"),
        ("reach --out a.png", ".asc or .npy"),
    ] {
        assert_says(run(&Folder::new(), &format!("{flags} missing.tif --from 0,0"), 2).1, &[word]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_routes_found_so_far() {
    let folder = Folder::new();
    // The exact front of 60 choices never ends. Its two ends are known long before 30 ticks of work.
    let rows: String = (0..60).map(|at| format!("{at},{0},{1},0\n{at},{0},0,{1}\n", at + 1, 1u64 << at)).collect();
    folder.put("chain.csv", format!("from,to,length,risk\n{rows}"));
    let line = "plan chain.csv --from 0 --to 60 --method front --max-memory 16000 --json";
    let child = command(&folder, line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        let fields: Vec<_> = stat.split(' ').collect();
        assert_ne!(fields[2], "Z", "the command ended by itself");
        fields[13].parse::<u32>().unwrap()
    };
    while ticks() < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let plan: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &plan["stopped"]), (Some(130), &json!("cancelled")));
    assert_eq!(plan["routes"][0]["risk"], (1u64 << 60) - 1);
}

#[test]
fn a_model_is_fitted_scored_and_planned_with() {
    let folder = Folder::new();
    let rows: String = (0..40)
        .map(|_| (0..40).map(|column| format!("{} ", f64::from(column) * 0.05)).collect::<String>() + "\n")
        .collect();
    folder.put("ramp.asc", format!("ncols 40\nnrows 40\nxllcorner 0\nyllcorner 0\ncellsize 0.1\n{rows}"));
    let drives = "map,run,x,y,heading,traversed\nramp.asc,0,2,2,0,0\nramp.asc,1,2,2,3.1,1\n";
    folder.put("drives.csv", drives);
    run(&folder, "fit drives.csv --out robot.model", 0);
    assert_near(json_of(&folder, "score drives.csv --estimator robot.model")["brier"].as_f64().unwrap(), 0.0, 0.001);
    let risk = |ends: &str| {
        json_of(&folder, &format!("plan ramp.asc {ends} --max-length 2.5 --estimator robot.model"))["routes"][0]["risk"]
            .as_f64()
    };
    assert!(risk("--from 1,2 --to 3,2") > risk("--from 3,2 --to 1,2"));
    run(&folder, "patches drives.csv --out x.npy --labels y.npy --pixels 4", 0);
    assert_says(String::from_utf8_lossy(&std::fs::read(folder.path("x.npy")).unwrap()), &["(2, 1, 4, 4"]);

    folder.put("drives.csv", drives.replace("1,2,2", "1,9,2"));
    assert_says(run(&folder, "fit drives.csv --out other.model", 2).1, &["line 3", "outside the map"]);
    assert_says(run(&folder, "plan ramp.asc --from 1,2 --to 3,2 --estimator drives.csv", 2).1, &["damaged"]);
}
