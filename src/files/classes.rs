//! The tables that turn a raster's classes into costs.

use std::collections::HashMap;

use super::base::roles::{has_word, numbers_the_rows};
use super::base::text::{quote, words_of};
use super::base::{Columns, Match, Problem, Role, Source, Table, number};

/// The words for a class that cannot be crossed, in lower case and joined.
const IMPASSABLE: [&str; 11] =
    ["impassable", "inf", "infinity", "nan", "na", "null", "none", "nodata", "missing", "barrier", "blocked"];

const CODE: Role<'_> = Role {
    key: "code",
    names: &["code", "value", "class", "gridcode", "dn", "classid", "category", "cat", "id"],
    words: &["code", "class", "value"],
};
const BOUNDS: [Role<'_>; 2] = [
    Role::named("from", &["from", "min", "minimum", "low", "lower", "start", "fromvalue", "minvalue"]),
    Role::named("to", &["to", "max", "maximum", "high", "upper", "end", "tovalue", "maxvalue"]),
];

/// The value for the first cost, and for the second.
const VALUES: [Role<'_>; 2] = [
    Role {
        key: "cost",
        names: &["cost", "friction", "resistance", "weight", "becomes"],
        words: &["cost", "friction", "resistance"],
    },
    Role { key: "risk", names: &["risk", "hazard", "danger", "becomes"], words: &["risk", "hazard", "danger"] },
];

/// The words for values of which more is better.
const GAINS: [&str; 10] =
    ["speed", "velocity", "kmh", "kph", "mph", "suitability", "conductance", "permeability", "probability", "survival"];

/// What an attribute table says of its raster, and what is therefore no cost.
const STATISTICS: [&str; 9] = ["count", "area", "red", "green", "blue", "alpha", "opacity", "oid", "objectid"];

/// The cost of each class.
#[derive(Debug)]
pub(super) enum Classes {
    /// By the bits of its code.
    Codes(HashMap<u64, f32>),
    /// The lowest and the highest value of each, in order. A value that two share is of the lower one, as in QGIS and ArcGIS.
    Ranges(Vec<([f64; 2], f32)>),
}

/// The columns of a table: the code or the two bounds, and the cost.
struct Layout {
    class: Vec<usize>,
    cost: usize,
}

impl Classes {
    /// Reads the table for the first cost or, if it `is_for_risk`, for the second.
    pub fn read(text: &str, is_for_risk: bool, source: &mut Source<'_>) -> Result<Self, Problem> {
        let table = Table::parse_narrow(text, source)?;
        let Layout { class, cost } = if table.header.is_empty() {
            Layout::by_place(&table, source)?
        } else {
            Layout::by_name(&table, is_for_risk, source)?
        };
        let (mut rows, mut numbers) = (Vec::new(), table.numbers());
        table.rows(1 + class.iter().fold(cost, |last, &column| last.max(column)), |line, fields| {
            let value =
                if is_impassable(fields[cost]) { f64::INFINITY } else { numbers[cost].read(fields[cost], line)? };
            let code = |word| {
                number(word)
                    .filter(|code| !code.is_nan())
                    .ok_or_else(|| Problem::at(line, format!("{} is no code", quote(word))))
            };
            let bounds = [code(fields[class[0]])?, code(fields[class[class.len() - 1]])?];
            if value < 0.0 {
                return Err(Problem::at(
                    line,
                    format!("code {} costs {value}; a cost must not be negative", bounds[0]),
                ));
            }
            rows.push((line, bounds, value as f32));
            Ok(())
        })?;
        numbers[cost].warning().into_iter().for_each(|warning| source.warn(warning));
        if class.len() == 1 { Self::of_codes(rows) } else { Self::of_ranges(rows) }
    }

    fn of_codes(rows: Vec<(usize, [f64; 2], f32)>) -> Result<Self, Problem> {
        let mut costs = HashMap::new();
        match rows.into_iter().find(|&(_, [code, _], cost)| costs.insert(key(code), cost).is_some()) {
            Some((line, [code, _], _)) => Err(Problem::at(line, format!("code {code} is given twice"))),
            None => Ok(Self::Codes(costs)),
        }
    }

    fn of_ranges(mut rows: Vec<(usize, [f64; 2], f32)>) -> Result<Self, Problem> {
        rows.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]).then(a.1[1].total_cmp(&b.1[1])));
        let mut highest = f64::NEG_INFINITY;
        for &(line, [low, high], _) in &rows {
            if low < std::mem::replace(&mut highest, high) || high < low {
                return Err(Problem::at(line, format!("the range from {low} to {high} is empty, or overlaps another")));
            }
        }
        Ok(Self::Ranges(rows.into_iter().map(|(_, bounds, cost)| (bounds.map(as_stored), cost)).collect()))
    }

    /// The cost of a cell that holds this value, if the table has one.
    pub fn cost(&self, value: f64) -> Option<f32> {
        match self {
            Self::Codes(costs) => costs.get(&key(value)).copied(),
            Self::Ranges(ranges) => {
                let value = as_stored(value);
                ranges
                    .get(ranges.partition_point(|range| range.0[1] < value))
                    .filter(|range| range.0[0] <= value)
                    .map(|range| range.1)
            }
        }
    }
}

impl Layout {
    fn by_name(table: &Table<'_>, is_for_risk: bool, source: &mut Source<'_>) -> Result<Self, Problem> {
        let (mut header, role, are_numeric) =
            (Columns::new(&table.header), VALUES[usize::from(is_for_risk)], table.numeric_columns());
        let mut cost = header.take(role, source)?;
        header.rule_out(|column| !are_numeric[column] || has_word(&table.header[column], &STATISTICS));
        // Of just two columns, the first is the code whatever the second is called.
        if let (None, &[_, last], None) = (cost, header.free(), source.settings.column(CODE.key))
            && header.find(CODE)?.is_none_or(|code| {
                code.place() != last || matches!(code, Match::Guess(_)) || is_just_value(table, last)
            })
        {
            cost = Some(Self::give_cost(table, &mut header, last, role, source)?);
        }
        let class = match (header.find(BOUNDS[0])?, header.find(BOUNDS[1])?) {
            (Some(low), Some(high)) => vec![header.give(BOUNDS[0], low, source), header.give(BOUNDS[1], high, source)],
            _ => vec![Self::code(table, &mut header, source)?],
        };
        let cost = match (cost, header.free()) {
            (Some(cost), _) => cost,
            (None, &[only]) => Self::give_cost(table, &mut header, only, role, source)?,
            _ => return Err(header.doubt(role)),
        };
        Ok(Self { class, cost })
    }

    /// The column of codes. Without one of such a name it is the only one left, or else the one that numbers the rows.
    fn code(table: &Table<'_>, header: &mut Columns<'_>, source: &mut Source<'_>) -> Result<usize, Problem> {
        if let Some(code) = header.take(CODE, source)? {
            return Ok(code);
        }
        match (header.free(), table.header.iter().position(|name| numbers_the_rows(name))) {
            (&[only], _) | (&[], Some(only)) => Ok(header.give(CODE, Match::Guess(only), source)),
            _ => Err(header.doubt(CODE)),
        }
    }

    /// Takes the only column that can be the cost, unless more of it is better. A table of risks may call them costs.
    fn give_cost(
        table: &Table<'_>,
        header: &mut Columns<'_>,
        column: usize,
        role: Role<'_>,
        source: &mut Source<'_>,
    ) -> Result<usize, Problem> {
        let name = &table.header[column];
        if has_word(name, &GAINS) {
            let reason = format!(
                "more of {} is better, so it is no cost; add a column `{key}` such as one over it, or take it all the same (as in \
                 column {key}=NAME)",
                quote(name),
                key = role.key
            );
            return Err(Problem::NeedsSetting { setting: "column", reason });
        }
        let is_sure = name.eq_ignore_ascii_case(VALUES[0].key);
        Ok(header.give(role, if is_sure { Match::Sure(column) } else { Match::Guess(column) }, source))
    }

    /// Without a header, a row is a code and its cost. Between them may stand the upper end of a range, or anything else.
    fn by_place(table: &Table<'_>, source: &mut Source<'_>) -> Result<Self, Problem> {
        let (cost, are_numeric) = (table.width - 1, table.numeric_columns());
        let before = Vec::from_iter((0..cost).filter(|&column| are_numeric[column]));
        let (mut highest, mut are_ranges) = (f64::NEG_INFINITY, before.len() == 2);
        table.preview(1000, |fields| {
            let bounds: Vec<_> = before.iter().filter_map(|&column| number(fields.get(column)?)).collect();
            are_ranges &=
                matches!(bounds[..], [low, high] if std::mem::replace(&mut highest, high) <= low && low <= high);
        });
        let name = source.path.display();
        match before[..] {
            [] => return Err(Problem::invalid("it has no column of codes")),
            [_] => {}
            _ if are_ranges => {
                source.warn(format!("{name} has no header; took each row for a range from, to, and its cost"))
            }
            _ => source
                .warn(format!("{name} has no header; took its first column for the code, and its last for the cost")),
        }
        Ok(Self { class: before[..if are_ranges { 2 } else { 1 }].into(), cost })
    }
}

fn is_just_value(table: &Table<'_>, column: usize) -> bool {
    has_word(&table.header[column], &["value"])
}

fn is_impassable(word: &str) -> bool {
    !word.starts_with('-') && IMPASSABLE.contains(&&*words_of(word).concat())
}

/// A code such as 1.8 may have been through an `f32`.
fn as_stored(code: f64) -> f64 {
    if code.fract() == 0.0 { code + 0.0 } else { f64::from(code as f32) }
}

fn key(code: f64) -> u64 {
    as_stored(code).to_bits()
}
