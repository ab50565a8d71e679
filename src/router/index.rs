//! A router's methods for the index of a graph.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::open::Space;
use super::{Router, RouterError};
use crate::files::{self, Problem};
use crate::search::may_be_an_index;
use crate::{Error, Limits, Stop};

/// Evaluates an expression on the planners of a graph, whichever its costs are, and refuses a map.
macro_rules! on_planners {
    ($space:expr, |$streets:ident| $work:expr) => {
        match $space {
            Space::Map(_) => {
                Err(RouterError::unsupported("an index is for a graph file; a map's own search is faster"))
            }
            Space::Integers($streets) => Ok($work),
            Space::Floats($streets) => Ok($work),
        }
    };
}

impl Router {
    /// Builds an [index](crate::Planner::index) of a graph, and returns the limit that left it without one. It calls
    /// `progress(done, total)` as it goes.
    ///
    /// # Errors
    /// [`RouterError::Unsupported`] on a map, and [`RouterError::Search`].
    pub fn build_index(
        &mut self,
        limits: &Limits,
        progress: impl FnMut(usize, usize),
    ) -> Result<Option<Stop>, RouterError> {
        on_planners!(&mut self.space, |streets| {
            let planner = streets.planners.original(limits);
            planner.index_in_place(progress)?;
            planner.preparation_stopped().filter(|_| planner.index_declined().is_none())
        })
    }

    /// Why the graph's index was [declined](crate::Planner::index_declined), if it was.
    pub fn index_declined(&self) -> Option<&'static str> {
        let declined: Result<_, RouterError> =
            on_planners!(&self.space, |streets| streets
                .planners
                .lend(&Limits::new(), 1, |planner| planner.index_declined()));
        declined.ok()?
    }

    /// Saves the index, whole or not at all.
    ///
    /// # Errors
    /// [`RouterError::File`], and [`RouterError::Unsupported`] if none has been built or opened.
    pub fn save_index(&self, path: impl AsRef<Path>) -> Result<(), RouterError> {
        let bytes = on_planners!(&self.space, |streets| streets
            .planners
            .lend(&Limits::new(), 1, |planner| planner.index_to_bytes()))?;
        Ok(files::write(
            path,
            bytes.ok_or_else(|| RouterError::unsupported("there is no index to save; build one first"))?,
        )?)
    }

    /// Plans with a saved index from now on.
    ///
    /// # Errors
    /// [`RouterError::File`] if it is damaged, or of another graph or other costs, and [`RouterError::Unsupported`] on a map.
    pub fn open_index(&mut self, path: impl AsRef<Path>) -> Result<(), RouterError> {
        let path = path.as_ref();
        let bytes = || read(path).map_err(|error| Problem::Io(error).of(path));
        match on_planners!(&mut self.space, |streets| streets
            .planners
            .original(&Limits::new())
            .index_from_bytes(&bytes()?))?
        {
            Err(error @ Error::InvalidIndex { .. }) => return Err(Problem::invalid(error).of(path).into()),
            outcome => outcome?,
        }
        self.files.push(path.into());
        Ok(())
    }
}

/// A whole file, or only its start if that shows it to be something else.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(64).read_to_end(&mut bytes)?;
    if may_be_an_index(&bytes) {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
