//! GraphML, as networkx and OSMnx write it.

use roxmltree::{Document, Node};

use super::crs::Crs;
use super::reader::Source;
use super::text::{Numbers, number, quote};
use super::{EdgeList, Problem};
use crate::terrain::{Position, Units};

/// A declared attribute.
struct Key<'a> {
    id: &'a str,
    name: &'a str,
    default: &'a str,
}

pub(super) fn read(text: &str, source: &mut Source<'_>) -> Result<EdgeList, Problem> {
    check_depth(text)?;
    let document = Document::parse(text.trim_start()).map_err(|error| match error {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            Problem::truncated("its XML is not closed")
        }
        _ => Problem::at(error.pos().row as usize, format!("not valid XML: {error}")),
    })?;
    let root = document.root_element();
    let mut graphs = children(root, "graph");
    let graph = graphs.next().ok_or_else(|| Problem::invalid("it has no <graph>, as GraphML does"))?;
    if graphs.next().is_some()
        || graph.descendants().skip(1).any(|node| matches!(node.tag_name().name(), "graph" | "hyperedge"))
    {
        return Err(Problem::unsupported("GraphML with several graphs, nested graphs or hyperedges"));
    }
    // The parser's own line numbers take a pass over the text each.
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line_of = |node: Node<'_, '_>| {
        1 + breaks.partition_point(|&at| at < node.range().start + text.len() - text.trim_start().len())
    };
    let attribute = |node, name| {
        Node::attribute(&node, name)
            .ok_or_else(|| Problem::at(line_of(node), format!("the element lacks its `{name}`")))
    };

    let edge_keys = keys(root, "edge");
    let mut names: Vec<String> = edge_keys.iter().map(|key| key.name.into()).collect();
    names.sort();
    names.dedup();
    let mut list = EdgeList::new(source, 0, names);

    let (node_keys, mut positions) = (keys(root, "node"), Vec::new());
    for node in children(graph, "node") {
        let id = attribute(node, "id")?;
        if list.intern(id) as usize != positions.len() {
            return Err(Problem::at(line_of(node), format!("node {} is declared twice", quote(id))));
        }
        let coordinate = |names: [&str; 2]| {
            names.iter().find_map(|name| number(value(node, &node_keys, name))).filter(|value| value.abs() < 1e12)
        };
        positions.push(coordinate(["x", "lon"]).zip(coordinate(["y", "lat"])).map(|(x, y)| Position::new(x, y)));
    }
    source.allow("nodes", &[positions.len() as u64])?;

    let (undirected, mut numbers) = (graph.attribute("edgedefault") != Some("directed"), Numbers::with_points());
    for edge in children(graph, "edge") {
        let (ends, line) =
            ([list.intern(attribute(edge, "source")?), list.intern(attribute(edge, "target")?)], line_of(edge));
        list.push(
            source,
            ends,
            edge.attribute("directed").map_or(undirected, |directed| matches!(directed, "false" | "0")),
            line,
        )?;
        for (column, name) in list.columns.iter_mut().zip(&list.column_names) {
            column.push(value(edge, &edge_keys, name), line, &mut numbers);
        }
    }

    let positions: Option<Vec<_>> = positions.into_iter().collect();
    if let Some(positions) = positions.filter(|positions| positions.len() == list.node_count() && !positions.is_empty())
    {
        let system = value(graph, &keys(root, "graph"), "crs").to_lowercase();
        let code = system
            .split_once("epsg:")
            .and_then(|(_, code)| code.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok());
        source.crs = code.map(Crs::from_epsg).unwrap_or_default();
        list.positions = Some((source.reader.units.or(source.crs.units).unwrap_or(Units::METRES), positions));
    }
    Ok(list)
}

fn children<'a, 't>(parent: Node<'a, 't>, name: &'static str) -> impl Iterator<Item = Node<'a, 't>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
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

/// The parser recurses into elements, so deep nesting would overflow the stack.
fn check_depth(text: &str) -> Result<(), Problem> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.trim_end().ends_with("/>") {
            depth += 1;
        }
        if depth > 100 {
            return Err(Problem::unsupported("XML nested more than 100 deep"));
        }
    }
    Ok(())
}
