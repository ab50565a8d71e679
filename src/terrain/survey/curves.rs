//! Curves on the ground: whether they are open, and what they truly cost.

use std::f64::consts::PI;

use super::judges::Outlines;
use super::leg::Leg;
use super::surveyor::Surveyor;
use crate::terrain::maps::grid::Pixel;
use crate::terrain::{Lattice, Node, TerrainError};
use crate::vehicle::{Curve, Outline, Piece};

/// The most radians between two waypoints on an arc, and the most nodes, which is a diagonal.
const WAYPOINT_TURN: f64 = PI / 18.0;
const WAYPOINT_STEP: f64 = 1.42;

/// An outline is taken to sweep all between two poses that are so many radians apart.
pub(crate) const OUTLINE_TURN: f64 = PI / 60.0;

/// A curve is judged every so many metres, if its cells and its nodes are that fine, and every so many radians.
const FINE_STEP: f64 = 0.04;
const FINE_TURN: f64 = PI / 12.0;

impl Lattice {
    /// A curve from one waypoint to the next.
    pub(crate) fn pieces_of(&self, curve: &Curve) -> impl Iterator<Item = Piece> + use<> {
        curve.pieces(WAYPOINT_STEP * self.basis().spacing(), WAYPOINT_TURN)
    }

    /// The pixels at the ends of a piece of a curve from a node.
    pub(crate) fn ends_of_piece(&self, node: Node, piece: &Piece) -> [Pixel; 2] {
        let (start, stride) = (self.pixel(node), self.stride());
        piece
            .points()
            .map(|point| self.basis().on_grid(point))
            .map(|nodes| [0, 1].map(|axis| start[axis] + nodes[axis] * stride[axis]))
    }

    /// That piece as a leg, which faces as the vehicle does at its start.
    fn leg_of(&self, node: Node, piece: &Piece) -> Leg {
        let ends = self.ends_of_piece(node, piece);
        if piece.is_on_the_spot {
            return Leg {
                ends,
                level: piece.travel,
                heading: piece.ends[0][2],
                steps: piece.travel / self.basis().spacing(),
            };
        }
        // Where the map's scale varies, the chord says how it has changed the piece.
        let ([from, to], chord) = (piece.points(), self.leg_between(ends.map(|end| self.map().position(end))));
        let (east, north) = (to[0] - from[0], to[1] - from[1]);
        let heading = piece.ends[0][2] + crate::vehicle::between(north.atan2(east), chord.heading);
        Leg { ends, level: piece.travel * chord.level / east.hypot(north), heading, ..chord }
    }

    /// The metres from one pose to the next at which a route with turns is judged.
    pub(crate) fn fine_step(&self) -> f64 {
        let (spacing, cell) = (self.basis().spacing(), self.map().cell_size()[0]);
        FINE_STEP.min(spacing / 2.0).max(cell / 4.0).max(spacing / 64.0)
    }

    /// The same for the many curves that a search may or may not take.
    pub(crate) fn rough_step(&self) -> f64 {
        3.0 * self.fine_step()
    }
}

impl Surveyor<'_> {
    /// Whether a curve from a node keeps to the map and to known ground, out of where it must, and with all of the
    /// vehicle's outline off a floor plan's obstacles.
    pub fn is_open(&self, node: Node, curve: &Curve) -> bool {
        let lattice = self.lattice;
        let per_metre = lattice.map().basis().per_metre();
        let is_open = |piece: Piece| {
            let ([from, to], bulge) = (lattice.ends_of_piece(node, &piece), piece.bulge(0.0));
            lattice.map().cell_under(to).is_some()
                && lattice.is_known([from, to], per_metre.map(|cells| cells * bulge))
                && !lattice.is_kept_out(from, to, bulge)
        };
        lattice.pieces_of(curve).all(is_open)
            && self.floor.is_none_or(|floor| floor.has_room_for(lattice.position(node), curve))
    }

    /// The two costs of an open curve from a node, by the estimator every `step` metres.
    pub fn true_costs(&self, node: Node, curve: &Curve, step: f64) -> Result<[f64; 2], TerrainError> {
        let lattice = self.lattice;
        let fine: Vec<_> = curve.pieces(step, FINE_TURN).map(|piece| lattice.leg_of(node, &piece)).collect();
        let risk = self.risks(&fine, Outlines::Clear)?.into_iter().sum();
        // Lengths take longer steps, since finer bumps are roughness.
        let legs = lattice.pieces_of(curve).map(|piece| lattice.leg_of(node, &piece));
        let costs = legs.map(|leg| lattice.weighing().costs(leg.ends, [lattice.length(&leg), 0.0]));
        Ok(costs.fold([0.0, risk], |sum, costs| [sum[0] + costs[0], sum[1] + costs[1]]))
    }
}

/// The cells of the map that the centre of a vehicle may touch along a curve from this `origin`.
pub(crate) fn centre_line(lattice: &Lattice, curve: &Curve, origin: Pixel) -> Vec<crate::vehicle::Run> {
    lattice.pieces_of(curve).flat_map(|piece| Outline::Point.swept(&piece, origin, &lattice.map().basis())).collect()
}
