//! Timing several ways to do the same work, side by side.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

/// How many pairs of nodes a race takes.
pub const QUERIES: usize = 50;

/// A runner that evaluates an expression for one of `queries`.
macro_rules! runner {
    ($name:literal, $queries:expr, |$query:pat_param| $work:expr) => {
        ($name, &mut |number: usize| {
            let $query = $queries[number];
            std::hint::black_box(&$work);
        })
    };
}
pub(crate) use runner;

/// A name, and the code for the query with a given number.
pub type Runner<'a> = (&'a str, &'a mut dyn FnMut(usize));

/// Benchmarks the first runner, and prints how many times as long the others take.
///
/// Each sample runs a tenth of the queries through every runner in turn, so all meet the same load on
/// the machine. Each query is timed twice for each runner, and the shorter time counts.
pub fn race(criterion: &mut Criterion, name: &str, queries: usize, runners: &mut [Runner<'_>]) {
    let (mut best, mut sample) = (vec![vec![f64::INFINITY; queries]; runners.len()], 0);
    let mut group = criterion.benchmark_group(name);
    group
        .sampling_mode(SamplingMode::Flat)
        .sample_size(20)
        .warm_up_time(Duration::from_nanos(1))
        .measurement_time(Duration::from_secs(2));
    group.bench_function("per query", |bencher| {
        bencher.iter_custom(|repeats| {
            let share: Vec<_> =
                (0..queries.max(10)).skip(sample % 10).step_by(10).map(|query| query % queries).collect();
            sample += 1;
            for ((_, run), best) in runners.iter_mut().zip(&mut best) {
                for &query in &share {
                    let start = Instant::now();
                    run(query);
                    best[query] = best[query].min(start.elapsed().as_secs_f64());
                }
            }
            Duration::from_secs_f64(
                repeats as f64 * share.iter().map(|&query| best[0][query]).sum::<f64>() / share.len() as f64,
            )
        });
    });
    group.finish();
    let means: Vec<f64> = best.iter().map(|times| times.iter().sum::<f64>() / queries as f64).collect();
    for ((runner, _), mean) in runners.iter().zip(&means).filter(|(_, mean)| mean.is_finite()) {
        println!("{name}: {runner:<24} {:>10.3} ms {:>8.2}×", 1e3 * mean, mean / means[0]);
    }
}
