//! The calls of `race.py` in Rust. It answers each line, `bay` or `line`, with the seconds that one call takes.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use pareto_hull::files::Reader;
use pareto_hull::router::{Request, Router, Setup};
use pareto_hull::{BoxError, Limits};

fn main() -> Result<(), BoxError> {
    let data = PathBuf::from(std::env::var("PARETO_HULL_DATA")?);
    let mut bay = Router::open(&["cost1.gr", "cost2.gr"].map(|name| data.join("roads/bay").join(name)), &Setup::new())?;
    bay.build_index(&Limits::new(), |_, _| ())?;
    let trips = Reader::new().queries(data.join("roads/bay/queries.txt"))?;
    let trips = Vec::from_iter(trips.iter().map(|(_, from, to)| Request::new(&**from, &**to).hull(0.0, 0.0)));
    let layers = Setup::new().cost_raster(data.join("corridor/landcover.asc"), None);
    let land = Router::on_layers(&layers.risk_raster(data.join("corridor/slope.asc"), None))?;
    let line = [Request::new((-9_999_875.0, 4_250_125.0), (-9_750_125.0, 4_499_875.0)).hull(1.0, 0.1)];
    for name in std::io::stdin().lines() {
        let ((router, requests), start) =
            (if name? == "bay" { (&bay, &trips[..]) } else { (&land, &line[..]) }, Instant::now());
        requests.iter().for_each(|request| drop(black_box(router.plan(request))));
        println!("{}", start.elapsed().as_secs_f64() / requests.len() as f64);
    }
    Ok(())
}
