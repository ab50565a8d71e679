//! One file being read, and the settings that it is read with.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Problem, Remedy, input, text};
use crate::terrain::Units;

/// The heights that files hold in place of none, without saying so.
pub(crate) const VOID_HEIGHTS: [f64; 5] = [-9999.0, -32768.0, -32767.0, -99999.0, -999999.0];

/// How the colours of an image spell heights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourCode {
    /// Mapbox's and MapTiler's: tenths of a metre from -10,000 m, in three bytes.
    TerrainRgb,
    /// Mapzen's: 256ths of a metre from -32,768 m, in three bytes.
    Terrarium,
}

/// What files do not always say. [`Reader`](crate::files::Reader) describes each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub cell_size: Option<f64>,
    pub height_scale: Option<f64>,
    pub units: Option<Units>,
    pub crs: Option<String>,
    pub encoding: Option<String>,
    pub band: Option<usize>,
    pub colour_code: Option<ColourCode>,
    pub ground_classes: Option<Vec<u8>>,
    pub ignored_classes: Vec<u8>,
    pub z_range: Option<RangeInclusive<f64>>,
    pub ends: Option<[String; 2]>,
    pub undirected: bool,
    pub max_items: usize,
    /// Each role that the user has given to a column, with that column's name.
    pub columns: Vec<[String; 2]>,
    pub memory: Memory,
    pub purpose: Purpose,
    /// Whether a table of classes is for the second cost.
    pub is_for_risk: bool,
    /// Whether it lies over a map, which gives it the place and the units that it lacks.
    pub lies_on_map: bool,
}

/// The files that are in memory, by their names.
#[derive(Clone, Default)]
pub(crate) struct Memory(pub HashMap<PathBuf, Arc<Vec<u8>>>);

impl std::fmt::Debug for Memory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.0.keys()).finish()
    }
}

impl Settings {
    /// The name of the column that the user has given a role to. It is empty if none is to have it.
    pub fn column(&self, role: &str) -> Option<&str> {
        self.columns.iter().rfind(|[key, _]| key == role).map(|[_, name]| &**name)
    }

    /// Whether a raster's values are no heights.
    pub fn is_layer(&self) -> bool {
        self.purpose != Purpose::Heights
    }
}

/// What a raster's values are wanted for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Purpose {
    #[default]
    Heights,
    /// Costs, probabilities or a mask.
    Layer,
    /// The codes of a table, which must never be blended.
    Classes,
    /// A VRT's source, whose values all count as they are stored.
    Stored,
    /// The mask of such a source, which is 0 where a cell is missing.
    Mask,
    /// What hides cells of such a source when the VRT paints it. That is its mask, but a band of transparency hides itself.
    Shown,
}

impl Purpose {
    pub fn is_for_a_vrt(self) -> bool {
        matches!(self, Self::Stored | Self::Mask | Self::Shown)
    }
}

/// One file being read.
pub(crate) struct Source<'a> {
    pub settings: &'a Settings,
    pub path: &'a Path,
    pub warnings: Vec<String>,
    /// Every file that was read for it.
    pub files: Vec<PathBuf>,
    /// How many bands of values it has, once it has been read as a raster.
    pub bands: usize,
    /// Whether it holds smaller copies of itself.
    pub has_overviews: bool,
    /// Whether it is a VRT, and whether that does more than copy cells one for one.
    pub is_virtual: bool,
    pub resamples: bool,
}

impl<'a> Source<'a> {
    pub fn new(settings: &'a Settings, path: &'a Path) -> Self {
        let (warnings, files, [has_overviews, is_virtual, resamples]) = Default::default();
        Self { settings, path, warnings, files, bands: 1, has_overviews, is_virtual, resamples }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The product of `sizes`, unless it is over the limit.
    pub fn allow(&self, what: &'static str, sizes: &[u64]) -> Result<usize, Problem> {
        let count = sizes.iter().fold(1u128, |count, &size| count.saturating_mul(size.into()));
        let limit = self.settings.max_items;
        if count <= limit as u128 { Ok(count as usize) } else { Err(Problem::TooLarge { what, count, limit }) }
    }

    /// The bytes of this file, or of one that goes with it.
    pub fn bytes(&mut self, path: &Path) -> Result<Arc<Vec<u8>>, Problem> {
        if let Some(bytes) = self.settings.memory.0.get(path) {
            return Ok(
                input::unpacked_gzip(bytes, self.settings.max_items)?.map_or_else(|| Arc::clone(bytes), Arc::new)
            );
        }
        self.files.push(path.into());
        input::read(path, self.settings.max_items).map(Arc::new)
    }

    /// The text in `bytes`, with every line ended by `\n`.
    pub fn text<'b>(&mut self, bytes: &'b [u8]) -> Result<Cow<'b, str>, Problem> {
        let (text, guess) = text::decode(bytes, self.settings.encoding.as_deref())?;
        if let Some(encoding) = guess {
            self.warn(format!("the text is not UTF-8; read it as {encoding} (set encoding to change that)"));
        }
        Ok(text)
    }

    /// Refuses text with a line too long to split into fields.
    pub fn allow_lines(&self, text: &[u8]) -> Result<(), Problem> {
        let limit = (self.settings.max_items / 128).max(1 << 20);
        match text.split(|&byte| byte == b'\n').map(<[u8]>::len).max().filter(|&longest| longest > limit) {
            Some(longest) => Err(Problem::TooLarge { what: "bytes in one line", count: longest as u128, limit }),
            None => Ok(()),
        }
    }

    /// That something in this file is not supported, and what mends that.
    pub fn refuse(&self, what: impl std::fmt::Display, remedy: Remedy<'_>) -> Problem {
        Problem::unsupported(what).mended_by(remedy, self.path)
    }

    /// The path without any `.gz`.
    pub fn plain_path(&self) -> PathBuf {
        let is_packed = self.path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
        if is_packed { self.path.with_extension("") } else { self.path.into() }
    }

    /// In lower case, and without any `.gz`.
    pub fn extension(&self) -> String {
        self.plain_path().extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// The file beside this one that has `ending` in place of its extension, or after it.
    pub fn sidecar(&self, ending: &str) -> Option<PathBuf> {
        let path = self.plain_path();
        let endings = [ending.to_lowercase(), ending.to_uppercase()];
        let appended = endings.iter().map(|ending| path.with_added_extension(ending));
        let memory = &self.settings.memory.0;
        let exists =
            |other: &PathBuf| if memory.contains_key(self.path) { memory.contains_key(other) } else { other.is_file() };
        appended
            .chain(endings.iter().map(|ending| path.with_extension(ending)))
            .find(|other| other != self.path && exists(other))
    }

    /// Reads another file that this one names or that lies beside it. Its problems become this one's.
    pub fn follow<T>(
        &mut self,
        path: &Path,
        settings: &Settings,
        read: impl FnOnce(&[u8], &mut Source<'_>) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        let mut other = Source::new(settings, path);
        let outcome = other.bytes(path).and_then(|bytes| read(&bytes, &mut other));
        self.files.append(&mut other.files);
        other.warnings.into_iter().for_each(|warning| self.warn(warning));
        outcome.map_err(|problem| match problem {
            Problem::Truncated { reason } => Problem::truncated(format!("in {}, {reason}", path.display())),
            Problem::TooLarge { .. } => problem,
            _ => Problem::invalid(format!("in {}: {problem}", path.display())),
        })
    }

    /// Reads the text of a [sidecar](Self::sidecar), if there is one.
    pub fn read_sidecar<T>(
        &mut self,
        ending: &str,
        read: impl FnOnce(&str, &Source<'_>) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        let read = |bytes: &[u8], source: &mut Source<'_>| read(&text::decode(bytes, None)?.0, source);
        self.sidecar(ending).map(|path| self.follow(&path, self.settings, read)).transpose()
    }

    /// A path that this file gives, from its own folder.
    pub fn resolve(&self, name: &str) -> PathBuf {
        let beside = |name: &str| self.path.with_file_name("").join(name);
        Some(beside(name)).filter(|path| path.exists()).unwrap_or_else(|| beside(&name.replace('\\', "/")))
    }
}
