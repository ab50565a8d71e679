//! The edge lists of networkx's `write_edgelist`: two nodes and a Python dictionary on each line.

use super::edge_list::EdgeList;
use super::names::label_column;
use crate::files::base::text::{lines, quote};
use crate::files::base::{Numbers, Problem, Source};

/// More attributes than this would fill the memory with empty columns.
const MOST_COLUMNS: usize = 256;

pub(crate) fn is_edge_list(text: &str) -> bool {
    rows(text).next().is_some_and(|(_, line)| line.ends_with('}') && line.find('{').is_some_and(|at| at > 3))
}

pub(crate) fn read(text: &str, source: &mut Source<'_>) -> Result<EdgeList, Problem> {
    source.allow_lines(text.as_bytes())?;
    let edges = || {
        rows(text).map(|(line, text)| {
            let fault = || {
                Problem::at(
                    line,
                    format!(
                        "{} is not two nodes and a dictionary; a node's name must not hold the delimiter",
                        quote(text)
                    ),
                )
            };
            edge(text).map(|edge| (line, edge)).ok_or_else(fault)
        })
    };
    let mut names = Vec::new();
    for edge in edges() {
        let (line, (_, entries)) = edge?;
        for (name, _) in entries {
            if !names.iter().any(|known| known == name) {
                names.push(name.to_owned());
            }
            if names.len() > MOST_COLUMNS {
                return Err(Problem::at(line, format!("the edges have over {MOST_COLUMNS} kinds of attribute")));
            }
        }
    }

    let (label, mut numbers) = (label_column(&names), Numbers::with_points());
    let mut list = EdgeList::new(source, 0, names.clone());
    for (line, (ends, entries)) in edges().flatten() {
        let ends = ends.map(|end| list.intern(end));
        list.push(source, ends, false, line)?;
        let value = |at: usize| entries.iter().find(|entry| entry.0 == names[at]).map_or("", |entry| entry.1);
        list.columns.iter_mut().enumerate().for_each(|(at, column)| column.push(value(at), line, &mut numbers));
        list.label_last(label.map_or("", value));
    }
    if let Some((line, _)) =
        lines(text).find(|(_, line)| line.starts_with('#') && !line.starts_with("# ") && edge(line).is_some())
    {
        source.warn(format!("line {line} starts with #, and is left out as a comment though it looks like an edge"));
    }
    if !source.settings.undirected {
        source.warn(
            "the file does not say whether its edges lead both ways; assumed not (set undirected to change that)",
        );
    }
    Ok(list)
}

fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    lines(text).filter(|(_, line)| !line.starts_with('#'))
}

/// The two nodes of an edge, and the names and values of its attributes.
type Edge<'t> = ([&'t str; 2], Vec<(&'t str, &'t str)>);

fn edge(line: &str) -> Option<Edge<'_>> {
    let (nodes, dictionary) = line.strip_suffix('}')?.split_once('{')?;
    // The delimiter also stands before the dictionary. Nodes may be tuples, as in a grid.
    let delimiter = nodes.chars().next_back()?;
    let [from, to] = parts(nodes, delimiter).filter(|part| !part.is_empty()).collect::<Vec<_>>()[..] else {
        return None;
    };
    let entries = parts(dictionary, ',').filter(|entry| !entry.is_empty()).map(|entry| {
        let mut halves = parts(entry, ':');
        Some((bare(halves.next()?), bare(halves.next()?)))
    });
    Some(([from, to], entries.collect::<Option<_>>()?))
}

/// Splits at each `delimiter` that is outside brackets and strings.
fn parts(text: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let (mut depth, mut quote, mut last) = (0usize, None, ' ');
    let is_end = move |character: char| {
        let before = std::mem::replace(&mut last, character);
        match (quote, character) {
            (Some(open), _) => quote = Some(open).filter(|_| character != open || before == '\\'),
            (None, '\'' | '"') if !before.is_alphanumeric() => quote = Some(character),
            (None, '(' | '[' | '{' | '<') => depth += 1,
            (None, ')' | ']' | '}' | '>') => depth = depth.saturating_sub(1),
            (None, _) => return depth == 0 && character == delimiter,
        }
        false
    };
    text.split(is_end).map(str::trim)
}

/// A value without its quotes, or without the type that NumPy writes around it.
fn bare(value: &str) -> &str {
    let inner = value
        .strip_prefix("np.")
        .and_then(|typed| typed.strip_suffix(')')?.split_once('('))
        .map_or(value, |(_, inner)| inner);
    ['\'', '"'].into_iter().find_map(|quote| inner.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_strings_and_numpy_s_numbers_stay_whole() {
        let (nodes, entries) =
            edge(r#"(0, 1) O'Hare {'name': "a, b: c's", 'length': np.float64(1.5), 'id': [1, 2]}"#).unwrap();
        assert_eq!(
            (nodes, entries),
            (["(0, 1)", "O'Hare"], vec![("name", "a, b: c's"), ("length", "1.5"), ("id", "[1, 2]")])
        );
    }
}
