//! A graph file, as a space to plan in.

use super::answer::{Found, NodeRaster};
use super::planners::Planners;
use super::space::{Budget, Space};
use super::{Place, Request, RouterError};
use crate::files::{Crs, EdgeList};
use crate::terrain::{Grid, Position};
use crate::{CompactGraph, Limits, Route};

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

impl<C: Listed> Space for Streets<C> {
    type Cost = C;
    type Graph = CompactGraph<C, C>;

    fn planners(&self) -> &Planners<Self::Graph, C> {
        &self.planners
    }

    fn nodes_at(&self, place: &Place, within: Option<f64>, crs: &Crs) -> Result<Vec<u32>, String> {
        let near = |at| self.list.nodes_near(at, within.unwrap_or(0.0));
        match (self.list.node(&place.0), self.list.units()) {
            (Some(node), _) if within.is_none() => Ok(vec![node]),
            (Some(node), _) => {
                let position =
                    self.list.position(node).ok_or("a distance from it needs a graph whose nodes have coordinates")?;
                near(position).map_err(|error| error.to_string())
            }
            (None, Some(units)) if place.position().is_ok() => place.locate(units, crs, near),
            (None, _) => {
                let example =
                    (self.list.node_count() > 0).then(|| format!(", whose first node is {:?}", self.list.name(0)));
                let unplaced = if place.position().is_ok() { " and whose nodes have no coordinates" } else { "" };
                Err(format!("node {:?} is not in the graph{}{unplaced}", place.0, example.unwrap_or_default()))
            }
        }
    }

    fn found(&self, routes: Vec<Route<u32, usize, C, C>>, _: &Request) -> Result<Found<'_>, RouterError> {
        Ok(C::found(&self.list, routes))
    }

    fn position(&self, node: u32) -> Option<Position> {
        self.list.position(node)
    }

    fn grid(&self) -> Option<&Grid> {
        None
    }

    fn number(&self, node: u32) -> u32 {
        node
    }

    fn probabilities(&self, _: u8, _: &Limits) -> Result<NodeRaster, RouterError> {
        Err(RouterError::unsupported("a graph has no probabilities by heading; those need a map"))
    }

    #[cfg(feature = "pictures")]
    fn draw(&self, picture: crate::Picture<'_>) -> String {
        match self.list.units() {
            Some(units) => picture.streets(&self.list.segments(), units).to_svg(),
            None => picture.to_svg(),
        }
    }
}
