//! Exact poses at the ends of a trip.
//!
//! The kernels only know the stances of the lattice. So a stance near each exact pose stands in for it, and is then an
//! *anchor*. It loses its moves, and has curves between the pose itself and the stances around in their place.

use std::collections::{BTreeMap, BTreeSet};

use super::{MapGraph, Stance};
use crate::graph::tiles::{Unscored, Watch};
use crate::search::Direction;
use crate::terrain::{Node, Pose, Position, RiskEstimator};

#[derive(Clone, Copy)]
struct Anchor {
    pose: Pose,
    /// Forward for a start, and backward for a goal.
    direction: Direction,
}

/// The exact poses of a trip, by the stances that stand in for them.
#[derive(Clone, Default)]
pub(crate) struct Anchors(BTreeMap<Stance, Anchor>);

impl MapGraph {
    /// Adds anchors for a start or a goal, and returns their stances. Without a `heading` there is one for each of the
    /// lattice's, of which one faces along the line to the `other` end of the leg.
    pub fn anchor(
        &self,
        anchors: &mut Anchors,
        (position, heading): (Position, Option<f64>),
        other: Option<Position>,
        direction: Direction,
    ) -> Vec<Stance> {
        let way =
            other.filter(|&other| other != position).map(|other| self.lattice.map().units().offset(position, other));
        let sign = if direction == Direction::Forward { 1.0 } else { -1.0 };
        let exact = heading.or(way.map(|[east, north]| (sign * north).atan2(sign * east)));
        let nearest = exact.map(|radians| self.moves.nearest(radians));

        // A curve counts as no shorter than the line between its nodes, so the node nearest to the other end serves best.
        let distance = |node: &Node| {
            let [east, north] =
                self.lattice.map().units().offset(other.unwrap_or(position), self.lattice.position(*node));
            east.hypot(north)
        };
        let mut nodes: Vec<_> = self.nodes_around(position, 1.0).collect();
        nodes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        nodes.extend(self.nodes_around(position, 3.0));

        let facings = (0..self.moves.facings()).filter(|&facing| heading.is_none() || Some(facing) == nearest);
        let stances = facings.filter_map(|facing| {
            let radians = exact.filter(|_| Some(facing) == nearest).unwrap_or(self.moves.headings[usize::from(facing)]);
            let mut near = nodes.iter().map(|&node| Stance { node, heading: facing });
            let stance = near.find(|stance| !anchors.0.contains_key(stance))?;
            anchors.0.insert(stance, Anchor { pose: Pose::new(position, radians), direction });
            Some(stance)
        });
        stances.collect()
    }

    /// This graph with its anchors. If routes may also pass through them, each has curves both ways.
    pub fn anchored(self, anchors: &Anchors, are_passed: bool) -> Self {
        let mut direct = self.direct.unscored();
        for (&stance, anchor) in &anchors.0 {
            direct.anchors.insert(stance, anchor.pose);
            for direction in [Direction::Forward, Direction::Backward] {
                if are_passed || direction == anchor.direction {
                    direct.fans.extend(self.fan(stance, anchor.pose, direction));
                }
                for ends in self.moves_at(stance, direction) {
                    let names = (0..self.hops.per_plane() as u8).filter(|&name| self.curve_of((ends, name)).is_some());
                    direct.closed.extend(names.map(|name| (ends, name)));
                }
            }
        }
        Self { direct: direct.into(), ..self }
    }

    /// Scores the tiles of the moves that anchors lose, so that those can be [amended](Self::amended).
    pub fn score_around_anchors(&self, estimator: &dyn RiskEstimator, watch: Watch<'_>) -> Result<(), Unscored> {
        let tiles = self.direct.closed.iter().map(|([from, _], _)| self.lattice.tiling().slot_of(from.node.index()).0);
        tiles
            .filter(|&tile| self.costs().get(tile).is_none())
            .try_for_each(|tile| self.score(estimator, tile, &Vec::new, watch))
    }

    /// The nodes that lie under so many `steps` from a position, along the rows and along the columns.
    fn nodes_around(&self, position: Position, steps: f64) -> impl Iterator<Item = Node> + use<> {
        let (pixel, reach) =
            (self.lattice.map().pixel(position), self.lattice.stride().map(|cells| cells * (steps - 1e-6)));
        self.lattice.nodes_in([0, 1].map(|axis| pixel[axis] - reach[axis]..=pixel[axis] + reach[axis]))
    }

    /// The ends of the curves that leave an anchor or, backward, that enter it. They lead to where a move does from the stances
    /// around, and to where two do from the anchor's own.
    fn fan(&self, stance: Stance, pose: Pose, direction: Direction) -> impl Iterator<Item = [Stance; 2]> {
        let far = usize::from(direction == Direction::Forward);
        let onward = move |near: Stance| {
            self.moves_at(near, direction).map(move |ends| ends[far]).filter(move |end| end.node != near.node)
        };
        let in_each_gear =
            |node, heading| self.moves.in_each_gear(heading).map(move |heading| Stance { node, heading });
        let headings = [-0.2, 0.2].map(|turn| self.moves.nearest(pose.heading + turn));
        let around =
            self.nodes_around(pose.position, 1.0).flat_map(|node| headings.map(|heading| in_each_gear(node, heading)));
        let own = in_each_gear(stance.node, stance.heading);
        let ends: BTreeSet<_> =
            around.flatten().chain(own.clone()).chain(own.flat_map(onward)).flat_map(onward).collect();
        ends.into_iter()
            .filter(move |&end| end != stance)
            .map(move |end| if far == 1 { [stance, end] } else { [end, stance] })
    }
}
