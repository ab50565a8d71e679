//! Coordinate systems, against places and scales that are known by their definitions.

use pareto_hull::files::{Crs, Export, Reader};
use pareto_hull::terrain::{Position, Track, Units};

use crate::samples::{self, Folder, doubles, floats, shorts, tiff_of};
use crate::support::{assert_near, assert_says};

const BESSEL: &str = r#"DATUM["Somewhere",ELLIPSOID["Bessel 1841",6377397.155,299.1528128,LENGTHUNIT["metre",1]]]"#;

/// A geographic system in version 2, on a datum that no register knows.
fn unknown_datum() -> String {
    format!(
        r#"GEOGCRS["Somewhere",{BESSEL},CS[ellipsoidal,2],AXIS["lat",north],AXIS["lon",east],ANGLEUNIT["degree",0.0174532925199433]]"#
    )
}

#[track_caller]
fn assert_lies_at(system: &str, [x, y]: [f64; 2], [longitude, latitude]: [f64; 2]) {
    let found = Crs::parse(system).unwrap().to_wgs84().unwrap()(Position::new(x, y)).unwrap();
    assert_near((found.x - longitude).hypot(found.y - latitude), 0.0, 2e-5);
}

#[test]
fn every_dialect_gives_the_same_place() {
    let round_brackets = samples::WKT.replace('[', "(").replace(']', ")");
    let compound =
        format!(r#"COMPD_CS["both",{},VERT_CS["up",UNIT["metre",1]],AUTHORITY["EPSG","3338"]]"#, samples::WKT);
    for system in
        [samples::WKT, &round_brackets, &compound, "urn:ogc:def:crs:EPSG::32633", "+proj=utm +zone=33 +datum=WGS84"]
    {
        assert_lies_at(system, [500_000.0, 0.0], [15.0, 0.0]);
    }
    assert_lies_at("EPSG:4326", [247.0, 37.0], [-113.0, 37.0]);
    // The origin of the Dutch grid is the tower of Amersfoort.
    assert_lies_at("EPSG:7415", [155_000.0, 463_000.0], [5.387_206, 52.155_174]);
}

#[test]
fn a_bound_system_brings_its_own_shift() {
    let shift = r#"ABRIDGEDTRANSFORMATION["s",METHOD["Geocentric translations"],PARAMETER["X",0],PARAMETER["Y",1113.07],PARAMETER["Z",0]]"#;
    let bound = format!(r#"BOUNDCRS[SOURCECRS[{}],TARGETCRS[GEOGCRS["WGS 84"]],{shift}]"#, unknown_datum());
    // On the equator at Greenwich, Y points east, and a hundredth of a degree of Bessel's equator is 1113.07 m.
    assert_lies_at(&bound, [0.0, 0.0], [0.01, 0.0]);
}

#[test]
fn nothing_is_written_in_degrees_that_is_not_known_for_sure() {
    let tracks = [Track::new(0.0, 0.0, Units::METRES, [(Position::new(10.0, 20.0), 0.0)])];
    let unknown = unknown_datum();
    for (system, word) in
        [(&*unknown, "datum"), ("EPSG:4267", "datum"), ("EPSG:5513", "axes"), ("+proj=longlat +R=1737400", "Earth")]
    {
        let crs = Crs::parse(system).unwrap();
        let export = Export::new(&tracks, &crs);
        assert_says(export.why_not_wgs84().unwrap(), &[word]);
        assert!(!export.csv().contains("longitude") && export.geojson().contains("[10.0,20.0,0.0]"));
    }
}

#[test]
fn a_vertical_system_gives_the_unit_and_the_sign_of_heights() {
    let folder = Folder::new();
    let height = |vertical: &str| {
        folder.put("a.prj", format!("{},{vertical}", samples::WKT));
        Reader::new().height_map(folder.put("a.asc", samples::ASCII_GRID)).unwrap().content().heights()[1]
    };
    assert_eq!(height(r#"VERTCS["d",PARAMETER["Direction",-1.0],UNIT["Foot",0.3048]]"#), -0.6096);
    assert_eq!(height(r#"VERTCRS["d",CS[vertical,1],AXIS["depth (D)",down,LENGTHUNIT["centimetre",0.01]]]"#), -0.02);
}

#[test]
fn a_projection_spelt_out_in_keys_gives_true_metres_on_its_body() {
    // Equirectangular on the Moon, where at 60° a metre of easting is half a metre.
    let keys =
        [[1, 1, 0, 5], [1024, 0, 1, 1], [2057, 34736, 1, 0], [3072, 0, 1, 32767], [3075, 0, 1, 17], [3076, 0, 1, 9001]];
    let place = doubles(33922, &[0.0, 0.0, 0.0, 0.0, 1_737_400.0 * 60f64.to_radians(), 0.0]);
    let tags =
        [shorts(34735, keys.as_flattened()), doubles(34736, &[1_737_400.0]), doubles(33550, &[2.0, 2.0, 0.0]), place];
    let folder = Folder::new();
    let map =
        Reader::new().height_map(folder.put("a.tif", tiff_of(&[(&floats(&[0.0; 4]), &tags)]))).unwrap().into_content();
    assert_near(map.grid().cell_size()[0], 1.0, 1e-4);
    assert_near(map.grid().cell_size()[1], 2.0, 1e-4);
}

#[test]
fn a_system_is_found_among_the_extended_records_of_a_las_file() {
    let record = |user: &str, record_id, data: &str| las::Vlr {
        user_id: user.into(),
        record_id,
        data: data.into(),
        ..Default::default()
    };
    let mut builder = las::Builder::from((1, 4));
    builder.evlrs = vec![record("other", 1, "first"), record("LASF_Projection", 2112, samples::WKT)];
    let mut writer = las::Writer::new(std::io::Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    writer.write_point(las::Point::default()).unwrap();
    let loaded = Folder::new().read("a.las", writer.into_inner().unwrap().into_inner()).unwrap();
    assert_eq!(loaded.crs(), &Crs::parse(samples::WKT).unwrap());
}
