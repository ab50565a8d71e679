//! What the readers make of sound files, however they were saved.

use pareto_hull::files::{Content, FileError, Loaded, Problem, Reader, Weighted};
use pareto_hull::pareto_front;
use pareto_hull::terrain::{Cell, Position, Units};

use crate::samples::{self, Folder};
use crate::support::{assert_near, assert_says, costs};

/// All that was read, as text.
fn summary(read: Result<Loaded<Content>, FileError>) -> String {
    match read.unwrap().into_content() {
        Content::Raster(raster) => format!("{:?} {}", raster.values(), raster.grid().bounds()),
        Content::Scan(scan) => format!("{:?}", scan.ground().points()),
        Content::Occupancy(plan) => format!("{:?} {}", plan.cells(), plan.grid().bounds()),
        Content::Graph(list) => {
            format!("{:?}", list.to_graph(None, false).map(Loaded::into_content).map_err(|_| list.edge_count()))
        }
        other => format!("{other:?}"),
    }
}

#[test]
fn every_tiff_codec_gives_the_same_heights_in_the_same_place() {
    for (name, bytes) in samples::all().into_iter().filter(|(name, _)| name.ends_with("tif")) {
        assert_eq!(summary(Folder::new().read(name, bytes)), "[1.0, 2.0, 3.0, 4.0] (500000, 0) to (500060, 60)");
    }
}

#[test]
fn no_data_is_missing_whether_declared_or_not() {
    let folder = Folder::new();
    let declared = folder.read("a.tif", samples::tiff(1, &samples::floats(&[1.0, -3.4e38, 3.0, f32::MIN]), "-3.4e+38"));
    assert_says(summary(declared), &["[1.0, NaN, 3.0, NaN]"]);
    let undeclared = folder.read("a.asc", samples::ASCII_GRID.replace("1.5 2", "-9999 -32768"));
    assert_says(undeclared.as_ref().unwrap().warnings().join("\n"), &["2 cells", "missing"]);
    assert_eq!(summary(undeclared), "[NaN, NaN, 3.0, 4.0, NaN, 6.25] (100.5, 200) to (108, 205)");
    let clear = samples::png(2, png::ColorType::Rgba, png::BitDepth::Eight, &[9, 9, 9, 0, 51, 51, 51, 1]);
    assert_eq!(summary(folder.read("a.png", clear)), "[NaN, 51.0] (0, 0) to (2, 1)");
}

#[test]
fn an_image_needs_its_height_scale() {
    let folder = Folder::new();
    let path = folder
        .put("a.png", samples::png(1, png::ColorType::Grayscale, png::BitDepth::Sixteen, &[255, 255, 0x33, 0x33]));
    assert!(matches!(
        Reader::new().height_map(&path).unwrap_err().problem(),
        Problem::NeedsSetting { setting: "height-scale", .. }
    ));
    let map = Reader::new().height_scale(10.0).cell_size(0.5).height_map(&path).unwrap().into_content();
    assert_eq!((map.heights(), map.height_at(Position::new(0.25, 0.75))), (&[10.0, 2.0][..], Some(10.0)));
}

#[test]
fn an_ascii_grid_is_placed_by_its_centres_and_its_projection_file() {
    let (folder, text) = (Folder::new(), "ncols 2\nnrows 2\nxllcenter 10\nyllcenter 20\ndx 3\ndy 4\n0 0\n0 100\n");
    assert_says(summary(folder.read("a.asc", text)), &["(8.5, 18) to (14.5, 26)"]);
    folder.put("a.prj", r#"PROJCS["x",GEOGCS["y",UNIT["Degree",0.01745]],PROJECTION["z"],UNIT["Foot",0.3048]]"#);
    let feet = Reader::new().height_map(folder.path("a.asc")).unwrap();
    assert_says(feet.warnings().join("\n"), &["assumed feet"]);
    assert_eq!((feet.content().grid().cell_size(), feet.content().heights()[3]), ([3.0 * 0.3048, 4.0 * 0.3048], 30.48));

    let units = |corner: &str| {
        let path =
            folder.put("b.asc", format!("ncols 1\nnrows 1\nxllcorner {corner}\nyllcorner {corner}\ncellsize 0.001\n5"));
        Reader::new().height_map(path).unwrap().content().grid().units()
    };
    assert_eq!([units("60"), units("0")], [Units::Degrees, Units::METRES]);
}

#[test]
fn ros_maps_follow_nav2() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    let read = |origin: &str, free: f64| folder.read("a.yaml", samples::ros_yaml(origin, free));
    let Content::Occupancy(turned) = read("[0, 0, 1.5707963]", 0.196).unwrap().into_content() else {
        panic!("not a floor plan")
    };
    assert_eq!(turned.cells(), [Some(0), None, Some(100)]);
    for column in 0..3 {
        let centre = turned.grid().centre(Cell::new(0, column));
        assert_near((centre.x + 0.5).hypot(centre.y - 0.5 - column as f64), 0.0, 1e-6);
    }
    assert_says(read("[0, 0, 0]", 0.25).unwrap().warnings().join("\n"), &["205", "free"]);
    assert_says(summary(read("[0, 0, 0]", 0.25)), &["[Some(0), Some(0), Some(100)]"]);
    assert_says(read("[0, 0, -nan]", 0.196).unwrap_err(), &["line 3", "`origin`"]);
}

#[test]
fn clouds_keep_their_digits_and_their_ground() {
    let folder = Folder::new();
    for (name, text) in [("a.ply", samples::PLY), ("a.pcd", samples::PCD)] {
        assert_eq!(summary(folder.read(name, text)), "[[500000.25, 5400000.13, 3.0], [4.0, 5.0, 6.5]]");
    }
    for (format, compressed) in [(1, false), (6, true)] {
        let map =
            Reader::new().cell_size(1.0).height_map(folder.put("a.laz", samples::las(format, compressed))).unwrap();
        assert_eq!(map.content().heights(), [1.0; 16]);
    }
}

#[test]
fn graph_columns_are_chosen_by_name_and_never_made_up() {
    let folder = Folder::new();
    let front = |text: &str, columns: Option<[&str; 2]>, probability: bool| -> Result<String, FileError> {
        let Content::Graph(list) = folder.read("a.csv", text)?.into_content() else { panic!("not a graph") };
        let [from, to] = ["A", "B"].map(|name| list.node(name).unwrap());
        Ok(match list.to_graph(columns, probability)?.into_content() {
            Weighted::Integers(graph) => format!("{:?}", costs(&pareto_front(&graph, from, to).unwrap())),
            Weighted::Floats(graph) => format!("{:.3?}", costs(&pareto_front(&graph, from, to).unwrap())),
        })
    };
    let table = "id,u,v,km,ok,toll\n1,A,B,9007199254740993,0.5,2\n2,A,B,4,0,7\n";
    assert_eq!(front(table, Some(["KM", "toll"]), false).unwrap(), "[(4, 7), (9007199254740993, 2)]");
    assert_eq!(front(table, Some(["toll", "ok"]), true).unwrap(), "[(2.000, 0.693)]");
    assert_says(front(table, Some(["km", "danger"]), false).unwrap_err(), &["danger", "id, km, ok, toll"]);
    assert_says(front(table, None, false).unwrap_err(), &["costs", "id, km, ok, toll"]);
    assert_says(front(table, Some(["km", "toll"]), true).unwrap_err(), &["line 2", "probability"]);
    assert_says(
        front(&samples::EDGES.replace("\nB,C,2", "\n\n\nB,C,-2"), None, false).unwrap_err(),
        &["line 6", "length", "negative"],
    );
    assert_says(front("u;v;length;risk\nA;B;1.5;1\nA;B;1,234;2\n", None, false).unwrap_err(), &["line 3", "ambiguous"]);

    assert_says(front("u,v,length,risk\nA,B,,\nA,B,1,2\n", None, false).unwrap_err(), &["line 2", "no value"]);

    let other = folder.put("b.gr", samples::DIMACS.replace("a 2 3", "a 3 2"));
    assert_says(
        Reader::new().dimacs_pair(folder.put("a.gr", samples::DIMACS), other).unwrap_err(),
        &["b.gr", "line 5"],
    );
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    for (name, bytes) in samples::all().into_iter().filter(|(name, bytes)| name.starts_with('a') && bytes.is_ascii()) {
        let (clean, text) = (summary(folder.read(name, &bytes)), String::from_utf8(bytes).unwrap());
        let utf16 =
            |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect::<Vec<_>>();
        let mut variants = vec![
            format!("\u{feff}{text}").into(),
            text.replace('\n', "\r\n").into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        if ["a.asc", "a.csv", "a.xyz"].contains(&name) {
            let european = text.replace([',', ' '], ";").replace('.', ",");
            let others = [
                european,
                text.to_uppercase(),
                text.replace('\n', "\n\n"),
                format!("Site survey, 2024\n\n{text}"),
                text.replace(',', "\t"),
            ];
            variants.extend(others.map(String::into_bytes));
        }
        for variant in variants {
            assert_eq!(
                summary(folder.read(&name.to_uppercase(), &variant)),
                clean,
                "{}",
                String::from_utf8_lossy(&variant)
            );
        }
    }
}
