//! A finished sweep of the main cost, whose tight edges a sweep of the secondary cost keeps to.

use super::field::Field;
use super::lanes::{Flows, Lanes, Square, truncate};
use super::{Tiled, any_moves};
use crate::graph::NodeMap;
use crate::graph::tiles::{AREA, SIDE, Sheet};
use crate::search::{Direction, Step};

/// The state of a block whose bounds have made way for its tight edges: a bit for each hop.
const MARKED: i32 = -2;

/// Going back along tight edges pays for up to so many nodes for each block that was swept.
const NODES_A_BLOCK: usize = 4;

const UNREACHED: &Square = &[[0; SIDE]; SIDE];

/// An exact sweep of the main cost.
#[derive(Debug, Default)]
pub(super) struct MainCost {
    pub field: Field,
    pub factors: [f32; 2],
    /// What its roots had left, and whether they were the goals.
    pub limit: i32,
    pub is_backward: bool,
    /// Whether it holds the risk from each node to the goals of the query under way.
    pub bounds_risk: bool,
    /// Any node that has less left than `least`, or was not reached, counts as having `otherwise`.
    pub least: i32,
    pub otherwise: i32,
    /// If they are few: the nodes from which tight edges lead to a goal, as a bit for each in its block.
    pub leading_to_goals: Option<NodeMap<u32, u64>>,
    /// Room for what is left at the far end of each hop from a block.
    ends: Box<Flows>,
}

impl MainCost {
    /// Makes every hop from a block impassable that is not tight.
    #[inline(always)]
    pub fn forbid_slack_edges<L: Lanes>(
        &mut self,
        net: &Tiled<'_>,
        block: u32,
        costs: [&[Sheet]; 2],
        flows: &mut Flows,
    ) {
        if self.field.state(block) != Some(MARKED) {
            self.mark::<L>(net, block, costs);
        }
        let marks = &self.field.squares(block)[1];
        for (place, flow) in flows[..net.tiles.hops.per_plane()].iter_mut().enumerate() {
            for (flow, marks) in flow.iter_mut().zip(marks) {
                *flow = L::from_row(*flow).where_bit(L::from_row(*marks), place, i32::MAX).to_row();
            }
        }
    }

    /// Tight edges lead to every node swept. Unless many routes tie, those that lead on to `goals` are far fewer.
    pub fn nodes_leading_to(&self, net: &Tiled<'_>, goals: &[u32]) -> Option<NodeMap<u32, u64>> {
        let (mut found, mut allowance) = (NodeMap::<u32, u64>::default(), NODES_A_BLOCK * self.field.admitted().len());
        let mut open: Vec<u32> = goals.iter().copied().filter(|&goal| self.left_at(goal) == self.least).collect();
        while let Some(node) = open.pop() {
            let (bits, bit) = (found.entry(node / AREA as u32).or_default(), 1 << (node as usize % AREA));
            if std::mem::replace(bits, *bits | bit) & bit != 0 {
                continue;
            }
            allowance = allowance.checked_sub(1)?;
            let (hops, own) = (net.tiles.hops, self.left_at(node));
            for (hop, from) in
                hops.entering(net.plane_of(node / AREA as u32)).map(|hop| (hop, hops.step_back(node, hop)))
            {
                // Beyond the grid there is no edge. From a tile that is not scored yet, there may be.
                if self.left_at(from) >= own && self.field.state(from / AREA as u32).is_some() {
                    let costs = net.scored(from / AREA as u32)?.map(|costs| costs[hop].get(from as usize));
                    open.extend(self.is_tight(from, node, costs).then_some(from));
                }
            }
            net.each_leap(Direction::Backward, node, |leap| {
                open.extend(self.is_tight(leap.from, node, leap.costs).then_some(leap.from));
            });
        }
        Some(found)
    }

    /// A lower bound on the risk from each node of a block to the goals, if the sweep [gives one](Self::bounds_risk).
    #[inline(always)]
    pub fn risks_onward(&self, block: u32) -> [f32; AREA] {
        let mut risks = [0.0; AREA];
        if self.bounds_risk {
            // Less than converting to a float, and weighing that, can add.
            let unit = (1.0 - 4.0 * f32::EPSILON) / self.factors[1];
            for (risk, &left) in risks.iter_mut().zip(self.field.left_in(block).unwrap_or(UNREACHED).as_flattened()) {
                *risk = (self.limit - left.max(self.least)) as f32 * unit;
            }
        }
        risks
    }

    /// What counts as left at a node that has so much.
    #[inline(always)]
    fn counted(&self, left: i32) -> i32 {
        if left >= self.least { left } else { self.otherwise }
    }

    #[inline(always)]
    fn left_at(&self, node: u32) -> i32 {
        self.counted(self.field.left_at(node))
    }

    /// Whether an edge of this `weight` is tight, given what counts as left at its start and at its end.
    #[inline(always)]
    fn spans(&self, start: i32, end: i32, weight: i32) -> bool {
        let (near, far) = if self.is_backward { (end, start) } else { (start, end) };
        near.wrapping_sub(weight) == far
    }

    /// Whether an edge with these costs is tight.
    #[inline(always)]
    pub fn is_tight(&self, from: u32, to: u32, [length, risk]: [f32; 2]) -> bool {
        self.spans(self.left_at(from), self.left_at(to), truncate(self.factors[0] * length + self.factors[1] * risk))
    }

    /// Whether a step along a hop is tight. The second sweep must have reached its start.
    #[inline(always)]
    pub fn is_marked(&self, step: Step) -> bool {
        self.field.state(step.from / AREA as u32) == Some(MARKED) && self.marks_of(step.from) >> step.place & 1 != 0
    }

    /// A bit for each tight hop from a node, whose block must have been marked.
    #[inline(always)]
    pub fn marks_of(&self, node: u32) -> i32 {
        self.field.squares(node / AREA as u32)[1].as_flattened()[node as usize % AREA]
    }

    #[inline(always)]
    pub fn mark<L: Lanes>(&mut self, net: &Tiled<'_>, block: u32, [lengths, risks]: [&[Sheet]; 2]) {
        let (plane, mut marks) = (net.plane_of(block), Square::default());
        let hops = net.tiles.hops.leaving(plane);
        self.ends[..hops.len()].fill(Square::default());
        for crossing in net.tiles.hops.crossings(true, plane) {
            if let Some(far) = self.field.left_in(block.wrapping_add(crossing.blocks)) {
                any_moves::gather::<L>(far, crossing, hops.start, &mut self.ends);
            }
        }
        let own = self.field.left_in(block).unwrap_or(UNREACHED);
        for (place, hop) in hops.enumerate() {
            for (row, marks) in marks.iter_mut().enumerate() {
                let weights = L::weigh(lengths[hop].0[row], risks[hop].0[row], self.factors).to_row();
                for lane in 0..SIDE {
                    let [start, end] = [self.counted(own[row][lane]), self.counted(self.ends[place][row][lane])];
                    marks[lane] |= i32::from(self.spans(start, end, weights[lane])) << place;
                }
            }
        }
        if self.field.state(block) == Some(0) {
            self.field.admit(block);
        }
        self.field.squares_mut(block)[1] = marks;
        self.field.set_state(block, MARKED);
    }
}
