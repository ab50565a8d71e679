//! Routes as a table, or as JSON.

use pareto_hull::Stop;
use pareto_hull::router::{Amount, Plan, Router, Snap};
use pareto_hull::terrain::{Climb, Track, Waypoint};
use serde_json::{Value, json};

use crate::console::printable;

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
        let (is_on_map, mut header) = (router.edge_list().is_none(), String::new());
        let costs = plan.costs().into_iter().map(|costs| costs.map(|cost| cost_in_json(cost, is_on_map)));
        let rows = match form {
            // To spell out the paths on a graph can take as long as to find them.
            Form::JsonWithoutPaths if !is_on_map => {
                costs.map(|costs| format!("{{{}}}", costs_in_json(router, &costs))).collect()
            }
            Form::Json | Form::JsonWithoutPaths => {
                plan.tracks().zip(costs).map(|(track, costs)| route_in_json(router, &track, &costs, form)).collect()
            }
            Form::Table => {
                header = line("route", cells(router, None), |cell| &cell.heading);
                let row = |((track, costs), number): ((Track, [Value; 2]), usize)| {
                    let cells = cells(router, Some((&track, &costs)));
                    header = line("route", cells.clone(), |cell| &cell.heading);
                    line(&number.to_string(), cells, |cell| &cell.text)
                };
                plan.tracks().zip(costs).zip(1..).map(row).collect()
            }
        };
        let (stopped, suboptimality) = (plan.stopped(), plan.suboptimality());
        Self { rows, header, snaps: plan.snaps().into(), stopped, suboptimality, warnings: plan.warnings().into() }
    }

    /// One line, with any further `fields`.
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
        format!(r#"{{"routes":[{}],{}"#, self.rows.join(","), &fields.to_string()[1..])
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

fn cells(router: &Router, route: Option<(&Track, &[Value; 2])>) -> Vec<Cell> {
    let text = |show: &dyn Fn(&Track, &[Value; 2]) -> String| {
        route.map(|(track, costs)| show(track, costs)).unwrap_or_default()
    };
    let ([first, second], has_survival) = (router.headings(), router.has_survival());
    let mut cells = vec![
        Cell::new(&first, 12, text(&|_, costs| rounded(&costs[0], 2))),
        Cell::new(&second, 12, text(&|_, costs| rounded(&costs[1], if has_survival { 3 } else { 2 }))),
    ];
    cells.extend(
        has_survival.then(|| Cell::new("survival", 10, text(&|track, _| rounded(&track.survival().into(), 3)))),
    );
    cells.push(Cell::new("nodes", 7, text(&|track, _| track.waypoints().len().max(track.names().len()).to_string())));
    if let Some((track, _)) = route {
        cells.extend(track.metres().map(|metres| Cell::new("metres", 12, format!("{metres:.2}"))));
        cells.extend(track.climb().into_iter().flat_map(climb_cells));
    }
    cells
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

fn costs_in_json(router: &Router, costs @ [length, risk]: &[Value; 2]) -> String {
    let (survival, named) = (Value::from(risk.as_f64().map(|risk| (-risk).exp())), by_name(router, costs.clone()));
    format!(r#""length":{length},"risk":{risk},"survival":{survival},"costs":{named}"#)
}

fn route_in_json(router: &Router, track: &Track, costs: &[Value; 2], form: Form) -> String {
    let figures = track.metres().map(|metres| ("metres", metres)).into_iter().chain(climb_in_json(track.climb()));
    let figures: String = figures.map(|(name, value)| format!(r#","{name}":{}"#, Value::from(value))).collect();
    let path = if form == Form::Json { format!(",{}", path_in_json(router, track)) } else { String::new() };
    format!("{{{}{figures}{path}}}", costs_in_json(router, costs))
}

/// The fields that say where a route goes.
fn path_in_json(router: &Router, track: &Track) -> String {
    let Some(list) = router.edge_list() else {
        let list = |value: fn(&Waypoint) -> Value| track.waypoints().iter().map(value).collect::<Value>();
        return format!(
            r#""path":{},"headings":{},"reversing":{},"curvatures":{},"risks":{}"#,
            list(|point| json!([point.pose.position.x, point.pose.position.y, point.height])),
            list(|point| point.pose.heading.into()),
            list(|point| point.is_reversing.into()),
            list(|point| point.curvature.into()),
            list(|point| point.risk.into()),
        );
    };
    let [path, edges] = [track.names(), track.edges()].map(|names| match list.is_numbered() {
        true => format!("[{}]", names.join(",")),
        false => json!(names).to_string(),
    });
    // The edges of DIMACS files are named by their rows.
    let rows = if list.is_numbered() { String::new() } else { format!(r#","rows":{}"#, json!(track.rows())) };
    format!(r#""path":{path},"edges":{edges}{rows}"#)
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
