//! A graph file, as a space to plan in.

use super::answer::{Coverage, Found, Plan};
use super::ends::{Budget, Ends, best_survivals};
use super::planners::Planners;
use super::{Place, Request, RouterError};
use crate::files::{Crs, EdgeList};
use crate::{CompactGraph, Route};

pub(super) struct Streets<C: Budget> {
    pub list: EdgeList,
    pub planners: Planners<CompactGraph<C, C>, C>,
}

/// A graph's cost, whose routes a plan can hold.
pub(super) trait Listed: Budget {
    fn found(list: &EdgeList, routes: Vec<Route<u32, usize, Self, Self>>) -> Found<'_>;
}

impl Listed for u64 {
    fn found(list: &EdgeList, routes: Vec<Route<u32, usize, Self, Self>>) -> Found<'_> {
        Found::Integers(list, routes)
    }
}

impl Listed for f64 {
    fn found(list: &EdgeList, routes: Vec<Route<u32, usize, Self, Self>>) -> Found<'_> {
        Found::Floats(list, routes)
    }
}

impl<C: Listed> Streets<C> {
    pub fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'_>, RouterError> {
        let (limits, ends) = (request.limits.started(), self.locate(request, crs)?);
        let routes = self.planners.lend(&limits, request.threads, |planner| ends.search(planner, request))?;
        let (stopped, suboptimality) = (routes.stopped(), routes.suboptimality());
        let stops = ends.stops.iter().filter_map(|stop| self.list.position(stop[0])).collect();
        Ok(Plan {
            found: C::found(&self.list, routes.into_iter().collect()),
            stops,
            stopped,
            suboptimality,
            warnings: Vec::new(),
        })
    }

    pub fn reach(&self, request: &Request, crs: &Crs) -> Result<Coverage<'_>, RouterError> {
        let (limits, ends) = (request.limits.started(), self.locate(request, crs)?);
        let reach = self.planners.lend(&limits, 1, |planner| planner.reach_from_any(ends.starts.iter().copied()))?;
        let found = C::found(&self.list, ends.safest_routes(&reach, request)?);
        Ok(Coverage {
            plan: Plan {
                found,
                stops: Vec::new(),
                stopped: reach.stopped(),
                suboptimality: None,
                warnings: Vec::new(),
            },
            nodes: self.planners.graph().node_count(),
            survivals: best_survivals(reach.survivals()),
            survival: None,
            length: None,
            risk: None,
            starts: ends.starts.iter().filter_map(|&start| self.list.position(start)).collect(),
        })
    }

    fn locate(&self, request: &Request, crs: &Crs) -> Result<Ends<u32>, RouterError> {
        let node_at = |place: &Place| self.nodes_at(place, None, crs);
        Ends::locate(request, node_at, node_at, |place, _| self.nodes_at(place, request.within, crs))
    }

    /// The nodes that a place means, or all `within` so many metres of it. The error is for a person.
    fn nodes_at(&self, place: &Place, within: Option<f64>, crs: &Crs) -> Result<Vec<u32>, String> {
        let near = |at| self.list.nodes_near(at, within.unwrap_or(0.0));
        match (self.list.node(&place.to_string()), self.list.units()) {
            (Some(node), _) if within.is_none() => Ok(vec![node]),
            (Some(node), _) => {
                let position =
                    self.list.position(node).ok_or("a distance from it needs a graph whose nodes have coordinates")?;
                near(position).map_err(|error| error.to_string())
            }
            (None, Some(units)) if place.position().is_some() => {
                place.locate(units, crs, near).map_err(|error| error.to_string())
            }
            (None, _) => {
                let example =
                    (self.list.node_count() > 0).then(|| format!(", whose first node is {:?}", self.list.name(0)));
                let unplaced = if place.position().is_some() { " and whose nodes have no coordinates" } else { "" };
                Err(format!(
                    "node {:?} is not in the graph{}{unplaced}",
                    place.to_string(),
                    example.unwrap_or_default()
                ))
            }
        }
    }

    #[cfg(feature = "pictures")]
    pub fn draw(&self, picture: crate::Picture<'_>) -> String {
        match self.list.units() {
            Some(units) => picture.streets(&self.list.segments(), units).to_svg(),
            None => picture.to_svg(),
        }
    }
}
