//! What was read, and what was learnt on the way.

use std::path::PathBuf;

use super::base::Source;
use super::coordinates::Crs;

/// Something read from a file, and what was assumed on the way.
#[derive(Clone, Debug)]
pub struct Loaded<T> {
    content: T,
    warnings: Vec<String>,
    crs: Crs,
    files: Vec<PathBuf>,
}

impl<T> Loaded<T> {
    pub(super) fn new(content: T, warnings: Vec<String>) -> Self {
        Self { content, warnings, crs: Crs::default(), files: Vec::new() }
    }

    pub(super) fn from_source(content: T, source: Source<'_>) -> Self {
        Self { files: source.files, ..Self::new(content, source.warnings) }
    }

    pub(super) fn in_system(self, crs: Crs) -> Self {
        Self { crs, ..self }
    }

    pub(super) fn map<U>(self, convert: impl FnOnce(T) -> U) -> Loaded<U> {
        Loaded { content: convert(self.content), warnings: self.warnings, crs: self.crs, files: self.files }
    }

    /// Takes one more step, and keeps the warnings and the files of both.
    pub(super) fn and_then<U, E>(mut self, step: impl FnOnce(T) -> Result<Loaded<U>, E>) -> Result<Loaded<U>, E> {
        let Loaded { content, mut warnings, crs, files } = step(self.content)?;
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.extend(warnings);
        self.files.extend(files);
        Ok(Loaded { content, warnings: self.warnings, crs, files: self.files })
    }

    /// What was read.
    pub fn content(&self) -> &T {
        &self.content
    }

    /// What was read.
    pub fn into_content(self) -> T {
        self.content
    }

    /// What was assumed or left out. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The EPSG code of the coordinates, if the file gives one.
    pub fn epsg(&self) -> Option<u16> {
        self.crs.epsg()
    }

    /// The coordinate system, as far as the file gives one.
    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// Every file that was read: also those that it names, and those beside it. See
    /// [`check_outputs`](super::check_outputs).
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}
