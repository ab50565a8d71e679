//! The JSON fields that say where a route goes. Each comes after a comma.

use std::borrow::Cow;

use pareto_hull::files::EdgeList;
use pareto_hull::terrain::{Track, Waypoint};
use serde_json::{Value, json};

pub fn on_map(track: &Track) -> String {
    let list = |value: fn(&Waypoint) -> Value| track.waypoints().iter().map(value).collect::<Value>();
    format!(
        r#","path":{},"headings":{},"reversing":{},"curvatures":{},"risks":{}"#,
        list(|point| json!([point.pose.position.x, point.pose.position.y, point.height])),
        list(|point| point.pose.heading.into()),
        list(|point| point.is_reversing.into()),
        list(|point| point.curvature.into()),
        list(|point| point.risk.into()),
    )
}

/// With an index, writing these takes about as long as the search, so they go straight into the `text`.
pub fn add_on_graph(text: &mut Vec<u8>, list: &EdgeList, (nodes, edges): (&[u32], &[usize])) {
    let rows = edges.iter().map(|&edge| list.row(edge));
    text.reserve(16 * nodes.len() + 64);
    if list.is_numbered() {
        // The nodes of DIMACS files count from 1, and their edges are named by their rows.
        add_list(text, "path", nodes.iter().map(|&node| node as usize + 1), add_number);
        add_list(text, "edges", rows, add_number);
    } else {
        add_list(text, "path", nodes.iter().map(|&node| list.name(node)), add_name);
        add_list(text, "edges", edges.iter().map(|&edge| list.edge_name(edge)), add_name);
        add_list(text, "rows", rows, add_number);
    }
}

fn add_list<T>(text: &mut Vec<u8>, field: &str, items: impl Iterator<Item = T>, add: impl Fn(&mut Vec<u8>, T)) {
    [",\"", field, "\":["].into_iter().for_each(|part| text.extend_from_slice(part.as_bytes()));
    for item in items {
        add(text, item);
        text.push(b',');
    }
    text.pop_if(|last| *last == b',');
    text.push(b']');
}

/// The four digits of each number under 10,000. Looking them up takes a third of the time of the `itoa` crate.
static DIGITS: [u32; 10_000] = {
    let (mut table, mut number) = ([0; 10_000], 0);
    while number < 10_000 {
        table[number as usize] =
            (number / 1000) | (number / 100 % 10) << 8 | (number / 10 % 10) << 16 | (number % 10) << 24;
        number += 1;
    }
    table
};

#[inline]
fn add_number(text: &mut Vec<u8>, number: usize) {
    let Some(&high) = DIGITS.get(number / 10_000).filter(|_| number > 0) else {
        return text.extend_from_slice(number.to_string().as_bytes());
    };
    let digits = u64::from(high) | u64::from(DIGITS[number % 10_000]) << 32;
    let leading_zeros = digits.trailing_zeros() as usize / 8;
    text.extend_from_slice(&((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros)).to_le_bytes());
    text.truncate(text.len() - leading_zeros);
}

fn add_name(text: &mut Vec<u8>, name: Cow<'_, str>) {
    serde_json::to_writer(text, &name).expect("a string can be written to memory");
}
