//! The safest route to every node of a grid, by two exact sweeps.

use super::Tiled;
use super::scoring::WhenUnscored;
use super::sweep::TileSweep;
use crate::cost::Totals;
use crate::graph::tiles::AREA;
use crate::search::{Buffers, Direction, Halt, Meter, Step};
use crate::{Error, Stop};

/// After a stop, the sweep of length may take so many more steps: enough for about a million nodes.
const OVERTIME: u64 = 1 << 20;

/// The safest route from the sources to every node or, after a stop, to those whose least risk is known.
pub(crate) struct SafestRoutes<'a> {
    net: &'a Tiled<'a>,
    sweep: &'a TileSweep,
    /// The least that is left at a node whose route is known.
    least: i32,
    pub stopped: Option<Stop>,
}

impl<'a> SafestRoutes<'a> {
    /// `None` if the sums do not fit 31 bits. The caller will take so many `bytes_a_node`, which count from the start.
    pub fn new(
        net: &'a Tiled<'a>,
        buffers: &'a mut Buffers,
        meter: &mut Meter,
        bytes_a_node: usize,
    ) -> Result<Option<Self>, Error> {
        let sweep = &mut buffers.sweeps.tiles;
        let spread = |sweep: &mut TileSweep, net, meter: &mut Meter| {
            Halt::into_stop(sweep.spread(net, Direction::Forward, &[], 0, meter).map(drop))
        };
        sweep.forget_main_cost();
        sweep.start_exact(net, 1, f64::INFINITY);
        // The second sweep's own values take eight bytes a node.
        sweep.bytes_to_come = AREA * (bytes_a_node + 8);
        let mut stopped = spread(sweep, net, meter)?;
        if stopped.is_none() && sweep.was_cut_short(net, Direction::Forward) {
            return Ok(None);
        }
        let least_left = sweep.settled_from();
        sweep.keep_to_tight_edges(Direction::Forward, least_left, i32::MIN);

        let as_scored = Tiled { when_unscored: WhenUnscored::Skip, ..*net };
        sweep.start_exact(net, 0, f64::INFINITY);
        if stopped.is_none() {
            stopped = spread(sweep, &as_scored, meter)?;
        }
        if stopped.is_some() {
            spread(
                sweep,
                &as_scored,
                &mut Meter::for_steps(if stopped == Some(Stop::Memory) { u64::MAX } else { OVERTIME }),
            )?;
        }
        let reached = |field: &super::field::Field| field.nodes_where(|left, _| left > 0).count();
        let fits = stopped.is_some() || reached(&sweep.field) == reached(&sweep.main.field);
        Ok(fits.then_some(Self { net, least: sweep.settled_from(), sweep, stopped }))
    }

    /// Every node whose route is known.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        self.sweep.field.nodes_where(|left, _| left >= self.least)
    }

    /// The totals of the route to one of those, and its last edge.
    pub fn route_to(&self, node: u32) -> (Totals, Option<Step>) {
        let Self { net, sweep, .. } = self;
        let left = [sweep.field.left_at(node), sweep.main.field.left_at(node)];
        (
            [0, 1].map(|i| (f64::from(sweep.limit - left[i]) * net.tiles.units[i]).to_bits()),
            sweep.last_edge(net, node, 0).map(|(step, _)| step),
        )
    }
}
