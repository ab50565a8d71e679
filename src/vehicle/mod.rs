//! How vehicles move between the nodes of a grid. This is geometry alone, and knows no ground.
//!
//! [`Moves`] are a table of [`Curve`]s. A [`Stencil`] says which nodes' hazards make up a curve's risk, and [`Masks`] say
//! which cells an [`Outline`] sweeps along it.

mod basis;
mod curve;
mod masks;
mod outline;
mod stencil;

pub(crate) use self::basis::Basis;
pub(crate) use self::curve::{Curve, Piece, between};
pub(crate) use self::masks::Masks;
pub(crate) use self::outline::{Outline, Run, cover};
pub(crate) use self::stencil::{Compass, Stencil, Tap};
use crate::graph::tiles::{Hop, STEPS, step};

/// The changes of heading that one move with a radius makes, in sixteenths to the left, each with how many moves make it.
const TURNS: [(u8, usize); 6] = [(1, 2), (15, 2), (2, 1), (14, 1), (4, 1), (12, 1)];

/// No move is longer than so many steps. It only is where the radius is far larger than the whole map.
const FURTHEST: f64 = 100.0;

/// The sixteen [`step`]s, all in one round from east.
pub(crate) fn step_along(heading: usize) -> [i32; 2] {
    step(heading / 2 + 8 * (heading % 2))
}

/// The sets of moves that there are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Steering {
    /// A point that turns freely, and steps to so many neighbours.
    Eight,
    Sixteen,
    /// Straight on, or an eighth of a turn on the spot, with wheels so many metres apart.
    Spot(f64),
    /// Forward arcs of this radius, between sixteen headings.
    Radius(f64),
}

impl Steering {
    /// Whether the vehicle has a heading, which it must turn to change.
    pub fn has_heading(self) -> bool {
        matches!(self, Self::Spot(_) | Self::Radius(_))
    }
}

/// One way to leave a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub hop: Hop,
    pub curve: Curve,
}

/// The moves of a vehicle on one grid.
#[derive(Debug)]
pub(crate) struct Moves {
    pub steering: Steering,
    pub basis: Basis,
    /// The radians on the ground of each heading. A point has one, which means nothing.
    pub headings: Vec<f64>,
    /// Heading by heading. Each has equally many, of which the first is straight on.
    pub all: Vec<Move>,
}

impl Moves {
    pub fn new(steering: Steering, basis: Basis) -> Self {
        let headings = match steering {
            Steering::Eight | Steering::Sixteen => vec![0.0],
            Steering::Spot(_) => STEPS.map(|step| basis.bearing(step)).into(),
            Steering::Radius(_) => (0..16).map(|heading| basis.bearing(step_along(heading))).collect(),
        };
        let mut moves = Self { steering, basis, headings, all: Vec::new() };
        let hops: Vec<_> = (0..moves.headings.len() as u8).flat_map(|heading| moves.hops_from(heading)).collect();
        let with_curve = |hop: Hop| Move { hop, curve: moves.curve(hop).unwrap_or_else(|| moves.line(hop.offset)) };
        moves.all = hops.into_iter().map(with_curve).collect();
        moves
    }

    fn hops_from(&self, from: u8) -> Vec<Hop> {
        let straight = |offset| Hop { from, to: from, offset };
        match self.steering {
            Steering::Eight => (0..8).map(step).map(straight).collect(),
            Steering::Sixteen => (0..16).map(step).map(straight).collect(),
            Steering::Spot(_) => {
                let [left, right] = [1, 7].map(|turn| Hop { from, to: (from + turn) % 8, offset: [0; 2] });
                vec![straight(STEPS[usize::from(from)]), left, right]
            }
            Steering::Radius(radius) => {
                let ahead = straight(step_along(from.into()));
                // Where a grid has too few turns, the step ahead stands in for them.
                let turns = TURNS.iter().flat_map(|&(turn, count)| {
                    let shortest = self.shortest_turns([from, (from + turn) % 16], count, radius);
                    shortest.into_iter().chain(std::iter::repeat(ahead)).take(count)
                });
                [ahead].into_iter().chain(turns).collect()
            }
        }
    }

    /// The shortest way that the vehicle can make a hop, of any length.
    pub fn curve(&self, hop: Hop) -> Option<Curve> {
        let [east, north] = self.basis.on_ground(hop.offset);
        let [start, end] = [hop.from, hop.to].map(|heading| self.headings[usize::from(heading)]);
        match self.steering {
            Steering::Eight | Steering::Sixteen => Some(self.line(hop.offset)),
            Steering::Spot(track) => Some(Curve::on_the_spot(start, [east, north, end], track)),
            Steering::Radius(radius) => Curve::dubins(start, [east, north, end], radius),
        }
    }

    fn line(&self, offset: [i32; 2]) -> Curve {
        Curve::line(self.basis.bearing(offset), self.basis.distance(offset))
    }

    /// So many of the shortest hops between two headings.
    fn shortest_turns(&self, [from, to]: [u8; 2], count: usize, radius: f64) -> Vec<Hop> {
        let [columns, rows] =
            [[1, 0], [0, 1]].map(|step| (2.0 * radius / self.basis.distance(step) + 3.0).min(FURTHEST) as i32);
        // On cells far larger than the radius, a loop on the spot would be the shortest.
        let facings = [from, to].map(|heading| self.headings[usize::from(heading)].sin_cos());
        let is_ahead = |&(metres, offset): &(f64, [i32; 2])| {
            let [east, north] = self.basis.on_ground(offset);
            facings.iter().all(|(sin, cos)| east * cos + north * sin > 0.36 * metres)
        };
        let offsets = (-rows..=rows).flat_map(|down| (-columns..=columns).map(move |across| [across, down]));
        let mut ends: Vec<_> = offsets.map(|offset| (self.basis.distance(offset), offset)).filter(is_ahead).collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));

        let arc = radius * between(self.headings[usize::from(from)], self.headings[usize::from(to)]).abs();
        let longest = FURTHEST * self.basis.distance([1, 0]).max(self.basis.distance([0, 1]));
        let mut shortest: Vec<(f64, Hop)> = Vec::new();
        for (metres, offset) in ends {
            // No curve is shorter than its chord, or than the arc that makes its turn.
            if shortest.get(count - 1).map_or(longest, |last| last.0) < metres.max(0.999 * arc) {
                break;
            }
            let hop = Hop { from, to, offset };
            if let Some(length) = self.curve(hop).map(|curve| curve.length()).filter(|&length| length <= longest) {
                shortest.insert(shortest.partition_point(|known| known.0 <= length), (length, hop));
            }
        }
        shortest.into_iter().take(count).map(|(_, hop)| hop).collect()
    }

    /// The heading nearest to so many radians.
    pub fn nearest(&self, radians: f64) -> u8 {
        let off = |heading: &usize| between(self.headings[*heading], radians).abs();
        (0..self.headings.len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_move_ends_on_its_node_and_faces_along_its_heading() {
        for basis in [Basis([[0.2, 0.0], [0.0, -0.2]]), Basis([[0.3, 0.2], [0.1, -0.4]])] {
            for (steering, count) in [(Steering::Sixteen, 16), (Steering::Spot(0.5), 24), (Steering::Radius(1.0), 144)]
            {
                let moves = Moves::new(steering, basis);
                assert_eq!(moves.all.len(), count);
                for Move { hop, curve } in &moves.all {
                    let ([x, y, heading], [east, north]) = (curve.at(curve.length()), basis.on_ground(hop.offset));
                    assert!((x - east).hypot(y - north) < 1e-6, "{hop:?}");
                    assert!(
                        !steering.has_heading() || between(heading, moves.headings[usize::from(hop.to)]).abs() < 1e-6
                    );
                }
            }
        }
    }
}
