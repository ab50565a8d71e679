//! Shapes in a table: a geometry in each row, or the points of routes.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::{Features, Shape, System, naming_field};
use crate::files::base::geometry::{self, Part};
use crate::files::base::{Columns, Match, Problem, Role, Source, Table, find, records};
use crate::files::coordinates::Crs;
use crate::terrain::Position;

const PLACE: [Role<'_>; 2] =
    [Role::named("x", &["x", "easting", "east"]), Role::named("y", &["y", "northing", "north"])];
const DEGREES: [Role<'_>; 2] =
    [Role::named("x", &["longitude", "lon", "lng", "long"]), Role::named("y", &["latitude", "lat"])];

/// What may stand for either.
const SUGGESTED: [Role<'_>; 2] = [
    Role { key: "x", names: &[], words: &["x", "easting", "longitude", "lon", "lng"] },
    Role { key: "y", names: &[], words: &["y", "northing", "latitude", "lat"] },
];

const ROUTE: Role<'_> = Role {
    key: "route",
    names: &[
        "route", "routeid", "track", "trackid", "trackfid", "routefid", "line", "lineid", "path", "pathid", "trip",
        "tripid",
    ],
    words: &["route", "track", "line", "path", "trip"],
};

/// A header may stand under so many lines of a title.
const TITLE_LINES: usize = 20;

/// The features of a table whose header names a column of geometry.
pub(super) fn of_geometry(text: &str, source: &mut Source<'_>) -> Result<Option<Features>, Problem> {
    let with_geometry = |delimiter| {
        let header = records(text, Some(delimiter), |line, names| {
            let names = Vec::from_iter(names.iter().map(|&name| name.to_owned()));
            match find(&names, &geometry::COLUMNS) {
                Ok(Some(column)) => ControlFlow::Break(Some(((delimiter, line), column, names))),
                _ if line > TITLE_LINES => ControlFlow::Break(None),
                _ => ControlFlow::Continue(()),
            }
        });
        header.break_value()?
    };
    // Of a single column, the delimiter is one that no geometry holds.
    let Some(((delimiter, header), column, names)) =
        b",;\t".iter().copied().filter_map(with_geometry).max_by_key(|found| found.2.len())
    else {
        return Ok(None);
    };
    source.allow_lines(text.as_bytes())?;
    let (naming, mut shapes, mut code) = (naming_field(names.iter().map(String::as_str)), Vec::new(), None);
    let mut row = |line: usize, fields: &[&str]| {
        let field =
            |column: Option<usize>| column.and_then(|at| fields.get(at).copied()).filter(|field| !field.is_empty());
        let Some(text) = field(Some(column)).filter(|&text| line > header && text != names[column]) else {
            return Ok(());
        };
        let written = geometry::from_field(text).map_err(|reason| Problem::at(line, reason))?;
        let written = written.ok_or_else(|| Problem::at(line, "its geometry is neither well-known text nor binary"))?;
        code = code.or(written.code);
        shapes.push(Shape {
            name: field(naming).map_or_else(|| (shapes.len() + 1).to_string(), str::to_owned),
            parts: written.parts,
        });
        Ok(())
    };
    let outcome = records(text, Some(delimiter), |line, fields| {
        row(line, fields).map_or_else(ControlFlow::<Problem>::Break, ControlFlow::Continue)
    });
    outcome.break_value().map_or(Ok(()), Err)?;
    let crs = code.map_or_else(|| Crs::beside(source), |code| Crs::parse(&code.to_string()).map(Some))?;
    Ok(Some(Features { shapes, system: System::of(crs) }))
}

/// The lines through the points of a table, in the order of its rows.
pub(crate) fn of_points(text: &str, source: &mut Source<'_>) -> Result<Features, Problem> {
    let table = Table::parse_narrow(text, source)?;
    let mut header = Columns::new(&table.header);
    let ([x, y], system) = coordinates(&mut header, source)?;
    // In the table of a batch, each query numbers its routes afresh.
    let (query, route) = (table.find(&["query"])?, route_column(&table, &mut header, source)?);
    let (mut shapes, mut places, mut numbers) = (Vec::<Shape>::new(), HashMap::new(), table.numbers());
    table.rows(1 + x.max(y).max(route.max(query).unwrap_or(0)), |line, fields| {
        let name = route.map_or("1", |route| fields[route]);
        let name = query.map_or(name.into(), |query| format!("{}/{name}", fields[query]));
        let place = *places.entry(name.clone()).or_insert(shapes.len());
        if place == shapes.len() {
            shapes.push(Shape { name, parts: vec![Part::line(Vec::new())] });
        }
        let point = Position::new(numbers[x].read(fields[x], line)?, numbers[y].read(fields[y], line)?);
        shapes[place].parts[0].lines[0].push(point);
        Ok(())
    })?;
    [x, y].iter().filter_map(|&column| numbers[column].warning()).for_each(|warning| source.warn(warning));
    let features = Features { shapes, system };
    features.check(source).map(|()| features)
}

/// The columns of x and y. Those of the map come before longitude and latitude, which `plan --csv` writes beside them.
fn coordinates(header: &mut Columns<'_>, source: &mut Source<'_>) -> Result<([usize; 2], System), Problem> {
    let has = |[x, y]: [Role<'_>; 2]| Ok::<_, Problem>(header.find(x)?.and(header.find(y)?).is_some());
    let is_chosen = source.settings.column("x").or(source.settings.column("y")).is_some();
    let ([x, y], system) = match () {
        () if is_chosen || has(PLACE)? => (PLACE, System::OfTheMap),
        () if has(DEGREES)? => (DEGREES, System::wgs84()),
        () if has(SUGGESTED)? => (SUGGESTED, System::OfTheMap),
        () => (PLACE, System::OfTheMap),
    };
    Ok(([header.require(x, source)?, header.require(y, source)?], system))
}

/// The column that says which route a row is of. One that is called `name` or `id` may as well name each point, and is a guess.
fn route_column(
    table: &Table<'_>,
    header: &mut Columns<'_>,
    source: &mut Source<'_>,
) -> Result<Option<usize>, Problem> {
    if source.settings.column(ROUTE.key).is_none() {
        let is_of_points = Vec::from_iter((0..table.width).map(|column| !comes_in_runs(table, column)));
        header.rule_out(|column| is_of_points[column] && !table.header[column].eq_ignore_ascii_case(ROUTE.key));
    }
    if let found @ Some(_) = header.take(ROUTE, source)? {
        return Ok(found);
    }
    let other = header.find(Role { key: ROUTE.key, names: &["name", "id", "fid"], words: &["name", "id"] })?;
    let is_allowed = source.settings.column(ROUTE.key).is_none();
    Ok(other.filter(|_| is_allowed).map(|found| header.give(ROUTE, Match::Guess(found.place()), source)))
}

/// Whether the first rows have far fewer values in a column than there are rows.
fn comes_in_runs(table: &Table<'_>, column: usize) -> bool {
    let (mut values, mut rows) = (HashSet::new(), 0);
    table.preview(1000, |fields| {
        values.insert(fields.get(column).map(|&field| field.to_owned()));
        rows += 1;
    });
    2 * values.len() <= rows + 1
}
