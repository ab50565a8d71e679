//! Telling formats apart: by a signature, or else by the look of the text, or else by the extension.

use super::base::text::lines;
use super::base::{Problem, Remedy, Source, Table};
use super::clouds::{Scan, las, pcd, ply, xyz};
use super::coordinates::Crs;
use super::graphs::{EdgeList, dimacs, edge_csv, graphml, networkx};
use super::rasters::npy::Array;
use super::rasters::{Raster, Stack, ascii_grid, geotiff, hgt, image, matrix, npy, ros, vrt};
use crate::terrain::OccupancyMap;

/// How many VRTs may lie within one another. It also ends a VRT that names itself.
const DEEPEST_VRT: usize = 3;

/// The endings of rasters that GDAL reads, whether or not they can be read here.
const RASTERS: &str = "adf bag bil bip bmp bsq bt cub dem dt0 dt1 dt2 ers fits flt gif gpkg grb grb2 grd grib gtx h5 hdf \
    he5 hdr hf2 img j2k jp2 jpeg jpg jxl kea lbl map mbtiles mrf nc nc4 ntf pix png pnm ppm rst sdat sid ter tif tiff vrt \
    webp zarr";

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "there is one for each file")]
pub enum Content {
    /// GeoTIFF, VRT, `.hgt`, an ESRI ASCII grid, an image, a matrix in a table, or a two-dimensional `.npy`.
    Raster(Raster),
    /// A `.npy` of shape `(8, rows, columns)`.
    Stack(Stack),
    /// PLY, PCD, LAS, LAZ or XYZ text.
    Scan(Scan),
    /// A ROS map_server YAML file, with its image.
    Occupancy(OccupancyMap),
    /// DIMACS, an edge list, or GraphML.
    Graph(EdgeList),
}

impl Content {
    pub(super) fn crs(&self) -> Crs {
        match self {
            Self::Raster(raster) => raster.crs().clone(),
            Self::Scan(scan) => scan.crs().clone(),
            Self::Graph(list) => list.crs().cloned().unwrap_or_default(),
            Self::Stack(_) | Self::Occupancy(_) => Crs::default(),
        }
    }
}

/// Reads a file that lies within `depth` VRTs.
pub(super) fn parse(bytes: &[u8], source: &mut Source<'_>, depth: usize) -> Result<Content, Problem> {
    let extension = source.extension();
    let is_a_raster = RASTERS.split(' ').any(|ending| ending == extension);
    let parsed = parse_bytes(bytes, source, depth);
    parsed.map_err(|problem| if is_a_raster { problem.mended_by(Remedy::Translate(""), source.path) } else { problem })
}

fn parse_bytes(bytes: &[u8], source: &mut Source<'_>, depth: usize) -> Result<Content, Problem> {
    let (head, extension) = (bytes[..bytes.len().min(4096)].to_ascii_lowercase(), source.extension());
    let has = |word: &[u8]| head.windows(word.len()).any(|window| window == word);
    match *bytes {
        [] => Err(Problem::truncated("it is empty")),
        [b'P', b'K', 3, 4, ..] => {
            Err(Problem::unsupported("a zip archive or a workbook (unpack it, or save it as CSV)"))
        }
        _ if ["shp", "kml", "kmz", "gpx", "geojson"].contains(&&*extension) => Err(Problem::invalid(
            "it holds shapes, which can be areas to keep out of or routes to assess, but no map or graph",
        )),
        _ if extension == "hgt" => hgt::read(bytes, source).map(Content::Raster),
        [0x89, b'P', b'N', b'G', ..] | [b'P', b'2' | b'5', b'\t'..=b' ', ..] => {
            image::read(bytes, source).map(Content::Raster)
        }
        [0xff, 0xd8, 0xff, ..] => Err(Problem::unsupported("JPEG, which blurs heights,")),
        [b'B', b'M', ..] if extension == "bmp" => image::read(bytes, source).map(Content::Raster),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            geotiff::read(bytes, source).map(Content::Raster)
        }
        [0x93, b'N', b'U', b'M', ..] => Ok(match npy::read(bytes, source)? {
            Array::Raster(raster) => Content::Raster(raster),
            Array::Stack(stack) => Content::Stack(stack),
        }),
        [b'L', b'A', b'S', b'F', ..] => las::read(bytes, source).map(Content::Scan),
        [b'p', b'l', b'y', ..] if has(b"format binary") => ply::read(bytes, source).map(Content::Scan),
        _ if has(b"\ndata binary") => pcd::read(bytes, source).map(Content::Scan),
        _ if ["png", "pgm", "bmp", "tif", "tiff", "npy", "las", "laz"].contains(&&*extension) => Err(Problem::invalid(
            format!("it does not start as a .{extension} file does; it is truncated, or something else"),
        )),
        _ => parse_text(&source.text(bytes)?, source, depth),
    }
}

fn parse_text(text: &str, source: &mut Source<'_>, depth: usize) -> Result<Content, Problem> {
    let head = &text[..text.floor_char_boundary(1 << 16)];
    let first_word =
        |line: &str| line.split(|c: char| c.is_whitespace() || c == ';').next().unwrap_or_default().to_lowercase();
    let starts: Vec<_> = lines(head).take(200).map(|(_, line)| first_word(line)).collect();
    let has_line = |word: &str| starts.iter().any(|start| start == word);
    let is_xml = head.trim_start().starts_with('<');
    match &*source.extension() {
        extension if extension == "vrt" || is_xml && head.contains("<VRTDataset") => parse_vrt(text, source, depth),
        "graphml" | "xml" => graphml::read(text, source).map(Content::Graph),
        "yaml" | "yml" => ros::read(text, source).map(Content::Occupancy),
        "gr" => dimacs::read(text, source).map(Content::Graph),
        "ply" => ply::read(text.as_bytes(), source).map(Content::Scan),
        "pcd" => pcd::read(text.as_bytes(), source).map(Content::Scan),
        _ if is_xml => graphml::read(text, source).map(Content::Graph),
        _ if has_line("ncols") || has_line("nrows") => ascii_grid::read(text, source).map(Content::Raster),
        _ if has_line("end_header") => ply::read(text.as_bytes(), source).map(Content::Scan),
        _ if has_line("fields") && has_line("data") => pcd::read(text.as_bytes(), source).map(Content::Scan),
        _ if has_line("image:") => ros::read(text, source).map(Content::Occupancy),
        _ if lines(head).any(|(_, line)| line.starts_with("p sp ")) => dimacs::read(text, source).map(Content::Graph),
        _ if networkx::is_edge_list(head) => networkx::read(text, source).map(Content::Graph),
        "asc" | "csv" | "tsv" | "txt" | "xyz" | "pts" | "dat" | "edges" | "edgelist" | "ncol" | "" => {
            parse_table(&Table::parse(text, source)?, source)
        }
        extension => Err(Problem::unsupported(format!("the format of this .{extension} file"))),
    }
}

fn parse_table(table: &Table<'_>, source: &mut Source<'_>) -> Result<Content, Problem> {
    let may_be_other = xyz::named_axes(table)?.is_none() || edge_csv::has_nodes(table, source)?;
    let may_be_matrix = source.settings.ends.is_none() && !matches!(&*source.extension(), "xyz" | "pts");
    if may_be_other && may_be_matrix && matrix::is_matrix(table) {
        matrix::read(table, source).map(Content::Raster)
    } else if may_be_other && edge_csv::is_edge_list(table, source)? {
        edge_csv::read(table, source).map(Content::Graph)
    } else {
        xyz::read(table, source).map(Content::Scan)
    }
}

fn parse_vrt(text: &str, source: &mut Source<'_>, depth: usize) -> Result<Content, Problem> {
    if depth == DEEPEST_VRT {
        return Err(Problem::unsupported("a VRT that names itself, or lies within three others,"));
    }
    let mut read_tile = |bytes: &[u8], source: &mut Source<'_>| match parse(bytes, source, depth + 1)? {
        Content::Raster(raster) => Ok(raster),
        _ => Err(Problem::invalid("it is no raster")),
    };
    vrt::read(text, source, &mut read_tile).map(Content::Raster)
}
