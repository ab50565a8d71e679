//! The lines for GDAL's programs that turn a file into one that can be read.

use std::path::Path;

/// What a file that is refused must go through.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remedy<'a> {
    /// `gdal_translate` with these flags, which writes a plain GeoTIFF.
    Translate(&'a str),
    /// `gdalwarp` with these flags.
    Warp(&'a str),
    /// `ogr2ogr` with these flags, which writes a GeoPackage.
    Convert(&'a str),
}

impl Remedy<'_> {
    /// The whole line for a file, as a shell takes it.
    pub fn line(self, path: &Path) -> String {
        let output = |ending| {
            let name = format!("{}-plain.{ending}", path.file_stem().unwrap_or_default().to_string_lossy());
            for_a_shell(&path.with_file_name(name))
        };
        let (program, flags, files) = match self {
            Self::Translate(flags) => ("gdal_translate", flags, [for_a_shell(path), output("tif")]),
            Self::Warp(flags) => ("gdalwarp", flags, [for_a_shell(path), output("tif")]),
            Self::Convert(flags) => ("ogr2ogr", flags, [output("gpkg"), for_a_shell(path)]),
        };
        let words = [program, flags, &files[0], &files[1]].into_iter().filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join(" ")
    }
}

/// A path that a shell takes as one word, and that no program takes for a flag.
fn for_a_shell(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into() };
    let is_plain = text.chars().all(|character| character.is_alphanumeric() || "/._-+:".contains(character));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_word_whatever_it_holds() {
        assert_eq!(Remedy::Translate("").line(Path::new("a/b.jp2")), "gdal_translate a/b.jp2 a/b-plain.tif");
        let line = Remedy::Convert("-nlt CONVERT_TO_LINEAR").line(Path::new("-it's; $x.gml"));
        assert_eq!(line, r"ogr2ogr -nlt CONVERT_TO_LINEAR './-it'\''s; $x-plain.gpkg' './-it'\''s; $x.gml'");
    }
}
