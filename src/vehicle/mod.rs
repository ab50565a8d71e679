//! How vehicles move between the nodes of a grid. This is geometry alone, and knows no ground.
//!
//! [`Moves`] are a table of [`Curve`]s. A [`Stencil`] says which nodes' hazards make up a curve's risk, and [`Masks`] say
//! which cells an [`Outline`] sweeps along it.

mod basis;
mod curve;
mod masks;
mod outline;
mod polygon;
mod reeds_shepp;
mod stencil;
mod straying;
mod wandering;

pub(crate) use self::basis::Basis;
use self::curve::Place;
pub(crate) use self::curve::{Curve, Part, Piece, between, turned};
pub(crate) use self::masks::Masks;
pub(crate) use self::outline::{Outline, Run, Shape, box_of_cover, cover};
pub(crate) use self::stencil::{Compass, Stencil, Tap};
pub(crate) use self::straying::{REACH, offsets, risk_of_straying};
pub(crate) use self::wandering::{COPIES, Offsets, Wandering};
use crate::graph::tiles::{Hop, STEPS, step};

/// The changes of heading that one move with a radius makes, in sixteenths to the left, each with how many moves make it.
const TURNS: [(u8, usize); 6] = [(1, 2), (15, 2), (2, 1), (14, 1), (4, 1), (12, 1)];

/// A vehicle that can back up has each move twice, and gets round tight corners by changing direction. With only these, its
/// routes are about 0.3 % longer, and take 0.6 of the time.
const TURNS_IN_EACH_GEAR: [(u8, usize); 4] = [(1, 1), (15, 1), (2, 1), (14, 1)];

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
    /// The same arcs forward and backward. A metre backward counts as `factor` metres.
    Reversing {
        radius: f64,
        factor: f64,
    },
}

impl Steering {
    /// Whether the vehicle has a heading, which it must turn to change.
    pub fn has_heading(self) -> bool {
        !matches!(self, Self::Eight | Self::Sixteen)
    }

    pub fn radius(self) -> Option<f64> {
        match self {
            Self::Radius(radius) | Self::Reversing { radius, .. } => Some(radius),
            _ => None,
        }
    }

    /// The metres that a metre backward counts as, and those that a change of direction does, if it can back up. A change
    /// costs what backing half a radius adds, and a little more, so that it is never free.
    pub fn prices_of_backing(self) -> Option<[f64; 2]> {
        let Self::Reversing { radius, factor } = self else { return None };
        Some([factor, radius * ((factor - 1.0) / 2.0 + 1.0 / 200.0)])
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
    /// The radians on the ground of each heading. A point has one, which means nothing. A vehicle that can back up has
    /// all its headings twice: forward, and then backward.
    pub headings: Vec<f64>,
    /// Heading by heading. Each has equally many, of which the first is straight on.
    pub all: Vec<Move>,
}

impl Moves {
    pub fn new(steering: Steering, basis: Basis) -> Self {
        Self::with_turns(steering, basis, &TURNS)
    }

    fn with_turns(steering: Steering, basis: Basis, turns: &[(u8, usize)]) -> Self {
        let headings = match steering {
            Steering::Eight | Steering::Sixteen => vec![0.0],
            Steering::Spot(_) => STEPS.map(|step| basis.bearing(step)).into(),
            Steering::Radius(_) => (0..16).map(|heading| basis.bearing(step_along(heading))).collect(),
            Steering::Reversing { radius, .. } => {
                return Self::with_turns(Steering::Radius(radius), basis, &TURNS_IN_EACH_GEAR).with_reverse(steering);
            }
        };
        let mut moves = Self { steering, basis, headings, all: Vec::new() };
        let hops: Vec<_> =
            (0..moves.headings.len() as u8).flat_map(|heading| moves.hops_from(heading, turns)).collect();
        let with_curve = |hop: Hop| Move { hop, curve: moves.curve(hop).unwrap_or_else(|| moves.line(hop.offset)) };
        moves.all = hops.into_iter().map(with_curve).collect();
        moves
    }

    /// These forward moves in both gears, and a change of gear from each stance.
    fn with_reverse(self, steering: Steering) -> Self {
        let [backing, toll] = steering.prices_of_backing().unwrap_or_default();
        let backward = |&Move { hop, curve }: &Move| {
            let mut curve = curve.backward();
            curve.backing = backing;
            Move { hop: Hop { from: hop.from + 16, to: hop.to + 16, offset: hop.offset.map(|by| -by) }, curve }
        };
        let both: Vec<_> = self.all.iter().copied().chain(self.all.iter().map(backward)).collect();
        let with_change = |moves: &[Move]| {
            let from = moves[0].hop.from;
            let mut curve = Curve::line(self.headings[usize::from(from % 16)], 0.0);
            curve.toll = toll;
            [moves, &[Move { hop: Hop { from, to: (from + 16) % 32, offset: [0; 2] }, curve }]].concat()
        };
        let all = both.chunks(self.all.len() / 16).flat_map(with_change).collect();
        Self { steering, basis: self.basis, headings: self.headings.repeat(2), all }
    }

    fn hops_from(&self, from: u8, turns: &[(u8, usize)]) -> Vec<Hop> {
        let straight = |offset| Hop { from, to: from, offset };
        match self.steering {
            Steering::Eight => (0..8).map(step).map(straight).collect(),
            Steering::Sixteen => (0..16).map(step).map(straight).collect(),
            Steering::Spot(_) => {
                let [left, right] = [1, 7].map(|turn| Hop { from, to: (from + turn) % 8, offset: [0; 2] });
                vec![straight(STEPS[usize::from(from)]), left, right]
            }
            Steering::Radius(radius) | Steering::Reversing { radius, .. } => {
                let ahead = straight(step_along(from.into()));
                // Where a grid has too few turns, the step ahead stands in for them.
                let turns = turns.iter().flat_map(|&(turn, count)| {
                    let shortest = self.shortest_turns([from, (from + turn) % 16], count, radius);
                    shortest.into_iter().chain(std::iter::repeat(ahead)).take(count)
                });
                [ahead].into_iter().chain(turns).collect()
            }
        }
    }

    /// The shortest way that the vehicle can make a hop, of any length.
    fn curve(&self, hop: Hop) -> Option<Curve> {
        let [east, north] = self.basis.on_ground(hop.offset);
        let [start, end] = [hop.from, hop.to].map(|heading| self.headings[usize::from(heading)]);
        self.curve_to(start, [east, north, end], [None; 2])
    }

    /// The cheapest way from the origin and a `heading` to a place. Either end may be bound to a direction, and is then
    /// backward or not.
    pub fn curve_to(&self, heading: f64, to: Place, are_backward: [Option<bool>; 2]) -> Option<Curve> {
        match self.steering {
            Steering::Eight | Steering::Sixteen => {
                Some(Curve::line(to[1].atan2(to[0]), (to[0] * to[0] + to[1] * to[1]).sqrt()))
            }
            Steering::Spot(track) => Some(Curve::on_the_spot(heading, to, track)),
            Steering::Radius(radius) => Curve::dubins(heading, to, radius),
            Steering::Reversing { radius, .. } => {
                let [backing, toll] = self.steering.prices_of_backing()?;
                let priced = |&(mut curve): &Curve| {
                    (curve.backing, curve.toll) = (backing, toll * curve.changes_of_direction(are_backward) as f64);
                    curve
                };
                reeds_shepp::cheapest(heading, to, radius, |curve| priced(curve).cost()).as_ref().map(priced)
            }
        }
    }

    /// For a move backward, the move forward that takes the same way facing the other end, if there is one.
    pub fn forward_twin(&self, Move { hop, curve }: &Move) -> Option<usize> {
        let (from, to) = (hop.from.checked_sub(16)?, hop.to.checked_sub(16)?);
        let twin = Hop { from: (from + 8) % 16, to: (to + 8) % 16, offset: hop.offset };
        let middles = |other: &Curve| [curve, other].map(|curve| curve.at(curve.length() / 2.0));
        let is_same_way = |[one, other]: [Place; 2]| (one[0] - other[0]).hypot(one[1] - other[1]) < 1e-6;
        self.all.iter().position(|step| step.hop == twin && is_same_way(middles(&step.curve)))
    }

    /// How many ways the vehicle can face.
    pub fn facings(&self) -> u8 {
        self.headings.len().min(16) as u8
    }

    /// The headings that face as one does: itself, and the same in any other gear.
    #[cfg(feature = "files")]
    pub fn in_each_gear(&self, heading: u8) -> impl Iterator<Item = u8> + Clone + use<> {
        (heading % self.facings()..self.headings.len() as u8).step_by(self.facings().into())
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

    /// The first heading nearest to so many radians.
    pub fn nearest(&self, radians: f64) -> u8 {
        let off = |heading: &usize| between(self.headings[*heading], radians).abs();
        (0..self.facings().into()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_move_ends_on_its_node_and_faces_along_its_heading() {
        for basis in [Basis([[0.2, 0.0], [0.0, -0.2]]), Basis([[0.3, 0.2], [0.1, -0.4]])] {
            let reversing = Steering::Reversing { radius: 1.0, factor: 2.0 };
            for (steering, count) in
                [(Steering::Sixteen, 16), (Steering::Spot(0.5), 24), (Steering::Radius(1.0), 144), (reversing, 192)]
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
