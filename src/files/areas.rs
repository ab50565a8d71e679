//! Areas to keep out of: shapes, and masks.

use std::path::Path;
use std::sync::Arc;

use geo::indexed::IntervalTreeMultiPolygon;
use geo::orient::{Direction, Orient};
use geo::{BoundingRect, Coord, Distance, Euclidean, Intersects, Line, LineString, MultiPolygon, Polygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::base::geometry::{Kind, Part};
use super::base::text::quote;
use super::base::{FileError, Problem, Source};
use super::coordinates::{Crs, turn_of, wrapped_near};
use super::detect::{self, Content};
use super::draping::{Drape, lies_in};
use super::loaded::Loaded;
use super::reader::Reader;
use super::vectors::placing::Frame;
use super::vectors::{self, Features, Shape};
use crate::terrain::{Barrier, Grid, Mask, OccupancyMap, Position, ProbabilityLayer, Units};

/// What lies nearer than so many metres touches.
const TOUCH: f64 = 1e-6;

/// Slanted sides are cut into pieces of so many cells, or into longer ones where that would add more than so many.
const PIECE_CELLS: f64 = 8.0;
const MOST_PIECES: f64 = 30_000.0;

/// The risk of a metre through the darkest grey of a Nav2 mask.
const GREY_RISK: f32 = 0.01;

/// Things in an index, each by the rectangle around it and with the place of its name.
type Index<T> = RTree<GeomWithData<Rectangle<[f64; 2]>, (T, usize)>>;

/// Points, lines and polygons.
struct Areas {
    names: Vec<String>,
    /// The sides of all shapes. A point is a side of no length.
    sides: Index<Line>,
    polygons: Index<IntervalTreeMultiPolygon<f64>>,
}

/// A mask whose positions are not the map's.
struct Elsewhere {
    mask: Mask,
    drape: Drape,
}

/// What a file bars, and the grey zones of a Nav2 mask, which it only advises against.
pub(crate) struct Zones {
    pub barrier: Arc<dyn Barrier>,
    pub grey: Option<ProbabilityLayer>,
}

impl Reader {
    /// Reads what to [keep out of](crate::terrain::Survey::keep_out) on a map that has this `grid` and this `crs`.
    ///
    /// That is polygons, lines and points, in the formats and the systems of [`Self::polylines`]; or the cells of a raster
    /// that are neither zero nor missing, which lies as for [`Self::layer_on`]; or the fully occupied cells of a ROS map. Shapes in
    /// another system than the map's are kept within 100 km of it.
    ///
    /// # Errors
    /// Any [`Problem`], also if it cannot be carried onto the map for sure.
    pub fn keep_out(
        &self,
        path: impl AsRef<Path>,
        grid: &Grid,
        crs: &Crs,
    ) -> Result<Loaded<Arc<dyn Barrier>>, FileError> {
        Ok(self.zones(path.as_ref(), grid, crs)?.map(|zones| zones.barrier))
    }

    pub(crate) fn zones(&self, path: &Path, grid: &Grid, crs: &Crs) -> Result<Loaded<Zones>, FileError> {
        self.for_layer(true).open(path, |bytes, source| match vectors::read(bytes, source)? {
            Some(layers) => Ok(Zones { barrier: Arc::new(areas(&layers, grid, crs, source)?), grey: None }),
            None => mask(detect::parse(bytes, source, 0)?, grid, crs, source),
        })
    }
}

fn warn_of_none(source: &mut Source<'_>, map: &Grid) {
    source.warn(format!("nothing in {} lies on the map, which spans {}", source.path.display(), map.bounds()));
}

fn areas(layers: &[Features], grid: &Grid, crs: &Crs, source: &mut Source<'_>) -> Result<Areas, Problem> {
    let (map, mut shapes, mut meet) =
        (Frame { crs, bounds: grid.bounds(), turn: turn_of(grid.units()) }, Vec::new(), false);
    for features in layers {
        let overlay = features.overlay(map, source)?;
        meet |= features.meet(&overlay, 0.0);
        shapes.extend(features.areas(&overlay, map, source)?);
    }
    if !meet {
        warn_of_none(source, grid);
    }
    Ok(Areas::new(&shapes, grid, source.path))
}

fn mask(content: Content, map: &Grid, crs: &Crs, source: &mut Source<'_>) -> Result<Zones, Problem> {
    let (barred, drape, grey): (Vec<_>, _, _) = match &content {
        Content::Raster(raster) => {
            (raster.iter_values().map(|value| value.abs() > 0.0).collect(), Drape::new(raster, map, crs, source)?, None)
        }
        Content::Occupancy(plan) => {
            let barred = plan.cells().iter().map(|&cell| cell == Some(100)).collect();
            (barred, Drape::in_its_system(*plan.grid(), map), grey_zones(plan, source)?)
        }
        _ => return Err(Problem::invalid("it holds neither shapes nor a raster")),
    };
    let region = drape.region();
    if grey.is_none() && !drape.grid.cells().zip(&barred).any(|(cell, &is_barred)| is_barred && lies_in(&region, cell))
    {
        warn_of_none(source, map);
    }
    let mask = Mask::new(format!("a barred cell of {}", source.path.display()), drape.grid, &barred)?;
    Ok(Zones {
        barrier: if drape.needs_no_carrying() { Arc::new(mask) } else { Arc::new(Elsewhere { mask, drape }) },
        grey,
    })
}

/// To Nav2, a cell that is partly occupied has a cost, and can be crossed. Here it has a small risk, so that safer routes keep off it.
fn grey_zones(plan: &OccupancyMap, source: &mut Source<'_>) -> Result<Option<ProbabilityLayer>, Problem> {
    let share =
        |cell: &Option<u8>| cell.filter(|&percent| percent < 100).map_or(0.0, |percent| f32::from(percent) / 100.0);
    let count = plan.cells().iter().filter(|cell| share(cell) > 0.0).count();
    if count == 0 {
        return Ok(None);
    }
    source.warn(format!(
        "{count} cells of {} are grey; as in Nav2 they can be crossed, and only the safer routes keep off them",
        source.path.display()
    ));
    let probabilities: Vec<_> = plan.cells().iter().map(|cell| (-GREY_RISK * share(cell)).exp()).collect();
    Ok(Some(ProbabilityLayer::new(*plan.grid(), &probabilities, 1.0)?.unknown(1.0)?))
}

impl Barrier for Elsewhere {
    fn touched_by(&self, [from, to]: [Position; 2], clearance: f64, _: &Units) -> Option<&str> {
        let (from, turn) = (self.drape.carry(from)?, self.drape.turn());
        let to = wrapped_near(self.drape.carry(to)?, from.x, turn);
        // Beside the seam of a mask that goes round the globe, its other side is near too.
        let shifts = [0.0].into_iter().chain(turn.into_iter().flat_map(|turn| [-turn, turn]));
        let shifted = |shift: f64| [from, to].map(|at| Position::new(at.x + shift, at.y));
        shifts.map(shifted).find_map(|ends| self.mask.touched_by(ends, clearance, &self.drape.grid.units()))
    }
}

impl Areas {
    fn new(shapes: &[Shape], map: &Grid, path: &Path) -> Self {
        let parts = shapes.iter().zip(0..).flat_map(|(shape, name)| shape.parts.iter().map(move |part| (part, name)));
        let (mut sides, mut polygons, piece) = (Vec::new(), Vec::new(), piece_size(shapes, map));
        let entry = |around: geo::Rect| Rectangle::from_corners(around.min().into(), around.max().into());
        for (part, name) in parts {
            let lines = lines_of(part);
            let all = lines.iter().flat_map(LineString::lines).flat_map(|side| pieces_of(side, piece));
            sides.extend(all.map(|side| GeomWithData::new(entry(side.bounding_rect()), (side, name))));
            if let (Kind::Polygon, [outer, holes @ ..]) = (part.kind, &lines[..])
                && let Some(around) = outer.bounding_rect()
            {
                // The index counts windings, and files wind their holes either way.
                let polygon =
                    MultiPolygon::from(Polygon::new(outer.clone(), holes.to_vec()).orient(Direction::Default));
                polygons.push(GeomWithData::new(entry(around), (IntervalTreeMultiPolygon::new(&polygon), name)));
            }
        }
        let names = shapes.iter().map(|shape| format!("feature {} of {}", quote(&shape.name), path.display()));
        Self { names: names.collect(), sides: RTree::bulk_load(sides), polygons: RTree::bulk_load(polygons) }
    }
}

/// How far a piece of a side may slant, in the map's units.
fn piece_size(shapes: &[Shape], map: &Grid) -> f64 {
    let lines = shapes.iter().flat_map(|shape| &shape.parts).flat_map(lines_of);
    let slants: f64 = lines.map(|line| line.lines().map(slant).sum::<f64>()).sum();
    let [a, b, _, d, e, _] = map.transform();
    (PIECE_CELLS * a.hypot(d).min(b.hypot(e))).max(slants / MOST_PIECES)
}

/// The shorter side of the rectangle around a line.
fn slant(line: Line) -> f64 {
    line.dx().abs().min(line.dy().abs())
}

/// A side in pieces. The rectangle around a long slanted one would hold most of the map, and every edge would be tested.
fn pieces_of(side: Line, size: f64) -> impl Iterator<Item = Line> {
    let count = (slant(side) / size).ceil().max(1.0) as usize;
    let at = move |piece: usize| {
        if piece == count { side.end } else { side.start + side.delta() * (piece as f64 / count as f64) }
    };
    (0..count).map(move |piece| Line::new(at(piece), at(piece + 1)))
}

/// The lines of a part, each with at least one side, and closed if it is a ring.
fn lines_of(part: &Part) -> Vec<LineString> {
    let line = |points: &Vec<Position>| {
        let again = points.first().filter(|_| part.kind == Kind::Polygon || points.len() == 1);
        points.iter().chain(again).map(|at| Coord { x: at.x, y: at.y }).collect()
    };
    part.lines.iter().map(line).collect()
}

impl Barrier for Areas {
    fn touched_by(&self, [from, to]: [Position; 2], clearance: f64, units: &Units) -> Option<&str> {
        let (metric, clearance) = (units.metric_at(from), clearance + TOUCH);
        let in_metres = |x: f64, y: f64| Coord::from(metric.on_ground([x - from.x, y - from.y]));
        let line = Line::new(Coord::zero(), in_metres(to.x, to.y));
        let is_near = |Line { start, end }: Line| {
            Euclidean.distance(&line, &Line::new(in_metres(start.x, start.y), in_metres(end.x, end.y))) <= clearance
        };
        let [east, north] = [[clearance, 0.0], [0.0, clearance]].map(|way| metric.on_map(way));
        let (x, y) = (east[0].hypot(north[0]), east[1].hypot(north[1]));
        let around = AABB::from_corners(
            [from.x.min(to.x) - x, from.y.min(to.y) - y],
            [from.x.max(to.x) + x, from.y.max(to.y) + y],
        );
        let by_side = self.sides.locate_in_envelope_intersecting(around).find(|side| is_near(side.data.0));

        // A line that meets no side lies all inside a polygon, or all outside.
        let inside = || {
            let mut near = self.polygons.locate_in_envelope_intersecting(AABB::from_point([from.x, from.y]));
            near.find(|polygon| polygon.data.0.intersects(&Coord { x: from.x, y: from.y }))
                .map(|polygon| polygon.data.1)
        };
        by_side.map(|side| side.data.1).or_else(inside).map(|name| &*self.names[name])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pieces_of_a_long_slanted_side_join_up_and_cover_little_ground() {
        let pieces: Vec<_> = pieces_of(Line::new((0.0, 1000.0), (1000.0, 0.0)), 8.0).collect();
        assert!(pieces.windows(2).all(|pair| pair[0].end == pair[1].start) && pieces[124].end == (1000.0, 0.0).into());
        assert!(pieces.iter().map(|piece| (piece.dx() * piece.dy()).abs()).sum::<f64>() < 8001.0);
        assert_eq!(pieces_of(Line::new((0.0, 0.0), (1e6, 1.0)), 8.0).count(), 1);
    }
}
