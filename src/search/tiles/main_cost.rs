//! A finished sweep of the main cost, whose tight edges a sweep of the secondary cost keeps to.

use super::Tiled;
use super::field::Field;
use super::kernel::{Flows, Square};
use super::lanes::{Lanes, truncate};
use crate::graph::{AREA, NodeMap, SIDE, STEPS, TileCosts};

/// The state of a tile whose bounds have made way for its tight edges: a bit for each heading.
const MARKED: i32 = -2;

/// Going back along tight edges pays for up to so many nodes for each tile that was swept.
const NODES_A_TILE: usize = 4;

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
    /// If they are few: the nodes from which tight edges lead to a goal, as a bit for each in its tile.
    pub leading_to_goals: Option<NodeMap<u32, u64>>,
}

impl MainCost {
    /// Makes every edge from a tile impassable that is not tight.
    #[inline(always)]
    pub fn forbid_slack_edges<L: Lanes>(
        &mut self,
        net: &Tiled<'_>,
        tile: u32,
        costs: [&TileCosts; 2],
        flows: &mut Flows,
    ) {
        if self.field.state(tile) != Some(MARKED) {
            self.mark::<L>(net, tile, costs);
        }
        for (flows, marks) in flows.iter_mut().zip(&self.field.squares(tile)[1]) {
            for (heading, flow) in flows.iter_mut().enumerate() {
                *flow = L::from_row(*flow).where_bit(L::from_row(*marks), heading, i32::MAX).to_row();
            }
        }
    }

    /// Tight edges lead to every node swept. Unless many routes tie, those that lead on to `goals` are far fewer.
    pub fn nodes_leading_to(&self, net: &Tiled<'_>, goals: &[u32]) -> Option<NodeMap<u32, u64>> {
        let left_at =
            |node| Some(self.field.left_at(node)).filter(|&left| left >= self.least).unwrap_or(self.otherwise);
        let (mut found, mut allowance) = (NodeMap::<u32, u64>::default(), NODES_A_TILE * self.field.admitted().len());
        let mut open: Vec<u32> = goals.iter().copied().filter(|&goal| left_at(goal) == self.least).collect();
        while let Some(node) = open.pop() {
            let (bits, bit) = (found.entry(node / AREA as u32).or_default(), 1 << (node as usize % AREA));
            if std::mem::replace(bits, *bits | bit) & bit != 0 {
                continue;
            }
            allowance = allowance.checked_sub(1)?;
            let own = left_at(node);
            for (heading, from) in (0..8).map(|heading| (heading, net.step_back(node, heading))) {
                // Beyond the grid there is no edge. From a tile that is not scored yet, there may be.
                if left_at(from) >= own && self.field.state(from / AREA as u32).is_some() {
                    let [length, risk] = net.tiles.costs(from / AREA as u32)?.map(|costs| costs.get(from, heading));
                    let weight = truncate(self.factors[0] * length + self.factors[1] * risk);
                    open.extend((left_at(from) - weight == own).then_some(from));
                }
            }
        }
        Some(found)
    }

    /// A lower bound on the risk from each node of a tile to the goals, if the sweep [gives one](Self::bounds_risk).
    #[inline(always)]
    pub fn risks_onward(&self, tile: u32) -> [f32; AREA] {
        let mut risks = [0.0; AREA];
        if self.bounds_risk {
            // Less than converting to a float, and weighing that, can add.
            let unit = (1.0 - 4.0 * f32::EPSILON) / self.factors[1];
            for (risk, &left) in risks.iter_mut().zip(self.field.left_in(tile).unwrap_or(UNREACHED).as_flattened()) {
                *risk = (self.limit - left.max(self.least)) as f32 * unit;
            }
        }
        risks
    }

    /// Whether an edge is tight. The second sweep must have reached its start.
    #[inline(always)]
    pub fn is_tight(&self, from: u32, heading: usize) -> bool {
        let is_marked = self.field.state(from / AREA as u32) == Some(MARKED);
        is_marked && self.field.squares(from / AREA as u32)[1].as_flattened()[from as usize % AREA] >> heading & 1 != 0
    }

    #[inline(always)]
    fn mark<L: Lanes>(&mut self, net: &Tiled<'_>, tile: u32, [lengths, risks]: [&TileCosts; 2]) {
        let (around, mut marks) = (self.around(net, tile), Square::default());
        for (row, marks) in marks.iter_mut().enumerate() {
            for (heading, [across, down]) in STEPS.into_iter().enumerate() {
                let weights = L::weigh(lengths.0[row][heading], risks.0[row][heading], self.factors).to_row();
                let here = &around[row + 1][1..=SIDE];
                let there = &around[(row as i32 + 1 + down) as usize][(1 + across) as usize..][..SIDE];
                let (near, far) = if self.is_backward { (there, here) } else { (here, there) };
                for lane in 0..SIDE {
                    marks[lane] |= i32::from(near[lane].wrapping_sub(weights[lane]) == far[lane]) << heading;
                }
            }
        }
        if self.field.state(tile) == Some(0) {
            self.field.admit(tile);
        }
        self.field.squares_mut(tile)[1] = marks;
        self.field.set_state(tile, MARKED);
    }

    /// What is left at the nodes of a tile, and at those that border on it.
    #[inline(always)]
    fn around(&self, net: &Tiled<'_>, tile: u32) -> [[i32; SIDE + 2]; SIDE + 2] {
        let square = |heading| self.field.left_in(net.tiles.tiling.neighbour(tile, heading)).unwrap_or(UNREACHED);
        let own = self.field.left_in(tile).unwrap_or(UNREACHED);
        let bands = [[square(3), square(2), square(1)], [square(4), own, square(0)], [square(5), square(6), square(7)]];
        let mut around = [[0; SIDE + 2]; SIDE + 2];
        for (place, line) in around.iter_mut().enumerate() {
            let ([west, middle, east], row) = (bands[place.div_ceil(SIDE)], (place + SIDE - 1) % SIDE);
            line[1..=SIDE].copy_from_slice(&middle[row]);
            (line[0], line[SIDE + 1]) = (west[row][SIDE - 1], east[row][0]);
        }
        for left in around.as_flattened_mut() {
            *left = if *left >= self.least { *left } else { self.otherwise };
        }
        around
    }
}
