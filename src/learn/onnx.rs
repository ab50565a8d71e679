//! A user's own network.

use rten::{Dimension, RunOptions, ValueView};

use super::LearnError;
use super::network::logistic;
use crate::BoxError;
use crate::random::Random;
use crate::terrain::{HeightMap, Patch, RiskEstimator};

/// The side of the image for a network that takes any.
const DEFAULT_SIDE: usize = 60;

/// More patches at once fall out of the cache.
const BATCH: usize = 32;

/// What a network's last layer gives. With two classes, the second is "traversed".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// After a sigmoid or a softmax.
    Probability,
    /// Before one.
    Logit,
}

/// A patch classifier in ONNX, run in batches on the pure-Rust `rten`. Needs the `onnx` feature.
///
/// Its input is `float32` [pixels](Patch::pixels) in the shape `[n, 1, s, s]`, `[n, s, s, 1]` or
/// `[n, s, s]`, and its output has the shape `[n]`, `[n, 1]` or `[n, 2]`. Unknown ground is levelled,
/// and at least halves the probability. It [plans under a guard](RiskEstimator::needs_guard).
///
/// The model's metadata can give `patch_size` and `reference_distance` in metres, and `output` as
/// `probability` or `logit`. Without them, a patch is 1.2 m, a probability is for one edge, and the
/// output counts as a logit if any of some wild test patches takes it out of [0, 1].
pub struct Onnx {
    model: rten::Model,
    /// The input's shape after the batch, and the batch size if it is fixed.
    shape: Vec<usize>,
    side: usize,
    batch: Option<usize>,
    output: Output,
    patch_size: f64,
    reference_distance: Option<f64>,
}

impl Onnx {
    /// Loads the bytes of a `.onnx` file, and tries the network once.
    ///
    /// # Errors
    /// [`LearnError::Network`] and [`LearnError::Shape`].
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self, LearnError> {
        Self::new(apart(|| rten::Model::load(bytes).map_err(failed))?)
    }

    /// As [`Self::from_bytes`]. It also finds weights in a file beside it, where PyTorch puts them.
    ///
    /// # Errors
    /// As there.
    pub fn from_file(path: impl AsRef<std::path::Path>) -> Result<Self, LearnError> {
        let path = path.as_ref();
        Self::new(apart(|| rten::Model::load_file(path).map_err(failed))?)
    }

    fn new(model: rten::Model) -> Result<Self, LearnError> {
        let dimensions = model.input_shape(0).filter(|_| model.input_ids().len() == 1);
        let dimensions = dimensions.ok_or_else(|| failed("it must have one input, with a declared shape"))?;
        let sizes: Vec<_> =
            dimensions.iter().map(|size| if let Dimension::Fixed(size) = size { Some(*size) } else { None }).collect();
        let square = |rows: Option<usize>, columns: Option<usize>| {
            Some(rows.or(columns).unwrap_or(DEFAULT_SIDE))
                .filter(|&side| (2..=2048).contains(&side) && columns.unwrap_or(side) == side)
        };
        let shape = match sizes[..] {
            [Some(0 | 4097..), ..] => None,
            [_, Some(1), rows, columns] => square(rows, columns).map(|side| vec![1, side, side]),
            [_, rows, columns, Some(1)] => square(rows, columns).map(|side| vec![side, side, 1]),
            [_, rows, columns] => square(rows, columns).map(|side| vec![side, side]),
            _ => None,
        };
        let shape = shape.ok_or_else(|| {
            let found = sizes
                .iter()
                .map(|size| size.map_or("n".into(), |size| size.to_string()))
                .collect::<Vec<_>>()
                .join(", ");
            LearnError::Shape {
                side: "input",
                found: format!("[{found}]"),
                expected: "[n, 1, s, s], [n, s, s, 1] or [n, s, s], as in [n, 1, 60, 60]",
            }
        })?;

        let metres = |key: &str| {
            let value = |text: &str| text.parse().ok().filter(|&metres: &f64| metres > 0.0 && metres.is_finite());
            model
                .metadata()
                .get(key)
                .map(|text| {
                    value(text).ok_or_else(|| failed(format!("its `{key}` is {text:?}, not metres above zero")))
                })
                .transpose()
        };
        let (patch_size, reference_distance) =
            (metres("patch_size")?.unwrap_or(Patch::DEFAULT_SIZE), metres("reference_distance")?);
        let declared = match model.metadata().get("output") {
            None => None,
            Some("probability") => Some(Output::Probability),
            Some("logit") => Some(Output::Logit),
            Some(other) => return Err(failed(format!("its `output` is {other:?}, not probability or logit"))),
        };
        let mut onnx = Self {
            model,
            side: shape[1],
            shape,
            batch: sizes[0],
            output: Output::Probability,
            patch_size,
            reference_distance,
        };
        let tried = apart(|| onnx.try_out())?;
        onnx.output = declared.unwrap_or(tried);
        Ok(onnx)
    }

    /// Sets the side in metres of the patch that the network was trained on.
    #[must_use]
    pub fn with_patch_size(self, patch_size: f64) -> Self {
        Self { patch_size, ..self }
    }

    /// Sets the metres of travel that its probability refers to.
    #[must_use]
    pub fn with_reference_distance(self, metres: f64) -> Self {
        Self { reference_distance: Some(metres), ..self }
    }

    /// Says what its last layer gives.
    #[must_use]
    pub fn with_output(self, output: Output) -> Self {
        Self { output, ..self }
    }

    /// Runs level ground, and then ever wilder slopes and noise, to see what kind of values come out.
    fn try_out(&self) -> Result<Output, LearnError> {
        let (mut random, area) = (Random::new(0), self.side * self.side);
        let images = [0.0, 0.1, -0.1, 1.0, -1.0, 10.0, -10.0, 50.0].map(|scale| {
            let tilt = random.between(-1.0, 1.0);
            (0..area)
                .map(|at| (scale * (tilt * (at % self.side) as f64 / self.side as f64 + random.uniform())) as f32)
                .collect()
        });
        // Two classes need not add up to 1: each may have a sigmoid of its own.
        let is_probability = |row: &Vec<f32>| row.iter().all(|value| !(*value < -1e-4 || *value > 1.0001));
        Ok(if self.run(&images, &RunOptions::default())?.iter().all(is_probability) {
            Output::Probability
        } else {
            Output::Logit
        })
    }

    /// The one or two outputs for each image.
    fn run(&self, images: &[Vec<f32>], options: &RunOptions) -> Result<Vec<Vec<f32>>, LearnError> {
        let mut rows = Vec::with_capacity(images.len());
        for images in images.chunks(self.batch.unwrap_or(BATCH)) {
            let (count, mut pixels) = (self.batch.unwrap_or(images.len()), images.concat());
            pixels.resize(count * self.side * self.side, 0.0);
            let input =
                ValueView::from_shape([&[count], &self.shape[..]].concat().as_slice(), &pixels[..]).map_err(failed)?;
            let output = self.model.run_one(input.into(), Some(options.clone())).map_err(failed)?;
            let (shape, values) = flatten(output)?;
            let classes = values.len() / count;
            if !(1..=2).contains(&classes) || (shape.first() != Some(&count) && count > 1) {
                return Err(LearnError::Shape {
                    side: "output",
                    found: format!("{shape:?} for {count} patches"),
                    expected: "[n], [n, 1] or [n, 2]",
                });
            }
            rows.extend(values.chunks(classes).take(images.len()).map(<[f32]>::to_vec));
        }
        Ok(rows)
    }
}

/// A caller that already works on every core does better with one thread for each batch than with all
/// batches in the runtime's own pool.
fn options() -> RunOptions {
    #[cfg(feature = "threads")]
    if rayon::current_thread_index().is_some() {
        return RunOptions::default().with_thread_pool(Some(rten::ThreadPool::with_num_threads(1).into()));
    }
    RunOptions::default()
}

fn flatten(output: rten::Value) -> Result<(Vec<usize>, Vec<f32>), LearnError> {
    macro_rules! of_rank {
        ($($rank:literal)*) => {$(
            if let Ok((shape, values)) = output.clone().into_shape_vec::<f32, $rank>() {
                return Ok((shape.to_vec(), values));
            }
        )*};
    }
    of_rank!(2 1 0 3 4);
    Err(failed("its output is not a float32 tensor of up to four dimensions"))
}

fn failed(reason: impl ToString) -> LearnError {
    let mut reason = reason.to_string();
    if reason.contains("stride") {
        reason += "; give every Conv and pooling node its kernel_shape and strides";
    }
    if reason.contains("operator") && reason.contains("support") {
        reason += "; only the standard operators run here, so train a network on the output of `patches`, or let \
            `fit` learn from the same drives";
    }
    LearnError::Network { reason }
}

/// Runs the runtime on a thread of its own. While it waits for its pool it would take up other work
/// of the caller's pool, and that work may need a lock which the caller holds.
fn apart<T: Send>(work: impl FnOnce() -> Result<T, LearnError> + Send) -> Result<T, LearnError> {
    std::thread::scope(|scope| scope.spawn(work).join()).unwrap_or_else(|_| Err(failed("the runtime gave up on it")))
}

crate::terrain::through_pointers!([] & Onnx);

impl RiskEstimator for Onnx {
    fn probability(&self, patch: &Patch<'_>) -> Result<f64, BoxError> {
        Ok(self.probabilities(&[*patch])?[0])
    }

    fn probabilities(&self, patches: &[Patch<'_>]) -> Result<Vec<f64>, BoxError> {
        let (images, discounts): (Vec<_>, Vec<_>) =
            patches.iter().map(|patch| patch.resized(self.patch_size).network_input(self.side)).unzip();
        let options = options();
        let probability = |row: &[f32]| match (self.output, row) {
            (Output::Logit, &[failure, success]) => logistic(success - failure),
            (Output::Logit, _) => logistic(row[0]),
            // A softmax in single precision can overshoot by its last digit.
            (Output::Probability, &[.., 1.0..1.0001]) => 1.0,
            (Output::Probability, _) => row[row.len() - 1].into(),
        };
        Ok(apart(|| self.run(&images, &options))?
            .iter()
            .zip(discounts)
            .map(|(row, discount)| discount * probability(row))
            .collect())
    }

    fn reference_distance(&self, _: &HeightMap) -> Option<f64> {
        self.reference_distance
    }

    fn patch_size(&self) -> f64 {
        self.patch_size
    }

    fn needs_guard(&self) -> bool {
        true
    }

    fn makeup(&self) -> crate::terrain::Makeup<'_> {
        crate::terrain::Makeup::Learned(self.patch_size / self.side as f64)
    }
}

impl std::fmt::Debug for Onnx {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Onnx").field("side", &self.side).field("output", &self.output).finish_non_exhaustive()
    }
}
