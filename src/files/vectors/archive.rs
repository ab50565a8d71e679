//! Zip archives: KMZ, and shapefiles as they are downloaded.

use rawzip::{CompressionMethod, ZipArchive};

use super::shapefile::{self, COMPANIONS, Companions};
use super::{Features, kml, warn_of_layers};
use crate::files::base::{Problem, Source, unpack};

pub(super) fn read(bytes: &[u8], source: &mut Source<'_>) -> Result<Vec<Features>, Problem> {
    let (files, mut names, mut layers) = (unpacked(bytes, source.settings.max_items)?, Vec::new(), Vec::new());
    for (name, bytes) in &files {
        let beside = |ending: &str| {
            let wanted = format!("{}{ending}", &name[..name.len() - "shp".len()]);
            files.iter().find(|(other, _)| other.eq_ignore_ascii_case(&wanted)).map(|(_, bytes)| bytes.clone())
        };
        layers.push(match &*ending(name) {
            "kml" => kml::read(&source.text(bytes)?, source)?,
            "shp" => shapefile::read_with(bytes, &Companions::from(COMPANIONS.map(beside)), source)?,
            _ => continue,
        });
        names.push(name.clone());
    }
    warn_of_layers(&names, source);
    if layers.is_empty() {
        return Err(Problem::invalid(
            "this zip archive holds neither KML nor a shapefile; unpack it, or save a workbook as CSV",
        ));
    }
    Ok(layers)
}

fn ending(name: &str) -> String {
    name.rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_ascii_lowercase())
}

/// The names and the bytes of the files that can matter. Together they are held to the limit for gzip.
fn unpacked(bytes: &[u8], max_items: usize) -> Result<Vec<(String, Vec<u8>)>, Problem> {
    let failed = Problem::decoding("zip");
    let archive =
        ZipArchive::from_slice(bytes).map_err(|_| Problem::truncated("the zip archive lacks its directory"))?;
    let (mut entries, mut files, mut items_left) = (archive.entries(), Vec::new(), max_items);
    while let Some(entry) = entries.next_entry().map_err(&failed)? {
        let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
        let is_wanted = ["kml", "shp"].iter().chain(&COMPANIONS).any(|&wanted| wanted == ending(&name));
        if !is_wanted || name.starts_with("__MACOSX") {
            continue;
        }
        let packed = archive.get_entry(entry.wayfinder()).map_err(&failed)?;
        let bytes = match entry.compression_method() {
            CompressionMethod::STORE => unpack(packed.verifying_reader(packed.data()), "zip", items_left)?,
            CompressionMethod::DEFLATE => {
                unpack(packed.verifying_reader(flate2::bufread::DeflateDecoder::new(packed.data())), "zip", items_left)?
            }
            _ => return Err(Problem::invalid("this zip archive is not packed with DEFLATE; unpack it")),
        };
        let too_large = || Problem::TooLarge {
            what: "bytes once unpacked",
            count: 4 * max_items as u128 + 1,
            limit: max_items.saturating_mul(4),
        };
        items_left = items_left.checked_sub(bytes.len() / 4 + 4096).ok_or_else(too_large)?;
        files.push((name, bytes));
    }
    Ok(files)
}
