//! The command and its files: nothing is lost, and slips are named.

use std::fs;
use std::process::Stdio;

use crate::command::{command, run};
use crate::samples::{self, Folder};
use crate::support::assert_says;

const TRIP: &str = "plan a.csv --from A --to C";

fn with_edges() -> Folder {
    let folder = Folder::new();
    folder.put("a.csv", samples::EDGES);
    folder
}

#[cfg(unix)]
#[test]
fn an_output_never_replaces_an_input_or_another_output() {
    let folder = with_edges();
    std::os::unix::fs::symlink("a.csv", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("a.csv"), folder.path("hard")).unwrap();
    fs::create_dir(folder.path("d")).unwrap();
    for flags in ["--csv a.csv", "--svg d/../a.csv", "--geojson soft", "--csv hard", "--csv new --svg ./new"] {
        assert_says(run(&folder, &format!("{TRIP} {flags}"), 2).1, &["the same file"]);
    }
    folder.put("map.pgm", samples::PGM);
    folder.put("a.yaml", samples::ros_yaml("[0, 0, 0]", 0.196));
    assert_says(run(&folder, "reach a.yaml --from 0.5,0.5 --svg map.pgm", 2).1, &["the input"]);
    folder.put("a.asc", samples::ASCII_GRID);
    folder.put("drives.csv", "map,x,y,heading,traversed\na.asc,102,204,0,1\na.asc,102,204,90,0\n");
    assert_says(run(&folder, "fit drives.csv --out a.asc", 2).1, &["the input"]);
    assert_says(run(&folder, "score drives.csv", 0).1, &["degrees", "radians"]);
    assert_eq!(fs::read_to_string(folder.path("a.csv")).unwrap(), samples::EDGES);
}

#[cfg(unix)]
#[test]
fn a_log_behind_stdout_keeps_what_it_had() {
    let folder = with_edges();
    let log = fs::OpenOptions::new().append(true).open(folder.put("log", "earlier\n")).unwrap();
    assert!(command(&folder, &format!("{TRIP} --csv /dev/stdout")).stdout(log).status().unwrap().success());
    assert!(fs::read_to_string(folder.path("log")).unwrap().starts_with("earlier\nroute,step,"));
}

#[test]
fn a_dash_is_stdin_or_stdout() {
    let folder = with_edges();
    let (table, _) = run(&folder, &format!("{TRIP} --csv -"), 0);
    assert!(table.starts_with("route,step,") && table.lines().all(|line| line.contains(',')));
    let queries = Stdio::from(fs::File::open(folder.put("q", "A C\n")).unwrap());
    assert_says(
        String::from_utf8(command(&folder, "plan a.csv --queries - --json").stdin(queries).output().unwrap().stdout)
            .unwrap(),
        &["3.5"],
    );
}

#[test]
fn slips_in_a_place_are_named() {
    let folder = Folder::new();
    folder.put("N47E008.hgt", [0; 18]);
    folder.put("a.tif", samples::tiff(1, &samples::floats(&[0.0; 4]), "-1"));
    for (line, words) in [
        ("N47E008.hgt --from 8.5, 47.5 --to 8.5,47", "write it as 8.5,47.5"),
        ("N47E008.hgt --from 47.5,8.5 --to 8.5,47", "longitude before the latitude"),
        ("a.tif --from 15.0001,0.0001 --to 0,0", "own coordinates are 500011.13,11.05"),
    ] {
        assert_says(run(&folder, &format!("plan {line}"), 2).1, &[words]);
    }
}

#[test]
fn no_decoder_prints_to_the_terminal() {
    let (folder, mut tag) = (Folder::new(), samples::text(42113, "-9999"));
    tag.2 = 1 << 30;
    folder.put("a.tif", samples::tiff_of(&[(&[0; 16], &[tag])]));
    assert_eq!(run(&folder, "info a.tif", 2).1.lines().count(), 1);
}
