//! Estimators by name, and from their files.

use std::path::Path;
use std::str::FromStr;

use super::base::{FileError, Problem, Source};
use super::loaded::Loaded;
use super::reader::Reader;
use crate::RiskEstimator;
use crate::learn::{Calibration, LearnError, Model};
use crate::terrain::Geometric;

impl Reader {
    /// Reads a saved [`Model`].
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or comes from a later release.
    pub fn model(&self, path: impl AsRef<Path>) -> Result<Model, FileError> {
        self.saved(path.as_ref())
    }

    /// Reads a saved [`Calibration`].
    ///
    /// # Errors
    /// As [`Self::model`].
    pub fn calibration(&self, path: impl AsRef<Path>) -> Result<Calibration, FileError> {
        self.saved(path.as_ref())
    }

    fn saved<T: FromStr<Err = LearnError>>(&self, path: &Path) -> Result<T, FileError> {
        let model = self.open(path, |bytes, source| match source.text(bytes) {
            Ok(text) => source.allow_lines(text.as_bytes()).and_then(|()| text.parse().map_err(Problem::invalid)),
            Err(problem) => Err(Problem::invalid(format!("the model file is damaged: {problem}"))),
        });
        model.map(Loaded::into_content)
    }

    /// The estimator of this name: `geometric`, which is the `robot`; `pioneer-3at`; a saved [`Model`]; or a `.onnx`
    /// file, with the `onnx` feature.
    ///
    /// # Errors
    /// If it is none of those, or its file is at fault.
    pub fn estimator(
        &self,
        name: impl AsRef<Path>,
        robot: Geometric,
    ) -> Result<Loaded<Box<dyn RiskEstimator>>, FileError> {
        let mut source = Source::new(&self.0, name.as_ref());
        let path = source.path;
        let estimator: Box<dyn RiskEstimator> = match path.to_str() {
            Some("geometric") => return Ok(Loaded::from_source(Box::new(robot), source)),
            Some("pioneer-3at") => return Ok(Loaded::from_source(Box::new(Model::pioneer_3at()), source)),
            _ if !path.is_file() => {
                return Err(
                    Problem::invalid("the estimator is neither geometric, nor pioneer-3at, nor a file").of(path)
                );
            }
            _ if source.extension() == "onnx" => network(path).map_err(|problem| problem.of(path))?,
            _ => {
                let model = self.model(path)?;
                if !model.has_hazard() {
                    source.warn(
                        "the model has no hazard, so its survival is far too low; fit it again, on drives with runs",
                    );
                }
                Box::new(model)
            }
        };
        source.files.extend([path.to_owned()].into_iter().chain(source.sidecar("data")));
        Ok(Loaded::from_source(estimator, source))
    }
}

#[cfg(feature = "onnx")]
fn network(path: &Path) -> Result<Box<dyn RiskEstimator>, Problem> {
    Ok(Box::new(crate::learn::Onnx::from_file(path).map_err(Problem::invalid)?))
}

#[cfg(not(feature = "onnx"))]
fn network(_: &Path) -> Result<Box<dyn RiskEstimator>, Problem> {
    Err(Problem::invalid("this build cannot run ONNX; install it with --features cli,onnx"))
}
