//! One set of limits for all that a command does.

use serde_json::Value;

use crate::command::{json_of, run};
use crate::samples::Folder;
use crate::support::{assert_says, uniform};

/// Rough costs and risks on so many cells a side.
fn layers(side: usize) -> Folder {
    let (folder, mut random) = (Folder::new(), uniform(4));
    for name in ["costs.npy", "risks.npy"] {
        let values: Vec<_> = (0..side * side).map(|_| 1.0 + 9.0 * random() as f32).collect();
        folder.put(name, pareto_hull::files::npy(&[side, side], &values).unwrap());
    }
    folder
}

const LAYERS: &str = "--cost-raster costs.npy --risk-raster risks.npy --cell-size 1";

#[test]
fn the_cap_on_memory_holds_for_all_legs_and_for_the_tracks() {
    let stops: String = (0..40).map(|stop| format!(" --via {}.5,{}.5", 5 + 90 * (stop % 2), 5 + 2 * stop)).collect();
    let plan =
        json_of(&layers(100), &format!("plan {LAYERS} --from 1,1 --to 98,98 --eps 0 --eta 0 --max-memory 4{stops}"));
    let waypoints: usize =
        plan["routes"].as_array().unwrap().iter().map(|route| route["path"].as_array().unwrap().len()).sum();
    assert!(plan["stopped"] == "memory" && (1..(4 << 20) / 32).contains(&waypoints), "{waypoints}");
}

#[test]
fn a_query_gets_the_same_answer_each_time_in_a_batch_under_a_cap_on_memory() {
    let folder = layers(300);
    folder.put("trips.txt", "1,1 298,298\n".repeat(3));
    for cap in [2, 6] {
        let out = run(&folder, &format!("plan {LAYERS} --queries trips.txt --max-memory {cap} --json"), 0).0;
        let answers: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(answers[0]["stopped"] == "memory" && answers[1] == answers[0] && answers[2] == answers[0]);
    }
}

#[test]
fn rasters_that_the_cap_on_memory_has_no_room_for_are_refused_before_any_work() {
    let folder = layers(600);
    let refusal = run(&folder, &format!("reach {LAYERS} --from 1,1 --out reach.tif --max-memory 4"), 2).1;
    assert_says(refusal, &["5 MiB", "cap on memory"]);
    assert!(!folder.path("reach.tif").exists());
    let partial = json_of(&folder, &format!("reach {LAYERS} --from 1,1 --max-memory 8"));
    assert!(partial["stopped"] == "memory" && (1000..40_000).contains(&partial["reached"].as_u64().unwrap()));
}

#[test]
fn a_wide_goal_for_a_car_takes_no_more_than_the_cap_on_memory() {
    let plan = format!("plan {LAYERS} --from 1,1 --to 599,599 --within 500 --turning 1 --max-memory 5");
    assert_says(run(&layers(600), &plan, 1).1, &["cap on memory"]);
}

#[test]
fn a_corridor_that_a_limit_stops_leaves_the_answer_incomplete() {
    let line =
        format!("plan {LAYERS} --from 150,150 --to 153,150 --corridor near.tif --corridor-within 90000 --max-memory 2");
    let folder = layers(300);
    assert_eq!((&json_of(&folder, &line)["stopped"], folder.path("near.tif").exists()), (&"memory".into(), false));
}

#[cfg(unix)]
#[test]
fn ctrl_c_in_a_reach_gives_what_it_has() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    // The warning comes once the map is open. A car then needs long to reach all of it.
    let folder = layers(900);
    let mut reach = crate::command::command(&folder, &format!("reach {LAYERS} --from 9,9 --turning 1 --unknown 0.5"));
    let mut child = reach.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut warnings = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(warnings.any(|line| line.unwrap().contains("unknown")));
    std::thread::sleep(std::time::Duration::from_millis(300));
    Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_says(String::from_utf8(output.stdout).unwrap(), &["nodes can be reached"]);
    assert!(output.status.code() == Some(130) && warnings.any(|line| line.unwrap().contains("cancelled")));
}

#[test]
fn settings_that_change_nothing_are_warned_of() {
    let folder = Folder::new();
    folder.put("stack.npy", pareto_hull::files::npy(&[8, 4, 4], &[0.9; 128]).unwrap());
    folder.put("a.csv", "from,to,length,risk\na,b,1,1\n");
    assert_says(
        run(&folder, "plan stack.npy --cell-size 1 --from 1,1 --to 3,3 --max-climb 25", 0).1,
        &["max-climb", "a probability stack"],
    );
    assert_says(run(&folder, "plan a.csv --from a --to b --footprint 1,1", 0).1, &["footprint", "a graph"]);
    assert_eq!(
        run(&folder, "plan stack.npy --cell-size 1 --from 1,1 --to 3,3 --footprint 1,1 --turning spot", 0).1,
        ""
    );
}
