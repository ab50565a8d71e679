//! An estimator from a robot's size and limits.

use std::f64::consts::{FRAC_PI_2, LN_2};

use crate::BoxError;
use crate::terrain::{HeightMap, Makeup, Patch, RiskEstimator, TerrainError, unknown_discount};

/// Samples along the footprint, and across it.
const ALONG: usize = 12;
const ACROSS: usize = 9;

/// How far the samples reach past the footprint's front, in footprints.
const LOOK_AHEAD: f64 = 0.2;

/// The share of a limit up to which the ground is easy.
const EASY: f64 = 0.7;

/// Keeps a probability above zero.
const GREATEST_RISK: f64 = 700.0;

/// Judges the ground by a robot's footprint and its limits.
///
/// Its figures are margins to those limits, not measured rates of failure.
///
/// Up to 70 % of every limit, the probability is 1. It is one half at a limit, and falls on from
/// there without reaching zero. It refers to one footprint of travel, or to one cell if that is
/// longer: a coarse map holds only one fact about each cell. On such a map only slopes are judged.
/// Unknown ground under the footprint, the map's edge included, at least halves the probability.
///
/// The defaults suit a wheeled robot of 0.5 m. An infinite limit is switched off.
///
/// ```
/// use pareto_hull::terrain::Geometric;
///
/// let tracked = Geometric::new().footprint(0.9, 0.6).max_climb(35f64.to_radians()).max_step(0.2);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Geometric {
    length: f64,
    width: f64,
    limits: Ground,
}

/// What the estimator measures, in radians and metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Ground {
    climb: f64,
    descent: f64,
    tilt: f64,
    step: f64,
    drop: f64,
    roughness: f64,
}

impl Ground {
    fn on_slope(ahead: f64, sideways: f64) -> Self {
        let pitch = ahead.atan();
        Self { climb: pitch, descent: -pitch, tilt: sideways.abs().atan(), ..Self::default() }
    }

    fn values(&self) -> [f64; 6] {
        [self.climb, self.descent, self.tilt, self.step, self.drop, self.roughness]
    }
}

impl Default for Geometric {
    fn default() -> Self {
        let [climb, descent, tilt] = [25.0, 30.0, 20.0].map(f64::to_radians);
        Self {
            length: 0.5,
            width: 0.5,
            limits: Ground { climb, descent, tilt, step: 0.1, drop: 0.15, roughness: 0.04 },
        }
    }
}

impl Geometric {
    /// The defaults, which each method states.
    pub fn new() -> Self {
        Self::default()
    }

    /// The robot's length and width in metres: 0.5 × 0.5.
    pub fn footprint(self, length: f64, width: f64) -> Self {
        Self { length, width, ..self }
    }

    /// The steepest way up, in radians: 25°.
    pub fn max_climb(self, climb: f64) -> Self {
        Self { limits: Ground { climb, ..self.limits }, ..self }
    }

    /// The steepest way down, in radians: 30°.
    pub fn max_descent(self, descent: f64) -> Self {
        Self { limits: Ground { descent, ..self.limits }, ..self }
    }

    /// The steepest tilt to the side, in radians: 20°.
    pub fn max_tilt(self, tilt: f64) -> Self {
        Self { limits: Ground { tilt, ..self.limits }, ..self }
    }

    /// The highest step up, in metres: 0.1.
    pub fn max_step(self, step: f64) -> Self {
        Self { limits: Ground { step, ..self.limits }, ..self }
    }

    /// The deepest step down, in metres: 0.15.
    pub fn max_drop(self, drop: f64) -> Self {
        Self { limits: Ground { drop, ..self.limits }, ..self }
    }

    /// The greatest root-mean-square distance of the ground from a plane, in metres: 0.04.
    pub fn max_roughness(self, roughness: f64) -> Self {
        Self { limits: Ground { roughness, ..self.limits }, ..self }
    }

    /// Only the limits that keep a robot from falling: descent, tilt and drop.
    pub fn falls_only(self) -> Self {
        self.max_climb(f64::INFINITY).max_step(f64::INFINITY).max_roughness(f64::INFINITY)
    }

    /// The footprint's length and width.
    #[cfg(feature = "files")]
    pub(crate) fn size(&self) -> [f64; 2] {
        [self.length, self.width]
    }

    #[cfg(feature = "files")]
    pub(crate) fn highest_step(&self) -> f64 {
        self.limits.step
    }

    pub(crate) fn check(&self) -> Result<(), TerrainError> {
        TerrainError::positive("the footprint's length", self.length)?;
        TerrainError::positive("the footprint's width", self.width)?;
        match self.limits.values().into_iter().find(|limit| limit.is_nan() || *limit <= 0.0) {
            Some(limit) => Err(TerrainError::argument("a limit of the robot", limit, "above zero")),
            None => Ok(()),
        }
    }

    /// Whether the cells are too large to show anything but slopes.
    pub(crate) fn is_coarse(&self, map: &HeightMap) -> bool {
        map.grid().cell_size().iter().any(|&side| side > self.length / 2.0)
    }

    /// The metres from the footprint's centre to a corner.
    pub(crate) fn radius(&self) -> f64 {
        self.length.hypot(self.width) / 2.0
    }

    /// The metres from the footprint's centre to the furthest sample.
    pub(crate) fn sight(&self) -> f64 {
        (self.length * (0.5 + LOOK_AHEAD)).hypot(self.width / 2.0)
    }

    /// The slopes up, down and sideways, as rise over run, under which there is no risk.
    pub(crate) fn easy_slopes(&self) -> [f64; 3] {
        [self.limits.climb, self.limits.descent, self.limits.tilt].map(|limit| (EASY * limit).min(FRAC_PI_2).tan())
    }

    /// The risk of a slope ahead and of one to the side, given the [`Self::easy_slopes`].
    #[inline]
    pub(crate) fn risk_of_slopes(&self, ahead: f64, sideways: f64, [up, down, aside]: [f64; 3]) -> f64 {
        let beyond = |slope: f64, easy: f64, limit: f64| if slope > easy { risk(slope.atan() / limit) } else { 0.0 };
        let Ground { climb, descent, tilt, .. } = self.limits;
        (beyond(ahead, up, climb) + beyond(-ahead, down, descent) + beyond(sideways.abs(), aside, tilt))
            .min(GREATEST_RISK)
    }

    fn risk_of(&self, ground: Ground) -> f64 {
        let shares = ground.values().into_iter().zip(self.limits.values()).map(|(value, limit)| value / limit);
        shares.map(risk).sum::<f64>().min(GREATEST_RISK)
    }

    /// Fits a plane to the footprint, and measures what sticks out of it.
    fn measure_closely(&self, patch: &Patch<'_>) -> (Ground, f64) {
        let (along, across) = (self.length * (1.0 + LOOK_AHEAD) / (ALONG - 1) as f64, self.width / (ACROSS - 1) as f64);
        let mut rows = [[0.0; ALONG]; ACROSS];
        patch.sample((-self.length / 2.0, along, ALONG), (-self.width / 2.0, across, ACROSS), rows.as_flattened_mut());
        let discount = unknown_discount(rows.as_flattened_mut());

        // Sums run column by column, so that they vectorise.
        let centred = |place: usize, count: usize| place as f32 - (count - 1) as f32 / 2.0;
        let columns = |term: &dyn Fn(usize) -> f32| -> [f32; ALONG] {
            let add = |sums: [f32; ALONG], (j, row): (usize, &[f32; ALONG])| {
                let factor = term(j);
                std::array::from_fn(|i| sums[i] + factor * row[i])
            };
            rows.iter().enumerate().fold([0.0; ALONG], add)
        };
        let spread = |count: usize| (ALONG * ACROSS * (count * count - 1)) as f32 / 12.0;
        let sums = columns(&|_| 1.0);
        let mean = sums.iter().sum::<f32>() / (ALONG * ACROSS) as f32;
        let rise = sums.iter().enumerate().map(|(i, sum)| centred(i, ALONG) * sum).sum::<f32>() / spread(ALONG);
        let lean = columns(&|j| centred(j, ACROSS)).iter().sum::<f32>() / spread(ACROSS);

        let (mut squares, mut up, mut down) = ([0.0f32; ALONG], [0.0f32; ALONG - 2], [0.0f32; ALONG - 2]);
        for (j, row) in rows.iter().enumerate() {
            for i in 0..ALONG {
                squares[i] += (row[i] - mean - rise * centred(i, ALONG) - lean * centred(j, ACROSS)).powi(2);
            }
            // A step is the rise over two samples, less the gentlest such rise in its row. A steady
            // slope has none, and a kerb keeps its full height.
            let rises: [f32; ALONG - 2] = std::array::from_fn(|i| row[i + 2] - row[i]);
            let (least, most) =
                rises.iter().fold((f32::MAX, f32::MIN), |(low, high), &rise| (lower(low, rise), higher(high, rise)));
            for i in 0..ALONG - 2 {
                up[i] = higher(up[i], rises[i] - higher(least, 0.0));
                down[i] = higher(down[i], lower(most, 0.0) - rises[i]);
            }
        }
        let [step, drop] = [up, down].map(|steps| f64::from(steps.into_iter().fold(0.0, higher)));
        let roughness = f64::from(squares.iter().sum::<f32>() / (ALONG * ACROSS) as f32).sqrt();
        (
            Ground { step, drop, roughness, ..Ground::on_slope(f64::from(rise) / along, f64::from(lean) / across) },
            discount,
        )
    }

    /// Takes slopes from whole cells: to the next one ahead, and across the way.
    fn measure_coarsely(&self, patch: &Patch<'_>) -> (Ground, f64) {
        let mut corners = [0.0; 9];
        patch.sample(
            (-self.length / 2.0, self.length / 2.0, 3),
            (-self.width / 2.0, self.width / 2.0, 3),
            &mut corners,
        );
        let [ahead, left] = patch.cell_reach();
        let slope = |from: Option<f64>, to: Option<f64>, run: f64| Some((to? - from?) / run);
        let here = patch.height(0.0, 0.0);
        let rise =
            slope(here, patch.height(ahead, 0.0), ahead).or_else(|| slope(patch.height(-ahead, 0.0), here, ahead));
        let lean_at = |ahead: f64| {
            let [right, middle, port] = [-left, 0.0, left].map(|left| patch.height(ahead, left));
            slope(right, port, 2.0 * left).or(slope(middle, port, left)).or(slope(right, middle, left))
        };
        let lean = [lean_at(0.0), lean_at(ahead)].into_iter().flatten().reduce(f64::midpoint);
        (Ground::on_slope(rise.unwrap_or(0.0), lean.unwrap_or(0.0)), unknown_discount(&mut corners))
    }
}

impl RiskEstimator for Geometric {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        self.check()?;
        let (ground, discount) =
            if self.is_coarse(patch.map()) { self.measure_coarsely(patch) } else { self.measure_closely(patch) };
        let risk = self.risk_of(ground);
        Ok(if risk == 0.0 { discount } else { discount * (-risk).exp() })
    }

    fn makeup(&self) -> Makeup<'_> {
        Makeup::Geometric(self)
    }

    fn reference_distance(&self, map: &HeightMap) -> Option<f64> {
        let [across, down] = map.grid().cell_size();
        Some(self.length.max(across.midpoint(down)))
    }

    fn patch_size(&self) -> f64 {
        Patch::DEFAULT_SIZE.max(self.length * (1.0 + 2.0 * LOOK_AHEAD)).max(self.width)
    }
}

/// The risk of using this share of a limit: a parabola up to twice the limit, and then ever flatter.
fn risk(share: f64) -> f64 {
    let excess = |share: f64| ((share - EASY) / (1.0 - EASY)).max(0.0);
    if share <= 2.0 { LN_2 * excess(share).powi(2) } else { risk(2.0) * (1.0 + (share / 2.0).ln()) }
}

/// `f32::max` without its care for NaN, which keeps loops from vectorising.
#[inline(always)]
pub(crate) fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn lower(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
