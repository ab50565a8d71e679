//! Areas and routes in the vector formats. The binary samples were written by `ogr2ogr`, which also gave the degrees here.
//!
//! All hold a square pond from 20 to 80 m with an island from 40 to 60 m, or a path with one corner, in UTM zone 33.

use std::path::Path;

use pareto_hull::files::{Crs, FileError, Problem, Reader};
use pareto_hull::terrain::{Grid, Position, Units};

use crate::samples::Folder;
use crate::support::{assert_near, assert_says};

const KML: &str = "<kml xmlns='http://www.opengis.net/kml/2.2'><Folder><Placemark><name>Étang</name><Polygon>
<outerBoundaryIs><LinearRing><coordinates>15.00017973,0.00018095 15.00071894,0.00018095 15.00071894,0.00072379
15.00017973,0.00072379 15.00017973,0.00018095</coordinates></LinearRing></outerBoundaryIs>
<innerBoundaryIs><LinearRing><coordinates>15.00035947,0.00036189 15.00035947,0.00054284 15.00053920,0.00054284
15.00053920,0.00036189 15.00035947,0.00036189</coordinates></LinearRing></innerBoundaryIs></Polygon></Placemark>
<Placemark><name>Étang</name><LineString><coordinates>15.00004493,0.00004524 15.00085374,0.00004524 15.00085374,0.00040713
</coordinates></LineString></Placemark></Folder></kml>";

const GPX: &str = "<gpx xmlns='http://www.topografix.com/GPX/1/1'><trk><name>Étang</name><trkseg>
<trkpt lon='15.00004493' lat='0.00004524'/><trkpt lon='15.00085374' lat='0.00004524'/>
<trkpt lon='15.00085374' lat='0.00040713'/></trkseg></trk></gpx>";

const TABLE: &str = "The ponds\nname,WKT\nÉtang,\"POLYGON ((500020 20,500080 20,500080 80,500020 80,500020 20),\
(500040 40,500040 60,500060 60,500060 40,500040 40))\"\n";

const GEOJSON: &str = r#"{"type": "Feature", "properties": {"name": "Étang"}, "geometry": {"type": "LineString",
"coordinates": [[15.00004493, 0.00004524], [15.00085374, 0.00004524], [15.00085374, 0.00040713]]}}"#;

/// Each file, and the one to read for it.
pub const SAMPLES: [(&str, &[u8], &str); 9] = [
    ("pond.shp", include_bytes!("../fixtures/vectors/pond.shp"), "pond.shp"),
    ("pond.shx", include_bytes!("../fixtures/vectors/pond.shx"), "pond.shp"),
    ("pond.dbf", include_bytes!("../fixtures/vectors/pond.dbf"), "pond.shp"),
    ("path.zip", include_bytes!("../fixtures/vectors/path.zip"), "path.zip"),
    ("shapes.gpkg", include_bytes!("../fixtures/vectors/shapes.gpkg"), "shapes.gpkg"),
    ("shapes.kml", KML.as_bytes(), "shapes.kml"),
    ("path.gpx", GPX.as_bytes(), "path.gpx"),
    ("path.geojson", GEOJSON.as_bytes(), "path.geojson"),
    ("pond.csv", TABLE.as_bytes(), "pond.csv"),
];

pub fn put_samples(folder: &Folder) {
    SAMPLES.iter().for_each(|(name, bytes, _)| drop(folder.put(name, bytes)));
    folder.put("pond.prj", include_bytes!("../fixtures/vectors/pond.prj"));
}

fn map() -> (Grid, Crs) {
    let grid = Grid::with_transform(100, 100, [1.0, 0.0, 500_000.0, 0.0, -1.0, 100.0], Units::METRES);
    (grid.unwrap(), Crs::from_epsg(32633).unwrap())
}

/// What a file bars at so many metres along the map's diagonal.
pub fn barred_at(reader: &Reader, path: &Path, metres: &[f64]) -> Result<Vec<Option<String>>, FileError> {
    let (grid, crs) = map();
    let areas = reader.keep_out(path, &grid, &crs)?.into_content();
    let name =
        |&at: &f64| areas.touched_by([Position::new(500_000.0 + at, at); 2], 0.0, &Units::METRES).map(String::from);
    Ok(metres.iter().map(name).collect())
}

#[test]
fn a_polygon_with_a_hole_is_the_same_in_every_format() {
    let folder = Folder::new();
    put_samples(&folder);
    for name in ["pond.shp", "shapes.gpkg", "shapes.kml", "pond.csv"] {
        let names = barred_at(&Reader::new(), &folder.path(name), &[19.9, 20.1, 39.9, 40.1, 60.1, 80.1]).unwrap();
        assert_eq!(
            Vec::from_iter(names.iter().map(Option::is_some)),
            [false, true, true, false, true, false],
            "{name}"
        );
        assert_says(names[1].as_ref().unwrap(), &["Étang"]);
    }
}

#[test]
fn a_line_is_the_same_in_every_format() {
    let (folder, (grid, crs)) = (Folder::new(), map());
    put_samples(&folder);
    for name in ["path.zip", "shapes.gpkg", "shapes.kml", "path.gpx", "path.geojson"] {
        let lines = Reader::new().polylines(folder.path(name), &crs, grid.bounds()).unwrap().into_content();
        assert_eq!((lines.len(), &*lines[0].name, lines[0].points.len()), (1, "Étang", 3), "{name}");
        for (found, [x, y]) in lines[0].points.iter().zip([[500_005.0, 5.0], [500_095.0, 5.0], [500_095.0, 45.0]]) {
            assert_near((found.x - x).hypot(found.y - y), 0.0, 0.002);
        }
    }
}

#[test]
fn a_vector_file_cut_anywhere_is_refused() {
    let folder = Folder::new();
    put_samples(&folder);
    for (name, bytes, _) in SAMPLES.into_iter().filter(|(name, _, read)| name == read && !name.ends_with("csv")) {
        for length in (0..bytes.len()).step_by(1 + bytes.len() / 1000) {
            let path = folder.put(name, &bytes[..length]);
            assert!(barred_at(&Reader::new(), &path, &[]).is_err(), "{name} was read from {length} bytes");
        }
    }
}

#[test]
fn vector_files_keep_to_the_limits() {
    let folder = Folder::new();
    put_samples(&folder);
    for (_, _, name) in SAMPLES {
        let error = barred_at(&Reader::new().max_items(2), &folder.path(name), &[]).unwrap_err();
        assert!(matches!(error.problem(), Problem::TooLarge { .. }), "{error}");
    }
    let nested = [
        ("a.kml", format!("<kml>{}", "<Folder>".repeat(100_000))),
        ("a.csv", format!("WKT\n{}\n", "GEOMETRYCOLLECTION(".repeat(50_000))),
        ("a.geojson", r#"{"type": "GeometryCollection", "geometries": ["#.repeat(50_000)),
    ];
    for (name, text) in nested {
        assert!(barred_at(&Reader::new(), &folder.put(name, text), &[]).is_err(), "{name}");
    }
    assert_says(barred_at(&Reader::new(), &folder.put("a.fgb", "fgb"), &[]).unwrap_err(), &["ogr2ogr", "a.fgb"]);
}
