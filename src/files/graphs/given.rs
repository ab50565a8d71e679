//! A graph that a program holds, as an edge list.

use std::path::Path;

use super::shapes::Shapes;
use super::{Amount, EdgeList};
use crate::files::base::text::quote;
use crate::files::base::{FileError, Problem, Source};
use crate::files::{Loaded, Reader};
use crate::terrain::Position;

/// What errors call it in place of a file.
const NAME: &str = "the graph";

/// An edge's ends, its two costs, and its shape if it is not straight.
pub(crate) type GivenEdge = ([u32; 2], [Amount; 2], Vec<Position>);

impl Reader {
    /// The list of some `edges` between `nodes` that have names, and perhaps places. Its columns are `length` and `risk`.
    pub(crate) fn edge_list(
        &self,
        nodes: impl Iterator<Item = (String, Option<Position>)>,
        edges: impl Iterator<Item = GivenEdge>,
    ) -> Result<Loaded<EdgeList>, FileError> {
        let mut source = Source::new(self.settings(), Path::new(NAME));
        let list = gather(nodes, edges, &mut source).map_err(|problem| problem.of(source.path))?;
        let crs = list.crs().cloned().unwrap_or_default();
        Ok(Loaded::from_source(list, source).in_system(crs))
    }
}

fn gather(
    nodes: impl Iterator<Item = (String, Option<Position>)>,
    edges: impl Iterator<Item = GivenEdge>,
    source: &mut Source<'_>,
) -> Result<EdgeList, Problem> {
    let (mut list, mut shapes) = (EdgeList::new(source, 0, vec!["length".into(), "risk".into()]), Shapes::default());
    for ((name, position), number) in nodes.zip(0..) {
        source.allow("nodes", &[u64::from(number) + 1])?;
        if list.intern(&name) != number {
            return Err(Problem::invalid(format!("two nodes are named {}", quote(&name))));
        }
        shapes.place(number, position);
    }
    for (place, (ends, costs, shape)) in edges.enumerate() {
        check(&list, place, ends, costs)?;
        list.push(source, ends, false, place + 1)?;
        list.columns.iter_mut().zip(costs).for_each(|(column, cost)| column.push_number(cost));
        shapes.bend_along(place, shape);
    }
    list.layout = shapes.finish(source, &list, Some(Default::default()), false)?;
    Ok(list)
}

fn check(list: &EdgeList, place: usize, ends: [u32; 2], costs: [Amount; 2]) -> Result<(), Problem> {
    let count = list.node_count();
    if let Some(node) = ends.into_iter().find(|&node| node as usize >= count) {
        return Err(Problem::invalid(format!(
            "edge {place} ends at node {node}, and there are only {count}, from 0 on"
        )));
    }
    if let Some(cost) = costs.into_iter().map(Amount::real).find(|&cost| cost.is_nan() || cost < 0.0) {
        let [from, to] = ends.map(|node| quote(&list.name(node)));
        return Err(Problem::invalid(format!(
            "edge {place} from {from} to {to} costs {cost}; a cost must not be negative or NaN"
        )));
    }
    Ok(())
}
