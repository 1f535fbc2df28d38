//! The `rollcall` command: arguments, settings and printing.

mod args;
mod commands;
mod failure;
mod logging;
mod print;
mod progress;
mod settings;
mod signals;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use tokio::runtime::Builder;

use failure::{Ending, Failure};

fn main() -> ExitCode {
    match run(args::Cli::parse()) {
        Ok(Ending::Done) | Err(Failure::OutputClosed) => ExitCode::SUCCESS,
        Ok(Ending::Partial) => ExitCode::from(3),
        Err(failure) => {
            let _ = writeln!(std::io::stderr(), "error: {failure}");
            ExitCode::from(if matches!(failure, Failure::BadInput(_)) { 2 } else { 1 })
        }
    }
}

fn run(cli: args::Cli) -> Result<Ending, Failure> {
    let settings = settings::load(cli.config.as_deref(), &cli)?;
    logging::start(&settings, cli.command.is_service())?;
    // Each agent needs a socket or two, and the usual soft limit is 1,024.
    let _ = rlimit::increase_nofile_limit(65_536);
    let virtual_time = cli.command.runs_on_virtual_time();
    let mut builder = if virtual_time { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    let runtime = builder.start_paused(virtual_time).enable_all().max_blocking_threads(32).build();
    let runtime = runtime.map_err(|error| Failure::failed(format!("cannot start: {error}")))?;
    let ending = runtime.block_on(commands::run(cli.command, settings));
    runtime.shutdown_background();
    ending
}
