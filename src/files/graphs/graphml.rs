//! GraphML, as networkx, OSMnx and igraph write it.

use roxmltree::Node;

use super::edge_list::EdgeList;
use super::names::label_column;
use super::shapes::Shapes;
use crate::files::base::text::quote;
use crate::files::base::xml::{self, children};
use crate::files::base::{Numbers, Problem, Source, number};
use crate::files::coordinates::Crs;
use crate::terrain::Position;

/// The attributes that place a node. The last three pairs are in degrees.
const COORDINATES: [[&str; 2]; 5] =
    [["x", "y"], ["X", "Y"], ["lon", "lat"], ["longitude", "latitude"], ["Longitude", "Latitude"]];

/// A declared attribute.
struct Key<'a> {
    id: &'a str,
    name: &'a str,
    default: &'a str,
}

pub(crate) fn read(text: &str, source: &mut Source<'_>) -> Result<EdgeList, Problem> {
    let document = xml::parse(text, source)?;
    let root = document.root_element();
    let (graph, lines) = (only_graph(root)?, Lines::of(text));
    let edge_keys = keys(root, "edge");
    let mut names: Vec<String> = edge_keys.iter().map(|key| key.name.into()).collect();
    names.sort();
    names.dedup();
    let mut list = EdgeList::new(source, 0, names);

    let node_keys = keys(root, "node");
    let axes = COORDINATES.iter().position(|pair| node_keys.iter().any(|key| key.name == pair[0])).unwrap_or(0);
    let mut shapes = Shapes::default();
    add_nodes(graph, &node_keys, &lines, &mut list, |index, node| {
        let [x, y] = COORDINATES[axes].map(|name| number(value(node, &node_keys, name)));
        shapes.place(index, x.zip(y).map(|(x, y)| Position::new(x, y)));
    })?;
    source.allow("nodes", &[list.node_count() as u64])?;

    let (undirected, label) = (graph.attribute("edgedefault") != Some("directed"), label_column(&list.column_names));
    // OSMnx's ids of edges only tell parallel ones apart, so its own column comes first.
    let label = label
        .filter(|&at| list.column_names[at] != "name" || children(graph, "edge").all(|edge| !edge.has_attribute("id")));
    let mut numbers = vec![Numbers::with_points(); list.column_names.len()];
    for edge in children(graph, "edge") {
        let (ends, line) = (
            [list.intern(lines.attribute(edge, "source")?), list.intern(lines.attribute(edge, "target")?)],
            lines.at(edge),
        );
        let both_ways = edge.attribute("directed").map_or(undirected, |directed| matches!(directed, "false" | "0"));
        list.push(source, ends, both_ways, line)?;
        let fields: Vec<_> = list.column_names.iter().map(|name| value(edge, &edge_keys, name)).collect();
        list.columns
            .iter_mut()
            .zip(&fields)
            .zip(&mut numbers)
            .for_each(|((column, field), numbers)| column.push(field, line, numbers));
        list.label_last(label.map(|at| fields[at]).or(edge.attribute("id")).unwrap_or_default());
        shapes
            .bend(list.edge_count() - 1, value(edge, &edge_keys, "geometry"))
            .map_err(|reason| Problem::at(line, reason))?;
    }
    let system = Some(value(graph, &keys(root, "graph"), "crs")).filter(|text| !text.is_empty());
    let crs = system.and_then(|text| Crs::parse_or_warn(text, source));
    list.layout = shapes.finish(source, &list, crs, axes >= 2)?;
    Ok(list)
}

fn only_graph<'a, 't>(root: Node<'a, 't>) -> Result<Node<'a, 't>, Problem> {
    let mut graphs = children(root, "graph");
    let graph = graphs.next().ok_or_else(|| Problem::invalid("it has no <graph>, as GraphML does"))?;
    if graphs.next().is_some()
        || graph.descendants().skip(1).any(|node| matches!(node.tag_name().name(), "graph" | "hyperedge"))
    {
        return Err(Problem::unsupported("GraphML with several graphs, nested graphs or hyperedges"));
    }
    Ok(graph)
}

/// Adds the declared nodes, and shows each to `visit`. A node's `name` or `label` finds it too.
fn add_nodes<'a, 't>(
    graph: Node<'a, 't>,
    keys: &[Key<'a>],
    lines: &Lines,
    list: &mut EdgeList,
    mut visit: impl FnMut(u32, Node<'a, 't>),
) -> Result<(), Problem> {
    let mut aliases = Vec::new();
    for (node, number) in children(graph, "node").zip(0..) {
        let id = lines.attribute(node, "id")?;
        if list.intern(id) != number {
            return Err(Problem::at(lines.at(node), format!("node {} is declared twice", quote(id))));
        }
        aliases.push(["name", "label"].map(|name| value(node, keys, name)).into_iter().find(|name| !name.is_empty()));
        visit(number, node);
    }
    list.nodes.add_aliases(&aliases);
    Ok(())
}

/// Where the lines of a text end. The parser's own line numbers take a pass over the text each.
struct Lines {
    ends: Vec<usize>,
    /// The blanks before what the parser was given.
    skipped: usize,
}

impl Lines {
    fn of(text: &str) -> Self {
        Self {
            ends: text.match_indices('\n').map(|(at, _)| at).collect(),
            skipped: text.len() - text.trim_start().len(),
        }
    }

    fn at(&self, element: Node<'_, '_>) -> usize {
        1 + self.ends.partition_point(|&end| end < element.range().start + self.skipped)
    }

    fn attribute<'a>(&self, element: Node<'a, '_>, name: &str) -> Result<&'a str, Problem> {
        element.attribute(name).ok_or_else(|| Problem::at(self.at(element), format!("the element lacks its `{name}`")))
    }
}

/// The attributes declared for this kind of element. networkx declares a name once for each type.
fn keys<'a>(root: Node<'a, '_>, kind: &str) -> Vec<Key<'a>> {
    let keys =
        children(root, "key").filter(|key| key.attribute("for").is_none_or(|target| target == kind || target == "all"));
    let key = |key: Node<'a, '_>| {
        let (id, default) = (key.attribute("id")?, children(key, "default").next().and_then(|default| default.text()));
        Some(Key { id, name: key.attribute("attr.name").unwrap_or(id), default: default.unwrap_or_default() })
    };
    keys.filter_map(key).collect()
}

/// The value of an attribute, or else its default, or else nothing.
fn value<'a>(element: Node<'a, '_>, keys: &[Key<'a>], name: &str) -> &'a str {
    let keys = || keys.iter().filter(|key| key.name == name);
    let given = keys().find_map(|key| children(element, "data").find(|data| data.attribute("key") == Some(key.id)));
    given
        .map_or_else(|| keys().map(|key| key.default).find(|default| !default.is_empty()), |data| data.text())
        .unwrap_or_default()
        .trim()
}
