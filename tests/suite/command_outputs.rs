//! The command's outputs never harm what is there, and it reads them back.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::command::{command, json_of, run};
use crate::samples::{self, Folder};
use crate::support::{assert_near, assert_says};

const EARLIER: &str = "an earlier result";

/// Level ground of 40 × 40 m, and the outputs of an earlier run.
fn after_a_run() -> Folder {
    let folder = Folder::new();
    folder.put("map.asc", format!("ncols 40\nnrows 40\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}", "1 ".repeat(1600)));
    ["r.csv", "r.geojson", "r.svg", "r.tif"].iter().for_each(|name| drop(folder.put(name, EARLIER)));
    folder
}

/// The names of all files, and what they hold.
fn contents(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder.path("")).unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect();
    files.sort();
    files
}

#[test]
fn a_run_that_fails_or_finds_nothing_changes_no_file() {
    let folder = after_a_run();
    folder.put("roads.csv", "from,to,length,risk\na,b,1,1\nc,d,1,1\n");
    folder.put("apart.txt", "a d\n");
    folder.put("bad.txt", "a b\na nowhere\n");
    let (before, outputs) = (contents(&folder), "--csv r.csv --geojson r.geojson");
    let trip = "plan --cost-raster map.asc --from 2,2 --to 38,30";
    run(&folder, &format!("{trip} {outputs} --svg r.svg --corridor r.tif --timeout 1e-9"), 1);
    assert_says(run(&folder, &format!("plan roads.csv --queries apart.txt {outputs}"), 0).1, &["no file is written"]);
    assert_says(run(&folder, &format!("plan roads.csv --queries bad.txt {outputs}"), 2).1, &["no file is written"]);
    let reach = "reach --cost-raster map.asc --from 2,2 --out r.tif --svg r.svg";
    assert_says(run(&folder, &format!("{reach} --timeout 1e-9"), 0).1, &["no file is written"]);
    if cfg!(target_os = "linux") {
        run(&folder, &format!("{trip} {outputs} --svg /dev/full"), 2);
        let output = command(&folder, reach).stdout(fs::File::create("/dev/full").unwrap()).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
    }
    assert_eq!(contents(&folder), before);
}

#[test]
fn nothing_stale_stays_beside_a_new_raster() {
    let (folder, reach) = (after_a_run(), "reach --cost-raster map.asc --from 2,2 --out");
    let stale = [folder.put("s.prj", samples::WKT), folder.put("s.asc.aux.xml", samples::AUXILIARY)];
    assert_says(run(&folder, &format!("{reach} s.asc"), 0).1, &["removed s.prj", "removed s.asc.aux.xml"]);
    assert!(stale.iter().all(|path| !path.exists()));

    folder.put("park.shp", "");
    let prj = folder.put("park.prj", samples::WKT);
    assert_says(run(&folder, &format!("{reach} park.asc"), 2).1, &["park.prj", "park.shp"]);
    assert!(prj.exists() && !folder.path("park.asc").exists());
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let (folder, trip) = (after_a_run(), "plan --cost-raster map.asc --from 2,2 --to 38,30");
    assert_says(run(&folder, &format!("{trip} --geojson r.gpkg"), 2).1, &["ogr2ogr routes.gpkg routes.geojson"]);
    assert_says(run(&folder, &format!("{trip} --svg r.PNG"), 2).1, &["name it .svg"]);
    run(&folder, &format!("{trip} --geojson r.json --csv r.txt"), 0);
}

#[test]
fn files_are_written_though_nobody_reads_the_pipe() {
    let folder = after_a_run();
    folder.put("trips.txt", "2,2 38,30\n".repeat(50));
    for (flags, name) in
        [("--from 2,2 --to 38,30 --svg r.svg", "r.svg"), ("--queries trips.txt --geojson r.geojson", "r.geojson")]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(&folder, &format!("plan --cost-raster map.asc --csv - {flags}")).stdout(writer).output();
        assert_eq!(output.unwrap().status.code(), Some(0));
        assert!(fs::read_to_string(folder.path(name)).unwrap().len() > 1000);
    }
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_temporary_file() {
    let folder = after_a_run();
    let before = contents(&folder);
    let mut line = command(&folder, "plan --cost-raster map.asc --queries - --csv r.csv");
    let mut child = line.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut queries = child.stdin.take().unwrap();
    writeln!(queries, "2,2 38,30").unwrap();
    while fs::read_dir(folder.path("")).unwrap().count() == before.len() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("kill").arg(child.id().to_string()).status().unwrap();
    assert_eq!((child.wait().unwrap().code(), contents(&folder)), (None, before));
}

#[test]
fn routes_across_180_degrees_are_read_back_from_every_format() {
    let folder = Folder::new();
    let header = "ncols 40\nnrows 40\nxllcorner 179.998\nyllcorner -17\ncellsize 0.0001\n";
    folder.put("map.asc", format!("{header}{}", "1 2 3 ".repeat(534).split_at(3200).0));
    let map = "--cost-raster map.asc --crs EPSG:4326";
    let trip = format!("plan {map} --from 179.9985,-16.9995 --to -179.9985,-16.997");
    let length =
        json_of(&folder, &format!("{trip} --geojson r.geojson --csv r.csv --gpx r.gpx"))["routes"][0]["length"]
            .as_f64();
    assert_says(fs::read_to_string(folder.path("r.geojson")).unwrap(), &["MultiLineString", "[180.0,", "[-180.0,"]);
    for name in ["r.geojson", "r.csv", "r.gpx"] {
        let assessed = json_of(&folder, &format!("assess {map} --routes {name}"));
        assert_near(assessed["length"].as_f64().unwrap(), length.unwrap(), 0.05);
    }
}
