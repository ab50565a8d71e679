//! The JSON fields that say where a route goes. Each comes after a comma.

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

/// Writes the paths of one query on a graph. With an index, that takes about as long as the search.
pub struct OnGraph<'a> {
    list: &'a EdgeList,
    nodes: List<'a, u32>,
    names: List<'a, usize>,
    rows: List<'a, usize>,
}

impl<'a> OnGraph<'a> {
    pub fn new(list: &'a EdgeList) -> Self {
        Self { list, nodes: List::default(), names: List::default(), rows: List::default() }
    }

    /// Adds the fields of the next route to its `text`.
    pub fn add(&mut self, text: &mut Vec<u8>, (nodes, edges): (&'a [u32], &'a [usize])) {
        let list = self.list;
        self.rows.change_to(edges, |text, edge| add_number(text, list.row(edge)));
        if list.is_numbered() {
            // The nodes of DIMACS files count from 1, and their edges are named by their rows.
            self.nodes.change_to(nodes, |text, node| add_number(text, node as usize + 1));
            add_fields(text, &[("path", &self.nodes.text), ("edges", &self.rows.text)]);
        } else {
            self.nodes.change_to(nodes, |text, node| add_name(text, &list.name(node)));
            self.names.change_to(edges, |text, edge| add_name(text, &list.edge_name(edge)));
            add_fields(text, &[("path", &self.nodes.text), ("edges", &self.names.text), ("rows", &self.rows.text)]);
        }
    }
}

fn add_fields(text: &mut Vec<u8>, fields: &[(&str, &[u8])]) {
    text.reserve(fields.iter().map(|(_, items)| items.len() + 16).sum());
    for (name, items) in fields {
        let items = items.strip_suffix(b",").unwrap_or(items);
        [b",\"", name.as_bytes(), b"\":[", items, b"]"].into_iter().for_each(|part| text.extend_from_slice(part));
    }
}

/// The items of a route as text, each with a comma after it. The next route mostly begins and ends in the same way, so only
/// its middle is written anew.
#[derive(Default)]
struct List<'a, T> {
    items: &'a [T],
    text: Vec<u8>,
    /// The bytes that each item takes.
    widths: Vec<usize>,
    /// Room for the text and the widths of the items after the middle.
    tail: (Vec<u8>, Vec<usize>),
}

impl<'a, T: Copy + PartialEq> List<'a, T> {
    #[inline]
    fn change_to(&mut self, items: &'a [T], add: impl Fn(&mut Vec<u8>, T)) {
        let Self { items: earlier, text, widths, tail } = self;
        let before = earlier.iter().zip(items).take_while(|(a, b)| a == b).count();
        let after =
            earlier[before..].iter().rev().zip(items[before..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (start, tail_start) = (widths[..before].iter().sum(), earlier.len() - after);
        widths[tail_start..].clone_into(&mut tail.1);
        text[text.len() - tail.1.iter().sum::<usize>()..].clone_into(&mut tail.0);
        text.truncate(start);
        widths.truncate(before);
        text.reserve(8 * (items.len() - before));
        widths.extend(items[before..items.len() - after].iter().map(|&item| {
            let start = text.len();
            add(text, item);
            text.push(b',');
            text.len() - start
        }));
        text.extend_from_slice(&tail.0);
        widths.extend_from_slice(&tail.1);
        *earlier = items;
    }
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

#[inline(always)]
fn add_number(text: &mut Vec<u8>, number: usize) {
    let Some(&high) = DIGITS.get(number / 10_000).filter(|_| number > 0) else {
        return text.extend_from_slice(number.to_string().as_bytes());
    };
    let digits = u64::from(high) | u64::from(DIGITS[number % 10_000]) << 32;
    let leading_zeros = digits.trailing_zeros() as usize / 8;
    text.extend_from_slice(&((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * leading_zeros)).to_le_bytes());
    text.truncate(text.len() - leading_zeros);
}

#[inline]
fn add_name(text: &mut Vec<u8>, name: &str) {
    if name.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        return serde_json::to_writer(text, name).expect("a string can be written to memory");
    }
    text.push(b'"');
    text.extend_from_slice(name.as_bytes());
    text.push(b'"');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_that_of_its_last_items_whatever_it_held_before() {
        let routes: [&[usize]; 7] =
            [&[1, 20, 300], &[1, 5, 0, 300], &[1, 300], &[1, 300, 1, 300], &[], &[123_456_789, 7], &[99_999_999, 7]];
        let mut list = List::default();
        for route in routes {
            list.change_to(route, add_number);
            assert_eq!(list.text, String::from_iter(route.iter().map(|item| format!("{item},"))).as_bytes());
        }
    }
}
