//! A service whose threads share one prepared graph of named places, with travel times as a cost.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use pareto_hull::{BoxError, CompactGraph, Limits, Planner, SharingPlanner};

/// From, to, minutes, and the chance of a breakdown.
const ROADS: [(&str, &str, u64, f64); 6] = [
    ("depot", "ford", 10, 0.20),
    ("ford", "mine", 12, 0.10),
    ("depot", "bridge", 25, 0.01),
    ("bridge", "mine", 20, 0.01),
    ("bridge", "camp", 15, 0.02),
    ("ford", "camp", 9, 0.15),
];

/// Cheap to clone: all clones share the names, the graph and what was prepared.
#[derive(Clone)]
struct Service {
    /// Sorted. A place's node is its number here.
    places: Arc<[String]>,
    planner: SharingPlanner<CompactGraph<Duration, f64>, Duration, f64>,
}

impl Service {
    fn new() -> Result<Self, BoxError> {
        let mut places: Vec<String> = ROADS.iter().flat_map(|road| [road.0.into(), road.1.into()]).collect();
        places.sort();
        places.dedup();
        let mut edges = Vec::new();
        for (from, to, minutes, breakdown) in ROADS {
            let (time, risk) = (Duration::from_secs(60 * minutes), -(1.0 - breakdown).ln());
            let (from, to) = (node(&places, from)?, node(&places, to)?);
            edges.extend([(from, to, time, risk), (to, from, time, risk)]);
        }
        let planner = Planner::sharing(Arc::new(CompactGraph::new(places.len(), edges)?)).prepare()?;
        Ok(Self { places: places.into(), planner: planner.limits(Limits::new().timeout(Duration::from_secs(1))) })
    }

    fn answer(&mut self, from: &str, to: &str) -> Result<Vec<String>, BoxError> {
        let routes = self.planner.approximate_hull(node(&self.places, from)?, node(&self.places, to)?, 0.1, 0.1)?;
        let lines = routes.iter().map(|route| {
            let stops: Vec<_> = route.nodes().iter().map(|&node| self.places[node as usize].as_str()).collect();
            format!("{}: {} min, survival {:.2}", stops.join(" > "), route.costs().0.as_secs() / 60, route.survival())
        });
        Ok(lines.collect())
    }
}

fn node(places: &[String], name: &str) -> Result<u32, BoxError> {
    let place =
        places.binary_search_by(|place| place.as_str().cmp(name)).map_err(|_| format!("no place is named {name}"))?;
    Ok(place as u32)
}

fn main() -> Result<(), BoxError> {
    let service = Service::new()?;
    let workers = [("depot", "mine"), ("camp", "depot")].map(|(from, to)| {
        let mut service = service.clone();
        thread::spawn(move || service.answer(from, to))
    });
    for worker in workers {
        println!("{}", worker.join().map_err(|_| "a worker panicked")??.join("\n"));
    }
    Ok(())
}
