//! Routes in pictures and in files.

use pareto_hull::files::{self, Content, Weighted};
use pareto_hull::terrain::{Grid, Track};
use pareto_hull::{Picture, pareto_hull};
use serde_json::Value;

use crate::samples::{self, Folder};
use crate::support::{assert_near, assert_says};

const NAME: &str = "=a<b>\"";

/// A route of 100 m east along the equator, from 15° E, whose start has an awkward name.
fn awkward_track() -> (Vec<Track>, Option<u16>) {
    let loaded = Folder::new().read("a.graphml", samples::GRAPHML).unwrap();
    let Content::Graph(list) = loaded.content() else { panic!("not a graph") };
    let Weighted::Floats(graph) = list.to_graph(None, false).unwrap().into_content() else { panic!("not floats") };
    let routes = pareto_hull(&graph, list.node(NAME).unwrap(), list.node("c").unwrap(), 0.0).unwrap();
    (routes.iter().map(|route| list.track(route)).collect(), loaded.epsg())
}

#[test]
fn exports_lie_in_the_right_place_and_names_stay_text() {
    let (tracks, epsg) = awkward_track();
    let feature = &serde_json::from_str::<Value>(&files::routes_geojson(&tracks, epsg)).unwrap()["features"][0];
    assert_eq!((&feature["properties"]["nodes"][0], &feature["properties"]["risk"]), (&NAME.into(), &0.5.into()));
    // UTM shrinks its central meridian to 0.9996, and a degree of the equator is 111,319.49 m.
    assert_near(feature["geometry"]["coordinates"][1][0].as_f64().unwrap(), 15.0 + 100.0 / 0.9996 / 111_319.49, 1e-8);

    let text = files::routes_csv(&tracks, epsg);
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!((&*rows[0]["node"], &*rows[1]["x"], &*rows[1]["heading"]), (&*format!("'{NAME}"), "500100", "0"));
    assert_near(rows[0]["longitude"].parse().unwrap(), 15.0, 1e-9);
}

#[test]
fn a_picture_is_sound_xml_whatever_it_is_given() {
    let ((tracks, _), grid, map) = (awkward_track(), Grid::new(1, 1, 1.0).unwrap(), crate::support::map("N"));
    for picture in [
        Picture::new(),
        Picture::new().tracks(&tracks),
        Picture::new().relief(&map).overlay(&grid, &[], "&").tracks(&tracks),
    ] {
        let svg = picture.title("</text><script>\u{1}").to_svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("</text><script>\u{fffd}")));
        assert!(
            !document
                .descendants()
                .flat_map(|node| node.attributes())
                .any(|attribute| !attribute.value().starts_with("data:") && attribute.value().contains("NaN"))
        );
    }
    assert_says(Picture::new().tracks(&tracks).to_svg(), &[">100.00<", ">0.607<"]);
}

#[test]
fn a_file_is_written_whole_or_not_at_all() {
    let folder = Folder::new();
    files::write(folder.put("a.txt", "old"), "new").unwrap();
    assert_eq!(std::fs::read_to_string(folder.path("a.txt")).unwrap(), "new");
    assert_says(files::write(folder.path("no/b.txt"), "new").unwrap_err(), &["b.txt"]);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
}
