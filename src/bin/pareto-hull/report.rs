//! Routes as a table, or as JSON.

use pareto_hull::Stop;
use pareto_hull::router::{Amount, Plan, Router, Snap};
use pareto_hull::terrain::{Climb, Track};
use serde_json::{Value, json};

use crate::console::printable;
use crate::paths;

/// How routes are printed.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Table,
    Json,
    JsonWithoutPaths,
}

/// The answer to one query, as it is printed.
#[derive(Debug)]
pub struct Report {
    /// Each route as JSON, or as a row of the table.
    pub rows: Vec<String>,
    header: String,
    snaps: Vec<Snap>,
    pub stopped: Option<Stop>,
    pub suboptimality: Option<f64>,
    pub warnings: Vec<String>,
}

impl Report {
    pub fn new(router: &Router, plan: &Plan<'_>, form: Form) -> Self {
        let (list, cost_fields) = (router.edge_list(), CostFields::new(router));
        let costs = plan.costs().into_iter().map(|costs| costs.map(|cost| cost_in_json(cost, list.is_none())));
        // To spell out the tracks on a graph takes far longer than to find them.
        let (header, rows) = match (form, list) {
            (Form::Table, Some(_)) => {
                table(router, costs.zip(plan.paths()).map(|(costs, path)| cells(router, &costs, path.0.len())))
            }
            (Form::Table, None) => {
                table(router, costs.zip(plan.tracks()).map(|(costs, track)| track_cells(router, &costs, &track)))
            }
            (_, Some(list)) => {
                let mut paths = paths::OnGraph::new(list);
                let row = |(costs, path)| {
                    let mut text = cost_fields.open(&costs);
                    if form == Form::Json {
                        paths.add(&mut text, path);
                    }
                    closed(text)
                };
                (String::new(), costs.zip(plan.paths()).map(row).collect())
            }
            (_, None) => (
                String::new(),
                plan.tracks()
                    .zip(costs)
                    .map(|(track, costs)| route_in_json(cost_fields.open(&costs), &track, form))
                    .collect(),
            ),
        };
        let (stopped, suboptimality) = (plan.stopped(), plan.suboptimality());
        Self { rows, header, snaps: plan.snaps().into(), stopped, suboptimality, warnings: plan.warnings().into() }
    }

    /// One line with its end, and with any further `fields`.
    pub fn json(&self, mut fields: Value) -> String {
        fields["complete"] = json!(self.stopped.is_none());
        if let Some(stop) = self.stopped {
            fields["stopped"] = format!("{stop:?}").to_lowercase().into();
            fields["suboptimality"] = self.suboptimality.into();
        }
        if !self.snaps.is_empty() {
            let snap = |Snap { role, place, node, metres, .. }: &Snap| json!({"role": role, "place": place, "node": node, "metres": metres});
            fields["snaps"] = self.snaps.iter().map(snap).collect();
        }
        let fields = fields.to_string();
        let rows = self.rows.iter().flat_map(|row| [",", row]).skip(1);
        Vec::from_iter([r#"{"routes":["#].into_iter().chain(rows).chain(["],", &fields[1..], "\n"])).concat()
    }

    pub fn table(&self) -> String {
        let snaps = self
            .snaps
            .iter()
            .map(|snap| printable(&format!("the {} moved {:.1} m, to node {}", snap.role, snap.metres, snap.node)));
        [self.header.clone()].into_iter().chain(self.rows.iter().cloned()).chain(snaps).collect::<Vec<_>>().join("\n")
    }
}

/// One figure of a route in the table, under its heading.
#[derive(Clone)]
pub struct Cell {
    pub heading: String,
    width: usize,
    pub text: String,
}

impl Cell {
    pub fn new(heading: &str, width: usize, text: String) -> Self {
        Self { heading: printable(heading), width: width.max(heading.chars().count()), text }
    }
}

/// A line of the table: what it begins with, and one `part` of each cell.
pub fn line(first: &str, cells: Vec<Cell>, part: fn(&Cell) -> &String) -> String {
    cells.iter().fold(format!("{first:>5}"), |line, cell| format!("{line} {:>1$}", part(cell), cell.width))
}

/// The header of a table, and a line for the cells of each route.
fn table(router: &Router, routes: impl Iterator<Item = Vec<Cell>>) -> (String, Vec<String>) {
    let routes: Vec<_> = routes.collect();
    let headings = routes.last().cloned().unwrap_or_else(|| cells(router, &[0.into(), 0.into()], 0));
    let row = |(cells, number): (Vec<Cell>, usize)| line(&number.to_string(), cells, |cell| &cell.text);
    (line("route", headings, |cell| &cell.heading), routes.into_iter().zip(1..).map(row).collect())
}

/// The figures of any route, which has so many `nodes`.
fn cells(router: &Router, costs: &[Value; 2], nodes: usize) -> Vec<Cell> {
    let ([first, second], has_survival) = (router.headings(), router.has_survival());
    let mut cells = vec![
        Cell::new(&first, 12, rounded(&costs[0], 2)),
        Cell::new(&second, 12, rounded(&costs[1], if has_survival { 3 } else { 2 })),
    ];
    cells.extend(has_survival.then(|| Cell::new("survival", 10, rounded(&survival(&costs[1]), 3))));
    cells.push(Cell::new("nodes", 7, nodes.to_string()));
    cells
}

/// Those of a route on a map.
fn track_cells(router: &Router, costs: &[Value; 2], track: &Track) -> Vec<Cell> {
    let mut cells = cells(router, costs, track.waypoints().len());
    cells.extend(track.metres().map(|metres| Cell::new("metres", 12, format!("{metres:.2}"))));
    cells.extend(track.climb().into_iter().flat_map(climb_cells));
    cells
}

fn survival(risk: &Value) -> Value {
    risk.as_f64().map(|risk| (-risk).exp()).into()
}

pub fn climb_cells(climb: Climb) -> [Cell; 3] {
    [
        Cell::new("up (m)", 8, format!("{:.1}", climb.ascent)),
        Cell::new("down (m)", 9, format!("{:.1}", climb.descent)),
        Cell::new("steepest", 9, format!("{:.1} %", climb.steepest_grade)),
    ]
}

/// The fields of a climb.
pub fn climb_in_json(climb: Option<Climb>) -> impl Iterator<Item = (&'static str, f64)> {
    climb.into_iter().flat_map(|climb| {
        [("ascent", climb.ascent), ("descent", climb.descent), ("steepest_grade", climb.steepest_grade)]
    })
}

/// An object from the name of each cost to its value.
pub fn by_name(router: &Router, values: [Value; 2]) -> Value {
    router.cost_names().into_iter().zip(values).collect()
}

/// Writes the JSON fields of the routes' costs. It holds their names as JSON.
struct CostFields([String; 2]);

impl CostFields {
    fn new(router: &Router) -> Self {
        Self(router.cost_names().map(|name| Value::from(name).to_string()))
    }

    /// The start of a route's object.
    fn open(&self, [length, risk]: &[Value; 2]) -> Vec<u8> {
        let (Self([first, second]), mut text) = (self, Vec::with_capacity(256));
        let mut add = |parts: &[&str], value: &Value| {
            parts.iter().for_each(|part| text.extend_from_slice(part.as_bytes()));
            serde_json::to_writer(&mut text, value).expect("a number can be written to memory");
        };
        add(&[r#"{"length":"#], length);
        add(&[r#","risk":"#], risk);
        add(&[r#","survival":"#], &survival(risk));
        if first == second {
            add(&[r#","costs":{"#, second, ":"], risk);
        } else {
            add(&[r#","costs":{"#, first, ":"], length);
            add(&[",", second, ":"], risk);
        }
        text.push(b'}');
        text
    }
}

fn closed(mut object: Vec<u8>) -> String {
    object.push(b'}');
    String::from_utf8(object).expect("JSON is text")
}

/// Ends the object of a route on a map, which is open after its costs.
fn route_in_json(mut text: Vec<u8>, track: &Track, form: Form) -> String {
    for (name, value) in track.metres().map(|metres| ("metres", metres)).into_iter().chain(climb_in_json(track.climb()))
    {
        text.extend(format!(r#","{name}":{}"#, Value::from(value)).bytes());
    }
    if form == Form::Json {
        text.extend(paths::on_map(track).bytes());
    }
    closed(text)
}

pub fn cost_in_json(cost: Amount, is_on_map: bool) -> Value {
    match cost {
        Amount::Whole(whole) => whole.into(),
        // A graph's column of whole numbers is read as floats when its other column is not whole.
        Amount::Real(real) if !is_on_map && real.fract() == 0.0 && real < 9e15 => (real as u64).into(),
        Amount::Real(real) => real.into(),
    }
}

pub fn rounded(value: &Value, decimals: usize) -> String {
    match value.as_f64().filter(|_| value.is_f64()) {
        Some(real @ (0.0 | 1e-3..1e9)) => format!("{real:.decimals$}"),
        Some(real) => format!("{real:.2e}"),
        None => value.to_string(),
    }
}
