//! Masks, sidecars, scales, colours and tiles.

use pareto_hull::files::{self, ColourCode, Content, Reader};
use pareto_hull::terrain::{Grid, Position, Units};

use crate::samples::{self, Folder, doubles, floats, geo_keys, in_utm, shorts, text, tiff_of};
use crate::support::assert_says;

/// The heights and the bounds that a reader finds in some files of a folder, and its warnings.
fn read(reader: Reader, folder: &Folder, names: &[&str]) -> String {
    let loaded = match reader.read_all(&names.iter().map(|name| folder.path(name)).collect::<Vec<_>>()) {
        Ok(loaded) => loaded,
        Err(error) => return error.to_string(),
    };
    let Content::Raster(raster) = loaded.content() else { panic!("{names:?} is no raster") };
    let map = raster.to_height_map().unwrap().into_content();
    format!("{:?} {} {:?}", map.heights(), map.grid().bounds(), loaded.warnings())
}

fn read_one(name: &str, contents: impl AsRef<[u8]>) -> String {
    let folder = Folder::new();
    folder.put(name, contents);
    read(Reader::new(), &folder, &[name])
}

const HEIGHTS: [f32; 4] = [1.0, 2.0, 3.0, 4.0];

#[test]
fn a_mask_counts_inside_the_file_and_beside_it() {
    let (mask, folder) = ([shorts(254, &[4]), shorts(258, &[1]), shorts(262, &[4]), shorts(339, &[1])], Folder::new());
    let (heights, bits) = (floats(&HEIGHTS), [0b1000_0000, 0b1100_0000]);
    let overview = [shorts(254, &[1])];
    assert_says(
        read_one("a.tif", tiff_of(&[(&heights, &[]), (&heights, &overview), (&bits, &mask)])),
        &["[1.0, NaN, 3.0, 4.0]"],
    );
    folder.put("a.tif", tiff_of(&[(&heights, &[])]));
    folder.put("a.tif.msk", tiff_of(&[(&[255, 255, 0, 255], &[shorts(258, &[8]), shorts(339, &[1])])]));
    assert_says(read(Reader::new(), &folder, &["a.tif"]), &["[1.0, 2.0, NaN, 4.0]"]);
    folder.put("a.tif", tiff_of(&[(&heights, &[text(42113, "1")])]));
    assert_says(read(Reader::new(), &folder, &["a.tif"]), &["[NaN, 2.0, NaN, 4.0]", "1 cells count as missing"]);
}

#[test]
fn an_auxiliary_file_overrides_the_raster_and_a_world_file_only_fills_in() {
    let folder = Folder::new();
    for (name, tags) in [("a", in_utm(0.0)), ("b", in_utm(0.0)), ("c", Vec::new())] {
        folder.put(&format!("{name}.tif"), tiff_of(&[(&floats(&HEIGHTS), &tags)]));
        folder.put(&format!("{name}.tfw"), samples::WORLD_FILE);
    }
    folder.put("a.tif.aux.xml", samples::AUXILIARY);
    // 100.5 ft are 30.6324 m.
    assert_says(read(Reader::new(), &folder, &["a.tif"]), &["[30.6324, NaN, ", "(10, 16) to (14, 20)"]);
    assert_says(read(Reader::new(), &folder, &["b.tif"]), &["(0, 0) to (60, 60)"]);
    assert_says(read(Reader::new(), &folder, &["c.tif"]), &["(100, 200) to (110, 210)"]);
    folder.put("c.tif.aux.xml", "<PAMDataset>");
    assert_says(read(Reader::new(), &folder, &["c.tif"]), &["truncated", "c.tif.aux.xml"]);
}

#[test]
fn heights_take_their_scale_unit_and_sign_from_the_file() {
    let with =
        |tags: &[samples::Tag]| read_one("a.tif", tiff_of(&[(&floats(&HEIGHTS), &[&in_utm(5e5), tags].concat())]));
    let vertical = |code| geo_keys(&[(1024, 1), (3072, 32633), (4096, code)]);
    let z_scale = [doubles(33550, &[30.0, 30.0, 0.5]), doubles(33922, &[0.0, 0.0, 0.0, 5e5, 60.0, 10.0])];
    assert_says(with(&[&z_scale[..], &[vertical(5703)]].concat()), &["[10.5, 11.0,"]);
    assert_says(with(&z_scale), &["[1.0, 2.0,", "z scale"]);
    assert_says(with(&[vertical(5715)]), &["[-1.0, -2.0,"]);
    assert_says(with(&[vertical(8228)]), &["[0.3048,"]);
    assert_says(
        with(&[text(42112, r#"<GDALMetadata><Item role="unittype" sample="0">cm</Item></GDALMetadata>"#)]),
        &["[0.01,"],
    );
}

#[test]
fn a_raster_warns_where_other_cells_are_missing_than_in_gdal() {
    let folder = Folder::new();
    let warnings = |heights: &[f32], tags: &[samples::Tag]| {
        let path = folder.put("a.tif", tiff_of(&[(&floats(heights), &[&in_utm(5e5), tags].concat())]));
        Reader::new().height_map(path).unwrap().warnings().join("\n")
    };
    assert_eq!(warnings(&HEIGHTS, &[]), "");
    assert_says(warnings(&[1.0, 4e9, -7e13, 4.0], &[]), &["2 cells", "missing"]);
    let joint = text(42112, r#"<GDALMetadata><Item name="NODATA_VALUES">2</Item></GDALMetadata>"#);
    assert_says(warnings(&HEIGHTS, &[joint]), &["NODATA_VALUES", "gdal_translate"]);
    folder.put("a.tif.aux.xml", r#"<PAMDataset><Metadata><MDI key="NODATA_VALUES">2</MDI></Metadata></PAMDataset>"#);
    assert_says(warnings(&HEIGHTS, &[]), &["NODATA_VALUES"]);
}

#[test]
fn half_floats_matrices_and_srtm_tiles_are_heights() {
    let halves = [0x00, 0x3c, 0x00, 0xc1, 0x00, 0x38, 0x00, 0x7e];
    assert_says(read_one("a.tif", tiff_of(&[(&halves, &[shorts(258, &[16])])])), &["[1.0, -2.5, 0.5, NaN]"]);
    let header = b"\x93NUMPY\x01\x00\x3a\x00{'descr': '<f2', 'fortran_order': False, 'shape': (2, 2)}\n";
    assert_says(read_one("a.npy", [&header[..], &halves].concat()), &["[1.0, -2.5, 0.5, NaN]"]);

    let by_r = "\"V1\",\"V2\",\"V3\",\"V4\",\"V5\"\n1.5,2,3,4,5\n6,NA,8,9,10\n";
    for matrix in [samples::MATRIX, by_r, "1,5;2;3;4;5\n6;;8;9;10\n", "1.5 2 3 4 5\n6 nan 8 9 10\n"] {
        assert_says(
            read_one("a.csv", matrix),
            &["[1.5, 2.0, 3.0, 4.0, 5.0, 6.0, NaN, 8.0, 9.0, 10.0] (0, 0) to (5, 2)"],
        );
    }

    let tile = [1i16, 2, 3, 4, i16::MIN, 6, 7, 8, -9].map(i16::to_be_bytes).concat();
    assert_says(
        read_one("s10e020.hgt.gz", samples::gzip(&tile)),
        &["4.0, NaN, 6.0, 7.0, 8.0, -9.0] (19.75, -10.25) to (21.25, -8.75)"],
    );
    assert_says(read_one("tile.hgt", tile), &["N37W113"]);
}

#[test]
fn a_colour_image_is_no_height_map_without_a_word() {
    let (folder, pixels) = (Folder::new(), [1, 134, 170].repeat(4));
    folder.put(
        "a.tif",
        tiff_of(&[(&pixels, &[shorts(258, &[8; 3]), shorts(262, &[2]), shorts(277, &[3]), shorts(339, &[1; 3])])]),
    );
    folder.put("a.png", samples::png(2, png::ColorType::Rgb, png::BitDepth::Eight, &pixels));
    for name in ["a.tif", "a.png"] {
        assert_says(read(Reader::new().height_scale(1.0), &folder, &[name]), &["colour image", "terrain-rgb"]);
        assert_says(read(Reader::new().colours(ColourCode::TerrainRgb), &folder, &[name]), &["[1.0, 1.0,"]);
    }
}

#[test]
fn tiles_make_one_map_if_they_belong_together() {
    let folder = Folder::new();
    let tile = |name: &str, tags: &[samples::Tag]| folder.put(name, tiff_of(&[(&floats(&HEIGHTS), tags)]));
    tile("west.tif", &in_utm(500_000.0));
    tile("east.tif", &in_utm(500_090.0));
    tile("elsewhere.tif", &[in_utm(500_060.0), vec![geo_keys(&[(1024, 1), (3072, 32634)])]].concat());
    tile("nowhere.tif", &[]);
    let joined = |other| read(Reader::new(), &folder, &[other, "west.tif"]);
    assert_says(
        joined("east.tif"),
        &["[1.0, 2.0, NaN, 1.0, 2.0, 3.0, 4.0, NaN, 3.0, 4.0] (500000, 0) to (500150, 60)"],
    );
    assert_says(joined("elsewhere.tif"), &["another coordinate system"]);
    assert_says(joined("nowhere.tif"), &["nowhere.tif does not say where it lies"]);
}

#[test]
fn a_coarser_tile_keeps_its_slope() {
    let folder = Folder::new();
    folder.put("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n0.5 1.5\n0.5 1.5\n");
    folder.put("b.asc", "ncols 2\nnrows 1\nxllcorner 2\nyllcorner 0\ncellsize 2\n3 5\n");
    assert_says(read(Reader::new(), &folder, &["a.asc", "b.asc"]), &["[0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 0.5,"]);
}

#[test]
fn a_vrt_places_scales_and_masks_its_sources() {
    let folder = Folder::new();
    folder.put("map.pgm", samples::PGM);
    let with =
        |text: &str| folder.put("a.vrt", text).exists().then(|| read(Reader::new(), &folder, &["a.vrt"])).unwrap();
    assert_says(with(samples::VRT), &["[205.0, NaN, NaN, 508.0, NaN, NaN] (0, 0) to (6, 1)"]);
    assert_says(with(&samples::VRT.replace("map.pgm", "a.vrt")), &["names itself"]);
    assert_says(with(&samples::VRT.replace("map.pgm", "lost.tif")), &["lost.tif"]);
    assert_says(with(&samples::VRT.replace("<NODATA>", "<LUT>0:1</LUT><NODATA>")), &["LUT", "gdal_translate"]);
}

#[test]
fn a_vrt_warns_of_rounding_only_inside_another() {
    let folder = Folder::new();
    folder.put("a.tif", tiff_of(&[(&floats(&[1.0, 2.25, 3.0, 300.0]), &[])]));
    let with = |name: &str, kind: &str, inner: &str| {
        let source =
            format!(r#"<SimpleSource><SourceFilename relativeToVRT="1">{inner}</SourceFilename></SimpleSource>"#);
        let band = format!(r#"<VRTRasterBand dataType="{kind}">{source}</VRTRasterBand>"#);
        folder.put(name, format!(r#"<VRTDataset rasterXSize="2" rasterYSize="2">{band}</VRTDataset>"#));
        read(Reader::new().cell_size(1.0), &folder, &[name])
    };
    assert!(!with("b.vrt", "Byte", "a.tif").contains("rounded"));
    assert_says(with("c.vrt", "Float32", "b.vrt"), &["[1.0, 2.0, 3.0, 255.0]", "rounded", "b.vrt"]);
    with("b.vrt", "Float64", "a.tif");
    assert!(!with("c.vrt", "Float32", "b.vrt").contains("rounded"));
}

/// The expected values are those that GDAL 3.13 reads.
#[test]
fn a_no_data_value_counts_as_the_type_of_the_samples_holds_it() {
    // These are 1, -10,000, 2 and 3. No half float is nearer to -9999.
    let halves = [0x3c00u16, 0xf0e2, 0x4000, 0x4200].map(u16::to_le_bytes).concat();
    let tags = [shorts(258, &[16]), text(42113, "-9999")];
    assert_says(read_one("a.tif", tiff_of(&[(&halves, &tags)])), &["[1.0, NaN, 2.0, 3.0]", "-10000 counts as missing"]);

    let folder = Folder::new();
    folder.put("a.tif", tiff_of(&[(&floats(&[1.0, -9999.0, 0.1, 3.0]), &[])]));
    let band = |kind: &str, more: &str, file: &str, band: &str| {
        let source =
            format!(r#"<SourceFilename relativeToVRT="1">{file}</SourceFilename><SourceBand>{band}</SourceBand>"#);
        format!(r#"<VRTRasterBand dataType="{kind}">{more}<SimpleSource>{source}</SimpleSource></VRTRasterBand>"#)
    };
    let vrt = |name: &str, bands: String| {
        folder.put(name, format!(r#"<VRTDataset rasterXSize="2" rasterYSize="2">{bands}</VRTDataset>"#));
        read(Reader::new(), &folder, &[name])
    };
    let with = |kind, void: f64| band(kind, &format!("<NoDataValue>{void}</NoDataValue>"), "a.tif", "1");
    assert_says(vrt("b.vrt", with("Float16", -9999.0)), &["[1.0, NaN, 0.09997"]);
    assert_says(vrt("b.vrt", with("Float16", f32::MIN.into())), &["-inf counts as missing"]);
    assert_says(vrt("b.vrt", with("Byte", 0.1)), &["[1.0, NaN, NaN, 3.0]", "0 counts as missing"]);
    assert_says(vrt("b.vrt", with("Byte", -9999.0)), &["[1.0, 0.0, 0.0, 3.0]", "may have become numbers"]);
    assert!(!vrt("b.vrt", with("Int16", -9999.0)).contains("cannot hold"));

    // Transparency is the mask only where the band's own type cannot hold its no-data value.
    for (kind, mask) in [("Float32", "[255.0, 0.0, 255.0, 255.0]"), ("Byte", "[1.0, 0.0, 0.0, 3.0]")] {
        vrt("b.vrt", with(kind, -9999.0) + &band("Byte", "<ColorInterp>Alpha</ColorInterp>", "a.tif", "1"));
        assert_says(vrt("c.vrt", band("Byte", "", "b.vrt", "mask,1")), &[mask]);
    }
}

/// The expected values are those that GDAL reads.
#[test]
fn no_sidecar_overrides_the_no_data_value_of_an_ascii_grid() {
    let folder = Folder::new();
    folder.put("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value 0\n0 1\n2 3\n");
    let band = r#"<PAMRasterBand band="1"><NoDataValue>2</NoDataValue></PAMRasterBand>"#;
    folder.put("a.asc.aux.xml", format!("<PAMDataset>{band}</PAMDataset>"));
    assert_says(read(Reader::new(), &folder, &["a.asc"]), &["[NaN, 1.0, 2.0, 3.0]"]);
}

/// The expected values are those that GDAL reads.
#[test]
fn a_vrt_hides_a_source_by_its_first_mask_alone() {
    let folder = Folder::new();
    let through_vrt = |bytes: &[u8], band: usize, no_data: Option<&str>| {
        // All bands but the first hold transparency.
        let count = bytes.len() / 4;
        let mut tags = vec![shorts(258, &vec![8; count]), shorts(277, &[count as u16]), shorts(339, &vec![1; count])];
        tags.extend([shorts(338, &vec![2; count - 1])].into_iter().chain(no_data.map(|void| text(42113, void))));
        folder.put("a.tif", tiff_of(&[(bytes, &tags)]));
        let source =
            format!(r#"<SourceFilename relativeToVRT="1">a.tif</SourceFilename><SourceBand>{band}</SourceBand>"#);
        let vrt = format!(
            r#"<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Byte"><NoDataValue>99</NoDataValue>
            <ComplexSource>{source}<UseMaskBand>true</UseMaskBand></ComplexSource></VRTRasterBand></VRTDataset>"#
        );
        folder.put("a.vrt", vrt);
        read(Reader::new(), &folder, &["a.vrt"])
    };
    let (two_bands, three_bands) = ([1, 255, 2, 0, 3, 7, 4, 255], [1, 255, 0, 2, 0, 9, 3, 7, 9, 4, 255, 9]);
    assert_says(through_vrt(&three_bands, 2, None), &["[255.0, NaN, 7.0, 255.0]"]);
    assert_says(through_vrt(&two_bands, 1, None), &["[1.0, NaN, 3.0, 4.0]"]);
    assert_says(through_vrt(&two_bands, 1, Some("1")), &["[NaN, 2.0, 3.0, 4.0]"]);
    assert_says(through_vrt(&two_bands, 2, None), &["[255.0, NaN, 7.0, 255.0]"]);
}

#[test]
fn a_grid_stored_south_up_is_written_where_it_lies() {
    let (grid, folder) =
        (Grid::with_transform(2, 2, [5.0, 0.0, 100.0, 0.0, 5.0, 200.0], Units::METRES).unwrap(), Folder::new());
    let map = Reader::new()
        .height_map(folder.put("a.asc", files::ascii_grid(&grid, &HEIGHTS).unwrap()))
        .unwrap()
        .into_content();
    assert_eq!(
        [(102.5, 202.5), (107.5, 207.5)].map(|(x, y)| map.height_at(Position::new(x, y))),
        [Some(1.0), Some(4.0)]
    );
}
