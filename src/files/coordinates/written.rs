//! A system as other programs read it.

use super::{Axes, Crs, GeoKeys, epsg};

impl Crs {
    /// Its well-known text, as for a `.prj` file, if it is known.
    ///
    /// A system that came without any text or code is given by its PROJ string, in an extension that GDAL reads.
    pub fn to_wkt(&self) -> Option<String> {
        self.wkt.clone().or_else(|| {
            let projection = self.projection.as_deref()?;
            let (major, minor) = epsg::open(projection)?.ellipse_parameters();
            let inverse_flattening = if major == minor { 0.0 } else { major / (major - minor) };
            let datum =
                format!(r#"DATUM["unknown",SPHEROID["unknown",{major},{inverse_flattening}]],PRIMEM["Greenwich",0]"#);
            let words = [Some(projection), self.shift.as_deref()].into_iter().flatten().collect::<Vec<_>>().join(" ");
            let extension = format!(r#"EXTENSION["PROJ4","{}"]"#, words.replace('"', ""));
            Some(match self.axes? {
                Axes::Angular(radians) => format!(r#"GEOGCS["unknown",{datum},UNIT["unknown",{radians}],{extension}]"#),
                Axes::Linear(metres) => {
                    let base = format!(r#"GEOGCS["unknown",{datum},UNIT["degree",{}]]"#, 1f64.to_radians());
                    format!(
                        r#"PROJCS["unknown",{base},PROJECTION["custom_proj4"],UNIT["unknown",{metres}],{extension}]"#
                    )
                }
            })
        })
    }

    /// GeoTIFF's keys for it: those that it came from, or its code, or else its text.
    pub(crate) fn to_geo_keys(&self) -> Option<GeoKeys> {
        match (&self.keys, self.epsg) {
            (Some(keys), _) if self.is_known() => Some(keys.for_areas()),
            (_, Some(code)) => Some(GeoKeys::of_code(code, self.is_angular())),
            _ => GeoKeys::of_text(&self.to_wkt()?),
        }
    }
}
