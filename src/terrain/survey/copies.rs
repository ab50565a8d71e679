//! The risk of straying along a whole route, from copies of the vehicle that drive it.
//!
//! A leg by itself can only count the chance of straying into a hazard for its own metres. But a post of a few centimetres stops all
//! who meet it, and along a wall those who stray are the same for a while. So copies drive past hazards that are sharp.
//!
//! They also drive the two ends. There a vehicle can be on ground that no line beside the route shows, or miss a hazard altogether.

use super::leg::Leg;
use super::straying::Straying;
use super::surveyor::Surveyor;
use crate::terrain::{Position, TerrainError};
use crate::vehicle::{COPIES, Offsets, REACH, Wandering};

/// Copies also drive the legs within so many metres of one that is exposed.
const MARGIN: f64 = 0.3;

/// A route with more risk than this keeps its estimate, and a copy with more than that drives no further.
const HOPELESS: f64 = 4.5;
const LOST: f64 = 8.0;

/// The measured risk is shared out by the legs' estimates and this much more, so evenly where they are all zero.
const LEAST_WEIGHT: f64 = 1e-9;

impl Surveyor<'_> {
    /// What must be added to the risk of each leg of a `route`, whose estimates add up to this `risk`. Copies are judged at least every
    /// `step` metres, and `watch` can end the work before each leg.
    pub fn corrections<E: From<TerrainError>>(
        &self,
        route: &[Straying],
        risk: f64,
        step: f64,
        mut watch: impl FnMut() -> Result<(), E>,
    ) -> Result<Vec<f64>, E> {
        let places = places_along(route);
        let is_end = self.ends_of(route, &places);
        let driven = if risk < HOPELESS { to_drive(route, &places, &is_end) } else { Vec::new() };
        let estimate: f64 = driven.iter().map(|&at| route[at].risk).sum();
        let own: f64 = driven.iter().map(|&at| route[at].own).sum();
        let (mut wandering, mut copies) = (Wandering::default(), [0.0; COPIES]);
        for &at in &driven {
            watch()?;
            let leg = &route[at].leg;
            self.drive(leg, [0.0, advance(leg)].map(|metres| wandering.at(places[at] + metres)), step, &mut copies)?;
        }
        // The estimate counts as one more copy, so that a risk too rare or too great for them to measure is not lost.
        let survivors = copies.iter().map(|risk| (own - risk).exp()).sum::<f64>() + (-estimate).exp();
        // Between the ends, copies must cross whatever the route crosses, so only the ends can become safer.
        let own_at_ends = |at: usize| if is_end[at] { route[at].own } else { 0.0 };
        let avoidable: f64 = driven.iter().map(|&at| own_at_ends(at)).sum();
        let measured = (-(survivors / (COPIES + 1) as f64).ln()).max(-avoidable);

        let weight = |at: usize| if measured < 0.0 { own_at_ends(at) } else { route[at].risk + LEAST_WEIGHT };
        let weights: f64 = driven.iter().map(|&at| weight(at)).sum();
        let mut corrections = vec![0.0; route.len()];
        for at in driven {
            corrections[at] = measured * weight(at) / weights - route[at].risk;
        }
        Ok(corrections)
    }

    /// Whether each leg is so near an end of the route that a vehicle may start or stop beyond it. That only matters to survival.
    fn ends_of(&self, route: &[Straying], places: &[f64]) -> Vec<bool> {
        let has_survival = self.lattice.weighing().has_survival();
        let reach = REACH * self.survey.tracking_error;
        let length: f64 = route.iter().map(|part| advance(&part.leg)).sum();
        let is_near = |start: f64, metres: f64| start < reach || start + metres > length - reach;
        route.iter().zip(places).map(|(part, &start)| has_survival && is_near(start, advance(&part.leg))).collect()
    }

    /// Adds a leg to the `risks` of the copies, which have these `offsets` at its two ends. Each is judged as `assess` would judge it.
    fn drive(
        &self,
        leg: &Leg,
        offsets: [Offsets; 2],
        step: f64,
        risks: &mut [f64; COPIES],
    ) -> Result<(), TerrainError> {
        let (map, error) = (self.lattice.map(), self.survey.tracking_error);
        let ends = leg.ends.map(|end| map.position(end));
        let metric = map.metric_at(ends[0]);
        let (mut parts, mut drivers) = (Vec::new(), Vec::new());
        for copy in (0..COPIES).filter(|&copy| risks[copy] < LOST) {
            let line = self.lattice.leg_between([0, 1].map(|end| {
                let [x, y] = metric.on_map(offsets[end][copy].map(|deviations| deviations * error));
                Position::new(ends[end].x + x, ends[end].y + y)
            }));
            let line = if advance(leg) > 0.0 {
                Leg { is_backward: leg.is_backward, ..line }
            } else {
                Leg { ends: line.ends, ..*leg }
            };
            parts.extend(line.in_parts((line.level / step).max(line.steps).ceil() as usize));
            drivers.resize(parts.len(), copy);
        }
        for ((part, hazard), copy) in parts.iter().zip(self.hazards_along(&parts)?).zip(drivers) {
            risks[copy] += part.level * hazard;
        }
        Ok(())
    }
}

/// The metres that a leg gets along. A turn on the spot gets nowhere.
fn advance(leg: &Leg) -> f64 {
    if leg.ends[0] == leg.ends[1] { 0.0 } else { leg.level }
}

/// The metres from the start of a route to that of each leg.
fn places_along(route: &[Straying]) -> Vec<f64> {
    let place =
        |metres: &mut f64, straying: &Straying| Some(std::mem::replace(metres, *metres + advance(&straying.leg)));
    route.iter().scan(0.0, place).collect()
}

/// Which legs are at an end, exposed, or near one that is exposed, in order.
fn to_drive(route: &[Straying], places: &[f64], is_end: &[bool]) -> Vec<usize> {
    let exposed: Vec<_> = (0..route.len()).filter(|&at| route[at].is_exposed).map(|at| places[at]).collect();
    let is_near = |&at: &usize| {
        let next = exposed.partition_point(|&place| place < places[at] - MARGIN);
        exposed.get(next).is_some_and(|&place| place <= places[at] + MARGIN)
    };
    (0..route.len()).filter(|at| is_end[*at] || is_near(at)).filter(|&at| route[at].leg.level > 0.0).collect()
}
