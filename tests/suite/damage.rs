//! Files that are cut short, corrupted, or that claim too much.

use std::cell::Cell;
use std::sync::Once;
use std::time::{Duration, Instant};

use pareto_hull::Planner;
use pareto_hull::files::{Content, Problem, Reader};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::samples::{self, Folder};
use crate::support::{assert_says, seeded};
use crate::vectors;

thread_local!(static PANICS: Cell<usize> = const { Cell::new(0) });

/// A panic while a file is `read` fails the test even where the reader contains it, except in the LAZ codec, whose arithmetic
/// overflows on noise.
fn without_a_panic<T>(folder: &Folder, name: &str, bytes: &[u8], read: impl FnOnce() -> T) -> T {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        // The reader silences its decoders with a hook of its own, which must come under this one.
        folder.read("first.las", samples::las(1, false)).unwrap();
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if !info.location().is_some_and(|place| place.file().contains("laz-")) {
                PANICS.set(PANICS.get() + 1);
                usual(info);
            }
        }));
    });
    let (before, outcome) = (PANICS.get(), read());
    assert_eq!(PANICS.get(), before, "a decoder panicked on {name}: {bytes:?}");
    outcome
}

/// Reads a file and all that follows from it, and says whether that worked.
fn survives(folder: &Folder, name: &str, bytes: &[u8]) -> bool {
    let use_up = |content| match content {
        Content::Raster(raster) => drop(raster.to_height_map()),
        Content::Scan(scan) => drop(scan.to_height_map()),
        Content::Graph(list) => drop(list.to_graph(None, false)),
        Content::Occupancy(plan) => drop(plan.for_robot(0.2, None)),
        Content::Stack(stack) => drop(stack.to_graph(Default::default())),
        _ => {}
    };
    without_a_panic(folder, name, bytes, || {
        folder.read(name, bytes).map(|loaded| use_up(loaded.into_content())).is_ok()
    })
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    for (name, bytes) in samples::all() {
        assert!(survives(&folder, name, &bytes), "{name}: {:?}", folder.read(name, &bytes));
        // A table has no count to fall short of, and no text can tell that its last number was cut.
        let spare = match name {
            "a.csv" | "a.xyz" | "c.csv" | "d.csv" | "c.edgelist" | "N10W020.hgt" => bytes.len(),
            _ if name.ends_with("laz") || bytes.is_ascii() => 12,
            _ => 0,
        };
        for length in 0..bytes.len() {
            assert!(
                !survives(&folder, name, &bytes[..length]) || length + spare >= bytes.len(),
                "{name} was read from {length} bytes"
            );
        }
    }
}

/// A file to damage, and the file to read then, if that is another.
type Victim = (&'static str, Vec<u8>, Option<&'static str>);

fn victims(folder: &Folder) -> Vec<Victim> {
    let (plain, mask) = (samples::floats(&[1.0; 4]), [samples::shorts(258, &[1]), samples::shorts(339, &[1])]);
    let (bare, mask) = (samples::tiff_of(&[(&plain, &[])]), samples::tiff_of(&[(&[0x80, 0xc0], &mask)]));
    for name in ["p.tif", "q.tif", "r.tif"] {
        folder.put(name, &bare);
    }
    folder.put("s.asc", samples::ASCII_GRID);
    folder.put("t.yaml", samples::ros_yaml("[0, 0, 0]", 0.2).replace("map.pgm", "t.bmp"));
    folder.put("map.pgm", samples::PGM);
    let beside = [
        ("p.tif.aux.xml", samples::AUXILIARY.into(), Some("p.tif")),
        ("q.tfw", samples::WORLD_FILE.into(), Some("q.tif")),
        ("r.tif.msk", mask, Some("r.tif")),
        ("s.prj", samples::WKT.into(), Some("s.asc")),
        ("t.bmp", samples::BMP.into(), Some("t.yaml")),
        ("queries", b"from,to\n\"1,2\",\"3,4\"\na\tNew York\n".into(), None),
        ("headings.npy", pareto_hull::files::npy(&[3, 2, 2], &[0.5; 12]).unwrap(), None),
        ("robot.model", include_bytes!("../fixtures/format-3.model").into(), None),
        ("roads.index", crate::index::SAMPLE.into(), None),
        ("drives.csv", b"map,run,x,y,heading,traversed\ns.asc,0,102,204,0.5,1\ns.asc,0,104,204,0.5,0\n".into(), None),
    ];
    vectors::put_samples(folder);
    let vectors = vectors::SAMPLES.map(|(name, bytes, read)| (name, bytes.into(), Some(read)));
    samples::all().into_iter().map(|(name, bytes)| (name, bytes, None)).chain(beside).chain(vectors).collect()
}

fn damage(bytes: &mut Vec<u8>, (place, byte, kind): (u16, u8, u8)) {
    let (place, is_text) = (usize::from(place) % bytes.len(), bytes.is_ascii());
    match kind {
        0 if is_text => drop(bytes.splice(place..place, [byte; 12])),
        1 if is_text => drop(bytes.remove(place)),
        2 if is_text => drop(
            bytes.splice(place..place, ["1e308", "nan", "-0", "\"", "\u{e9}", "1e-320"][usize::from(byte) % 6].bytes()),
        ),
        3 => bytes.extend_from_within(place..),
        _ => bytes[place] = byte,
    }
}

/// `PARETO_HULL_DAMAGE_SECONDS` keeps it going, with one seed after another.
#[test]
fn corrupt_files_cause_no_panic() {
    let (folder, start, roads) = (Folder::new(), Instant::now(), crate::index::sample());
    let (victims, seconds) =
        (victims(&folder), std::env::var("PARETO_HULL_DAMAGE_SECONDS").map_or(0, |text| text.parse().unwrap()));
    let byte = prop_oneof![any::<u8>(), Just(0), Just(255), Just(b'9'), Just(b'-'), Just(b'\n'), Just(b',')];
    let cases = (0..victims.len(), proptest::collection::vec((any::<u16>(), byte, 0..8u8), 1..4));
    let read_damaged = |(victim, edits): (usize, Vec<_>)| {
        let (name, sound, read) = &victims[victim];
        let mut bytes = sound.clone();
        edits.into_iter().for_each(|edit| damage(&mut bytes, edit));
        let (path, reader) = (folder.put(name, &bytes), Reader::new());
        match (*name, read) {
            ("queries", _) => drop(reader.queries(path)),
            ("headings.npy", _) => drop(reader.probability_layer(path, 1.0)),
            ("robot.model", _) => drop(reader.model(path)),
            ("roads.index", _) => assert_eq!(Planner::new(&roads).index_from_bytes(&bytes).is_ok(), bytes == *sound),
            ("drives.csv", _) => drop(reader.drives(path)),
            (_, Some(read)) if vectors::SAMPLES.iter().any(|sample| sample.0 == *name) => {
                without_a_panic(&folder, name, &bytes, || {
                    drop(vectors::barred_at(&reader, &folder.path(read), &[30.0]))
                });
            }
            (_, Some(read)) => _ = survives(&folder, read, &std::fs::read(folder.path(read))?),
            (_, None) => _ = survives(&folder, name, &bytes),
        }
        folder.put(name, sound);
        Ok(())
    };
    for seed in (0..).take_while(|&seed| seed == 0 || start.elapsed() < Duration::from_secs(seconds)) {
        TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..seeded(8000) }).run(&cases, read_damaged).unwrap();
        println!("{} damaged files", 8000 * (seed + 1));
    }
}

#[test]
fn a_huge_line_or_a_flood_of_lone_nodes_is_refused() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    for (name, mut bytes) in samples::all()
        .into_iter()
        .filter(|(name, bytes)| bytes.is_ascii() && !name.ends_with("pgm") && !name.starts_with("b."))
    {
        bytes.extend(b"1 ".repeat(600_000));
        assert!(folder.read(name, bytes).is_err(), "{name}");
    }
    assert_says(
        Reader::new().read(folder.put("a.gr", "p sp 134217728 1\na 1 2 3\n")).unwrap_err(),
        &["line 1", "nodes"],
    );
    let bomb =
        Reader::new().max_items(1000).read(folder.put("a.csv.gz", samples::gzip(vec![b'\n'; 2 << 20]))).unwrap_err();
    assert!(matches!(bomb.problem(), Problem::TooLarge { .. }));
    assert_says(
        Reader::new().cell_size(1e-4).height_map(folder.put("a.xyz", samples::POINTS)).unwrap_err(),
        &["larger cells"],
    );
}

#[test]
fn a_header_that_claims_too_much_is_refused_at_once() {
    let (folder, trillion) = (Folder::new(), "1000000000000");
    let npy = |shape: &str| {
        let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape}}}\n");
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
    };
    let mut las = samples::las(1, true);
    las[107..111].fill(255);
    for (name, bytes) in [
        ("a.asc", samples::ASCII_GRID.replace("ncols 3\nnrows 2", "ncols 1000000\nnrows 1000000").into()),
        ("a.gr", samples::DIMACS.replace("sp 3", &format!("sp {trillion}")).into()),
        ("a.ply", samples::PLY.replace("vertex 2", &format!("vertex {trillion}")).into()),
        ("a.pcd", samples::PCD.replace(" 2\n", &format!(" {trillion}\n")).into()),
        ("a.pgm", b"P5 1000000 1000000 255 ".to_vec()),
        ("a.npy", npy("(1000000, 1000000)")),
        ("b.npy", npy("(8, 4294967296, 4294967296)")),
        ("a.laz", las),
    ] {
        let error = folder.read(name, bytes).unwrap_err();
        assert!(matches!(error.problem(), Problem::TooLarge { .. }), "{error}");
    }
    assert_says(folder.read("a.tif", samples::tiff(34887, &[0; 16], "0")).unwrap_err(), &["a.tif", "LERC"]);
    assert_says(folder.read("a.yaml", "a: &a [1, 1]\nb: &b [*a, *a]\n").unwrap_err(), &["aliases"]);
    assert_says(folder.read("a.graphml", "<a>".repeat(100_000)).unwrap_err(), &["nested"]);
}
