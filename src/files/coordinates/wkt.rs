//! Well-known text, in both versions and in ESRI's dialect.
//!
//! `proj4wkt` parses the text and translates the projection. Its own model leaves out bound systems, codes and
//! heights, so those are read here from the tree.

use proj4wkt::parser::{Attribute, Processor};

use super::{Axes, Crs, epsg};
use crate::files::base::{Problem, contained};

const PROJECTED: [&str; 3] = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: [&str; 7] =
    ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const LOCAL: [&str; 3] = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const VERTICAL: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const CONTAINERS: [&str; 6] = ["ALL", "COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS", "HVCOORDSYS"];
const UNITS: [&str; 3] = ["UNIT", "LENGTHUNIT", "ANGLEUNIT"];

/// The parser recurses, and real systems nest under ten deep.
const DEEPEST: usize = 24;
const LONGEST: usize = 1 << 18;

/// A keyword with its brackets.
#[derive(Debug)]
struct Element<'t> {
    keyword: String,
    values: Vec<Attribute<'t, Self>>,
}

struct Tree;

impl<'t> Processor<'t> for Tree {
    type Err = std::io::Error;
    type Output = Element<'t>;

    fn process<I>(&self, keyword: &'t str, _: usize, values: I) -> Result<Element<'t>, Self::Err>
    where
        I: Iterator<Item = Attribute<'t, Element<'t>>>,
    {
        Ok(Element { keyword: keyword.to_uppercase(), values: values.collect() })
    }
}

pub(super) fn read(text: &str) -> Result<Crs, Problem> {
    read_with(text, epsg::look_up)
}

/// The text that a register has for a code, which therefore is not looked up.
pub(super) fn read_without_its_code(text: &str) -> Result<Crs, Problem> {
    Ok(Crs { epsg: outline(text)?.epsg, ..read_with(text, |_| None)? })
}

fn read_with(text: &str, look_up: fn(u16) -> Option<Crs>) -> Result<Crs, Problem> {
    let wrapped = wrap(text)?;
    let root = parse(&wrapped)?;
    let outline = Crs { wkt: Some(text.into()), ..outline_of(&root) };
    let Some(system) = root.system(&[&PROJECTED[..], &GEOGRAPHIC].concat()) else { return Ok(outline) };

    let registered = outline.epsg.and_then(look_up).filter(|registered| match (registered.axes, outline.axes) {
        (Some(Axes::Linear(a)), Some(Axes::Linear(b))) | (Some(Axes::Angular(a)), Some(Axes::Angular(b))) => {
            (a / b - 1.0).abs() < 1e-4
        }
        _ => false,
    });
    let own_shift = shift_of(&root, system);
    if let Some(registered) = registered {
        return Ok(Crs {
            shift: own_shift.or(registered.shift),
            vertical: outline.vertical,
            wkt: outline.wkt,
            ..registered
        });
    }
    // A PROJ string of the writer's own is there because the rest would mislead.
    let extension = system.child(&["EXTENSION"]).filter(|extension| extension.word(0) == Some("PROJ4"));
    let translated = extension.and_then(|extension| extension.word(1)).map(str::to_owned);
    let translated =
        translated.or_else(|| contained("WKT", || Ok(proj4wkt::wkt_to_projstring(&system.to_string()).ok())).ok()?);
    let translated = epsg::from_proj_string(&translated.unwrap_or_default());
    let base = system.child(&GEOGRAPHIC).unwrap_or(system);
    let datum = base.child(&["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"]);
    let names = [Some(base), datum].map(|part| part.and_then(|part| part.word(0)).unwrap_or_default());
    let registered_base = base.code().filter(|_| !std::ptr::eq(base, system)).and_then(epsg::look_up);
    let shift = own_shift
        .or_else(|| registered_base?.shift)
        .or_else(|| epsg::shift_of_datum(names, datum.is_some_and(is_on_a_modern_ellipsoid)));
    // A sphere that stands in for an ellipsoid must not be shifted as a sphere.
    let shift = match translated.shift {
        Some(none) if none.ends_with("@null") => Some(none),
        written => shift.or(written.filter(|_| extension.is_some())),
    };
    Ok(Crs {
        epsg: None,
        projection: translated.projection,
        shift,
        has_odd_axes: outline.has_odd_axes || translated.has_odd_axes,
        ..outline
    })
}

/// Whether a datum is on GRS 80 or on WGS 84.
fn is_on_a_modern_ellipsoid(datum: &Element<'_>) -> bool {
    let shape =
        datum.child(&["SPHEROID", "ELLIPSOID"]).and_then(|ellipsoid| ellipsoid.number(1).zip(ellipsoid.number(2)));
    shape.is_some_and(|(major, inverse_flattening)| {
        major == 6_378_137.0 && (inverse_flattening - 298.257_223).abs() < 1e-5
    })
}

/// The code, the units and the axes that a text gives, without its projection.
pub(super) fn outline(text: &str) -> Result<Crs, Problem> {
    Ok(outline_of(&parse(&wrap(text)?)?))
}

fn outline_of(root: &Element<'_>) -> Crs {
    let level = root.system(&[&PROJECTED[..], &GEOGRAPHIC, &LOCAL].concat());
    let axes = level.and_then(|level| {
        let is_cartesian = level
            .child(&["CS"])
            .and_then(|kind| kind.word(0))
            .is_some_and(|kind| kind.eq_ignore_ascii_case("cartesian"));
        match (GEOGRAPHIC.contains(&&*level.keyword), is_cartesian) {
            (true, true) => None,
            (true, false) => Some(Axes::Angular(level.unit().unwrap_or(1f64.to_radians()))),
            (false, _) => Some(Axes::Linear(level.unit().unwrap_or(1.0))),
        }
    });
    let directions: Vec<_> = level.iter().flat_map(|level| level.children(&["AXIS"])).map(Element::direction).collect();
    // Around a pole, both axes run the same way.
    let has_odd_axes =
        directions.iter().any(|way| way == "west" || way == "south") && directions.first() != directions.get(1);
    let third_axis = || level?.children(&["AXIS"]).nth(2).and_then(|axis| Some(axis.unit()? * axis.sign()));
    let vertical = root.system(&VERTICAL).and_then(vertical_unit).or_else(third_axis);
    Crs { epsg: level.and_then(Element::code), axes, has_odd_axes, vertical, ..Crs::default() }
}

/// The metres up in one unit of a vertical system.
fn vertical_unit(system: &Element<'_>) -> Option<f64> {
    let is_direction =
        |parameter: &&Element<'_>| parameter.word(0).is_some_and(|name| name.eq_ignore_ascii_case("direction"));
    let by_esri = system.children(&["PARAMETER"]).find(is_direction).and_then(|parameter| parameter.number(1));
    Some(system.unit()? * by_esri.map(f64::signum).or(system.child(&["AXIS"]).map(Element::sign)).unwrap_or(1.0))
}

/// The shift to WGS 84 that the text itself gives.
fn shift_of(root: &Element<'_>, system: &Element<'_>) -> Option<String> {
    let base = system.child(&GEOGRAPHIC).unwrap_or(system);
    let values: Vec<f64> = match base.child(&["DATUM"]).and_then(|datum| datum.child(&["TOWGS84"])) {
        Some(shift) => (0..7).map_while(|at| shift.number(at)).collect(),
        None => bound_shift(root.bound_around(system)?)?,
    };
    let words: Vec<_> = values.iter().map(f64::to_string).collect();
    matches!(words.len(), 3 | 7).then(|| format!("+towgs84={}", words.join(",")))
}

/// Helmert's parameters of a bound system, as PROJ takes them.
fn bound_shift(bound: &Element<'_>) -> Option<Vec<f64>> {
    bound.child(&["TARGETCRS"])?.child(&GEOGRAPHIC)?.word(0).filter(|name| name.starts_with("WGS"))?;
    let shift = bound.child(&["ABRIDGEDTRANSFORMATION"])?;
    let method = shift.child(&["METHOD"])?.word(0)?.to_lowercase();
    let turn = [("geocentric translations", 0.0), ("position vector", 1.0), ("coordinate frame", -1.0)];
    let turn = turn.into_iter().find(|(name, _)| method.starts_with(name))?.1;
    let mut values: Vec<f64> =
        shift.children(&["PARAMETER"]).map(|parameter| parameter.number(1)).collect::<Option<_>>()?;
    if let [_, _, _, rotations @ .., scale] = &mut values[..] {
        rotations.iter_mut().for_each(|seconds| *seconds *= turn);
        // The text has a factor, and PROJ wants parts per million.
        *scale = (*scale - 1.0) * 1e6;
    }
    Some(values)
}

/// Puts square brackets for round ones, and one element around all: ESRI writes two systems side by side.
fn wrap(text: &str) -> Result<String, Problem> {
    let (mut wrapped, mut depth, mut is_quoted) = (String::from("ALL["), 0usize, false);
    for character in text.chars() {
        is_quoted ^= character == '"';
        let (character, deeper) = match character {
            '[' | '(' if !is_quoted => ('[', 1),
            ']' | ')' if !is_quoted => (']', -1),
            other => (other, 0),
        };
        depth = depth.saturating_add_signed(deeper);
        if depth > DEEPEST || wrapped.len() > LONGEST {
            return Err(Problem::unsupported("well-known text of this size"));
        }
        wrapped.push(character);
    }
    Ok(wrapped + "]")
}

fn parse(text: &str) -> Result<Element<'_>, Problem> {
    proj4wkt::parser::parse(text, &Tree).map_err(|_| Problem::invalid("its well-known text is damaged"))
}

impl<'t> Element<'t> {
    fn elements(&self) -> impl Iterator<Item = &Self> {
        self.values
            .iter()
            .filter_map(|value| if let Attribute::Keyword(_, element) = value { Some(element) } else { None })
    }

    fn children<'a>(&'a self, keywords: &'a [&str]) -> impl Iterator<Item = &'a Self> {
        self.elements().filter(|element| keywords.contains(&&*element.keyword))
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.elements().find(|element| keywords.contains(&&*element.keyword))
    }

    /// The first system of one of these kinds, within any compound and bound ones.
    fn system(&self, keywords: &[&str]) -> Option<&Self> {
        let inside = || {
            self.elements()
                .filter(|element| CONTAINERS.contains(&&*element.keyword))
                .find_map(|part| part.system(keywords))
        };
        self.child(keywords).or_else(inside)
    }

    /// The bound system whose source holds `system`.
    fn bound_around(&self, system: &Self) -> Option<&Self> {
        let holds = self.keyword == "BOUNDCRS"
            && self.system(&[&system.keyword]).is_some_and(|found| std::ptr::eq(found, system));
        if holds { Some(self) } else { self.elements().find_map(|part| part.bound_around(system)) }
    }

    fn word(&self, at: usize) -> Option<&'t str> {
        match *self.values.get(at)? {
            Attribute::Quoted(word) | Attribute::Number(word) | Attribute::Label(word) => Some(word),
            Attribute::Keyword(..) => None,
        }
    }

    fn number(&self, at: usize) -> Option<f64> {
        self.word(at)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn code(&self) -> Option<u16> {
        let is_epsg = |id: &&Self| id.word(0).is_some_and(|name| name.eq_ignore_ascii_case("EPSG"));
        self.children(&["AUTHORITY", "ID"]).find(is_epsg)?.word(1)?.parse().ok()
    }

    /// The size of this element's own unit, or of its first axis's.
    fn unit(&self) -> Option<f64> {
        self.child(&UNITS).or_else(|| self.child(&["AXIS"])?.child(&UNITS))?.number(1).filter(|&size| size > 0.0)
    }

    /// Of an axis.
    fn direction(&self) -> String {
        self.word(1).unwrap_or_default().to_lowercase()
    }

    fn sign(&self) -> f64 {
        if self.direction() == "down" { -1.0 } else { 1.0 }
    }
}

impl std::fmt::Display for Element<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let value = |value: &Attribute<'_, Self>| match value {
            Attribute::Quoted(word) => format!("\"{word}\""),
            Attribute::Number(word) | Attribute::Label(word) => (*word).into(),
            Attribute::Keyword(_, element) => element.to_string(),
        };
        write!(f, "{}[{}]", self.keyword, self.values.iter().map(value).collect::<Vec<_>>().join(","))
    }
}
