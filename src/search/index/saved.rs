//! An index as bytes. docs/index.md describes the format.

use super::{Blueprint, Declined, Edges, Role};
use crate::Error;

const MAGIC: &[u8; 16] = b"pareto-hull-idx\n";
const VERSION: u64 = 1;

/// The bytes before the lists: the magic, and ten numbers.
const HEADER: usize = 16 + 10 * 8;

/// What ties an index to one graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fingerprint {
    nodes: u64,
    edges: u64,
    /// The checksums of the edges' ends, and of each cost with its kind of number.
    ends: u64,
    costs: [u64; 2],
}

impl Fingerprint {
    pub fn of(edges: &Edges) -> Self {
        let ends = checksum(edges.arcs.iter().map(|edge| u64::from(edge.ends[0]) << 32 | u64::from(edge.ends[1])));
        let costs = [0, 1].map(|i| {
            let kind = [edges.sums[i].rounding().to_bits(), edges.sums[i].per_unit];
            checksum(kind.into_iter().chain(edges.arcs.iter().map(|edge| edge.totals[i])))
        });
        Self { nodes: edges.nodes as u64, edges: edges.arcs.len() as u64, ends, costs }
    }

    /// Refuses any other graph than that of this fingerprint.
    pub fn check(self, graph: Self) -> Result<(), Error> {
        let size = |print: Self| format!("{} nodes and {} edges", print.nodes, print.edges);
        let other_costs = |which| {
            format!("it was built on other values of {which}: another column or type, or costs that have changed")
        };
        let reason = match [0, 1].map(|i| self.costs[i] == graph.costs[i]) {
            _ if size(self) != size(graph) => {
                format!("it is of another graph, with {} and not {}", size(self), size(graph))
            }
            _ if self.ends != graph.ends => {
                "it is of another graph of the same size, or the edges are in another order".into()
            }
            [true, true] => return Ok(()),
            _ if self.costs == [graph.costs[1], graph.costs[0]] => {
                "it was built on these two costs in the other order".into()
            }
            [false, true] => other_costs("the first cost"),
            [true, false] => other_costs("the second cost"),
            [false, false] => other_costs("both costs"),
        };
        Err(Error::InvalidIndex { reason })
    }
}

/// Each step can be undone, so a change of any one word changes the result.
fn checksum(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0x243f_6a88_85a3_08d3, |sum: u64, word| (sum ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29))
}

/// The checksum of whole words of eight bytes.
fn checksum_of(bytes: &[u8]) -> u64 {
    checksum(bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)))
}

pub(super) fn damaged(how: &str) -> Error {
    Error::InvalidIndex { reason: format!("it is damaged: {how}") }
}

pub(super) fn write(
    Fingerprint { nodes, edges, ends, costs }: Fingerprint,
    blueprint: Result<&Blueprint, Declined>,
) -> Vec<u8> {
    let [core, shortcuts] =
        blueprint.map_or([0; 2], |blueprint| [blueprint.core, blueprint.shortcuts.len()].map(|count| count as u64));
    let mut lists = Vec::new();
    if let Ok(Blueprint { order, shortcuts, roles, .. }) = blueprint {
        lists.extend(order.iter().chain(shortcuts.as_flattened()).flat_map(|number| number.to_le_bytes()));
        lists.extend(roles.iter().map(|role| u8::from(role.has_hull) | u8::from(role.has_front) << 1));
        lists.resize(lists.len().next_multiple_of(8), 0);
    }
    let (length, declined) = ((HEADER + lists.len() + 8) as u64, blueprint.err().map_or(0, |declined| declined as u64));
    let numbers = [VERSION, length, nodes, edges, ends, costs[0], costs[1], declined, core, shortcuts];
    let mut bytes = [MAGIC, numbers.map(u64::to_le_bytes).as_flattened(), &lists].concat();
    bytes.extend(checksum_of(&bytes).to_le_bytes());
    bytes
}

pub(super) fn read(bytes: &[u8]) -> Result<(Fingerprint, Result<Blueprint, Declined>), Error> {
    let [_, _, nodes, edges, ends, first, second, declined, core, shortcuts] = header(bytes)?;
    let fingerprint = Fingerprint { nodes, edges, ends, costs: [first, second] };
    if declined != 0 {
        let reason = Declined::ALL.into_iter().find(|&reason| reason as u64 == declined);
        return Ok((fingerprint, Err(reason.ok_or_else(|| damaged("it gives no known reason for being empty"))?)));
    }
    let mut rest = &bytes[HEADER..];
    let mut take = |count: u64, size: u64| {
        let list = usize::try_from(count.saturating_mul(size)).ok().and_then(|length| rest.split_off(..length));
        list.ok_or_else(|| damaged("its lists do not fit it"))
    };
    let numbers = |list: &[u8]| Vec::from_iter(list.as_chunks().0.iter().map(|&number| u32::from_le_bytes(number)));
    let (order, parts) = (numbers(take(nodes, 4)?), numbers(take(shortcuts, 8)?));
    let role = |bits: &u8| Role { has_hull: bits & 1 != 0, has_front: bits & 2 != 0 };
    let roles = take(edges.saturating_add(shortcuts), 1)?.iter().map(role).collect();
    let core = usize::try_from(core).unwrap_or(usize::MAX);
    Ok((fingerprint, Ok(Blueprint { order, core, shortcuts: parts.as_chunks().0.to_vec(), roles })))
}

/// Whether some bytes start as an index does, as far as they go.
pub(crate) fn may_be_an_index(bytes: &[u8]) -> bool {
    bytes.iter().zip(MAGIC).all(|(byte, magic)| byte == magic)
}

/// The numbers at the start of an index that is whole, undamaged and of this version.
fn header(bytes: &[u8]) -> Result<[u64; 10], Error> {
    let refuse = |reason: String| Err(Error::InvalidIndex { reason });
    if !may_be_an_index(bytes) {
        return refuse("it does not start as an index does".into());
    }
    let Some(numbers) = bytes.get(MAGIC.len()..HEADER + 8) else {
        return refuse(format!("it is truncated: it has only {} bytes", bytes.len()));
    };
    let numbers @ [version, length, ..]: [u64; 10] =
        std::array::from_fn(|at| u64::from_le_bytes(numbers.as_chunks().0[at]));
    let (body, sum) = bytes.split_at(bytes.len() - 8);
    if version != VERSION {
        refuse(format!("it has format {version}, and this release reads format {VERSION}"))
    } else if (bytes.len() as u64) < length {
        refuse(format!("it is truncated: it has {} of its {length} bytes", bytes.len()))
    } else if bytes.len() as u64 != length || checksum_of(body).to_le_bytes() != sum {
        Err(damaged("its checksum is wrong"))
    } else {
        Ok(numbers)
    }
}
