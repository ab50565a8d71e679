//! Edge lists in CSV.

use super::reader::Source;
use super::table::Table;
use super::{EdgeList, Problem, xyz};

/// The usual names of the columns for an edge's two nodes.
const ENDS: [[&str; 2]; 11] = [
    ["source", "target"],
    ["from", "to"],
    ["u", "v"],
    ["src", "dst"],
    ["tail", "head"],
    ["start", "end"],
    ["origin", "destination"],
    ["from_node", "to_node"],
    ["from_node_id", "to_node_id"],
    ["init_node", "term_node"],
    ["a", "b"],
];

fn named_ends(table: &Table<'_>, source: &Source<'_>) -> Result<Option<[usize; 2]>, Problem> {
    if let Some([from, to]) = &source.reader.ends {
        return Ok(Some([table.require(from)?, table.require(to)?]));
    }
    for [from, to] in ENDS {
        if let (Some(from), Some(to)) = (table.find(&[from])?, table.find(&[to])?) {
            return Ok(Some([from, to]));
        }
    }
    Ok(None)
}

/// Whether a table lists edges, and not points.
pub(super) fn is_edge_list(table: &Table<'_>, extension: &str, source: &Source<'_>) -> Result<bool, Problem> {
    if source.reader.ends.is_none() && xyz::named_axes(table)?.is_some() {
        return Ok(false);
    }
    let by_extension = extension.starts_with("edge")
        || (matches!(extension, "csv" | "tsv") && (table.width == 4 || !table.header.is_empty()));
    Ok(by_extension || named_ends(table, source)?.is_some())
}

pub(super) fn read(table: &Table<'_>, source: &mut Source<'_>) -> Result<EdgeList, Problem> {
    let (ends, names) = match named_ends(table, source)? {
        Some(ends) => (ends, table.header.clone()),
        None if table.header.is_empty() && table.width == 4 => {
            source.warn("the table has no header; took its columns as from, to, cost1 and cost2");
            ([0, 1], ["from", "to", "cost1", "cost2"].map(String::from).to_vec())
        }
        None => {
            let reason =
                format!("it is not clear which two columns name an edge's nodes, among: {}", table.header.join(", "));
            return Err(Problem::NeedsSetting { setting: "ends", reason });
        }
    };
    let others: Vec<usize> = (0..names.len()).filter(|at| !ends.contains(at) && !names[*at].is_empty()).collect();
    let mut list = EdgeList::new(source, 0, others.iter().map(|&at| names[at].clone()).collect());
    // A column of text must not set the decimal mark for the others.
    let mut numbers: Vec<_> = others.iter().map(|_| table.numbers()).collect();
    table.rows(1 + ends[0].max(ends[1]), |line, fields| {
        if ends.iter().any(|&end| fields[end].is_empty()) {
            return Err(Problem::at(line, "the edge lacks a node"));
        }
        let ends = ends.map(|end| list.intern(fields[end]));
        list.push(source, ends, false, line)?;
        for ((column, numbers), &at) in list.columns.iter_mut().zip(&mut numbers).zip(&others) {
            column.push(fields.get(at).unwrap_or(&""), line, numbers);
        }
        Ok(())
    })?;
    Ok(list)
}
