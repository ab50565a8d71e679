//! How time and memory grow: with the nodes of a query, and with the size of a file.
//!
//! Memory is the command's peak resident size, which only Linux tells here.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use pareto_hull::files::{self, Content, Reader};
use pareto_hull::terrain::{Cell, Geometric, Grid, Node, Quarry, Survey, TerrainGraph};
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

fn time<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The least `seconds` of two jobs, 0 and 1. They take turns, so that both meet the same load on the machine.
fn in_turns(rounds: usize, mut seconds: impl FnMut(usize) -> f64) -> [f64; 2] {
    (0..rounds).fold([f64::INFINITY; 2], |least, _| [0, 1].map(|job| least[job].min(seconds(job))))
}

/// The quarry's stack, repeated to fill a square, and two opposite corners.
struct Repeated {
    side: usize,
    graph: TerrainGraph,
    corners: [Node; 2],
    file: PathBuf,
}

impl Repeated {
    fn new(side: usize, folder: &Path) -> Self {
        let (quarry_side, quarry) = quarry();
        let probability = |at: usize| {
            let (heading, row, column) = (at / (side * side), at / side % side, at % side);
            quarry[(heading * quarry_side + row % quarry_side) * quarry_side + column % quarry_side]
        };
        let layers: Vec<_> = (0..8 * side * side).map(probability).collect();
        let file = folder.join(format!("stack-{side}.npy"));
        files::write(&file, files::npy(&[8, side, side], &layers).unwrap()).unwrap();
        let grid = Grid::new(side, side, 0.18).unwrap();
        let graph = TerrainGraph::from_probabilities(grid, &layers, Survey::new()).unwrap();
        let corners = [Cell::new(side - 1, 0), Cell::new(0, side - 1)].map(|cell| graph.lattice().node(cell).unwrap());
        Self { side, graph, corners, file }
    }

    /// The mean seconds of so many queries.
    fn query(&self, repeats: u32) -> f64 {
        let once = |_| time(|| pareto_hull(&self.graph, self.corners[0], self.corners[1], 1.0).unwrap());
        (0..repeats).map(once).sum::<f64>() / f64::from(repeats)
    }

    /// The mean seconds of so many runs of the command, and its peak bytes for each node.
    fn command(&self, repeats: u32) -> [f64; 2] {
        let far = 0.18 * self.side as f64 - 0.09;
        let flags = format!("--cell-size 0.18 --from 0.09,0.09 --to {far},{far} --eps 1 --threads 1");
        let runs: Vec<_> = (0..repeats).map(|_| measure("plan", &self.file, &flags)).collect();
        let peak = runs.iter().map(|run| run[1]).fold(f64::NAN, f64::max);
        [runs.iter().map(|run| run[0]).sum::<f64>() / f64::from(repeats), peak / (self.side * self.side) as f64]
    }
}

/// Plans from corner to corner on a million and on ten million nodes.
fn queries(folder: &Path) {
    // The small one runs ten times a turn. A short turn could fit into a quiet moment, where a long one cannot.
    const REPEATS: [u32; 2] = [10, 1];
    let stacks = [1000, 3163].map(|side| Repeated::new(side, folder));
    let query = in_turns(4, |size| stacks[size].query(REPEATS[size]));
    let mut peaks = [f64::NAN; 2];
    let command = in_turns(3, |size| {
        let [seconds, peak] = stacks[size].command(REPEATS[size]);
        peaks[size] = peaks[size].max(peak);
        seconds
    });
    for (size, stack) in stacks.iter().enumerate() {
        println!(
            "{:>8} nodes: query {:.2} s ({:.1}×), command {:.2} s ({:.1}×), peak {:.0} bytes a node",
            stack.side * stack.side,
            query[size],
            query[size] / query[0],
            command[size],
            command[size] / command[0],
            peaks[size]
        );
    }
    two_threads(&stacks[0]);
}

fn two_threads(Repeated { graph, corners: [from, to], .. }: &Repeated) {
    for eps in [0.0, 0.1, 1.0] {
        let mut planners = [1, 2].map(|threads| Planner::new(graph).threads(threads));
        let [one, two] = in_turns(9, |planner| time(|| planners[planner].hull(*from, *to, eps).unwrap()));
        println!("    at eps {eps}, one thread takes {one:.2} s, and two are {:.2}× as fast", one / two);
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
    for window in [" --max-detour 2", ""] {
        let trip = format!("--cell-size 1 --from 4000,4000 --to 4160,4120{window}");
        let jobs = [("info", "--cell-size 1"), ("plan", &trip)];
        let [info, plan] = in_turns(3, |job| measure(jobs[job].0, &path, jobs[job].1)[0]);
        let (ratio, bytes) = (plan / info, measure("plan", &path, &trip)[1] / (SIDE * SIDE) as f64);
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
