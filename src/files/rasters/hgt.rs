//! SRTM's tiles: bare 16-bit heights over one degree, placed by their name.

use super::draft::Draft;
use super::raster::Raster;
use super::sidecars::Metadata;
use crate::files::base::{Problem, Source};
use crate::files::coordinates::Crs;

const VOID: i16 = i16::MIN;

/// The columns and rows that tiles come in. Towards the poles, some have half the columns.
const SIZES: [[usize; 2]; 4] = [[1201, 1201], [1801, 3601], [3601, 3601], [7201, 7201]];

pub(crate) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Raster, Problem> {
    let name = source.path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    let [west, south] = (0..name.len()).find_map(|at| corner(name.get(at..at + 7)?)).ok_or_else(|| {
        Problem::invalid("an .hgt file is placed by its name, which must give its south-west corner as in N37W113")
    })?;
    let side = (bytes.len() / 2).isqrt();
    // A smaller square is fine if its samples are whole arc seconds apart. A cut file seldom is one.
    let small = (side > 1 && 3600_usize.is_multiple_of(side - 1)).then_some([side; 2]);
    let size = SIZES.into_iter().chain(small).find(|[width, height]| 2 * width * height == bytes.len());
    let [width, height] =
        size.ok_or_else(|| Problem::truncated(format!("{} bytes are no tile of heights", bytes.len())))?;
    source.allow("cells", &[width as u64, height as u64])?;

    let heights = bytes.as_chunks().0.iter().map(|&pair| i16::from_be_bytes(pair));
    let heights: Vec<_> = heights.map(f32::from).collect();
    // The outer samples lie right on the whole degrees.
    let [dx, dy] = [width, height].map(|samples| 1.0 / (samples - 1) as f64);
    let transform = Some([dx, 0.0, west - dx / 2.0, 0.0, -dy, south + 1.0 + dy / 2.0]);
    let metadata = Metadata { no_data: Some(VOID.into()), ..Metadata::default() };
    Draft { transform, metadata, crs: Crs::from_epsg(4326).unwrap_or_default(), ..Draft::new(width, height, heights) }
        .finish(source)
}

/// The longitude and the latitude in a name such as `N37W113`.
fn corner(name: &str) -> Option<[f64; 2]> {
    let degrees = |text: &str, [plus, minus]: [char; 2]| {
        let whole = |digits: &str| digits.parse::<u8>().ok().map(f64::from);
        text.strip_prefix(plus).and_then(whole).or_else(|| Some(-whole(text.strip_prefix(minus)?)?))
    };
    Some([degrees(name.get(3..)?, ['E', 'W'])?, degrees(name.get(..3)?, ['N', 'S'])?])
}
