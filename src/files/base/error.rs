//! Why a file could not be read or written.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::Remedy;
use crate::terrain::TerrainError;

/// A [`Problem`], and the file that has it.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    path: PathBuf,
    problem: Box<Problem>,
}

impl FileError {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What is wrong with it.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }
}

/// What is wrong with a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message describes its fields")]
pub enum Problem {
    /// The system refused.
    #[error("{0}")]
    Io(std::io::Error),

    /// It breaks the rules of its format, or a value makes no sense. Lines count from 1.
    #[error("{}{reason}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Invalid { line: Option<usize>, reason: String },

    /// It ends too soon.
    #[error("the file is truncated: {reason}")]
    #[non_exhaustive]
    Truncated { reason: String },

    /// It may be valid, but this crate cannot read it. A `remedy` is a line for one of GDAL's programs.
    #[error("{what} is not supported{}", remedy.iter().map(|line| format!("; `{line}` makes a file that is")).collect::<String>())]
    #[non_exhaustive]
    Unsupported { what: String, remedy: Option<String> },

    /// It claims more than [`Reader::max_items`](crate::files::Reader::max_items).
    #[error("it claims {count} {what}, over the limit of {limit}; raise max-items if that is right")]
    #[non_exhaustive]
    TooLarge { what: &'static str, count: u128, limit: usize },

    /// It does not say something that only the user can.
    #[error("{reason}; set {setting}")]
    #[non_exhaustive]
    NeedsSetting { setting: &'static str, reason: String },

    /// It lacks a column.
    #[error("there is no column {wanted}; the columns are: {}", columns.join(", "))]
    #[non_exhaustive]
    NoSuchColumn { wanted: String, columns: Vec<String> },

    /// Writing it would destroy an input, or another output.
    #[error("it is the same file as the {role} {}; choose another name", other.display())]
    #[non_exhaustive]
    WouldReplace { role: &'static str, other: PathBuf },

    /// What it describes is no valid map.
    #[error(transparent)]
    Terrain(#[from] TerrainError),
}

impl Problem {
    pub(crate) fn invalid(reason: impl Display) -> Self {
        Self::Invalid { line: None, reason: reason.to_string() }
    }

    pub(crate) fn at(line: usize, reason: impl Display) -> Self {
        Self::Invalid { line: Some(line), reason: reason.to_string() }
    }

    pub(crate) fn truncated(reason: impl Display) -> Self {
        Self::Truncated { reason: reason.to_string() }
    }

    pub(crate) fn unsupported(what: impl Display) -> Self {
        Self::Unsupported { what: what.to_string(), remedy: None }
    }

    /// Gives what is not supported a remedy for the file at `path`, unless it has one.
    pub(crate) fn mended_by(mut self, remedy: Remedy<'_>, path: &Path) -> Self {
        if let Self::Unsupported { remedy: line @ None, .. } = &mut self {
            *line = Some(remedy.line(path));
        }
        self
    }

    /// Sorts the error of another crate's decoder. They all say in words that input ran out.
    pub(crate) fn decoding<E: Display>(format: &'static str) -> impl Fn(E) -> Self {
        move |error| {
            let text = error.to_string();
            let ended = ["end of file", "eof", "whole buffer", "end of stream"]
                .iter()
                .any(|sign| text.to_lowercase().contains(sign));
            if ended {
                Self::truncated(format!("the {format} data ends early"))
            } else {
                Self::invalid(format!("not valid {format}: {text}"))
            }
        }
    }

    pub(crate) fn of(self, path: &Path) -> FileError {
        FileError { path: path.into(), problem: Box::new(self) }
    }
}
