//! The costs of curves, from the hazard field around them.

use super::MapGraph;
use super::barriers::{BarrierMasks, MOST_MASKED};
use super::field::{Around, AroundTile, BLOCKED, DOUBT, HAZARDS, HEIGHT, LAYERS, SHEETS};
use super::rims::Rims;
use super::unchanged::shift_between;
use crate::graph::tiles::{AREA, Sheet};
use crate::terrain::survey::curves::{OUTLINE_TURN, centre_line};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Clearance, Lattice, Node, TerrainError};
use crate::vehicle::{Compass, Curve, Masks, Moves, Outline, Shape, Stencil, Tap};

/// What is the same for a vehicle's moves from every node.
pub(super) struct Templates {
    pub compass: Compass,
    /// For a move backward that costs what one forward does but for its length, that move. It has no masks of its own.
    twins: Vec<Option<usize>>,
    stencils: Vec<Stencil>,
    /// For each move, the nodes whose squares it touches.
    touched: Vec<Vec<Tap>>,
    /// The most columns and rows that a stencil reaches.
    pub reach: [u32; 2],
    /// On a floor plan whose cells line up with the nodes: the cells under the outline, and those under the centre.
    pub masks: Option<[Masks; 2]>,
    pub barriers: Option<BarrierMasks>,
}

impl Templates {
    pub fn new(moves: &Moves, lattice: &Lattice, floor: Option<&Clearance>) -> Self {
        let compass = Compass::new(&moves.basis);
        let stencils: Vec<_> =
            moves.all.iter().map(|step| stencil_for(&step.curve, [0.0; 2], lattice, &compass).merged()).collect();
        let touched: Vec<_> = moves.all.iter().map(|step| squares_touched(&step.curve, lattice)).collect();
        let reach = Tap::reach(stencils.iter().flat_map(Stencil::taps).chain(touched.iter().flatten()));
        let longest = moves.all.iter().map(|step| step.curve.advance()).fold(0.0, f64::max);
        let is_symmetric = |outline: &Outline| outline.shape != Shape::Other && outline.centre == [0.0; 2];
        let has_twins = lattice.outline().into_iter().chain(floor.map(Clearance::outline)).all(is_symmetric);
        let twins: Vec<_> =
            moves.all.iter().map(|step| has_twins.then(|| moves.forward_twin(step)).flatten()).collect();
        let curves = moves
            .all
            .iter()
            .zip(&twins)
            .map(|(step, twin)| if twin.is_some() { Curve::line(0.0, 0.0) } else { step.curve });
        let lines_up = |floor: &&Clearance| {
            floor.outline().radii[1] + longest < MOST_MASKED * lattice.map().basis().spacing()
                && shift_between([floor.grid(), lattice.map()]).is_some()
                && lattice.stride().iter().all(|cells| cells.fract() == 0.0)
        };
        let masks = floor.filter(lines_up).map(|floor| {
            let (origin, basis) = (lattice.pixel(Node(0)).map(f64::fract), lattice.map().basis());
            let stride = lattice.stride().map(|cells| cells as usize);
            let outlines = curves.clone().map(|curve| {
                let pieces = curve.pieces(curve.length(), OUTLINE_TURN);
                pieces.flat_map(|piece| floor.outline().swept(piece, origin, basis)).collect()
            });
            [
                Masks::new(stride, outlines),
                Masks::new(stride, curves.clone().map(|curve| centre_line(lattice, &curve, origin))),
            ]
        });
        let barriers = BarrierMasks::new(curves, lattice, longest);
        Self { compass, twins, stencils, touched, reach, masks, barriers }
    }

    /// For each move, a bit for each slot of a tile from which the masks show it to be blocked.
    fn blocked(&self, surveyor: &Surveyor<'_>, tile: u32) -> Vec<u64> {
        let lattice = surveyor.lattice;
        let barred = self.barriers.as_ref().and_then(|barriers| barriers.hits(lattice, tile));
        let mut blocked = barred.unwrap_or_else(|| vec![0; self.stencils.len()]);
        let Some(([outlines, centres], floor)) = self.masks.as_ref().zip(surveyor.floor) else { return blocked };
        let corner = lattice.pixel(Node(lattice.tiling().index(tile, 0))).map(|at| at as i64);
        let shift = shift_between([floor.grid(), lattice.map()]).unwrap_or_default();
        let on_walls =
            outlines.hits([corner[0] + shift[0] as i64, corner[1] + shift[1] as i64], |cell| floor.is_obstacle(cell));
        let on_holes = centres.hits(corner, |cell| lattice.is_missing(cell));
        blocked.iter_mut().zip(on_walls).zip(on_holes).for_each(|((slots, walls), holes)| *slots |= walls | holes);
        blocked
    }
}

/// The stencil of a curve from so many columns and rows beside a node.
pub(super) fn stencil_for(curve: &Curve, origin: [f64; 2], lattice: &Lattice, compass: &Compass) -> Stencil {
    let stencil = Stencil::new(curve, origin, lattice.body_centre(), lattice.basis(), compass);
    match lattice.weighing().pricing() {
        Some(_) => stencil.with_strides(lattice.pieces_of(curve), origin, lattice.basis()),
        None => stencil,
    }
}

/// A tap for each node whose square a curve may touch.
fn squares_touched(curve: &Curve, lattice: &Lattice) -> Vec<Tap> {
    let point = Outline::round(0.0);
    let runs = lattice.pieces_of(curve).flat_map(|piece| point.swept(piece, [0.0; 2], *lattice.basis()));
    let mut offsets: Vec<_> =
        runs.flat_map(|(row, columns)| columns.map(move |column| [column as i32, row as i32])).collect();
    offsets.sort_unstable();
    offsets.dedup();
    offsets.into_iter().map(|offset| Tap { offset, heading: 0, weight: 1.0 }).collect()
}

/// Which parts of the field are worth reading.
#[derive(Clone, Copy)]
pub(super) struct Relief {
    pub has_hazards: bool,
    pub has_slopes: bool,
}

impl MapGraph {
    /// The risks of all moves from a tile, and then their lengths. The field around it must have been scored.
    pub(super) fn costs_from_field(
        &self,
        templates: &Templates,
        surveyor: &Surveyor<'_>,
        tile: u32,
    ) -> Result<Vec<Sheet>, TerrainError> {
        let (tiling, mut sheets) = (self.lattice.tiling(), self.costs().blank().to_vec());
        let around = AroundTile::new(self.field(), tiling, tile, templates.reach, 0..SHEETS);
        let has_slopes = around.has_slopes();
        let relief = Relief { has_hazards: (HAZARDS..HEIGHT).any(|sheet| around.has_any(sheet)), has_slopes };
        let (first, has_doubts) = (Node(tiling.index(tile, 0)), around.has_any(DOUBT));
        let rims = Rims::of(self, surveyor, tile, &around);

        let is_level =
            !has_slopes && !self.lattice.weighing().is_weighed() && self.lattice.map().keeps_its_scale() == [true; 2];
        let each = self.moves.all.iter().zip(&templates.stencils).zip(templates.blocked(surveyor, tile)).enumerate();
        for (hop, ((step, stencil), blocked)) in each.filter(|(_, (_, blocked))| *blocked != u64::MAX) {
            if let Some(twin) = templates.twins[hop] {
                sheets[hop] = sheets[twin];
                if !is_level {
                    let [mut lengths, mut risks] =
                        [self.hops.len() + twin, twin].map(|sheet| std::array::from_fn(|slot| sheets[sheet].get(slot)));
                    lengths.iter_mut().for_each(|length| *length *= stencil.factor as f32);
                    self.lattice.weighing().round_all::<AREA>(&mut lengths, &mut risks);
                    sheets[self.hops.len() + hop].0.as_flattened_mut().copy_from_slice(&lengths);
                }
                continue;
            }
            let [lengths, mut risks] =
                self.costs_around(&around, first, stencil, relief, self.stretch(first, step.hop.offset))?;
            for (slot, risk) in risks.iter_mut().enumerate().filter(|_| blocked != 0) {
                *risk = if blocked >> slot & 1 != 0 { f32::INFINITY } else { *risk };
            }
            if has_doubts {
                let ends = [[0; 2], step.hop.offset].map(|offset| Tap { offset, heading: 0, weight: 1.0 });
                let at_ends = around.sum(DOUBT, ends);
                let on_the_way = around.sum(DOUBT, templates.touched[hop].iter().copied());
                for slot in (0..AREA).filter(|&slot| on_the_way[slot] > 0.0) {
                    let is_open = || surveyor.is_open(self.lattice.pixel(Node(tiling.index(tile, slot))), &step.curve);
                    if risks[slot] < f32::INFINITY && (at_ends[slot] >= BLOCKED || !is_open()) {
                        risks[slot] = f32::INFINITY;
                    }
                }
            }
            rims.iter().try_for_each(|rims| rims.judge((hop, step), stencil, &mut risks))?;
            sheets[hop].0.as_flattened_mut().copy_from_slice(&risks);
            sheets[self.hops.len() + hop].0.as_flattened_mut().copy_from_slice(&lengths);
        }
        Ok(sheets)
    }

    /// How many times longer a way from a node is than at the map's centre, where curves are laid out.
    pub(super) fn stretch(&self, node: Node, offset: [i32; 2]) -> f64 {
        let is_true = offset == [0; 2] || self.lattice.map().keeps_its_scale() == [true; 2];
        if is_true { 1.0 } else { self.lattice.level_step(node, offset) / self.moves.basis.distance(offset) }
    }

    /// The lengths and the risks of one curve from each of `N` nodes, as edges hold them. They are a tile's, or its `first` alone.
    #[inline(always)]
    pub(super) fn costs_around<const N: usize>(
        &self,
        around: &impl Around<N>,
        first: Node,
        stencil: &Stencil,
        relief: Relief,
        stretch: f64,
    ) -> Result<[[f32; N]; 2], TerrainError> {
        let (weighing, level) = (self.lattice.weighing(), stretch * stencil.length);
        let mut lengths = [self.lattice.round(level); N];
        if relief.has_slopes {
            let run = (level / stencil.rises.len() as f64) as f32;
            for taps in &stencil.rises {
                for (length, rise) in lengths.iter_mut().zip(around.sum(HEIGHT, taps.iter().copied())) {
                    // Beside unknown ground the rise is NaN, and the step counts as level.
                    *length += crate::terrain::higher((run * run + rise * rise).sqrt() - run, 0.0);
                }
            }
        }
        let mut risks = around.sum(HAZARDS, stencil.hazards.iter().copied().filter(|_| relief.has_hazards));
        risks.iter_mut().for_each(|risk| *risk *= stretch as f32);
        let mean = |cost: usize| {
            weighing.layers()[cost].is_some().then(|| around.sum(LAYERS + cost, stencil.squares.iter().copied()))
        };
        if let Some(means) = mean(1) {
            risks.iter_mut().zip(means).zip(lengths).for_each(|((risk, mean), length)| *risk += length * mean);
        }
        if let Some(pricing) = weighing.pricing() {
            [lengths, risks] = self.priced_around(pricing, around, first, (stencil, stretch), risks)?;
        } else if (stencil.factor, stencil.toll) != (1.0, 0.0) {
            // On the level this must come to just what a blank tile holds.
            let [plain, priced] =
                [level, level * stencil.factor + stencil.toll].map(|metres| self.lattice.round(metres));
            lengths.iter_mut().for_each(|length| *length = priced + (*length - plain) * stencil.factor as f32);
        }
        if let Some(means) = mean(0) {
            lengths.iter_mut().zip(means).for_each(|(length, mean)| *length *= mean);
        }
        weighing.round_all(&mut lengths, &mut risks);
        Ok([lengths, risks])
    }
}
