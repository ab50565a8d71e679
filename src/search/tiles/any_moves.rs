//! The kernel for any moves.
//!
//! A hop shifts a block by its offset, so that it overlaps up to four others. Each overlap is some rows of vectors: take
//! off the weights, shift the lanes, and keep the better of that and what is there.

use super::lanes::{Flows, Lanes, Square};
use super::spread::Spread;
use crate::graph::tiles::{Crossing, SIDE, Sheet};
use crate::search::Halt;

/// A value for each node of a block, in vectors.
type Rows<L> = [L; SIDE];

impl Spread<'_> {
    /// Relaxes a block, and offers its values to all blocks that its hops lead to.
    #[inline(always)]
    pub fn visit_any_moves<L: Lanes, const FORWARD: bool>(
        &mut self,
        block: u32,
        flows: &mut Flows,
    ) -> Result<(), Halt> {
        let costs @ [lengths, risks] = match self.net.scored(block) {
            Some(costs) => costs,
            None => self.score(block)?,
        };
        let (hops, plane, weights) = (self.net.tiles.hops, self.net.plane_of(block), self.sweep.factors);
        let (crossings, first) = (hops.crossings(FORWARD, plane), hops.leaving(plane).start);
        let (inward, outward) = crossings.split_at(usize::from(crossings[0].is_inward));
        if FORWARD {
            for hop in hops.leaving(plane) {
                weigh::<L>(&lengths[hop], &risks[hop], weights, &mut flows[hop - first]);
            }
            if self.sweep.has_main_cost {
                self.sweep.main.forbid_slack_edges::<L>(self.net, block, costs, flows);
            }
        }
        match inward {
            [inward] if hops.are_sixteen() => {
                if !FORWARD {
                    weigh_at_far_ends::<L>(inward, costs, weights, flows);
                }
                let [left, bounds] = self.sweep.field.squares_mut(block);
                super::neighbours::relax::<L, true>(left, bounds, flows);
            }
            [inward] => {
                for hop in inward.parts.iter().map(|part| part.hop).filter(|_| !FORWARD) {
                    weigh::<L>(&lengths[hop], &risks[hop], weights, &mut flows[hop - first]);
                }
                relax::<L, FORWARD>(self.sweep.field.squares_mut(block), inward, flows, first);
            }
            _ => {}
        }

        let own = load::<L>(&self.sweep.field.squares(block)[0]);
        for crossing in outward {
            let next = block.wrapping_add(crossing.blocks);
            if !self.may_enter(
                next,
                #[inline(always)]
                || best_start(&own, crossing) > 0,
            ) {
                continue;
            }
            let offers = if FORWARD {
                offers::<L, true>(&own, crossing, flows, first)
            } else {
                let costs = match self.net.scored(next) {
                    None => self.score_beside([block, next], crossing.tiles, best_start(&own, crossing))?,
                    costs => costs,
                };
                let Some(costs) = costs else { continue };
                offers_against(&own, crossing, costs, weights)
            };
            let spare = take(&offers, crossing, self.sweep.field.squares_mut(next));
            if spare > 0 {
                self.sweep.enqueue(self.net, next, spare);
            }
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn load<L: Lanes>(square: &Square) -> Rows<L> {
    let mut rows = [L::ZERO; SIDE];
    for (row, stored) in rows.iter_mut().zip(square) {
        *row = L::from_row(*stored);
    }
    rows
}

/// Weighs one hop from all nodes of a block.
#[inline(always)]
pub(super) fn weigh<L: Lanes>(lengths: &Sheet, risks: &Sheet, weights: [f32; 2], flow: &mut Square) {
    for (row, flow) in flow.iter_mut().enumerate() {
        *flow = L::weigh(lengths.0[row], risks.0[row], weights).to_row();
    }
}

/// Weighs a point's sixteen hops within a block for a sweep against them: each weight becomes that of the opposite hop,
/// from the far end.
#[inline(always)]
fn weigh_at_far_ends<L: Lanes>(
    inward: &Crossing,
    [lengths, risks]: [&[Sheet]; 2],
    weights: [f32; 2],
    flows: &mut Flows,
) {
    for part in &inward.parts {
        let (lengths, risks, opposite) = (&lengths[part.hop].0, &risks[part.hop].0, &mut flows[part.hop ^ 4]);
        for row in part.rows.clone().map(|row| row % SIDE) {
            opposite[source(row, part.shift)] =
                L::weigh(lengths[row], risks[row], weights).shifted(-part.shift[0]).to_row();
        }
    }
}

/// The row that a `row` of the far block is reached from.
#[inline(always)]
fn source(row: usize, shift: [i32; 2]) -> usize {
    row.wrapping_sub(shift[1] as usize) % SIDE
}

/// What a block's `own` values offer over a crossing. `flows` are the weights of the hops from the `first` on, at their
/// starts: that is in this block going `FORWARD`, and otherwise in the far one.
#[inline(always)]
fn offers<L: Lanes, const FORWARD: bool>(own: &Rows<L>, crossing: &Crossing, flows: &Flows, first: usize) -> Rows<L> {
    let mut offers = [L::ZERO; SIDE];
    for part in &crossing.parts {
        let flow = &flows[part.hop - first];
        for row in part.rows.clone() {
            let (row, from) = (row % SIDE, source(row, part.shift));
            let offer = if FORWARD {
                own[from].minus(L::from_row(flow[from])).shifted(part.shift[0])
            } else {
                own[from].shifted(part.shift[0]).minus(L::from_row(flow[row]))
            };
            offers[row] = offers[row].max(offer);
        }
    }
    offers
}

/// What they offer against the hops of the far block, whose costs these are.
#[inline(always)]
fn offers_against<L: Lanes>(
    own: &Rows<L>,
    crossing: &Crossing,
    [lengths, risks]: [&[Sheet]; 2],
    weights: [f32; 2],
) -> Rows<L> {
    let mut offers = [L::ZERO; SIDE];
    for part in &crossing.parts {
        let (lengths, risks) = (&lengths[part.hop].0, &risks[part.hop].0);
        for row in part.rows.clone() {
            let (row, from) = (row % SIDE, source(row, part.shift));
            let weight = L::weigh(lengths[row], risks[row], weights);
            offers[row] = offers[row].max(own[from].shifted(part.shift[0]).minus(weight));
        }
    }
    offers
}

/// The most that is left at any node that a crossing starts from.
#[inline(always)]
fn best_start<L: Lanes>(own: &Rows<L>, crossing: &Crossing) -> i32 {
    let mut best = L::ZERO;
    for part in &crossing.parts {
        for row in part.rows.clone() {
            best = best.max(own[source(row, part.shift)].shifted(part.shift[0]));
        }
    }
    best.greatest()
}

/// Gives a block's nodes those `offers` that beat what they have and their bounds. Returns the most that one of those
/// has to spare, or else zero.
#[inline(always)]
fn take<L: Lanes>(offers: &Rows<L>, crossing: &Crossing, [left, bounds]: &mut [Square; 2]) -> i32 {
    let mut spare = L::ZERO;
    for row in crossing.rows.clone().map(|row| row % SIDE) {
        let (theirs, bound) = (L::from_row(left[row]), L::from_row(bounds[row]));
        let taken = offers[row].if_above(theirs.max(bound));
        left[row] = taken.max(theirs).to_row();
        spare = spare.max(taken.minus(bound));
    }
    if spare.is_zero() { 0 } else { spare.greatest() }
}

/// Spreads the values of a block over its `inward` crossing until none changes.
#[inline(always)]
fn relax<L: Lanes, const FORWARD: bool>(values: &mut [Square; 2], inward: &Crossing, flows: &Flows, first: usize) {
    while take(&offers::<L, FORWARD>(&load(&values[0]), inward, flows, first), inward, values) > 0 {}
}

/// Reads what is left at the far end of each hop that takes a crossing, into the slot where that hop starts.
#[inline(always)]
pub(super) fn gather<L: Lanes>(far: &Square, crossing: &Crossing, first: usize, ends: &mut Flows) {
    for part in &crossing.parts {
        for row in part.rows.clone() {
            let end = &mut ends[part.hop - first][source(row, part.shift)];
            *end = L::from_row(*end).or(L::from_row(far[row % SIDE]).shifted(-part.shift[0])).to_row();
        }
    }
}
