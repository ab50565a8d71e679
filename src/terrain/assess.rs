//! Judging any given route, off the grid.

use super::survey::{Leg, Surveyor};
use super::{HeightMap, Lattice, LazyTerrainGraph, Position, RiskEstimator, Survey, TerrainError};

/// The worst stretch of a route is about so many metres long, or one step between nodes if that is longer.
const STRETCH: f64 = 0.8;

/// What a given route costs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Assessment {
    /// Metres along the ground. Where that is unknown, on the level.
    pub length: f64,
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
    length: f64,
    risk: f64,
}

impl Survey {
    /// Judges the straight lines through `points`, each along its own heading, just as the edges of a graph are
    /// judged. So a route that was planned with this survey gets its own costs. Turning costs nothing.
    ///
    /// # Errors
    /// If there are no points, one is not finite, or all lie outside the map. Also as
    /// [`TerrainGraph::surveyed`](super::TerrainGraph::surveyed).
    pub fn assess(
        &self,
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        points: &[Position],
    ) -> Result<Assessment, TerrainError> {
        let lattice = self.lattice(map, estimator)?;
        lattice.assess(&Surveyor::new(self, map, &lattice, estimator)?, points)
    }
}

impl<E: RiskEstimator> LazyTerrainGraph<E> {
    /// As [`Survey::assess`], on the graph's own map and estimator.
    ///
    /// # Errors
    /// As there.
    pub fn assess(&self, points: &[Position]) -> Result<Assessment, TerrainError> {
        self.lattice().assess(&self.surveyor()?, points)
    }
}

impl Lattice {
    pub(super) fn assess(&self, surveyor: &Surveyor<'_>, points: &[Position]) -> Result<Assessment, TerrainError> {
        let is_finite = |point: &Position| point.x.abs() < 1e15 && point.y.abs() < 1e15;
        let first = points.first().filter(|_| points.iter().all(is_finite));
        let &first = first.ok_or_else(|| {
            TerrainError::argument(
                "the route",
                points.iter().find(|point| !is_finite(point)),
                "one or more finite points",
            )
        })?;
        if points.iter().all(|&point| self.map().cell_at(point).is_err()) {
            self.map().cell_at(first)?;
        }
        let standing =
            self.map().cell_at(first).is_ok() && self.is_clear(self.map().pixel(first), self.map().pixel(first));
        let mut pieces = vec![Piece { start: first, length: 0.0, risk: if standing { 0.0 } else { f64::INFINITY } }];
        for ends in points.windows(2).filter(|ends| ends[0] != ends[1]) {
            pieces.extend(self.pieces(surveyor, [ends[0], ends[1]])?);
        }
        let (worst, worst_risk) = worst_stretch(&pieces);
        let total = |part: fn(&Piece) -> f64| pieces.iter().map(part).sum();
        Ok(Assessment { length: total(|piece| piece.length), risk: total(|piece| piece.risk), worst, worst_risk })
    }

    fn pieces(&self, surveyor: &Surveyor<'_>, ends: [Position; 2]) -> Result<Vec<Piece>, TerrainError> {
        let line = self.leg_between(ends);
        if let Some(&start) = ends.iter().find(|&&end| self.map().cell_at(end).is_err()) {
            return Ok(vec![Piece { start, length: line.level, risk: f64::INFINITY }]);
        }
        let count = line.steps.ceil() as usize;
        let legs = (0..count)
            .map(|piece| self.leg_between([piece, piece + 1].map(|at| self.map().position(line.at(at, count)))));
        let legs: Vec<Leg> = legs.collect();
        let is_clear = |leg: &Leg| self.is_clear(leg.ends[0], leg.ends[1]);
        let mut risks = surveyor.risks(&legs.iter().copied().filter(is_clear).collect::<Vec<_>>())?.into_iter();
        let piece = |leg: &Leg| {
            let costs = is_clear(leg).then(|| Some((surveyor.length(leg), risks.next()?))).flatten();
            let (length, risk) = costs.unwrap_or((leg.level, f64::INFINITY));
            Piece { start: self.map().position(leg.ends[0]), length, risk }
        };
        Ok(legs.iter().map(piece).collect())
    }

    /// The straight line between two positions.
    pub(super) fn leg_between(&self, [from, to]: [Position; 2]) -> Leg {
        let [east, north] = self.map().units().offset(from, to);
        let [columns, rows] = self.grid().pixel_offset([to.x - from.x, to.y - from.y]);
        // A step that has been through a file is still one step.
        let steps = columns.abs().max(rows.abs());
        let steps = if (steps / steps.round() - 1.0).abs() < 1e-4 { steps.round() } else { steps };
        Leg {
            ends: [from, to].map(|end| self.map().pixel(end)),
            level: east.hypot(north),
            heading: north.atan2(east),
            steps,
        }
    }
}

fn worst_stretch(pieces: &[Piece]) -> (Position, f64) {
    if let Some(blocked) = pieces.iter().find(|piece| piece.risk == f64::INFINITY) {
        return (blocked.start, f64::INFINITY);
    }
    let (mut worst, mut most, mut first, mut length, mut risk) = (0..=0, 0.0, 0, 0.0, 0.0);
    for (last, piece) in pieces.iter().enumerate() {
        (length, risk) = (length + piece.length, risk + piece.risk);
        while length > STRETCH && first < last {
            (length, risk, first) = (length - pieces[first].length, risk - pieces[first].risk, first + 1);
        }
        if risk > most {
            (worst, most) = (first..=last, risk);
        }
    }
    let riskiest = pieces[worst].iter().rev().max_by(|a, b| a.risk.total_cmp(&b.risk));
    (riskiest.unwrap_or(&pieces[0]).start, most)
}
