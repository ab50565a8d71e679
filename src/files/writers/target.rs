//! Writing a file without losing another.

use std::fs::{self, File};
use std::io::{self, BufWriter, Cursor, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use same_file::Handle;

use crate::files::base::{FileError, Problem};

/// Writes a file whole or not at all: into a new file beside it, which then takes its name.
///
/// A pipe or a device is written to. `-`, and whatever file the standard output goes to, get the contents
/// through that stream, after what it holds. For several files that belong together, see [`FileSet`](super::FileSet).
///
/// # Errors
/// [`Problem::Io`]. Any earlier file of that name is then as it was.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
    let path = path.as_ref();
    let written = Target::holding(path, contents.as_ref()).and_then(Target::finish);
    written.map_err(|error| Problem::Io(error).of(path))
}

/// Where the contents for a path go.
pub(super) enum Target {
    Stream(Box<dyn Write>),
    Draft(BufWriter<File>, Draft),
}

/// A new file beside the one that it is to replace. It is removed unless it has taken that one's name.
#[derive(Debug)]
pub(super) struct Draft {
    path: PathBuf,
    pub destination: PathBuf,
}

/// The paths of all drafts of this process. Whoever holds them knows that no draft is made meanwhile.
pub(super) fn all_drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Target {
    pub fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") || is_behind(path, Handle::stdout()) {
            return Ok(Self::Stream(Box::new(io::stdout())));
        } else if is_behind(path, Handle::stderr()) {
            return Ok(Self::Stream(Box::new(io::stderr())));
        } else if path.exists() && !path.is_file() {
            return Ok(Self::Stream(Box::new(File::create(path)?)));
        }
        let (file, draft) = Draft::create(destination(path))?;
        fs::metadata(&draft.destination).map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()))?;
        Ok(Self::Draft(BufWriter::new(file), draft))
    }

    pub fn holding(path: &Path, contents: &[u8]) -> io::Result<Self> {
        let mut target = Self::open(path)?;
        target.write_all(contents).map(|()| target)
    }

    /// With contents that `fill` makes. Only for a stream, which cannot seek, are they all in memory at once.
    pub fn filled(path: &Path, fill: impl FnOnce(&mut dyn Sink) -> io::Result<()>) -> io::Result<Self> {
        let mut target = Self::open(path)?;
        if let Self::Draft(file, _) = &mut target {
            fill(file)?;
        } else {
            let mut contents = Cursor::new(Vec::new());
            fill(&mut contents)?;
            target.write_all(contents.get_ref())?;
        }
        Ok(target)
    }

    pub fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stream(stream) => stream.write_all(bytes),
            Self::Draft(file, _) => file.write_all(bytes),
        }
    }

    /// Sends off all contents. What is left to do is to give any draft its name.
    pub fn close(self) -> io::Result<Option<Draft>> {
        match self {
            Self::Stream(mut stream) => stream.flush().map(|()| None),
            Self::Draft(file, draft) => file.into_inner()?.sync_all().map(|()| Some(draft)),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        self.close()?.iter().try_for_each(Draft::take_name)
    }
}

impl Draft {
    fn create(destination: PathBuf) -> io::Result<(File, Self)> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = destination.with_file_name(format!(".pareto-hull-{}-{count}.tmp", std::process::id()));
        let mut drafts = all_drafts();
        let file = File::create_new(&path)?;
        drafts.push(path.clone());
        Ok((file, Self { path, destination }))
    }

    pub fn take_name(&self) -> io::Result<()> {
        fs::rename(&self.path, &self.destination)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        all_drafts().retain(|path| *path != self.path);
    }
}

/// What a large file is written to, piece by piece.
pub(super) trait Sink: Write + Seek {}

impl<T: Write + Seek> Sink for T {}

/// Refuses outputs that would replace an input or one another, by any spelling or link.
///
/// # Errors
/// [`Problem::WouldReplace`].
pub fn check_outputs(outputs: &[impl AsRef<Path>], inputs: &[impl AsRef<Path>]) -> Result<(), FileError> {
    let is_stream =
        |path: &&Path| *path == Path::new("-") || path.exists() && !path.is_file() || is_behind(path, Handle::stdout());
    let outputs: Vec<&Path> = outputs.iter().map(AsRef::as_ref).collect();
    for (at, &output) in outputs.iter().enumerate() {
        let is_input = |input: &&Path| {
            if *input == Path::new("-") { is_behind(output, Handle::stdin()) } else { is_same_file(output, input) }
        };
        let input = inputs.iter().map(AsRef::as_ref).find(is_input).map(|other| ("input", other));
        let is_twin = |other: &&Path| {
            !is_stream(other) && (is_same_file(output, other) || destination(output) == destination(other))
        };
        if let Some((role, other)) =
            input.or(outputs[..at].iter().copied().find(is_twin).map(|other| ("output", other)))
        {
            return Err(Problem::WouldReplace { role, other: other.into() }.of(output));
        }
    }
    Ok(())
}

/// Only plain files are opened to be compared, since opening a pipe can wait for ever.
fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Whether a standard stream comes from this plain file, or goes to it.
fn is_behind(path: &Path, stream: io::Result<Handle>) -> bool {
    path.is_file() && stream.is_ok_and(|stream| Handle::from_path(path).is_ok_and(|file| file == stream))
}

/// The file that a path leads to through any links, even if it is not there yet.
fn destination(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(path.with_file_name("").join(fs::read_link(path).ok()?));
    let last = std::iter::successors(std::path::absolute(path).ok(), follow).take(40).last().unwrap_or(path.into());
    let in_real_folder = || Some(fs::canonicalize(last.parent()?).ok()?.join(last.file_name()?));
    in_real_folder().unwrap_or(last)
}
