//! Matching the columns of a table to their roles.
//!
//! A sure match is silent. A guess says what it took. A doubt is an error that lists the columns, and names the setting that
//! settles it.

use super::text::{quote, words_of};
use super::{Problem, Source};

/// The roles that [`Reader::column`](crate::files::Reader::column) can give to a column.
pub(crate) const SETTABLE: [&str; 14] =
    ["code", "cost", "risk", "oneway", "from", "to", "id", "route", "x", "y", "map", "run", "heading", "traversed"];

/// What pandas and R call a column that only numbers the rows. They also leave it without a name.
const ROW_NUMBERS: [&str; 5] = ["", "index", "level0", "unnamed0", "rownames"];

/// What a row of units holds.
const UNITS: [&str; 30] = [
    "m", "mm", "cm", "km", "ft", "feet", "usft", "ftus", "mi", "metre", "metres", "meter", "meters", "s", "sec", "min",
    "h", "deg", "degree", "degrees", "rad", "radians", "ha", "kg", "percent", "none", "unit", "units", "eur", "usd",
];

/// What a column can be for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Role<'a> {
    /// What messages and settings call it.
    pub key: &'a str,
    /// The names that such a column has, the likeliest first. They are in lower case, with their words joined.
    pub names: &'a [&'a str],
    /// The words that suggest it within a longer name.
    pub words: &'a [&'a str],
}

impl<'a> Role<'a> {
    /// A role that only whole names tell.
    pub const fn named(key: &'a str, names: &'a [&'a str]) -> Self {
        Self { key, names, words: &[] }
    }
}

/// The place of the column that has a role.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Match {
    Sure(usize),
    Guess(usize),
}

impl Match {
    pub fn place(self) -> usize {
        let (Self::Sure(place) | Self::Guess(place)) = self;
        place
    }
}

/// The columns of a table, and which of them have no role yet.
pub(crate) struct Columns<'a> {
    names: &'a [String],
    free: Vec<usize>,
    /// The setting that settles a doubt.
    setting: &'static str,
}

impl<'a> Columns<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let free = (0..names.len()).filter(|&at| !numbers_the_rows(&names[at])).collect();
        Self { names, free, setting: "column" }
    }

    /// For roles that another setting than `column` gives.
    pub fn set_by(self, setting: &'static str) -> Self {
        Self { setting, ..self }
    }

    pub fn free(&self) -> &[usize] {
        &self.free
    }

    pub fn rule_out(&mut self, is_unfit: impl Fn(usize) -> bool) {
        self.free.retain(|&at| !is_unfit(at));
    }

    /// The free column that has a role. Of several with its names, the likeliest is a guess unless it has the very first. One
    /// that only has one of its words is a guess, and several such are a doubt.
    pub fn find(&self, role: Role<'_>) -> Result<Option<Match>, Problem> {
        let with_name = |name: &str| self.those(|column| plain(column) == name);
        let mut named = role.names.iter().enumerate().map(|(rank, name)| (rank, with_name(name)));
        if let Some((rank, places)) = named.find(|(_, places)| !places.is_empty()) {
            let place = self.only_one(&places, role.names[rank], role)?;
            let has_rivals = rank > 0 && named.any(|(_, places)| !places.is_empty());
            return Ok(Some(if has_rivals { Match::Guess(place) } else { Match::Sure(place) }));
        }
        match self.those(|column| has_word(column, role.words))[..] {
            [] => Ok(None),
            [place] => Ok(Some(Match::Guess(place))),
            _ => Err(self.doubt(role)),
        }
    }

    /// Gives a role to the column that the user has named for it, or else to the one that is [found](Self::find).
    pub fn take(&mut self, role: Role<'_>, source: &mut Source<'_>) -> Result<Option<usize>, Problem> {
        let found = match source.settings.column(role.key) {
            Some("") => None,
            Some(name) => Some(Match::Sure(require(self.names, name)?)),
            None => self.find(role)?,
        };
        Ok(found.map(|found| self.give(role, found, source)))
    }

    /// The same for a role that some column must have.
    pub fn require(&mut self, role: Role<'_>, source: &mut Source<'_>) -> Result<usize, Problem> {
        let wanted = format!("{} ({} names another)", quote(role.key), self.way_out(role));
        self.take(role, source)?.ok_or_else(|| Problem::NoSuchColumn { wanted, columns: self.names.into() })
    }

    /// Gives a role to a column, and says so if that is a guess.
    pub fn give(&mut self, role: Role<'_>, found: Match, source: &mut Source<'_>) -> usize {
        if let Match::Guess(at) = found {
            let (name, table) = (quote(&self.names[at]), source.path.display());
            let way_out = self.way_out(role);
            source.warn(format!("took column {name} of {table} for `{}` (set {way_out} to change that)", role.key));
        }
        self.rule_out(|at| at == found.place());
        found.place()
    }

    pub fn doubt(&self, role: Role<'_>) -> Problem {
        let example = if self.setting == "column" { format!(" (as in {})", self.way_out(role)) } else { String::new() };
        let reason =
            format!("it is not clear which column is `{}`{example}, among: {}", role.key, self.names.join(", "));
        Problem::NeedsSetting { setting: self.setting, reason }
    }

    fn way_out(&self, role: Role<'_>) -> String {
        if self.setting == "column" { format!("column {}=NAME", role.key) } else { self.setting.into() }
    }

    fn those(&self, is_such: impl Fn(&str) -> bool) -> Vec<usize> {
        self.free.iter().copied().filter(|&at| is_such(&self.names[at])).collect()
    }

    /// Of some columns whose names mean the same, the one that is spelt just so.
    fn only_one(&self, places: &[usize], name: &str, role: Role<'_>) -> Result<usize, Problem> {
        match (places, &self.those(|column| column == name)[..]) {
            (&[place], _) | (_, &[place]) => Ok(place),
            (_, [_, _, ..]) => Err(named_twice(name)),
            _ => Err(self.doubt(role)),
        }
    }
}

/// The column with the first of these names that any has, for names that a user or a format has fixed. An exact match beats one
/// in another case.
pub(crate) fn find(columns: &[String], names: &[&str]) -> Result<Option<usize>, Problem> {
    for (name, exact) in names.iter().flat_map(|name| [(name, true), (name, false)]) {
        let mut matches = (0..columns.len())
            .filter(|&at| if exact { columns[at] == *name } else { columns[at].eq_ignore_ascii_case(name) });
        match (matches.next(), matches.next()) {
            (Some(_), Some(_)) => return Err(named_twice(name)),
            (Some(at), None) => return Ok(Some(at)),
            _ => {}
        }
    }
    Ok(None)
}

/// The column that a user has named.
pub(crate) fn require(columns: &[String], name: &str) -> Result<usize, Problem> {
    find(columns, &[name])?.ok_or_else(|| Problem::NoSuchColumn { wanted: quote(name), columns: columns.into() })
}

fn named_twice(name: &str) -> Problem {
    Problem::invalid(format!("two columns are named {}", quote(name)))
}

/// A name in lower case, with its words joined, and without a unit in brackets.
pub(crate) fn plain(name: &str) -> String {
    words_of(name.split(['(', '[']).next().unwrap_or_default()).concat()
}

pub(crate) fn has_word(name: &str, words: &[&str]) -> bool {
    words_of(name).iter().any(|word| words.contains(&word.as_str()))
}

pub(crate) fn numbers_the_rows(name: &str) -> bool {
    ROW_NUMBERS.contains(&&*words_of(name).concat())
}

/// The unit in a name such as `Height (ft)` or `heading_deg`.
pub(crate) fn unit_in(name: &str) -> Option<String> {
    let bracketed = name.split_once(['(', '[']).map(|(_, unit)| unit.trim_end_matches([')', ']']).to_owned());
    bracketed.or_else(|| words_of(name).into_iter().skip(1).next_back().filter(|word| UNITS.contains(&word.as_str())))
}

/// Whether a row under a header gives the units of its columns.
pub(crate) fn is_row_of_units(fields: &[impl AsRef<str>]) -> bool {
    let is_unit = |field: &str| {
        let is_bracketed = field.starts_with(['(', '[']) && field.ends_with([')', ']']) && !field.contains([',', ' ']);
        let words = words_of(field);
        is_bracketed
            || !words.is_empty()
                && words.iter().all(|word| UNITS.contains(&word.as_str()) || word == "1" && field != "1")
    };
    let is_blank = |field: &str| !field.contains(char::is_alphanumeric);
    let fields = || fields.iter().map(AsRef::as_ref);
    fields().all(|field| is_blank(field) || is_unit(field) && super::number(field).is_none())
        && !fields().all(str::is_empty)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost_among(header: &str) -> Result<Option<Match>, String> {
        let names: Vec<_> = header.split(',').map(String::from).collect();
        let role = Role { key: "cost", names: &["cost", "friction", "weight"], words: &["cost"] };
        Columns::new(&names).find(role).map_err(|problem| problem.to_string())
    }

    #[test]
    fn a_match_is_sure_a_guess_or_a_doubt() {
        assert_eq!(cost_among("weight,Cost (EUR/m)"), Ok(Some(Match::Sure(1))));
        assert_eq!(cost_among("Unnamed: 0,WEIGHT"), Ok(Some(Match::Sure(1))));
        assert_eq!(cost_among("weight,friction"), Ok(Some(Match::Guess(1))));
        assert_eq!(cost_among("code,summer_cost"), Ok(Some(Match::Guess(1))));
        assert_eq!(cost_among("code,area"), Ok(None));
        let doubt = cost_among("summer_cost,winterCost").unwrap_err();
        assert!(doubt.contains("summer_cost, winterCost") && doubt.contains("column cost=NAME"), "{doubt}");
    }

    #[test]
    fn units_are_told_from_names_and_from_data() {
        let is_units = |row: &str| is_row_of_units(&Vec::from_iter(row.split(',')));
        assert_eq!(["m,m,ft", ",,[kPa],-", "-,EUR/m,1/m", ",-,$"].map(is_units), [true; 4]);
        assert_eq!(["x,y,m", "s,m,1", ",,", "(0, 1),(1, 1)"].map(is_units), [false; 4]);
        assert_eq!(["Height (ft)", "heading_deg", "m"].map(unit_in), [Some("ft".into()), Some("deg".into()), None]);
    }
}
