//! A graph file, as a space to plan in.

use std::sync::Arc;

use super::answer::{Arrival, Coverage, Found, Plan};
use super::ends::{Budget, Ends};
use super::planners::Planners;
use super::snapping::smaller_part;
use super::{Amount, Place, Request, RouterError, Snap};
use crate::files::{Crs, EdgeList};
use crate::{CompactGraph, Limits, Route};

pub(super) struct Streets<C: Budget> {
    pub list: Arc<EdgeList>,
    pub planners: Planners<CompactGraph<C, C>, C>,
}

/// A graph's cost, whose routes a plan can hold.
pub(super) trait Listed: Budget + Into<Amount> {
    fn found(list: Arc<EdgeList>, routes: Vec<Route<u32, usize, Self, Self>>) -> Found;
}

impl Listed for u64 {
    fn found(list: Arc<EdgeList>, routes: Vec<Route<u32, usize, Self, Self>>) -> Found {
        Found::Integers(list, routes)
    }
}

impl Listed for f64 {
    fn found(list: Arc<EdgeList>, routes: Vec<Route<u32, usize, Self, Self>>) -> Found {
        Found::Floats(list, routes)
    }
}

impl<C: Listed> Streets<C> {
    pub fn prepare_for(&mut self, requests: usize, limits: &Limits) -> Result<(), RouterError> {
        Ok(self.planners.prepare_for(requests, self.planners.graph().edge_count(), limits)?)
    }

    pub fn plan(&self, request: &Request, crs: &Crs) -> Result<Plan<'_>, RouterError> {
        let (limits, ends) = (request.limits.started(), self.locate(request, crs)?);
        let (routes, snaps) = (
            self.planners.lend(&limits, request.threads, |planner| ends.search(planner, request)),
            self.snaps(request, crs),
        );
        let routes = routes.map_err(|error| self.with_cause(error, &ends, &snaps))?;
        let (stopped, suboptimality) = (routes.stopped(), routes.suboptimality());
        let stops = ends.stops.iter().filter_map(|stop| self.list.position(stop[0])).collect();
        let plan = Plan::of(C::found(Arc::clone(&self.list), routes.into_iter().collect()), stops, stopped);
        Ok(Plan { suboptimality, ..plan }.with_snaps(snaps.into_iter().map(|(_, snap)| snap).collect()))
    }

    pub fn reach(&self, request: &Request, crs: &Crs, k: Option<f64>) -> Result<Coverage<'_>, RouterError> {
        let (limits, ends, snaps) = (request.limits.started(), self.locate(request, crs)?, self.snaps(request, crs));
        let reach = self
            .planners
            .lend(&limits, 1, |planner| planner.reach_weighted(ends.starts.iter().copied(), k.unwrap_or(1.0)))?;
        let routes = ends
            .best_routes(&reach, request, k.unwrap_or(1.0))
            .map_err(|error| self.with_cause(error, &ends, &snaps))?;
        let numbers = ends.numbers();
        let arrival = |((node, costs), source): ((u32, [f64; 2]), u32)| {
            let amounts =
                reach.costs_to(node).map_or(costs.map(Amount::Real), |exact| <[C; 2]>::from(exact).map(Into::into));
            Arrival { node, costs, amounts, source: numbers[&source] }
        };
        let mut arrivals: Vec<_> = reach.totals().zip(reach.sources()).map(arrival).collect();
        arrivals.sort_unstable_by_key(|arrival| arrival.node);
        let plan = Plan::of(C::found(Arc::clone(&self.list), routes), Vec::new(), reach.stopped());
        Ok(Coverage {
            plan: plan.with_snaps(snaps.into_iter().map(|(_, snap)| snap).collect()),
            nodes: self.planners.graph().node_count(),
            survivals: arrivals.iter().map(|arrival| (arrival.node, (-arrival.costs[1]).exp())).collect(),
            survival: None,
            length: None,
            risk: None,
            starts: ends.starts.iter().filter_map(|&start| self.list.position(start)).collect(),
            k,
            weighted: None,
            source: None,
            arrivals,
        })
    }

    /// The node of each place that is a position, and how far it lies. A goal that any node is `within` does not move.
    fn snaps(&self, request: &Request, crs: &Crs) -> Vec<(u32, Snap)> {
        let snap = |role, place: &Place| {
            let units = self.list.units().filter(|_| self.list.node(&place.to_string()).is_none())?;
            let (at, nodes) = place.locate(units, crs, |at| Ok((at, self.list.nodes_near(at, 0.0)?))).ok()?;
            let (node, metres) = (*nodes.first()?, self.list.metres_to(at, *nodes.first()?)?);
            let has_moved = role != "goal" || request.within.is_none_or(|within| metres > within);
            has_moved
                .then(|| (node, Snap { role, place: place.to_string(), node: self.list.name(node).into(), metres }))
        };
        let roles = [("start", &request.starts), ("stop", &request.stops), ("goal", &request.goals)];
        roles.into_iter().flat_map(|(role, places)| places.iter().filter_map(move |place| snap(role, place))).collect()
    }

    /// Adds to the error that there is no route that a place has been moved to a node that is cut off, if one has.
    fn with_cause(&self, mut error: RouterError, ends: &Ends<u32>, snaps: &[(u32, Snap)]) -> RouterError {
        if let (RouterError::NoRoute { cause, .. }, false) = (&mut error, snaps.is_empty()) {
            let places: Vec<_> =
                [ends.starts.clone()].into_iter().chain(ends.stops.clone()).chain([ends.goals.concat()]).collect();
            let of_leg = |leg: &[Vec<u32>]| {
                let (side, size) = smaller_part(self.planners.graph(), [&leg[0], &leg[1]])?;
                snaps.iter().find(|(node, _)| leg[side].contains(node)).map(|(_, snap)| snap.cut_off(size, side == 0))
            };
            *cause = places.windows(2).find_map(of_leg).unwrap_or_default();
        }
        error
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
}
