//! `plan --queries`.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use pareto_hull::files::{FileError, FileSet, Problem, Reader, RouteFile, TripRow, TripRows};
use pareto_hull::router::{Request, Router};
use pareto_hull::terrain::Track;
use rayon::prelude::*;
use serde_json::json;

use crate::args::Output;
use crate::console::{Failure, Outcome, commit, note, print, printable, progress};
use crate::interrupt;
use crate::plan::Job;
use crate::report::Report;

/// While it waits for a line, it looks for Ctrl-C so often.
const PATIENCE: Duration = Duration::from_millis(100);

/// So many trips show how far those of a batch go, before it is decided whether an index pays.
const FIRST_TRIPS: usize = 32;

type Row = Result<TripRow, FileError>;

/// The trips of a batch, and their number if they lie in a file.
pub struct Batch {
    rows: TripRows,
    count: Option<usize>,
}

impl Batch {
    /// Reads a file through once, so that a bad row shows before any work. A pipe is read as its lines arrive.
    pub fn open(reader: &Reader, path: &Path) -> Outcome<Self> {
        let count = || reader.trips(path)?.try_fold(0, |count, row| row.map(|_| count + 1));
        let count = (path != Path::new("-") && path.is_file()).then(count).transpose()?;
        Ok(Self { rows: reader.trips(path)?, count })
    }

    /// Prints every answer in order. A query without a route is an answer; a bad one fails the batch at its end.
    pub fn run(self, job: &Job<'_>, router: &mut Router, at_once: usize) -> Outcome {
        let (mut files, rows) = (create_files(job.output, router)?, read_ahead(self.rows, at_once));
        let (bar, mut outcome, mut done) = (progress("planning", self.count), Ok(()), 0);
        let (mut prepared_for, mut has_routes) = (0, false);
        while let Some(round) =
            next_round(&rows, if done < FIRST_TRIPS { at_once.min(FIRST_TRIPS - done) } else { at_once })
        {
            // A pipe does not say how many will come, so the question is asked again each time that their number has doubled.
            let expected = self.count.unwrap_or(done + round.len());
            let expected = if done < FIRST_TRIPS { expected.min(FIRST_TRIPS) } else { expected };
            if expected >= 2 * prepared_for {
                let _preparing = progress("preparing", None);
                router.prepare_for(expected, &job.limits)?;
                prepared_for = expected;
            }
            let wants_tracks = !files.is_empty();
            let answers = in_order(&round, |row| {
                let answer = answer(job, router, row, wants_tracks);
                bar.inc(1);
                answer
            });
            for (row, answer) in round.iter().zip(answers) {
                done += 1;
                if let (Ok(()), Err(Failure::BadInput(message))) = (&outcome, &answer) {
                    let line = row.as_ref().map(|row| format!("line {} of the queries: ", row.line));
                    outcome = Err(Failure::BadInput(line.unwrap_or_default() + message));
                }
                if let (Ok(row), Ok((_, tracks))) = (row, &answer) {
                    has_routes |= !tracks.is_empty();
                    files = add_to(files, done, row, tracks)?;
                }
                match bar.suspend(|| show(job, row.as_ref().ok(), answer.map(|(report, _)| report))) {
                    // The files are still wanted.
                    Err(Failure::ClosedPipe) if wants_tracks => {}
                    shown => shown?,
                }
            }
        }
        let (mut finished, has_files) = (FileSet::default(), !files.is_empty());
        files.into_iter().try_for_each(|file| finished.add_routes(file))?;
        if has_routes && outcome.is_ok() {
            return commit(finished, outcome);
        } else if has_files {
            note(
                "warning",
                format!(
                    "no file is written, since {}",
                    if has_routes { "a query failed" } else { "no query has a route" }
                ),
            );
        }
        outcome
    }
}

/// The answers to some `rows`. A single thread finds each when it is wanted, so that its text is printed while still in the cache.
fn in_order<'a, T: Send + 'a>(
    rows: &'a [Row],
    answer: impl Fn(&Row) -> T + Sync + Send + 'a,
) -> Box<dyn Iterator<Item = T> + 'a> {
    match rayon::current_num_threads() {
        1 => Box::new(rows.iter().map(answer)),
        _ => Box::new(rows.par_iter().map(answer).collect::<Vec<_>>().into_iter()),
    }
}

/// Adds the routes of a trip to the `files`, and returns those that are still read.
fn add_to(files: Vec<RouteFile>, number: usize, row: &TripRow, tracks: &[Track]) -> Outcome<Vec<RouteFile>> {
    let is_closed =
        |error: &FileError| matches!(error.problem(), Problem::Io(cause) if cause.kind() == ErrorKind::BrokenPipe);
    let had_files = !files.is_empty();
    let added = files.into_iter().map(|mut file| file.add(number, row, tracks).map(|()| file));
    let open: Vec<_> = added.filter(|file| !file.as_ref().is_err_and(is_closed)).collect::<Result<_, _>>()?;
    if had_files && open.is_empty() { Err(Failure::ClosedPipe) } else { Ok(open) }
}

fn create_files(output: &Output, router: &Router) -> Outcome<Vec<RouteFile>> {
    let Output { geojson, csv, gpx, no_paths, .. } = output;
    let crs = router.crs();
    output.warn_of_own_coordinates(crs, crs.why_not_wgs84());
    let files = [
        geojson.as_ref().map(|path| RouteFile::geojson(path, crs)),
        csv.as_ref().map(|path| RouteFile::csv(path, crs)),
        gpx.as_ref().map(|path| RouteFile::gpx(path, crs)),
    ];
    files.into_iter().flatten().map(|file| Ok(if *no_paths { file?.without_paths() } else { file? })).collect()
}

/// Reads on a thread of its own, and never more than so many rows ahead.
fn read_ahead(mut rows: TripRows, count: usize) -> Receiver<Row> {
    let (sender, receiver) = mpsc::sync_channel(count);
    std::thread::spawn(move || rows.try_for_each(|row| sender.send(row)).is_ok());
    receiver
}

/// Waits for a row, and takes up to so many if more have arrived.
fn next_round(rows: &Receiver<Row>, most: usize) -> Option<Vec<Row>> {
    while !interrupt::was_pressed() {
        match rows.recv_timeout(PATIENCE) {
            Ok(first) => return Some([first].into_iter().chain(rows.try_iter().take(most - 1)).collect()),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    None
}

fn answer(job: &Job<'_>, router: &Router, row: &Row, wants_tracks: bool) -> Outcome<(Report, Vec<Track>)> {
    let TripRow { from, to, .. } = row.as_ref().map_err(|error| Failure::BadInput(error.to_string()))?;
    let plan = job.answer(router, &job.request(Request::new(&**from, &**to)))?;
    Ok((Report::new(router, &plan, job.output.form()), if wants_tracks { plan.tracks().collect() } else { Vec::new() }))
}

fn show(job: &Job<'_>, row: Option<&TripRow>, report: Outcome<Report>) -> Outcome {
    let (id, is_table) = (row.and_then(|row| row.id.as_deref()), !job.output.json && !job.output.has_stdout());
    let mut fields = id.map_or(json!({}), |id| json!({"id": id}));
    let trip =
        row.map(|row| format!("{}from {} to {}", id.map(|id| format!("{id}: ")).unwrap_or_default(), row.from, row.to));
    if let Some(trip) = trip.as_ref().filter(|_| is_table) {
        print(printable(trip))?;
    }
    match report {
        Err(Failure::NoRoute(error) | Failure::BadInput(error)) if job.output.json => {
            (fields["routes"], fields["complete"], fields["error"]) = (json!([]), true.into(), error.into());
            print(fields)
        }
        Err(Failure::NoRoute(error) | Failure::BadInput(error)) if is_table => print(printable(&error)),
        Err(Failure::NoRoute(error) | Failure::BadInput(error)) => {
            note("warning", trip.map(|trip| trip + ": ").unwrap_or_default() + &error);
            Ok(())
        }
        report => job.show(&report?, fields),
    }
}
