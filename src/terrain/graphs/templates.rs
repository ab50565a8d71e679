//! The costs of curves, from the hazard field around them.

use super::MapGraph;
use super::field::{Around, AroundTile, BLOCKED, DOUBT, HAZARDS, HEIGHT, LAYERS};
use super::unchanged::shift_between;
use crate::graph::tiles::{AREA, Sheet};
use crate::terrain::survey::curves::{OUTLINE_TURN, centre_line};
use crate::terrain::survey::surveyor::Surveyor;
use crate::terrain::{Clearance, Lattice, Node};
use crate::vehicle::{Compass, Curve, Masks, Moves, Outline, Stencil, Tap};

/// Masks that reach further than so many cells take longer than testing each move where it is needed.
const MOST_MASKED: f64 = 500.0;

/// What is the same for a vehicle's moves from every node.
pub(super) struct Templates {
    pub compass: Compass,
    stencils: Vec<Stencil>,
    /// For each move, the nodes whose squares it touches.
    touched: Vec<Vec<Tap>>,
    /// The most columns and rows that a stencil reaches.
    pub reach: [u32; 2],
    /// On a floor plan whose cells line up with the nodes: the cells under the outline, and those under the centre.
    masks: Option<[Masks; 2]>,
}

impl Templates {
    pub fn new(moves: &Moves, lattice: &Lattice, floor: Option<&Clearance>) -> Self {
        let compass = Compass::new(&moves.basis);
        let stencils: Vec<_> =
            moves.all.iter().map(|step| Stencil::new(&step.curve, &moves.basis, &compass).merged()).collect();
        let touched: Vec<_> = moves.all.iter().map(|step| squares_touched(&step.curve, lattice)).collect();
        let taps = || stencils.iter().flat_map(Stencil::taps).chain(touched.iter().flatten());
        let reach = [0, 1].map(|axis| taps().map(|tap| tap.offset[axis].unsigned_abs()).max().unwrap_or(0));
        let longest = moves.all.iter().map(|step| step.curve.advance()).fold(0.0, f64::max);
        let lines_up = |floor: &&Clearance| {
            floor.outline().radii()[1] + longest < MOST_MASKED * lattice.map().basis().spacing()
                && shift_between([floor.grid(), lattice.map()]).is_some()
                && lattice.stride().iter().all(|cells| cells.fract() == 0.0)
        };
        let masks = floor.filter(lines_up).map(|floor| {
            let (origin, basis) = (lattice.pixel(Node(0)).map(f64::fract), lattice.map().basis());
            let (stride, curves) =
                (lattice.stride().map(|cells| cells as usize), moves.all.iter().map(|step| step.curve));
            let outlines = curves.clone().map(|curve| {
                let pieces = curve.pieces(curve.length(), OUTLINE_TURN);
                pieces.flat_map(|piece| floor.outline().swept(&piece, origin, &basis)).collect()
            });
            [Masks::new(stride, outlines), Masks::new(stride, curves.map(|curve| centre_line(lattice, &curve, origin)))]
        });
        Self { compass, stencils, touched, reach, masks }
    }

    pub fn has_masks(&self) -> bool {
        self.masks.is_some()
    }

    /// For each move, a bit for each slot of a tile from which the masks show it to be blocked.
    fn blocked(&self, surveyor: &Surveyor<'_>, tile: u32) -> Vec<u64> {
        let (lattice, Some(([outlines, centres], floor))) = (surveyor.lattice, self.masks.as_ref().zip(surveyor.floor))
        else {
            return vec![0; self.stencils.len()];
        };
        let corner = lattice.pixel(Node(lattice.tiling().index(tile, 0))).map(|at| at as i64);
        let shift = shift_between([floor.grid(), lattice.map()]).unwrap_or_default();
        let mut blocked =
            outlines.hits([corner[0] + shift[0] as i64, corner[1] + shift[1] as i64], |cell| floor.is_obstacle(cell));
        let on_holes = centres.hits(corner, |cell| lattice.is_missing(cell));
        blocked.iter_mut().zip(on_holes).for_each(|(slots, more)| *slots |= more);
        blocked
    }
}

/// A tap for each node whose square a curve may touch.
fn squares_touched(curve: &Curve, lattice: &Lattice) -> Vec<Tap> {
    let runs = lattice.pieces_of(curve).flat_map(|piece| Outline::Point.swept(&piece, [0.0; 2], lattice.basis()));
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
    pub(super) fn costs_from_field(&self, templates: &Templates, surveyor: &Surveyor<'_>, tile: u32) -> Vec<Sheet> {
        let (tiling, mut sheets) = (self.lattice.tiling(), self.costs.blank().to_vec());
        let around = AroundTile::new(&self.field, tiling, tile, templates.reach);
        let has_slopes = around.has_slopes();
        let relief = Relief { has_hazards: (HAZARDS..HEIGHT).any(|sheet| around.has_any(sheet)), has_slopes };
        let (first, has_doubts) = (Node(tiling.index(tile, 0)), around.has_any(DOUBT));

        let each = self.moves.all.iter().zip(&templates.stencils).zip(templates.blocked(surveyor, tile)).enumerate();
        for (hop, ((step, stencil), blocked)) in each.filter(|(_, (_, blocked))| *blocked != u64::MAX) {
            let [lengths, mut risks] =
                self.costs_around(&around, stencil, relief, self.stretch(first, step.hop.offset));
            for (slot, risk) in risks.iter_mut().enumerate().filter(|_| blocked != 0) {
                *risk = if blocked >> slot & 1 != 0 { f32::INFINITY } else { *risk };
            }
            if has_doubts {
                let ends = [[0; 2], step.hop.offset].map(|offset| Tap { offset, heading: 0, weight: 1.0 });
                let at_ends = around.sum(DOUBT, ends);
                let on_the_way = around.sum(DOUBT, templates.touched[hop].iter().copied());
                for slot in (0..AREA).filter(|&slot| on_the_way[slot] > 0.0) {
                    let is_open = || surveyor.is_open(Node(tiling.index(tile, slot)), &step.curve);
                    if risks[slot] < f32::INFINITY && (at_ends[slot] >= BLOCKED || !is_open()) {
                        risks[slot] = f32::INFINITY;
                    }
                }
            }
            sheets[hop].0.as_flattened_mut().copy_from_slice(&risks);
            sheets[self.hops.len() + hop].0.as_flattened_mut().copy_from_slice(&lengths);
        }
        sheets
    }

    /// How many times longer a way from a node is than at the map's centre, where curves are laid out.
    pub(super) fn stretch(&self, node: Node, offset: [i32; 2]) -> f64 {
        let is_true = offset == [0; 2] || self.lattice.map().keeps_its_scale() == [true; 2];
        if is_true { 1.0 } else { self.lattice.level_step(node, offset) / self.moves.basis.distance(offset) }
    }

    /// The lengths and the risks of one curve from each of `N` nodes, as edges hold them.
    #[inline(always)]
    pub(super) fn costs_around<const N: usize>(
        &self,
        around: &impl Around<N>,
        stencil: &Stencil,
        relief: Relief,
        stretch: f64,
    ) -> [[f32; N]; 2] {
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
        if let Some(means) = mean(0) {
            lengths.iter_mut().zip(means).for_each(|(length, mean)| *length *= mean);
        }
        weighing.round_all(&mut lengths, &mut risks);
        [lengths, risks]
    }
}
