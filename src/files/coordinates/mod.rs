//! What a file's coordinates mean.

mod arc_info;
mod epsg;
mod geo_keys;
mod ground;
mod guess;
mod overlay;
mod vertical;
mod wgs84;
mod wkt;
mod written;

pub(super) use self::geo_keys::GeoKeys;
pub(super) use self::guess::{Hints, settle_height_unit, settle_units};
pub(super) use self::overlay::{Overlay, points_in};
pub(crate) use self::overlay::{turn_of, wrapped_near};
pub(super) use self::vertical::unit_named;
use super::base::{Problem, Source, text};

/// A coordinate reference system, as far as a file gives it. The default one says nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    epsg: Option<u16>,
    axes: Option<Axes>,
    /// The projection and the ellipsoid in PROJ's words, without any shift of the datum.
    projection: Option<String>,
    /// The shift to WGS 84 in PROJ's words, if it is known for sure.
    shift: Option<String>,
    /// Whether x or y runs west or south, so that programs differ on their order.
    has_odd_axes: bool,
    /// The metres up in one unit of height. Negative for depths.
    pub(super) vertical: Option<f64>,
    /// The well-known text that it came from.
    wkt: Option<String>,
    /// The GeoTIFF keys that it came from.
    keys: Option<GeoKeys>,
}

/// What x and y are measured in.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Axes {
    /// So many metres.
    Linear(f64),
    /// So many radians.
    Angular(f64),
}

impl Crs {
    /// The system that `text` names: a code such as `EPSG:32633` or `EPSG:32633+5773`, well-known text in either version or in
    /// ESRI's dialect, Arc/Info's keywords, or a PROJ string.
    ///
    /// # Errors
    /// [`Problem::Invalid`], and [`Problem::Unsupported`] for an unknown code.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (text, lower) = (text.trim().trim_end_matches('\0'), text.trim().to_lowercase());
        if let Some(crs) = arc_info::read(text) {
            return Ok(crs);
        }
        if text.contains(['[', '(']) && !text.starts_with('+') {
            return wkt::read(text);
        }
        // A compound system is written as `EPSG:1+2`, as `urn:ogc:def:crs,crs:EPSG::1,crs:EPSG::2`, or as a link to each part.
        let parts = lower.split(['+', ',', '&']).filter(|part| !part.ends_with(":crs") && !part.is_empty());
        let mut codes = parts.map(code_in);
        match (codes.next().flatten(), codes.next().flatten()) {
            (Some(code), vertical) => {
                let known = u16::try_from(code).ok().and_then(Self::from_epsg);
                let crs = known.ok_or_else(|| Problem::unsupported(format!("EPSG:{code}")))?;
                let vertical = vertical.and_then(|code| vertical::system_with_code(code.try_into().ok()?));
                Ok(Self { vertical: vertical.or(crs.vertical), ..crs })
            }
            _ if lower.contains("+proj=") => Ok(epsg::from_proj_string(text)),
            _ => Err(Problem::invalid(format!("{} names no coordinate system", text::quote(text)))),
        }
    }

    /// A system that only gives the metres up in one unit of height, if even that.
    pub(super) fn of_heights(vertical: Option<f64>) -> Self {
        Self { vertical, ..Self::default() }
    }

    /// This system, with the unit of heights from another if it has none.
    pub(super) fn or_heights_of(self, other: &Self) -> Self {
        Self { vertical: self.vertical.or(other.vertical), ..self }
    }

    /// A `projection` in PROJ's words, on the ellipsoid and the datum of this geographic system.
    fn projected(self, projection: &str) -> Self {
        let ellipsoid = self.projection.unwrap_or_default().replace("+proj=longlat", "");
        Self { shift: self.shift, ..epsg::from_proj_string(&format!("{projection} {ellipsoid}")) }
    }

    /// The system with this EPSG code, if it is known.
    pub fn from_epsg(code: u16) -> Option<Self> {
        epsg::look_up(code)
    }

    /// Its EPSG code, if the file gives one. That of a compound system is the code of its x and y.
    pub fn epsg(&self) -> Option<u16> {
        self.epsg
    }

    /// Whether it says what x and y are.
    pub fn is_known(&self) -> bool {
        self.axes.is_some()
    }

    /// Whether it is more than a local system, whose units alone are known.
    pub(super) fn is_on_a_globe(&self) -> bool {
        self.projection.is_some()
    }

    pub(super) fn is_angular(&self) -> bool {
        matches!(self.axes, Some(Axes::Angular(_)))
    }

    /// Whether x and y mean the same in both, as far as both say.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        match (self.epsg, other.epsg) {
            _ if !self.is_known() || !other.is_known() => true,
            (Some(own), Some(others)) if own == others => true,
            _ => self.projection == other.projection && self.axes == other.axes || self.places_like(other),
        }
    }

    /// The system that a `.prj` file beside this one holds.
    pub(super) fn beside(source: &mut Source<'_>) -> Result<Option<Self>, Problem> {
        let text = source.read_sidecar("prj", |text, _| Ok(text.to_owned()))?;
        Ok(text.and_then(|text| Self::parse_or_warn(&text, source)))
    }

    /// The system in a file's text. One that cannot be read is left out, with a warning.
    pub(super) fn parse_or_warn(text: &str, source: &mut Source<'_>) -> Option<Self> {
        Self::parse(text)
            .inspect_err(|problem| source.warn(format!("the coordinate system is ignored: {problem}")))
            .ok()
    }
}

/// The EPSG code in a name in lower case, such as `epsg:4326`. Those of other authorities are none, but for OGC's longitude and
/// latitude, and ESRI's Web Mercator.
fn code_in(name: &str) -> Option<u32> {
    let rest = name.rsplit_once("epsg").map_or(name, |(_, rest)| rest);
    let last = rest.split([':', '/']).next_back()?.trim().split([' ', '\'', '"']).next()?;
    match last {
        "crs84" | "crs84h" => Some(4326),
        "crs83" => Some(4269),
        "102100" | "102113" | "900913" => Some(3857),
        _ => last.parse().ok(),
    }
}
