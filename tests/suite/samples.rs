//! Small files of every format, made here.

use std::path::PathBuf;

use pareto_hull::files::{Content, FileError, Loaded, Reader};

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<Loaded<Content>, FileError> {
        Reader::new().max_items(1 << 20).read(self.put(name, contents))
    }
}

pub const ASCII_GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 100.5\nyllcorner 200\ncellsize 2.5\nNODATA_value -1\n1.5 2 3\n4 -1 6.25\n";
pub const EDGES: &str = "source,target,length,risk\nA,B,1.5,9\nA,B,7,0.25\nB,C,2,1\n";
pub const POINTS: &str = "x,y,z\n500000.25,5400000.5,10\n500001.25,5400000.5,11.5\n500000.25,5400001.5,12\n";
pub const DIMACS: &str = "c a comment\np sp 3 3\na 1 2 5\na 1 2 7\na 2 3 1\n";
pub const PLY: &str = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nelement face 1\n\
    property list uchar int vertex_indices\nend_header\n500000.25 5400000.13 3\n4 5 6.5\n3 0 1 1\n";
pub const PCD: &str = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 2\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 2\n\
    DATA ascii\n500000.25 5400000.13 3\n4 5 6.5\n";
pub const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="edge" attr.name="length"/><key id="r" for="edge" attr.name="risk"><default>0.5</default></key>
<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/><key id="c" for="graph" attr.name="crs"/>
<graph edgedefault="undirected"><data key="c">epsg:32633</data>
<node id="=a&lt;b&gt;&quot;"><data key="x">500000</data><data key="y">0</data></node>
<node id="c"><data key="x">500100</data><data key="y">0</data></node>
<edge source="c" target="=a&lt;b&gt;&quot;"><data key="l">100</data></edge>
</graph></graphml>"#;

pub const NETWORKX: &str =
    "a b {'length': 1, 'risk': 0.5}\nb (0, 1) {'length': np.float64(2.5), 'risk': 0, 'name': 'x, y'}\n";
pub const PGROUTING: &str = "id,source,target,cost,reverse_cost,risk,the_geom\n7,1,2,10,-1,0,\
    0102000020E610000002000000000000000000F03F000000000000004000000000000008400000000000001040\n\
    8,2,3,\"1,200\",5,1,\"LINESTRING (3 4, 3.5 4.5, 5 4)\"\n";
pub const MATRIX: &str = ",0,1,2,3,4\n0,1.5,2,3,4,5\n1,6,,8,9,10\n";
pub const WKT: &str = r#"PROJCS["WGS_1984_UTM_Zone_33N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],
PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],
PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",15.0],PARAMETER["Scale_Factor",0.9996],
PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]"#;
pub const AUXILIARY: &str = r#"<PAMDataset><GeoTransform>10, 2, 0, 20, 0, -2</GeoTransform><SRS>EPSG:3035</SRS><PAMRasterBand band="1">
<NoDataValue>2</NoDataValue><Scale>0.5</Scale><Offset>100</Offset><UnitType>ft</UnitType></PAMRasterBand></PAMDataset>"#;
pub const WORLD_FILE: &str = "5\n0\n0\n-5\n102.5\n207.5\n";

/// The right half of `map.pgm`, and then all of it doubled.
pub const VRT: &str = r#"<VRTDataset rasterXSize="6" rasterYSize="1"><GeoTransform>0, 1, 0, 1, 0, -1</GeoTransform>
<VRTRasterBand dataType="Float32" band="1"><NoDataValue>0</NoDataValue>
<SimpleSource><SourceFilename relativeToVRT="1">map.pgm</SourceFilename><SourceBand>1</SourceBand>
<SrcRect xOff="1" yOff="0" xSize="2" ySize="1"/><DstRect xOff="0" yOff="0" xSize="2" ySize="1"/></SimpleSource>
<ComplexSource><SourceFilename relativeToVRT="1">map.pgm</SourceFilename><NODATA>205</NODATA><ScaleRatio>2</ScaleRatio>
<DstRect xOff="3" yOff="0" xSize="3" ySize="1"/></ComplexSource></VRTRasterBand></VRTDataset>"#;

/// Three pixels in a row: white, green and black.
pub const BMP: &[u8] = b"BM\x42\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0\x03\0\0\0\x01\0\0\0\x01\0\x18\0\0\0\0\0\x0c\0\0\0\
    \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\xff\xff\xff\0\xff\0\0\0\0\0\0\0";

pub fn ros_yaml(origin: &str, free: f64) -> String {
    format!(
        "image: map.pgm\nresolution: 1.0\norigin: {origin}\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: {free}\n"
    )
}

pub const PGM: &[u8] = b"P5\n# a comment\n3 1\n255\n\xfe\xcd\x00";

pub fn png(width: u32, colour: png::ColorType, depth: png::BitDepth, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let height = data.len() / (width as usize * colour.samples() * depth as usize / 8);
    let mut encoder = png::Encoder::new(&mut bytes, width, height as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

/// A TIFF's tag: its number, its type, its count and its bytes.
pub type Tag = (u16, u16, usize, Vec<u8>);

pub fn shorts(tag: u16, values: &[u16]) -> Tag {
    (tag, 3, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

pub fn doubles(tag: u16, values: &[f64]) -> Tag {
    (tag, 12, values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

pub fn text(tag: u16, text: &str) -> Tag {
    (tag, 2, text.len() + 1, [text.as_bytes(), &[0]].concat())
}

/// GeoTIFF's keys, each with a code.
pub fn geo_keys(keys: &[(u16, u16)]) -> Tag {
    let entries = keys.iter().flat_map(|&(key, code)| [key, 0, 1, code]);
    shorts(34735, &[1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect::<Vec<_>>())
}

/// A TIFF of images of 2 × 2 floats in one strip each. An image's tags replace those defaults.
pub fn tiff_of(images: &[(&[u8], &[Tag])]) -> Vec<u8> {
    let (mut bytes, mut link) = (b"II*\0\0\0\0\0".to_vec(), 4);
    for (strip, own) in images {
        let defaults = [
            (256, 2),
            (257, 2),
            (258, 32),
            (259, 1),
            (262, 1),
            (273, bytes.len()),
            (278, 2),
            (279, strip.len()),
            (339, 3),
        ];
        let defaults = defaults.map(|(tag, value)| shorts(tag, &[value as u16]));
        let tags: std::collections::BTreeMap<_, _> =
            defaults.iter().chain(*own).map(|tag| (tag.0, tag.clone())).collect();
        let mut directory = (tags.len() as u16).to_le_bytes().to_vec();
        bytes.extend(*strip);
        for (tag, kind, count, mut value) in tags.into_values() {
            if value.len() > 4 {
                let at = bytes.len() as u32;
                bytes.extend(std::mem::replace(&mut value, at.to_le_bytes().to_vec()));
            }
            value.resize(4, 0);
            directory
                .extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &(count as u32).to_le_bytes(), &value].concat());
        }
        let at = bytes.len() as u32;
        bytes[link..link + 4].copy_from_slice(&at.to_le_bytes());
        bytes.extend(directory);
        link = bytes.len();
        bytes.extend([0; 4]);
    }
    bytes
}

/// The tags for cells of 30 m in UTM zone 33, from this easting on.
pub fn in_utm(east: f64) -> Vec<Tag> {
    vec![
        doubles(33550, &[30.0, 30.0, 0.0]),
        doubles(33922, &[0.0, 0.0, 0.0, east, 60.0, 0.0]),
        geo_keys(&[(1024, 1), (3072, 32633)]),
    ]
}

/// A TIFF [in UTM](in_utm), with a no-data tag.
pub fn tiff(compression: u16, strip: &[u8], no_data: &str) -> Vec<u8> {
    let tags = [shorts(259, &[compression]), shorts(262, &[0]), text(42113, no_data)];
    tiff_of(&[(strip, &[&tags[..], &in_utm(500_000.0)].concat())])
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut packer, bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// Ground at height 1 under trees at height 20.
pub fn las(format: u8, compressed: bool) -> Vec<u8> {
    let mut builder = las::Builder::from((1, if format < 6 { 2 } else { 4 }));
    builder.point_format = las::point::Format { is_compressed: compressed, ..las::point::Format::new(format).unwrap() };
    let mut writer = las::Writer::new(std::io::Cursor::new(Vec::new()), builder.into_header().unwrap()).unwrap();
    for i in 0..48 {
        let (z, class) = if i % 3 == 0 { (1.0, 2) } else { (20.0, 5) };
        let classification = las::point::Classification::new(class).unwrap();
        let point = las::Point {
            x: f64::from(i / 3 % 4),
            y: f64::from(i / 12),
            z,
            classification,
            gps_time: Some(0.0),
            ..Default::default()
        };
        writer.write_point(point).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

/// One sound file of every format and encoding. The YAML needs [`PGM`] beside it as `map.pgm`.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    use std::io::Write;
    let (heights, points) = (floats(&[1.0, 2.0, 3.0, 4.0]), floats(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]));
    let mut deflate = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    deflate.write_all(&heights).unwrap();
    let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&heights).unwrap();
    let zstd = ruzstd::encoding::compress_to_vec(&heights[..], ruzstd::encoding::CompressionLevel::Fastest);
    let pcd = |kind: &str, data: &[u8]| {
        [PCD.split("ascii").next().unwrap().as_bytes(), kind.as_bytes(), b"\n", data].concat()
    };
    let ply = PLY.split("end_header").next().unwrap().replace("ascii", "binary_little_endian") + "end_header\n";
    let texts = [
        ("a.asc", ASCII_GRID),
        ("a.csv", EDGES),
        ("a.xyz", POINTS),
        ("a.gr", DIMACS),
        ("a.ply", PLY),
        ("a.pcd", PCD),
        ("a.graphml", GRAPHML),
    ];
    let binary = [
        ("a.yaml", ros_yaml("[1, 2, 0.5]", 0.196).into()),
        ("a.pgm", PGM.into()),
        ("b.pgm", b"P2 2 2 300 1 2 3 299\n".into()),
        ("a.png", png(2, png::ColorType::Rgba, png::BitDepth::Eight, &heights)),
        ("a.npy", pareto_hull::files::npy(&[2, 2], &[1.0, 2.0, 3.0, 4.0]).unwrap()),
        ("b.npy", pareto_hull::files::npy(&[8, 1, 2], &[0.5; 16]).unwrap()),
        ("plain.tif", tiff(1, &heights, "-1")),
        ("lzw.tif", tiff(5, &lzw, "-1")),
        ("deflate.tif", tiff(8, &deflate.finish().unwrap(), "-1")),
        ("packbits.tif", tiff(32773, &[&[255, 0, 13], &heights[2..]].concat(), "-1")),
        ("zstd.tif", tiff(50000, &zstd, "-1")),
        ("b.ply", [ply.as_bytes(), &points, &[1, 0, 0, 0, 0]].concat()),
        ("b.pcd", pcd("binary", &points)),
        ("c.pcd", pcd("binary_compressed", &[&[25, 0, 0, 0, 24, 0, 0, 0, 23], &points[..]].concat())),
        ("c.vrt", VRT.into()),
        ("c.edgelist", NETWORKX.into()),
        ("c.csv", PGROUTING.into()),
        ("d.csv", MATRIX.into()),
        ("e.csv.gz", gzip(EDGES)),
        ("N10W020.hgt", vec![1; 2 * 49]),
        ("a.las", las(1, false)),
        ("b.las", las(6, false)),
        ("a.laz", las(1, true)),
        ("b.laz", las(6, true)),
    ];
    texts.map(|(name, text)| (name, text.into())).into_iter().chain(binary).collect()
}
