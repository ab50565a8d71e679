//! How time and memory grow: with the nodes of a query, and with the size of a file.
//!
//! Memory is the command's peak resident size, which only Linux tells here.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use pareto_hull::files::{self, Content, Reader};
use pareto_hull::terrain::{Cell, Geometric, Grid, Quarry, Survey, TerrainGraph};
use pareto_hull::{Planner, pareto_hull};

/// Runs the command, and returns its seconds and its peak bytes.
fn measure(verb: &str, file: &Path, flags: &str) -> [f64; 2] {
    let (start, mut peak) = (Instant::now(), f64::NAN);
    let mut command = Command::new(env!("CARGO_BIN_EXE_pareto-hull"));
    let mut child =
        command.arg(verb).arg(file).args(flags.split(' ')).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes =
            status.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<f64>().ok());
        peak = kibibytes.map_or(peak, |kibibytes| 1024.0 * kibibytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success(), "{verb} failed on {}", file.display());
    [start.elapsed().as_secs_f64(), peak]
}

/// The side of the real or a generated quarry's stack, and its layers.
fn quarry() -> (usize, Vec<f32>) {
    if let Some(data) = std::env::var_os("PARETO_HULL_DATA")
        && let Content::Stack(stack) =
            Reader::new().read(Path::new(&data).join("quarry/traversability.npy")).unwrap().into_content()
    {
        return (stack.grid().width(), stack.layers().to_vec());
    }
    let graph = TerrainGraph::new(&Quarry::generate(1).map, &Geometric::new()).unwrap();
    (
        graph.lattice().grid().width(),
        (0..8).flat_map(|heading| graph.probability_raster(heading)).map(|p| p.max(0.002)).collect(),
    )
}

/// The shortest of three runs, in seconds.
fn time<T>(mut work: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let start = Instant::now();
        std::hint::black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..3).map(once).fold(f64::INFINITY, f64::min)
}

/// Plans from corner to corner of the quarry's stack, repeated to a million and to ten million nodes.
fn queries(folder: &Path) {
    let ((tile, layers), mut first) = (quarry(), None);
    for side in [1000, 3163] {
        let tiled = (0..8 * side * side)
            .map(|at| layers[(at / (side * side) * tile + at / side % side % tile) * tile + at % side % tile]);
        let (tiled, path): (Vec<_>, _) = (tiled.collect(), folder.join("tiled.npy"));
        files::write(&path, files::npy(&[8, side, side], &tiled).unwrap()).unwrap();
        let graph =
            TerrainGraph::from_probabilities(Grid::new(side, side, 0.18).unwrap(), &tiled, Survey::new()).unwrap();
        let [from, to] =
            [Cell::new(side - 1, 0), Cell::new(0, side - 1)].map(|cell| graph.lattice().node(cell).unwrap());
        let (seconds, far) = (time(|| pareto_hull(&graph, from, to, 1.0).unwrap()), 0.18 * side as f64 - 0.09);
        let [whole, peak] =
            measure("plan", &path, &format!("--cell-size 0.18 --from 0.09,0.09 --to {far},{far} --eps 1 --threads 1"));
        let [query, command] = *first.get_or_insert([seconds, whole]);
        println!(
            "{:>8} nodes: query {seconds:.2} s ({:.1}×), command {whole:.2} s ({:.1}×), peak {:.0} bytes a node",
            side * side,
            seconds / query,
            whole / command,
            peak / (side * side) as f64
        );
        for eps in [0.0, 0.1, 1.0].into_iter().filter(|_| side == 1000) {
            let mut planners = [1, 2].map(|threads| Planner::new(&graph).threads(threads));
            let rounds = [(); 3].map(|()| planners.each_mut().map(|planner| time(|| planner.hull(from, to, eps))));
            let [one, two] = [0, 1].map(|at| rounds.iter().map(|round| round[at]).fold(f64::MAX, f64::min));
            println!("    at eps {eps}, one thread takes {one:.2} s, and two are {:.2}× as fast", one / two);
        }
    }
}

/// A trip of 200 cells on a GeoTIFF of 8000 × 8000, beside reading the file.
fn short_trip(folder: &Path) {
    const SIDE: usize = 8000;
    let hills = |x: f32, y: f32| 9.0 * (x / 31.0).sin() * (y / 43.0).cos() + 1.2 * ((x + 2.0 * y) / 9.0).sin();
    let heights: Vec<_> = (0..SIDE * SIDE).map(|at| hills((at % SIDE) as f32, (at / SIDE) as f32)).collect();
    let path = folder.join("large.tif");
    let mut encoder = tiff::encoder::TiffEncoder::new(std::fs::File::create(&path).unwrap()).unwrap();
    encoder.write_image::<tiff::encoder::colortype::Gray32Float>(SIDE as u32, SIDE as u32, &heights).unwrap();
    let [info, _] = measure("info", &path, "--cell-size 1");
    for window in [" --max-detour 2", ""] {
        let [plan, peak] = measure("plan", &path, &format!("--cell-size 1 --from 4000,4000 --to 4160,4120{window}"));
        let (ratio, bytes) = (plan / info, peak / (SIDE * SIDE) as f64);
        println!("a short trip{window}: {plan:.2} s, {ratio:.1}× the time of info, peak {bytes:.1} bytes a cell");
    }
}

/// A file with about `count` cells, points or edges.
fn sample(extension: &str, count: usize) -> Vec<u8> {
    let (side, height) = (count.isqrt(), |at: usize| (at * 7919 % 1000) as f32 / 8.0);
    let lines = |header: String, line: &dyn Fn(usize) -> String| {
        (0..count).fold(header, |mut text, at| writeln!(text, "{}", line(at)).map(|()| text).unwrap()).into_bytes()
    };
    let (point, cells) = (
        |at: usize| format!("{} {} {}", at % side, at / side, height(at)),
        || (0..10 * side * side).map(height).collect::<Vec<_>>(),
    );
    let mut bytes = Vec::new();
    match extension {
        "asc" => return files::ascii_grid(&Grid::new(side, 10 * side, 1.0).unwrap(), &cells()).unwrap().into(),
        "npy" => return files::npy(&[10 * side, side], &cells()).unwrap(),
        "xyz" => return lines(String::new(), &point),
        "ply" => {
            return lines(
                format!(
                    "ply\nformat ascii 1.0\nelement vertex {count}\nproperty float x\nproperty float y\nproperty float z\nend_header\n"
                ),
                &point,
            );
        }
        "pcd" => {
            return lines(
                format!(
                    "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH {count}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {count}\nDATA ascii\n"
                ),
                &point,
            );
        }
        "gr" => {
            return lines(format!("p sp {count} {count}\n"), &|at| format!("a {} {} {}", at + 1, at / 2 + 1, at % 999));
        }
        "csv" => return lines("from,to,length,risk\n".into(), &|at| format!("n{at},n{},{},1", at / 2, height(at))),
        "graphml" => {
            let edge = |at| {
                format!(r#"<edge source="{at}" target="{}"><data key="length">{}</data></edge>"#, at / 2, height(at))
            };
            return [lines(r#"<graphml><key id="length"/><graph>"#.into(), &edge), b"</graph></graphml>".to_vec()]
                .concat();
        }
        "png" => {
            let shades: Vec<u8> = cells().iter().map(|&height| height as u8).collect();
            png::Encoder::new(&mut bytes, side as u32, 10 * side as u32)
                .write_header()
                .unwrap()
                .write_image_data(&shades)
                .unwrap();
        }
        "tif" => {
            let mut encoder = tiff::encoder::TiffEncoder::new(std::io::Cursor::new(&mut bytes)).unwrap();
            encoder
                .write_image::<tiff::encoder::colortype::Gray32Float>(side as u32, 10 * side as u32, &cells())
                .unwrap();
        }
        _ => {
            let mut builder = las::Builder::default();
            builder.point_format.is_compressed = true;
            let mut writer = las::Writer::new(std::io::Cursor::new(bytes), builder.into_header().unwrap()).unwrap();
            (0..count).for_each(|at| {
                writer
                    .write_point(las::Point { x: (at % side) as f64, z: height(at).into(), ..Default::default() })
                    .unwrap()
            });
            return writer.into_inner().unwrap().into_inner();
        }
    }
    bytes
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    for extension in ["asc", "npy", "png", "tif", "xyz", "ply", "pcd", "laz", "gr", "csv", "graphml"] {
        let [small, large] = [200_000, 2_000_000].map(|count| {
            let path = folder.path().join(format!("sample.{extension}"));
            files::write(&path, sample(extension, count)).unwrap();
            let [first, second] = [(); 2].map(|()| measure("info", &path, "--json"));
            [first[0].min(second[0]), first[1].max(second[1])]
        });
        println!(
            "{extension:>8}, ten times the size: {:>4.1}× the time, {:>4.1}× the memory",
            large[0] / small[0],
            large[1] / small[1]
        );
    }
    queries(folder.path());
    short_trip(folder.path());
}
