//! The one graph on a map, and the public types that wrap it.
//!
//! A [`MapGraph`] joins three choices: where costs come from, which is an estimator and a [`Survey`]; how the vehicle
//! moves, which is a table of [`Moves`]; and when ground is scored, which is when a [`Stage`] is asked to fill a tile.

#[cfg(feature = "files")]
mod anchors;
mod barriers;
mod changes;
mod direct;
pub(super) mod eager;
mod field;
pub(super) mod lazy;
mod priced;
mod rims;
mod scoring;
mod straying;
mod templates;
pub(super) mod turning;
mod unchanged;
mod wrapping;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

#[cfg(feature = "files")]
pub(crate) use self::anchors::Anchors;
use self::direct::DirectCurves;
use self::scoring::{Source, Stage};
use self::straying::Blur;
use self::templates::Templates;
pub(crate) use self::wrapping::{Judged, Standing};
use super::maps::grid::Pixel;
use super::survey::surveyor::Surveyor;
use super::{HeightMap, Lattice, Node, Pose, RiskEstimator, Survey, TerrainError};
use crate::graph::NodeMap;
use crate::graph::tiles::{Hop, Hops, LINK, Links, Ruler, Scorer, Sheet, Tile, Tiles};
use crate::vehicle::{Curve, Moves, Steering};

/// With a radius, nodes are at least this share of it apart. Finer ones would add stances and no freedom.
const FINEST: f64 = 1.0 / 5.0;

/// On a floor plan they are no more than so many metres apart for that, to keep doors open, down to this share.
const FLOOR_SPACING: f64 = 0.1;
const FINEST_ON_FLOORS: f64 = 1.0 / 20.0;

/// A node of a [`TurningGraph`](super::TurningGraph): a node of its lattice, and one of its headings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Stance {
    node: Node,
    heading: u8,
}

impl Stance {
    /// Where it stands.
    pub fn node(self) -> Node {
        self.node
    }
}

/// An edge: where it leads, its name, its length and its risk.
type Edge = (Stance, u8, f64, f64);

/// A graph of length and risk on a map, for any vehicle. A clone shares what is scored, until one of the two changes.
///
/// It holds no estimator, since an eager graph only borrows one. Whatever scores ground takes the one that it was made with.
#[derive(Clone)]
pub(crate) struct MapGraph {
    survey: Survey,
    lattice: Lattice,
    moves: Arc<Moves>,
    hops: Arc<Hops>,
    /// For a vehicle with a heading, how the costs of its moves follow from the hazard field.
    templates: Option<Arc<Templates>>,
    /// The first holds the survey's answers, and the last the costs of the moves. For a point that does not stray, they are one.
    stages: Vec<Stage>,
    direct: Arc<DirectCurves>,
    /// Tiles of costs that count in place of the scored ones, for one request.
    amended: Option<NodeMap<u32, Tile>>,
    /// Whether the last tile took long to score.
    is_slow: Arc<AtomicBool>,
    /// It knows all that had changed in the estimator's own data by then.
    made_at: Instant,
}

impl MapGraph {
    /// A graph with nothing scored yet.
    pub fn new(
        map: &HeightMap,
        estimator: &dyn RiskEstimator,
        survey: Survey,
        steering: Steering,
    ) -> Result<Self, TerrainError> {
        let (made_at, lattice) = (Instant::now(), lattice_for(map, estimator, &survey, steering)?);
        Ok(Self { made_at, ..Self::on(lattice, estimator, survey, steering)? })
    }

    fn on(
        lattice: Lattice,
        estimator: &dyn RiskEstimator,
        survey: Survey,
        steering: Steering,
    ) -> Result<Self, TerrainError> {
        let floor = Surveyor::new(&survey, &lattice, estimator)?.floor;
        let moves = Arc::new(Moves::new(steering, *lattice.basis()));
        let templates = steering.has_heading().then(|| Templates::new(&moves, &lattice, floor).into());
        Ok(Self::unscored(survey, lattice, moves, templates))
    }

    fn unscored(survey: Survey, lattice: Lattice, moves: Arc<Moves>, templates: Option<Arc<Templates>>) -> Self {
        let tiling = lattice.tiling();
        let risks = moves.all.iter().map(|_| Sheet::filled(f32::INFINITY));
        let level_lengths = moves.all.iter().map(|step| Sheet::filled(lattice.round(step.curve.cost())));
        let (costs, field): (Tile, _) = (risks.chain(level_lengths).collect(), field::blank());
        let blur = Blur::new(survey.tracking_error, &moves, &lattice).map(Arc::new);
        let (surveyed, stage) = (templates.as_ref().map_or(&costs, |_| &field), Stage::of(tiling.tiles()));
        let mut stages =
            vec![stage(Source::Survey, blur.as_ref().map_or(surveyed.clone(), |blur| blur.blank(surveyed)))];
        stages.extend(blur.map(|blur| stage(Source::Blur(blur), surveyed.clone())));
        stages.extend(templates.clone().map(|templates| stage(Source::Field(templates), costs)));
        Self {
            hops: Hops::new(moves.all.iter().map(|step| step.hop).collect(), moves.headings.len(), tiling).into(),
            stages,
            made_at: Instant::now(),
            direct: Arc::default(),
            amended: None,
            is_slow: Arc::new(true.into()),
            survey,
            lattice,
            moves,
            templates,
        }
    }

    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    pub fn steering(&self) -> Steering {
        self.moves.steering
    }

    pub fn surveyor<'a>(&'a self, estimator: &'a dyn RiskEstimator) -> Result<Surveyor<'a>, TerrainError> {
        Surveyor::new(&self.survey, &self.lattice, estimator)
    }

    /// The view that the tile kernels read.
    #[inline]
    fn tiles<'g>(&'g self, scorer: Option<&'g dyn Scorer>) -> Tiles<'g> {
        Tiles {
            tiling: self.lattice.tiling(),
            hops: &self.hops,
            store: self.costs(),
            amended: self.amended.as_ref(),
            scorer,
            ruler: self.ruler(),
            is_weighed: self.lattice.weighing().is_weighed(),
            units: self.lattice.weighing().units,
            portable: self.survey.portable,
        }
    }

    #[inline]
    fn ruler(&self) -> Ruler {
        match self.steering() {
            Steering::Eight => Ruler::Octile(self.lattice.least_steps()),
            // Its steps are worked out in single precision, and may round down once more.
            Steering::Spot(_) => {
                Ruler::Octile(self.lattice.least_steps().map(|step| step - 2.0 * self.lattice.weighing().units[0]))
            }
            Steering::Sixteen | Steering::Radius(_) | Steering::Reversing { .. } => {
                Ruler::Straight(self.lattice.least_straight_steps())
            }
        }
    }

    /// A lower bound on the first cost between two nodes.
    #[inline]
    fn least_length(&self, from: Node, to: Node) -> f64 {
        let (from, to) = (self.lattice.cell(from), self.lattice.cell(to));
        let (columns, rows) = (from.column.abs_diff(to.column) as f64, from.row.abs_diff(to.row) as f64);
        match self.ruler() {
            Ruler::Octile([across, down, diagonal]) => {
                let both = columns.min(rows);
                both * diagonal + (columns - both) * across + (rows - both) * down
            }
            Ruler::Straight([across, down]) => {
                self.lattice.weighing().rounded([(columns * across).hypot(rows * down), 0.0])[0].into()
            }
        }
    }

    /// Costs as the edge between two stances holds them. Rounding must not take it under the least that the search counts on,
    /// and no edge is free, since the kernels trace a route back by its falling length.
    fn rounded(&self, [from, to]: [Stance; 2], [length, risk]: [f64; 2]) -> [f32; 2] {
        let least = (self.least_length(from.node, to.node) * 1.000_01).max(self.lattice.weighing().units[0]);
        self.lattice.weighing().rounded([length.max(least), risk])
    }

    /// The stances at a node that are nearest to a heading in radians, one for each gear. Without a heading, all of them.
    pub fn stances(&self, node: Node, heading: Option<f64>) -> impl Iterator<Item = Stance> + use<> {
        let (nearest, facings) = (heading.map(|radians| self.moves.nearest(radians)), self.moves.facings());
        let wanted = (0..self.hops.planes() as u8)
            .filter(move |heading| nearest.is_none_or(|nearest| heading % facings == nearest));
        wanted.map(move |heading| Stance { node, heading })
    }

    #[inline]
    fn contains(&self, stance: Stance) -> bool {
        (stance.node.index() as usize) < self.lattice.len() && usize::from(stance.heading) < self.hops.planes()
    }

    /// A stance's number in the tiles.
    fn number(&self, stance: Stance) -> u64 {
        self.hops.number(self.lattice.tiling().slot_of(stance.node.index()), stance.heading)
    }

    fn stance_numbered(&self, number: u64) -> Stance {
        let ((tile, slot), heading) = self.hops.locate(number);
        Stance { node: Node(self.lattice.tiling().index(tile, slot)), heading }
    }

    /// The node so many columns and rows from another. Off the lattice it is some other, or none that there is.
    #[inline(always)]
    fn shifted(&self, node: Node, [across, down]: [i32; 2]) -> Node {
        Node(
            node.index()
                .wrapping_add_signed(down.wrapping_mul(self.lattice.grid().width() as i32).wrapping_add(across)),
        )
    }

    /// The edges that leave a stance, as far as they have been scored.
    #[inline]
    fn edges(&self, from: Stance) -> impl Iterator<Item = Edge> {
        let (tile, slot) = self.lattice.tiling().slot_of(from.node.index());
        let costs = self.tiles(None).costs(tile).filter(|_| self.contains(from));
        let ([lengths, risks], hops) =
            costs.map_or(([&[][..]; 2], 0..0), |costs| (costs, self.hops.leaving(from.heading.into())));
        let by_hops =
            hops.zip(0..).filter(move |&(hop, _)| risks[hop].get(slot) < f32::INFINITY).map(move |(hop, name)| {
                let Hop { to: heading, offset, .. } = self.hops.get(hop);
                (
                    Stance { node: self.shifted(from.node, offset), heading },
                    name,
                    lengths[hop].get(slot).into(),
                    risks[hop].get(slot).into(),
                )
            });
        let (links, number) = (
            self.direct.scored().filter(|_| self.contains(from)).unwrap_or(Links::NONE),
            self.hops.number((tile, slot), from.heading),
        );
        let links = links.leaving(number..number + 1).iter();
        by_hops
            .chain(links.map(|link| (self.stance_numbered(link.to), LINK, link.costs[0].into(), link.costs[1].into())))
    }

    /// The costs of one edge, if it is there and has been scored.
    pub fn edge_costs(&self, [from, to]: [Stance; 2], name: u8) -> Option<[f64; 2]> {
        self.edges(from).find(|edge| (edge.0, edge.1) == (to, name)).map(|edge| [edge.2, edge.3])
    }

    /// Where a stance is and which way it faces. That of an anchor is exact.
    pub fn pose(&self, stance: Stance) -> Pose {
        self.direct.exact(stance).unwrap_or_else(|| Pose::new(self.lattice.position(stance.node), self.heading(stance)))
    }

    /// That place on the map.
    pub fn pixel(&self, stance: Stance) -> Pixel {
        self.direct
            .exact(stance)
            .map_or_else(|| self.lattice.pixel(stance.node), |pose| self.lattice.map().pixel(pose.position))
    }

    /// The columns and rows of nodes by which it lies beside its node.
    fn off_its_node(&self, stance: Stance) -> [f64; 2] {
        let (own, of_node) = (self.pixel(stance), self.lattice.pixel(stance.node));
        [0, 1].map(|axis| (own[axis] - of_node[axis]) / self.lattice.stride()[axis])
    }

    /// Whether a vehicle is in reverse at a stance. At an anchor it may be in either gear.
    fn is_backward(&self, stance: Stance) -> Option<bool> {
        self.direct.exact(stance).is_none().then_some(stance.heading >= self.moves.facings())
    }

    /// The shortest way from one stance to another, whatever lies there.
    pub fn curve_between(&self, ends @ [from, to]: [Stance; 2]) -> Option<Curve> {
        if !(self.contains(from) && self.contains(to)) {
            return None;
        }
        let (nodes, [start, end]) = (self.offset_between(from.node, to.node), ends.map(|end| self.off_its_node(end)));
        let [east, north] =
            self.moves.basis.on_ground([0, 1].map(|axis| f64::from(nodes[axis]) + end[axis] - start[axis]));
        self.moves.curve_to(
            self.pose(from).heading,
            [east, north, self.pose(to).heading],
            ends.map(|end| self.is_backward(end)),
        )
    }

    /// The way along an edge, by its ends and its name, if there can be such an edge.
    pub fn curve_of(&self, (ends @ [from, to], name): ([Stance; 2], u8)) -> Option<Curve> {
        if name == LINK {
            return self.curve_between(ends);
        }
        let step = self.moves.all.get(self.hops.leaving(from.heading.into()).nth(name.into())?)?;
        let hop = Hop { from: from.heading, to: to.heading, offset: self.offset_between(from.node, to.node) };
        (step.hop == hop && self.contains(from) && self.contains(to)).then_some(step.curve)
    }

    fn offset_between(&self, from: Node, to: Node) -> [i32; 2] {
        let [from, to] = [from, to].map(|node| self.lattice.cell(node));
        [to.column as i32 - from.column as i32, to.row as i32 - from.row as i32]
    }

    /// More than the metres between the ends of any move, even where the map's scale varies.
    #[cfg(feature = "files")]
    pub fn longest_move(&self) -> f64 {
        let is_uniform = self.lattice.map().keeps_its_scale() == [true; 2];
        let longest = self.moves.all.iter().map(|step| self.moves.basis.distance(step.hop.offset)).fold(0.0, f64::max);
        if is_uniform { 1.01 * longest } else { f64::INFINITY }
    }

    /// The stances within a node and a heading of the curves along some edges, in order.
    #[cfg(feature = "files")]
    pub fn stances_beside(&self, edges: impl Iterator<Item = ([Stance; 2], u8)>) -> Vec<Stance> {
        let (mut beside, basis, facings) = (Vec::new(), &self.moves.basis, self.moves.facings());
        for edge @ (ends, _) in edges {
            let pieces = self.curve_of(edge).into_iter().flat_map(|curve| curve.pieces(basis.spacing(), 0.4));
            for ([east, north, angle], part) in pieces.flat_map(|piece| piece.ends.map(|end| (end, piece.part))) {
                let gear = if part.is_backward() { facings } else { 0 };
                let ([across, down], facing) =
                    (basis.on_grid([east, north]).map(|nodes| nodes.round() as i32), self.moves.nearest(angle));
                let offsets = (-1..=1).flat_map(|rows| (-1..=1).map(move |columns| [across + columns, down + rows]));
                for node in offsets.filter_map(|offset| self.lattice.beside(ends[0].node, offset)) {
                    beside.extend(
                        [facings - 1, 0, 1].map(|turn| Stance { node, heading: gear + (facing + turn) % facings }),
                    );
                }
            }
        }
        beside.sort_unstable();
        beside.dedup();
        beside
    }

    /// The radians on the ground that a stance faces along.
    fn heading(&self, stance: Stance) -> f64 {
        self.moves.headings[usize::from(stance.heading) % self.hops.planes()]
    }

    /// The probability of the edge with this name from each node of a point's graph. NaN where there is none.
    pub fn probability_raster(&self, name: u8) -> Vec<f32> {
        let (tiling, mut raster) = (self.lattice.tiling(), vec![f32::NAN; self.lattice.len()]);
        for tile in 0..tiling.tiles() as u32 {
            let Some(risks) =
                self.costs().get(tile).and_then(|sheets| sheets[..self.hops.len()].get(usize::from(name)))
            else {
                continue;
            };
            for (slot, index) in tiling.slots(tile).filter(|&(slot, _)| risks.get(slot) < f32::INFINITY) {
                raster[index as usize] = (-f64::from(risks.get(slot))).exp() as f32;
            }
        }
        raster
    }
}

/// The greatest radius, in spacings of nodes. Far beyond it, the straight part of a curve is lost in rounding.
const WIDEST: f64 = 1e6;

/// The most metres that a metre backward can count as.
const DEAREST: f64 = 1000.0;

/// Where a vehicle's nodes lie on a map.
fn lattice_for(
    map: &HeightMap,
    estimator: &dyn RiskEstimator,
    survey: &Survey,
    steering: Steering,
) -> Result<Lattice, TerrainError> {
    let radius = match steering {
        Steering::Reversing { factor, .. } if !(1.0..=DEAREST).contains(&factor) => {
            return Err(TerrainError::argument("the factor for reversing", factor, format!("from 1 to {DEAREST}")));
        }
        Steering::Radius(radius) | Steering::Reversing { radius, .. } => {
            TerrainError::positive("the turning radius", radius)?
        }
        Steering::Spot(track) => {
            return TerrainError::positive("the distance between the wheels", track)
                .and_then(|_| survey.lattice(map, estimator));
        }
        Steering::Eight | Steering::Sixteen => return survey.lattice(map, estimator),
    };
    let lattice = survey.lattice_with(map, estimator, |spacing| {
        if estimator.makeup().floor_plan().is_none() {
            return spacing.max(radius * FINEST);
        }
        // With whole cells between them, all nodes sweep the same masks of cells.
        let cell = map.grid().cell_size()[0];
        ((radius * FINEST).min(FLOOR_SPACING).max(radius * FINEST_ON_FLOORS) / cell).round() * cell
    })?;
    if radius > WIDEST * lattice.basis().spacing() {
        return Err(TerrainError::argument(
            "the turning radius",
            radius,
            "at most a million times the spacing of nodes",
        ));
    }
    Ok(lattice)
}
