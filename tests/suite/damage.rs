//! Files that are cut short, corrupted, or that claim too much.

use std::cell::Cell;
use std::sync::Once;

use pareto_hull::files::{Content, Problem};
use proptest::prelude::*;

use crate::samples::{self, Folder};
use crate::support::{assert_says, seeded};

thread_local!(static PANICS: Cell<usize> = const { Cell::new(0) });

/// Reads a file and all that follows from it, and says whether that worked. A panic fails the test
/// even where the reader contains it, except in the LAZ codec, whose arithmetic overflows on noise.
fn survives(folder: &Folder, name: &str, bytes: &[u8]) -> bool {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            if !info.location().is_some_and(|place| place.file().contains("laz-")) {
                PANICS.set(PANICS.get() + 1);
                usual(info);
            }
        }));
    });
    let before = PANICS.get();
    let read = folder.read(name, bytes).map(|loaded| match loaded.into_content() {
        Content::Raster(raster) => drop(raster.to_height_map()),
        Content::Scan(scan) => drop(scan.to_height_map()),
        Content::Graph(list) => drop(list.to_graph(None, false)),
        Content::Occupancy(plan) => drop(plan.for_robot(0.2, None)),
        Content::Stack(stack) => drop(stack.to_graph(Default::default())),
        _ => {}
    });
    assert_eq!(PANICS.get(), before, "a decoder panicked on {name}: {bytes:?}");
    read.is_ok()
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    for (name, bytes) in samples::all() {
        assert!(survives(&folder, name, &bytes), "{name}: {:?}", folder.read(name, &bytes));
        // A table has no count to fall short of, and no text can tell that its last number was cut.
        let spare = match name {
            "a.csv" | "a.xyz" => bytes.len(),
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

#[test]
fn corrupt_files_cause_no_panic() {
    let (folder, files) = (Folder::new(), samples::all());
    folder.put("map.pgm", samples::PGM);
    let byte = prop_oneof![any::<u8>(), Just(0), Just(255), Just(b'9'), Just(b'-'), Just(b'\n')];
    proptest!(seeded(6000), |(file in 0..files.len(), edits in proptest::collection::vec((any::<u16>(), byte, 0..4), 1..4))| {
        let (name, mut bytes) = files[file].clone();
        for (place, byte, kind) in edits {
            let place = usize::from(place) % bytes.len();
            match kind {
                0 if bytes.is_ascii() => drop(bytes.splice(place..place, [byte; 12])),
                1 if bytes.is_ascii() => drop(bytes.remove(place)),
                _ => bytes[place] = byte,
            }
        }
        survives(&folder, name, &bytes);
    });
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
