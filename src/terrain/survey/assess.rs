//! Judging any given route, off the grid.

use super::judges::Outlines;
use super::leg::Leg;
use super::priced::FreeGround;
use super::straying::Straying;
use super::surveyor::Surveyor;
use crate::terrain::graphs::MapGraph;
use crate::terrain::{Climb, HeightMap, Lattice, Position, RiskEstimator, Survey, TerrainError};
use crate::vehicle::{Steering, between};

/// The worst stretch of a route is about so many metres long, or one step between nodes if that is longer.
const STRETCH: f64 = 0.8;

/// A vehicle that can back up changes direction where a route turns by more than so many radians.
const CUSP: f64 = 2.6;

/// What a given route costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The first cost: by default the metres, weighed by any [cost layer](Survey::cost_layer).
    pub length: f64,
    /// Along the ground. Where that is unknown, on the level.
    pub metres: f64,
    /// The second cost. It is infinite if the route leaves the map, crosses missing ground, is too steep, or touches what it
    /// must keep out of.
    pub risk: f64,
    /// The riskiest place within its riskiest stretch of about 0.8 m, or the first place that is impassable.
    pub worst: Position,
    /// The risk of that stretch.
    pub worst_risk: f64,
    /// How much it goes up and down, unless the map is level.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub climb: Option<Climb>,
}

impl Assessment {
    /// The probability of getting through, `exp(-risk)`.
    pub fn survival(&self) -> f64 {
        (-self.risk).exp()
    }
}

/// One piece of a route, no longer than a step between nodes.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: Position,
    metres: f64,
    length: f64,
    risk: f64,
    straying: Option<Straying>,
}

impl Piece {
    fn blocked(start: Position, metres: f64) -> Self {
        Self { start, metres, length: metres, risk: f64::INFINITY, straying: None }
    }

    /// A halt that counts as so much length.
    fn halt(start: Position, length: f64) -> Self {
        Self { start, metres: 0.0, length, risk: 0.0, straying: None }
    }
}

impl Survey {
    /// Judges the straight lines through `points`, each along its own heading, just as the edges of a graph are
    /// judged. So a route that was planned with this survey gets its own costs. Turning costs nothing.
    ///
    /// # Errors
    /// If there are no points, one is not finite, or all lie outside the map. Also as
    /// [`TerrainGraph::surveyed`](crate::terrain::TerrainGraph::surveyed).
    pub fn assess(
        &self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        points: &[Position],
    ) -> Result<Assessment, TerrainError> {
        let lattice = self.lattice(map, estimator)?;
        lattice.assess(&Surveyor::new(self, &lattice, estimator)?, points, Steering::Eight)
    }
}

impl MapGraph {
    /// Judges some lines as the graph's own routes are judged.
    pub fn assess(&self, estimator: &dyn RiskEstimator, points: &[Position]) -> Result<Assessment, TerrainError> {
        self.lattice().assess(&self.surveyor(estimator)?, points, self.steering())
    }
}

impl Lattice {
    fn assess(
        &self,
        surveyor: &Surveyor<'_>,
        points: &[Position],
        steering: Steering,
    ) -> Result<Assessment, TerrainError> {
        let &first = points.first().ok_or_else(|| TerrainError::argument("the number of points", 0, "one or more"))?;
        if let Some(point) = points.iter().find(|point| !(point.x.abs() < 1e15 && point.y.abs() < 1e15)) {
            return Err(TerrainError::argument("a point of the route", (point.x, point.y), "finite"));
        }
        if points.iter().all(|&point| self.map().cell_at(point).is_err()) {
            self.map().cell_at(first)?;
        }
        let forward = self.assess_from(surveyor, points, steering, false)?;
        if steering.prices_of_backing().is_none() {
            return Ok(forward);
        }
        // Points do not say which way the vehicle faces, so it sets off in the better way.
        let backward = self.assess_from(surveyor, points, steering, true)?;
        let is_safer = |one: &Assessment, other: &Assessment| match self.weighing().has_survival() {
            true => one.survival() > other.survival() + 0.01,
            false => one.risk.is_finite() && other.risk.is_infinite(),
        };
        let is_better =
            is_safer(&backward, &forward) || !is_safer(&forward, &backward) && backward.length < forward.length;
        Ok(if is_better { backward } else { forward })
    }

    fn assess_from(
        &self,
        surveyor: &Surveyor<'_>,
        points: &[Position],
        steering: Steering,
        mut is_backward: bool,
    ) -> Result<Assessment, TerrainError> {
        let (first, mut before) = (points[0], None);
        let standing =
            self.map().cell_at(first).is_ok() && self.is_clear(self.map().pixel(first), self.map().pixel(first));
        let mut pieces = vec![if standing { Piece::halt(first, 0.0) } else { Piece::blocked(first, 0.0) }];
        for ends in points.windows(2).filter(|ends| ends[0] != ends[1]) {
            let ([factor, toll], heading) =
                (steering.prices_of_backing().unwrap_or([1.0, 0.0]), self.leg_between([ends[0], ends[1]]).heading);
            if before.replace(heading).is_some_and(|before| toll > 0.0 && between(before, heading).abs() > CUSP) {
                is_backward = !is_backward;
                let length = self.toll_of(&self.leg_between([ends[0], ends[1]]), toll, FreeGround::Free)?;
                pieces.push(Piece::halt(ends[0], if length.is_finite() { length } else { toll }));
            }
            let line = self.pieces(surveyor, [ends[0], ends[1]], steering, is_backward)?.into_iter();
            pieces.extend(
                line.map(|piece| Piece { length: piece.length * if is_backward { factor } else { 1.0 }, ..piece }),
            );
        }
        let route: Vec<_> = pieces.iter().filter_map(|piece| piece.straying).collect();
        let (risk, step) = (pieces.iter().map(|piece| piece.risk).sum(), self.step_of_copies(steering.has_heading()));
        let straying = pieces.iter_mut().filter(|piece| piece.straying.is_some());
        straying
            .zip(surveyor.corrections(&route, risk, step, || Ok::<_, TerrainError>(()))?)
            .for_each(|(piece, more)| piece.risk += more);

        let (worst, worst_risk) = worst_stretch(&pieces);
        let total = |part: fn(&Piece) -> f64| pieces.iter().map(part).sum();
        let (length, metres, risk) =
            (total(|piece| piece.length), total(|piece| piece.metres), total(|piece| piece.risk));
        let climb = self.climb(points, steering.has_heading());
        Ok(Assessment { length, metres, risk, worst, worst_risk, climb })
    }

    /// The estimator is asked once for each step between nodes, and more often for a vehicle with a heading.
    fn pieces(
        &self,
        surveyor: &Surveyor<'_>,
        ends: [Position; 2],
        steering: Steering,
        is_backward: bool,
    ) -> Result<Vec<Piece>, TerrainError> {
        let line = self.leg_between(ends);
        if let Some(&start) = ends.iter().find(|&&end| self.map().cell_at(end).is_err()) {
            return Ok(vec![Piece::blocked(start, line.level)]);
        }
        let legs: Vec<Leg> =
            self.legs_along(ends, steering.has_heading()).map(|leg| Leg { is_backward, ..leg }).collect();
        let step = if steering.has_heading() { self.fine_step() } else { f64::INFINITY };
        // Such a vehicle faces along a line between two of its waypoints only at the middle.
        let facing_along =
            |leg: &Leg| if steering.has_heading() { Leg { ends: [leg.at(1, 2); 2], ..*leg } } else { *leg };
        let is_clear = |leg: &Leg| self.is_clear(leg.ends[0], leg.ends[1]) && !self.is_barred_on(&facing_along(leg));
        let parts = |leg: &Leg| ((leg.level / step).ceil() as usize).max(1);
        let open: Vec<_> = legs.iter().copied().filter(is_clear).collect();
        let fine: Vec<_> = open.iter().flat_map(|leg| leg.in_parts(parts(leg))).collect();
        let mut risks = surveyor.risks(&fine, Outlines::Unchecked)?.into_iter();
        let piece = |leg: &Leg| {
            let start = self.map().position(leg.ends[0]);
            let Some(risk) = is_clear(leg).then(|| risks.by_ref().take(parts(leg)).sum()) else {
                return Ok(Piece::blocked(start, leg.level));
            };
            let metres = self.length(leg);
            let [length, risk] = self.costs_of(leg, [metres, risk], FreeGround::Free)?;
            Ok(Piece { start, metres, length, risk, straying: None })
        };
        let mut pieces = legs.iter().map(piece).collect::<Result<Vec<_>, TerrainError>>()?;
        let straying = surveyor.straying(&legs, pieces.iter().map(|piece| piece.risk))?;
        for (piece, straying) in pieces.iter_mut().zip(straying) {
            (piece.risk, piece.straying) = (piece.risk + straying.risk, Some(straying));
        }
        Ok(pieces)
    }
}

fn worst_stretch(pieces: &[Piece]) -> (Position, f64) {
    if let Some(blocked) = pieces.iter().find(|piece| piece.risk == f64::INFINITY) {
        return (blocked.start, f64::INFINITY);
    }
    let (mut worst, mut most, mut first, mut length, mut risk) = (0..=0, 0.0, 0, 0.0, 0.0);
    for (last, piece) in pieces.iter().enumerate() {
        (length, risk) = (length + piece.metres, risk + piece.risk);
        while length > STRETCH && first < last {
            (length, risk, first) = (length - pieces[first].metres, risk - pieces[first].risk, first + 1);
        }
        if risk > most {
            (worst, most) = (first..=last, risk);
        }
    }
    let riskiest = pieces[worst].iter().rev().max_by(|a, b| a.risk.total_cmp(&b.risk));
    (riskiest.unwrap_or(&pieces[0]).start, most)
}
