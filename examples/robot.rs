//! A robot that owns its map and its planner. It drives across a quarry that it has never seen, senses 8 m around
//! it, and plans again at each step.

use pareto_hull::terrain::{Geometric, Grid, HeightMap, LazyTerrainGraph, Position, Quarry, Survey, Track};
use pareto_hull::{BoxError, OwningPlanner, Planner, Window};

/// How far it senses, in metres.
const SIGHT: f64 = 8.0;

/// The least survival of a route worth having.
const SURVIVAL: f64 = 0.8;

pub(crate) struct Robot {
    /// The ground around it. What falls out of this window is forgotten.
    pub map: HeightMap,
    planner: OwningPlanner<LazyTerrainGraph<Geometric>, f64, f64>,
    /// Where it has stood, up to now.
    trail: Vec<Position>,
}

impl Robot {
    /// A robot whose map, of 40 m a side, is still empty.
    pub fn new() -> Result<Self, BoxError> {
        let map = HeightMap::from_fn(Grid::new(640, 640, 0.0625)?, |_| f64::NAN);
        let planner = Planner::owning(LazyTerrainGraph::new(map.clone(), Geometric::new(), survey())?);
        Ok(Self { map, planner, trail: Vec::new() })
    }

    /// Moves the map along, and enters what can be seen from here.
    pub fn arrive(&mut self, at: Position, world: &HeightMap) -> Result<(), BoxError> {
        self.trail.push(at);
        self.map.centre_on(at)?;
        self.map.merge(at, SIGHT, |cell| world.height_at(cell));
        Ok(())
    }

    /// The safest route to the target. Only ground that has changed is scored again.
    pub fn plan(&mut self, from: Position, target: Position) -> Result<Track, BoxError> {
        self.planner.graph_mut().follow(&self.map)?;
        route(&mut self.planner, from, target)
    }

    /// A place near the goal that it can safely reach, of those from which it would see something new.
    pub fn target(&mut self, from: Position, goal: Position) -> Result<Position, BoxError> {
        self.planner.graph_mut().follow(&self.map)?;
        let start = self.planner.graph().lattice().locate(from)?;
        let (reach, lattice) = (self.planner.reach(start)?, self.planner.graph().lattice());
        let safe = reach.totals().filter(|&(_, [_, risk])| (-risk).exp() > SURVIVAL);
        let is_new = |place: Position| self.trail.iter().all(|&stood| distance(stood, place) > SIGHT - 2.0);
        let places = safe.map(|(node, [length, _])| (lattice.position(node), length));
        let places = places.filter(|&(place, _)| distance(place, goal) < 0.2 || is_new(place));
        // The way there counts a little, or it would dither between places on either side.
        let effort = |&(place, length): &(Position, f64)| distance(place, goal) + 0.3 * length;
        Ok(places.min_by(|a, b| effort(a).total_cmp(&effort(b))).ok_or("there is nowhere left to look")?.0)
    }
}

/// Three cells from node to node, for a robot that strays from its route by about 5 cm.
pub(crate) fn survey() -> Survey {
    Survey::new().spacing(0.1875).tracking_error(0.05)
}

pub(crate) fn route(
    planner: &mut OwningPlanner<LazyTerrainGraph<Geometric>, f64, f64>,
    from: Position,
    to: Position,
) -> Result<Track, BoxError> {
    let lattice = planner.graph().lattice();
    let (from, to) = (lattice.locate(from)?, lattice.locate(to)?);
    let routes = planner.trip([from], to).window(Window::new().min_survival(SURVIVAL)).approximate_hull(1.0, 0.1)?;
    Ok(planner.graph().track(routes.last().ok_or("there is no route")?))
}

pub(crate) fn distance(from: Position, to: Position) -> f64 {
    (to.x - from.x).hypot(to.y - from.y)
}

/// Where a step of three nodes along a track ends.
pub(crate) fn step_along(track: &Track) -> Position {
    track.waypoints()[3.min(track.waypoints().len() - 1)].pose.position
}

fn main() -> Result<(), BoxError> {
    let Quarry { map: world, start, goal, .. } = Quarry::generate(1);
    let (mut robot, mut at, mut driven) = (Robot::new()?, start, 0.0);
    while distance(at, goal) > 0.2 {
        robot.arrive(at, &world)?;
        let target = robot.target(at, goal)?;
        let track = robot.plan(at, target)?;
        if robot.trail.len() % 10 == 1 {
            println!("at {at}: {:.1} m to {target}, with survival {:.3}", track.length(), track.survival());
        }
        driven += distance(at, step_along(&track));
        at = step_along(&track);
    }
    println!("at the goal after {} steps and {driven:.0} m", robot.trail.len());
    Ok(())
}
