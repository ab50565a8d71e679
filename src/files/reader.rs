//! Opening a file of any kind.

use std::io::Read;
use std::path::Path;

use super::crs::Crs;
use super::text::{self, decode, quote};
use super::{EdgeList, FileError, Problem, Raster, Scan, Stack};
use super::{ascii_grid, dimacs, edge_csv, geotiff, graphml, image, las, npy, pcd, ply, ros, xyz};
use crate::terrain::{HeightMap, OccupancyMap, TerrainError, Units};

/// Reads files, with the settings that files do not always carry.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reader {
    pub(super) cell_size: Option<f64>,
    pub(super) height_scale: Option<f64>,
    pub(super) units: Option<Units>,
    pub(super) ends: Option<[String; 2]>,
    pub(super) undirected: bool,
    pub(super) max_items: usize,
}

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// PNG, PGM, GeoTIFF, an ESRI ASCII grid, or a two-dimensional `.npy`.
    Raster(Raster),
    /// A `.npy` of shape `(8, rows, columns)`.
    Stack(Stack),
    /// PLY, PCD, LAS, LAZ or XYZ text.
    Scan(Scan),
    /// A ROS map_server YAML file, with its image.
    Occupancy(OccupancyMap),
    /// DIMACS, a CSV edge list, or GraphML.
    Graph(EdgeList),
}

/// Something read from a file, and what was assumed on the way.
#[derive(Clone, Debug)]
pub struct Loaded<T> {
    content: T,
    warnings: Vec<String>,
    epsg: Option<u16>,
}

impl<T> Loaded<T> {
    pub(super) fn new(content: T, warnings: Vec<String>, epsg: Option<u16>) -> Self {
        Self { content, warnings, epsg }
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
        self.epsg
    }
}

/// One file being read.
pub(super) struct Source<'a> {
    pub reader: &'a Reader,
    pub path: &'a Path,
    pub warnings: Vec<String>,
    pub crs: Crs,
}

impl Source<'_> {
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// The product of `sizes`, unless it is over the limit.
    pub fn allow(&self, what: &'static str, sizes: &[u64]) -> Result<usize, Problem> {
        let count = sizes.iter().fold(1u128, |count, &size| count.saturating_mul(size.into()));
        let limit = self.reader.max_items;
        if count <= limit as u128 { Ok(count as usize) } else { Err(Problem::TooLarge { what, count, limit }) }
    }
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            cell_size: None,
            height_scale: None,
            units: None,
            ends: None,
            undirected: false,
            max_items: Self::DEFAULT_MAX_ITEMS,
        }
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
        Self { cell_size: Some(metres), ..self }
    }

    /// The height in metres of an image's full white, or of one unit in any other file.
    pub fn height_scale(self, metres: f64) -> Self {
        Self { height_scale: Some(metres), ..self }
    }

    /// What x and y are measured in, whatever the file says.
    pub fn units(self, units: Units) -> Self {
        Self { units: Some(units), ..self }
    }

    /// The columns of a CSV edge list that hold each edge's two nodes.
    pub fn ends(self, from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { ends: Some([from.into(), to.into()]), ..self }
    }

    /// Whether every edge of a graph file also leads back.
    pub fn undirected(self, undirected: bool) -> Self {
        Self { undirected, ..self }
    }

    /// The most cells, points, nodes or edges that a file may hold. It is checked before they are
    /// allocated.
    pub fn max_items(self, max_items: usize) -> Self {
        Self { max_items, ..self }
    }

    /// Reads a file of any kind.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Loaded<Content>, FileError> {
        let mut source = Source { reader: self, path: path.as_ref(), warnings: Vec::new(), crs: Crs::default() };
        let content = self.check().and_then(|()| parse(self.bytes(source.path)?, &mut source));
        Ok(Loaded::new(content.map_err(|problem| problem.of(source.path))?, source.warnings, source.crs.epsg))
    }

    /// Reads a raster or a point cloud as a height map.
    ///
    /// # Errors
    /// Any [`Problem`]. An image needs a [`height_scale`](Self::height_scale).
    pub fn height_map(&self, path: impl AsRef<Path>) -> Result<Loaded<HeightMap>, FileError> {
        let Loaded { content, mut warnings, epsg } = self.read(&path)?;
        let map = match content {
            Content::Raster(raster) => raster.to_height_map()?,
            Content::Scan(scan) => scan.to_height_map()?,
            _ => return Err(Problem::invalid("it holds neither heights nor points").of(path.as_ref())),
        };
        warnings.extend(map.warnings);
        Ok(Loaded::new(map.content, warnings, epsg))
    }

    /// Reads two DIMACS files with the same arcs and one cost each.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn dimacs_pair(&self, first: impl AsRef<Path>, second: impl AsRef<Path>) -> Result<EdgeList, FileError> {
        let read = |path: &Path| {
            let source = Source { reader: self, path, warnings: Vec::new(), crs: Crs::default() };
            self.bytes(path)
                .and_then(|bytes| dimacs::read(&decode(&bytes)?, &source))
                .map_err(|problem| problem.of(path))
        };
        read(first.as_ref())?.paired_with(read(second.as_ref())?).map_err(|problem| problem.of(second.as_ref()))
    }

    /// Reads a file with one query a line, as two words: where from and where to. Each comes after
    /// its line's number. Lines that start with `#` are comments.
    ///
    /// # Errors
    /// Any [`Problem`].
    pub fn queries(&self, path: impl AsRef<Path>) -> Result<Vec<(usize, String, String)>, FileError> {
        let query = |(line, text): (usize, &str)| {
            let text = text.replace(", ", ",");
            let mut words: Vec<_> =
                text.split(|c: char| c == ';' || c.is_whitespace()).filter(|word| !word.is_empty()).collect();
            if words.len() == 1 {
                words = words[0].split(',').collect();
            }
            match words[..] {
                [from, to] => Ok((line, from.into(), to.into())),
                _ => Err(Problem::at(line, format!("{} is not a start and a goal with a space between", quote(&text)))),
            }
        };
        let queries = |bytes: Vec<u8>| {
            text::lines(&decode(&bytes)?).filter(|(_, text)| !text.starts_with('#')).map(query).collect()
        };
        self.bytes(path.as_ref()).and_then(queries).map_err(|problem| problem.of(path.as_ref()))
    }

    /// The whole file. A pipe has no size to check first, and may never end.
    pub(super) fn bytes(&self, path: &Path) -> Result<Vec<u8>, Problem> {
        let file = std::fs::File::open(path).map_err(Problem::Io)?;
        let metadata = file.metadata().map_err(Problem::Io)?;
        let limit = if metadata.is_file() { self.max_items.saturating_mul(64).max(1 << 20) } else { self.max_items };
        let too_large = |count: u64| Problem::TooLarge { what: "bytes", count: count.into(), limit };
        if metadata.len() > limit as u64 {
            return Err(too_large(metadata.len()));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        file.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(Problem::Io)?;
        if bytes.len() > limit { Err(too_large(bytes.len() as u64)) } else { Ok(bytes) }
    }

    fn check(&self) -> Result<(), Problem> {
        self.cell_size.map(|size| TerrainError::positive("the cell size", size)).transpose()?;
        self.height_scale.map(|scale| TerrainError::positive("the height scale", scale)).transpose()?;
        Ok(())
    }
}

/// Tells the format by a signature, or else by the look of the text, or else by the extension.
fn parse(bytes: Vec<u8>, source: &mut Source<'_>) -> Result<Content, Problem> {
    let head = bytes[..bytes.len().min(2048)].to_ascii_lowercase();
    let has = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
    match bytes[..] {
        [] => return Err(Problem::truncated("it is empty")),
        [0x89, b'P', b'N', b'G', ..] | [b'P', b'2' | b'5', b'\t'..=b' ', ..] => {
            return image::heights(&bytes, source).map(Content::Raster);
        }
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            return geotiff::read(&bytes, source).map(Content::Raster);
        }
        [0x93, b'N', b'U', b'M', ..] => return npy::read(&bytes, source),
        [b'L', b'A', b'S', b'F', ..] => return las::read(bytes, source).map(Content::Scan),
        [b'p', b'l', b'y', ..] if has(b"format binary") => return ply::read(&bytes, source).map(Content::Scan),
        _ if has(b"\ndata binary") => return pcd::read(&bytes, source).map(Content::Scan),
        [0xff, 0xd8, 0xff, ..] => return Err(Problem::unsupported("JPEG")),
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            return Err(Problem::unsupported("a gzip or zip archive (unpack it first)"));
        }
        _ => {}
    }

    let extension = source.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if ["png", "pgm", "tif", "tiff", "npy", "las", "laz"].contains(&&*extension) {
        return Err(Problem::invalid(format!(
            "it does not start as a .{extension} file does; it is truncated, or something else"
        )));
    }
    let text = decode(&bytes)?;
    let first_word =
        |line: &str| line.split(|c: char| c.is_whitespace() || c == ';').next().unwrap_or_default().to_lowercase();
    let starts: Vec<_> = text::lines(&text).take(200).map(|(_, line)| first_word(line)).collect();
    let has_line = |word: &str| starts.iter().any(|start| start == word);
    match &*extension {
        "graphml" | "xml" => graphml::read(&text, source).map(Content::Graph),
        "yaml" | "yml" => ros::read(&text, source).map(Content::Occupancy),
        "gr" => dimacs::read(&text, source).map(Content::Graph),
        "ply" => ply::read(text.as_bytes(), source).map(Content::Scan),
        "pcd" => pcd::read(text.as_bytes(), source).map(Content::Scan),
        _ if text.trim_start().starts_with('<') => graphml::read(&text, source).map(Content::Graph),
        _ if has_line("ncols") || has_line("nrows") => ascii_grid::read(&text, source).map(Content::Raster),
        _ if has_line("end_header") => ply::read(text.as_bytes(), source).map(Content::Scan),
        _ if has_line("fields") && has_line("data") => pcd::read(text.as_bytes(), source).map(Content::Scan),
        _ if has_line("image:") => ros::read(&text, source).map(Content::Occupancy),
        _ if text::lines(&text).take(200).any(|(_, line)| line.starts_with("p sp ")) => {
            dimacs::read(&text, source).map(Content::Graph)
        }
        "asc" | "csv" | "tsv" | "txt" | "xyz" | "pts" | "dat" | "edges" | "edgelist" | "" => {
            let table = super::table::Table::parse(&text)?;
            if edge_csv::is_edge_list(&table, &extension, source)? {
                edge_csv::read(&table, source).map(Content::Graph)
            } else {
                xyz::read(&table, source).map(Content::Scan)
            }
        }
        _ => Err(Problem::unsupported(format!("the format of this .{extension} file"))),
    }
}
