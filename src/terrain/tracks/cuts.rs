//! Cutting the corners of a route: along lines for a point, and along the shortest curves for a vehicle with a heading.

use super::finish::{Finisher, Unfinished};
use super::stretch::{Stretch, straying, total};
use crate::graph::tiles::{LINK, Watch};
use crate::terrain::survey::curves::fits;
use crate::terrain::survey::leg::Leg;
use crate::terrain::{Stance, TerrainError};

/// The most edges that one straight line may replace. It keeps simplifying linear in time.
const LONGEST_CUT: usize = 199;

/// A curve takes longer to judge, so only cuts of so many stretches are tried, and one of all that are left.
const CURVED_CUTS: [usize; 12] = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128];

/// So many legs of a line are judged at a time, until it has cost more than what it would replace.
const LEGS_A_BATCH: usize = 16;

impl Finisher<'_> {
    /// Fewer stretches between the same ends, which are together no longer and no riskier.
    pub(super) fn with_corners_cut(&self, stretches: &[Stretch], watch: Watch<'_>) -> Result<Vec<Stretch>, Unfinished> {
        let once = self.cut_once(stretches, watch)?;
        // Curves end where those that were tried happened to, and a second look joins many of them.
        if self.graph.steering().has_heading() && once.len() < stretches.len() {
            self.cut_once(&once, watch)
        } else {
            Ok(once)
        }
    }

    /// Takes the longest cut from the start, then the longest from its end, and so on.
    fn cut_once(&self, mut rest: &[Stretch], watch: Watch<'_>) -> Result<Vec<Stretch>, Unfinished> {
        let mut kept = Vec::new();
        while let [first, ..] = rest {
            let straight = rest.iter().take(LONGEST_CUT).take_while(|next| goes_on(first, next)).count().max(1);
            let (count, cut) = self.longest_cut(rest, straight, watch)?.unzip();
            let (replaced, later) = rest.split_at(count.unwrap_or(straight));
            match (cut, first.curve) {
                (Some(cut), _) => kept.push(cut),
                (None, Some(_)) => kept.extend_from_slice(replaced),
                (None, None) => {
                    kept.push(Stretch::straight((ends_of(replaced), LINK), total(replaced), straying(replaced)))
                }
            }
            rest = later;
        }
        Ok(kept)
    }

    /// How many of the first stretches the longest cut replaces that costs no more than they do, and that cut. So many of
    /// them go `straight` on already.
    fn longest_cut(
        &self,
        stretches: &[Stretch],
        straight: usize,
        watch: Watch<'_>,
    ) -> Result<Option<(usize, Stretch)>, Unfinished> {
        let has_curves = self.graph.steering().has_heading();
        let is_tried = |count: &usize| !has_curves || CURVED_CUTS.contains(count) || *count == stretches.len();
        for count in (straight + 1..=stretches.len().min(LONGEST_CUT)).rev().filter(is_tried) {
            watch(0).map_err(Unfinished::Stopped)?;
            let (ends, most) = (ends_of(&stretches[..count]), total(&stretches[..count]));
            if let Some(cut) = if has_curves { self.curved_cut(ends, most) } else { self.straight_cut(ends, most) }? {
                return Ok(Some((count, cut)));
            }
        }
        Ok(None)
    }

    /// The line between two nodes, if it is open, nowhere too steep, and costs at `most` so much.
    fn straight_cut(&self, ends: [Stance; 2], most: [f64; 2]) -> Result<Option<Stretch>, TerrainError> {
        let lattice = self.graph.lattice();
        // A cut is no edge, so where it runs along knight's moves, each half of those counts too.
        let is_too_steep = || {
            let mut legs = lattice.legs_between(ends.map(|end| lattice.position(end.node())));
            legs.any(|leg| lattice.is_too_steep(&Leg { heights: None, ..leg }))
        };
        Ok(self.line(ends, most)?.filter(|_| !is_too_steep()))
    }

    /// The line between two nodes, if it is open and costs at `most` so much.
    pub(super) fn line(&self, ends: [Stance; 2], most: [f64; 2]) -> Result<Option<Stretch>, TerrainError> {
        let (lattice, mut sum, mut straying) = (self.graph.lattice(), [0.0; 2], Vec::new());
        let legs: Vec<_> = lattice.legs_between(ends.map(|end| lattice.position(end.node()))).collect();
        for batch in legs.chunks(LEGS_A_BATCH) {
            if !batch.iter().all(|leg| lattice.is_open(leg)) {
                return Ok(None);
            }
            let costs = self.surveyor.costs(batch)?;
            sum = costs.iter().fold(sum, |sum, costs| [sum[0] + costs[0], sum[1] + costs[1]]);
            if fits(sum, most) {
                let more = self.surveyor.straying(batch, costs.iter().map(|costs| costs[1]))?;
                sum[1] += more.iter().map(|straying| straying.risk).sum::<f64>();
                straying.extend(more);
            }
            if !fits(sum, most) {
                return Ok(None);
            }
        }
        Ok(Some(Stretch::straight((ends, LINK), sum, straying)))
    }

    /// The shortest curve between two stances, if it is open and costs at `most` so much.
    fn curved_cut(&self, ends: [Stance; 2], most: [f64; 2]) -> Result<Option<Stretch>, TerrainError> {
        let (start, is_weighed) = (self.graph.pixel(ends[0]), self.graph.lattice().weighing().is_weighed());
        // The same curve in other pieces must not lose by their rounding.
        let most = [most[0] * (1.0 + 1e-9), most[1]];
        let curve = self.graph.curve_between(ends).filter(|curve| is_weighed || curve.cost() <= 1.1 * most[0]);
        let Some(curve) = curve.filter(|curve| self.surveyor.is_open(start, curve)) else { return Ok(None) };
        Ok(self
            .surveyor
            .true_costs(start, &curve, most)?
            .map(|judgement| Stretch::curved((ends, LINK), curve, judgement)))
    }
}

fn ends_of(stretches: &[Stretch]) -> [Stance; 2] {
    [stretches[0].edge.0[0], stretches[stretches.len() - 1].edge.0[1]]
}

/// Whether a stretch goes straight on, as the `first` of those before it does.
fn goes_on(first: &Stretch, next: &Stretch) -> bool {
    // The first move from a stance is straight on, and all of a point's are.
    next.edge.1 == first.edge.1 && if first.curve.is_some() { first.edge.1 == 0 } else { first.edge.1 != LINK }
}
