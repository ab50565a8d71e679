//! Generated terrain to try things on.

use crate::random::Random;
use crate::terrain::{Grid, HeightMap, Position};

/// The side of the map, in metres.
const SIDE: f64 = 32.0;

/// A generated quarry of 32 m: three benches behind steep faces, with ramps at alternate ends.
///
/// From its start to its goal, the shortest route climbs the faces and the safest winds up the ramps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quarry {
    /// The ground, in cells of 5 cm.
    pub map: HeightMap,
    /// On the floor.
    pub start: Position,
    /// On the top bench.
    pub goal: Position,
}

/// The rise from one bench to the next.
struct Face {
    north: f64,
    height: f64,
    /// Where the gentle ramp is, and where a steeper short cut.
    ramp: f64,
    short_cut: f64,
    short_cut_slope: f64,
}

impl Quarry {
    /// The quarry for this seed.
    pub fn generate(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let flip = if random.uniform() < 0.5 { 1.0 } else { -1.0 };
        let faces = [(8.5, flip), (16.0, -flip), (23.5, flip)].map(|(north, side)| Face {
            north,
            height: random.between(1.0, 1.3),
            ramp: SIDE / 2.0 + side * random.between(10.5, 12.5),
            short_cut: SIDE / 2.0 + side * random.between(2.5, 5.5),
            short_cut_slope: random.between(0.39, 0.44),
        });
        let boulders: Vec<[f64; 3]> = (0..45)
            .map(|_| [random.between(1.0, 31.0), random.between(1.0, 31.0), random.between(0.15, 0.45)])
            .collect();
        let (start, goal) = (Position::new(SIDE / 2.0 - flip * 3.0, 2.5), Position::new(SIDE / 2.0 - flip * 3.0, 29.5));
        let in_the_way = |&[x, y, _]: &[f64; 3]| {
            [start, goal].iter().any(|end| (end.x - x).hypot(end.y - y) < 2.0)
                || faces.iter().any(|face| (face.ramp - x).abs() < 2.5 && (face.north - y).abs() < 4.0)
        };
        let boulders: Vec<_> = boulders.into_iter().filter(|boulder| !in_the_way(boulder)).collect();

        let height = |Position { x, y }: Position| {
            let noise = |layer: u64, metres: f64| noise(seed.wrapping_add(layer << 40), x / metres, y / metres);
            let mut height = 0.12 * noise(1, 6.0) + 0.015 * noise(2, 1.2) + 0.003 * noise(3, 0.25);
            for face in &faces {
                let near = |at: f64, width: f64| 1.0 - smooth(((x - at).abs() - width) / 1.5);
                let (ramp, short_cut) = (near(face.ramp, 1.2), near(face.short_cut, 0.8));
                let run =
                    1.3 + (face.height / 0.2 - 1.3) * ramp + (face.height / face.short_cut_slope - 1.3) * short_cut;
                let wild = (1.0 - ramp - short_cut).max(0.0);
                let up =
                    (0.5 + (y - face.north + 0.6 * noise(4, 7.0) + 0.2 * wild * noise(5, 1.1)) / run).clamp(0.0, 1.0);
                height += face.height * up + 0.25 * wild * up * (1.0 - up) * noise(6, 0.35);
            }
            let near =
                boulders.iter().filter(|[east, north, radius]| (x - east).abs().max((y - north).abs()) < *radius);
            height
                + near
                    .map(|[east, north, radius]| {
                        0.8 * (radius.powi(2) - (x - east).powi(2) - (y - north).powi(2)).max(0.0).sqrt()
                    })
                    .sum::<f64>()
        };
        let grid = Grid::new(640, 640, SIDE / 640.0).expect("the size is fixed and valid");
        Self { map: HeightMap::from_fn(grid, height), start, goal }
    }
}

/// From 0 at 0 to 1 at 1, level at both ends.
fn smooth(t: f64) -> f64 {
    let t = t.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Smooth noise from -1 to 1, with features one unit apart.
fn noise(seed: u64, x: f64, y: f64) -> f64 {
    let (column, row) = (x as u64, y as u64);
    let corner =
        |across: u64, down: u64| Random::new(seed ^ ((row + down) << 20) ^ (column + across)).between(-1.0, 1.0);
    let blend = |a: f64, b: f64, t: f64| a + (b - a) * smooth(t);
    let [low, high] = [0, 1].map(|down| blend(corner(0, down), corner(1, down), x - column as f64));
    blend(low, high, y - row as f64)
}
