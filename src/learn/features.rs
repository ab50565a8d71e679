//! What a four-wheeled robot would feel as it rolls ahead.
//!
//! Saved models depend on every number here. A change needs a new format version.

use std::array::from_fn;

use crate::terrain::{Patch, higher, lower, unknown_discount, unknown_factor};

pub(super) const COUNT: usize = 77;

/// Samples along the way, from 0.3 m behind the centre, and across it. All lengths are for a patch of
/// the default size, and scale with it.
const ALONG: usize = 16;
const ACROSS: usize = 11;
const PITCH: f32 = 0.05;
const SIDE_PITCH: f64 = 0.045;

/// The samples up to the robot's front.
const UNDERFOOT: usize = 12;

/// How far the rim of a wheel of radius 0.11 m lies above its lowest point, 0, 1 and 2 samples away.
const RIM: [f32; 3] = [0.0, 0.012, 0.064];
/// The samples from the rear axle to the front one, and the metres from the left wheels to the right.
const WHEELBASE: usize = 6;
const TRACK: f32 = 0.4;

/// The features of a patch, and the most that its probability may be, given any unknown ground under the
/// robot. No feature changes when left and right swap, or when the whole map rises.
#[inline]
pub(super) fn features(patch: &Patch<'_>) -> ([f32; COUNT], f64) {
    let scale = patch.size() / Patch::DEFAULT_SIZE;
    let (mut rows, pitch) = ([[0.0; ALONG]; ACROSS], f64::from(PITCH) * scale);
    patch.sample(
        (-6.0 * pitch, pitch, ALONG),
        (-5.0 * SIDE_PITCH * scale, SIDE_PITCH * scale, ACROSS),
        rows.as_flattened_mut(),
    );
    let unknown = |columns: usize| {
        let count = rows.iter().flat_map(|row| &row[..columns]).map(|height| u32::from(height.is_nan())).sum::<u32>();
        count as f32 / (columns * ACROSS) as f32
    };
    let in_sight = unknown(ALONG);
    let underfoot = if in_sight > 0.0 { unknown(UNDERFOOT) } else { 0.0 };
    if in_sight > 0.0 {
        unknown_discount(rows.as_flattened_mut());
    }
    rows.as_flattened_mut().iter_mut().for_each(|height| *height *= 1.0 / scale as f32);

    let highest = |rows: &[[f32; ALONG]]| rows.iter().fold(rows[0], |most, row| from_fn(|i| higher(most[i], row[i])));
    let axle = |lane: [f32; ALONG]| -> [f32; ALONG - 4] {
        from_fn(|i| {
            higher(
                lane[i + 2],
                higher(higher(lane[i + 1], lane[i + 3]) - RIM[1], higher(lane[i], lane[i + 4]) - RIM[2]),
            )
        })
    };
    let (right, belly, left) = (axle(highest(&rows[..3])), highest(&rows[3..8]), axle(highest(&rows[8..])));
    let (mut features, mut count) = ([0.0; COUNT], 0);
    let mut push = |values: &[f32]| {
        features[count..count + values.len()].copy_from_slice(values);
        count += values.len();
    };

    // The body at six places ahead: its pitch, roll and twist, and what rises under its three parts.
    let base = WHEELBASE as f32 * PITCH;
    for rear in 0..6 {
        let [a, b, c, d] = [left[rear], right[rear], left[rear + WHEELBASE], right[rear + WHEELBASE]];
        let (slope, level) = ((c + d - a - b) * (0.5 / base), (a + b + c + d) * 0.25);
        let under: [f32; 11] = from_fn(|i| 10.0 * (belly[rear + i] - level - slope * ((i as f32 - 5.0) * PITCH)));
        push(&[slope, (a + c - b - d).abs() * (0.5 / TRACK), (a + d - b - c).abs() * (1.0 / base)]);
        push(&[most(&under[..3]), most(&under[3..8]), most(&under[8..])]);
    }

    // The slopes that the wheels must climb: the worse and the better side, and their extremes.
    let climb = |axle: [f32; ALONG - 4]| -> [f32; ALONG - 5] { from_fn(|i| (axle[i + 1] - axle[i]) * (1.0 / PITCH)) };
    let (left, right) = (climb(left), climb(right));
    let [worse, better]: [[f32; ALONG - 5]; 2] =
        [from_fn(|i| higher(left[i], right[i])), from_fn(|i| lower(left[i], right[i]))];
    push(&worse);
    push(&better);
    push(&[most(&worse[1..4]), most(&worse[1..6]), most(&worse[7..9]), most(&worse[7..]), most(&worse)]);
    push(&[most(&better[1..4]), most(&better[7..]), least(&better[1..6]), least(&better[7..])]);

    // The bare ground: its steepest rises and falls, its bumpiness, and its mean slope.
    let (mut up, mut down) = ([f32::MIN; ALONG - 1], [f32::MAX; ALONG - 1]);
    let (mut bends, mut sideways, mut rise) = ([0.0; ALONG - 2], [0.0; ALONG], 0.0);
    for (j, row) in rows.iter().enumerate() {
        let slopes: [f32; ALONG - 1] = from_fn(|i| (row[i + 1] - row[i]) * (1.0 / PITCH));
        (up, down) = (from_fn(|i| higher(up[i], slopes[i])), from_fn(|i| lower(down[i], slopes[i])));
        bends = from_fn(|i| bends[i] + (slopes[i + 1] - slopes[i]).abs());
        sideways = from_fn(|i| higher(sideways[i], (row[i] - rows[j.saturating_sub(1)][i]).abs()));
        rise += row[ALONG - 1] - row[0];
    }
    push(&[most(&up[..6]), most(&up[6..11]), most(&up[11..]), least(&down[..8]), least(&down[8..])]);
    let bumpiness = 3.0 * bends.iter().sum::<f32>() / (ACROSS * (ALONG - 2)) as f32;
    push(&[bumpiness, most(&sideways) / PITCH, rise / (ACROSS * (ALONG - 1)) as f32 / PITCH]);

    push(&[5.0 * in_sight, 10.0 * underfoot]);

    // Squashed, so that a cliff higher than any in training looks like the highest.
    (features.map(|value| value / (1.0 + value.abs())), unknown_factor(underfoot.into()))
}

#[inline(always)]
fn most(values: &[f32]) -> f32 {
    values.iter().copied().fold(values[0], higher)
}

#[inline(always)]
fn least(values: &[f32]) -> f32 {
    values.iter().copied().fold(values[0], lower)
}
