//! Judging any given route, off the grid.

use super::judges::Outlines;
use super::leg::Leg;
use super::surveyor::Surveyor;
use crate::terrain::graphs::MapGraph;
use crate::terrain::{HeightMap, Lattice, Position, RiskEstimator, Survey, TerrainError};

/// The worst stretch of a route is about so many metres long, or one step between nodes if that is longer.
const STRETCH: f64 = 0.8;

/// What a given route costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// The first cost: the metres, weighed by any [cost layer](Survey::cost_layer).
    pub length: f64,
    /// Along the ground. Where that is unknown, on the level.
    pub metres: f64,
    /// Infinite if the route leaves the map, crosses missing ground or touches what it must keep out of.
    pub risk: f64,
    /// The riskiest place within its riskiest stretch of about 0.8 m, or the first place that is impassable.
    pub worst: Position,
    /// The risk of that stretch.
    pub worst_risk: f64,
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
}

impl Piece {
    fn blocked(start: Position, metres: f64) -> Self {
        Self { start, metres, length: metres, risk: f64::INFINITY }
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
        lattice.assess(&Surveyor::new(self, &lattice, estimator)?, points, f64::INFINITY)
    }
}

impl MapGraph {
    /// Judges some lines as the graph's own routes are judged.
    pub fn assess(&self, estimator: &dyn RiskEstimator, points: &[Position]) -> Result<Assessment, TerrainError> {
        let step = if self.steering().has_heading() { self.lattice().fine_step() } else { f64::INFINITY };
        self.lattice().assess(&self.surveyor(estimator)?, points, step)
    }
}

impl Lattice {
    /// The estimator is asked once for each step between nodes, or every `step` metres if that is more often.
    fn assess(&self, surveyor: &Surveyor<'_>, points: &[Position], step: f64) -> Result<Assessment, TerrainError> {
        let &first = points.first().ok_or_else(|| TerrainError::argument("the number of points", 0, "one or more"))?;
        if let Some(point) = points.iter().find(|point| !(point.x.abs() < 1e15 && point.y.abs() < 1e15)) {
            return Err(TerrainError::argument("a point of the route", (point.x, point.y), "finite"));
        }
        if points.iter().all(|&point| self.map().cell_at(point).is_err()) {
            self.map().cell_at(first)?;
        }
        let standing =
            self.map().cell_at(first).is_ok() && self.is_clear(self.map().pixel(first), self.map().pixel(first));
        let mut pieces =
            vec![Piece { start: first, metres: 0.0, length: 0.0, risk: if standing { 0.0 } else { f64::INFINITY } }];
        for ends in points.windows(2).filter(|ends| ends[0] != ends[1]) {
            pieces.extend(self.pieces(surveyor, [ends[0], ends[1]], step)?);
        }
        let (worst, worst_risk) = worst_stretch(&pieces);
        let total = |part: fn(&Piece) -> f64| pieces.iter().map(part).sum();
        let (length, metres, risk) =
            (total(|piece| piece.length), total(|piece| piece.metres), total(|piece| piece.risk));
        Ok(Assessment { length, metres, risk, worst, worst_risk })
    }

    fn pieces(&self, surveyor: &Surveyor<'_>, ends: [Position; 2], step: f64) -> Result<Vec<Piece>, TerrainError> {
        let line = self.leg_between(ends);
        if let Some(&start) = ends.iter().find(|&&end| self.map().cell_at(end).is_err()) {
            return Ok(vec![Piece::blocked(start, line.level)]);
        }
        let legs: Vec<Leg> = self.legs_between(ends).collect();
        let is_clear = |leg: &Leg| self.is_clear(leg.ends[0], leg.ends[1]);
        let parts = |leg: &Leg| ((leg.level / step).ceil() as usize).max(1);
        let fine: Vec<_> = legs.iter().filter(|leg| is_clear(leg)).flat_map(|leg| leg.in_parts(parts(leg))).collect();
        let mut risks = surveyor.risks(&fine, Outlines::Unchecked)?.into_iter();
        let piece = |leg: &Leg| {
            let start = self.map().position(leg.ends[0]);
            let Some(risk) = is_clear(leg).then(|| risks.by_ref().take(parts(leg)).sum()) else {
                return Piece::blocked(start, leg.level);
            };
            let metres = self.length(leg);
            let [length, risk] = self.weighing().true_costs(leg.ends, [metres, risk]);
            Piece { start, metres, length, risk }
        };
        Ok(legs.iter().map(piece).collect())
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
