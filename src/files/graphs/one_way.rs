//! A column of one-way flags, as OpenStreetMap and the tables made from it have.

use std::collections::HashSet;

use super::edge_list::Edge;
use crate::files::base::roles::plain;
use crate::files::base::text::quote;
use crate::files::base::{Problem, Role, Source};

pub(super) const ROLE: Role<'_> =
    Role::named("oneway", &["oneway", "isoneway", "directed", "twoway", "bidirectional", "bothways"]);

/// The ways in which a street may be driven.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Flow {
    Both,
    Forward,
    Backward,
}

impl Flow {
    /// Whether it allows the way there, which is 0, or the way back.
    pub fn allows(self, way: usize) -> bool {
        self != [Self::Backward, Self::Forward][way]
    }
}

/// The flags of a table, as its rows are read.
pub(super) struct Flags {
    name: String,
    /// Whether a yes means that a street leads both ways.
    is_inverted: bool,
    words: Vec<Word>,
    /// The first line with a word that is no flag, and that word.
    unknown: Option<(usize, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Blank,
    Yes,
    No,
    Flow(Flow),
    /// Capital letters. Beside a `B` for both, `F` is forward and `T` is backward. Otherwise they may be false and true.
    B,
    F,
    T,
}

impl Flags {
    /// For the column of this name.
    pub fn new(name: &str) -> Self {
        let is_inverted = ROLE.names[3..].contains(&&*plain(name));
        Self { name: quote(name), is_inverted, words: Vec::new(), unknown: None }
    }

    pub fn push(&mut self, word: &str, line: usize) {
        let lower = word.to_lowercase();
        self.words.push(match (word, lower.strip_suffix(".0").unwrap_or(&lower)) {
            ("B", _) => Word::B,
            ("F", _) => Word::F,
            ("T", _) => Word::T,
            (_, "" | "na" | "nan" | "null" | "none" | "unknown") => Word::Blank,
            (_, "yes" | "y" | "true" | "t" | "1") => Word::Yes,
            (_, "no" | "n" | "false" | "f" | "0") => Word::No,
            (_, "b" | "both" | "2" | "alternating" | "reversible") => Word::Flow(Flow::Both),
            (_, "ft" | "forward" | "[true, false]" | "[false, true]") => Word::Flow(Flow::Forward),
            (_, "tf" | "backward" | "reverse" | "reversed" | "-1") => Word::Flow(Flow::Backward),
            _ => {
                self.unknown.get_or_insert_with(|| (line, quote(word)));
                Word::Flow(Flow::Forward)
            }
        });
    }

    /// How each of the `edges` may be driven. It is empty if the flags are not to count.
    pub fn finish(self, edges: &[Edge], source: &mut Source<'_>) -> Result<Vec<Flow>, Problem> {
        let (name, mut flows) = (&self.name, self.flows()?);
        if let Some((line, word)) = &self.unknown {
            source.warn(format!(
                "{word} on line {line} is no flag that column {name} is known to hold; took it for one-way"
            ));
        }
        let lists_both_ways = lists_both_ways(edges, &flows);
        if source.settings.undirected && lists_both_ways {
            return Ok(Vec::new());
        }
        let one_way = flows.iter().filter(|&&flow| flow != Flow::Both).count();
        if source.settings.undirected && one_way > 0 {
            source
                .warn(format!("{one_way} edges stay one-way, as column {name} says (set column oneway= to ignore it)"));
        }
        flows.iter_mut().filter(|flow| lists_both_ways && **flow == Flow::Both).for_each(|flow| *flow = Flow::Forward);
        Ok(flows)
    }

    fn flows(&self) -> Result<Vec<Flow>, Problem> {
        let has = |word| self.words.contains(&word);
        if (has(Word::F) || has(Word::T)) && !has(Word::B) {
            let reason = format!(
                "F and T in column {} may mean false and true, or forward and backward; write yes, no or -1, or leave the \
                 column out (as in column oneway=)",
                self.name
            );
            return Err(Problem::NeedsSetting { setting: "column", reason });
        }
        let flow = |word: &Word| match (*word, self.is_inverted) {
            (Word::Flow(flow), _) => flow,
            (Word::Yes, false) | (Word::No | Word::Blank, true) | (Word::F, _) => Flow::Forward,
            (Word::T, _) => Flow::Backward,
            _ => Flow::Both,
        };
        Ok(self.words.iter().map(flow).collect())
    }
}

/// Whether a street that leads both ways has a row for each, as OSMnx writes it. Their costs may then differ. A few may have been
/// filtered out.
fn lists_both_ways(edges: &[Edge], flows: &[Flow]) -> bool {
    let two_way = edges.iter().zip(flows).filter(|(edge, flow)| **flow == Flow::Both && edge.ends[0] != edge.ends[1]);
    let ends: HashSet<_> = two_way.map(|(edge, _)| edge.ends).collect();
    let paired = ends.iter().filter(|&&[from, to]| ends.contains(&[to, from])).count();
    paired > 0 && 10 * paired >= 9 * ends.len()
}
