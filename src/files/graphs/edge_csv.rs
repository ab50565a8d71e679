//! Edge lists in tables, as spreadsheets, pandas, OSMnx and pgRouting write them.

use std::collections::HashSet;

use super::edge_list::EdgeList;
use super::names::label_column;
use super::one_way::{self, Flags};
use super::shapes::Shapes;
use crate::files::base::roles::{has_word, plain, require};
use crate::files::base::text::{quote, words_of};
use crate::files::base::{Columns, Match, Problem, Role, Source, Table, geometry, number};
use crate::terrain::Position;

/// The usual names of the columns for an edge's two nodes. `node` or `id` may follow, in any spelling.
const ENDS: [[&str; 2]; 13] = [
    ["source", "target"],
    ["from", "to"],
    ["u", "v"],
    ["src", "dst"],
    ["tail", "head"],
    ["start", "end"],
    ["origin", "destination"],
    ["init", "term"],
    ["a", "b"],
    ["node1", "node2"],
    ["1", "2"],
    ["fromnode", "tonode"],
    ["v1", "v2"],
];

/// What can stand before and after such a name.
const SPELLINGS: [[&str; 2]; 7] =
    [["", ""], ["", "node"], ["", "id"], ["", "nodeid"], ["node", ""], ["id", ""], ["nodeid", ""]];

/// The columns of an edge's two nodes, if the user or the header names them. It is a guess if other columns could be them too.
fn named_ends(table: &Table<'_>, source: &Source<'_>) -> Result<Option<[Match; 2]>, Problem> {
    if let Some([from, to]) = &source.settings.ends {
        return Ok(Some([Match::Sure(require(&table.header, from)?), Match::Sure(require(&table.header, to)?)]));
    }
    let header = Columns::new(&table.header).set_by("ends");
    let find = |word: &str| {
        let names = SPELLINGS.map(|[before, after]| format!("{before}{word}{after}"));
        header.find(Role::named(word, &names.each_ref().map(String::as_str)))
    };
    let mut pairs = ENDS.iter().filter_map(|[from, to]| match (find(from), find(to)) {
        (Ok(None), _) | (_, Ok(None)) => None,
        (from, to) => from.and_then(|from| Ok(from.zip(to?))).transpose(),
    });
    let Some((from, to)) = pairs.next().transpose()? else { return Ok(None) };
    let has_rivals = pairs.flatten().any(|(other, _)| other.place() != from.place());
    let is_usual = plain(&table.header[from.place()]) == ENDS[0][0];
    Ok(Some([from, to].map(|end| if has_rivals && !is_usual { Match::Guess(end.place()) } else { end })))
}

/// Whether a table that has columns for x, y and z lists edges all the same. In a cloud, `u` and `v` are a texture's.
pub(crate) fn has_nodes(table: &Table<'_>, source: &Source<'_>) -> Result<bool, Problem> {
    let Some(ends) = named_ends(table, source)?.map(|ends| ends.map(Match::place)) else { return Ok(false) };
    let is_a_node = |field: &str| number(field).is_none_or(|number| number.fract() == 0.0);
    let mut are_nodes = true;
    table.preview(1000, |fields| {
        are_nodes &= ends.iter().all(|&end| fields.get(end).is_none_or(|field| is_a_node(field)))
    });
    let has_a_cost = table.header.iter().any(|name| has_word(name, &["length", "weight", "cost", "risk"]));
    Ok(source.settings.ends.is_some() || are_nodes && (has_a_cost || table.header[ends[0]].len() > 2))
}

/// Whether a table without columns named x, y and z lists edges.
pub(crate) fn is_edge_list(table: &Table<'_>, source: &Source<'_>) -> Result<bool, Problem> {
    let name = source.plain_path().file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_named_so = words_of(&name).iter().any(|word| word.starts_with("edge"))
        && (table.width > 3 || source.extension().starts_with("edge"));
    let is_spreadsheet =
        matches!(&*source.extension(), "csv" | "tsv") && (table.width == 4 || !table.header.is_empty());
    let is_cloud = matches!(&*source.extension(), "xyz" | "pts" | "asc");
    Ok(named_ends(table, source)?.is_some()
        || !is_cloud && (is_named_so || is_spreadsheet || table.width == 4 && starts_with_nodes(table)))
}

/// Whether the first two columns hold names, or numbers that recur in both without ever being equal, as the x and
/// the y of a grid would be.
fn starts_with_nodes(table: &Table<'_>) -> bool {
    let (mut seen, mut loops, mut are_words, mut are_whole) = ([HashSet::new(), HashSet::new()], 0, true, true);
    table.preview(100_000, |fields| {
        are_words &= fields[..2].iter().all(|field| number(field).is_none());
        are_whole &= fields[..2].iter().all(|field| field.parse::<u64>().is_ok());
        loops += usize::from(fields[0] == fields[1]);
        seen.iter_mut().zip(fields).for_each(|(seen, &field)| seen.extend([field.to_owned()]));
    });
    are_words || are_whole && 4 * loops < seen[0].intersection(&seen[1]).count()
}

pub(crate) fn read(table: &Table<'_>, source: &mut Source<'_>) -> Result<EdgeList, Problem> {
    let (ends, names) = columns(table, source)?;
    let others: Vec<usize> = (0..names.len()).filter(|at| !ends.contains(at) && !names[*at].is_empty()).collect();
    let mut list = EdgeList::new(source, 0, others.iter().map(|&at| names[at].clone()).collect());
    let label = label_column(&list.column_names).map(|at| others[at]);
    // pgRouting's costs say all that a flag would.
    let mut header = Columns::new(&table.header);
    header.rule_out(|at| ends.contains(&at) || table.find(&["reverse_cost"]).is_ok_and(|found| found.is_some()));
    let mut flags = header.take(one_way::ROLE, source)?.map(|at| (at, Flags::new(&names[at])));
    let both_ways = flags.is_some() || list.may_have_reverse_costs();
    let corners = [[table.find(&["x1"])?, table.find(&["y1"])?], [table.find(&["x2"])?, table.find(&["y2"])?]];
    let (geometry, mut shapes, mut numbers) = (table.find(&geometry::COLUMNS)?, Shapes::default(), table.numbers());

    table.rows(1 + ends[0].max(ends[1]), |line, fields| {
        let field = |column: Option<usize>| column.and_then(|at| fields.get(at).copied()).unwrap_or_default();
        if ends.iter().any(|&end| fields[end].is_empty()) {
            return Err(Problem::at(line, "the edge lacks a node"));
        }
        let nodes = ends.map(|end| list.nodes.intern_number(fields[end]));
        list.push(source, nodes, both_ways, line)?;
        list.columns
            .iter_mut()
            .zip(&others)
            .for_each(|(column, &at)| column.push(field(Some(at)), line, &mut numbers[at]));
        list.label_last(field(label));
        flags.iter_mut().for_each(|(at, flags)| flags.push(field(Some(*at)), line));
        for (node, [x, y]) in nodes.into_iter().zip(corners).filter(|(_, corner)| corner[0].is_some()) {
            shapes.place(node, number(field(x)).zip(number(field(y))).map(|(x, y)| Position::new(x, y)));
        }
        shapes.bend(list.edge_count() - 1, field(geometry)).map_err(|reason| Problem::at(line, reason))
    })?;
    if let Some([first, second]) = &list.nodes.merged {
        source.warn(format!("took {} and {} for one node, and likewise the others", quote(first), quote(second)));
    }
    list.flows = flags.map(|(_, flags)| flags.finish(&list.edges, source)).transpose()?.unwrap_or_default();
    list.returns_are_in_doubt = !list.undirected && !list.flows.iter().any(|flow| flow.allows(1));
    list.layout = shapes.finish(source, &list, None, false)?;
    Ok(list)
}

/// The columns of the nodes, and the names of all.
fn columns(table: &Table<'_>, source: &mut Source<'_>) -> Result<([usize; 2], Vec<String>), Problem> {
    match named_ends(table, source)? {
        Some(ends) => {
            if ends.iter().any(|end| matches!(end, Match::Guess(_))) {
                let [from, to] = ends.map(|end| quote(&table.header[end.place()]));
                source.warn(format!("took {from} and {to} as the nodes of an edge (set ends to change that)"));
            }
            Ok((ends.map(Match::place), table.header.clone()))
        }
        None if table.header.is_empty() && table.width == 4 => {
            source.warn("the table has no header; took its columns as from, to, cost1 and cost2");
            Ok(([0, 1], ["from", "to", "cost1", "cost2"].map(String::from).to_vec()))
        }
        None if table.header.is_empty() => Err(Problem::invalid(format!(
            "an edge list without a header needs four columns, two nodes and two costs, and it has {}",
            table.width
        ))),
        None => {
            let reason =
                format!("it is not clear which two columns name an edge's nodes, among: {}", table.header.join(", "));
            Err(Problem::NeedsSetting { setting: "ends", reason })
        }
    }
}
