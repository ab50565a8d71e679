//! The ground under a robot, as the robot sees it.

use std::fmt;

use crate::terrain::maps::grid::Pixel;
use crate::terrain::{HeightMap, Position};

/// Where a robot stands, and which way it faces.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Pose {
    /// In the map's coordinates.
    pub position: Position,
    /// Radians on the ground, counter-clockwise from east.
    pub heading: f64,
}

impl Pose {
    /// The pose at `position`, facing along `heading`.
    pub const fn new(position: Position, heading: f64) -> Self {
        Self { position, heading }
    }
}

impl fmt::Display for Pose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} heading {:.0}°", self.position, self.heading.to_degrees().rem_euclid(360.0))
    }
}

/// The square of ground centred on a pose and turned to its heading. It is a view, and samples the
/// map only when asked.
#[derive(Clone, Copy, Debug)]
pub struct Patch<'m> {
    map: &'m HeightMap,
    pose: Pose,
    size: f64,
    centre: Pixel,
    /// The columns and rows for one metre ahead, and for one to the left.
    ahead: Pixel,
    left: Pixel,
}

/// Evenly spaced samples: the first, the step to the next, and how many.
pub(crate) type Span = (f64, f64, usize);

impl<'m> Patch<'m> {
    /// The side of a patch in metres, unless an estimator asks for another.
    pub const DEFAULT_SIZE: f64 = 1.2;

    /// The patch of `size` metres a side under `pose`.
    pub fn new(map: &'m HeightMap, pose: Pose, size: f64) -> Self {
        let (grid, (sin, cos)) = (map.grid(), pose.heading.sin_cos());
        let metric = grid.metric_at(pose.position);
        let [ahead, left] = [[cos, sin], [-sin, cos]].map(|metre| grid.pixel_offset(metric.on_map(metre)));
        Self { map, pose, size, centre: grid.pixel(pose.position), ahead, left }
    }

    /// The whole map.
    pub fn map(&self) -> &'m HeightMap {
        self.map
    }

    /// The pose at the centre.
    pub fn pose(&self) -> Pose {
        self.pose
    }

    /// The side in metres.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// The height so many metres ahead of the centre and to its left. `None` on unknown ground.
    pub fn height(&self, ahead: f64, left: f64) -> Option<f64> {
        self.map.interpolate(self.pixel(ahead, left)).map(f64::from)
    }

    /// The patch as an image of `side` × `side` heights above its centre, row by row. The robot faces
    /// right, and the first row is on its left. Unknown ground is NaN.
    pub fn pixels(&self, side: usize) -> Vec<f32> {
        let (step, mut pixels) = (self.size / side as f64, vec![0.0; side * side]);
        let first = (step - self.size) / 2.0;
        self.sample((first, step, side), (-first, -step, side), &mut pixels);
        pixels
    }

    /// Those [pixels](Self::pixels) with unknown ground level with the centre, as a network needs them, and the factor that its
    /// probability must pay for that: at most one half if any is unknown.
    pub fn network_input(&self, side: usize) -> (Vec<f32>, f64) {
        let mut pixels = self.pixels(side);
        let discount = unknown_discount(&mut pixels);
        (pixels, discount)
    }

    /// Whether the middle half of the patch, which is about the ground under the robot, is known.
    pub(crate) fn is_known(&self) -> bool {
        let (mut samples, span) = ([0.0; 25], (-self.size / 4.0, self.size / 8.0, 5));
        self.sample(span, span, &mut samples);
        !samples.iter().any(|sample| sample.is_nan())
    }

    pub(crate) fn resized(&self, size: f64) -> Self {
        Self { size, ..*self }
    }

    /// The metres that it takes to get one cell further, ahead and to the left.
    pub(crate) fn cell_reach(&self) -> [f64; 2] {
        [self.ahead, self.left].map(|metre| 1.0 / metre[0].abs().max(metre[1].abs()))
    }

    /// The columns and rows from the centre to one cell further ahead, and to one further left.
    pub(crate) fn cell_steps(&self) -> [Pixel; 2] {
        let [ahead, left] = self.cell_reach();
        [self.ahead.map(|metre| metre * ahead), self.left.map(|metre| metre * left)]
    }

    /// Fills `out` with heights above the centre, one row for each step in `left`.
    #[inline(always)]
    pub(crate) fn sample(&self, ahead: Span, left: Span, out: &mut [f32]) {
        let base = self.map.interpolate(self.centre).unwrap_or(f32::NAN);
        let at = |(first, step, _): Span, place: usize| first + step * place as f64;
        let grid = self.map.grid();
        let inside = |pixel: Pixel| {
            (0.01..grid.width() as f64 - 1.01).contains(&pixel[0])
                && (0.01..grid.height() as f64 - 1.01).contains(&pixel[1])
        };
        // In fixed point a sample takes two additions, and its cell and weights are plain bits.
        let fixed = |pixel: Pixel| pixel.map(|at| (at * 2f64.powi(32)) as i64);
        let (step, width, heights) = (fixed(self.ahead.map(|metre| metre * ahead.1)), grid.width(), self.map.heights());
        for (place, row) in out.chunks_exact_mut(ahead.2.max(1)).enumerate() {
            let [first, last] = [0, ahead.2 - 1].map(|end| self.pixel(at(ahead, end), at(left, place)));
            if inside(first) && inside(last) {
                let mut place = fixed(first);
                for samples in row.chunks_mut(LANES) {
                    interpolate_along((heights, width), base, &mut place, step, samples);
                }
                if !row.iter().fold(false, |unknown, sample| unknown | sample.is_nan()) {
                    continue;
                }
            }
            for (column, sample) in row.iter_mut().enumerate() {
                *sample =
                    self.height(at(ahead, column), at(left, place)).map_or(f32::NAN, |height| height as f32 - base);
            }
        }
    }

    #[inline]
    pub(crate) fn pixel(&self, ahead: f64, left: f64) -> Pixel {
        [0, 1].map(|i| self.centre[i] + ahead * self.ahead[i] + left * self.left[i])
    }
}

/// How many samples are interpolated together.
const LANES: usize = 12;

/// Fills `samples` with the heights above `base` from a `place` on, in fixed point and inside a map of this `width`. It
/// first fetches the cells of all, so that the arithmetic vectorises.
#[inline(always)]
fn interpolate_along(
    (heights, width): (&[f32], usize),
    base: f32,
    place: &mut [i64; 2],
    step: [i64; 2],
    samples: &mut [f32],
) {
    let (mut tops, mut bottoms, first) = ([[0.0; 2]; LANES], [[0.0; 2]; LANES], *place);
    for (top, bottom) in tops.iter_mut().zip(&mut bottoms).take(samples.len()) {
        let around = &heights[(place[1] >> 32) as usize * width + (place[0] >> 32) as usize..][..width + 2];
        top.copy_from_slice(&around[..2]);
        bottom.copy_from_slice(&around[width..]);
        *place = [place[0] + step[0], place[1] + step[1]];
    }
    let fraction = |axis: usize, lane: usize| {
        (first[axis] as u32).wrapping_add((step[axis] as u32).wrapping_mul(lane as u32)) as f32 / (1u64 << 32) as f32
    };
    let mut found = [0.0; LANES];
    for lane in 0..LANES {
        let (across, down) = (fraction(0, lane), fraction(1, lane));
        let top = (tops[lane][0] - base) + across * (tops[lane][1] - tops[lane][0]);
        let bottom = (bottoms[lane][0] - base) + across * (bottoms[lane][1] - bottoms[lane][0]);
        found[lane] = top + down * (bottom - top);
    }
    samples.copy_from_slice(&found[..samples.len()]);
}

/// Levels the unknown `samples` with the centre, and returns the factor that a probability pays for
/// them: one half for any at all, and less the more there are.
#[inline]
pub(crate) fn unknown_discount(samples: &mut [f32]) -> f64 {
    let unknown = samples.iter().map(|sample| u32::from(sample.is_nan())).sum::<u32>();
    if unknown == 0 {
        return 1.0;
    }
    samples.iter_mut().filter(|sample| sample.is_nan()).for_each(|sample| *sample = 0.0);
    unknown_factor(f64::from(unknown) / samples.len() as f64)
}

/// The factor for this share of unknown ground.
pub(crate) fn unknown_factor(share: f64) -> f64 {
    if share > 0.0 { 0.5 * (1.0 - share) } else { 1.0 }
}
