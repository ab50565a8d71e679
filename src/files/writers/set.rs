//! Files that change together, or not at all.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::RouteFile;
use super::target::{Draft, Target, all_drafts};
use crate::files::base::{FileError, Problem};

/// The outputs of one run. No file changes until the set is [committed](Self::commit), and none if it is dropped.
///
/// A pipe, a device and `-` cannot wait, and get their contents at once, as from [`write`](super::write()). If the reader of
/// a pipe has had enough, that is no error, since the other files are still wanted.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let [table, picture] = ["routes.csv", "routes.svg"].map(|name| folder.path().join(name));
/// let mut files = pareto_hull::files::FileSet::default();
/// files.add(&table, "route,length,risk\n")?;
/// files.add(&picture, "<svg/>")?;
/// assert!(!table.exists());
/// files.commit()?;
/// assert!(table.exists() && picture.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[must_use = "no file changes until the set is committed"]
pub struct FileSet {
    drafts: Vec<Draft>,
    /// Files that describe an earlier output, and would be taken to describe the new one.
    pub(super) stale: Vec<PathBuf>,
}

impl FileSet {
    /// Adds a file with these `contents`.
    ///
    /// # Errors
    /// [`Problem::Io`].
    pub fn add(&mut self, path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
        self.add_target(path.as_ref(), Target::holding(path.as_ref(), contents.as_ref()))
    }

    /// Ends the file of a batch, and adds it.
    ///
    /// # Errors
    /// [`Problem::Io`].
    pub fn add_routes(&mut self, file: RouteFile) -> Result<(), FileError> {
        let (path, target) = file.end();
        self.add_target(&path, target)
    }

    pub(super) fn add_target(&mut self, path: &Path, target: io::Result<Target>) -> Result<(), FileError> {
        match target.and_then(Target::close) {
            Ok(draft) => self.drafts.extend(draft),
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {}
            Err(error) => return Err(Problem::Io(error).of(path)),
        }
        Ok(())
    }

    /// Gives all files their names. It returns the stale files that it has removed from beside a
    /// [raster](Self::add_raster); show those to the user.
    ///
    /// # Errors
    /// [`Problem::Io`], if the system refuses to rename or to remove a file.
    pub fn commit(self) -> Result<Vec<PathBuf>, FileError> {
        let _not_abandoned_halfway = all_drafts();
        for path in &self.stale {
            fs::remove_file(path).map_err(|error| Problem::Io(error).of(path))?;
        }
        for draft in &self.drafts {
            draft.take_name().map_err(|error| Problem::Io(error).of(&draft.destination))?;
        }
        Ok(self.stale.clone())
    }

    /// Removes the temporary files of all outputs that this process has begun, and then calls `exit`, during which no
    /// other is begun. It is for a process that ends on a signal, and so drops nothing.
    pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
        let drafts = all_drafts();
        drafts.iter().for_each(|path| drop(fs::remove_file(path)));
        exit()
    }
}
