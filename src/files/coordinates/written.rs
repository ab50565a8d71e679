//! A system as other programs read it.

use super::{Axes, Crs, GeoKeys, epsg};

impl Crs {
    /// Its well-known text, as for a `.prj` file, if it is known.
    ///
    /// That is in version 1, since GDAL reads no other beside a grid. A system that came without such a text or a code is given by its
    /// PROJ string, in an extension that GDAL reads.
    pub fn to_wkt(&self) -> Option<String> {
        let is_of_version_1 = |text: &String| {
            ["PROJCS", "GEOGCS", "LOCAL_CS", "COMPD_CS"].iter().any(|kind| text.to_uppercase().starts_with(kind))
        };
        let registered = || epsg::look_up(self.epsg?)?.wkt.filter(is_of_version_1);
        self.wkt
            .clone()
            .filter(is_of_version_1)
            .or_else(registered)
            .or_else(|| self.spelled_out())
            .or_else(|| self.wkt.clone())
    }

    fn spelled_out(&self) -> Option<String> {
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
                format!(r#"PROJCS["unknown",{base},PROJECTION["custom_proj4"],UNIT["unknown",{metres}],{extension}]"#)
            }
        })
    }

    /// One word that names it in a line for GDAL's programs.
    pub(crate) fn for_gdal(&self) -> String {
        let spelled = || {
            self.projection
                .as_deref()
                .filter(|text| !text.is_empty())
                .map(|text| format!("'{}'", text.replace('\'', "")))
        };
        self.epsg.map(|code| format!("EPSG:{code}")).or_else(spelled).unwrap_or_else(|| "SYSTEM_OF_THE_MAP".into())
    }

    /// GeoTIFF's keys for it: those that it came from, or its code, or else its text.
    pub(crate) fn to_geo_keys(&self) -> Option<GeoKeys> {
        match (&self.keys, self.epsg) {
            (Some(keys), _) if self.is_known() => Some(keys.for_areas()),
            (_, Some(code)) => Some(GeoKeys::of_code(code, self.is_angular())),
            _ => GeoKeys::of_text(&self.wkt.clone().or_else(|| self.spelled_out())?),
        }
    }
}
