//! The kernel for a point with eight neighbours, which holds a whole block in registers.

use super::lanes::{Flows, Lanes, Square, truncate};
use super::spread::Spread;
use crate::graph::tiles::{AREA, SIDE, STEPS, Sheet};
use crate::search::Halt;

/// The lengths and the risks of a tile, by heading.
pub(super) type Costs<'g> = [&'g [Sheet; 8]; 2];

#[inline(always)]
pub(super) fn eight([lengths, risks]: [&[Sheet]; 2]) -> Costs<'_> {
    [&lengths.as_chunks().0[0], &risks.as_chunks().0[0]]
}

const EAST: usize = 0;
const NORTH_EAST: usize = 1;
const NORTH: usize = 2;
const NORTH_WEST: usize = 3;
const WEST: usize = 4;
const SOUTH_WEST: usize = 5;
const SOUTH: usize = 6;
const SOUTH_EAST: usize = 7;

const fn opposite(heading: usize) -> usize {
    (heading + 4) % 8
}

impl<'a> Spread<'a> {
    /// Relaxes a block, and offers the values on its border to the eight blocks around it.
    #[inline(always)]
    pub fn visit_neighbours<L: Lanes, const FORWARD: bool>(
        &mut self,
        block: u32,
        flows: &mut Flows,
    ) -> Result<(), Halt> {
        let costs = match self.net.scored_eight(block) {
            Some(costs) => costs,
            None => eight(self.score(block)?),
        };
        if FORWARD {
            weigh_forward::<L>(costs, self.sweep.factors, flows);
        } else {
            weigh_backward::<L>(costs, self.sweep.factors, flows);
        }
        if FORWARD && self.sweep.has_main_cost {
            self.sweep.main.forbid_slack_edges::<L>(self.net, block, [costs[0], costs[1]], flows);
        }
        let [left, bounds] = self.sweep.field.squares_mut(block);
        relax::<L, false>(left, bounds, flows);
        let own = &{ *left };

        self.cross_side::<L, FORWARD, EAST>(block, own, flows)?;
        self.cross_side::<L, FORWARD, NORTH>(block, own, flows)?;
        self.cross_side::<L, FORWARD, WEST>(block, own, flows)?;
        self.cross_side::<L, FORWARD, SOUTH>(block, own, flows)?;
        self.cross_corner::<FORWARD, NORTH_EAST>(block, own, flows)?;
        self.cross_corner::<FORWARD, NORTH_WEST>(block, own, flows)?;
        self.cross_corner::<FORWARD, SOUTH_WEST>(block, own, flows)?;
        self.cross_corner::<FORWARD, SOUTH_EAST>(block, own, flows)
    }

    /// The block next to another along a heading, if the sweep may enter it.
    #[inline(always)]
    fn neighbour(&mut self, block: u32, heading: usize) -> Option<u32> {
        let next =
            block.wrapping_add_signed(STEPS[heading][0] + STEPS[heading][1] * self.net.tiles.tiling.across as i32);
        self.may_enter(next, || true).then_some(next)
    }

    /// Offers the values on one side of a block to the block across, which waits for a visit if it takes any.
    #[inline(always)]
    fn cross_side<L: Lanes, const FORWARD: bool, const TOWARDS: usize>(
        &mut self,
        block: u32,
        own: &Square,
        flows: &Flows,
    ) -> Result<(), Halt> {
        let own = read_side::<L>(own, TOWARDS);
        if own.is_zero() {
            return Ok(());
        }
        let Some(next) = self.neighbour(block, TOWARDS) else { return Ok(()) };
        let offers = if FORWARD {
            offers_forward(own, flows, TOWARDS)
        } else {
            let costs = match self.net.scored_eight(next) {
                None => self.score_beside([block, next], STEPS[TOWARDS], own.greatest())?.map(eight),
                costs => costs,
            };
            let Some(costs) = costs else { return Ok(()) };
            offers_backward(own, costs, self.sweep.factors, TOWARDS)
        };
        let ([left, bounds], facing) = (self.sweep.field.squares_mut(next), opposite(TOWARDS));
        let (theirs, bound): (L, L) = (read_side(left, facing), read_side(bounds, facing));
        let taken = offers.if_above(theirs.max(bound));
        if !taken.is_zero() {
            write_side(left, facing, taken.max(theirs));
            self.sweep.enqueue(self.net, next, taken.minus(bound).greatest());
        }
        Ok(())
    }

    /// The same for the one edge at a corner.
    #[inline(always)]
    fn cross_corner<const FORWARD: bool, const TOWARDS: usize>(
        &mut self,
        block: u32,
        own: &Square,
        flows: &Flows,
    ) -> Result<(), Halt> {
        let last_if_onward = |step: i32| if step > 0 { SIDE - 1 } else { 0 };
        let (column, row) = (last_if_onward(STEPS[TOWARDS][0]), last_if_onward(STEPS[TOWARDS][1]));
        let own = own[row][column];
        if own == 0 {
            return Ok(());
        }
        let Some(next) = self.neighbour(block, TOWARDS) else { return Ok(()) };
        let far_slot = AREA - 1 - (row * SIDE + column);
        let weight = if FORWARD {
            flows[TOWARDS][row][column]
        } else {
            let costs = match self.net.scored_eight(next) {
                None => self.score_beside([block, next], STEPS[TOWARDS], own)?.map(eight),
                costs => costs,
            };
            let Some([lengths, risks]) = costs else { return Ok(()) };
            let [length, risk] = [lengths[opposite(TOWARDS)].get(far_slot), risks[opposite(TOWARDS)].get(far_slot)];
            truncate(self.sweep.factors[0] * length + self.sweep.factors[1] * risk)
        };
        self.offer(next, far_slot, own.wrapping_sub(weight));
        Ok(())
    }
}

/// Weighs a tile's edges for a sweep along them.
#[inline(always)]
fn weigh_forward<L: Lanes>([lengths, risks]: Costs<'_>, weights: [f32; 2], flows: &mut Flows) {
    for (heading, flow) in flows[..8].iter_mut().enumerate() {
        super::any_moves::weigh::<L>(&lengths[heading], &risks[heading], weights, flow);
    }
}

/// Weighs the edges within a tile for a sweep against them: each weight moves to the edge's far end.
#[inline(always)]
fn weigh_backward<L: Lanes>([lengths, risks]: Costs<'_>, weights: [f32; 2], flows: &mut Flows) {
    for row in 0..SIDE {
        macro_rules! weigh {
            ($heading:ident) => {
                L::weigh(lengths[$heading].0[row], risks[$heading].0[row], weights)
            };
        }
        flows[WEST][row] = weigh!(EAST).shift_up().to_row();
        flows[EAST][row] = weigh!(WEST).shift_down().to_row();
        if row > 0 {
            flows[SOUTH][row - 1] = weigh!(NORTH).to_row();
            flows[SOUTH_WEST][row - 1] = weigh!(NORTH_EAST).shift_up().to_row();
            flows[SOUTH_EAST][row - 1] = weigh!(NORTH_WEST).shift_down().to_row();
        }
        if row + 1 < SIDE {
            flows[NORTH][row + 1] = weigh!(SOUTH).to_row();
            flows[NORTH_WEST][row + 1] = weigh!(SOUTH_EAST).shift_up().to_row();
            flows[NORTH_EAST][row + 1] = weigh!(SOUTH_WEST).shift_down().to_row();
        }
    }
}

/// Spreads the values of a tile along its own edges until none changes. The odd rows do not depend on one
/// another, nor do the even ones, so the processor works on four at once. With `KNIGHTS`, a knight's moves count too.
#[inline(always)]
pub(super) fn relax<L: Lanes, const KNIGHTS: bool>(left: &mut Square, bounds: &Square, flows: &Flows) {
    let mut rows = super::any_moves::load::<L>(left);
    loop {
        // Hidden from the compiler, which would copy all the weights out of the loop only to spill them.
        let flows = std::hint::black_box(flows);
        let mut changes = L::ZERO;
        macro_rules! relax_rows {
            ($($row:literal)*) => {$(
                changes = changes.or(relax_row::<L, KNIGHTS, $row>(&mut rows, bounds, flows));
            )*};
        }
        relax_rows!(1 3 5 7 0 2 4 6);
        if changes.is_zero() {
            break;
        }
    }
    for (row, stored) in rows.iter().zip(left) {
        *stored = row.to_row();
    }
}

/// Gives each node of a row the best offer of its eight neighbours, and returns the bits that changed.
#[inline(always)]
fn relax_row<L: Lanes, const KNIGHTS: bool, const ROW: usize>(
    rows: &mut [L; SIDE],
    bounds: &Square,
    flows: &Flows,
) -> L {
    macro_rules! offer {
        ($from:expr, $heading:expr) => {
            rows[$from].minus(L::from_row(flows[$heading][$from]))
        };
    }
    let (mut straight, mut eastward, mut westward) = (rows[ROW], offer!(ROW, EAST), offer!(ROW, WEST));
    if let Some(above) = ROW.checked_sub(1) {
        straight = straight.max(offer!(above, SOUTH));
        (eastward, westward) = (eastward.max(offer!(above, SOUTH_EAST)), westward.max(offer!(above, SOUTH_WEST)));
    }
    if ROW + 1 < SIDE {
        let below = (ROW + 1) % SIDE;
        straight = straight.max(offer!(below, NORTH));
        (eastward, westward) = (eastward.max(offer!(below, NORTH_EAST)), westward.max(offer!(below, NORTH_WEST)));
    }
    if KNIGHTS {
        // From each row that a knight comes from: its move to the east, its move to the west, and whether they go two columns.
        macro_rules! from_rows {
            ($(($down:literal, $east:literal, $west:literal, $is_wide:literal))*) => {$(
                if let Some(from) = ROW.checked_add_signed($down).filter(|&from| from < SIDE) {
                    let (east, west) = (offer!(from, $east), offer!(from, $west));
                    let (east, west) = if $is_wide { (east.shift_up(), west.shift_down()) } else { (east, west) };
                    (eastward, westward) = (eastward.max(east), westward.max(west));
                }
            )*};
        }
        from_rows!((-2, 14, 13, false)(-1, 15, 12, true)(1, 8, 11, true)(2, 9, 10, false));
    }
    let best = straight.max(eastward.shift_up()).max(westward.shift_down()).if_above(L::from_row(bounds[ROW]));
    std::mem::replace(&mut rows[ROW], best).xor(best)
}

/// The eight values along the side of a tile that faces along a heading, from the west or the north on.
macro_rules! along_side {
    ($side:expr, |$row:ident| $line:expr) => {{
        macro_rules! line {
            ($at:literal) => {{
                let $row = $at;
                $line
            }};
        }
        let at = if $side == EAST { 7 } else { 0 };
        match $side {
            NORTH => line!(0),
            SOUTH => line!(7),
            _ => [
                line!(0)[at],
                line!(1)[at],
                line!(2)[at],
                line!(3)[at],
                line!(4)[at],
                line!(5)[at],
                line!(6)[at],
                line!(7)[at],
            ],
        }
    }};
}

#[inline(always)]
fn read_side<L: Lanes>(square: &Square, side: usize) -> L {
    L::from_row(along_side!(side, |row| square[row]))
}

#[inline(always)]
fn write_side<L: Lanes>(square: &mut Square, side: usize, values: L) {
    match side {
        NORTH => square[0] = values.to_row(),
        SOUTH => square[7] = values.to_row(),
        _ => {
            for (row, value) in square.iter_mut().zip(values.to_row()) {
                row[if side == EAST { 7 } else { 0 }] = value;
            }
        }
    }
}

/// The three headings that cross a side: straight, to the next higher lane, and to the next lower.
const fn crossing(side: usize) -> [usize; 3] {
    match side {
        EAST => [EAST, SOUTH_EAST, NORTH_EAST],
        NORTH => [NORTH, NORTH_EAST, NORTH_WEST],
        WEST => [WEST, SOUTH_WEST, NORTH_WEST],
        _ => [SOUTH, SOUTH_EAST, SOUTH_WEST],
    }
}

/// What the values on one side of a tile offer the nodes across it, along the tile's own edges.
#[inline(always)]
fn offers_forward<L: Lanes>(own: L, flows: &Flows, side: usize) -> L {
    let [straight, up, down] = crossing(side);
    macro_rules! offer {
        ($heading:ident) => {
            own.minus(L::from_row(along_side!(side, |row| flows[$heading][row])))
        };
    }
    offer!(straight).max(offer!(up).shift_up()).max(offer!(down).shift_down())
}

/// What they offer against the edges of the tile across, whose costs these are.
#[inline(always)]
fn offers_backward<L: Lanes>(own: L, [lengths, risks]: Costs<'_>, weights: [f32; 2], side: usize) -> L {
    let (facing, [straight, up, down]) = (opposite(side), crossing(side));
    macro_rules! weigh {
        ($heading:ident) => {{
            let heading = opposite($heading);
            L::weigh(
                along_side!(facing, |row| lengths[heading].0[row]),
                along_side!(facing, |row| risks[heading].0[row]),
                weights,
            )
        }};
    }
    own.minus(weigh!(straight)).max(own.shift_up().minus(weigh!(up))).max(own.shift_down().minus(weigh!(down)))
}
