//! The `pareto-hull` command: a thin shell over the library.

mod args;
mod assess;
mod batch;
mod console;
mod endings;
mod index;
mod info;
mod input;
mod interrupt;
mod learn;
mod parsers;
mod paths;
mod plan;
mod reach;
mod report;

use std::process::ExitCode;

use clap::Parser;

use crate::args::{Arguments, Command};
use crate::console::{Failure, Outcome};

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // A bug is told like any other failure, without a backtrace.
    std::panic::set_hook(Box::new(|info| {
        let place = info.location().map_or(String::new(), |place| format!(" ({place})"));
        console::note("internal error", format!("{}{place}", info.payload_as_str().unwrap_or("unknown")));
    }));
    let (status, message) = match run(arguments) {
        Ok(()) | Err(Failure::NoRoute(_)) if interrupt::was_pressed() => return ExitCode::from(interrupt::STATUS),
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::NoRoute(message)) => (1, message),
        Err(Failure::BadInput(message)) => (2, message),
    };
    console::note("error", message);
    ExitCode::from(status)
}

fn run(arguments: Arguments) -> Outcome {
    interrupt::watch()?;
    rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.map_or(0, usize::from)).build_global()?;
    match arguments.command {
        Command::Demo(demo) => plan::demo(&demo),
        Command::Plan(plan) => plan::run(&plan),
        Command::Index(index) => index::run(&index),
        Command::Reach(reach) => reach::run(&reach),
        Command::Assess(assess) => assess::run(&assess),
        Command::Info(info) => info::run(&info),
        Command::Fit(fit) => learn::fit(&fit),
        Command::Score(score) => learn::score(&score),
        Command::Patches(patches) => learn::patches(&patches),
    }
}
