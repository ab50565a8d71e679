//! GeoTIFF's keys, which LAS uses too.

use std::f64::consts::PI;

use super::{Axes, Crs, epsg, vertical};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const CITATION: u16 = 1026;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const ANGULAR_UNIT_SIZE: u16 = 2055;
const ELLIPSOID: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const PARALLELS: [u16; 2] = [3078, 3079];
const AZIMUTH: u16 = 3094;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;

/// Each method names its origin by other keys: the natural origin, the false origin, or the centre.
const LONGITUDE: [u16; 4] = [3080, 3084, 3088, 3095];
const LATITUDE: [u16; 3] = [3081, 3085, 3089];
const EASTING: [u16; 3] = [3082, 3086, 3090];
const NORTHING: [u16; 3] = [3083, 3087, 3091];
const SCALE: [u16; 2] = [3092, 3093];

const ESRI_CITATION: &str = "ESRI PE String = ";

/// A directory of keys, with the numbers and the text that its entries point into.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GeoKeys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

impl GeoKeys {
    pub fn crs(&self) -> Crs {
        let is_geographic = match self.code(MODEL) {
            Some(model) => model == 2,
            None => self.code(PROJECTED_SYSTEM).is_none() && self.code(GEOGRAPHIC_SYSTEM).is_some(),
        };
        let crs = if is_geographic { self.geographic() } else { self.projected() };
        let system = self.code(VERTICAL_SYSTEM).and_then(vertical::system_with_code);
        let unit = self.code(VERTICAL_UNIT).and_then(vertical::unit_with_code);
        let vertical = unit.map(|unit| unit.copysign(system.unwrap_or(1.0))).or(system).or(crs.vertical);
        Crs { vertical, keys: crs.is_known().then(|| self.clone()), ..crs }
    }

    /// The keys of the system with this EPSG code.
    pub fn of_code(code: u16, is_geographic: bool) -> Self {
        let (model, key) = if is_geographic { (2, GEOGRAPHIC_SYSTEM) } else { (1, PROJECTED_SYSTEM) };
        Self::listing(&[[MODEL, 0, 1, model], [RASTER_TYPE, 0, 1, 1], [key, 0, 1, code]], String::new())
    }

    /// The keys that hold well-known text, in the citation that ArcGIS and GDAL read it from.
    pub fn of_text(wkt: &str) -> Option<Self> {
        let text = format!("{ESRI_CITATION}{}|", wkt.replace(['|', '\n', '\r'], " "));
        let cited = |key| Some([key, 34737, text.len().try_into().ok()?, 0]);
        let entries = [[MODEL, 0, 1, 32767], [RASTER_TYPE, 0, 1, 1], cited(CITATION)?, cited(PROJECTED_CITATION)?];
        Some(Self::listing(&entries, text))
    }

    /// These keys for a raster whose tie point is a cell's corner.
    pub fn for_areas(&self) -> Self {
        let entries = self.directory.as_chunks().0.iter().skip(1).filter(|entry: &&[u16; 4]| entry[0] != 0);
        let entries = entries.map(|&entry| if entry[0] == RASTER_TYPE { [RASTER_TYPE, 0, 1, 1] } else { entry });
        let mut keys =
            Self { doubles: self.doubles.clone(), ..Self::listing(&entries.collect::<Vec<_>>(), self.text.clone()) };
        keys.directory[..3].copy_from_slice(self.directory.get(..3).unwrap_or(&[1, 1, 0]));
        keys
    }

    fn listing(entries: &[[u16; 4]], text: String) -> Self {
        Self {
            directory: [&[1, 1, 0, entries.len() as u16], entries.as_flattened()].concat(),
            doubles: Vec::new(),
            text,
        }
    }

    /// Whether a tie point is a cell's centre, and not its corner.
    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub fn has_vertical_system(&self) -> bool {
        self.code(VERTICAL_SYSTEM).or(self.code(VERTICAL_UNIT)).is_some()
    }

    fn geographic(&self) -> Crs {
        self.code(GEOGRAPHIC_SYSTEM)
            .and_then(epsg::look_up)
            .unwrap_or_else(|| Crs { axes: Some(Axes::Angular(self.radians())), ..self.on_its_datum("+proj=longlat") })
    }

    /// The radians in the unit of its angles.
    fn radians(&self) -> f64 {
        let of_system = || match epsg::look_up(self.code(GEOGRAPHIC_SYSTEM)?)?.axes? {
            Axes::Angular(radians) => Some(radians),
            Axes::Linear(_) => None,
        };
        match self.code(ANGULAR_UNIT) {
            Some(9101) => 1.0,
            Some(9103) => PI / (180.0 * 60.0),
            Some(9104) => PI / (180.0 * 3600.0),
            Some(9105 | 9106) => PI / 200.0,
            Some(9102 | 9107..=9122) => PI / 180.0,
            _ => self.number(&[ANGULAR_UNIT_SIZE]).filter(|&size| size > 0.0).or_else(of_system).unwrap_or(PI / 180.0),
        }
    }

    /// The degrees in the first of these keys that has a value.
    fn degrees(&self, keys: &[u16]) -> Option<f64> {
        self.number(keys).map(|angle| angle * self.radians().to_degrees())
    }

    fn projected(&self) -> Crs {
        let unit = self.code(LINEAR_UNIT).and_then(vertical::unit_with_code).or(self.number(&[LINEAR_UNIT_SIZE]));
        let unit = unit.filter(|&metres| metres > 0.0);
        match (self.code(PROJECTED_SYSTEM).and_then(epsg::look_up), unit) {
            (Some(crs @ Crs { axes: Some(Axes::Linear(own)), .. }), Some(metres))
                if (own / metres - 1.0).abs() > 1e-4 =>
            {
                // The same projection in another unit is no longer the system of that code.
                let words = crs.projection.iter().flat_map(|text| text.split(' '));
                let words: Vec<_> =
                    words.filter(|word| !word.starts_with("+units") && !word.starts_with("+to_meter")).collect();
                let projection = Some(format!("{} +to_meter={metres}", words.join(" ")));
                Crs { epsg: None, wkt: None, axes: Some(Axes::Linear(metres)), projection, ..crs }
            }
            (Some(crs), _) => crs,
            (None, _) => self.in_esri_citation().unwrap_or_else(|| {
                let spelled = self.projection(unit.unwrap_or(1.0)).map(|projection| self.on_its_datum(&projection));
                // A projection that is named, and not known here, is more than none.
                let is_named =
                    self.code(METHOD).or(self.code(PROJECTED_SYSTEM).filter(|&code| code != 32767)).is_some();
                let spelled = spelled.unwrap_or(Crs { projection: is_named.then(String::new), ..Crs::default() });
                Crs { axes: unit.map(Axes::Linear).or(spelled.axes), ..spelled }
            }),
        }
    }

    /// ArcGIS puts what the keys cannot say into a citation.
    fn in_esri_citation(&self) -> Option<Crs> {
        Crs::parse(self.text.split_once(ESRI_CITATION)?.1.split('|').next()?).ok()
    }

    /// A projection that the keys spell out, in PROJ's words.
    fn projection(&self, unit: f64) -> Option<String> {
        let [longitude, latitude] = [&LONGITUDE[..], &LATITUDE].map(|keys| self.degrees(keys).unwrap_or(0.0));
        let [first, second] = PARALLELS.map(|key| self.degrees(&[key]));
        let (scale, true_at) = (
            self.number(&SCALE).unwrap_or(1.0),
            first.map(|parallel| format!("+lat_ts={parallel}")).unwrap_or_default(),
        );
        let parallels = format!("+lat_1={} +lat_2={}", first.unwrap_or(latitude), second.or(first).unwrap_or(latitude));
        let method = match (self.code(PROJECTION), self.code(METHOD)) {
            (Some(code @ 16001..=16060), _) => {
                return Some(format!("+proj=utm +zone={} +to_meter={unit}", code - 16000));
            }
            (Some(code @ 16101..=16160), _) => {
                return Some(format!("+proj=utm +zone={} +south +to_meter={unit}", code - 16100));
            }
            (_, Some(1)) => "tmerc".into(),
            (_, Some(method @ (3 | 9815))) => {
                let offset = if method == 3 { "+no_uoff" } else { "" };
                let (azimuth, skew) = (self.number(&[AZIMUTH])?, self.number(&[3096, AZIMUTH])?);
                format!("omerc +lonc={longitude} +alpha={azimuth} +gamma={skew} {offset}")
            }
            (_, Some(7)) => format!("merc {true_at}"),
            (_, Some(8 | 9)) => format!("lcc {parallels}"),
            (_, Some(10)) => "laea".into(),
            (_, Some(11)) => format!("aea {parallels}"),
            (_, Some(12)) => "aeqd".into(),
            (_, Some(13)) => format!("eqdc {parallels}"),
            (_, Some(14)) => "stere".into(),
            (_, Some(15)) => format!("stere +lat_0={} +lat_ts={latitude}", 90f64.copysign(latitude)),
            (_, Some(16)) => "sterea".into(),
            (_, Some(17)) => format!("eqc {true_at}"),
            (_, Some(28)) => format!("cea {true_at}"),
            (_, Some(method @ 18..=24)) => {
                ["cass", "gnom", "mill", "ortho", "poly", "robin", "sinu"][usize::from(method - 18)].into()
            }
            _ => return None,
        };
        let [x, y] = [EASTING, NORTHING].map(|keys| unit * self.number(&keys).unwrap_or(0.0));
        let origin = if method.contains("+lat_0") { String::new() } else { format!("+lat_0={latitude}") };
        Some(format!("+proj={method} {origin} +lon_0={longitude} +k={scale} +x_0={x} +y_0={y} +to_meter={unit}"))
    }

    /// A projection with the ellipsoid and the shift that the keys give.
    fn on_its_datum(&self, projection: &str) -> Crs {
        // A datum's own geographic system has a code 2000 lower.
        let by_datum = || epsg::look_up(self.code(DATUM).filter(|code| (6001..7000).contains(code))? - 2000);
        let base = self.code(GEOGRAPHIC_SYSTEM).and_then(epsg::look_up).or_else(by_datum).unwrap_or_default();
        let spelled = match [MAJOR_AXIS, MINOR_AXIS, INVERSE_FLATTENING].map(|key| self.number(&[key])) {
            [Some(major), _, Some(inverse @ 1.0..)] => format!("+a={major} +rf={inverse}"),
            [Some(major), minor, _] => format!("+a={major} +b={}", minor.unwrap_or(major)),
            _ if self.code(ELLIPSOID) == Some(7019) => "+ellps=GRS80".into(),
            _ => "+ellps=WGS84".into(),
        };
        let spelled = format!("{spelled} +pm={}", self.degrees(&[PRIME_MERIDIAN]).unwrap_or(0.0));
        let own_shift: Vec<_> = self.numbers(TO_WGS84).iter().map(f64::to_string).collect();
        let own_shift = matches!(own_shift.len(), 3 | 7).then(|| format!("+towgs84={}", own_shift.join(",")));
        Crs { shift: own_shift.or(base.shift), projection: base.projection.or(Some(spelled)), ..base }
            .projected(projection)
    }

    fn entry(&self, key: u16) -> Option<[u16; 4]> {
        self.directory.as_chunks().0.iter().skip(1).find(|entry: &&[u16; 4]| entry[0] == key).copied()
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key).filter(|entry| entry[1] == 0).map(|entry| entry[3])
    }

    fn numbers(&self, key: u16) -> &[f64] {
        let range = self
            .entry(key)
            .filter(|entry| entry[1] == 34736)
            .map(|[_, _, count, at]| (usize::from(at), usize::from(count)));
        range.and_then(|(at, count)| self.doubles.get(at..at + count)).unwrap_or_default()
    }

    /// The value of the first of these keys that has one.
    fn number(&self, keys: &[u16]) -> Option<f64> {
        keys.iter().find_map(|&key| self.numbers(key).first().copied()).filter(|value| value.is_finite())
    }
}
