//! The costs of the best routes to everywhere, for a caller that needs none of the routes.

use crate::graph::tiles::TiledGraph;
use crate::search::{Buffers, Forest, Itinerary, Meter, Names, Objective, Surface, TileNames, Tiled, score_links};
use crate::{Error, Stop};

/// What a caller keeps for each node, beside its rasters.
const BYTES_A_NODE: usize = 16;

/// Visits each node of a grid with the two costs of its best route and the source of that. If one sweep does not prove them all,
/// it visits none and returns `None`. Otherwise it returns the limit that stopped it.
pub(crate) fn sweep<N: Copy, E>(
    tiled: &dyn TiledGraph<N, E>,
    buffers: &mut Buffers,
    mut meter: Meter,
    (sources, objective): (&[N], Objective),
    visit: &mut impl FnMut(N, [f64; 2], N),
) -> Result<Option<Option<Stop>>, Error> {
    let (tiles, names) = (tiled.tiles(), TileNames::new(tiled));
    let Some(links) = (!meter.caps_work()).then(|| score_links(&tiles, &mut meter).ok()).flatten() else {
        return Ok(None);
    };
    let trip = Itinerary::new(&tiles, names.numbers(sources)?, &[], Vec::new());
    let net = Tiled::new(tiles, links, &trip);
    let surface = Surface::new(&net, buffers, &mut meter, objective, Forest::BYTES + BYTES_A_NODE)?;
    let Some((forest, surface)) =
        surface.and_then(|mut surface| Some((Forest::new(&mut surface, &net, objective)?, surface)))
    else {
        return Ok(None);
    };
    let mut source = (net.sources[0], names.node(net.sources[0])?);
    surface.try_each_node(|node| {
        if forest.root_of(node) != source.0 {
            source = (forest.root_of(node), names.node(forest.root_of(node))?);
        }
        visit(names.node(node)?, forest.costs(node), source.1);
        Ok::<_, Error>(())
    })?;
    Ok(Some(surface.stopped))
}
