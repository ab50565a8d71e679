//! The stretches that a route is made of, and the waypoints along them.

use super::finish::Edge;
use super::{Track, Waypoint};
use crate::terrain::graphs::MapGraph;
use crate::terrain::survey::curves::Judgement;
use crate::terrain::survey::straying::Straying;
use crate::terrain::{Pose, Stance};
use crate::vehicle::{Curve, Part, between};

/// An edge of a route or a cut across several, with its true costs.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub edge: Edge,
    /// A point has none, and goes straight.
    pub curve: Option<Curve>,
    judgement: Judgement,
}

impl Stretch {
    pub fn straight(edge: Edge, costs: [f64; 2], straying: Vec<Straying>) -> Self {
        Self { edge, curve: None, judgement: Judgement { costs, straying, ..Judgement::default() } }
    }

    pub fn curved(edge: Edge, curve: Curve, judgement: Judgement) -> Self {
        Self { edge, curve: Some(curve), judgement }
    }

    pub fn unjudged(edge: Edge, curve: Option<Curve>) -> Self {
        Self { edge, curve, judgement: Judgement::default() }
    }

    pub fn costs(&self) -> [f64; 2] {
        self.judgement.costs
    }

    /// Adds the next of some `corrections` to the risk of each leg that strays.
    pub(super) fn correct(&mut self, corrections: impl Iterator<Item = f64>) {
        let Judgement { costs, risks, straying, .. } = &mut self.judgement;
        for (leg, more) in corrections.take(straying.len()).enumerate() {
            costs[1] = (costs[1] + more).max(0.0);
            risks.get_mut(leg).into_iter().for_each(|risk| *risk = (*risk + more).max(0.0));
        }
    }
}

/// What straying adds to each leg of some stretches.
pub(super) fn straying(stretches: &[Stretch]) -> Vec<Straying> {
    stretches.iter().flat_map(|stretch| &stretch.judgement.straying).copied().collect()
}

/// The costs of some stretches together.
pub(super) fn total(stretches: &[Stretch]) -> [f64; 2] {
    stretches.iter().map(Stretch::costs).fold([0.0; 2], |sum, costs| [sum[0] + costs[0], sum[1] + costs[1]])
}

impl MapGraph {
    /// The track from a stance along some stretches.
    pub(super) fn track_along(&self, start: Stance, stretches: &[Stretch]) -> Track {
        let (lattice, [length, risk]) = (self.lattice(), total(stretches));
        if !self.steering().has_heading() {
            let nodes = [start].into_iter().chain(stretches.iter().map(|stretch| stretch.edge.0[1])).map(Stance::node);
            let (mut track, mut so_far) = (lattice.track_through((length, risk), nodes), 0.0);
            for (waypoint, more) in track
                .waypoints
                .iter_mut()
                .zip([0.0].into_iter().chain(stretches.iter().map(|stretch| stretch.costs()[1])))
            {
                so_far += more;
                waypoint.risk = Some(so_far);
            }
            return track;
        }
        let waypoints = self.waypoints_along(start, stretches);
        let track = Track { waypoints, has_headings: true, ..Track::new(length, risk, lattice.map().units(), []) };
        let track = lattice.measured(track);
        match self.steering().prices_of_backing() {
            Some(_) => Track { metres: Some(stretches.iter().map(|stretch| stretch.judgement.metres).sum()), ..track },
            None => track,
        }
    }

    /// A waypoint at the start, and one after each piece of some curves. Of the pieces of one turn on the spot, only the last has one.
    fn waypoints_along(&self, start: Stance, stretches: &[Stretch]) -> Vec<Waypoint> {
        let (lattice, mut before) = (self.lattice(), 0.0);
        let mut waypoints = vec![self.waypoint(self.pose(start), 0.0, None)];
        for Stretch { edge: ([from, to], _), curve, judgement } in stretches {
            let (mut pieces, mut risks) =
                (curve.iter().flat_map(|curve| lattice.pieces_of(curve)).peekable(), judgement.risks.iter());
            let mut so_far = before;
            before += judgement.costs[1];
            while let Some(piece) = pieces.next() {
                so_far = before.min(so_far + risks.next().unwrap_or(&0.0));
                let (pose, risk) = match pieces.peek() {
                    Some(next) if piece.part.is_on_the_spot() && next.part.is_on_the_spot() => continue,
                    Some(_) => {
                        let position = lattice.map().position(lattice.ends_of_piece(self.pixel(*from), &piece)[1]);
                        (Pose::new(position, piece.ends[1][2]), so_far)
                    }
                    None => (self.pose(*to), before),
                };
                let last = waypoints.len() - 1;
                waypoints[last] = waypoints[last].driving(&piece.part);
                waypoints.push(self.waypoint(pose, risk, Some(&piece.part)));
            }
        }
        waypoints
    }

    fn waypoint(&self, Pose { position, heading }: Pose, risk: f64, arrival: Option<&Part>) -> Waypoint {
        let height = self.lattice().ground().height_at(position).unwrap_or(0.0).into();
        // A heading that was given comes back as it was.
        let heading = if heading.abs() <= std::f64::consts::PI { heading } else { between(0.0, heading) };
        let waypoint = Waypoint { risk: Some(risk), ..Waypoint::new(Pose::new(position, heading), height) };
        arrival.map_or(waypoint, |part| waypoint.driving(part))
    }
}

impl Waypoint {
    fn driving(self, part: &Part) -> Self {
        Self { is_reversing: part.is_backward(), curvature: part.curvature(), ..self }
    }
}
