//! The shortest-path format of the ninth DIMACS challenge.

use super::edge_list::EdgeList;
use crate::files::base::text::{lines, quote};
use crate::files::base::{Numbers, Problem, Source};

/// A graph may have so many nodes beyond those that its arcs can touch. Each takes memory, and none a line.
const LONE_NODES: usize = 1 << 23;

pub(crate) fn read(text: &str, source: &Source<'_>) -> Result<EdgeList, Problem> {
    source.allow_lines(text.as_bytes())?;
    let (mut graph, mut numbers) = (None::<(EdgeList, usize)>, Numbers::with_points());
    for (line, text) in lines(text) {
        let mut words = text.split_whitespace();
        let words: [_; 5] = std::array::from_fn(|_| words.next());
        let whole = |word: &str| {
            word.parse::<u64>().map_err(|_| Problem::at(line, format!("{} is not a whole number", quote(word))))
        };
        match (words, &mut graph) {
            ([Some("p" | "P"), Some(_), Some(nodes), Some(arcs), None], None) => {
                let (nodes, arcs) = (source.allow("nodes", &[whole(nodes)?])?, source.allow("edges", &[whole(arcs)?])?);
                if nodes > LONE_NODES + 2 * arcs {
                    return Err(Problem::at(
                        line,
                        format!("it claims {nodes} nodes, far more than its {arcs} arcs can join"),
                    ));
                }
                graph = Some((EdgeList::new(source, nodes, vec!["weight".into()]), arcs));
            }
            ([Some("a" | "A"), Some(from), Some(to), Some(cost), None], Some((list, arcs))) => {
                if list.edge_count() == *arcs {
                    return Err(Problem::at(line, format!("there are more than the {arcs} arcs of the `p` line")));
                }
                let node = |name| {
                    list.node(name).ok_or_else(|| {
                        Problem::at(line, format!("node {} is not from 1 to {}", quote(name), list.node_count()))
                    })
                };
                list.push(source, [node(from)?, node(to)?], false, line)?;
                list.columns[0].push(cost, line, &mut numbers);
                if let Some((line, reason)) = list.columns[0].fault() {
                    return Err(Problem::at(line, reason));
                }
            }
            ([Some("a" | "A"), Some(_), Some(_), Some(_), None], None) => {
                return Err(Problem::at(line, "an arc comes before the line `p sp NODES ARCS`"));
            }
            // A comment, or a title above the header.
            _ if text.starts_with(['c', 'C', '#']) => {}
            ([Some(word), ..], None) if !word.eq_ignore_ascii_case("p") => {}
            _ => {
                return Err(Problem::at(
                    line,
                    format!(
                        "{} is neither one `p sp NODES ARCS` nor `a FROM TO COST`; it may be truncated",
                        quote(text)
                    ),
                ));
            }
        }
    }
    match graph {
        Some((list, arcs)) if list.edge_count() == arcs => Ok(list),
        Some((list, arcs)) => Err(Problem::truncated(format!("it has {} of {arcs} arcs", list.edge_count()))),
        None => Err(Problem::invalid("it has no line `p sp NODES ARCS`, as a DIMACS file does")),
    }
}
