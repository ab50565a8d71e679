//! The `.prj` of Arc/Info, which has a keyword on each line, and then its parameters.

use super::{Axes, Crs, epsg, vertical};
use crate::files::base::number;

/// The datums that it names, each with the EPSG code of its geographic system.
const DATUMS: [(&str, u16); 10] = [
    ("WGS84", 4326),
    ("WGS72", 4322),
    ("NAD83", 4269),
    ("NAD27", 4267),
    ("GDA94", 4283),
    ("ETRS89", 4258),
    ("ETRF89", 4258),
    ("EUR", 4230),
    ("ED50", 4230),
    ("OGB_M", 4277),
];

/// PROJ's name for each projection, and its names for the parameters in their order.
const PROJECTIONS: [(&str, &str, &[&str]); 3] = [
    ("ALBERS", "aea", &["lat_1", "lat_2", "lon_0", "lat_0", "x_0", "y_0"]),
    ("LAMBERT", "lcc", &["lat_1", "lat_2", "lon_0", "lat_0", "x_0", "y_0"]),
    ("TRANSVERSE", "tmerc", &["k", "lon_0", "lat_0", "x_0", "y_0"]),
];

/// The system, if the text is of this kind. Of a projection that is not known here, such as a state plane's, it gives the units.
pub(super) fn read(text: &str) -> Option<Crs> {
    let text = text.to_uppercase();
    let entry = |key: &str| {
        text.lines()
            .find_map(|line| line.trim().strip_prefix(key)?.strip_prefix([' ', '\t'])?.split_whitespace().next())
    };
    let name = entry("PROJECTION").filter(|_| !text.contains('['))?;
    let code = DATUMS.iter().find(|datum| Some(datum.0) == entry("DATUM")).map(|datum| datum.1);
    let is_wgs84 =
        entry("DATUM").is_none() && entry("SPHEROID").is_none_or(|name| ["WGS84", "GRS80", "GRS1980"].contains(&name));
    let base = code.or(is_wgs84.then_some(4326)).and_then(epsg::look_up);
    let vertical = entry("ZUNITS").and_then(metres_in);
    if name == "GEOGRAPHIC" {
        let degrees = match entry("UNITS") {
            Some("DS") => 1.0 / 3600.0,
            Some("RADIANS") => 1f64.to_degrees(),
            _ => 1.0,
        };
        let base = base.unwrap_or_default();
        let base = if degrees == 1.0 { base } else { Crs { epsg: None, wkt: None, ..base } };
        return Some(Crs { axes: Some(Axes::Angular(degrees.to_radians())), vertical, ..base });
    }
    let metres = entry("UNITS").map_or(Some(1.0), metres_in)?;
    let is_shifted = ["XSHIFT", "YSHIFT"].map(|key| entry(key).and_then(number).unwrap_or(0.0));
    let projection = match (name, entry("ZONE").and_then(|zone| zone.parse::<i8>().ok()), is_shifted) {
        ("UTM", Some(zone), [0.0, 0.0] | [0.0, 1e7]) => {
            let south = if zone < 0 || is_shifted[1] > 0.0 { " +south" } else { "" };
            Some(format!("+proj=utm +zone={}{south}", zone.unsigned_abs()))
        }
        (_, _, [0.0, 0.0]) => with_parameters(name, &text),
        _ => None,
    };
    let spelled =
        projection.zip(base).map(|(projection, base)| base.projected(&format!("{projection} +to_meter={metres}")));
    let unknown = Crs { projection: Some(String::new()), ..Crs::default() };
    Some(Crs { axes: Some(Axes::Linear(metres)), vertical, ..spelled.unwrap_or(unknown) })
}

/// Its feet are those of the US survey, and a number says how many units make a metre.
fn metres_in(unit: &str) -> Option<f64> {
    let by_number = || number(unit).filter(|&count| count > 0.0 && count.is_finite()).map(f64::recip);
    vertical::unit_named(if unit == "FEET" { "US feet" } else { unit }).or_else(by_number)
}

/// A projection whose parameters follow the keywords, one on each line. An angle is in degrees, minutes and seconds.
fn with_parameters(name: &str, text: &str) -> Option<String> {
    let (_, method, keys) = PROJECTIONS.iter().find(|projection| projection.0 == name)?;
    let lines = text.split_once("PARAMETERS")?.1.lines().filter_map(|line| line.split("/*").next());
    let value = |line: &str| {
        let parts =
            line.split_whitespace().zip([1.0, 60.0, 3600.0]).map(|(part, count)| Some(number(part)?.abs() / count));
        Some(parts.sum::<Option<f64>>()? * if line.trim_start().starts_with('-') { -1.0 } else { 1.0 })
    };
    let values: Vec<_> = lines.filter(|line| !line.trim().is_empty()).map(value).collect::<Option<_>>()?;
    let words: String = keys.iter().zip(&values).map(|(key, value)| format!(" +{key}={value}")).collect();
    (values.len() == keys.len()).then(|| format!("+proj={method}{words}"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::Position;

    #[test]
    fn the_origin_of_each_kind_of_system_lies_where_its_lines_say() {
        let albers = "Projection ALBERS\nDatum NAD83\nUnits METERS\nParameters\n29 30 0.0 /* 1st standard parallel\n45 30 0\n\
            -96 30 0 /* central meridian\n23 0 0\n0.0\n0.0\n";
        for (text, [x, y], expected) in [
            ("Projection    GEOGRAPHIC\nDatum WGS84\nUnits DD\nZunits METERS", [7.0, 46.0], [7.0, 46.0]),
            ("Projection UTM\nZone 33\nDatum WGS84\nYshift 10000000.0", [5e5, 1e7], [15.0, 0.0]),
            (albers, [0.0; 2], [-96.5, 23.0]),
        ] {
            let found = read(text).unwrap().to_wgs84().unwrap()(Position::new(x, y)).unwrap();
            assert!((found.x - expected[0]).hypot(found.y - expected[1]) < 1e-6, "{text}: {found}");
        }
    }
}
