//! Terrain graphs for vehicles that cannot turn for free.

mod approach;
mod dubins;
mod moves;

use std::fmt;
use std::sync::{Arc, OnceLock};

use self::approach::{Approach, DIRECT};
use self::moves::{Move, Moves, between};
use super::maps::grid::Pixel;
use super::survey::leg::Leg;
use super::survey::surveyor::Surveyor;
use super::{
    Assessment, Cell, HeightMap, Lattice, Node, Position, RiskEstimator, Survey, TerrainError, Track, map_all,
};
use crate::{BoxError, Graph, Route};

/// With a radius, nodes are at least this share of it apart. Finer ones would add stances and no freedom.
const FINEST: f64 = 1.0 / 5.0;

/// On a floor plan they are no more than so many metres apart for that, to keep doors open, down to this share.
const FLOOR_SPACING: f64 = 0.1;
const FINEST_ON_FLOORS: f64 = 1.0 / 20.0;

/// The nodes whose edges are kept together.
const BLOCK: usize = 256;

/// A graph with more stances gives searches no dense index, for which they would take memory.
const MOST_INDEXED: usize = 1 << 25;

/// How a vehicle changes its heading.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Turning {
    /// On the spot, with its left and right wheels so many metres apart. A turn adds their travel to the length, and
    /// the risk of the headings that it sweeps. There are eight headings.
    Spot(f64),
    /// Along forward arcs of at least this radius in metres. There are sixteen headings.
    Radius(f64),
}

/// A node of a [`TurningGraph`]: a node of its lattice, and one of its headings.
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

/// The length and the risk of each move from a node, by heading. An infinite risk means that it cannot be made.
type Scored = OnceLock<Vec<Vec<[f32; 2]>>>;

/// A graph of length and risk in which a route has a heading, and must turn to change it.
///
/// Each edge is judged at poses all along it, when a search first reaches its node. An edge is named by its place among the
/// moves from its stance. With a radius, plan on the graph [for the trip](Self::for_trip).
///
/// ```
/// use pareto_hull::terrain::{Geometric, Grid, HeightMap, Position, Survey, Turning, TurningGraph};
/// use pareto_hull::{Goal, Planner};
///
/// let yard = HeightMap::from_fn(Grid::new(60, 60, 0.2)?, |_| 0.0);
/// let graph = TurningGraph::new(yard, Geometric::new(), Survey::new(), Turning::Radius(1.0))?;
/// let node = |x, y| graph.lattice().locate(Position::new(x, y));
/// let (east, west) = (Some(0.0), Some(std::f64::consts::PI));
/// let (starts, goals) = (graph.stances(node(5.1, 4.1)?, east), graph.stances(node(5.1, 7.1)?, west));
/// let routes = Planner::new(&graph.for_trip(&starts, &goals)).trip(starts, Goal::any(goals)).best(0.0)?;
/// // Two quarter circles, with a metre between.
/// assert!((graph.track(&routes[0]).length() - 4.14).abs() < 0.01);
/// # Ok::<(), pareto_hull::BoxError>(())
/// ```
pub struct TurningGraph<E> {
    estimator: Arc<E>,
    survey: Survey,
    lattice: Lattice,
    moves: Arc<Moves>,
    blocks: Arc<[OnceLock<Box<[Scored]>>]>,
    approach: Approach,
}

impl<E: RiskEstimator> TurningGraph<E> {
    /// A graph with nothing scored yet. With a large radius, nodes are further apart than the `survey` says: a
    /// fifth of the radius, or on a floor plan less.
    ///
    /// # Errors
    /// [`TerrainError::InvalidArgument`] for a setting out of range.
    pub fn new(map: HeightMap, estimator: E, survey: Survey, turning: Turning) -> Result<Self, TerrainError> {
        let is_floor = estimator.judges_floor_plan();
        let lattice = match turning {
            Turning::Spot(track) => TerrainError::positive("the distance between the wheels", track)
                .and_then(|_| survey.lattice(&map, &estimator)),
            Turning::Radius(radius) => {
                let finest = TerrainError::positive("the turning radius", radius)? * FINEST;
                let on_floors = finest.min(FLOOR_SPACING).max(radius * FINEST_ON_FLOORS);
                survey.lattice_with(&map, &estimator, |spacing| if is_floor { on_floors } else { spacing.max(finest) })
            }
        }?;
        Surveyor::new(&survey, &map, &lattice, &estimator)?;

        let ([a, b, _, d, e, _], metric) =
            (lattice.grid().transform(), map.grid().metric_at(map.grid().centre_of_map()));
        let basis = [[a, d], [b, e]].map(|step| metric.on_ground(step));
        let moves = match turning {
            Turning::Spot(track) => Moves::on_the_spot(basis, track, if is_floor { 6 } else { 2 }),
            Turning::Radius(radius) => Moves::with_radius(basis, radius),
        };
        let blocks = std::iter::repeat_with(OnceLock::new).take(lattice.len().div_ceil(BLOCK)).collect();
        Ok(Self {
            estimator: estimator.into(),
            survey,
            lattice,
            moves: moves.into(),
            blocks,
            approach: Approach::default(),
        })
    }

    /// Where the nodes lie.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The graph's own copy of the map.
    pub fn map(&self) -> &HeightMap {
        self.lattice.ground().expect("a turning graph is made from a height map")
    }

    /// The stance at a node that is nearest to a heading, in radians counter-clockwise from east. Without a heading,
    /// all of them.
    pub fn stances(&self, node: Node, heading: Option<f64>) -> Vec<Stance> {
        let chosen = heading.map(|radians| self.moves.nearest(radians));
        let headings =
            (0..self.moves.angles.len() as u8).filter(|&heading| chosen.is_none_or(|chosen| chosen == heading));
        headings.map(|heading| Stance { node, heading }).collect()
    }

    /// A route in map coordinates, with the vehicle's heading at each waypoint. Arcs have a waypoint every 10°, and
    /// a turn on the spot has one before it and one after.
    pub fn track(&self, route: &Route<Stance, u8, f64, f64>) -> Track {
        let first = route.nodes()[0];
        let mut poses = vec![(
            self.lattice.pixel(first.node),
            self.moves.angles[usize::from(first.heading) % self.moves.angles.len()],
        )];
        for (ends, &edge) in route.nodes().windows(2).zip(route.edges()) {
            let (stance, direct) = (ends[0], (edge == DIRECT).then(|| self.direct_move(ends[0], ends[1])).flatten());
            let Some(step) = direct.as_ref().or(self.moves_from(stance).get(usize::from(edge))) else { continue };
            let skipped = if step.travel.is_some() { step.poses.len() - 1 } else { 1 };
            poses.extend(step.poses[skipped..].iter().map(|pose| (self.pixel(stance.node, pose), pose[2])));
        }
        let map = self.map();
        let points =
            poses.iter().map(|&(pixel, _)| (map.grid().position(pixel), map.interpolate(pixel).unwrap_or(0.0).into()));
        let track = Track::new(route.costs().0, route.costs().1, map.grid().units(), points);
        self.lattice.measured(track.with_headings(poses.iter().map(|pose| between(0.0, pose.1))))
    }

    /// As [`Survey::assess`], on the graph's own map and estimator.
    ///
    /// # Errors
    /// As there.
    pub fn assess(&self, points: &[Position]) -> Result<Assessment, TerrainError> {
        self.lattice.assess(&self.surveyor()?, points)
    }

    /// The graph on the same nodes in which turning is free.
    #[cfg(feature = "files")]
    pub(crate) fn without_turning(&self) -> Result<super::LazyTerrainGraph<Arc<E>>, TerrainError> {
        super::LazyTerrainGraph::on(self.lattice.clone(), Arc::clone(&self.estimator), self.survey.clone())
    }

    fn surveyor(&self) -> Result<Surveyor<'_>, TerrainError> {
        Surveyor::new(&self.survey, self.map(), &self.lattice, &*self.estimator)
    }

    fn moves_from(&self, stance: Stance) -> &[Move] {
        self.moves.from.get(usize::from(stance.heading)).map_or(&[], Vec::as_slice)
    }

    fn pixel(&self, node: Node, pose: &[f64; 3]) -> Pixel {
        let (start, stride) = (self.lattice.pixel(node), self.lattice.stride());
        [0, 1].map(|axis| start[axis] + pose[axis] * stride[axis])
    }

    #[inline]
    fn place(&self, stance: Stance) -> Option<usize> {
        let (node, heading, headings) =
            (stance.node.index() as usize, usize::from(stance.heading), self.moves.angles.len());
        (node < self.lattice.len() && heading < headings).then_some(node * headings + heading)
    }

    /// The costs of a stance's moves. All headings of its node are scored now if they have not been, since one alone
    /// is too little work to share between cores.
    #[inline]
    fn costs(&self, stance: Stance) -> Result<&[[f32; 2]], TerrainError> {
        let Some(node) = self.place(stance).map(|_| stance.node.index() as usize) else { return Ok(&[]) };
        let block =
            self.blocks[node / BLOCK].get_or_init(|| std::iter::repeat_with(OnceLock::new).take(BLOCK).collect());
        let scored = match block[node % BLOCK].get() {
            Some(scored) => scored,
            None => {
                let surveyor = self.surveyor()?;
                let score =
                    |moves: &Vec<Move>| moves.iter().map(|step| self.score(&surveyor, stance.node, step)).collect();
                let costs = map_all(&self.moves.from, score).into_iter().collect::<Result<_, _>>()?;
                block[node % BLOCK].get_or_init(|| costs)
            }
        };
        Ok(&scored[usize::from(stance.heading)])
    }

    fn score(&self, surveyor: &Surveyor<'_>, node: Node, step: &Move) -> Result<[f32; 2], TerrainError> {
        let grid = self.map().grid();
        let leg = |pair: &[[f64; 3]]| {
            let ends = [0, 1].map(|end| self.pixel(node, &pair[end]));
            let Some(travel) = step.travel else {
                return Leg { ends, ..self.lattice.leg_between(ends.map(|end| grid.position(end))) };
            };
            let level = travel / (step.poses.len() - 1) as f64;
            Leg { ends, level, heading: pair[1][2], steps: (level / self.lattice.grid().cell_size()[0]).min(1.0) }
        };
        let legs: Vec<_> = step.poses.windows(2).map(leg).collect();
        let is_open =
            |leg: &Leg| grid.cell_under(leg.ends[1]).is_some() && self.lattice.is_clear(leg.ends[0], leg.ends[1]);
        if self.end_of(node, step).is_none() || !legs.iter().all(is_open) {
            return Ok([0.0, f32::INFINITY]);
        }
        Ok(self.lattice.weighing().rounded(surveyor.costs(&legs)?))
    }

    #[inline]
    fn end_of(&self, node: Node, step: &Move) -> Option<Stance> {
        let (Cell { row, column }, [across, down]) =
            (self.lattice.cell(node), step.offset.map(|offset| offset as isize));
        let node = self.lattice.node(Cell::new(row.wrapping_add_signed(down), column.wrapping_add_signed(across)))?;
        Some(Stance { node, heading: step.heading })
    }
}

impl<E: RiskEstimator> Graph<f64, f64> for TurningGraph<E> {
    type Node = Stance;
    type Edge = u8;

    fn load(&self, stance: Stance) -> Result<(), BoxError> {
        Ok(self.costs(stance).and(self.direct_edge(stance)).map(drop)?)
    }

    fn bytes_to_score(&self, stance: Stance) -> usize {
        let Some(node) = self.place(stance).map(|_| stance.node.index() as usize) else { return 0 };
        if self.blocks[node / BLOCK].get().is_some_and(|block| block[node % BLOCK].get().is_some()) {
            return 0;
        }
        let of_heading = |moves: &Vec<Move>| size_of::<Vec<[f32; 2]>>() + moves.len() * size_of::<[f32; 2]>();
        size_of::<Scored>() + self.moves.from.iter().map(of_heading).sum::<usize>()
    }

    /// No edges, if they cannot be scored. [`Graph::load`] tells why.
    fn outgoing(&self, stance: Stance) -> impl Iterator<Item = (Stance, u8, f64, f64)> {
        let moves = self.moves_from(stance).iter().zip(self.costs(stance).unwrap_or_default()).zip(0..);
        let open = moves.filter(|((_, [_, risk]), _)| *risk < f32::INFINITY);
        let edges = open.filter_map(move |((step, &costs), edge)| Some((self.end_of(stance.node, step)?, edge, costs)));
        let direct = self.direct_edge(stance).unwrap_or_default().map(|(goal, costs)| (goal, DIRECT, costs));
        edges.chain(direct).map(|(to, edge, [length, risk])| (to, edge, length.into(), risk.into()))
    }

    fn contains(&self, stance: Stance) -> bool {
        self.place(stance).is_some()
    }

    fn index_bound(&self) -> Option<usize> {
        Some(self.lattice.len() * self.moves.angles.len()).filter(|&stances| stances <= MOST_INDEXED)
    }

    #[inline]
    fn index_of(&self, stance: Stance) -> Option<usize> {
        self.place(stance)
    }

    #[inline]
    fn node_at(&self, index: usize) -> Option<Stance> {
        let (node, heading) = (index / self.moves.angles.len(), (index % self.moves.angles.len()) as u8);
        (node < self.lattice.len()).then_some(Stance { node: Node(node as u32), heading })
    }

    #[inline]
    fn lower_bound(&self, from: Stance, to: Stance) -> Option<(f64, f64)> {
        let least = if self.moves.radius == 0.0 { Lattice::least_length } else { Lattice::least_straight };
        Some((least(&self.lattice, from.node, to.node), 0.0))
    }
}

impl<E> fmt::Debug for TurningGraph<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TurningGraph").field("lattice", &self.lattice).finish_non_exhaustive()
    }
}
