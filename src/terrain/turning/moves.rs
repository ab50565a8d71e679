//! The few moves that join the stances of a lattice.

use std::f64::consts::{PI, TAU};

use super::dubins::{Curve, Place};
use crate::graph::STEPS;

/// The columns and rows along each of sixteen headings.
const SIXTEEN: [[i32; 2]; 16] = [
    [1, 0],
    [2, -1],
    [1, -1],
    [1, -2],
    [0, -1],
    [-1, -2],
    [-1, -1],
    [-2, -1],
    [-1, 0],
    [-2, 1],
    [-1, 1],
    [-1, 2],
    [0, 1],
    [1, 2],
    [1, 1],
    [2, 1],
];

/// The most radians between two poses that are judged along an arc.
const FINE: f64 = PI / 18.0;

/// The changes of heading that one move makes, in sixteenths to the left, each with how many moves make it.
const TURNS: [(u8, usize); 6] = [(1, 2), (15, 2), (2, 1), (14, 1), (4, 1), (12, 1)];

/// The metres east and north of one column, and of one row.
pub(super) type Basis = [[f64; 2]; 2];

/// One way to leave a stance.
#[derive(Clone, Debug)]
pub(super) struct Move {
    /// The columns and rows that it goes, and the heading that it ends with.
    pub offset: [i32; 2],
    pub heading: u8,
    /// From its start to its end: columns, rows, and radians on the ground.
    pub poses: Vec<[f64; 3]>,
    /// For a turn on the spot, the metres that its wheels travel.
    pub travel: Option<f64>,
}

/// The moves from each heading.
#[derive(Clone, Debug)]
pub(super) struct Moves {
    /// The radians on the ground of each heading.
    pub angles: Vec<f64>,
    pub from: Vec<Vec<Move>>,
    basis: Basis,
    /// Zero on the spot.
    pub radius: f64,
}

impl Moves {
    /// Straight on, or an eighth of a turn to either side, judged at so many headings.
    pub fn on_the_spot(basis: Basis, track: f64, headings_a_turn: usize) -> Self {
        let angles = angles(basis, &STEPS);
        let from = (0..8).map(|heading| {
            let (offset, angle) = (STEPS[heading], angles[heading]);
            let poses = vec![[0.0, 0.0, angle], [offset[0].into(), offset[1].into(), angle]];
            let turn = |next: usize| {
                let turn = between(angle, angles[next]);
                let poses =
                    (0..=headings_a_turn).map(|at| [0.0, 0.0, angle + turn * at as f64 / headings_a_turn as f64]);
                Move {
                    offset: [0; 2],
                    heading: next as u8,
                    poses: poses.collect(),
                    travel: Some(turn.abs() * track / 2.0),
                }
            };
            vec![
                Move { offset, heading: heading as u8, poses, travel: None },
                turn((heading + 1) % 8),
                turn((heading + 7) % 8),
            ]
        });
        Self { from: from.collect(), angles, basis, radius: 0.0 }
    }

    /// The shortest Dubins curves of this radius that end on a node, for each of the [`TURNS`].
    pub fn with_radius(basis: Basis, radius: f64) -> Self {
        let mut moves = Self { angles: angles(basis, &SIXTEEN), from: Vec::new(), basis, radius };
        let from = |heading: u8| {
            let turns =
                TURNS.iter().flat_map(|&(turn, count)| moves.shortest_turns(heading, (heading + turn) % 16, count));
            moves.along([heading; 2], SIXTEEN[usize::from(heading)]).into_iter().chain(turns).collect()
        };
        moves.from = (0..16).map(from).collect();
        moves
    }

    /// The Dubins curve between two headings, to the node so many columns and rows away.
    pub fn curve(&self, headings: [u8; 2], offset: [i32; 2]) -> Option<Curve> {
        let ([east, north], [start, end]) =
            (on_ground(self.basis, offset), headings.map(|heading| self.angles[usize::from(heading)]));
        Curve::shortest(start, [east, north, end], self.radius)
    }

    /// That curve as a move.
    pub fn along(&self, headings: [u8; 2], offset: [i32; 2]) -> Option<Move> {
        let places = self.curve(headings, offset)?.places(1.42 * self.spacing()[0].min(self.spacing()[1]), FINE);
        let mut poses: Vec<_> = places.into_iter().map(|place| on_lattice(self.basis, place)).collect();
        poses.last_mut()?[..2].copy_from_slice(&offset.map(f64::from));
        Some(Move { offset, heading: headings[1], poses, travel: None })
    }

    /// The metres to the node so many columns and rows away.
    pub fn distance(&self, offset: [i32; 2]) -> f64 {
        let [east, north] = on_ground(self.basis, offset);
        (east * east + north * north).sqrt()
    }

    fn spacing(&self) -> [f64; 2] {
        [[1, 0], [0, 1]].map(|offset| self.distance(offset))
    }

    /// So many of the shortest moves between two headings.
    fn shortest_turns(&self, start: u8, end: u8, count: usize) -> Vec<Move> {
        let [columns, rows] = self.spacing().map(|metres| (2.0 * self.radius / metres).min(99.0) as i32 + 3);
        let offsets = (-rows..=rows).flat_map(|down| (-columns..=columns).map(move |across| [across, down]));
        // On cells far larger than the radius, a loop on the spot would be the shortest.
        let is_ahead = |&offset: &[i32; 2]| {
            let [east, north] = on_ground(self.basis, offset);
            offset != [0; 2]
                && [start, end]
                    .iter()
                    .all(|&heading| between(self.angles[usize::from(heading)], north.atan2(east)).abs() < 1.2)
        };
        let mut ends: Vec<_> = offsets
            .filter(is_ahead)
            .filter_map(|offset| Some((self.curve([start, end], offset)?.length(), offset)))
            .collect();
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        ends.into_iter().take(count).filter_map(|(_, offset)| self.along([start, end], offset)).collect()
    }

    /// The heading nearest to so many radians.
    pub fn nearest(&self, radians: f64) -> u8 {
        let off = |heading: &usize| between(self.angles[*heading], radians).abs();
        (0..self.angles.len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0) as u8
    }
}

fn angles(basis: Basis, steps: &[[i32; 2]]) -> Vec<f64> {
    steps.iter().map(|&step| on_ground(basis, step)).map(|[east, north]| north.atan2(east)).collect()
}

fn on_ground([column, row]: Basis, [across, down]: [i32; 2]) -> [f64; 2] {
    [0, 1].map(|axis| f64::from(across) * column[axis] + f64::from(down) * row[axis])
}

fn on_lattice([[a, d], [b, e]]: Basis, [east, north, heading]: Place) -> [f64; 3] {
    let determinant = a * e - b * d;
    [(e * east - b * north) / determinant, (a * north - d * east) / determinant, heading]
}

/// The turn from one heading to another, the short way round.
pub(super) fn between(from: f64, to: f64) -> f64 {
    (to - from + PI).rem_euclid(TAU) - PI
}
