//! Curves on the ground: whether they are open, and what they truly cost.

use std::f64::consts::PI;

use super::judges::Outlines;
use super::leg::Leg;
use super::priced::FreeGround;
use super::straying::Straying;
use super::surveyor::Surveyor;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Lattice, TerrainError};
use crate::vehicle::{Curve, Outline, Piece};

/// The most radians between two waypoints on an arc, and the most nodes, which is a diagonal.
const WAYPOINT_TURN: f64 = PI / 18.0;
const WAYPOINT_STEP: f64 = 1.42;

/// An outline is taken to sweep all between two poses that are so many radians apart.
pub(crate) const OUTLINE_TURN: f64 = PI / 60.0;

/// A curve is judged every so many metres, if its cells and its nodes are that fine, and every so many radians.
const FINE_STEP: f64 = 0.04;
const FINE_TURN: f64 = PI / 12.0;

/// So many pieces of a curve are judged at a time, until it has cost more than it may.
const PIECES_A_BATCH: usize = 8;

/// What a curve truly costs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Judgement {
    pub costs: [f64; 2],
    /// The plain metres along the ground.
    pub metres: f64,
    /// The risk from each waypoint to the next.
    pub risks: Vec<f64>,
    /// The part of the risk that straying adds to each leg.
    pub straying: Vec<Straying>,
}

/// Whether some costs are at `most` some others.
pub(crate) fn fits(costs: [f64; 2], most: [f64; 2]) -> bool {
    costs[0] <= most[0] && costs[1] <= most[1]
}

impl Lattice {
    /// A curve from one waypoint to the next.
    pub(crate) fn pieces_of(&self, curve: &Curve) -> impl Iterator<Item = Piece> + use<> {
        curve.pieces(
            WAYPOINT_STEP * self.basis().spacing(),
            if curve.turns_on_the_spot() { FINE_TURN } else { WAYPOINT_TURN },
        )
    }

    /// The pixels at the ends of a piece of a curve from a pixel.
    pub(crate) fn ends_of_piece(&self, start: Pixel, piece: &Piece) -> [Pixel; 2] {
        let stride = self.stride();
        piece
            .points()
            .map(|point| self.basis().on_grid(point))
            .map(|nodes| [0, 1].map(|axis| start[axis] + nodes[axis] * stride[axis]))
    }

    /// That piece as a leg, which heads as the vehicle does at its start.
    fn leg_of(&self, start: Pixel, piece: &Piece) -> Leg {
        let (ends, travel, is_backward) =
            (self.ends_of_piece(start, piece), piece.part.travel, piece.part.is_backward());
        if piece.part.is_on_the_spot() || travel < 1e-3 {
            return Leg {
                ends,
                level: travel,
                heading: piece.course(0),
                is_backward,
                steps: travel / self.basis().spacing(),
                heights: None,
            };
        }
        // Where the map's scale varies, the chord says how it has changed the piece.
        let ([from, to], chord) = (piece.points(), self.leg_between(ends.map(|end| self.map().position(end))));
        let (east, north) = (to[0] - from[0], to[1] - from[1]);
        let heading = piece.course(0) + crate::vehicle::between(north.atan2(east), chord.heading);
        Leg { ends, level: travel * chord.level / east.hypot(north), heading, is_backward, ..chord }
    }

    /// The most metres between the poses at which copies of a vehicle are judged.
    pub(crate) fn step_of_copies(&self, has_heading: bool) -> f64 {
        if has_heading { 3.0 * self.fine_step() } else { f64::INFINITY }
    }

    /// The metres from one pose to the next at which a route with turns is judged.
    pub(crate) fn fine_step(&self) -> f64 {
        let (spacing, cell) = (self.basis().spacing(), self.map().cell_size()[0]);
        FINE_STEP.min(spacing / 2.0).max(cell / 4.0).max(spacing / 64.0)
    }
}

impl Surveyor<'_> {
    /// Whether a curve from a pixel keeps to the map and to known ground, out of where it must, and with all of the
    /// vehicle's outline off barriers and a floor plan's obstacles.
    pub fn is_open(&self, start: Pixel, curve: &Curve) -> bool {
        let lattice = self.lattice;
        let per_metre = lattice.map().basis().per_metre();
        let is_open = |piece: Piece| {
            let ([from, to], bulge) = (lattice.ends_of_piece(start, &piece), piece.bulge(0.0));
            lattice.map().cell_under(to).is_some()
                && lattice.is_known([from, to], per_metre.map(|cells| cells * bulge))
                && !lattice.is_kept_out(from, to, bulge)
        };
        lattice.pieces_of(curve).all(is_open)
            && self.floor.is_none_or(|floor| floor.has_room_for(lattice.map().position(start), curve))
            && !lattice.is_barred_along(start, curve)
    }

    /// What an open curve from a pixel costs, if that is at `most` so much.
    pub fn true_costs(&self, start: Pixel, curve: &Curve, most: [f64; 2]) -> Result<Option<Judgement>, TerrainError> {
        self.judge_curve(start, curve, self.lattice.fine_step(), most)
    }

    /// Its two costs by the estimator at fewer poses, for the many curves that a search may or may not take.
    pub fn rough_costs(&self, start: Pixel, curve: &Curve) -> Result<[f64; 2], TerrainError> {
        self.costs_every(3.0 * self.lattice.fine_step(), start, curve)
    }

    /// Its two costs by the estimator at poses that lie at most a `step` of so many metres apart.
    pub fn costs_every(&self, step: f64, start: Pixel, curve: &Curve) -> Result<[f64; 2], TerrainError> {
        let judgement = self.judge_curve(start, curve, step, [f64::INFINITY; 2])?;
        Ok(judgement.map_or([0.0, f64::INFINITY], |judgement| judgement.costs))
    }

    /// Asks the estimator every `step` metres. Lengths take longer steps, since finer bumps are roughness.
    fn judge_curve(
        &self,
        start: Pixel,
        curve: &Curve,
        step: f64,
        most: [f64; 2],
    ) -> Result<Option<Judgement>, TerrainError> {
        let (lattice, pieces) = (self.lattice, Vec::from_iter(self.lattice.pieces_of(curve)));
        let halt = Leg {
            ends: [start; 2],
            level: 0.0,
            heading: curve.at(0.0)[2],
            is_backward: false,
            steps: 0.0,
            heights: None,
        };
        let toll = if curve.toll > 0.0 { lattice.toll_of(&halt, curve.toll, FreeGround::Charged)? } else { 0.0 };
        let mut sum = Judgement { costs: [toll, 0.0], ..Judgement::default() };
        for batch in pieces.chunks(PIECES_A_BATCH) {
            let fine = batch.iter().flat_map(|piece| piece.pieces(step, FINE_TURN));
            let mut risks = self
                .risks(&Vec::from_iter(fine.map(|piece| lattice.leg_of(start, &piece))), Outlines::Clear)?
                .into_iter();
            let legs: Vec<_> = batch.iter().map(|piece| lattice.leg_of(start, piece)).collect();
            for (piece, leg) in batch.iter().zip(&legs) {
                let (metres, risk) =
                    (lattice.length(leg), risks.by_ref().take(piece.pieces(step, FINE_TURN).count()).sum());
                // Waypoints show only the chord, so that must not be too steep either.
                let risk = if lattice.is_too_steep(&Leg { level: leg.level * piece.straightness(), ..*leg }) {
                    f64::INFINITY
                } else {
                    risk
                };
                let [length, risk] = lattice.costs_of(leg, [metres, risk], FreeGround::Charged)?;
                sum.costs = [sum.costs[0] + length * curve.factor(&piece.part), sum.costs[1] + risk];
                sum.metres += metres;
                sum.risks.push(risk);
            }
            if self.strays() && fits(sum.costs, most) {
                for straying in self.straying(&legs, sum.risks[sum.straying.len()..].iter().copied())? {
                    sum.risks[sum.straying.len()] += straying.risk;
                    sum.costs[1] += straying.risk;
                    sum.straying.push(straying);
                }
            }
            if !fits(sum.costs, most) {
                return Ok(None);
            }
        }
        Ok(fits(sum.costs, most).then_some(sum))
    }
}

/// The cells of the map that the centre of a vehicle may touch along a curve from this `origin`.
pub(crate) fn centre_line(lattice: &Lattice, curve: &Curve, origin: Pixel) -> Vec<crate::vehicle::Run> {
    let (point, basis) = (Outline::round(0.0), lattice.map().basis());
    lattice.pieces_of(curve).flat_map(|piece| point.swept(piece, origin, basis)).collect()
}
