//! What every format says of the routes of one trip.

use crate::files::TripRow;
use crate::terrain::{CostNames, Position, Track};

/// The fields that a cost cannot lend its name to, since they hold something else.
const TAKEN: [&str; 27] = [
    "query",
    "id",
    "from",
    "to",
    "route",
    "step",
    "length",
    "risk",
    "survival",
    "node",
    "nodes",
    "x",
    "y",
    "z",
    "heading",
    "longitude",
    "latitude",
    "edge",
    "edges",
    "row",
    "rows",
    "reversing",
    "curvature",
    "risk_so_far",
    "descent",
    "steepest_grade",
    "geometry",
];

pub(super) type Converter<'a> = &'a dyn Fn(Position) -> Option<Position>;

/// The routes of one trip, and how they are to be written.
#[derive(Clone, Copy)]
pub(super) struct Listing<'a> {
    pub tracks: &'a [Track],
    /// In a batch, the trip's number from 1, and its row.
    pub trip: Option<(usize, &'a TripRow)>,
    pub has_paths: bool,
    /// It gives every position its longitude and latitude.
    pub to_wgs84: Option<Converter<'a>>,
}

impl<'a> Listing<'a> {
    /// This listing with longitudes and latitudes, if every position has them.
    pub fn in_wgs84(self, convert: Converter<'a>) -> Option<Self> {
        let all_have_them = self.tracks.iter().flat_map(Track::line).all(|(at, _)| convert(at).is_some());
        all_have_them.then_some(Self { to_wgs84: Some(convert), ..self })
    }

    /// A position in longitude and latitude if the listing has those, and otherwise as it is.
    pub fn converted(&self, at: Position) -> Position {
        self.to_wgs84.and_then(|convert| convert(at)).unwrap_or(at)
    }
}

/// A route's figures beyond `length`, `risk`, `survival` and `metres`: its costs under their own names, and its climb.
pub(super) fn further_figures(track: &Track) -> Vec<(String, f64)> {
    let is_taken = |name: &str| TAKEN.contains(&&*name.to_lowercase()) || name == "metres" && track.metres().is_some();
    let costs = track.cost_names().into_iter().zip(CostNames::USUAL).zip([track.length(), track.risk()]);
    let mut figures: Vec<_> = costs
        .filter(|((name, usual), _)| !name.eq_ignore_ascii_case(usual))
        .map(|((name, _), value)| (if is_taken(name) { format!("{name}_cost") } else { name.into() }, value))
        .collect();
    if let Some(climb) = track.climb() {
        let ascent = (!track.cost_names().contains(&"ascent")).then_some(("ascent", climb.ascent));
        let climb = ascent.into_iter().chain([("descent", climb.descent), ("steepest_grade", climb.steepest_grade)]);
        figures.extend(climb.map(|(name, value)| (name.into(), value)));
    }
    figures
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terrain::Units;

    #[test]
    fn a_cost_never_takes_the_name_of_another_field() {
        let figures = |names| further_figures(&Track::new(1.0, 2.0, Units::METRES, []).with_cost_names(names, false));
        assert_eq!(figures(["length", "stress"]), [("stress".into(), 2.0)]);
        assert_eq!(figures(["risk", "length"]), [("risk_cost".into(), 1.0), ("length_cost".into(), 2.0)]);
    }
}
