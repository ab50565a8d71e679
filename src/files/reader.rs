//! Opening a file of any kind.

use std::ops::RangeInclusive;
use std::path::Path;

use super::base::roles::SETTABLE;
use super::base::{ColourCode, FileError, Problem, Settings, Source};
use super::coordinates::Crs;
use super::detect::{self, Content};
use super::graphs::{EdgeList, dimacs};
use super::loaded::Loaded;
use super::rasters::mosaic;
use crate::terrain::{HeightMap, TerrainError, Units};

/// Reads files, with the settings that files do not always carry.
///
/// Any file may be in gzip, and `-` is the standard input.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reader(pub(super) Settings);

impl Default for Reader {
    fn default() -> Self {
        Self(Settings { max_items: Self::DEFAULT_MAX_ITEMS, ..Settings::default() })
    }
}

impl Reader {
    /// The default for [`Self::max_items`]: 2²⁷, about 134 million.
    pub const DEFAULT_MAX_ITEMS: usize = 1 << 27;

    /// A reader that takes everything from the files.
    pub fn new() -> Self {
        Self::default()
    }

    /// The side of a cell in metres: for a raster that does not say, and for gridding a cloud.
    pub fn cell_size(self, metres: f64) -> Self {
        Self(Settings { cell_size: Some(metres), ..self.0 })
    }

    /// The height in metres of an image's full white, or of one unit in any other file.
    pub fn height_scale(self, metres: f64) -> Self {
        Self(Settings { height_scale: Some(metres), ..self.0 })
    }

    /// What x and y are measured in, whatever the file says.
    pub fn units(self, units: Units) -> Self {
        Self(Settings { units: Some(units), ..self.0 })
    }

    /// The coordinate system, whatever the file says, in any form that [`Crs::parse`] takes.
    pub fn crs(self, text: impl Into<String>) -> Self {
        Self(Settings { crs: Some(text.into()), ..self.0 })
    }

    /// The encoding of text without a byte-order mark, such as `windows-1250`.
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self(Settings { encoding: Some(name.into()), ..self.0 })
    }

    /// The band of a raster, from 1.
    pub fn band(self, band: usize) -> Self {
        Self(Settings { band: Some(band), ..self.0 })
    }

    /// How the colours of an image spell its heights.
    pub fn colours(self, code: ColourCode) -> Self {
        Self(Settings { colour_code: Some(code), ..self.0 })
    }

    /// The classes of a cloud that are ground: 2, 8, 11, 17 and 20, which are bare earth, roads and bridge decks.
    pub fn ground_classes(self, classes: impl IntoIterator<Item = u8>) -> Self {
        Self(Settings { ground_classes: Some(classes.into_iter().collect()), ..self.0 })
    }

    /// The classes of a cloud to leave out, such as 3 for grass. Noise always is.
    pub fn ignore_classes(self, classes: impl IntoIterator<Item = u8>) -> Self {
        Self(Settings { ignored_classes: classes.into_iter().collect(), ..self.0 })
    }

    /// Leaves out the points of a cloud whose z, as the file stores it, is outside this range. That picks one
    /// storey of a building.
    pub fn z_range(self, range: RangeInclusive<f64>) -> Self {
        Self(Settings { z_range: Some(range), ..self.0 })
    }

    /// The columns of a CSV edge list that hold each edge's two nodes.
    pub fn ends(self, from: impl Into<String>, to: impl Into<String>) -> Self {
        Self(Settings { ends: Some([from.into(), to.into()]), ..self.0 })
    }

    /// Gives a `role` to the column of this `name`, where a table's header leaves a doubt. With an empty name, no column has it.
    ///
    /// The roles are `code`, `cost` and `risk` for classes; `oneway` for edges; `from`, `to` and `id` for trips; `route`, `x`
    /// and `y` for routes; and `map`, `run`, `x`, `y`, `heading` and `traversed` for drives.
    pub fn column(mut self, role: impl Into<String>, name: impl Into<String>) -> Self {
        self.0.columns.push([role.into(), name.into()]);
        self
    }

    /// Whether every edge of a graph file also leads back. Where a table lists each street once, it still keeps to a column of
    /// one-way flags.
    pub fn undirected(self, undirected: bool) -> Self {
        Self(Settings { undirected, ..self.0 })
    }

    /// The most cells, points, nodes or edges that a file may hold. It is checked before they are
    /// allocated.
    pub fn max_items(self, max_items: usize) -> Self {
        Self(Settings { max_items, ..self.0 })
    }

    /// Takes these `contents` for the file of this `name`, in any format and wherever a path is asked for. Its sidecars, such as
    /// `NAME.aux.xml`, are then looked for in memory too.
    ///
    /// ```
    /// use pareto_hull::files::{Reader, npy};
    /// use pareto_hull::router::{Request, Router, Setup};
    ///
    /// let reader = Reader::new().cell_size(10.0).in_memory("land", npy(&[1, 3], &[1.0, 4.0, 1.0])?);
    /// let router = Router::on_layers(&Setup::new().reader(reader).cost_raster("land", None))?;
    /// let plan = router.plan(&Request::new((5.0, 5.0), (25.0, 5.0)))?;
    /// assert_eq!(plan.costs()[0][0], 50.0.into());
    /// # Ok::<(), pareto_hull::BoxError>(())
    /// ```
    pub fn in_memory(mut self, name: impl Into<std::path::PathBuf>, contents: impl Into<Vec<u8>>) -> Self {
        self.0.memory.0.insert(name.into(), contents.into().into());
        self
    }

    /// Reads a file of any kind.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded<Content>, FileError> {
        self.open(path.as_ref(), |bytes, source| detect::parse(bytes, source, 0)).map(with_its_system)
    }

    /// Reads one file, the tiles of one raster or one cloud, or two DIMACS files with a cost each.
    ///
    /// # Errors
    /// Any [`Problem`], also if the files do not belong together.
    pub fn read_all(&self, paths: &[impl AsRef<Path>]) -> Result<Loaded<Content>, FileError> {
        let first = paths.first().ok_or_else(|| Problem::invalid("no file was given").of(Path::new("")))?.as_ref();
        let mut all = Loaded::new(Vec::new(), Vec::new());
        for path in paths {
            all = all.and_then(|mut contents| {
                let loaded = self.read(path)?.map(|content| contents.push(content));
                self.check_total(&contents).map_err(|problem| problem.of(path.as_ref()))?;
                Ok(loaded.map(|()| contents))
            })?;
        }
        let last = paths[paths.len() - 1].as_ref();
        all.and_then(|contents| self.join(contents, [first, last]).map(with_its_system))
    }

    /// Reads a raster or a point cloud as a height map.
    ///
    /// # Errors
    /// Any [`Problem`]. An image needs a [`height_scale`](Self::height_scale).
    pub fn height_map(&self, path: impl AsRef<Path>) -> Result<Loaded<HeightMap>, FileError> {
        self.read(&path)?.and_then(|content| match content {
            Content::Raster(raster) => raster.to_height_map(),
            Content::Scan(scan) => scan.to_height_map(),
            _ => Err(Problem::invalid("it holds neither heights nor points").of(path.as_ref())),
        })
    }

    /// Reads two DIMACS files with the same arcs and one cost each.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn dimacs_pair(&self, first: impl AsRef<Path>, second: impl AsRef<Path>) -> Result<EdgeList, FileError> {
        let read = |path| {
            self.open(path, |bytes, source| dimacs::read(&source.text(bytes)?, source)).map(Loaded::into_content)
        };
        read(first.as_ref())?.paired_with(read(second.as_ref())?).map_err(|problem| problem.of(second.as_ref()))
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.0
    }

    /// Hands the bytes of a file to `read`.
    pub(super) fn open<T>(
        &self,
        path: &Path,
        read: impl FnOnce(&[u8], &mut Source<'_>) -> Result<T, Problem>,
    ) -> Result<Loaded<T>, FileError> {
        let mut source = Source::new(&self.0, path);
        let content = self.check().and_then(|()| read(&source.bytes(path)?, &mut source));
        Ok(Loaded::from_source(content.map_err(|problem| problem.of(path))?, source))
    }

    fn check(&self) -> Result<(), Problem> {
        let Settings { cell_size, height_scale, crs, z_range, .. } = &self.0;
        cell_size.map(|size| TerrainError::positive("the cell size", size)).transpose()?;
        height_scale.map(|scale| TerrainError::positive("the height scale", scale)).transpose()?;
        crs.as_deref().map(Crs::parse).transpose()?;
        if let Some([role, _]) = self.0.columns.iter().find(|[role, _]| !SETTABLE.contains(&role.as_str())) {
            return Err(
                TerrainError::argument("a column's role", role, format!("one of {}", SETTABLE.join(", "))).into()
            );
        }
        match z_range.as_ref().filter(|range| range.is_empty()) {
            Some(range) => Err(TerrainError::argument("the range of z", range, "from low to high").into()),
            None => Ok(()),
        }
    }

    /// Holds several tiles to the limit for one file.
    fn check_total(&self, contents: &[Content]) -> Result<(), Problem> {
        let items = contents.iter().map(|content| match content {
            Content::Raster(raster) => raster.grid().len() as u64,
            Content::Scan(scan) => scan.point_count() as u64,
            _ => 0,
        });
        Source::new(&self.0, Path::new("")).allow("cells or points with the files before it", &[items.sum()]).map(drop)
    }

    fn join(&self, contents: Vec<Content>, [first, last]: [&Path; 2]) -> Result<Loaded<Content>, FileError> {
        let (mut source, count) = (Source::new(&self.0, first), contents.len());
        let (mut rasters, mut scans, mut graphs) = (Vec::new(), Vec::new(), Vec::new());
        for content in contents {
            match content {
                only if count == 1 => return Ok(Loaded::new(only, Vec::new())),
                Content::Raster(raster) => rasters.push(raster),
                Content::Scan(scan) => scans.push(scan),
                Content::Graph(list) if list.is_numbered() && count == 2 => graphs.push(list),
                _ => {}
            }
        }
        let content = if rasters.len() == count {
            Content::Raster(mosaic::join(rasters, &mut source).map_err(|problem| problem.of(first))?)
        } else if scans.len() == count {
            let start = scans.remove(0);
            Content::Scan(scans.into_iter().try_fold(start, |all, scan| all.join(scan))?)
        } else if let (Some(second), Some(first)) = (graphs.pop(), graphs.pop()) {
            Content::Graph(first.paired_with(second).map_err(|problem| problem.of(last))?)
        } else {
            let reason = "several files must be the tiles of one raster or one cloud, or two DIMACS files";
            return Err(Problem::invalid(reason).of(last));
        };
        Ok(Loaded::from_source(content, source))
    }
}

fn with_its_system(loaded: Loaded<Content>) -> Loaded<Content> {
    let crs = loaded.content().crs();
    loaded.in_system(crs)
}
