//! A tracking error in the search: the survey's answers, blurred.

use super::MapGraph;
use super::field::{Around, AroundTile};
use crate::graph::tiles::{AREA, Sheet, Tile};
use crate::terrain::survey::straying::chance_of_a_metre;
use crate::terrain::{Lattice, Node};
use crate::vehicle::{Moves, Tap, offsets, risk_of_straying, step_along};

/// How the chances around each of a graph's courses add up. Its courses are a point's steps, or the headings of the hazard field.
pub(super) struct Blur {
    taps: Vec<Vec<Tap>>,
    /// The most columns and rows that they reach.
    pub reach: [u32; 2],
}

impl Blur {
    /// `None` if the vehicle is never nearer to another node than to its own.
    pub fn new(error: f64, moves: &Moves, lattice: &Lattice) -> Option<Self> {
        let courses: Vec<_> = match moves.steering.has_heading() {
            _ if error == 0.0 => return None,
            true => (0..16).map(step_along).collect(),
            false => moves.all.iter().map(|step| step.hop.offset).collect(),
        };
        let basis = lattice.basis();
        let taps: Vec<_> = courses.into_iter().map(|course| offsets(error, basis.bearing(course), basis)).collect();
        let reach = Tap::reach(taps.iter().flatten());
        (reach != [0; 2]).then_some(Self { taps, reach })
    }

    /// A blank tile for the survey's own answers. It has the sheets of a `plain` one, and then the chance of a metre on each course.
    pub fn blank(&self, plain: &[Sheet]) -> Tile {
        plain.iter().copied().chain(self.taps.iter().map(|_| Sheet::filled(0.0))).collect()
    }
}

impl MapGraph {
    /// The level length of a point's step from the first node of a tile.
    fn level_length(&self, tile: u32, hop: usize) -> f64 {
        let (first, step) = (Node(self.lattice.tiling().index(tile, 0)), &self.moves.all[hop]);
        step.curve.length() * self.stretch(first, step.hop.offset)
    }

    /// Works out the chances of a point's steps, after their risks and their lengths.
    pub(super) fn add_chances(&self, tile: u32, sheets: &mut [Sheet]) {
        let (costs, chances) = sheets.split_at_mut(2 * self.hops.len());
        for (hop, (chances, risks)) in chances.iter_mut().zip(costs).enumerate() {
            let metres = self.level_length(tile, hop);
            (0..AREA).for_each(|slot| chances.set(slot, chance_of_a_metre(f64::from(risks.get(slot)) / metres) as f32));
        }
    }

    /// The survey's answers for a tile, with the risk of straying added. Those around it must be there.
    pub(super) fn blurred(&self, blur: &Blur, tile: u32) -> Vec<Sheet> {
        let (mut sheets, _) = self.surveyed().draft(tile);
        let own = sheets.split_off(sheets.len() - blur.taps.len());
        let chances = sheets.len()..sheets.len() + own.len();
        let around = AroundTile::new(self.surveyed(), self.lattice.tiling(), tile, blur.reach, chances);
        for (course, (taps, own)) in blur.taps.iter().zip(own).enumerate() {
            if around.is_even(course) {
                continue;
            }
            let is_step = self.templates.is_none();
            let metres = if is_step { self.level_length(tile, course) } else { 1.0 };
            for (slot, mean) in around.sum(course, taps.iter().copied()).into_iter().enumerate() {
                let more = metres * risk_of_straying(own.get(slot).into(), mean.into());
                if more > 0.0 {
                    let risk = f64::from(sheets[course].get(slot)) + more;
                    sheets[course]
                        .set(slot, if is_step { self.lattice.weighing().rounded([0.0, risk])[1] } else { risk as f32 });
                }
            }
        }
        sheets
    }

    /// Whether the costs of its edges are estimates, so that a route must be judged for its own.
    pub fn is_estimated(&self) -> bool {
        self.steering().has_heading() || self.survey.tracking_error > 0.0
    }
}
